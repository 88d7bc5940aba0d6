//! Lines as the page scrolls through them: in channels, each cut into blocks of rows.

mod block;
mod channel;
mod depths;
mod measure;
mod section;
mod side_scan;

use std::sync::{Arc, OnceLock};

pub(crate) use block::{Drawing, packed};
pub(crate) use channel::{Channel, Kind};
pub(crate) use measure::{Pick, Picks, Spot};
use serde_json::{Value, json};
use swathe::engine::{Contrast, Line, Overview};
use swathe::{Result, Summary};

use crate::no_such;

/// A line that the page is looking at.
pub(crate) struct OpenLine {
    pub line: Arc<Line>,
    pub summary: Summary,
    /// It is more than the beginning of a file that is still being read.
    complete: bool,
    channels: Vec<Channel>,
    /// All its fans are drawn alike.
    fan_contrast: Arc<OnceLock<Contrast>>,
}

impl OpenLine {
    pub fn new(line: Arc<Line>, overview: &Overview, complete: bool) -> Self {
        let summary = overview.summary.clone();
        let channels = Channel::all(&line);
        Self { line, summary, complete, channels, fan_contrast: Arc::default() }
    }

    /// Takes over the gains of the live line that it has grown from, and says whether they all still suit, so
    /// that what was drawn of that line holds.
    pub fn continue_from(&mut self, earlier: &Self) -> bool {
        self.fan_contrast = Arc::clone(&earlier.fan_contrast);
        let kept =
            |channel: &mut Channel| earlier.channel(&channel.id).is_ok_and(|old| channel.keep_fit(old));
        self.channels.iter_mut().map(kept).filter(|kept| !kept).count() == 0
    }

    pub fn channel(&self, id: &str) -> Result<&Channel> {
        self.channels.iter().find(|channel| channel.id == id).ok_or_else(|| no_such("channel"))
    }

    pub fn describe(&self) -> Value {
        let channels: Vec<_> = self.channels.iter().map(Channel::describe).collect();
        json!({ "summary": self.summary, "complete": self.complete, "channels": channels })
    }

    /// The water column of one ping across the track, as the page reads it.
    pub fn fan(&self, ping: usize, drawing: Drawing) -> Result<Vec<u8>> {
        section::fan(&self.line, ping, drawing, &self.fan_contrast)
    }
}

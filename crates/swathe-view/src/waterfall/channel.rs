//! One picture that can be made of a line, with a row for each of its pings.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Arc, Mutex};

use serde_json::{Value, json};
use swathe::engine::{Content, Gain, Line, SectionSource};
use swathe::{Result, model};
use swathe_process::geodesy::{Place, Tangent};
use swathe_process::statistics::median;

use super::block::{Block, Drawing, REPEATS};
use super::side_scan::Brightness;
use super::{depths, section, side_scan};
use crate::lock;

/// The rows in a block. The page has the same number.
const BLOCK_ROWS: usize = 128;
/// A live channel is fitted again when it has doubled, or grown by this many rows.
const REFIT: usize = 512;
/// A place is first sought among this many rows.
const SOUGHT: usize = 1000;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    SideScan { band: u8, samples: usize },
    Section(SectionSource),
    Depths,
}

impl Kind {
    pub fn is_section(self) -> bool {
        matches!(self, Self::Section(_))
    }

    /// What the page calls it.
    fn name(self) -> &'static str {
        match self {
            Self::SideScan { .. } => "side-scan",
            Self::Section(SectionSource::SubBottom(_)) => "sub-bottom",
            Self::Section(SectionSource::Echogram(_)) => "echogram",
            Self::Section(SectionSource::Stack) => "water-column",
            Self::Depths => "depths",
        }
    }

    /// What the pings hold that have a row.
    fn content(self) -> Content {
        match self {
            Self::SideScan { .. } => Content::SIDE_SCAN,
            Self::Section(source) => source.content(),
            Self::Depths => Content::SOUNDINGS,
        }
    }
}

/// A value that is found when it is first needed, by one request while the others wait.
struct Lazy<T>(Mutex<Option<Arc<T>>>);

impl<T> Default for Lazy<T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<T> Lazy<T> {
    fn get(&self, find: impl FnOnce() -> Result<T>) -> Result<Arc<T>> {
        let mut held = lock(&self.0);
        let value = held.clone().map_or_else(|| find().map(Arc::new), Ok)?;
        Ok(Arc::clone(held.insert(value)))
    }
}

/// What makes all the blocks of a channel match, from a sample of its first `rows`. Each kind uses its own.
#[derive(Default)]
struct Fit {
    rows: usize,
    gain: Lazy<Gain>,
    usual_amplitude: Lazy<f32>,
    /// Without and with correction.
    sections: [Lazy<Option<section::Fitted>>; 2],
    depths: Lazy<[f64; 2]>,
}

pub(crate) struct Channel {
    pub id: String,
    name: String,
    pub kind: Kind,
    /// The place in the file of each row's ping.
    pub pings: Vec<usize>,
    /// The usual distance along the track from one row to the next, m.
    pub step: Option<f64>,
    fit: Arc<Fit>,
}

/// What a line can be drawn as: the start of an id, a name, and the kind.
fn kinds(line: &Line) -> Vec<(String, String, Kind)> {
    let side_scans = line.side_scan_bands().into_iter().map(|band| {
        let name = line.index.title(model::Channel::new(model::ChannelKind::Port, band.band));
        (format!("side-scan-{}", band.band), name, Kind::SideScan { band: band.band, samples: band.samples })
    });
    let sections = line.sections().into_iter().map(|source| {
        let kind = Kind::Section(source);
        match source.channel() {
            Some(channel) => (format!("{}-{}", kind.name(), channel.band), line.index.title(channel), kind),
            None => (kind.name().into(), "Water column".into(), kind),
        }
    });
    side_scans.chain(sections).chain([("depths".into(), "Depths".into(), Kind::Depths)]).collect()
}

impl Channel {
    /// The channels of a line. Each head has its own.
    pub(super) fn all(line: &Line) -> Vec<Self> {
        let mut channels = Vec::new();
        for (id, name, kind) in kinds(line) {
            let content = kind.content();
            let mut heads = BTreeMap::<u32, Vec<usize>>::new();
            for (index, ping) in
                line.index.pings.iter().enumerate().filter(|(_, ping)| ping.content.has(content))
            {
                heads.entry(ping.id.head).or_default().push(index);
            }
            let several = heads.len() > 1;
            channels.extend(heads.into_iter().map(|(head, pings)| Self {
                id: if head > 0 { format!("{id}-head-{head}") } else { id.clone() },
                name: if several { format!("{name}, head {}", u64::from(head) + 1) } else { name.clone() },
                kind,
                step: step(line, &pings),
                fit: Arc::new(Fit { rows: pings.len(), ..Fit::default() }),
                pings,
            }));
        }
        channels
    }

    /// Shares the fit of the channel that it has grown from, unless it has outgrown that.
    pub(super) fn keep_fit(&mut self, earlier: &Self) -> bool {
        let suits = self.pings.len() < earlier.fit.rows + earlier.fit.rows.min(REFIT);
        if suits {
            self.fit = Arc::clone(&earlier.fit);
            self.step = earlier.step;
        }
        suits
    }

    pub(super) fn describe(&self) -> Value {
        let kind = self.kind.name();
        json!({ "id": self.id, "name": self.name, "kind": kind, "rows": self.pings.len(), "step": self.step })
    }

    /// The block at `number`. One beyond the end has no rows.
    pub fn block(&self, line: &Line, number: usize, drawing: Drawing) -> Result<Block> {
        let first = number.saturating_mul(BLOCK_ROWS);
        self.draw(line, first..first.saturating_add(BLOCK_ROWS), drawing)
    }

    /// Those of `rows` that it has.
    pub fn draw(&self, line: &Line, rows: Range<usize>, drawing: Drawing) -> Result<Block> {
        let end = rows.end.min(self.pings.len());
        if rows.start >= end {
            return Ok(Block::new(line, &[], 16, [0.0, 1.0]));
        }
        let lead = rows.start.min(REPEATS);
        let pings = &self.pings[rows.start - lead..end];
        let fit = &self.fit;
        let mut block = match self.kind {
            Kind::SideScan { band, samples } => {
                let gain = fit.gain.get(|| line.side_scan_gain(band))?;
                let brightness = if drawing.recorded {
                    let usual =
                        fit.usual_amplitude.get(|| side_scan::usual_amplitude(line, &self.pings, band))?;
                    Brightness::Recorded(*usual)
                } else {
                    Brightness::Evened(&gain)
                };
                side_scan::draw(
                    line,
                    pings,
                    band,
                    brightness,
                    drawing.columns(2 * samples),
                    drawing.corrected,
                )?
            }
            Kind::Section(source) => {
                let find = || section::fit(line, source, &self.pings, drawing.corrected);
                section::draw(
                    line,
                    pings,
                    &*fit.sections[usize::from(drawing.corrected)].get(find)?,
                    drawing,
                )?
            }
            Kind::Depths => depths::draw(line, pings, *fit.depths.get(|| depths::fit(line))?, drawing)?,
        };
        block.finish(lead);
        Ok(block)
    }

    /// The row that has `place` abeam and nearest; if none has, the nearest row.
    pub fn row_abeam(&self, line: &Line, place: Place) -> Option<usize> {
        let seen_from = |row: usize| {
            let ping = self.pings[row];
            let placement = line.side_scan_placement(ping, line.index.pings[ping].time).ok()?;
            let [north, east] = placement.tangent.offset(place);
            let (sin, cos) = placement.heading.sin_cos();
            Some((row, north * cos + east * sin, north.hypot(east)))
        };
        let count = self.pings.len();
        let stride = self.pings.len() / SOUGHT + 1;
        let seen: Vec<_> = (0..count).step_by(stride).chain([count - 1]).filter_map(seen_from).collect();
        let passing = seen.windows(2).filter(|pair| (pair[0].1 < 0.0) != (pair[1].1 < 0.0));
        match passing.min_by(|a, b| a[0].2.total_cmp(&b[0].2)) {
            Some(pair) => {
                (pair[0].0..=pair[1].0).filter_map(seen_from).min_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))
            }
            None => seen.iter().copied().min_by(|a, b| a.2.total_cmp(&b.2)),
        }
        .map(|(row, ..)| row)
    }
}

fn step(line: &Line, pings: &[usize]) -> Option<f64> {
    let place = |ping: usize| line.navigation.place(line.index.pings[ping].time);
    let apart = pings.len().min(17);
    let runs = pings.windows(apart).step_by(pings.len() / 64 + 1);
    let steps = runs.filter_map(|run| {
        let [north, east] = Tangent::new(place(run[0])?).offset(place(run[apart - 1])?);
        Some(north.hypot(east) / (apart - 1) as f64)
    });
    median(steps.filter(|step| step.is_finite())).filter(|step| *step > 1e-3)
}

/// From the first of `pings` to the last.
pub(super) fn covering(pings: &[usize]) -> Range<usize> {
    pings.first().zip(pings.last()).map_or(0..0, |(&first, &last)| first..last + 1)
}

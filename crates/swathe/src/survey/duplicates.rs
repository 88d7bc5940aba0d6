//! Pings that several files hold, as a line and its repaired copy do. They are used once.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::Range;
use std::sync::OnceLock;

use swathe_format::Want;
use swathe_model::Item;

use super::{Line, Overview, Survey};
use crate::index::{Content, PingEntry};
use crate::monitor::counted;
use crate::{Monitor, Result, Warning, findings};

/// Two recordings of one ping are nearer than this, m.
const SAME_PLACE: f64 = 5.0;
/// How many of the pings that two files have in common are compared.
const COMPARED: usize = 5;

impl Overview {
    /// Whether the two can have pings in common.
    fn may_repeat(&self, other: &Self) -> bool {
        self.is_beside(other) && self.content.has(other.content)
    }
}

/// A digest of the measurements of one ping that are also of the kinds in `other`.
fn digest(line: &Line, ping: usize, other: &PingEntry) -> Result<u64> {
    let mut hasher = DefaultHasher::new();
    let mut add =
        |values: &mut dyn Iterator<Item = f32>| values.for_each(|value| value.to_bits().hash(&mut hasher));
    line.index.decode(ping..ping + 1, Want::ALL, |data| {
        for item in data.items.iter().filter(|item| other.content.has(Content::of(item))) {
            match item {
                Item::Swath(swath) => {
                    add(&mut swath.detections.iter().flat_map(|found| [found.travel_time, found.offset[2]]));
                }
                Item::Trace(trace) => add(&mut trace.samples.iter().copied()),
                Item::WaterColumn(series) | Item::Snippets(series) => {
                    add(&mut series.samples.iter().copied())
                }
                _ => {}
            }
        }
        Ok(())
    })?;
    Ok(hasher.finish())
}

/// The places in `copy` of the pings that `original` holds whole, with the same measurements at the same place.
fn repeated(original: &Line, copy: &Line) -> Result<Vec<usize>> {
    let name = |ping: &PingEntry| (ping.id.number, ping.id.head, ping.id.swath, ping.time.0);
    let held = original.index.pings.iter().enumerate().filter(|(_, ping)| !ping.is_left_out());
    let places: HashMap<_, _> = held.map(|(place, ping)| (name(ping), place)).collect();
    let mut pairs = Vec::new();
    for (place, ping) in copy.index.pings.iter().enumerate().filter(|(_, ping)| !ping.is_left_out()) {
        let twin = places
            .get(&name(ping))
            .filter(|&&twin| original.index.pings[twin].content.contains(ping.content));
        pairs.extend(twin.map(|&twin| (twin, place)));
    }
    let compared: Vec<_> = pairs.iter().step_by(pairs.len() / COMPARED + 1).collect();
    let mut alike = 0;
    for &&(twin, place) in &compared {
        let ping = &copy.index.pings[place];
        let apart = original.navigation.place(ping.time).zip(copy.navigation.place(ping.time));
        let is_near = apart.is_none_or(|(a, b)| a.rough_distance(b) < SAME_PLACE);
        alike += usize::from(is_near && digest(original, twin, ping)? == digest(copy, place, ping)?);
    }
    Ok(if 2 * alike > compared.len() {
        pairs.into_iter().map(|(_, place)| place).collect()
    } else {
        Vec::new()
    })
}

fn as_ranges(places: &[usize]) -> impl Iterator<Item = Range<usize>> {
    places.chunk_by(|a, b| a + 1 == *b).map(|run| run[0]..run[run.len() - 1] + 1)
}

impl Survey {
    /// Leaves out each ping that a fuller file holds too, and says so.
    pub(super) fn leave_out_duplicates(&mut self, monitor: &dyn Monitor) -> Result<Vec<Warning>> {
        let mut order: Vec<_> = (0..self.files.len()).collect();
        order.sort_by_key(|&number| {
            let Overview { summary, content, track, .. } = &self.files[number].overview;
            (
                track.is_empty(),
                std::cmp::Reverse((content.names().len(), summary.pings)),
                summary.damage.len(),
            )
        });
        let mut warnings = Vec::new();
        for (rank, &copy) in order.iter().enumerate() {
            for &original in &order[..rank] {
                let [ours, theirs] = [copy, original].map(|number| &self.files[number].overview);
                if ours.is_duplicate || theirs.is_duplicate || !ours.may_repeat(theirs) {
                    continue;
                }
                let line = self.line(copy, monitor)?;
                let places = repeated(&*self.line(original, monitor)?, &line)?;
                if places.is_empty() {
                    continue;
                }
                let name = crate::map::short_name(&theirs.summary.path).to_owned();
                let file = &mut self.files[copy];
                file.overview.is_duplicate =
                    places.len() == line.index.pings.iter().filter(|ping| !ping.is_left_out()).count();
                let finding = if file.overview.is_duplicate {
                    findings::duplicate_file(name)
                } else {
                    file.overview.repeated.extend(as_ranges(&places));
                    file.kept = OnceLock::new();
                    findings::duplicate_pings(counted(places.len(), "ping"), name)
                };
                warnings.push(finding.in_file(&file.input));
            }
        }
        Ok(warnings)
    }
}

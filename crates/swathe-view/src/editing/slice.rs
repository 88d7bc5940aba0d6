//! The soundings of all lines within a strip on the map, seen from the side.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;
use serde::Deserialize;
use serde_json::json;
use swathe::Result;
use swathe::engine::{Bounds, Line, Located, PingRange, Request};
use swathe_process::bathymetry::{Flags, Review, Sounding};
use swathe_process::crs::Projection;

use crate::refused;
use crate::session::Session;
use crate::waterfall::packed;

/// A slice holds no more soundings than this.
const MOST_SOUNDINGS: usize = 1_000_000;

/// A strip on the map, in metres on its grid.
#[derive(Deserialize)]
pub(crate) struct Strip {
    from: [f64; 2],
    to: [f64; 2],
    width: f64,
}

/// How a sounding stands. The page has the same numbers.
enum Standing {
    Accepted = 0,
    Flagged = 1,
    Rejected = 2,
    Designated = 3,
}

impl Standing {
    fn of(sounding: &Sounding) -> Self {
        if sounding.flags.has(Flags::REJECTED) {
            Self::Rejected
        } else if !sounding.flags.is_clear() {
            Self::Flagged
        } else if sounding.review == Review::Designated {
            Self::Designated
        } else {
            Self::Accepted
        }
    }
}

/// A strip's own axes.
struct Frame {
    origin: [f64; 2],
    /// A metre along it, as east and north.
    direction: [f64; 2],
    length: f64,
    half_width: f64,
}

impl Frame {
    /// How far a point is along the strip, and to the side of it.
    fn offsets(&self, point: [f64; 2]) -> [f64; 2] {
        let [east, north] = [0, 1].map(|axis| point[axis] - self.origin[axis]);
        let [x, y] = self.direction;
        [east * x + north * y, east * y - north * x]
    }

    /// Whether the box may hold a point of the strip.
    fn meets(&self, Bounds { least, most }: &Bounds) -> bool {
        let corners =
            [*least, [least[0], most[1]], [most[0], least[1]], *most].map(|point| self.offsets(point));
        let overlaps = |axis: usize, from: f64, to: f64| {
            corners.iter().any(|corner| corner[axis] >= from)
                && corners.iter().any(|corner| corner[axis] <= to)
        };
        overlaps(0, 0.0, self.length) && overlaps(1, -self.half_width, self.half_width)
    }

    /// Appends the soundings of a swath that are within the strip, each as seven numbers of four bytes: its distance
    /// along and its depth as floats, and then its line, ping, beam, rank and standing. It says how many there were.
    fn cut(&self, line: usize, swath: &Located, projection: &Projection, out: &mut Vec<u8>) -> usize {
        let Some(local) = projection.local(&swath.georeferenced.tangent) else { return 0 };
        let soundings = &swath.georeferenced.soundings;
        let has_single_beams = soundings.is_sorted_by(|a, b| a.beam < b.beam);
        let mut ranks = BTreeMap::<u32, u32>::new();
        let mut count = 0;
        for sounding in soundings {
            let rank = if has_single_beams {
                0
            } else {
                *ranks.entry(sounding.beam).and_modify(|rank| *rank += 1).or_default()
            };
            let [along, aside] = self.offsets(local.project(sounding.north.into(), sounding.east.into()));
            if (0.0..=self.length).contains(&along) && aside.abs() <= self.half_width {
                let place = [along, sounding.depth].map(|metres| (metres as f32).to_bits());
                let name =
                    [line as u32, swath.index as u32, sounding.beam, rank, Standing::of(sounding) as u32];
                place.into_iter().chain(name).for_each(|word| out.extend(word.to_le_bytes()));
                count += 1;
            }
        }
        count
    }
}

impl Strip {
    fn frame(&self) -> Result<Frame> {
        let run = [0, 1].map(|axis| self.to[axis] - self.from[axis]);
        let length = run[0].hypot(run[1]);
        if !(length > 0.0 && length.is_finite() && self.width > 0.0) {
            return Err(refused("a strip needs a length and a width"));
        }
        let direction = run.map(|metres| metres / length);
        Ok(Frame { origin: self.from, direction, length, half_width: self.width / 2.0 })
    }

    /// Its soundings, as the page reads them.
    pub fn slice(&self, session: &Session) -> Result<Vec<u8>> {
        let frame = self.frame()?;
        let (Some(rasters), Some(grid)) = (session.finished_rasters(), session.grid()) else {
            return Err(refused("a slice can be taken once the map has been made"));
        };
        let survey = session.survey_to_map();
        let count = AtomicUsize::new(0);
        let cut = |number: usize, line: &Line, range: &PingRange| {
            let mut bytes = Vec::new();
            let pings = range.pings.start..range.pings.end.min(line.index.pings.len());
            line.soundings(pings, Request::default(), |swath| {
                let more = frame.cut(number, swath, &grid.projection, &mut bytes);
                if count.fetch_add(more, Ordering::Relaxed) + more > MOST_SOUNDINGS {
                    return Err(refused(
                        "the strip holds over a million soundings: make it narrower or shorter",
                    ));
                }
                Ok(())
            })
            .map(|_| bytes)
        };
        let mut parts = Vec::new();
        for ranges in
            rasters.layers.soundings_at(|bounds| frame.meets(bounds)).chunk_by(|a, b| a.file == b.file)
        {
            let is_on = !survey.files[ranges[0].file].overview.is_duplicate;
            let Some(number) = session.line_of(ranges[0].file).filter(|_| is_on) else { continue };
            let line = survey.line(ranges[0].file, &())?;
            parts.extend(
                ranges.par_iter().map(|range| cut(number, &line, range)).collect::<Result<Vec<_>>>()?,
            );
        }
        Ok(packed(&json!({ "length": frame.length }), &parts.concat()))
    }
}

//! What a sample of one line's rows says about the gain of its sonar.

use serde::{Deserialize, Serialize};

use super::gain::setting_of;
use super::{OCTAVE_DB, Row, Side, log2};

/// An echo is cut into this many strips of ground range.
const STRIPS: usize = 192;
/// The first of them, where the beam's pattern is sharp, each give a level. The rest do so in groups of this many.
const SINGLE_STRIPS: usize = 16;
const GROUP: usize = 4;
const LEVELS: usize = SINGLE_STRIPS + (STRIPS - SINGLE_STRIPS) / GROUP;

/// Levels are whole numbers of this many to a decibel, so that they are the same wherever they are sent.
pub(super) const PER_DB: f32 = 32.0;
/// Stands for a level that was not recorded.
const NO_LEVEL: i16 = i16::MIN;

/// The strips that make up one level.
fn strips(level: usize) -> std::ops::Range<usize> {
    match level.checked_sub(SINGLE_STRIPS) {
        None => level..level + 1,
        Some(group) => SINGLE_STRIPS + group * GROUP..SINGLE_STRIPS + (group + 1) * GROUP,
    }
}

/// The levels of one side of one ping, from the nadir outwards.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct SampledEcho {
    pub setting: u8,
    pub side: u8,
    /// The altitude, and the ground range at which it ends, mm.
    pub altitude: u32,
    pub reach: u32,
    /// Where it begins and ends, as longitude and latitude in 1e-7 degrees.
    pub ends: Option<[[i32; 2]; 2]>,
    levels: Vec<i16>,
}

impl SampledEcho {
    /// Each level in decibels, after the share of the ground range at which it was heard.
    pub fn levels(&self) -> impl Iterator<Item = (f32, f32)> {
        self.levels.iter().enumerate().filter(|(_, level)| **level != NO_LEVEL).map(|(at, level)| {
            let strips = strips(at);
            ((strips.start + strips.end) as f32 / (2 * STRIPS) as f32, f32::from(*level) / PER_DB)
        })
    }
}

/// The levels in a sample of one band of one line.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct GainSample {
    pub(super) echoes: Vec<SampledEcho>,
}

impl GainSample {
    /// Adds the levels of one row.
    pub fn add(&mut self, row: &Row) {
        let mut sums = Vec::new();
        let mut bins = Vec::new();
        for echo in Side::BOTH.into_iter().filter_map(|side| row.echo(side)).filter(|echo| !echo.rejected) {
            let reach = echo.ground(echo.range(), row.altitude);
            if reach <= 0.0 {
                continue;
            }
            let lacking = echo.bins(row.altitude, reach / STRIPS as f64, &mut sums, &mut bins);
            let level = |at: usize| {
                let group = bins.get(strips(at)).filter(|_| strips(at).start >= lacking)?;
                let amplitude = echo.destripe * group.iter().sum::<f32>() / group.len() as f32;
                (amplitude > 0.0).then(|| (log2(amplitude) * OCTAVE_DB * PER_DB) as i16)
            };
            let end =
                |across| Some(row.place_across(across)?.degrees().map(|degrees| (degrees * 1e7) as i32));
            self.echoes.push(SampledEcho {
                setting: setting_of(echo.range()),
                side: echo.side as u8,
                altitude: (row.altitude * 1e3) as u32,
                reach: (reach * 1e3) as u32,
                ends: end(0.0).zip(end(echo.side.sign() * reach)).map(Into::into),
                levels: (0..LEVELS).map(|at| level(at).unwrap_or(NO_LEVEL)).collect(),
            });
        }
    }
}

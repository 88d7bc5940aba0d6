//! From the model to a file's bytes.

use std::collections::{BTreeMap, BTreeSet};

use swathe_model::{Channel, Item, Time};

/// What a file will hold, for formats that must say so at their start.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Outline {
    /// The time of the first item.
    pub start: Time,
    /// The channels of its traces in order, each with its frequency in Hz.
    pub channels: Vec<(Channel, Option<f32>)>,
    /// Its positions are on a grid.
    pub grid_positions: bool,
    /// What a reading of every trace has shown, for a format that [needs it](crate::Format::needs_levels).
    pub levels: BTreeMap<Channel, Levels>,
}

/// The samples of one channel over a whole file, as [`amplitudes`](crate::adapt::amplitudes) gives them.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Levels {
    /// The largest size that a sample needs room for.
    pub peak: f32,
    /// Some are not whole numbers.
    pub fractional: bool,
    /// Some are negative.
    pub signed: bool,
    /// The usual time from one of its pings to the next, s; zero if it has only one.
    pub ping_interval: f64,
}

impl Levels {
    /// Those of both.
    #[must_use]
    pub fn union(self, other: Self) -> Self {
        Self {
            peak: self.peak.max(other.peak),
            fractional: self.fractional || other.fractional,
            signed: self.signed || other.signed,
            ping_interval: if self.ping_interval > 0.0 { self.ping_interval } else { other.ping_interval },
        }
    }
}

/// Bytes to write over some that were written earlier. A file must be readable without them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Patch {
    /// Where in the file.
    pub offset: u64,
    /// The new bytes.
    pub bytes: Vec<u8>,
}

/// What a format could not hold, as short phrases such as "sound-speed profiles".
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Losses(BTreeSet<&'static str>);

impl Losses {
    /// Notes something that was left out or coarsened.
    pub fn add(&mut self, what: &'static str) {
        self.0.insert(what);
    }

    /// Notes that an item was left out whole.
    pub fn add_item(&mut self, item: &Item) {
        use swathe_model::{ChannelKind, Quantity};
        self.add(match item {
            Item::Fix(_) => "positions between pings",
            Item::Attitude(_) => "motion between pings",
            Item::Reading(reading) => match reading.quantity {
                Quantity::Tide => "tide",
                Quantity::MagneticField => "magnetometer readings",
                _ => "readings of auxiliary sensors",
            },
            Item::Profile(_) => "sound-speed profiles",
            Item::Installation(_) => "lever arms, mounting angles and the water line",
            Item::Mark(_) => "marks",
            Item::Swath(_) => "soundings",
            Item::Trace(trace) => match trace.channel.kind {
                ChannelKind::SubBottom => "sub-bottom traces",
                ChannelKind::Echogram => "echograms",
                _ => "side-scan",
            },
            Item::Snippets(_) => "snippets",
            Item::WaterColumn(_) => "water column",
            _ => return,
        });
    }

    /// The phrases in alphabetical order.
    pub fn iter(&self) -> impl Iterator<Item = &'static str> + '_ {
        self.0.iter().copied()
    }
}

/// Writes one file. The caller may empty `out` between calls; an encoder that needs offsets counts them.
pub trait Encoder: Send {
    /// Appends one item that belongs to no ping, or all the items of one ping, with their poses filled in.
    /// Calls come in order of time, with one stream for each quantity.
    fn write(&mut self, items: &[Item], out: &mut Vec<u8>, lost: &mut Losses);

    /// Whether it stores a swath's [`Solution`](swathe_model::Solution), so that one is worth working out.
    fn stores_solutions(&self) -> bool {
        false
    }

    /// Whether it works the installation into the data, for lack of a place for it. Then it needs one before any
    /// navigation, and pings that are stated for arrays that face forward.
    fn applies_installation(&self) -> bool {
        false
    }

    /// Appends what ends the file, and gives what must change in its earlier bytes.
    fn finish(&mut self, _out: &mut Vec<u8>) -> Vec<Patch> {
        Vec::new()
    }
}

/// The encoder of a format that is only read.
#[derive(Clone, Copy, Debug, Default)]
pub struct NoEncoder;

impl Encoder for NoEncoder {
    fn write(&mut self, items: &[Item], _out: &mut Vec<u8>, lost: &mut Losses) {
        items.iter().for_each(|item| lost.add_item(item));
    }
}

//! Echo strength against time on one channel: side-scan, sub-bottom or a single-beam echogram.

use crate::Ping;

/// Which way a channel looks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum ChannelKind {
    /// Side-scan to port.
    #[default]
    Port,
    /// Side-scan to starboard.
    Starboard,
    /// Down, into the seabed.
    SubBottom,
    /// Down, from a single-beam sounder.
    Echogram,
}

impl ChannelKind {
    /// Whether it is one side of a side-scan.
    pub fn is_side_scan(self) -> bool {
        matches!(self, Self::Port | Self::Starboard)
    }
}

/// One channel of a sonar. Its frequency is in the settings of each ping.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Channel {
    /// Tells channels of one kind apart, from 0. The two sides of a side-scan frequency share it.
    pub band: u8,
    /// Which way it looks.
    pub kind: ChannelKind,
}

impl Channel {
    /// A channel.
    pub const fn new(kind: ChannelKind, band: u8) -> Self {
        Self { band, kind }
    }
}

/// What the samples of a trace are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Signal {
    /// The strength of the echo.
    #[default]
    Envelope,
    /// A waveform that swings about zero.
    Bipolar,
    /// The real part of an analytic signal, whose other part is in [`Trace::imaginary`].
    Analytic,
}

/// How samples relate to sound pressure.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scale {
    /// In proportion.
    #[default]
    Linear,
    /// In decibels.
    Decibel,
    /// Compressed by a law that is not known.
    Compressed,
}

/// The samples of one channel in one ping, near to far.
///
/// Sample `i` covers the two-way times from `start + i * interval` to the start of the next. Where a format
/// states ranges, the times are those that [`Ping::range`] turns back into them.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Trace {
    /// The ping.
    pub ping: Ping,
    /// The channel.
    pub channel: Channel,
    /// For a side-scan with several beams a side, which one this is, from 0 at the back.
    pub beam: u8,
    /// How far that beam lies ahead of the sonar's position, m.
    pub forward: f64,
    /// Two-way time at which the first sample begins, s.
    pub start: f64,
    /// Two-way time from one sample to the next, s.
    pub interval: f64,
    /// The samples have already been moved from slant range to ground range.
    pub ground_range: bool,
    /// What the samples are.
    pub signal: Signal,
    /// Their scale.
    pub scale: Scale,
    /// How many samples the file holds, also when they were not asked for.
    pub count: usize,
    /// The samples, with the file's weighting applied; none if traces were not asked for.
    pub samples: Vec<f32>,
    /// The imaginary part of an analytic signal.
    pub imaginary: Vec<f32>,
}

impl Trace {
    /// Range at which the first sample begins, m.
    pub fn first_range(&self) -> f64 {
        self.ping.range(self.start)
    }

    /// Range from one sample to the next, m.
    pub fn spacing(&self) -> f64 {
        self.ping.range(self.interval)
    }

    /// Range at which the last sample ends, m.
    pub fn last_range(&self) -> f64 {
        self.first_range() + self.spacing() * self.count as f64
    }
}

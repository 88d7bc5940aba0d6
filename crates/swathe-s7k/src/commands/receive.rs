//! Commands for the receiver and its beams.

use swathe_wire::{Reserved, codes, flags, record};

record! {
    /// Sets the gain of the receiver.
    pub struct ReceiverGain<'a> {
        /// Gain, dB.
        gain: f32,
    }
}

codes! {
    /// How gain changes during a ping.
    pub struct GainLaw(u32) {
        TVG = 0 "TVG",
        AUTOMATIC = 1 "automatic",
        FIXED = 2 "fixed",
    }
}

codes! {
    /// The coarse setting of the gain.
    pub struct GainStage(u32) {
        LOW = 0 "low",
        MEDIUM = 1 "medium",
        HIGH = 2 "high",
    }
}

record! {
    /// Chooses time-varied or fixed gain.
    pub struct GainType<'a> {
        /// How gain changes during a ping.
        law: GainLaw,
        /// The coarse setting.
        stage: Option<GainStage>,
    }
}

flags! {
    /// Which Vernier settings a command changes.
    pub struct VernierFields(u16) {
        MODE = 0x01 "mode",
        DECIMATION = 0x02 "decimation",
        FIRST_SAMPLE = 0x04 "first sample",
        WINDOW = 0x08 "window",
        WINDOW_LENGTH = 0x10 "window length",
        REFERENCE_ARRAY = 0x20 "reference array",
    }
}

codes! {
    /// What the three arrays give.
    pub struct VernierMode(u32) {
        VERNIER = 0 "Vernier",
        SINGLE_ARRAY = 1 "single array",
        TRIPLE_ARRAY = 3 "triple array",
    }
}

codes! {
    /// The smoothing before elevations are computed.
    pub struct VernierWindow(u32) {
        RECTANGULAR = 0 "rectangular",
        HAMMING = 2 "Hamming",
        NONE = 99 "none",
    }
}

record! {
    /// Sets up the processing behind record 7019.
    pub struct VernierProcessing<'a> {
        /// Which of the settings to apply.
        change: VernierFields,
        /// What the arrays give.
        mode: VernierMode,
        /// One sample in this many is kept.
        decimation: u8,
        /// The first sample to output.
        first_sample: u32,
        /// The smoothing window.
        window: VernierWindow,
        /// Its length in samples: odd, from 3 to 63.
        window_length: u16,
        /// The array to refer to: 0, 1 or 2.
        reference_array: u8,
        /// Not used.
        reserved: Reserved<16>,
    }
}

record! {
    /// Switches the stabilisation of the beams.
    pub struct MotionCompensation<'a> {
        /// 1 to stabilise for roll, 0 not to.
        roll: u8,
        /// 1 to stabilise for pitch, 0 not to.
        pitch: u8,
        /// For heave, which no sonar applies.
        heave: u8,
        /// For speed, which no sonar applies.
        speed: u8,
        /// Not used.
        reserved: Reserved<8>,
    }
}

codes! {
    /// The window of a matched filter.
    pub struct FilterWindow(u32) {
        RECTANGULAR = 0 "rectangular",
        KAISER = 1 "Kaiser",
        HAMMING = 2 "Hamming",
        BLACKMAN = 3 "Blackman",
        TRIANGULAR = 4 "triangular",
        TAYLOR = 5 "Taylor",
    }
}

record! {
    /// Sets the window of the matched filter.
    pub struct MatchFilter<'a> {
        /// The window.
        window: FilterWindow,
        /// Its parameter.
        shading: f32,
        /// Not used.
        reserved: Reserved<16>,
    }
}

record! {
    /// Sets the width and direction of the swath.
    pub struct CoverageSector<'a> {
        /// Width of the sector, rad.
        coverage: f32,
        /// Its direction, positive to starboard, rad.
        steering: f32,
    }
}

record! {
    /// Sets the sector in which flex mode packs its beams.
    pub struct FlexMode<'a> {
        /// Width of the dense sector, rad.
        coverage: f32,
        /// Direction of the dense sector, positive to starboard, rad.
        steering: f32,
    }
}

record! {
    /// Chooses how the beams are spaced.
    pub struct BeamMode<'a> {
        /// Index, from 0, into the beam modes of the sonar's XML.
        mode: u16,
    }
}

codes! {
    /// A sample rate of the EM7218 receiver.
    pub struct IqRate(u32) {
        KHZ_17 = 0 "17k",
        KHZ_34 = 1 "34k",
        KHZ_50 = 2 "50k",
        KHZ_60 = 3 "60k",
        KHZ_80 = 4 "80k",
        KHZ_100 = 5 "100k",
    }
}

record! {
    /// Sets the sample rate of an EM7218 receiver.
    pub struct SampleRate<'a> {
        /// The rate.
        rate: IqRate,
    }
}

record! {
    /// Overrides the IMUX bits of an EM7218 receiver.
    pub struct InputMultiplexer<'a> {
        /// The bits, 0 to 7.
        bits: u32,
        /// Not used.
        reserved: Reserved<8>,
    }
}

record! {
    /// Sets the number of beams.
    pub struct CustomBeams<'a> {
        /// How many beams; 0 for the sonar's default.
        beams: u16,
    }
}

flags! {
    /// What may give way to keep the spacing.
    pub struct SpacingFlags(u32) {
        REDUCE_COVERAGE = 0x01 "reduce coverage",
    }
}

record! {
    /// Holds the distance between soundings in equidistant and flex modes.
    pub struct ConstantSpacing<'a> {
        /// Distance on the seabed, m; 0 to use every beam.
        spacing: f32,
        /// What may give way.
        flags: Option<SpacingFlags>,
    }
}

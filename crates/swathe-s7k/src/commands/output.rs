//! Commands that shape the sample records.

use swathe_wire::{If, codes, flags, group, record};

record! {
    /// Limits snippets to a window around each detection, in the way of the obsolete record 7008.
    pub struct SnippetLimit<'a> {
        /// 1 to limit, 0 not to.
        on: u32,
        /// Samples around the detection.
        window: u32,
    }
}

flags! {
    /// How the window of a calibrated snippet is chosen.
    pub struct CalibratedSnippetFlags(u32) {
        DETECTION_WINDOW = 0x01 "detection window",
        DISPLAY_WINDOW = 0x02 "display window",
        QUALITY_CONTROL = 0x04 "quality control",
        MIN_WINDOW = 0x08 "min window",
        MAX_WINDOW = 0x10 "max window",
    }
}

flags! {
    /// The tests that a detection must pass.
    pub struct QualityTests(u8) {
        BRIGHTNESS = 0x01 "brightness",
        COLLINEARITY = 0x02 "collinearity",
    }
}

record! {
    /// Limits the snippets of record 7058 to a window around each detection.
    pub struct CalibratedSnippets<'a> {
        /// 1 to limit, 0 not to.
        on: u16,
        /// Samples around the detection.
        window: f32,
        /// How the window is chosen.
        flags: CalibratedSnippetFlags,
        /// The tests that a detection must pass.
        quality: QualityTests,
        /// Fewest samples.
        min_window: u32,
        /// Most samples.
        max_window: u32,
    }
}

flags! {
    /// How the window of a snippet is chosen.
    pub struct SnippetWindowFlags(u32) {
        AUTOMATIC = 0x01 "automatic",
        MIN_WINDOW = 0x02 "min window",
        MAX_WINDOW = 0x04 "max window",
    }
}

group! {
    /// The window of a snippet.
    pub struct SnippetSettings {
        /// How it is chosen; at least one must be set.
        flags: SnippetWindowFlags,
        /// Fewest samples of an automatic window, or the size of a fixed one.
        min_window: u32,
        /// Most samples.
        max_window: u32,
    }
}

record! {
    /// Sets how many samples a snippet holds.
    pub struct SnippetWindow<'a> {
        /// The window.
        settings: SnippetSettings,
    }
}

record! {
    /// Sets the size of the pictures in record 7011.
    pub struct ImageSetup<'a> {
        /// Greatest height, pixels; 0 to leave it.
        max_height: u32,
        /// 1 or 2; 0 to leave it.
        bytes_per_pixel: u32,
    }
}

codes! {
    /// How samples are thinned.
    pub struct Resampling(u8) {
        NONE = 0 "none",
        NEAREST = 1 "nearest",
        LINEAR = 2 "linear",
        AVERAGE = 3 "average",
    }
}

flags! {
    /// How far samples are thinned: at most one of the last three.
    pub struct Reduction(u16) {
        WITHIN_GATES = 0x01 "within gates",
        BY_PULSE_LENGTH = 0x02 "by pulse length",
        BY_SAMPLE_RATE = 0x04 "by sample rate",
        ABSOLUTE = 0x08 "absolute",
    }
}

record! {
    /// Sets how record 7041 thins its samples.
    pub struct IntensitySetup<'a> {
        /// How samples are thinned.
        resampling: Resampling,
        /// 0 for no filter, the only choice.
        filter: u8,
        /// How far they are thinned.
        flags: Reduction,
        /// Unless the reduction is absolute: the new sample period, in pulse lengths or old periods.
        multiplier: Option<f32> = If(!flags.has(Reduction::ABSOLUTE)),
        /// If the reduction is absolute: the most samples in a beam.
        max_samples: Option<u32> = If(flags.has(Reduction::ABSOLUTE)),
    }
}

flags! {
    /// How record 7042 is compressed.
    pub struct WaterColumnOptions(u32) {
        END_AT_BOTTOM = 0x001 "end at bottom",
        NO_PHASE = 0x002 "no phase",
        DECIBELS = 0x004 "decibels",
        WITHIN_GATES = 0x008 "within gates",
        DIVISOR = 0x0f0 "divisor",
        DOWNSAMPLING = 0xf00 "downsampling",
    }
}

record! {
    /// Sets how record 7042 is compressed.
    pub struct WaterColumnSetup<'a> {
        /// The options. Downsampling is 1 for the middle value, 2 for the peak and 3 for the mean.
        flags: WaterColumnOptions,
    }
}

//! Side-scan, snippets and images.

use swathe_wire::{Array, Later, List, Reserved, SampleType, Samples, When, codes, flags, group, record};

use super::{
    PingKey,
    samples::{IfWhole, cells, span, typed, unsigned},
};

flags! {
    /// The fields of a side-scan record that are filled in.
    pub struct SideScanFields(u32) {
        NADIR = 0x01 "nadir",
    }
}

record! {
    /// Side-scan amplitudes for both sides, from range zero outward at the ping's sample rate.
    pub struct SideScan<'a> {
        /// The ping.
        ping: PingKey,
        /// How far this beam lies ahead of beam 0, m.
        forward: f32,
        /// The fields that are filled in.
        valid: SideScanFields,
        /// Samples on each side.
        count: u32,
        /// One-way time to the seabed below, in samples.
        nadir: u32,
        reserved: Reserved<28>,
        /// Beams on each side.
        beams: u16,
        /// Which of them this is.
        beam: u16,
        /// Bytes in a sample: 1, 2 or 4.
        sample_size: u8,
        /// Kind of data; always 0.
        data_type: u8,
        /// The port side.
        port: Samples<'a> = unsigned(sample_size, 1, count),
        /// The starboard side.
        starboard: Samples<'a> = unsigned(sample_size, 1, count),
    }
}

codes! {
    /// Why samples could not be calibrated, or could not be cut out.
    pub struct BackscatterFault(u8) {
        NONE = 0 "none",
        NOT_CALIBRATED = 1 "no calibration",
        NO_TVG = 2 "time-varied gain is unreadable",
        NO_CTD = 3 "no CTD",
        NO_GEOMETRY = 4 "no beam geometry",
        BAD_SPECIFICATION = 5 "invalid sonar specification",
        NO_BOTTOM = 6 "bottom detection failed",
        NO_POWER = 7 "no power",
        NO_GAIN = 8 "too little gain",
        IMPOSSIBLE = 255 "the system cannot be calibrated",
    }
}

fn float(size: u8) -> Option<SampleType> {
    [SampleType::F32, SampleType::F64].into_iter().find(|kind| kind.size() == usize::from(size))
}

record! {
    /// Calibrated side-scan for both sides, with the beam that each sample was taken from.
    pub struct CalibratedSideScan<'a> {
        /// The ping.
        ping: PingKey,
        /// How far this beam lies ahead of beam 0, m.
        forward: f32,
        reserved_1: Reserved<4>,
        /// Samples on each side.
        count: u32,
        reserved_2: Reserved<32>,
        /// Beams on each side.
        beams: u16,
        /// Which of them this is.
        beam: u16,
        /// Bytes in a sample: 4 or 8.
        sample_size: u8,
        /// Kind of data; always 0.
        data_type: u8,
        /// Why the samples are not calibrated.
        fault: BackscatterFault,
        /// The port side.
        port: Samples<'a> = typed(float(sample_size), SampleType::F32, sample_size.into(), count),
        /// The starboard side.
        starboard: Samples<'a> = typed(float(sample_size), SampleType::F32, sample_size.into(), count),
        /// The receive beam of each port sample.
        port_beams: Option<Array<'a, u16>> = Later(IfWhole(count)),
        /// The receive beam of each starboard sample.
        starboard_beams: Option<Array<'a, u16>> = Later(IfWhole(count)),
    }
}

group! {
    /// The samples that one snippet spans.
    pub struct SnippetWindow {
        /// Beam number.
        beam: u16,
        /// Its first sample.
        first: u32,
        /// The sample of the bottom detection.
        detection: u32,
        /// Its last sample; before the first if it is empty.
        last: u32,
    }
}

impl SnippetWindow {
    /// How many samples it spans.
    #[inline]
    pub fn count(&self) -> u64 {
        span(self.first, self.last)
    }
}

fn total(windows: &List<'_, SnippetWindow>) -> u64 {
    windows.iter().map(|window| window.count()).sum()
}

flags! {
    /// How snippets were cut out.
    pub struct SnippetControl(u8) {
        AUTOMATIC = 0x01 "automatic window",
        QUALITY_FILTER = 0x02 "quality filter",
        MINIMUM = 0x04 "least window size",
        MAXIMUM = 0x08 "greatest window size",
    }
}

flags! {
    /// How snippets are stored.
    pub struct SnippetFormat(u32) {
        WIDE = 0x01 "32-bit samples",
        OWN_RATE = 0x02 "own sample rate",
    }
}

record! {
    /// Amplitudes around each bottom detection.
    pub struct Snippets<'a> {
        /// The ping.
        ping: PingKey,
        /// Number of snippets.
        count: u16,
        /// Why there are none after all.
        fault: BackscatterFault,
        /// How they were cut out.
        control: SnippetControl,
        /// How they are stored.
        format: SnippetFormat,
        /// Samples a second, if they have a rate of their own.
        sample_rate: f32,
        reserved: Reserved<20>,
        /// What each spans.
        windows: List<'a, SnippetWindow> = if fault == BackscatterFault::NONE { count } else { 0 },
        /// The samples, one snippet after another.
        samples: Samples<'a> = unsigned(if format.has(SnippetFormat::WIDE) { 4u8 } else { 2 }, 1, total(&windows)),
    }
}

flags! {
    /// How scattering strengths were worked out.
    pub struct ScatteringControl(u32) {
        BRIGHT = 0x001 "brightness must pass",
        COLLINEAR = 0x002 "collinearity must pass",
        FROM_DETECTIONS = 0x004 "windows follow the detections",
        DISPLAY_MINIMUM = 0x008 "the display's least size applies",
        MINIMUM = 0x010 "least window size",
        MAXIMUM = 0x020 "greatest window size",
        FOOTPRINTS = 0x040 "footprints are included",
        GENERIC = 0x080 "generic calibration",
        ONE_ABSORPTION = 0x100 "one absorption for the whole ping",
    }
}

record! {
    /// The seabed's scattering strength around each bottom detection.
    pub struct ScatteringStrength<'a> {
        /// The ping.
        ping: PingKey,
        /// Number of snippets.
        count: u16,
        /// Why the samples are plain amplitudes.
        fault: BackscatterFault,
        /// How they were worked out.
        control: ScatteringControl,
        /// Absorption, dB/km, if one holds for the whole ping.
        absorption: f32,
        reserved: Reserved<24>,
        /// What each snippet spans.
        windows: List<'a, SnippetWindow> = count,
        /// Scattering strengths, one snippet after another, dB.
        strength: Array<'a, f32> = total(&windows),
        /// The area of each sample, m².
        footprints: Option<Array<'a, f32>> = When(control.has(ScatteringControl::FOOTPRINTS), strength.len()),
    }
}

record! {
    /// The gain applied to each sample of a ping.
    pub struct Gains<'a> {
        /// The ping.
        ping: PingKey,
        /// Number of samples.
        count: u32,
        reserved: Reserved<32>,
        /// The gains; -1 if the sonar is not calibrated.
        gains: Array<'a, f32> = count,
    }
}

flags! {
    /// How an image was made.
    pub struct ImageFlags(u32) {
        DECIBELS = 0x01 "in decibels",
        UNSTABILISED = 0x02 "beams are not stabilised",
        CLIPPED = 0x04 "the signal is clipped",
        START_RANGE = 0x08 "has a start range",
    }
}

record! {
    /// A ping as a picture for display: a column for each beam and a row for each range.
    pub struct Image<'a> {
        /// Ping number.
        ping_number: u32,
        /// Place in a multi-ping sequence.
        sequence: u16,
        /// Columns.
        width: u32,
        /// Rows.
        height: u32,
        /// Bytes in a pixel: 1, 2 or 4.
        pixel_size: u16,
        reserved_1: Reserved<2>,
        /// Method of compression; always 0.
        compression: u16,
        /// Samples in a beam before they were reduced to rows.
        samples: u32,
        /// How it was made.
        flags: ImageFlags,
        /// Samples from the transmission to the start of listening.
        receive_delay: f32,
        /// Range of the first row, in pixels.
        start_range: u32,
        reserved_2: Reserved<20>,
        /// The pixels, row by row from the left.
        pixels: Samples<'a> = unsigned(pixel_size, 1, cells(height, width)),
    }
}

//! Samples along the whole of each beam.

use swathe_wire::{
    Array, Decode, DecodeError, If, List, Reader, Repeat, Reserved,
    SampleType::{self, I8, I16, I32, U8, U16, U32},
    Samples, flags, group, record,
};

use super::{
    BackscatterFault, Interleaved, PingKey,
    samples::{Parts, cells, span, typed},
};

/// What a 16-bit phase is divided by to give radians.
const PHASE_SCALE: f32 = 10430.0;

flags! {
    /// What each sample of the generic water column holds.
    pub struct SampleContent(u32) {
        AMPLITUDE = 0x000f "amplitude (1: 8 bits, 2: 16, 3: 32)",
        PHASE = 0x00f0 "phase (1: 8 bits, 2: 16, 3: 32)",
        IQ = 0x0f00 "I and Q (1: 16 bits, 2: 32)",
        ELEMENTS = 0x7000 "of elements, not beams",
    }
}

impl SampleContent {
    fn parts(self) -> Option<Parts> {
        let part = |mask, kinds: &[SampleType]| match self.get(mask) {
            0 => Some(None),
            code => kinds.get(code as usize - 1).copied().map(Some),
        };
        let iq = part(Self::IQ, &[I16, I32])?;
        Some([part(Self::AMPLITUDE, &[U8, U16, U32])?, part(Self::PHASE, &[I8, I16, I32])?, iq, iq])
    }
}

group! {
    /// The samples that one beam or element has.
    pub struct BeamWindow {
        /// Its number.
        beam: u16,
        /// Its first sample.
        first: u32,
        /// Its last sample.
        last: u32,
    }
}

impl BeamWindow {
    /// How many samples it spans.
    pub fn count(&self) -> u64 {
        span(self.first, self.last)
    }
}

flags! {
    /// The part of a ping that a record holds.
    pub struct Subset(u8) {
        PART = 0x01 "only some beams or samples",
        BEAMS = 0x02 "cut by beam",
    }
}

record! {
    /// Water column or snippets, as older sonars give them.
    pub struct GenericWaterColumn<'a> {
        /// The ping.
        ping: PingKey,
        /// Number of beams or elements.
        count: u16,
        reserved_1: Reserved<2>,
        /// Samples in a whole beam.
        ping_samples: u32,
        /// The part of the ping that it holds.
        subset: Subset,
        /// 0 if the samples come beam by beam, 1 if range by range.
        by_range: u8,
        reserved_2: Reserved<2>,
        /// What each sample holds.
        content: SampleContent,
        /// What each beam spans.
        windows: List<'a, BeamWindow> = count,
        /// The samples.
        samples: Interleaved<'a> =
            typed(content.parts(), [Some(U8); 4], content.0, windows.iter().map(|w| w.count()).sum::<u64>()),
    }
}

flags! {
    /// The beam patterns that amplitudes are corrected for.
    pub struct Directivity(u32) {
        RECEIVER = 0x01 "receiver",
        TRANSMITTER = 0x02 "transmitter",
    }
}

record! {
    /// The amplitude and the phase of every sample of every beam.
    pub struct Beamformed<'a> {
        /// The ping.
        ping: PingKey,
        /// Number of beams.
        beams: u16,
        /// Samples in each.
        count: u32,
        /// Corrections that have been made.
        corrected: Directivity,
        reserved: Reserved<28>,
        /// The samples, range by range. Phases are radians times 10430.
        samples: Interleaved<'a> = ([Some(U16), Some(I16), None, None], cells(count, beams)),
    }
}

record! {
    /// The calibrated strength of every sample of every beam.
    pub struct CalibratedBeams<'a> {
        /// The ping.
        ping: PingKey,
        /// Number of the first beam.
        first_beam: u16,
        /// Number of beams.
        beams: u16,
        /// Samples in each.
        count: u32,
        /// 1 for a forward-looking sonar.
        forward_looking: u8,
        /// Why the samples are not calibrated.
        fault: BackscatterFault,
        reserved: Reserved<32>,
        /// The samples, range by range as the definition has them, or else beam by beam.
        samples: Array<'a, f32> = cells(count, beams),
    }
}

impl CalibratedBeams<'_> {
    /// The sonars that send the samples beam by beam also leave room for a window for each, as snippets have.
    pub(crate) fn is_beam_by_beam(&self) -> bool {
        const SPARE_BYTES_PER_BEAM: usize = 14;
        self.tail.len() == SPARE_BYTES_PER_BEAM * usize::from(self.beams)
    }
}

impl GenericWaterColumn<'_> {
    /// The record holds snippets if its beams are cut to windows of their own.
    pub(crate) fn holds_snippets(&self) -> bool {
        let start = self.windows.get(0).map(|window| window.first);
        self.subset.has(Subset::PART) && self.windows.iter().any(|window| Some(window.first) != start)
    }
}

flags! {
    /// How compressed intensities were made.
    pub struct IntensityFormat(u16) {
        SIZE = 0x003 "size code",
        DOWNSAMPLING = 0x01c "downsampling (1 nearest, 2 linear)",
        FILTER = 0x0e0 "filter",
        BY_ANGLE = 0x100 "beams are named by their angles",
    }
}

group! {
    /// The compressed intensities of one beam.
    pub struct IntensityBeam<'a>(by_angle: bool, kind: SampleType) {
        /// Its number.
        beam: Option<u16> = If(!by_angle),
        /// Its angle, rad.
        angle: Option<f32> = If(by_angle),
        /// Number of samples.
        count: u32,
        /// The samples.
        samples: Samples<'a> = (kind, count),
    }
}

/// Beams whose size of sample nothing states: one byte, unless only two fill the record exactly.
struct FittingSize(u16, bool);

impl<'a> Decode<'a, FittingSize> for Vec<IntensityBeam<'a>> {
    fn read(reader: &mut Reader<'a>, FittingSize(count, by_angle): FittingSize) -> Result<Self, DecodeError> {
        let mut other = reader.clone();
        let narrow = Self::read(reader, Repeat(count, (by_angle, U8)));
        if narrow.is_err() || reader.remaining() > 0 {
            let wide = Self::read(&mut other, Repeat(count, (by_angle, U16)));
            if wide.is_ok() && other.remaining() == 0 {
                *reader = other;
                return wide;
            }
        }
        narrow
    }
}

record! {
    /// Downsampled intensities of every beam, from the SeaBat 7111 and 7150.
    pub struct CompressedIntensity<'a> {
        /// The ping.
        ping: PingKey,
        /// Number of beams.
        count: u16,
        /// How the samples were made.
        format: IntensityFormat,
        /// Samples a second.
        sample_rate: f32,
        reserved: Reserved<16>,
        /// The beams.
        beams: Vec<IntensityBeam<'a>> = FittingSize(count, format.has(IntensityFormat::BY_ANGLE)),
    }
}

flags! {
    /// How the water column was compressed.
    pub struct Compression(u32) {
        CUT_AT_BOTTOM = 0x0001 "beams end a tenth past the seabed",
        NO_PHASE = 0x0002 "amplitude only",
        LOGARITHMIC = 0x0004 "8-bit logarithms",
        DIVISOR = 0x00f0 "downsampling divisor",
        DOWNSAMPLING = 0x0f00 "downsampling (1 middle, 2 peak, 3 mean)",
        WIDE = 0x1000 "32-bit amplitudes",
        OWN_FACTOR = 0x2000 "has a compression factor",
        SEGMENTS = 0x4000 "has segment numbers",
        RECEIVE_DELAY = 0x8000 "the first sample is the receive delay",
    }
}

impl Compression {
    fn parts(self) -> Parts {
        let (amplitude, phase) = match (self.has(Self::LOGARITHMIC), self.has(Self::WIDE)) {
            (true, _) => (U8, I8),
            (false, true) => (U32, I8),
            (false, false) => (U16, I16),
        };
        [Some(amplitude), (!self.has(Self::NO_PHASE)).then_some(phase), None, None]
    }
}

group! {
    /// One beam of the compressed water column.
    pub struct CompressedBeam<'a>(compression: Compression) {
        /// Its number.
        beam: u16,
        /// Its sector of the transmission.
        segment: Option<u8> = If(compression.has(Compression::SEGMENTS)),
        /// Number of samples.
        count: u32,
        /// The samples, as they are stored.
        samples: Interleaved<'a> = (compression.parts(), count),
    }
}

impl CompressedBeam<'_> {
    /// The phases in radians, if they were kept.
    pub fn phases(&self) -> Option<Vec<f32>> {
        let (stored, mut phases) = (self.samples.phase()?, Vec::new());
        // An 8-bit phase is the high byte of a 16-bit one.
        stored.append_scaled(if stored.kind() == I8 { 256.0 } else { 1.0 } / PHASE_SCALE, &mut phases);
        Some(phases)
    }
}

record! {
    /// The water column, made smaller by any of cutting, downsampling and taking logarithms.
    pub struct CompressedWaterColumn<'a> {
        /// The ping.
        ping: PingKey,
        /// Number of beams.
        count: u16,
        /// Samples that the range would give a beam.
        nominal_samples: u32,
        /// Samples in the longest beam.
        longest: u32,
        /// How it was compressed.
        compression: Compression,
        /// The sample at which every beam starts.
        first_sample: u32,
        /// Samples a second, after downsampling.
        sample_rate: f32,
        /// What logarithms were multiplied by, if the flags say that it is filled in; else they were by 40.
        factor: f32,
        reserved: Reserved<4>,
        /// The beams.
        beams: Vec<CompressedBeam<'a>> = Repeat(count, compression),
    }
}

impl CompressedWaterColumn<'_> {
    /// What the logarithms were multiplied by, if the amplitudes are stored so.
    pub(crate) fn log_factor(&self) -> Option<f32> {
        let factor = if self.compression.has(Compression::OWN_FACTOR) { self.factor } else { 40.0 };
        self.compression.has(Compression::LOGARITHMIC).then_some(factor)
    }

    /// How many of the sonar's samples went into each of these.
    pub(crate) fn divisor(&self) -> f32 {
        match self.compression.get(Compression::DOWNSAMPLING) {
            0 => 1.0,
            _ => self.compression.get(Compression::DIVISOR).max(1) as f32,
        }
    }

    /// Appends the amplitudes of every beam in turn, with any logarithm undone.
    pub fn append_amplitudes(&self, out: &mut Vec<f32>) {
        let levels: Option<[f32; 256]> =
            self.log_factor().map(|factor| std::array::from_fn(|code| 10f32.powf(code as f32 / factor)));
        for stored in self.beams.iter().filter_map(|beam| beam.samples.amplitude()) {
            match &levels {
                Some(levels) => out.extend(stored.as_bytes().iter().map(|&code| levels[usize::from(code)])),
                None => stored.append_scaled(1.0, out),
            }
        }
    }
}

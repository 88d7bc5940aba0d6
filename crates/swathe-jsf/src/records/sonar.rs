//! The two messages that hold samples.

use swathe_wire::{Reserved, SampleType, Samples, Text, codes, flags, record};

codes! {
    /// What the samples are. Values above 255 stand for compression, whose method is not published.
    pub struct DataFormat(i16) {
        ENVELOPE = 0 "envelope",
        ANALYTIC = 1 "analytic",
        RAW = 2 "raw, before the matched filter",
        REAL = 3 "real part",
        PIXELS = 4 "pixels",
        RAW_ANALYTIC = 9 "analytic, before the matched filter",
    }
}

impl DataFormat {
    /// How many 16-bit words a sample takes; `None` if that is not known.
    pub(crate) fn words(self) -> Option<usize> {
        match self {
            Self::ENVELOPE | Self::RAW | Self::REAL | Self::PIXELS => Some(1),
            Self::ANALYTIC | Self::RAW_ANALYTIC => Some(2),
            _ => None,
        }
    }

    /// The type and the number of the words of `count` samples.
    fn layout(self, count: u32) -> (SampleType, u64) {
        let unsigned = matches!(self, Self::ENVELOPE | Self::PIXELS);
        (
            if unsigned { SampleType::U16 } else { SampleType::I16 },
            u64::from(count) * self.words().unwrap_or(0) as u64,
        )
    }
}

codes! {
    /// The unit of a ping's position.
    pub struct CoordinateUnits(i16) {
        MILLIMETRES = 1 "millimetres",
        ARC = 2 "ten-thousandths of a minute of arc",
        DECIMETRES = 3 "decimetres",
        CENTIMETRES = 4 "centimetres",
    }
}

codes! {
    /// What makes the sonar ping.
    pub struct Trigger(i16) {
        INTERNAL = 0 "internal",
        EXTERNAL = 1 "external",
        COUPLED = 2 "coupled",
    }
}

flags! {
    /// Bits 16 to 19 of fields that have outgrown a word.
    pub struct HighBits(u16) {
        START_FREQUENCY = 0x000f "start frequency",
        END_FREQUENCY = 0x00f0 "end frequency",
        COUNT = 0x0f00 "count",
        MARK = 0xf000 "mark",
    }
}

impl HighBits {
    /// The 20-bit value whose low word is `low` and whose high bits lie under `mask`.
    pub fn extend(self, mask: Self, low: u16) -> u32 {
        u32::from(self.get(mask)) << 16 | u32::from(low)
    }
}

flags! {
    /// Digits that refine other fields.
    pub struct Fractions(u16) {
        SPEED = 0x000f "speed, hundredths of a knot",
        SWEEP = 0x3ff0 "sweep, microseconds",
    }
}

flags! {
    /// Which fields of a ping's header hold a measurement.
    pub struct PingValid(u16) {
        POSITION = 0x0001 "position",
        COURSE = 0x0002 "course",
        SPEED = 0x0004 "speed",
        HEADING = 0x0008 "heading",
        PRESSURE = 0x0010 "pressure",
        PITCH_ROLL = 0x0020 "pitch and roll",
        ALTITUDE = 0x0040 "altitude",
        HEAVE = 0x0080 "heave",
        WATER_TEMPERATURE = 0x0100 "water temperature",
        DEPTH = 0x0200 "depth",
        ANNOTATION = 0x0400 "annotation",
        CABLE = 0x0800 "cable out",
        KILOMETRE_POINT = 0x1000 "kilometre point",
        INTERPOLATED = 0x2000 "position is the sonar's at the ping",
        SOUND_SPEED = 0x4000 "sound speed",
    }
}

record! {
    /// The samples of one channel in one ping, with the latest value from every sensor.
    pub struct SonarData<'a> {
        /// Seconds since 1970; zero before protocol 8.
        seconds: i32,
        /// Samples that were left out before the first.
        window_offset: u32,
        /// Ping number.
        ping: u32,
        reserved_12: Reserved<4>,
        /// The high bits of the frequencies, the count and the mark.
        high_bits: HighBits,
        /// A fraction of a nanosecond for the interval, on a scale that is not stated.
        interval_fraction: u8,
        /// Hundredths of a degree for the course.
        course_hundredths: u8,
        /// Further digits of the speed and the sweep.
        fractions: Fractions,
        reserved_22: Reserved<6>,
        /// Always 1.
        id_code: i16,
        /// Which fields hold a measurement.
        valid: PingValid,
        reserved_32: Reserved<2>,
        /// What the samples are.
        format: DataFormat,
        /// The tow point aft of the antenna, cm.
        tow_point_aft: i16,
        /// The tow point to starboard of the antenna, cm.
        tow_point_starboard: i16,
        reserved_40: Reserved<4>,
        /// Distance along a route, km.
        kilometre_point: f32,
        /// Down, m.
        heave: f32,
        reserved_52: Reserved<24>,
        /// How far to starboard a gap filler looks, m. The position includes it.
        gap_filler_offset: f32,
        /// Longitude or easting.
        x: i32,
        /// Latitude or northing.
        y: i32,
        /// Their unit.
        units: CoordinateUnits,
        /// The text of a mark.
        annotation: Text<24>,
        /// Number of samples, low word.
        count: u16,
        /// Time from one sample to the next, ns.
        interval: u32,
        /// Gain factor of the converter.
        gain: u16,
        /// Transmit level, percent.
        transmit_level: i16,
        reserved_124: Reserved<2>,
        /// Where the sweep starts, in tens of Hz, low word.
        start_frequency: u16,
        /// Where it ends.
        end_frequency: u16,
        /// Its length, ms.
        sweep: u16,
        /// Pressure, in thousandths of a psi.
        pressure: i32,
        /// The sonar below the surface, mm.
        depth: i32,
        /// Samples a second, modulo 65,536; half of that for raw samples.
        sample_rate: u16,
        /// The pulse's identifier.
        pulse: u16,
        /// The sonar above the seabed, mm.
        altitude: i32,
        /// Speed of sound, m/s.
        sound_speed: f32,
        /// The frequency that was mixed down to zero, Hz.
        mixer_frequency: f32,
        /// Year.
        year: i16,
        /// Day of the year, from 1.
        day: i16,
        /// Hour, minute and second.
        clock: [i16; 3],
        /// Always 3.
        time_basis: i16,
        /// Samples are to be divided by two to this power.
        weight: i16,
        /// Pulses in the water at once.
        pulses: i16,
        /// In hundredths of a degree; magnetic unless a gyro supplies it.
        heading: u16,
        /// In 32,768ths of half a turn.
        pitch: i16,
        /// In 32,768ths of half a turn.
        roll: i16,
        /// Temperature of the electronics, in tenths of a °C.
        electronics_temperature: i16,
        reserved_180: Reserved<2>,
        /// What made the sonar ping.
        trigger: Trigger,
        /// The number of a mark, low word; 0 for none.
        mark: u16,
        /// Hour, minute and second of the latest fix.
        fix_clock: [i16; 3],
        /// Course over the ground, whole degrees.
        course: i16,
        /// Speed over the ground, in tenths of a knot.
        speed: i16,
        /// Day of the year of the latest fix.
        fix_day: i16,
        /// Its year.
        fix_year: i16,
        /// Milliseconds since midnight.
        milliseconds: u32,
        /// The largest magnitude that the converter gave.
        peak: u16,
        reserved_206: Reserved<4>,
        /// Version of the sonar's software.
        software: Text<6>,
        /// The initial correction for spreading, times 100; -1 if there is none.
        spherical_correction: i32,
        /// The place of this message in a ping that takes several, from 1.
        packet: u16,
        /// Decimation after the converter, times 100.
        decimation: i16,
        /// Decimation after the Fourier transform.
        fft_decimation: i16,
        /// Temperature of the water, in tenths of a °C.
        water_temperature: i16,
        /// Horizontal distance of the towfish behind the tow point, m.
        layback: f32,
        reserved_232: Reserved<4>,
        /// Cable paid out, dm.
        cable_out: u16,
        reserved_238: Reserved<2>,
        /// Near to far; real and imaginary in turn if analytic. Compressed samples stay in the tail.
        samples: Samples<'a> = format.layout(high_bits.extend(HighBits::COUNT, count)),
    }
}

record! {
    /// The samples of one channel in one ping, in an obsolete form that has no position.
    pub struct SideScanData<'a> {
        /// Subsystem, from 0.
        subsystem: u16,
        /// Channel, from 0.
        channel: u16,
        /// Ping number.
        ping: u32,
        /// The place of this message in a ping that takes several, from 1.
        packet: u16,
        /// What made the sonar ping.
        trigger: Trigger,
        /// Number of samples.
        count: u32,
        /// Time from one sample to the next, ns.
        interval: u32,
        /// Samples that were left out before the first.
        window_offset: u32,
        /// Samples are to be divided by two to this power.
        weight: i16,
        /// Gain factor of the converter.
        gain: u16,
        /// The largest magnitude that the converter gave.
        peak: u16,
        /// Range setting; the specification says both decametres and decimetres.
        range: u16,
        /// The pulse's identifier.
        pulse: u16,
        /// The number of a mark; 0 for none.
        mark: u16,
        /// What the samples are.
        format: DataFormat,
        /// Pulses in the water at once.
        pulses: u8,
        reserved: Reserved<1>,
        /// Milliseconds since midnight.
        milliseconds: u32,
        /// Year.
        year: i16,
        /// Day of the year, from 1.
        day: i16,
        /// Hour, minute and second.
        clock: [i16; 3],
        /// In minutes of arc.
        heading: u16,
        /// In 32,768ths of half a turn.
        pitch: i16,
        /// In 32,768ths of half a turn.
        roll: i16,
        /// Heave, cm.
        heave: i16,
        /// In minutes of arc.
        yaw: i16,
        /// Pressure, in thousandths of a psi.
        pressure: u32,
        /// Temperature of the electronics, in tenths of a °C.
        temperature: i16,
        /// Temperature of the water, in tenths of a °C.
        water_temperature: i16,
        /// The sonar above the seabed, mm; -1 if that is not known.
        altitude: i32,
        spare: Reserved<4>,
        /// Near to far; real and imaginary in turn if analytic. Compressed samples stay in the tail.
        samples: Samples<'a> = format.layout(count),
    }
}

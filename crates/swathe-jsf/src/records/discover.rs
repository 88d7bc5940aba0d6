//! The messages that the Discover II recorder adds.

use swathe_model::Time;
use swathe_wire::{Bytes, If, Reserved, SampleType, Samples, When, codes, group, record};

group! {
    /// When and from which device data reached the recorder.
    pub struct Prefix {
        /// Tenths of a microsecond since the start of the year 1.
        ticks: i64,
        /// Serial number of the source.
        serial_number: i32,
        /// Version of the message.
        version: i16,
        /// A device of that source.
        device: i16,
    }
}

impl Prefix {
    pub(crate) fn time(&self) -> Option<Time> {
        const TICKS_AT_1970: i64 = 621_355_968_000_000_000;
        self.ticks.checked_sub(TICKS_AT_1970)?.checked_mul(100).map(Time)
    }
}

record! {
    /// The context of the next message.
    pub struct GeneralPrefix<'a> {
        /// Its time and source.
        prefix: Prefix,
    }
}

codes! {
    /// What an [`Entry`] measures.
    pub struct Subject(u16) {
        ALTITUDE = 0 "altitude, m",
        CABLE_ANGLE = 1 "cable angle",
        CABLE_OUT = 2 "cable out, m",
        CABLE_TENSION = 3 "cable tension",
        CABLE_SPEED = 4 "cable speed, m/s",
        COURSE = 5 "course",
        DEPTH = 6 "depth, m",
        HEADING = 7 "heading",
        HEAVE = 8 "heave, m",
        ICE_DRAFT = 9 "ice draft, m",
        KILOMETRE_POINT = 10 "kilometre point",
        LAYBACK = 11 "layback, m",
        POSITION = 12 "position",
        PITCH = 13 "pitch",
        PRESSURE = 14 "absolute pressure, psi",
        ROLL = 15 "roll",
        SALINITY = 16 "salinity, ppm",
        SEDIMENT_SPEED_1 = 17 "first sound speed in sediment, m/s",
        SEDIMENT_SPEED_2 = 18 "second sound speed in sediment, m/s",
        SPEED = 19 "speed, m/s",
        SOUND_SPEED = 20 "sound speed, m/s",
        TEMPERATURE = 21 "water temperature, °C",
        CLEARANCE = 22 "clearance",
        VELOCITY_X = 23 "velocity along x, m/s",
        VELOCITY_Y = 24 "velocity along y, m/s",
        VELOCITY_Z = 25 "velocity along z, m/s",
        YAW = 26 "yaw",
        REFLECTION = 27 "reflection coefficient",
        GRID_POSITION = 28 "northing and easting",
        COMPENSATED_DEPTH = 29 "depth without heave",
    }
}

codes! {
    /// Where the value of an [`Entry`] comes from.
    pub struct Derivation(u8) {
        NONE = 0 "no value",
        LATEST = 2 "the latest reading",
        INTERPOLATED = 3 "interpolated",
    }
}

codes! {
    /// The numbers of a [`Measurement`].
    pub struct ValueFormat(u16) {
        DOUBLE = 1 "double",
        FLOAT = 2 "float",
        GEOGRAPHIC = 3 "longitude, latitude",
        XY = 4 "x, y",
        UTM = 5 "northing, easting, zone",
        XYZ = 6 "x, y, z",
        POLAR = 7 "range, bearing",
    }
}

impl ValueFormat {
    /// The type and the number of its floating-point values, or none where `room` bytes do not hold them.
    fn layout(self, room: u8) -> (SampleType, usize) {
        let (kind, count) = match self {
            Self::FLOAT => (SampleType::F32, 1),
            Self::DOUBLE => (SampleType::F64, 1),
            Self::GEOGRAPHIC | Self::XY | Self::UTM | Self::POLAR => (SampleType::F64, 2),
            Self::XYZ => (SampleType::F64, 3),
            _ => (SampleType::F64, 0),
        };
        (kind, if count * kind.size() <= room.into() { count } else { 0 })
    }
}

group! {
    /// The value of an [`Entry`], in the `room` bytes behind its first eight.
    pub struct Measurement<'a>(room: u8) {
        /// Hints on how it was derived.
        hints: u16,
        /// What its numbers are.
        format: ValueFormat,
        /// The numbers.
        values: Samples<'a> = format.layout(room),
        /// The UTM zone.
        zone: Option<i32> = If(format == ValueFormat::UTM && room >= 20),
    }
}

group! {
    /// One quantity in the situation of a platform.
    pub struct Entry<'a> {
        /// What it measures.
        subject: Subject,
        /// Its whole size, bytes.
        size: u8,
        /// Where its value comes from.
        derivation: Derivation,
        /// Its value.
        measurement: Option<Measurement<'a>> =
            When(matches!(derivation, Derivation::LATEST | Derivation::INTERPOLATED) && size >= 8, size.saturating_sub(8)),
        /// Bytes past the known fields.
        rest: Bytes<'a> = usize::from(size).saturating_sub(4 + measurement.as_ref().map_or(0, Measurement::size)),
    }
}

impl Measurement<'_> {
    fn size(&self) -> usize {
        4 + self.values.as_bytes().len() + self.zone.map_or(0, |_| 4)
    }
}

group! {
    /// The quantities that are known about a platform.
    pub struct Entries<'a> {
        /// How many there are.
        count: u32,
        /// The quantities.
        entries: Vec<Entry<'a>> = count,
    }
}

codes! {
    /// What carries sensors.
    pub struct Platform(u16) {
        BOAT = 0 "boat",
        TOWFISH = 1 "towfish",
    }
}

record! {
    /// The best value of each quantity for the boat or a towfish.
    pub struct PlatformSituation<'a> {
        /// Its time and source.
        prefix: Prefix,
        /// The platform's unique identifier.
        guid: [u8; 16],
        /// Its type.
        platform: Platform,
        /// Its number, from 1.
        number: u16,
        /// The quantities.
        situation: Entries<'a>,
    }
}

codes! {
    /// How far samples have been processed.
    pub struct Stage(u8) {
        ACQUIRED = 1 "as acquired",
        RAW = 2 "as acquired, windowed",
        FILTERED = 3 "match-filtered",
        FILTERED_WINDOWED = 4 "match-filtered and windowed",
        BLENDED = 5 "processed after the matched filter",
    }
}

record! {
    /// The context of the next sonar data message.
    pub struct AcousticPrefix<'a> {
        /// Its time and source.
        prefix: Prefix,
        /// Its ping number.
        ping: u32,
        /// The frequency that was mixed down to zero, kHz.
        mixer_frequency: f32,
        /// The mixer's phase at the first sample, turns.
        mixer_phase: f32,
        /// Samples a millisecond.
        sample_rate: f32,
        /// Samples that were left out before the first.
        window_offset: u32,
        reserved: Reserved<2>,
        /// The pulse's place in the configuration.
        pulse_index: u16,
        spare: Reserved<1>,
        /// How far its samples have been processed.
        stage: Stage,
        /// Which pulse of a multi-pulse sonar it is, from 0.
        pulse: u8,
        /// The place of a diagnostic message in its ping.
        packet: u8,
        /// The situation of its channel.
        situation: Option<Entries<'a>>,
    }
}

//! The packets that carry the text of other sensors.

use swathe_wire::{Decode, DecodeError, Field, Reader, SampleType, Shape, Str, Text, Value, codes, record};

use super::Clock;

codes! {
    /// What a sensor packet says that it holds, as a number or as a digit.
    pub struct SensorType(u8) {
        MOTION = 0 "motion",
        POSITION = 1 "position",
        HEADING = 2 "heading",
        SOUND_SPEED = 4 "sound speed",
        MOTION_DIGIT = 48 "motion",
        POSITION_DIGIT = 49 "position",
        HEADING_DIGIT = 50 "heading",
        SOUND_SPEED_DIGIT = 52 "sound speed",
    }
}

record! {
    /// One message from a sensor, as it arrived: TSS1, GGA, HDT, ZDA or a sound speed.
    pub struct Sensor<'a> {
        /// `TDYRTA1`.
        tag: Text<7>,
        /// The kind of sensor.
        sensor: SensorType,
        /// Day of arrival.
        date: Date,
        /// Hour.
        hour: u16,
        /// Minute.
        minute: u16,
        /// Second.
        second: u16,
        /// Part of the second, 10 µs.
        ticks: u32,
        /// The clock.
        clock: Clock,
        /// Length of the text, bytes.
        length: u32,
        /// The message, with its line end.
        text: Str<'a> = length,
    }
}

/// A date in eight bytes: the year in four of them, or in two with the last two unused.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Date {
    /// Year.
    pub year: u16,
    /// Month.
    pub month: u16,
    /// Day.
    pub day: u16,
    /// The last two bytes, where the year takes only two.
    pub unused: Option<u16>,
}

impl Field for Date {
    const SHAPE: Shape = Shape::Repeated(&Shape::Number(SampleType::U16), 4);

    fn blank() -> Self {
        Self::default()
    }

    fn encode(&self, out: &mut Vec<u8>) {
        match self.unused {
            None => [self.year, 0, self.month, self.day].encode(out),
            Some(unused) => [self.year, self.month, self.day, unused].encode(out),
        }
    }

    fn value(&self) -> Value<'_> {
        let Self { year, month, day, unused } = self;
        Value::of([
            ("year", year.value()),
            ("month", month.value()),
            ("day", day.value()),
            ("unused", unused.value()),
        ])
    }
}

impl Decode<'_> for Date {
    #[inline]
    fn read(reader: &mut Reader<'_>, (): ()) -> Result<Self, DecodeError> {
        Ok(match reader.read::<[u16; 4]>()? {
            [year, 0, month, day] => Self { year, month, day, unused: None },
            [year, month, day, unused] => Self { year, month, day, unused: Some(unused) },
        })
    }
}

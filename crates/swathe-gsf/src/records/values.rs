//! The values that several records share, with their units and their marks for "none".

use swathe_model::{Pose, Position, Time, make};
use swathe_wire::{Be, group};

/// How a quantity is stored as an integer.
#[derive(Clone, Copy)]
pub(crate) struct Scaled {
    /// Steps of the integer in one unit of the model.
    steps: f64,
    /// What is stored where there is no value.
    null: i32,
}

impl Scaled {
    /// The value in the model's unit.
    #[inline]
    pub fn read<T: Into<i32>>(self, stored: Be<T>) -> Option<f64> {
        let stored = stored.0.into();
        (stored != self.null).then(|| f64::from(stored) / self.steps)
    }

    /// The nearest integer; the mark for "none" if there is no value, or if `T` cannot hold it.
    pub fn store<T: TryFrom<i64> + Default>(self, value: Option<f64>) -> Be<T> {
        let steps = value.filter(|value| value.is_finite()).map(|value| (value * self.steps).round() as i64);
        let stored = steps.and_then(|steps| T::try_from(steps).ok());
        Be(stored.or_else(|| T::try_from(self.null.into()).ok()).unwrap_or_default())
    }
}

/// The scale and the null value of each quantity.
pub(crate) mod units {
    use std::f64::consts::PI;

    use super::Scaled;

    const HUNDREDTHS_OF_A_DEGREE: f64 = 18_000.0 / PI;

    pub const BEARING: Scaled = Scaled { steps: HUNDREDTHS_OF_A_DEGREE, null: 36_100 };
    pub const TILT: Scaled = Scaled { steps: HUNDREDTHS_OF_A_DEGREE, null: 9900 };
    /// GSF has heave positive down, and the model up.
    pub const HEAVE: Scaled = Scaled { steps: -100.0, null: 9900 };
    pub const SPEED: Scaled = Scaled { steps: 100.0 / swathe_model::KNOT, null: 9900 };
    pub const CORRECTOR: Scaled = Scaled { steps: 100.0, null: 9999 };
    pub const HEIGHT: Scaled = Scaled { steps: 1000.0, null: 9_999_990 };
    pub const CENTIMETRES: Scaled = Scaled { steps: 100.0, null: i32::MIN };
    /// In degrees, not radians.
    pub const LONGITUDE: Scaled = Scaled { steps: 1e7, null: 1_810_000_000 };
    /// In degrees, not radians.
    pub const LATITUDE: Scaled = Scaled { steps: 1e7, null: 910_000_000 };
}

group! {
    /// An instant in UTC.
    pub struct Stamp {
        /// Seconds since 1970.
        seconds: Be<u32>,
        /// Nanoseconds past that second.
        nanoseconds: Be<u32>,
    }
}

impl Stamp {
    /// Some writers round up to a whole second without carrying it.
    pub(crate) fn is_valid(&self) -> bool {
        self.nanoseconds.0 <= 1_000_000_000
    }

    pub(crate) fn time(&self) -> Time {
        Time::from_unix(self.seconds.0.into(), self.nanoseconds.0.into())
    }

    /// The time, unless it was left at zero.
    pub(crate) fn stated(&self) -> Option<Time> {
        (self.seconds.0 != 0).then(|| self.time())
    }

    /// The nearest time that can be stored.
    pub(crate) fn of(time: Time) -> Self {
        let seconds = time.unix_seconds().clamp(0, u32::MAX.into()) as u32;
        Self { seconds: Be(seconds), nanoseconds: Be(time.nanosecond()) }
    }
}

group! {
    /// A geographic position.
    pub struct LonLat {
        /// East of Greenwich, 1e-7 degree; 181 degrees for none.
        longitude: Be<i32>,
        /// North of the equator, 1e-7 degree; 91 degrees for none.
        latitude: Be<i32>,
    }
}

impl LonLat {
    /// Whether it is on the globe, or says that there is no position.
    pub(crate) fn is_valid(&self) -> bool {
        self.latitude.0.unsigned_abs() <= units::LATITUDE.null.unsigned_abs()
            && self.longitude.0.unsigned_abs() <= units::LONGITUDE.null.unsigned_abs()
    }

    pub(crate) fn position(&self) -> Option<Position> {
        Position::from_degrees(units::LONGITUDE.read(self.longitude)?, units::LATITUDE.read(self.latitude)?)
    }

    pub(crate) fn of(position: Option<Position>) -> Self {
        let (longitude, latitude) = position.and_then(Position::degrees).unzip();
        let longitude = longitude.map(|east| (east + 180.0).rem_euclid(360.0) - 180.0);
        Self { longitude: units::LONGITUDE.store(longitude), latitude: units::LATITUDE.store(latitude) }
    }
}

group! {
    /// How the vessel lies.
    pub struct Tilt {
        /// Bow up, 0.01 degree; 99 degrees for none.
        pitch: Be<i16>,
        /// Port up, 0.01 degree; 99 degrees for none.
        roll: Be<i16>,
        /// Down, cm; 99 m for none.
        heave: Be<i16>,
    }
}

impl Tilt {
    /// A pose of nothing but this and `heading`.
    #[inline]
    pub(crate) fn pose(&self, heading: Be<u16>) -> Pose {
        make!(Pose {
            heading: units::BEARING.read(heading),
            pitch: units::TILT.read(self.pitch),
            roll: units::TILT.read(self.roll),
            heave: units::HEAVE.read(self.heave),
        })
    }

    pub(crate) fn of(pose: &Pose) -> Self {
        Self {
            pitch: units::TILT.store(pose.pitch),
            roll: units::TILT.store(pose.roll),
            heave: units::HEAVE.store(pose.heave),
        }
    }
}

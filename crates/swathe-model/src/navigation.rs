//! What the sensors around a sonar measure.

use crate::Time;

/// A place on the Earth.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Position {
    /// On WGS 84.
    Geographic {
        /// East of Greenwich, rad.
        longitude: f64,
        /// North of the equator, rad.
        latitude: f64,
    },
    /// On a map grid.
    Grid {
        /// Easting, in the unit of the grid.
        x: f64,
        /// Northing, in the unit of the grid.
        y: f64,
        /// The grid, where the file names it.
        epsg: Option<u32>,
    },
}

impl Position {
    /// From degrees; `None` for 0/0, which means no fix, and for what is off the globe.
    pub fn from_degrees(longitude: f64, latitude: f64) -> Option<Self> {
        Self::from_radians(longitude.to_radians(), latitude.to_radians())
    }

    /// As [`Self::from_degrees`], from radians.
    pub fn from_radians(longitude: f64, latitude: f64) -> Option<Self> {
        use std::f64::consts::{FRAC_PI_2, TAU};
        let valid =
            longitude.abs() <= TAU && latitude.abs() <= FRAC_PI_2 && (longitude, latitude) != (0.0, 0.0);
        valid.then_some(Self::Geographic { longitude, latitude })
    }

    /// From grid coordinates; `None` for 0/0 and for what no grid holds.
    pub fn from_grid(x: f64, y: f64, epsg: Option<u32>) -> Option<Self> {
        (x.abs() < 1e8 && y.abs() < 1e8 && (x, y) != (0.0, 0.0)).then_some(Self::Grid { x, y, epsg })
    }

    /// Longitude and latitude in degrees, unless this is on a grid.
    pub fn degrees(self) -> Option<(f64, f64)> {
        match self {
            Self::Geographic { longitude, latitude } => Some((longitude.to_degrees(), latitude.to_degrees())),
            Self::Grid { .. } => None,
        }
    }
}

/// The point that a measurement describes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Anchor {
    /// The sensor itself, on the vessel: its lever arm, mounting and latency are still to be applied, and
    /// layback for a towed sonar.
    #[default]
    Sensor,
    /// The vessel's reference point: the sensor's lever arm, mounting and latency have been applied.
    Reference,
    /// The towfish or vehicle that carries the sonar: no layback is to be applied.
    Sonar,
}

/// One of the streams of measurements in a file. Streams are never mixed: for each quantity, processing
/// takes the one of the lowest rank, then of the lowest device and port, or the one that the user names.
///
/// ```
/// use swathe_model::{Anchor, Origin};
///
/// let second_port = Origin::new("sensors", 30, Anchor::Sensor).from_device(101, 2);
/// assert_eq!(second_port.to_string(), "sensors:101.2");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Origin {
    /// Its place in the order of preference.
    pub rank: u8,
    /// One lower-case word by which a user can choose it. Streams that belong together share it.
    pub name: &'static str,
    /// The point that it describes.
    pub anchor: Anchor,
    /// The format's number for the device or subsystem that sent it; 0 where it has none.
    pub device: u32,
    /// The port, channel or enumerator that tells apart the sensors of one `device`.
    pub port: u16,
}

impl Origin {
    /// The rank of a stream that the file says the sonar itself used, so that the choice is in no doubt.
    pub const ACTIVE_RANK: u8 = 5;

    /// Names a stream. Ranks below 200 are preferred to the values in ping headers.
    pub const fn new(name: &'static str, rank: u8, anchor: Anchor) -> Self {
        Self { rank, name, anchor, device: 0, port: 0 }
    }

    /// The values that come with each ping, in its [`Pose`](crate::Pose).
    pub const fn ping_headers(anchor: Anchor) -> Self {
        Self::new("pings", if matches!(anchor, Anchor::Sonar) { 200 } else { 201 }, anchor)
    }

    /// The stream of this kind that one sensor sends.
    #[must_use]
    pub const fn from_device(self, device: u32, port: u16) -> Self {
        Self { device, port, ..self }
    }
}

/// Its full name, which chooses it alone: `name`, `name:device` or `name:device.port`.
impl std::fmt::Display for Origin {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match (self.device, self.port) {
            (0, 0) => f.write_str(self.name),
            (device, 0) => write!(f, "{}:{device}", self.name),
            (device, port) => write!(f, "{}:{device}.{port}", self.name),
        }
    }
}

impl Default for Origin {
    fn default() -> Self {
        Self::new("sensors", 100, Anchor::Sensor)
    }
}

/// The two times of a measurement whose sensor has a clock of its own. Processing compares them over a whole
/// file, to find a recorder whose clock is wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stamps {
    /// When it held, by the sensor's clock.
    pub measured: Time,
    /// When it arrived, by the clock of the pings.
    pub logged: Time,
}

/// A position at an instant.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fix {
    /// When it held.
    pub time: Time,
    /// Its stream.
    pub origin: Origin,
    /// Where.
    pub position: Position,
    /// Height above the ellipsoid, m.
    pub height: Option<f64>,
    /// Speed over the ground, m/s.
    pub speed: Option<f64>,
    /// Course over the ground, rad.
    pub course: Option<f64>,
    /// Horizontal standard deviation, m.
    pub accuracy: Option<f64>,
    /// Its time by two clocks, where the file has both.
    pub stamps: Option<Stamps>,
}

impl Fix {
    /// A fix with nothing but its position.
    pub fn new(time: Time, origin: Origin, position: Position) -> Self {
        Self { time, origin, position, height: None, speed: None, course: None, accuracy: None, stamps: None }
    }
}

/// Motion at an instant. The parts may come from different sensors, so each is a series of its own.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Attitude {
    /// When it held.
    pub time: Time,
    /// Its stream.
    pub origin: Origin,
    /// Port up, rad.
    pub roll: Option<f64>,
    /// Bow up, rad.
    pub pitch: Option<f64>,
    /// Up, m.
    pub heave: Option<f64>,
    /// Clockwise from true north, rad.
    pub heading: Option<f64>,
    /// Its time by two clocks, where the file has both.
    pub stamps: Option<Stamps>,
}

/// The positions that a towed sonar's ping can hold side by side. Each is a stream of its own.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct TowPositions {
    /// That of the ship's antenna.
    pub ship: Option<Position>,
    /// That of the towfish, as from acoustic tracking.
    pub towfish: Option<Position>,
    /// That of the towfish, as the recorder computed it from the layback.
    pub layback: Option<Position>,
    /// Some recorders put the ship's position in `towfish`, so the whole file must show whose it is.
    pub unverified: bool,
}

/// What a [`Reading`] measures.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Quantity {
    /// Depth of the towfish or vehicle below the surface, m.
    SensorDepth,
    /// Height of the sonar above the seabed, m.
    Altitude,
    /// Depth of the seabed below the surface, from an auxiliary sounder, m.
    WaterDepth,
    /// Height of the water above chart datum, m.
    Tide,
    /// Length of tow cable paid out, m.
    CableOut,
    /// Horizontal distance of the towfish behind the tow point, m.
    Layback,
    /// Speed of sound at the sonar, m/s.
    SoundSpeed,
    /// Temperature of the water, °C.
    Temperature,
    /// Salinity, PSU.
    Salinity,
    /// Pressure above that of the atmosphere, Pa.
    Pressure,
    /// Total magnetic field, nT.
    MagneticField,
    /// Height of the vessel's reference point above the ellipsoid with its heave taken out, m.
    MeanHeight,
}

/// One number from a sensor.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Reading {
    /// When it held.
    pub time: Time,
    /// Its stream.
    pub origin: Origin,
    /// What it measures.
    pub quantity: Quantity,
    /// Its value, in the quantity's unit.
    pub value: f64,
}

impl Reading {
    /// A reading.
    pub fn new(time: Time, origin: Origin, quantity: Quantity, value: f64) -> Self {
        Self { time, origin, quantity, value }
    }
}

//! Position and motion.

use swathe_wire::{Array, If, List, Repeat, Reserved, Text, When, codes, flags, group, record};

use super::PingKey;

codes! {
    /// What a pair of coordinates is.
    pub struct CoordinateKind(u8) {
        GEOGRAPHIC = 0 "latitude and longitude",
        GRID = 1 "northing and easting",
    }
}

codes! {
    /// Whether a position was measured.
    pub struct PositionQuality(u8) {
        MEASURED = 0 "measured",
        DEAD_RECKONED = 1 "dead reckoning",
    }
}

codes! {
    /// How a position was found.
    pub struct PositionMethod(u8) {
        GPS = 0 "GPS",
        DGPS = 1 "DGPS",
        INERTIAL_FROM_GPS = 2 "inertial, started from GPS",
        INERTIAL_FROM_DGPS = 3 "inertial, started from DGPS",
        INERTIAL_FROM_CORRELATION = 4 "inertial, started from bottom correlation",
        INERTIAL_FROM_OBJECT = 5 "inertial, started from a bottom object",
        INERTIAL_FROM_INERTIAL = 6 "inertial, started from inertial",
        INERTIAL_FROM_OPTIONAL = 7 "inertial, started from optional data",
        INERTIAL_TO_GPS = 8 "inertial, ended by GPS",
        INERTIAL_TO_DGPS = 9 "inertial, ended by DGPS",
        INERTIAL_TO_CORRELATION = 10 "inertial, ended by bottom correlation",
        INERTIAL_TO_OBJECT = 11 "inertial, ended by a bottom object",
        INERTIAL_TO_INERTIAL = 12 "inertial, ended by inertial",
        INERTIAL_TO_OPTIONAL = 13 "inertial, ended by optional data",
        USER_DEFINED = 14 "user defined",
        RTK_FIXED = 15 "RTK fixed",
        RTK_FLOAT = 16 "RTK float",
    }
}

group! {
    /// A place, on the ellipsoid or on a grid.
    pub struct Location {
        /// Datum; 0 is WGS 84.
        datum: u32,
        /// How long before its time stamp it held, s.
        latency: f32,
        /// Latitude in radians or northing in metres.
        north: f64,
        /// Longitude in radians or easting in metres.
        east: f64,
        /// Height above the datum, m.
        height: f64,
        /// What the coordinates are.
        coordinates: CoordinateKind,
        /// UTM zone of grid coordinates.
        utm_zone: u8,
    }
}

record! {
    /// A fix: of the antenna from a sonar, of the reference point from PDS.
    pub struct Position<'a> {
        /// Where.
        location: Location,
        /// Whether it was measured.
        quality: PositionQuality,
        /// How it was found.
        method: Option<PositionMethod>,
        /// Number of satellites.
        satellites: Option<u8>,
    }
}

flags! {
    /// The fields that each sample of a custom attitude record has.
    pub struct AttitudeFields(u8) {
        PITCH = 0x01 "pitch",
        ROLL = 0x02 "roll",
        HEADING = 0x04 "heading",
        HEAVE = 0x08 "heave",
        PITCH_RATE = 0x10 "pitch rate",
        ROLL_RATE = 0x20 "roll rate",
        HEADING_RATE = 0x40 "heading rate",
        HEAVE_RATE = 0x80 "heave rate",
    }
}

group! {
    /// One sample of a custom attitude record.
    pub struct CustomAttitudeSample(fields: AttitudeFields) {
        /// Pitch, rad.
        pitch: Option<f32> = If(fields.has(AttitudeFields::PITCH)),
        /// Roll, rad.
        roll: Option<f32> = If(fields.has(AttitudeFields::ROLL)),
        /// Heading, rad.
        heading: Option<f32> = If(fields.has(AttitudeFields::HEADING)),
        /// Heave, m.
        heave: Option<f32> = If(fields.has(AttitudeFields::HEAVE)),
        /// Rate of pitch, rad/s.
        pitch_rate: Option<f32> = If(fields.has(AttitudeFields::PITCH_RATE)),
        /// Rate of roll, rad/s.
        roll_rate: Option<f32> = If(fields.has(AttitudeFields::ROLL_RATE)),
        /// Rate of turn, rad/s.
        heading_rate: Option<f32> = If(fields.has(AttitudeFields::HEADING_RATE)),
        /// Rate of heave, m/s.
        heave_rate: Option<f32> = If(fields.has(AttitudeFields::HEAVE_RATE)),
    }
}

record! {
    /// Evenly spaced samples of any choice of attitude, heading, heave and their rates.
    pub struct CustomAttitude<'a> {
        /// The fields of each sample.
        fields: AttitudeFields,
        reserved: Reserved<1>,
        /// Number of samples.
        count: u16,
        /// Samples a second.
        rate: f32,
        /// The samples.
        samples: Vec<CustomAttitudeSample> = Repeat(if fields.0 == 0 { 0 } else { count }, fields),
    }
}

flags! {
    /// The fields that each sample of motion over ground has.
    pub struct GroundMotionFields(u8) {
        VELOCITY = 0x01 "velocity",
        ACCELERATION = 0x02 "acceleration",
    }
}

group! {
    /// One sample of motion over ground.
    pub struct GroundMotionSample(fields: GroundMotionFields) {
        /// Along X, Y and Z, m/s.
        velocity: Option<[f32; 3]> = If(fields.has(GroundMotionFields::VELOCITY)),
        /// Along X, Y and Z, m/s².
        acceleration: Option<[f32; 3]> = If(fields.has(GroundMotionFields::ACCELERATION)),
    }
}

record! {
    /// Evenly spaced samples of velocity and acceleration.
    pub struct MotionOverGround<'a> {
        /// The fields of each sample.
        fields: GroundMotionFields,
        reserved: Reserved<1>,
        /// Number of samples.
        count: u16,
        /// Samples a second.
        rate: f32,
        /// The samples.
        samples: Vec<GroundMotionSample> = Repeat(if fields.0 & 3 == 0 { 0 } else { count }, fields),
    }
}

record! {
    /// One sample of the motion sensor.
    pub struct RollPitchHeave<'a> {
        /// Roll, rad.
        roll: f32,
        /// Pitch, rad.
        pitch: f32,
        /// Heave, m.
        heave: f32,
    }
}

record! {
    /// One sample of the heading sensor.
    pub struct Heading<'a> {
        /// Heading, rad.
        heading: f32,
    }
}

group! {
    /// A point of a planned line.
    pub struct Waypoint {
        /// Latitude in radians or northing in metres.
        north: f64,
        /// Longitude in radians or easting in metres.
        east: f64,
    }
}

record! {
    /// The planned line or route.
    pub struct SurveyLine<'a> {
        /// Number of waypoints.
        count: u16,
        /// 0 for latitude and longitude, 1 for grid coordinates.
        coordinates: u16,
        /// Radius of the turns, m; 0 for corners.
        turn_radius: f32,
        /// Name of the line.
        name: Text<64>,
        /// The waypoints.
        waypoints: List<'a, Waypoint> = count,
    }
}

codes! {
    /// The surface that a height counts from.
    pub struct VerticalReference(u8) {
        ELLIPSOID = 1 "ellipsoid",
        GEOID = 2 "geoid",
        CHART_DATUM = 3 "chart datum",
    }
}

record! {
    /// A fix of the vessel's reference point, from the recording software.
    pub struct Navigation<'a> {
        /// What the height counts from.
        vertical_reference: VerticalReference,
        /// Latitude, rad.
        latitude: f64,
        /// Longitude, rad.
        longitude: f64,
        /// Accuracy of the position, m.
        horizontal_accuracy: f32,
        /// Height, m.
        height: f32,
        /// Accuracy of the height, m.
        height_accuracy: f32,
        /// Speed over the ground, m/s.
        speed: f32,
        /// Course over the ground, rad.
        course: f32,
        /// Heading, rad.
        heading: f32,
    }
}

group! {
    /// One sample of the vessel's motion.
    pub struct AttitudeSample {
        /// Time past that of the record, ms.
        delay: u16,
        /// Roll, rad.
        roll: f32,
        /// Pitch, rad.
        pitch: f32,
        /// Heave, m.
        heave: f32,
        /// Heading, rad.
        heading: f32,
    }
}

record! {
    /// Motion of the vessel's reference point, from the recording software.
    pub struct Attitude<'a> {
        /// Number of samples.
        count: u8,
        /// The samples.
        samples: List<'a, AttitudeSample> = count,
    }
}

record! {
    /// The angles of an external pan and tilt unit.
    pub struct PanTiltRoll<'a> {
        /// Pan, rad.
        pan: f32,
        /// Tilt, rad.
        tilt: f32,
        /// Roll, rad.
        roll: f32,
        /// Error number of the pan servo.
        pan_error: u32,
        /// Error number of the tilt servo.
        tilt_error: u32,
        /// Error number of the roll servo.
        roll_error: u32,
    }
}

flags! {
    /// The motions that the sonar stabilised for, each of which has its field in the record.
    pub struct Stabilised(u16) {
        PITCH = 0x01 "pitch",
        ROLL = 0x02 "roll",
        HEADING = 0x04 "heading",
        HEAVE = 0x08 "heave",
    }
}

flags! {
    /// What was wrong with the motion during a ping.
    pub struct MotionErrors(u32) {
        PHINS_INVALID = 0x01 "PHINS reference is invalid",
        ROLL_OVER_15 = 0x10 "roll over 15 degrees",
        ROLL_OVER_35 = 0x20 "roll over 35 degrees",
        FAST_ROLL = 0x40 "roll faster than 10 degrees a second",
        NO_MOTION = 0x80 "no motion data received",
    }
}

record! {
    /// The motion that the sonar stabilised a ping for.
    pub struct PingMotion<'a> {
        /// The ping.
        ping: PingKey,
        /// Number of samples in each series.
        count: u32,
        /// Which of the motions follow.
        fields: Stabilised,
        /// Faults.
        errors: MotionErrors,
        /// Samples a second.
        sample_rate: f32,
        /// Pitch at the transmission, rad.
        pitch: Option<f32> = If(fields.has(Stabilised::PITCH)),
        /// Roll, rad.
        roll: Option<Array<'a, f32>> = When(fields.has(Stabilised::ROLL), count),
        /// Heading, rad.
        heading: Option<Array<'a, f32>> = When(fields.has(Stabilised::HEADING), count),
        /// Heave, m.
        heave: Option<Array<'a, f32>> = When(fields.has(Stabilised::HEAVE), count),
    }
}

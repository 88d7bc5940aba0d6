//! The messages of the interferometric sonars.

use swathe_model::Time;
use swathe_wire::{List, Reserved, codes, flags, group, record};

use super::WaterValid;

group! {
    /// The time of a bathymetry message.
    pub struct FineStamp {
        /// Seconds since 1970.
        seconds: u32,
        /// Nanoseconds.
        nanoseconds: u32,
    }
}

impl FineStamp {
    pub(crate) fn time(&self) -> Time {
        Time::from_unix(self.seconds.into(), self.nanoseconds.into())
    }

    pub(crate) fn of(time: Time) -> Self {
        Self { seconds: time.unix_seconds() as u32, nanoseconds: time.nanosecond() }
    }
}

flags! {
    /// Why the sonar set a sounding aside.
    pub struct Rejected(u8) {
        OUTLIER = 0x01 "outlier",
        WATER_COLUMN = 0x02 "in the water column",
        AMPLITUDE = 0x04 "amplitude",
        QUALITY = 0x08 "quality",
        NOISE = 0x10 "signal to noise",
        EMPTY = 0x20 "empty bin",
    }
}

group! {
    /// One echo.
    pub struct Sounding {
        /// Two-way time past the first sample, in counts.
        delay: u16,
        /// From the nadir, positive outward, in counts.
        angle: i16,
        /// In steps of 0.5 dB.
        amplitude: u8,
        /// Two standard deviations of the angle, in steps of 0.02 degrees.
        angle_uncertainty: u8,
        /// Why it was set aside.
        rejected: Rejected,
        /// Signal to noise in dB in the low five bits, and a class of quality in the high three.
        quality: u8,
    }
}

codes! {
    /// How echoes were gathered.
    pub struct Binning(u8) {
        NONE = 0 "none",
        DISTANCE = 1 "equal distances",
        ANGLE = 2 "equal angles",
    }
}

record! {
    /// The soundings of one side in one ping, not corrected for motion.
    pub struct Soundings<'a> {
        /// When the ping was sent.
        stamp: FineStamp,
        /// Ping number.
        ping: u32,
        /// Number of soundings.
        count: u16,
        /// 0 port, 1 starboard.
        side: u8,
        /// The method that found them.
        algorithm: u8,
        /// Pulses in the water at once.
        pulses: u8,
        /// Which of them this is.
        pulse_phase: u8,
        /// Length of the pulse, µs.
        pulse_length: u16,
        /// Transmit level, from 0 to 1.
        transmit_level: f32,
        /// Where the sweep starts, Hz.
        start_frequency: f32,
        /// Where it ends, Hz.
        end_frequency: f32,
        /// The frequency that was mixed down to zero, Hz.
        mixer_frequency: f32,
        /// Samples a second.
        sample_rate: f32,
        /// Two-way time of the first sample, ns.
        first_sample: u32,
        /// Two standard deviations of a time, s.
        delay_uncertainty: f32,
        /// One count of delay, s.
        delay_scale: f32,
        /// Its accuracy, percent.
        delay_scale_accuracy: f32,
        /// One count of angle.
        angle_scale: f32,
        reserved: Reserved<4>,
        /// Two-way time of the first echo from the seabed, ns.
        first_return: u32,
        /// The layout of a sounding, which is known from 4 on.
        revision: u8,
        /// How echoes were gathered.
        binning: Binning,
        /// Time-varied gain, dB in 100 m.
        gain: u8,
        spare: Reserved<1>,
        /// Reach to one side, m or degrees.
        span: f32,
        /// Size of a bin, m or degrees.
        bin_size: f32,
        /// The soundings. Those of an earlier revision stay in the tail.
        soundings: List<'a, Sounding> = if revision >= Soundings::FIRST_REVISION { count } else { 0 },
    }
}

impl Soundings<'_> {
    /// The first revision whose soundings can be read.
    pub(crate) const FIRST_REVISION: u8 = 4;
}

flags! {
    /// Which fields of [`BathymetryAttitude`] hold a measurement.
    pub struct AttitudeValid(u32) {
        HEADING = 0x01 "heading",
        HEAVE = 0x02 "heave",
        PITCH = 0x04 "pitch",
        ROLL = 0x08 "roll",
        YAW = 0x10 "yaw",
    }
}

record! {
    /// The motion and heading in one sentence from a sensor.
    pub struct BathymetryAttitude<'a> {
        /// When it held.
        stamp: FineStamp,
        /// Which fields hold a measurement.
        valid: AttitudeValid,
        /// Heading.
        heading: f32,
        /// Down, m.
        heave: f32,
        /// Pitch.
        pitch: f32,
        /// Roll.
        roll: f32,
        /// Turned to starboard.
        yaw: f32,
    }
}

record! {
    /// The water at the sonar, with the speed of sound that goes with its soundings.
    pub struct BathymetryPressure<'a> {
        /// When it held.
        stamp: FineStamp,
        /// Which fields hold a measurement.
        valid: WaterValid,
        /// Absolute, psi.
        pressure: f32,
        /// °C.
        temperature: f32,
        /// Parts per million.
        salinity: f32,
        /// In a unit that is not stated.
        conductivity: f32,
        /// m/s.
        sound_speed: f32,
        /// Below the surface, m.
        depth: f32,
    }
}

flags! {
    /// Which fields of [`BathymetryAltitude`] hold a measurement.
    pub struct AltitudeValid(u32) {
        ALTITUDE = 0x01 "altitude",
        SPEED = 0x02 "speed",
        HEADING = 0x04 "heading",
    }
}

record! {
    /// The sonar's height above the seabed.
    pub struct BathymetryAltitude<'a> {
        /// When it held.
        stamp: FineStamp,
        /// Which fields hold a measurement.
        valid: AltitudeValid,
        /// m.
        altitude: f32,
        /// kn.
        speed: f32,
        /// Heading.
        heading: f32,
    }
}

flags! {
    /// Which fields of [`BathymetryPosition`] hold a measurement.
    pub struct PositionValid(u16) {
        ZONE = 0x01 "zone",
        GRID = 0x06 "easting and northing",
        GEOGRAPHIC = 0x18 "latitude and longitude",
        SPEED = 0x20 "speed",
        HEADING = 0x40 "heading",
        HEIGHT = 0x80 "height",
    }
}

record! {
    /// The position of the antenna.
    pub struct BathymetryPosition<'a> {
        /// When it held.
        stamp: FineStamp,
        /// Which fields hold a measurement.
        valid: PositionValid,
        /// UTM zone, without its hemisphere.
        zone: u16,
        /// m.
        easting: f64,
        /// m.
        northing: f64,
        /// North.
        latitude: f64,
        /// East.
        longitude: f64,
        /// kn.
        speed: f32,
        /// Heading.
        heading: f32,
        /// Above the ellipsoid, m.
        height: f32,
    }
}

flags! {
    /// Which fields of [`GnssStatus`] hold a measurement.
    pub struct GnssValid(u16) {
        GGA = 0x01 "GGA quality",
        GGK = 0x02 "GGK quality",
        SATELLITES = 0x04 "satellites",
        DILUTION = 0x08 "dilution",
    }
}

record! {
    /// The quality of satellite positions.
    pub struct GnssStatus<'a> {
        /// When it held.
        stamp: FineStamp,
        /// Which fields hold a measurement.
        valid: GnssValid,
        /// Version of this message.
        version: u8,
        /// The quality in the GGA sentence.
        gga_quality: u8,
        /// The quality in the GGK sentence.
        ggk_quality: u8,
        /// Satellites in use.
        satellites: u8,
        reserved: Reserved<2>,
        /// Dilution of precision.
        dilution: f32,
        spare: Reserved<44>,
    }
}

flags! {
    /// Switches of the bathymetry processor.
    pub struct ProcessingOptions(u16) {
        HEAVE_INVERTED = 0x01 "heave inverted",
        NMEA_TIME_IGNORED = 0x08 "NMEA time ignored",
        MANUAL_ALTITUDE = 0x10 "manual altitude",
        AUTOMATIC_AMPLITUDE = 0x20 "automatic amplitude threshold",
    }
}

record! {
    /// How the bathymetry processor was set. Pairs are port, then starboard.
    pub struct BathymetryParameters<'a> {
        /// 0 off, 1 the original method, 2 the fast one.
        algorithm: u16,
        /// Its switches.
        options: ProcessingOptions,
        /// Tilt of the arrays.
        mounting_angle: [f32; 2],
        /// Longest range, m.
        max_range: f32,
        /// Shortest range, m.
        min_range: f32,
        /// Greatest altitude, m.
        max_altitude: f32,
        /// Least altitude, m.
        min_altitude: f32,
        /// The altitude that the operator entered, m.
        manual_altitude: f32,
        /// Elements in the arrays.
        elements: [u8; 2],
        /// Which way round the arrays are mounted.
        mounting_direction: [u8; 2],
        /// The arrays from the centre line, m.
        horizontal_offset: [f32; 2],
        /// Sensitivity of the automatic amplitude threshold.
        amplitude_sensitivity: f32,
        /// Suppression of multiple paths: 1, 3 or 5.
        multipath: u32,
        /// The range over which covariance is estimated, m.
        covariance_region: f32,
        /// Least amplitude.
        amplitude_threshold: u32,
        /// Least quality, from 0 to 1.
        min_quality: f32,
        /// Widest angle.
        max_angle: f32,
        /// Decimation.
        decimation: u32,
        /// Altitude is from: 0 port, 1 starboard, 3 their sum, 4 their product, 5 the lesser.
        altitude_source: u8,
        /// Time-varied gain, dB.
        gain: u8,
        /// Its limit, dB.
        max_gain: u8,
        /// Least signal to noise, dB.
        noise_threshold: u8,
    }
}

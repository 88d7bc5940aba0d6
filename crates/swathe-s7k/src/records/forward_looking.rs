//! Forward-looking sonars, scanning heads, and what an operator marks.

use swathe_wire::{Array, List, Reserved, Strided, Text, codes, flags, group, record};

use super::{PingKey, samples::cells};
use crate::frame::Timestamp;

codes! {
    /// The window that vernier data are smoothed with.
    pub struct SmoothingWindow(u16) {
        RECTANGULAR = 0 "rectangular",
        HAMMING = 2 "Hamming",
        NONE = 99 "none",
    }
}

record! {
    /// The elevation of every sample of a forward-looking sonar. Each array runs range by range.
    pub struct RawVernier<'a> {
        /// The ping.
        ping: PingKey,
        /// The array that the others are compared with.
        reference_array: u8,
        /// The second array of each of the two pairs.
        paired_arrays: [u8; 2],
        /// One sample in this many is kept.
        decimation: u8,
        /// Number of beams.
        beams: u16,
        /// Samples in a beam before decimation.
        source_samples: u32,
        /// Samples in a beam here.
        count: u32,
        /// The first sample.
        first_sample: u32,
        reserved_1: Reserved<8>,
        /// The smoothing window.
        window: SmoothingWindow,
        /// Its length in samples.
        window_length: u16,
        reserved_2: Reserved<8>,
        /// The least amplitude that counts as good.
        threshold: f32,
        /// The quality factor that is stored as 0.
        min_quality: f32,
        /// The quality factor that is stored as 65535.
        max_quality: f32,
        /// Least elevation, rad.
        min_angle: f32,
        /// Greatest elevation, rad.
        max_angle: f32,
        /// Span of the elevations, rad.
        coverage: f32,
        reserved_3: Reserved<16>,
        /// Elevations, in 65536ths of their span.
        angle: Array<'a, i16> = cells(count, beams),
        /// Amplitudes.
        amplitude: Array<'a, u16> = angle.len(),
        /// Coherences.
        coherence: Array<'a, u16> = angle.len(),
        /// Cross powers.
        cross_power: Array<'a, u16> = angle.len(),
        /// Quality factors; an elevation's standard deviation is ten to the minus its factor.
        quality: Array<'a, u16> = angle.len(),
        /// Kept for later use.
        spare: Array<'a, u16> = angle.len(),
    }
}

group! {
    /// One echo of a forward-looking sonar.
    pub struct VernierSounding {
        /// Horizontal angle, rad.
        bearing: f32,
        /// Two-way travel time, in samples.
        sample: u32,
        /// Vertical angle, rad.
        elevation: f32,
        reserved: Option<Reserved<4>>,
    }
}

record! {
    /// The echoes that a forward-looking sonar's vernier filter kept.
    pub struct FilteredVernier<'a> {
        /// The ping.
        ping: PingKey,
        /// Number of soundings.
        count: u16,
        /// Least elevation, rad.
        min_angle: f32,
        /// Greatest elevation, rad.
        max_angle: f32,
        /// Bytes in a sounding.
        stride: u16,
        /// The soundings.
        soundings: List<'a, VernierSounding> = Strided(count, stride),
    }
}

group! {
    /// A point of a pipe's cross-section, in the sonar's frame.
    pub struct PipePoint {
        /// To starboard, m.
        x: f32,
        /// Along the track, in pings.
        y: f32,
        /// Up, m.
        z: f32,
        /// Its angle, rad.
        angle: f32,
        /// Its two-way travel time, in samples.
        sample: f32,
    }
}

record! {
    /// A tracked pipe in five points: seabed, trench, top, trench and seabed, from left to right.
    pub struct PipeEnvironment<'a> {
        /// Number of the pipe.
        pipe: u32,
        /// Time of the ping.
        time: Timestamp,
        /// Ping number.
        ping_number: u32,
        /// Place in a multi-ping sequence.
        sequence: u32,
        /// Diameter of the pipe, m.
        diameter: f32,
        /// Speed of sound, m/s.
        sound_velocity: f32,
        /// Samples a second.
        sample_rate: f32,
        /// 0 while the pipe is still being followed.
        finished: u8,
        /// Number of points.
        count: u32,
        /// Bytes in each.
        stride: u32,
        reserved: Reserved<40>,
        /// The points.
        points: List<'a, PipePoint> = Strided(count, stride),
    }
}

codes! {
    /// What was done to a contact.
    pub struct ContactChange(u32) {
        CREATED = 0 "created",
        MODIFIED = 1 "modified",
        DELETED = 2 "deleted",
    }
}

flags! {
    /// The fields of a contact that are filled in.
    pub struct ContactFields(u32) {
        POSITION = 0x01 "position",
        AZIMUTH = 0x02 "azimuth",
        LENGTH = 0x04 "length",
        WIDTH = 0x08 "width",
    }
}

record! {
    /// A target that the operator marked, changed or removed.
    pub struct Contact<'a> {
        /// Its number.
        id: u32,
        /// Ping number.
        ping_number: u32,
        /// When the operator acted.
        time: Timestamp,
        /// The operator's name.
        operator: Text<128>,
        /// What was done.
        change: ContactChange,
        /// Range from the sonar, m.
        range: f32,
        /// Bearing from the sonar's axis, rad.
        bearing: f32,
        /// The fields that are filled in.
        valid: ContactFields,
        /// Latitude, rad.
        latitude: f64,
        /// Longitude, rad.
        longitude: f64,
        /// The direction that it lies in, rad.
        azimuth: f32,
        /// Length, m.
        length: f32,
        /// Width, m.
        width: f32,
        /// Its class.
        classification: Text<128>,
        /// Its description.
        description: Text<128>,
    }
}

record! {
    /// How a BlueView head sits on its pan and tilt unit.
    pub struct PanTiltConfiguration<'a> {
        /// Version of this record.
        version: u16,
        /// Serial number of the sonar.
        sonar_id: u64,
        /// Which of its heads.
        head: u16,
        /// Maker of the unit.
        manufacturer: Text<80>,
        /// Its model.
        model: Text<80>,
        /// From the tilt axis up to the sonar's axis, m.
        tilt_elbow: f32,
        /// From the pan axis forward to the acoustic centre, m.
        pan_arm: f32,
        /// From the base up to the tilt axis, m.
        tilt_axis: f32,
        /// Roll of the head about its own axis, degrees.
        head_roll: f32,
        /// The pan motor's reading at its calibration position, degrees.
        pan_calibration: f32,
        /// The tilt motor's reading at its calibration position, degrees.
        tilt_calibration: f32,
        /// 1 during a scan.
        scanning: u8,
        /// The pan motor's readings at the start and the end of the scan, degrees.
        pan_limits: [f32; 2],
        /// The tilt motor's first and last readings of the scan, degrees.
        tilt_limits: [f32; 2],
    }
}

record! {
    /// Where a BlueView head pointed at one ping.
    pub struct PanTiltPosition<'a> {
        /// Version of this record.
        version: u16,
        /// Serial number of the sonar.
        sonar_id: u64,
        /// Which of its heads.
        head: u16,
        /// Ping number.
        ping_number: u32,
        /// Turn about the base's Z axis, anticlockwise from above, degrees.
        pan: f32,
        /// Turn about its X axis, positive up, degrees.
        tilt: f32,
        reserved: Option<Reserved<4>>,
    }
}

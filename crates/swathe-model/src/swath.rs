//! The bottom detections of a multibeam, interferometric or single-beam sonar.

use crate::Ping;

/// What has already been done to the detections of a swath.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Geometry {
    /// Travel times, with angles relative to the arrays.
    #[default]
    Beams,
    /// As `Beams`, but the vessel's roll has been taken out of the receive angles.
    RollCompensated,
    /// Offsets from the sonar along its own axes: mounting and attitude are still to be applied.
    SonarFrame,
    /// Level offsets from the sonar, along and across its heading.
    Levelled,
    /// Finished soundings: level offsets from the position and heading in the ping's pose, and depths to
    /// which nothing is to be added.
    Corrected,
}

/// One echo from the seabed.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Detection {
    /// The file's own beam number.
    pub beam: u32,
    /// Two-way travel time, s.
    pub travel_time: f32,
    /// Receive angle, positive to starboard, rad.
    pub across: f32,
    /// Transmit angle, positive forward, rad.
    pub along: f32,
    /// Forward, starboard and down, m, where the swath's [`Geometry`] is one of offsets.
    pub offset: [f32; 3],
    /// Strength of the echo, dB on the sonar's own scale.
    pub intensity: Option<f32>,
    /// The sonar's standard deviation of the range, as a fraction of it.
    pub uncertainty: Option<f32>,
    /// The file's own quality word.
    pub quality: u32,
    /// Its rank among several detections in one beam; 0 is the sonar's first choice.
    pub priority: u8,
    /// The sonar's quality checks failed.
    pub rejected: bool,
}

/// The detections of one ping. A beam that detected nothing is left out.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Swath {
    /// The ping.
    pub ping: Ping,
    /// How to read the detections.
    pub geometry: Geometry,
    /// The transmitter forward of, to starboard of and below the receiver, m, where the sonar states that.
    /// Positions of the sonar then refer to the point level with the receiver and abreast of the transmitter.
    pub transmitter_offset: Option<[f64; 3]>,
    /// The detections; none if soundings were not asked for.
    pub detections: Vec<Detection>,
}

//! The bottom detections of a multibeam, interferometric or single-beam sonar.

use std::sync::Arc;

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
    /// which nothing is to be added, unless they are [`Swath::below_water_line`].
    Corrected,
}

/// What a person decided about a sounding, in a file that has been through an editor.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Edit {
    /// Nothing.
    #[default]
    None,
    /// It is false. It is then also [`Detection::rejected`].
    Rejected,
    /// It is true, and a surface must honour it.
    Designated,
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
    /// Its place in [`Swath::sectors`].
    pub sector: u8,
    /// What a person decided about it.
    pub edit: Edit,
}

/// The uncertainty that a file states for a finished sounding.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct StatedUncertainty {
    /// Of its depth at 95%, m.
    pub vertical: Option<f32>,
    /// Of its position at 95%, m.
    pub horizontal: Option<f32>,
}

/// The datum to which finished soundings have been reduced.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct VerticalDatum {
    /// Its name, such as `MLLW`.
    pub name: Option<Arc<str>>,
    /// How far the water surface was taken to be above it, m.
    pub water_level: f64,
}

/// One of the pulses of a ping. Its tilt is the [`Detection::along`] of its detections.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Sector {
    /// How long after the ping's time it was sent, s. The travel times of its echoes count from then.
    pub delay: f64,
    /// Where it was sent from: forward of, to starboard of and below the transmitter's mount, along the
    /// transmitter's own axes, m.
    pub offset: [f64; 3],
}

/// Says that the detections of a raw swath also hold the soundings that the sonar or its recorder made of them.
/// Those are in [`Detection::offset`], as they would be for [`Geometry::Corrected`], and are zero where there is none.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Solution {
    /// How far the water surface is above what their depths are measured from, m; `None` if that is not known.
    pub water_level: Option<f64>,
}

/// The detections of one ping. A beam that detected nothing is left out.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Swath {
    /// The ping.
    pub ping: Ping,
    /// How to read the detections.
    pub geometry: Geometry,
    /// The file's own soundings are there to be compared with.
    pub solution: Option<Solution>,
    /// The transmitter forward of, to starboard of and below the receiver, m, where the sonar states that.
    /// Positions of the sonar then refer to the point level with the receiver and abreast of the transmitter.
    pub transmitter_offset: Option<[f64; 3]>,
    /// The transmit sectors. With none, all was sent from the transmitter's mount at the ping's time.
    pub sectors: Vec<Sector>,
    /// The centre of the receive array from the receiver's mount, along the receiver's own axes, m.
    pub receiver_offset: [f64; 3],
    /// Where the sonar was on the axes of the offsets of [`Geometry::Corrected`], m; zero if that is not known.
    pub sonar_offset: [f64; 3],
    /// The depths of [`Geometry::Corrected`] are below the water line, so a tide is still to be applied.
    pub below_water_line: bool,
    /// What the depths of [`Geometry::Corrected`] are below instead, where the file says how they were reduced.
    pub datum: Option<VerticalDatum>,
    /// The detections; none if soundings were not asked for.
    pub detections: Vec<Detection>,
    /// One for each of the detections, if the file states them.
    pub uncertainties: Vec<StatedUncertainty>,
}

impl Swath {
    /// Whether its depths are finished, in a way that no level of the water can be applied to.
    pub fn is_on_datum(&self) -> bool {
        self.geometry == Geometry::Corrected && !self.below_water_line && self.datum.is_none()
    }

    /// Whether any of its sectors was sent at another time than the ping's.
    pub fn has_delays(&self) -> bool {
        self.sectors.iter().any(|sector| sector.delay != 0.0)
    }
}

//! Echo strength against time in each beam of a multibeam: snippets and water column.

use std::ops::Range;

use crate::{Ping, Scale};

/// Where one beam's samples are.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct BeamSpan {
    /// The file's own beam number, as in the ping's detections.
    pub beam: u32,
    /// Receive angle relative to the array unless [`BeamSeries::stabilised`], positive to starboard, rad.
    pub across: Option<f32>,
    /// The tilt of its transmit sector against the array, positive forward, if the file states it here, rad.
    pub along: Option<f32>,
    /// How many intervals after the transmission its first sample was taken.
    pub first: u32,
    /// The same for the bottom detection.
    pub detection: Option<u32>,
    /// Its part of [`BeamSeries::samples`].
    pub samples: Range<usize>,
}

/// Samples for each beam of one ping.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct BeamSeries {
    /// The ping.
    pub ping: Ping,
    /// Two-way time from one sample to the next, s.
    pub interval: f64,
    /// The scale of the samples.
    pub scale: Scale,
    /// The sonar has already removed its settings and the losses on the way.
    pub calibrated: bool,
    /// The sonar held its beams steady against roll, and this roll was added to their angles to refer them to the
    /// array, rad. It is the last that the file had given, so processing replaces it by the roll at their time.
    pub assumed_roll: Option<f32>,
    /// The beams are steered against the vessel's roll, so their angles are from the vertical. They are then
    /// not the beams of the ping's detections, and their numbers are their own.
    pub stabilised: bool,
    /// The beams; none if their samples were not asked for.
    pub beams: Vec<BeamSpan>,
    /// The samples of all beams.
    pub samples: Vec<f32>,
}

impl BeamSeries {
    /// The angle of one of its beams from the array, with the roll of the ping's pose in place of an assumed one.
    pub fn angle_of(&self, beam: &BeamSpan) -> Option<f32> {
        let rolls = self.ping.pose.roll.zip(self.assumed_roll);
        Some(beam.across? + rolls.map_or(0.0, |(roll, assumed)| roll as f32 - assumed))
    }

    /// The samples of one of its beams.
    pub fn samples_of(&self, beam: &BeamSpan) -> &[f32] {
        self.samples.get(beam.samples.clone()).unwrap_or_default()
    }
}

//! What a user can ask of a simulation, and the survey that stands for it.

use std::fmt;

use serde::{Deserialize, Serialize};
use swathe_model::make;
use swathe_sim::{Motion, Multibeam, Platform, Profiler, Seabed, Survey, Tide, mount};

use crate::options::require;
use crate::{ByteSize, Error, Result};

/// A kind of data that can be simulated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum SimulatedData {
    /// Multibeam soundings
    Soundings,
    /// Soundings with the echo around each
    Snippets,
    /// Soundings with the echo along each whole beam
    WaterColumn,
    /// Side-scan at 400 kHz
    SideScan,
    /// Side-scan at 100 and 400 kHz
    DualSideScan,
    /// Sub-bottom profiles
    SubBottom,
    /// Single-beam echograms
    Echograms,
    /// Magnetometer readings
    Magnetometer,
    /// Marks at the start of each line and at the targets
    Marks,
}

impl fmt::Display for SimulatedData {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

/// The options of [`simulate`](crate::simulate). The fields have the names and units of the program's flags.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "clap", derive(clap::Args), command(about = None, long_about = None))]
#[serde(default)]
#[non_exhaustive]
pub struct SimulateOptions {
    /// What to record, separated by commas; soundings for s7k and tdy and side-scan for the others if not given
    #[cfg_attr(feature = "clap", arg(long, value_name = "KINDS", value_enum, value_delimiter = ','))]
    pub data: Vec<SimulatedData>,
    /// Chooses the seabed, the motion and the noise; 1 if not given
    #[cfg_attr(feature = "clap", arg(long, value_name = "N"))]
    pub seed: Option<u64>,
    /// Replace outputs that exist
    #[cfg_attr(feature = "clap", arg(long))]
    pub overwrite: bool,

    /// How many lines, each in a file of its own; if not given 2, or with --size as many as cover a square
    #[cfg_attr(feature = "clap", arg(long, value_name = "N", help_heading = "Survey"))]
    pub lines: Option<usize>,
    /// Length of each line in metres; 150 at the usual depth if not given
    #[cfg_attr(feature = "clap", arg(long, value_name = "M", help_heading = "Survey"))]
    pub length: Option<f64>,
    /// Make the lines as long as gives about this much data in all, such as 300MB
    #[cfg_attr(feature = "clap", arg(long, value_name = "SIZE", help_heading = "Survey"))]
    pub size: Option<ByteSize>,
    /// Metres from one line to the next; 2.5 times the depth if not given
    #[cfg_attr(feature = "clap", arg(long, value_name = "M", help_heading = "Survey"))]
    pub spacing: Option<f64>,
    /// Mean depth in metres, to which ranges and the ping rate are scaled; 22 if not given
    #[cfg_attr(feature = "clap", arg(long, value_name = "M", help_heading = "Survey"))]
    pub depth: Option<f64>,
    /// Longitude of the middle; -4.2 if not given
    #[cfg_attr(
        feature = "clap",
        arg(long, value_name = "DEGREES", allow_negative_numbers = true, help_heading = "Survey")
    )]
    pub longitude: Option<f64>,
    /// Latitude of the middle; 50.3 if not given
    #[cfg_attr(
        feature = "clap",
        arg(long, value_name = "DEGREES", allow_negative_numbers = true, help_heading = "Survey")
    )]
    pub latitude: Option<f64>,

    /// Beams of the multibeam; 256 if not given
    #[cfg_attr(feature = "clap", arg(long, value_name = "N", help_heading = "Sonars"))]
    pub beams: Option<usize>,
    /// Samples on each side of the side-scan; 1024 if not given
    #[cfg_attr(feature = "clap", arg(long, value_name = "N", help_heading = "Sonars"))]
    pub samples: Option<usize>,
    /// Make this percentage of the soundings false
    #[cfg_attr(feature = "clap", arg(long, value_name = "PERCENT", help_heading = "Sonars"))]
    pub spikes: Option<f64>,
    /// Put a school of fish in this percentage of the sea, in squares as wide as it is deep
    #[cfg_attr(feature = "clap", arg(long, value_name = "PERCENT", help_heading = "Sonars"))]
    pub fish: Option<f64>,
    /// Record the ship's position and the cable out, in place of the position of the towfish
    #[cfg_attr(feature = "clap", arg(long, help_heading = "Sonars"))]
    pub towed: bool,

    /// How many threads to use; one for each core if not given
    #[cfg_attr(feature = "clap", arg(long, short, value_name = "N", help_heading = "Resources"))]
    pub jobs: Option<usize>,
}

impl SimulateOptions {
    pub(super) fn validate(&self) -> Result<()> {
        let count = |count: Option<usize>| count.map(|count| count as f64);
        require("lines", count(self.lines), 1.0..=100_000.0)?;
        require("length", self.length, 1.0..=1e6)?;
        require("spacing", self.spacing, 0.0..=1e6)?;
        require("depth", self.depth, 15.0..=6000.0)?;
        require("longitude", self.longitude, -180.0..=180.0)?;
        require("latitude", self.latitude, -90.0..=90.0)?;
        require("beams", count(self.beams), 1.0..=4096.0)?;
        require("samples", count(self.samples), 16.0..=65_535.0)?;
        require("spikes", self.spikes, 0.0..=100.0)?;
        require("fish", self.fish, 0.0..=100.0)?;
        if self.size.is_some() && self.length.is_some() {
            return Err(Error::usage("--size chooses the length of the lines: give it or --length"));
        }
        Ok(())
    }

    /// The survey that records `data`, with everything that some format can hold.
    pub(crate) fn survey(&self, data: &[SimulatedData]) -> Result<Survey> {
        use SimulatedData::*;
        let has = |kind| data.contains(&kind);
        let usual = Seabed::default();
        let seed = self.seed.unwrap_or(1);
        let depth = self.depth.unwrap_or(usual.depth);
        let scale = depth / usual.depth;
        let mut survey = make!(Survey {
            seed,
            seabed: make!(Seabed {
                seed,
                depth,
                longitude: self.longitude.unwrap_or(usual.longitude),
                latitude: self.latitude.unwrap_or(usual.latitude),
                sand_waves: usual.sand_waves * scale,
            }),
            tide: make!(Tide { mean: 1.2, amplitude: 1.0, recorded: true }),
            datum_height: Some(49.0),
            multibeam: (has(Soundings) || has(Snippets) || has(WaterColumn)).then(|| make!(Multibeam {
                beams: self.beams.unwrap_or(256),
                roll_steering: true,
                noise: 5e-4,
                intensity_noise: 1.5,
                spikes: self.spikes.unwrap_or(0.0) / 100.0,
                fish: self.fish.unwrap_or(0.0) / 100.0,
                snippets: if has(Snippets) { 16 } else { 0 },
                water_column: if has(WaterColumn) { 300 } else { 0 },
            })),
            side_scan: (has(SideScan) || has(DualSideScan)).then(|| make!(swathe_sim::SideScan {
                frequencies: if has(DualSideScan) { vec![100e3, 400e3] } else { vec![400e3] },
                range: 50.0 * scale,
                samples: self.samples.unwrap_or(1024),
            })),
            sub_bottom: has(SubBottom).then(|| make!(Profiler { range: 1.25 * depth + 20.0 })),
            echo_sounder: has(Echograms).then_some(Profiler::ECHO_SOUNDER),
            magnetometer: has(Magnetometer),
            marks: has(Marks),
        });
        survey.echo_sounder.iter_mut().for_each(|sonar| sonar.range *= scale);
        let plan = &mut survey.plan;
        plan.lines = self.lines.unwrap_or(2);
        plan.length = self.length.unwrap_or(150.0 * scale);
        plan.spacing = self.spacing.unwrap_or(2.5 * depth);
        plan.ping_rate = 10.0 / scale.max(1.0);

        let on_hull = survey.multibeam.is_some() || survey.echo_sounder.is_some();
        if !on_hull && survey.side_scan.is_none() && survey.sub_bottom.is_none() {
            return Err(Error::usage("--data names no sonar: add one, such as soundings or side-scan"));
        }
        if on_hull && self.towed {
            return Err(Error::usage(
                "--towed is for side-scan and sub-bottom: choose those alone with --data",
            ));
        }
        if self.towed || (survey.side_scan.is_some() && !on_hull) {
            let depth = 0.55 * depth;
            survey.platform = if self.towed {
                Platform::Towed { depth, cable_out: (3.0 * depth).round() }
            } else {
                Platform::Vehicle { depth }
            };
            survey.motion = Motion::SUBMERGED;
            survey.installation = Default::default();
        } else if survey.multibeam.is_some() {
            let rig = &mut survey.installation;
            rig.transmitter = mount([1.2, 0.9, 0.7], [0.8, -0.6, 0.4]);
            rig.receiver = mount([1.4, 0.9, 0.7], [0.8, -0.6, 0.4]);
            rig.motion.offset = [-0.5, 0.1, -0.3];
            rig.antenna = [-1.0, -0.4, -3.1];
            rig.water_line = Some(0.25);
        }
        Ok(survey)
    }
}

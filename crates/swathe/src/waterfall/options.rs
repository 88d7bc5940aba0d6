//! What `waterfall` can be asked for.

use serde::{Deserialize, Serialize};

use crate::options::require;
use crate::{Error, Processing, Result};

/// A kind of picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum PictureKind {
    /// Both sides of a side-scan, with the first ping at the bottom
    SideScan,
    /// A sub-bottom section
    SubBottom,
    /// The echogram of a single-beam sounder
    Echogram,
    /// The water column along the track: the strongest echo from each depth
    Stack,
    /// The water column of one ping, across the track
    Wedge,
}

impl PictureKind {
    /// Its name as an option, and in a title.
    pub(super) fn names(self) -> [&'static str; 2] {
        match self {
            Self::SideScan => ["side-scan", "Side-scan"],
            Self::SubBottom => ["sub-bottom", "Sub-bottom section"],
            Self::Echogram => ["echogram", "Echogram"],
            Self::Stack => ["stack", "Water column along the track"],
            Self::Wedge => ["wedge", "Water column"],
        }
    }
}

/// How the gain of a picture changes with range.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum GainLaw {
    /// As recorded
    Off,
    /// Evened out: across the swath for side-scan, and down each trace for sub-bottom and echograms
    Auto,
    /// Rising with depth below the seabed, for sub-bottom and echograms
    Seabed,
}

/// The colours of a picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum PaletteChoice {
    /// Black to white
    Grey,
    /// White to black, as on paper
    Ink,
    /// Black through bronze to cream
    Bronze,
    /// Indigo through green to sand
    Ocean,
}

/// The options of [`waterfall`](crate::waterfall()). The fields have the names and units of the program's flags.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "clap", derive(clap::Args), command(about = None, long_about = None))]
#[serde(default)]
#[non_exhaustive]
pub struct WaterfallOptions {
    /// Replace the picture if it exists
    #[cfg_attr(feature = "clap", arg(long))]
    pub overwrite: bool,
    /// Which picture to draw; the first that the file has if not given
    #[cfg_attr(feature = "clap", arg(long, value_name = "KIND", value_enum, help_heading = "Selecting"))]
    pub show: Option<PictureKind>,
    /// Which channel to draw, by its number from 0 or its frequency in kilohertz
    #[cfg_attr(feature = "clap", arg(long, value_name = "N", help_heading = "Selecting"))]
    pub band: Option<u32>,
    /// Draw the pings with these numbers, such as 100-200,350,900-; a wedge is of the middle one
    #[cfg_attr(
        feature = "clap",
        arg(long, value_name = "RANGES", allow_hyphen_values = true, help_heading = "Selecting")
    )]
    pub pings: Option<String>,
    /// Draw this far to each side of a side-scan or a wedge, in metres
    #[cfg_attr(feature = "clap", arg(long, value_name = "M", help_heading = "Selecting"))]
    pub range: Option<f64>,

    /// Correct side-scan for slant range, which takes the water column out
    #[cfg_attr(feature = "clap", arg(long, help_heading = "Picture"))]
    pub ground_range: bool,
    /// Show depths below the sonar, with no correction for motion, draft, a vehicle's depth, tide or refraction
    #[cfg_attr(feature = "clap", arg(long, help_heading = "Picture"))]
    pub uncorrected: bool,
    /// How the gain changes with range; auto for side-scan, seabed for sub-bottom and off for the rest if not given
    #[cfg_attr(feature = "clap", arg(long, value_name = "LAW", value_enum, help_heading = "Picture"))]
    pub gain_law: Option<GainLaw>,
    /// Decibels to add for each metre below the seabed; measured from the data if not given
    #[cfg_attr(feature = "clap", arg(long, value_name = "DB/M", help_heading = "Picture"))]
    pub tvg: Option<f64>,
    /// Decibels by which to strengthen the whole picture, or to weaken it
    #[cfg_attr(
        feature = "clap",
        arg(long, value_name = "DB", allow_negative_numbers = true, help_heading = "Picture")
    )]
    pub gain: Option<f64>,
    /// The colours; bronze for side-scan, ink for sub-bottom and ocean for the rest if not given
    #[cfg_attr(feature = "clap", arg(long, value_name = "NAME", value_enum, help_heading = "Picture"))]
    pub palette: Option<PaletteChoice>,
    /// Mark the seabed, as echograms and wedges do anyway
    #[cfg_attr(feature = "clap", arg(long, help_heading = "Picture"))]
    pub bottom: bool,
    /// Do not mark the seabed
    #[cfg_attr(feature = "clap", arg(long, help_heading = "Picture"))]
    pub no_bottom: bool,
    /// Pixels across the plot, without its margins
    #[cfg_attr(feature = "clap", arg(long, value_name = "PIXELS", help_heading = "Picture"))]
    pub width: Option<usize>,
    /// Pixels down the plot
    #[cfg_attr(feature = "clap", arg(long, value_name = "PIXELS", help_heading = "Picture"))]
    pub height: Option<usize>,
    /// A title in place of the file's name
    #[cfg_attr(feature = "clap", arg(long, value_name = "TEXT", help_heading = "Picture"))]
    pub title: Option<String>,

    /// The corrections. Its `min_depth` and `max_depth` are the ends of the depth axis, and its `max_angle` limits
    /// the beams of the water column.
    #[cfg_attr(feature = "clap", command(flatten))]
    #[serde(flatten)]
    pub processing: Processing,
}

impl WaterfallOptions {
    pub(super) fn validate(&self) -> Result<()> {
        require("range", self.range, 0.1..=30_000.0)?;
        require("tvg", self.tvg, 0.0..=40.0)?;
        require("gain", self.gain, -100.0..=100.0)?;
        require("width", self.width.map(|pixels| pixels as f64), 200.0..=8000.0)?;
        require("height", self.height.map(|pixels| pixels as f64), 100.0..=8000.0)?;
        let Processing { tide, ellipsoid, draft, min_depth, max_depth, .. } = &self.processing;
        let clashes = [
            (self.bottom && self.no_bottom, "--bottom and --no-bottom are opposites"),
            (
                self.bottom && self.ground_range,
                "--ground-range takes out the bottom track that --bottom draws",
            ),
            (
                self.tvg.is_some() && self.gain_law.is_some_and(|law| law != GainLaw::Seabed),
                "--tvg is the rate of --gain-law seabed alone",
            ),
            (
                self.uncorrected && (tide.is_some() || *ellipsoid || draft.is_some()),
                "--uncorrected applies no --tide, --ellipsoid or --draft",
            ),
            (
                min_depth.is_some() && min_depth == max_depth,
                "--min-depth and --max-depth leave no depths between them",
            ),
        ];
        clashes.iter().find(|clash| clash.0).map_or(Ok(()), |(_, cause)| Err(Error::usage(cause)))
    }

    /// The options that are given but do nothing to a picture of this `kind`.
    pub(super) fn idle(&self, kind: PictureKind) -> Vec<&'static str> {
        let (side, processing) = (kind == PictureKind::SideScan, &self.processing);
        let water = matches!(kind, PictureKind::Stack | PictureKind::Wedge);
        let options = [
            ("--range", self.range.is_some() && !side && kind != PictureKind::Wedge),
            ("--ground-range", self.ground_range && !side),
            ("--uncorrected", self.uncorrected && side),
            ("--tvg", self.tvg.is_some() && (side || water)),
            ("--gain-law seabed", self.gain_law == Some(GainLaw::Seabed) && (side || water)),
            ("--gain-law auto", self.gain_law == Some(GainLaw::Auto) && water),
            ("--min-depth", processing.min_depth.is_some() && side),
            ("--max-depth", processing.max_depth.is_some() && side),
            ("--tide", processing.tide.is_some() && side),
            ("--max-angle", processing.max_angle.is_some() && !water),
            ("--svp", !processing.svp.is_empty() && !water),
            ("--sound-speed", processing.sound_speed.is_some() && water),
        ];
        options.into_iter().filter_map(|(name, idle)| idle.then_some(name)).collect()
    }
}

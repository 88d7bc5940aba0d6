//! What `waterfall` can be asked for.

use serde::{Deserialize, Serialize};

use crate::options::{Options, choices, option, options, switch};
use crate::work::Work;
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

choices!(PictureKind, GainLaw, PaletteChoice);

const SELECTING: &str = "Selecting";
const PICTURE: &str = "Picture";

options! {
    /// The options of [`waterfall`](crate::waterfall()). The fields have the names and units of the program's flags.
    pub struct WaterfallOptions {
        /// Replace the picture if it exists
        overwrite: bool = switch().for_one_run(),
        /// Which picture to draw; the first that the file has if not given
        show: Option<PictureKind> = option("KIND").under(SELECTING),
        /// Which channel to draw, by its number from 0 or its frequency in kilohertz
        band: Option<u32> = option("N").under(SELECTING),
        /// Draw the pings with these numbers, such as 100-200,350,900-; a wedge is of the middle one
        pings: Option<String> = option("RANGES").under(SELECTING).with_hyphens(),
        /// Draw this far to each side of a side-scan or a wedge, in metres
        range: Option<f64> =
            option("M").under(SELECTING).within(0.1, 30_000.0).bears_on(&[Work::SIDE_SCAN, Work::WEDGE]),

        /// Correct side-scan for slant range, which takes the water column out
        ground_range: bool = switch().under(PICTURE).bears_on(&[Work::SIDE_SCAN]),
        /// Show depths below the sonar, with no correction for motion, draft, a vehicle's depth, tide or refraction
        uncorrected: bool = switch().under(PICTURE).bears_on(&[Work::SECTION, Work::WATER_COLUMN]),
        /// How the gain changes with range; auto for side-scan, seabed for sub-bottom and off for the rest if not given
        gain_law: Option<GainLaw> = option("LAW").under(PICTURE).bears_on(&[Work::SIDE_SCAN, Work::SECTION]),
        /// Decibels to add for each metre below the seabed; measured from the data if not given
        tvg: Option<f64> = option("DB/M").under(PICTURE).within(0.0, 40.0).bears_on(&[Work::SECTION]),
        /// Decibels by which to strengthen the whole picture, or to weaken it
        gain: Option<f64> = option("DB").under(PICTURE).within(-100.0, 100.0),
        /// The colours; bronze for side-scan, ink for sub-bottom and ocean for the rest if not given
        palette: Option<PaletteChoice> = option("NAME").under(PICTURE),
        /// Mark the seabed, as echograms and wedges do anyway
        bottom: bool = switch().under(PICTURE).bears_on(&[Work::UNMARKED_SEABED]),
        /// Do not mark the seabed
        no_bottom: bool = switch().under(PICTURE).bears_on(&[Work::MARKED_SEABED]),
        /// Pixels across the plot, without its margins
        width: Option<usize> = option("PIXELS").under(PICTURE).within(200.0, 8000.0),
        /// Pixels down the plot
        height: Option<usize> = option("PIXELS").under(PICTURE).within(100.0, 8000.0),
        /// A title in place of the file's name
        title: Option<String> = option("TEXT").under(PICTURE),
    }
    /// The corrections. Its `min_depth` and `max_depth` are the ends of the depth axis, and its `max_angle` limits
    /// the beams of the water column.
    processing
}

impl WaterfallOptions {
    pub(super) fn validate(&self) -> Result<()> {
        self.check_values()?;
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

    /// Whether the option `name`, if it is one, does anything to some kind of picture.
    #[doc(hidden)]
    pub fn can_change_a_picture(name: &str) -> bool {
        let options = Self::default();
        let kinds = [PictureKind::SideScan, PictureKind::SubBottom, PictureKind::Wedge];
        let declared = options.fields().into_iter().find(|(declared, _)| declared.name == name);
        declared.is_none_or(|(declared, _)| {
            kinds.iter().any(|&kind| declared.bears_on.intersects(options.work(kind)))
        })
    }

    /// What a picture of this `kind` depends on.
    pub(super) fn work(&self, kind: PictureKind) -> Work {
        let is_marked = matches!(kind, PictureKind::Echogram | PictureKind::Wedge);
        let mut work = Work::TRACK | if is_marked { Work::MARKED_SEABED } else { Work::UNMARKED_SEABED };
        match kind {
            PictureKind::SideScan => {
                let is_normalised = self.gain_law != Some(GainLaw::Off);
                work |= Work::SIDE_SCAN_CHOICE | Work::SIDE_SCAN | Work::TRACE_RANGES | Work::ECHO_LEVELS;
                work.set(Work::GAIN, is_normalised);
                work.set(Work::ALTITUDE, is_normalised || self.ground_range || self.bottom);
                return work;
            }
            PictureKind::SubBottom | PictureKind::Echogram => {
                work |= Work::SECTION_CHOICE | Work::SECTION | Work::TRACE_RANGES
            }
            PictureKind::Stack => work |= Work::WATER_COLUMN | Work::REFRACTION,
            PictureKind::Wedge => work |= Work::WATER_COLUMN | Work::REFRACTION | Work::WEDGE,
        }
        if self.uncorrected { work - Work::REFRACTION } else { work | Work::SECTION_DEPTHS }
    }
}

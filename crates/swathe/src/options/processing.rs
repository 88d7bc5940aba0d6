//! The options of every job that positions data.

use std::path::PathBuf;

use swathe_format::DecodeOptions;
use swathe_model::make;

use super::{
    AltitudeChoice, Crs, NAVIGATION, NavigationTime, Normalisation, Options, OverlapChoice, ProfileChoice,
    RESOURCES, SIDE_SCAN, SOUNDINGS, Separation, option, options, require, switch,
};
use crate::survey::{LARGEST_SEPARATION, SMOOTHING};
use crate::work::{Needs, Work};
use crate::{Error, Result};

options! {
    /// How raw data become positioned data. The fields have the names and units of the program's flags.
    pub struct Processing {
        /// Project file with inputs, options and their overrides for each line; flags win over it
        project: Option<PathBuf> = option("FILE").for_one_run(),
        /// Use only these channels of traces, by frequency in kilohertz or by name, such as 600 or side-scan-2,sub-bottom
        channels: Vec<String> = option("KHZ|NAME")
            .with_commas()
            .bears_on(&[Work::SIDE_SCAN_CHOICE, Work::SECTION_CHOICE]),

        /// Vessel file with lever arms, mounting angles, latencies and accuracies; `swathe vessel` prints one
        vessel: Option<PathBuf> =
            option("FILE").under(NAVIGATION).bears_on(&[Work::MOUNTING, Work::SECTION_DEPTHS, Work::RAW]),
        /// Post-processed navigation (SBET, POSPac text or CSV), in place of what the files hold
        nav: Option<PathBuf> = option("FILE").under(NAVIGATION).bears_on(&[Work::TRACK, Work::MOTION]),
        /// The clock of --nav, where the files have no fixes to show it
        nav_time: Option<NavigationTime> =
            option("SCALE").under(NAVIGATION).bears_on(&[Work::TRACK, Work::MOTION]).needs(Needs::SUPPLIED_NAVIGATION),
        /// The errors of --nav (an SMRMSG file), for the uncertainty of soundings
        nav_errors: Option<PathBuf> =
            option("FILE").under(NAVIGATION).bears_on(&[Work::SOUNDINGS]).needs(Needs::SUPPLIED_NAVIGATION),
        /// How far --nav may be from the files' own fixes, in metres; 50 on a vessel and 1000 under water if not given
        nav_tolerance: Option<f64> = option("M")
            .under(NAVIGATION)
            .within(0.0, 20_100_000.0)
            .bears_on(&[Work::TRACK])
            .needs(Needs::SUPPLIED_NAVIGATION),
        /// Which of a file's streams of navigation to use, such as ship or towfish; `swathe info` lists them
        nav_source: Option<String> = option("NAME").under(NAVIGATION).bears_on(&[Work::TRACK, Work::MOTION]),
        /// The coordinate system of positions that are on a grid, or on another datum than WGS 84
        source_crs: Option<Crs> =
            option("EPSG:N").under(NAVIGATION).bears_on(&[Work::TRACK]).needs(Needs::FOREIGN_POSITIONS),
        /// NTv2 file (.gsb) for a --crs or --source-crs on an older datum
        datum_grid: Option<PathBuf> =
            option("FILE").under(NAVIGATION).for_whole_survey().bears_on(&[Work::TRACK]).needs(Needs::OLDER_DATUM),

        /// Depth of the transducer below the water line, in metres
        draft: Option<f64> = option("M")
            .under(SOUNDINGS)
            .within(-100.0, 11_000.0)
            .bears_on(&[Work::DRAFT, Work::SECTION_DEPTHS, Work::RAW]),
        /// Sound-speed casts (a probe's own text file, .svp, .asvp, .vel or CSV); may be given several times
        svp: Vec<PathBuf> = option("FILE").under(SOUNDINGS).bears_on(&[Work::RAYS, Work::REFRACTION, Work::RAW]),
        /// How to choose among several casts
        svp_by: ProfileChoice = option("RULE")
            .under(SOUNDINGS)
            .bears_on(&[Work::RAYS, Work::REFRACTION, Work::RAW])
            .needs(Needs::SEVERAL_CASTS),
        /// Tide (CARIS .tid; a file of NOAA, BODC, SHOM, LINZ or GESLA; a table), or tide zones (CARIS .zdf)
        tide: Option<PathBuf> = option("FILE")
            .under(SOUNDINGS)
            .bears_on(&[Work::DEPTHS, Work::SECTION_DEPTHS, Work::RAW])
            .excludes(&["ellipsoid"]).because("are two vertical references"),
        /// The column of --tide to read, by its heading or its datum, where it has several
        tide_column: Option<String> = option("NAME")
            .under(SOUNDINGS)
            .bears_on(&[Work::DEPTHS, Work::SECTION_DEPTHS, Work::RAW])
            .needs(Needs::SUPPLIED_TIDE),
        /// Refer depths to the WGS 84 ellipsoid, through the GNSS height
        ellipsoid: bool = switch().under(SOUNDINGS).bears_on(&[Work::DEPTHS, Work::SECTION_DEPTHS]),
        /// Height of the datum above the ellipsoid: metres, or a GTX or GeoTIFF grid; implies --ellipsoid
        separation: Option<Separation> = option("GRID|METRES")
            .under(SOUNDINGS)
            .within(-LARGEST_SEPARATION, LARGEST_SEPARATION)
            .bears_on(&[Work::DEPTHS, Work::SECTION_DEPTHS])
            .excludes(&["tide", "corrected_soundings"]),
        /// Edits file: soundings rejected, restored or designated, pings left out, and the bottom track
        edits: Option<PathBuf> = option("FILE").under(SOUNDINGS).for_whole_survey().bears_on(&[
            Work::SOUNDINGS,
            Work::MOUNTING,
            Work::SIDE_SCAN,
            Work::SECTION,
            Work::WATER_COLUMN,
            Work::RAW,
        ]),
        /// Flag soundings shallower than this, in metres
        min_depth: Option<f64> = option("M")
            .under(SOUNDINGS)
            .within(-9000.0, 12_000.0)
            .bears_on(&[Work::SOUNDINGS, Work::SECTION, Work::WATER_COLUMN]),
        /// Flag soundings deeper than this, in metres
        max_depth: Option<f64> = option("M")
            .under(SOUNDINGS)
            .within(-9000.0, 12_000.0)
            .bears_on(&[Work::SOUNDINGS, Work::SECTION, Work::WATER_COLUMN]),
        /// Flag soundings further than this from straight down, in degrees
        max_angle: Option<f64> =
            option("DEGREES").under(SOUNDINGS).within(0.0, 180.0).bears_on(&[Work::SOUNDINGS, Work::WATER_COLUMN]),
        /// Do not flag outliers
        keep_outliers: bool = switch().under(SOUNDINGS).bears_on(&[Work::SOUNDINGS]),
        /// Use every detection of a multi-detect beam, not only the first
        all_detections: bool = switch().under(SOUNDINGS).bears_on(&[Work::SOUNDINGS]).needs(Needs::MULTI_DETECT),
        /// Disregard the sonar's own quality flags
        ignore_sonar_flags: bool = switch().under(SOUNDINGS).bears_on(&[Work::SOUNDINGS]).needs(Needs::SONAR_FLAGS),
        /// Frequency of the soundings to use, in kilohertz; the highest where a sonar sounds at several at once
        frequency: Option<f64> = option("KHZ").under(SOUNDINGS).within(0.1, 10_000.0)
            .bears_on(&[Work::SOUNDINGS]).needs(Needs::SEVERAL_FREQUENCIES),
        /// Use the soundings as the sonar or its recording software corrected them, where a file has those
        corrected_soundings: bool =
            switch().under(SOUNDINGS).bears_on(&[Work::SOUNDINGS, Work::RAW]).needs(Needs::STORED_SOUNDINGS),

        /// Where the altitude of the sonar comes from
        altitude: AltitudeChoice = option("SOURCE").under(SIDE_SCAN).bears_on(&[Work::ALTITUDE]),
        /// Altitude in metres where none is recorded and no seabed is found; 0 if not given
        default_altitude: Option<f64> =
            option("M").under(SIDE_SCAN).within(0.0, 11_000.0).bears_on(&[Work::ALTITUDE]).needs(Needs::NO_ALTITUDE),
        /// Slant range in metres within which the seabed is not looked for, to pass over ringing, a wake or the surface
        blanking: Option<f64> = option("M").under(SIDE_SCAN).within(0.0, 10_000.0).bears_on(&[Work::ALTITUDE]),
        /// Distance of the towfish behind the tow point in metres, in place of what the files say
        layback: Option<f64> =
            option("M").under(SIDE_SCAN).within(0.0, 20_000.0).bears_on(&[Work::TOWING]).excludes(&["cable_out"])
            .because("both say where the towfish is"),
        /// Length of the tow cable in metres, in place of what the files say
        cable_out: Option<f64> = option("M").under(SIDE_SCAN).within(0.0, 20_000.0).bears_on(&[Work::TOWING]),
        /// Degrees to add to the heading of the sonar
        heading_offset: Option<f64> =
            option("DEGREES").under(SIDE_SCAN).within(-360.0, 360.0).bears_on(&[Work::SONAR_HEADING]),
        /// Seconds over which positions are averaged, and a quarter of it for headings; 4 if not given
        smooth: Option<f64> = option("S").under(SIDE_SCAN).within(0.0, 120.0).otherwise(SMOOTHING).bears_on(&[Work::TOWING]),
        /// Apply the steady part of the recorded pitch too, and not only its changes
        steady_pitch: bool = switch().under(SIDE_SCAN).bears_on(&[Work::ALTITUDE]).needs(Needs::PITCH),
        /// Speed of sound in metres a second, in place of the one that the side-scan assumed
        sound_speed: Option<f64> =
            option("M/S").under(SIDE_SCAN).within(1300.0, 1800.0).bears_on(&[Work::TRACE_RANGES]),
        /// Decibels in one count of samples that the sonar compressed
        db_per_count: Option<f64> = option("DB")
            .under(SIDE_SCAN)
            .within(0.0001, 10.0)
            .bears_on(&[Work::ECHO_LEVELS])
            .needs(Needs::COMPRESSED),
        /// Take port for starboard, and starboard for port
        swap_sides: bool = switch().under(SIDE_SCAN).bears_on(&[Work::ECHO_LEVELS, Work::UNEVEN_SIDES]),
        /// How far the gain is evened out
        normalise: Normalisation = option("WHAT").under(SIDE_SCAN).for_whole_survey().bears_on(&[Work::GAIN]),
        /// Do not even out single pings that are too strong or too weak
        keep_stripes: bool = switch().under(SIDE_SCAN).bears_on(&[Work::GAIN]),
        /// Leave out of the mosaic what is nearer to the track than this, in metres over the ground
        near_range: Option<f64> = option("M").under(SIDE_SCAN).within(0.0, 30_000.0).bears_on(&[Work::MOSAIC]),
        /// Leave out of the mosaic what is further from the track than this, in metres over the ground
        far_range: Option<f64> = option("M").under(SIDE_SCAN).within(0.1, 30_000.0).bears_on(&[Work::MOSAIC]),
        /// Leave out of the mosaic the turns that are faster than this, in degrees a second
        max_turn_rate: Option<f64> =
            option("DEGREES/S").under(SIDE_SCAN).within(0.01, 30.0).bears_on(&[Work::MOSAIC]),
        /// How lines that overlap combine in the mosaic
        overlap: OverlapChoice = option("RULE").under(SIDE_SCAN).for_whole_survey().bears_on(&[Work::MOSAIC]),
        /// With --overlap order, a line lies on top of those with a lower number; 0 if not given
        priority: Option<u32> =
            option("N").under(SIDE_SCAN).within(0.0, 1000.0).bears_on(&[Work::MOSAIC]).needs(Needs::ORDERED),
        /// Lay the mosaic on the survey's own soundings, and not on a level seabed
        drape: bool = switch().under(SIDE_SCAN).bears_on(&[Work::MOSAIC]).excludes(&["drape_on"]),
        /// Lay the mosaic on the bathymetry in this GeoTIFF, and not on a level seabed
        drape_on: Option<PathBuf> = option("FILE").under(SIDE_SCAN).bears_on(&[Work::MOSAIC]),
        /// Unpack 12-bit samples in the other of the two possible orders
        alternate_packing: bool =
            switch().under(SIDE_SCAN).bears_on(&[Work::ECHO_LEVELS, Work::RAW]).needs(Needs::PACKED),

        /// How many threads to use; one for each core if not given
        jobs: Option<usize> = option("N").short('j').under(RESOURCES).within(1.0, 1024.0).for_one_run(),
    }
    state: crate::project::State
}

impl Processing {
    pub(crate) fn validate(&self) -> Result<()> {
        self.check_values()?;
        if let Some((near, far)) = self.near_range.zip(self.far_range).filter(|(near, far)| near >= far) {
            return Err(Error::usage(format!("--near-range {near} leaves nothing within --far-range {far}")));
        }
        require("min-depth", self.min_depth, -9000.0..=self.max_depth.unwrap_or(12_000.0))
    }

    /// Whether the water level comes from the GNSS height, as a separation implies.
    pub(crate) fn uses_gnss_height(&self) -> bool {
        self.ellipsoid || self.separation.is_some()
    }

    pub(crate) fn decoding(&self) -> DecodeOptions {
        make!(DecodeOptions {
            corrected_soundings: self.corrected_soundings,
            alternate_packing: self.alternate_packing
        })
    }
}

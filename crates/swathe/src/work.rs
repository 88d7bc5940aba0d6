//! The kinds of work that a job can do, by which an option is known to be applied or idle.

use serde::{Deserialize, Serialize};

bitflags::bitflags! {
    /// Kinds of work. A line says which its data allow, a job which its output depends on, and an option which it
    /// changes. An option is applied where all three meet.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
    pub struct Work: u32 {
        /// The recorded positions are used.
        const TRACK = 1;
        /// The recorded heading and motion are used.
        const MOTION = 1 << 1;
        /// The sonar is put in its place on the vessel.
        const MOUNTING = 1 << 2;
        /// Soundings are located and cleaned.
        const SOUNDINGS = 1 << 3;
        /// Soundings are worked out from raw measurements, rather than taken as the file holds them.
        const RAYS = 1 << 4;
        /// Soundings are referred to a vertical datum.
        const DEPTHS = 1 << 5;
        /// A side-scan or a sub-bottom profiler is put in its place astern.
        const TOWING = 1 << 6;
        /// It is given its heading.
        const SONAR_HEADING = 1 << 7;
        /// Side-scan is read.
        const SIDE_SCAN = 1 << 8;
        /// The altitude of a side-scan is found.
        const ALTITUDE = 1 << 9;
        /// The strength of side-scan echoes is used.
        const ECHO_LEVELS = 1 << 10;
        /// Their gain is evened out.
        const GAIN = 1 << 11;
        /// They are laid into a mosaic.
        const MOSAIC = 1 << 12;
        /// A section of sub-bottom or echograms is drawn.
        const SECTION = 1 << 13;
        /// The water column is drawn.
        const WATER_COLUMN = 1 << 14;
        /// One ping's water column is drawn across the track.
        const WEDGE = 1 << 15;
        /// The depths of a section or of the water column are corrected.
        const SECTION_DEPTHS = 1 << 16;
        /// The water column is corrected for refraction.
        const REFRACTION = 1 << 17;
        /// The samples of traces are given their range.
        const TRACE_RANGES = 1 << 18;
        /// Raw data are written, with the user's vessel, navigation, casts and tide.
        const RAW = 1 << 19;
        /// The reach of a side-scan is found, and its two sides differ.
        const UNEVEN_SIDES = 1 << 20;
        /// Side-scan is read, and some of its channels were left out.
        const SIDE_SCAN_CHOICE = 1 << 21;
        /// The same for sub-bottom and echograms.
        const SECTION_CHOICE = 1 << 22;
        /// A picture is drawn that marks the seabed unless it is told not to.
        const MARKED_SEABED = 1 << 23;
        /// One is drawn that does not, unless it is told to.
        const UNMARKED_SEABED = 1 << 24;
        /// The line on the seabed that a side-scan ping saw is found.
        const FOOTPRINT = 1 << 25;
        /// The depth of the sonar is added to its soundings.
        const DRAFT = 1 << 26;
    }
}

impl Work {
    /// What soundings with their depths depend on.
    pub const BATHYMETRY: Self = Self::TRACK
        .union(Self::MOTION)
        .union(Self::MOUNTING)
        .union(Self::SOUNDINGS)
        .union(Self::RAYS)
        .union(Self::DRAFT)
        .union(Self::DEPTHS);

    /// What the place of a sonar depends on.
    pub const SONAR_PLACE: Self = Self::TRACK.union(Self::MOUNTING).union(Self::TOWING);

    /// What the seabed that a side-scan saw depends on.
    pub const SIDE_SCAN_COVERAGE: Self = Self::SONAR_PLACE
        .union(Self::MOTION)
        .union(Self::SONAR_HEADING)
        .union(Self::FOOTPRINT)
        .union(Self::SIDE_SCAN_CHOICE)
        .union(Self::SIDE_SCAN)
        .union(Self::TRACE_RANGES)
        .union(Self::ALTITUDE);

    /// What a side-scan mosaic depends on.
    pub const SIDE_SCAN_MOSAIC: Self =
        Self::SIDE_SCAN_COVERAGE.union(Self::ECHO_LEVELS).union(Self::GAIN).union(Self::MOSAIC);

    /// What a map depends on.
    pub const MAP: Self = Self::BATHYMETRY.union(Self::SIDE_SCAN_MOSAIC);
}

bitflags::bitflags! {
    /// What data must have for an option to act on them.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
    pub struct Needs: u32 {
        /// Positions on a grid, or on another datum.
        const FOREIGN_POSITIONS = 1;
        /// A system on the datum that the user's NTv2 grid is for.
        const OLDER_DATUM = 1 << 1;
        /// Navigation from the user's file.
        const SUPPLIED_NAVIGATION = 1 << 2;
        /// A tide from the user's file.
        const SUPPLIED_TIDE = 1 << 3;
        /// More than one cast to choose from.
        const SEVERAL_CASTS = 1 << 4;
        /// More than one detection in a beam.
        const MULTI_DETECT = 1 << 5;
        /// Soundings that the recording software finished.
        const STORED_SOUNDINGS = 1 << 6;
        /// A side-scan ping with no altitude, recorded or tracked.
        const NO_ALTITUDE = 1 << 7;
        /// Samples that the sonar compressed.
        const COMPRESSED = 1 << 8;
        /// Samples that are packed in 12 bits.
        const PACKED = 1 << 9;
        /// A recorded pitch.
        const PITCH = 1 << 10;
        /// Detections that the sonar rejected.
        const SONAR_FLAGS = 1 << 11;
        /// Soundings at more than one frequency.
        const SEVERAL_FREQUENCIES = 1 << 12;
        /// Side-scan lines that lie on each other in a stated order.
        const ORDERED = 1 << 13;

        /// What shows only once every ping has been processed.
        const SEEN_IN_PROCESSING = Self::MULTI_DETECT.bits() | Self::NO_ALTITUDE.bits() | Self::SONAR_FLAGS.bits();
    }
}

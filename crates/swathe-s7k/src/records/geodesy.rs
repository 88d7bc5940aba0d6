//! The ellipsoid, the datum and the grid.

use swathe_wire::{Reserved, Text, codes, record};

use super::Projection;

codes! {
    /// A method of shifting between datums.
    pub struct DatumShiftMethod(u32) {
        MOLODENSKY = 0 "Molodensky",
        BURSA_WOLF = 1 "Bursa-Wolf",
        DMA_MRE = 2 "DMA multiple regression",
        NADCON = 3 "NADCON",
        HPGN = 4 "HPGN",
        NTV2 = 5 "Canadian NTv2",
    }
}

codes! {
    /// A grid's unit of length.
    pub struct DistanceUnit(u8) {
        METRES = 0 "metres",
        FEET = 1 "feet",
        YARDS = 2 "yards",
        US_SURVEY_FEET = 3 "US survey feet",
        KILOMETRES = 4 "kilometres",
        MILES = 5 "miles",
        US_SURVEY_MILES = 6 "US survey miles",
        NAUTICAL_MILES = 7 "nautical miles",
        CHAINS = 8 "chains",
        LINKS = 9 "links",
    }
}

codes! {
    /// A grid's unit of angle.
    pub struct AngleUnit(u8) {
        RADIANS = 0 "radians",
        DEGREES = 1 "degrees",
        SEXAGESIMAL = 2 "degrees, minutes and seconds",
        GRADIANS = 3 "gradians",
        ARC_SECONDS = 4 "arc seconds",
    }
}

record! {
    /// The ellipsoid, datum and grid of the positions.
    pub struct Geodesy<'a> {
        /// Name of the ellipsoid.
        spheroid: Text<32>,
        /// Its semi-major axis, m.
        semi_major_axis: f64,
        /// Its inverse flattening.
        inverse_flattening: f64,
        reserved_1: Reserved<16>,
        /// Name of the datum.
        datum: Text<32>,
        /// How to shift to it.
        shift_method: DatumShiftMethod,
        /// Number of parameters of the shift: 3, 7 or 8.
        shift_parameters: u8,
        /// Translation along X, Y and Z, m.
        translation: [f64; 3],
        /// Rotation about X, Y and Z, rad.
        rotation: [f64; 3],
        /// Scale of the shift.
        scale: f64,
        reserved_2: Reserved<35>,
        /// Name of the grid.
        grid: Text<32>,
        /// Its unit of length.
        distance_unit: DistanceUnit,
        /// Its unit of angle.
        angle_unit: AngleUnit,
        /// Latitude of its origin.
        origin_latitude: f64,
        /// Its central meridian.
        central_meridian: f64,
        /// False easting, m.
        false_easting: f64,
        /// False northing, m.
        false_northing: f64,
        /// Scale on the central meridian.
        central_scale: f64,
        /// Its projection.
        projection: Projection,
        reserved_3: Reserved<50>,
    }
}

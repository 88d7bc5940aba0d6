//! Projected systems as WKT 1, in the dialect of GDAL, which is what readers of LAS expect.
//!
//! Methods for which that has no name go by their EPSG names, which PROJ reads.

use proj_core::{AxisOrder, ProjectedCrsDef, ProjectionMethod};

use super::registry;

/// Units of length: the name, the metres in one, and the EPSG code.
const UNITS: [(&str, f64, u32); 14] = [
    ("metre", 1.0, 9001),
    ("foot", 0.3048, 9002),
    ("US survey foot", 1200.0 / 3937.0, 9003),
    ("Clarke's foot", 0.304_797_265_4, 9005),
    ("German legal metre", 1.000_013_596_5, 9031),
    ("Clarke's yard", 0.914_391_796_2, 9037),
    ("Clarke's link", 0.201_166_195_164, 9039),
    ("British yard (Sears 1922)", 0.914_398_414_616_029, 9040),
    ("British foot (Sears 1922)", 0.304_799_471_538_676, 9041),
    ("British chain (Sears 1922)", 20.116_765_121_552_6, 9042),
    ("Indian yard", 0.914_398_530_744_441, 9084),
    ("Gold Coast foot", 0.304_799_710_181_509, 9094),
    ("link", 0.201_168, 9098),
    ("British chain (Sears 1922 truncated)", 20.116_756, 9301),
];
/// WKT 1 cannot say that this Mercator takes the ellipsoid's latitudes as a sphere's.
const WEB_MERCATOR: &str = "EXTENSION[\"PROJ4\",\"+proj=merc +a=6378137 +b=6378137 +lat_ts=0 +lon_0=0 +x_0=0 +y_0=0 \
                            +k=1 +units=m +nadgrids=@null +wktext +no_defs\"],";

/// A method of projection with its parameters.
struct Conversion {
    method: &'static str,
    /// Angles in degrees, and ratios.
    parameters: Vec<(&'static str, f64)>,
    /// Lengths, m.
    lengths: Vec<(&'static str, f64)>,
}

impl Conversion {
    fn new(method: &'static str, false_easting: f64, false_northing: f64) -> Self {
        let lengths = vec![("false_easting", false_easting), ("false_northing", false_northing)];
        Self { method, parameters: Vec::new(), lengths }
    }

    fn at_false_origin(method: &'static str, easting: f64, northing: f64) -> Self {
        let lengths = vec![("Easting at false origin", easting), ("Northing at false origin", northing)];
        Self { method, parameters: Vec::new(), lengths }
    }

    fn with(mut self, name: &'static str, value: f64) -> Self {
        self.parameters.push((name, value));
        self
    }

    fn origin(self, latitude: f64, longitude: f64) -> Self {
        self.with("latitude_of_origin", latitude).with("central_meridian", longitude)
    }

    fn centre(self, latitude: f64, longitude: f64) -> Self {
        self.with("latitude_of_center", latitude).with("longitude_of_center", longitude)
    }

    fn natural_origin(self, latitude: f64, longitude: f64) -> Self {
        self.with("Latitude of natural origin", latitude).with("Longitude of natural origin", longitude)
    }

    fn false_origin(self, latitude: f64, longitude: f64) -> Self {
        self.with("Latitude of false origin", latitude).with("Longitude of false origin", longitude)
    }

    fn parallels(self, first: f64, second: f64) -> Self {
        self.with("standard_parallel_1", first).with("standard_parallel_2", second)
    }

    fn scale(self, factor: f64) -> Self {
        self.with("scale_factor", factor)
    }
}

#[rustfmt::skip]
fn conversion(method: ProjectionMethod) -> Conversion {
    use ProjectionMethod as Method;
    let new = Conversion::new;
    match method {
        Method::WebMercator => new("Mercator_1SP", 0.0, 0.0).with("central_meridian", 0.0).scale(1.0),
        Method::TransverseMercator { lon0, lat0, k0, false_easting: x, false_northing: y } =>
            new("Transverse_Mercator", x, y).origin(lat0, lon0).scale(k0),
        Method::PolarStereographic { lon0, lat_ts, k0, false_easting: x, false_northing: y } => {
            let conversion = new("Polar_Stereographic", x, y).origin(lat_ts, lon0);
            if lat_ts.abs() == 90.0 { conversion.scale(k0) } else { conversion }
        }
        Method::PolarStereographicVariantC { lon0, lat_ts, easting_false_origin: x, northing_false_origin: y } =>
            Conversion::at_false_origin("Polar Stereographic (variant C)", x, y)
                .with("Latitude of standard parallel", lat_ts).with("Longitude of origin", lon0),
        Method::LambertConformalConic { lon0, lat0, lat1, lat2, k0, false_easting: x, false_northing: y } =>
            match lat0 == lat1 && lat1 == lat2 {
                true => new("Lambert_Conformal_Conic_1SP", x, y).origin(lat0, lon0).scale(k0),
                false => new("Lambert_Conformal_Conic_2SP", x, y).origin(lat0, lon0).parallels(lat1, lat2),
            },
        Method::LambertConformalConicMichigan {
            lon0, lat0, lat1, lat2, ellipsoid_scaling_factor, false_easting: x, false_northing: y,
        } => Conversion::at_false_origin("Lambert Conic Conformal (2SP Michigan)", x, y).false_origin(lat0, lon0)
            .with("Latitude of 1st standard parallel", lat1).with("Latitude of 2nd standard parallel", lat2)
            .with("Ellipsoid scaling factor", ellipsoid_scaling_factor),
        Method::LambertConformalConic1SPVariantB {
            lon0, lat0, k0, lat_false_origin, false_easting: x, false_northing: y,
        } => Conversion::at_false_origin("Lambert Conic Conformal (1SP variant B)", x, y)
            .with("Latitude of natural origin", lat0).with("Scale factor at natural origin", k0)
            .false_origin(lat_false_origin, lon0),
        Method::AlbersEqualArea { lon0, lat0, lat1, lat2, false_easting: x, false_northing: y } =>
            new("Albers_Conic_Equal_Area", x, y).centre(lat0, lon0).parallels(lat1, lat2),
        Method::LambertAzimuthalEqualArea { lon0, lat0, false_easting: x, false_northing: y } =>
            new("Lambert_Azimuthal_Equal_Area", x, y).centre(lat0, lon0),
        Method::LambertAzimuthalEqualAreaSpherical { lon0, lat0, false_easting: x, false_northing: y } =>
            new("Lambert Azimuthal Equal Area (Spherical)", x, y).natural_origin(lat0, lon0),
        Method::ObliqueStereographic { lon0, lat0, k0, false_easting: x, false_northing: y } =>
            new("Oblique_Stereographic", x, y).origin(lat0, lon0).scale(k0),
        Method::HotineObliqueMercator {
            latc, lonc, azimuth, rectified_grid_angle, k0, false_easting: x, false_northing: y, variant_b,
        } => new(if variant_b { "Hotine_Oblique_Mercator_Azimuth_Center" } else { "Hotine_Oblique_Mercator" }, x, y)
            .centre(latc, lonc).with("azimuth", azimuth).with("rectified_grid_angle", rectified_grid_angle).scale(k0),
        Method::LabordeObliqueMercator { lon0, lat0, azimuth, k0, false_easting: x, false_northing: y } =>
            new("Laborde_Oblique_Mercator", x, y).centre(lat0, lon0).with("azimuth", azimuth).scale(k0),
        Method::CassiniSoldner { lon0, lat0, false_easting: x, false_northing: y } =>
            new("Cassini_Soldner", x, y).origin(lat0, lon0),
        Method::Mercator { lon0, lat_ts, k0, false_easting: x, false_northing: y } => match lat_ts == 0.0 {
            true => new("Mercator_1SP", x, y).with("central_meridian", lon0).scale(k0),
            false => new("Mercator_2SP", x, y).with("standard_parallel_1", lat_ts).with("central_meridian", lon0),
        },
        Method::EquidistantCylindrical { lon0, lat_ts, false_easting: x, false_northing: y } =>
            new("Equirectangular", x, y).with("standard_parallel_1", lat_ts).with("central_meridian", lon0),
        Method::ColombiaUrban { lon0, lat0, h0, false_easting: x, false_northing: y } => {
            let mut conversion = new("Colombia Urban", x, y).natural_origin(lat0, lon0);
            conversion.lengths.push(("Projection plane origin height", h0));
            conversion
        }
        Method::KrovakNorthOrientated {
            lon0, lat0, co_latitude_cone_axis, lat_pseudo_standard_parallel, k0, false_easting: x, false_northing: y,
        } => new("Krovak", x, y).centre(lat0, lon0).with("azimuth", co_latitude_cone_axis)
            .with("pseudo_standard_parallel_1", lat_pseudo_standard_parallel).scale(k0),
        Method::EqualEarth { lon0, false_easting: x, false_northing: y } =>
            new("Equal Earth", x, y).with("Longitude of natural origin", lon0),
        Method::AmericanPolyconic { lon0, lat0, false_easting: x, false_northing: y } =>
            new("Polyconic", x, y).origin(lat0, lon0),
        Method::AzimuthalEquidistant { lon0, lat0, false_easting: x, false_northing: y } =>
            new("Azimuthal_Equidistant", x, y).centre(lat0, lon0),
        Method::GuamProjection { lon0, lat0, false_easting: x, false_northing: y } =>
            new("Guam Projection", x, y).natural_origin(lat0, lon0),
        Method::KrovakModifiedNorthOrientated {
            lon0, lat0, co_latitude_cone_axis, lat_pseudo_standard_parallel, k0, false_easting: x, false_northing: y,
        } => new("Krovak Modified (North Orientated)", x, y)
            .with("Latitude of projection centre", lat0).with("Longitude of origin", lon0)
            .with("Co-latitude of cone axis", co_latitude_cone_axis)
            .with("Latitude of pseudo standard parallel", lat_pseudo_standard_parallel)
            .with("Scale factor on pseudo standard parallel", k0),
    }
}

fn authority(code: u32) -> String {
    format!("AUTHORITY[\"EPSG\",\"{code}\"]")
}

/// A number without the last digits, which changes of unit leave noisy.
fn number(value: f64) -> f64 {
    format!("{value:.14e}").parse().unwrap_or(value)
}

/// The longitudes and latitudes that a system projects.
fn geographic(crs: &ProjectedCrsDef) -> Option<String> {
    let base = proj_core::lookup_epsg(crs.base_geographic_crs_epsg())?;
    let datum = proj_core::lookup_datum_code_for_crs(base.epsg())?;
    let ellipsoid = proj_core::lookup_ellipsoid_code_for_datum(datum)?;
    let shape = crs.datum().ellipsoid();
    let datum_name = match registry::datum_name(datum)?.trim_end_matches(" ensemble") {
        "World Geodetic System 1984" => "WGS 1984",
        // Finland's grids were on ETRS89 in earlier versions of the dataset. PROJ finds their codes in either if
        // the datum goes by its code alone.
        "EUREF-FIN" => "unknown",
        name => name,
    };
    let datum_words: Vec<_> =
        datum_name.split([' ', '(', ')', '-', '/']).filter(|word| !word.is_empty()).collect();
    Some(format!(
        "GEOGCS[\"{}\",DATUM[\"{}\",SPHEROID[\"{}\",{},{},{}],{}],PRIMEM[\"Greenwich\",0,{}],\
         UNIT[\"degree\",0.0174532925199433,{}],{}]",
        base.name(),
        datum_words.join("_"),
        registry::ellipsoid_name(ellipsoid)?,
        number(shape.semi_major_axis()),
        if shape.flattening() == 0.0 { 0.0 } else { number(shape.inverse_flattening()) },
        authority(ellipsoid),
        authority(datum),
        authority(8901),
        authority(9122),
        authority(base.epsg()),
    ))
}

pub(super) fn projected(crs: &ProjectedCrsDef, is_south_orientated: bool) -> Option<String> {
    let Conversion { method, parameters, lengths } = conversion(crs.method());
    let method = if is_south_orientated { "Transverse_Mercator_South_Orientated" } else { method };
    let metres = crs.linear_unit().meters_per_unit();
    let (unit, _, unit_code) = UNITS.into_iter().find(|(_, size, _)| (size / metres - 1.0).abs() < 1e-10)?;
    let lengths = lengths.into_iter().map(|(name, length)| (name, length / metres));
    let parameters: String = (parameters.into_iter().chain(lengths))
        .map(|(name, value)| format!("PARAMETER[\"{name}\",{}],", number(value)))
        .collect();
    // A system is known by its code only with the registry's order of axes. Files have the easting first regardless.
    let is_northing_first = proj_core::lookup_authority_axis_order(crs.epsg()) == Some(AxisOrder::NorthEast);
    let extra = match crs.method() {
        ProjectionMethod::WebMercator => WEB_MERCATOR,
        // Without axes, this method counts south and west.
        ProjectionMethod::KrovakNorthOrientated { .. } => "AXIS[\"Easting\",EAST],AXIS[\"Northing\",NORTH],",
        _ if is_south_orientated => "AXIS[\"Westing\",WEST],AXIS[\"Southing\",SOUTH],",
        _ if !is_northing_first => "",
        ProjectionMethod::PolarStereographic { lat_ts: 0.0.., .. } => {
            "AXIS[\"Northing\",SOUTH],AXIS[\"Easting\",SOUTH],"
        }
        ProjectionMethod::PolarStereographic { .. } => "AXIS[\"Northing\",NORTH],AXIS[\"Easting\",NORTH],",
        _ => "AXIS[\"Northing\",NORTH],AXIS[\"Easting\",EAST],",
    };
    Some(format!(
        "PROJCS[\"{}\",{},PROJECTION[\"{method}\"],{parameters}UNIT[\"{unit}\",{},{}],{extra}{}]",
        crs.name(),
        geographic(crs)?,
        number(metres),
        authority(unit_code),
        authority(crs.epsg()),
    ))
}

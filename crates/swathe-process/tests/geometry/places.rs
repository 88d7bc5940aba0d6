//! Geodesy and projections. The expected figures are PROJ's and GeographicLib's.

use swathe_model::{Position, Time};
use swathe_process::crs::{DatumShift, Projection, Source, System, automatic};
use swathe_process::geodesy::{Place, Tangent, bounds};

#[test]
fn the_grid_suits_the_place() {
    let codes = [
        (-4.2, 50.3),
        (142.5, -38.4),
        (179.9, 1.0),
        (-179.9, 1.0),
        (180.0, 1.0),
        (10.0, 84.5),
        (10.0, -80.5),
    ];
    let codes = codes.map(|(longitude, latitude)| automatic(Place::from_degrees(longitude, latitude)));
    assert_eq!(codes, [32630, 32754, 32660, 32601, 32601, 5041, 5042]);
}

#[test]
fn offsets_follow_the_geodesic_also_across_180_degrees_and_the_pole() {
    for ([longitude, latitude], [north, east], [end_longitude, end_latitude]) in GEODESICS {
        let tangent = Tangent::new(Place::from_degrees(longitude, latitude));
        let (found, end) = (tangent.place(north, east), Place::from_degrees(end_longitude, end_latitude));
        assert!(found.rough_distance(end) < 0.002, "{found:?} is {} m out", found.rough_distance(end));
        let [n, e] = tangent.offset(end);
        assert!((n - north).hypot(e - east) < 0.002);
    }
}

#[test]
fn a_ping_is_placed_with_convergence_and_scale() {
    for (epsg, [longitude, latitude], expected) in PROJECTED {
        let place = Place::from_degrees(longitude, latitude);
        let projection = Projection::new(epsg, Some(place)).unwrap();
        let [x, y] = projection.local(&Tangent::new(place)).unwrap().project(120.0, -160.0);
        assert!((x - expected[0]).hypot(y - expected[1]) < 0.002, "EPSG:{epsg}: {x} {y}");
    }
}

#[test]
fn only_projections_are_accepted() {
    let message = |epsg| Projection::new(epsg, None).err().unwrap().to_string();
    assert_eq!(message(4326), "EPSG:4326 (WGS 84) is not a map projection");
    assert_eq!(message(1), "EPSG:1 is not a known system");
}

#[test]
fn a_modern_datum_is_taken_as_wgs_84() {
    let shift = |epsg, longitude, latitude| {
        Projection::new(epsg, Some(Place::from_degrees(longitude, latitude))).unwrap().datum_shift().cloned()
    };
    assert_eq!(shift(32755, 144.8, -38.1), None);
    assert_eq!(shift(7855, 144.8, -38.1), Some(DatumShift::Equal { accuracy: 3.0 }));
    assert_eq!(shift(4549, 120.3, 36.0), Some(DatumShift::Equal { accuracy: 2.0 }));
    assert!(matches!(shift(2100, 23.6, 37.9), Some(DatumShift::Registered { .. })), "Greece's is 300 m off");
}

#[test]
fn a_compound_system_is_its_horizontal_part() {
    let system = System::new(7415).unwrap();
    assert_eq!((system.epsg(), system.unused_vertical()), (28992, Some("NAP height")));
}

#[test]
fn a_system_with_two_areas_of_use_is_at_home_in_both() {
    // Bangladesh's land, and its sea.
    for place in [Place::from_degrees(89.0, 26.0), Place::from_degrees(90.0, 19.0)] {
        assert_eq!(System::new(3106).unwrap().area_of_use(place).unwrap().distance(place), 0.0);
    }
}

#[test]
fn the_equidistant_cylindrical_northing_is_the_length_of_the_meridian() {
    let place = Place::from_degrees(10.0, 45.0);
    let [x, y] = Projection::new(4087, Some(place)).unwrap().project(place).unwrap();
    assert!((x - 6_378_137.0 * 10f64.to_radians()).hypot(y - 4_984_944.378) < 0.002, "{x} {y}");
}

#[test]
fn an_area_of_use_can_cross_180_degrees() {
    let fiji = System::new(3460).unwrap().area_of_use(Place::from_degrees(179.0, -17.0)).unwrap();
    let distance = |longitude| fiji.distance(Place::from_degrees(longitude, -17.0));
    assert_eq!([distance(179.0), distance(-179.0)], [0.0; 2]);
    assert!((700e3..750e3).contains(&distance(170.0)));
}

#[test]
fn grid_positions_are_in_the_unit_of_their_system_and_near_its_area() {
    let place = |x, y, epsg| {
        let fixes = [(Time(0), Position::from_grid(x, y, None).unwrap())];
        let places = Source::places(&fixes, Some(epsg), None).map_err(|error| error.to_string());
        places.map(|places| places.unwrap()[0].1)
    };
    let galveston = Place::from_degrees(-94.800_006_19, 29.299_864_40);
    assert!(place(3_306_793.417, 13_680_601.603, 2278).unwrap().rough_distance(galveston) < 0.01);
    assert!(place(1_007_912.6, 4_169_855.7, 2278).unwrap_err().contains("as metres they would be inside"));
    assert!(place(-94.8, 29.3, 32615).unwrap_err().contains("look like degrees"));
    assert!(place(-94.800_006_19, 29.299_864_40, 4326).unwrap().rough_distance(galveston) < 1e-6);
    assert!(place(5e5, 32e5, 4326).unwrap_err().contains("has no place"));
}

#[test]
fn bounds_cross_180_degrees() {
    let found =
        bounds([(179.5, 1.0), (-179.75, 2.0), (179.25, -1.0)].map(|(x, y)| Place::from_degrees(x, y)))
            .unwrap();
    assert!(found.iter().zip([179.25, -1.0, -179.75, 2.0]).all(|(a, b)| (a - b).abs() < 1e-9), "{found:?}");
}

/// A start, metres north and east, and the end of the geodesic that sets out that way.
const GEODESICS: [([f64; 2], [f64; 2], [f64; 2]); 4] = [
    ([-4.2, 50.3], [600.0, -800.0], [-4.2112295568, 50.3053934486]),
    ([179.9999, -38.4], [30.0, 200.0], [-179.9978104541, -38.3997297172]),
    ([20.0, 89.999], [300.0, 40.0], [-171.9925238397, 89.9982764733]),
    ([142.5, 10.0], [-1500.0, 1500.0], [142.5136806506, 9.9864382786]),
];

/// The point 120 m north and 160 m west of a place, in metres on a grid. EPSG:2263 counts in feet.
const PROJECTED: [(u32, [f64; 2], [f64; 2]); 4] = [
    (32630, [-5.9, 60.3], [339591.7296, 6688473.1094]),
    (32754, [142.5, -38.4], [630822.9040, 5748860.0800]),
    (5041, [70.0, 86.0], [2417309.0803, 1847942.4632]),
    (2263, [-73.9, 40.5], [308316.7496, 37139.6979]),
];

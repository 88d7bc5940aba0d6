//! The public `Survey` and `Line`.

use swathe::{Crs, ErrorKind, Line, Processing, SimulateOptions, SimulatedData, Survey, TableKind};
use tempfile::TempDir;

fn simulated(format: &str, data: &[SimulatedData]) -> (TempDir, Line) {
    let folder = tempfile::tempdir().unwrap();
    let mut options = SimulateOptions::default();
    options.data = data.into();
    options.lines = Some(1);
    options.length = Some(60.0);
    options.beams = Some(32);
    options.samples = Some(256);
    let outcome = swathe::simulate(format, folder.path(), &options, &()).unwrap();
    (folder, Line::open(&outcome.outputs[0], &Processing::default()).unwrap())
}

#[test]
fn a_range_of_pings_gives_what_the_whole_line_has_there() {
    let (_folder, line) = simulated("s7k", &[SimulatedData::Soundings, SimulatedData::SideScan]);
    let whole = line.soundings(..).unwrap().data;
    assert_eq!(whole.len() as u64, 32 * line.summary().pings);
    assert_eq!(
        format!("{:?}", line.soundings(40..=49).unwrap().data),
        format!("{:?}", &whole[40 * 32..50 * 32])
    );
    assert!(line.soundings(10_000..).unwrap().data.is_empty());

    let rows = line.side_scan(0, ..).unwrap().data;
    assert_eq!(format!("{:?}", line.side_scan(0, 40..50).unwrap().data), format!("{:?}", &rows[40..50]));

    let times = |pings| line.table(TableKind::Attitude, pings).unwrap().data.times().to_vec();
    assert_eq!([times(0..40), times(40..usize::MAX)].concat(), times(0..usize::MAX));
    assert!(times(40..50).iter().all(|time| (rows[40].time..rows[50].time).contains(time)));
    assert!(!times(40..50).is_empty());
}

#[test]
fn a_side_scan_row_lies_abeam_of_the_sonar() {
    let (_folder, line) = simulated("jsf", &[SimulatedData::SideScan]);
    let pings = line.table(TableKind::Pings, 60..61).unwrap().data;
    let [longitude, latitude, heading, altitude] =
        ["longitude", "latitude", "heading", "applied_altitude"].map(|name| pings.numbers(name).unwrap()[0]);
    let row = &line.side_scan(0, 60..61).unwrap().data[0];
    assert_eq!(row.altitude, altitude);
    let [x, y] = row.position(20.0).unwrap();
    // The metres in a degree at 50.3 degrees north.
    let (east, north) = ((x - longitude) * 71_248.0, (y - latitude) * 111_235.0);
    assert!((east.hypot(north) - 20.0).abs() < 0.05, "{east} {north}");
    assert!(((east.atan2(north).to_degrees() - heading).rem_euclid(360.0) - 90.0).abs() < 2.0);
}

#[test]
fn a_section_has_the_seabed_at_the_depth_of_the_soundings() {
    let (_folder, line) = simulated("s7k", &[SimulatedData::WaterColumn]);
    let section = line.section("water-column", 20..21).unwrap().data;
    let soundings = line.soundings(20..21).unwrap().data;
    let amplitudes =
        section.columns[0].amplitudes.iter().enumerate().filter(|(_, amplitude)| !amplitude.is_nan());
    let (strongest, _) = amplitudes.max_by(|a, b| a.1.total_cmp(b.1)).unwrap();
    let depth = section.top + (strongest as f64 + 0.5) * section.spacing;
    assert!(soundings.iter().any(|sounding| (sounding.depth - depth).abs() < 0.3), "{depth}");
}

#[test]
fn what_a_line_lacks_is_an_error_that_says_what_it_has() {
    let (folder, line) = simulated("jsf", &[SimulatedData::SideScan]);
    assert_eq!(line.soundings(..).unwrap_err().cause(), "it holds no soundings, but side-scan");
    assert!(line.side_scan(1, ..).unwrap_err().cause().ends_with("only port, starboard"));
    assert!(line.section("sub-bottom", ..).is_err());
    let missing = Survey::open(&[folder.path().join("none.jsf").into()], &Processing::default(), &());
    assert_eq!(missing.err().unwrap().kind(), ErrorKind::NotFound);
}

#[test]
fn a_survey_gives_the_warnings_of_its_grid_and_its_options() {
    let (folder, _) = simulated("s7k", &[SimulatedData::Soundings]);
    let mut options = Processing::default();
    options.swap_sides = true;
    let survey = Survey::open(&[folder.path().into()], &options, &()).unwrap();
    assert_eq!(survey.crs().map(Crs::epsg), Some(32630));
    assert_eq!(survey.warnings()[0].code, "unused-options");
    let survey = survey.with_crs("EPSG:27700".parse().unwrap()).unwrap();
    let soundings = survey.lines().next().unwrap().unwrap().soundings(..1).unwrap();
    assert!(soundings.warnings.iter().any(|warning| warning.code == "datum-shift"));
    assert!((243_000.0..244_000.0).contains(&soundings.data[0].easting), "{}", soundings.data[0].easting);
}

//! Kongsberg lines that are laid out by hand, whose beams have closed forms.

use std::path::{Path, PathBuf};

use swathe::engine::Survey;
use swathe::model::make;
use swathe::{ConvertOptions, MapOptions, Outcome, Processing};
use swathe_process::geodesy::{Place, Tangent};
use swathe_testkit::assert_near;
use swathe_testkit::kongsberg::all::Recorder;
use swathe_testkit::kongsberg::{BEAMS, DEPTH, LATITUDE, LONGITUDE, beams, kmall};
use tempfile::TempDir;

use crate::soundings;

fn write(folder: &TempDir, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
    let path = folder.path().join(name);
    std::fs::write(&path, content).unwrap();
    path
}

/// Asserts that the first swath lies where its beams were aimed, `tide` metres shoaler.
#[track_caller]
fn assert_in_place(path: &Path, options: &Processing, tide: f64, tolerance: f64) {
    let start = Tangent::new(Place::from_degrees(LONGITUDE, LATITUDE));
    let found = soundings(path, options).unwrap();
    assert!(found.len() >= BEAMS);
    for ((place, sounding), beam) in found.into_iter().zip(beams()) {
        let [north, east] = start.offset(place);
        let missed = (north - beam.forward).hypot(east - beam.starboard).hypot(sounding.depth + tide - DEPTH);
        assert!(missed < tolerance, "{beam:?} is {missed} m out");
    }
}

fn convert(inputs: &[PathBuf], output: &Path) -> Outcome {
    let inputs: Vec<_> = inputs.iter().map(Into::into).collect();
    let outcome = swathe::convert(&inputs, output, &make!(ConvertOptions { overwrite: true }), &()).unwrap();
    assert!(outcome.failures.is_empty(), "{:?}", outcome.failures);
    outcome
}

/// .all holds angles to 0.01 degrees and positions to 6 mm.
const ROUNDING_OF_ALL: f64 = 0.006;

#[test]
fn delayed_sectors_from_arrays_apart_land_within_a_millimetre() {
    let folder = TempDir::new().unwrap();
    let plain = &Processing::default();
    assert_in_place(&write(&folder, "a.kmall", kmall::file(3)), plain, 0.0, 0.001);
    assert_in_place(&write(&folder, "a.all", Recorder::default().file(3)), plain, 0.0, ROUNDING_OF_ALL);
}

#[test]
fn conversion_to_7k_keeps_the_delays_and_the_places_of_the_arrays() {
    let folder = TempDir::new().unwrap();
    let output = folder.path().join("a.s7k");
    convert(&[write(&folder, "a.kmall", kmall::file(3))], &output);
    assert_in_place(&output, &Processing::default(), 0.0, 0.001);
}

#[test]
fn stored_soundings_take_a_tide() {
    let folder = TempDir::new().unwrap();
    let tide = write(&folder, "tide.csv", "time,height\n2024-03-14T11:50Z,1.5\n2024-03-14T12:10Z,1.5\n");
    let options = make!(Processing { corrected_soundings: true, tide: Some(tide) });
    assert_in_place(&write(&folder, "a.kmall", kmall::file(3)), &options, 1.5, 0.001);
    assert_in_place(&write(&folder, "a.all", Recorder::default().file(3)), &options, 1.5, ROUNDING_OF_ALL);
}

#[test]
fn the_logged_height_of_the_water_line_refers_depths_to_the_ellipsoid() {
    let folder = TempDir::new().unwrap();
    let sonar = Recorder::default();
    for setup in ["P1M=0,", "P1M=1,"] {
        let mut file = sonar.installation(0, setup);
        for second in 0..2 {
            let height = sonar.datagram(b'h', second * 1000, 0, &[0x5c, 0x12, 0, 0, 0]);
            file.extend([sonar.attitude(second, [0; 4], 1), height, sonar.position(second, 0x81)].concat());
        }
        file.extend(sonar.ranges(0));
        let options = make!(Processing { ellipsoid: true });
        assert_in_place(&write(&folder, "a.all", file), &options, 47.0, ROUNDING_OF_ALL);
    }
}

#[test]
fn the_last_column_tells_the_swaths_of_a_ping_apart() {
    let folder = TempDir::new().unwrap();
    let output = folder.path().join("a.csv");
    convert(&[write(&folder, "a.kmall", kmall::file(1))], &output);
    let table = std::fs::read_to_string(output).unwrap();
    let mut ends: Vec<_> = table.lines().map(|row| (row.split(',').next(), row.rsplit(',').next())).collect();
    ends.dedup();
    assert_eq!(ends, [(Some("ping"), Some("swath")), (Some("0"), Some("0")), (Some("0"), Some("1"))]);
}

#[test]
fn a_probe_that_is_far_from_the_profile_is_a_finding() {
    let folder = TempDir::new().unwrap();
    let line = write(&folder, "a.all", Recorder::default().file(3));
    for (speed, is_found) in [(1502.5, false), (1503.5, true), (1471.0, true)] {
        let cast = write(&folder, "cast.csv", format!("depth,speed\n0,{speed}\n50,{speed}\n"));
        let options =
            make!(ConvertOptions { overwrite: true, processing: make!(Processing { svp: vec![cast] }) });
        let outcome = swathe::convert(&[(&line).into()], folder.path().join("a.csv"), &options, &()).unwrap();
        assert_eq!(outcome.warnings.iter().any(|warning| warning.code == "surface-sound-speed"), is_found);
    }
}

/// A .all, and a .wcd that repeats its soundings but has neither its navigation nor its installation.
fn partners(folder: &TempDir) -> [PathBuf; 2] {
    let sonar = Recorder::default();
    let ping = |ping| [sonar.soundings(ping, 0.0), sonar.water_column(ping, 1), sonar.water_column(ping, 2)];
    [
        write(folder, "a.ALL", sonar.file(3)),
        write(folder, "a.WCD", (0..3).flat_map(ping).flatten().collect::<Vec<_>>()),
    ]
}

#[test]
fn a_water_column_file_is_placed_with_its_partners_installation() {
    let folder = TempDir::new().unwrap();
    let [_, column] = partners(&folder);
    let survey =
        Survey::open(&[column.into()], &Processing::default(), &mut Outcome::default(), &()).unwrap();
    let line = survey.line(0, &()).unwrap();
    assert!(line.navigation.track.is_some());
    let fan = &line.wedge(1, true).unwrap().fans[0];
    assert_near!(fan.sonar[1], 2.0, 1e-6);
    assert_eq!(fan.detections.len(), 4);
    // A sample is 0.75 m long.
    fan.detections.iter().for_each(|[_, depth]| assert_near!(*depth, DEPTH, 0.4));
}

#[test]
fn beams_of_the_water_column_are_from_the_vertical_however_the_receiver_lies() {
    let folder = TempDir::new().unwrap();
    let sonar = Recorder::default();
    let motion =
        [sonar.attitude(0, [800, 0, 0, 0], 1), sonar.position(0, 0x81), sonar.position(1, 0x81)].concat();
    let pings =
        [sonar.ranges(1), sonar.soundings(1, 0.0), sonar.water_column(1, 1), sonar.water_column(1, 2)];
    let line =
        write(&folder, "a.all", [sonar.installation(0, "S2H=180,S2R=35,"), motion, pings.concat()].concat());
    let converted = folder.path().join("a.s7k");
    convert(std::slice::from_ref(&line), &converted);
    let wedge = |path: &Path| {
        let survey =
            Survey::open(&[path.into()], &Processing::default(), &mut Outcome::default(), &()).unwrap();
        survey.line(0, &()).unwrap().wedge(0, true).unwrap().fans.remove(0)
    };
    let fan = wedge(&line);
    assert_eq!(fan.detections.len(), 4);
    for ([across, depth], degrees) in fan.detections.iter().zip([-50.0, -20.0, 10.0, 40.0]) {
        assert_near!((across - fan.sonar[0]).atan2(depth - fan.sonar[1]).to_degrees(), degrees, 0.01);
    }
    for (found, expected) in wedge(&converted).bounds()[0].into_iter().zip(fan.bounds()[0]) {
        assert_near!(found, expected, 0.1);
    }
}

#[test]
fn partners_together_give_each_sounding_once_and_no_failure() {
    let folder = TempDir::new().unwrap();
    let both = partners(&folder);
    let elsewhere = TempDir::new().unwrap();
    let output = elsewhere.path().join("a.csv");
    convert(&both, &output);
    assert_eq!(std::fs::read_to_string(output).unwrap().lines().count(), 1 + 3 * BEAMS);
    let outcome =
        swathe::map(&[folder.path().into()], elsewhere.path(), &MapOptions::default(), &()).unwrap();
    assert!(outcome.failures.is_empty() && !outcome.outputs.is_empty(), "{:?}", outcome.failures);
}

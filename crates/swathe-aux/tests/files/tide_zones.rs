//! Zone definition files.

use swathe_aux::{Error, TideZones, ZoneGauge, read_tide_zones};
use tempfile::TempDir;

use crate::{as_saved, assert_refused};

const ZONES: &str = r"[ZONE_DEF_VERSION_3]

[ZONE]
West,5
50.0, 179.0
51.0, 179.0
51.0, -179.5
50.0, -179.5
50.0, 179.0

[ZONE]
East,4
50.0, -179.5
51.0, -179.5
50.0, -178.5
50.0, -179.5

[TIDE_ZONE]
West,200,SEC,12,0.9,0.0,0.02
West,100,PRIM,-6,1.05,0.25,0.02
East,200,PRIM,0,1.0

[TIDE_STATION]
100, 50.5, 179.5, 2.0, 0.1, C:\Tides\first.tid
200, 50.5, -179.0, 2.0, 0.1

[TIDE_AVERAGE]
West,100,100

[OPTIONS]
Outage, 30
Interval, 360
";

fn read(bytes: impl AsRef<[u8]>) -> Result<Option<TideZones>, Error> {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("zones.zdf");
    std::fs::write(&path, bytes).unwrap();
    read_tide_zones(&path)
}

#[test]
fn gauges_are_in_order_of_priority_with_their_corrections_and_files() {
    for bytes in as_saved(ZONES) {
        let file = read(bytes).unwrap().unwrap();
        let primary = ZoneGauge { station: 0, delay: -360.0, scale: 1.05, shift: 0.25 };
        let secondary = ZoneGauge { station: 1, delay: 720.0, scale: 0.9, shift: 0.0 };
        assert_eq!(file.zones[0].gauges, [primary, secondary]);
        let names =
            file.stations.iter().map(|station| station.path.file_name().unwrap().to_ascii_lowercase());
        assert_eq!(names.collect::<Vec<_>>(), ["first.tid", "200.tid"]);
        assert_eq!(file.outage, Some(1800.0));
        assert!(file.notices.is_empty());
    }
}

#[test]
fn in_version_2_the_sixth_cell_is_a_file() {
    let text =
        ZONES.replace("VERSION_3", "VERSION_2").replace(",0.0,0.02", "").replace("0.25,0.02", "own.tid");
    let file = read(text).unwrap().unwrap();
    assert!(file.stations[0].path.ends_with("own.tid"));
    assert_eq!(file.zones[0].gauges[0].shift, 0.0);
}

#[test]
fn each_place_is_in_one_zone_at_most_also_across_180_degrees() {
    let file = read(ZONES).unwrap().unwrap();
    let inside = |place| file.zones.iter().map(|zone| zone.contains(place)).collect::<Vec<_>>();
    assert_eq!(inside([179.9, 50.5]), [true, false]);
    assert_eq!(inside([-179.9, 50.5]), [true, false]);
    assert_eq!(inside([-179.5, 50.5]), [false, true]);
    assert_eq!(inside([-179.01, 50.5]), [false, true]);
    assert_eq!(inside([-178.99, 50.5]), [false, false]);
    assert_eq!(inside([0.0, 50.5]), [false, false]);
}

#[test]
fn other_files_are_passed_over_and_faults_are_named() {
    for other in [&b"--------\n2024/03/14 10:00 1.2\n"[..], b"[Station]\nname=x\n", b"", &[0xff, 0, 0, 3]] {
        assert_eq!(read(other), Ok(None));
    }
    for (from, to, row, cause) in [
        ("VERSION_3", "VERSION_4", 1, "begins with"),
        ("West,5", "West,6", 4, "states 6 points and has 5"),
        ("51.0, 179.0", "179.0, 51.0", 6, "latitude"),
        ("51.0, 179.0", "51,0, 179,0", 6, "decimal degrees"),
        ("East,4", "West,4", 12, "twice"),
        ("SEC", "SECOND", 19, "PRIM or SEC"),
        ("East,200", "North,200", 21, "defines zone \"North\""),
        ("PRIM,0,1.0", "PRIM,0", 21, "lacks its range correction"),
    ] {
        assert_refused(read(ZONES.replacen(from, to, 1)), row, &[cause]);
    }
    assert_eq!(read(ZONES.replace("100,100", "100,200")).unwrap().unwrap().notices.len(), 1);
}

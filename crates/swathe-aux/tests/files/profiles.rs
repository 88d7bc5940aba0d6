use swathe_aux::{Error, profiles_from_bytes, read_profiles};
use swathe_model::{Position, Profile};
use swathe_testkit::{assert_near, shared};

use crate::{as_saved, assert_refused, at};

pub const CARIS: &str = "[SVP_VERSION_2]\nC:\\casts\\2024 03.svp\n\
    Section 2024-074 12:30:00 43:30:00.00 -00:15:00.00 first cast\n0.5 1500.25\n1250.125 1490\n";
pub const KONGSBERG: &str =
    "( SoundVelocity 1.0 0 202403141230 43.5 -0.25 -1 0 0 probe P 2 )\n0.5 1500.25\n1250.125 1490\n";
pub const HYPACK: &str = "FTP NEW 3 43.5 -0.25 12:30 03/14/2024\n0.5 1500.25\n1250.125 1490\n";
pub const TABLE: &str = "Time,Lat,Lon,Depth (m),Temp (°C),Sound Speed (m/s)\n\
    2024-03-14 12:30,43°30'N,0 15 W,0.5,12.5,1500.25\n2024-03-14 12:30:09,43.5,-0.25,1250.125,4,1490\n";

fn read(text: &str) -> Result<Vec<Profile>, Error> {
    profiles_from_bytes(text.as_bytes()).map(|(casts, _)| casts)
}

pub fn points(cast: &Profile) -> Vec<(f64, f64)> {
    cast.points.iter().map(|point| (point.depth, point.speed)).collect()
}

#[test]
fn every_format_reads_however_it_is_saved() {
    for text in [CARIS, KONGSBERG, HYPACK, TABLE] {
        let continental = if text == TABLE { text.replace(',', ";") } else { text.into() }.replace('.', ",");
        let titled = format!("Survey 12, Portland\n\n{text}");
        for bytes in as_saved(text).into_iter().chain([continental.into(), titled.into()]) {
            let shown = String::from_utf8_lossy(&bytes);
            let (casts, _) = profiles_from_bytes(&bytes).unwrap_or_else(|error| panic!("{shown}: {error}"));
            assert_eq!((casts.len(), casts[0].time), (1, Some(at(12, 30, 0.0))), "{shown}");
            assert_eq!(points(&casts[0]), [(0.5, 1500.25), (1250.125, 1490.0)], "{shown}");
            let (longitude, latitude) = casts[0].position.unwrap().degrees().unwrap();
            assert_near!((longitude + 0.25).hypot(latitude - 43.5), 0.0, 1e-12);
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn real_casts_are_read_whole() {
    for (name, casts, count, time, place, last) in [
        ("caris.svp", 1, 24, "2020-02-05T18:26:00Z", (-122.464_917, 37.850_944), (23.031, 1_491.519_287)),
        (
            "caris_many_casts.svp",
            8,
            6039,
            "2012-05-05T14:33:12Z",
            (-70.754_483, 43.859_572),
            (760.4, 1483.26),
        ),
        ("kongsberg.asvp", 1, 49, "2017-05-10T14:20:00Z", (-76.679_957, 34.668_709), (12_000.0, 1669.0)),
        ("hypack.vel", 1, 33, "2019-08-19T18:53:00Z", (-122.390_490, 38.019_182), (45.5, 1509.49)),
    ] {
        let path = shared(&format!("data/profiles/{name}"));
        let (found, _) = read_profiles(path).unwrap();
        let all: Vec<_> = found.iter().flat_map(points).collect();
        assert_eq!((found.len(), all.len(), all[count - 1]), (casts, count, last), "{name}");
        assert_eq!(format!("{:.0}", found[0].time.unwrap()), time);
        let (longitude, latitude) = found[0].position.unwrap().degrees().unwrap();
        assert_near!((longitude - place.0).hypot(latitude - place.1), 0.0, 1e-6);
    }
}

#[test]
fn plain_tables_give_the_same_cast() {
    for text in [
        "0.5,1500.25\n1250,1490",
        "1500.25\t0.5\n1490\t1250",
        "0,5 1500,25\n1250 1490",
        "Tiefe;Schall\n0,5;1.500,25\n1.250;1.490",
        "depth,sv\n0,0.000\n0.5,\"1,500.25\"\n3,NaN\n\"1,250\",\"1,490\"",
        "n time soundSpeed depth\n1 12:00:01 1500.25 0.5\n2 12:00:02 1490 1250",
        "depth_m,sound_velocity_m_s\n0.5,1500.25\n1250,1490",
    ] {
        let casts = read(text).unwrap_or_else(|error| panic!("{text}: {error}"));
        assert_eq!(points(&casts[0]), [(0.5, 1500.25), (1250.0, 1490.0)], "{text}");
    }
}

#[test]
fn feet_are_converted() {
    for text in
        ["FTP NEW\n10 5000", "depth (ft),speed (ft/s)\n10,5000", "Depths in feet\ndepth,speed\n10,1524"]
    {
        assert_eq!(points(&read(text).unwrap()[0]), [(3.048, 1524.0)], "{text}");
    }
}

#[test]
fn casts_are_parted_by_name_time_or_place() {
    let sizes = |text: &str| read(text).unwrap().iter().map(|cast| cast.points.len()).collect::<Vec<_>>();
    assert_eq!(sizes("cast,depth,speed\nA,1,1500\n,2,1500\nB,1,1500"), [2, 1]);
    assert_eq!(sizes("time,depth,speed\n2024-03-14 12:00,1,1500\n2024-03-14 15:00,1,1500\n,2,1500"), [1, 2]);
    assert_eq!(sizes("lat,lon,depth,speed\n1,1,1,1500\n1,1.001,2,1500\n2,2,1,1500"), [2, 1]);
    assert_eq!(sizes(&CARIS.repeat(2)), [2, 2]);
}

#[test]
fn hypack_has_the_month_first() {
    assert_eq!(read("FTP NEW 3 43 -70 12:30 03/04/2024\n1 1500").unwrap()[0].time.unwrap().civil().month, 3);
}

#[test]
fn faults_name_their_line_and_value() {
    assert_refused(read("depth;speed\n1,250;1490"), 2, &["\"1,250\"", "1.25 or 1250", "decimal point"]);
    assert_refused(read("0,5,1500,25"), 1, &["semicolons"]);
    assert_refused(read("depth,temperature\n1,15"), 1, &["\"temperature\"", "no salinity"]);
    assert_refused(read("depth,temp,cond\n1,15,4"), 1, &["\"cond\" has no unit"]);
    assert_refused(read("CDF\x01"), 0, &["NetCDF"]);
    assert_refused(read("depth,speed (ft/s)\n1,5000"), 1, &["(ft) or (m)"]);
    assert_refused(read("depth,speed\n-1,1500\n-2,1500"), 2, &["positive down"]);
    assert_refused(read("depth,speed\n#DIV/0!,1500"), 2, &["not a number"]);
    assert_refused(read("time,depth,speed\n45365.5,1,1500"), 2, &["has no date"]);
    assert_refused(read("time,depth,speed\n03/04/2024 12:00,1,1500"), 2, &["day or the month"]);
    assert_refused(read(&CARIS.replace("1490", "149")), 5, &["\"149\"", "1300 and 1800"]);
    assert_refused(read(&CARIS.replace("1490", "l490")), 5, &["not a depth and a speed"]);
    assert_refused(read(&CARIS.replace("074", "374")), 3, &["2024-374"]);
    assert_refused(read(&format!("Section 2024-074 12:00:00\n{KONGSBERG}")), 1, &["no depth"]);
    assert_refused(read("Dear all,\nthe cast follows."), 0, &["no cast was found"]);
}

/// A log of one row a second from noon, but for a pause of the stated seconds before each part.
fn log(parts: &[(f64, &[f64])]) -> String {
    let mut text = String::from("time,depth,speed\n");
    let mut time = at(12, 0, 0.0);
    for (pause, depths) in parts {
        time = time.after(*pause);
        for depth in *depths {
            text += &format!("{time},{depth},{}\n", 1500.0 + time.since(at(12, 0, 0.0)) / 1000.0);
            time = time.after(1.0);
        }
    }
    text
}

fn depths(text: &str) -> Vec<Vec<f64>> {
    read(text).unwrap().iter().map(|cast| cast.points.iter().map(|point| point.depth).collect()).collect()
}

const DOWN: &[f64] = &[1.0, 5.0, 10.0, 15.0, 20.0];
const UP: &[f64] = &[18.0, 12.0, 7.0, 2.0];

#[test]
fn the_downcast_is_taken_without_the_soak() {
    let [cast] =
        &read(&log(&[(0.0, &[2.0, 4.0, 6.0, 6.0, 6.0, 4.0, 2.0]), (0.0, DOWN), (0.0, UP)])).unwrap()[..]
    else {
        panic!()
    };
    assert_eq!(
        points(cast),
        [(1.0, 1500.007), (5.0, 1500.008), (10.0, 1500.009), (15.0, 1500.01), (20.0, 1500.011)]
    );
    assert_eq!(depths(&log(&[(0.0, UP)])), [[2.0, 7.0, 12.0, 18.0]]);
    assert_eq!(depths(&log(&[(0.0, &[10.0, 1.0, 20.0, 5.0, 15.0])])), [DOWN]);
}

#[test]
fn a_pause_is_a_new_cast_only_if_the_probe_is_lowered_again() {
    assert_eq!(depths(&log(&[(0.0, DOWN), (150.0, &[2.0, 1.9, 1.8])])), [DOWN]);
    assert_eq!(depths(&log(&[(0.0, &DOWN[..3]), (150.0, &DOWN[3..]), (150.0, UP)])), [DOWN]);
    assert_eq!(depths(&log(&[(0.0, &[1.0, 1.1]), (7200.0, DOWN)])), [DOWN]);
    assert_eq!(depths(&log(&[(0.0, DOWN), (0.0, UP), (150.0, DOWN)])), [DOWN, DOWN]);
    assert_eq!(depths(&log(&[(0.0, DOWN), (7200.0, &DOWN[..2])])), [DOWN, &DOWN[..2]]);
}

#[test]
fn a_spike_costs_one_row() {
    let rows = |spike: &str| format!("1 1500\n2 1499.5\n3 1499\n{spike}\n5 1498\n6 1497.5\n7 1497\n");
    for spike in ["4 2997", "4 1530", "4 -9999", "400 1498.5", "99999 1498.5"] {
        for (top, line) in [("depth speed\n", 5), ("Section 2024-074 12:30:00\n", 5)] {
            let (casts, notices) = profiles_from_bytes(format!("{top}{}", rows(spike)).as_bytes()).unwrap();
            assert_eq!(points(&casts[0]), points(&read(&rows("")).unwrap()[0]), "{spike}");
            assert!(
                notices[0].text.ends_with(&format!("spikes: 1, the first in line {line}")),
                "{notices:?}"
            );
        }
    }
    // A sound channel is no spike.
    assert_eq!(depths("0 1540\n100 1535\n1000 1485\n4000 1525\n5000 1542")[0].len(), 5);
}

#[test]
fn a_title_gives_the_time_and_the_place() {
    for (time, place) in [
        (
            "% Cast time (UTC),2024-03-14 12:30:00\n% Cast time (local),2024-03-14 08:30:00",
            "% Start latitude,43.5\n% Start longitude,-0.25",
        ),
        ("Date: 14/03/2024\nTime (UTC+2): 14:30", "Lat = 43 30.0 N\nLon = 0 15 W"),
    ] {
        let cast = &read(&format!("{time}\n{place}\ndepth,speed\n1,1500")).unwrap()[0];
        assert_eq!((cast.time, cast.position), (Some(at(12, 30, 0.0)), Position::from_degrees(-0.25, 43.5)));
    }
    let cast = &read("Date: 03/04/2024 12:30\nLat: 43 30.0\nLon: 70 15.0\ndepth,speed\n1,1500").unwrap()[0];
    assert_eq!((cast.time, cast.position), (None, None), "neither is clear");
}

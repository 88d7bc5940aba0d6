use swathe_aux::{Error, profiles_from_bytes, read_profiles};
use swathe_model::Profile;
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
    profiles_from_bytes(text.as_bytes())
}

fn points(cast: &Profile) -> Vec<(f64, f64)> {
    cast.points.iter().map(|point| (point.depth, point.speed)).collect()
}

#[test]
fn every_format_reads_however_it_is_saved() {
    for text in [CARIS, KONGSBERG, HYPACK, TABLE] {
        let continental = if text == TABLE { text.replace(',', ";") } else { text.into() }.replace('.', ",");
        let titled = format!("Survey 12, Portland\n\n{text}");
        for bytes in as_saved(text).into_iter().chain([continental.into(), titled.into()]) {
            let shown = String::from_utf8_lossy(&bytes);
            let casts = profiles_from_bytes(&bytes).unwrap_or_else(|error| panic!("{shown}: {error}"));
            assert_eq!((casts.len(), casts[0].time), (1, Some(at(12, 30, 0.0))), "{shown}");
            assert_eq!(points(&casts[0]), [(0.5, 1500.25), (1250.125, 1490.0)], "{shown}");
            let (longitude, latitude) = casts[0].position.unwrap().degrees().unwrap();
            assert_near!((longitude + 0.25).hypot(latitude - 43.5), 0.0, 1e-12);
        }
    }
}

#[test]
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
        let Some(path) = shared(&format!("data/profiles/{name}")) else { return };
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
    assert_refused(read("pressure,sound speed\n1,1500"), 2, &["\"pressure\""]);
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

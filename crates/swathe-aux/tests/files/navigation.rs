use swathe_aux::{Error, Navigation, TimeScale, navigation_from_bytes, read_deviations};
use swathe_model::{Position, Time};
use swathe_testkit::assert_near;

use crate::{as_saved, assert_refused, at};

pub const TABLE: &str = "time (UTC),latitude,longitude,height (ft),roll,pitch,heading,heave\n\
    2024-03-14 11:00:00.00,43,-70,0,0,0,0,0\n2024-03-14 12:00:00.25,43.5,-70.25,-100,1.5,-0.5,-1,0.1\n";
pub const POSPAC: &str = "*****\n POS Export Utility\n*****\n Mission Start Time:\n   Date of Mission: 2024-03-14\n\
    Start Time: 11:38:26\n central meridian = -69.000000 deg;\n\
    TIME, DISTANCE, EASTING, NORTHING, ORTHOMETRIC HEIGHT, LATITUDE, LONGITUDE, ELLIPSOID HEIGHT, ROLL, PITCH, HEADING, \
    EAST VELOCITY, NORTH VELOCITY, UP VELOCITY, EAST SD, NORTH SD, HEIGHT SD, ROLL SD, PITCH SD, HEADING SD\n\n\
    (time in Sec, distance in Meters, position in Meters, lat, long in Degrees, orientation angles and SD in Degrees, \
    velocity in Meter/Sec, position SD in Meters)\n\n\
    388818.250 0.0 398940.1 4817100.2 1.5 43.5 -70.25 -25.5 1.5 -0.5 359.0 0.1 2.0 0.0 0.02 0.02 0.04 0.005 0.006 0.03\n";
/// Noon UTC on Thursday 14 March 2024, in seconds of GPS week 2305.
const NOON: f64 = 4.5 * 86_400.0 + 18.0;

pub fn sbet(times: impl IntoIterator<Item = f64>) -> Vec<u8> {
    let record = |time| {
        [time, 0.75, -1.25, -25.5, 3.0, -4.0, 9.0, 0.01, -0.02, 0.1, 0.3, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]
    };
    times.into_iter().flat_map(record).flat_map(f64::to_le_bytes).collect()
}

pub fn read(bytes: impl AsRef<[u8]>) -> Result<Navigation, Error> {
    navigation_from_bytes(bytes.as_ref(), (at(12, 0, 0.0), at(12, 1, 0.0)))
}

#[test]
fn an_sbet_is_dated_and_cut_to_the_survey() {
    let found = read(sbet((-2000..2000).map(|step| NOON + f64::from(step) / 2.0))).unwrap();
    assert_eq!((found.fixes.len(), found.attitudes.len()), (241, 241));
    assert_eq!((found.fixes[0].time, found.fixes[240].time), (at(11, 59, 30.0), at(12, 1, 30.0)));
    assert_eq!(found.extent, (at(11, 43, 20.0), at(12, 16, 39.5)));
    let (fix, attitude) = (&found.fixes[0], &found.attitudes[0]);
    assert_eq!(fix.position, Position::Geographic { longitude: -1.25, latitude: 0.75 });
    assert_eq!((fix.height, fix.speed, fix.origin), (Some(-25.5), Some(5.0), Navigation::ORIGIN));
    assert_eq!((attitude.roll, attitude.pitch, attitude.heave), (Some(0.01), Some(-0.02), None));
    assert_near!(attitude.heading.unwrap(), std::f64::consts::TAU - 0.2, 1e-12);
    assert!(found.time_notice.unwrap().text.contains("week 2305"));
}

#[test]
fn an_sbet_crosses_the_end_of_a_week_either_way() {
    // The week ends 18 s before midnight UTC on Saturday.
    let end = Time::from_civil(2024, 3, 16, 23, 59, 42.0).unwrap();
    for wrap in [604_800.0, f64::INFINITY] {
        let file = sbet((604_000..605_600).map(|second| f64::from(second) % wrap));
        for (start, first) in
            [(end.after(-10.0), -40.0), (end.after(500.0), 470.0), (end.after(-700.0), -730.0)]
        {
            let found = navigation_from_bytes(&file, (start, start.after(20.0))).unwrap();
            assert!(
                found
                    .fixes
                    .iter()
                    .map(|fix| fix.time)
                    .eq((0..81).map(|step| end.after(first + f64::from(step))))
            );
        }
    }
}

#[test]
fn an_sbet_that_misses_the_survey_or_is_damaged_says_so() {
    let found = read(sbet([NOON - 86_400.0, NOON - 86_399.0])).unwrap();
    assert_eq!((found.fixes.len(), found.extent.0), (0, at(12, 0, 0.0).after(-86_400.0)));
    let mut file = sbet([NOON, NOON + 1.0, NOON + 2.0]);
    assert!(read(&file[..300]).unwrap().notices[0].text.contains("cut short"));
    assert_refused(
        navigation_from_bytes(&file, (at(0, 0, 0.0), at(0, 0, 0.0).after(1e6))),
        0,
        &["more than one"],
    );
    file[144..152].copy_from_slice(&f64::NAN.to_le_bytes());
    assert_refused(read(file), 0, &["at byte 136", "impossible"]);
    assert_refused(read(sbet([NOON, NOON + 9.0, NOON + 2.0, NOON + 10.0])), 0, &["at byte 272", "earlier"]);
}

#[test]
fn a_table_reads_however_it_is_saved() {
    let continental = TABLE.replace(',', ";").replace('.', ",");
    for bytes in as_saved(TABLE).into_iter().chain([continental.into(), TABLE.replace(',', "  ").into()]) {
        let found =
            read(&bytes).unwrap_or_else(|error| panic!("{}: {error}", String::from_utf8_lossy(&bytes)));
        let ([fix], [attitude]) = (&found.fixes[..], &found.attitudes[..]) else { panic!("{found:?}") };
        assert_eq!((fix.time, Some(fix.position)), (at(12, 0, 0.25), Position::from_degrees(-70.25, 43.5)));
        assert_eq!((fix.height, attitude.heave, found.extent.0), (Some(-30.48), Some(0.1), at(11, 0, 0.0)));
        let angles = [attitude.roll, attitude.pitch, attitude.heading];
        assert_eq!(
            (angles, found.notices.len()),
            ([1.5, -0.5, 359.0].map(|angle: f64| Some(angle.to_radians())), 0)
        );
    }
}

#[test]
fn a_table_can_count_seconds() {
    for (heading, cell) in [
        ("GPS time", "388818.5"),
        ("gps_seconds_of_week", "388818.5"),
        ("week,seconds of week (GPS time)", "2305,388818.5"),
        ("GPSTime", "1394452818.5"),
        ("GPST", "2024/03/14 12:00:18.5"),
        ("UTC seconds of week", "388800.5"),
        ("time (UTC)", "388800.5"),
        ("week,TOW", "2305,388818.5"),
        ("unix time", "1710417600.5"),
        ("timestamp", "1710417600500"),
    ] {
        let found = read(format!("{heading},lat,lon\n{cell},43,-70"))
            .unwrap_or_else(|error| panic!("{heading}: {error}"));
        assert_eq!(found.extent.0, at(12, 0, 0.5), "{heading}");
    }
    let mut unstated = read("time,lat,lon\n388800.5,43,-70").unwrap();
    assert_eq!((unstated.scale, unstated.time_notice.is_some()), (TimeScale::Gps, true));
    unstated.set_scale(TimeScale::Utc);
    assert_eq!(unstated.fixes[0].time, at(12, 0, 0.5));
}

#[test]
fn a_table_can_be_on_a_grid_or_in_radians() {
    let position = |text: &str| read(text).unwrap().fixes[0].position;
    assert_eq!(
        position("time,easting,northing\n2024-03-14 12:00,5e5,4800000"),
        Position::Grid { x: 5e5, y: 48e5, epsg: None }
    );
    assert_near!(
        position("time,lat_rad,lon_rad\n2024-03-14 12:00,0.5,6").degrees().unwrap().0,
        6f64.to_degrees() - 360.0,
        1e-9
    );
}

#[test]
fn a_table_is_not_guessed_at() {
    let found = read("time,lat,lon,altitude\n2024-03-14 12:00,43,-70,5\n2024-03-14 12:01,,,5").unwrap();
    assert_eq!((found.fixes[0].height, found.notices.len(), found.time_notice.is_some()), (None, 2, true));
    assert_refused(read("2024-03-14 12:00,43,-70"), 0, &["headings"]);
    assert_refused(read("time,lat,lon\n2024-03-14 12:00,143,-70"), 2, &["latitude \"143\""]);
    assert_refused(
        read("time,lat,lon\n2024-03-14 12:00,43,-70\n2024-03-14 12:00,43.1,-70"),
        0,
        &["dropped the seconds"],
    );
}

#[test]
fn pospacs_export_has_its_week_and_its_errors() {
    for bytes in as_saved(POSPAC) {
        let found =
            read(&bytes).unwrap_or_else(|error| panic!("{}: {error}", String::from_utf8_lossy(&bytes)));
        let (fix, errors) = (&found.fixes[0], found.deviations[0]);
        assert_eq!((fix.time, fix.height), (at(12, 0, 0.25), Some(-25.5)));
        assert_eq!(
            (Some(fix.position), found.attitudes[0].roll),
            (Position::from_degrees(-70.25, 43.5), Some(1.5f64.to_radians()))
        );
        assert_near!(errors.position, 0.02, 1e-12);
        assert_eq!((errors.height, errors.angles), (0.04, [0.005, 0.006, 0.03].map(f64::to_radians)));
    }
    assert_eq!(read(POSPAC.replace("03-14", "03-07")).unwrap().extent.0, at(12, 0, 0.25).after(-604_800.0));
    assert_refused(read(POSPAC.replace("position in Meters", "position in Feet")), 10, &["in metres"]);
}

#[test]
fn hemispheres_can_have_columns_of_their_own() {
    let position = |text: String| read(format!("time,{}", text.replace('\n', "\n2024-03-14 12:00,")));
    for text in [
        "lat,N/S,lon,E/W\n43.5,S,70.25,W",
        "lat,lon,lat_hemisphere,lon_hemisphere\n43.5,70.25,South,West",
        "E/W,lon,N/S,lat\nW,70.25,S,43.5",
        "lat,,lon,x\n4330.000,S,07015.000,W",
        "lat,ns,lon,ew\n-43.5,s,-70.25,w",
    ] {
        assert_eq!(
            Some(position(text.into()).unwrap().fixes[0].position),
            Position::from_degrees(-70.25, -43.5),
            "{text}"
        );
    }
    assert_refused(position("lat,ns,lon,ew\n-43.5,N,70,W".into()), 2, &["hemisphere"]);
    assert_refused(position("lat,ns,lon,ew\n43.5,N,70,".into()), 2, &["one coordinate alone"]);
}

#[test]
fn the_unit_of_a_grid_is_kept_apart_from_its_numbers() {
    for (unit, metres) in [
        ("", None),
        ("(ft)", Some(0.3048)),
        ("(usft)", Some(1200.0 / 3937.0)),
        ("(ftUS)", Some(1200.0 / 3937.0)),
    ] {
        let found = read(format!("time,easting {unit},northing {unit}\n2024-03-14 12:00,3e6,13e6")).unwrap();
        assert_eq!(
            (found.grid_unit, Some(found.fixes[0].position)),
            (metres, Position::from_grid(3e6, 13e6, None))
        );
    }
}

#[test]
fn an_smrmsg_has_its_angles_in_minutes() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let read = |bytes: Vec<u8>| {
        std::fs::write(&file, bytes).unwrap();
        read_deviations(&file, (at(12, 0, 0.0), at(12, 1, 0.0)))
    };
    let record = |time| [time, 0.03, 0.03, 0.07, 0.004, 0.004, 0.005, 0.3, 0.6, 3.0];
    let found =
        read([NOON - 99.0, NOON].into_iter().flat_map(record).flat_map(f64::to_le_bytes).collect()).unwrap();
    let [errors] = found[..] else { panic!("{found:?}") };
    assert_eq!((errors.time, errors.height), (at(12, 0, 0.0), 0.07));
    assert_near!(errors.position, 0.03, 1e-12);
    assert_near!(errors.angles[2].to_degrees(), 0.05, 1e-12);
    assert_refused(read(sbet([NOON])), 0, &["SMRMSG"]);
}

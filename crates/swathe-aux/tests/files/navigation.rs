use swathe_aux::{Error, Navigation, navigation_from_bytes};
use swathe_model::{Position, Time};
use swathe_testkit::assert_near;

use crate::{as_saved, assert_refused, at};

pub const TABLE: &str = "time (UTC),latitude,longitude,height (ft),roll,pitch,heading,heave\n\
    2024-03-14 11:00:00.00,43,-70,0,0,0,0,0\n2024-03-14 12:00:00.25,43.5,-70.25,-100,1.5,-0.5,-1,0.1\n";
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
    assert!(found.notices[0].text.contains("week 2305"));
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
    assert!(read(&file[..300]).unwrap().notices[1].text.contains("cut short"));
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
        ("unix time", "1710417600.5"),
        ("timestamp", "1710417600500"),
    ] {
        let found = read(format!("{heading},lat,lon\n{cell},43,-70"))
            .unwrap_or_else(|error| panic!("{heading}: {error}"));
        assert_eq!(found.extent.0, at(12, 0, 0.5), "{heading}");
    }
    assert_refused(read("time,lat,lon\n388818.5,43,-70"), 2, &["no date", "`GPS time`"]);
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
    assert_eq!((found.fixes[0].height, found.notices.len()), (None, 3));
    assert_refused(read("2024-03-14 12:00,43,-70"), 0, &["headings"]);
    assert_refused(read("time,lat,lon\n2024-03-14 12:00,143,-70"), 2, &["latitude \"143\""]);
    assert_refused(
        read("time,lat,lon\n2024-03-14 12:00,43,-70\n2024-03-14 12:00,43.1,-70"),
        0,
        &["dropped the seconds"],
    );
}

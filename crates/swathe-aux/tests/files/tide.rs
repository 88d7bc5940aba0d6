use swathe_aux::{Error, Tide, read_tide, read_tide_column, tide_from_bytes};
use swathe_testkit::assert_near;

use crate::{as_saved, assert_refused, at};

pub const CARIS: &str = "--------\n2024/03/14 12:00:00 1.234\n2024/03/14 12:06:00 -0.125\n";
pub const NOAA: &str = "\"Date\",\"Time (GMT)\",\"Predicted (ft)\",\"Preliminary (ft)\",\"Verified (ft)\"\n\
    \"2024/03/14\",\"12:00\",\"1.1\",\"9\",\"2.5\"\n\"2024/03/14\",\"12:06\",\"0.9\",\"-1.25\",\"-\"\n\
    \"2024/03/14\",\"12:12\",\"0.7\",\"-\",\"-\"\n";

fn read(text: &str) -> Result<Tide, Error> {
    tide_from_bytes(text.as_bytes())
}

#[track_caller]
pub fn check(bytes: &[u8], heights: [f64; 2]) -> Tide {
    let text = String::from_utf8_lossy(bytes);
    let tide = tide_from_bytes(bytes).unwrap_or_else(|error| panic!("{text}: {error}"));
    assert_eq!(
        tide.points.iter().map(|point| point.time).collect::<Vec<_>>(),
        [at(12, 0, 0.0), at(12, 6, 0.0)],
        "{text}"
    );
    assert!(
        tide.points.iter().zip(heights).all(|(point, height)| (point.height - height).abs() < 1e-9),
        "{text}: {tide:?}"
    );
    tide
}

pub fn notices(text: &str) -> String {
    read(text).unwrap().notices.iter().map(|notice| notice.text.as_ref()).collect()
}

#[test]
fn caris_and_noaa_files_read_however_they_are_saved() {
    for bytes in as_saved(CARIS) {
        assert_eq!(check(&bytes, [1.234, -0.125]).notices, []);
    }
    for bytes in as_saved(NOAA) {
        check(&bytes, [0.762, -0.381]);
    }
    let service = "Date Time, Water Level, Sigma, O or I (for verified), F, R, L, Quality \n\
        2024-03-14 12:00,1.234,0.003,0,0,0,0,v\n2024-03-14 12:06,-0.125,0.004,0,0,0,0,v\n2024-03-14 12:12,,,,,,,\n";
    for bytes in as_saved(service) {
        check(&bytes, [1.234, -0.125]);
    }
    assert!(["no unit", "no time zone", "no height: 1"].iter().all(|part| notices(service).contains(part)));
}

#[test]
fn tables_of_any_shape_give_the_same_tide() {
    for text in [
        "2024-03-14 12:00,1.234\n2024-03-14 12:06,-0.125",
        "2024-03-14 12:06\t-0.125\n2024-03-14 12:00\t1.234\n2024-03-14 12:00\t1.234",
        "2024-03-14,12:00,1.234\n2024-03-14,12:06,-0.125\n2024-03-14,12:12,-999",
        "sep=;\nGauge 5 m from Ft Myers pier;;\n;;\nDatum;Zeit;Pegel\n14.03.2024;12:00;1,234\n14.03.2024;12:06;-0,125\n",
        "Tide height and time for Portland\n# date time height\n2024/074 12:00 1,234\n# checked\n2024/074 12:06 -0,125\nEnd",
        "Date Time Water Level\n---- ---- ----\n2024-03-14 12:00 1.234\n2024-03-14 12:06 -0.125",
        "height (mm)|time\n1234|2024-03-14 12:00\nheight (mm)|time\n-125|2024-03-14 12:06",
        "time,water_level\nUTC,cm\n2024-03-14T12:00:00,123.4\n2024-03-14T12:06:00,-12.5",
        "year,month,day,hour,minute,level\n2024,3,14,12,0,1.234\n2024,3,14,12,6,-0.125",
        "time,value,unit\n1710417600,123.4,cm\n1710417960,-0.125,m",
        "time,height\n2024-03-14 12:00,\"1,234\"\n2024-03-14 12:06,-0.125 m",
        "When,,Tide\nDate,Time,Observed\n2024-03-14,12:00,1.234\n2024-03-14,12:06,-0.125",
        "2024-03-14 11:54 NaN\n2024-03-14 12:00 1.234\n2024-03-14 12:06 -0.125",
    ] {
        check(text.as_bytes(), [1.234, -0.125]);
    }
    check(b"Units: cm\n2024-03-14 12:00 -99\n2024-03-14 12:06 -10", [-0.99, -0.1]);
    check(b"Heights in feet\n2024-03-14 12:00 10\n2024-03-14 12:06 5", [3.048, 1.524]);
}

#[test]
fn dates_have_many_spellings() {
    for spelling in [
        "2024-03-14T12:MM:00.000Z",
        "2024-03-14T07:MM:00-05:00",
        "2024-03-15 01:MM +1300",
        "2024-03-14 05:MM PDT",
        "2024-03-14 17:MM UTC+5",
        "2024-074 12:MM",
        "2024031412MM",
        "20240314T12MM00Z",
        "3/14/2024 12:MM PM",
        "3/14/24 12:MM",
        "14/03/2024 12:MM",
        "14-Mar-24 12:MM",
        "14th March 2024 12:MM",
        "Mar 14, 2024 12:MM:00 p.m.",
        "Thu Mar 14 12:MM:00 GMT 2024",
        "12:MM 2024.03.14",
    ] {
        let [first, second] = ["00", "06"].map(|minute| spelling.replace("MM", minute));
        check(format!("time;height\n{first};1\n{second};2").as_bytes(), [1.0, 2.0]);
        check(format!("{first} 1\n{second} 2").as_bytes(), [1.0, 2.0]);
    }
    assert_eq!(read("3/14/24 12:00 AM,1\n3/14/24 24:00,2").unwrap().points[0].time, at(0, 0, 0.0));
}

#[test]
fn day_and_month_are_told_apart_by_the_file_or_not_at_all() {
    let rows = "03/04/2024 12:00,1\n03/04/2024 12:06,2\n";
    assert_refused(
        read(&format!("time,height\n{rows}")),
        2,
        &["\"03/04/2024 12:00\"", "day or the month", "dd/mm/yyyy"],
    );
    let month = |text: String| read(&text).unwrap().points[0].time.civil().month;
    assert_eq!(month(format!("time (dd/mm/yyyy),height\n{rows}")), 4);
    assert_eq!(month(format!("Dates: MM/DD/YYYY\n{rows}")), 3);
    assert_eq!(month(format!("{rows}13/04/2024 12:00,3")), 4);
    assert_eq!(month(format!("{rows}03/13/2024 12:00,3")), 3);
    assert_eq!(month("04/04/2024 12:00,1\n04/04/2024 12:06,2".into()), 4);
    assert_refused(read("13/04/2024 12:00,1\n04/14/2024 12:00,1"), 2, &["other way round"]);
}

#[test]
fn a_stated_zone_is_applied_and_a_vague_one_refused() {
    let rows = "2024-03-14 07:00,1\n2024-03-14 07:06,2\n";
    for top in [
        "Time (EST),Height",
        "Time zone: UTC-5",
        "All times are GMT -05:00",
        "time zone: UTC-5\nTime (LST),Height",
    ] {
        check(format!("{top}\n{rows}").as_bytes(), [1.0, 2.0]);
    }
    for top in [
        "Time (LST/LDT),Height",
        "Local time,Height",
        "Time zone: Europe/London",
        "Time zone: -0100",
        "Start time 2024-03-14 07:00 EDT",
        "Time (EST/EDT),Height",
    ] {
        assert_refused(read(&format!("{top}\n{rows}")), 1, &["local time", "UTC-5"]);
    }
    assert_refused(read("2024-03-14 07:00 CST,1\n2024-03-14 07:06 CST,2"), 1, &["local time"]);
    for top in ["Export time 2024-05-01 09:30 PDT", "Longitude: -5.25, time in UTC"] {
        check(format!("{top}\ntime,height\n2024-03-14 12:00,1\n2024-03-14 12:06,2").as_bytes(), [1.0, 2.0]);
    }
}

#[test]
fn a_title_does_not_state_a_unit_or_a_clock_by_accident() {
    for top in [
        "Dates in mm/dd/yyyy",
        "Datum (MM/DD/YYYY hh:mm);Pegel",
        "Current in ft/s",
        "Units: metres\nHeight of the pier (ft): 12",
        "Time series from the GPS buoy",
    ] {
        check(format!("{top}\n03/14/2024 12:00;1\n03/14/2024 12:06;2").as_bytes(), [1.0, 2.0]);
    }
}

#[test]
fn the_datum_is_named_where_it_is_stated() {
    let datum = |top: &str| read(&format!("{top}\n2024-03-14 12:00,1\n2024-03-14 12:06,2")).unwrap().datum;
    assert_eq!(datum("# Vertical datum: Chart Datum, Portland").as_deref(), Some("Chart Datum"));
    assert_eq!(datum("time,height (ft mllw)").as_deref(), Some("MLLW"));
    assert_eq!(datum("time,height above LAT").as_deref(), Some("LAT"));
    assert_eq!(datum("Horizontal datum: WGS 84\nLAT 43 N\ntime,height"), None);
}

#[test]
fn what_is_assumed_is_said() {
    let predicted = "Time (UTC),Prediction (m)\n2024-03-14 06:00,1\n2024-03-14 12:10,2";
    assert!(notices(predicted).contains("prediction") && notices(predicted).contains("straight line"));
    assert_eq!(notices("time,height (m)\n2024-03-14T12:00Z,1\n2024-03-14T13:00Z,2"), "");
    assert!(notices("time,Druck\n2024-03-14T12:00Z,1\n2024-03-14T13:00Z,2").contains("\"Druck\""));
    assert_near!(read(predicted).unwrap().points[1].height, 2.0, 0.0);
}

#[test]
fn faults_name_their_line_and_value() {
    assert_refused(
        read("time;height (mm)\r\n\r\n2024-03-14 12:00;1,234"),
        3,
        &["\"1,234\"", "1.234 or 1234"],
    );
    assert_refused(read("time,height\n2024-03-14 12:00,1,25"), 2, &["decimal commas", "semicolons"]);
    assert_refused(read("2024-03-14 12:00,1,25"), 1, &["which is the height"]);
    assert_refused(read("time,height\n2024-02-30 12:00,1"), 2, &["\"2024-02-30 12:00\" is not a date"]);
    assert_refused(read("time,height\n45365.5,1"), 2, &["\"45365.5\" has no date"]);
    assert_refused(read("time,height\n2024-03-14 12:00,inf"), 2, &["not a number"]);
    assert_refused(read("time,height\n2024-03-14 12:00,1234"), 2, &["between -500 and 500 m"]);
    assert_refused(read("2024-03-14 12:00,1\n2024-03-14 12:00,2"), 2, &["line 1"]);
    assert_refused(read("2024-03-14 1Z:00,1\n2024-03-14 12:06,2\n2024-03-14 12:12,2"), 1, &["not a row"]);
    assert_refused(read("2024-03-14 12:00,1\nnow in feet\n2024-03-14 12:06,2"), 2, &["now in feet"]);
    assert_refused(read("2024-03-14 12:00,1"), 0, &["two times"]);
    assert_refused(read("time,height\n"), 1, &["no rows"]);
    assert_refused(read(""), 0, &["empty"]);
    assert_refused(read("PK\x03\x04"), 0, &["save the table as CSV"]);
    assert!(!read("time,height\n2024-03-14 12:00,\x1b[2J").unwrap_err().to_string().contains('\x1b'));
    assert_refused(read_tide("no such.tid"), 0, &["no such.tid: "]);
    assert_refused(read_tide("."), 0, &["not a file"]);
}

/// A table of one height every six minutes from noon.
fn series(heights: &[f64]) -> String {
    let row = |(step, height)| format!("{},{height}\n", at(12, 0, 0.0).after(360.0 * f64::from(step)));
    "time,height (m)\n".to_owned() + &(0..).zip(heights).map(row).collect::<String>()
}

fn heights(text: &str) -> Vec<f64> {
    read(text).unwrap().points.iter().map(|point| point.height).collect()
}

#[test]
fn nulls_and_spikes_are_told_by_their_rate() {
    let water = [1.5, 1.55, 1.61, 1.66, 1.7, 1.73];
    for null in [-99.9999, -9.99, 0.0, 3.2, 88.8, 9999.0] {
        for (place, count) in [(0, 1), (3, 1), (6, 1), (3, 8)] {
            let mut all = water.to_vec();
            all.splice(place..place, vec![null; count]);
            assert_eq!(heights(&series(&all)), water, "{all:?}");
            assert!(
                notices(&series(&all)).contains(&format!("spikes: {count}, the first in line {}", place + 2))
            );
        }
    }
    assert_refused(read(&series(&[450.0, 510.0, 520.0, 530.0, 540.0])), 3, &["between -500 and 500 m"]);
    assert_refused(read(&series(&[-99.99; 4])), 0, &["has 0"]);
}

#[test]
fn the_largest_tides_and_a_moved_gauge_are_kept() {
    let fundy: Vec<_> = (0..250)
        .map(|step| 8.0 + 8.0 * (f64::from(step) * 0.1 / 12.42 * std::f64::consts::TAU).sin())
        .collect();
    assert_eq!((heights(&series(&fundy)), notices(&series(&fundy))), (fundy, String::new()));
    let moved = [1.5, 1.55, 1.6, 1.65, 3.7, 3.75, 3.8];
    assert_eq!(heights(&series(&moved)), moved);
    assert!(notices(&series(&moved)).contains("steps by 2.05 m in line 6"));
}

#[test]
fn of_several_datums_that_of_charts_is_taken_unless_another_is_named() {
    let text = "time (UTC),Tide_OD(m),Tide_CD(m)\n2024-03-14 12:00,-1.2,1.5\n2024-03-14 12:06,-1.1,1.6\n";
    assert_eq!(check(text.as_bytes(), [1.5, 1.6]).datum.as_deref(), Some("CD"));
    assert!(["Tide_OD(m)", "Tide_CD(m)", "--tide-column"].iter().all(|part| notices(text).contains(part)));
    assert_refused(read(&text.replace("CD", "MSL")), 1, &["Tide_OD(m)", "Tide_MSL(m)", "--tide-column"]);
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    for name in ["Tide_OD(m)", "tide_od", "OD"] {
        let tide = read_tide_column(&file, Some(name)).unwrap();
        assert_eq!((tide.points[0].height, tide.datum.as_deref(), tide.notices.len()), (-1.2, Some("OD"), 0));
    }
    assert_refused(read_tide_column(&file, Some("LAT")), 1, &["no column called \"LAT\"", "Tide_CD(m)"]);
}

#[test]
fn quality_letters_are_read() {
    let rows = |letters: [&str; 3]| {
        format!(
            "2024-03-14 12:00,1.2{}\n2024-03-14 12:03,1.3{}\n2024-03-14 12:06,1.4{}",
            letters[0], letters[1], letters[2]
        )
    };
    check(rows(["V", "M", "P"]).as_bytes(), [1.2, 1.4]);
    check(rows(["", "N", "T"]).as_bytes(), [1.2, 1.4]);
    assert_eq!(heights(&rows(["m"; 3])), [1.2, 1.3, 1.4]);
}

#[test]
fn a_lone_height_off_the_curve_is_left_out_where_the_rate_allows_it() {
    for (minutes, error) in [(60, -3.6), (60, 1.0), (6, 0.5), (60, 0.0)] {
        let rows = (0..24).map(|row| {
            let at = row * minutes;
            let height = 3.0 + 2.0 * (f64::from(at) / 118.6).sin() + if row == 12 { error } else { 0.0 };
            format!("2024-03-14 {:02}:{:02},{height:.3}\n", at / 60, at % 60)
        });
        let text = format!("time (UTC),height (m)\n{}", rows.collect::<String>());
        let is_clean = error == 0.0;
        assert_eq!(tide_from_bytes(text.as_bytes()).unwrap().points.len(), if is_clean { 24 } else { 23 });
        assert_eq!(notices(&text).contains("spikes: 1, the first in line 14"), !is_clean, "{error}");
    }
}

#[test]
fn british_headings_name_their_datums() {
    let text =
        "time (UTC),Level mAOD,Level mACD\n2024-03-14 12:00,-1.466,1.234\n2024-03-14 12:06,-1.575,1.125\n";
    assert_eq!(check(text.as_bytes(), [1.234, 1.125]).datum.as_deref(), Some("CD"));
}

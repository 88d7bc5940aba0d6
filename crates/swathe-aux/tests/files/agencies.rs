//! Tides in the layouts of agencies. Each has 1.234 m at noon UTC, and 1.125 m six minutes later.

use swathe_aux::tide_from_bytes;
use swathe_model::Time;
use swathe_testkit::assert_near;

use crate::tide::{check, notices};
use crate::{as_saved, assert_refused};

const BODC: &str = "Port:              P000\nLatitude:          53.4\nStart Date:        14MAR2024-00.00.00\n\
    Datum information: The data refer to Admiralty Chart Datum (ACD)\n\
    Parameter code:    ASLVBG02 = Surface elevation (unspecified datum) of the water body\n\
    Cycle    Date      Time    ASLVBG02   Residual\nNumber yyyy mm dd hh mi ssf         f          f\n\
    1) 2024/03/14 11:54:00   -99.000N   -99.000N\n2) 2024/03/14 12:00:00     1.234      0.265\n\
    3) 2024/03/14 12:03:00     1.300M     0.243M\n4) 2024/03/14 12:06:00     1.125T     0.241T\n";
const GESLA: &str = "# FORMAT VERSION 5.0\n# SITE NAME Port\n# START DATE/TIME 2024/03/14 13:00:00\n# TIME ZONE HOURS 1\n\
    # DATUM INFORMATION Station Datum\n# NULL VALUE -99.9999\n# COLUMN 3 Observed sea level (m)\n\
    2024/03/14 13:00:00   1.2340 1 1\n2024/03/14 13:02:00 -99.9999 5 0\n2024/03/14 13:04:00   1.3000 3 0\n\
    2024/03/14 13:06:00   1.1250 0 1\n";
const SHOM: &str = "# Station : BREST\n# Fuseau horaire : UTC\n# Référence verticale : zero_hydrographique\n# Unité : m\n\
    # Source 1 : Données brutes temps réel\n# Date;Valeur;Source\n\
    14/03/2024 12:00:00;1.3;1\n14/03/2024 12:06:00;1.125;1\n14/03/2024 12:00:00;1.234;3\n";
const LINZ: &str = "AUCT,2024-03-14 12:00,1.234\nAUCT,2024-03-14 12:06,1.125\n";
/// The clocks went back at 03:00 on the second day.
const TIDE_TABLE: &str = "070,Auckland,36°51'S,174°46'E\nBased on constituent set with reference date:,31-Dec-2014\n\
    Local Std or Daylight Time,Tidal heights in metres.\n6,Sa,4,2024,17:00,3.0,23:00,1.0,,,,\n7,Su,4,2024,04:00,3.0,10:00,0.5,,,,\n";
pub const ALL: [&str; 5] = [BODC, GESLA, SHOM, LINZ, TIDE_TABLE];

#[test]
fn each_layout_reads_however_it_is_saved() {
    for (text, datum) in
        [(BODC, "admiralty chart datum"), (GESLA, "station datum"), (SHOM, "chart datum"), (LINZ, "the zero")]
    {
        for bytes in as_saved(text) {
            let found = check(&bytes, [1.234, 1.125]).datum.unwrap();
            assert!(found.to_lowercase().starts_with(datum), "{found}");
        }
    }
    assert_eq!(notices(BODC), "heights of the tide file that it marks as bad: 2, the first in line 8");
    assert_eq!(notices(SHOM), "");
    assert_eq!(
        tide_from_bytes(SHOM.replace("14/03", "04/03").as_bytes()).unwrap().points[0].time.civil().month,
        3
    );
}

#[test]
fn a_tide_table_is_drawn_as_cosines_in_new_zealands_time() {
    for bytes in as_saved(TIDE_TABLE) {
        let points = tide_from_bytes(&bytes).unwrap().points;
        for (hour, height) in [(4, 3.0), (6, 2.5), (7, 2.0), (10, 1.0), (16, 3.0), (22, 0.5)] {
            let time = Time::from_civil(2024, 4, 6, hour, 0, 0.0).unwrap();
            assert_near!(
                points.iter().find(|point| point.time.since(time).abs() < 1e-3).unwrap().height,
                height,
                1e-9
            );
        }
    }
    assert_refused(tide_from_bytes(TIDE_TABLE.replace("7,Su", "9,Tu").as_bytes()), 0, &["has nothing from"]);
}

#[test]
fn raw_heights_between_validated_ones_are_left_out() {
    let (header, _) = SHOM.split_once("14/03").unwrap();
    let raw = (0..25).map(|minute| format!("14/03/2024 12:{minute:02}:00;1.2;1\n"));
    let validated = [0, 10, 20].map(|minute| format!("14/03/2024 12:{minute:02}:00;1.0;3\n"));
    let text: String = [header.into()].into_iter().chain(raw).chain(validated).collect();
    let points = tide_from_bytes(text.as_bytes()).unwrap().points;
    assert_eq!(
        points.iter().map(|point| point.height).collect::<Vec<_>>(),
        [1.0, 1.0, 1.0, 1.2, 1.2, 1.2, 1.2]
    );
}

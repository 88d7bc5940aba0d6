//! Casts in the layouts of probes. Each was taken at 12:30 UTC, and at 30° N 70.25° W if it says where.
//!
//! Its last row is the check value of the UNESCO equations: 10,000 dbar are 9712.653 m, and there a conductivity
//! of 81.0255 mS/cm at 39.9904 °C is a salinity of 40 and a speed of 1731.995 m/s.

use swathe_aux::profiles_from_bytes;
use swathe_testkit::assert_near;

use crate::profiles::points;
use crate::{as_saved, assert_refused, at};

const SEA_BIRD: &str = "* Sea-Bird SBE 9 Data File:\n* NMEA Latitude = 30 00.00 N\n* NMEA Longitude = 070 15.00 W\n\
    ** Longitude: 070 15.0\n# name 0 = prDM: Pressure, Digiquartz [db]\n# name 1 = c0S/m: Conductivity [S/m]\n\
    # name 2 = t090C: Temperature [ITS-90, deg C]\n# name 3 = avgsvCM: Average Sound Velocity [Chen-Millero, m/s]\n\
    # name 4 = flag: flag\n# start_time = Mar 14 2024 12:30:00 [NMEA time, header]\n*END*\n\
    0.010 0.0001 20.0 1400.0 0.0e+00\n0.500 4.7 20.0 1400.0 0.0e+00\n9.000 4.7 20.0 1400.0 -9.990e-29\n\
    10000.000 8.10255 39.9904 1400.0 0.0e+00\n";
const UNDERWAY: &str = "*Lat 30.0\n*Lon -70.25\n*Cast 3 14 Mar 2024 12:30:00 4800 4.14 normal end\n*DeviceType=90745 UCTD\n\
    1 4.7 20.0 0.5\n2 8.10255 39.9904 10000.0\n";
const SWIFT: &str = "[HEADER]\nLatitude=30\nLongitude=-70.25\nDataStartTime=2024/03/14 12:30:00\n[COLUMNS]\n\
    Date/Time=Date/Time;;\nPressure=Float;dBar;\nSound Velocity=Float;Ms-1;\nDensity=Float;kg/M3;Calculated\n[DATA]\n\
    Date/Time\tPressure\tSound Velocity\tDensity\n\tdBar\tMs-1\tkg/M3\n2024/03/14 12:30:01.000\t0.1\t0.000\n\
    2024/03/14 12:30:02.000\t0.5\t1520.0\t1025\n2024/03/14 12:30:03.000\t10000\t1731.995\t1060\n";
const MINI: &str = "Now: 14/03/2024 12:30:00\nMiniCTD: S/N 1\nLatitude: 30.000000\nTare: 10.1\nPressure units: dBar\n\
    00.500\t20.000\t47.000\n10000.000\t39.9904\t81.0255\n";
const MIDAS: &str = "Model Name :\tMIDAS SVX2\nTare Setting :\t10.003\nTime Stamp :\t14/03/2024 12:30:00\n\
    Date / Time\tSOUND VELOCITY;M\tPRESSURE;C\tTEMPERATURE;\t\n14/03/2024 12:30:00\t1520.0\t0.5\t20.0\t\n\
    14/03/2024 12:30:01\t1731.995\t9712.653\t20.0\t\n";
const SIPPICAN: &str = "// MK21 EXPORT DATA FILE  (EDF)\nDate of Launch   :  03/14/2024\nTime of Launch   :  12:30:00\n\
    Latitude         :  30 0.0N\nLongitude        :  70 15.0W\nField1  :  Frame\nField2  :  Depth (m)\n\
    Field3  :  Sound Velocity (m/s)\n// Data\n9F6E4984\t0.5\t1520.0\nA8E23835\t9712.653\t1731.995\n";
const OLD_SIPPICAN: &str = "Date of Launch:  03/14/2024\nTime of Launch:  12:30:00\nTerminal Depth   :  460 m\n//\n\
    Depth (ft) - Temperature (°F) - Sound Velocity (ft/s)\n1.64\t68.0\t4986.9\n31865.659\t68.0\t5682.398\n";
const AML: &str = "[Header]\nDate=2024-03-14\nTime=12:30:00\nLatitude=48.56\nLongitude=-123.41\nGPSLatitude=30.0\n\
    GPSLongitude=-70.25\n[SensorMetaData]\nColumns=Port,Model\n[MeasurementMetadata]\nColumns=Date,Time,Cond,TempCT,Pressure\n\
    Units=yyyy-mm-dd,hh:mm:ss.ss,mS/cm,C,dbar\n[MeasurementData]\n2024-03-14,12:30:21.09,47.0,20.0,0.5\n\
    2024-03-14,12:30:22.09,81.0255,39.9904,10000\n";
const SEACAST: &str = "[cast header]\nDate=2024-03-14\nTime=12:30:00\nLatitude=43.0\nLongitude=-70.7\n\
    SensorName=SV-C.Xchange SV.X SN 1\nSensorName=P-T.Xchange P.X SN 2\n[Data.X]\nLatitude=30.0\nLongitude=-70.25\n[data]\n\
    2024-03-14,12:30:01.50,1520.000,0000.50,007.72\n2024-03-14,12:30:02.50,1731.995,10000.00,007.72\n";
const CASTAWAY: &str = "% Cast time (UTC),2024-03-14 12:30:00\n% Cast time (local),2024-03-14 08:30:00\n% Default latitude,32\n\
    % Start latitude,30\n% Start longitude,-70.25\n% \n\
    Time (Seconds),Pressure (Decibar),Temperature (Celsius),Conductivity (MicroSiemens per Centimeter)\n\
    0.2,0.5,20,47000\n0.4,10000,39.9904,81025.5\n";
const MVP: &str = "PC Time: 12:29:00\nLAT ( ddmm.mmmmmmm,N):  3000.0000000,N\nLON (dddmm.mmmmmmm,E): 07015.0000000,W\n\
    Time (hh|mm|ss.s): 12:30:00.0\nDate (dd/mm/yyyy): 14/03/2024\nSER1 Type: 7, AML_uCTD\nSER1 Press Offset: 0.00\n\
    <END_OF_HEADER>\nZ4 12.04 13.34\nM 0000.50 47.000 20.000 0237\nZ5 12.04 13.34\nM 10000.00 81.0255 39.9904 0240\n";
const MVP_M1: &str = "Time (hh|mm|ss.s): 12:30:00.0\nDate (dd/mm/yyyy): 14/03/2024\n<END_OF_HEADER>\nPress, Depth, SV\n\
    dbar, m, m/s\n0.5, 0.5, 1520.0\n10000, 9712.653, 1731.995\n5000, 4856, 1626\n4999, 4855, 106\n\n0.5, 0.5, 1520.0\n9000, 8000, 1700\n4000, 3900, 1600\n3000, 2900, 90\n\
    0.5, 0.5, 1520.0\n10000, 9712.653, 1731.995\n";
const DATAGRAM: &str = "$MVS52,00013,0002,123000,14,03,2024,0.005,,20.0,4.7,\n100.0,,39.9904,8.10255,\n\
    3000.00,N,07015.00,W,0.0,AML_uCTD*77\\\n";
const CALC: &str = "CALC,0004,03-14-2024,1,meters\nDATE:24074 TIME:1230\nDEPTH (M) VELOCITY (M/S) TEMP (C)\n\
    0.5 1520.0 20.0\n9712.653 1731.995 20.0\n0 0 0\n*** NAV ****\nBottom Depth (m): 12.8\n";
const ISS: &str = "000 SVPT 30.000000 -70.250000 123000 24074 SVPMON 000000 00002 13.71 0.0\n0.5 1520.0\n9712.653 1731.995\n";
const ISS_EDITED: &str = "# SVP Observation: Date Time Latitude Longitude\n2024/074 12:30:00.00 30 00.00 N 070 15.00 W\n\
    0.5, 1520.0\n9712.653, 1731.995\n";
const SEA_AND_SUN: &str = "SSDA Sea & Sun Technology\nDonnerstag, 14. März 2024 12:30:00\n\
    Position :  Lat.:  030° 00.00' N      Lon.:  070° 15.00' W\n; Datasets Press Temp SALIN\n; [ dbar] [ degC] [  ppt]\n;\n\
    1 0.5 20.0 34.0\n2 10000.0 39.9904 40.0\n";
const SONARDYNE: &str =
    "Title\n14/3/2024\n12:30:0\nProbe\n0.5 1520.0 34.0 20.0\n9712.653 1731.995 40.0 40.0\n";
const DIGIBAR: &str =
    "3-14-24, 12:30:0, 1520.00, 0.50, 16.38, 4.20\n3-14-24, 12:30:2, 1731.995, 9712.653, 16.38, 4.22\n";
const UNB: &str = "2  # JWC watercolumn file Version\n2024 074 12:30:00 # date and time of observation\n\
    30.0 -70.25 # lat and long of observation\n2 # no. of raw observations\n# blank line\n\
    1 0.5 1520.0 20.0 34.5 0.0 0\n2 9712.653 1731.995 20.0 34.5 0.0 0\n";
const PLACED: [&str; 13] = [
    SEA_BIRD,
    UNDERWAY,
    SWIFT,
    SIPPICAN,
    AML,
    SEACAST,
    CASTAWAY,
    MVP,
    DATAGRAM,
    ISS,
    ISS_EDITED,
    SEA_AND_SUN,
    UNB,
];
const UNPLACED: [&str; 7] = [MINI, MIDAS, OLD_SIPPICAN, MVP_M1, CALC, SONARDYNE, DIGIBAR];

pub fn all() -> impl Iterator<Item = &'static str> {
    PLACED.into_iter().chain(UNPLACED)
}

#[test]
fn every_layout_reads_however_it_is_saved() {
    for text in all() {
        for bytes in as_saved(text) {
            let shown = String::from_utf8_lossy(&bytes);
            let (casts, _) = profiles_from_bytes(&bytes).unwrap_or_else(|error| panic!("{shown}: {error}"));
            let [cast] = &casts[..] else { panic!("{shown}: {casts:?}") };
            let [top, bottom] = points(cast)[..] else { panic!("{shown}: {cast:?}") };
            assert!((top.0 - 0.5).abs() < 0.01 && (top.1 - 1520.0).abs() < 1.0, "{shown}: {top:?}");
            assert!(
                (bottom.0 - 9712.653).abs() < 0.002 && (bottom.1 - 1731.995).abs() < 0.002,
                "{shown}: {bottom:?}"
            );
            assert_eq!(cast.time, Some(at(12, 30, 0.0)), "{shown}");
            let place = cast.position.and_then(|position| position.degrees());
            let miss = place.map(|(longitude, latitude)| (longitude + 70.25).hypot(latitude - 30.0) < 1e-9);
            assert_eq!(miss, PLACED.contains(&text).then_some(true), "{shown}");
        }
    }
}

#[test]
fn the_weight_of_the_air_is_taken_off_where_the_probe_was_not_tared() {
    let untared = MIDAS.replace("10.003", "0.000").replace("\t0.5\t", "\t10.2\t");
    let in_air =
        untared.replace("TEMPERATURE;\t\n", "TEMPERATURE;\t\n14/03/2024 12:30:00\t0.000\t9.7\t20.0\n");
    for (text, depth) in [(untared, 0.15), (in_air, 0.5)] {
        let (casts, notices) = profiles_from_bytes(text.as_bytes()).unwrap();
        assert_near!(casts[0].points[0].depth, depth, 0.01);
        assert!(notices[0].text.contains("that of the air"));
    }
}

#[test]
fn an_expendable_probes_cast_ends_where_its_wire_parted() {
    let temperatures = [20.0, 19.0, 18.0, 17.98, 17.96, 19.0, 27.0, 35.5, 35.5];
    let rows = (1..)
        .zip(temperatures)
        .map(|(depth, degrees)| format!("{depth}\t{degrees}\t{}\n", 1470.0 + 2.5 * degrees));
    let top = "Date of Launch: 03/14/2024\nTime of Launch: 12:30\nDepth (m) - Temperature (C) - Sound Velocity (m/s)\n";
    let (casts, notices) =
        profiles_from_bytes((top.to_owned() + &rows.collect::<String>()).as_bytes()).unwrap();
    assert_eq!((casts[0].points.len(), notices[0].text.contains("parted at 5 m")), (5, true));
}

#[test]
fn what_is_not_known_of_a_layout_is_not_guessed() {
    let read = |text: String| profiles_from_bytes(text.as_bytes());
    assert_refused(read(MVP.replace("Offset: 0.00", "Offset: 0.40")), 8, &["offsets", ".m1"]);
    assert_refused(read(MVP.replace("AML_uCTD", "Other")), 8, &["\"7, Other\""]);
    assert_refused(read(SEA_BIRD.replace("0.500 4.7", "0.5004.7")), 13, &["4 cells", "5 columns"]);
}

#[test]
fn a_garbled_row_of_a_long_log_costs_that_row() {
    let row = |depth| format!("2024-03-14,12:30:01.50,1500.000,{depth},007.72\n");
    let mut rows: Vec<_> = (1..=200).map(row).collect();
    rows[50] = "2024-03-14,12:30:01.50,1500.000,51,00-14,12:30:03.65,1500.000,52\n".into();
    rows[90] = rows[90].replace("2024", "2034");
    rows[120] = rows[120].replace("12:30", "25:30");
    let text = SEACAST[..SEACAST.find("2024-03-14,").unwrap()].to_owned() + &rows.concat();
    let (casts, notices) = profiles_from_bytes(text.as_bytes()).unwrap();
    assert_eq!((casts.len(), casts[0].points.len()), (1, 199));
    assert!(notices[0].text.ends_with("1, the first in line 62"), "{notices:?}");
}

#[test]
fn a_burst_of_wild_speeds_costs_its_rows_and_a_thick_layer_stays() {
    for (metres, wild, kept) in [(0.5, 8..10, 18), (0.5, 8..11, 17), (10.0, 8..10, 20)] {
        let rows = (0..20).map(|row| {
            format!("{},{}\n", f64::from(row) * metres, if wild.contains(&row) { 1590 } else { 1500 })
        });
        let text = format!("depth (m),sound speed (m/s)\n{}", rows.collect::<String>());
        let (profiles, notices) = swathe_aux::profiles_from_bytes(text.as_bytes()).unwrap();
        assert_eq!((profiles[0].points.len(), notices.len()), (kept, usize::from(kept < 20)));
    }
}

use swathe_model::{Anchor, Fix, Item, KNOT, Origin, Position, Quantity, Reading, Severity, Time};

use super::*;
use crate::Batch;

fn parse(text: &str) -> Sentence {
    Sentence::parse(text.as_bytes()).unwrap_or_else(|fault| panic!("{text}: {fault}"))
}

fn noon(seconds: f64) -> Time {
    Time::from_civil(2024, 3, 14, 12, 0, 0.0).unwrap().after(seconds)
}

fn items(text: &str, received: Time, anchor: Anchor) -> Vec<Item> {
    let mut out = Batch::default();
    Interpreter::default().feed(text.as_bytes(), received, Origin::new("nmea", 20, anchor), &mut out);
    out.items
}

#[track_caller]
fn near<const N: usize>(found: [Option<f64>; N], expected: [f64; N]) {
    let close = found
        .iter()
        .zip(expected)
        .all(|(found, value)| found.is_some_and(|found| (found - value).abs() < 1e-9));
    assert!(close, "{found:?} is not {expected:?}");
}

#[test]
fn every_position_sentence_gives_the_same_place() {
    for (text, height, dated) in [
        ("$GPGGA,120001.50,4330.30,S,07015.60,W,2,09,1.1,8.0,M,-25.75,M,6.6,0029\r\n", Some(-17.75), false),
        ("$INGGA,120001.5,4330.3,S,7015.6,W,1,,,8.0,M,,M", None, false),
        ("$GNGLL,4330.30,S,07015.60,W,120001.50,A,D", None, false),
        ("$GPRMC,120001.50,A,4330.30,S,07015.60,W,4.0,90.0,140324,,,A", None, true),
        ("$PTNL,GGK,120001.50,031424,4330.30,S,07015.60,W,3,06,1.7,EHT-17.75,M", Some(-17.75), true),
        ("$INGGK,120001.50,031424,4330.30,S,07015.60,W,3,06,1.7,-17.75,M", Some(-17.75), true),
    ] {
        let found = parse(text);
        let (longitude, latitude) = found.position.unwrap().degrees().unwrap();
        near([Some(longitude), Some(latitude), found.time_of_day], [-70.26, -43.505, 43_201.5]);
        assert_eq!((found.height, found.time), (height, dated.then(|| noon(1.5))), "{text}");
    }
    assert_eq!(parse("$GPZDA,120001.50,14,03,2024,00,00").time, Some(noon(1.5)));
}

#[test]
fn a_receiver_without_a_fix_gives_no_position() {
    for text in [
        "$GPGGA,120001,4330.3,S,07015.6,W,0,00,,,M,,M,,",
        "$GPGGA,,,,,,,,,,,,,,",
        "$GPGGA,120001,0000.0,N,00000.0,E,1",
        "$GPRMC,120001,V,4330.3,S,07015.6,W,,,140324",
        "$GPGLL,4330.3,S,07015.6,W,120001,V",
        "$GPGGK,120001,031424,4330.3,S,07015.6,W,0",
    ] {
        assert_eq!(items(text, noon(1.0), Anchor::Sensor), [], "{text}");
    }
}

#[test]
fn motion_and_heading_have_the_models_signs() {
    let tss1 = parse(":0A2EE0 -0135U-0238  0367\r\n");
    near([tss1.heave, tss1.roll, tss1.pitch], [-1.35, -2.38f64.to_radians(), 3.67f64.to_radians()]);
    assert!(!tss1.settling && parse(":000000  0000u 0000  0000").settling);
    let pashr = parse("$PASHR,120001.500,224.19,T,-01.26,+00.83,+00.10,0.101,0.113,0.267,1,0");
    let degrees = [pashr.heading, pashr.roll, pashr.pitch].map(|angle| angle.map(f64::to_degrees));
    near(degrees, [224.19, -1.26, 0.83]);
    near([pashr.heave], [0.1]);
    let headings = ["$HEHDT,215.33,T", "$HCHDG,2.0,1.5,E,10.0,W", "$HCHDG,98.3,,,,"].map(parse);
    near(headings.each_ref().map(|found| found.heading.map(f64::to_degrees)), [215.33, 353.5, 98.3]);
    assert_eq!(headings.map(|found| found.magnetic), [false, false, true]);
}

#[test]
fn depths_and_sound_speeds_become_readings() {
    let reading = |text: &str, anchor| match &items(text, noon(0.0), anchor)[..] {
        [Item::Reading(Reading { quantity, value, .. })] => Some((*quantity, *value)),
        other => panic!("{text}: {other:?}"),
    };
    assert_eq!(reading("$SDDBT,32.8,f,10.0,M,5.5,F", Anchor::Sensor), Some((Quantity::WaterDepth, 10.0)));
    assert_eq!(reading("$SDDBT,10,f,,M,,F", Anchor::Sonar), Some((Quantity::Altitude, 3.048)));
    assert_eq!(reading("$SDDPT,10.0,0.5", Anchor::Sensor), Some((Quantity::WaterDepth, 10.5)));
    assert_eq!(reading("$SDDPT,10.0,-0.5", Anchor::Sensor), Some((Quantity::WaterDepth, 10.0)));
    for text in ["1457.48\r\n", " 1457.480 \0\0x", " 1457480"] {
        assert_eq!(reading(text, Anchor::Sensor), Some((Quantity::SoundSpeed, 1457.48)));
    }
    assert_eq!(items("0000.00", noon(0.0), Anchor::Sensor), []);
}

#[test]
fn faults_are_told_apart() {
    assert_eq!(parse("$GPHDT,207.28,T*0a").kind, Kind::Hdt);
    for text in ["$GPGSV,3,1,11", "$PASHR,POS,0,06", "$PGRMC,A", "$"] {
        assert_eq!(parse(text), Sentence::default());
    }
    for (text, fault) in [
        ("$GPHDT,207.29,T*0A", Fault::Checksum),
        ("$GPHDT,20", Fault::Malformed),
        ("$GPHDT,NaN,T", Fault::Malformed),
        ("$GPGGA,120001,4330.3,S,07015.6", Fault::Malformed),
        ("$GPGGA,120001,4370.3,S,07015.6,W,1", Fault::Malformed),
        ("$GPGGA,126101,4330.3,S,07015.6,W,1", Fault::Malformed),
        (":0A2EE0 -0135U-0238  036", Fault::Malformed),
        ("hello", Fault::Unrecognised),
    ] {
        assert_eq!(Sentence::parse(text.as_bytes()), Err(fault), "{text}");
        assert!(
            matches!(&items(text, noon(0.0), Anchor::Sensor)[..], [Item::Notice(it)] if it.severity == Severity::Skipped)
        );
    }
}

#[test]
fn a_fix_has_its_own_time_unless_the_recorders_clock_is_another() {
    let midnight = noon(43_200.0);
    let placed = |clock: &str, received| {
        let found = items(&format!("$GPGGA,{clock},4330.3,S,07015.6,W,1"), received, Anchor::Sensor);
        (found.last().unwrap().time().unwrap(), found.len() - 1)
    };
    assert_eq!(placed("235959.80", midnight.after(0.1)), (midnight.after(-0.2), 0));
    assert_eq!(placed("000000.10", midnight.after(-0.1)), (midnight.after(0.1), 0));
    assert_eq!(placed("170000.00", noon(0.3)), (noon(0.3), 0));
}

#[test]
fn types_that_overlap_are_separate_streams_and_vtg_lends_its_track() {
    let text = "$GPVTG,90.0,T,,M,4.0,N,7.4,K\r\n$GPGGA,120000,4330,N,07015,W,1\r\n$GPGLL,4330,N,07015,W\r\n";
    let [Item::Fix(gga), Item::Fix(gll)] = &items(text, noon(0.0), Anchor::Sensor)[..] else { panic!() };
    assert_eq!((gga.origin.rank, gll.origin.rank), (20, 23));
    near([gga.speed, gga.course], [4.0 * KNOT, 90f64.to_radians()]);
}

#[test]
fn written_sentences_round_as_a_whole() {
    let mut out = Vec::new();
    let mut fix =
        Fix::new(noon(-0.0002), Origin::default(), Position::from_degrees(352.5, 43.999_999_999_99).unwrap());
    fix.height = Some(-17.75);
    assert!(write_gga(&fix, &mut out));
    write_hdt(-1e-9, &mut out);
    write_zda(noon(43_199.999_9), &mut out);
    write_tss1(-2.38f64.to_radians(), 3.67f64.to_radians(), 500.0, &mut out);
    fix.position = Position::from_grid(1.0, 2.0, None).unwrap();
    assert!(!write_gga(&fix, &mut out));
    let text = String::from_utf8(out).unwrap();
    let expected = [
        "$GPGGA,120000.000,4400.0000000,N,00730.0000000,W,1,,,-17.750,M,0.000,M,,",
        "$GPHDT,0.000,T",
        "$GPZDA,000000.000,15,03,2024,00,00",
        ":000000  9999H-0238  0367",
    ];
    assert!(text.split_terminator("\r\n").map(|line| line.split('*').next().unwrap()).eq(expected), "{text}");
    assert!(text.lines().map(|line| parse(line).kind).eq([Kind::Gga, Kind::Hdt, Kind::Zda, Kind::Tss1]));
}

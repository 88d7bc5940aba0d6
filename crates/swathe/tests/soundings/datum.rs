//! Separation models and tide zones, against depths that are worked out from their formulas.

use swathe::model::make;
use swathe::{Input, Processing, Separation};
use swathe_process::bathymetry::Sounding;
use swathe_process::geodesy::Place;
use swathe_sim::{Multibeam, Plan, Survey};

use crate::{Recording, codes, soundings};

/// The line runs north through this longitude and latitude, from 09:00 on 12 June 2024.
const MIDDLE: [f64; 2] = [-4.2, 50.3];
/// The spacing of the grids, in degrees: about 7 m east and 11 m north.
const STEP: f64 = 1e-4;

fn recording() -> Recording {
    Recording::new(&make!(Survey {
        plan: make!(Plan { lines: 1, length: 40.0, ping_rate: 2.0 }),
        multibeam: Some(make!(Multibeam { beams: 24 })),
        datum_height: Some(48.5),
    }))
}

/// A datum that slopes by about one in a hundred, so that one value for a whole ping would be decimetres out.
fn separation([longitude, latitude]: [f64; 2]) -> f64 {
    48.0 + 700.0 * (longitude - MIDDLE[0]) - 900.0 * (latitude - MIDDLE[1])
}

/// A GTX file of `value` that begins `west` steps west of the line and is 41 nodes square.
fn gtx(west: i32, value: impl Fn([f64; 2]) -> f64) -> Vec<u8> {
    const NODES: i32 = 41;
    let corner = [MIDDLE[0] - STEP * f64::from(west), MIDDLE[1] - STEP * f64::from(NODES / 2)];
    let mut bytes: Vec<u8> = [corner[1], corner[0] + 360.0, STEP, STEP].map(f64::to_be_bytes).concat();
    bytes.extend([NODES, NODES].map(i32::to_be_bytes).concat());
    for node in 0..NODES * NODES {
        let place = [corner[0] + STEP * f64::from(node % NODES), corner[1] + STEP * f64::from(node / NODES)];
        bytes.extend((value(place) as f32).to_be_bytes());
    }
    bytes
}

fn with_grid(recording: &Recording, bytes: Vec<u8>) -> Processing {
    make!(Processing { separation: Some(Separation::Grid(recording.file("datum.gtx", bytes))) })
}

#[track_caller]
fn assert_shifted(found: &[(Place, Sounding)], before: &[(Place, Sounding)], by: impl Fn([f64; 2]) -> f64) {
    assert!(!found.is_empty() && found.len() == before.len(), "{} {}", found.len(), before.len());
    for ((place, found), (_, before)) in found.iter().zip(before) {
        assert!((found.depth - before.depth - by(place.degrees())).abs() < 1e-4, "{found:?} {before:?}");
    }
}

#[test]
fn a_constant_separation_gives_the_depths_below_chart_datum() {
    let options = make!(Processing { separation: Some(Separation::Constant(48.5)) });
    assert!(recording().share_in_place(&options, 0.0) >= 0.95);
}

#[test]
fn each_sounding_takes_the_separation_at_its_own_place_or_is_left_out() {
    let recording = recording();
    let mut on_ellipsoid = soundings(&recording.path(), &make!(Processing { ellipsoid: true })).unwrap();
    let whole = with_grid(&recording, gtx(20, separation));
    assert_shifted(&soundings(&recording.path(), &whole).unwrap(), &on_ellipsoid, separation);
    assert!(!codes(&recording.path(), &whole).contains(&"outside-separation".into()));

    let eastern = with_grid(&recording, gtx(2, separation));
    let all = on_ellipsoid.len();
    on_ellipsoid.retain(|(place, _)| place.degrees()[0] >= MIDDLE[0] - 2.0 * STEP);
    assert!(on_ellipsoid.len() < all * 9 / 10);
    assert_shifted(&soundings(&recording.path(), &eastern).unwrap(), &on_ellipsoid, separation);
    assert!(codes(&recording.path(), &eastern).contains(&"outside-separation".into()));
}

#[test]
fn a_separation_that_cannot_be_applied_is_refused() {
    let recording = recording();
    let cause = |options: &Processing| soundings(&recording.path(), options).unwrap_err().to_string();
    assert!(
        cause(&with_grid(&recording, gtx(500, separation))).contains("lies outside the separation model")
    );
    assert!(
        cause(&with_grid(&recording, gtx(20, |_| -88.8888))).contains("lies outside the separation model")
    );
    assert!(cause(&with_grid(&recording, gtx(20, |_| 485.0))).contains("485 m from the ellipsoid"));
    let constant = |metres| Some(Separation::Constant(metres));
    assert!(cause(&make!(Processing { separation: constant(f64::NAN) })).contains("--separation must be"));
    let both = make!(Processing { separation: constant(1.0), tide: Some("port.tid".into()) });
    assert!(cause(&both).contains("give one"));
    assert!("48,5".parse::<Separation>().is_err());
}

/// A CARIS tide that is `level` at 09:00 and rises by a centimetre a minute, for `minutes` after 08:00.
fn gauge(level: f64, minutes: std::ops::Range<i32>) -> String {
    let row = |minute: i32| {
        let height = level + 0.01 * f64::from(minute - 60);
        format!("2024/06/12 {:02}:{:02} {height:.3}\n", 8 + minute / 60, minute % 60)
    };
    format!("--------\n{}", minutes.step_by(6).map(row).collect::<String>())
}

/// Two zones that meet at the middle of the line. The southern reaches to the latitude `south`.
fn zones(south: f64) -> String {
    let zone = |name: &str, from: f64, to: f64| {
        format!("[ZONE]\n{name},4\n{from},-4.3\n{to},-4.3\n{to},-4.1\n{from},-4.1\n")
    };
    format!(
        "[ZONE_DEF_VERSION_3]\n{}{}[TIDE_ZONE]\nS,quay,PRIM,30,1.1,0\nS,buoy,SEC,0,1,0\nN,buoy,PRIM,-12,0.9,0.05\n",
        zone("S", south, MIDDLE[1]),
        zone("N", MIDDLE[1], 50.4)
    )
}

/// The seconds after 09:00, the latitude and the tide of each swath.
fn tides(recording: &Recording, options: &Processing) -> Vec<[f64; 3]> {
    let inputs = [Input::from(recording.path())];
    let survey = swathe::engine::Survey::open(&inputs, options, &mut Default::default(), &()).unwrap();
    let line = survey.line(0, &()).unwrap();
    let mut tides = Vec::new();
    let counts = line.soundings(0..line.index.pings.len(), Default::default(), |located| {
        let swath = &located.georeferenced;
        let seconds = swath.ping.time.since(Survey::default().start);
        tides.push([seconds, swath.tangent.origin().degrees()[1], swath.water_level]);
        Ok(())
    });
    counts.unwrap();
    tides
}

#[test]
fn each_zone_corrects_its_gauge_in_time_and_range_and_falls_back_on_the_next() {
    let recording = recording();
    let options = make!(Processing { tide: Some(recording.file("port.zdf", zones(50.2))) });
    let check = |southern: &dyn Fn(f64) -> f64| {
        let tides = tides(&recording, &options);
        assert!(tides[0][1] < MIDDLE[1] && tides[tides.len() - 1][1] > MIDDLE[1]);
        for [seconds, latitude, tide] in tides {
            let rise = 0.01 * seconds / 60.0;
            let right = if latitude < MIDDLE[1] { southern(rise) } else { 0.05 + 0.9 * (2.0 + 0.12 + rise) };
            assert!((tide - right).abs() < 1e-6, "{seconds} {tide} {right}");
        }
    };
    recording.file("buoy.tid", gauge(2.0, 0..120));
    recording.file("quay.tid", gauge(1.0, 0..120));
    // High water comes 30 minutes later in the zone, so it has the gauge's height of half an hour before.
    check(&|rise| 1.1 * (1.0 - 0.3 + rise));
    assert!(
        !codes(&recording.path(), &options)
            .iter()
            .any(|code| code.contains("tide") || code.contains("gauge"))
    );

    recording.file("quay.tid", gauge(1.0, 0..25));
    check(&|rise| 2.0 + rise);
    assert!(codes(&recording.path(), &options).contains(&"secondary-gauge".into()));

    std::fs::remove_file(recording.folder.path().join("buoy.tid")).unwrap();
    let cause = soundings(&recording.path(), &options).unwrap_err().to_string();
    assert!(
        cause.contains("quay.tid has no height for 2024-06-12T08:30")
            && cause.contains("buoy.tid is missing")
    );
}

#[test]
fn pings_outside_every_zone_are_left_out_and_the_gauges_travel_to_a_cluster() {
    let recording = recording();
    recording.file("buoy.tid", gauge(2.0, 0..120));
    recording.file("quay.tid", gauge(1.0, 0..120));
    let options = make!(Processing { tide: Some(recording.file("port.zdf", zones(50.2999))) });
    let here = tides(&recording, &options);
    assert!(here.len() > 10 && here.iter().all(|[_, latitude, _]| *latitude >= 50.2999));
    assert!(codes(&recording.path(), &options).contains(&"outside-tide-zones".into()));

    let unpacked = swathe::engine::PackedOptions::new(&options).unwrap().unpack().unwrap();
    assert_eq!(tides(&recording, &unpacked.options), here);
}

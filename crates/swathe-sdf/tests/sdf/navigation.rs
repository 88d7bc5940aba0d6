//! Time, position, motion and depth from the header.

use swathe_model::{Anchor, Pose, Position, Quantity, Severity};
use swathe_sdf::Sdf;
use swathe_testkit::{assert_near, decode, items_of};

use crate::build::{Page, says};

fn pose(page: Page) -> Pose {
    page.traces().remove(0).ping.pose
}

fn times(pages: impl IntoIterator<Item = Page>) -> Vec<String> {
    let file: Vec<u8> = pages.into_iter().flat_map(Page::file).collect();
    items_of!(decode(&Sdf, &file).items, Trace)
        .iter()
        .map(|trace| format!("{:.3}", trace.ping.time))
        .collect()
}

#[test]
fn the_measured_fish_comes_before_layback_and_layback_before_ship() {
    let ship = Page::towfish().set(144, 0.1).set(152, 0.2).set(212, 40f32);
    let fish = ship.clone().set(160, 0.3).set(168, 0.4);
    let layback = ship.clone().set(296, 0.5).set(304, 0.6);
    let both = layback.clone().set(160, 0.3).set(168, 0.4);
    let expected = [
        (ship, 0.1, 0.2, Anchor::Sensor),
        (fish, 0.3, 0.4, Anchor::Sonar),
        (layback, 0.5, 0.6, Anchor::Sonar),
        (both, 0.3, 0.4, Anchor::Sonar),
    ];
    for (page, latitude, longitude, anchor) in expected {
        let pose = pose(page);
        assert_eq!(
            (pose.position, pose.anchor),
            (Some(Position::Geographic { longitude, latitude }), anchor)
        );
        assert_eq!(pose.cable_out, Some(40.0));
    }
    assert_eq!(pose(Page::towfish()), Pose::default());
    assert_eq!(
        pose(Page::towfish().set(144, f64::NAN).set(108, f32::NAN).set(124, f32::INFINITY)),
        Pose::default()
    );
}

#[test]
fn a_towfish_has_its_compass_and_a_vehicle_its_own_fields() {
    let fill = |page: Page| {
        let fields = [
            (108, 10f32),
            (112, 2.0),
            (116, 3.0),
            (124, 8.0),
            (132, 1.5),
            (136, 20.0),
            (196, 4.0),
            (200, 5.0),
        ];
        fields.into_iter().fold(page, |page, (at, value)| page.set(at, value)).set(204, 30f32).set(208, 6f32)
    };
    let degrees = |pose: &Pose| {
        [pose.heading, pose.course, pose.pitch, pose.roll].map(|a| a.map(|a| a.to_degrees().round()))
    };
    let towed = pose(fill(Page::towfish()));
    assert_eq!(degrees(&towed), [Some(10.0), Some(20.0), Some(2.0), Some(3.0)]);
    assert_eq!((towed.depth, towed.altitude, towed.speed), (None, Some(8.0), Some(1.5)));
    let vehicle = pose(fill(Page::new(3501, 512).long(&[1u32]).long(&[1u32])));
    assert_eq!(degrees(&vehicle), [Some(20.0), None, Some(4.0), Some(5.0)]);
    assert_eq!((vehicle.depth, vehicle.altitude, vehicle.anchor), (Some(30.0), Some(6.0), Anchor::Sonar));
    assert!(says(&fill(Page::towfish()).set(140, 12f32).items(), "magnetic variation"));
}

#[test]
fn volts_become_metres_only_where_the_sensor_is_described() {
    let volts = Page::towfish().set(120, 2f32).set(376, 300f32).set(380, 1f32).set(384, 5f32);
    assert!(says(&volts.clone().items(), "is in volts"));
    assert_eq!(pose(volts.clone()).depth, None);
    let (absolute, gauge) = (volts.clone().set(324, 0x0800u32), volts.set(324, 0x1800u32));
    assert!(says(&gauge.clone().items(), "derived"));
    assert_near!(pose(gauge.clone()).depth.unwrap(), 51.45, 1e-9);
    assert_near!(pose(absolute).depth.unwrap(), 41.3685, 1e-4);
    assert_eq!(pose(gauge.set(384, 1f32)).depth, None);
}

#[test]
fn the_finer_fraction_of_a_second_is_used() {
    let pages = [
        Page::towfish(),
        Page::towfish().set(216, 0.257f32),
        Page::towfish().set(68, 121u32).set(216, 7.259f32),
    ];
    assert_eq!(
        times(pages),
        ["2021-03-04T05:06:07.250Z", "2021-03-04T05:06:07.257Z", "2021-03-04T05:06:07.259Z"]
    );
}

#[test]
fn pings_dated_1970_take_the_date_of_their_fixes() {
    let unset = |second: u32| Page::towfish().set(68, 1970u32).set(88, second);
    let fixed = |page: Page| {
        page.set(184, 2021u32).set(188, 3u32).set(192, 4u32).set(96, 5u32).set(100, 6u32).set(104, 1f32)
    };
    assert_eq!(
        times([unset(1), fixed(unset(2)), fixed(unset(3)), Page::towfish()]),
        [
            "1970-03-04T05:06:01.250Z",
            "2021-03-04T05:06:01.000Z",
            "2021-03-04T05:06:02.000Z",
            "2021-03-04T05:06:07.250Z"
        ]
    );
    assert!(says(&unset(1).items(), "no fix gives their date"));
    assert!(says(&fixed(unset(1)).items(), "dated from their fixes"));
}

#[test]
fn a_page_that_loses_its_date_is_an_error() {
    let read = decode(&Sdf, &[Page::towfish().file(), Page::towfish().set(72, 13u32).file()].concat());
    assert!(read.errors[0].to_string().ends_with("expected a date and a time, found 2021-13-04 05:06:07"));
    assert_eq!(items_of!(read.items, Trace).len(), 1);
}

#[test]
fn faults_and_temperature_are_passed_on() {
    let items = Page::towfish().set(24, 0x90u32).set(128, 11.5f32).items();
    let notices: Vec<_> = items_of!(items, Notice).iter().map(|n| (n.severity, &*n.text)).collect();
    let fault = Severity::SonarFault;
    assert_eq!(
        notices,
        [(fault, "the sonar reports: leak in the towfish"), (fault, "the sonar reports: compass error")]
    );
    assert_eq!(
        items_of!(items, Reading).iter().map(|r| (r.quantity, r.value)).collect::<Vec<_>>(),
        [(Quantity::Temperature, 11.5)]
    );
}

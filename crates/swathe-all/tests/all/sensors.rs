//! The installation, positions, motion and profiles.

use swathe_model::{Quantity, make};
use swathe_testkit::kongsberg::all::{ANTENNA, Recorder};
use swathe_testkit::kongsberg::{RECEIVER, TRANSMITTER};
use swathe_testkit::{assert_near, in_order, items_of};

use crate::{has_notice, read};

#[test]
fn the_motion_sensor_is_at_the_transmitter_and_is_not_turned() {
    let items = read(&Recorder::default().installation(0, "S2H=180,")).items;
    let installation = items_of!(items, Installation)[0];
    assert_eq!(installation.motion, make!(swathe_model::Mount { offset: TRANSMITTER }));
    assert_eq!((installation.receiver.offset, installation.receiver.yaw), (RECEIVER, std::f64::consts::PI));
    assert_eq!((installation.antenna, installation.water_line), (ANTENNA, Some(0.5)));
}

#[test]
fn an_antenna_whose_fixes_are_free_of_motion_has_no_height() {
    let items = read(&Recorder::default().installation(0, "APS=1,P2M=1,P2X=1,P2Y=2,P2Z=-3,")).items;
    assert_eq!(items_of!(items, Installation)[0].antenna, [1.0, 2.0, 0.0]);
}

#[test]
fn a_value_that_is_no_number_is_reported() {
    assert!(has_notice(&read(&Recorder::default().installation(0, "S1Z=deep,")).items, "not numbers"));
}

#[test]
fn heave_is_logged_downward_and_unused_sensors_are_streams_of_their_own() {
    let sonar = Recorder::default();
    let motion = [150, -250, 30, 9000];
    let items = read(&[sonar.attitude(0, motion, 0x01), sonar.attitude(0, motion, 0x1e)].concat()).items;
    let samples = items_of!(items, Attitude);
    assert_eq!((samples.len(), samples[0].origin.name, samples[10].origin.name), (20, "active", "motion2"));
    assert_near!(samples[3].time.since(samples[0].time), 0.3, 1e-9);
    assert_near!(samples[0].roll.unwrap().to_degrees(), 1.5, 1e-9);
    assert_near!(samples[0].pitch.unwrap().to_degrees(), -2.5, 1e-9);
    assert_near!(samples[0].heave.unwrap(), -0.3, 1e-9);
    assert_near!(samples[0].heading.unwrap().to_degrees(), 90.0, 1e-9);
}

#[test]
fn only_the_active_system_gives_the_active_positions() {
    let sonar = Recorder::default();
    let items = read(&[sonar.position(0, 0x81), sonar.position(0, 0x02)].concat()).items;
    let fixes = items_of!(items, Fix);
    assert_eq!([fixes[0].origin.name, fixes[1].origin.name], ["active", "position2"]);
    let (longitude, latitude) = fixes[0].position.degrees().unwrap();
    assert_near!(longitude, 5.0, 1e-9);
    assert_near!(latitude, 49.999_964, 1e-7);
}

#[test]
fn the_height_is_that_of_the_water_line() {
    let sonar = Recorder::default();
    let height = sonar.datagram(b'h', 0, 0, &in_order![sonar; 4700i32, 0u8]);
    let items = read(&[sonar.installation(0, "P1M=1,"), height.clone()].concat()).items;
    let reading = items_of!(items, Reading)[0];
    assert_eq!((reading.quantity, reading.value), (Quantity::MeanHeight, 46.5));
    let items = read(&[sonar.installation(0, ""), height, sonar.position(0, 0x81)].concat()).items;
    assert_eq!(items_of!(items, Fix)[0].height, Some(55.5));
}

#[test]
fn a_profile_has_the_time_of_its_cast() {
    let items = read(&Recorder::default().profile()).items;
    let profile = items_of!(items, Profile)[0];
    assert_eq!(profile.time.unwrap().to_string()[..19], *"2024-03-14T11:00:00");
    assert_eq!((profile.points[1].depth, profile.points[1].speed), (12_000.0, 1500.0));
}

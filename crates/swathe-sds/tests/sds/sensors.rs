//! Time, navigation and the other sensors.

use swathe_model::{Anchor, Item, Position, Quantity, Severity};
use swathe_sds::{Packet, Sds, records::Body};
use swathe_testkit::{assert_near, check_decoder, decode, items_of};

use crate::{build::*, bytes};

fn times(packets: &[Vec<u8>]) -> Vec<String> {
    check_decoder(&Sds, &packets.concat());
    decode(&Sds, &packets.concat())
        .items
        .iter()
        .filter_map(Item::time)
        .map(|time| format!("{time:.3}"))
        .collect()
}

fn readings(items: &[Item]) -> Vec<(Quantity, f64)> {
    items_of!(items, Reading).iter().map(|reading| (reading.quantity, reading.value)).collect()
}

const MIDNIGHT: u32 = 1_704_067_200;

#[test]
fn stamps_cross_midnight_and_their_own_limit_in_both_directions() {
    let expected = ["2024-01-01T00:00:00.200Z", "2023-12-31T23:59:59.900Z"];
    assert_eq!(
        times(&[sync(86_399_000, MIDNIGHT - 1), cable(200), sync(0, MIDNIGHT), cable(86_399_900)]),
        expected
    );
    assert_eq!(
        times(&[sync(u32::MAX - 999, MIDNIGHT - 1), cable(200), sync(0, MIDNIGHT), cable(u32::MAX - 99)]),
        expected
    );
    assert_eq!(times(&[sync(86_399_000, MIDNIGHT - 1), cable(86_400_200), cable(86_399_900)]), expected);
}

#[test]
fn a_reference_in_whole_seconds_does_not_step_time_back() {
    let packets = [
        sync(0, MIDNIGHT),
        cable(1290),
        sync(1300, MIDNIGHT + 1),
        cable(1310),
        sync(2300, MIDNIGHT + 60),
        cable(2310),
    ];
    assert_eq!(
        times(&packets),
        ["2024-01-01T00:00:01.290Z", "2024-01-01T00:00:01.310Z", "2024-01-01T00:01:00.010Z"]
    );
}

#[test]
fn a_counter_that_drifts_past_the_second_does_not_step_time_back() {
    // The counter runs 0.1% fast, so each SYNC finds the running time just beyond the end of its second.
    let mut packets = vec![sync(0, MIDNIGHT)];
    for second in 1..20 {
        let stamp = second * 1001 + 990;
        packets.extend([cable(stamp - 5), sync(stamp, MIDNIGHT + second), cable(stamp + 5)]);
    }
    let times = times(&packets);
    assert!(times.is_sorted(), "{times:?}");
    assert_eq!(times.last().unwrap(), "2024-01-01T00:00:20.004Z");
}

#[test]
fn packets_before_the_first_sync_are_dated_by_it() {
    assert_eq!(times(&[cable(4750), sync(5000, MIDNIGHT)]), ["2023-12-31T23:59:59.750Z"]);
    assert_eq!(
        times(&[cable(86_399_000), cable(100)]),
        ["1970-01-01T23:59:59.000Z", "1970-01-02T00:00:00.100Z"]
    );
    let endless = decode(&Sds, &cable(5).repeat(5000)).items;
    assert_eq!((items_of!(endless, Reading).len(), says(&endless, "no SYNC")), (5000, true));
}

#[test]
fn the_sonar_is_preferred_to_the_ship_and_invalid_values_are_none() {
    let items = items(&[
        packet(b"\0VAN", 0, &bytes![1u16, 41.25f64, -8.75f64, 90f32, 80f32, 2.5f32]),
        packet(b"\0VAN", 0, &bytes![2u16, 41.5f64, -8.5f64, NONE, NONE, NONE]),
        packet(b"\0VAN", 0, &bytes![2u16, 99_999.99f64, f64::from(NONE), NONE, 70f32, f32::NAN]),
        packet(b"\0VAN", 0, &bytes![9u16, 1f64, 1f64, NONE, NONE, NONE]),
    ]);
    let [ship, sonar] = items_of!(items, Fix)[..] else { panic!() };
    assert_eq!(
        (Some(ship.position), ship.course, ship.speed),
        (Position::from_degrees(-8.75, 41.25), Some(90f64.to_radians()), Some(2.5))
    );
    assert_eq!(
        (ship.origin.anchor, sonar.origin.anchor, sonar.course, sonar.speed),
        (Anchor::Sensor, Anchor::Sonar, None, None)
    );
    assert!(sonar.origin < ship.origin && says(&items, "not defined"));
    let headings: Vec<_> = items_of!(items, Attitude).iter().map(|a| (a.origin.name, a.heading)).collect();
    assert_eq!(headings, [("ship", Some(80f64.to_radians())), ("sonar", Some(70f64.to_radians()))]);
}

#[test]
fn orientation_gives_motion_and_the_offset_of_a_towfish() {
    let items = items(&[packet(b"TNRO", 0, &bytes![2u16, 3f32, -40f32, -9f32, 5f32, -6f32, 7f32, 25f32])]);
    let motion = items_of!(items, Attitude)[0];
    assert_eq!(
        (motion.roll, motion.pitch, motion.heave, motion.heading),
        (Some(5f64.to_radians()), Some(-6f64.to_radians()), Some(0.25), None)
    );
    assert_eq!(readings(&items), [(Quantity::Layback, 40.0)]);
    assert_eq!(items_of!(items, Installation)[0].tow_point, Some([0.0, 3.0, 0.0]));
}

#[test]
fn layback_follows_from_cable_catenary_and_drop() {
    let layback = packet(b"1YAL", 0, &bytes![1u16, 2f64, -7f64, 1.5f64, 62.5f64, 0.8f64, 3f64, 27f64]);
    let items = items(&[layback.clone(), layback, cable(0), packet(b"1TOC", 0, &bytes![99_999.99f64])]);
    assert_eq!(
        items_of!(items, Installation).iter().map(|i| i.tow_point).collect::<Vec<_>>(),
        [Some([-7.0, 2.0, -1.5])]
    );
    let expected = [
        (Quantity::CableOut, 62.5),
        (Quantity::SensorDepth, 27.0),
        (Quantity::Layback, 40.0),
        (Quantity::CableOut, 40.0),
    ];
    assert_eq!(readings(&items)[3..], expected);
}

#[test]
fn fathometers_and_both_sizes_of_magnetometer_give_readings() {
    let items = items(&[
        packet(b"\0TAF", 0, &bytes![2u16, 2.25f32, 4.5f32]),
        packet(b"\0TAF", 0, &bytes![2u16, NONE, NONE]),
        packet(b"\0TAF", 0, &bytes![1u16, 1f32, 20f32]),
        packet(b"\0GAM", 0, &bytes![3u16, 48_000f32, 900f32]),
        packet(b"\0GAM", 0, &bytes![3u16, 3000f32, 4000f32, 12_000f32]),
    ]);
    use Quantity::*;
    assert_eq!(
        readings(&items),
        [
            (SensorDepth, 2.25),
            (Altitude, 4.5),
            (WaterDepth, 21.0),
            (MagneticField, 48e3),
            (MagneticField, 13e3)
        ]
    );
}

#[test]
fn marks_and_sentences_are_read() {
    let sentence = b"$GPGLL,4916.50,N,12311.25,W,221320.5,A\0";
    let items = items(&[
        packet(b"KRAM", 0, &[&bytes![41.25f64, -8.75f64, 0f32, 0f32, 0f32, 6u16][..], b"wreck\0"].concat()),
        packet(b"AEMN", 700, &[&bytes![1u16, sentence.len() as u16][..], sentence].concat()),
    ]);
    let (mark, fix) = (items_of!(items, Mark)[0], items_of!(items, Fix)[0]);
    assert_eq!((&*mark.text, mark.position), ("wreck", Position::from_degrees(-8.75, 41.25)));
    assert_eq!((fix.origin.name, format!("{:.1}", fix.time)), ("ship-nmea", "2023-11-14T22:13:20.5Z".into()));
    assert_near!(fix.position.degrees().unwrap().0, -123.1875, 1e-9);
}

#[test]
fn cube_has_its_offsets_and_raises_its_alarms() {
    let mut payload = vec![0; 103];
    payload[5..9].copy_from_slice(&24f32.to_le_bytes());
    payload[13 + 3 * 22 + 10..][..4].copy_from_slice(&150f32.to_le_bytes());
    payload[102] = 1;
    let bytes = packet(b"EBUC", 0, &payload);
    let Some(Body::Cube(cube)) = Packet::decode(&bytes).unwrap().body else { panic!() };
    assert_eq!((cube.voltage, cube.channels[3].pulse_length), (24.0, 150.0));
    let items = items(&[bytes.clone(), packet(b"EBUC", 0, &[1; 40])]);
    let notices: Vec<_> = items_of!(items, Notice).iter().map(|n| (n.severity, &*n.text)).collect();
    assert_eq!(notices, [(Severity::SonarFault, "the sonar reports an alarm")]);
}

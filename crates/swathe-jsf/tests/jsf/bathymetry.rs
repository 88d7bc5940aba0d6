//! Messages 3000 to 3004, laid out from the specification's offsets.

use swathe_jsf::Jsf;
use swathe_model::{KNOT, Position, Quantity::*, Swath};
use swathe_testkit::{decode, items_of, laid_out};

use crate::{NOON, after_noon, assert_close, assert_readings, degrees, message, pings::sonar, read, says};

/// A message of 123,456 ns past noon.
fn stamped(kind: u16, mut body: Vec<u8>) -> Vec<u8> {
    body[..8].copy_from_slice(&laid_out![8; 0 => [NOON, 123_456]]);
    message(kind, [40, 0], body)
}

/// A good sounding, an empty bin that is not blank, and an outlier.
fn side(side: u8, revision: u8, angle_scale: impl swathe_wire::Field) -> Vec<u8> {
    stamped(
        3000,
        laid_out![104;
        8 => 77u32, 12 => 3u16, 14 => side, 24 => [520e3f32, 580e3], 40 => 1_000_000u32, 48 => 1e-5f32,
        56 => angle_scale, 68 => revision,
        80 => [1900u16, 6000], 84 => 81u8,
        88 => [5u16, 5], 94 => 0x20u8,
        96 => [900i16, -100], 102 => 1u8],
    )
}

#[test]
fn soundings_are_outward_on_both_sides_and_one_ping_with_the_side_scan() {
    let items = read(&[
        stamped(3002, laid_out![36; 8 => 0x10u32, 28 => 1490f32]),
        side(0, 4, 0.01f32),
        side(1, 5, 0.01f32),
        sonar([20, 0], laid_out![240; 8 => 77u32], &[1]),
    ]);
    let trace = &items_of!(items, Trace)[0].ping;
    for (Swath { ping, detections, .. }, side) in items_of!(items, Swath).into_iter().zip([0, 1]) {
        assert_eq!((ping.id, ping.time, trace.time), (trace.id, after_noon(123_456e-9), ping.time));
        assert_eq!((ping.sound_speed, ping.settings.frequency), (Some(1490.0), Some(550e3)));
        let [good, outlier] = &detections[..] else { panic!("two soundings") };
        assert_eq!((good.beam, good.rejected, good.intensity), (side, false, Some(40.5)));
        assert_eq!((outlier.beam, outlier.rejected), (4 + side, true));
        let outward = f64::from(side) * 2.0 - 1.0;
        assert_close(
            degrees([good.across, outlier.across].map(|angle| Some(angle.into()))),
            [60.0 * outward, -outward],
        );
        assert_close(
            [good.travel_time, outlier.travel_time].map(|time| Some(f64::from(time) * 1e3)),
            [20.0, 10.0],
        );
    }
    assert_eq!(items_of!(items, Swath).len(), 2);
}

#[test]
fn soundings_that_cannot_be_read_are_not_guessed() {
    let items = read(&[side(0, 3, 0.01f32)]);
    assert!(items.len() == 1 && says(&items, "revision"));
    let integer = decode(&Jsf, &side(0, 5, 1u32));
    assert_eq!((integer.items.len(), integer.errors[0].offset()), (0, 16 + 56));
}

#[test]
fn each_field_of_the_attitude_is_a_series_of_its_own() {
    let attitude = |valid: u32| stamped(3001, laid_out![32; 8 => valid, 12 => [350f32, 0.5, 2.0, -3.0]]);
    let items = read(&[attitude(1), attitude(0xe)]);
    let [compass, motion] = items_of!(items, Attitude)[..] else { panic!("two attitudes") };
    assert_eq!((compass.roll, motion.heading, motion.heave), (None, None, Some(-0.5)));
    assert_close(degrees([compass.heading, motion.pitch, motion.roll]), [350.0, 2.0, -3.0]);
}

#[test]
fn water_altitude_and_position() {
    let position = |valid: u16| {
        stamped(
            3004,
            laid_out![56; 8 => valid, 12 => [512e3f64, 5365e3, 48.5, -68.25], 44 => 4f32, 52 => -25f32],
        )
    };
    let items = read(&[
        stamped(3002, laid_out![36; 8 => 0x26u32, 16 => [11.5f32, 35_000.0], 32 => 1.25f32]),
        stamped(3003, laid_out![24; 8 => 1u32, 12 => 6.5f32]),
        position(0xbe),
        position(0x07),
    ]);
    assert_readings(&items, [(Temperature, 11.5), (Salinity, 35.0), (SensorDepth, 1.25), (Altitude, 6.5)]);
    let [geographic, grid] = items_of!(items, Fix)[..] else { panic!("two fixes") };
    assert_eq!(Some(geographic.position), Position::from_degrees(-68.25, 48.5));
    assert_eq!((Some(grid.position), grid.height), (Position::from_grid(512e3, 5365e3, None), None));
    assert_close([geographic.speed, geographic.height], [4.0 * KNOT, -25.0]);
}

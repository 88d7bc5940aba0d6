//! Position, motion and the other sensors.

use swathe_model::{Anchor, Item, Position, Quantity};
use swathe_testkit::{assert_near, items_of};

use crate::bytes::*;

fn vessel_fix(seconds: f32) -> Raw {
    raw(1015, seconds, &[numbers![1u8, 0.9f64, -0.1f64], floats(&[0.25, 48.5, 0.1, 2.5, 1.25, 1.5])])
        .of(7003, 0)
}

fn vessel_motion() -> Raw {
    let sample = |delay: u16, roll: f32| numbers![delay, roll, 0.125f32, -0.5f32, 3f32];
    raw(1016, 2.0, &[vec![2], sample(0, 0.25), sample(40, -0.25)]).of(7003, 0)
}

fn installation() -> Raw {
    let body = lay!(616; 524 => 1f32, 528 => 2f32, 532 => -3f32, 536 => 0.25f32, 540 => 0.125f32, 544 => 0.5f32,
        548 => 4f32, 568 => std::f32::consts::PI, 572 => 5f32, 584 => 0.0625f32, 598 => 6f32, 602 => 7f32,
        606 => 8f32, 612 => 0.75f32);
    raw(7030, 0.0, &[body])
}

fn geodesy() -> Raw {
    let body = lay!(320; 224 => 0u8, 225 => 1u8, 234 => 141f64, 242 => 5e5f64, 250 => 1e7f64);
    raw(1011, 0.0, &[body]).set(64, b"WGS 84").set(192, b"UTM")
}

fn grid_fix() -> Raw {
    raw(1003, 1.0, &[lay!(37; 8 => 5_750_000f64, 16 => 620_000f64, 32 => 1u8, 33 => 54u8)])
}

fn ctd(samples: &[[f32; 5]]) -> Raw {
    let header = lay!(36; 6 => 1u8, 7 => 1u8, 9 => 0x0fu8, 28 => 2f32, 32 => samples.len() as u32);
    raw(1010, 1.0, &[header, floats(samples.as_flattened())])
}

/// The fields that `flags` ask for, with three samples 20 ms apart.
fn ping_motion(flags: u16) -> Raw {
    let fields =
        [floats(&[0.5]), floats(&[0.1, 0.2, 0.3]), floats(&[1.0, 2.0, 3.0]), floats(&[-1.0, -2.0, -3.0])];
    let present =
        fields.into_iter().enumerate().filter(|(bit, _)| flags >> bit & 1 == 1).flat_map(|(_, bytes)| bytes);
    raw(7012, 1.0, &[lay!(28; 14 => 3u32, 18 => flags, 24 => 50f32), present.collect()])
}

fn others() -> Vec<Raw> {
    vec![
        raw(1005, 1.0, &[lay!(43; 0 => 1.5f32)]),
        raw(1006, 1.0, &[floats(&[12.0])]),
        raw(1008, 1.0, &[vec![0; 8]]),
        raw(1008, 1.0, &[lay!(8; 4 => 30f32)]),
        raw(1008, 1.0, &[lay!(8; 0 => 1u8, 4 => 42f32)]),
        raw(7610, 1.0, &[floats(&[1490.0])]),
        raw(7610, 1.0, &[floats(&[1491.0, 283.15, 2000.0])]),
    ]
}

fn profile() -> Raw {
    raw(
        1009,
        1.0,
        &[lay!(24; 0 => 1u8, 4 => 0.9f64, 12 => -0.1f64, 20 => 2u32), floats(&[0.0, 1500.0, 20.0, 1490.0])],
    )
}

fn custom_attitude() -> Raw {
    raw(
        1004,
        1.0,
        &[
            lay!(8; 0 => 0b1_0111u8, 2 => 2u16, 4 => 4f32),
            floats(&[0.5, 0.25, 3.0, 9.0, -0.5, -0.25, 4.0, 9.0]),
        ],
    )
}

fn contact() -> Raw {
    raw(3001, 1.0, &[lay!(446; 0 => 4u32, 158 => 1u32, 162 => 0.9f64, 170 => -0.1f64)])
        .set(190, b"wreck")
        .set(318, b"bow")
}

pub fn every_kind() -> Vec<Raw> {
    let cast = ctd(&[[35.0, 10.0, 1.0, 1490.0, 0.0], [35.0, 9.0, 9.0, 1486.0, 0.0]]);
    let first =
        [position(0.0), vessel_fix(0.0), vessel_motion(), installation(), geodesy(), grid_fix(), cast];
    [first.to_vec(), vec![ping_motion(15), profile(), custom_attitude(), contact()], others()].concat()
}

const PLACE: Position = Position::Geographic { longitude: -0.1, latitude: 0.9 };

#[test]
fn a_position_of_any_length_holds_at_its_stamp_less_its_latency() {
    for length in [35, 36, 37, 45] {
        let items =
            read(&[raw(1003, 2.0, &[lay!(length; 4 => 0.25f32, 8 => 0.9f64, 16 => -0.1f64, 24 => 48.5f64)])]);
        let fix = items_of!(items, Fix)[0];
        assert_eq!((fix.time, fix.position, fix.height), (at(1.75), PLACE, Some(48.5)));
    }
}

#[test]
fn the_sensors_and_the_vessel_are_two_families() {
    let sensors =
        [position(0.0), raw(1012, 0.0, &[floats(&[0.25, 0.125, -0.5])]), raw(1013, 0.0, &[floats(&[3.0])])];
    let items =
        read(&[&sensors[..], &[vessel_fix(1.0), vessel_motion(), position(3.0).of(7003, 0)]].concat());
    let (fixes, motion) = (items_of!(items, Fix), items_of!(items, Attitude));
    let origins: Vec<_> = fixes.iter().map(|fix| (fix.origin.name, fix.origin.anchor)).collect();
    assert_eq!(
        origins,
        [("sensors", Anchor::Sensor), ("vessel", Anchor::Reference), ("sensors", Anchor::Reference)]
    );
    assert!(fixes[1].origin < fixes[0].origin && fixes[0].origin < fixes[2].origin);
    let fix = fixes[1];
    assert_eq!(fix.position, PLACE);
    assert_eq!([fix.accuracy, fix.height, fix.speed, fix.course], [0.25, 48.5, 2.5, 1.25].map(Some));
    let found: Vec<_> =
        motion.iter().map(|m| (m.time, m.origin.name, [m.roll, m.pitch, m.heave, m.heading])).collect();
    let expected = [
        (at(0.0), "sensors", [Some(0.25), Some(0.125), Some(-0.5), None]),
        (at(0.0), "sensors", [None, None, None, Some(3.0)]),
        (at(1.0), "vessel", [None, None, None, Some(1.5)]),
        (at(2.0), "vessel", [0.25, 0.125, -0.5, 3.0].map(Some)),
        (at(2.04), "vessel", [-0.25, 0.125, -0.5, 3.0].map(Some)),
    ];
    assert_eq!(found, expected);
}

#[test]
fn late_navigation_keeps_its_own_times_and_none_is_made_up() {
    let items = read(&[settings(1, 5.0), detection(1, 5.0), position(4.0), position(6.0)]);
    assert_eq!(items.iter().map(Item::time).collect::<Vec<_>>(), [5.0, 4.0, 6.0].map(|s| Some(at(s))));
    assert_eq!(items[0].ping().unwrap().pose, Default::default());
}

#[test]
fn a_grid_is_named_only_if_the_geodesy_gives_its_hemisphere() {
    let grid = |epsg| Position::Grid { x: 620_000.0, y: 5_750_000.0, epsg };
    let items = read(&[
        grid_fix(),
        geodesy(),
        grid_fix(),
        grid_fix().set(33, &[0]),
        geodesy().set(64, b"ED50\0"),
        grid_fix(),
    ]);
    let positions: Vec<_> = items_of!(items, Fix).iter().map(|fix| fix.position).collect();
    assert_eq!(positions, [None, Some(32754), Some(32754), None].map(grid));
    assert!(says(&items, "EPSG:32654 in the north and EPSG:32754 in the south"));
}

#[test]
fn attitude_in_degrees_is_passed_on_whole_and_positions_in_degrees_are_refused() {
    let items = read(&[0.5, 3.0, -2.5, 4.0].map(|roll| raw(1012, 0.0, &[floats(&[roll, 0.0, 0.0])])));
    let rolls: Vec<_> = items_of!(items, Attitude).iter().filter_map(|sample| sample.roll).collect();
    assert_eq!(rolls, [0.5, 3.0, -2.5, 4.0]);
    let items = read(&[raw(1003, 0.0, &[lay!(37; 8 => 54f64, 16 => 10f64)])]);
    assert!(items.len() == 1 && says(&items, "off the globe"));
}

#[test]
fn a_record_with_no_time_is_left_out_and_said_to_be() {
    let undated = |raw: Raw| {
        let mut record = raw.bytes();
        record[20..30].fill(0);
        summed(record)
    };
    let bytes = [position(0.0), profile(), installation(), detection(1, 0.0)].map(undated).concat();
    let items = swathe_testkit::decode(&swathe_s7k::S7k, &bytes).items;
    assert!(items.iter().all(|item| item.time().is_none()) && says(&items, "time stamp is missing"));
    assert_eq!((items_of!(items, Profile).len(), items_of!(items, Installation).len()), (1, 1));
}

#[test]
fn custom_attitude_has_the_fields_of_its_mask() {
    let items = read(&[custom_attitude()]);
    let found: Vec<_> =
        items_of!(items, Attitude).iter().map(|m| (m.time, m.pitch, m.roll, m.heading)).collect();
    assert_eq!(found[2..], [(at(1.25), Some(-0.5), Some(-0.25), None), (at(1.25), None, None, Some(4.0))]);
}

#[test]
fn ping_motion_has_the_fields_of_its_flags() {
    for flags in 0..16 {
        let items = read(&[ping_motion(flags)]);
        let motion = items_of!(items, Attitude);
        let when = |bit: u16, value: f32| (flags >> bit & 1 == 1).then_some(f64::from(value));
        assert_eq!(motion.len(), [0, 1, 3][usize::from(flags.min(2))]);
        assert_eq!(motion.first().and_then(|first| first.pitch), when(0, 0.5));
        if let Some(last) = motion.get(2) {
            assert_eq!(
                (last.time, last.roll, last.heading, last.heave),
                (at(1.04), when(1, 0.3), when(2, 3.0), when(3, -3.0))
            );
        }
        let mut short = ping_motion(flags);
        short.body.pop();
        assert!(swathe_s7k::Packet::decode(&short.bytes()).is_err());
    }
    assert!(says(&read(&[ping_motion(2).set(20, &[0x80])]), "no valid motion"));
}

#[test]
fn the_installation_turns_to_the_models_axes_and_a_reversed_array_keeps_its_half_turn() {
    let items = read(&[
        installation(),
        installation().of(7125, 1),
        installation().of(52, 1),
        installation().of(52, 2),
    ]);
    let all = items_of!(items, Installation);
    assert_eq!(all.iter().map(|i| i.head).collect::<Vec<_>>(), [None, Some(0), Some(0), Some(1)]);
    assert_eq!(all.iter().map(|i| i.band).collect::<Vec<_>>(), [None, Some(1), None, None]);
    let (tx, rx, motion) = (all[0].transmitter, all[0].receiver, all[0].motion);
    assert_eq!((tx.offset, tx.roll, tx.pitch, tx.yaw), ([2.0, 1.0, 3.0], 0.25, 0.125, 0.5));
    assert_eq!((rx.offset, motion.offset, motion.roll), ([0.0, 4.0, 0.0], [0.0, 5.0, 0.0], 0.0625));
    assert_near!(rx.yaw, std::f64::consts::PI, 1e-6);
    assert_eq!((all[0].antenna, all[0].water_line), ([7.0, 6.0, -8.0], Some(0.75)));
    assert!(says(&read(&[installation().set(544, &180f32.to_le_bytes())]), "not in radians"));
}

#[test]
fn other_sensors_become_readings() {
    use Quantity::*;
    let items = read(&[others(), vec![ctd(&[[35.0, 10.5, 3.0, 1492.0, 0.0]])]].concat());
    let expected = [
        (Tide, 1.5),
        (Altitude, 12.0),
        (SensorDepth, 30.0),
        (WaterDepth, 42.0),
        (SoundSpeed, 1490.0),
        (SoundSpeed, 1491.0),
        (Temperature, 10.0),
        (Pressure, 2000.0),
        (Salinity, 35.0),
        (Temperature, 10.5),
        (SoundSpeed, 1492.0),
    ];
    let found: Vec<_> =
        items_of!(items, Reading).iter().map(|r| (r.quantity, (r.value * 1e3).round() / 1e3)).collect();
    assert_eq!(found, expected);
}

#[test]
fn casts_become_profiles() {
    let by_depth = ctd(&[[35.0, 10.0, 0.0, 1500.0, 0.0], [35.0, 9.0, 20.0, 1490.0, 0.0]]);
    let by_pressure = by_depth.clone().set(7, &[0]).set(64, &201_036f32.to_le_bytes());
    let items = read(&[profile(), by_depth, by_pressure]);
    let profiles = items_of!(items, Profile);
    assert_eq!((profiles.len(), profiles[0].position, profiles[1].position), (3, Some(PLACE), None));
    for profile in profiles {
        assert_eq!(
            (profile.time, profile.points[0].speed, profile.points[1].speed),
            (Some(at(1.0)), 1500.0, 1490.0)
        );
        assert_near!(profile.points[1].depth, 20.0, 1e-3);
    }
}

#[test]
fn a_contact_is_a_mark_and_failing_self_tests_are_reported() {
    let items = read(&[contact(), raw(7031, 0.0, &[lay!(34; 0 => 1u16, 2 => 1u16)])]);
    let [Item::Mark(mark)] = &items[..] else { panic!("{items:?}") };
    assert_eq!(
        (mark.time, mark.position, mark.text.as_str()),
        (at(1.0), Some(PLACE), "contact 4: wreck: bow")
    );
    assert!(says(&read(&[raw(7031, 0.0, &[lay!(34; 0 => 1u16, 10 => 1u16)])]), "built-in tests"));
}

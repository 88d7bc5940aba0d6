//! Single swaths whose soundings can be worked out by hand.

use swathe_model::{Attitude, Detection, Fix, Geometry, Installation, Origin, Position, Swath, Time, make};
use swathe_process::bathymetry::{
    Accuracies, Conditions, Flags, Gates, GeoreferencedSwath, Locator, within_orders,
};
use swathe_process::navigation::{Choice, Navigation, Streams};
use swathe_process::platform::Platform;

/// The soundings of a vessel that lies still, with roll, pitch and heading in degrees.
fn locate(angles: [f64; 3], installation: &Installation, swath: &Swath) -> GeoreferencedSwath {
    let (mut streams, [roll, pitch, heading]) =
        (Streams::default(), angles.map(|angle| Some(angle.to_radians())));
    for time in [Time(-500_000_000), Time(500_000_000)] {
        streams.add(&Fix::new(time, Origin::default(), Position::from_degrees(5.0, 50.0).unwrap()).into());
        streams.add(&make!(Attitude { time, roll, pitch, heading, heave: Some(0.0) }).into());
    }
    let navigation = Navigation::new(&streams, Choice::default()).unwrap();
    let platform = Platform::new(&navigation, installation, false);
    let conditions = Conditions { platform, installation, tracer: None, sound_speed: None, water_level: 0.0 };
    Locator::default().locate(swath, &conditions).unwrap()
}

/// One beam of 30 m, with its angles in degrees.
fn beam(across: f32, along: f32, geometry: Geometry) -> Swath {
    let detection = make!(Detection {
        travel_time: 0.04,
        across: across.to_radians(),
        along: along.to_radians(),
        offset: [1.0, 2.0, 3.0]
    });
    make!(Swath { geometry, detections: vec![detection] })
}

#[track_caller]
fn assert_at(georeferenced: &GeoreferencedSwath, [north, east, depth]: [f64; 3]) {
    let found = georeferenced.soundings[0];
    let missed =
        (f64::from(found.north) - north).hypot(f64::from(found.east) - east).hypot(found.depth - depth);
    assert!(missed < 1e-3, "{found:?}");
}

fn sin(degrees: f64) -> f64 {
    30.0 * degrees.to_radians().sin()
}

#[test]
fn the_cones_meet_where_both_steering_angles_hold() {
    let (plain, down) = (&Installation::default(), (900.0 - sin(60.0).powi(2) - sin(10.0).powi(2)).sqrt());
    assert_at(&locate([0.0; 3], plain, &beam(60.0, 10.0, Geometry::Beams)), [sin(10.0), sin(60.0), down]);
    assert_at(
        &locate([0.0, 0.0, 90.0], plain, &beam(60.0, 10.0, Geometry::Beams)),
        [-sin(60.0), sin(10.0), down],
    );
    assert_at(&locate([0.0; 3], plain, &beam(100.0, 0.0, Geometry::Beams)), [0.0, sin(80.0), -sin(10.0)]);
}

#[test]
fn port_up_swings_the_fan_to_port_unless_the_sonar_has_compensated() {
    let plain = &Installation::default();
    assert_at(
        &locate([5.0, 0.0, 0.0], plain, &beam(35.0, 0.0, Geometry::Beams)),
        [0.0, sin(30.0), sin(60.0)],
    );
    assert_at(
        &locate([5.0, 0.0, 0.0], plain, &beam(30.0, 0.0, Geometry::RollCompensated)),
        [0.0, sin(30.0), sin(60.0)],
    );
    assert_at(&locate([0.0, 4.0, 0.0], plain, &beam(0.0, 0.0, Geometry::Beams)), [sin(4.0), 0.0, sin(86.0)]);
}

#[test]
fn either_array_can_be_reversed() {
    let (mut installation, down) =
        (Installation::default(), (900.0 - sin(30.0).powi(2) - sin(5.0).powi(2)).sqrt());
    installation.receiver.yaw = std::f64::consts::PI;
    assert_at(
        &locate([0.0; 3], &installation, &beam(30.0, 5.0, Geometry::Beams)),
        [sin(5.0), -sin(30.0), down],
    );
    installation.transmitter.yaw = std::f64::consts::PI;
    assert_at(
        &locate([0.0; 3], &installation, &beam(30.0, 5.0, Geometry::Beams)),
        [-sin(5.0), -sin(30.0), down],
    );
}

#[test]
fn a_transmitter_offset_puts_the_sounding_on_the_ellipse_of_the_travel_time() {
    let (mut swath, (sine, cosine)) = (beam(50.0, 0.0, Geometry::Beams), 50f64.to_radians().sin_cos());
    swath.transmitter_offset = Some([0.0, 0.2, -0.1]);
    // The range r from the receiver solves r + |r d - offset| = 60 m.
    let range = (3600.0 - 0.05) / (120.0 - 2.0 * (0.2 * sine - 0.1 * cosine));
    assert_at(&locate([0.0; 3], &Installation::default(), &swath), [0.0, range * sine, range * cosine]);
}

#[test]
fn offsets_get_only_what_they_still_lack() {
    let installation = &make!(Installation { water_line: Some(2.0) });
    let found = |geometry| locate([30.0, 0.0, 90.0], installation, &beam(0.0, 0.0, geometry));
    let (sine, cosine) = 30f64.to_radians().sin_cos();
    assert_at(
        &found(Geometry::SonarFrame),
        [3.0 * sine - 2.0 * cosine, 1.0, 2.0 + 2.0 * sine + 3.0 * cosine],
    );
    assert_at(&found(Geometry::Levelled), [-2.0, 1.0, 5.0]);
    assert_at(&found(Geometry::Corrected), [-2.0, 1.0, 3.0]);
}

#[test]
fn a_detection_with_no_point_is_left_out_alone() {
    let mut swath = beam(0.0, 0.0, Geometry::Beams);
    for (travel_time, across) in [(f32::NAN, 0.0), (-1.0, 0.0), (1e30, 0.0), (20.0, 0.0), (0.04, f32::NAN)] {
        swath.detections.push(make!(Detection { travel_time, across }));
    }
    let georeferenced = locate([0.0; 3], &Installation::default(), &swath);
    assert_eq!(georeferenced.soundings.len(), 1);
    assert_at(&georeferenced, [0.0, 0.0, 30.0]);
}

#[test]
fn gates_flag_by_depth_and_angle() {
    let flags = |gates: Gates| {
        let mut georeferenced =
            locate([0.0; 3], &Installation::default(), &beam(-60.0, 0.0, Geometry::Beams));
        gates.apply(&mut georeferenced.soundings);
        georeferenced.soundings[0].flags
    };
    assert!(flags(Gates { min_depth: Some(14.9), max_depth: Some(15.1), max_angle: Some(1.05) }).is_clear());
    assert_eq!(flags(Gates { min_depth: Some(15.1), ..Gates::default() }), Flags::DEPTH);
    assert_eq!(flags(Gates { max_angle: Some(1.04), ..Gates::default() }), Flags::ANGLE);
}

#[test]
fn an_error_in_roll_propagates_as_the_geometry_moves() {
    let (swath, plain, roll) = (beam(60.0, 0.0, Geometry::Beams), &Installation::default(), 0.5f64);
    let (mut level, rolled) = (locate([0.0; 3], plain, &swath), locate([roll, 0.0, 0.0], plain, &swath));
    let none = Accuracies {
        position: 0.0,
        height: 0.0,
        roll: 0.0,
        pitch: 0.0,
        heading: 0.0,
        heave: 0.0,
        latency: 0.0,
        lever_arm: 0.0,
        draft: 0.0,
        tide: 0.0,
        surface_speed: 0.0,
        profile_speed: 0.0,
        range: 0.0,
        angle: 0.0,
    };
    Accuracies { roll: roll.to_radians(), position: 0.5, ..none }.propagate(
        &mut level,
        &swath.detections,
        false,
    );
    let (found, moved) = (level.soundings[0], rolled.soundings[0]);
    assert!(
        (f64::from(found.vertical_uncertainty) / (1.96 * (moved.depth - found.depth)) - 1.0).abs() < 0.01
    );
    assert!(
        (found.horizontal_uncertainty - 2.45 * (0.25 + (moved.east - found.east).powi(2) / 2.0).sqrt()).abs()
            < 0.002
    );
    // 0.44 m is beyond Special Order's 0.27 m in 15 m of water, and within Order 1's 0.54 m.
    level.soundings[0].depth = 15.0;
    assert_eq!(within_orders(&level), [0, 0, 1, 1]);
}

//! Soundings from R2Sonic datagrams and from embedded 7k records.

use swathe_format::Format;
use swathe_model::{Attitude, Item, Position, Swath, Time};
use swathe_s7k::S7k;
use swathe_testkit::{assert_near, decode, items_of, laid_out, shared_bytes};
use swathe_wire::Be;
use swathe_xtf::Xtf;

use crate::{dated, header, noon, packet, read, recorded::R2SONIC, says, sonar::block};

fn at(motion: &[&Attitude], time: Time, part: fn(&Attitude) -> Option<f64>) -> f64 {
    let next = motion.partition_point(|attitude| attitude.time < time).clamp(1, motion.len() - 1);
    let (before, after) = (motion[next - 1], motion[next]);
    let share = time.since(before.time) / after.time.since(before.time);
    part(before).unwrap() * (1.0 - share) + part(after).unwrap() * share
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

fn covariance(a: &[f64], b: &[f64]) -> f64 {
    mean(&a.iter().zip(b).map(|(a, b)| a * b).collect::<Vec<_>>()) - mean(a) * mean(b)
}

/// The slope in degrees of the straight line through a swath that is turned by `roll`, and its depth at the middle.
fn seabed(swath: &Swath, roll: f64) -> (f64, f64) {
    let (across, down): (Vec<_>, Vec<_>) = (swath.detections.iter())
        .map(|beam| (swath.ping.range(beam.travel_time.into()), f64::from(beam.across) - roll))
        .map(|(range, angle)| (range * angle.sin(), range * angle.cos()))
        .unzip();
    let slope = covariance(&across, &down) / covariance(&across, &across);
    (slope.atan().to_degrees(), mean(&down) - slope * mean(&across))
}

#[test]
#[ignore = "needs ../shared"]
fn the_seabed_stays_level_while_the_vessel_rolls() {
    let file = shared_bytes(R2SONIC);
    let items = decode(&Xtf, &file).items;
    let (swaths, motion) = (items_of!(items, Swath), items_of!(items, Attitude));
    assert_eq!((swaths.len(), items_of!(items, Fix).len(), motion.len()), (923, 1204, 1203));
    assert!(swaths.iter().all(|swath| swath.detections.iter().filter(|beam| !beam.rejected).count() == 256));
    let mounting = items_of!(items, Installation)[0].receiver.roll;
    // The mean and the standard deviation of the slope across the track.
    let slopes = |roll_sign: f64, mounting: f64| {
        let roll =
            |swath: &Swath| roll_sign * at(&motion, swath.ping.time, |attitude| attitude.roll) + mounting;
        let slopes: Vec<_> = swaths.iter().map(|swath| seabed(swath, roll(swath)).0).collect();
        (mean(&slopes), covariance(&slopes, &slopes).sqrt())
    };
    let (tilt, sway) = slopes(1.0, mounting);
    assert!(tilt.abs() < 0.1 && sway < 0.2, "the seabed tilts by {tilt} and sways by {sway} degrees");
    assert!(slopes(0.0, mounting).1 > 1.5, "it sways if roll is left out");
    assert!(slopes(-1.0, mounting).1 > 3.0, "it sways if roll is reversed");
    assert!(slopes(1.0, 0.0).0.abs() > 1.5, "it tilts if the mounting is left out");
}

#[test]
#[ignore = "needs ../shared"]
fn the_seabed_stays_still_with_heave_up_and_the_lever_arm_in_feet() {
    let file = shared_bytes(R2SONIC);
    let items = decode(&Xtf, &file).items;
    let (motion, sonar) = (items_of!(items, Attitude), items_of!(items, Installation)[0].receiver);
    // How much the depth under the sonar changes in a second, which on this flat seabed should be nothing.
    let unrest = |heave_sign: f64, unit: f64| {
        let depth = |swath: &&Swath| {
            let part = |part| at(&motion, swath.ping.time, part);
            let (roll, pitch, heave) = (part(|a| a.roll), part(|a| a.pitch), part(|a| a.heave));
            let below = seabed(swath, roll + sonar.roll).1 * (pitch + sonar.pitch).cos();
            below - heave_sign * heave + unit * (sonar.offset[1] * roll.sin() - sonar.offset[0] * pitch.sin())
        };
        let depths: Vec<_> = items_of!(items, Swath).iter().map(depth).collect();
        let changes: Vec<_> = depths.iter().zip(&depths[19..]).map(|(a, b)| a - b).collect();
        covariance(&changes, &changes).sqrt()
    };
    let (right, reversed, in_metres) = (unrest(1.0, 1.0), unrest(-1.0, 1.0), unrest(1.0, 1.0 / 0.3048));
    assert!(right < 0.015 && reversed > 0.04 && in_metres > 0.1, "{right} {reversed} {in_metres}");
    assert!(says(&items, "taken as feet"));
}

#[test]
#[ignore = "needs ../shared"]
fn lever_arms_stay_metres_unless_the_soundings_show_feet() {
    let file = shared_bytes(R2SONIC);
    // The lever arm that is read, and the number of notices, from so much of the file with this in its header.
    let with = |length: usize, lever: [f32; 3]| {
        let mut file = file[..length].to_vec();
        file[304..316].copy_from_slice(&laid_out![12; 0 => lever]);
        let items = decode(&Xtf, &file).items;
        assert_near!(items_of!(items, Installation)[0].receiver.offset[1], lever[0], 0.0);
        (items_of!(items, Notice).len(), says(&items, "do not show"))
    };
    assert_eq!(with(file.len(), [1.628, 0.372, 1.03]), (0, false), "the true lever arm in metres");
    assert_eq!(with(file.len(), [-5.341, 1.219, 3.38]), (1, true), "one that fits in no unit");
    assert_eq!(with(100_000, [5.341, 1.219, 3.38]), (1, true), "too few pings");
}

/// A packet of `points` beams at equal angles, of which the second found nothing and the third is doubtful.
fn equal_angles(seconds: u32, points: u16) -> Vec<u8> {
    let datagram = [
        laid_out![12; 0 => *b"BTH0", 4 => Be(12 + 116 + 16 + 36 + 16 + 8 + 8u32)],
        laid_out![116; 0 => *b"H0", 2 => Be(116u16), 28 => Be(seconds), 32 => Be(1234u32), 36 => Be(9u32),
            44 => Be(1490f32), 48 => Be(400e3f32), 68 => Be(0.125f32), 92 => Be(10f32), 114 => Be(points)],
        laid_out![16; 0 => *b"R0", 2 => Be(16u16), 4 => Be(0.25f32), 8 => [1u16, 0, 3].map(Be)],
        laid_out![36; 0 => *b"A0", 2 => Be(36u16), 4 => Be(-1f32), 8 => Be(0.5f32)],
        laid_out![16; 0 => *b"I1", 2 => Be(16u16), 4 => Be(10f32), 8 => [10u16, 0, 0].map(Be)],
        laid_out![8; 0 => *b"Z9", 2 => Be(8u16)],
        laid_out![8; 0 => *b"Q0", 2 => Be(8u16), 4 => [0x80u8, 0x30]],
    ];
    dated(68, [vec![0; 256], datagram.concat()].concat())
}

#[test]
fn a_datagram_with_equal_angles() {
    let items = read(&[equal_angles(1_709_208_000, 3), equal_angles(77, 3)]);
    let [Swath { ping, detections, .. }, adrift] = items_of!(items, Swath)[..] else { panic!("two swaths") };
    assert_eq!((ping.time, ping.id.number, ping.sound_speed), (Time(noon().0 + 1234), 9, Some(1490.0)));
    assert_eq!((ping.settings.frequency, ping.settings.gain), (Some(400e3), Some(20.0)));
    let beams =
        detections.iter().map(|d| (d.beam, d.travel_time, d.across, d.along, d.intensity, d.rejected));
    assert!(beams.eq([(0, 0.25, -1.0, 0.125, Some(40.0), false), (2, 0.75, 0.5, 0.125, None, true)]));
    assert_eq!((adrift.ping.time, says(&items, "clock differs")), (noon(), true));
    let short = decode(&Xtf, &equal_angles(0, 5));
    assert!(short.items.is_empty() && short.errors[0].to_string().contains("5 beams"));
}

/// The sonar records of a 7k file, each ping's in one packet whose clock is `late` by so many seconds.
fn wrapped(file: &[u8], late: f64) -> Vec<Vec<u8>> {
    let (frames, mut decoder) = (decode(&S7k, file).frames, S7k.decoder(&Default::default()));
    let mut packets = vec![header(&[], &[block(3, 0, 0)])];
    let mut records = Vec::new();
    for (start, length, kind) in frames.into_iter().filter(|frame| matches!(frame.2, 7000 | 7004 | 7027)) {
        let frame = swathe_wire::Frame::new(0, kind, &file[start..][..length]);
        decoder.feed(&frame, &mut Default::default()).unwrap();
        records.extend(frame.bytes);
        records.resize(records.len().next_multiple_of(64), 0);
        if kind == 7027 {
            let time = decoder.time(&frame).unwrap().after(late).civil();
            let clock = [
                time.month,
                time.day,
                time.hour,
                time.minute,
                time.second,
                (time.nanosecond / 10_000_000) as u8,
            ];
            let fields = laid_out![256; 14 => time.year, 16 => clock, 160 => [48.5f64, -68.25]];
            packets.push(packet(61, [fields, std::mem::take(&mut records)].concat()));
        }
    }
    packets
}

#[test]
#[ignore = "needs ../shared"]
fn embedded_7k_records_give_the_soundings_of_their_own_file() {
    let file = shared_bytes("data/reframed/yolla.s7k");
    let bare: Vec<Item> = decode(&S7k, &file).items;
    for late in [0.0, 3600.0] {
        let items = read(&wrapped(&file, late));
        let (found, expected) = (items_of!(items, Swath), items_of!(bare, Swath));
        assert_eq!((found.len(), says(&items, "clock differs")), (90, late > 0.0));
        for (found, expected) in found.iter().zip(expected) {
            assert!(found.detections == expected.detections);
            assert_near!(
                found.ping.time.since(expected.ping.time),
                late,
                if late > 0.0 { 0.01 } else { 0.0 }
            );
            assert_eq!(found.ping.pose.position, Position::from_degrees(-68.25, 48.5));
        }
    }
}

#[test]
fn raw_bathymetry_of_another_maker_is_reported() {
    assert!(says(&read(&[dated(2, vec![0; 512])]), "no 7k records"));
}

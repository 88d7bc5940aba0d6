//! The datagrams of a .kmall file. Each ping has two swaths, which share its counter.

use super::*;
use crate::laid_out;

/// Of the port, centre and starboard parts of the transmitter, to starboard of its mount, m.
const SUB_ARRAYS: [f64; 3] = [-0.1, 0.0, 0.1];

/// The seconds and nanoseconds of the time `milliseconds` after the start.
fn stamp(milliseconds: u32) -> [u32; 2] {
    [START + milliseconds / 1000, milliseconds % 1000 * 1_000_000]
}

/// A whole datagram, `milliseconds` after the start.
pub fn datagram(kind: &[u8; 4], milliseconds: u32, body: &[u8]) -> Vec<u8> {
    let length = body.len() as u32 + 24;
    let header = laid_out![20; 0 => length, 4 => *kind, 8 => 1u8, 10 => 2040u16, 12 => stamp(milliseconds)];
    [&header, body, &length.to_le_bytes()].concat()
}

/// IIP, with the sections `more` before those of the line, which they replace.
///
/// Every sector is sent from the port sub-array, which is where the line's transmitter is.
pub fn installation(more: &str) -> Vec<u8> {
    let mount = |[x, y, z]: [f64; 3]| format!("X={x};Y={y};Z={z};R=0;P=0;H=0");
    let [port, _, starboard] = SUB_ARRAYS;
    let transmitter = mount([TRANSMITTER[0], TRANSMITTER[1] - port, TRANSMITTER[2]]);
    let receiver = mount([RECEIVER[0] - 0.25, RECEIVER[1], RECEIVER[2]]);
    let text = format!(
        "{more}TRAI_TX1:N=1;{transmitter};IPY={port};ISY={starboard},\nTRAI_RX1:N=2;{receiver};IX=0.25,\n\
         POSI_1:X=-4;Y=0;Z=-9;U=ACTIVE,\nATTI_1:X=0;Y=0;Z=0;R=0;P=0;H=0;D=0;U=ACTIVE,\nEMXI:SWLZ={WATER_LINE},\n"
    );
    datagram(b"#IIP", 0, &[laid_out![6; 0 => text.len() as u16 + 6], text.into_bytes()].concat())
}

/// SVP.
pub fn profile() -> Vec<u8> {
    let speed = SOUND_SPEED as f32;
    let body = laid_out![68; 0 => 28u16, 2 => 2u16, 8 => START - 3600, 12 => [200f64; 2], 32 => speed,
        48 => 12_000f32, 52 => speed];
    datagram(b"#SVP", 0, &body)
}

/// SPO.
pub fn position(second: u32) -> Vec<u8> {
    let body = laid_out![52; 0 => 8u16, 4 => 1u16, 8 => stamp(second * 1000), 16 => 0.05f32,
        20 => latitude_after(second * 1000), 28 => LONGITUDE, 36 => SPEED as f32, 44 => 47f32];
    datagram(b"#SPO", second * 1000, &body)
}

/// SKM: a second of one roll, pitch, heading and heave, as they are stored.
pub fn attitude(second: u32, motion: [f32; 4], status: u32) -> Vec<u8> {
    let mut body = laid_out![12; 0 => 12u16, 3 => 1u8, 6 => 10u16, 8 => 132u16];
    for step in 0..10 {
        let time = stamp(second * 1000 + step * 100);
        body.extend(laid_out![132; 0 => *b"#KMB", 4 => 120u16, 8 => time, 16 => status, 40 => motion]);
    }
    datagram(b"#SKM", second * 1000, &body)
}

/// The partition and the fan that start a multibeam datagram, and its time.
fn fan(ping: u16, swath: u8) -> (Vec<u8>, u32) {
    let fan = laid_out![16; 0 => [1u16; 2], 4 => 12u16, 6 => ping, 8 => 2u8, 9 => swath, 10 => 2u8, 11 => swath,
        14 => 1u8];
    (fan, u32::from(ping) * PING_INTERVAL + u32::from(swath) * PING_INTERVAL / 2)
}

/// MRZ, from a vessel that is `dive` metres deeper than on the line. Behind the line's beams come one that is
/// rejected, one that found nothing, and an extra detection. Each has -20, -21 and -22 dB in the seabed image.
pub fn soundings(ping: u16, swath: u8, dive: f32) -> Vec<u8> {
    let (mut body, time) = fan(ping, swath);
    let draft = (TRANSMITTER[2] - WATER_LINE) as f32;
    body.extend(
        laid_out![152; 0 => 152u16, 72 => [1f32; 2], 92 => 3u16, 94 => 48u16, 100 => SOUND_SPEED as f32,
        104 => draft + dive, 108 => WATER_LINE as f32 - dive, 124 => latitude_after(time), 132 => LONGITUDE,
        140 => 47f32],
    );
    for (number, (tilt, delay)) in (0u8..).zip(TILTS.into_iter().zip(DELAYS)) {
        body.extend(laid_out![48; 0 => number, 4 => delay, 8 => tilt, 20 => 3e5f32, 28 => 1e-4f32]);
    }
    body.extend(laid_out![36; 0 => 32u16, 2 => BEAMS as u16 + 2, 4 => BEAMS as u16, 6 => 120u16,
        12 => SAMPLE_RATE, 26 => 1u16, 28 => 1u16, 30 => 4u16, 32 => 1u16]);
    let normal = beams().map(|beam| (beam, [0u8, 2]));
    let others = beams().zip([[2, 1], [2, 0], [1, 1]]);
    for (index, (beam, kind_and_method)) in (0u16..).zip(normal.chain(others)) {
        let offset = [DEPTH + WATER_LINE, beam.starboard, beam.forward].map(|metres| metres as f32);
        body.extend(laid_out![120; 0 => index, 2 => beam.sector, 3 => kind_and_method, 16 => 0.1f32,
            48 => -21.5f32, 72 => beam.angle as f32, 80 => beam.travel_time as f32, 96 => offset,
            114 => [30u16, 2, 3]]);
    }
    body.extend(laid_out![6; 0 => [-200i16, -210, -220]].repeat(BEAMS + 3));
    datagram(b"#MRZ", time, &body)
}

/// MWC, with a byte of phase for each sample.
pub fn water_column(ping: u16, swath: u8) -> Vec<u8> {
    let (mut body, time) = fan(ping, swath);
    body.extend(laid_out![28; 0 => 12u16, 2 => 1u16, 4 => 16u16, 16 => 3e5f32, 20 => 1f32]);
    body.extend(laid_out![16; 0 => 16u16, 2 => COLUMN_ANGLES.len() as u16, 4 => 16u8, 5 => 1u8, 6 => 30u8,
        7 => 20i8, 8 => SAMPLE_RATE, 12 => SOUND_SPEED as f32]);
    for angle in COLUMN_ANGLES {
        let (samples, seabed) = super::water_column(angle);
        body.extend(laid_out![16; 0 => angle as f32, 6 => seabed, 10 => samples.len() as u16]);
        body.extend([&samples[..], &vec![7; samples.len()]].concat());
    }
    datagram(b"#MWC", time, &body)
}

/// A whole line, with water column.
pub fn file(pings: u16) -> Vec<u8> {
    let mut file = [installation(""), profile()].concat();
    for second in 0..u32::from(pings) * PING_INTERVAL / 1000 + 2 {
        file.extend([attitude(second, [0.0; 4], 0), position(second)].concat());
    }
    for (ping, swath) in (0..pings).flat_map(|ping| [(ping, 0), (ping, 1)]) {
        file.extend([soundings(ping, swath, 0.0), water_column(ping, swath)].concat());
    }
    file
}

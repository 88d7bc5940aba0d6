//! The datagrams of a .all file.

use swathe_wire::{Field, byte_sum};

use super::*;

/// Of the active antenna from the reference point, m.
pub const ANTENNA: [f64; 3] = [-4.0, 0.0, -9.0];

/// Makes the datagrams of one head.
#[derive(Clone, Copy, Debug)]
pub struct Recorder {
    /// Its numbers have their highest byte first.
    pub big_endian: bool,
    /// Of the sonar.
    pub model: u16,
    /// Of the head.
    pub serial_number: u16,
}

impl Default for Recorder {
    fn default() -> Self {
        Self { big_endian: false, model: 710, serial_number: 101 }
    }
}

/// Numbers one after another, in the byte order of a [`Recorder`].
#[macro_export]
macro_rules! in_order {
    ($recorder:expr; $($value:expr),* $(,)?) => { [$($recorder.number($value)),*].concat() };
}

impl Recorder {
    /// The bytes of a number.
    pub fn number(self, value: impl Field) -> Vec<u8> {
        let mut bytes = value.to_vec();
        if self.big_endian {
            bytes.reverse();
        }
        bytes
    }

    /// A whole datagram, `milliseconds` after the start.
    pub fn datagram(self, kind: u8, milliseconds: u32, counter: u16, body: &[u8]) -> Vec<u8> {
        let time = 12 * 3_600_000 + milliseconds;
        let header = in_order![self; kind, self.model, 20_240_314u32, time, counter, self.serial_number];
        // A spare byte makes the length even.
        let content = [&header, body, &[0][..(body.len() + 1) % 2]].concat();
        let start = in_order![self; content.len() as u32 + 4, 2u8];
        let end = in_order![self; 3u8, byte_sum(&content) as u16];
        [start, content, end].concat()
    }

    fn of_ping(self, kind: u8, ping: u16, body: &[u8]) -> Vec<u8> {
        self.datagram(kind, u32::from(ping) * PING_INTERVAL, ping, body)
    }

    /// I, with `more` pairs behind those of the line, which they replace.
    pub fn installation(self, second_serial_number: u16, more: &str) -> Vec<u8> {
        let offset = |name: &str, [x, y, z]: [f64; 3]| format!("{name}X={x},{name}Y={y},{name}Z={z},");
        let offsets = [offset("S1", TRANSMITTER), offset("S2", RECEIVER), offset("P1", ANTENNA)].concat();
        let text = format!("WLZ={WATER_LINE},{offsets}APS=0,P1M=0,MSX=7.0,MSR=1.5,{more}");
        self.datagram(b'I', 0, 1, &[self.number(second_serial_number), text.into_bytes()].concat())
    }

    /// U.
    pub fn profile(self) -> Vec<u8> {
        let speed = (SOUND_SPEED * 10.0) as u32;
        let body = in_order![self; 20_240_314u32, 39_600u32, 2u16, 1u16, 0u32, speed, 1_200_000u32, speed];
        self.datagram(b'U', 0, 1, &body)
    }

    /// A: a second of one roll, pitch, heave and heading, as they are stored.
    pub fn attitude(self, second: u32, [roll, pitch, heave, heading]: [i16; 4], source: u8) -> Vec<u8> {
        let sample = |step: u16| in_order![self; step * 100, 0x9090u16, roll, pitch, heave, heading];
        let body = [self.number(10u16), (0..10).flat_map(sample).collect(), vec![source]].concat();
        self.datagram(b'A', second * 1000, second as u16, &body)
    }

    /// P: a fix of the active antenna.
    pub fn position(self, second: u32, source: u8) -> Vec<u8> {
        let latitude = latitude_after(second * 1000) + ANTENNA[0] / MERIDIAN_DEGREE;
        let place = in_order![self; (latitude * 2e7).round() as i32, (LONGITUDE * 1e7) as i32];
        let rest = in_order![self; 5u16, (SPEED * 100.0) as u16, 0u16, 0u16, source, 3u8];
        self.datagram(b'P', second * 1000, second as u16, &[&place, &rest, &b"GGA"[..]].concat())
    }

    /// N, with a last beam that is invalid.
    pub fn ranges(self, ping: u16) -> Vec<u8> {
        let count = BEAMS as u16;
        let mut body =
            in_order![self; (SOUND_SPEED * 10.0) as u16, 3u16, count + 1, count, SAMPLE_RATE, 1u32];
        for (number, (tilt, delay)) in (0u8..).zip(TILTS.into_iter().zip(DELAYS)) {
            let tilt = (tilt * 100.0) as i16;
            body.extend(in_order![self; tilt, 0u16, 2e-4f32, delay, 8e4f32, 2500u16, 0u8, number, 5e3f32]);
        }
        for beam in beams() {
            let angle = (beam.angle * 100.0).round() as i16;
            let time = beam.travel_time as f32;
            body.extend(in_order![self; angle, beam.sector, 17u8, 8u16, 9u8, 0i8, time, -215i16, 0i8, 0u8]);
        }
        body.extend(in_order![self; -7000i16, 2u8, 0x84u8, 0u16, 0u8, 0i8, 0.07f32, 0i16, 0i8, 0u8]);
        self.of_ping(b'N', ping, &body)
    }

    /// X, with the same beams, from a transmitter that is `dive` metres deeper than on the line.
    pub fn soundings(self, ping: u16, dive: f32) -> Vec<u8> {
        let count = BEAMS as u16;
        let draft = (TRANSMITTER[2] - WATER_LINE) as f32;
        let speed = (SOUND_SPEED * 10.0) as u16;
        let mut body = in_order![self; 0u16, speed, draft + dive, count + 1, count, SAMPLE_RATE, 0u32];
        for beam in beams() {
            let along = (beam.forward - ANTENNA[0]) as f32;
            let across = beam.starboard as f32;
            body.extend(
                in_order![self; DEPTH as f32 - draft, across, along, 8u16, 9u8, 0i8, 17u8, 0i8, -215i16],
            );
        }
        body.extend(in_order![self; 9f32, 50f32, 0f32, 0u16, 0u8, 0i8, 0x84u8, 0i8, 0i16]);
        self.of_ping(b'X', ping, &body)
    }

    /// Y: -20, -21 and -22 dB from near to far in each beam, with the detection at the first.
    pub fn seabed_image(self, ping: u16) -> Vec<u8> {
        let mut body = in_order![self; SAMPLE_RATE, 24u16, -150i16, -250i16, 10u16, 60u16, BEAMS as u16];
        let mut samples = Vec::new();
        for beam in beams() {
            if beam.starboard < 0.0 {
                body.extend(in_order![self; -1i8, 17u8, 3u16, 3u16]);
                samples.extend(in_order![self; -220i16, -210i16, -200i16]);
            } else {
                body.extend(in_order![self; 1i8, 17u8, 3u16, 1u16]);
                samples.extend(in_order![self; -200i16, -210i16, -220i16]);
            }
        }
        self.of_ping(b'Y', ping, &[body, samples].concat())
    }

    /// k: part 1 or 2, with two beams.
    pub fn water_column(self, ping: u16, part: u16) -> Vec<u8> {
        let speed = (SOUND_SPEED * 10.0) as u16;
        let rate = (SAMPLE_RATE * 100.0) as u32;
        let mut body = in_order![self; 2u16, part, 1u16, 4u16, 2u16, speed, rate, 0i16, 30u8, 20i8, 0u32];
        body.extend(in_order![self; 0i16, 8000u16, 0u8, 0u8]);
        for (number, angle) in (0u8..).zip(COLUMN_ANGLES).skip(2 * usize::from(part - 1)).take(2) {
            let (samples, seabed) = water_column(angle);
            body.extend(
                in_order![self; (angle * 100.0) as i16, 0u16, samples.len() as u16, seabed, 0u8, number],
            );
            body.extend(samples);
        }
        self.of_ping(b'k', ping, &body)
    }

    /// A whole line, with water column.
    pub fn file(self, pings: u16) -> Vec<u8> {
        let mut file = [self.installation(0, ""), self.profile()].concat();
        for second in 0..u32::from(pings) * PING_INTERVAL / 1000 + 2 {
            file.extend([self.attitude(second, [0; 4], 1), self.position(second, 0x81)].concat());
        }
        for ping in 0..pings {
            file.extend([self.ranges(ping), self.soundings(ping, 0.0), self.seabed_image(ping)].concat());
            file.extend([self.water_column(ping, 1), self.water_column(ping, 2)].concat());
        }
        file
    }
}

//! Sentences for encoders to log. Each ends with a carriage return and a line feed.

use std::fmt;

use swathe_model::{Fix, Time};

use super::checksum;

/// Appends a GGA sentence, good to a millisecond and 0.2 mm. The height is written with a geoid separation
/// of zero. A position on a grid has no such sentence: nothing is written, and the result is `false`.
#[must_use]
pub fn write_gga(fix: &Fix, out: &mut Vec<u8>) -> bool {
    let Some((longitude, latitude)) = fix.position.degrees() else { return false };
    let longitude = if longitude.abs() > 180.0 { longitude - 360f64.copysign(longitude) } else { longitude };
    let (north, east) = (minutes(latitude, 2, ['N', 'S']), minutes(longitude, 3, ['E', 'W']));
    let height = fix.height.map_or_else(|| ",M,,M".into(), |height| format!("{height:.3},M,0.000,M"));
    nmea(format_args!("GPGGA,{},{north},{east},1,,,{height},,", clock(to_millisecond(fix.time))), out);
    true
}

/// Appends an HDT sentence for a heading in radians, good to a thousandth of a degree.
pub fn write_hdt(heading: f64, out: &mut Vec<u8>) {
    let steps = ((heading.to_degrees() * 1000.0).round() as i64).rem_euclid(360_000);
    nmea(format_args!("GPHDT,{}.{:03},T", steps / 1000, steps % 1000), out);
}

/// Appends a ZDA sentence, good to a millisecond.
pub fn write_zda(time: Time, out: &mut Vec<u8>) {
    let time = to_millisecond(time);
    let date = time.civil();
    nmea(format_args!("GPZDA,{},{:02},{:02},{:04},00,00", clock(time), date.day, date.month, date.year), out);
}

/// Appends a TSS1 string for a roll and a pitch in radians and a heave in metres. It holds hundredths of a
/// degree and centimetres, up to 99.99 of either.
pub fn write_tss1(roll: f64, pitch: f64, heave: f64, out: &mut Vec<u8>) {
    let field = |value: f64| {
        let steps = (value * 100.0).round().clamp(-9999.0, 9999.0) as i32;
        format!("{}{:04}", if steps < 0 { '-' } else { ' ' }, steps.abs())
    };
    let (heave, roll, pitch) = (field(heave), field(roll.to_degrees()), field(pitch.to_degrees()));
    out.extend_from_slice(format!(":000000 {heave}H{roll} {pitch}\r\n").as_bytes());
}

fn nmea(body: fmt::Arguments<'_>, out: &mut Vec<u8>) {
    let body = body.to_string();
    out.extend_from_slice(format!("${body}*{:02X}\r\n", checksum(body.as_bytes())).as_bytes());
}

fn to_millisecond(time: Time) -> Time {
    Time(time.0.saturating_add(500_000).div_euclid(1_000_000).saturating_mul(1_000_000))
}

fn clock(time: Time) -> String {
    let at = time.civil();
    format!("{:02}{:02}{:02}.{:03}", at.hour, at.minute, at.second, at.nanosecond / 1_000_000)
}

/// Degrees and minutes, rounded as one number so that the minutes never reach 60.
fn minutes(degrees: f64, width: usize, [plus, minus]: [char; 2]) -> String {
    const MINUTE: u64 = 10_000_000;
    let steps = (degrees.abs() * 60.0 * MINUTE as f64).round() as u64;
    let side = if degrees < 0.0 { minus } else { plus };
    format!("{:0width$}{:02}.{:07},{side}", steps / MINUTE / 60, steps / MINUTE % 60, steps % MINUTE)
}

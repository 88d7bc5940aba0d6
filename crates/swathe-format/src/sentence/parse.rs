//! From text to a [`Sentence`].

use std::f64::consts::TAU;

use swathe_model::{KNOT, Position, Time, make, sound_speed};

use super::{Fault, Kind, Sentence, checksum};

type Parsed<T> = Result<T, Fault>;

impl Sentence {
    /// Reads one sentence. Line ends, padding and a missing checksum do no harm.
    pub fn parse(text: &[u8]) -> Parsed<Self> {
        match trim(text) {
            [b'$' | b'!', rest @ ..] => nmea(rest),
            [b':', rest @ ..] => tss1(rest).ok_or(Fault::Malformed),
            text => {
                let value = decimal(text).ok_or(Fault::Unrecognised)?;
                // A probe in air reads zero: no speed, and no fault either.
                let sound_speed = sound_speed(value).or(sound_speed(value / 1000.0));
                Ok(make!(Self { kind: Kind::SoundSpeed, sound_speed }))
            }
        }
    }
}

/// Without spaces and control characters at either end.
pub(super) fn trim(mut text: &[u8]) -> &[u8] {
    while let [..=b' ', rest @ ..] = text {
        text = rest;
    }
    while let [rest @ .., ..=b' '] = text {
        text = rest;
    }
    text
}

/// A number with an optional sign and point, and no exponent. It is always finite.
fn decimal(text: &[u8]) -> Option<f64> {
    let (sign, digits) = match text {
        [b'-', rest @ ..] => (-1.0, rest),
        [b'+', rest @ ..] => (1.0, rest),
        _ => (1.0, text),
    };
    let (mut whole, mut scale, mut point, mut any) = (0u64, 1.0, false, false);
    for &byte in digits {
        match byte {
            b'0'..=b'9' if whole < 10u64.pow(17) => {
                whole = whole * 10 + u64::from(byte - b'0');
                scale *= if point { 10.0 } else { 1.0 };
                any = true;
            }
            b'0'..=b'9' if point => {}
            b'.' if !point => point = true,
            _ => return None,
        }
    }
    any.then(|| sign * whole as f64 / scale)
}

/// `:XXAAAA MHHHHQMRRRR MPPPP`, read from the end, where the fields that matter are.
fn tss1(text: &[u8]) -> Option<Sentence> {
    fn hundredths(field: &[u8]) -> Option<f64> {
        let (sign, digits) = field.split_first()?;
        let sum = |sum: i32, digit: &u8| digit.is_ascii_digit().then(|| sum * 10 + i32::from(digit - b'0'));
        let size = digits.iter().try_fold(0, sum)?;
        match sign {
            b' ' | b'+' => Some(f64::from(size) / 100.0),
            b'-' => Some(f64::from(-size) / 100.0),
            _ => None,
        }
    }
    let tail = text.last_chunk::<17>()?;
    (text.len() <= 24 && tail[11] == b' ').then_some(())?;
    Some(make!(Sentence {
        kind: Kind::Tss1,
        heave: Some(hundredths(&tail[..5])?),
        settling: tail[5].is_ascii_lowercase(),
        roll: Some(hundredths(&tail[6..11])?.to_radians()),
        pitch: Some(hundredths(&tail[12..])?.to_radians()),
    }))
}

/// The fields behind a sentence's address, counted from 0. Those past its end are empty.
struct Fields<'a>([&'a [u8]; 12]);

impl Fields<'_> {
    fn letter(&self, index: usize) -> Option<u8> {
        self.0[index].first().map(u8::to_ascii_uppercase)
    }

    /// A number no larger than `limit`, unless the field is empty.
    fn number(&self, index: usize, limit: f64) -> Parsed<Option<f64>> {
        match self.0[index] {
            [] => Ok(None),
            text => decimal(text).filter(|value| value.abs() <= limit).map(Some).ok_or(Fault::Malformed),
        }
    }

    fn angle(&self, index: usize) -> Parsed<Option<f64>> {
        Ok(self.number(index, 360.0)?.map(f64::to_radians))
    }

    /// A number whose sign is the letter in the next field.
    fn signed(&self, index: usize, limit: f64, [plus, minus]: [u8; 2]) -> Parsed<Option<f64>> {
        match (self.number(index, limit)?, self.letter(index + 1)) {
            (None, _) => Ok(None),
            (Some(value), Some(letter)) if value >= 0.0 && letter == plus => Ok(Some(value)),
            (Some(value), Some(letter)) if value >= 0.0 && letter == minus => Ok(Some(-value)),
            (Some(0.0), None) => Ok(Some(0.0)),
            _ => Err(Fault::Malformed),
        }
    }

    /// Four fields: latitude and longitude in degrees and minutes, each with its hemisphere.
    fn position(&self, index: usize) -> Parsed<Option<Position>> {
        let degrees = |packed: f64| {
            let minutes = packed % 100.0;
            (minutes.abs() <= 60.0)
                .then(|| (packed - minutes) / 100.0 + minutes / 60.0)
                .ok_or(Fault::Malformed)
        };
        match (self.signed(index, 9000.0, *b"NS")?, self.signed(index + 2, 18000.0, *b"EW")?) {
            (Some(north), Some(east)) => Ok(Position::from_degrees(degrees(east)?, degrees(north)?)),
            (None, None) => Ok(None),
            _ => Err(Fault::Malformed),
        }
    }

    /// `hhmmss.ss` as seconds past midnight.
    fn time_of_day(&self, index: usize) -> Parsed<Option<f64>> {
        let Some(packed) = self.number(index, 240_000.0)? else { return Ok(None) };
        let (hour, minute, second) =
            ((packed / 1e4).floor(), (packed / 100.0).floor() % 100.0, packed % 100.0);
        let seconds = hour * 3600.0 + minute * 60.0 + (second * 1e6).round() / 1e6;
        (packed >= 0.0 && minute < 60.0 && second < 61.0).then_some(Some(seconds)).ok_or(Fault::Malformed)
    }

    /// Six digits as three pairs.
    fn date(&self, index: usize) -> Option<[i64; 3]> {
        let packed = decimal(self.0[index])? as i64;
        Some([packed / 10_000, packed / 100 % 100, packed % 100])
    }
}

fn nmea(text: &[u8]) -> Parsed<Sentence> {
    let mut halves = text.splitn(2, |&byte| byte == b'*');
    let body = halves.next().unwrap_or_default();
    if let Some(stated) = halves.next().filter(|stated| !stated.is_empty()) {
        let digits = |sum: u32, &digit: &u8| Some(sum * 16 + char::from(digit).to_digit(16)?);
        if stated.iter().take(2).try_fold(0, digits) != Some(checksum(body).into()) {
            return Err(Fault::Checksum);
        }
    }
    let mut parts = body.split(|&byte| byte == b',').map(trim).peekable();
    let kind = match parts.next().unwrap_or_default() {
        b"PTNL" if parts.next() == Some(b"GGK") => Kind::Ggk,
        // Other messages share this address, and begin with a name in place of the time.
        b"PASHR" if !parts.peek().and_then(|field| field.first()).is_some_and(u8::is_ascii_alphabetic) => {
            Kind::Pashr
        }
        [talker, _, name @ ..] if *talker != b'P' => match name {
            b"GGA" => Kind::Gga,
            b"GGK" => Kind::Ggk,
            b"RMC" => Kind::Rmc,
            b"GLL" => Kind::Gll,
            b"HDT" => Kind::Hdt,
            b"HDG" => Kind::Hdg,
            b"VTG" => Kind::Vtg,
            b"ZDA" => Kind::Zda,
            b"DBT" => Kind::Dbt,
            b"DPT" => Kind::Dpt,
            _ => Kind::Other,
        },
        _ => Kind::Other,
    };
    values(kind, Fields(std::array::from_fn(|_| parts.next().unwrap_or_default())))
}

fn values(kind: Kind, mut fields: Fields<'_>) -> Parsed<Sentence> {
    let mut found = make!(Sentence { kind });
    let mut date = None;
    match kind {
        Kind::Gga => {
            found.time_of_day = fields.time_of_day(0)?;
            if fields.letter(5) != Some(b'0') {
                found.position = fields.position(1)?;
                // A broken height is no reason to lose the position.
                let metres =
                    |at| fields.number(at, 1e5).ok()?.filter(|_| fields.letter(at + 1) == Some(b'M'));
                found.height = metres(8).zip(metres(10)).map(|(above_geoid, geoid)| above_geoid + geoid);
            }
        }
        Kind::Ggk => {
            found.time_of_day = fields.time_of_day(0)?;
            date = fields.date(1).map(|[month, day, year]| [year, month, day]);
            if fields.letter(6) != Some(b'0') {
                found.position = fields.position(2)?;
                fields.0[9] = fields.0[9].strip_prefix(b"EHT").unwrap_or(fields.0[9]);
                found.height = fields.number(9, 1e5).unwrap_or(None);
            }
        }
        Kind::Rmc => {
            found.time_of_day = fields.time_of_day(0)?;
            date = fields.date(8).map(|[day, month, year]| [year, month, day]);
            if fields.letter(1) != Some(b'V') && fields.letter(11) != Some(b'N') {
                found.position = fields.position(2)?;
                found.speed = fields.number(6, 1000.0).unwrap_or(None).map(|knots| knots * KNOT);
                found.course = fields.angle(7).unwrap_or(None);
            }
        }
        Kind::Gll => {
            found.time_of_day = fields.time_of_day(4)?;
            if fields.letter(5) != Some(b'V') && fields.letter(6) != Some(b'N') {
                found.position = fields.position(0)?;
            }
        }
        // Without its letter, the number may have been cut short.
        Kind::Hdt if !fields.0[0].is_empty() && fields.letter(1) != Some(b'T') => {
            return Err(Fault::Malformed);
        }
        Kind::Hdt => found.heading = fields.angle(0)?,
        Kind::Hdg => {
            let (deviation, variation) = (fields.signed(1, 180.0, *b"EW")?, fields.signed(3, 180.0, *b"EW")?);
            let correction = (deviation.unwrap_or(0.0) + variation.unwrap_or(0.0)).to_radians();
            found.heading = fields.angle(0)?.map(|heading| heading + correction);
            found.magnetic = found.heading.is_some() && variation.is_none();
        }
        Kind::Vtg if fields.letter(8) != Some(b'N') => {
            found.course = fields.angle(0)?;
            let (knots, km_an_hour) = (fields.number(4, 1000.0)?, fields.number(6, 2000.0)?);
            found.speed = knots.map(|knots| knots * KNOT).or(km_an_hour.map(|speed| speed / 3.6));
        }
        Kind::Zda => {
            found.time_of_day = fields.time_of_day(0)?;
            let parts = (fields.number(3, 9999.0)?, fields.number(2, 12.0)?, fields.number(1, 31.0)?);
            if let (Some(year), Some(month), Some(day)) = parts {
                date = Some([year as i64, month as i64, day as i64]);
            }
        }
        Kind::Dbt => {
            let metres = |at, unit: f64| Ok(fields.number(at, 12_000.0 / unit)?.map(|depth| depth * unit));
            found.depth = metres(2, 1.0)?.or(metres(0, 0.3048)?).or(metres(4, 1.8288)?);
        }
        Kind::Dpt => {
            found.depth = fields.number(0, 12_000.0)?;
            // A negative offset is that of the keel.
            found.draft = fields.number(1, 100.0)?.filter(|&offset| offset > 0.0);
        }
        Kind::Pashr => {
            found.time_of_day = fields.time_of_day(0)?;
            found.heading = fields.angle(1)?;
            found.magnetic = found.heading.is_some() && fields.letter(2) == Some(b'M');
            (found.roll, found.pitch) = (fields.angle(3)?, fields.angle(4)?);
            found.heave = fields.number(5, 100.0)?;
        }
        _ => {}
    }
    found.depth = found.depth.filter(|&depth| depth > 0.0);
    found.heading = found.heading.map(|heading| heading.rem_euclid(TAU));
    found.time = date.zip(found.time_of_day).and_then(|([year, month, day], seconds)| {
        let century = match year {
            ..80 => 2000,
            80..100 => 1900,
            _ => 0,
        };
        Some(Time::from_civil(century + year, month, day, 0, 0, 0.0)?.after(seconds))
    });
    Ok(found)
}

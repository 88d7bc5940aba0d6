//! Sound-speed casts.

mod table;
mod vendor;

use std::io::{Cursor, Read, Seek};
use std::path::Path;

use swathe_model::{Notice, Profile, Severity};

use crate::error::{Error, Result, with_file};
use crate::text::{Lines, Measure};

const LARGEST_FILE: u64 = 256 << 20;
/// A probe at the surface can read a little less than zero.
const DEPTH: Measure = Measure::new("depth", -5.0..=12_500.0, "m");
const SPEED: Measure = Measure::new("speed of sound", 1300.0..=1800.0, "m/s");

/// Reads the casts in a CARIS `.svp`, Kongsberg `.asvp`, HYPACK `.vel` or CSV file, whatever its name.
///
/// There is at least one, and each has at least one point. Points are as recorded: depths may repeat or go back.
/// The notice counts the rows that were left out for want of a value.
pub fn read_profiles(path: impl AsRef<Path>) -> Result<(Vec<Profile>, Option<Notice>)> {
    with_file(path.as_ref(), read)
}

/// The casts of [`read_profiles`], from the bytes of a file.
pub fn profiles_from_bytes(bytes: &[u8]) -> Result<Vec<Profile>> {
    read(Cursor::new(bytes)).map(|(casts, _)| casts)
}

fn read(input: impl Read + Seek) -> Result<(Vec<Profile>, Option<Notice>)> {
    let mut lines = Lines::new(input, LARGEST_FILE)?;
    let (mut casts, mut blank) = (vendor::read(&mut lines)?, 0);
    if casts.is_empty() {
        casts = table::read(lines, &mut blank)?;
    }
    for (line, cast) in &casts {
        if cast.points.is_empty() {
            return Err(Error::at(*line, "the cast has no depth with a speed of sound"));
        }
        if cast.points.iter().all(|point| point.depth <= 0.0)
            && cast.points.iter().any(|point| point.depth < 0.0)
        {
            return Err(Error::at(*line, "the cast's depths are negative: write them as positive down"));
        }
    }
    let notice =
        Notice::new(Severity::Skipped, format!("rows of the cast file with no depth or no speed: {blank}"));
    Ok((casts.into_iter().map(|(_, cast)| cast).collect(), (blank > 0).then_some(notice)))
}

/// Whether a cell holds the speed that a probe gives in air.
fn is_dry(speed: &str) -> bool {
    speed.contains('0') && speed.chars().all(|c| "0.,".contains(c))
}

//! Sound-speed casts.

mod datagram;
mod downcast;
mod instrument;
mod samples;
mod seawater;
mod table;
mod vendor;

use std::io::{Cursor, Read, Seek};
use std::path::Path;

use instrument::Format;
use samples::{Sample, Samples};
use swathe_model::{Notice, Profile, Severity, make};

use crate::error::{Error, Result, with_file};
use crate::text::{Header, Lines, Measure};

const LARGEST_FILE: u64 = 256 << 20;
/// A probe at the surface can read a little less than zero.
const DEPTH: Measure = Measure::new("depth", -5.0..=12_500.0, "m");
const SPEED: Measure = Measure::new("speed of sound", 1300.0..=1800.0, "m/s");
const NO_POINTS: &str = "the cast has no depth with a speed of sound";
/// A header's time that is further than this from the descent is when the probe was switched on, s.
const LONGEST_WAIT: f64 = 900.0;

/// Reads the casts in a probe's text file, a CARIS, Kongsberg or HYPACK file, or a table, whatever its name.
///
/// There is at least one, and each has at least one point. The points are those of its downcast, in order of
/// depth. The notices say what was assumed or left out.
pub fn read_profiles(path: impl AsRef<Path>) -> Result<(Vec<Profile>, Vec<Notice>)> {
    with_file(path.as_ref(), read)
}

/// As [`read_profiles`], from the bytes of a file.
pub fn profiles_from_bytes(bytes: &[u8]) -> Result<(Vec<Profile>, Vec<Notice>)> {
    read(Cursor::new(bytes))
}

fn read(input: impl Read + Seek) -> Result<(Vec<Profile>, Vec<Notice>)> {
    let mut lines = Lines::new(input, LARGEST_FILE)?;
    let header = Header::read(&mut lines)?;
    let any_line = |test: fn(&str) -> bool| header.lines.iter().any(|line| test(&line.text));
    let mut samples = Samples::default();
    let mut format = Format::default();
    if any_line(vendor::opens_cast) {
        vendor::read(lines, &mut samples)?;
    } else if any_line(|text| datagram::kind(text).is_some()) {
        datagram::read(lines, &header, &mut samples)?;
    } else {
        format = Format::of(&header)?;
        samples.latitude =
            format.position.and_then(|position| Some(position.degrees()?.1)).or(header.latitude());
        samples.is_untared = format.is_untared;
        table::read(lines, &mut format, &mut samples)?;
    }
    samples.finish()?;
    profiles(samples, format)
}

fn profiles(samples: Samples, format: Format) -> Result<(Vec<Profile>, Vec<Notice>)> {
    let Samples { kept, mut spikes, mut notices, .. } = samples;
    notices.extend(format.notice);
    let mut casts: Vec<Vec<Sample>> = Vec::new();
    for named in kept.chunk_by(|a, b| a.cast == b.cast) {
        let depths = || named.iter().map(|sample| sample.point.depth);
        if depths().all(|depth| depth <= 0.0) && depths().any(|depth| depth < 0.0) {
            return Err(Error::at(
                named[0].line,
                "the cast's depths are negative: write them as positive down",
            ));
        }
        let mut wet = named.to_vec();
        samples::remove_dry(&mut wet);
        if let Some(depth) = format.is_expendable.then(|| instrument::remove_broken_wire(&mut wet)).flatten()
        {
            let text = format!("the probe's wire parted at {depth:.0} m, and the cast ends there");
            notices.push(Notice::new(Severity::Skipped, text));
        }
        casts.extend(downcast::lowerings(&wet).into_iter().map(|cast| downcast::downcast(cast, &mut spikes)));
    }
    if let Some(first) = spikes.iter().min() {
        let text =
            format!("rows of the cast file left out as spikes: {}, the first in line {first}", spikes.len());
        notices.push(Notice::new(Severity::Skipped, text));
    }
    let profile = |cast: &Vec<Sample>| {
        let own_time = cast.iter().filter_map(|sample| sample.time).min();
        let is_its_start = |stated: &_| {
            own_time.is_none_or(|own| casts.len() == 1 && own.since(*stated).abs() < LONGEST_WAIT)
        };
        make!(Profile {
            time: format.time.filter(is_its_start).or(own_time),
            position: cast.iter().find_map(|sample| sample.position).or(format.position),
            points: cast.iter().map(|sample| sample.point).collect(),
        })
    };
    match casts.is_empty() {
        true => Err(Error::new(NO_POINTS)),
        false => Ok((casts.iter().map(profile).collect(), notices)),
    }
}

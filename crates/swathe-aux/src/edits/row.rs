//! One row of an edits file: a verb, and then `key=value` pairs.

use std::fmt::Write;
use std::str::FromStr;

use swathe_model::{PingId, Time, make};

use super::{BeamName, Change, Edit, Fingerprint, PingName, Verdict};
use crate::error::quote;
use crate::text::{Mark, Measure};

type Result<T> = std::result::Result<T, String>;

const VERDICTS: [(&str, Verdict); 3] =
    [("reject", Verdict::Reject), ("restore", Verdict::Restore), ("designate", Verdict::Designate)];
const LEAVE_OUT: &str = "leave-out";
const BOTTOM: &str = "bottom";
/// What the keys of the two ends of a range begin with.
const ENDS: [&str; 2] = ["", "last-"];
/// No sonar has more detections in a ping.
const MOST_BEAMS: usize = 1 << 16;
/// An edit with more runs of beams than this takes several rows, so that no row is too long to read.
const RUNS_IN_ROW: usize = 256;
const ALTITUDE: Measure = Measure::new("altitude", 0.0..=11_000.0, "m");

/// The pairs of a row that have not been used yet.
struct Pairs<'a>(Vec<(String, &'a str)>);

impl<'a> Pairs<'a> {
    fn new(words: impl Iterator<Item = &'a str>) -> Result<Self> {
        let pair = |word: &'a str| {
            let (key, value) = word.split_once('=').ok_or_else(|| {
                format!("{} is not of the form key=value, which has no spaces in it", quote(word))
            })?;
            Ok((key.to_lowercase(), value))
        };
        words.map(pair).collect::<Result<_>>().map(Self)
    }

    fn optional(&mut self, key: &str) -> Option<&'a str> {
        let place = self.0.iter().position(|(own, _)| own == key)?;
        Some(self.0.remove(place).1)
    }

    fn required(&mut self, key: &str) -> Result<&'a str> {
        self.optional(key).ok_or_else(|| format!("the edit lacks `{key}=`"))
    }

    fn count_or_zero<T: FromStr + Default>(&mut self, key: &str) -> Result<T> {
        self.optional(key).map_or(Ok(T::default()), |text| count(key, text))
    }

    fn ping(&mut self, end: &str) -> Result<PingName> {
        let id = make!(PingId {
            number: count("ping", self.required(&format!("{end}ping"))?)?,
            head: self.count_or_zero(&format!("{end}head"))?,
            swath: self.count_or_zero(&format!("{end}swath"))?,
            sequence: self.count_or_zero(&format!("{end}sequence"))?,
            band: self.count_or_zero(&format!("{end}band"))?,
            device: self.count_or_zero(&format!("{end}device"))?,
        });
        let text = self.required(&format!("{end}time"))?;
        let time = time(text)
            .ok_or_else(|| format!("{} is not a time such as 2024-06-12T09:00:01.250Z", quote(text)))?;
        Ok(PingName { id, time })
    }

    fn range(&mut self) -> Result<[PingName; 2]> {
        Ok([self.ping(ENDS[0])?, self.ping(ENDS[1])?])
    }

    fn altitude(&mut self, end: &str) -> Result<f64> {
        let text = self.required(&format!("{end}altitude"))?;
        let altitude = Mark::Point.number(text, &ALTITUDE)?;
        altitude.ok_or_else(|| format!("the altitude {} is not a number", quote(text)))
    }
}

fn count<T: FromStr>(name: &str, text: &str) -> Result<T> {
    text.parse().map_err(|_| format!("the {name} {} is not a whole number that a file can hold", quote(text)))
}

/// A time in UTC, as swathe's tables have it.
fn time(text: &str) -> Option<Time> {
    let (date, clock) = text.strip_suffix(['Z', 'z']).unwrap_or(text).split_once(['T', 't'])?;
    let [year, month, day] = date.split('-').collect::<Vec<_>>()[..] else { return None };
    let [hour, minute, second] = clock.split(':').collect::<Vec<_>>()[..] else { return None };
    let whole = |text: &str| text.parse::<i64>().ok();
    let second = second.parse().ok()?;
    Time::from_civil(whole(year)?, whole(month)?, whole(day)?, whole(hour)?, whole(minute)?, second)
}

/// A list such as `3,10-14,17/1`, where `17/1` is the second detection of beam 17.
fn beams(text: &str) -> Result<Vec<BeamName>> {
    let mut beams = Vec::new();
    for item in text.split(',') {
        let (run, rank) = item.split_once('/').unwrap_or((item, "0"));
        let (first, last) = run.split_once('-').unwrap_or((run, run));
        let first: u32 = count("beam", first)?;
        let last: u32 = count("beam", last)?;
        let rank = count("rank", rank)?;
        if last < first {
            return Err(format!("the beams {} run backwards", quote(item)));
        }
        if (last - first) as usize >= MOST_BEAMS - beams.len() {
            return Err(format!("no ping has over {MOST_BEAMS} beams"));
        }
        beams.extend((first..=last).map(|beam| BeamName { beam, rank }));
    }
    beams.sort_unstable();
    beams.dedup();
    Ok(beams)
}

/// The edit in a row that has no comment.
pub(super) fn parse(row: &str) -> Result<Edit> {
    if ["<<<<<<<", "=======", ">>>>>>>", "|||||||"].iter().any(|marker| row.starts_with(marker)) {
        return Err("this marks a merge conflict: keep the edits of both sides, and delete the marks".into());
    }
    // The name of the file comes last, since it can have spaces in it.
    let (row, file) = match row.to_ascii_lowercase().find("file=") {
        Some(start) => (&row[..start], Some(row[start + "file=".len()..].to_owned())),
        None => (row, None),
    };
    let mut words = row.split_whitespace();
    let verb = words.next().unwrap_or_default().to_lowercase();
    let verdict = VERDICTS.iter().find(|(name, _)| *name == verb);
    if verdict.is_none() && verb != LEAVE_OUT && verb != BOTTOM {
        return Err(format!("{} is none of reject, restore, designate, leave-out and bottom", quote(&verb)));
    }
    let mut pairs = Pairs::new(words)?;
    let line = pairs.required("line")?;
    let line = u64::from_str_radix(line, 16).ok().filter(|_| line.len() == 16).ok_or_else(|| {
        format!(
            "the line {} is not a fingerprint of 16 hexadecimal digits: `swathe info` gives it",
            quote(line)
        )
    })?;
    let change = match verdict {
        Some(&(_, verdict)) => {
            Change::Soundings { verdict, ping: pairs.ping("")?, beams: beams(pairs.required("beams")?)? }
        }
        None if verb == LEAVE_OUT => Change::LeaveOut { pings: pairs.range()? },
        None => Change::Bottom {
            pings: pairs.range()?,
            altitudes: [pairs.altitude(ENDS[0])?, pairs.altitude(ENDS[1])?],
        },
    };
    match pairs.0.first() {
        Some((key, _)) => Err(format!("{} is given twice, or is no key of `{verb}`", quote(key))),
        None => Ok(Edit { line: Fingerprint(line), file, change }),
    }
}

fn format_ping(ping: &PingName, end: &str) -> String {
    let PingId { number, head, swath, sequence, band, device, .. } = ping.id;
    let mut text = format!("{end}ping={number}");
    let rare = [
        ("head", head),
        ("swath", swath.into()),
        ("sequence", sequence.into()),
        ("band", band.into()),
        ("device", device),
    ];
    for (key, value) in rare.into_iter().filter(|&(_, value)| value != 0) {
        let _ = write!(text, " {end}{key}={value}");
    }
    format!("{text} {end}time={}", ping.time)
}

fn format_runs(beams: &[BeamName]) -> Vec<String> {
    let mut beams = beams.to_vec();
    beams.sort_unstable_by_key(|name| (name.rank, name.beam));
    beams.dedup();
    let runs = beams.chunk_by(|a, b| a.rank == b.rank && b.beam - a.beam == 1);
    runs.map(|run| {
        let mut text = run[0].beam.to_string();
        if let [_, .., last] = run {
            let _ = write!(text, "-{}", last.beam);
        }
        if run[0].rank > 0 {
            let _ = write!(text, "/{}", run[0].rank);
        }
        text
    })
    .collect()
}

/// The rows for an edit: one, unless it names very many scattered beams, or none.
pub(super) fn format(edit: &Edit) -> Vec<String> {
    /// The longest name of a file on common systems.
    const LONGEST_NAME: usize = 255;
    let file = edit.file.as_deref().map_or(String::new(), |name| {
        let plain = |c: char| if c.is_control() || c == '#' { '_' } else { c };
        format!(" file={}", name.trim().chars().take(LONGEST_NAME).map(plain).collect::<String>())
    });
    let row = |verb: &str, pairs: String| format!("{verb} line={} {pairs}{file}", edit.line);
    let range = |[first, last]: &[PingName; 2]| {
        format!("{} {}", format_ping(first, ENDS[0]), format_ping(last, ENDS[1]))
    };
    match &edit.change {
        Change::Soundings { verdict, ping, beams } => {
            let verb = VERDICTS.iter().find(|(_, own)| own == verdict).map_or("", |(name, _)| name);
            let ping = format_ping(ping, "");
            let runs = format_runs(beams);
            runs.chunks(RUNS_IN_ROW)
                .map(|runs| row(verb, format!("{ping} beams={}", runs.join(","))))
                .collect()
        }
        Change::LeaveOut { pings } => vec![row(LEAVE_OUT, range(pings))],
        Change::Bottom { pings, altitudes: [first, last] } => {
            vec![row(BOTTOM, format!("{} altitude={first:.3} last-altitude={last:.3}", range(pings)))]
        }
    }
}

//! What is in a file.

use std::io::Read;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use swathe_aux::Fingerprint;
use swathe_format::DecodeOptions;
use swathe_process::geodesy::bounds;
use swathe_process::navigation::{Choice, Navigation, Streams};

use crate::index::Index;
use crate::{Error, ErrorKind, Input, Monitor, Result, input};

/// How many records of one type a file holds.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RecordCount {
    /// The number of the type.
    #[serde(rename = "type")]
    pub kind: u32,
    /// Its name, if it is known.
    pub name: Option<String>,
    /// How many there are.
    pub count: u64,
    /// How many of them were kept in spite of a wrong checksum, since most of their type have one.
    pub bad_checksums: u64,
}

/// Bytes that could not be read.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DamagedSpan {
    /// Where they start.
    pub offset: u64,
    /// How many there are.
    pub length: u64,
    /// What is wrong.
    pub reason: String,
}

/// What is in a file. It serialises to an entry of `swathe info --json`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Summary {
    /// The file.
    pub path: String,
    /// The short name of its format.
    pub format: String,
    /// Its length.
    pub bytes: u64,
    /// How many pings it holds. The sides and frequencies of one transmission are one ping.
    pub pings: u64,
    /// The time of the first ping, in RFC 3339.
    pub start: Option<String>,
    /// The time of the last ping.
    pub end: Option<String>,
    /// West, south, east and north of the track in degrees; `None` without positions that can be placed.
    pub bounds: Option<[f64; 4]>,
    /// The kinds of data in its pings, such as `soundings` and `side-scan`.
    pub data: Vec<String>,
    /// Its streams of positions in order of preference, by the names that `--nav-source` takes.
    #[serde(default)]
    pub position_sources: Vec<String>,
    /// Its records by type.
    pub records: Vec<RecordCount>,
    /// What could not be read.
    pub damage: Vec<DamagedSpan>,
    /// What was assumed or skipped in reading it, and the faults that the sonar reported.
    pub notices: Vec<String>,
    /// What names it in an edits file: a hash of its first bytes. It is `None` for a live stream.
    #[serde(default)]
    pub fingerprint: Option<String>,
}

impl Summary {
    pub(crate) fn new(index: &Index, navigation: &Navigation) -> Self {
        let places = navigation.track.iter().flat_map(|track| track.values.stretches()).flatten();
        let record = |(&kind, &[count, bad_checksums]): (&u32, &[u64; 2])| RecordCount {
            kind,
            name: index.format.record_name(kind).map(String::from),
            count,
            bad_checksums,
        };
        let damage = index.damage().into_iter();
        let span = index.span();
        let notices = index.notices.keys().map(|notice| notice.text.to_string());
        Self {
            path: index.input.to_string(),
            format: index.format.name().into(),
            bytes: index.bytes,
            pings: index.pings.len() as u64,
            start: span.map(|(start, _)| start.to_string()),
            end: span.map(|(_, end)| end.to_string()),
            bounds: bounds(places.map(|(_, place)| place)),
            data: index.content.names().into_iter().map(String::from).collect(),
            position_sources: navigation.position_origins.iter().map(ToString::to_string).collect(),
            records: index.records.iter().map(record).collect(),
            damage: damage
                .map(|d| DamagedSpan { offset: d.offset, length: d.length, reason: d.reason.clone() })
                .collect(),
            notices: notices.chain(navigation.doubts.iter().map(ToString::to_string)).collect(),
            fingerprint: None,
        }
    }

    fn of_scan((index, streams): (Index, Streams), fingerprint: Fingerprint) -> Self {
        let choice = Choice { needed: &crate::survey::sample_times(&index), ..Choice::default() };
        let navigation = Navigation::of_positions(&streams, choice).unwrap_or_default();
        Self { fingerprint: Some(fingerprint.to_string()), ..Self::new(&index, &navigation) }
    }
}

/// Reads each file from end to end, checksums included, and says what is in it or why it cannot be read.
pub fn info(inputs: &[Input], monitor: &dyn Monitor) -> Vec<Result<Summary>> {
    let (files, failures) = input::expand(inputs);
    monitor.begin("Reading", files.iter().map(Input::size).sum());
    let summarise = |file: &Input| {
        let summary = Index::scan_positions(file, monitor)
            .and_then(|scan| Ok(Summary::of_scan(scan, file.fingerprint()?)));
        (!summary.as_ref().is_err_and(|error| file.excuses(error))).then_some(summary)
    };
    let mut all: Vec<_> = files.par_iter().filter_map(summarise).collect();
    all.extend(failures.into_iter().map(Err));
    if all.is_empty() { vec![Err(nothing_found(inputs))] } else { all }
}

/// As [`info`], for a pipe or anything else that cannot seek. `name` stands for it in the summary.
pub fn info_of_stream(name: &str, mut bytes: impl Read) -> Result<Summary> {
    let mut start = Vec::new();
    let read = bytes.by_ref().take(Fingerprint::BYTES as u64).read_to_end(&mut start);
    read.map_err(|error| Error::from(error).in_file(name))?;
    let scan = Index::scan_stream(&name.into(), start.chain(bytes), &DecodeOptions::default());
    scan.map(|scan| Summary::of_scan(scan, Fingerprint::of(&start))).map_err(|error| error.in_file(name))
}

/// The error for inputs that turn out to stand for no file.
pub(crate) fn nothing_found(inputs: &[Input]) -> Error {
    match inputs {
        [] => Error::usage("no input was given"),
        [folder] => Error::new(ErrorKind::NotSonar, "the folder holds no sonar files").in_file(folder),
        _ => Error::new(ErrorKind::NotSonar, "the folders hold no sonar files"),
    }
}

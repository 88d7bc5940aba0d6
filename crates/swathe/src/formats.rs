//! The formats, which are told by content. The crate of each has its records as structs.

use std::io::{self, Read};

pub use swathe_format as common;
use swathe_format::Format;
pub use swathe_wire as wire;
use swathe_wire::{Event, Framer, Probe};
pub use {
    swathe_all as all, swathe_gsf as gsf, swathe_jsf as jsf, swathe_kmall as kmall, swathe_s7k as s7k,
    swathe_sdf as sdf, swathe_sds as sds, swathe_tdy as tdy, swathe_xtf as xtf,
};

use crate::{Error, ErrorKind, Result, foreign};

/// Every format.
pub(crate) static FORMATS: &[&dyn Format] = &[
    &swathe_s7k::S7k,
    &swathe_jsf::Jsf,
    &swathe_sdf::Sdf,
    &swathe_sds::Sds,
    &swathe_tdy::Tdy,
    &swathe_xtf::Xtf,
    &swathe_all::All,
    &swathe_kmall::Kmall,
    &swathe_gsf::Gsf,
];

/// How far into a file a first record is looked for.
const SEARCHED: usize = 16 << 20;
/// The first look is at this much, if that much is at hand.
const FIRST_LOOK: usize = 32 << 10;

/// Each look is at this many times as much as the one before.
const GROWTH: usize = 4;

/// The short names of the formats, as in [`Summary::format`](crate::Summary::format).
pub fn format_names() -> impl Iterator<Item = &'static str> {
    FORMATS.iter().map(|format| format.name())
}

/// The format with this short name, in any letter case.
pub(crate) fn by_name(name: &str) -> Option<&'static dyn Format> {
    FORMATS.iter().copied().find(|format| format.name().eq_ignore_ascii_case(name))
}

/// The formats that can be written from the model.
pub(crate) fn writable() -> impl Iterator<Item = &'static dyn Format> {
    FORMATS.iter().copied().filter(|format| format.is_writable())
}

/// The short names of the formats that can be simulated, or written from any other.
pub fn writable_format_names() -> impl Iterator<Item = &'static str> {
    writable().map(|format| format.name())
}

/// The format whose files, or whose files of water column, have this extension in any letter case.
pub(crate) fn by_extension(extension: &str) -> Option<&'static dyn Format> {
    let is_own = |own: &str| own.eq_ignore_ascii_case(extension);
    by_name(extension).or_else(|| {
        FORMATS.iter().copied().find(|format| format.water_column_extension().is_some_and(is_own))
    })
}

/// How well one format explains the start of a file.
struct Fit {
    format: &'static dyn Format,
    first: u64,
    frames: usize,
    covered: usize,
}

fn fit(format: &'static dyn Format, head: &[u8], whole: bool) -> Fit {
    let mut framer = Framer::live(format.syntax());
    let mut fit = Fit { format, first: u64::MAX, frames: 0, covered: 0 };
    framer.push(head);
    if whole {
        framer.finish();
    }
    while let Some(event) = framer.next_event() {
        if let Event::Frame(frame) = event {
            fit.first = fit.first.min(frame.offset);
            fit.frames += 1;
            fit.covered += frame.bytes.len();
        }
    }
    fit
}

/// The format of a file that starts with `head`. Until the `last` look, only a clear answer is given.
fn recognise(head: &[u8], last: bool) -> Option<&'static dyn Format> {
    let fits: Vec<_> = FORMATS.iter().map(|&format| fit(format, head, last)).collect();
    let most = fits.iter().map(|fit| fit.covered).max()?.max(1);
    let clear = |fit: &&Fit| fit.frames >= 2 && fit.covered * 2 >= head.len();
    let likely = |fit: &&Fit| {
        last && fit.covered * 2 >= most
            && (fit.frames >= 3 || fit.first == 0 || fit.covered * 2 >= head.len())
    };
    // Where one format wraps the records of another, the outer one starts first.
    let found = fits.iter().filter(|fit| clear(fit) || likely(fit)).min_by_key(|fit| fit.first);
    found.map(|fit| fit.format).or_else(|| begun(head).filter(|_| last))
}

/// The format of which a record starts at the very start of `head`.
fn begun(head: &[u8]) -> Option<&'static dyn Format> {
    FORMATS.iter().copied().find(|format| matches!(format.syntax().probe(head), Probe::Frame { .. }))
}

/// The bytes that were looked at, and then the rest.
type Rewound<R> = io::Chain<io::Cursor<Vec<u8>>, R>;

/// Reads as much of `input` as it takes to tell its format. The reader that is returned starts over.
pub(crate) fn detect<R: Read>(mut input: R) -> Result<(&'static dyn Format, Rewound<R>)> {
    let mut head = Vec::new();
    let mut looked_at = 0;
    loop {
        let filled = head.len();
        head.resize(filled + FIRST_LOOK.max(filled), 0);
        let count = loop {
            match input.read(&mut head[filled..]) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                other => break other?,
            }
        };
        head.truncate(filled + count);
        let last = count == 0 || head.len() >= SEARCHED;
        if !last && head.len() < GROWTH * looked_at {
            continue;
        }
        looked_at = head.len();
        if let Some(other) = foreign::recognise(&head).filter(|_| begun(&head).is_none()) {
            let cause = format!("this is {}, which swathe does not read: {}", other.name, other.advice);
            return Err(Error::new(ErrorKind::NotSonar, cause));
        }
        if let Some(format) = recognise(&head, last) {
            return Ok((format, io::Cursor::new(head).chain(input)));
        }
        if head.is_empty() {
            return Err(Error::new(ErrorKind::NotSonar, "the file is empty"));
        }
        let is_text = head.len() >= FIRST_LOOK
            && head.iter().all(|&byte| byte.is_ascii_graphic() || byte.is_ascii_whitespace());
        if last || is_text {
            let names = format_names().collect::<Vec<_>>().join(", ");
            let cause = format!("this is not a sonar file: it holds no records of a known format ({names})");
            return Err(Error::new(ErrorKind::NotSonar, cause));
        }
    }
}

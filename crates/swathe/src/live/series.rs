//! The files of one sender: named after the time, each readable alone, and cut between pings.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use swathe_format::{Format, Outline, Role};
use swathe_live::{Preamble, Received, s7k::now};
use swathe_model::{Time, make};

use super::{RecordOptions, file::OpenFile};
use crate::Result;

/// How long the first records wait for the one that must open their file. An SDS sonar sends one each second.
const OPENING_WAIT: Duration = Duration::from_millis(1200);
/// Navigation from this many seconds either side of a cut goes into both files, so that every ping can be
/// placed from its own file.
const OVERLAP: f64 = 5.0;
/// Bounds on what the overlap holds: bytes of records, and files that are still open.
const MOST_RECENT: usize = 4 << 20;
const MOST_ENDING: usize = 8;

/// Writes one sender's records into a series of files.
pub(super) struct Series<'a> {
    format: &'static dyn Format,
    directory: &'a Path,
    options: &'a RecordOptions,
    preamble: Preamble,
    open: Option<OpenFile>,
    /// Files that take only navigation any more, each with the time of its last ping and when it was cut.
    ending: VecDeque<(OpenFile, Time, Instant)>,
    /// The latest navigation with its times, and the bytes that it holds.
    recent: (VecDeque<(Time, Vec<u8>)>, usize),
    /// The time of the latest record of a ping.
    ping: Option<Time>,
    /// Records that wait for the one that opens their file, and since when.
    held: Option<(Vec<Received>, Instant)>,
    /// The files that have been begun since this was last emptied.
    pub(super) begun: Vec<PathBuf>,
}

impl<'a> Series<'a> {
    pub(super) fn new(format: &'static dyn Format, directory: &'a Path, options: &'a RecordOptions) -> Self {
        Self {
            format,
            directory,
            options,
            preamble: Preamble::new(format),
            open: None,
            ending: VecDeque::new(),
            recent: Default::default(),
            ping: None,
            held: format.streaming().opening_record.map(|_| (Vec::new(), Instant::now())),
            begun: Vec::new(),
        }
    }

    pub(super) fn write(&mut self, record: Received, time: Option<Time>) -> Result<()> {
        let role = self.format.role(record.kind);
        if role == Role::Catalogue || (role == Role::Header && self.format.binder().is_some()) {
            // Offsets into somebody else's file would be wrong in this one.
            return Ok(());
        }
        if let Some((held, _)) =
            self.held.as_mut().filter(|_| Some(record.kind) != self.format.streaming().opening_record)
        {
            held.push(record);
            return Ok(());
        }
        let ping = time.filter(|_| role == Role::Ping);
        if role == Role::Header {
            self.close()?;
            (self.recent, self.ping) = Default::default();
        } else if self.is_full(record.bytes.len(), ping.is_some() && ping != self.ping) {
            match (self.open.take(), self.ping) {
                (Some(open), Some(last)) => self.ending.push_back((open, last, Instant::now())),
                (open, _) => open.map_or(Ok(()), OpenFile::close)?,
            }
        }
        self.ping = ping.or(self.ping);
        self.append(&record)?;
        self.release()?;
        match time.filter(|_| role == Role::Navigation) {
            Some(time) => self.overlap(time, record.bytes),
            None => self.retire(),
        }
    }

    /// Gives a record of navigation to the files that are ending, and keeps it for the next.
    fn overlap(&mut self, time: Time, record: Vec<u8>) -> Result<()> {
        self.ending.iter_mut().try_for_each(|(open, ..)| open.write(&record))?;
        let (recent, bytes) = &mut self.recent;
        *bytes += record.len();
        recent.push_back((time, record));
        let latest = self.ping.unwrap_or(time);
        while let Some((_, old)) =
            recent.pop_front_if(|(time, _)| *bytes > MOST_RECENT || latest.since(*time) > OVERLAP)
        {
            *bytes -= old.len();
        }
        Ok(())
    }

    /// Closes the files that have had all their navigation.
    fn retire(&mut self) -> Result<()> {
        while let Some((_, last, cut)) = self.ending.front() {
            let passed = self.ping.is_some_and(|ping| ping.since(*last).abs() > OVERLAP);
            if !passed && self.ending.len() <= MOST_ENDING && cut.elapsed().as_secs_f64() < 2.0 * OVERLAP {
                break;
            }
            self.ending.pop_front().map_or(Ok(()), |(open, ..)| open.close())?;
        }
        Ok(())
    }

    /// A file that is due to end does so before the next ping. Without pings, it ends at twice its limit.
    fn is_full(&self, next: usize, starts_ping: bool) -> bool {
        let slack = if starts_ping { 1 } else { 2 };
        self.open.as_ref().is_some_and(|open| {
            let large = (open.size + next as u64) / slack > self.options.max_size;
            let old = self.options.max_time.is_some_and(|most| open.begun.elapsed() / slack as u32 >= most);
            // Pings that are coming will give a better place.
            let pinging = !starts_ping && self.ping.is_some() && open.size < 1 << 30;
            open.filled && (large || old) && !pinging
        })
    }

    fn append(&mut self, record: &Received) -> Result<()> {
        let role = self.format.role(record.kind);
        let open = match self.open.take() {
            Some(open) => open,
            None => self.begin(role)?,
        };
        let open = self.open.insert(open);
        open.filled |= !matches!(role, Role::Header | Role::Setup);
        self.preamble.note(record.kind, &record.bytes);
        open.write(&record.bytes)
    }

    /// Opens a file for a record of this role, with all that must come before that.
    fn begin(&mut self, first: Role) -> Result<OpenFile> {
        let mut open = OpenFile::create(self.directory, &self.options.prefix, self.format)?;
        self.begun.push(open.path.clone());
        if first == Role::Header {
            return Ok(open);
        }
        let has_header = self.preamble.iter().any(|(kind, _)| self.format.role(kind) == Role::Header);
        if self.format.streaming().blank_header_serves && !has_header {
            let mut header = Vec::new();
            self.format.encoder(&make!(Outline { start: now() })).finish(&mut header);
            open.write(&header)?;
        }
        self.preamble.iter().try_for_each(|(_, record)| open.write(record))?;
        self.recent.0.iter().try_for_each(|(_, record)| open.write(record))?;
        Ok(open)
    }

    fn release(&mut self) -> Result<()> {
        self.held.take().into_iter().flat_map(|(held, _)| held).try_for_each(|record| self.append(&record))
    }

    pub(super) fn flush(&mut self) -> Result<()> {
        if self.held.as_ref().is_some_and(|(_, since)| since.elapsed() > OPENING_WAIT) {
            self.release()?;
        }
        self.retire()?;
        self.open
            .iter_mut()
            .chain(self.ending.iter_mut().map(|(open, ..)| open))
            .try_for_each(OpenFile::flush)
    }

    /// Closes every file, even if one fails.
    pub(super) fn close(&mut self) -> Result<()> {
        let mut result = self.release();
        for open in self.ending.drain(..).map(|(open, ..)| open).chain(self.open.take()) {
            result = result.and(open.close());
        }
        result
    }
}

//! The files of one sender: named after the time, each readable alone, and cut between pings.

use std::fs::File;
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use swathe_format::{Format, Outline, Role};
use swathe_live::{Preamble, Received, s7k::now};
use swathe_model::{Time, make};
use swathe_s7k::Catalogue;

use super::RecordOptions;
use crate::{Error, Result};

/// How long the first SDS packets wait for the synchronisation packet that must open their file. A sonar
/// sends one each second.
const SYNC_WAIT: Duration = Duration::from_millis(1200);
/// What stands before each page in an SDF file, though a sonar may send its pages without it.
const PAGE_MARKER: [u8; 4] = [0xff; 4];

/// One file that is being written.
struct Open {
    path: PathBuf,
    out: BufWriter<File>,
    size: u64,
    begun: Instant,
    catalogue: Option<Catalogue>,
    /// It holds more than its preamble.
    filled: bool,
}

impl Open {
    /// Creates `PREFIXYYYYMMDD_HHMMSS.EXT`, with `_0`, `_1` and so on behind the time if that is taken.
    fn create(directory: &Path, prefix: &str, format: &dyn Format) -> Result<Self> {
        let c = now().civil();
        let stem = format!(
            "{prefix}{:04}{:02}{:02}_{:02}{:02}{:02}",
            c.year, c.month, c.day, c.hour, c.minute, c.second
        );
        let mut path = directory.join(format!("{stem}.{}", format.name()));
        let mut taken = 0u64;
        let file = loop {
            match File::create_new(&path) {
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
                other => break other.map_err(|error| Error::from(error).in_file(path.display()))?,
            }
            path = directory.join(format!("{stem}_{taken}.{}", format.name()));
            taken += 1;
        };
        let (out, catalogue) =
            (BufWriter::with_capacity(1 << 18, file), (format.name() == "s7k").then(Catalogue::new));
        Ok(Self { path, out, size: 0, begun: Instant::now(), catalogue, filled: false })
    }

    fn named<T>(&self, result: io::Result<T>) -> Result<T> {
        result.map_err(|error| Error::from(error).in_file(self.path.display()))
    }

    fn write(&mut self, record: &[u8]) -> Result<()> {
        self.catalogue.iter_mut().for_each(|catalogue| catalogue.add(record));
        self.size += record.len() as u64;
        let result = self.out.write_all(record);
        self.named(result)
    }

    fn close(mut self) -> Result<()> {
        let mut end = Vec::new();
        let patch = self.catalogue.take().and_then(|catalogue| catalogue.finish(&mut end));
        let mut finish = || {
            self.out.write_all(&end)?;
            if let Some(patch) = &patch {
                self.out.seek(SeekFrom::Start(patch.offset))?;
                self.out.write_all(&patch.bytes)?;
            }
            self.out.flush()
        };
        let result = finish();
        self.named(result)
    }
}

/// Writes one sender's records into a series of files.
pub(super) struct Files<'a> {
    format: &'static dyn Format,
    directory: &'a Path,
    options: &'a RecordOptions,
    preamble: Preamble,
    open: Option<Open>,
    /// The time of the latest record of a ping.
    ping: Option<Time>,
    /// Records that wait for the one that opens their file, and since when.
    held: Option<(Vec<Received>, Instant)>,
    /// The files that have been begun since this was last emptied.
    pub(super) begun: Vec<PathBuf>,
}

impl<'a> Files<'a> {
    pub(super) fn new(format: &'static dyn Format, directory: &'a Path, options: &'a RecordOptions) -> Self {
        let (preamble, held) =
            (Preamble::new(format), (format.name() == "sds").then(|| (Vec::new(), Instant::now())));
        Self { format, directory, options, preamble, open: None, ping: None, held, begun: Vec::new() }
    }

    pub(super) fn write(&mut self, record: Received, time: Option<Time>) -> Result<()> {
        let role = self.format.role(record.kind);
        if role == Role::Catalogue || (role == Role::Header && self.format.name() == "s7k") {
            // Offsets into somebody else's file would be wrong in this one.
            return Ok(());
        }
        if let Some((held, _)) =
            self.held.as_mut().filter(|_| record.kind != swathe_sds::records::Synchronisation::KIND)
        {
            held.push(record);
            return Ok(());
        }
        let mut starts_ping = false;
        if role == Role::Ping && time.is_some() {
            starts_ping = std::mem::replace(&mut self.ping, time) != time;
        }
        if role == Role::Header || self.is_full(record.bytes.len(), starts_ping) {
            self.open.take().map_or(Ok(()), Open::close)?;
        }
        self.append(&record)?;
        self.release()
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
        if self.format.name() == "sdf" && !record.bytes.starts_with(&PAGE_MARKER) {
            open.write(&PAGE_MARKER)?;
        }
        open.write(&record.bytes)
    }

    /// Opens a file for a record of this role, with all that must come before that.
    fn begin(&mut self, first: Role) -> Result<Open> {
        let mut open = Open::create(self.directory, &self.options.prefix, self.format)?;
        self.begun.push(open.path.clone());
        if first == Role::Header {
            return Ok(open);
        }
        match self.format.name() {
            "s7k" => open.write(&Catalogue::file_header(now()))?,
            // A TDY head sends its header only when it starts.
            "tdy" if self.preamble.iter().all(|(kind, _)| self.format.role(kind) != Role::Header) => {
                let mut header = Vec::new();
                self.format.encoder(&make!(Outline { start: now() })).finish(&mut header);
                open.write(&header)?;
            }
            _ => {}
        }
        self.preamble.iter().try_for_each(|(_, record)| open.write(record))?;
        Ok(open)
    }

    fn release(&mut self) -> Result<()> {
        self.held.take().into_iter().flat_map(|(held, _)| held).try_for_each(|record| self.append(&record))
    }

    /// Hands all that has come to the system, which keeps it even if the program is killed.
    pub(super) fn flush(&mut self) -> Result<()> {
        if self.held.as_ref().is_some_and(|(_, since)| since.elapsed() > SYNC_WAIT) {
            self.release()?;
        }
        let Some(open) = &mut self.open else { return Ok(()) };
        let result = open.out.flush();
        open.named(result)
    }

    pub(super) fn close(&mut self) -> Result<()> {
        self.release()?;
        self.open.take().map_or(Ok(()), Open::close)
    }
}

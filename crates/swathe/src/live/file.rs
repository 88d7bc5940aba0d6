//! One file of a recording.

use std::fs::File;
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::time::Instant;

use swathe_format::{Binder, Format};
use swathe_live::s7k::now;

use crate::{Error, Result};

/// One file that is being written.
pub(super) struct OpenFile {
    pub(super) path: PathBuf,
    out: BufWriter<File>,
    pub(super) size: u64,
    pub(super) begun: Instant,
    binder: Option<Box<dyn Binder>>,
    /// What the binder has given and is still to be written.
    bound: Vec<u8>,
    /// What must stand before each record.
    marker: &'static [u8],
    /// It holds more than its preamble.
    pub(super) filled: bool,
}

impl OpenFile {
    /// Creates `PREFIXYYYYMMDD_HHMMSS.EXT`, with `_0`, `_1` and so on behind the time if that is taken.
    pub(super) fn create(directory: &Path, prefix: &str, format: &dyn Format) -> Result<Self> {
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
        let mut open = Self {
            path,
            out: BufWriter::with_capacity(1 << 18, file),
            size: 0,
            begun: Instant::now(),
            binder: format.binder(),
            bound: Vec::new(),
            marker: format.streaming().marker,
            filled: false,
        };
        if let Some(binder) = &mut open.binder {
            binder.open(now(), &mut open.bound);
            open.write_bound()?;
        }
        Ok(open)
    }

    fn named<T>(&self, result: io::Result<T>) -> Result<T> {
        result.map_err(|error| Error::from(error).in_file(self.path.display()))
    }

    pub(super) fn write(&mut self, record: &[u8]) -> Result<()> {
        if let Some(binder) = &mut self.binder {
            binder.add(record, &mut self.bound);
            return self.write_bound();
        }
        let marker = if record.starts_with(self.marker) { &[] } else { self.marker };
        self.size += (marker.len() + record.len()) as u64;
        let result = self.out.write_all(marker).and_then(|()| self.out.write_all(record));
        self.named(result)
    }

    fn write_bound(&mut self) -> Result<()> {
        self.size += self.bound.len() as u64;
        let result = self.out.write_all(&self.bound);
        self.bound.clear();
        self.named(result)
    }

    /// Hands all that has been written to the system, which keeps it even if the program is killed.
    pub(super) fn flush(&mut self) -> Result<()> {
        let result = self.out.flush();
        self.named(result)
    }

    pub(super) fn close(mut self) -> Result<()> {
        let mut end = Vec::new();
        let patch = self.binder.take().and_then(|binder| binder.finish(&mut end));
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

//! One file of a recording.

use std::fs::File;
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::time::Instant;

use swathe_format::Format;
use swathe_live::s7k::now;
use swathe_s7k::Catalogue;

use crate::{Error, Result};

/// What stands before each page in an SDF file, though a sonar may send its pages without it.
const PAGE_MARKER: [u8; 4] = [0xff; 4];

/// One file that is being written.
pub(super) struct Open {
    pub(super) path: PathBuf,
    out: BufWriter<File>,
    pub(super) size: u64,
    pub(super) begun: Instant,
    catalogue: Option<Catalogue>,
    marks_pages: bool,
    /// It holds more than its preamble.
    pub(super) filled: bool,
}

impl Open {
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
        let (out, catalogue) =
            (BufWriter::with_capacity(1 << 18, file), (format.name() == "s7k").then(Catalogue::new));
        Ok(Self {
            path,
            out,
            size: 0,
            begun: Instant::now(),
            catalogue,
            marks_pages: format.name() == "sdf",
            filled: false,
        })
    }

    fn named<T>(&self, result: io::Result<T>) -> Result<T> {
        result.map_err(|error| Error::from(error).in_file(self.path.display()))
    }

    pub(super) fn write(&mut self, record: &[u8]) -> Result<()> {
        if self.marks_pages && !record.starts_with(&PAGE_MARKER) {
            self.write(&PAGE_MARKER)?;
        }
        self.catalogue.iter_mut().for_each(|catalogue| catalogue.add(record));
        self.size += record.len() as u64;
        let result = self.out.write_all(record);
        self.named(result)
    }

    /// Hands all that has been written to the system, which keeps it even if the program is killed.
    pub(super) fn flush(&mut self) -> Result<()> {
        let result = self.out.flush();
        self.named(result)
    }

    pub(super) fn close(mut self) -> Result<()> {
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

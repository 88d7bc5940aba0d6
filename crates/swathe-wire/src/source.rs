//! Bytes that several threads can read at any offset.
//!
//! Files are read, not mapped: a mapped file that shrinks kills the process, and its pages count as
//! resident memory.

use std::{fs::File, io, path::Path, sync::Arc};

/// Bytes of a fixed length.
pub trait Source: Send + Sync {
    /// How many bytes there were when it was opened.
    fn size(&self) -> u64;

    /// Reads some bytes from `offset`; none only at the end.
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize>;

    /// Fills `buffer` from `offset`.
    fn read_exact_at(&self, mut offset: u64, mut buffer: &mut [u8]) -> io::Result<()> {
        while !buffer.is_empty() {
            match self.read_at(offset, buffer) {
                Ok(0) => {
                    let cause = format!("it ends at byte {offset}: it has shrunk since it was opened");
                    return Err(io::Error::new(io::ErrorKind::UnexpectedEof, cause));
                }
                Ok(count) => (offset, buffer) = (offset + count as u64, &mut buffer[count..]),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }
}

impl Source for Vec<u8> {
    fn size(&self) -> u64 {
        self.len() as u64
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let mut rest = usize::try_from(offset).ok().and_then(|at| self.get(at..)).unwrap_or_default();
        io::Read::read(&mut rest, buffer)
    }
}

/// A file on disk.
#[derive(Debug)]
pub struct FileSource {
    file: File,
    size: u64,
}

impl FileSource {
    /// Opens a regular file for reading.
    pub fn open(path: &Path) -> io::Result<Self> {
        // Asked before opening, because opening a named pipe waits for a writer.
        if !path.metadata()?.is_file() {
            return Err(io::Error::new(io::ErrorKind::InvalidInput, "it is not a regular file"));
        }
        let file = File::open(path)?;
        Ok(Self { size: file.metadata()?.len(), file })
    }
}

impl Source for FileSource {
    fn size(&self) -> u64 {
        self.size
    }

    #[cfg(unix)]
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        std::os::unix::fs::FileExt::read_at(&self.file, buffer, offset)
    }

    #[cfg(windows)]
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        std::os::windows::fs::FileExt::seek_read(&self.file, buffer, offset)
    }
}

/// Reads a [`Source`] from its start to the size that it had when it was opened.
pub struct SourceReader {
    source: Arc<dyn Source>,
    offset: u64,
}

impl SourceReader {
    /// A reader at the start of `source`.
    pub fn new(source: Arc<dyn Source>) -> Self {
        Self { source, offset: 0 }
    }
}

impl io::Read for SourceReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let wanted = (self.source.size() - self.offset).min(buffer.len() as u64) as usize;
        self.source.read_exact_at(self.offset, &mut buffer[..wanted])?;
        self.offset += wanted as u64;
        Ok(wanted)
    }
}

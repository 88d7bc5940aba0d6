//! A file that appears under its name only when it is whole.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::in_use;

/// Bytes that go to the system at a time. For longer writes Linux finds large fresh pages, which in a virtual
/// machine can take four times as long.
const WRITE_SIZE: usize = 128 << 10;

/// The temporary files of this process.
struct Unfinished {
    paths: Vec<PathBuf>,
    serial: u64,
    abandoned: bool,
}

fn unfinished() -> MutexGuard<'static, Unfinished> {
    static LIST: Mutex<Unfinished> =
        Mutex::new(Unfinished { paths: Vec::new(), serial: 0, abandoned: false });
    LIST.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A file under a temporary name, which is removed on drop.
#[derive(Debug)]
struct Temporary(PathBuf);

impl Drop for Temporary {
    fn drop(&mut self) {
        let mut list = unfinished();
        if let Some(index) = list.paths.iter().position(|path| *path == self.0) {
            let _ = fs::remove_file(list.paths.swap_remove(index));
        }
    }
}

/// A buffered file that is written under a temporary name beside its final one. [`Output::commit`] renames
/// it; dropping it removes it. Every error names the final path.
///
/// ```
/// use std::io::Write;
///
/// # let folder = tempfile::tempdir()?;
/// let path = folder.path().join("depths.txt");
/// let mut out = swathe_export::Output::create(&path, false)?;
/// out.write_all(b"12.5\n")?;
/// assert!(!path.exists());
/// out.commit()?;
/// assert_eq!(std::fs::read(&path)?, b"12.5\n");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct Output {
    // Before `temporary`, so that the file is closed before it is removed.
    file: BufWriter<File>,
    temporary: Temporary,
    path: PathBuf,
    overwrite: bool,
}

impl Output {
    /// Starts the file. Its folder must exist, and so may the file only if `overwrite` is set.
    pub fn create(path: impl AsRef<Path>, overwrite: bool) -> io::Result<Self> {
        let path = path.as_ref();
        Self::check(path, overwrite)?;
        let mut list = unfinished();
        if list.abandoned {
            return Err(explain(path, io::Error::other("interrupted")));
        }
        loop {
            list.serial += 1;
            let name = folder(path).join(format!(".swathe-{}-{}.part", std::process::id(), list.serial));
            match File::create_new(&name) {
                Ok(file) => {
                    list.paths.push(name.clone());
                    let file = BufWriter::with_capacity(WRITE_SIZE, file);
                    return Ok(Self { file, temporary: Temporary(name), path: path.into(), overwrite });
                }
                Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
                Err(error) => return Err(explain(path, error)),
            }
        }
    }

    /// Fails as [`Self::create`] would because of what is at `path`, so that a long job can fail early.
    pub fn check(path: &Path, overwrite: bool) -> io::Result<()> {
        Self::check_plain(path)?;
        match path.exists() {
            true if !overwrite => Err(explain(path, ErrorKind::AlreadyExists.into())),
            true => in_use::check(path).map_err(|error| explain(path, error)),
            false => Ok(()),
        }
    }

    /// Fails if something other than a plain file is at `path`.
    pub fn check_plain(path: &Path) -> io::Result<()> {
        match fs::metadata(path) {
            Ok(found) if found.is_dir() => Err(explain(path, ErrorKind::IsADirectory.into())),
            // A rename would put a plain file in the place of a device or a pipe.
            Ok(found) if !found.is_file() => Err(explain(path, io::Error::other("it is not a plain file"))),
            _ => Ok(()),
        }
    }

    /// The final name.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Waits until what was written is on the disk, for a file that replaces the only copy of someone's work.
    pub fn sync(&mut self) -> io::Result<()> {
        self.flush()?;
        self.file.get_ref().sync_all().map_err(|error| explain(&self.path, error))
    }

    /// Gives the file its final name.
    pub fn commit(self) -> io::Result<()> {
        self.close()?.commit()
    }

    /// Ends the file but leaves it under its temporary name, for outputs that must all appear or none.
    pub fn close(self) -> io::Result<Closed> {
        let Self { file, temporary, path, overwrite } = self;
        file.into_inner().map_err(|error| explain(&path, error.into_error()))?;
        Ok(Closed { temporary, path, overwrite })
    }

    /// Removes every unfinished output of this process and refuses new ones: for a handler of interrupts,
    /// just before it exits.
    pub fn abandon_all() {
        let mut list = unfinished();
        list.abandoned = true;
        for path in list.paths.drain(..) {
            let _ = fs::remove_file(path);
        }
    }

    /// The temporary name, for a library that must open the file itself.
    pub(crate) fn temporary_path(&self) -> &Path {
        &self.temporary.0
    }

    /// A nameless file on the same disk.
    pub(crate) fn scratch(&self) -> io::Result<File> {
        tempfile::tempfile_in(folder(&self.path)).map_err(|error| explain(&self.path, error))
    }
}

/// A whole [`Output`] that still has its temporary name. Dropping it removes it.
#[derive(Debug)]
pub struct Closed {
    temporary: Temporary,
    path: PathBuf,
    overwrite: bool,
}

impl Closed {
    /// Gives the file its final name.
    pub fn commit(self) -> io::Result<()> {
        Output::check(&self.path, self.overwrite)?;
        let mut list = unfinished();
        in_use::rename(&self.temporary.0, &self.path).map_err(|error| explain(&self.path, error))?;
        list.paths.retain(|path| *path != self.temporary.0);
        Ok(())
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(&bytes[..bytes.len().min(WRITE_SIZE)]).map_err(|error| explain(&self.path, error))
    }

    #[inline]
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        let written = bytes.chunks(WRITE_SIZE).try_for_each(|bytes| self.file.write_all(bytes));
        written.map_err(|error| explain(&self.path, error))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush().map_err(|error| explain(&self.path, error))
    }
}

impl Seek for Output {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.file.seek(to).map_err(|error| explain(&self.path, error))
    }
}

fn folder(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// `error`, with the path and in plain words.
pub(crate) fn explain(path: &Path, error: io::Error) -> io::Error {
    let cause = match error.kind() {
        ErrorKind::AlreadyExists => "it exists already; give --overwrite to replace it".into(),
        ErrorKind::IsADirectory => "it is a folder".into(),
        ErrorKind::NotFound => format!("there is no folder {}", folder(path).display()),
        ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem => {
            format!("no permission to write in {}", folder(path).display())
        }
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded => "the disk is full".into(),
        ErrorKind::FileTooLarge => "the file is larger than this disk or account allows".into(),
        _ => error.to_string(),
    };
    io::Error::new(error.kind(), format!("cannot write {}: {cause}", path.display()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_dropped_output_leaves_the_folder_as_it_was() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a");
        fs::write(&path, "old").unwrap();
        let mut out = Output::create(&path, true).unwrap();
        out.write_all(&[0; 1 << 19]).unwrap();
        drop(out);
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
        assert_eq!(fs::read(&path).unwrap(), b"old");
    }

    #[test]
    fn a_file_that_appears_meanwhile_is_kept() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a");
        let out = Output::create(&path, false).unwrap();
        fs::write(&path, "other").unwrap();
        assert!(out.commit().unwrap_err().to_string().contains("--overwrite"));
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
        assert_eq!(fs::read(&path).unwrap(), b"other");
    }

    #[test]
    fn permissions_are_those_of_any_new_file() {
        let folder = tempfile::tempdir().unwrap();
        let (ours, plain) = (folder.path().join("a"), folder.path().join("b"));
        Output::create(&ours, false).unwrap().commit().unwrap();
        fs::write(&plain, "").unwrap();
        assert_eq!(ours.metadata().unwrap().permissions(), plain.metadata().unwrap().permissions());
    }

    #[test]
    fn errors_give_the_path_and_the_cause() {
        let folder = tempfile::tempdir().unwrap();
        let message = |path: &Path| Output::create(path, true).unwrap_err().to_string();
        assert!(message(&folder.path().join("no/a.csv")).contains("a.csv: there is no folder"));
        assert!(message(folder.path()).ends_with("it is a folder"));
    }
}

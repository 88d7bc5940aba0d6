//! Files that another program has open, which Windows lets nobody replace.

use std::io::{self, ErrorKind};
use std::path::Path;
use std::time::Duration;

/// Virus scanners and indexers hold a new file for a moment. It is tried again this often, with this pause.
const RETRIES: usize = 10;
const PAUSE: Duration = Duration::from_millis(100);
const ERROR_SHARING_VIOLATION: i32 = 32;

fn is_sharing_violation(error: &io::Error) -> bool {
    cfg!(windows) && error.raw_os_error() == Some(ERROR_SHARING_VIOLATION)
}

/// Calls `attempt` again for a while, as long as its error is one that `is_held` takes for another program's doing.
fn patiently(attempt: impl Fn() -> io::Result<()>, is_held: fn(&io::Error) -> bool) -> io::Result<()> {
    for _ in 0..RETRIES {
        match attempt() {
            Err(error) if is_held(&error) => std::thread::sleep(PAUSE),
            other => return other,
        }
    }
    let cause = "it is open in another program, or read-only: close it there, or choose another name";
    attempt()
        .map_err(|error| if is_held(&error) { io::Error::new(ErrorKind::ResourceBusy, cause) } else { error })
}

/// As [`std::fs::rename`].
pub(crate) fn rename(from: &Path, to: &Path) -> io::Result<()> {
    // Where it is the target that is open, Windows says only that access is denied.
    let is_held = |error: &io::Error| {
        is_sharing_violation(error) || cfg!(windows) && error.kind() == ErrorKind::PermissionDenied
    };
    patiently(|| std::fs::rename(from, to), is_held)
}

/// Fails if another program keeps the file at `path` from being replaced.
#[cfg(windows)]
pub(crate) fn check(path: &Path) -> io::Result<()> {
    use std::os::windows::fs::OpenOptionsExt;

    /// The right that replacing needs. Asking for it changes nothing.
    const DELETE: u32 = 0x0001_0000;
    let open = || match std::fs::File::options().access_mode(DELETE).open(path) {
        Err(error) if is_sharing_violation(&error) => Err(error),
        _ => Ok(()),
    };
    patiently(open, is_sharing_violation)
}

/// Elsewhere an open file can be replaced.
#[cfg(not(windows))]
pub(crate) fn check(_path: &Path) -> io::Result<()> {
    Ok(())
}

//! Live sonars: following, recording, replaying and commanding them. No real sonar has been connected.
//!
//! [`open`] gives the same [`Reader`](crate::Reader) as a file does:
//!
//! ```no_run
//! use swathe::{live, model::Item};
//!
//! let options = live::Options::default();
//! let stop = options.stop.clone(); // `stop.stop()`, on any thread, ends the loop
//! for item in live::open("s7k://127.0.0.1:7000", &options)? {
//!     match item {
//!         Ok(Item::Swath(swath)) => println!("{} {}", swath.ping.time, swath.detections.len()),
//!         Ok(_) => {}
//!         Err(lost) => eprintln!("{lost}"), // the stream goes on
//!     }
//! }
//! # Ok::<(), swathe::Error>(())
//! ```

pub mod control;
mod file;
mod follow;
mod record;
mod replay;
mod series;
mod status;
mod stream;
#[cfg(all(test, feature = "simulator"))]
mod tests;

use std::sync::mpsc::Receiver;
use std::time::Duration;

#[doc(hidden)]
pub use follow::{Follower, Progress};
pub use record::{RecordOptions, Recording, record};
pub use replay::{Replay, ReplayOptions};
pub use status::Status;
pub use stream::{open, open_with_news};
use swathe_format::Format;
use swathe_live::Url;
pub use swathe_live::{FeedOptions as Options, Stop};

use crate::{Error, ErrorKind, Monitor, Result, formats};

/// How often a job looks up from its work.
const TICK: Duration = Duration::from_millis(50);

/// Follows a live job. Being cancelled is such a job's ordinary end, and no error.
pub trait Watcher: Monitor {
    /// Something happened: a client joined, a connection was lost, a file was begun.
    fn news(&self, _text: &str) {}

    /// How a recording stands, once a second.
    fn status(&self, _status: &Status) {}
}

impl Watcher for () {}

impl From<swathe_live::Error> for Error {
    fn from(error: swathe_live::Error) -> Self {
        use swathe_live::Error::{Invalid, Protocol, Refused, Stopped};
        let kind = match error {
            Invalid(_) => ErrorKind::Usage,
            Refused { .. } | Protocol(_) => ErrorKind::Unusable,
            Stopped => ErrorKind::Cancelled,
            _ => ErrorKind::Io,
        };
        Self::new(kind, error)
    }
}

/// An address, and the format that it names.
fn locate(url: &str) -> Result<(Url, &'static dyn Format)> {
    let known: Vec<_> = formats::FORMATS.iter().map(|format| (format.name(), format.streaming())).collect();
    let url = Url::new(url, &known)?;
    let format =
        formats::by_name(url.format()).ok_or_else(|| Error::usage(format!("{url} names no format")))?;
    Ok((url, format))
}

/// Runs `job`, and meanwhile throws `stop` if the watcher cancels and gives it what comes through `news`.
fn supervise<T>(
    watcher: &dyn Watcher,
    stop: &Stop,
    news: Option<Receiver<String>>,
    job: impl FnOnce() -> T,
) -> T {
    std::thread::scope(|scope| {
        // Dropped when the job ends, however it does.
        let (_running, ended) = std::sync::mpsc::channel::<()>();
        scope.spawn(move || {
            loop {
                let last = ended.recv_timeout(TICK) != Err(std::sync::mpsc::RecvTimeoutError::Timeout);
                news.iter().flat_map(Receiver::try_iter).for_each(|text| watcher.news(&text));
                if watcher.is_cancelled() {
                    stop.stop();
                }
                if last {
                    break;
                }
            }
        });
        job()
    })
}

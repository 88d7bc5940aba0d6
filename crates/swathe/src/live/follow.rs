//! A live source as a line that grows, so that all that is done with a file can be done with it.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use swathe_format::Format;
use swathe_live::{Arrival, Feed, Next, Preamble};
use swathe_wire::{Framer, Source};

use super::{Options, TICK, locate};
use crate::index::Scan;
use crate::survey::{Line, Overview, Survey};
use crate::{Input, Result};

/// The records that have arrived, in a nameless temporary file.
struct Spool(Mutex<File>);

impl Spool {
    fn at(&self, place: SeekFrom) -> io::Result<MutexGuard<'_, File>> {
        let mut file = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        file.seek(place).map(|_| file)
    }
}

impl Source for Spool {
    fn size(&self) -> u64 {
        self.at(SeekFrom::Current(0)).and_then(|file| file.metadata()).map_or(0, |found| found.len())
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        self.at(SeekFrom::Start(offset))?.read(buffer)
    }
}

/// The stream since it was last begun afresh.
struct Stretch {
    spool: Arc<Spool>,
    bytes: u64,
    framer: Framer,
    scan: Scan,
}

/// What happened while a [`Follower`] waited.
#[derive(Debug, Default)]
pub struct Progress {
    /// How many records arrived.
    pub records: u64,
    /// How many were lost.
    pub lost: u64,
    /// The last news of the connection.
    pub news: Option<String>,
    /// Nothing more will arrive.
    pub ended: bool,
}

/// A live source as a line that grows.
pub struct Follower {
    name: String,
    format: &'static dyn Format,
    feed: Feed,
    preamble: Preamble,
    stretch: Option<Stretch>,
}

impl Follower {
    /// Connects to a live source, or listens for one.
    pub fn open(url: &str, options: &Options) -> Result<Self> {
        let (url, format) = locate(url)?;
        let feed = Feed::open(&url, format, options)?;
        Ok(Self { name: url.to_string(), format, feed, preamble: Preamble::new(format), stretch: None })
    }

    /// Takes what arrives until `deadline`.
    pub fn wait(&mut self, survey: &Survey, deadline: Instant) -> Result<Progress> {
        let mut progress = Progress::default();
        while Instant::now() < deadline && !progress.ended {
            match self.feed.next(TICK) {
                Next::Arrived(Arrival::Record(record)) => {
                    let stretch = match self.stretch.take() {
                        Some(stretch) => stretch,
                        None => self.begin(survey)?,
                    };
                    self.stretch.insert(stretch).push(&record.bytes)?;
                    self.preamble.note(record.kind, &record.bytes);
                    progress.records += 1;
                }
                Next::Arrived(Arrival::Lost(_)) => progress.lost += 1,
                Next::Arrived(Arrival::Note(text)) => progress.news = Some(text),
                Next::Ended => progress.ended = true,
                _ => {}
            }
        }
        Ok(progress)
    }

    fn begin(&self, survey: &Survey) -> Result<Stretch> {
        let spool = Arc::new(Spool(Mutex::new(tempfile::tempfile()?)));
        let input = Input::from_source(&self.name, spool.clone());
        let scan = Scan::new(&input, self.format, &survey.options().decoding());
        let mut stretch = Stretch { spool, bytes: 0, framer: Framer::live(self.format.syntax()), scan };
        self.preamble.iter().try_for_each(|(_, record)| stretch.push(record))?;
        Ok(stretch)
    }

    /// How many bytes it holds on disk.
    pub fn bytes(&self) -> u64 {
        self.stretch.as_ref().map_or(0, |stretch| stretch.bytes)
    }

    /// Lets go of what has arrived. The line begins again with the next record.
    pub fn forget(&mut self) {
        self.stretch = None;
    }

    /// The line as it stands; `None` before the first record.
    pub fn line(&self, survey: &Survey) -> Result<Option<(Line, Overview)>> {
        self.stretch.as_ref().map(|stretch| survey.line_from(stretch.scan.so_far())).transpose()
    }
}

impl Stretch {
    fn push(&mut self, record: &[u8]) -> io::Result<()> {
        self.spool.at(SeekFrom::End(0))?.write_all(record)?;
        self.bytes += record.len() as u64;
        self.framer.push(record);
        while let Some(event) = self.framer.next_event() {
            self.scan.event(event);
        }
        Ok(())
    }
}

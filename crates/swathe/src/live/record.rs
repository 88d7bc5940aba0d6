//! Writing a live stream to files.

use std::collections::BTreeMap;
use std::path::Path;
use std::time::{Duration, Instant};

use swathe_format::{Batch, DecodeOptions, Decoder, Format, Want};
use swathe_live::{Arrival, Feed, Next, Received};
use swathe_model::{Item, Severity};
use swathe_wire::Frame;

use super::{Options, Status, TICK, Watcher, locate, series::Series, supervise};
use crate::monitor::counted;
use crate::{Error, ErrorKind, Outcome, Result, findings};

/// How often the files are handed to the system.
const FLUSH: Duration = Duration::from_millis(200);
/// How many senders have a file open at a time.
const MOST_SENDERS: usize = 16;

/// How to record.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RecordOptions {
    /// How to connect, and the switch that ends the recording.
    pub connection: Options,
    /// What stands before the time in a file's name, such as `M_` for the master of two 7k heads.
    pub prefix: String,
    /// A file ends at the first ping that would take it past this many bytes.
    pub max_size: u64,
    /// A file ends at the first ping after this long.
    pub max_time: Option<Duration>,
    /// End the recording after this long.
    pub duration: Option<Duration>,
    /// End it once records have come and then none has for this long.
    pub idle: Option<Duration>,
}

impl Default for RecordOptions {
    fn default() -> Self {
        let (connection, prefix) = Default::default();
        Self { connection, prefix, max_size: 1_000_000_000, max_time: None, duration: None, idle: None }
    }
}

/// What a recording came to.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Recording {
    /// Its files and its warnings. A failure to write is here too, and ended it.
    pub outcome: Outcome,
    /// Its last figures.
    pub status: Status,
}

/// Records a live source into `directory` until the watcher cancels or an option says to end.
///
/// Files are written under their final names, so that they can be read while they grow and after a crash.
pub fn record(
    url: &str,
    directory: &Path,
    options: &RecordOptions,
    watcher: &dyn Watcher,
) -> Result<Recording> {
    let (url, format) = locate(url)?;
    if options.prefix.contains(['/', '\\', ':']) {
        return Err(Error::usage("a prefix must be part of a file's name, not a path"));
    }
    // A directory that cannot be written to must show now, not when the first ping comes.
    let writable = std::fs::create_dir_all(directory).and_then(|()| tempfile::tempfile_in(directory));
    drop(writable.map_err(|error| Error::from(error).in_file(directory.display()))?);
    let mut connection = options.connection.clone();
    connection.stop = connection.stop.child();
    supervise(watcher, &connection.stop, None, || {
        let mut feed = Feed::open(&url, format, &connection)?;
        let (senders, losses, faults, recording) = Default::default();
        let batch = Batch::new(Want::HEADERS);
        let mut recorder =
            Recorder { format, directory, options, watcher, senders, batch, losses, faults, recording };
        let followed = recorder.follow(&mut feed);
        drop(feed);
        let mut recording = recorder.finish(followed);
        if recording.status.records == 0 {
            recording
                .outcome
                .failures
                .push(Error::new(ErrorKind::Unusable, "no record arrived").in_file(&url));
        }
        Ok(recording)
    })
}

struct Sender<'a> {
    files: Series<'a>,
    decoder: Box<dyn Decoder>,
    /// How many records the recording had when this one last sent any.
    heard: u64,
}

struct Recorder<'a> {
    format: &'static dyn Format,
    directory: &'a Path,
    options: &'a RecordOptions,
    watcher: &'a dyn Watcher,
    senders: BTreeMap<u32, Sender<'a>>,
    batch: Batch,
    losses: BTreeMap<&'static str, u64>,
    /// The faults that the sonar has reported.
    faults: Vec<String>,
    recording: Recording,
}

impl Recorder<'_> {
    fn follow(&mut self, feed: &mut Feed) -> Result<()> {
        let start = Instant::now();
        let mut flushed = start;
        let mut shown = (start, 0);
        let mut heard = None;
        loop {
            let next = feed.next(TICK);
            let now = Instant::now();
            self.recording.status.elapsed = now - start;
            match next {
                Next::Arrived(Arrival::Record(record)) => {
                    heard = Some(now);
                    self.add(record)?;
                }
                Next::Arrived(Arrival::Lost(reason)) => {
                    self.recording.status.lost += 1;
                    *self.losses.entry(reason).or_default() += 1;
                }
                Next::Arrived(Arrival::Note(text)) => self.watcher.news(&text),
                Next::Ended => return Ok(()),
                _ => {}
            }
            let idle = self.options.idle.zip(heard).is_some_and(|(most, heard)| now - heard >= most);
            if idle || self.options.duration.is_some_and(|most| now - start >= most) {
                feed.stopper().stop();
            }
            if now - flushed >= FLUSH {
                flushed = now;
                self.senders.values_mut().try_for_each(|sender| sender.files.flush())?;
                self.announce();
            }
            if now - shown.0 >= Duration::from_secs(1) {
                let status = &mut self.recording.status;
                status.rate = (status.bytes - shown.1) as f64 / (now - shown.0).as_secs_f64();
                shown = (now, status.bytes);
                self.watcher.status(status);
            }
        }
    }

    fn add(&mut self, record: Received) -> Result<()> {
        if self.senders.len() == MOST_SENDERS && !self.senders.contains_key(&record.sender) {
            let silent =
                self.senders.iter().min_by_key(|(_, sender)| sender.heard).map(|(&number, _)| number);
            silent.map_or(Ok(()), |number| self.close(number))?;
        }
        let status = &mut self.recording.status;
        let sender = self.senders.entry(record.sender).or_insert_with(|| Sender {
            files: Series::new(self.format, self.directory, self.options),
            decoder: self.format.decoder(&DecodeOptions::default()),
            heard: 0,
        });
        let frame = Frame::new(status.bytes, record.kind, &record.bytes);
        (status.records, status.bytes) = (status.records + 1, status.bytes + record.bytes.len() as u64);
        sender.heard = status.records;
        // A record that cannot be decoded is recorded all the same.
        let _ = sender.decoder.feed(&frame, &mut self.batch);
        let time = sender.decoder.time(&frame);
        let written = sender.files.write(record, time);
        self.counts();
        written
    }

    fn counts(&mut self) {
        for item in &self.batch.items {
            self.recording.status.add(item);
            if let Item::Notice(notice) = item
                && notice.severity == Severity::SonarFault
                && self.faults.len() < 100
                && self.faults.iter().all(|known| *known != notice.text)
            {
                self.watcher.news(&notice.text);
                self.faults.push(notice.text.to_string());
            }
        }
        self.batch.clear();
    }

    fn announce(&mut self) {
        for path in self.senders.values_mut().flat_map(|sender| sender.files.begun.drain(..)) {
            self.watcher.news(&format!("writing {}", path.display()));
            self.recording.outcome.outputs.push(path);
        }
    }

    fn close(&mut self, number: u32) -> Result<()> {
        let closed = self.senders.get_mut(&number).map_or(Ok(()), |sender| {
            sender.decoder.finish(&mut self.batch);
            sender.files.close()
        });
        self.counts();
        self.announce();
        self.senders.remove(&number);
        closed
    }

    fn finish(mut self, followed: Result<()>) -> Recording {
        let mut result = followed;
        while let Some(&number) = self.senders.keys().next() {
            result = result.and(self.close(number));
        }
        let Recording { outcome, status } = &mut self.recording;
        outcome.failures.extend(result.err());
        let lost = |(reason, count)| findings::lost_records(counted(count, "record"), reason);
        outcome.warn(self.losses.into_iter().map(lost));
        outcome.warn(self.faults.into_iter().map(findings::sonar_fault));
        status.rate = status.bytes as f64 / status.elapsed.as_secs_f64().max(1e-3);
        self.recording
    }
}

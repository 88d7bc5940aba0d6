//! A live source as a [`Reader`].

use std::io::{self, Cursor, Read};

use swathe_live::{Arrival, Feed, Next};
use swathe_wire::Framer;

use super::{Options, TICK, locate};
use crate::{Error, ErrorKind, Reader, Result};

/// Connects to a live source, or listens for one.
///
/// The reader waits for each item. A record that is lost comes as an error of the kind
/// [`ErrorKind::Damage`], and a lost connection is made again. It ends soon after `options.stop` is thrown,
/// from any thread; dropping it closes the connection.
pub fn open(url: &str, options: &Options) -> Result<Reader> {
    open_with_news(url, options, |_| {})
}

/// As [`open`]. While the reader waits, it calls `news` with what happens to the connection.
pub fn open_with_news(
    url: &str,
    options: &Options,
    news: impl FnMut(&str) + Send + 'static,
) -> Result<Reader> {
    let (url, format) = locate(url)?;
    let bytes = FeedBytes { feed: Feed::open(&url, format, options)?, record: Cursor::default(), news };
    Ok(Reader::new(url.to_string(), format, Framer::live(format.syntax()), Box::new(bytes)))
}

/// The records of a feed, one after another as in a file.
struct FeedBytes<F> {
    feed: Feed,
    record: Cursor<Vec<u8>>,
    news: F,
}

impl<F: FnMut(&str)> Read for FeedBytes<F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.record.position() >= self.record.get_ref().len() as u64 {
            match self.feed.next(TICK) {
                Next::Arrived(Arrival::Record(record)) => self.record = Cursor::new(record.bytes),
                Next::Arrived(Arrival::Lost(reason)) => {
                    return Err(Error::new(ErrorKind::Damage, reason).into());
                }
                Next::Arrived(Arrival::Note(text)) => (self.news)(&text),
                Next::Ended => return Ok(0),
                _ => {}
            }
        }
        self.record.read(buffer)
    }
}

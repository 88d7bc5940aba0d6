//! Whole records from a live source, read on threads of their own so that a busy reader loses none.

use std::{sync::Arc, thread::JoinHandle, time::Duration};

use swathe_format::{Format, Protocol};

use crate::{
    Error, Stop, Transport, Url,
    queue::{Drained, Queue},
    receive::{Datagrams, Serial, Stream},
    s7k::Subscriber,
    stop::TICK,
};

/// The first and the longest pause before another try at connecting.
const RETRY: (Duration, Duration) = (Duration::from_millis(100), Duration::from_secs(1));

/// How to follow a live source.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FeedOptions {
    /// How long a connection or an answer may take.
    pub timeout: Duration,
    /// Connect again when the connection is lost; otherwise that ends the feed.
    pub reconnect: bool,
    /// Keep trying if the first connection fails too; otherwise that is an error.
    pub wait: bool,
    /// Ends the feed.
    pub stop: Stop,
}

impl Default for FeedOptions {
    fn default() -> Self {
        Self { timeout: Duration::from_secs(5), reconnect: true, wait: false, stop: Stop::default() }
    }
}

/// One whole record, as a file would hold it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Received {
    /// Tells apart the sources that send datagrams to one address, such as two heads; from 0.
    pub sender: u32,
    /// Its type.
    pub kind: u32,
    /// Its bytes, without any network frame.
    pub bytes: Vec<u8>,
}

/// Something that happened on a feed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Arrival {
    /// A record.
    Record(Received),
    /// A record, or a run of bytes that should have held records, was lost for this reason.
    Lost(&'static str),
    /// News of the connection, for people.
    Note(String),
}

/// What waiting on a feed gave.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Next {
    /// Something arrived.
    Arrived(Arrival),
    /// Nothing did, yet.
    Quiet,
    /// Nothing more will.
    Ended,
}

/// One open connection or port.
pub(crate) trait Connection: Send {
    /// Passes on what arrives in about one [`TICK`]. An error ends the connection.
    fn poll(&mut self, out: &mut dyn FnMut(Arrival)) -> Result<(), Error>;
    /// Passes on what is left. `cut` says that the connection was lost rather than given up.
    fn close(self: Box<Self>, cut: bool, out: &mut dyn FnMut(Arrival));
}

/// The records of a live source. Dropping it closes the connection, and ends a 7k sonar's UDP feed.
pub struct Feed {
    queue: Arc<Queue<Arrival>>,
    stop: Stop,
    threads: Vec<JoinHandle<()>>,
}

impl Feed {
    /// Connects to `url`, or listens there. `format` is the one that it names.
    pub fn open(url: &Url, format: &'static dyn Format, options: &FeedOptions) -> Result<Self, Error> {
        let options = FeedOptions { stop: options.stop.child(), ..options.clone() };
        let queue = Arc::new(Queue::new());
        let mut feed = Self { queue: queue.clone(), stop: options.stop.clone(), threads: Vec::new() };
        let (inlet, senders) = (Arc::new(Inlet(queue)), Arc::default());
        for port in 0..url.ports.len().max(1) {
            let (url, options, inlet, senders) =
                (url.clone(), options.clone(), inlet.clone(), Arc::clone(&senders));
            let settings = options.clone();
            let connect = move || -> Result<Box<dyn Connection>, Error> {
                Ok(match url.transport() {
                    _ if format.streaming().protocol == Protocol::S7k => {
                        Box::new(Subscriber::open(&url, &settings)?)
                    }
                    Transport::Tcp => Box::new(Stream::open(&url, format, settings.timeout)?),
                    Transport::Udp => Box::new(Datagrams::open(&url, port, format, Arc::clone(&senders))?),
                    Transport::Serial => Box::new(Serial::open(&url, format)?),
                })
            };
            let first = match connect() {
                Err(error) if !options.wait => return Err(error),
                first => first,
            };
            feed.threads.push(std::thread::spawn(move || inlet.follow(first, connect, &options)));
        }
        Ok(feed)
    }

    /// Waits up to `timeout` for something to arrive.
    pub fn next(&mut self, timeout: Duration) -> Next {
        match self.queue.pop(timeout) {
            Ok(arrival) => arrival.map_or(Next::Quiet, Next::Arrived),
            Err(Drained) => Next::Ended,
        }
    }

    /// A switch that ends this feed alone.
    pub fn stopper(&self) -> Stop {
        self.stop.clone()
    }
}

impl Drop for Feed {
    fn drop(&mut self) {
        self.stop.stop();
        self.threads.drain(..).for_each(|thread| drop(thread.join()));
    }
}

/// The threads' end of the queue, which closes when the last of them is done.
struct Inlet(Arc<Queue<Arrival>>);

impl Drop for Inlet {
    fn drop(&mut self) {
        self.0.close();
    }
}

impl Inlet {
    fn follow(
        &self,
        mut attempt: Result<Box<dyn Connection>, Error>,
        connect: impl Fn() -> Result<Box<dyn Connection>, Error>,
        options: &FeedOptions,
    ) {
        let out = &mut |arrival: Arrival| {
            let size = if let Arrival::Record(record) = &arrival { record.bytes.len() } else { 0 };
            self.0.push(arrival, size);
        };
        let (stop, mut pause, mut reported) = (&options.stop, RETRY.0, None);
        loop {
            let error = match attempt {
                Ok(mut connection) => {
                    if reported.take().is_some() {
                        out(Arrival::Note("connected".into()));
                    }
                    let mut result = Ok(());
                    while result.is_ok() && !stop.is_stopped() {
                        if self.0.has_room(TICK) {
                            result = connection.poll(out);
                        }
                    }
                    connection.close(!stop.is_stopped(), out);
                    let (Err(error), false) = (result, stop.is_stopped()) else { return };
                    if !options.reconnect {
                        return out(Arrival::Note(error.to_string()));
                    }
                    pause = RETRY.0;
                    error
                }
                Err(Error::Stopped) => return,
                Err(error) => error,
            };
            let text = format!("{error}; trying again");
            if reported.as_ref() != Some(&text) {
                out(Arrival::Note(reported.insert(text).clone()));
            }
            stop.sleep(pause);
            if stop.is_stopped() {
                return;
            }
            (attempt, pause) = (connect(), (2 * pause).min(RETRY.1));
        }
    }
}

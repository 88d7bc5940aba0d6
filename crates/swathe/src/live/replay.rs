//! Serving a file as its sonar would.

use std::net::{Ipv4Addr, SocketAddr, ToSocketAddrs};
use std::sync::mpsc::{Receiver, sync_channel};

use swathe_format::{Batch, DecodeOptions, Format, Protocol, Role, Want};
use swathe_live::{Pace, Server, ServerOptions, Stop, s7k};
use swathe_wire::{Event, Frame, FrameReader, Framer, SourceReader};

use super::{Watcher, supervise};
use crate::{Error, Input, Result, formats};

/// How to replay.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ReplayOptions {
    /// Where to take clients: `PORT`, which is on loopback, or `HOST:PORT`. Port 0 picks a free one.
    pub listen: String,
    /// Send to this UDP or serial address instead, unasked, as TDY and SDS sonars do.
    pub to: Option<String>,
    /// How many times as fast as it was recorded; infinity for as fast as the clients take it.
    pub speed: f64,
    /// Start again at the end.
    pub repeat: bool,
    /// How many clients to wait for before starting.
    pub clients: usize,
    /// Ends the replay.
    pub stop: Stop,
}

impl Default for ReplayOptions {
    fn default() -> Self {
        Self { listen: "7000".into(), to: None, speed: 1.0, repeat: false, clients: 1, stop: Stop::default() }
    }
}

/// A file that is ready to be served.
pub struct Replay {
    file: Recorded,
    options: ReplayOptions,
    server: Server,
    url: String,
    news: Receiver<String>,
}

fn listening_address(text: &str) -> Result<SocketAddr> {
    if let Ok(port) = text.trim_start_matches(':').parse::<u16>() {
        return Ok((Ipv4Addr::LOCALHOST, port).into());
    }
    let found = text.to_socket_addrs().ok().and_then(|found| found.min_by_key(SocketAddr::is_ipv6));
    found.ok_or_else(|| Error::usage(format!("cannot listen on {text:?}: give PORT or HOST:PORT")))
}

impl Replay {
    /// Opens the file and the port. Clients can connect from now on.
    pub fn open(input: impl Into<Input>, options: &ReplayOptions) -> Result<Self> {
        if options.speed.is_nan() || options.speed <= 0.0 {
            return Err(Error::usage("the speed must be above 0"));
        }
        if options.to.is_some() && options.clients > 1 || options.clients > 64 {
            return Err(Error::usage(
                "a replay serves up to 64 clients that connect, or one that it sends to",
            ));
        }
        let file = Recorded::open(input.into())?;
        let options = ReplayOptions { stop: options.stop.child(), ..options.clone() };
        let mut serving = ServerOptions::default();
        let (teller, news) = sync_channel(1000);
        serving.paced = options.speed.is_finite();
        serving.stop = options.stop.clone();
        // News that nobody keeps up with is dropped.
        serving.log = Box::new(move |text| drop(teller.try_send(text.to_owned())));
        let streaming = file.format.streaming();
        let mut query = if streaming.sends_datagrams { "?call".to_owned() } else { String::new() };
        let mut scheme = file.format.name();
        if streaming.protocol == Protocol::S7k {
            file.each(&(), |frame| {
                serving.inventory.add(frame.kind, frame.bytes);
                Ok(())
            })?;
            if serving.inventory.is_blueview() {
                scheme = "blueview";
            } else if serving.inventory.kinds().any(|kind| s7k::default_records().all(|usual| usual != kind))
            {
                let kinds: Vec<_> = serving.inventory.kinds().map(|kind| kind.to_string()).collect();
                query = format!("?records={}", kinds.join(","));
            }
        }
        let server = match &options.to {
            Some(url) => Server::towards(file.format, &super::locate(url)?.0, serving)?,
            None => Server::listen(file.format, listening_address(&options.listen)?, serving)?,
        };
        let listening = server.address().map(|address| format!("{scheme}://{address}{query}"));
        let url = listening.or(options.to.clone()).unwrap_or_default();
        Ok(Self { file, options, server, url, news })
    }

    /// The address at which a client gets every record of the file.
    pub fn url(&self) -> &str {
        &self.url
    }

    /// Serves the file to its end, or until the watcher cancels, and gives the number of records. It starts
    /// when the clients are there, and pauses while there is none.
    pub fn run(self, watcher: &dyn Watcher) -> Result<u64> {
        let Self { file, options, server, news, .. } = self;
        let mut sent = 0;
        let stop = &options.stop;
        let result = supervise(watcher, stop, Some(news), || {
            server.wait_for(options.clients);
            loop {
                file.play(options.speed, stop, watcher, |frame| {
                    server.send(frame.kind, frame.bytes)?;
                    sent += 1;
                    Ok(())
                })?;
                if sent == 0 {
                    return Err(Error::unusable(&file.input, "it holds no whole record"));
                }
                if !options.repeat {
                    drop(server);
                    return Ok(());
                }
            }
        });
        result.or_else(|error| if stop.is_stopped() { Ok(()) } else { Err(error) }).map(|()| sent)
    }
}

/// A file to be sent record by record.
pub(super) struct Recorded {
    input: Input,
    pub(super) format: &'static dyn Format,
}

impl Recorded {
    pub(super) fn open(input: Input) -> Result<Self> {
        let (format, _) = formats::detect(SourceReader::new(input.open()?)).map_err(|e| e.in_file(&input))?;
        Ok(Self { input, format })
    }

    /// Gives `each` every record, without any wrapping that the file has kept.
    fn each(&self, watcher: &dyn Watcher, mut each: impl FnMut(&Frame<'_>) -> Result<()>) -> Result<()> {
        let mut frames =
            FrameReader::new(SourceReader::new(self.input.open()?), Framer::new(self.format.syntax()));
        while let Some(event) =
            frames.next_event().map_err(|error| Error::from(error).in_file(&self.input))?
        {
            match event {
                Event::Damage(damage) => watcher.news(&format!("{}: skipped {damage}", self.input)),
                Event::Frame(frame) => match self.format.unwrapped(frame.bytes) {
                    Ok(bytes) => each(&Frame::new(frame.offset, frame.kind, &bytes))?,
                    Err(error) => {
                        watcher.news(&format!("{}: skipped {}", self.input, error.shifted(frame.offset)))
                    }
                },
            }
        }
        Ok(())
    }

    /// Gives `each` every record of the stream when it is due.
    pub(super) fn play(
        &self,
        speed: f64,
        stop: &Stop,
        watcher: &dyn Watcher,
        mut each: impl FnMut(&Frame<'_>) -> Result<()>,
    ) -> Result<()> {
        let mut decoder = self.format.decoder(&DecodeOptions::default());
        let mut batch = Batch::new(Want::HEADERS);
        let mut pace = Pace::new(speed);
        self.each(watcher, |frame| {
            let role = self.format.role(frame.kind);
            if speed.is_finite() {
                // A record that cannot be decoded is sent all the same.
                let _ = decoder.feed(frame, &mut batch);
                batch.clear();
                pace.wait(role, decoder.time(frame), stop);
            }
            if role == Role::Catalogue { Ok(()) } else { each(frame) }
        })
    }
}

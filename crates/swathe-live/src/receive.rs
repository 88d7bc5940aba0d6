//! Connections on which a format travels as it lies in a file.

use std::{
    net::SocketAddr,
    sync::{
        Arc,
        atomic::{AtomicU32, Ordering},
    },
    time::{Duration, Instant},
};

use swathe_format::Format;
use swathe_wire::{Event, Framer};

use crate::{
    Arrival, Error, Received, Url,
    datagram::Joiner,
    feed::Connection,
    link::{SerialLine, Tcp, Udp},
    net, slip,
};

/// How many senders are told apart at a time.
const SENDERS: usize = 8;
/// How often a caller says that it is still there.
const CALL_INTERVAL: Duration = Duration::from_millis(500);

/// A plain TCP stream.
pub(crate) struct Stream {
    socket: Tcp,
    framer: Framer,
}

impl Stream {
    pub(crate) fn open(url: &Url, format: &'static dyn Format, timeout: Duration) -> Result<Self, Error> {
        Ok(Self { socket: net::connect(url, timeout)?, framer: Framer::live(format.syntax()) })
    }

    fn drain(&mut self, count_damage: bool, out: &mut dyn FnMut(Arrival)) {
        while let Some(event) = self.framer.next_event() {
            match event {
                Event::Frame(frame) => {
                    out(Arrival::Record(Received { sender: 0, kind: frame.kind, bytes: frame.bytes.into() }));
                }
                Event::Damage(_) if count_damage => out(Arrival::Lost("some bytes held no whole record")),
                Event::Damage(_) => {}
            }
        }
    }
}

impl Connection for Stream {
    fn poll(&mut self, out: &mut dyn FnMut(Arrival)) -> Result<(), Error> {
        match self.socket.read(self.framer.space()).map_err(Error::during("receive"))? {
            Some(0) => return Err(Error::Closed),
            Some(count) => self.framer.filled(count),
            None => {}
        }
        self.drain(true, out);
        Ok(())
    }

    fn close(mut self: Box<Self>, cut: bool, out: &mut dyn FnMut(Arrival)) {
        self.framer.finish();
        self.drain(cut, out);
    }
}

/// One UDP port, to which several senders may write.
pub(crate) struct Datagrams {
    socket: Udp,
    format: &'static dyn Format,
    buffer: Vec<u8>,
    joiners: Vec<(SocketAddr, Joiner)>,
    /// How many senders the whole feed has seen.
    senders: Arc<AtomicU32>,
    next_call: Option<Instant>,
}

impl Datagrams {
    pub(crate) fn open(
        url: &Url,
        index: usize,
        format: &'static dyn Format,
        senders: Arc<AtomicU32>,
    ) -> Result<Self, Error> {
        let socket = if url.call {
            net::connect_udp(url, url.ports[index])?
        } else {
            let address = net::resolve(&url.place, url.ports[index])?;
            Udp::bind(address).map_err(Error::during(format_args!(
                "listen on {address} (give the address on this computer that the sonar sends to, or add \
                 ?call to reach a replay there)"
            )))?
        };
        let (buffer, next_call) = (vec![0; net::DATAGRAM], url.call.then(Instant::now));
        Ok(Self { socket, format, buffer, joiners: Vec::new(), senders, next_call })
    }
}

impl Connection for Datagrams {
    fn poll(&mut self, mut out: &mut dyn FnMut(Arrival)) -> Result<(), Error> {
        if let Some(due) = self.next_call.as_mut().filter(|due| **due <= Instant::now()) {
            // A call that finds nobody is simply made again.
            let _ = self.socket.send(&[]);
            *due = Instant::now() + CALL_INTERVAL;
        }
        let (count, from) = match self.socket.receive(&mut self.buffer) {
            Ok(Some(received)) if received.0 > 0 => received,
            Err(error) if !net::is_unreachable(&error) => return Err(Error::during("receive")(error)),
            _ => {
                self.joiners.iter_mut().for_each(|(_, joiner)| joiner.expire(&mut out));
                return Ok(());
            }
        };
        let index = self.joiners.iter().position(|(address, _)| *address == from).unwrap_or_else(|| {
            if self.joiners.len() == SENDERS {
                self.joiners.sort_by_key(|(_, joiner)| joiner.heard);
                self.joiners.remove(0).1.abandon(&mut out);
            }
            out(Arrival::Note(format!("receiving from {from}")));
            self.joiners.push((from, Joiner::new(self.format, self.senders.fetch_add(1, Ordering::Relaxed))));
            self.joiners.len() - 1
        });
        self.joiners[index].1.push(&self.buffer[..count], &mut out);
        Ok(())
    }

    fn close(mut self: Box<Self>, _cut: bool, mut out: &mut dyn FnMut(Arrival)) {
        // A record whose pieces were still coming at the end is not lost.
        let stalled =
            self.joiners.iter_mut().filter(|(_, joiner)| joiner.heard.elapsed() > CALL_INTERVAL / 2);
        stalled.for_each(|(_, joiner)| joiner.abandon(&mut out));
    }
}

/// SLIP packets on a serial line.
pub(crate) struct Serial {
    port: SerialLine,
    slip: slip::Decoder,
    joiner: Joiner,
}

impl Serial {
    pub(crate) fn open(url: &Url, format: &'static dyn Format) -> Result<Self, Error> {
        Ok(Self {
            port: net::open_serial(url)?,
            slip: slip::Decoder::default(),
            joiner: Joiner::new(format, 0),
        })
    }
}

impl Connection for Serial {
    fn poll(&mut self, mut out: &mut dyn FnMut(Arrival)) -> Result<(), Error> {
        let mut buffer = [0; 4096];
        match self.port.read(&mut buffer).map_err(Error::during("read the serial port"))? {
            Some(0) => return Err(Error::Closed),
            Some(count) => self.slip.feed(&buffer[..count], |packet| match packet {
                Some(packet) => self.joiner.push(packet, &mut out),
                None => self.joiner.garbled(&mut out),
            }),
            None => self.joiner.expire(&mut out),
        }
        Ok(())
    }

    fn close(mut self: Box<Self>, cut: bool, mut out: &mut dyn FnMut(Arrival)) {
        if cut {
            self.joiner.abandon(&mut out);
        }
    }
}

//! The clients of a server. Each has its own queue and its own thread, so none can hold up another.

use std::{
    io,
    net::SocketAddr,
    sync::{
        Arc, Mutex,
        atomic::{AtomicU64, Ordering},
    },
    thread::JoinHandle,
    time::{Duration, Instant},
};

use swathe_format::{Protocol, Streaming};

use crate::{
    Stop,
    link::{SerialLine, Tcp, Udp},
    net,
    queue::{Queue, lock},
    s7k::{Fragmenter, Session},
    slip,
    stop::TICK,
};

/// How long a client may take nothing once the server wants to end.
const LAST_CALL: Duration = Duration::from_secs(3);
/// Nothing tells a sender that its datagrams overflow the receiver, so they leave no faster than these
/// rates, in bytes a second: one for a replay that has no clock, and one that only smooths bursts.
const UNPACED_RATE: f64 = 10e6;
const BURST_RATE: f64 = 100e6;
/// What a datagram takes up in the receiver's buffer beside its bytes.
const DATAGRAM_COST: usize = 800;

/// The way to one client.
pub(crate) enum Wire {
    Tcp(Tcp),
    Udp(Udp, SocketAddr),
    Serial(SerialLine),
}

pub(crate) struct Peer {
    pub(crate) name: String,
    /// Its address, if it is known only by its datagrams.
    pub(crate) caller: Option<SocketAddr>,
    pub(crate) queue: Queue<Arc<[u8]>>,
    /// What it has asked a 7k source for.
    pub(crate) session: Mutex<Session>,
    pub(crate) heard: Mutex<Instant>,
    /// Records that it was too slow for.
    pub(crate) dropped: AtomicU64,
}

impl Peer {
    /// Queues a record, or counts it as dropped if the client is too far behind.
    pub(crate) fn offer(&self, record: &Arc<[u8]>) {
        if self.queue.has_room(Duration::ZERO) {
            self.queue.push(record.clone(), record.len());
        } else {
            self.dropped.fetch_add(1, Ordering::Relaxed);
        }
    }
}

pub(crate) struct Hub {
    streaming: Streaming,
    paced: bool,
    /// Ends everything without waiting for the queues to empty.
    pub(crate) stop: Stop,
    pub(crate) log: Box<dyn Fn(&str) + Send + Sync>,
    peers: Mutex<Vec<Arc<Peer>>>,
    writers: Mutex<Vec<JoinHandle<()>>>,
}

impl Hub {
    pub(crate) fn new(
        streaming: Streaming,
        paced: bool,
        stop: Stop,
        log: Box<dyn Fn(&str) + Send + Sync>,
    ) -> Self {
        Self { streaming, paced, stop, log, peers: Mutex::default(), writers: Mutex::default() }
    }

    /// The clients that are still there.
    pub(crate) fn peers(&self) -> Vec<Arc<Peer>> {
        let mut peers = lock(&self.peers);
        peers.retain(|peer| !peer.queue.is_closed());
        peers.clone()
    }

    pub(crate) fn add(self: &Arc<Self>, name: String, wire: Wire, caller: Option<SocketAddr>) -> Arc<Peer> {
        (self.log)(&format!("{name} joined"));
        let (queue, heard) = (Queue::new(), Mutex::new(Instant::now()));
        let peer =
            Arc::new(Peer { name, caller, queue, session: Mutex::default(), heard, dropped: 0.into() });
        lock(&self.peers).push(peer.clone());
        let (hub, served) = (self.clone(), peer.clone());
        let mut writers = lock(&self.writers);
        writers.retain(|writer| !writer.is_finished());
        writers.push(std::thread::spawn(move || hub.serve(&served, wire)));
        peer
    }

    /// Lets every client take what is queued for it, and hangs up.
    pub(crate) fn close(&self) {
        self.peers().iter().for_each(|peer| peer.queue.close());
        let writers = std::mem::take(&mut *lock(&self.writers));
        writers.into_iter().for_each(|writer| drop(writer.join()));
    }

    fn serve(&self, peer: &Peer, wire: Wire) {
        let result = self.write(peer, &wire);
        peer.queue.close();
        if let (Wire::Tcp(stream), Ok(())) = (&wire, &result) {
            self.hang_up(stream);
        }
        let cause = result.err().map(|error| format!(" ({error})")).unwrap_or_default();
        (self.log)(&match peer.dropped.load(Ordering::Relaxed) {
            0 => format!("{} left{cause}", peer.name),
            count => format!("{} left{cause}; it was too slow for {count} records", peer.name),
        });
    }

    /// Closing a socket that holds unread commands would discard the records that it has yet to send, so
    /// this reads on until the client has had them all and closes too.
    fn hang_up(&self, stream: &Tcp) {
        let (start, mut open) = (Instant::now(), stream.end_writing().is_ok());
        while open && start.elapsed() < LAST_CALL && !self.stop.is_stopped() {
            open = !matches!(stream.read(&mut [0; 4096]), Ok(Some(0)) | Err(_));
        }
    }

    fn write(&self, peer: &Peer, wire: &Wire) -> io::Result<()> {
        let give_up = |stalled| self.stop.is_stopped() || (stalled > LAST_CALL && peer.queue.is_closed());
        let rate = if self.paced { BURST_RATE } else { UNPACED_RATE };
        let piece = match wire {
            Wire::Tcp(_) => usize::MAX,
            _ => self.streaming.datagram_size,
        };
        let mut fragmenter = Fragmenter::default();
        let mut line = Vec::new();
        let mut due = Instant::now();
        let mut send = |packet: &[u8]| match wire {
            Wire::Tcp(stream) => stream.write_all(packet, give_up),
            Wire::Serial(port) => {
                line.clear();
                slip::encode(packet, &mut line);
                port.write_all(&line, give_up)
            }
            Wire::Udp(socket, to) => {
                let now = Instant::now();
                due = due.max(now) + Duration::from_secs_f64((packet.len() + DATAGRAM_COST) as f64 / rate);
                if due > now + Duration::from_millis(2) {
                    self.stop.sleep(due - now);
                }
                socket.send_to(packet, *to).or_else(|e| if net::is_unreachable(&e) { Ok(()) } else { Err(e) })
            }
        };
        while let (false, Ok(record)) = (self.stop.is_stopped(), peer.queue.pop(TICK)) {
            match record {
                Some(record) if self.streaming.protocol == Protocol::S7k => {
                    fragmenter.send(&record, false, &mut send)?
                }
                Some(record) => record.chunks(piece).try_for_each(&mut send)?,
                None => {}
            }
        }
        Ok(())
    }
}

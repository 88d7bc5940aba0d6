//! Playing the sonar's part: serving records to any number of clients.

use std::{
    net::{SocketAddr, TcpListener},
    sync::{Arc, Mutex},
    thread::JoinHandle,
    time::{Duration, Instant},
};

use swathe_format::{Format, Protocol};

use crate::{
    Error, Preamble, Stop, Transport, Url,
    hub::{Hub, Peer, Wire},
    link::{Tcp, Udp},
    net,
    queue::lock,
    s7k::{self, Inventory, Source},
    stop::TICK,
};

const MOST_CLIENTS: usize = 64;
/// How long a caller that has no 7k subscription may be silent before it is forgotten.
const SILENCE: Duration = Duration::from_secs(5);
/// How long the first clients must have been there before the records start: they may have more to
/// subscribe to, or be only testing whether the port is open.
const SETTLING: Duration = Duration::from_millis(300);

/// How to serve.
#[non_exhaustive]
pub struct ServerOptions {
    /// What a 7k source holds, so that it can answer its clients.
    pub inventory: Inventory,
    /// Records come at a sonar's pace. If not, datagrams are slowed to what a receiver can surely take.
    pub paced: bool,
    /// Ends the service at once.
    pub stop: Stop,
    /// Takes news of clients and their commands, from any thread.
    pub log: Box<dyn Fn(&str) + Send + Sync>,
}

impl Default for ServerOptions {
    fn default() -> Self {
        Self { inventory: Inventory::default(), paced: true, stop: Stop::default(), log: Box::new(|_| {}) }
    }
}

/// What a server's threads share.
struct Shared {
    hub: Arc<Hub>,
    source: Option<Source>,
    /// Held while a record is handed out, so that a client that joins gets each one exactly once.
    preamble: Mutex<Preamble>,
    /// Ends the threads that take in clients.
    closing: Stop,
}

/// Serves records in their format's own protocol. Dropping it lets the clients take what is queued.
pub struct Server {
    shared: Arc<Shared>,
    address: Option<SocketAddr>,
    threads: Vec<JoinHandle<()>>,
}

impl Server {
    fn new(format: &'static dyn Format, options: ServerOptions) -> Self {
        let streaming = format.streaming();
        let source = (streaming.protocol == Protocol::S7k).then(|| Source::new(options.inventory));
        let closing = options.stop.child();
        let preamble = Mutex::new(Preamble::new(format));
        let hub = Arc::new(Hub::new(streaming, options.paced, options.stop, options.log));
        Self {
            shared: Arc::new(Shared { hub, source, preamble, closing }),
            address: None,
            threads: Vec::new(),
        }
    }

    /// Takes clients at `address`, over TCP and over UDP. Port 0 picks a free one.
    pub fn listen(
        format: &'static dyn Format,
        address: SocketAddr,
        options: ServerOptions,
    ) -> Result<Self, Error> {
        let bind = || {
            let listener = TcpListener::bind(address)?;
            listener.set_nonblocking(true)?;
            let bound = listener.local_addr()?;
            Ok((listener, Udp::bind(bound)?, bound))
        };
        // A port that is free for TCP may be taken for UDP.
        let bound =
            (0..if address.port() == 0 { 8 } else { 0 }).fold(bind(), |bound, _| bound.or_else(|_| bind()));
        let (listener, socket, bound) = bound.map_err(Error::during(format_args!("listen on {address}")))?;
        let mut server = Self::new(format, options);
        let (tcp, udp) = (server.shared.clone(), server.shared.clone());
        server.threads.push(std::thread::spawn(move || tcp.accept(&listener)));
        server.threads.push(std::thread::spawn(move || udp.receive(&socket)));
        server.address = Some(bound);
        Ok(server)
    }

    /// Sends unasked to a UDP address or down a serial line, as TDY and SDS sonars do.
    pub fn towards(format: &'static dyn Format, url: &Url, options: ServerOptions) -> Result<Self, Error> {
        let wire = match url.transport() {
            _ if url.format() != format.name() => {
                return Err(Error::Invalid(format!("{url} is not an address for {}", format.name())));
            }
            Transport::Serial => Wire::Serial(net::open_serial(url)?),
            Transport::Udp if format.streaming().protocol == Protocol::Plain && url.ports.len() == 1 => {
                let to = net::resolve(&url.place, url.ports[0])?;
                Wire::Udp(net::udp_towards(to)?, to)
            }
            _ => {
                return Err(Error::Invalid(format!(
                    "{url} is not one port that listens for plain datagrams, nor a serial line"
                )));
            }
        };
        let server = Self::new(format, options);
        server.shared.hub.add(url.to_string(), wire, None);
        Ok(server)
    }

    /// Where it listens.
    pub fn address(&self) -> Option<SocketAddr> {
        self.address
    }

    /// Waits until `count` clients want records.
    pub fn wait_for(&self, count: usize) {
        let Shared { hub, closing, .. } = &*self.shared;
        let settled = |peer: &&Arc<Peer>| lock(&peer.heard).elapsed() >= SETTLING;
        let mut since = None;
        while !closing.is_stopped() {
            let takers = self.shared.takers();
            since = (takers.len() >= count).then(|| since.unwrap_or_else(Instant::now));
            // A client that never stops talking is given a few times as long.
            if since.is_some_and(|since| takers.iter().all(|p| settled(&p)) || since.elapsed() > 3 * SETTLING)
            {
                return;
            }
            hub.stop.sleep(TICK / 5);
        }
    }

    /// Hands a record to every client that wants it. It waits while there is no client, while a client has
    /// stopped a 7k source's pinging, and while every client is behind; one that is behind alone misses it.
    pub fn send(&self, kind: u32, bytes: &[u8]) -> Result<(), Error> {
        let shared = &*self.shared;
        loop {
            let takers = shared.takers();
            match takers.first() {
                _ if shared.closing.is_stopped() => return Err(Error::Stopped),
                None if self.address.is_none() => return Err(Error::Closed),
                None => self.wait_for(1),
                _ if shared.source.as_ref().is_some_and(Source::is_paused) => shared.closing.sleep(TICK),
                _ if takers.iter().any(|peer| peer.queue.has_room(Duration::ZERO)) => break,
                Some(first) => drop(first.queue.has_room(TICK / 10)),
            }
        }
        let record = Arc::from(bytes);
        if let Some(source) = &shared.source {
            source.publish(&shared.hub, kind, &record);
        } else {
            let mut preamble = lock(&shared.preamble);
            preamble.note(kind, bytes);
            shared.hub.peers().iter().for_each(|peer| peer.offer(&record));
        }
        Ok(())
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.shared.closing.stop();
        self.threads.drain(..).for_each(|thread| drop(thread.join()));
        self.shared.hub.close();
    }
}

impl Shared {
    /// The clients that want records.
    fn takers(&self) -> Vec<Arc<Peer>> {
        let mut peers = self.hub.peers();
        peers.retain(|peer| self.source.is_none() || lock(&peer.session).is_subscribed());
        peers
    }

    fn admit(&self, name: String, wire: Wire, caller: Option<SocketAddr>) -> Option<Arc<Peer>> {
        if self.hub.peers().len() >= MOST_CLIENTS {
            return None;
        }
        let preamble = lock(&self.preamble);
        let peer = self.hub.add(name, wire, caller);
        preamble.iter().for_each(|(_, record)| peer.offer(record));
        if caller.is_none() && self.source.as_ref().is_some_and(Source::streams_unasked) {
            *lock(&peer.session) = s7k::Session::everything();
        }
        Some(peer)
    }

    fn accept(self: &Arc<Self>, listener: &TcpListener) {
        while !self.closing.is_stopped() {
            let accepted = listener.accept().and_then(|(stream, from)| Ok((Tcp::new(stream)?, from)));
            let Ok((stream, from)) = accepted else {
                self.closing.sleep(TICK / 5);
                continue;
            };
            if let Some(peer) = self.admit(format!("{from} (TCP)"), Wire::Tcp(stream.clone()), None) {
                let shared = self.clone();
                std::thread::spawn(move || shared.hear(&peer, &stream));
            }
        }
    }

    /// Reads what a TCP client sends until either side hangs up.
    fn hear(&self, peer: &Peer, stream: &Tcp) {
        let mut inbox = s7k::Inbox::for_commands();
        let mut buffer = vec![0; net::DATAGRAM];
        while !peer.queue.is_closed() {
            match (stream.read(&mut buffer), &self.source) {
                (Ok(Some(0)) | Err(_), _) => peer.queue.close(),
                (Ok(Some(count)), Some(source)) => {
                    if let Err(error) = inbox.stream(&buffer[..count]) {
                        (self.hub.log)(&format!("{}: {error}", peer.name));
                        peer.queue.close();
                    }
                    source.answer_all(&self.hub, peer, &mut inbox);
                }
                _ => {}
            }
        }
    }

    fn receive(&self, socket: &Udp) {
        let (mut buffer, mut inboxes) = (vec![0; net::DATAGRAM], Vec::<(Arc<Peer>, s7k::Inbox)>::new());
        while !self.closing.is_stopped() {
            for (peer, _) in &inboxes {
                if lock(&peer.heard).elapsed() > SILENCE && !lock(&peer.session).is_subscribed() {
                    peer.queue.close();
                }
            }
            inboxes.retain(|(peer, _)| !peer.queue.is_closed());
            let Ok(Some((count, from))) = socket.receive(&mut buffer) else { continue };
            if inboxes.iter().all(|(peer, _)| peer.caller != Some(from)) {
                let peer = self.admit(format!("{from} (UDP)"), Wire::Udp(socket.clone(), from), Some(from));
                inboxes.extend(peer.map(|peer| (peer, s7k::Inbox::for_commands())));
            }
            if let Some((peer, inbox)) = inboxes.iter_mut().find(|(peer, _)| peer.caller == Some(from)) {
                *lock(&peer.heard) = Instant::now();
                if let Some(source) = &self.source {
                    inbox.datagram(&buffer[..count], Instant::now());
                    source.answer_all(&self.hub, peer, inbox);
                }
            }
        }
    }
}

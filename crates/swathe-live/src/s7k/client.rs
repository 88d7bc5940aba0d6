//! One connection to a 7k sonar source.

use std::{
    collections::{BTreeSet, VecDeque},
    hash::{BuildHasher, RandomState},
    io,
    time::{Duration, Instant},
};

use swathe_s7k::{
    Packet,
    commands::{Command, Request, UnsubscribeAll},
    records::{Acknowledge, Body, Configuration, NotAcknowledge, RemoteControl},
};

use super::{Device, Fragmenter, Inbox, Target, is_sensor_record};
use crate::{
    Arrival, Error, FeedOptions, Stop, Transport, Url,
    link::{Tcp, Udp},
    net,
};

/// How many times a datagram that does no harm when repeated is sent within the time-out.
const TRIES: u32 = 3;
/// How many bytes of records may pile up while an answer is awaited.
const BACKLOG: usize = 256 << 20;
/// How long the end of a UDP feed waits for its answer.
const FAREWELL: Duration = Duration::from_millis(900);

enum Link {
    Tcp(Tcp),
    Udp(Udp),
}

/// A client of a 7k sonar source, over TCP or UDP. Dropping it ends its subscriptions.
///
/// It does not connect again by itself; a [`Feed`](crate::Feed) does.
pub struct Client {
    link: Link,
    url: Url,
    timeout: Duration,
    stop: Stop,
    buffer: Vec<u8>,
    inbox: Inbox,
    fragmenter: Fragmenter,
    /// What has arrived and is no answer to a command, with the bytes that it holds.
    backlog: (VecDeque<Arrival>, usize),
    /// Answers to this client's commands, by ticket.
    answers: Vec<(u32, Option<swathe_s7k::commands::ErrorCode>)>,
    ticket: u32,
    /// Random, so that answers to another client are not taken for ours.
    tracking: u64,
    subscribed: BTreeSet<Target>,
    pub(super) heard: Instant,
}

/// A command's name and number, for messages.
fn title(command: &Command<'_>, target: Target) -> String {
    let info = Command::TABLE.iter().find(|info| info.kind == command.kind());
    format!("\"{}\" ({}) for device {target}", info.map_or("", |info| info.name), command.kind())
}

impl Client {
    /// Connects. Of the options, the time-out and the stop apply.
    pub fn connect(url: &Url, options: &FeedOptions) -> Result<Self, Error> {
        let link = match (url.protocol, url.transport()) {
            (swathe_format::Protocol::S7k, Transport::Udp) => Link::Udp(net::connect_udp(url, url.ports[0])?),
            (swathe_format::Protocol::S7k, _) => Link::Tcp(net::connect(url, options.timeout)?),
            _ => {
                return Err(Error::Invalid(format!(
                    "{url} is not a 7k sonar, whose address starts with s7k"
                )));
            }
        };
        Ok(Self {
            link,
            url: url.clone(),
            timeout: options.timeout,
            stop: options.stop.clone(),
            buffer: vec![0; 4 * net::DATAGRAM],
            inbox: Inbox::for_records(),
            fragmenter: Fragmenter::default(),
            backlog: Default::default(),
            answers: Vec::new(),
            ticket: 0,
            tracking: RandomState::new().hash_one(super::now().0),
            subscribed: BTreeSet::new(),
            heard: Instant::now(),
        })
    }

    /// Asks the source which devices it has. Also gives the record, 7001, that says so.
    pub fn discover(&mut self) -> Result<(Vec<Device>, Vec<u8>), Error> {
        let record = self.request(Target::SOURCE, Configuration::KIND)?;
        match Packet::decode(&record).map(|packet| packet.body) {
            Ok(Some(Body::Configuration(configuration))) => Ok((Device::all(&configuration), record.clone())),
            other => {
                let cause = other.err().map(|error| format!(": {error}")).unwrap_or_default();
                Err(Error::Protocol(format!("the sonar's configuration cannot be read{cause}")))
            }
        }
    }

    /// The devices that the address names with `device=`, if it does.
    pub fn chosen(&self) -> &[Target] {
        &self.url.devices
    }

    /// Sends a command and waits for the sonar to acknowledge it.
    pub fn command<'a>(&mut self, target: Target, command: impl Into<Command<'a>>) -> Result<(), Error> {
        self.commands(&[(target, command.into())])?.pop().unwrap_or(Ok(()))
    }

    /// The latest record of type `kind`.
    pub fn request(&mut self, target: Target, kind: u32) -> Result<Vec<u8>, Error> {
        self.ask(target, swathe_model::make!(Request { record: kind }).into(), kind)
    }

    /// Sends a command whose answer is a record of type `kind`, and waits for that.
    pub fn ask(&mut self, target: Target, command: Command<'_>, kind: u32) -> Result<Vec<u8>, Error> {
        let (earlier, tries) = (self.backlog.0.len(), self.tries(&command));
        for _ in 0..tries {
            self.command(target, command.clone())?;
            let start = Instant::now();
            loop {
                let wanted = |arrival: &Arrival| matches!(arrival, Arrival::Record(r) if r.kind == kind);
                let found = self.backlog.0.range(earlier..).position(wanted);
                if let Some(Arrival::Record(record)) =
                    found.and_then(|at| self.backlog.0.remove(earlier + at))
                {
                    self.backlog.1 -= record.bytes.len();
                    return Ok(record.bytes);
                }
                if start.elapsed() > self.timeout / tries {
                    break;
                }
                self.pump()?;
            }
        }
        Err(Error::Timeout { command: format!("the request for record {kind}"), timeout: self.timeout })
    }

    /// Gives the sonar a record of position, motion or another sensor. It sends no answer.
    pub fn forward(&mut self, record: &[u8]) -> Result<(), Error> {
        match swathe_s7k::frame::Header::of(record) {
            Ok(header) if is_sensor_record(header.kind) => self.send(record),
            _ => Err(Error::Invalid("only 7k records of sensors can be forwarded".into())),
        }
    }

    /// The next record or loss, if there is one within about a twentieth of a second.
    pub fn receive(&mut self) -> Result<Option<Arrival>, Error> {
        if self.backlog.0.is_empty() {
            self.pump()?;
        }
        Ok(self.take())
    }

    /// The next of what has already arrived.
    pub(super) fn take(&mut self) -> Option<Arrival> {
        let arrival = self.backlog.0.pop_front();
        if let Some(Arrival::Record(record)) = &arrival {
            self.backlog.1 -= record.bytes.len();
        }
        arrival
    }

    /// Counts what the connection had begun and will not finish. If it was given up rather than `cut`, a
    /// record whose packets were still coming is no loss.
    pub(super) fn settle(&mut self, cut: bool) {
        match (cut, &self.link) {
            (true, _) => self.inbox.cut(),
            (false, Link::Udp(_)) => self.inbox.give_up(Instant::now(), Duration::from_millis(250)),
            (false, Link::Tcp(_)) => {}
        }
        self.sort();
    }

    /// Only commands that ask for records are safe to send twice.
    fn tries(&self, command: &Command<'_>) -> u32 {
        let harmless = matches!(command.kind(), 1050..=1052 | 1055 | 1056 | 1204);
        if harmless && matches!(self.link, Link::Udp(_)) { TRIES } else { 1 }
    }

    /// Sends commands all at once, and gives the sonar's answer to each. Silence is an error for them all.
    pub(super) fn commands(
        &mut self,
        commands: &[(Target, Command<'_>)],
    ) -> Result<Vec<Result<(), Error>>, Error> {
        if !self.url.takes_commands() {
            return Err(Error::Invalid("a BlueView source takes no commands".into()));
        }
        let tickets: Vec<u32> = (1..=commands.len() as u32).map(|n| self.ticket.wrapping_add(n)).collect();
        self.ticket = tickets.last().copied().unwrap_or(self.ticket);
        self.answers.clear();
        let answer =
            |client: &Self, ticket| client.answers.iter().find(|(t, _)| *t == ticket).map(|(_, code)| *code);
        let (tries, start) = (commands.iter().map(|(_, c)| self.tries(c)).min().unwrap_or(1), Instant::now());
        for attempt in 1..=tries {
            for ((target, command), &ticket) in commands.iter().zip(&tickets) {
                if answer(self, ticket).is_none() {
                    if matches!(command, Command::Subscribe(_) | Command::SubscribeRange(_)) {
                        self.subscribed.insert(*target);
                    }
                    let control = RemoteControl::new(command.clone(), ticket, [self.tracking, ticket.into()]);
                    self.send(&super::record(*target, control))?;
                }
            }
            while start.elapsed() < self.timeout / tries * attempt
                && tickets.iter().any(|&t| answer(self, t).is_none())
            {
                self.pump()?;
            }
        }
        let results =
            commands.iter().zip(tickets).map(|((target, command), ticket)| match answer(self, ticket) {
                Some(None) => Ok(Ok(())),
                Some(Some(code)) => Ok(Err(Error::Refused { command: title(command, *target), code })),
                None => Err(Error::Timeout { command: title(command, *target), timeout: self.timeout }),
            });
        results.collect()
    }

    fn send(&mut self, record: &[u8]) -> Result<(), Error> {
        let sent = self.fragmenter.send(record, true, |packet| match &self.link {
            Link::Tcp(stream) => stream.write_all(packet, |stalled| stalled > self.timeout),
            Link::Udp(socket) => socket.send(packet),
        });
        sent.map_err(|cause| self.broken(cause))
    }

    fn broken(&self, cause: io::Error) -> Error {
        Error::during(format_args!("reach {}", self.url))(cause)
    }

    /// Reads once.
    fn pump(&mut self) -> Result<(), Error> {
        if self.stop.is_stopped() {
            return Err(Error::Stopped);
        }
        if self.backlog.1 > BACKLOG || self.backlog.0.len() > BACKLOG / 256 {
            return Err(Error::Protocol("the sonar keeps sending records, but does not answer".into()));
        }
        let read = match &self.link {
            Link::Tcp(stream) => stream.read(&mut self.buffer),
            Link::Udp(socket) => socket.receive(&mut self.buffer).map(|got| got.map(|(count, _)| count)),
        };
        let count = read.map_err(|cause| self.broken(cause))?;
        let mut result = Ok(());
        match (&self.link, count) {
            (Link::Tcp(_), Some(0)) => return Err(Error::Closed),
            (Link::Tcp(_), Some(count)) => result = self.inbox.stream(&self.buffer[..count]),
            (Link::Udp(_), Some(count)) => self.inbox.datagram(&self.buffer[..count], Instant::now()),
            (Link::Udp(_), None) => self.inbox.expire(Instant::now()),
            (Link::Tcp(_), None) => {}
        }
        if count.is_some() {
            self.heard = Instant::now();
        }
        self.sort();
        result
    }

    /// Parts the answers to commands from everything else.
    fn sort(&mut self) {
        for arrival in self.inbox.arrivals.drain(..) {
            match &arrival {
                Arrival::Record(record)
                    if matches!(record.kind, Acknowledge::KIND | NotAcknowledge::KIND) =>
                {
                    let (ticket, tracking, code) =
                        match Packet::decode(&record.bytes).map(|packet| packet.body) {
                            Ok(Some(Body::Acknowledge(yes))) => (yes.ticket, yes.tracking, None),
                            Ok(Some(Body::NotAcknowledge(no))) => (no.ticket, no.tracking, Some(no.error)),
                            _ => continue,
                        };
                    if tracking[0] == self.tracking
                        && self.answers.iter().all(|(known, _)| *known != ticket)
                        && ticket <= self.ticket
                    {
                        self.answers.push((ticket, code));
                    }
                    continue;
                }
                Arrival::Record(record) => self.backlog.1 += record.bytes.len(),
                _ => {}
            }
            self.backlog.0.push_back(arrival);
        }
    }
}

/// A sonar stops a TCP feed when the socket closes, but goes on with a UDP feed until it is told to stop.
impl Drop for Client {
    fn drop(&mut self) {
        if matches!(self.link, Link::Udp(_)) {
            (self.stop, self.timeout, self.backlog) = (Stop::default(), FAREWELL, Default::default());
            let ends: Vec<_> =
                self.subscribed.iter().map(|&to| (to, UnsubscribeAll::default().into())).collect();
            // Nothing more can be done for a sonar that does not answer.
            let _ = self.commands(&ends);
        }
    }
}

//! Following a 7k sonar: finding its devices, subscribing to each and keeping the subscriptions alive.

use std::time::Duration;

use swathe_model::make;
use swathe_s7k::{
    commands::{Command, Request, Subscribe, SubscribeRange},
    records::{Body, Configuration},
};

use super::{Client, Target};
use crate::{Arrival, Error, FeedOptions, Received, Transport, Url, feed::Connection, url::WATER_COLUMN};

/// Records that a sonar sends only when they change, so that a new client must ask for them once: its
/// software's version, its installation and the sound-speed profile.
const ASKED_FOR: [u32; 3] = [7022, 7030, 1009];

/// The types of record that are subscribed to unless the address says otherwise: all that are declared and
/// can be subscribed to, but for 7018, which can fill a gigabit link, and 7008, which excludes 7028.
pub fn default_records() -> impl Iterator<Item = u32> {
    let left_out = |kind: &u32| matches!(kind, 7001 | 7003 | 7008 | 7018 | 7200 | 7300 | 7500..=7502);
    Body::TABLE.iter().map(|info| info.kind).filter(move |kind| !left_out(kind))
}

fn subscribe(kinds: &[u32]) -> Command<'static> {
    make!(Subscribe { count: kinds.len() as u32, records: kinds.iter().copied().collect() }).into()
}

pub(crate) struct Subscriber {
    client: Client,
    /// What comes before the client's own arrivals.
    first: Vec<Arrival>,
    /// The subscriptions that the sonar took.
    granted: Vec<(Target, Command<'static>)>,
    timeout: Duration,
    /// A sonar that is cut off goes on with its UDP feed, so a new socket would get a second one.
    keeps_socket: bool,
    unanswered: bool,
    /// The user has not chosen the records, and has not yet been told that they include the water column.
    warns_of_water_column: bool,
}

impl Subscriber {
    pub(crate) fn open(url: &Url, options: &FeedOptions) -> Result<Self, Error> {
        let client = Client::connect(url, options)?;
        let keeps_socket = options.reconnect && url.transport() == Transport::Udp;
        let mut this = Self {
            client,
            first: Vec::new(),
            granted: Vec::new(),
            timeout: options.timeout,
            keeps_socket,
            unanswered: false,
            warns_of_water_column: url.takes_commands() && url.records.is_empty(),
        };
        if url.takes_commands() {
            let targets = this.discover(url)?;
            this.subscribe(url, &targets)?;
        }
        Ok(this)
    }

    fn discover(&mut self, url: &Url) -> Result<Vec<Target>, Error> {
        let (devices, bytes) = match self.client.discover() {
            Err(Error::Refused { .. } | Error::Timeout { .. } | Error::Protocol(_))
                if !url.devices.is_empty() =>
            {
                return Ok(url.devices.clone());
            }
            found => found?,
        };
        let names = devices.iter().map(|device| format!("{:?} ({})", device.name, device.target));
        self.first.push(Arrival::Note(format!("found {}", names.collect::<Vec<_>>().join(", "))));
        self.first.push(Arrival::Record(Received { sender: 0, kind: Configuration::KIND, bytes }));
        // Enumerator 0 of an integrated dual head gives the records of both heads.
        let whole =
            |d: &super::Device| if d.dual_head { Target { enumerator: 0, ..d.target } } else { d.target };
        let mut targets =
            if url.devices.is_empty() { devices.iter().map(whole).collect() } else { url.devices.clone() };
        targets.sort();
        targets.dedup();
        match targets.len() {
            1..=64 => Ok(targets),
            count => Err(Error::Protocol(format!(
                "the sonar lists {count} devices; choose with ?device=ID:ENUMERATOR"
            ))),
        }
    }

    fn subscribe(&mut self, url: &Url, targets: &[Target]) -> Result<(), Error> {
        let wanted = url.subscriptions(default_records());
        if wanted.is_empty() {
            return Err(Error::Invalid(format!("{url} drops every type of record that it asks for")));
        }
        let (singles, ranges): (Vec<_>, Vec<_>) =
            wanted.iter().partition(|range| range.start() == range.end());
        let kinds: Vec<u32> = singles.iter().map(|range| *range.start()).collect();
        // A sonar's list of subscriptions shows 64 types for each, so none is made longer.
        let ranged =
            ranges.iter().map(|r| make!(SubscribeRange { first: *r.start(), last: *r.end() }).into());
        let orders: Vec<Command<'_>> = kinds.chunks(64).map(subscribe).chain(ranged).collect();
        let mut asked: Vec<_> =
            targets.iter().flat_map(|&to| orders.iter().map(move |order| (to, order.clone()))).collect();
        let mut refusal = None;
        let mut refused = std::collections::BTreeSet::new();
        while !asked.is_empty() {
            let answers = self.client.commands(&asked)?;
            for ((target, command), answer) in std::mem::take(&mut asked).into_iter().zip(answers) {
                match (answer, &command) {
                    (Ok(()), _) => self.granted.push((target, command)),
                    // One type that a sonar lacks may spoil a whole list.
                    (Err(_), Command::Subscribe(list)) if list.count > 1 => {
                        asked.extend(list.records.iter().map(|kind| (target, subscribe(&[kind]))));
                    }
                    (Err(error), _) => {
                        refused.insert(match command {
                            Command::Subscribe(list) => {
                                list.records.iter().map(|kind| kind.to_string()).collect()
                            }
                            _ => "of a range".to_owned(),
                        });
                        refusal = Some(error);
                    }
                }
            }
        }
        match refusal {
            Some(error) if self.granted.is_empty() => return Err(error),
            Some(_) => {
                let list = Vec::from_iter(refused).join(", ");
                self.first.push(Arrival::Note(format!("a device does not offer the records {list}")));
            }
            None => {}
        }
        let wanted = |kind: &u32| wanted.iter().any(|range| range.contains(kind));
        let request = |record| (targets[0], make!(Request { record }).into());
        // The records come among the others, and a sonar that has none of a type just refuses.
        match self.client.commands(&ASKED_FOR.into_iter().filter(wanted).map(request).collect::<Vec<_>>()) {
            // What arrived before the connection failed must still be handed on; the next read fails again.
            Ok(_) | Err(Error::Timeout { .. } | Error::Closed | Error::Io { .. } | Error::Protocol(_)) => {
                Ok(())
            }
            Err(error) => Err(error),
        }
    }

    /// Silence may be a sonar that is not pinging, one that is gone, or one that has restarted and forgotten
    /// a UDP client. Subscribing again tells the first two apart and mends the third.
    fn check_silence(&mut self, out: &mut dyn FnMut(Arrival)) -> Result<(), Error> {
        if !self.unanswered && self.client.heard.elapsed() <= self.timeout {
            return Ok(());
        }
        match self.client.commands(&self.granted) {
            Err(error @ Error::Timeout { .. }) if self.keeps_socket => {
                if !std::mem::replace(&mut self.unanswered, true) {
                    out(Arrival::Note(format!("{error}; trying again")));
                }
                Ok(())
            }
            answers => {
                answers?.into_iter().collect::<Result<(), _>>()?;
                if std::mem::take(&mut self.unanswered) {
                    out(Arrival::Note("connected".into()));
                }
                Ok(())
            }
        }
    }
}

impl Connection for Subscriber {
    fn poll(&mut self, out: &mut dyn FnMut(Arrival)) -> Result<(), Error> {
        self.first.drain(..).for_each(&mut *out);
        let Some(arrival) = self.client.receive()? else { return self.check_silence(out) };
        for arrival in std::iter::once(arrival).chain(std::iter::from_fn(|| self.client.take())) {
            if self.warns_of_water_column
                && let Arrival::Record(record) = &arrival
                && WATER_COLUMN.contains(&record.kind)
            {
                self.warns_of_water_column = false;
                out(Arrival::Note(format!(
                    "the sonar sends water column (record {}, {} kB a ping), which can fill a disk: \
                     ?drop=water-column in the address leaves out 7041, 7042 and 7048",
                    record.kind,
                    record.bytes.len().div_ceil(1000)
                )));
            }
            out(arrival);
        }
        Ok(())
    }

    fn close(mut self: Box<Self>, cut: bool, out: &mut dyn FnMut(Arrival)) {
        self.client.settle(cut);
        self.first.drain(..).chain(std::iter::from_fn(|| self.client.take())).for_each(out);
    }
}

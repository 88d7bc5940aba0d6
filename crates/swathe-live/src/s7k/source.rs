//! The sonar source's side of the protocol: subscriptions, acknowledgements and refusals.

use std::{
    collections::{BTreeMap, BTreeSet},
    ops::RangeInclusive,
    sync::{
        Arc, Mutex,
        atomic::{AtomicBool, Ordering},
    },
    time::Instant,
};

use swathe_format::{Format, Role};
use swathe_model::make;
use swathe_s7k::{
    Packet, S7k,
    commands::{Command, ErrorCode},
    frame::Header,
    records::{self, Acknowledge, Body, Configuration, ConfiguredDevice, NotAcknowledge, Parameters},
};
use swathe_wire::{Detail, Field, Integrity, Record};

use super::{Device, Inbox, Target, is_sensor_record};
use crate::{
    Arrival, Received,
    hub::{Hub, Peer},
    queue::lock,
};

/// Bounds on what a file or a client can make a source remember.
const MOST_KEPT: usize = 1024;
const MOST_DEVICES: usize = 16;
const LARGEST_KEPT: usize = 256 << 10;

/// Records that come with every ping or every second, and cannot be asked for one at a time.
fn is_subscription_only(kind: u32) -> bool {
    kind == 7021 || (S7k.role(kind) == Role::Ping && !matches!(kind, 7000 | 7002 | 10000 | 14000))
}

/// One record of each type and device.
type Shelf = BTreeMap<(u32, Target), Arc<[u8]>>;

/// Whether a record is one to keep on `shelf`.
fn fits(shelf: &Shelf, key: (u32, Target), record: &[u8]) -> bool {
    !is_subscription_only(key.0)
        && record.len() <= LARGEST_KEPT
        && (shelf.len() < MOST_KEPT || shelf.contains_key(&key))
}

/// What a replayed 7k source has to offer, gathered from its file beforehand.
#[derive(Clone, Debug, Default)]
pub struct Inventory {
    kinds: BTreeSet<u32>,
    /// The devices that ping.
    sonars: BTreeSet<Target>,
    /// Those of them that are single-beam sounders.
    single_beam: BTreeSet<u32>,
    first: Shelf,
}

impl Inventory {
    /// Notes a record of the file.
    pub fn add(&mut self, kind: u32, record: &[u8]) {
        let Some(target) = Target::of(record) else { return };
        if self.kinds.len() < MOST_KEPT && is_published(kind) {
            self.kinds.insert(kind);
        }
        if S7k.role(kind) == Role::Ping && self.sonars.len() < MOST_DEVICES {
            self.sonars.insert(target);
            if matches!(kind, 10018 | 10027 | 10049) && target.device != records::Device::MULTIBEAM.0 {
                self.single_beam.insert(target.device);
            }
        }
        if fits(&self.first, (kind, target), record) {
            self.first.entry((kind, target)).or_insert_with(|| record.into());
        }
    }

    /// The types of record that can be subscribed to.
    pub fn kinds(&self) -> impl Iterator<Item = u32> + '_ {
        self.kinds.iter().copied()
    }

    /// Whether the file is BlueView's, whose source streams to every client unasked.
    pub fn is_blueview(&self) -> bool {
        !self.sonars.is_empty() && self.sonars.iter().all(|sonar| sonar.device == records::Device::PROSCAN.0)
    }

    /// The file's own configuration if it lists a device, else one made from the devices that ping.
    fn configuration(&self) -> (Vec<Device>, Arc<[u8]>) {
        let own = self.first.iter().filter(|((kind, _), _)| *kind == Configuration::KIND).find_map(
            |(_, record)| {
                let Some(Body::Configuration(configuration)) = Packet::decode(record).ok()?.body else {
                    return None;
                };
                (!configuration.devices.is_empty()).then(|| (Device::all(&configuration), record.clone()))
            },
        );
        own.unwrap_or_else(|| {
            let sonars = self.sonars.iter().copied().chain(self.sonars.is_empty().then_some(Target::SOURCE));
            let describe = |Target { device, enumerator }| {
                let name = records::Device(device).name().unwrap_or("Replayed sonar");
                let is_single_beam = self.single_beam.contains(&device);
                let (kind, title) = if is_single_beam { ("sbes", "Single-beam") } else { ("0", "Bathymetric") };
                // The vendor's client passes over a device whose XML has no closing NUL or no type of sonar.
                let xml = format!(
                    "<?xml version=\"1.0\"?><Replay><Name deviceid=\"{device}\" enumerator=\"{enumerator}\">{name}</Name>\
                     <SonarType unit=\"nb\" type=\"{kind}\">{title} sonar</SonarType></Replay>\0"
                );
                make!(ConfiguredDevice {
                    device: records::Device(device),
                    description: name.into(),
                    info_length: xml.len() as u32,
                    info: xml.into(),
                })
            };
            let devices: Vec<_> = sonars.map(describe).collect();
            let configuration = make!(Configuration { count: devices.len() as u32, devices });
            (Device::all(&configuration), super::record(Target::SOURCE, configuration).into())
        })
    }
}

/// What belongs to a file or to one conversation is no part of a sonar's stream.
fn is_published(kind: u32) -> bool {
    !matches!(kind, 7001 | 7200 | 7300 | 7501 | 7502)
}

/// What one client has subscribed to.
#[derive(Default)]
pub(crate) struct Session(Vec<(Target, RangeInclusive<u32>)>);

impl Session {
    pub(crate) fn everything() -> Self {
        Self(vec![(Target::SOURCE, 0..=u32::MAX)])
    }

    pub(crate) fn is_subscribed(&self) -> bool {
        !self.0.is_empty()
    }

    fn add(
        &mut self,
        target: Target,
        ranges: impl Iterator<Item = RangeInclusive<u32>>,
    ) -> Result<(), ErrorCode> {
        let new: Vec<_> =
            ranges.map(|range| (target, range)).filter(|entry| !self.0.contains(entry)).collect();
        if self.0.len() + new.len() > 4 * MOST_KEPT {
            return Err(ErrorCode::MEMORY_ALLOCATION_ERROR);
        }
        self.0.extend(new);
        Ok(())
    }

    fn remove(&mut self, target: Target, kind: u32) {
        let split = |(to, range): (Target, RangeInclusive<u32>)| {
            let parts = if to == target && range.contains(&kind) {
                [
                    kind.checked_sub(1).map(|k| *range.start()..=k),
                    kind.checked_add(1).map(|k| k..=*range.end()),
                ]
            } else {
                [Some(range), None]
            };
            parts.into_iter().flatten().filter(|range| !range.is_empty()).map(move |range| (to, range))
        };
        self.0 = self.0.drain(..).flat_map(split).take(8 * MOST_KEPT).collect();
    }
}

pub(crate) struct Source {
    inventory: Inventory,
    devices: Vec<Device>,
    configuration: Arc<[u8]>,
    /// The latest records that have been sent.
    latest: Mutex<Shelf>,
    paused: AtomicBool,
}

impl Source {
    pub(crate) fn new(inventory: Inventory) -> Self {
        let (devices, configuration) = inventory.configuration();
        Self { inventory, devices, configuration, latest: Mutex::default(), paused: false.into() }
    }

    pub(crate) fn streams_unasked(&self) -> bool {
        self.inventory.is_blueview()
    }

    pub(crate) fn is_paused(&self) -> bool {
        self.paused.load(Ordering::Relaxed)
    }

    fn is_listed(&self, target: Target) -> bool {
        self.devices.iter().any(|device| device.target == target)
    }

    /// Whether a subscription to `to` takes a record from `from`. A record of a listed device goes to that
    /// device's subscribers; those of sensors and of the system go to all.
    fn covers(&self, to: Target, from: Target) -> bool {
        let both_heads =
            || to.enumerator == 0 && self.devices.iter().any(|d| d.dual_head && d.target.device == to.device);
        if to == from || to == Target::SOURCE || from == Target::SOURCE {
            true
        } else if to.device != from.device {
            !self.is_listed(from)
        } else if self.is_listed(to) {
            both_heads() || !self.is_listed(from)
        } else {
            // One head of a pair also gets what concerns both.
            from.enumerator == 0
        }
    }

    pub(crate) fn publish(&self, hub: &Hub, kind: u32, record: &Arc<[u8]>) {
        let Some(from) = Target::of(record).filter(|_| is_published(kind)) else { return };
        let mut latest = lock(&self.latest);
        if fits(&latest, (kind, from), record) {
            latest.insert((kind, from), record.clone());
        }
        drop(latest);
        for peer in hub.peers() {
            if lock(&peer.session).0.iter().any(|(to, range)| range.contains(&kind) && self.covers(*to, from))
            {
                peer.offer(record);
            }
        }
    }

    /// Deals with everything that a client has sent.
    pub(crate) fn answer_all(&self, hub: &Hub, peer: &Peer, inbox: &mut Inbox) {
        for arrival in inbox.arrivals.drain(..) {
            *lock(&peer.heard) = Instant::now();
            match arrival {
                Arrival::Record(record) if record.kind == records::RemoteControl::KIND => {
                    self.answer(hub, peer, &record)
                }
                Arrival::Record(record) if is_sensor_record(record.kind) => {
                    self.publish(hub, record.kind, &record.bytes.into());
                }
                _ => {}
            }
        }
    }

    fn answer(&self, hub: &Hub, peer: &Peer, record: &Received) {
        let (Ok(header), Some(target)) = (Header::of(&record.bytes), Target::of(&record.bytes)) else {
            return;
        };
        // The ticket and the tracking number lie as in an acknowledgement, even if the command is malformed.
        let numbers = record.bytes.get(8 + usize::from(header.offset)..).map(Acknowledge::decode);
        let Some(Ok(Acknowledge { ticket, tracking, .. })) = numbers else { return };
        let outcome = match Packet::decode(&record.bytes).map(|packet| packet.body) {
            _ if header.version != swathe_s7k::frame::VERSION => Err(ErrorCode::DATA_PROTOCOL_VERSION),
            _ if S7k.syntax().verify(record.kind, &record.bytes) == Integrity::BadChecksum => {
                Err(ErrorCode::DATA_CHECKSUM)
            }
            Ok(Some(Body::RemoteControl(control))) => {
                let outcome = match &control.command {
                    Parameters::Known(command) => self.obey(peer, target, command),
                    Parameters::Unknown(_) => Err(ErrorCode::REMOTE_COMMAND_NOT_FOUND),
                };
                if !matches!(control.id, 1050..=1052 | 1055 | 1056) {
                    let verdict = outcome
                        .as_ref()
                        .map_or_else(|code| code.name().unwrap_or_default(), |_| "acknowledged");
                    let shown = control.command.value().to_json(Detail::Summary);
                    (hub.log)(&format!("{} sent {} {shown}: {verdict}", peer.name, control.id));
                }
                outcome
            }
            _ => Err(ErrorCode::INVALID_PARAMETER),
        };
        let answer = match outcome {
            Ok(_) => super::record(target, make!(Acknowledge { ticket, tracking })),
            Err(error) => super::record(target, make!(NotAcknowledge { ticket, tracking, error })),
        };
        std::iter::once(answer.into()).chain(outcome.ok().flatten()).for_each(|record| peer.offer(&record));
    }

    /// Carries out a command, and gives the record that it asks for.
    fn obey(
        &self,
        peer: &Peer,
        target: Target,
        command: &Command<'_>,
    ) -> Result<Option<Arc<[u8]>>, ErrorCode> {
        let is_head = |d: &Device| d.dual_head && d.target.device == target.device && target.enumerator <= 2;
        let device =
            self.devices.iter().find(|d| d.target == target).or(self.devices.iter().find(|d| is_head(d)));
        if device.is_none() && target != Target::SOURCE && !self.inventory.sonars.contains(&target) {
            return Err(ErrorCode::INVALID_DEVICE_ID);
        }
        let within = |value: f32, element, least: f32| {
            let limit = |name| device?.attribute(element, name)?.parse::<f32>().ok();
            let range = limit("min").unwrap_or(least)..=limit("max").unwrap_or(f32::MAX);
            if range.contains(&value) { Ok(()) } else { Err(ErrorCode::PARAMETER_OUT_OF_RANGE) }
        };
        let mut session = lock(&peer.session);
        match command {
            Command::Request(request) => return self.find(&session, target, request.record).map(Some),
            Command::StorageStatus(_) => return self.find(&session, target, 7052).map(Some),
            Command::Subscribe(list) => session.add(target, list.records.iter().map(|kind| kind..=kind))?,
            Command::SubscribeRange(range) if range.first > range.last => {
                return Err(ErrorCode::INVALID_PARAMETER);
            }
            Command::SubscribeRange(range) => {
                session.add(target, std::iter::once(range.first..=range.last))?
            }
            Command::Unsubscribe(list) => {
                list.records.iter().take(MOST_KEPT).for_each(|kind| session.remove(target, kind))
            }
            Command::UnsubscribeAll(_) => {
                session.0.retain(|(to, _)| *to != target && target != Target::SOURCE)
            }
            Command::StartPinging(_) => self.paused.store(false, Ordering::Relaxed),
            Command::StopPinging(_) => self.paused.store(true, Ordering::Relaxed),
            Command::Range(set) => within(set.range, "Range", f32::MIN_POSITIVE)?,
            Command::MaxPingRate(set) => within(set.rate, "PingRate", 0.0)?,
            Command::ReceiverGain(set) => within(set.gain, "Gain", f32::MIN)?,
            // A replay sends to nobody who has not asked, and has no recorder.
            Command::AddFeed(_)
            | Command::RemoveFeed(_)
            | Command::StartRecording(_)
            | Command::StartPlayback(_) => {
                return Err(ErrorCode::FEATURE_NOT_AVAILABLE);
            }
            Command::Shutdown(_)
            | Command::Reboot(_)
            | Command::StopSource(_)
            | Command::FactoryReset(_)
            | Command::DeleteRecording(_) => {
                return Err(ErrorCode::REMOTE_COMMAND_DENIED);
            }
            _ => {}
        }
        Ok(None)
    }

    /// The latest record of a type. Before the first has been sent, that one stands in, unless the client's
    /// subscription is going to bring it.
    fn find(&self, session: &Session, target: Target, kind: u32) -> Result<Arc<[u8]>, ErrorCode> {
        let from = |shelf: &Shelf| {
            let any = || {
                shelf.iter().find(|((k, from), _)| *k == kind && self.covers(target, *from)).map(|(_, r)| r)
            };
            shelf.get(&(kind, target)).or_else(any).cloned()
        };
        let coming = session.0.iter().any(|(_, range)| range.contains(&kind));
        match kind {
            Configuration::KIND => Ok(self.configuration.clone()),
            _ if is_subscription_only(kind) => Err(ErrorCode::RECORD_IS_SUBSCRIPTION_ONLY),
            _ => from(&lock(&self.latest)).or_else(|| from(&self.inventory.first).filter(|_| !coming)).ok_or(
                match kind {
                    1000..=1999 => ErrorCode::EXTERNAL_RECORD_NOT_AVAILABLE,
                    _ => ErrorCode::RECORD_NOT_AVAILABLE,
                },
            ),
        }
    }
}

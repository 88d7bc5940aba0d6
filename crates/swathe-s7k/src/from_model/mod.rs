//! From the survey model to records.

mod beams;
mod finished;
mod levels;
mod navigation;
mod pings;
mod sensors;
mod soundings;
mod traces;

use swathe_format::{Encoder, Losses, Outline, Patch};
use swathe_model::{Item, Time};

use crate::{
    Catalogue, Packet,
    catalogue::RECORDED,
    heads::Unit,
    records::{Body, Device, OptionalData},
};

/// Where records go.
struct Sink<'a> {
    out: &'a mut Vec<u8>,
    catalogue: &'a mut Catalogue,
    lost: &'a mut Losses,
}

impl Sink<'_> {
    /// Appends a record of a device that has no heads.
    fn sensor<'b>(&mut self, time: Time, device: Device, body: impl Into<Body<'b>>) {
        self.record(time, Unit { device, enumerator: 0 }, body);
    }

    fn record<'b>(&mut self, time: Time, unit: Unit, body: impl Into<Body<'b>>) {
        self.with_optional(time, unit, body.into(), None);
    }

    fn with_optional(&mut self, time: Time, unit: Unit, body: Body<'_>, optional: Option<OptionalData<'_>>) {
        let mut packet = Packet::new(time, unit.device, body);
        (packet.header.flags, packet.header.enumerator) = (RECORDED, unit.enumerator);
        packet.header.optional_id = optional.as_ref().map_or(0, |_| packet.header.kind);
        packet.optional = optional;
        let start = self.out.len();
        packet.encode(self.out);
        self.catalogue.add(&self.out[start..]);
    }
}

pub(crate) struct Writer {
    /// `None` until the file header is written.
    catalogue: Option<Catalogue>,
    /// The time of the latest item, for those that have none.
    now: Time,
    vessel: sensors::Vessel,
    streams: navigation::Streams,
    sonars: pings::Sonars,
    /// How many marks have been written.
    marks: u32,
}

impl Writer {
    pub fn new(outline: &Outline) -> Self {
        let (vessel, streams, sonars) = Default::default();
        Self { catalogue: None, now: outline.start, vessel, streams, sonars, marks: 0 }
    }

    /// The catalogue so far, after opening the file if that is still to do.
    fn open(&mut self, out: &mut Vec<u8>) -> Catalogue {
        self.catalogue.take().unwrap_or_else(|| {
            let (mut catalogue, header) = (Catalogue::new(), Catalogue::file_header(self.now));
            catalogue.add(&header);
            out.extend(header);
            catalogue
        })
    }
}

impl Encoder for Writer {
    fn write(&mut self, items: &[Item], out: &mut Vec<u8>, lost: &mut Losses) {
        let mut catalogue = self.open(out);
        let sink = &mut Sink { out, catalogue: &mut catalogue, lost };
        for item in items {
            if !matches!(item, Item::Profile(_)) {
                self.now = item.time().unwrap_or(self.now);
            }
            match item {
                Item::Fix(fix) => self.streams.fix(fix, self.vessel.of(0), sink),
                Item::Attitude(attitude) => self.streams.attitude(attitude, self.vessel.of(0), sink),
                Item::Reading(reading) => self.vessel.reading(reading, sink),
                Item::Profile(profile) => sensors::profile(profile, self.now, sink),
                Item::Installation(installation) => self.vessel.install(installation, self.now, sink),
                Item::Mark(mark) => {
                    self.marks = self.marks.wrapping_add(1);
                    sensors::mark(mark, self.marks, sink);
                }
                _ if item.ping().is_some() => {}
                _ => sink.lost.add_item(item),
            }
        }
        if let Some(ping) = items.iter().find_map(Item::ping) {
            self.streams.pose(ping, self.vessel.of(0), sink);
            self.vessel.pose(ping, sink);
            self.sonars.ping(items, &self.vessel, sink);
        }
        self.catalogue = Some(catalogue);
    }

    fn stores_solutions(&self) -> bool {
        true
    }

    fn finish(&mut self, out: &mut Vec<u8>) -> Vec<Patch> {
        self.open(out).finish(out).into_iter().collect()
    }
}

//! One pass over a file that notes where each record lies, what it is and when it belongs.

use std::collections::HashMap;
use std::sync::Arc;

use swathe_format::{Batch, DecodeOptions, Format, Role, Traits, Want};
use swathe_model::{Item, Time};
use swathe_process::navigation::Streams;
use swathe_wire::{Damage, Event, FrameReader, Framer, Source, SourceReader};

use crate::reader::undecodable;
use crate::{Error, ErrorKind, Monitor, Result};

/// Records that follow each other as one series: of one type and device, and measuring the same things.
pub(super) struct Series {
    pub kind: u32,
    pub role: Role,
    pub traits: Traits,
    /// Its records. Those of navigation are in order of time, the others in the order of the file.
    pub entries: Vec<u32>,
}

/// One record.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub offset: u64,
    pub length: u32,
    pub series: u32,
    /// Part of a ping has the ping's time, and a header or setup that of the record behind it.
    pub time: Time,
    /// The number of its ping, where the record alone shows that.
    pub number: Option<u32>,
}

/// The records of one file.
#[derive(Default)]
pub(super) struct Inventory {
    /// In the order of the file.
    pub entries: Vec<Entry>,
    /// The places of the entries in order of time.
    pub by_time: Vec<u32>,
    pub series: Vec<Series>,
    /// The time and the number of each ping, in order.
    pub pings: Vec<(Time, u32)>,
    pub damage: Vec<Damage>,
    /// The records that are framed soundly but cannot be decoded. They are among the entries.
    pub undecodable: Vec<Damage>,
}

/// The time of a record that has none, until it gets a neighbour's.
const UNDATED: Time = Time(i64::MIN);

/// A bit for each quantity of navigation that `item` holds.
fn measured(item: &Item) -> u32 {
    match item {
        Item::Fix(_) => 1,
        Item::Attitude(motion) => {
            let parts = [motion.heading, motion.roll.or(motion.pitch), motion.heave];
            parts.iter().zip(1..).map(|(part, bit)| u32::from(part.is_some()) << bit).sum()
        }
        Item::Reading(reading) => 16 << (reading.quantity as u32).min(27),
        _ => 0,
    }
}

impl Inventory {
    /// Reads a file, and gathers its navigation in `streams` if that is given.
    pub fn new(
        format: &dyn Format,
        source: Arc<dyn Source>,
        mut streams: Option<&mut Streams>,
        monitor: &dyn Monitor,
    ) -> Result<Self> {
        let mut inventory = Self::default();
        let mut reader = FrameReader::new(SourceReader::new(source), Framer::new(format.syntax()));
        let mut decoder = format.decoder(&DecodeOptions::default());
        let mut batch = Batch::new(Want::HEADERS);
        let mut known = HashMap::new();
        let mut reported = 0;
        while let Some(event) = reader.next_event()? {
            let frame = match event {
                Event::Frame(frame) => frame,
                Event::Damage(damage) => {
                    inventory.damage.push(damage);
                    continue;
                }
            };
            if frame.offset - reported > 1 << 22 {
                monitor.step(frame.offset - std::mem::replace(&mut reported, frame.offset))?;
            }
            batch.clear();
            let read = decoder.feed(&frame, &mut batch);
            inventory.note(&batch.items, streams.as_deref_mut());
            if let Err(error) = read {
                inventory.undecodable.push(undecodable(&frame, error));
            }
            let mut role = format.role(frame.kind);
            let mut time = decoder.time(&frame);
            let mut measures = 0;
            if matches!(role, Role::Navigation | Role::Other) {
                for item in batch.items.iter().rev().filter(|item| measured(item) != 0) {
                    role = Role::Navigation;
                    time = item.time();
                    measures |= measured(item);
                }
            } else if role == Role::Header && !inventory.entries.is_empty() {
                // Files that were joined end to end have headers inside.
                role = Role::Setup;
            }
            let kind = frame.kind;
            let traits = format.traits(&frame);
            let series = *known.entry((kind, role as u8, traits, measures)).or_insert_with(|| {
                inventory.series.push(Series { kind, role, traits, entries: Vec::new() });
                inventory.series.len() - 1
            });
            let place = u32::try_from(inventory.entries.len())
                .map_err(|_| Error::new(ErrorKind::Unusable, "it has more than 4 billion records"))?;
            inventory.series[series].entries.push(place);
            let pings = batch.items.iter().filter_map(Item::ping).filter(|ping| Some(ping.time) == time);
            let mut numbers = pings.map(|ping| ping.id.number);
            inventory.entries.push(Entry {
                offset: frame.offset,
                length: frame.bytes.len() as u32,
                series: series as u32,
                time: time.unwrap_or(UNDATED),
                number: numbers.next().filter(|&number| numbers.all(|other| other == number)),
            });
        }
        monitor.step(reader.offset() - reported)?;
        batch.clear();
        decoder.finish(&mut batch);
        inventory.note(&batch.items, streams.as_deref_mut());
        streams.into_iter().for_each(Streams::settle);
        inventory.settle_times();
        Ok(inventory)
    }

    fn note(&mut self, items: &[Item], streams: Option<&mut Streams>) {
        for ping in items.iter().filter_map(Item::ping).map(|ping| (ping.time, ping.id.number)) {
            if self.pings.last() != Some(&ping) {
                self.pings.push(ping);
            }
        }
        if let Some(streams) = streams {
            items.iter().for_each(|item| streams.add(item));
        }
    }

    fn settle_times(&mut self) {
        self.pings.sort_unstable();
        self.pings.dedup();
        let mut entries = std::mem::take(&mut self.entries);
        // The stamp of a header or a setup tells when it was made, which may be long before the survey.
        let mut last = UNDATED;
        let mut next = UNDATED;
        for entry in &mut entries {
            entry.time = match self.series_of(entry).role {
                Role::Header | Role::Setup | Role::Catalogue => continue,
                _ if entry.time == UNDATED => last,
                Role::Ping => self.nearest_ping(entry.time),
                _ => entry.time,
            };
            last = entry.time;
        }
        for entry in entries.iter_mut().rev() {
            let role = self.series_of(entry).role;
            if entry.time == UNDATED || matches!(role, Role::Header | Role::Setup | Role::Catalogue) {
                entry.time = if next == UNDATED { last.max(Time(0)) } else { next };
            } else if role != Role::Other {
                next = entry.time;
            }
        }
        self.by_time = (0..entries.len() as u32).collect();
        let navigation = self.series.iter_mut().filter(|series| series.role == Role::Navigation);
        for places in navigation.map(|series| &mut series.entries).chain([&mut self.by_time]) {
            places.sort_by_key(|&place| entries[place as usize].time);
        }
        self.entries = entries;
    }

    pub fn entry(&self, place: u32) -> &Entry {
        &self.entries[place as usize]
    }

    pub fn series_of(&self, entry: &Entry) -> &Series {
        &self.series[entry.series as usize]
    }

    /// The time of the ping that is nearest to `time`; `time` itself in a file without pings.
    pub fn nearest_ping(&self, time: Time) -> Time {
        let after = self.pings.partition_point(|ping| ping.0 < time);
        let near = self.pings[after.saturating_sub(1)..].iter().take(2).map(|ping| ping.0);
        near.min_by_key(|ping| ping.0.abs_diff(time.0)).unwrap_or(time)
    }

    /// The first and the last time.
    pub fn span(&self) -> Option<(Time, Time)> {
        Some((self.entry(*self.by_time.first()?).time, self.entry(*self.by_time.last()?).time))
    }
}

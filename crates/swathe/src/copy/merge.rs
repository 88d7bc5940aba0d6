//! Writes the records of one output, merging its inputs in order of time.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap, HashMap};
use std::io::{Seek, SeekFrom, Write};
use std::sync::Arc;

use swathe_export::Output;
use swathe_format::{Binder, Format, Role};
use swathe_model::Time;
use swathe_wire::Source;

use super::inventory::{Entry, Inventory};
use super::plan::{Choice, Part};
use crate::{Error, Input, Monitor, Result};

const BLOCK: usize = 1 << 18;

/// Reads records of one file that mostly follow each other.
pub(super) struct Records<'a> {
    input: &'a Input,
    source: Arc<dyn Source>,
    start: u64,
    block: Vec<u8>,
}

impl<'a> Records<'a> {
    pub fn new(input: &'a Input) -> Result<Self> {
        Ok(Self { input, source: input.open()?, start: 0, block: Vec::new() })
    }

    pub fn get(&mut self, entry: &Entry) -> Result<&[u8]> {
        let length = entry.length as usize;
        if entry.offset < self.start || entry.offset + length as u64 > self.start + self.block.len() as u64 {
            let ahead = self.source.size().saturating_sub(entry.offset).min(BLOCK as u64) as usize;
            self.block.resize(ahead.max(length), 0);
            self.source
                .read_exact_at(entry.offset, &mut self.block)
                .map_err(|error| Error::from(error).in_file(self.input))?;
            self.start = entry.offset;
        }
        Ok(&self.block[(entry.offset - self.start) as usize..][..length])
    }
}

/// A type of record and its device.
type Key = (u32, u64);

/// One input while its records are being taken.
struct Cursor<'a> {
    records: Records<'a>,
    /// Its setups that are in force, each with its offset.
    setups: BTreeMap<Key, (u64, Vec<u8>)>,
    /// The time and the length of its last record that gave settings.
    settings: Option<(Time, u32)>,
}

/// The file that is being written.
struct Sink<'a> {
    out: &'a mut Output,
    binder: Option<Box<dyn Binder>>,
    buffer: Vec<u8>,
    /// The setups that are in force, each with the input that it came from.
    setups: HashMap<Key, (usize, Vec<u8>)>,
}

impl Sink<'_> {
    fn add(&mut self, frame: &[u8]) -> Result<()> {
        let Some(binder) = &mut self.binder else { return Ok(self.out.write_all(frame)?) };
        binder.add(frame, &mut self.buffer);
        if self.buffer.len() >= BLOCK {
            self.out.write_all(&self.buffer)?;
            self.buffer.clear();
        }
        Ok(())
    }

    /// Adds a setup, unless another input has put the very same in force.
    fn setup(&mut self, key: Key, input: usize, frame: &[u8]) -> Result<()> {
        match self.setups.insert(key, (input, frame.into())) {
            Some((other, bytes)) if other != input && bytes == frame => Ok(()),
            _ => self.add(frame),
        }
    }

    fn finish(mut self) -> Result<()> {
        let patch = self.binder.and_then(|binder| binder.finish(&mut self.buffer));
        self.out.write_all(&self.buffer)?;
        if let Some(patch) = patch {
            self.out.seek(SeekFrom::Start(patch.offset))?;
            self.out.write_all(&patch.bytes)?;
        }
        Ok(())
    }
}

/// When each entry takes its turn: no later than the ping behind it,
/// so that a wild stamp cannot hold up its file.
fn turns(inventory: &Inventory, places: &[u32]) -> Vec<Time> {
    let entries = places.iter().map(|&place| inventory.entry(place));
    let mut turns: Vec<_> = entries.clone().map(|entry| entry.time).collect();
    let mut next = Time(i64::MAX);
    for (turn, entry) in turns.iter_mut().zip(entries).rev() {
        if inventory.series_of(entry).role == Role::Ping {
            next = entry.time;
        }
        *turn = next.min(*turn);
    }
    turns
}

/// Writes `part`, and says how many records it left out because two inputs hold them.
pub(super) fn write(
    out: &mut Output,
    format: &dyn Format,
    (inputs, choices): (&[Input], &[Choice]),
    part: &Part,
    monitor: &dyn Monitor,
) -> Result<u64> {
    let inventories = choices.iter().map(|choice| &choice.inventory);
    let turns: Vec<_> =
        inventories.zip(&part.0).map(|(inventory, places)| turns(inventory, places)).collect();
    let starts =
        turns.iter().enumerate().filter_map(|(input, turns)| Some(Reverse((*turns.first()?, input, 0))));
    let mut queue: BinaryHeap<_> = starts.collect();
    let mut cursors: HashMap<usize, Cursor<'_>> = HashMap::new();
    let mut sink = Sink { out, binder: format.binder(), buffer: Vec::new(), setups: HashMap::new() };
    let mut twins = Twins::new(inputs, choices, part);
    let mut opened = false;
    let mut repeated = 0;
    let mut unreported = 0;
    let mut settings = None;

    while let Some(Reverse((_, input, step))) = queue.pop() {
        let inventory = &choices[input].inventory;
        let mut cursor = match cursors.remove(&input) {
            Some(cursor) => cursor,
            None => {
                Cursor { records: Records::new(&inputs[input])?, setups: BTreeMap::new(), settings: None }
            }
        };
        let entry = inventory.entry(part.0[input][step]);
        let series = inventory.series_of(entry);
        let frame = cursor.records.get(entry)?;
        let first = !std::mem::replace(&mut opened, true);
        if let Some(binder) = sink.binder.as_mut().filter(|_| first && series.role != Role::Header) {
            binder.open(entry.time, &mut sink.buffer);
        }
        if series.traits.gives_settings {
            cursor.settings = Some((entry.time, entry.length));
        }
        match series.role {
            Role::Header if first => sink.add(frame)?,
            Role::Header | Role::Catalogue => {}
            Role::Setup => {
                let key = (series.kind, series.traits.device);
                cursor.setups.insert(key, (entry.offset, frame.into()));
                sink.setup(key, input, frame)?;
            }
            _ if twins.is_repeat(input, series.kind, entry, frame)? => repeated += 1,
            _ if series.traits.scaled_by_settings && settings != cursor.settings => {
                let cause = "its pings rely on scale factors in earlier ones, and would come between those of another input: copy them one by one, or join them with `swathe convert`";
                return Err(Error::unusable(&inputs[input], cause));
            }
            _ => {
                if series.traits.gives_settings {
                    settings = cursor.settings;
                }
                if sink.setups.values().any(|setup| setup.0 != input) {
                    let mut displaced: Vec<_> = cursor.setups.iter().collect();
                    displaced.retain(|(key, _)| sink.setups.get(key).is_none_or(|setup| setup.0 != input));
                    displaced.sort_unstable_by_key(|(_, setup)| setup.0);
                    displaced.into_iter().try_for_each(|(key, setup)| sink.setup(*key, input, &setup.1))?;
                }
                let strip = choices[input].strip && series.traits.some_water_column;
                sink.add(
                    strip.then(|| format.without_water_column(frame)).flatten().as_deref().unwrap_or(frame),
                )?;
            }
        }
        unreported += u64::from(entry.length);
        if unreported > 1 << 22 {
            monitor.step(std::mem::take(&mut unreported))?;
        }
        if let Some(&turn) = turns[input].get(step + 1) {
            queue.push(Reverse((turn, input, step + 1)));
            cursors.insert(input, cursor);
        }
    }
    monitor.step(unreported)?;
    sink.finish().map(|()| repeated)
}

/// Finds the records that two inputs both hold, as the outputs of a split do.
struct Twins<'a> {
    inputs: &'a [Input],
    /// The first and the last time of each input's part.
    spans: Vec<Option<(Time, Time)>>,
    /// The input and the offset of the records written so far that may come again, by type, time and length.
    seen: HashMap<(u32, Time, u32), Vec<(usize, u64)>>,
    /// The input that was last looked into.
    other: Option<(usize, Records<'a>)>,
}

impl<'a> Twins<'a> {
    fn new(inputs: &'a [Input], choices: &[Choice], part: &Part) -> Self {
        let span = |(choice, places): (&Choice, &Vec<u32>)| {
            let times = places.iter().map(|&place| choice.inventory.entry(place).time);
            times.clone().min().zip(times.max())
        };
        Self {
            inputs,
            spans: choices.iter().zip(&part.0).map(span).collect(),
            seen: HashMap::new(),
            other: None,
        }
    }

    fn is_repeat(&mut self, input: usize, kind: u32, entry: &Entry, frame: &[u8]) -> Result<bool> {
        let covers = |span: &Option<(Time, Time)>| {
            span.is_some_and(|(first, last)| (first..=last).contains(&entry.time))
        };
        if !self.spans.iter().enumerate().any(|(other, span)| other != input && covers(span)) {
            return Ok(false);
        }
        let alike = self.seen.entry((kind, entry.time, entry.length)).or_default();
        for &(other, offset) in alike.iter().rev().take(64).filter(|(other, _)| *other != input) {
            let records = match self.other.take() {
                Some((known, records)) if known == other => records,
                _ => Records::new(&self.inputs[other])?,
            };
            if self.other.insert((other, records)).1.get(&Entry { offset, ..*entry })? == frame {
                return Ok(true);
            }
        }
        alike.push((input, entry.offset));
        Ok(false)
    }
}

//! The measurements of a file, gathered as they come.

use swathe_model::{Item, Origin, Ping, Position, Quantity, Time, TowPositions};

use super::clock::{Arrivals, HeaderFixes};
use super::series::CLOCK_STEP;
use super::{Doubt, tow};

/// A number that changes with time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Measure {
    /// Clockwise from north, rad.
    Heading,
    /// Port up, rad.
    Roll,
    /// Bow up, rad.
    Pitch,
    /// Up, m.
    Heave,
    /// Of the antenna above the ellipsoid, m.
    Height,
    /// What another sensor measures.
    Reading(Quantity),
}

impl Measure {
    /// The shortest pause that is too long to interpolate across, s.
    pub(super) fn gap(self) -> f64 {
        match self {
            Self::Roll | Self::Pitch | Self::Heave => 1.0,
            Self::Heading => 3.0,
            Self::Reading(Quantity::Tide) => 3600.0,
            Self::Reading(Quantity::CableOut | Quantity::Layback | Quantity::SoundSpeed) => 600.0,
            _ => 10.0,
        }
    }

    /// The largest size that a value can have.
    pub(super) fn limit(self) -> f64 {
        match self {
            Self::Roll | Self::Pitch => 60f64.to_radians(),
            Self::Heading => 361f64.to_radians(),
            Self::Heave | Self::Reading(Quantity::Tide) => 30.0,
            Self::Reading(Quantity::Pressure | Quantity::MagneticField) => 2e8,
            _ => 20_000.0,
        }
    }
}

#[derive(Clone, Debug, Default)]
struct Stream {
    fixes: Vec<(Time, Position)>,
    /// When the last fix was last repeated.
    held_until: Time,
    values: Vec<(Measure, Vec<(Time, f64)>)>,
    fix_arrivals: Arrivals,
    motion_arrivals: Arrivals,
}

impl Stream {
    fn fix(&mut self, time: Time, position: Position) {
        // Subsystems log their pings out of turn, so one can bring a held fix after a newer one has come.
        let is_late = |latest: Time| (0.0..CLOCK_STEP).contains(&latest.since(time));
        match &mut self.fixes[..] {
            [.., (since, last)] if *last == position => {
                if is_late(*since) {
                    *since = time;
                }
            }
            [.., (_, before), (latest, _)] if *before == position && is_late(*latest) => return,
            _ => self.fixes.push((time, position)),
        }
        self.held_until = time;
    }

    /// Moves what has a time of its own onto the clock of the pings. It gives the usual and the largest
    /// correction of the fixes, s.
    fn settle_clock(&mut self) -> Option<(f64, f64)> {
        let of_fixes = std::mem::take(&mut self.fix_arrivals).retiming();
        let of_motion = std::mem::take(&mut self.motion_arrivals).retiming();
        for (measure, values) in &mut self.values {
            let retiming = match measure {
                Measure::Height => &of_fixes,
                Measure::Reading(_) => &None,
                _ => &of_motion,
            };
            if let Some(retiming) = retiming {
                values.iter_mut().for_each(|(time, _)| retiming.apply(time));
            }
        }
        let retiming = of_fixes?;
        self.fixes.iter_mut().for_each(|(time, _)| retiming.apply(time));
        retiming.apply(&mut self.held_until);
        Some((retiming.offset, retiming.largest))
    }

    #[inline(always)]
    fn value(&mut self, measure: Measure, time: Time, value: Option<f64>) {
        let Some(value) = value else { return };
        match self.values.iter_mut().find(|(held, _)| *held == measure) {
            Some((_, values)) if values.last().is_some_and(|(last, _)| *last == time) => {}
            Some((_, values)) => values.push((time, value)),
            None => self.values.push((measure, vec![(time, value)])),
        }
    }
}

/// Every stream of a file. A fix that only repeats the one before is dropped on the way in.
#[derive(Clone, Debug, Default)]
pub struct Streams {
    streams: Vec<(Origin, Stream)>,
    /// Some ping's position for the towfish may be the ship's.
    unverified: bool,
    header_fixes: HeaderFixes,
    clock_offset: f64,
    doubts: Vec<Doubt>,
}

impl Streams {
    fn stream(&mut self, origin: Origin) -> &mut Stream {
        // Names are constants, so they can nearly always be told by their addresses.
        let same = |held: &Origin| {
            (held.rank, held.anchor, held.device, held.port)
                == (origin.rank, origin.anchor, origin.device, origin.port)
                && (std::ptr::eq(held.name, origin.name) || held.name == origin.name)
        };
        let index = self.streams.iter().position(|(held, _)| same(held)).unwrap_or_else(|| {
            self.streams.push((origin, Stream::default()));
            self.streams.len() - 1
        });
        &mut self.streams[index].1
    }

    fn find(&self, origin: Origin) -> Option<&Stream> {
        self.streams.iter().find(|(held, _)| *held == origin).map(|(_, stream)| stream)
    }

    /// Takes what `item` says about position, motion or another sensor.
    pub fn add(&mut self, item: &Item) {
        match item {
            Item::Fix(fix) => {
                let stream = self.stream(fix.origin);
                stream.fix(fix.time, fix.position);
                stream.fix_arrivals.add(fix.time, fix.stamps);
                stream.value(Measure::Height, fix.time, fix.height);
            }
            Item::Attitude(attitude) => {
                let stream = self.stream(attitude.origin);
                stream.motion_arrivals.add(attitude.time, attitude.stamps);
                stream.value(Measure::Heading, attitude.time, attitude.heading);
                stream.value(Measure::Roll, attitude.time, attitude.roll);
                stream.value(Measure::Pitch, attitude.time, attitude.pitch);
                stream.value(Measure::Heave, attitude.time, attitude.heave);
            }
            Item::Reading(reading) => {
                let measure = Measure::Reading(reading.quantity);
                self.stream(reading.origin).value(measure, reading.time, Some(reading.value));
            }
            _ => item.ping().into_iter().for_each(|ping| self.add_pose(ping)),
        }
    }

    /// Takes the navigation that is stored with a ping.
    pub fn add_pose(&mut self, Ping { time, pose, .. }: &Ping) {
        let TowPositions { ship, towfish, layback, unverified, .. } = pose.tow;
        self.unverified |= unverified;
        if let Some(fix_time) = pose.fix_time {
            self.header_fixes.add(*time, fix_time);
        }
        for (origin, position) in [(tow::SHIP, ship), (tow::TOWFISH, towfish), (tow::LAYBACK, layback)] {
            if let Some(position) = position {
                self.stream(origin).fix(*time, position);
            }
        }
        let stream = self.stream(Origin::ping_headers(pose.anchor));
        if let Some(position) = pose.position.filter(|_| ship.or(towfish).or(layback).is_none()) {
            stream.fix(*time, position);
        }
        for (measure, value) in [
            (Measure::Heading, pose.heading),
            (Measure::Roll, pose.roll),
            (Measure::Pitch, pose.pitch),
            (Measure::Heave, pose.heave),
            (Measure::Reading(Quantity::SensorDepth), pose.depth),
            (Measure::Reading(Quantity::Altitude), pose.altitude),
            (Measure::Reading(Quantity::CableOut), pose.cable_out),
            (Measure::Reading(Quantity::Layback), pose.layback),
        ] {
            stream.value(measure, *time, value);
        }
    }

    /// Compares the streams once the whole file has been added, and decides what that can decide: the clock of
    /// the fixes, and whose position the pings hold.
    pub fn settle(&mut self) {
        let streams = self.streams.iter_mut();
        let clocks = streams.filter_map(|(origin, stream)| Some((*origin, stream.settle_clock()?)));
        let of_sensors = clocks.min_by_key(|(origin, _)| super::precedence(*origin)).map(|(_, clock)| clock);
        let of_headers = std::mem::take(&mut self.header_fixes).clock_error().map(|error| (error, error));
        if let Some((usual, largest)) = of_sensors.or(of_headers) {
            self.clock_offset = usual;
            self.doubts.extend((largest != 0.0).then_some(Doubt::Clock { seconds: largest }));
        }
        let unverified = std::mem::take(&mut self.unverified);
        let doubts = self.settle_tow(unverified);
        self.doubts.extend(doubts);
    }

    /// How far the clock of the pings is ahead of UTC by the evidence of the fixes, s; zero where latency
    /// explains the difference. Navigation from another source must be moved later by this much.
    pub fn clock_offset(&self) -> f64 {
        self.clock_offset
    }

    /// What [`Self::settle`] found.
    pub fn doubts(&self) -> &[Doubt] {
        &self.doubts
    }

    pub(super) fn drop_fixes(&mut self, origin: Origin) {
        self.stream(origin).fixes = Vec::new();
    }

    /// Puts the fixes of one stream in place of those of another.
    pub(super) fn move_fixes(&mut self, from: Origin, to: Origin) {
        let source = self.stream(from);
        let fixes = std::mem::take(&mut source.fixes);
        let held_until = source.held_until;
        let target = self.stream(to);
        target.fixes = fixes;
        target.held_until = held_until;
    }

    /// The streams that hold positions, in order of preference.
    pub fn position_origins(&self) -> Vec<Origin> {
        let mut origins = self.origins();
        origins.retain(|&origin| !self.fixes(origin).0.is_empty());
        origins.sort_by_key(|&origin| super::precedence(origin));
        origins
    }

    /// Adds the streams of another file, which must not be earlier than those already here.
    pub fn extend(&mut self, other: &Self) {
        for (origin, theirs) in &other.streams {
            let ours = self.stream(*origin);
            theirs.fixes.iter().for_each(|&(time, position)| ours.fix(time, position));
            ours.held_until = ours.held_until.max(theirs.held_until);
            for (measure, values) in &theirs.values {
                values.iter().for_each(|&(time, value)| ours.value(*measure, time, Some(value)));
            }
        }
    }

    /// The streams that hold anything.
    pub fn origins(&self) -> Vec<Origin> {
        let held =
            self.streams.iter().filter(|(_, stream)| !stream.fixes.is_empty() || !stream.values.is_empty());
        held.map(|(origin, _)| *origin).collect()
    }

    /// What is measured in any stream.
    pub fn measures(&self) -> Vec<Measure> {
        let mut all: Vec<_> =
            self.streams.iter().flat_map(|(_, stream)| &stream.values).map(|(m, _)| *m).collect();
        all.sort_unstable();
        all.dedup();
        all
    }

    /// The fixes of a stream in their order in the file, and when the last was last repeated.
    pub fn fixes(&self, origin: Origin) -> (&[(Time, Position)], Time) {
        self.find(origin).map_or((&[], Time(0)), |stream| (&stream.fixes, stream.held_until))
    }

    /// The values of a stream in their order in the file.
    pub fn values(&self, origin: Origin, measure: Measure) -> &[(Time, f64)] {
        let found =
            self.find(origin).and_then(|stream| stream.values.iter().find(|(held, _)| *held == measure));
        found.map_or(&[], |(_, values)| values)
    }

    /// Takes from `other` the positions and the series that are lacking here.
    pub fn complete_from(&mut self, other: &Self) {
        for (origin, theirs) in &other.streams {
            let ours = self.stream(*origin);
            if ours.fixes.is_empty() {
                ours.fixes = theirs.fixes.clone();
                ours.held_until = theirs.held_until;
            }
            for (measure, values) in &theirs.values {
                if ours.values.iter().all(|(held, _)| held != measure) {
                    ours.values.push((*measure, values.clone()));
                }
            }
        }
    }
}

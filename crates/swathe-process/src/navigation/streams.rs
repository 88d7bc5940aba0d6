//! The measurements of a file, gathered as they come.

use swathe_model::{Item, Origin, Ping, Position, Quantity, Time};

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
}

impl Stream {
    fn fix(&mut self, time: Time, position: Position) {
        if self.fixes.last().is_none_or(|(_, last)| *last != position) {
            self.fixes.push((time, position));
        }
        self.held_until = time;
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
pub struct Streams(Vec<(Origin, Stream)>);

impl Streams {
    fn stream(&mut self, origin: Origin) -> &mut Stream {
        // Names are constants, so they can nearly always be told by their addresses.
        let same = |held: &Origin| {
            (held.rank, held.anchor, held.device, held.port)
                == (origin.rank, origin.anchor, origin.device, origin.port)
                && (std::ptr::eq(held.name, origin.name) || held.name == origin.name)
        };
        let index = self.0.iter().position(|(held, _)| same(held)).unwrap_or_else(|| {
            self.0.push((origin, Stream::default()));
            self.0.len() - 1
        });
        &mut self.0[index].1
    }

    fn find(&self, origin: Origin) -> Option<&Stream> {
        self.0.iter().find(|(held, _)| *held == origin).map(|(_, stream)| stream)
    }

    /// Takes what `item` says about position, motion or another sensor.
    pub fn add(&mut self, item: &Item) {
        match item {
            Item::Fix(fix) => {
                let stream = self.stream(fix.origin);
                stream.fix(fix.time, fix.position);
                stream.value(Measure::Height, fix.time, fix.height);
            }
            Item::Attitude(attitude) => {
                let stream = self.stream(attitude.origin);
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

    fn add_pose(&mut self, Ping { time, pose, .. }: &Ping) {
        let stream = self.stream(Origin::ping_headers(pose.anchor));
        if let Some(position) = pose.position {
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

    /// Adds the streams of another file, which must not be earlier than those already here.
    pub fn extend(&mut self, other: &Self) {
        for (origin, theirs) in &other.0 {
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
        let held = self.0.iter().filter(|(_, stream)| !stream.fixes.is_empty() || !stream.values.is_empty());
        held.map(|(origin, _)| *origin).collect()
    }

    /// What is measured in any stream.
    pub fn measures(&self) -> Vec<Measure> {
        let mut all: Vec<_> = self.0.iter().flat_map(|(_, stream)| &stream.values).map(|(m, _)| *m).collect();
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
        for (origin, theirs) in &other.0 {
            let ours = self.stream(*origin);
            if ours.fixes.is_empty() {
                (ours.fixes, ours.held_until) = (theirs.fixes.clone(), theirs.held_until);
            }
            for (measure, values) in &theirs.values {
                if ours.values.iter().all(|(held, _)| held != measure) {
                    ours.values.push((*measure, values.clone()));
                }
            }
        }
    }
}

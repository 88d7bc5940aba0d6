//! What a ping learns from its neighbours: its altitude, its stripe, and whether its range or time is an outlier.

use std::collections::VecDeque;

use swathe_model::Trace;

use super::bottom::{Envelope, first_return};
use super::{AltitudeSource, Echo, Placement, Row, exp2, middle};
use crate::platform::Missing;

/// A row depends on this many side-scan pings before it and after it.
pub const REACH: usize = 8;
/// Stripes are judged in this many parts of the range, against this many pings on either side.
const SEGMENTS: usize = 8;
const STRIPE_REACH: usize = 3;
/// A ping is strengthened or weakened by at most this many factors of two.
const MOST_STRIPE: f32 = 4.0;
/// Altitudes that differ by less than this share are the same seabed.
const AGREEMENT: f32 = 0.1;
/// A pick that is further than this many times [`AGREEMENT`] from its neighbours counts for nothing.
const DISTRUST: f32 = 3.5;
/// A recorded altitude within this share of the first return is confirmed by it.
const CONFIRMED: f64 = 0.01;
/// A time that is this far outside those of its two neighbours is an outlier, s.
const OUT_OF_TURN: f64 = 1.1;

/// What is done to the pings of a band.
#[derive(Clone, Copy, Debug, Default)]
pub struct Conditioning {
    /// Look for the seabed in the samples.
    pub track: bool,
    /// The altitude where there is no other, m.
    pub default_altitude: f64,
    /// Even out pings that are stronger or weaker than their neighbours.
    pub destripe: bool,
    /// Port is starboard.
    pub swap_sides: bool,
    /// The true speed of sound, m/s.
    pub sound_speed: Option<f64>,
    /// The step of compressed samples, dB.
    pub decibels_per_count: Option<f64>,
}

/// A row, and what its neighbours need of it. None of that changes when the row is finished.
struct Neighbour {
    row: Row,
    first_return: Option<f32>,
    /// For each echo the mean logarithm of each part of its range; none if the range is beyond belief.
    segments: Vec<Option<[f32; SEGMENTS]>>,
}

/// The pings of one band of one sonar, on their way to being rows.
pub struct Window {
    conditioning: Conditioning,
    held: VecDeque<Neighbour>,
    /// How many of those have been given out.
    finished: usize,
    spare: Vec<Vec<f32>>,
}

impl Window {
    /// An empty one.
    pub fn new(conditioning: Conditioning) -> Self {
        Self { conditioning, held: VecDeque::new(), finished: 0, spare: Vec::new() }
    }

    /// Takes the samples of the `traces` of the ping at `index` in its file, which is at `ordinal` among the
    /// side-scan pings.
    pub fn push<'a>(
        &mut self,
        [index, ordinal]: [usize; 2],
        traces: impl Iterator<Item = &'a mut Trace>,
        recorded_altitude: Option<f64>,
        placement: Result<Placement, Missing>,
    ) {
        let (mut echoes, mut about) = (Vec::with_capacity(2), None);
        for trace in traces.filter(|trace| !trace.samples.is_empty()) {
            about.get_or_insert((trace.ping.id, trace.ping.time, trace.channel.band));
            echoes.push(Echo::take(trace, &self.conditioning, self.spare.pop().unwrap_or_default()));
        }
        let Some((id, time, band)) = about else { return };
        echoes.sort_by(|a, b| a.side.cmp(&b.side).then(a.forward.total_cmp(&b.forward)));
        let envelopes: Vec<_> = echoes.iter().map(Envelope::of).collect();
        let row = Row {
            index,
            id,
            time,
            band,
            echoes,
            altitude: 0.0,
            altitude_source: AltitudeSource::Assumed,
            recorded_altitude: recorded_altitude.filter(|altitude| *altitude > 0.0 && altitude.is_finite()),
            placement,
            interval: 0.0,
            bad_time: false,
            ordinal,
        };
        let found =
            self.conditioning.track.then(|| first_return(&row.echoes, &envelopes, recorded_range(&row)));
        let segments = row.echoes.iter().zip(&envelopes).map(|(echo, Envelope { levels, .. })| {
            let length = levels.len() / SEGMENTS;
            let mean = |part| levels[part * length..][..length].iter().sum::<f32>() / length as f32;
            (!echo.rejected && length > 0).then(|| std::array::from_fn(mean))
        });
        let (first_return, segments) =
            (found.flatten().filter(|&range| range < 1e6).map(|range| range as f32), segments.collect());
        self.held.push_back(Neighbour { row, first_return, segments });
    }

    /// The next row whose neighbours have all come, now that the pings before `ordinal` have.
    pub fn next(&mut self, ordinal: usize) -> Option<&Row> {
        let own =
            self.held.get(self.finished).map(|held| held.row.ordinal).filter(|own| own + REACH < ordinal)?;
        while let Some(old) = self.held.pop_front_if(|held| held.row.ordinal + REACH < own) {
            self.spare.extend(old.row.echoes.into_iter().map(|echo| echo.samples));
            self.finished -= 1;
        }
        let at = self.finished;
        let near: Vec<_> = self.held.iter().take_while(|held| held.row.ordinal <= own + REACH).collect();
        let (altitude, source) = altitude(&near, at, self.conditioning.default_altitude);
        let mut steps: Vec<_> =
            near.windows(2).map(|pair| pair[1].row.time.since(pair[0].row.time).abs() as f32).collect();
        let interval = middle(&mut steps).unwrap_or(0.0).into();
        let bad_time = is_out_of_turn(&near, at, interval);
        let verdicts: Vec<_> = (0..near[at].row.echoes.len())
            .map(|echo| {
                let stripe = self.conditioning.destripe.then(|| stripe(&near, at, echo, altitude)).flatten();
                (has_outlying_range(&near, &near[at].row.echoes[echo]), exp2(-stripe.unwrap_or(0.0)))
            })
            .collect();
        let row = &mut self.held[at].row;
        (row.altitude, row.altitude_source, row.interval, row.bad_time) =
            (altitude, source, interval, bad_time);
        if bad_time {
            row.placement = Err(Missing::Position);
        }
        for (echo, (outlying, destripe)) in row.echoes.iter_mut().zip(verdicts) {
            (echo.rejected, echo.destripe) = (echo.rejected || outlying, destripe);
        }
        self.finished += 1;
        Some(row)
    }
}

/// The slant range of the seabed by the recorded altitude, in a fan that pitches with the sonar.
fn recorded_range(row: &Row) -> Option<f64> {
    Some(
        (row.recorded_altitude? / row.placement.as_ref().map_or(1.0, |placement| placement.pitch.cos()))
            .min(1e6),
    )
}

/// The value at `at` among those of its neighbours: the mean of the nearest few, under a triangle.
/// There is none unless `quorum` of them agree with the one before.
fn consensus(
    near: &[&Neighbour],
    at: usize,
    quorum: usize,
    value: impl Fn(&Neighbour) -> Option<f32>,
) -> Option<f32> {
    let mut values: Vec<_> = near.iter().filter_map(|held| value(held)).collect();
    let agree = |a: f32, b: f32| (a - b).abs() <= AGREEMENT * b;
    let steady = values.windows(2).filter(|pair| agree(pair[0], pair[1])).count() + 1;
    let median = middle(&mut values).filter(|_| steady >= quorum)?;
    // The mean of the middle few, which unlike the median does not leap when the picks fall into two groups.
    values.sort_unstable_by(f32::total_cmp);
    let central = &values[values.len() * 3 / 8..values.len() - values.len() * 3 / 8];
    let within = |value: &f32| value.max(median * (1.0 - AGREEMENT)).min(median * (1.0 + AGREEMENT));
    let usual = central.iter().map(within).sum::<f32>() / central.len() as f32;
    let reach = at.min(near.len() - 1 - at).min(4);
    // The middle of three drops a lone stray. What is left counts for less the more it disagrees, so that a
    // lasting change becomes a ramp and the mean does not leap as values come and go.
    let off = |place: usize| near.get(place).and_then(|held| value(held)).map_or(0.0, |own| own - usual);
    let weighted = (at - reach..=at + reach).map(|place| {
        let (before, after) = (off(place.saturating_sub(1)), off((place + 1).min(near.len() - 1)));
        let off = off(place).max(before.min(after)).min(before.max(after));
        let trust = DISTRUST - off.abs() / (AGREEMENT * usual.abs() + f32::MIN_POSITIVE);
        let own = if trust > 0.0 { usual + off * trust.min(1.0) } else { usual };
        own * (reach + 1 - place.abs_diff(at)) as f32
    });
    Some(weighted.sum::<f32>() / (reach + 1).pow(2) as f32)
}

/// The first return where the pings around agree on one, and else the recorded altitude. A recorded altitude
/// that the first return confirms is kept, since it is the finer.
fn altitude(near: &[&Neighbour], at: usize, default: f64) -> (f64, AltitudeSource) {
    let own = &near[at].row;
    let usual = consensus(near, at, 0, |held| recorded_range(&held.row).map(|range| range as f32));
    let recorded = usual.map(f64::from).map(|usual| {
        recorded_range(own).filter(|own| (own - usual).abs() <= f64::from(AGREEMENT) * usual).unwrap_or(usual)
    });
    // With nothing else to go by, less agreement will do.
    let quorum = near.len().div_ceil(if recorded.is_some() { 2 } else { 4 });
    let first_return = |held: &Neighbour| held.first_return.filter(|range| range.abs() <= 1e6);
    match (consensus(near, at, quorum, first_return).map(f64::from), recorded) {
        (Some(tracked), Some(recorded)) if (recorded - tracked).abs() <= CONFIRMED * tracked => {
            (recorded, AltitudeSource::Recorded)
        }
        (Some(tracked), _) => (tracked, AltitudeSource::Tracked),
        (None, Some(recorded)) => (recorded, AltitudeSource::Recorded),
        (None, None) => (default, AltitudeSource::Assumed),
    }
}

/// How much stronger one echo is than those of the pings around, in factors of two. It is the median over the
/// parts of the range, so a target, which is in few of them, is left alone.
fn stripe(near: &[&Neighbour], at: usize, number: usize, altitude: f64) -> Option<f32> {
    let (echo, own) = (&near[at].row.echoes[number], near[at].segments[number]?);
    let beam = near[at].row.echoes[..number].iter().filter(|other| other.side == echo.side).count();
    let (mut others, mut count) = ([[0.0; 2 * STRIPE_REACH + 1]; SEGMENTS], 0);
    for held in &near[at.saturating_sub(STRIPE_REACH)..near.len().min(at + STRIPE_REACH + 1)] {
        let same = held.row.echoes.iter().zip(&held.segments).filter(|(e, _)| e.side == echo.side).nth(beam);
        if let Some((_, Some(segments))) = same.filter(|(other, _)| echo.is_like(other)) {
            others.iter_mut().zip(segments).for_each(|(others, level)| others[count] = *level);
            count += 1;
        }
    }
    let water = if echo.ground_range { 0.0 } else { (altitude - echo.first) / (echo.range() - echo.first) };
    let first = ((water * SEGMENTS as f64 + 0.5) as usize).min(SEGMENTS - 1);
    let mut excess = [0.0; SEGMENTS];
    for part in first..SEGMENTS {
        excess[part] = own[part] - middle(&mut others[part][..count])?;
    }
    middle(&mut excess[first..]).filter(|_| count >= 3).map(|stripe| stripe.clamp(-MOST_STRIPE, MOST_STRIPE))
}

/// Whether at most two pings have the range of `echo`, where most have another.
fn has_outlying_range(near: &[&Neighbour], echo: &Echo) -> bool {
    let sides = near.iter().filter_map(|held| held.row.echoes.iter().find(|other| other.side == echo.side));
    let alike = sides.clone().filter(|other| echo.is_like(other)).count();
    alike <= 2 && 2 * alike < sides.count()
}

/// Whether a time lies well outside those of its two neighbours, which follow each other.
fn is_out_of_turn(near: &[&Neighbour], at: usize, interval: f64) -> bool {
    let (own, slack) = (near[at].row.time, OUT_OF_TURN.max(2.0 * interval));
    let [before, after] = [at.wrapping_sub(1), at + 1].map(|at| near.get(at).map(|held| held.row.time));
    before.zip(after).is_some_and(|(before, after)| {
        let joined = (0.0..=2.0 * slack).contains(&after.since(before));
        joined && (before.since(own) > slack || own.since(after) > slack)
    })
}

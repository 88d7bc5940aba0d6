//! What a ping learns from its neighbours: its stripe, and whether its range or time is an outlier.

use std::collections::VecDeque;

use super::bottom::{Envelope, SEGMENTS};
use super::{Echo, Row, exp2, log2, middle};
use crate::platform::Missing;

/// A row depends on this many side-scan pings before it and after it.
pub const REACH: usize = 8;
/// Stripes are judged against this many pings on either side.
const STRIPE_REACH: usize = 3;
/// A ping is strengthened or weakened by at most this many factors of two.
const MOST_STRIPE: f32 = 4.0;
/// A time that is this far outside those of its two neighbours is an outlier, s.
const OUT_OF_TURN: f64 = 1.1;

/// What is done to the pings of a band.
#[derive(Clone, Copy, Debug, Default)]
pub struct Conditioning {
    /// Look for the seabed in the samples.
    pub track: bool,
    /// Do not look for it nearer than this, m.
    pub blanking: f64,
    /// The altitude where there is no other, m.
    pub default_altitude: f64,
    /// Even out pings that are stronger or weaker than their neighbours.
    pub destripe: bool,
    /// Undo sudden changes of gain.
    pub follow_gain: bool,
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
    /// For each echo the mean logarithm of each part of its range; none if it is rejected, or stripes are kept.
    segments: Vec<Option<[f32; SEGMENTS]>>,
}

/// The pings of one band of one sonar, on their way to being rows.
pub struct Window {
    destripe: bool,
    held: VecDeque<Neighbour>,
    /// How many of those have been given out.
    finished: usize,
    spare: Vec<Vec<f32>>,
}

impl Window {
    /// An empty one.
    pub fn new(conditioning: &Conditioning) -> Self {
        Self { destripe: conditioning.destripe, held: VecDeque::new(), finished: 0, spare: Vec::new() }
    }

    /// The buffers of rows that are done with, for [`Row::take`].
    pub fn spare(&mut self) -> &mut Vec<Vec<f32>> {
        &mut self.spare
    }

    /// Takes a row that has its altitude and placement, and is at `ordinal` among the side-scan pings.
    pub fn push(&mut self, mut row: Row, ordinal: usize) {
        row.ordinal = ordinal;
        let levels =
            |echo: &Echo| Some(Envelope::of(echo).segments()?.map(|level| level + log2(echo.destripe)));
        let segments =
            row.echoes.iter().map(|echo| (self.destripe && !echo.rejected).then(|| levels(echo))?);
        self.held.push_back(Neighbour { segments: segments.collect(), row });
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
        let mut steps: Vec<_> =
            near.windows(2).map(|pair| pair[1].row.time.since(pair[0].row.time).abs() as f32).collect();
        let interval = middle(&mut steps).unwrap_or(0.0).into();
        let bad_time = is_out_of_turn(&near, at, interval);
        let verdicts: Vec<_> = (0..near[at].row.echoes.len())
            .map(|echo| {
                let stripe = stripe(&near, at, echo);
                (has_outlying_range(&near, &near[at].row.echoes[echo]), exp2(-stripe.unwrap_or(0.0)))
            })
            .collect();
        let row = &mut self.held[at].row;
        row.interval = interval;
        row.bad_time = bad_time;
        if bad_time {
            row.placement = Err(Missing::Position);
        }
        for (echo, (outlying, destripe)) in row.echoes.iter_mut().zip(verdicts) {
            echo.rejected |= outlying;
            echo.destripe *= destripe;
        }
        self.finished += 1;
        Some(row)
    }
}

/// How much stronger one echo is than those of the pings around, in factors of two. It is the median over the
/// parts of the range, so a target, which is in few of them, is left alone.
fn stripe(near: &[&Neighbour], at: usize, number: usize) -> Option<f32> {
    let altitude = near[at].row.altitude;
    let echo = &near[at].row.echoes[number];
    let own = near[at].segments[number]?;
    let beam = near[at].row.echoes[..number].iter().filter(|other| other.side == echo.side).count();
    let mut others = [[0.0; SEGMENTS]; 2 * STRIPE_REACH + 1];
    let mut count = 0;
    for held in &near[at.saturating_sub(STRIPE_REACH)..near.len().min(at + STRIPE_REACH + 1)] {
        let same = held.row.echoes.iter().zip(&held.segments).filter(|(e, _)| e.side == echo.side).nth(beam);
        if let Some((_, Some(segments))) = same.filter(|(other, _)| echo.is_like(other)) {
            others[count] = *segments;
            count += 1;
        }
    }
    let water = if echo.ground_range { 0.0 } else { (altitude - echo.first) / (echo.range() - echo.first) };
    let first = ((water * SEGMENTS as f64 + 0.5) as usize).min(SEGMENTS - 1);
    let usual = (count >= 3).then(|| medians(&mut others[..count]))?;
    let mut excess: [_; SEGMENTS] = std::array::from_fn(|part| own[part] - usual[part]);
    middle(&mut excess[first..]).map(|stripe| stripe.clamp(-MOST_STRIPE, MOST_STRIPE))
}

/// The median of each part of the range over a few pings. The parts are sorted side by side, with no branch.
fn medians(pings: &mut [[f32; SEGMENTS]]) -> [f32; SEGMENTS] {
    for last in 1..pings.len() {
        for at in (0..last).rev() {
            let [a, b] = [pings[at], pings[at + 1]];
            pings[at] = std::array::from_fn(|part| a[part].min(b[part]));
            pings[at + 1] = std::array::from_fn(|part| a[part].max(b[part]));
        }
    }
    std::array::from_fn(|part| (pings[pings.len() / 2][part] + pings[(pings.len() - 1) / 2][part]) / 2.0)
}

/// Whether at most two pings have the range of `echo`, where most have another.
fn has_outlying_range(near: &[&Neighbour], echo: &Echo) -> bool {
    let sides = near.iter().filter_map(|held| held.row.echoes.iter().find(|other| other.side == echo.side));
    let alike = sides.clone().filter(|other| echo.is_like(other)).count();
    alike <= 2 && 2 * alike < sides.count()
}

/// Whether a time lies well outside those of its two neighbours, which follow each other.
fn is_out_of_turn(near: &[&Neighbour], at: usize, interval: f64) -> bool {
    let own = near[at].row.time;
    let slack = OUT_OF_TURN.max(2.0 * interval);
    let [before, after] = [at.wrapping_sub(1), at + 1].map(|at| near.get(at).map(|held| held.row.time));
    before.zip(after).is_some_and(|(before, after)| {
        let joined = (0.0..=2.0 * slack).contains(&after.since(before));
        joined && (before.since(own) > slack || own.since(after) > slack)
    })
}

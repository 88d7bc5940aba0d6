//! Fits the curves of angle and range and the levels of lines to samples of a survey.
//!
//! A plain mean at each range takes a patch of gravel along the track for gain, and draws a band. So the fit has
//! three stages. Clipped means give the sharp pattern near the nadir. The slope of the curves is then taken from
//! neighbouring strips of one ping, which nearly always lie on one kind of seabed. Last, each level is compared with
//! the usual level of its own kind of seabed, where the kinds are the peaks in the histogram of all.

use std::ops::Range;

use rayon::prelude::*;

use super::gain::{ANGLES, Level, NADIR_ANGLES, RANGES, angle_axis, nadir_share, range_axis};
use super::levels::{Overlaps, TiePoint};
use super::sample::PER_DB;
use super::{Curves, GainSample, Levels, middle};
use crate::statistics::median;

/// The rounds of each stage.
const CLIPPED_ROUNDS: usize = 5;
const SLOPE_ROUNDS: usize = 4;
const KIND_ROUNDS: usize = 8;
/// The most that one level counts for in a clipped mean, dB.
const CLIP: f32 = 3.0;
/// A level that is further than this from the seabed beside it is a wreck or its shadow, dB.
const OBSTACLE: f32 = 12.0;
/// Slopes are taken between levels this many apart.
const LAG: usize = 3;
/// Two levels that differ by much more than this lie on different kinds of seabed, dB.
const SAME_SEABED: f32 = 1.5;
/// A level much further than this from that of its kind is a target or a shadow, dB.
const SAME_KIND: f32 = 1.3;
/// The histogram has this many bins of this width in dB, and is smoothed over about this many dB.
const BINS: usize = 128;
const BIN: f32 = 0.25;
const HISTOGRAM_SMOOTHING: f32 = 0.7;
/// The shares of the ground range at which the seabed is seen well, and lines are compared.
const WELL_SEEN: Range<f32> = 0.15..0.85;
/// One level in this many there is a tie point.
const TIE_SPACING: usize = 3;
/// Levels within this share of the range from the nadir are on the same seabed as those of the other side.
const BESIDE_NADIR: f32 = 0.06;
/// How firmly a line keeps its level against its overlaps: at first its mean, and then that of its kinds of seabed.
/// Overlaps alone would add up the slope of the seabed from line to line.
const FIRST_INERTIA: f32 = 0.025;
const LAST_INERTIA: f32 = 1.0;
/// The nadir is compared with the seabed beside it out to this step of angle, which is 1.5 times the altitude.
const BESIDE_NADIR_ANGLES: usize = 3 * ANGLES / 5;
/// The most that a line is tilted at the ends of its swath, dB.
const MOST_TILT: f32 = 1.0;

/// One thread takes this many echoes at a time. It is fixed, so that sums are the same on any number of threads.
const BATCH: usize = 256;

/// The terms whose sum is a level.
#[derive(Clone, Copy, PartialEq)]
enum Term {
    /// One for each line and range setting.
    Line,
    Angle,
    Range,
}

/// One level of the sample, less all that has been fitted.
struct Residual {
    /// Its step in each [`Term`].
    steps: [u32; 3],
    /// Its share of the ground range.
    share: f32,
    level: f32,
}

impl Residual {
    fn step(&self, term: Term) -> usize {
        self.steps[term as usize] as usize
    }

    /// Its step in the curve of angle of its own side.
    fn angle(&self) -> usize {
        self.step(Term::Angle) % ANGLES
    }

    /// How much it counts in a term. Near the nadir the slant range hardly changes, and the level is the angle's doing.
    #[inline]
    fn weight(&self, term: Term) -> f32 {
        let from_nadir = (self.angle() + 1) as f32 / (ANGLES / 2) as f32;
        if term == Term::Range { from_nadir.min(1.0).powi(4) } else { 1.0 }
    }

    /// The share of its line's tilt that it has.
    #[inline]
    fn leverage(&self) -> f32 {
        let is_port = (self.step(Term::Angle) / ANGLES).is_multiple_of(2);
        self.share * if is_port { -self.share } else { self.share }
    }
}

/// A weight that is 1 for no `difference`, and falls like a normal curve of the given `spread` to nothing.
#[inline]
fn likeness(difference: f32, spread: f32) -> f32 {
    let falling = (1.0 - difference * difference / (8.0 * spread * spread)).max(0.0);
    falling * falling * falling * falling
}

/// Weighted sums at each step of a term.
struct Sums {
    values: Vec<f32>,
    weights: Vec<f32>,
}

impl Sums {
    fn new(steps: usize) -> Self {
        Self { values: vec![0.0; steps], weights: vec![0.0; steps] }
    }

    #[inline]
    fn add(&mut self, step: usize, value: f32, weight: f32) {
        self.values[step] += value * weight;
        self.weights[step] += weight;
    }

    fn plus(mut self, other: &Self) -> Self {
        self.values.iter_mut().zip(&other.values).for_each(|(sum, more)| *sum += more);
        self.weights.iter_mut().zip(&other.weights).for_each(|(sum, more)| *sum += more);
        self
    }

    /// The mean at each step, under a triangle that stays within its curve.
    fn means(&self, term: Term) -> Vec<f32> {
        let length = term.length();
        let mean = |at: usize| {
            let reach = match term {
                Term::Line => 0,
                // The beam's pattern is sharp near the nadir. Whatever is sharp elsewhere is the seabed.
                Term::Angle => 1 + (at % length / 10).min(3),
                Term::Range => 5,
            };
            let start = at - at % length;
            let near = at.saturating_sub(reach).max(start)..(at + reach + 1).min(start + length);
            let sum =
                |of: &[f32]| near.clone().map(|i| of[i] * (reach + 1 - i.abs_diff(at)) as f32).sum::<f32>();
            let weight = sum(&self.weights);
            if weight > 0.0 { sum(&self.values) / weight } else { 0.0 }
        };
        (0..self.values.len()).map(mean).collect()
    }
}

impl Term {
    /// The steps in one of its curves.
    fn length(self) -> usize {
        match self {
            Self::Line => 1,
            Self::Angle => ANGLES,
            Self::Range => RANGES,
        }
    }
}

struct Fit {
    residuals: Vec<Residual>,
    /// The residuals of each echo. The two sides of a ping follow each other.
    echoes: Vec<Range<usize>>,
    /// The value of each [`Term`] at each of its steps, dB.
    terms: [Vec<f32>; 3],
    /// The tilt of each line and range setting, dB.
    tilts: Vec<f32>,
    /// What the nadir has besides, at each step of [`Term::Range`] that the altitude has, dB.
    nadir: Vec<f32>,
    overlaps: Overlaps,
}

impl Fit {
    /// `settings` lists each line's range settings, in order.
    fn new(samples: &[(usize, &GainSample)], settings: &[(usize, u8)], sonars: usize) -> Self {
        let mut residuals = Vec::new();
        let mut echoes = Vec::new();
        let mut tie_points = Vec::new();
        for (number, (sonar, sample)) in samples.iter().enumerate() {
            for echo in &sample.echoes {
                let line = settings.partition_point(|setting| *setting < (number, echo.setting));
                let curve = 2 * sonar + usize::from(echo.side % 2);
                let height = echo.altitude as f32 / 1e3;
                let start = residuals.len();
                for (share, level) in echo.levels() {
                    let ground = share * echo.reach as f32 / 1e3;
                    let angle = curve * ANGLES + angle_axis(ground, height) as usize;
                    let range =
                        curve * RANGES + range_axis((ground * ground + height * height).sqrt()) as usize;
                    let at = residuals.len();
                    if let Some([near, far]) =
                        echo.ends.filter(|_| WELL_SEEN.contains(&share) && at % TIE_SPACING == 0)
                    {
                        let along = |i: usize| {
                            f64::from(near[i]) + f64::from(share) * f64::from(far[i].wrapping_sub(near[i]))
                        };
                        tie_points.push(TiePoint { line, at: [0, 1].map(|i| along(i) as i32), level: at });
                    }
                    residuals.push(Residual {
                        steps: [line, angle, range].map(|step| step as u32),
                        share,
                        level,
                    });
                }
                echoes.push(start..residuals.len());
            }
        }
        let reaches =
            samples.iter().flat_map(|(_, sample)| &sample.echoes).map(|echo| f64::from(echo.reach) / 1e3);
        let overlaps = Overlaps::new(tie_points, median(reaches).unwrap_or(0.0).max(1.0));
        let terms = [settings.len(), 2 * sonars * ANGLES, 2 * sonars * RANGES].map(|steps| vec![0.0; steps]);
        Self {
            residuals,
            echoes,
            terms,
            nadir: vec![0.0; 2 * sonars * RANGES],
            tilts: vec![0.0; settings.len()],
            overlaps,
        }
    }

    /// Moves `changes` from the residuals into a term.
    fn shift(&mut self, term: Term, changes: &[f32]) {
        self.terms[term as usize].iter_mut().zip(changes).for_each(|(value, change)| *value += change);
        self.residuals.iter_mut().for_each(|residual| residual.level -= changes[residual.step(term)]);
    }

    /// The sums over `steps` steps that `add` makes of the residuals of each echo.
    fn sums(&self, steps: usize, add: impl Fn(&mut Sums, &[Residual]) + Sync) -> Sums {
        let of_batch = |echoes: &[Range<usize>]| {
            let mut sums = Sums::new(steps);
            echoes.iter().for_each(|echo| add(&mut sums, &self.residuals[echo.clone()]));
            sums
        };
        let batches: Vec<_> = self.echoes.par_chunks(BATCH).map(of_batch).collect();
        batches.iter().fold(Sums::new(steps), Sums::plus)
    }

    /// The mean at each step of a term of the value and the weight that `vote` gives for each residual.
    fn means(&self, term: Term, vote: impl Fn(&Residual) -> (f32, f32) + Sync) -> Vec<f32> {
        let sums = self.sums(self.terms[term as usize].len(), |sums, echo| {
            for residual in echo {
                let (value, weight) = vote(residual);
                sums.add(residual.step(term), value, weight * residual.weight(term));
            }
        });
        sums.means(term)
    }

    fn fit_clipped_means(&mut self, clip: f32) {
        for term in [Term::Line, Term::Angle, Term::Range] {
            // Huber's weights reach the clipped mean in a few rounds, even from a start that a shadow has pulled away.
            let changes =
                self.means(term, |residual| (residual.level, (clip / residual.level.abs()).min(1.0)));
            self.shift(term, &changes);
        }
    }

    /// Takes out the slope that is left within pings along one curve.
    fn fit_slopes(&mut self, term: Term) {
        let sums = self.sums(self.terms[term as usize].len(), |sums, echo| {
            for run in echo.windows(LAG + 1) {
                let steps = run[0].step(term)..run[LAG].step(term);
                let rise = run[LAG].level - run[0].level;
                let slope = rise / steps.len().max(1) as f32;
                let weight = likeness(rise, SAME_SEABED) * run[0].weight(term);
                steps.for_each(|step| sums.add(step, slope, weight));
            }
        });
        let mut changes = sums.means(term);
        for curve in changes.chunks_mut(term.length()) {
            let mut total = 0.0;
            for change in curve {
                total += std::mem::replace(change, total);
            }
        }
        self.shift(term, &changes);
    }

    /// Makes the two sides of each sonar meet at the nadir.
    fn join_sides(&mut self) {
        let beside = |echo: &Range<usize>| {
            let near =
                self.residuals[echo.clone()].iter().take_while(|residual| residual.share < BESIDE_NADIR);
            let curve = near.clone().next()?.step(Term::Angle) / ANGLES;
            Some((curve, middle(&mut near.map(|residual| residual.level).collect::<Vec<_>>())?))
        };
        let sides: Vec<_> = self.echoes.iter().map(beside).collect();
        let mut steps = vec![Vec::new(); self.terms[Term::Angle as usize].len() / ANGLES];
        for pair in sides.windows(2) {
            if let [Some((port, left)), Some((starboard, right))] = *pair
                && port % 2 == 0
                && starboard == port + 1
            {
                steps[starboard].push(right - left);
            }
        }
        let changes = steps.iter_mut().flat_map(|steps| [middle(steps).unwrap_or(0.0); ANGLES]);
        self.shift(Term::Angle, &changes.collect::<Vec<_>>());
    }

    /// Brings the median of each line to nothing.
    fn centre_lines(&mut self) {
        let mut levels = vec![Vec::new(); self.terms[Term::Line as usize].len()];
        for residual in self.residuals.iter().step_by(TIE_SPACING) {
            levels[residual.step(Term::Line)].push(residual.level);
        }
        let medians: Vec<_> = levels.iter_mut().map(|levels| middle(levels).unwrap_or(0.0)).collect();
        self.shift(Term::Line, &medians);
    }

    fn match_lines(&mut self, expected: &[f32], inertia: f32) {
        let changes = self.overlaps.reconcile(|at| self.residuals[at].level, expected, inertia);
        self.shift(Term::Line, &changes);
    }

    /// For each bin of the histogram of residuals, the level of the peak to which it climbs.
    fn kinds(&self) -> [f32; BINS] {
        let mut counts = [0.0; BINS];
        for residual in self.residuals.iter().filter(|residual| WELL_SEEN.contains(&residual.share)) {
            counts[bin_of(residual.level)] += 1.0;
        }
        let level = |bin: usize| (bin as f32 + 0.5 - (BINS / 2) as f32) * BIN;
        let climb = |from: f32| {
            let reach = (3.0 * HISTOGRAM_SMOOTHING / BIN) as usize + 1;
            let near = bin_of(from).saturating_sub(reach)..BINS.min(bin_of(from) + reach + 1);
            let weights =
                near.map(|bin| (level(bin), counts[bin] * likeness(level(bin) - from, HISTOGRAM_SMOOTHING)));
            let total = weights.clone().map(|(_, weight)| weight).sum::<f32>();
            if total > 0.0 {
                weights.map(|(level, weight)| level * weight).sum::<f32>() / total
            } else {
                from
            }
        };
        std::array::from_fn(|bin| (0..BINS / 2).fold(level(bin), |from, _| climb(from)))
    }

    /// Brings each level to that of its kind of seabed.
    fn fit_kinds(&mut self, with_tilts: bool) {
        let kinds = self.kinds();
        let vote = |residual: &Residual| {
            let off = residual.level - kinds[bin_of(residual.level)];
            (off, likeness(off, SAME_KIND))
        };
        let expected = self.means(Term::Line, |residual| {
            if WELL_SEEN.contains(&residual.share) { vote(residual) } else { (0.0, 0.0) }
        });
        self.match_lines(&expected, LAST_INERTIA);
        for term in [Term::Angle, Term::Range] {
            let changes = self.means(term, vote);
            self.shift(term, &changes);
        }
        if with_tilts {
            let mut changes = self.means(Term::Line, |residual| {
                let (off, weight) = vote(residual);
                (off / residual.leverage(), weight * residual.leverage().powi(2))
            });
            for (tilt, change) in self.tilts.iter_mut().zip(&mut changes) {
                *change = (*tilt + *change).clamp(-MOST_TILT, MOST_TILT) - *tilt;
                *tilt += *change;
            }
            for residual in &mut self.residuals {
                residual.level -= changes[residual.step(Term::Line)] * residual.leverage();
            }
        }
    }

    /// The sums over `steps` steps that `vote` makes of each level of the nadir, how far it is above the seabed beside
    /// it, and the step of its altitude.
    fn nadir_sums(&self, steps: usize, vote: impl Fn(&mut Sums, &Residual, f32, usize) + Sync) -> Sums {
        self.sums(steps, |sums, echo| {
            let (nadir, rest) =
                echo.split_at(echo.partition_point(|residual| residual.angle() < NADIR_ANGLES));
            let beside = rest.iter().take_while(|residual| residual.angle() < BESIDE_NADIR_ANGLES);
            let Some(beside) = middle(&mut beside.map(|residual| residual.level).collect::<Vec<_>>()) else {
                return;
            };
            for residual in nadir.iter().filter(|residual| (residual.level - beside).abs() < OBSTACLE) {
                vote(
                    sums,
                    residual,
                    (residual.level - beside).clamp(-CLIP, CLIP),
                    nadir[0].step(Term::Range),
                );
            }
        })
    }

    /// Brings the nadir to the level of the seabed beside it, at each angle and then at each altitude. Its levels
    /// scatter too much to have a kind.
    fn fit_nadir(&mut self) {
        let sums = self.nadir_sums(self.terms[Term::Angle as usize].len(), |sums, residual, excess, _| {
            sums.add(residual.step(Term::Angle), excess, 1.0)
        });
        self.shift(Term::Angle, &sums.means(Term::Angle));

        let sums = self.nadir_sums(self.nadir.len(), |sums, residual, excess, altitude| {
            let share = nadir_share(residual.angle() as f32 + 0.5);
            sums.add(altitude, excess / share, share * share);
        });
        let changes = sums.means(Term::Range);
        self.nadir.iter_mut().zip(&changes).for_each(|(value, change)| *value += change);
        for echo in self.echoes.iter().filter(|echo| !echo.is_empty()) {
            let change = changes[self.residuals[echo.start].step(Term::Range)];
            for residual in &mut self.residuals[echo.clone()] {
                residual.level -= change * nadir_share(residual.angle() as f32 + 0.5);
            }
        }
    }

    /// The level of the kind of seabed that the median residual is nearest to.
    fn usual_level(&self) -> f32 {
        let median =
            median(self.residuals.iter().map(|residual| residual.level.into())).unwrap_or(0.0) as f32;
        let mut sums = Sums::new(1);
        for residual in &self.residuals {
            sums.add(0, residual.level - median, likeness(residual.level - median, SAME_KIND));
        }
        median + sums.means(Term::Line)[0]
    }

    /// The curves of both sides of one sonar. A step that was not sampled takes the nearest that was.
    fn curves(&self, term: Term, sonar: usize) -> [Vec<i16>; 2] {
        let values = &self.terms[term as usize];
        let mut known = vec![false; values.len()];
        self.residuals.iter().for_each(|residual| known[residual.step(term)] = true);
        [2 * sonar, 2 * sonar + 1].map(|curve| {
            let steps = curve * term.length()..(curve + 1) * term.length();
            let nearest = |at: usize| steps.clone().filter(|&i| known[i]).min_by_key(|i| i.abs_diff(at));
            steps.clone().map(|at| nearest(at).map_or(0, |i| whole(values[i]))).collect()
        })
    }
}

#[inline]
fn bin_of(level: f32) -> usize {
    ((level / BIN + (BINS / 2) as f32) as usize).min(BINS - 1)
}

fn whole(decibels: f32) -> i16 {
    (decibels * PER_DB).round() as i16
}

impl Curves {
    /// From samples of lines, each with the number of its sonar: the curves of each sonar, and the levels of each
    /// line. Unless `level_lines`, the lines of one sonar all have the same.
    pub fn fit(samples: &[(usize, &GainSample)], level_lines: bool) -> (Vec<Self>, Vec<Levels>) {
        let sonars = samples.iter().map(|(sonar, _)| sonar + 1).max().unwrap_or(0);
        let lines = samples.iter().enumerate();
        let mut settings: Vec<_> = lines
            .flat_map(|(line, (_, sample))| sample.echoes.iter().map(move |echo| (line, echo.setting)))
            .collect();
        settings.sort_unstable();
        settings.dedup();

        let mut fit = Fit::new(samples, &settings, sonars);
        for round in 0..CLIPPED_ROUNDS {
            // Clipping needs a start that is near.
            fit.fit_clipped_means(if round < 2 { f32::MAX } else { CLIP });
        }
        for _ in 0..SLOPE_ROUNDS {
            fit.fit_slopes(Term::Angle);
            fit.fit_slopes(Term::Range);
        }
        fit.join_sides();
        fit.centre_lines();
        fit.match_lines(&vec![0.0; settings.len()], FIRST_INERTIA);
        // The curves have the first rounds to themselves, so that they take what all lines share.
        (0..KIND_ROUNDS).for_each(|round| fit.fit_kinds(level_lines && round >= KIND_ROUNDS / 2));
        (0..CLIPPED_ROUNDS).for_each(|_| fit.fit_nadir());

        let usual = fit.usual_level();
        let offsets = &fit.terms[Term::Line as usize];
        let common = |sonar: usize| {
            let own = settings.iter().zip(offsets).filter(|((line, _), _)| samples[*line].0 == sonar);
            median(own.map(|(_, offset)| f64::from(*offset))).unwrap_or(0.0) as f32
        };
        let common: Vec<_> = (0..sonars).map(common).collect();
        let mut levels = vec![Levels::default(); samples.len()];
        for ((&(line, setting), &own), &tilt) in settings.iter().zip(offsets).zip(&fit.tilts) {
            let offset = if level_lines { own } else { common[samples[line].0] };
            levels[line].0.push(Level { setting, offset: whole(offset + usual), tilt: whole(tilt) });
        }
        let curves = (0..sonars).map(|sonar| Self {
            angle: fit.curves(Term::Angle, sonar),
            range: fit.curves(Term::Range, sonar),
            nadir: [0, 1].map(|side| {
                fit.nadir[(2 * sonar + side) * RANGES..][..RANGES].iter().copied().map(whole).collect()
            }),
        });
        (curves.collect(), levels)
    }
}

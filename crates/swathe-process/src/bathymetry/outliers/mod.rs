//! Cleaning within a line: flags what the pings around contradict, and keeps what they confirm.
//!
//! Each swath is cut into runs at its jumps in depth. Only the soundings of short runs, and those at the ends of
//! long ones, are looked at further, so a smooth seabed costs one comparison a sounding. A verdict rests on no
//! more than [`PINGS`] pings to each side, whatever became of their own soundings.

mod across_lines;
mod along_track;
mod evidence;
mod profile;
mod schools;

use std::cell::OnceCell;
use std::ops::Range;

pub use across_lines::flag_across_lines;
use evidence::{Scene, Suspect, Verdict};
use profile::Profile;

use super::{Flags, GeoreferencedSwath, Review, Sounding};

/// Pings on each side that can confirm or contradict a sounding.
const PINGS: usize = 2;
/// The fewest soundings in a swath that is cleaned across the track.
const FEWEST_SOUNDINGS: usize = 5;
/// Every sounding of a run up to this long is judged.
const SHORT_RUN: usize = 24;
/// The most soundings that are flagged from one end of a longer run. What goes on further is a feature that lies
/// across the track, or an error of the whole ping.
const LONGEST_TAIL: usize = 48;

/// The least difference in depth that counts.
#[derive(Clone, Copy)]
struct Tolerance {
    /// The square of the uncertainty that neighbouring pings share, which cannot set one apart from another.
    shared: f32,
}

impl Tolerance {
    /// Times the uncertainty at 95%. That is 2.8 standard deviations of the difference of two soundings.
    const UNCERTAINTIES: f32 = 2.0;
    /// The least, as a share of the range. Uncertainties leave out the roughness of the seabed within a footprint.
    const SHARE_OF_RANGE: f32 = 0.004;

    /// Its square for a sounding, m².
    #[inline]
    fn squared(self, sounding: &Sounding) -> f32 {
        let uncertain = Self::UNCERTAINTIES.powi(2) * (sounding.vertical_uncertainty.powi(2) - self.shared);
        let rough = Self::SHARE_OF_RANGE.powi(2) * (sounding.across.powi(2) + sounding.below.powi(2));
        if uncertain > rough { uncertain } else { rough }
    }

    /// Whether no two neighbours in `soundings` differ by more than it.
    fn holds_along(self, soundings: &[Sounding]) -> bool {
        let mut clear = soundings.iter().filter(|sounding| sounding.flags.is_clear());
        let Some(mut last) = clear.next().map(|first| first.depth) else { return true };
        clear.all(|sounding| {
            let step = (sounding.depth - std::mem::replace(&mut last, sounding.depth)) as f32;
            step * step <= self.squared(sounding)
        })
    }
}

/// Consecutive swaths of one head. The profile of each is made when it is first needed.
struct Swaths<'a> {
    swaths: &'a [&'a mut GeoreferencedSwath],
    profiles: Vec<OnceCell<Profile>>,
    tolerance: Tolerance,
}

impl Swaths<'_> {
    fn profile(&self, ping: usize) -> &Profile {
        self.profiles[ping].get_or_init(|| Profile::new(&self.swaths[ping].soundings, self.tolerance))
    }

    /// How far the port and the starboard edge of a swath are below both of those before and after, or above both,
    /// where that is more than the tolerance. An edge can curl away with no jump.
    fn curls(&self, ping: usize) -> [Option<f32>; 2] {
        let edges = |ping: usize| {
            let mut clear =
                self.swaths.get(ping)?.soundings.iter().filter(|sounding| sounding.flags.is_clear());
            let first = clear.next()?;
            let last = clear.next_back()?;
            Some(if first.across < last.across { [first, last] } else { [last, first] })
        };
        let around = [ping.wrapping_sub(1), ping, ping + 1].map(edges);
        let [Some(before), Some(own), Some(after)] = around else { return [None; 2] };
        [0, 1].map(|side| {
            let [early, late] = [before, after].map(|other| (own[side].depth - other[side].depth) as f32);
            let least = if early.abs() < late.abs() { early } else { late };
            (early * late > 0.0 && least * least > self.tolerance.squared(own[side])).then_some(least)
        })
    }
}

/// The judging of one ping. Soundings are known by their places in its profile.
struct Trial<'a> {
    scene: Scene<'a>,
    /// Those that the pings around contradict, each with how.
    contradicted: Vec<(usize, Verdict)>,
    outliers: Vec<usize>,
}

impl Trial<'_> {
    /// Judges every sounding of a run.
    fn short_run(&mut self, run: &Range<usize>) {
        let profile = self.scene.profile;
        let jumps = [run.start, run.end].into_iter().filter_map(|end| profile.jump_into(end));
        let jump = jumps.map(f32::abs).fold(0.0, f32::max);
        for place in run.clone() {
            let suspect = Suspect::new(&self.scene, place, jump);
            match suspect.verdict(run.len()) {
                verdict @ (Verdict::Shoal | Verdict::Hollow) => self.contradicted.push((place, verdict)),
                Verdict::Unseen if profile.is_spike(run) => self.outliers.push(place),
                _ if schools::holds(&suspect) => self.outliers.push(place),
                _ => {}
            }
        }
    }

    /// Judges one end of a long run, as far as it is contradicted. `inwards` starts there, behind a `jump` in depth.
    fn tail(&mut self, inwards: impl ExactSizeIterator<Item = usize>, jump: f32) {
        let first = self.contradicted.len();
        let run = inwards.len();
        let expected = if jump < 0.0 { Verdict::Shoal } else { Verdict::Hollow };
        let longest = LONGEST_TAIL.min(self.scene.profile.points.len() / 2);
        let verdicts =
            inwards.map(|place| (place, Suspect::new(&self.scene, place, jump.abs()).verdict(run)));
        self.contradicted.extend(verdicts.take(longest + 1).take_while(|&(_, verdict)| verdict == expected));
        if self.contradicted.len() - first > longest {
            self.contradicted.truncate(first);
        }
    }

    /// The outliers of the ping, whose edges have these curls.
    fn outliers(mut self, [port, starboard]: [Option<f32>; 2]) -> Vec<usize> {
        let profile = self.scene.profile;
        for run in &profile.runs {
            if run.len() <= SHORT_RUN {
                // A swath of few beams and no jump has nothing to set a part of it apart.
                if profile.runs.len() > 1 {
                    self.short_run(run);
                }
                continue;
            }
            if let Some(jump) = if run.start == 0 { port } else { profile.jump_into(run.start) } {
                self.tail(run.clone(), jump);
            }
            let at_edge = run.end == profile.points.len();
            if let Some(jump) = if at_edge { starboard } else { profile.jump_into(run.end).map(|jump| -jump) }
            {
                self.tail(run.clone().rev(), jump);
            }
        }
        self.contradicted.sort_unstable_by_key(|&(place, _)| place);
        for cluster in self.contradicted.chunk_by(|last, next| next.0 <= last.0 + 1 && next.1 == last.1) {
            let (first, verdict) = cluster[0];
            let places = first..cluster[cluster.len() - 1].0 + 1;
            let is_spared = self.scene.leaves_room_for(&places, verdict == Verdict::Shoal);
            let is_fish = |place| schools::holds(&Suspect::new(&self.scene, place, 0.0));
            self.outliers.extend(places.filter(|&place| !is_spared || is_fish(place)));
        }
        self.outliers
    }
}

/// Sets [`Flags::OUTLIER`] in consecutive swaths of one head, whose soundings have their uncertainties.
/// `shared_uncertainty` is the part of the vertical one that is the same from ping to ping, m.
pub fn flag_outliers(swaths: &mut [&mut GeoreferencedSwath], shared_uncertainty: f32) {
    let tolerance = Tolerance { shared: shared_uncertainty.powi(2) };
    let mut outliers = along_track::spikes_of_one_beam(swaths, tolerance);
    let line = Swaths { swaths, profiles: swaths.iter().map(|_| OnceCell::new()).collect(), tolerance };
    for (ping, swath) in line.swaths.iter().enumerate() {
        let curls = line.curls(ping);
        if swath.soundings.len() < FEWEST_SOUNDINGS
            || curls == [None; 2] && tolerance.holds_along(&swath.soundings)
        {
            continue;
        }
        let profile = line.profile(ping);
        if profile.runs.len() > 1 || curls != [None; 2] {
            let trial =
                Trial { scene: Scene::new(&line, ping), contradicted: Vec::new(), outliers: Vec::new() };
            outliers.extend(
                trial
                    .outliers(curls)
                    .into_iter()
                    .map(|place| (ping, profile.points[place].sounding as usize)),
            );
        }
    }
    for ping in along_track::wild_pings(swaths) {
        outliers.extend((0..swaths[ping].soundings.len()).map(|sounding| (ping, sounding)));
    }
    for (ping, sounding) in outliers {
        let sounding = &mut swaths[ping].soundings[sounding];
        sounding.flags.set(Flags::OUTLIER, sounding.review == Review::None);
    }
}

//! Which soundings a patch test uses: evenly thinned, in overlaps, where the seabed has most relief, and no more
//! than fit in memory whatever the size of the survey.

use std::collections::{BTreeMap, BTreeSet};

use swathe_model::Time;

use super::Frame;
use super::plane::Moments;
use crate::bathymetry::GeoreferencedSwath;
use crate::geodesy::{Tangent, wrap};

/// The side of a site, in altitudes. It is ten times as far as three degrees of error part two lines.
pub(super) const SITE_SIDE: f64 = 2.0;
/// Soundings are thinned to this spacing, in altitudes: about the footprint of a beam one degree wide.
const SPACING: f64 = 0.0175;
/// The tangent of 70 degrees. Beyond that angle, soundings show the water more than the mounting.
const WIDEST: f32 = 2.75;
/// A pass ends where the heading has changed by this, rad.
const TURN: f64 = 0.5;
/// Pings further than this from the origin are not used, since its plane does not serve there, m.
const FARTHEST: f64 = 500e3;

const MOST_POINTS: usize = 400_000;
const MOST_SITES: usize = 300;
const MOST_PASSES: usize = 48;
const MOST_STRIPS_IN_SITE: usize = 12;
/// A strip with fewer soundings than this in a site only grazes it.
const LEAST_POINTS_IN_SITE: usize = 30;
/// Of a survey with more pings than this, only a share of the sites is looked at.
const MOST_PINGS: u64 = 1_000_000;
/// A site whose depths vary by this share of the altitude about a plane has all the relief that is needed.
const AMPLE_RELIEF: f64 = 0.01;
/// What a flat site is worth beside such a one. It still shows roll.
const WORTH_OF_FLAT: f64 = 0.1;

/// A stretch of a line that was run on one heading. A file that turns back on itself has several.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pass {
    /// The time of its first ping.
    pub start: Time,
    /// Its mean heading, rad.
    pub heading: f64,
    /// Its mean speed over the ground, m/s.
    pub speed: f64,
    first_heading: f64,
    pings: usize,
}

/// Names the soundings of one head on one pass.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct StripId {
    /// The line's place in the survey.
    pub line: usize,
    /// The place of the pass in [`Thinner::passes`].
    pub pass: usize,
    /// The head, as in a ping.
    pub head: u32,
}

/// A square of the seabed, by its row and column.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Site([i32; 2]);

/// A sounding that thinning has kept.
#[derive(Clone, Copy, Debug)]
pub struct Kept {
    /// Which of the swath's detections it comes from.
    pub detection: u32,
    /// Where it lies.
    pub site: Site,
    /// North and east of the site's corner, and its depth, m.
    position: [f64; 3],
}

struct KeptPing {
    time: Time,
    /// North and east of the survey's origin, m.
    place: [f64; 2],
}

/// Cuts one line into passes and thins its soundings. The same swaths always give the same result.
pub struct Thinner {
    /// The passes so far.
    pub passes: Vec<Pass>,
    line: usize,
    origin: Tangent,
    site_side: f64,
    /// The last ping of each head that was kept.
    last: BTreeMap<u32, KeptPing>,
    kept: Vec<Kept>,
}

impl Thinner {
    /// For the line at `line` of a survey around `origin`, in which the sonar is usually `altitude` metres up.
    pub fn new(line: usize, origin: Tangent, altitude: f64) -> Self {
        let site_side = SITE_SIDE * altitude;
        Self { passes: Vec::new(), line, origin, site_side, last: BTreeMap::new(), kept: Vec::new() }
    }

    /// The strip of the line's next swath, and those of its accepted soundings that are kept.
    pub fn thin(&mut self, swath: &GeoreferencedSwath) -> (StripId, &[Kept]) {
        self.follow(swath);
        let strip = StripId { line: self.line, pass: self.passes.len() - 1, head: swath.ping.id.head };
        self.kept.clear();
        if swath.tangent.origin().rough_distance(self.origin.origin()) < FARTHEST {
            self.keep(swath);
        }
        (strip, &self.kept)
    }

    fn follow(&mut self, swath: &GeoreferencedSwath) {
        let GeoreferencedSwath { heading, speed, .. } = *swath;
        match self.passes.last_mut().filter(|pass| wrap(heading - pass.first_heading).abs() < TURN) {
            Some(pass) => {
                pass.pings += 1;
                pass.heading += wrap(heading - pass.heading) / pass.pings as f64;
                pass.speed += (speed - pass.speed) / pass.pings as f64;
            }
            None => {
                self.passes.push(Pass {
                    start: swath.ping.time,
                    heading,
                    speed,
                    first_heading: heading,
                    pings: 1,
                });
            }
        }
    }

    fn keep(&mut self, swath: &GeoreferencedSwath) {
        let usable =
            swath.soundings.iter().filter(|s| s.flags.is_clear() && s.across.abs() < WIDEST * s.below);
        let Some(middle) = usable.clone().nth(usable.clone().count() / 2) else { return };
        let spacing = SPACING * f64::from(middle.below);
        let frame = Frame::new(&self.origin, &swath.tangent);
        // Some sonars give each side of a ping as a swath of its own.
        let is_near = |last: &KeptPing| {
            let distance = (frame.start[0] - last.place[0]).hypot(frame.start[1] - last.place[1]);
            distance < spacing && last.time != swath.ping.time
        };
        if self.last.get(&swath.ping.id.head).is_some_and(is_near) {
            return;
        }
        self.last.insert(swath.ping.id.head, KeptPing { time: swath.ping.time, place: frame.start });
        // Beams are chosen by a lattice of their distances, so that noise in the one before does not choose them.
        let mut last_step = f64::NAN;
        for sounding in usable {
            let step = (f64::from(sounding.across) / spacing).floor();
            if std::mem::replace(&mut last_step, step) == step {
                continue;
            }
            let [north, east] = frame.offset(sounding.north, sounding.east);
            let row = (north / self.site_side).floor();
            let column = (east / self.site_side).floor();
            self.kept.push(Kept {
                detection: sounding.detection,
                site: Site([row as i32, column as i32]),
                position: [north - row * self.site_side, east - column * self.site_side, sounding.depth],
            });
        }
    }
}

/// Which strips cover which sites.
#[derive(Clone, Debug)]
pub struct Overlaps {
    /// One site in this many is looked at.
    stride: u64,
    sites: BTreeMap<Site, BTreeMap<StripId, Moments>>,
}

/// A site that several strips cover.
struct Candidate {
    site: Site,
    /// Each with its number of soundings there.
    strips: Vec<(StripId, usize)>,
    worth: f64,
}

impl Candidate {
    fn new(site: Site, strips: &BTreeMap<StripId, Moments>, altitude: f64) -> Option<Self> {
        let mut strips: Vec<_> = strips.iter().filter(|(_, own)| own.count >= LEAST_POINTS_IN_SITE).collect();
        strips.sort_by_key(|(_, own)| std::cmp::Reverse(own.count));
        strips.truncate(MOST_STRIPS_IN_SITE);
        strips.sort_by_key(|(strip, _)| **strip);
        let roughness = strips.iter().filter_map(|(_, own)| Some(own.plane()?.roughness)).reduce(f64::min)?;
        let worth = WORTH_OF_FLAT + (roughness / (AMPLE_RELIEF * altitude)).min(1.0);
        let strips: Vec<_> = strips.into_iter().map(|(strip, own)| (*strip, own.count)).collect();
        (strips.len() > 1).then_some(Self { site, strips, worth })
    }

    /// Each pair of its strips, with the soundings of the sparser.
    fn pairs(&self) -> impl Iterator<Item = ([StripId; 2], usize)> + '_ {
        self.strips.iter().enumerate().flat_map(|(place, &(first, count))| {
            self.strips[place + 1..].iter().map(move |&(second, other)| ([first, second], count.min(other)))
        })
    }
}

impl Overlaps {
    /// For a survey with that many `pings`.
    pub fn new(pings: u64) -> Self {
        Self { stride: pings.div_ceil(MOST_PINGS).max(1), sites: BTreeMap::new() }
    }

    /// Adds what [`Thinner::thin`] gave.
    pub fn add(&mut self, strip: StripId, kept: &[Kept]) {
        for run in kept.chunk_by(|a, b| a.site == b.site) {
            let site = run[0].site;
            // Large odd factors scatter the chosen sites, so that they do not line up with the tracks.
            let scattered = (site.0[0] as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15)
                ^ (site.0[1] as u64).wrapping_mul(0xc2b2_ae3d_27d4_eb4f);
            if (scattered >> 32).is_multiple_of(self.stride) {
                let moments = self.sites.entry(site).or_default().entry(strip).or_default();
                run.iter().for_each(|kept| moments.add(kept.position));
            }
        }
    }

    /// Adds the overlaps of other lines.
    pub fn merge(&mut self, other: Self) {
        for (site, strips) in other.sites {
            self.sites.entry(site).or_default().extend(strips);
        }
    }

    /// The strips to use, and where. The best sites are taken first, and each makes its pairs of strips worth
    /// less, so that a short calibration line is not crowded out by long ones.
    pub fn choose(&self, altitude: f64) -> BTreeSet<(StripId, Site)> {
        let mut candidates: Vec<_> =
            self.sites.iter().filter_map(|(site, strips)| Candidate::new(*site, strips, altitude)).collect();
        let mut uses = BTreeMap::<[StripId; 2], f64>::new();
        let mut passes = BTreeSet::new();
        let mut chosen = BTreeSet::new();
        let mut points = 0;
        for _ in 0..MOST_SITES {
            if points >= MOST_POINTS {
                break;
            }
            candidates.retain(|candidate| {
                let new =
                    candidate.strips.iter().filter(|(strip, _)| !passes.contains(&(strip.line, strip.pass)));
                passes.len() + new.count() <= MOST_PASSES
            });
            let score = |candidate: &Candidate| {
                let worth = |(pair, count)| (count as f64).sqrt() / (1.0 + uses.get(&pair).unwrap_or(&0.0));
                candidate.worth * candidate.pairs().map(worth).sum::<f64>()
            };
            let scores = candidates.iter().map(score).enumerate();
            let Some((best, _)) = scores.max_by(|a, b| a.1.total_cmp(&b.1)) else { break };
            let best = candidates.swap_remove(best);
            best.pairs().for_each(|(pair, _)| *uses.entry(pair).or_default() += 1.0);
            for (strip, count) in best.strips {
                passes.insert((strip.line, strip.pass));
                chosen.insert((strip, best.site));
                points += count;
            }
        }
        chosen
    }
}

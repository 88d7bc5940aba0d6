//! What the pings around say of one sounding.

use std::ops::Range;

use super::profile::{Point, Profile};
use super::{PINGS, Swaths};
use crate::bathymetry::{GeoreferencedSwath, Sounding};

/// Soundings on each side of the nearest ray, in each ping, that can confirm one.
const BEAMS: usize = 6;
/// How many other soundings it takes, of which one must be of another ping.
const WITNESSES: usize = 2;
/// How far to the side a witness may lie, in beam spacings.
const SIDEWAYS: f32 = 1.5;
/// How far above or below a shoal a witness may lie, in beam spacings. Hits on an upright face are far apart in
/// depth. A hollow is no danger, so it gets no such allowance.
const UPRIGHT: f32 = 5.0;
/// A face that is steeper than this is no seabed to interpolate along.
const STEEP: f32 = 2.0;
/// A ping says nothing of a place that its nearest ray misses by more beam spacings than this.
const FURTHEST_RAY: f32 = 4.0;
/// How much the seabed may rise and fall for each metre between pings, where they lie on both sides.
const RELIEF: f32 = 0.1;
/// The same where only one side has a ping, so that the slope along the track is not known.
const SLOPE: f32 = 0.5;
/// The share of the tolerance within which one ping confirms a sounding that the other does not.
const AT_A_STEP: f32 = 0.5;
/// The fewest soundings of one ping that are taken for an object rather than for spikes.
const CLUSTER: usize = 3;
/// The width of a transmit beam that the file does not state, rad.
const USUAL_TRANSMIT_WIDTH: f32 = std::f32::consts::PI / 180.0;
/// The share of a beam's width within which a small object is sure to be detected.
const SURE_SHARE: f32 = 0.5;
/// A hollow is spared only between pings this many times further apart than a shoal is.
const HOLLOW_GAP: f32 = 4.0;

/// What the pings around make of a sounding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Verdict {
    /// They find the same, or a slope that passes through it.
    Confirmed,
    /// They find the seabed deeper.
    Shoal,
    /// They find the seabed shoaler.
    Hollow,
    /// None of them sounded its place.
    Unseen,
}

/// Another ping, as seen from the one that is being judged.
#[derive(Clone, Copy)]
struct Neighbour<'a> {
    profile: &'a Profile,
    soundings: &'a [Sounding],
    /// Where it was sent from: ahead, to starboard and below, m.
    ahead: f32,
    starboard: f32,
    below: f32,
}

/// One ping with those around it.
pub(super) struct Scene<'a> {
    pub profile: &'a Profile,
    swath: &'a GeoreferencedSwath,
    /// North and east of a metre ahead.
    forward: [f32; 2],
    /// The pings before and after, each with the nearest first.
    sides: [[Option<Neighbour<'a>>; PINGS]; 2],
}

impl<'a> Scene<'a> {
    pub fn new(line: &'a Swaths<'a>, ping: usize) -> Self {
        let swath = &*line.swaths[ping];
        let (sine, cosine) = (swath.heading as f32).sin_cos();
        let neighbour = |step: isize| {
            let other = ping.checked_add_signed(step)?;
            let theirs = line.swaths.get(other)?;
            let [north, east] = swath.tangent.offset(theirs.tangent.origin()).map(|metres| metres as f32);
            Some(Neighbour {
                profile: line.profile(other),
                soundings: &theirs.soundings,
                ahead: north * cosine + east * sine,
                starboard: east * cosine - north * sine,
                below: (theirs.sonar_depth - swath.sonar_depth) as f32,
            })
        };
        let sides =
            [-1, 1].map(|direction| std::array::from_fn(|step| neighbour(direction * (step as isize + 1))));
        Self { profile: line.profile(ping), swath, forward: [cosine, sine], sides }
    }

    /// How far a sounding is ahead of the position of its own ping, m.
    fn ahead(&self, sounding: &Sounding) -> f32 {
        sounding.north * self.forward[0] + sounding.east * self.forward[1]
    }

    /// Whether the soundings at `places` could be of an object, as long as it is wide, that lies between the pings
    /// before and after. Those cannot then contradict it.
    pub fn leaves_room_for(&self, places: &Range<usize>, are_shoal: bool) -> bool {
        if places.len() < CLUSTER {
            return false;
        }
        let across = || self.profile.points[places.clone()].iter().map(|point| point.across);
        let width = across().fold(f32::MIN, f32::max) - across().fold(f32::MAX, f32::min);
        let middle = Suspect::new(self, places.start + places.len() / 2, 0.0);
        let beam = self.swath.ping.settings.transmit_width.filter(|&width| width > 0.0);
        let footprint = SURE_SHARE * beam.unwrap_or(USUAL_TRANSMIT_WIDTH) * middle.point.range();
        let gap = match [0, 1].map(|side| middle.side(side).next().map(|view| view.distance)) {
            [Some(before), Some(after)] => before + after,
            [before, after] => 2.0 * before.or(after).unwrap_or(f32::INFINITY),
        };
        gap > (width + footprint) * if are_shoal { 1.0 } else { HOLLOW_GAP }
    }
}

/// A sounding that is being judged.
pub(super) struct Suspect<'a> {
    pub scene: &'a Scene<'a>,
    pub place: usize,
    pub point: Point,
    /// The distance between beams at its range, m.
    pub spacing: f32,
    /// The greater of the jumps at the ends of its run, m.
    jump: f32,
}

/// Where a suspect lies in another ping.
pub(super) struct View<'a> {
    pub profile: &'a Profile,
    /// The place of the ray that passes nearest to it.
    pub ray: usize,
    /// Its distance across from that ping's sonar, m.
    pub across: f32,
    /// How far that ping's swath is ahead of or behind it, m.
    distance: f32,
    /// That ray goes on past it.
    is_passed: bool,
}

/// What one other ping finds at a suspect's place.
#[derive(Clone, Copy)]
struct Report {
    distance: f32,
    is_passed: bool,
    /// How far the suspect is below an unbroken stretch of that ping's seabed, m.
    below_seabed: Option<f32>,
}

/// Whether a sounding lies on the seabed that the pings before and after report.
fn is_on_seabed(reports: [Option<Report>; 2], tolerance: f32) -> bool {
    let relief = if reports.iter().all(Option::is_some) { RELIEF } else { SLOPE };
    let allowed = |report: Report| tolerance + relief * report.distance;
    match reports.map(|report| Some((report?.below_seabed?, allowed(report?)))) {
        [Some((before, early)), Some((after, late))] => {
            let is_on_slope = before * after < 0.0 || (before + after).abs() <= early + late;
            // At a step along the track it is on the seabed of one of them.
            is_on_slope || before.abs() <= AT_A_STEP * early || after.abs() <= AT_A_STEP * late
        }
        either => either.into_iter().flatten().any(|(offset, allowed)| offset.abs() <= allowed),
    }
}

impl<'a> Suspect<'a> {
    pub fn new(scene: &'a Scene<'a>, place: usize, jump: f32) -> Self {
        Self { scene, place, point: scene.profile.points[place], spacing: scene.profile.spacing(place), jump }
    }

    /// Its place in another ping, if that sounded it.
    fn seen_from(&self, other: &Neighbour<'a>) -> Option<View<'a>> {
        let across = self.point.across - other.starboard;
        let below = self.point.below - other.below;
        // The same beam comes first, since finished soundings need not be in order of angle.
        let same = other.profile.points.get(self.place);
        let ray = match same.is_some_and(|same| self.is_beside(same, across, self.point.tolerance)) {
            true => self.place,
            false => other.profile.ray_towards(across, below, self.place)?,
        };
        let nearest = &other.profile.points[ray];
        let reach = nearest.range();
        let miss = nearest.turn_to(across, below).abs() / reach;
        if miss > FURTHEST_RAY * self.spacing && !self.is_beside(nearest, across, self.point.tolerance) {
            return None;
        }
        let own = self.scene.ahead(&self.scene.swath.soundings[self.point.sounding as usize]);
        let theirs = other.ahead + self.scene.ahead(&other.soundings[nearest.sounding as usize]);
        let is_passed = reach * reach > across * across + below * below;
        Some(View { profile: other.profile, ray, across, distance: (theirs - own).abs(), is_passed })
    }

    /// The views of it from before (0) or from after (1), with the nearest first.
    fn side(&self, side: usize) -> impl Iterator<Item = View<'a>> {
        self.scene.sides[side].iter().flatten().filter_map(|other| self.seen_from(other))
    }

    /// The views of it from all the other pings.
    pub fn views(&self) -> impl Iterator<Item = View<'a>> {
        self.side(0).chain(self.side(1))
    }

    /// Its place in its own ping.
    pub fn own_view(&self) -> View<'a> {
        View {
            profile: self.scene.profile,
            ray: self.place,
            across: self.point.across,
            distance: 0.0,
            is_passed: false,
        }
    }

    /// Whether `point`, in a ping where the suspect is at `across`, lies within `rise` of its depth.
    fn is_beside(&self, point: &Point, across: f32, rise: f32) -> bool {
        (point.across - across).abs() <= SIDEWAYS * self.spacing
            && (point.depth - self.point.depth).abs() <= rise
    }

    /// How far above or below it a witness may lie.
    fn rise(&self, tolerance: f32, is_shoal: bool) -> f32 {
        let spacings = if is_shoal { UPRIGHT } else { 1.0 };
        tolerance.max((spacings * self.spacing).min(self.jump / 2.0))
    }

    /// How many soundings at the edges of things, or on their steep faces, lie near it in another ping.
    fn witnesses(&self, view: &View<'_>, tolerance: f32) -> usize {
        let points = &view.profile.points;
        let rise = self.rise(tolerance, view.is_passed || self.jump > UPRIGHT * self.spacing);
        let is_edge = |place: usize| {
            let Some([before, after]) =
                points.get(place.wrapping_sub(1)..).and_then(|rest| rest.first_chunk())
            else {
                return true;
            };
            after.follows_jump || (after.depth - before.depth).abs() > STEEP * (after.across - before.across)
        };
        let near = view
            .profile
            .near(view.ray, BEAMS)
            .filter(|&place| self.is_beside(&points[place], view.across, rise));
        near.filter(|&place| is_edge(place) || is_edge(place + 1)).count()
    }

    fn report(&self, view: &View<'_>) -> Report {
        let stretches = view.profile.points[view.profile.near(view.ray, BEAMS)].array_windows();
        let spanning = stretches.filter(|[port, starboard]| {
            !starboard.follows_jump && (port.across..starboard.across).contains(&view.across)
        });
        let offsets = spanning.map(|[port, starboard]| {
            let share = (view.across - port.across) / (starboard.across - port.across);
            self.point.depth - (port.depth + share * (starboard.depth - port.depth))
        });
        let below_seabed = offsets.min_by(|a, b| a.abs().total_cmp(&b.abs()));
        Report { distance: view.distance, is_passed: view.is_passed, below_seabed }
    }

    /// What the pings around make of it. Its run has `run` soundings.
    pub fn verdict(&self, run: usize) -> Verdict {
        let own = self.scene.profile;
        let report = |side| self.side(side).next().map(|view| self.report(&view));
        let before = report(0);
        // This settles most, without the other side.
        if before
            .and_then(|report| report.below_seabed)
            .is_some_and(|offset| offset.abs() <= AT_A_STEP * self.point.tolerance)
        {
            return Verdict::Confirmed;
        }
        let reports = [before, report(1)];
        let Some(first) = reports.iter().flatten().next() else { return Verdict::Unseen };
        if is_on_seabed(reports, self.point.tolerance) {
            return Verdict::Confirmed;
        }
        let tolerance = own.local_tolerance(self.place);
        if is_on_seabed(reports, tolerance) {
            return Verdict::Confirmed;
        }
        let is_shoal = first.below_seabed.map_or(first.is_passed, |offset| offset < 0.0);
        let is_hidden = |report: &Report| !report.is_passed && report.below_seabed.is_none();
        if reports.iter().flatten().all(is_hidden) && own.is_among_surfaces(self.place) {
            return Verdict::Confirmed;
        }
        let is_closed = |report: &Option<Report>| report.is_some_and(|report| report.below_seabed.is_some());
        if !is_shoal && reports.iter().all(is_closed) {
            // The pings on both sides see unbroken seabed over it.
            return Verdict::Hollow;
        }
        let others: usize = self.views().map(|view| self.witnesses(&view, tolerance)).sum();
        let rise = self.rise(tolerance, is_shoal);
        let fellows = || {
            let near = own.near(self.place, BEAMS).filter(|&place| place != self.place);
            near.filter(|&place| self.is_beside(&own.points[place], self.point.across, rise)).count()
        };
        match others {
            WITNESSES.. => Verdict::Confirmed,
            1.. if run > 1 || fellows() > 0 => Verdict::Confirmed,
            _ if is_shoal => Verdict::Shoal,
            _ => Verdict::Hollow,
        }
    }
}

//! How many lines saw each cell of seabed outside their nadir, and which cells of the survey none saw.
//!
//! A cell belongs to the survey if it lies under a swath or its nadir, in a short break of a line, or between two
//! lines. For the last, each line marks its flanks with the direction in which it looks at them. A cell that is looked
//! at from opposite directions lies between lines.

use std::f32::consts::TAU;
use std::io;
use std::path::Path;

use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};

use super::Side;
use crate::tiles::{Cell, Patch, SIDE, Tiles, address};

/// Footprints are kept this share of the range apart, at the nadir and at the ends of the swath.
const SPACING: f64 = 0.08;
/// And whenever their ground ranges change by this share of it.
const RANGE_CHANGE: f32 = 0.02;
/// The flank of a line reaches to this many times its range. A break is short up to the same length.
const FLANK: f32 = 3.0;
/// A file begins a new line once it has turned by the angle that has this cosine, which is 120 degrees.
const NEW_LINE: f32 = -0.5;
/// The directions of flanks are told apart in this many sectors, each with a bit among a cell's marks.
const SECTORS: u32 = 8;
/// The other marks: the cell is under a line, and the line in hand saw it.
const UNDER: u16 = 1 << SECTORS;
const SEEN: u16 = 2 << SECTORS;
/// The memory for the cells of one line, in bytes.
const LINE_BYTES: usize = 4 << 20;

/// What one ping covers.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Footprint {
    /// Easting and northing, m.
    pub(super) nadir: [f64; 2],
    /// How they change for each metre to starboard.
    pub(super) starboard: [f32; 2],
    /// For each side, the ground ranges between which a target would be found, m.
    pub(super) seen: [[f32; 2]; 2],
    /// For each side, whether the seabed since the ping before was drawn.
    pub(super) joined: [bool; 2],
}

impl Footprint {
    fn reach(&self) -> f32 {
        self.seen[0][1].max(self.seen[1][1])
    }

    fn point(&self, across: f32) -> [f64; 2] {
        [0, 1].map(|axis| self.nadir[axis] + f64::from(self.starboard[axis] * across))
    }

    /// The furthest that either end of its swath is from that of `other`, m.
    fn distance(&self, other: &Self) -> f64 {
        let apart = |across: f32| {
            let [a, b] = [self, other].map(|footprint| footprint.point(across));
            (a[0] - b[0]).hypot(a[1] - b[1])
        };
        apart(self.reach()).max(apart(-self.reach()))
    }

    /// Whether the seabed from `earlier` up to this is near enough to a quadrilateral.
    fn follows(&self, earlier: &Self) -> bool {
        let changes =
            self.seen.as_flattened().iter().zip(earlier.seen.as_flattened()).map(|(a, b)| (a - b).abs());
        self.distance(earlier) <= SPACING * f64::from(self.reach())
            && changes.fold(0.0, f32::max) <= RANGE_CHANGE * self.reach()
    }
}

/// The footprints of one sonar in their order, with no more of them than its coverage needs.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Footprints(Vec<Footprint>);

impl Footprints {
    /// Adds that of the next ping.
    pub fn push(&mut self, mut footprint: Footprint) {
        // A side that a ping lacks is bridged in the mosaic, if the next that has it is joined.
        for side in [0, 1] {
            if let Some(last) = self.0.last().filter(|_| footprint.seen[side][1] == 0.0) {
                footprint.seen[side] = [last.seen[side][0], last.seen[side][1]];
                footprint.joined[side] = footprint.joined[1 - side] && last.seen[side][1] > 0.0;
            }
        }
        match &mut self.0[..] {
            [.., kept, last] if last.joined == footprint.joined && footprint.follows(kept) => {
                *last = footprint
            }
            _ => self.0.push(footprint),
        }
    }

    /// Adds those of the pings that come next.
    pub fn append(&mut self, later: Self) {
        self.0.extend(later.0);
    }

    /// Cut into lines, each of which begins with the last footprint of the one before.
    pub fn lines(&self) -> Vec<&[Footprint]> {
        let mut lines = Vec::new();
        let mut start = 0;
        for (at, footprint) in self.0.iter().enumerate() {
            let [a, b] = [self.0[start].starboard, footprint.starboard];
            if a[0] * b[0] + a[1] * b[1] < NEW_LINE {
                lines.push(&self.0[start..=at]);
                start = at;
            }
        }
        lines.push(&self.0[start..]);
        lines
    }
}

/// What the lines of a survey did to one cell.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub struct CoverageCell {
    lines: u16,
    marks: u16,
}

impl Cell for CoverageCell {
    #[inline]
    fn merge(&mut self, other: &Self) {
        self.lines = self.lines.saturating_add(other.lines);
        self.marks |= other.marks;
    }

    #[inline]
    fn is_empty(&self) -> bool {
        self.marks == 0
    }
}

impl CoverageCell {
    /// How many lines saw it outside their nadir; `None` if it is no part of the survey.
    pub fn lines(&self) -> Option<u16> {
        let flanks = self.marks as u8;
        // Parallel lines can fall on either side of the border between two sectors.
        let opposite =
            [3, 4, 5].map(|turn| flanks.rotate_left(turn)).iter().any(|turned| turned & flanks != 0);
        (self.marks & UNDER != 0 || opposite).then_some(self.lines)
    }

    /// Adds one line to a grid of `cell` metres. Its own cells spill into the folder `scratch`.
    pub fn add_line(grid: &Tiles<Self>, line: &[Footprint], cell: f64, scratch: &Path) -> io::Result<()> {
        let own = Tiles::new(LINE_BYTES, scratch.into());
        let mut patch = Patch::default();
        for pair in line.windows(2) {
            Side::BOTH.into_iter().for_each(|side| mark_between(&mut patch, &pair[0], &pair[1], side, cell));
            if patch.is_full() {
                own.merge(&mut patch)?;
            }
        }
        own.merge(&mut patch)?;
        let counted = |cell: &Self| Self { lines: u16::from(cell.marks & SEEN != 0), marks: cell.marks };
        for key in own.keys() {
            grid.add(key, own.tile(key)?.iter().flat_map(|cells| cells.iter().map(counted)).collect())?;
        }
        Ok(())
    }
}

/// Marks the seabed between two footprints on one side.
fn mark_between(patch: &mut Patch<CoverageCell>, from: &Footprint, to: &Footprint, side: Side, cell: f64) {
    let sign = side.sign() as f32;
    let mut mark = |near: [f32; 2], far: [f32; 2], marks: u16| {
        let corners = [(from, near[0]), (from, far[0]), (to, far[1]), (to, near[1])];
        fill(patch, corners.map(|(end, ground)| end.point(sign * ground).map(|metres| metres / cell)), marks);
    };
    let [near, far] = [0, 1].map(|limit| [from, to].map(|end| end.seen[side as usize][limit]));
    if to.joined[side as usize] {
        let direction = (sign * to.starboard[1]).atan2(sign * to.starboard[0]) / TAU;
        let sector = (direction * SECTORS as f32).round().rem_euclid(SECTORS as f32) as u32;
        mark([0.0; 2], near, UNDER);
        mark(near, far, UNDER | SEEN);
        mark(far, far.map(|far| FLANK * far), 1 << sector);
    } else if to.distance(from) <= f64::from(FLANK * to.reach()) && is_ahead(from, to) {
        mark([0.0; 2], far, UNDER);
    }
}

/// Whether `to` lies on the line of `from`, rather than on the next.
fn is_ahead(from: &Footprint, to: &Footprint) -> bool {
    let [x, y] = [0, 1].map(|axis| (to.nadir[axis] - from.nadir[axis]) as f32);
    let aside = x * from.starboard[0] + y * from.starboard[1];
    let alike = from.starboard[0] * to.starboard[0] + from.starboard[1] * to.starboard[1];
    alike > -NEW_LINE && aside.abs() <= x.hypot(y) / 2.0
}

/// Marks the cells whose centres lie in a quadrilateral, which may cross itself. Its corners are in cells.
fn fill(patch: &mut Patch<CoverageCell>, corners: [[f64; 2]; 4], marks: u16) {
    let first_centre = |edge: f64| (edge - 0.5).ceil() as i64;
    let south = corners.iter().map(|corner| corner[1]).fold(f64::MAX, f64::min);
    let north = corners.iter().map(|corner| corner[1]).fold(f64::MIN, f64::max);
    for row in first_centre(south)..first_centre(north) {
        let y = row as f64 + 0.5;
        let mut crossings = [f64::INFINITY; 4];
        for (edge, crossing) in crossings.iter_mut().enumerate() {
            // From its southern end, so that two quadrilaterals that share it leave no crack.
            let mut ends = [corners[edge], corners[(edge + 1) % 4]];
            ends.sort_by(|a, b| a[1].total_cmp(&b[1]));
            let [low, high] = ends;
            if (low[1]..high[1]).contains(&y) {
                *crossing = low[0] + (high[0] - low[0]) * (y - low[1]) / (high[1] - low[1]);
            }
        }
        crossings.sort_by(f64::total_cmp);
        for span in crossings.chunks(2).filter(|span| span[1].is_finite()) {
            let mut column = first_centre(span[0]);
            while column < first_centre(span[1]) {
                let (key, at) = address(column, row);
                let run = (SIDE - at % SIDE).min((first_centre(span[1]) - column) as usize);
                patch.tile(key)[at..at + run].iter_mut().for_each(|cell| cell.marks |= marks);
                column += run as i64;
            }
        }
    }
}

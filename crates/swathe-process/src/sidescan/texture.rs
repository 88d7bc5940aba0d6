//! The texture of the seabed along one line, in a form that can be laid down quickly with any layback and heading.

use super::{Row, Side, log2};
use crate::geodesy::{Tangent, wrap};

/// Texture is what is left of the levels when their mean over this many cells more each way is taken away. That
/// keeps the edges of patches, and drops the shading of slopes, which is reversed from the other side.
const BACKGROUND_CELLS: usize = 2;
/// A level this far below the usual is a shadow, in factors of two. What casts it is within this many cells.
const SHADOW: f32 = 2.0;
const SHADOW_REACH: usize = 8;
/// It is held within this, so that a wreck and its shadows do not outweigh all else, in factors of two.
const STRONGEST: f32 = 0.5;
/// Within this many altitudes of the track the seabed is too stretched to be compared.
const NEAREST: f64 = 0.5;
/// Beyond its ends, a track goes on as it ran over this distance, m.
const END_RUN: f64 = 20.0;

/// Whether tall targets are part of a texture. Each line draws one nearer to itself than it is, so they mislead.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Targets {
    LeftOut,
    Kept,
}

/// Where the sonar was at one ping.
#[derive(Clone, Copy)]
struct Station {
    /// Along the track, m.
    distance: f64,
    /// North and east in the plane of the match, m.
    place: [f64; 2],
    heading: f64,
}

/// Weighted sums in rows along the track and columns across it, from port to starboard.
#[derive(Clone)]
struct Sums {
    columns: usize,
    /// A sum and its weight.
    cells: Vec<[f32; 2]>,
}

impl Sums {
    /// The sums under a triangle that reaches `reach` cells each way.
    fn blurred(&self, reach: usize) -> Self {
        let along = |cells: &[[f32; 2]], stride: usize, length: usize| {
            let cell = |at: usize| {
                let place = at / stride % length;
                let near = place.saturating_sub(reach)..length.min(place + reach + 1);
                near.fold([0.0; 2], |[sum, weight], other| {
                    let share = (reach + 1 - other.abs_diff(place)) as f32;
                    let cell = cells[at - place * stride + other * stride];
                    [sum + share * cell[0], weight + share * cell[1]]
                })
            };
            (0..cells.len()).map(cell).collect::<Vec<_>>()
        };
        let across = along(&self.cells, 1, self.columns);
        Self { columns: self.columns, cells: along(&across, self.columns, self.cells.len() / self.columns) }
    }

    fn mean(&self, at: usize) -> f32 {
        self.cells[at][0] / self.cells[at][1]
    }
}

/// One straight run of a side-scan, as levels by distance along and across its track.
pub struct Run {
    plane: Tangent,
    cell: f64,
    stations: Vec<Station>,
    levels: Sums,
}

impl Run {
    /// An empty one, placed on `plane`, with `side_cells` cells of `cell` metres on each side.
    pub fn new(plane: Tangent, cell: f64, side_cells: usize) -> Self {
        Self {
            plane,
            cell,
            stations: Vec::new(),
            levels: Sums { columns: 2 * side_cells, cells: Vec::new() },
        }
    }

    /// Adds the next row, unless it has no place or lies more than `furthest` metres from the last.
    pub fn add(&mut self, row: &Row, furthest: f64) {
        let (Ok(placement), Some(nadir)) = (&row.placement, row.place_across(0.0)) else { return };
        let place = self.plane.offset(nadir);
        let step = self
            .stations
            .last()
            .map_or(0.0, |last| (place[0] - last.place[0]).hypot(place[1] - last.place[1]));
        if step > furthest {
            return;
        }
        let distance = self.length() + step;
        self.stations.push(Station { distance, place, heading: placement.heading });

        let columns = self.levels.columns;
        let first = (distance / self.cell) as usize;
        let share = (distance / self.cell).fract() as f32;
        self.levels.cells.resize((first + 2) * columns, [0.0; 2]);
        let mut sums = Vec::new();
        let mut bins = Vec::new();
        for echo in Side::BOTH.into_iter().filter_map(|side| row.echo(side)).filter(|echo| !echo.rejected) {
            let lacking = echo.bins(row.altitude, self.cell, &mut sums, &mut bins);
            let nearest = lacking.max((NEAREST * row.altitude / self.cell) as usize);
            for (bin, amplitude) in
                bins.iter().enumerate().take(columns / 2).skip(nearest).filter(|(_, a)| **a > 0.0)
            {
                let column = if echo.side == Side::Port { columns / 2 - 1 - bin } else { columns / 2 + bin };
                for (row, weight) in [(first, 1.0 - share), (first + 1, share)] {
                    let cell = &mut self.levels.cells[row * columns + column];
                    *cell = [cell[0] + weight * log2(amplitude * echo.destripe), cell[1] + weight];
                }
            }
        }
    }

    /// The length of its track, m.
    pub fn length(&self) -> f64 {
        self.stations.last().map_or(0.0, |last| last.distance)
    }

    /// The place and the heading at a distance along the track, which is continued beyond its ends.
    pub(super) fn at(&self, distance: f64) -> ([f64; 2], f64) {
        let within = distance.clamp(0.0, self.length());
        let after =
            self.stations.partition_point(|station| station.distance < within).min(self.stations.len() - 1);
        let [from, to] = [after.saturating_sub(1), after].map(|at| self.stations[at]);
        let share = if to.distance > from.distance {
            (within - from.distance) / (to.distance - from.distance)
        } else {
            0.0
        };
        let mut place = [0, 1].map(|axis| from.place[axis] + (to.place[axis] - from.place[axis]) * share);
        if distance != within {
            let run = END_RUN.min(self.length());
            let (inner, _) = self.at((within - run.copysign(distance - within)).clamp(0.0, self.length()));
            place = [0, 1]
                .map(|axis| place[axis] + (place[axis] - inner[axis]) * (distance - within).abs() / run);
        }
        (place, from.heading + wrap(to.heading - from.heading) * share)
    }

    /// How far its heading is to starboard of its course, on average, rad.
    pub(super) fn crab(&self) -> f64 {
        let [(start, _), (end, _)] = [0.0, self.length()].map(|distance| self.at(distance));
        let course = (end[1] - start[1]).atan2(end[0] - start[0]);
        self.stations.iter().map(|station| wrap(station.heading - course)).sum::<f64>()
            / self.stations.len() as f64
    }

    /// Its texture, in cells that are `group` of its own each way.
    pub(super) fn texture(&self, group: usize, targets: Targets) -> Texture {
        // What is the same all along the line, such as the beam's pattern, would match any other line.
        let mut levels = self.levels.clone();
        let columns = levels.columns;
        for column in 0..columns {
            let cells = levels.cells[column..].iter().step_by(columns);
            let [sum, weight] = cells.fold([0.0; 2], |total, cell| [total[0] + cell[0], total[1] + cell[1]]);
            let mean = if weight > 0.0 { sum / weight } else { 0.0 };
            levels.cells[column..].iter_mut().step_by(columns).for_each(|cell| cell[0] -= mean * cell[1]);
        }
        let detail = levels.blurred(group);
        let background = levels.blurred(BACKGROUND_CELLS + group);
        let is_shadow = |at: usize| targets == Targets::LeftOut && detail.mean(at) < -SHADOW;
        let shadows = (0..levels.cells.len()).map(|at| [f32::from(is_shadow(at)), 1.0]).collect();
        let near_shadow = Sums { columns, cells: shadows }.blurred(SHADOW_REACH);
        let value = |at: usize| {
            let value = (detail.mean(at) - background.mean(at)).clamp(-STRONGEST, STRONGEST);
            if value.is_nan() || near_shadow.mean(at) > 0.0 { 0.0 } else { value }
        };
        let rows = (0..levels.cells.len() / columns).step_by(group);
        Texture {
            cell: self.cell * group as f64,
            first: (0.5 - (columns / 2) as f64) * self.cell,
            columns: columns.div_ceil(group),
            values: rows
                .flat_map(|row| (row * columns..(row + 1) * columns).step_by(group))
                .map(value)
                .collect(),
        }
    }
}

/// The texture of a [`Run`]. It is 0 where there is none.
pub(super) struct Texture {
    pub cell: f64,
    /// How far to starboard the first column is, m.
    pub first: f64,
    pub columns: usize,
    /// Row after row, from the start of the run.
    pub values: Vec<f32>,
}

//! The crossline check: single soundings of the lines that cross the main scheme, against the mean depth of
//! its lines in the same cells, by beam angle.

use std::collections::BTreeMap;

use swathe_process::bathymetry::Order;

use crate::map::overlap::{Probe, Statistics};

/// A line crosses the main scheme where its heading is more than this from the scheme's axis, degrees.
const CROSSING: u8 = 30;
/// The axis of the scheme is the middle of the fan of this half-width that covers the most seabed, degrees.
const FAN: u8 = 10;
/// Beam angles are grouped in sectors of this many degrees.
pub(super) const SECTOR: i32 = 10;
/// Fewer comparisons than this say too little.
const LEAST_COMPARED: usize = 20;
/// The share of differences that must be within the order's limit.
const REQUIRED_SHARE: f64 = 0.95;

/// A sounding against the other lines.
#[derive(Clone, Copy)]
struct Comparison {
    /// Degrees from straight down, negative to port.
    angle: i8,
    /// Its depth less theirs, m.
    difference: f64,
    is_within: bool,
}

/// The comparisons of some beams.
pub(in crate::map) struct Agreement {
    pub statistics: Statistics,
    /// The share that is within the order's limit.
    pub share: f64,
}

impl Agreement {
    fn of(comparisons: &[Comparison]) -> Option<Self> {
        if comparisons.len() < LEAST_COMPARED {
            return None;
        }
        let within = comparisons.iter().filter(|comparison| comparison.is_within).count();
        let statistics =
            Statistics::of(comparisons.iter().map(|comparison| comparison.difference).collect())?;
        Some(Self { statistics, share: within as f64 / comparisons.len() as f64 })
    }

    pub(in crate::map) fn passes(&self) -> bool {
        self.share >= REQUIRED_SHARE
    }
}

/// The result of the check.
pub(in crate::map) struct Crosslines {
    /// The axis of the main scheme in degrees; `None` if nothing crosses it, so that each line was held against
    /// those that overlap it.
    pub axis: Option<u8>,
    pub all: Agreement,
    /// Each with the angle at which it starts, from port to starboard.
    pub sectors: Vec<(i32, Agreement)>,
}

/// The angle between two axes, each from 0 to 179 degrees.
fn between(a: u8, b: u8) -> u8 {
    a.abs_diff(b).min(180 - a.abs_diff(b))
}

fn main_axis(probes: &[&Probe]) -> u8 {
    let mut cells = [0; 180];
    probes.iter().for_each(|probe| cells[usize::from(probe.central.axis)] += 1u64);
    // Headings count for less towards the edge of the fan, so that its middle settles on the commonest.
    let weight = |axis: u8, other: u8| u64::from(FAN.saturating_sub(between(axis, other)));
    let covered =
        |axis: &u8| (0..180).zip(cells).map(|(other, cells)| weight(*axis, other) * cells).sum::<u64>();
    (0..180).max_by_key(covered).unwrap_or(0)
}

/// Holds each probe that `is_checked` against the others of its cell that are a reference.
fn compare(
    probes: &[&Probe],
    order: Order,
    is_checked: impl Fn(&Probe) -> bool,
    is_reference: impl Fn(&Probe) -> bool,
) -> Vec<Comparison> {
    let mut comparisons = Vec::new();
    for cell in probes.chunk_by(|a, b| a.cell == b.cell) {
        let references = || cell.iter().filter(|probe| is_reference(probe));
        let all_depths: f64 = references().map(|probe| probe.mean()).sum();
        let all_lines = references().count();
        for probe in cell.iter().filter(|probe| is_checked(probe)) {
            let (depths, lines) = if is_reference(probe) {
                (all_depths - probe.mean(), all_lines - 1)
            } else {
                (all_depths, all_lines)
            };
            if lines > 0 {
                let difference = probe.central.depth() - depths / lines as f64;
                let limit = order.vertical_limit(probe.central.water_depth.into());
                let is_within = difference.abs() <= limit.into();
                comparisons.push(Comparison { angle: probe.central.angle, difference, is_within });
            }
        }
    }
    comparisons
}

impl Crosslines {
    /// From the probes of each file; `None` if the files share too few cells.
    pub(in crate::map) fn check<'a>(lines: impl Iterator<Item = &'a [Probe]>, order: Order) -> Option<Self> {
        let mut probes: Vec<_> = lines.flatten().collect();
        probes.sort_by_key(|probe| probe.cell);
        let axis = main_axis(&probes);
        let crosses = |probe: &Probe| between(probe.central.axis, axis) > CROSSING;
        Self::of(Some(axis), compare(&probes, order, crosses, |probe| !crosses(probe)))
            .or_else(|| Self::of(None, compare(&probes, order, |_| true, |_| true)))
    }

    fn of(axis: Option<u8>, comparisons: Vec<Comparison>) -> Option<Self> {
        let all = Agreement::of(&comparisons)?;
        let mut sectors = BTreeMap::<i32, Vec<_>>::new();
        for comparison in comparisons {
            sectors
                .entry(i32::from(comparison.angle).div_euclid(SECTOR) * SECTOR)
                .or_default()
                .push(comparison);
        }
        let sectors =
            sectors.into_iter().filter_map(|(start, own)| Some((start, Agreement::of(&own)?))).collect();
        Some(Self { axis, all, sectors })
    }
}

#[cfg(test)]
mod tests {
    use swathe_process::bathymetry::ORDERS;

    use super::*;
    use crate::map::overlap::Central;

    /// A line over the same 120 cells as every other, whose depth at each beam angle is 20 m plus `error`.
    fn line(axis: u8, error: impl Fn(i8) -> f64) -> Vec<Probe> {
        let probe = |angle: i8| {
            let central = Central::new(20.0 + error(angle), 20.0, 0.0, angle.into(), axis.into());
            Probe::new([angle.into(), 0], [central.depth()].into_iter(), central)
        };
        (-60..60).map(probe).collect()
    }

    fn repeated(line: Vec<Probe>) -> Vec<Probe> {
        let in_row = |row| {
            line.iter()
                .map(move |probe| Probe::new([probe.cell[0], row], [probe.mean()].into_iter(), probe.central))
        };
        (0..3).flat_map(in_row).collect()
    }

    #[test]
    fn the_outer_beams_of_a_crossline_fail_the_order_that_they_exceed() {
        // Special order allows 0.292 m in 20 m, and order 1a allows 0.564 m.
        let crossline = line(88, |angle| if angle >= 50 { 0.30 } else { -0.28 });
        let lines = [line(178, |_| 0.01), line(2, |_| -0.01), crossline].map(repeated);
        let check = |order| Crosslines::check(lines.iter().map(Vec::as_slice), ORDERS[order]).unwrap();
        let special = check(1);
        assert!(special.axis.is_some_and(|axis| between(axis, 0) <= 2));
        assert_eq!((special.all.statistics.count, special.all.passes()), (360, false));
        let failed = special.sectors.iter().filter(|(_, own)| !own.passes());
        let failed: Vec<_> =
            failed.map(|(start, own)| (*start, (own.statistics.mean * 1e3).round())).collect();
        assert_eq!(failed, [(50, 300.0)]);
        assert_eq!(check(2).all.share, 1.0);
    }

    #[test]
    fn without_a_crossline_neighbours_are_compared_and_one_line_is_not() {
        let lines = [line(90, |_| 0.0), line(91, |_| 0.2)];
        let check = |count| Crosslines::check(lines[..count].iter().map(Vec::as_slice), ORDERS[1]);
        let both = check(2).unwrap();
        assert_eq!((both.axis, both.all.statistics.count), (None, 240));
        assert!((both.all.statistics.most - 0.2).abs() < 1e-3);
        assert!(check(1).is_none());
    }
}

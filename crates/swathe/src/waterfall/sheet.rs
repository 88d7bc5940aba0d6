//! Any number of pings, averaged into the lines of a picture.

use std::ops::Range;

use crate::parallel::in_order;
use crate::survey::Line;
use crate::{Monitor, Result};

/// The lines that one part of a file reaches, as a sum and a count for each value.
pub(super) struct Strip<'a> {
    pings: &'a [usize],
    lines: usize,
    bins: usize,
    first: usize,
    cells: Vec<[f32; 2]>,
}

impl Strip<'_> {
    /// Adds the values of the ping at `index`, if it is wanted, at `share` of the way to the next. NaN is no value.
    pub fn add(&mut self, index: usize, share: f64, values: impl IntoIterator<Item = f32>) {
        let Ok(ordinal) = self.pings.binary_search(&index) else { return };
        let line = ((ordinal as f64 + share) * self.lines as f64 / self.pings.len() as f64) as usize;
        let start = (line.min(self.lines - 1) - self.first) * self.bins;
        self.cells.resize(self.cells.len().max(start + self.bins), [0.0; 2]);
        for (cell, value) in self.cells[start..start + self.bins].iter_mut().zip(values) {
            if !value.is_nan() {
                *cell = [cell[0] + value, cell[1] + 1.0];
            }
        }
    }
}

/// Lines of values, in the order of the pings.
pub(super) struct Sheet {
    lines: usize,
    bins: usize,
    values: Vec<f32>,
}

impl Sheet {
    /// Has `draw` add each part of `pings` to a strip, in parallel, and gives `count` what it returns.
    pub fn fill<T: Send>(
        (line, pings): (&Line, &[usize]),
        [lines, bins]: [usize; 2],
        monitor: &dyn Monitor,
        draw: impl Fn(Range<usize>, &mut Strip<'_>) -> Result<T> + Sync,
        mut count: impl FnMut(T) + Send,
    ) -> Result<Self> {
        let lines = lines.max(1);
        let ordinals =
            |part: Range<usize>| [part.start, part.end].map(|end| pings.partition_point(|&ping| ping < end));
        let parts: Vec<_> =
            line.index.parts().into_iter().map(ordinals).filter(|[from, to]| from < to).collect();
        let span = |&[from, to]: &[usize; 2]| pings[from]..pings[to - 1] + 1;
        monitor.begin("Drawing", parts.iter().map(|part| line.index.weight(&span(part))).sum());
        let mut cells = vec![[0f32; 2]; lines * bins];
        let work = |part: &[usize; 2]| {
            let first = (part[0] as f64 * lines as f64 / pings.len() as f64) as usize;
            let mut strip = Strip { pings, lines, bins, first, cells: Vec::new() };
            let counts = draw(span(part), &mut strip)?;
            monitor.step(line.index.weight(&span(part)))?;
            Ok((strip, counts))
        };
        in_order(&parts, work, |(strip, counts)| {
            for (cell, [sum, number]) in cells[strip.first * bins..].iter_mut().zip(strip.cells) {
                *cell = [cell[0] + sum, cell[1] + number];
            }
            count(counts);
            Ok(())
        })?;
        Ok(Self { lines, bins, values: cells.into_iter().map(|[sum, number]| sum / number).collect() })
    }

    /// The value in `bin` at the middle of one of so many `pixels` along the track. Lines are interpolated.
    #[inline]
    pub fn at(&self, pixel: usize, pixels: usize, bin: usize) -> f32 {
        let place = ((pixel as f64 + 0.5) * self.lines as f64 / pixels as f64 - 0.5).max(0.0);
        let before = place as usize;
        let share = place.fract() as f32;
        let [a, b] = [before, before + 1].map(|line| self.values[line.min(self.lines - 1) * self.bins + bin]);
        match a + (b - a) * share {
            mixed if !mixed.is_nan() => mixed,
            _ if share < 0.5 => a,
            _ => b,
        }
    }
}

//! Samples as NumPy arrays, filled by all threads at once.

use std::ops::Range;

use numpy::{Element, IntoPyArray, PyArrayDyn, PyArrayMethods};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use rayon::prelude::*;
use swathe::engine::{Index, Line};
use swathe::model::{BeamSeries, Channel, Item, Trace};
use swathe::{Error, ErrorKind};
use swathe_format::Want;

use crate::run::run;

/// What is known of each trace besides its samples: its ping, its beam, its count of samples, the range at
/// which they begin and their spacing.
const FACTS: usize = 5;

/// Every `step`th ping of a span.
#[derive(Clone, Copy)]
pub struct Selection {
    pub start: usize,
    pub stop: usize,
    step: usize,
}

impl Selection {
    pub fn new((start, stop, step): (usize, usize, usize)) -> Self {
        Self { start, stop, step: step.max(1) }
    }

    pub fn is_empty(self) -> bool {
        self.start >= self.stop
    }

    /// Whether it holds a ping that is within its span.
    pub fn holds(self, ping: usize) -> bool {
        (ping - self.start).is_multiple_of(self.step)
    }

    /// Its span, in the file's parts.
    pub fn parts(self, index: &Index) -> Vec<Range<usize>> {
        let parts = index.parts().into_iter().map(|part| part.start.max(self.start)..part.end.min(self.stop));
        parts.filter(|part| part.clone().any(|ping| self.holds(ping))).collect()
    }

    /// How many of the ascending `pings` it holds in `part`.
    fn count(self, pings: &[u32], part: &Range<usize>) -> usize {
        let [first, end] =
            [part.start, part.end].map(|at| pings.partition_point(|&ping| (ping as usize) < at));
        pings[first..end].iter().filter(|&&ping| self.holds(ping as usize)).count()
    }
}

/// An array from NumPy's allocator, which uses huge pages and raises `MemoryError` where Rust's would abort.
pub fn empty<'py, T: Element>(py: Python<'py>, shape: &[usize]) -> PyResult<Bound<'py, PyArrayDyn<T>>> {
    Ok(py.import("numpy")?.call_method1("empty", (shape, numpy::dtype::<T>(py)))?.cast_into()?)
}

fn pad(row: &mut [f32], samples: &[f32]) {
    let (held, rest) = row.split_at_mut(samples.len().min(row.len()));
    held.copy_from_slice(&samples[..held.len()]);
    rest.fill(f32::NAN);
}

/// The rows of one channel that are still to be filled.
struct Rows<'a> {
    channel: Channel,
    analytic: bool,
    width: usize,
    samples: &'a mut [f32],
    facts: &'a mut [f64],
}

impl Rows<'_> {
    fn take(&mut self, rows: usize) -> Option<Self> {
        let samples = self.samples.split_off_mut(..rows * self.width)?;
        Some(Self { samples, facts: self.facts.split_off_mut(..rows * FACTS)?, ..*self })
    }

    fn push(&mut self, ping: usize, trace: &Trace, [first, spacing]: [f64; 2]) -> Option<()> {
        let (row, count) = (self.take(1)?, trace.samples.len());
        let facts = [ping as f64, trace.beam.into(), count as f64, first, spacing];
        row.facts.copy_from_slice(&facts);
        if row.analytic {
            let imaginary = trace.imaginary.iter().chain(std::iter::repeat(&0.0));
            let values =
                trace.samples.iter().zip(imaginary).flat_map(|(&real, &imaginary)| [real, imaginary]);
            row.samples.iter_mut().zip(values.chain(std::iter::repeat(f32::NAN))).for_each(|(to, v)| *to = v);
        } else {
            pad(row.samples, &trace.samples);
        }
        Some(())
    }
}

/// For each of `channels`, its samples with a row for each trace, and the [`FACTS`] of each row.
pub fn traces<'py>(
    py: Python<'py>,
    line: &Line,
    channels: &[Channel],
    pings: Selection,
) -> PyResult<Vec<(Bound<'py, PyAny>, Bound<'py, PyAny>)>> {
    let index = &line.index;
    let parts = pings.parts(index);
    let count = |channel: Channel, part| pings.count(&index.channels[&channel].pings, part);
    let mut arrays = Vec::new();
    for &channel in channels {
        let (info, rows) = (&index.channels[&channel], parts.iter().map(|part| count(channel, part)).sum());
        let width = info.most_samples * if info.analytic { 2 } else { 1 };
        let (samples, facts) = (empty::<f32>(py, &[rows, width])?, empty::<f64>(py, &[rows, FACTS])?);
        arrays.push((channel, info.analytic, width, samples.readwrite(), facts.readwrite()));
    }
    let mut all = Vec::new();
    for &mut (channel, analytic, width, ref mut samples, ref mut facts) in &mut arrays {
        all.push(Rows {
            channel,
            analytic,
            width,
            samples: samples.as_slice_mut()?,
            facts: facts.as_slice_mut()?,
        });
    }
    let mut share = |part| all.iter_mut().filter_map(|rows| rows.take(count(rows.channel, part))).collect();
    let shares: Vec<(_, Vec<Rows<'_>>)> = parts.iter().map(|part| (part.clone(), share(part))).collect();
    let changed =
        || Error::new(ErrorKind::Unusable, "the file changed while it was being read").in_file(&index.input);
    run(py, |interrupt| {
        shares.into_par_iter().with_max_len(1).try_for_each(|(part, mut share)| {
            interrupt.check()?;
            index.decode(part, Want::TRACES, |data| {
                for trace in data.traces().filter(|_| pings.holds(data.index)) {
                    if let Some(rows) = share.iter_mut().find(|rows| rows.channel == trace.channel) {
                        rows.push(data.index, trace, line.trace_ranges(trace)).ok_or_else(changed)?;
                    }
                }
                Ok(())
            })?;
            if share.iter().all(|rows| rows.facts.is_empty()) { Ok(()) } else { Err(changed()) }
        })
    })?;
    let finished = arrays.iter().map(|(_, analytic, _, samples, facts)| {
        let samples = samples.call_method1("view", (if *analytic { "complex64" } else { "float32" },))?;
        Ok((samples, facts.as_any().clone()))
    });
    finished.collect()
}

/// What is decoded for the snippets, or else for the water column.
pub fn series_wanted(snippets: bool) -> Want {
    let mut want = Want::HEADERS;
    want.snippets = snippets;
    want.water_column = !snippets;
    want
}

/// `item`, if it is of that kind.
pub fn series_of(item: &mut Item, snippets: bool) -> Option<&mut BeamSeries> {
    match (item, snippets) {
        (Item::Snippets(series), true) | (Item::WaterColumn(series), false) => Some(series),
        _ => None,
    }
}

/// The water column or the snippets, by ping, beam and sample, with what places each.
pub fn beams<'py>(
    py: Python<'py>,
    index: &Index,
    snippets: bool,
    pings: Selection,
) -> PyResult<Bound<'py, PyDict>> {
    let want = series_wanted(snippets);
    // The shape is not known until all are decoded.
    let found: Vec<Vec<(usize, BeamSeries)>> = run(py, |interrupt| {
        let decode = |part| {
            let mut found = Vec::new();
            index.decode(part, want, |data| {
                for item in data.items.iter_mut().filter(|_| pings.holds(data.index)) {
                    found
                        .extend(series_of(item, snippets).map(|series| (data.index, std::mem::take(series))));
                }
                interrupt.check()
            })?;
            Ok(found)
        };
        pings.parts(index).into_par_iter().with_max_len(1).map(decode).collect()
    })?;
    let (places, found): (Vec<_>, Vec<_>) = found.into_iter().flatten().unzip();
    let beams = found.iter().map(|series| series.beams.len()).max().unwrap_or(0);
    let width =
        found.iter().flat_map(|series| &series.beams).map(|beam| beam.samples.len()).max().unwrap_or(0);
    let spacing = |series: &BeamSeries| series.ping.range(series.interval);
    let (samples, facts) =
        (empty::<f32>(py, &[found.len(), beams, width])?, empty::<f64>(py, &[found.len(), beams, 3])?);
    let out = PyDict::new(py);
    out.set_item("pings", Vec::from_iter(places.into_iter().map(|place| place as i64)).into_pyarray(py))?;
    out.set_item("spacing", Vec::from_iter(found.iter().map(spacing)).into_pyarray(py))?;
    out.set_item("scale", found.first().map(|series| format!("{:?}", series.scale).to_lowercase()))?;
    for (facts, series) in facts.readwrite().as_slice_mut()?.chunks_mut(3 * beams.max(1)).zip(&found) {
        facts.fill(f64::NAN);
        for (facts, beam) in facts.chunks_mut(3).zip(&series.beams) {
            let angle = beam.across.map_or(f64::NAN, |angle| f64::from(angle).to_degrees());
            facts.copy_from_slice(&[beam.beam.into(), angle, f64::from(beam.first) * spacing(series)]);
        }
    }
    let mut writable = samples.readwrite();
    let cube = writable.as_slice_mut()?;
    run(py, |interrupt| {
        cube.par_chunks_mut((beams * width).max(1)).zip(found).try_for_each(|(ping, series)| {
            for (number, row) in ping.chunks_mut(width).enumerate() {
                pad(row, series.beams.get(number).map_or(&[], |beam| series.samples_of(beam)));
            }
            interrupt.check()
        })
    })?;
    out.set_item("samples", &samples)?;
    out.set_item("facts", facts)?;
    Ok(out)
}

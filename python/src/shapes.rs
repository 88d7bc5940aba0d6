//! The sizes of arrays that the first pass cannot tell, found without making them.

use rayon::prelude::*;
use serde::Serialize;
use swathe::engine::{Index, Line};

use crate::arrays::{series_of, series_wanted};
use crate::run::Interrupt;

/// That of the water column or the snippets of a file.
#[derive(Default, Serialize)]
pub struct BeamsShape {
    /// The place in the file of the ping of each row.
    pings: Vec<usize>,
    /// The most beams in a row.
    beams: usize,
    /// The most samples in a beam.
    samples: usize,
}

impl BeamsShape {
    pub fn of(index: &Index, snippets: bool, interrupt: &Interrupt) -> swathe::Result<Self> {
        let measure = |part| {
            let mut shape = Self::default();
            index.decode(part, series_wanted(snippets), |data| {
                for series in data.items.iter_mut().filter_map(|item| series_of(item, snippets)) {
                    shape.pings.push(data.index);
                    shape.beams = shape.beams.max(series.beams.len());
                    shape.samples =
                        series.beams.iter().map(|beam| beam.samples.len()).fold(shape.samples, usize::max);
                }
                interrupt.check()
            })?;
            Ok(shape)
        };
        index.parts().into_par_iter().map(measure).try_reduce(Self::default, |mut first, later| {
            first.pings.extend(later.pings);
            Ok(Self {
                beams: first.beams.max(later.beams),
                samples: first.samples.max(later.samples),
                ..first
            })
        })
    }
}

/// How many soundings each of the file's parts has.
pub fn sounding_counts(line: &Line, interrupt: &Interrupt) -> swathe::Result<Vec<usize>> {
    line.require_soundings()?;
    let count = |part| interrupt.check().and_then(|()| line.count_soundings(part));
    line.index.parts().into_par_iter().map(count).collect()
}

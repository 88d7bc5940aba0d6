//! One open file.

use std::sync::Arc;

use numpy::IntoPyArray;
use pyo3::exceptions::PyKeyError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use rayon::prelude::*;
use swathe::engine::{self, channel_name};
use swathe::model::Channel;
use swathe::{Crs, Warning};

use crate::arrays::{self, Selection};
use crate::processed::{self, Arrays};
use crate::records::Records;
use crate::run::{exception, run, to_python};
use crate::shapes::{BeamsShape, sounding_counts};
use crate::survey::Survey;
use crate::tables::{self, Tabulator};

type Object<'py> = Bound<'py, PyAny>;

/// A file after its first pass.
#[pyclass(frozen, module = "swathe._swathe")]
pub struct Line {
    survey: Py<Survey>,
    /// Its place in that.
    number: usize,
    line: Arc<engine::Line>,
    /// The same line, for what is worked out from its samples.
    processed: swathe::Line,
    warnings: Vec<Warning>,
}

impl Line {
    pub fn new(survey: Py<Survey>, number: usize, line: Arc<engine::Line>) -> Self {
        let summary = survey.get().engine.files[number].overview.summary.clone();
        let processed = engine::line_of(Arc::clone(&line), number, summary);
        Self { survey, number, processed, warnings: line.reading_warnings(), line }
    }

    fn channel(&self, name: &str) -> PyResult<Channel> {
        let mut channels = self.line.index.channels.keys().copied();
        let found = channels.find(|&channel| channel_name(self.line.recorded_channel(channel)) == name);
        found.ok_or_else(|| PyKeyError::new_err(name.to_owned()))
    }

    /// The arrays, with those of their warnings that opening the file has not given.
    fn with_warnings<'py>(&self, made: Arrays<'py>) -> PyResult<Bound<'py, PyDict>> {
        let (arrays, mut warnings) = made?;
        warnings.retain(|warning| {
            !self.warnings.contains(warning) && !self.survey.get().warnings().contains(warning)
        });
        arrays.set_item("warnings", to_python(arrays.py(), &warnings)?)?;
        Ok(arrays)
    }
}

#[pymethods]
impl Line {
    fn summary<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        to_python(py, self.processed.summary())
    }

    fn warnings<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        to_python(py, &self.warnings)
    }

    /// The name, frequency, count of traces, most samples and scale of each channel.
    fn channels(&self) -> Vec<(String, Option<f32>, u64, usize, String)> {
        let channels = self.line.index.channels.iter().map(|(&channel, info)| {
            let scale = format!("{:?}", info.scale).to_lowercase();
            (
                channel_name(self.line.recorded_channel(channel)),
                info.frequency,
                info.traces,
                info.most_samples,
                scale,
            )
        });
        let mut channels: Vec<_> = self
            .line
            .index
            .channels
            .keys()
            .map(|&channel| self.line.recorded_channel(channel))
            .zip(channels)
            .collect();
        channels.sort_by_key(|(channel, _)| *channel);
        channels.into_iter().map(|(_, facts)| facts).collect()
    }

    /// The number, head and time of one ping.
    fn ping(&self, index: usize) -> Option<(u32, u32, i64)> {
        self.line.index.pings.get(index).map(|ping| (ping.id.number, ping.id.head, ping.time.0))
    }

    /// The time of each ping, and whether it is used.
    fn pings<'py>(&self, py: Python<'py>) -> [Object<'py>; 2] {
        let pings = &self.line.index.pings;
        let times = Vec::from_iter(pings.iter().map(|ping| ping.time.0));
        let used = Vec::from_iter(pings.iter().map(|ping| !ping.is_left_out()));
        [times.into_pyarray(py).into_any(), used.into_pyarray(py).into_any()]
    }

    /// The place in the file of the ping of each trace of a channel.
    fn trace_pings<'py>(&self, py: Python<'py>, name: &str) -> PyResult<Object<'py>> {
        Ok(self.line.index.channels[&self.channel(name)?].pings.clone().into_pyarray(py).into_any())
    }

    fn beams_shape<'py>(&self, py: Python<'py>, snippets: bool) -> PyResult<Object<'py>> {
        to_python(py, &run(py, |interrupt| BeamsShape::of(&self.line.index, snippets, interrupt))?)
    }

    fn sounding_counts(&self, py: Python<'_>) -> PyResult<Vec<usize>> {
        run(py, |interrupt| sounding_counts(&self.line, interrupt))
    }

    fn traces<'py>(
        &self,
        py: Python<'py>,
        names: Vec<String>,
        pings: (usize, usize, usize),
    ) -> PyResult<Vec<(Object<'py>, Object<'py>)>> {
        let channels = names.iter().map(|name| self.channel(name)).collect::<PyResult<Vec<_>>>()?;
        arrays::traces(py, &self.line, &channels, Selection::new(pings))
    }

    fn beams<'py>(
        &self,
        py: Python<'py>,
        snippets: bool,
        pings: (usize, usize, usize),
    ) -> PyResult<Bound<'py, PyDict>> {
        arrays::beams(py, &self.line.index, snippets, Selection::new(pings))
    }

    /// The spans of pings that suit one thread.
    fn parts(&self) -> Vec<(usize, usize)> {
        self.line.index.parts().into_iter().map(|part| (part.start, part.end)).collect()
    }

    fn corrected_side_scan<'py>(
        &self,
        py: Python<'py>,
        band: u8,
        pings: (usize, usize, usize),
    ) -> PyResult<Bound<'py, PyDict>> {
        let pings = Selection::new(pings);
        let fit = if pings.is_empty() { Arc::new(None) } else { self.survey.get().mosaic_fit(py)? };
        let side =
            self.line.side_scan_bands().iter().find(|own| own.band == band).map_or(0, |own| own.samples);
        self.with_warnings(processed::side_scan(py, &self.processed, Option::as_ref(&fit), band, side, pings))
    }

    fn section<'py>(
        &self,
        py: Python<'py>,
        channel: &str,
        pings: (usize, usize, usize),
    ) -> PyResult<Bound<'py, PyDict>> {
        self.with_warnings(processed::section(py, &self.processed, channel, Selection::new(pings)))
    }

    fn place_water_column<'py>(
        &self,
        py: Python<'py>,
        pings: Vec<usize>,
        shape: [usize; 2],
    ) -> PyResult<Bound<'py, PyDict>> {
        self.with_warnings(processed::water_column(py, &self.line, &pings, shape))
    }

    /// The travel times, levels and backscatter of the soundings in each of `parts`.
    fn echoes<'py>(&self, py: Python<'py>, parts: Vec<(usize, usize)>) -> PyResult<Vec<[Object<'py>; 3]>> {
        let gains = self.survey.get().beam_gains(py)?;
        let found: Vec<_> = run(py, |interrupt| {
            let echoes = |(start, end)| interrupt.check().and_then(|()| gains.echoes(&self.line, start..end));
            parts.into_par_iter().with_max_len(1).map(echoes).collect()
        })?;
        let columns =
            found.into_iter().map(|echoes| [echoes.travel_times, echoes.levels, echoes.backscatter]);
        Ok(columns.map(|columns| columns.map(|column| column.into_pyarray(py).into_any())).collect())
    }

    fn tabulator(
        &self,
        py: Python<'_>,
        table: &str,
        crs: Option<&str>,
        recorded: bool,
    ) -> PyResult<Tabulator> {
        let kind = tables::kind(table)?;
        run(py, |_| {
            Tabulator::new(
                &self.survey.get().engine,
                &self.line,
                kind,
                crs.map(str::parse::<Crs>).transpose()?,
                self.number,
                recorded,
            )
        })
    }

    fn records(&self, py: Python<'_>, types: Vec<String>) -> PyResult<Records> {
        let input = self.line.index.input.clone();
        let records = run(py, |_| swathe::open(input))?.records();
        let records = if types.is_empty() { Ok(records) } else { records.of_types(types) };
        records.map(Records::new).map_err(|error| exception(py, &error))
    }
}

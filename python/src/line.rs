//! One open file.

use std::sync::{Arc, OnceLock};

use numpy::IntoPyArray;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use rayon::prelude::*;
use swathe::engine::{self, BeamGains, PackedOptions, Survey, UnpackedOptions, channel_name, unpack};
use swathe::{Crs, Error, ErrorKind, Input, Outcome, Processing, Warning};

use crate::arrays::{self, Selection};
use crate::jobs::parse;
use crate::processed::{self, Arrays};
use crate::records::Records;
use crate::run::{Interrupt, exception, run, to_python};
use crate::tables::{self, Tabulator};

type Object<'py> = Bound<'py, PyAny>;

/// A file after its first pass.
#[pyclass(frozen, module = "swathe._swathe")]
pub struct Line {
    survey: Survey,
    line: Arc<engine::Line>,
    /// The same line, for what is worked out from its samples.
    processed: swathe::Line,
    beam_gains: OnceLock<BeamGains>,
    warnings: Vec<Warning>,
    /// Keeps the files that its options name.
    _unpacked: Option<UnpackedOptions>,
}

impl Line {
    fn open(input: &Input, options: &Processing, monitor: &Interrupt) -> swathe::Result<Self> {
        let mut outcome = Outcome::default();
        let survey = Survey::open(std::slice::from_ref(input), options, &mut outcome, monitor)?;
        if survey.files.len() + outcome.failures.len() > 1 {
            let cause = "it stands for several files, and one can be opened at a time";
            return Err(Error::new(ErrorKind::Usage, cause).in_file(input));
        }
        outcome.failures.pop().map_or(Ok(()), Err)?;
        let line = survey.line(0, monitor)?;
        outcome.warn(survey.unused_by_any_job());
        Ok(Self {
            warnings: [outcome.warnings, line.reading_warnings()].concat(),
            processed: engine::line_of(Arc::clone(&line), survey.files[0].overview.summary.clone()),
            beam_gains: OnceLock::new(),
            survey,
            line,
            _unpacked: None,
        })
    }

    /// The arrays, with those of their warnings that opening the file has not given.
    fn with_warnings<'py>(&self, made: Arrays<'py>) -> PyResult<Bound<'py, PyDict>> {
        let (arrays, mut warnings) = made?;
        warnings.retain(|warning| !self.warnings.contains(warning));
        arrays.set_item("warnings", to_python(arrays.py(), &warnings)?)?;
        Ok(arrays)
    }
}

#[pymethods]
impl Line {
    #[new]
    fn new(source: &Object<'_>, options: &str) -> PyResult<Self> {
        let (input, options) = (crate::inputs::input(source)?, parse(options)?);
        run(source.py(), |monitor| Self::open(&input, &options, monitor))
    }

    /// Opens a file with options from another machine. There is none if it is `incidental` and no sonar file.
    #[staticmethod]
    fn with_packed(source: &Object<'_>, packed: &[u8], incidental: bool) -> PyResult<Option<Self>> {
        let input = crate::inputs::input(source)?;
        run(source.py(), |monitor| {
            let unpacked = unpack::<PackedOptions>(packed)?.unpack()?;
            match Self::open(&input, &unpacked.options, monitor) {
                Ok(line) => Ok(Some(Self { _unpacked: Some(unpacked), ..line })),
                Err(error) if input.clone().found_in_folder(incidental).excuses(&error) => Ok(None),
                Err(error) => Err(unpacked.error(error)),
            }
        })
    }

    fn summary<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        to_python(py, &self.survey.files[0].overview.summary)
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

    fn traces<'py>(
        &self,
        py: Python<'py>,
        names: Vec<String>,
        pings: (usize, usize, usize),
    ) -> PyResult<Vec<(Object<'py>, Object<'py>)>> {
        let find = |name: &String| {
            let found = self
                .line
                .index
                .channels
                .keys()
                .find(|&&channel| channel_name(self.line.recorded_channel(channel)) == *name);
            found.copied().ok_or_else(|| pyo3::exceptions::PyKeyError::new_err(name.clone()))
        };
        let channels = names.iter().map(find).collect::<PyResult<Vec<_>>>()?;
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
        positions: bool,
    ) -> PyResult<Bound<'py, PyDict>> {
        self.with_warnings(processed::side_scan(py, &self.processed, band, Selection::new(pings), positions))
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
        let found: Vec<_> = run(py, |interrupt| {
            let gains = match self.beam_gains.get() {
                Some(gains) => gains,
                None => {
                    let gains = BeamGains::of(&self.survey, &self.line)?;
                    self.beam_gains.get_or_init(|| gains)
                }
            };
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
        place: usize,
        recorded: bool,
    ) -> PyResult<Tabulator> {
        let kind = tables::kind(table)?;
        run(py, |_| {
            Tabulator::new(
                &self.survey,
                &self.line,
                kind,
                crs.map(str::parse::<Crs>).transpose()?,
                place,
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

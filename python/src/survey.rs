//! Files that were opened together, and what is fitted to them all.

use std::sync::{Arc, Mutex, PoisonError};

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::sync::MutexExt;
use swathe::engine::{self, BeamGains, MosaicFit, Overview, PackedOptions, UnpackedOptions, pack, unpack};
use swathe::{Error, ErrorKind, Input, Outcome, Processing, Warning};

use crate::cluster::FirstPass;
use crate::inputs::{input, inputs};
use crate::jobs::parse;
use crate::line::Line;
use crate::run::{Interrupt, run, to_python};

type Object<'py> = Bound<'py, PyAny>;

/// A value that its first user makes, while the others wait.
struct Once<T>(Mutex<Option<Arc<T>>>);

impl<T: Send> Once<T> {
    fn get(
        &self,
        py: Python<'_>,
        make: impl FnOnce(&Interrupt) -> swathe::Result<T> + Send,
    ) -> PyResult<Arc<T>> {
        // Python's threads wait here. One of the engine's might be the one that it waited for.
        let mut held = self.0.lock_py_attached(py).unwrap_or_else(PoisonError::into_inner);
        let made = held.clone().map_or_else(|| run(py, make).map(Arc::new), Ok)?;
        Ok(Arc::clone(held.insert(made)))
    }
}

/// The files of one job, after their first pass.
#[pyclass(frozen, module = "swathe._swathe")]
pub struct Survey {
    pub engine: engine::Survey,
    outcome: Outcome,
    beam_gains: Once<BeamGains>,
    mosaic_fit: Once<Option<MosaicFit>>,
    /// Keeps the files that its options name, if they came from another machine.
    unpacked: Option<UnpackedOptions>,
}

impl Survey {
    fn of(engine: engine::Survey, outcome: Outcome, unpacked: Option<UnpackedOptions>) -> Self {
        Self {
            engine,
            outcome,
            beam_gains: Once(Mutex::new(None)),
            mosaic_fit: Once(Mutex::new(None)),
            unpacked,
        }
    }

    fn open(inputs: &[Input], options: &Processing, monitor: &Interrupt) -> swathe::Result<Self> {
        let mut outcome = Outcome::default();
        let engine = engine::Survey::open(inputs, options, &mut outcome, monitor)?;
        outcome.warn(engine.unused_by_any_job());
        Ok(Self::of(engine, outcome, None))
    }

    /// `error` with the files of the options called what the user calls them.
    fn named(&self, error: Error) -> Error {
        self.unpacked.iter().fold(error, |error, unpacked| unpacked.error(error))
    }

    pub fn warnings(&self) -> &[Warning] {
        &self.outcome.warnings
    }

    pub fn beam_gains(&self, py: Python<'_>) -> PyResult<Arc<BeamGains>> {
        self.beam_gains.get(py, |monitor| BeamGains::of(&self.engine, monitor))
    }

    pub fn mosaic_fit(&self, py: Python<'_>) -> PyResult<Arc<Option<MosaicFit>>> {
        self.mosaic_fit.get(py, |monitor| MosaicFit::of(&self.engine, monitor))
    }
}

#[pymethods]
impl Survey {
    /// With `alone`, it fails unless `sources` stand for one file, and that can be read.
    #[new]
    fn new(sources: &Object<'_>, options: &str, alone: bool) -> PyResult<Self> {
        let inputs = inputs(sources)?;
        let options = parse(options)?;
        run(sources.py(), |monitor| {
            let mut survey = Self::open(&inputs, &options, monitor)?;
            if !alone {
                return Ok(survey);
            }
            if survey.engine.files.len() + survey.outcome.failures.len() > 1 {
                let cause = "it stands for several files, and one can be opened at a time: open_survey opens them all";
                return Err(Error::new(ErrorKind::Usage, cause).in_file(&inputs[0]));
            }
            survey.outcome.failures.pop().map_or(Ok(survey), Err)
        })
    }

    /// From options that were packed, and the overviews of `sources`, all made on other machines.
    #[staticmethod]
    fn of_overviews(sources: &Object<'_>, overviews: Vec<PyBackedBytes>, packed: &[u8]) -> PyResult<Self> {
        let inputs = inputs(sources)?;
        run(sources.py(), |_| {
            let unpacked = unpack::<PackedOptions>(packed)?.unpack()?;
            let overviews =
                overviews.iter().map(|bytes| unpack(bytes)).collect::<swathe::Result<Vec<Overview>>>()?;
            let files = inputs.into_iter().zip(overviews).collect();
            let engine =
                engine::Survey::from_overviews(files, &unpacked.options).map_err(|e| unpacked.error(e))?;
            Ok(Self::of(engine, Outcome::default(), Some(unpacked)))
        })
    }

    /// The overview of a file, and its first pass. There are none if it is `incidental` and no sonar file.
    fn read(&self, source: &Object<'_>, incidental: bool) -> PyResult<Option<(Vec<u8>, FirstPass)>> {
        let input = input(source)?.found_in_folder(incidental);
        run(source.py(), |monitor| {
            let read = engine::Kept::read(&self.engine, &input, monitor)
                .and_then(|kept| Ok((pack(&kept.overview(&self.engine, &input)?)?, FirstPass(kept))));
            match read {
                Err(error) if input.excuses(&error) => Ok(None),
                read => read.map(Some).map_err(|error| self.named(error)),
            }
        })
    }

    /// Holds its files against each other. It gives the overview of each, less the pings that another holds or none
    /// if that is all of them, and the warnings.
    fn compare<'py>(&self, py: Python<'py>) -> PyResult<(Vec<Option<Vec<u8>>>, Object<'py>)> {
        let (overviews, warnings) = run(py, |monitor| {
            let files = self.engine.files.iter().map(|file| (file.input.clone(), file.overview.clone()));
            let mut survey = engine::Survey::from_overviews(files.collect(), self.engine.options())?;
            let mut warnings = survey.compare_files(monitor)?;
            self.unpacked.iter().for_each(|unpacked| unpacked.warnings(&mut warnings));
            let overviews = survey.files.iter().map(|file| &file.overview);
            let packed = overviews.map(|own| (!own.is_duplicate).then(|| pack(&own.slim())).transpose());
            Ok((packed.collect::<swathe::Result<_>>()?, warnings))
        })?;
        Ok((overviews, to_python(py, &warnings)?))
    }

    fn __len__(&self) -> usize {
        self.engine.files.len()
    }

    /// What was found in opening it, and the inputs that could not be read.
    fn outcome<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        to_python(py, &self.outcome)
    }

    /// The file at `number`, which is indexed again unless its first pass is at hand.
    fn line(this: Py<Self>, py: Python<'_>, number: usize, kept: Option<Py<FirstPass>>) -> PyResult<Line> {
        let survey = this.get();
        let line = run(py, |monitor| {
            if number >= survey.engine.files.len() {
                return Err(Error::new(ErrorKind::Unusable, "the survey has changed since it was opened"));
            }
            let line = match &kept {
                Some(kept) => kept.get().0.line(&survey.engine, number, None, monitor),
                None => survey.engine.line(number, monitor),
            };
            line.map_err(|error| survey.named(error))
        })?;
        Ok(Line::new(this, number, line))
    }
}

/// The places among `sources` of all but the water-column files whose partners are there too.
#[pyfunction]
pub fn main_files(sources: &Object<'_>) -> PyResult<Vec<usize>> {
    let all = inputs(sources)?;
    let main = engine::main_files(all.clone());
    let mut main = main.iter().peekable();
    Ok((0..all.len())
        .filter(|&place| main.next_if(|own| own.path() == all[place].path()).is_some())
        .collect())
}

//! The steps of a map on many machines. What carries the bytes between them is a [`Cluster`].
//!
//! A task only turns its inputs into bytes, so one that runs twice changes nothing.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::driver::map_into;
use super::packed::{PackedOptions, UnpackedOptions, pack, unpack};
use super::partial::Bucket;
use super::{FileSample, Kept, Layers, MapOptions, Mapped, Plan, Products, Scratch, Workers};
use crate::parallel::on_threads;
use crate::survey::{Overview, Survey, main_files};
use crate::{Error, ErrorKind, Input, Monitor, Outcome, Result};

/// The memory for the grids of one file where the user names none, MB. All its tiles end up in memory as buckets,
/// so spilling them would save little.
const WORKER_MEMORY: usize = 512;

/// What comes back from a [`Cluster`].
pub enum Reply<'a> {
    /// The answer of [`Worker::run`] for one file, or why no worker could give one.
    Answer(usize, Result<Vec<u8>, String>),
    /// What some of the files gave for one bucket.
    Bucket(&'a [u8]),
    /// Nothing yet. It comes often enough for a job to notice that it is to stop.
    Waiting,
}

/// Machines that run [`Worker`]s.
pub trait Cluster: Sync {
    /// Has a worker made from `step` run each of `files`, and gives `take` each answer and each part of a bucket once.
    /// A file has its number in this step, and a name that is the same in every step. Only a step that
    /// `has_buckets` makes any.
    fn run(
        &self,
        step: &[u8],
        files: &[(usize, String)],
        has_buckets: bool,
        take: &mut dyn FnMut(Reply<'_>) -> Result<()>,
    ) -> Result<()>;
}

/// All that a worker needs for one step: the first pass, the sample once there are overviews, and the mapping
/// once there is a plan.
#[derive(Serialize, Deserialize)]
struct Step {
    packed: PackedOptions,
    /// The options as JSON, since their flattened fields need a format with names.
    options: String,
    paths: Vec<PathBuf>,
    overviews: Vec<Overview>,
    plan: Option<Plan>,
}

/// Does one step of a map for any of its files.
pub struct Worker {
    unpacked: UnpackedOptions,
    options: MapOptions,
    inputs: Vec<Input>,
    survey: Survey,
    plan: Option<Plan>,
    scratch: Scratch,
}

/// What one step made of one file.
pub struct Made {
    /// For [`Reply::Answer`].
    pub answer: Vec<u8>,
    /// Its partial tiles.
    pub buckets: Vec<(Bucket, Vec<u8>)>,
    /// What spares the next step a reading of the file, if that runs on the same machine.
    pub kept: Option<Kept>,
}

impl Worker {
    /// From what [`Cluster::run`] was given, and those of the inputs that are not files.
    pub fn new(step: &[u8], sources: Vec<Input>, scratch: Scratch) -> Result<Self> {
        let step: Step = unpack(step)?;
        let sources: BTreeMap<_, _> = sources.iter().map(|input| (input.path(), input)).collect();
        let input = |path: &PathBuf| sources.get(&**path).map_or_else(|| path.into(), |&input| input.clone());
        let (inputs, unpacked) = (step.paths.iter().map(input).collect::<Vec<_>>(), step.packed.unpack()?);
        let mut options: MapOptions = serde_json::from_str(&step.options).map_err(Error::usage)?;
        options.processing = unpacked.options.clone();
        options.memory.get_or_insert(WORKER_MEMORY);
        let files = inputs.iter().cloned().zip(step.overviews).collect();
        let survey = Survey::from_overviews(files, &options.processing).map_err(|e| unpacked.error(e))?;
        Ok(Self { unpacked, options, inputs, survey, plan: step.plan, scratch })
    }

    /// Does the step for the file at `number`. A fault of the file is part of the answer.
    ///
    /// `kept` is what the step before left of this file, if it ran on this machine. Without it the file is indexed again.
    pub fn run(&self, number: usize, kept: Option<&Kept>, monitor: &dyn Monitor) -> Result<Made> {
        let input = self.inputs.get(number).ok_or_else(|| Error::usage("the step has no such file"))?;
        let survey = &self.survey;
        let first_pass = || kept.cloned().map_or_else(|| Kept::read(survey, input, monitor), Ok);
        on_threads(self.options.processing.jobs, || match &self.plan {
            None if survey.files.is_empty() => {
                let kept = first_pass();
                let overview =
                    kept.as_ref().map_err(Clone::clone).and_then(|kept| kept.overview(survey, input));
                Ok(Made { kept: kept.ok(), ..self.answer(overview)? })
            }
            None => {
                let mut made = None;
                let line = || {
                    let kept = first_pass()?;
                    let line = kept.line(survey, number, Some(&self.scratch), monitor)?;
                    made = Some((kept, Arc::clone(&line)));
                    Ok(line)
                };
                let sample = FileSample::of(survey, number, line, monitor);
                let kept = made.map(|(mut kept, line)| {
                    kept.pass.learn_from(&line);
                    kept
                });
                Ok(Made { kept, ..self.answer(sample)? })
            }
            Some(plan) => {
                let layers = Layers::new(survey, plan, &self.options, &self.scratch.folder)?;
                let line = first_pass().and_then(|kept| kept.line(survey, number, None, monitor));
                let mut mapped = line.and_then(|line| layers.add_line(survey, number, &line, monitor));
                mapped.iter_mut().for_each(|mapped| self.unpacked.warnings(&mut mapped.warnings));
                let buckets = if mapped.is_ok() { layers.export()? } else { Vec::new() };
                Ok(Made { buckets, ..self.answer(mapped)? })
            }
        })
    }

    fn answer<T: Serialize>(&self, result: Result<T>) -> Result<Made> {
        let answer = pack(&result.map_err(|error| self.unpacked.error(error)))?;
        Ok(Made { answer, buckets: Vec::new(), kept: None })
    }
}

impl Overview {
    /// A copy with only what the work on other files asks of it, since every worker gets them all.
    pub fn slim(&self) -> Self {
        let mut slim = self.clone();
        slim.track = slim.middle().map(|place| vec![place.degrees()]).into_iter().collect();
        (slim.summary.records, slim.summary.damage, slim.summary.notices) = Default::default();
        slim
    }
}

/// The machine that leads a map.
struct Leader<'a> {
    cluster: &'a dyn Cluster,
    monitor: &'a dyn Monitor,
    step: Step,
    inputs: Vec<Input>,
}

impl Leader<'_> {
    fn set_inputs(&mut self, inputs: Vec<Input>) -> Result<()> {
        self.step.paths = inputs.iter().map(Input::path_from_anywhere).collect::<Result<_>>()?;
        self.inputs = inputs;
        Ok(())
    }

    /// The answers for `files`, in order. Buckets go into `layers` as they come.
    fn run<T: DeserializeOwned>(
        &self,
        stage: &str,
        files: &[usize],
        layers: Option<&Layers>,
    ) -> Result<Vec<Result<T>>> {
        let mut answers = BTreeMap::new();
        self.monitor.begin(stage, files.len() as u64);
        let named: Vec<_> = files.iter().map(|&file| (file, self.inputs[file].to_string())).collect();
        self.cluster.run(&pack(&self.step)?, &named, layers.is_some(), &mut |reply| {
            let units = u64::from(matches!(reply, Reply::Answer(..)));
            match reply {
                Reply::Answer(number, answer) => drop(answers.insert(number, answer)),
                Reply::Bucket(bytes) => layers.map_or(Ok(()), |layers| layers.import(bytes))?,
                Reply::Waiting => {}
            }
            self.monitor.step(units)
        })?;
        let answer = |number: &usize| match answers.remove(number) {
            Some(Ok(bytes)) => unpack(&bytes),
            Some(Err(cause)) => Ok(Err(Error::unusable(&self.inputs[*number], cause))),
            None => Err(Error::new(ErrorKind::Io, "no worker answered").in_file(&self.inputs[*number])),
        };
        files.iter().map(answer).collect()
    }
}

impl Workers for Leader<'_> {
    fn sample(&mut self, survey: &Survey) -> Result<Vec<Result<FileSample>>> {
        self.set_inputs(survey.files.iter().map(|file| file.input.clone()).collect())?;
        self.step.overviews = survey.files.iter().map(|file| file.overview.slim()).collect();
        self.run("Sampling", &Vec::from_iter(0..survey.files.len()), None)
    }

    fn add(&mut self, _: &Survey, plan: &Plan, layers: &Layers) -> Result<Vec<Result<Mapped>>> {
        self.step.plan = Some(plan.clone());
        self.run("Mapping", &plan.files, Some(layers))
    }
}

/// As [`map`](super::map()), with every file read on `cluster`. The cells are the same.
pub fn map_on(
    cluster: &dyn Cluster,
    inputs: &[Input],
    output: &Path,
    options: &MapOptions,
    monitor: &dyn Monitor,
) -> Result<Outcome> {
    let options = &options.resolved()?;
    Products::check(output, options)?;
    // Threads of its own, so that waiting takes none from workers in this process.
    let jobs = options.processing.jobs.unwrap_or_else(rayon::current_num_threads);
    on_threads(Some(jobs), || {
        let mut outcome = Outcome::default();
        let mut survey = Survey::begin(&options.processing, &mut outcome)?;
        let (packed, json) = (PackedOptions::new(&options.processing)?, serde_json::to_string(options));
        let json = json.map_err(Error::usage)?;
        let step = Step { packed, options: json, paths: Vec::new(), overviews: Vec::new(), plan: None };
        let mut leader = Leader { cluster, monitor, step, inputs: Vec::new() };

        leader.set_inputs(main_files(survey.expand(inputs, &mut outcome)))?;
        let read = leader.run("Reading", &Vec::from_iter(0..leader.inputs.len()), None)?;
        survey.add_overviews(leader.inputs.iter().zip(read), &mut outcome)?;
        survey.conclude(inputs, &mut outcome, monitor)?;

        map_into(&survey, inputs, output, options, &mut leader, outcome, monitor)
    })
}

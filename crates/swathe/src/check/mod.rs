//! What is wrong with a survey, and what can be made from it.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use swathe_model::Quantity;
use swathe_process::navigation::Measure;

use crate::index::Content;
use crate::parallel::{each_file, on_threads};
use crate::survey::{Line, Request, SideScanCounts, SoundingCounts, Survey};
use crate::work::{Needs, Work};
use crate::{Error, Input, Level, Monitor, Outcome, Processing, Result, Warning, findings};

/// A survey smaller than this is processed whole, so that its findings are exactly those of a map, bytes.
const SMALL: u64 = 64 << 20;
/// The pings that are sampled in each file of a larger one.
const SAMPLED_SWATHS: usize = 32;
const SAMPLED_SIDE_SCAN: usize = 256;

/// One thing that is wrong with a file.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Finding {
    /// How much it matters.
    pub level: Level,
    /// A short name for its kind, which stays the same from release to release.
    pub code: String,
    /// What is wrong.
    pub message: String,
    /// What to do about it.
    pub advice: String,
}

/// Something that can be made from a file.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Product {
    /// What it is, such as `bathymetry`.
    pub name: String,
    /// The subcommand that makes it.
    pub command: String,
}

/// The check of one file.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FileCheck {
    /// The file.
    pub path: String,
    /// The short name of its format.
    pub format: String,
    /// How many pings it holds.
    pub pings: u64,
    /// What is wrong with it, the most serious first.
    pub findings: Vec<Finding>,
    /// What can be made from it as it is.
    pub products: Vec<Product>,
}

/// The check of a survey. It serialises to the output of `swathe check --json`.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Check {
    /// The files that could be read.
    pub files: Vec<FileCheck>,
    /// What is about no one of those files: the options, the files that they name, and inputs that were left out.
    pub warnings: Vec<Warning>,
    /// The inputs that could not be read.
    pub failures: Vec<Error>,
}

/// Says what is wrong with `inputs` and what can be made from them, if they are processed with `options`.
///
/// It reads every byte once. Of a survey over 64 MB it processes only a sample of the pings, though the bottom
/// of a side-scan is still tracked from end to end.
pub fn check(inputs: &[Input], options: &Processing, monitor: &dyn Monitor) -> Result<Check> {
    on_threads(options.jobs, || {
        let mut outcome = Outcome::default();
        let survey = Survey::open(inputs, options, &mut outcome, monitor)?;
        let sizes = survey.sizes();
        let whole = sizes.iter().sum::<u64>() < SMALL;
        monitor.begin("Checking", sizes.iter().sum());
        let checked = each_file(&sizes, |number| {
            let check = FileCheck::with_pings(&*survey.line(number, monitor)?, whole)?;
            monitor.step(sizes[number]).map(|()| check)
        });
        let mut files = Vec::new();
        for check in checked {
            files.extend(outcome.attempt(check)?);
        }
        // What was found by comparing the files goes to those that it is about.
        for warning in &outcome.warnings {
            for file in files.iter_mut().filter(|file| warning.files.contains(&file.path)) {
                file.findings.push(Finding::from(warning));
                file.findings.sort_by_key(|finding| finding.level);
            }
        }
        let is_checked = |path: &String| files.iter().any(|file| file.path == *path);
        outcome.warnings.retain(|warning| warning.files.is_empty() || !warning.files.iter().all(is_checked));
        if !whole {
            survey.meets(Needs::SEEN_IN_PROCESSING);
        }
        // An NTv2 file may be for the system of the map, which a check is not told.
        survey.meets(Needs::OLDER_DATUM);
        let is_for_map = survey.files.iter().any(|file| file.overview.content.has(Content::MAPPABLE));
        let of_map = || survey.unused("a map of these data", survey.options(), Work::MAP);
        outcome.warn(if is_for_map { of_map() } else { survey.unused_by_any_job() });
        Ok(Check { files, warnings: outcome.warnings, failures: outcome.failures })
    })
}

impl From<&Warning> for Finding {
    fn from(warning: &Warning) -> Self {
        let Warning { level, code, fact, advice, .. } = warning.clone();
        Self { level, code, message: fact, advice }
    }
}

/// The warnings about the soundings of all pings or of a sample, and whether they have backscatter.
fn try_soundings(line: &Line, whole: bool) -> Result<(Vec<Warning>, bool)> {
    let parts =
        if whole { line.index.parts() } else { line.index.sample(SAMPLED_SWATHS, Content::SOUNDINGS) };
    let tried = parts.into_par_iter().map(|pings| {
        let mut has_levels = false;
        let counts = line.soundings(pings, Request { levels: true, ..Request::default() }, |located| {
            has_levels |= located.levels.iter().any(|level| !level.is_nan());
            Ok(())
        })?;
        Ok((counts, has_levels))
    });
    let tried = tried.collect::<Result<Vec<_>>>()?;
    let mut counts = SoundingCounts::default();
    tried.iter().for_each(|(part, _)| counts.merge(part));
    let warnings = line.sounding_warnings(&counts);
    Ok((
        if whole { warnings } else { of_a_sample(warnings) },
        tried.iter().any(|(_, has_levels)| *has_levels),
    ))
}

/// The warnings about the side-scan of all pings or of a sample.
fn try_side_scan(line: &Line, whole: bool) -> Result<Vec<Warning>> {
    let parts =
        if whole { line.index.parts() } else { line.index.sample(SAMPLED_SIDE_SCAN, Content::SIDE_SCAN) };
    let tried = parts.into_par_iter().map(|pings| line.side_scan(pings, None, |_| Ok(())));
    let mut counts = SideScanCounts::default();
    tried.collect::<Result<Vec<_>>>()?.iter().for_each(|part| counts.merge(part));
    let warnings = line.side_scan_warnings(&counts);
    let mut warnings = if whole { warnings } else { of_a_sample(warnings) };
    if line.navigation.series(Measure::Reading(Quantity::Altitude)).is_none()
        && !warnings.iter().any(|warning| warning.code == "no-altitude")
    {
        warnings.push(findings::no_recorded_altitude());
    }
    Ok(warnings)
}

/// Says of the warnings that count pings or detections that their numbers are those of a sample.
fn of_a_sample(mut warnings: Vec<Warning>) -> Vec<Warning> {
    for warning in warnings.iter_mut().filter(|warning| warning.is_counted) {
        warning.fact = format!("in a sample of its pings: {}", warning.fact);
    }
    warnings
}

impl FileCheck {
    /// Checks one file, on a sample of its pings.
    #[doc(hidden)]
    pub fn of(line: &Line) -> Result<Self> {
        Self::with_pings(line, false)
    }

    fn with_pings(line: &Line, whole: bool) -> Result<Self> {
        let index = &line.index;
        let has = |content| index.content.has(content);
        let placed = line.require_positions();
        let usable = if has(Content::SOUNDINGS) { line.require_soundings() } else { placed.clone() };
        let mut warnings = match &usable {
            _ if index.pings.is_empty() => vec![findings::no_pings()],
            Err(error) => vec![error.finding()],
            Ok(()) => Vec::new(),
        };
        warnings.extend([line.reading_warnings(), line.navigation_warnings()].concat());
        let bathymetry = has(Content::SOUNDINGS) && usable.is_ok();
        let (of_soundings, backscatter) =
            if bathymetry { try_soundings(line, whole)? } else { Default::default() };
        warnings.extend(of_soundings);
        if has(Content::SIDE_SCAN) {
            // Without positions, all that is said of places is said already.
            let work = if placed.is_ok() { Work::MAP } else { Work::ALTITUDE | Work::ECHO_LEVELS };
            warnings
                .extend(try_side_scan(line, whole)?.into_iter().filter(|warning| warning.matters_to(work)));
        }
        // Pings with no position are named once: as a map counts them, unless that count is a sample's.
        let unplaced = |warning: &Warning| warning.code == "unplaced-pings";
        let mut gaps = line.gap_warnings();
        if whole && warnings.iter().any(unplaced) {
            gaps.retain(|gap| !unplaced(gap));
        } else if gaps.iter().any(unplaced) {
            warnings.retain(|warning| !unplaced(warning));
        }
        warnings.extend(gaps);
        let mut findings: Vec<_> = warnings.iter().map(Finding::from).collect();
        findings.sort_by_key(|finding| finding.level);
        let products = [
            (bathymetry, "bathymetry", "map"),
            (backscatter, "backscatter", "map"),
            (has(Content::SIDE_SCAN) && placed.is_ok(), "side-scan mosaic", "map"),
            (bathymetry, "soundings", "convert"),
            (placed.is_ok(), "track", "convert"),
            (has(Content::SIDE_SCAN), "side-scan waterfall", "waterfall"),
            (has(Content::SUB_BOTTOM), "sub-bottom section", "waterfall"),
            (has(Content::ECHOGRAM), "echogram", "waterfall"),
            (has(Content::WATER_COLUMN), "water column", "waterfall"),
        ];
        let possible = products.into_iter().filter(|product| product.0);
        Ok(Self {
            path: index.input.to_string(),
            format: index.format.name().into(),
            pings: index.pings.len() as u64,
            findings,
            products: possible
                .map(|(_, name, command)| Product { name: name.into(), command: command.into() })
                .collect(),
        })
    }
}

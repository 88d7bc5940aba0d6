//! What is wrong with a survey, and what can be made from it.

mod advice;
mod timing;
mod values;

use serde::{Deserialize, Serialize};
use swathe_process::geodesy::Place;

use crate::index::Content;
use crate::parallel::{each_file, on_threads};
use crate::survey::{Line, Survey};
use crate::{Error, Input, Monitor, Outcome, Processing, Result, Warning};

/// A file this far from the middle of its survey probably belongs to another, m.
const STRAY: f64 = 500e3;

/// How much a [`Finding`] matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Level {
    /// A product cannot be made until it is mended.
    Error,
    /// Data are lost, or a product will be less true than it could be.
    Warning,
    /// Worth knowing.
    Note,
}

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
    /// What was assumed in reading the files that the options name.
    pub warnings: Vec<Warning>,
    /// The inputs that could not be read.
    pub failures: Vec<Error>,
}

/// Says what is wrong with `inputs` and what can be made from them, if they are processed with `options`.
///
/// It reads every byte once but decodes only a sample of the pings, so it takes little longer than
/// [`info`](crate::info()).
pub fn check(inputs: &[Input], options: &Processing, monitor: &dyn Monitor) -> Result<Check> {
    on_threads(options.jobs, || {
        let mut outcome = Outcome::default();
        let survey = Survey::open(inputs, options, &mut outcome, monitor)?;
        let (sizes, centre) = (survey.sizes(), survey.centre());
        monitor.begin("Checking", sizes.iter().sum());
        let checked = each_file(&sizes, |number| {
            let mut check = FileCheck::of(&*survey.line(number, monitor)?)?;
            check.compare_place(survey.files[number].overview.middle().zip(centre));
            monitor.step(sizes[number]).map(|()| check)
        });
        let mut files = Vec::new();
        for check in checked {
            files.extend(outcome.attempt(check)?);
        }
        Ok(Check { files, warnings: outcome.warnings, failures: outcome.failures })
    })
}

impl FileCheck {
    /// Checks one file.
    #[doc(hidden)]
    pub fn of(line: &Line) -> Result<Self> {
        let (index, mut findings) = (&line.index, Vec::new());
        let has = |content| index.content.has(content);
        let placed = line.require_positions();
        let soundable = if has(Content::SOUNDINGS) { line.require_soundings() } else { placed.clone() };
        match &soundable {
            _ if index.pings.is_empty() => findings.push(Finding::new("no-pings", "it holds no pings")),
            Err(error) => findings.push(Finding::unusable(error)),
            Ok(()) => {}
        }
        findings.extend(
            [line.reading_warnings(), line.navigation_warnings()].concat().iter().map(Finding::from_warning),
        );
        findings.extend(timing::findings(line));
        findings.extend(values::findings(line));
        let (bathymetry, mut backscatter) = (has(Content::SOUNDINGS) && soundable.is_ok(), false);
        if bathymetry {
            backscatter = values::sample_soundings(line, &mut findings)?;
        }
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

    fn compare_place(&mut self, own_and_centre: Option<(Place, Place)>) {
        let distance = own_and_centre.map_or(0.0, |(own, centre)| own.rough_distance(centre));
        if distance > STRAY {
            self.findings.push(Finding::new(
                "stray-file",
                format!("it lies {:.0} km from the middle of the survey", distance / 1e3),
            ));
            self.findings.sort_by_key(|finding| finding.level);
        }
    }
}

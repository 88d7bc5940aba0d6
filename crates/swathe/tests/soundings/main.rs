//! Soundings from simulated files, held against the simulator's truth.

mod backscatter;
mod calibrate;
mod checking;
mod cleaning;
mod corrections;
mod crosslines;
mod datum;
mod edits;
mod kongsberg;

use std::path::{Path, PathBuf};

use swathe::engine::{Request, Survey};
use swathe::{Outcome, Processing, Result};
use swathe_process::bathymetry::Sounding;
use swathe_process::geodesy::{Place, Tangent};
use tempfile::TempDir;

/// One simulated line in a 7k file, with its truth.
struct Recording {
    folder: TempDir,
    truth: Vec<swathe_sim::Sounding>,
}

impl Recording {
    fn new(survey: &swathe_sim::Survey) -> Self {
        Self::edited(survey, |_| {})
    }

    /// With its items changed before they are written.
    fn edited(survey: &swathe_sim::Survey, edit: impl FnOnce(&mut Vec<swathe::model::Item>)) -> Self {
        let (mut items, mut truth) = (Vec::new(), Vec::new());
        for step in survey.line(0).steps() {
            items.extend(step.items);
            truth.extend(step.soundings);
        }
        edit(&mut items);
        let recording = Self { folder: TempDir::new().unwrap(), truth };
        recording.file("line.s7k", swathe_testkit::encode(&swathe_s7k::S7k, &items).0);
        recording
    }

    fn file(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        let path = self.folder.path().join(name);
        std::fs::write(&path, content).unwrap();
        path
    }

    fn path(&self) -> PathBuf {
        self.folder.path().join("line.s7k")
    }

    /// The share of soundings that lie within 0.1% of depth of their true places, in three dimensions.
    /// `datum` is the height of chart datum above the reference of the depths.
    fn share_in_place(&self, options: &Processing, datum: f64) -> f64 {
        let found = soundings(&self.path(), options).unwrap();
        assert_eq!(found.len(), self.truth.len());
        let in_place = found.iter().zip(&self.truth).filter(|((place, sounding), truth)| {
            let [north, east] =
                Tangent::new(*place).offset(Place::from_degrees(truth.longitude, truth.latitude));
            north.hypot(east).hypot(sounding.depth + datum - truth.depth) <= 0.001 * truth.depth
        });
        in_place.count() as f64 / found.len() as f64
    }
}

/// Every sounding of a file, with its place.
fn soundings(path: &Path, options: &Processing) -> Result<Vec<(Place, Sounding)>> {
    let mut outcome = Outcome::default();
    let survey = Survey::open(&[path.into()], options, &mut outcome, &())?;
    outcome.failures.pop().map_or(Ok(()), Err)?;
    let (line, mut all) = (survey.line(0, &())?, Vec::new());
    line.require_soundings()?;
    for part in line.index.parts() {
        line.soundings(part, Request::default(), |located| {
            all.extend(located.georeferenced.soundings.iter().map(|s| (located.georeferenced.place(s), *s)));
            Ok(())
        })?;
    }
    Ok(all)
}

/// The codes of what `check` finds in a file and its options.
fn codes(path: &Path, options: &Processing) -> Vec<String> {
    let check = swathe::check(&[path.into()], options, &()).unwrap();
    let findings = check.files.into_iter().flat_map(|file| file.findings).map(|finding| finding.code);
    findings.chain(check.warnings.into_iter().map(|warning| warning.code)).collect()
}

//! Which files make up a survey, and what shows when they are compared.

use std::io::Read;

use swathe_wire::SourceReader;

use super::{File, Survey, edits};
use crate::{Input, Monitor, Outcome, Result, Warning, findings, foreign, info, input};

/// A file this far from the middle of its survey probably belongs to another, m.
const STRAY: f64 = 500e3;

/// So many bytes tell a format that is not read.
const HEAD: u64 = 32 << 10;
const ARCHIVES: [&str; 9] = ["gz", "zip", "7z", "bz2", "xz", "zst", "tar", "tgz", "rar"];

/// The note for a file in a folder that is no sonar file, if it may hold sonar data all the same.
pub(super) fn passed_over(input: &Input) -> Option<Warning> {
    let name = input.path().file_name()?.to_string_lossy();
    let extension = input.path().extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let finding = if ARCHIVES.contains(&&*extension) {
        findings::passed_over(name, "an archive", "unpack it")
    } else {
        let mut head = Vec::new();
        SourceReader::new(input.open().ok()?).take(HEAD).read_to_end(&mut head).ok()?;
        let format = foreign::recognise(&head)?;
        findings::passed_over(name, format.name, format.advice)
    };
    Some(finding.in_file(input))
}

impl Survey {
    /// The files that `inputs` stand for, or the project's inputs if there are none, less those that it leaves out.
    pub(crate) fn expand(&self, inputs: &[Input], outcome: &mut Outcome) -> Vec<Input> {
        let options = self.options();
        let (found, failures) = input::expand(&options.inputs_or_own(inputs));
        outcome.failures.extend(failures);
        if !options.state.lines.is_empty() {
            // A job on a few of the project's inputs has no use for the tables of the others.
            let own = input::expand(&options.inputs_or_own(&[])).0;
            let matched: Vec<_> =
                found.iter().chain(&own).flat_map(|input| options.tables_for(input.path())).collect();
            let unmatched =
                options.state.lines.iter().enumerate().filter(|(table, _)| !matched.contains(table));
            outcome.warn(unmatched.map(|(_, table)| findings::unmatched_line(&table.files.text)));
        }
        let (left_out, kept): (Vec<_>, Vec<_>) =
            found.into_iter().partition(|input| options.leaves_out(input.path()));
        outcome.warn(left_out.iter().map(|input| findings::left_out_by_project().in_file(input)));
        kept
    }

    /// Ends the first pass. It fails if `inputs` turned out to stand for no file.
    pub(crate) fn conclude(
        &mut self,
        inputs: &[Input],
        outcome: &mut Outcome,
        monitor: &dyn Monitor,
    ) -> Result<()> {
        if self.files.is_empty() && outcome.failures.is_empty() {
            let mut error = info::nothing_found(&self.options().inputs_or_own(inputs));
            if let Some(reason) = outcome.warnings.iter().find(|warning| !warning.files.is_empty()) {
                error =
                    crate::Error::new(error.kind(), format!("there is no sonar file to work on: {reason}"));
            }
            return Err(error);
        }
        outcome.warn(self.compare_files(monitor)?);
        self.files.retain(|file| !file.overview.is_duplicate);
        Ok(())
    }

    /// Holds the files against each other, once all have been read. Pings that are there twice are left out.
    pub fn compare_files(&mut self, monitor: &dyn Monitor) -> Result<Vec<Warning>> {
        let mut warnings = self.leave_out_duplicates(monitor)?;
        let centre = self.centre();
        let stray = |file: &File| {
            let distance = file.overview.middle()?.rough_distance(centre?);
            (distance > STRAY).then(|| findings::stray_file(distance / 1e3).in_file(&file.input))
        };
        warnings.extend(self.files.iter().filter_map(stray));
        let mut named = self.files.iter().filter_map(|file| Some((file, file.overview.datum.as_deref()?)));
        if let Some((first, datum)) = named.next() {
            let others = named.filter(|(_, own)| !own.eq_ignore_ascii_case(datum));
            warnings
                .extend(others.map(|(file, own)| {
                    findings::mixed_datums(own, datum, &first.input).in_file(&file.input)
                }));
        }
        warnings
            .extend(self.corrections.edits.as_ref().and_then(|all| edits::foreign_warning(all, &self.files)));
        warnings.extend(self.vessel_warnings());
        warnings.extend(self.unmet_channels());
        Ok(warnings)
    }
}

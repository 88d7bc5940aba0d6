//! Lines that can be looked at before their first pass has ended.

use swathe_process::navigation::Streams;
use swathe_wire::SourceReader;

use super::{Line, Overview, Survey};
use crate::index::Index;
use crate::{Error, ErrorKind, Input, Outcome, Result, formats, info};

impl Survey {
    /// The sonar files that `inputs` stand for, told by their first bytes. What is wrong with the rest goes into
    /// `outcome`.
    pub fn find(&self, inputs: &[Input], outcome: &mut Outcome) -> Vec<Input> {
        outcome.warn(self.corrections.warnings.clone());
        let mut found = self.expand(inputs, outcome);
        found.retain(|input| {
            let format = input.open().and_then(|source| formats::detect(SourceReader::new(source)));
            let Err(error) = format else { return true };
            if input.excuses(&error) {
                outcome.warn(super::gathering::passed_over(input));
            } else {
                outcome.failures.push(error.in_file(input));
            }
            false
        });
        if found.is_empty() && outcome.failures.is_empty() {
            outcome.failures.push(info::nothing_found(inputs));
        }
        found
    }

    /// As [`Self::find`], but a file that is named as a sonar file is taken for one, unread.
    pub fn list(&self, inputs: &[Input]) -> Result<Vec<Input>> {
        let mut outcome = Outcome::default();
        let mut found = self.expand(inputs, &mut outcome);
        let not_sonar = Error::new(ErrorKind::NotSonar, "");
        let detect =
            |input: &Input| input.open().and_then(|source| formats::detect(SourceReader::new(source)));
        found.retain(|input| {
            !(input.excuses(&not_sonar) && detect(input).is_err_and(|error| input.excuses(&error)))
        });
        outcome.failures.into_iter().next().map_or(Ok(found), Err)
    }

    /// The line in the first `bytes` of a file. Its pings have the places that they have in the whole.
    pub fn beginning(&self, input: &Input, bytes: u64) -> Result<(Line, Overview)> {
        self.line_from(Index::scan_beginning(input, bytes, &self.decoding(input))?)
    }

    pub(crate) fn line_from(&self, (index, streams): (Index, Streams)) -> Result<(Line, Overview)> {
        let line = Line::new(index, streams, &self.corrections)?;
        let overview = Overview::of(&line);
        Ok((line, overview))
    }
}

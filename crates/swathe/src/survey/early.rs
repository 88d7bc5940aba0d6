//! Lines that can be looked at before their first pass has ended.

use swathe_process::navigation::Streams;
use swathe_wire::SourceReader;

use super::{Line, Overview, Survey};
use crate::index::Index;
use crate::{Error, Input, Outcome, Result, formats, info};

impl Survey {
    /// The sonar files that `inputs` stand for, told by their first bytes, and what is wrong with the rest.
    pub fn find(&self, inputs: &[Input]) -> (Vec<Input>, Vec<Error>) {
        let mut outcome = Outcome::default();
        let mut found = self.expand(inputs, &mut outcome);
        let mut failures = outcome.failures;
        found.retain(|input| {
            let format = input.open().and_then(|source| formats::detect(SourceReader::new(source)));
            let Err(error) = format else { return true };
            failures.extend((!input.excuses(&error)).then(|| error.in_file(input)));
            false
        });
        if found.is_empty() && failures.is_empty() {
            failures.push(info::nothing_found(inputs));
        }
        (found, failures)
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

//! Lines that can be looked at before their first pass has ended.

use std::io::Read;

use swathe_process::navigation::Streams;
use swathe_wire::SourceReader;

use super::{Line, Overview, Survey};
use crate::index::Index;
use crate::{Error, Input, Result, formats, info, input};

impl Survey {
    /// The sonar files that `inputs` stand for, told by their first bytes, and what is wrong with the rest.
    pub fn find(inputs: &[Input]) -> (Vec<Input>, Vec<Error>) {
        let (mut found, mut failures) = input::expand(inputs);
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
        let bytes = SourceReader::new(input.open()?).take(bytes);
        let scanned = Index::scan_stream(input, bytes, &self.options().decoding());
        self.line_from(scanned.map_err(|error| error.in_file(input))?)
    }

    pub(crate) fn line_from(&self, (index, streams): (Index, Streams)) -> Result<(Line, Overview)> {
        let line = Line::new(index, streams, &self.corrections)?;
        let overview = Overview::of(&line);
        Ok((line, overview))
    }
}

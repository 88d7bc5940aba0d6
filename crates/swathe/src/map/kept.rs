//! What a worker keeps of a file from one step to the next, so that after the first pass no byte is read twice.

use std::sync::Arc;

use super::blocks::{Blocks, Scratch};
use crate::survey::{FirstPass, Line, Overview, Survey};
use crate::{Input, Monitor, Result};

/// The first pass over a file, and the bytes that have been read of it since.
#[derive(Clone)]
pub struct Kept {
    pub(super) pass: FirstPass,
    blocks: Blocks,
}

impl Kept {
    /// Makes the first pass over `input`, with the options of `survey`.
    pub fn read(survey: &Survey, input: &Input, monitor: &dyn Monitor) -> Result<Self> {
        Ok(Self { pass: survey.first_pass(input, monitor)?, blocks: Blocks::default() })
    }

    /// The overview of `input`, which it was read from.
    pub fn overview(&self, survey: &Survey, input: &Input) -> Result<Overview> {
        Ok(survey.file_of(input, self.pass.clone())?.overview)
    }

    /// The file at `number` of `survey`, which it was read from. What is read of a local file for a later step goes
    /// on `scratch` once memory is full.
    pub fn line(
        &self,
        survey: &Survey,
        number: usize,
        scratch: Option<&Scratch>,
        monitor: &dyn Monitor,
    ) -> Result<Arc<Line>> {
        let mut pass = self.pass.clone();
        // It is the input of the first pass that has the blocks of a URL.
        let input = pass.input_mut();
        let cached = self.blocks.over(input.open()?, scratch.filter(|_| input.is_local()).cloned());
        *input = Input::from_source(input.path(), Arc::new(cached));
        survey.line_of(number, pass, monitor)
    }

    /// Roughly how much memory it takes, in bytes.
    pub fn memory(&self) -> usize {
        self.pass.memory() + self.blocks.memory()
    }
}

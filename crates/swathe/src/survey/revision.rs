//! A survey whose edits and options change while it is open, as the viewer's does.

use std::sync::atomic::AtomicUsize;
use std::sync::{Arc, OnceLock};

use super::{Corrections, File, Line, Overview, Survey};
use crate::{Processing, Result};

impl Survey {
    fn sharing_lines(&self, corrections: Arc<Corrections>, changed: &[usize]) -> Self {
        let copy = |(number, file): (usize, &File)| File {
            input: file.input.clone(),
            overview: file.overview.clone(),
            kept: if changed.contains(&number) { OnceLock::new() } else { file.kept.clone() },
        };
        let files: Vec<_> = self.files.iter().enumerate().map(copy).collect();
        let kept_bytes = files.iter().filter_map(|file| file.kept.get()).map(|line| line.memory()).sum();
        Self { files, corrections, kept_bytes: AtomicUsize::new(kept_bytes) }
    }

    /// The survey as it stands, for work that must not hold up a change to it.
    pub fn snapshot(&self) -> Self {
        self.sharing_lines(Arc::clone(&self.corrections), &[])
    }

    /// The same files under `options`, whose own files are read afresh. Only the lines `changed` may differ by that.
    pub fn revised(&self, options: &Processing, changed: &[usize]) -> Result<Self> {
        Ok(self.sharing_lines(Arc::new(Corrections::load(options)?), changed))
    }

    /// A survey of one line that has no file to be read again from, such as a live one.
    pub fn of_line(line: Arc<Line>) -> Self {
        let corrections = Arc::clone(&line.corrections);
        let file = File { input: line.index.input.clone(), overview: Overview::of(&line), kept: line.into() };
        Self { files: vec![file], corrections, kept_bytes: AtomicUsize::new(0) }
    }
}

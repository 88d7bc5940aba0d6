//! The framer, fed from anything that can be read.

use std::io::{self, Read};

use crate::{Event, Framer};

/// Frames from a file, a pipe or a socket.
pub struct FrameReader<R> {
    input: R,
    framer: Framer,
    finished: bool,
}

impl<R: Read> FrameReader<R> {
    /// Feeds `framer` from `input`, which needs no buffering.
    pub fn new(input: R, framer: Framer) -> Self {
        Self { input, framer, finished: false }
    }

    /// The next frame or damage; `None` at the end of the input.
    pub fn next_event(&mut self) -> io::Result<Option<Event<'_>>> {
        self.fill()?;
        Ok(self.framer.next_event())
    }

    /// Reads until there is an event or nothing more to read.
    fn fill(&mut self) -> io::Result<()> {
        while !self.framer.has_event() && !self.finished {
            match self.input.read(self.framer.space()) {
                Ok(0) => {
                    self.finished = true;
                    self.framer.finish();
                }
                Ok(count) => self.framer.filled(count),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    /// Where the next frame or damage would start in the input.
    pub fn offset(&self) -> u64 {
        self.framer.offset()
    }
}

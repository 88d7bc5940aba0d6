//! `swathe completions`.

use std::io::Write;

use clap::CommandFactory;

use crate::console::{Exit, Status, output};

/// Print the script that completes commands and options in a shell
#[derive(clap::Args)]
pub struct Arguments {
    shell: clap_complete::Shell,
}

impl Arguments {
    pub fn run(self) -> Exit {
        // Made in memory, because the generator panics when it cannot write.
        let mut script = Vec::new();
        let mut out = output();
        clap_complete::generate(self.shell, &mut crate::Arguments::command(), "swathe", &mut script);
        out.write_all(&script)?;
        out.flush()?;
        Ok(Status::Success)
    }
}

//! `swathe dump`.

use std::io::{self, Write};
use std::path::PathBuf;

use swathe::{Detail, ErrorKind, Reader};

use crate::console::{Console, Exit, Status, inputs, only, output};

/// Print every record with its fields, as JSON Lines
#[derive(clap::Args)]
pub struct Arguments {
    /// A sonar file, or - for standard input
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// Only records of these types, by number or name
    #[arg(long = "type", short, value_name = "T", value_delimiter = ',')]
    types: Vec<String>,
    /// Print long arrays in full, not as a summary
    #[arg(long)]
    full: bool,
}

impl Arguments {
    pub fn run(self, console: &Console) -> Exit {
        let piped = self.input.as_os_str() == "-";
        let reader = if piped {
            Reader::from_stream("standard input", io::stdin())
        } else {
            swathe::open(only(inputs(std::slice::from_ref(&self.input)))?)
        };
        let mut records = reader?.records();
        if !self.types.is_empty() {
            records = records.of_types(&self.types)?;
        }
        let detail = if self.full { Detail::Full } else { Detail::Summary };
        let mut out = output();
        for record in records {
            match record {
                Ok(record) => writeln!(out, "{}", record.to_json(detail))?,
                Err(error) if error.kind() == ErrorKind::Damage => console.warn(error),
                Err(error) => return Err(error.into()),
            }
            if piped {
                out.flush()?;
            }
        }
        out.flush()?;
        Ok(Status::Success)
    }
}

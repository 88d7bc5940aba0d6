//! `swathe check`.

use std::io::{self, Write};
use std::path::PathBuf;

use swathe::{FileCheck, Level, Processing, printable};

use crate::console::{Console, Exit, Status, final_output, survey_inputs};

/// Say what is wrong with a survey, what to do about it, and what can be made from it
#[derive(clap::Args)]
pub struct Arguments {
    /// Files, folders or patterns
    #[arg(value_name = "IN", required_unless_present = "project")]
    inputs: Vec<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    options: Processing,
}

impl Arguments {
    pub fn run(self, console: &Console) -> Exit {
        let check = swathe::check(&survey_inputs(&self.inputs, &self.options)?, &self.options, console)?;
        let mut out = final_output();
        console.clear();
        let count =
            |level| check.files.iter().flat_map(|file| &file.findings).filter(|f| f.level == level).count();
        if self.json {
            writeln!(out, "{:#}", serde_json::json!(check))?;
        } else {
            check.files.iter().try_for_each(|file| describe(file, &mut out))?;
            let [errors, warnings, notes] = [Level::Error, Level::Warning, Level::Note].map(count);
            let files = check.files.len();
            let unread = check.failures.len();
            writeln!(
                out,
                "files: {files}, unreadable: {unread}, errors: {errors}, warnings: {warnings}, notes: {notes}"
            )?;
        }
        out.flush()?;
        check.warnings.iter().for_each(|warning| console.warn(warning));
        check.failures.iter().for_each(|failure| console.error(failure));
        Ok(if check.failures.is_empty() && count(Level::Error) == 0 {
            Status::Success
        } else {
            Status::Failure
        })
    }
}

fn describe(file: &FileCheck, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "{} ({}, {} pings)", printable(&file.path), file.format, file.pings)?;
    for finding in &file.findings {
        let level = finding.level;
        writeln!(
            out,
            "  {level:8} {}\n           to do: {}",
            printable(&finding.message),
            printable(&finding.advice)
        )?;
    }
    let by_command = file.products.chunk_by(|a, b| a.command == b.command).map(|products| {
        let names: Vec<_> = products.iter().map(|product| &*product.name).collect();
        format!("{} (swathe {})", names.join(", "), products[0].command)
    });
    let products = by_command.collect::<Vec<_>>().join("; ");
    writeln!(out, "  gives    {}\n", if products.is_empty() { "nothing as it is" } else { &products })
}

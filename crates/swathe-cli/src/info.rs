//! `swathe info`.

use std::io::{self, Write};
use std::path::PathBuf;

use swathe::{Summary, printable};

use crate::console::{Console, Exit, Status, final_output, inputs};

/// Damaged spans beyond this many are only counted, unless JSON is asked for.
const SPANS_SHOWN: usize = 10;

/// Say what is in sonar files: format, pings, time, area, records and damage
#[derive(clap::Args)]
pub struct Arguments {
    /// Files, folders or patterns, or - for standard input
    #[arg(value_name = "IN", required = true)]
    inputs: Vec<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl Arguments {
    pub fn run(self, console: &Console) -> Exit {
        let (piped, paths): (Vec<_>, Vec<_>) =
            self.inputs.into_iter().partition(|path| path.as_os_str() == "-");
        let mut results = if paths.is_empty() { Vec::new() } else { swathe::info(&inputs(&paths), console) };
        results.extend(piped.first().map(|_| swathe::info_of_stream("standard input", io::stdin().lock())));
        console.clear();
        let files = results.iter().flatten().collect::<Vec<_>>();
        let mut out = final_output();
        if self.json {
            writeln!(out, "{:#}", serde_json::json!({ "files": files }))?;
        } else {
            files.iter().try_for_each(|summary| describe(summary, &mut out))?;
        }
        out.flush()?;
        results.iter().filter_map(|result| result.as_ref().err()).for_each(|error| console.error(error));
        Ok(if files.len() == results.len() { Status::Success } else { Status::Failure })
    }
}

fn describe(summary: &Summary, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "{}", printable(&summary.path))?;
    writeln!(out, "  format   {}, {} bytes", summary.format, summary.bytes)?;
    if let Some(fingerprint) = &summary.fingerprint {
        writeln!(out, "  line     {fingerprint} (its fingerprint, for edits)")?;
    }
    match summary.data.join(", ") {
        data if data.is_empty() => writeln!(out, "  pings    none")?,
        data => writeln!(out, "  pings    {} ({data})", summary.pings)?,
    }
    if let (Some(start), Some(end)) = (&summary.start, &summary.end) {
        writeln!(out, "  time     {start} to {end}")?;
    }
    match summary.bounds {
        Some([w, s, e, n]) => {
            writeln!(out, "  area     longitude {w:.6} to {e:.6}, latitude {s:.6} to {n:.6}")?
        }
        None => writeln!(out, "  area     unknown: no geographic positions")?,
    }
    if !summary.position_sources.is_empty() {
        writeln!(out, "  position {}", summary.position_sources.join(", "))?;
    }
    writeln!(out, "  records  {:>10} {:>10}  name", "count", "type")?;
    for record in &summary.records {
        write!(
            out,
            "           {:>10} {:>10}  {}",
            record.count,
            record.kind,
            record.name.as_deref().unwrap_or("(unknown)")
        )?;
        match record.bad_checksums {
            0 => writeln!(out)?,
            bad => writeln!(out, " ({bad} with a wrong checksum)")?,
        }
    }
    for span in summary.damage.iter().take(SPANS_SHOWN) {
        writeln!(out, "  damage   {} bytes at {}: {}", span.length, span.offset, printable(&span.reason))?;
    }
    if summary.damage.len() > SPANS_SHOWN {
        writeln!(
            out,
            "  damage   and {} more spans, which --json lists",
            summary.damage.len() - SPANS_SHOWN
        )?;
    }
    summary.notices.iter().try_for_each(|notice| writeln!(out, "  note     {}", printable(notice)))?;
    writeln!(out)
}

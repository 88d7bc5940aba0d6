//! Prints the good soundings of a file as longitude, latitude and depth.
//!
//!     cargo run --example soundings -- line1.s7k > line1.xyz

use std::error::Error;
use std::io::{BufWriter, Write, stdout};

use swathe::{Line, Processing};

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args().nth(1).ok_or("name a sonar file; `swathe demo` makes some")?;
    let line = Line::open(path, &Processing::default())?;
    let soundings = line.soundings(..)?;
    for warning in &soundings.warnings {
        eprintln!("warning: {warning}");
    }
    let mut out = BufWriter::new(stdout().lock());
    for sounding in soundings.data.iter().filter(|sounding| sounding.flag == 0) {
        writeln!(out, "{:.8} {:.8} {:.3}", sounding.longitude, sounding.latitude, sounding.depth)?;
    }
    Ok(out.flush()?)
}

//! Cleans a survey with a filter of one's own, a part of a file at a time, and prints what is left.
//!
//!     cargo run --example filter -- survey > cleaned.xyz

use std::error::Error;
use std::io::{BufWriter, Write, stdout};

use swathe::{Input, Processing, Sounding, Survey};

/// A sounding is held against this many beams on each side.
const NEIGHBOURS: usize = 3;
/// It is kept if it is within this share of the median of their depths.
const TOLERANCE: f64 = 0.02;

fn fits(swath: &[Sounding], at: usize) -> bool {
    let around = &swath[at.saturating_sub(NEIGHBOURS)..swath.len().min(at + NEIGHBOURS + 1)];
    let mut depths: Vec<_> = around.iter().map(|sounding| sounding.depth).collect();
    depths.sort_by(f64::total_cmp);
    let median = depths[depths.len() / 2];
    (swath[at].depth - median).abs() <= TOLERANCE * median.abs()
}

fn main() -> Result<(), Box<dyn Error>> {
    let inputs: Vec<_> = std::env::args().skip(1).map(Input::from).collect();
    let mut options = Processing::default();
    options.keep_outliers = true;
    let survey = Survey::open(&inputs, &options, &())?;
    let mut out = BufWriter::new(stdout().lock());
    for line in survey.lines() {
        let line = line?;
        for part in line.parts() {
            let mut soundings = line.soundings(part)?.data;
            soundings.retain(|sounding| sounding.flag == 0);
            for swath in soundings.chunk_by(|a, b| (a.ping, a.head, a.swath) == (b.ping, b.head, b.swath)) {
                for sounding in (0..swath.len()).filter(|&at| fits(swath, at)).map(|at| &swath[at]) {
                    writeln!(out, "{:.3} {:.3} {:.3}", sounding.easting, sounding.northing, sounding.depth)?;
                }
            }
        }
    }
    if let Some(crs) = survey.crs() {
        eprintln!("on {crs}, below {}", survey.vertical_reference());
    }
    Ok(out.flush()?)
}

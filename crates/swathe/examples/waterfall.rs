//! Draws the corrected side-scan of a file as a grey picture in the PGM format, with the first ping at the bottom.
//!
//!     cargo run --example waterfall -- line1.jsf line1.pgm

use std::error::Error;

use swathe::{Line, Processing};

/// The grey level of the usual seabed, whose amplitude is 1.
const SEABED_GREY: f32 = 110.0;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let [input, output] = &arguments[..] else { return Err("name a side-scan file and a picture".into()) };
    let rows = Line::open(input, &Processing::default())?.side_scan(0, ..)?.data;
    let half = rows.iter().map(|row| row.port.len()).max().unwrap_or(0);

    let mut picture = format!("P5 {} {} 255\n", 2 * half, rows.len()).into_bytes();
    // A sample that is missing is NaN, and becomes black.
    let grey =
        |side: &[f32], at: usize| side.get(at).map_or(0, |amplitude| (SEABED_GREY * amplitude.sqrt()) as u8);
    for row in rows.iter().rev() {
        picture.extend((0..half).rev().map(|at| grey(&row.port, at)));
        picture.extend((0..half).map(|at| grey(&row.starboard, at)));
    }
    Ok(std::fs::write(output, picture)?)
}

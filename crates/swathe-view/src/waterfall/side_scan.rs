//! Side-scan rows, with port on the left. They are the rows that the mosaic is made from.

use swathe::Result;
use swathe::engine::{AltitudeSource, Gain, Line, Row, Side, grey, mean_between};

use super::block::{ABEAM, Block};
use super::channel::covering;

/// The distance over a level seabed, `altitude` below, of a slant range.
pub(super) fn ground(slant: f64, altitude: f64) -> f64 {
    (slant * slant - altitude * altitude).max(0.0).sqrt()
}

pub(super) fn draw(
    line: &Line,
    pings: &[usize],
    band: u8,
    gain: &Gain,
    columns: usize,
    corrected: bool,
) -> Result<Block> {
    let mut rows = Vec::new();
    line.side_scan(covering(pings), Some(band), |row| {
        rows.extend(pings.binary_search(&row.index).is_ok().then(|| row.clone()));
        Ok(())
    })?;
    let echoes = rows.iter().flat_map(|row| &row.echoes).filter(|echo| !echo.rejected);
    let reach = echoes.map(|echo| echo.range()).reduce(f64::max).unwrap_or(1.0);
    let (mut block, mut samples) = (Block::new(line, pings, columns, [-reach, reach]), Vec::new());
    for row in &rows {
        let Some((info, pixels)) = block.row(row.index) else { continue };
        let known = row.altitude_source != AltitudeSource::Assumed || row.altitude > 0.0;
        info.bottom = known.then_some(row.altitude);
        info.places = row.place_across(0.0).zip(row.place_across(ABEAM)).map(Into::into);
        for (side, pixels) in Side::BOTH.into_iter().zip(pixels.chunks_mut(columns / 2)) {
            paint(row, side, gain, reach, corrected, &mut samples, pixels);
        }
        pixels[..columns / 2].reverse();
    }
    Ok(block)
}

/// Fills `pixels` with one side, from the nadir out to `reach`.
fn paint(
    row: &Row,
    side: Side,
    gain: &Gain,
    reach: f64,
    corrected: bool,
    samples: &mut Vec<f32>,
    pixels: &mut [u8],
) {
    let Some(echo) = row.echo(side).filter(|echo| !echo.rejected) else { return };
    gain.normalise(row, echo, samples);
    let (width, altitude) = (reach / pixels.len() as f64, row.altitude);
    let sample_at = |edge: usize| {
        let shown = edge as f64 * width;
        let range = match (corrected, echo.ground_range) {
            (true, false) => (shown * shown + altitude * altitude).sqrt(),
            (false, true) if shown < altitude => f64::NAN,
            (false, true) => ground(shown, altitude),
            _ => shown,
        };
        (range - echo.first) / echo.spacing
    };
    let mut near = sample_at(0);
    for (at, pixel) in pixels.iter_mut().enumerate() {
        let far = sample_at(at + 1);
        // Outside the echo the mean is NaN, which becomes 0.
        *pixel = (grey(mean_between(samples, near, far)) + 0.5) as u8;
        near = far;
    }
}

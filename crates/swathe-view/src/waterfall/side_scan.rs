//! Side-scan rows, with port on the left. They are the rows that the mosaic is made from.

use swathe::Result;
use swathe::engine::{Across, AltitudeSource, Gain, Line, Side, grey};
use swathe_process::statistics::median;

use super::block::{ABEAM, Block};
use super::channel::covering;

/// The distance over a level seabed, `altitude` below, of a slant range.
pub(super) fn ground(slant: f64, altitude: f64) -> f64 {
    (slant * slant - altitude * altitude).max(0.0).sqrt()
}

/// How echoes become brightness.
pub(super) enum Brightness<'a> {
    Evened(&'a Gain),
    /// They are all divided by this one amplitude.
    Recorded(f32),
}

/// The mean amplitude of a few of `pings`, as they were recorded.
pub(super) fn usual_amplitude(line: &Line, pings: &[usize], band: u8) -> Result<f32> {
    const SAMPLED: usize = 8;
    let mut means = Vec::new();
    for run in pings.chunks(pings.len().div_ceil(SAMPLED).max(1)) {
        line.side_scan(covering(&run[run.len() / 2..run.len().min(run.len() / 2 + 2)]), Some(band), |row| {
            let echoes = row.echoes.iter().filter(|echo| !echo.rejected && !echo.samples.is_empty());
            means.extend(
                echoes.map(|echo| f64::from(echo.samples.iter().sum::<f32>()) / echo.samples.len() as f64),
            );
            Ok(())
        })?;
    }
    Ok(median(means.into_iter().filter(|mean| *mean > 0.0)).unwrap_or(1.0) as f32)
}

pub(super) fn draw(
    line: &Line,
    pings: &[usize],
    band: u8,
    brightness: Brightness<'_>,
    columns: usize,
    corrected: bool,
) -> Result<Block> {
    let (gain, scale) = match brightness {
        Brightness::Evened(gain) => (Some(gain), 1.0),
        Brightness::Recorded(usual) => (None, usual.recip()),
    };
    let mut rows = Vec::new();
    line.side_scan(covering(pings), Some(band), |row| {
        rows.extend(pings.binary_search(&row.index).is_ok().then(|| row.clone()));
        Ok(())
    })?;
    let echoes = rows.iter().flat_map(|row| &row.echoes).filter(|echo| !echo.rejected);
    let reach = echoes.map(|echo| echo.range()).reduce(f64::max).unwrap_or(1.0);
    let mut block = Block::new(line, pings, columns, [-reach, reach]);
    let mut amplitudes = vec![0.0; columns / 2];
    let mut normalised = Vec::new();
    let across = Across { step: reach / amplitudes.len() as f64, over_ground: corrected };
    for row in &rows {
        let Some((info, pixels)) = block.row(row.index) else { continue };
        let known = row.altitude_source != AltitudeSource::Assumed || row.altitude > 0.0;
        info.bottom = known.then_some(row.altitude);
        info.places = row.place_across(0.0).zip(row.place_across(ABEAM)).map(Into::into);
        for (side, pixels) in Side::BOTH.into_iter().zip(pixels.chunks_mut(columns / 2)) {
            let Some(echo) = row.echo(side).filter(|echo| !echo.rejected) else { continue };
            across.draw(row, echo, gain, &mut normalised, &mut amplitudes);
            // Outside the echo the amplitude is NaN, which becomes 0.
            pixels
                .iter_mut()
                .zip(&amplitudes)
                .for_each(|(pixel, &amplitude)| *pixel = (grey(amplitude * scale) + 0.5) as u8);
        }
        pixels[..columns / 2].reverse();
    }
    Ok(block)
}

//! Soundings as a waterfall: each swath is a row, coloured by depth.

use std::ops::Range;

use swathe::Result;
use swathe::engine::{Content, Line, Located, Request};
use swathe_process::bathymetry::GeoreferencedSwath;
use swathe_process::geodesy::Place;
use swathe_process::statistics::quantile;

use super::block::{ABEAM, Block, Drawing, level};
use super::channel::covering;

/// Neighbouring soundings are joined unless they are further apart than this share of the depth.
const WIDEST_GAP: f32 = 0.25;

/// Gives `visit` each swath, with how far to starboard and how deep each of its good soundings is, in order.
fn swaths(line: &Line, pings: Range<usize>, mut visit: impl FnMut(&Located, Vec<[f32; 2]>)) -> Result<()> {
    let counts = line.soundings(pings, Request::default(), |located| {
        let good = located.georeferenced.soundings.iter().filter(|sounding| sounding.flags.is_clear());
        let (sin, cos) = (located.georeferenced.heading as f32).sin_cos();
        let mut points: Vec<_> = good.map(|s| [s.east * cos - s.north * sin, s.depth as f32]).collect();
        points.sort_unstable_by(|a, b| a[0].total_cmp(&b[0]));
        visit(located, points);
        Ok(())
    });
    counts.map(drop)
}

/// The places of a row at 0 and at [`ABEAM`] to starboard. They are on the straight line that fits the good soundings
/// best, since lever arms, pitch and steering put those ahead of the ping's position or behind it.
fn places(swath: &GeoreferencedSwath) -> [Place; 2] {
    /// Soundings whose spread across the track is less than this, m², give the line no direction.
    const LEAST_VARIANCE: f64 = 0.25;
    let (sin, cos) = swath.heading.sin_cos();
    let good = swath.soundings.iter().filter(|sounding| sounding.flags.is_clear());
    let offsets = good.map(|sounding| [f64::from(sounding.north), f64::from(sounding.east)]);
    let points: Vec<_> =
        offsets.map(|[north, east]| [east * cos - north * sin, north * cos + east * sin]).collect();
    let mean =
        |term: &dyn Fn(&[f64; 2]) -> f64| points.iter().map(term).sum::<f64>() / points.len().max(1) as f64;
    let mean_across = mean(&|[across, _]| *across);
    let mean_ahead = mean(&|[_, ahead]| *ahead);
    let variance = mean(&|[across, _]| (across - mean_across).powi(2));
    let covariance = mean(&|[across, ahead]| (across - mean_across) * (ahead - mean_ahead));
    let slope = if variance < LEAST_VARIANCE { 0.0 } else { covariance / variance };
    [0.0, ABEAM].map(|across| {
        let ahead = mean_ahead + slope * (across - mean_across);
        swath.tangent.place(ahead * cos - across * sin, ahead * sin + across * cos)
    })
}

/// The depths at the weak and the strong end of the palette.
pub(super) fn fit(line: &Line) -> Result<[f64; 2]> {
    line.require_soundings()?;
    let mut depths = Vec::new();
    for run in line.index.sample(192, Content::SOUNDINGS) {
        swaths(line, run, |_, points| depths.extend(points.iter().map(|point| point[1])))?;
    }
    let [deep, shoal] = [0.995, 0.005].map(|share| f64::from(quantile(&mut depths, share).unwrap_or(0.0)));
    Ok([deep + 0.1, shoal - 0.1])
}

pub(super) fn draw(line: &Line, pings: &[usize], legend: [f64; 2], drawing: Drawing) -> Result<Block> {
    let mut found = Vec::<(usize, [Place; 2], Vec<[f32; 2]>)>::new();
    swaths(line, covering(pings), |Located { index, georeferenced, .. }, points| {
        found.push((*index, places(georeferenced), points));
    })?;
    let reach =
        found.iter().flat_map(|swath| &swath.2).fold(1.0, |reach, point| point[0].abs().max(reach)) * 1.02;
    let columns = drawing.columns(1024);
    let mut block = Block::new(line, pings, columns, [-f64::from(reach), reach.into()]);
    block.legend = Some(legend);
    let column = |across: f32| (((across / reach + 1.0) / 2.0 * columns as f32) as usize).min(columns - 1);
    let shade = |depth: f32| level(((f64::from(depth) - legend[0]) / (legend[1] - legend[0])) as f32);
    for (index, places, points) in found {
        let Some((info, pixels)) = block.row(index) else { continue };
        info.places = Some(places);
        for (at, &[across, depth]) in points.iter().enumerate() {
            let next = points.get(at + 1).filter(|next| next[0] - across < WIDEST_GAP * depth.abs());
            // A sounding that stands alone, as a single beam's does, is made wide enough to see.
            let [end, next_depth] = next.copied().unwrap_or([across + 0.02 * reach, depth]);
            let run = &mut pixels[column(across)..=column(end)];
            let rise = (next_depth - depth) / run.len() as f32;
            run.iter_mut().enumerate().for_each(|(step, pixel)| *pixel = shade(depth + rise * step as f32));
        }
    }
    Ok(block)
}

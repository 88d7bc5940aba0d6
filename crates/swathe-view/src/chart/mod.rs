//! The user's own chart, drawn on the map's grid.

use std::path::Path;

use swathe::Result;
use swathe::engine::GeoGrid;
use swathe_export::picture::Canvas;
use swathe_process::geodesy::Tangent;

use super::{Grid, TILE};

/// The size of a pixel at the finest level, m. The page has the same number.
const FINEST: f64 = 0.02;
/// Within a square of this many pixels, the two projections are taken to differ only linearly.
const SQUARE: usize = 16;
/// A pixel is the mean of the chart at these places in it, so that thin lines outlast a zoom out.
const PLACES: [[f64; 2]; 4] = [[0.125, 0.375], [0.625, 0.125], [0.875, 0.625], [0.375, 0.875]];

pub(crate) struct Chart(GeoGrid);

impl Chart {
    pub fn open(path: &Path) -> Result<Self> {
        GeoGrid::open_picture(path).map(Self)
    }

    /// A tile as a PNG, numbered as those of a layer are.
    pub fn tile(&self, grid: &Grid, level: u8, [column, row]: [i32; 2]) -> Result<Vec<u8>> {
        let pixel = FINEST * 2f64.powi(level.into());
        let place = |right: usize, down: usize| {
            let east = f64::from(column) * TILE as f64 + right as f64;
            let south = f64::from(row) * TILE as f64 + down as f64;
            grid.projection.place([east * pixel, -south * pixel])
        };
        let mut canvas = Canvas::new(TILE, TILE, [0; 4]);
        let mut sampler = self.0.sampler();
        let starts = || (0..TILE).step_by(SQUARE);
        for (left, top) in starts().flat_map(|top| starts().map(move |left| (left, top))) {
            let corners = [place(left, top), place(left + SQUARE, top), place(left, top + SQUARE)];
            let [Some(corner), Some(right), Some(down)] = corners else { continue };
            let tangent = Tangent::new(corner);
            let [right, down] =
                [right, down].map(|end| tangent.offset(end).map(|metres| metres / SQUARE as f64));
            sampler.near(&tangent);
            for (x, y) in (0..SQUARE).flat_map(|y| (0..SQUARE).map(move |x| (x, y))) {
                let mut sums = [0; 3];
                let mut count = 0;
                for [across, below] in PLACES {
                    let [north, east] = [0, 1]
                        .map(|axis| (x as f64 + across) * right[axis] + (y as f64 + below) * down[axis]);
                    let Some(colour) = sampler.at_offset(north, east)? else { continue };
                    let [_, channels @ ..] = (colour as u32).to_be_bytes();
                    sums.iter_mut().zip(channels).for_each(|(sum, channel)| *sum += usize::from(channel));
                    count += 1;
                }
                let [red, green, blue] = sums.map(|sum| (sum / count.max(1)) as u8);
                let opacity = (255 * count / PLACES.len()) as u8;
                canvas.pixels_mut()[(top + y) * TILE + left + x] = [red, green, blue, opacity];
            }
        }
        Ok(canvas.png())
    }
}

//! The user's own chart, drawn on the map's grid.

mod geotiff;
mod image;
mod mbtiles;
mod sqlite;

use std::collections::{BTreeMap, VecDeque};
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, OnceLock};

use image::Image;
use swathe::engine::PictureFrame;
use swathe::{Error, ErrorKind, Result};
use swathe_export::picture::Canvas;
use swathe_process::geodesy::Place;

use crate::lock;
use crate::map::{Grid, TILE};

/// The size of a pixel at the finest level, m. The page has the same number.
const FINEST: f64 = 0.02;
/// Within a square of this many pixels, the two projections mostly differ only linearly.
const SQUARE: usize = 16;
/// A pixel is the mean of the chart at these places in it, so that thin lines outlast a zoom out.
const PLACES: [[f64; 2]; 4] = [[0.125, 0.375], [0.625, 0.125], [0.875, 0.625], [0.375, 0.875]];
/// A level whose pixels are up to this many times as large as the map's is fine enough.
const MOST_ENLARGED: f64 = 1.2;
/// Decoded blocks are kept up to this many pixels, of four bytes each.
const KEPT_PIXELS: usize = 8 << 20;
/// A tile stays empty if it would take more pixels of the chart than this, which are some seconds of decoding.
const MOST_DECODED: usize = 1 << 29;

/// A point on a chart, as shares of its width from the left and of its height from the top.
type Shares = [f64; 2];

/// The chart at one resolution. Both sizes are columns and rows of pixels.
#[derive(Clone, Copy)]
struct Level {
    size: [u64; 2],
    block: [usize; 2],
}

/// A tile or a strip of the chart.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct BlockId {
    level: usize,
    row: u64,
    column: u64,
}

/// One kind of file.
trait Source: Send {
    /// From the finest to the coarsest. There is at least one.
    fn levels(&self) -> Vec<Level>;

    fn locate(&self, place: Place) -> Option<Shares>;

    /// Whether the file holds the block.
    fn has(&self, block: BlockId) -> bool;

    /// A block that it has, as wide as its level says.
    fn read(&mut self, block: BlockId) -> io::Result<Image>;
}

/// The error for a file that is not as it should be.
fn invalid(cause: impl ToString) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, cause.to_string())
}

/// One of the places whose mean is a pixel of a tile.
struct Sample {
    pixel: usize,
    at: Shares,
}

impl Level {
    /// The block that holds a point on the chart, if this is the level `number`, and the pixel's place in it.
    fn address(&self, number: usize, at: Shares) -> (BlockId, usize) {
        let x = (at[0] * self.size[0] as f64) as u64;
        let y = (at[1] * self.size[1] as f64) as u64;
        let [width, height] = [self.block[0] as u64, self.block[1] as u64];
        let block = BlockId { level: number, row: y / height, column: x / width };
        (block, (y % height * width + x % width) as usize)
    }
}

/// The samples of a tile that fall on the chart, and the least share of the chart's width that a pixel spans.
/// `locate` takes pixels from the tile's left and top edges.
fn samples(locate: impl Fn(f64, f64) -> Option<Shares>, [width, height]: [f64; 2]) -> (Vec<Sample>, f64) {
    let apart = |a: Shares, b: Shares| (a[0] - b[0]).hypot((a[1] - b[1]) * height / width);
    let side = SQUARE as f64;
    let mut samples = Vec::new();
    let mut least_span = f64::INFINITY;
    let starts = || (0..TILE).step_by(SQUARE);
    for (left, top) in starts().flat_map(|top| starts().map(move |left| (left, top))) {
        let exact = |x: f64, y: f64| locate(left as f64 + x, top as f64 + y);
        let [Some(corner), Some(right), Some(down), Some(middle)] =
            [exact(0.0, 0.0), exact(side, 0.0), exact(0.0, side), exact(side / 2.0, side / 2.0)]
        else {
            continue;
        };
        let linear = |x: f64, y: f64| {
            let along =
                |axis: usize| (x * (right[axis] - corner[axis]) + y * (down[axis] - corner[axis])) / side;
            [corner[0] + along(0), corner[1] + along(1)]
        };
        let span = apart(corner, right).min(apart(corner, down)) / side;
        // A square is not linear where it holds the edge of a chart that goes round the world.
        let is_linear = apart(linear(side / 2.0, side / 2.0), middle) < span / 2.0;
        least_span = least_span.min(span);
        for (x, y) in (0..SQUARE).flat_map(|y| (0..SQUARE).map(move |x| (x, y))) {
            let pixel = (top + y) * TILE + left + x;
            for [across, below] in PLACES {
                let [x, y] = [x as f64 + across, y as f64 + below];
                let at = if is_linear { Some(linear(x, y)) } else { exact(x, y) };
                if let Some(at @ [0.0..1.0, 0.0..1.0]) = at {
                    samples.push(Sample { pixel, at });
                }
            }
        }
    }
    (samples, least_span)
}

/// A chart's file, and the blocks that were last read from it.
struct Reader {
    source: Box<dyn Source>,
    levels: Vec<Level>,
    oldest_first: VecDeque<(BlockId, Image)>,
    kept_pixels: usize,
}

impl Reader {
    fn block(&mut self, block: BlockId) -> io::Result<&Image> {
        if let Some(place) = self.oldest_first.iter().position(|(held, _)| *held == block) {
            return Ok(&self.oldest_first[place].1);
        }
        let image = self.source.read(block)?;
        self.kept_pixels += image.pixels.len();
        while self.kept_pixels > KEPT_PIXELS
            && let Some((_, oldest)) = self.oldest_first.pop_front()
        {
            self.kept_pixels -= oldest.pixels.len();
        }
        self.oldest_first.push_back((block, image));
        Ok(&self.oldest_first[self.oldest_first.len() - 1].1)
    }

    /// The samples in each block, so that none is decoded twice for one tile. They come from the level that suits a
    /// pixel of `span`, or from a coarser one where that has no block: charts have their finest levels only in places.
    fn sort(&self, mut samples: Vec<Sample>, span: f64) -> BTreeMap<BlockId, Vec<Sample>> {
        let is_fine_enough = |level: &Level| level.size[0] as f64 * span * MOST_ENLARGED >= 1.0;
        let suited = self.levels.iter().rposition(is_fine_enough).unwrap_or(0);
        let mut sorted = BTreeMap::new();
        for (number, level) in self.levels.iter().enumerate().skip(suited) {
            let mut own = BTreeMap::<BlockId, Vec<Sample>>::new();
            for sample in std::mem::take(&mut samples) {
                own.entry(level.address(number, sample.at).0).or_default().push(sample);
            }
            for (block, mut within) in own {
                if self.source.has(block) {
                    sorted.insert(block, within);
                } else {
                    samples.append(&mut within);
                }
            }
        }
        sorted
    }
}

pub(crate) struct Chart {
    path: PathBuf,
    reader: Mutex<Reader>,
    /// What was wrong with the first block that could not be read.
    problem: OnceLock<String>,
}

impl Chart {
    /// Opens a GeoTIFF or MBTiles, whichever its content shows it to be.
    pub fn open(path: &Path) -> Result<Self> {
        let unusable = |error: io::Error| Error::new(ErrorKind::Unusable, error).in_file(path.display());
        let mut start = Vec::new();
        let read = File::open(path).and_then(|file| file.take(16).read_to_end(&mut start));
        read.map_err(|error| Error::from(error).in_file(path.display()))?;
        let source: Box<dyn Source> = match &start[..] {
            sqlite::SIGNATURE => Box::new(mbtiles::MbTiles::open(path).map_err(unusable)?),
            [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => {
                Box::new(geotiff::GeoTiff::open(path, PictureFrame::read(path)?).map_err(unusable)?)
            }
            _ => {
                return Err(unusable(invalid(
                    "it is not a GeoTIFF or MBTiles: `gdal_translate` makes either",
                )));
            }
        };
        let reader =
            Reader { levels: source.levels(), source, oldest_first: VecDeque::new(), kept_pixels: 0 };
        Ok(Self { path: path.into(), reader: Mutex::new(reader), problem: OnceLock::new() })
    }

    /// Why some of it is not shown.
    pub fn problem(&self) -> Option<&String> {
        self.problem.get()
    }

    /// A tile as a PNG, numbered as those of a layer are. A block that cannot be read leaves a hole in it.
    pub fn tile(&self, grid: &Grid, level: u8, [column, row]: [i32; 2]) -> Vec<u8> {
        let reader = &mut *lock(&self.reader);
        let pixel = FINEST * 2f64.powi(level.into());
        let locate = |right: f64, down: f64| {
            let east = f64::from(column) * TILE as f64 + right;
            let south = f64::from(row) * TILE as f64 + down;
            reader.source.locate(grid.projection.place([east * pixel, -south * pixel])?)
        };
        let (samples, span) = samples(locate, reader.levels[0].size.map(|pixels| pixels as f64));
        let blocks = reader.sort(samples, span);
        let pixels_in = |block: &BlockId| reader.levels[block.level].block.iter().product::<usize>();
        if blocks.is_empty() || blocks.keys().map(pixels_in).sum::<usize>() > MOST_DECODED {
            return Canvas::new(1, 1, [0; 4]).png();
        }
        // The colours are weighted by their opacity, whose sum comes last.
        let mut sums = vec![[0u32; 4]; TILE * TILE];
        for (block, samples) in blocks {
            let level = reader.levels[block.level];
            let image = match reader.block(block) {
                Ok(image) => image,
                Err(error) => {
                    let describe =
                        || format!("part of the chart is not shown: {}: {error}", self.path.display());
                    self.problem.get_or_init(describe);
                    continue;
                }
            };
            for Sample { pixel, at } in samples {
                let Some(colour) = image.pixels.get(level.address(block.level, at).1) else { continue };
                let opacity = u32::from(colour[3]);
                let sum = &mut sums[pixel];
                sum[0] += opacity * u32::from(colour[0]);
                sum[1] += opacity * u32::from(colour[1]);
                sum[2] += opacity * u32::from(colour[2]);
                sum[3] += opacity;
            }
        }
        let mut canvas = Canvas::new(TILE, TILE, [0; 4]);
        for (pixel, [red, green, blue, opacity]) in canvas.pixels_mut().iter_mut().zip(sums) {
            let mean = |sum: u32| (sum / opacity.max(1)) as u8;
            *pixel = [mean(red), mean(green), mean(blue), (opacity / PLACES.len() as u32) as u8];
        }
        canvas.png()
    }
}

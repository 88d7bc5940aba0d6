//! The map: its grid, and its layers as tiles of pictures.

mod depths;
mod grid;
mod pyramid;
mod raw_gain;

use std::io;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

pub(crate) use grid::Grid;
use pyramid::{Cells, Pyramid};
pub(crate) use raw_gain::RawGain;
use serde::Serialize;
use swathe::Result;
use swathe::engine::{Layers, Mapped};
use swathe_export::cog::Preview;
use swathe_export::picture::{self, Canvas, Palette, Rect};
use swathe_process::bathymetry::{BackscatterCell, DepthCell};
use swathe_process::sidescan::{CoverageCell, MosaicCell};
use swathe_process::tiles::{Extent, Tiles};

use crate::{lock, no_such};

/// Pixels along each side of a tile of the page.
pub(crate) const TILE: usize = 256;
/// Slopes are lit as if they were this much steeper.
const EXAGGERATION: f32 = 3.0;
/// The layers of the files are numbered from 0, and those of each live line from a further multiple of this.
const NUMBERS: usize = 1000;
/// The memory for each grid of coverage, bytes.
const COVERAGE_BYTES: usize = 4 << 20;

/// Counts the changes to all layers, so that one which replaces another never has its revision.
static REVISIONS: AtomicU64 = AtomicU64::new(0);

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
enum Kind {
    Bathymetry,
    Backscatter,
    Mosaic,
    LeastDepth,
    Uncertainty,
    Density,
    Coverage,
    RawGain,
}

/// What the page is told of a layer that holds something.
#[derive(Clone, Serialize)]
pub(crate) struct Description {
    number: usize,
    name: String,
    kind: Kind,
    /// The size of a cell, m.
    cell: f64,
    /// West, south, east and north, m.
    extent: [f64; 4],
    /// The values at the two ends of its palette.
    range: (f32, f32),
    /// What depths are below.
    reference: String,
    /// Goes up when it changes.
    revision: u64,
}

/// One layer, as it stands.
struct Layer<'a> {
    name: String,
    kind: Kind,
    cell: f64,
    cells: Box<dyn Cells + 'a>,
}

/// The layers of the map, which can be looked at while they are being made.
pub(crate) struct Rasters {
    pub layers: Arc<Layers>,
    pub raw_gain: RawGain,
    /// That of each mosaic, and what became of each file, which it is made from.
    pub coverage: Vec<Tiles<CoverageCell>>,
    pub files: Mutex<Vec<Mapped>>,
    reference: String,
    /// The number of the live line that they are of.
    live: Option<usize>,
    pyramids: Vec<Mutex<Pyramid>>,
    described: Mutex<Vec<Option<Description>>>,
}

/// The layers from the bottom up.
fn list<'a>(
    layers: &'a Layers,
    raw_gain: &'a RawGain,
    coverage: &'a [Tiles<CoverageCell>],
) -> Vec<Layer<'a>> {
    let mut all = Vec::new();
    if let Some((cell, depths, backscatter)) = layers.depth_grids() {
        let cells = Box::new((depths, |cell: &DepthCell| cell.elevation() as f32));
        all.push(Layer { name: "Bathymetry".into(), kind: Kind::Bathymetry, cell, cells });
        let cells = Box::new((backscatter, BackscatterCell::level));
        all.push(Layer { name: "Backscatter".into(), kind: Kind::Backscatter, cell, cells });
    }
    all.extend(layers.mosaics().map(|(file, cell, tiles)| {
        let name =
            file.replace("sidescan_", "Side-scan ").replace("khz", " kHz").replace("channel", "channel ");
        Layer { name, kind: Kind::Mosaic, cell, cells: Box::new((tiles, MosaicCell::grey)) }
    }));
    if let Some((cell, depths, _)) = layers.depth_grids() {
        let mut add = |name: &str, kind, value: fn(&DepthCell) -> f32| {
            all.push(Layer { name: name.into(), kind, cell, cells: Box::new((depths, value)) });
        };
        add("Least depth", Kind::LeastDepth, |cell| cell.shoalest() as f32);
        add("Uncertainty", Kind::Uncertainty, |cell| cell.uncertainty() as f32);
        add("Density", Kind::Density, |cell| cell.count() as f32);
    }
    let mosaics = all.iter().filter(|layer| layer.kind == Kind::Mosaic);
    let names: Vec<_> = mosaics.map(|mosaic| mosaic.name.clone()).collect();
    for ((name, cell), tiles) in names.iter().zip(layers.coverage_cells()).zip(coverage) {
        let name = name.replace("Side-scan", "Coverage");
        // Negative, so that the greatest of some cells is the least covered, and no coarser level hides a gap.
        let lines = |cell: &CoverageCell| cell.lines().map_or(f32::NAN, |lines| -f32::from(lines));
        all.push(Layer { name, kind: Kind::Coverage, cell, cells: Box::new((tiles, lines)) });
    }
    let evened = layers.mosaics().map(|(_, _, tiles)| tiles);
    for ((name, evened), (_, cell, tiles)) in names.iter().zip(evened).zip(raw_gain.layers.mosaics()) {
        let name = name.replace("Side-scan", "Raw gain");
        all.push(Layer {
            name,
            kind: Kind::RawGain,
            cell,
            cells: Box::new(raw_gain::Mosaic { tiles, evened }),
        });
    }
    all
}

impl Rasters {
    pub fn new(layers: Arc<Layers>, raw_gain: RawGain, reference: String, live: Option<usize>) -> Self {
        let pyramid = |layer: &Layer<'_>| {
            let mut pyramid = Pyramid::default();
            pyramid.keeps_greatest = matches!(layer.kind, Kind::LeastDepth | Kind::Coverage);
            Mutex::new(pyramid)
        };
        let grids = layers.coverage_cells().map(|_| Tiles::new(COVERAGE_BYTES, std::env::temp_dir()));
        let coverage: Vec<_> = grids.collect();
        let pyramids: Vec<_> = list(&layers, &raw_gain, &coverage).iter().map(pyramid).collect();
        Self {
            described: Mutex::new(vec![None; pyramids.len()]),
            layers,
            raw_gain,
            coverage,
            files: Mutex::default(),
            reference,
            live,
            pyramids,
        }
    }

    fn list(&self) -> Vec<Layer<'_>> {
        list(&self.layers, &self.raw_gain, &self.coverage)
    }

    fn first_number(&self) -> usize {
        self.live.map_or(0, |line| (line + 1) * NUMBERS)
    }

    /// Whether the layer with the page's `number` would be one of these.
    pub fn holds(&self, number: usize) -> bool {
        number / NUMBERS == self.first_number() / NUMBERS
    }

    /// Takes in what has been added to the layers.
    pub fn refresh(&self) -> io::Result<()> {
        // A grid tells of a change once, and several layers show the grid of depths.
        let mut changed_depths = Vec::new();
        for (number, Layer { name, kind, cell, cells }) in self.list().into_iter().enumerate() {
            let changed = match kind {
                Kind::LeastDepth | Kind::Uncertainty | Kind::Density => changed_depths.clone(),
                _ => cells.take_changed(),
            };
            if kind == Kind::Bathymetry {
                changed_depths.clone_from(&changed);
            }
            let mut pyramid = lock(&self.pyramids[number]);
            pyramid.refresh(&changed);
            let Some(Extent { least: [west, south], most: [east, north] }) = cells.extent() else { continue };
            let extent = [west, south, east + 1, north + 1].map(|index| index as f64 * cell);
            let is_described = lock(&self.described)[number].as_ref().is_some_and(|old| old.extent == extent);
            if is_described && changed.is_empty() {
                continue;
            }
            let bathymetry = lock(&self.described)[0].as_ref().map(|first| first.range);
            let range = match (kind, bathymetry) {
                (Kind::Mosaic | Kind::RawGain, _) => (10.0, 235.0),
                (Kind::Coverage, _) => (-3.0, 0.0),
                (Kind::LeastDepth, Some(range)) => range,
                _ => {
                    let mut sample = Preview::default();
                    sample.values = pyramid.sample(&*cells)?;
                    let (low, high) = picture::colour_range(&sample);
                    if matches!(kind, Kind::Uncertainty | Kind::Density) { (0.0, high) } else { (low, high) }
                }
            };
            lock(&self.described)[number] = Some(Description {
                number: self.first_number() + number,
                name: if self.live.is_some() { format!("{name}, live") } else { name },
                kind,
                cell,
                extent,
                range,
                reference: self.reference.clone(),
                revision: REVISIONS.fetch_add(1, Ordering::Relaxed),
            });
        }
        Ok(())
    }

    pub fn describe(&self) -> Vec<Description> {
        lock(&self.described).iter().flatten().cloned().collect()
    }

    /// A tile as a PNG. A pixel is two to the power of `level` cells; `column` counts east from the origin
    /// of the grid, and `row` south.
    pub fn tile(&self, number: usize, level: u8, [column, row]: [i32; 2]) -> Result<Vec<u8>> {
        let number = number % NUMBERS;
        let described = lock(&self.described).get(number).cloned().flatten();
        let Description { kind, cell, range, .. } = described.ok_or_else(|| no_such("layer"))?;
        if kind == Kind::RawGain {
            self.raw_gain.want();
        }
        // Shading needs one pixel more on each side.
        let mut values = Preview::default();
        let side = TILE as i64;
        let corner = [i64::from(column) * side - 1, -i64::from(row) * side];
        values.width = TILE + 2;
        values.height = TILE + 2;
        values.cell = cell * 2f64.powi(level.into());
        let cells = &*self.list().swap_remove(number).cells;
        values.values = lock(&self.pyramids[number]).window(cells, level, corner, TILE + 2)?;
        let picture = match kind {
            _ if values.values.iter().all(|value| value.is_nan()) => {
                return Ok(Canvas::new(1, 1, [0; 4]).png());
            }
            Kind::Bathymetry | Kind::LeastDepth => picture::shaded(&values, range, EXAGGERATION),
            Kind::Uncertainty | Kind::Density | Kind::Coverage => {
                picture::coloured(&values, Palette::Depth, range)
            }
            Kind::Backscatter => picture::coloured(&values, Palette::Grey, range),
            Kind::Mosaic | Kind::RawGain => picture::coloured(&values, Palette::Bronze, range),
        };
        Ok(cropped(&picture, Rect::new(1, 1, TILE as i32, TILE as i32)).png())
    }
}

fn cropped(picture: &Canvas, part: Rect) -> Canvas {
    let x = part.x as usize;
    let width = part.width as usize;
    let mut out = Canvas::new(width, part.height as usize, [0; 4]);
    let rows = picture.pixels().chunks(picture.width()).skip(part.y as usize);
    out.pixels_mut()
        .chunks_mut(width)
        .zip(rows)
        .for_each(|(to, from)| to.copy_from_slice(&from[x..x + width]));
    out
}

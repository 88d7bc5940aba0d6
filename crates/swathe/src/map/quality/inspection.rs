//! What the report needs of a surface, gathered tile by tile while the GeoTIFF is written.

use std::sync::{Mutex, MutexGuard, PoisonError};

use swathe_export::cog::{Preview, TILE};
use swathe_export::picture;
use swathe_model::make;
use swathe_process::surface::{Block, Coverage, Holiday, Shoal, shoals};
use swathe_process::tiles::SIDE;

use super::{CellCounts, Crosslines, DENSE, Holidays, LISTED, ListedHoliday, ListedShoal, Position, Quality};
use crate::map::IhoOrder;
use crate::map::depths::DepthPlan;
use crate::map::raster::Footprint;
use crate::map::surface::{Band, Surface, Window};

/// The most pixels along a side of the maps of density and uncertainty.
const MAP_SIDE: usize = 640;
/// Shoals are looked for among blocks of about this share of the depth, and of at least [`LEAST_BLOCK`] cells.
const BLOCK_SHARE: f64 = 1.0 / 16.0;
const LEAST_BLOCK: usize = 2;
/// Blocks are made larger until there are about this many at the most, which bounds memory and time.
const MOST_BLOCKS: usize = 1 << 18;
/// A shoal stands this many times the order's vertical limit above the seabed.
const SHOAL_HEIGHT: f32 = 2.0;
/// Sums count in thousandths, so that the order of adding does not matter.
const PER_UNIT: f32 = 1000.0;

/// The mean of one band in a pixel of a map.
#[derive(Clone, Copy, Default)]
struct Mean {
    sum: u64,
    count: u64,
}

struct Gathered {
    counts: CellCounts,
    density: Vec<Mean>,
    uncertainty: Vec<Mean>,
    coverage: Coverage,
    blocks: Vec<Block>,
}

/// Columns and rows here count from the north-west cell of the surface, as a raster's do.
pub(in crate::map) struct Inspection<'a> {
    footprint: &'a Footprint<'a>,
    order: IhoOrder,
    water_level: f32,
    /// Cells along a side of a pixel of the maps, and of a block. Both are powers of two.
    pixel_side: usize,
    block_side: usize,
    /// Columns and rows of pixels.
    map_size: [usize; 2],
    gathered: Mutex<Gathered>,
}

impl<'a> Inspection<'a> {
    pub(in crate::map) fn new(surface: &'a Surface<'a>, plan: &DepthPlan, order: IhoOrder) -> Self {
        let footprint = &surface.footprint;
        let size = footprint.size().map(|cells| cells as usize);
        let pixel_side = size[0].max(size[1]).div_ceil(MAP_SIDE).next_power_of_two();
        let map_size = size.map(|cells| cells.div_ceil(pixel_side));
        let for_depth = (BLOCK_SHARE * plan.water_depth / plan.cell) as usize;
        let for_memory = (footprint.keys.len() * SIDE * SIDE / MOST_BLOCKS).isqrt();
        let pixels = vec![Mean::default(); map_size[0] * map_size[1]];
        Self {
            footprint,
            order,
            water_level: plan.water_level as f32,
            pixel_side,
            block_side: for_depth.max(for_memory).clamp(LEAST_BLOCK, TILE).next_power_of_two(),
            map_size,
            gathered: Mutex::new(Gathered {
                counts: CellCounts::default(),
                density: pixels.clone(),
                uncertainty: pixels,
                coverage: Coverage::default(),
                blocks: Vec::new(),
            }),
        }
    }

    fn gathered(&self) -> MutexGuard<'_, Gathered> {
        self.gathered.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn vertical_limit(&self, elevation: f32) -> f32 {
        self.order.limits().vertical_limit(self.water_level - elevation)
    }

    /// Adds the `tile` whose north-west cell is given. `wider` is the same with [`Coverage::MARGIN`] around it.
    pub(in crate::map) fn add(&self, [west, north]: [i64; 2], tile: &Window, wider: &Window) {
        let extent = self.footprint.extent;
        let corner = [west - extent.least[0], extent.most[1] - north].map(|cells| cells as usize);
        let coverage = Coverage::of(wider.band(Band::Count), wider.side, corner.map(|cells| cells as i32));
        let blocks = self.blocks(corner, tile);
        let count =
            |values: &[f32], least: f32| values.iter().filter(|&&value| value >= least).count() as u64;
        let nodes = tile.band(Band::Uncertainty).iter().zip(tile.band(Band::Elevation));
        let within_order = nodes.filter(|&(&own, &elevation)| own <= self.vertical_limit(elevation)).count();

        let mut all = self.gathered();
        all.coverage.merge(coverage);
        all.blocks.extend(blocks);
        all.counts.sounded += count(tile.band(Band::Count), 1.0);
        all.counts.dense += count(tile.band(Band::Count), DENSE);
        all.counts.estimated += count(tile.band(Band::Uncertainty), 0.0);
        all.counts.within_order += within_order as u64;
        self.add_to_map(corner, tile.band(Band::Count), &mut all.density);
        self.add_to_map(corner, tile.band(Band::Uncertainty), &mut all.uncertainty);
    }

    fn pixel(&self, [column, row]: [usize; 2]) -> usize {
        let shift = self.pixel_side.ilog2();
        (row >> shift) * self.map_size[0] + (column >> shift)
    }

    fn add_to_map(&self, corner: [usize; 2], values: &[f32], pixels: &mut [Mean]) {
        for (values, row) in values.chunks_exact(TILE).zip(corner[1]..) {
            for (value, column) in values.iter().zip(corner[0]..).filter(|(value, _)| !value.is_nan()) {
                if let Some(pixel) = pixels.get_mut(self.pixel([column, row])) {
                    pixel.sum += u64::from((value * PER_UNIT + 0.5) as u32);
                    pixel.count += 1;
                }
            }
        }
    }

    fn blocks(&self, corner: [usize; 2], tile: &Window) -> Vec<Block> {
        let side = self.block_side;
        let elevations = tile.band(Band::Elevation);
        let shoalest = tile.band(Band::Shoalest);
        let block = |first: usize| {
            let cells = (0..side).flat_map(|row| first + row * TILE..first + row * TILE + side);
            let mut sum = 0.0;
            let mut count = 0.0;
            let top = cells
                .filter(|&at| !shoalest[at].is_nan())
                .inspect(|&at| {
                    sum += f64::from(elevations[at]);
                    count += 1.0;
                })
                .reduce(|top, at| if shoalest[at] > shoalest[top] { at } else { top })?;
            let cell = [corner[0] + top % TILE, corner[1] + top / TILE];
            Some(Block {
                place: cell.map(|cells| (cells / side) as i32),
                mean: (sum / count) as f32,
                shoalest: shoalest[top],
                cell: cell.map(|cells| cells as i32),
                surface: elevations[top],
            })
        };
        let starts = || (0..TILE).step_by(side);
        starts().flat_map(|row| starts().map(move |column| row * TILE + column)).filter_map(block).collect()
    }

    /// About how far the highest and the lowest parts of the surface are apart, m.
    pub(in crate::map) fn relief(&self) -> f64 {
        let blocks = &self.gathered().blocks;
        let highest = blocks.iter().map(|block| block.surface).reduce(f32::max);
        let lowest = blocks.iter().map(|block| block.mean).reduce(f32::min);
        highest.zip(lowest).map_or(0.0, |(highest, lowest)| (highest - lowest).into())
    }

    fn position(&self, [column, row]: [i32; 2]) -> Position {
        let Footprint { extent, cell, projection, .. } = self.footprint;
        let centre = [extent.least[0] + i64::from(column), extent.most[1] - i64::from(row)];
        let metres = centre.map(|index| (index as f64 + 0.5) * cell);
        Position {
            grid: metres.map(|metres| metres / projection.unit()),
            degrees: projection.place(metres).map(|place| place.degrees()),
        }
    }

    fn draw(&self, pixels: &[Mean], title: &str, marked: &[usize]) -> Vec<u8> {
        let Footprint { extent, cell, .. } = self.footprint;
        let preview = make!(Preview {
            width: self.map_size[0],
            height: self.map_size[1],
            west: extent.least[0] as f64 * cell,
            north: (extent.most[1] + 1) as f64 * cell,
            cell: cell * self.pixel_side as f64,
            values: pixels.iter().map(|pixel| pixel.sum as f32 / pixel.count as f32 / PER_UNIT).collect(),
        });
        picture::quantity(&preview, title, marked).png()
    }

    fn list_holidays(&self, holidays: &[Holiday]) -> Holidays {
        let cell = self.footprint.cell;
        let area = |holiday: &Holiday| holiday.cells as f64 * cell * cell;
        let listed = |holiday: &Holiday| ListedHoliday {
            position: self.position(holiday.inside),
            area: area(holiday),
            size: holiday.size.map(|cells| f64::from(cells) * cell),
        };
        Holidays {
            count: holidays.len(),
            area: holidays.iter().map(area).sum(),
            largest: holidays.iter().take(LISTED).map(listed).collect(),
        }
    }

    fn list_shoal(&self, shoal: &Shoal) -> ListedShoal {
        ListedShoal {
            position: self.position(shoal.top.cell),
            least_depth: -shoal.top.shoalest,
            surface_depth: -shoal.top.surface,
            height: shoal.height,
        }
    }

    /// The quality of all that was added.
    pub(in crate::map) fn finish(self, crosslines: Option<Crosslines>) -> Quality {
        let mut all = self.gathered();
        let holidays = std::mem::take(&mut all.coverage).holidays();
        let listed = holidays.iter().flatten().take(LISTED);
        let marked: Vec<_> =
            listed.map(|holiday| self.pixel(holiday.inside.map(|cells| cells as usize))).collect();
        let Gathered { counts, density, uncertainty, blocks, .. } = &*all;
        let draw_maps = || {
            rayon::join(
                || self.draw(density, "Soundings in a cell", &marked),
                || self.draw(uncertainty, "Uncertainty at 95% (m)", &[]),
            )
        };
        let find_shoals = || shoals(blocks, |seabed| SHOAL_HEIGHT * self.vertical_limit(seabed));
        let ((density_png, uncertainty_png), shoals) = rayon::join(draw_maps, find_shoals);
        Quality {
            order: self.order,
            cell: self.footprint.cell,
            crosslines,
            counts: *counts,
            density_png,
            uncertainty_png,
            holidays: holidays.map(|holidays| self.list_holidays(&holidays)),
            shoal_count: shoals.len(),
            shoalest: shoals.iter().take(LISTED).map(|shoal| self.list_shoal(shoal)).collect(),
        }
    }
}

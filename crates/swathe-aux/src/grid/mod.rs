//! Grids of heights that users supply: a geoid, a model of chart datum, or bathymetry.

mod geotiff;
mod gtx;

use std::collections::{HashMap, VecDeque};
use std::io::{Read, Seek};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use crate::error::{Error, Result, with_file};

/// Decoded blocks are kept up to this many bytes, so that a grid of any size can be used.
const CACHE_BYTES: usize = 32 << 20;
/// The four nodes around a point lie in at most this many blocks.
const BLOCKS_AT_HAND: usize = 4;
/// A point this far past the outermost node, in cells, is on it but for rounding.
const ROUNDING: f64 = 1e-6;

/// The coordinate reference system of a grid, by its EPSG code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GridCrs {
    /// `x` is longitude and `y` latitude, in degrees.
    Geographic(u32),
    /// `x` is easting and `y` northing, in the system's own unit.
    Projected(u32),
}

/// What the header of a grid says.
struct Layout {
    crs: GridCrs,
    description: Option<String>,
    columns: usize,
    rows: usize,
    block_columns: usize,
    block_rows: usize,
    /// The coordinates of the first node.
    origin: [f64; 2],
    /// From one column to the next.
    column_step: [f64; 2],
    /// From one row to the next.
    row_step: [f64; 2],
    /// How far the grid reaches past its outermost nodes, in cells: a half where they are the middles of cells.
    margin: f64,
}

/// A rectangle of nodes, row by row, in metres. NaN stands for no value, and so does a node past the end.
struct Block {
    columns: usize,
    values: Vec<f32>,
}

/// Reads the blocks of one kind of file. They are numbered row by row.
trait ReadBlock: Send {
    fn read(&mut self, layout: &Layout, number: usize) -> Result<Block>;
}

struct Cache {
    reader: Box<dyn ReadBlock>,
    blocks: HashMap<usize, Arc<Block>>,
    oldest_first: VecDeque<usize>,
    bytes: usize,
}

/// The first band of a GeoTIFF, or a GTX file. Its blocks are read as they are needed.
pub struct Grid {
    path: PathBuf,
    layout: Layout,
    /// How many columns go once round the Earth, if the grid has that many.
    columns_in_turn: Option<usize>,
    cache: Mutex<Cache>,
}

/// Where the pixels of a GeoTIFF picture lie.
pub struct Georeference(Layout);

impl Georeference {
    /// Reads that of the GeoTIFF at `path`.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        with_file(path.as_ref(), |file| geotiff::picture_layout(file)?.checked().map(Self))
    }

    /// The system of its coordinates.
    pub fn crs(&self) -> GridCrs {
        self.0.crs
    }

    /// The coordinates of its middle.
    pub fn centre(&self) -> [f64; 2] {
        self.0.centre()
    }

    /// How many pixels a point is from the picture's left and top edges. It may lie outside.
    pub fn pixel(&self, x: f64, y: f64) -> [f64; 2] {
        self.0.place(x, y).map(|nodes| nodes + 0.5)
    }
}

impl Grid {
    /// Opens a GeoTIFF or a GTX file, whichever its content shows it to be.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        with_file(path, |mut file| {
            let mut start = Vec::new();
            file.by_ref().take(4).read_to_end(&mut start)?;
            file.rewind()?;
            let (layout, reader) = match start[..] {
                [b'I', b'I', 42 | 43, 0] | [b'M', b'M', 0, 42 | 43] => geotiff::open(file)?,
                _ => gtx::open(file)?,
            };
            let layout = layout.checked()?;
            let cache = Cache { reader, blocks: HashMap::new(), oldest_first: VecDeque::new(), bytes: 0 };
            let columns_in_turn = layout.columns_in_turn();
            Ok(Self { path: path.into(), layout, columns_in_turn, cache: Mutex::new(cache) })
        })
    }

    /// The system of its coordinates.
    pub fn crs(&self) -> GridCrs {
        self.layout.crs
    }

    /// The name of its band, such as `depth`, where the file has one.
    pub fn description(&self) -> Option<&str> {
        self.layout.description.as_deref()
    }

    /// The coordinates of its middle.
    pub fn centre(&self) -> [f64; 2] {
        self.layout.centre()
    }

    /// A reader of values for one thread. It is quick while the points stay close together.
    pub fn sampler(&self) -> GridSampler<'_> {
        GridSampler { grid: self, at_hand: VecDeque::with_capacity(BLOCKS_AT_HAND) }
    }

    fn block(&self, number: usize) -> Result<Arc<Block>> {
        let cache = &mut *self.cache.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(block) = cache.blocks.get(&number) {
            return Ok(Arc::clone(block));
        }
        let block = cache.reader.read(&self.layout, number).map_err(|error| error.in_file(&self.path))?;
        let block = Arc::new(block);
        cache.bytes += size_of_val(&block.values[..]);
        cache.blocks.insert(number, Arc::clone(&block));
        cache.oldest_first.push_back(number);
        while cache.bytes > CACHE_BYTES && cache.oldest_first.len() > 1 {
            let oldest = cache.oldest_first.pop_front().and_then(|number| cache.blocks.remove(&number));
            cache.bytes -= oldest.map_or(0, |block| size_of_val(&block.values[..]));
        }
        Ok(block)
    }

    /// The column and the row of a point, with their fractions; `None` outside the grid.
    fn cell(&self, x: f64, y: f64) -> Option<[f64; 2]> {
        let Layout { columns, rows, margin, .. } = self.layout;
        let within = |place: f64, count: usize| {
            let last = (count - 1) as f64;
            let reach = margin + ROUNDING;
            (-reach..=last + reach).contains(&place).then(|| place.clamp(0.0, last))
        };
        let [column, row] = self.layout.place(x, y);
        let column = match self.columns_in_turn {
            Some(turn) if column.is_finite() => column.rem_euclid(turn as f64),
            _ => within(column, columns)?,
        };
        Some([column, within(row, rows)?])
    }
}

impl Layout {
    fn checked(self) -> Result<Self> {
        if !(self.determinant().is_normal() && self.origin.iter().all(|value| value.is_finite())) {
            return Err(Error::new("the grid's corner or the size of its cells is not a usable number"));
        }
        Ok(self)
    }

    fn centre(&self) -> [f64; 2] {
        let Self { origin, column_step, row_step, columns, rows, .. } = *self;
        let column = (columns - 1) as f64 / 2.0;
        let row = (rows - 1) as f64 / 2.0;
        [0, 1].map(|axis| origin[axis] + column * column_step[axis] + row * row_step[axis])
    }

    /// How many columns and rows a point is from the first node.
    fn place(&self, x: f64, y: f64) -> [f64; 2] {
        let Self { origin, column_step, row_step, crs, .. } = *self;
        let mut east = x - origin[0];
        if matches!(crs, GridCrs::Geographic(_)) {
            // Longitudes are counted from -180 in some grids and from 0 in others.
            east -= 360.0 * ((x - self.centre()[0]) / 360.0).round();
        }
        let north = y - origin[1];
        let determinant = self.determinant();
        let column = (east * row_step[1] - north * row_step[0]) / determinant;
        let row = (north * column_step[0] - east * column_step[1]) / determinant;
        [column, row]
    }

    fn determinant(&self) -> f64 {
        self.column_step[0] * self.row_step[1] - self.column_step[1] * self.row_step[0]
    }

    fn columns_in_turn(&self) -> Option<usize> {
        /// Headers round their steps, so a turn is a whole number of them only to about this, in cells.
        const SLACK: f64 = 0.01;
        let turn = 360.0 / self.column_step[0].abs();
        let is_whole = (turn - turn.round()).abs() < SLACK;
        let is_covered = (1.0..=self.columns as f64).contains(&turn.round());
        (matches!(self.crs, GridCrs::Geographic(_)) && is_whole && is_covered).then(|| turn.round() as usize)
    }
}

/// A block with the column and the row of its first node.
struct Placed {
    column: usize,
    row: usize,
    block: Arc<Block>,
}

/// Reads values from a [`Grid`].
pub struct GridSampler<'a> {
    grid: &'a Grid,
    /// The newest first.
    at_hand: VecDeque<Placed>,
}

impl GridSampler<'_> {
    /// The value at a point in the grid's own coordinates, in metres, by bilinear interpolation among those of
    /// the four nodes around it that have values. It is `None` outside the grid, and where the nearest node
    /// has no value.
    pub fn at(&mut self, x: f64, y: f64) -> Result<Option<f64>> {
        let Some([column, row]) = self.grid.cell(x, y) else { return Ok(None) };
        let sides = |place: f64| {
            let first = place as usize;
            let share = place - first as f64;
            [(first, 1.0 - share), (first + 1, share)]
        };
        let mut sum = 0.0;
        let mut weights = 0.0;
        for (row, row_weight) in sides(row) {
            for (column, column_weight) in sides(column) {
                let weight = row_weight * column_weight;
                if weight == 0.0 {
                    continue;
                }
                let value = self.node(column, row)?;
                if value.is_finite() {
                    sum += weight * f64::from(value);
                    weights += weight;
                } else if row_weight >= 0.5 && column_weight >= 0.5 {
                    return Ok(None);
                }
            }
        }
        Ok(Some(sum / weights))
    }

    fn node(&mut self, column: usize, row: usize) -> Result<f32> {
        let Layout { columns, block_columns, block_rows, .. } = self.grid.layout;
        let column = self.grid.columns_in_turn.map_or(column, |turn| column % turn);
        let holds = |placed: &Placed| {
            column.wrapping_sub(placed.column) < block_columns && row.wrapping_sub(placed.row) < block_rows
        };
        let placed = if let Some(placed) = self.at_hand.iter().find(|placed| holds(placed)) {
            placed
        } else {
            let across = column / block_columns;
            let down = row / block_rows;
            let block = self.grid.block(down * columns.div_ceil(block_columns) + across)?;
            self.at_hand.truncate(BLOCKS_AT_HAND - 1);
            self.at_hand.push_front(Placed { column: across * block_columns, row: down * block_rows, block });
            &self.at_hand[0]
        };
        let Block { columns, values } = &*placed.block;
        Ok(values.get((row - placed.row) * columns + column - placed.column).copied().unwrap_or(f32::NAN))
    }
}

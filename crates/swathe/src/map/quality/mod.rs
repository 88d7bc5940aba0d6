//! What a hydrographer checks before a surface is delivered: crosslines, density, uncertainty, holidays, shoals.

mod crosslines;
mod inspection;
mod sections;

pub(super) use crosslines::Crosslines;
pub(super) use inspection::Inspection;

use super::IhoOrder;

/// Holidays and shoals are listed up to this many.
const LISTED: usize = 25;
/// NOAA's specifications ask for this many soundings at 95% of the nodes.
const DENSE: f32 = 5.0;

/// The centre of a cell.
struct Position {
    /// Easting and northing, in the unit of the projection.
    grid: [f64; 2],
    /// Longitude and latitude.
    degrees: Option<[f64; 2]>,
}

struct ListedHoliday {
    position: Position,
    /// m².
    area: f64,
    /// From west to east and from south to north, m.
    size: [f64; 2],
}

struct Holidays {
    count: usize,
    /// Of them all, m².
    area: f64,
    largest: Vec<ListedHoliday>,
}

struct ListedShoal {
    position: Position,
    /// Of its shoalest sounding, m.
    least_depth: f32,
    /// Of the surface in the same cell, m.
    surface_depth: f32,
    /// Above the seabed around it, m.
    height: f32,
}

/// Counts of cells.
#[derive(Clone, Copy, Default)]
struct CellCounts {
    /// With a sounding.
    sounded: u64,
    /// With at least [`DENSE`] soundings.
    dense: u64,
    /// With an uncertainty.
    estimated: u64,
    /// With one that the order allows.
    within_order: u64,
}

/// The quality of a surface. It displays as its sections of the report.
pub(super) struct Quality {
    order: IhoOrder,
    /// The size of a cell, m.
    cell: f64,
    crosslines: Option<Crosslines>,
    counts: CellCounts,
    density_png: Vec<u8>,
    uncertainty_png: Vec<u8>,
    /// `None` if the cells are too fine to tell.
    holidays: Option<Holidays>,
    shoal_count: usize,
    shoalest: Vec<ListedShoal>,
}

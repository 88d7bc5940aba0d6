//! Proof of coverage for one mosaic: a raster of how many lines saw each cell, the gaps, and the report's section.

use std::collections::BTreeSet;
use std::fmt::{self, Display, Formatter};
use std::io::{self, Write};
use std::path::Path;

use rayon::prelude::*;
use swathe_export::cog::{Band, Raster, Reduce};
use swathe_export::picture;
use swathe_export::vector::{Dialect, Feature, Shape, Writer, cell_areas};
use swathe_model::make;
use swathe_process::crs::Projection;
use swathe_process::sidescan::{CoverageCell, Footprints};
use swathe_process::tiles::{SIDE, Tiles};

use crate::map::Products;
use crate::map::raster::Grid;
use crate::map::report::{Escaped, table};
use crate::monitor::{amount, counted};
use crate::work::Work;
use crate::{Monitor, Result};

/// The memory for each grid, in bytes.
const GRID_BYTES: usize = 6 << 20;
/// Gaps are outlined in squares of this many cells, at whose borders they are cut.
const SQUARE: i64 = 2048;
/// The gaps that the report lists, the largest first.
const GAPS_SHOWN: usize = 10;

/// A gap: its area in square metres, and the longitude and latitude of a point on its outline.
struct Gap {
    area: f64,
    place: [f64; 2],
}

/// What the report says of the coverage of one mosaic.
pub(in crate::map) struct Coverage {
    title: String,
    gaps_file: String,
    /// The areas that no line, one line, and more saw, m².
    areas: [f64; 3],
    gaps: Vec<Gap>,
}

/// The cells of the survey alone, and how many of them no line, one line, and more saw.
fn within_survey(all: &Tiles<CoverageCell>, kept: &Tiles<CoverageCell>) -> io::Result<[u64; 3]> {
    let mut counts = [0; 3];
    for key in all.keys() {
        let Some(cells) = all.tile(key)? else { continue };
        cells.iter().filter_map(CoverageCell::lines).for_each(|lines| counts[usize::from(lines.min(2))] += 1);
        kept.add(
            key,
            cells.iter().map(|cell| cell.lines().map_or_else(Default::default, |_| *cell)).collect(),
        )?;
    }
    Ok(counts)
}

/// The coverage that `footprints` give, in cells of `cell` metres, with the counts of [`within_survey`].
pub(super) fn coverage_grid(
    footprints: &[&Footprints],
    cell: f64,
    scratch: &Path,
    monitor: &dyn Monitor,
) -> Result<(Tiles<CoverageCell>, [u64; 3])> {
    let [all, tiles] = [(); 2].map(|()| Tiles::new(GRID_BYTES, scratch.into()));
    let lines: Vec<_> = footprints.iter().flat_map(|footprints| footprints.lines()).collect();
    lines.par_iter().try_for_each(|line| {
        CoverageCell::add_line(&all, line, cell, scratch)?;
        monitor.step(0)
    })?;
    let counts = within_survey(&all, &tiles)?;
    Ok((tiles, counts))
}

/// Writes each gap as a polygon.
fn write_gaps(grid: &Grid<'_, CoverageCell>, out: impl Write) -> io::Result<Vec<Gap>> {
    let mut writer = Writer::new(out, Dialect::GeoJson)?;
    let mut gaps = Vec::new();
    let Some(extent) = grid.tiles.extent() else { return Ok(gaps) };
    let mut squares = BTreeSet::new();
    for key in grid.tiles.keys() {
        let span = |axis: usize| {
            let first = i64::from(key[axis]) * SIDE as i64;
            [first, first + SIDE as i64 - 1]
                .map(|index| (index.min(extent.most[axis]) - extent.least[axis]).max(0) / SQUARE)
        };
        squares.extend(span(0).into_iter().flat_map(|column| span(1).map(|row| [column, row])));
    }
    for square in squares {
        let [west, south] = [0, 1].map(|axis| extent.least[axis] + square[axis] * SQUARE);
        let size =
            [extent.most[0] - west, extent.most[1] - south].map(|cells| (cells + 1).min(SQUARE) as usize);
        let north = south + size[1] as i64 - 1;
        let mut is_gap = vec![false; size[0] * size[1]];
        grid.tiles.window([west, north], size, |at, cells| {
            is_gap[at..].iter_mut().zip(cells).for_each(|(is_gap, cell)| *is_gap = cell.lines() == Some(0));
        })?;
        let degrees = |&[column, row]: &[i32; 2]| {
            let corner = [west + i64::from(column), north + 1 - i64::from(row)];
            Some(grid.projection.place(corner.map(|index| index as f64 * grid.cell))?.degrees())
        };
        for outline in cell_areas(&is_gap, size[0]) {
            let rings: Vec<Vec<_>> =
                outline.rings.iter().map(|ring| ring.iter().filter_map(degrees).collect()).collect();
            let Some(&place) = rings.first().and_then(|ring| ring.first()) else { continue };
            let area = outline.cells as f64 * grid.cell * grid.cell;
            gaps.push(Gap { area, place });
            let feature = Feature::new(format!("gap {}", gaps.len()), Shape::Areas(vec![rings]));
            writer.write(feature.with("area_m2", area))?;
        }
    }
    writer.finish()?;
    Ok(gaps)
}

impl Coverage {
    /// Writes the coverage of the mosaic that has the file `name` and the `title`, in cells of `cell` metres.
    pub(super) fn write(
        products: &mut Products<'_>,
        [name, title]: [&str; 2],
        footprints: &[&Footprints],
        cell: f64,
        projection: &Projection,
        monitor: &dyn Monitor,
    ) -> Result<Option<Self>> {
        let (tiles, counts) = coverage_grid(footprints, cell, products.folder(), monitor)?;
        let areas = counts.map(|cells| cells as f64 * cell * cell);
        if tiles.extent().is_none() {
            return Ok(None);
        }

        let grid = Grid { tiles: &tiles, cell, projection };
        let caption =
            format!("cells of {cell} m, with the number of lines that saw each outside their nadir.");
        // The least, so that no overview hides a gap.
        let raster = make!(Raster {
            bands: vec![Band::new("lines", "", Reduce::Min)],
            metadata: products.provenance(Work::SIDE_SCAN_MOSAIC)
        });
        let lines = |cell: &CoverageCell| cell.lines().map_or(f32::NAN, f32::from);
        let words = [format!("{title}: coverage"), caption];
        products.raster(&format!("coverage/{name}"), words, picture::line_counts, |out| {
            grid.write(out, raster, 0, monitor, |corner| grid.band(corner, lines))
        })?;
        let gaps_file = format!("coverage/{name}_gaps.geojson");
        let gaps = products.file(&gaps_file, |out| write_gaps(&grid, out).map(Some))?.unwrap_or_default();
        Ok(Some(Self { title: title.into(), gaps_file, areas, gaps }))
    }
}

impl Display for Coverage {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let [none, one, more] = self.areas;
        let all = none + one + more;
        let square_metres = |area: f64| format!("{} m²", amount(area));
        writeln!(f, "<h2>{}: areas covered</h2>", Escaped(&self.title))?;
        let rows = [
            ("surveyed", all),
            ("100%: seen by at least one line", one + more),
            ("200%: seen by at least two", more),
            ("gaps", none),
        ];
        let row = |(name, area): (&str, f64)| {
            [name.into(), square_metres(area), format!("{:.1}%", 100.0 * area / all)]
        };
        table(f, ["Seabed", "Area", "Share"], 1, rows.into_iter().map(row))?;

        let mut largest: Vec<_> = self.gaps.iter().zip(1..).collect();
        largest.sort_by(|a, b| b.0.area.total_cmp(&a.0.area));
        let row = |(gap, number): (&Gap, u64)| {
            let [longitude, latitude] = gap.place.map(|degrees| format!("{degrees:.6}"));
            [format!("gap {number}"), square_metres(gap.area), latitude, longitude]
        };
        if !largest.is_empty() {
            let head = ["Largest gaps", "Area", "Latitude of one end", "Longitude"];
            table(f, head, 1, largest.into_iter().take(GAPS_SHOWN).map(row))?;
        }
        writeln!(
            f,
            "<p class=\"note\">{} has {}. A line does not count within 30° of the vertical. The surveyed area is what \
            lies under the swaths and between them. Shadows and the quality of the echoes are not judged.</p>",
            Escaped(&self.gaps_file),
            counted(self.gaps.len(), "gap")
        )
    }
}

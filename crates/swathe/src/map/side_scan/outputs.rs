//! The files that are made of the mosaics.

use std::collections::HashSet;
use std::io;
use std::path::Path;

use swathe_export::Output;
use swathe_export::cog::{Band, Preview, Raster, Reduce, Storage};
use swathe_export::picture;
use swathe_export::web::{Kmz, MbTiles};
use swathe_model::make;
use swathe_process::crs::Projection;
use swathe_process::sidescan::MosaicCell;

use super::paint::Painting;
use super::{Coverage, SideScanLayers};
use crate::map::raster::Grid;
use crate::map::report::short_name;
use crate::map::{Mapped, Products};
use crate::monitor::Unmetered;
use crate::work::Work;
use crate::{Monitor, Outcome, Result, findings};

/// The memory for the grids of one line, in bytes.
const LINE_BYTES: usize = 32 << 20;

impl Grid<'_, MosaicCell> {
    fn write_greys(
        &self,
        out: &mut Output,
        provenance: &[(String, String)],
        monitor: &dyn Monitor,
    ) -> io::Result<Option<Preview>> {
        let raster = make!(Raster {
            bands: vec![Band::new("echo strength", "", Reduce::Mean)],
            storage: Storage::Byte,
            metadata: provenance.to_vec()
        });
        self.write(out, raster, 0, monitor, |corner| self.band(corner, MosaicCell::grey))
    }
}

/// The name of the file at `path` without its extension, made unlike those that are `taken`.
fn unique_stem(path: &str, taken: &mut HashSet<String>) -> String {
    let stem = Path::new(short_name(path)).file_stem().unwrap_or_default().to_string_lossy();
    let stem = stem.replace(|c: char| c.is_control() || r#"<>:"\|?*"#.contains(c), "_");
    let mut name = stem.clone();
    let mut count = 1;
    while !taken.insert(name.to_lowercase()) {
        count += 1;
        name = format!("{stem}-{count}");
    }
    name
}

impl SideScanLayers {
    /// Writes each mosaic that holds anything, with its picture and its coverage, and the other forms that were
    /// asked for. It gives the sections on coverage for the report.
    pub(in crate::map) fn write(
        &self,
        products: &mut Products<'_>,
        files: &[Mapped],
        projection: &Projection,
        outcome: &mut Outcome,
        monitor: &dyn Monitor,
    ) -> Result<Vec<Coverage>> {
        let options = products.options();
        let provenance = products.provenance(Work::SIDE_SCAN_MOSAIC);
        let mut sections = Vec::new();
        for (number, (name, cell, tiles)) in
            self.mosaics().enumerate().filter(|(_, mosaic)| mosaic.2.extent().is_some())
        {
            let band = &self.plan.mosaics[number].band;
            let title = format!("Side-scan, {}", band.replace("khz", " kHz").replace("channel", "channel "));
            let caption =
                format!("cells of {cell} m. Bright is a strong return, and the usual seabed is 114.");
            let grid = Grid { tiles, cell, projection };
            products.raster(&name, [title.clone(), caption], picture::mosaic, |out| {
                grid.write_greys(out, &provenance, monitor)
            })?;

            for (wanted, ending) in [(options.kmz, "kmz"), (options.mbtiles, "mbtiles")] {
                let file = format!("{name}.{ending}");
                let write = |out: &mut Output| match ending {
                    "kmz" => grid.write_web(Kmz::new(out, &title), monitor),
                    _ => grid.write_web(MbTiles::new(out, &title)?, monitor),
                };
                if wanted && products.file(&file, write)?.is_none() {
                    outcome.warn([findings::beyond_web_mercator(file)]);
                }
            }

            let all = files.iter().flat_map(|file| &file.footprints);
            let footprints: Vec<_> =
                all.filter(|(mosaic, _)| *mosaic == number).map(|(_, own)| own).collect();
            let cell = self.plan.mosaics[number].coverage_cell;
            sections.extend(Coverage::write(
                products,
                [&name, &title],
                &footprints,
                cell,
                projection,
                monitor,
            )?);
        }
        if options.each_line {
            self.write_lines(products, files, projection, monitor)?;
        }
        Ok(sections)
    }

    /// Paints each file again on its own, with the gain and the grid of the mosaic.
    fn write_lines(
        &self,
        products: &mut Products<'_>,
        files: &[Mapped],
        projection: &Projection,
        monitor: &dyn Monitor,
    ) -> Result<()> {
        let survey = products.survey();
        let files: Vec<_> =
            files.iter().filter(|file| !file.footprints.is_empty()).map(|file| file.file).collect();
        let provenance = products.provenance(Work::SIDE_SCAN_MOSAIC);
        let mut taken = HashSet::new();
        monitor.begin("Writing lines", files.len() as u64);
        let unmetered = Unmetered(monitor);
        for number in files {
            let line = survey.line(number, monitor)?;
            let grids = self.plan.grids(LINE_BYTES, products.folder());
            Painting::new(&line, number, &self.plan, projection)?.run(&grids, &unmetered)?;
            let stem = unique_stem(&survey.files[number].overview.summary.path, &mut taken);
            for (mosaic, tiles) in self.plan.mosaics.iter().zip(&grids) {
                let grid = Grid { tiles, cell: mosaic.cell, projection };
                products.file(&format!("lines/{stem}_{}.tif", mosaic.band), |out| {
                    grid.write_greys(out, &provenance, &unmetered)
                })?;
            }
            monitor.step(1)?;
        }
        Ok(())
    }
}

//! The products of a survey's soundings: the surface as a GeoTIFF and a BAG, its contours, and its quality.

use swathe_export::cog::{Raster, TILE};
use swathe_export::picture;
use swathe_model::make;
use swathe_process::crs::Projection;
use swathe_process::surface::Coverage;

use super::depths::{DepthLayers, DepthPlan};
use super::quality::{Crosslines, Inspection, Quality};
use super::surface::Surface;
use super::{MapOptions, Mapped, Products, bag, contours};
use crate::work::Work;
use crate::{Monitor, Result};

const BAG: &str = "bathymetry.bag";
const CONTOURS: &str = "contours.geojson";

/// The files that `options` add to the GeoTIFF of depth.
pub(super) fn further_names(options: &MapOptions) -> impl Iterator<Item = String> {
    [options.bag.then_some(BAG), options.contours.map(|_| CONTOURS)].into_iter().flatten().map(String::from)
}

impl Products<'_> {
    /// Writes all that comes of the surface; `None` if no sounding was gridded.
    pub(super) fn bathymetry(
        &mut self,
        layers: &DepthLayers,
        projection: &Projection,
        files: &[Mapped],
        monitor: &dyn Monitor,
    ) -> Result<Option<Quality>> {
        let survey = self.survey;
        let options = self.options;
        let lines = || files.iter().filter_map(|file| file.depths.as_ref());
        let Some(surface) = Surface::of_map(layers, files, options.fill.unwrap_or(0), projection) else {
            return Ok(None);
        };
        let inspection = self.depth_raster(&surface, &layers.plan, monitor)?;
        if let Some(interval) = options.contours {
            contours::check(interval, inspection.relief())?;
            self.file(CONTOURS, |out| contours::write(&surface, interval, out, monitor).map(Some))?;
        }
        if options.bag {
            let applied = self.provenance(Work::BATHYMETRY);
            self.file(BAG, |out| bag::write(&surface, survey, files, applied, out, monitor).map(Some))?;
        }
        let order = options.iho_order.unwrap_or_default();
        let crosslines = Crosslines::check(lines().map(|line| &line.probes[..]), order.limits());
        Ok(Some(inspection.finish(crosslines)))
    }

    /// Writes the GeoTIFF, and inspects each tile on its way there.
    fn depth_raster<'s>(
        &mut self,
        surface: &'s Surface<'s>,
        plan: &DepthPlan,
        monitor: &dyn Monitor,
    ) -> Result<Inspection<'s>> {
        const MARGIN: usize = Coverage::MARGIN;
        let reference = self.survey.vertical_reference();
        let method = if surface.nodes.is_some() { "CUBE, in " } else { "" };
        let words =
            ["Bathymetry".into(), format!("{method}cells of {} m. Depths are below {reference}.", plan.cell)];
        let mut metadata = vec![("VERTICAL_REFERENCE".into(), reference), ("POSITIVE".into(), "up".into())];
        metadata.extend(self.provenance(Work::BATHYMETRY));
        let raster = make!(Raster { bands: surface.bands(), metadata });
        let inspection = Inspection::new(surface, plan, self.options.iho_order.unwrap_or_default());
        self.raster("bathymetry", words, picture::relief, |out| {
            let fetch = |[west, north]: [i64; 2]| {
                let wider =
                    surface.window([west - MARGIN as i64, north + MARGIN as i64], TILE + 2 * MARGIN)?;
                let tile = wider.inside(MARGIN);
                inspection.add([west, north], &tile, &wider);
                Ok(tile.values)
            };
            surface.footprint.write(out, raster, surface.fill.max(MARGIN), monitor, fetch).map(Some)
        })?;
        Ok(inspection)
    }
}

//! The files that a map is made of. They all get their names at the end, so a failure leaves none.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use swathe_export::cog::{Band, Preview, Raster, Reduce};
use swathe_export::picture::{self, Canvas};
use swathe_export::{Closed, Output};
use swathe_model::make;
use swathe_process::bathymetry::BackscatterCell;

use super::folder::{self, ProjectFile};
use super::quality::Quality;
use super::raster::Grid;
use super::report::{Figure, Report};
use super::{Layers, MapOptions, Mapped, Plan, bathymetry, track};
use crate::survey::Survey;
use crate::work::Work;
use crate::{Error, ErrorKind, Input, Monitor, Outcome, Result, findings};

const REPORT: &str = "report.html";
const TRACK: &str = "track.geojson";

/// The files that a map is made of.
pub(crate) struct Products<'a> {
    folder: &'a Path,
    pub(super) survey: &'a Survey,
    pub(super) options: &'a MapOptions,
    finished: Vec<(PathBuf, Closed)>,
    pictures: Vec<Picture>,
    figures: Vec<Figure>,
}

/// The picture of a raster, before it is drawn.
struct Picture {
    name: String,
    words: [String; 2],
    preview: Preview,
    draw: fn(&Preview) -> Canvas,
}

impl<'a> Products<'a> {
    /// Fails before any work is done if `folder` already holds a map that is not to be replaced.
    pub fn check(folder: &Path, options: &MapOptions) -> Result<()> {
        match folder.metadata() {
            Ok(found) if found.is_dir() => Ok(Output::check(&folder.join(REPORT), options.overwrite)?),
            Ok(_) => {
                Err(Error::usage("the output must be a folder, and this is a file").in_file(folder.display()))
            }
            Err(_) => Ok(()),
        }
    }

    /// Makes `folder`, and fails if a file that `plan` leads to cannot be written there.
    pub fn new(folder: &'a Path, survey: &'a Survey, plan: &Plan, options: &'a MapOptions) -> Result<Self> {
        let cannot = |error| {
            Error::new(ErrorKind::Io, format!("cannot make this folder: {error}")).in_file(folder.display())
        };
        std::fs::create_dir_all(folder).map_err(cannot)?;
        let mut rasters = Vec::new();
        if let Some(depths) = &plan.depths {
            rasters.push("bathymetry".to_owned());
            rasters.extend(depths.has_backscatter().then(|| "backscatter".to_owned()));
        }
        rasters.extend(plan.side_scan.names());
        let names = rasters.iter().flat_map(|name| [format!("{name}.tif"), format!("{name}.png")]);
        let names = names.chain(bathymetry::further_names(options).filter(|_| plan.depths.is_some()));
        for path in names.chain([REPORT.into(), TRACK.into()]).map(|name| folder.join(name)) {
            if path.exists() && survey.files.iter().any(|file| file.input.is(&path)) {
                return Err(Error::usage("this output is also an input").in_file(path.display()));
            }
            options.processing.refuse_as_output(&path)?;
            Output::check(&path, options.overwrite)?;
        }
        Ok(Self { folder, survey, options, finished: Vec::new(), pictures: Vec::new(), figures: Vec::new() })
    }

    pub(super) fn folder(&self) -> &'a Path {
        self.folder
    }

    pub(super) fn survey(&self) -> &'a Survey {
        self.survey
    }

    pub(super) fn options(&self) -> &'a MapOptions {
        self.options
    }

    /// Writes one file, which is kept if `write` gives something.
    pub(super) fn file<T>(
        &mut self,
        name: &str,
        write: impl FnOnce(&mut Output) -> io::Result<Option<T>>,
    ) -> Result<Option<T>> {
        let path = self.folder.join(name);
        path.parent().map(std::fs::create_dir_all).transpose()?;
        let mut out = Output::create(&path, self.options.overwrite)?;
        let written = write(&mut out)?;
        if written.is_some() {
            self.finished.push((path, out.close()?));
        }
        Ok(written)
    }

    /// Writes a raster and keeps what its picture needs, unless it turns out to be empty.
    pub(super) fn raster(
        &mut self,
        name: &str,
        words: [String; 2],
        draw: fn(&Preview) -> Canvas,
        write: impl FnOnce(&mut Output) -> io::Result<Option<Preview>>,
    ) -> Result<()> {
        if let Some(preview) = self.file(&format!("{name}.tif"), write)? {
            self.pictures.push(Picture { name: name.into(), words, preview, draw });
        }
        // They are drawn two at a time, which shares the work and keeps few in memory.
        if self.pictures.len() == 2 { self.draw_pictures() } else { Ok(()) }
    }

    fn draw_pictures(&mut self) -> Result<()> {
        let drawn: Vec<_> =
            self.pictures.par_drain(..).map(|p| ((p.draw)(&p.preview).png(), p.name, p.words)).collect();
        for (png, name, [title, caption]) in drawn {
            self.file(&format!("{name}.png"), |out| out.write_all(&png).map(Some))?;
            self.figures.push(Figure { title, caption: format!("{name}.tif: {caption}"), png });
        }
        Ok(())
    }

    /// The metadata that say with which values a raster was made that depends on `work`.
    pub(super) fn provenance(&self, work: Work) -> Vec<(String, String)> {
        let mut items = BTreeMap::<String, Vec<String>>::new();
        for applied in self.survey.applied(self.options, work) {
            let name = format!("OPTION_{}", applied.key.to_uppercase().replace('-', "_"));
            let lines = applied.lines.map(|lines| format!(" for {lines}")).unwrap_or_default();
            items.entry(name).or_default().push(applied.value + &lines);
        }
        items.into_iter().map(|(name, values)| (name, values.join("; "))).collect()
    }

    /// The names in the folder of the files that have been written.
    fn names(&self) -> Vec<String> {
        let names = self.finished.iter().filter_map(|(path, _)| path.strip_prefix(self.folder).ok());
        names.map(|name| name.to_string_lossy().replace('\\', "/")).collect()
    }

    /// Writes everything, from the layers and from what became of each file of the plan.
    pub fn write(
        mut self,
        layers: &Layers,
        files: Vec<Mapped>,
        inputs: &[Input],
        mut outcome: Outcome,
        monitor: &dyn Monitor,
    ) -> Result<Outcome> {
        let survey = self.survey;
        let projection = &layers.projection;
        let mut quality = None;
        if let Some(depths) = &layers.depths {
            quality = self.bathymetry(depths, projection, &files, monitor)?;
            // Without an order from the user, the check is only shown.
            outcome.warn(self.options.iho_order.and(quality.as_ref()).and_then(Quality::failed_check));
            let cell = depths.plan.cell;
            let caption = format!(
                "cells of {cell} m, in dB on the sonar's own scale, corrected for its settings and for angle."
            );
            let grid = Grid { tiles: &depths.backscatter, cell, projection };
            let raster = make!(Raster {
                bands: vec![Band::new("backscatter", "dB", Reduce::Mean)],
                metadata: self.provenance(Work::BATHYMETRY)
            });
            if depths.plan.has_backscatter() {
                self.raster("backscatter", ["Backscatter".into(), caption], picture::mosaic, |out| {
                    grid.write(out, raster, 0, monitor, |corner| grid.band(corner, BackscatterCell::level))
                })?;
            }
        }
        let coverage = layers.side_scan.write(&mut self, &files, projection, &mut outcome, monitor)?;
        self.draw_pictures()?;
        if self.figures.is_empty() {
            let cause =
                "nothing could be mapped: none of its data could be placed, or all of them were flagged";
            outcome
                .failures
                .extend(files.iter().map(|file| Error::unusable(&survey.files[file.file].input, cause)));
            return Ok(outcome);
        }
        self.file(TRACK, |out| track::write_geojson(survey, out).map(Some))?;
        let project = ProjectFile::of(self.folder, inputs, survey, self.options);
        if let Some(ProjectFile { name, text, warning }) = project {
            self.file(&name, |out| out.write_all(text.as_bytes()).map(Some))?;
            outcome.warn(warning);
        }
        let made = self.names();
        let stale = folder::stale(self.folder, REPORT, &made, survey, self.options);
        outcome.warn(stale.iter().map(|path| findings::removed_output().in_file(path.display())));
        let figures = std::mem::take(&mut self.figures);
        let page = Report {
            survey,
            projection,
            figures: &figures,
            coverage: &coverage,
            quality: quality.as_ref(),
            files: &files,
            outcome: &outcome,
            applied: &survey.applied(self.options, Work::MAP),
        }
        .to_string();
        let page = page + &folder::listing(&made);
        self.file(REPORT, |out| out.write_all(page.as_bytes()).map(Some))?;
        // Each picture is listed behind its raster.
        let stems: Vec<_> = self.finished.iter().map(|(path, _)| path.with_extension("")).collect();
        self.finished
            .sort_by_cached_key(|(path, _)| stems.iter().position(|stem| *stem == path.with_extension("")));
        for (path, file) in self.finished {
            file.commit()?;
            outcome.outputs.push(path);
        }
        for path in stale {
            std::fs::remove_file(&path).map_err(|error| Error::from(error).in_file(path.display()))?;
        }
        Ok(outcome)
    }
}

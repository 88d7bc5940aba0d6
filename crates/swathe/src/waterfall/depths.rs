//! The figures that have a depth axis: sections along the track, and the wedge across it.

use swathe_export::picture::Edge;
use swathe_model::{NOMINAL_SOUND_SPEED, Quantity};
use swathe_process::navigation::Measure;
use swathe_process::section::Axis;

use super::along::Along;
use super::choice::when;
use super::figure::{Figure, Overlay, Ruler};
use super::sheet::{Sheet, Strip};
use super::{Contrast, GainLaw, Job, LeftOut, PictureKind, Section, SectionGain, SectionSource};
use crate::monitor::counted;
use crate::{Error, Result, Warning, findings};

/// The pixels across and down a section, where the user names none. It is as wide as it has pings, within bounds.
const WIDTHS: [usize; 2] = [1200, 3000];
const HEIGHT: usize = 700;

impl Job<'_> {
    /// The user's depths, or else those of the data.
    fn window(&self, [top, bottom]: [f64; 2]) -> Result<[f64; 2]> {
        let options = self.line.options();
        let from = options.min_depth.unwrap_or(top);
        let to = options.max_depth.unwrap_or(bottom);
        if from < to {
            return Ok([from, to]);
        }
        let cause = format!(
            "--min-depth and --max-depth leave nothing of its depths, from {top:.1} to {bottom:.1} m"
        );
        Err(Error::unusable(&self.line.index.input, cause))
    }

    /// The title of the depth axis, and a note on what depths are corrected for. It warns of what is lacking.
    fn reference(&self, warnings: &mut Vec<Warning>) -> Result<(String, String)> {
        let Self { line, options, .. } = self;
        if options.uncorrected {
            return Ok((
                "Depth below the sonar (m)".into(),
                "Not corrected for motion, draft or tide.".into(),
            ));
        }
        line.require_water_level()?;
        let has = |measure| line.navigation.series(measure).is_some();
        let submerged = line.is_submerged();
        let water = self.choice.source() == Some(SectionSource::Stack);
        let installation = line.installation(self.pings[0]);
        let afloat = installation.water_line.is_some() && !submerged;
        let tide = line.options().tide.is_some() || has(Measure::Reading(Quantity::Tide));
        warnings.extend(self.choice.source().into_iter().flat_map(|source| line.section_warnings(source)));
        let applied = [
            (water && has(Measure::Roll), "roll"),
            (water && has(Measure::Pitch), "pitch"),
            (has(Measure::Heave) && !submerged, "heave"),
            (submerged, "the depth of the sonar"),
            (afloat, "draft"),
            (tide && !line.options().uses_gnss_height(), "tide"),
            (line.options().uses_gnss_height(), "GNSS height"),
            (line.options().separation.is_some(), "the separation of the datum"),
            (water && !(line.options().svp.is_empty() && line.index.profiles.is_empty()), "refraction"),
        ];
        let note = match &applied.iter().filter(|one| one.0).map(|one| one.1).collect::<Vec<_>>()[..] {
            [] => "No heave, draft or tide is recorded.".into(),
            [only] => format!("Corrected for {only}."),
            [most @ .., last] => format!("Corrected for {} and {last}.", most.join(", ")),
        };
        let references = [
            (line.options().separation.is_some(), "datum"),
            (line.options().ellipsoid, "the ellipsoid"),
            (tide, "datum"),
            (submerged || afloat, "the surface"),
            (installation.transmitter.offset[2] == 0.0, "the sonar"),
        ];
        let reference = references.into_iter().find_map(|(holds, reference)| holds.then_some(reference));
        let reference = reference.unwrap_or("the reference point");
        Ok((format!("Depth below {reference} (m)"), note))
    }

    pub(super) fn section(&self, source: SectionSource, warnings: &mut Vec<Warning>) -> Result<Figure> {
        let Self { line, options, choice, pings, .. } = self;
        let (depth_title, corrections) = self.reference(warnings)?;
        let mut section = Section { source, corrected: !options.uncorrected, gain: SectionGain::Off };
        let sample = line.sample_section(&section, pings.iter().copied())?.ok_or_else(|| self.nothing())?;
        let usual = if choice.kind == PictureKind::SubBottom || options.tvg.is_some() {
            GainLaw::Seabed
        } else {
            GainLaw::Off
        };
        let rate = options.tvg.unwrap_or((sample.decay * 100.0).round() / 100.0);
        let gain_note;
        (section.gain, gain_note) = match options.gain_law.unwrap_or(usual) {
            _ if source == SectionSource::Stack => (
                SectionGain::Off,
                "The strongest echo from each depth in any beam, short of the side lobes of the seabed."
                    .into(),
            ),
            GainLaw::Off => (SectionGain::Off, "Gain as recorded.".into()),
            GainLaw::Auto => (SectionGain::Automatic, "Automatic gain.".into()),
            GainLaw::Seabed => {
                (SectionGain::FromSeabed(rate), format!("Gain of {rate} dB/m below the seabed."))
            }
        };
        let lines = (pings.len() as f64 * choice.share) as usize;
        let width = options.width.unwrap_or(lines.clamp(WIDTHS[0], WIDTHS[1]));
        let height = options.height.unwrap_or(HEIGHT);
        let [from, to] = self.window([sample.axis.from, sample.axis.to])?;
        let axis = Axis { from, to, bins: height };

        let draw = |part, strip: &mut Strip<'_>| {
            let mut picked = false;
            let left_out = line.section(&section, part, &axis, |column| {
                // After the amplitudes comes the seabed, in pixels.
                let seabed = column.seabed.map_or(f32::NAN, |depth| axis.locate(depth) as f32);
                strip.add(column.index, 0.5, column.amplitudes.iter().copied().chain([seabed]));
                picked |= column.seabed.is_some() && !column.detected;
                Ok(())
            })?;
            Ok((left_out, picked))
        };
        let mut left_out = LeftOut::default();
        let mut picked = false;
        let sheet =
            Sheet::fill((line, pings), [lines.min(width), height + 1], self.monitor, draw, |(part, any)| {
                left_out =
                    LeftOut { unplaced: left_out.unplaced + part.unplaced, wild: left_out.wild + part.wild };
                picked |= any;
            })?;
        let LeftOut { unplaced, wild } = left_out;
        warnings.extend((unplaced > 0).then(|| findings::unplaced_section_pings(counted(unplaced, "ping"))));
        warnings.extend((wild > 0).then(|| findings::wild_section_pings(counted(wild, "ping"))));

        let at = |x: usize, bin: usize| sheet.at(x, width, bin);
        let amplitudes: Vec<_> = (0..height).flat_map(|bin| (0..width).map(move |x| at(x, bin))).collect();
        let overlay =
            (options.bottom || choice.kind == PictureKind::Echogram && !options.no_bottom).then(|| Overlay {
                name: if picked { "First return" } else { "Detected bottom" },
                points: (0..width).map(|x| [x as f64 + 0.5, at(x, height).into()]).collect(),
                joined: true,
            });
        let along = Along::new(line, pings);
        let mut rulers = vec![(Edge::Left, Ruler::Even([from, to], depth_title))];
        rulers.extend(along.rulers([Edge::Bottom, Edge::Top], width));
        let mut notes = vec![corrections, gain_note];
        let speed = sample.sound_speed.unwrap_or(NOMINAL_SOUND_SPEED);
        if source != SectionSource::Stack {
            let below = if choice.kind == PictureKind::SubBottom { ", in the sediment too" } else { "" };
            notes.push(format!("Depths are at {speed:.0} m/s{below}."));
        }
        if choice.kind == PictureKind::SubBottom {
            rulers.push((
                Edge::Right,
                Ruler::Even([from, to].map(|depth| 2e3 * depth / speed), "Two-way time (ms)".into()),
            ));
        }
        if sample.sound_speed.is_none() {
            let remedy = if source == SectionSource::Stack { "--svp" } else { "--sound-speed" };
            warnings.push(findings::section_without_sound_speed(speed, remedy));
        }
        notes.extend(along.length().map(|length| exaggeration(length / width as f64 / axis.step())));
        let contrast = Some(Contrast::of(&amplitudes, source.quiet()));
        Ok(Figure {
            subtitle: along.words,
            notes,
            size: [width, height],
            amplitudes,
            contrast,
            rulers,
            overlay,
            ..Figure::default()
        })
    }

    pub(super) fn wedge(&self, warnings: &mut Vec<Warning>) -> Result<Figure> {
        let Self { line, options, pings, .. } = self;
        let (depth_title, corrections) = self.reference(warnings)?;
        let index = pings[(pings.len() - 1) / 2];
        let wedge = line.wedge(index, !options.uncorrected)?;
        let [across, depths] = wedge.bounds();
        let [port, starboard] = options.range.map_or(across, |range| [-range, range]);
        let [top, bottom] = self.window(depths)?;
        let shape = (bottom - top) / (starboard - port);
        let width = WIDTHS[0] as f64;
        // The side that the user leaves open is set so that both have one scale.
        let fit = |pixels: f64| (pixels.round() as usize).clamp(100, WIDTHS[1]);
        let width = options
            .width
            .unwrap_or(fit(options.height.map_or(width.min(width / shape), |h| h as f64 / shape)));
        let height = options.height.unwrap_or(fit(width as f64 * shape));
        let across = Axis { from: port, to: starboard, bins: width };
        let depth = Axis { from: top, to: bottom, bins: height };
        let amplitudes = wedge.raster(&across, &depth);
        let points = wedge
            .fans
            .iter()
            .flat_map(|fan| &fan.detections)
            .map(|&[x, y]| [across.locate(x), depth.locate(y)]);
        let overlay = Overlay { name: "Bottom detections", points: points.collect(), joined: false };
        let ping = &line.index.pings[index];
        let heads = if wedge.fans.len() > 1 { ", both heads" } else { "" };
        Ok(Figure {
            subtitle: format!("Ping {}{heads}, {}", ping.id.number, when(ping.time, ping.time)),
            notes: vec![corrections, "Seen from astern.".into(), exaggeration(across.step() / depth.step())],
            size: [width, height],
            contrast: Some(Contrast::of(&amplitudes, SectionSource::Stack.quiet())),
            amplitudes,
            rulers: vec![
                (Edge::Left, Ruler::Even([top, bottom], depth_title)),
                (Edge::Bottom, Ruler::Even([port, starboard], "Distance to starboard (m)".into())),
            ],
            overlay: (!options.no_bottom && !overlay.points.is_empty()).then_some(overlay),
            ..Figure::default()
        })
    }
}

fn exaggeration(factor: f64) -> String {
    match factor {
        0.98..1.02 => "No vertical exaggeration.".into(),
        ..1.0 => format!("Vertical exaggeration {factor:.2}."),
        _ => format!("Vertical exaggeration {factor:.1}."),
    }
}

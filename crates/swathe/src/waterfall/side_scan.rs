//! The figure of a side-scan: port on the left, and the first ping at the bottom, so that nothing is mirrored.

use rayon::prelude::*;
use swathe_export::picture::{Edge, ticks};
use swathe_process::section::Axis;
use swathe_process::sidescan::{Across, Echo, Row, Side};
use swathe_process::statistics::median;

use super::along::Along;
use super::figure::{Figure, Overlay, Ruler};
use super::section::runs;
use super::sheet::{Sheet, Strip};
use super::{Contrast, GainLaw, Job, PictureKind};
use crate::survey::SideScanCounts;
use crate::{Result, Warning};

/// The pixels across and the most pixels down, where the user names none.
const SIZE: [usize; 2] = [1400, 4000];

fn beams(row: &Row, side: Side) -> impl Iterator<Item = &Echo> + Clone {
    row.echoes.iter().filter(move |echo| echo.side == side)
}

impl Job<'_> {
    /// The furthest range, the beams on a side, and whether the samples are at ground range already.
    fn sample_side_scan(&self) -> Result<Option<(f64, usize, bool)>> {
        let run = |run| {
            let mut ranges = Vec::new();
            let mut most = 1;
            let mut ground = false;
            self.line.side_scan(run, Some(self.choice.band), |row| {
                let echoes = row
                    .echoes
                    .iter()
                    .filter(|echo| !echo.rejected && self.pings.binary_search(&row.index).is_ok());
                ground |= echoes.clone().any(|echo| echo.ground_range);
                let reach = |echo: &Echo| {
                    if self.options.ground_range {
                        echo.ground(echo.range(), row.altitude)
                    } else {
                        echo.range()
                    }
                };
                ranges.extend(echoes.map(reach).reduce(f64::max).filter(|&range| range > 0.0));
                most = most.max(beams(row, Side::Port).count()).max(beams(row, Side::Starboard).count());
                Ok(())
            })?;
            Ok(median(ranges).map(|range| (range, most, ground)))
        };
        let found = runs(&self.pings, 32).into_par_iter().map(run).collect::<Result<Vec<_>>>()?;
        Ok(found.into_iter().flatten().reduce(|a, b| (a.0.max(b.0), a.1.max(b.1), a.2 || b.2)))
    }

    pub(super) fn side_scan(&self, warnings: &mut Vec<Warning>) -> Result<Figure> {
        let Self { line, options, choice, pings, .. } = self;
        let (range, beams_a_side, flattened) = self.sample_side_scan()?.ok_or_else(|| self.nothing())?;
        let range = options.range.unwrap_or(range);
        let ground = options.ground_range || flattened;
        let gain =
            (options.gain_law != Some(GainLaw::Off)).then(|| line.side_scan_gain(choice.band)).transpose()?;
        let along = Along::new(line, pings);
        let half = options.width.unwrap_or(SIZE[0]) / 2;
        let axis = Axis { from: 0.0, to: range, bins: half };
        let lines = (pings.len() as f64 * choice.share) as usize * beams_a_side;
        let to_scale = along.length().map(|length| (length / axis.step()) as usize);
        let height = options.height.unwrap_or(to_scale.unwrap_or(lines).clamp(300, SIZE[1]));

        let over = Across { step: axis.step(), over_ground: ground };
        let draw = |part, strip: &mut Strip<'_>| {
            // After the amplitudes comes the altitude, in pixels.
            let mut values = vec![0.0; 2 * half + 1];
            let mut normalised = Vec::new();
            line.side_scan(part, Some(choice.band), |row| {
                for side in Side::BOTH {
                    let count = beams(row, side).count() as f64;
                    for (beam, echo) in beams(row, side).enumerate().filter(|(_, echo)| !echo.rejected) {
                        values.fill(f32::NAN);
                        let bins = &mut values[if side == Side::Port { 0..half } else { half..2 * half }];
                        over.draw(row, echo, gain.as_ref(), &mut normalised, bins);
                        if side == Side::Port {
                            bins.reverse();
                        }
                        values[2 * half] =
                            if row.altitude > 0.0 { axis.locate(row.altitude) as f32 } else { f32::NAN };
                        strip.add(row.index, (beam as f64 + 0.5) / count, values.iter().copied());
                    }
                }
                Ok(())
            })
        };
        let mut counts = SideScanCounts::default();
        let sheet =
            Sheet::fill((line, pings), [lines.min(height), 2 * half + 1], self.monitor, draw, |part| {
                counts.merge(&part)
            })?;
        let work = options.work(PictureKind::SideScan);
        warnings
            .extend(line.side_scan_warnings(&counts).into_iter().filter(|warning| warning.matters_to(work)));

        let at = |row: usize, bin: usize| sheet.at(height - 1 - row, height, bin);
        let amplitudes: Vec<_> =
            (0..height).flat_map(|row| (0..2 * half).map(move |bin| at(row, bin))).collect();
        let track = |side: Side| {
            let point =
                move |row| [half as f64 + side.sign() * f64::from(at(row, 2 * half)), row as f64 + 0.5];
            (0..height).map(point).chain([[f64::NAN; 2]])
        };
        let overlay = (options.bottom && !ground).then(|| Overlay {
            name: "Bottom track",
            points: Side::BOTH.into_iter().flat_map(track).collect(),
            joined: true,
        });
        let marks = ticks(-range, range, (half / 40).max(5)).into_iter();
        let marks = marks.map(|(value, label)| (0.5 + value / range / 2.0, label.replace('-', ""))).collect();
        let title = if ground {
            "Port  <  Ground range (m)  >  Starboard"
        } else {
            "Port  <  Slant range (m)  >  Starboard"
        };
        let across = Ruler::Marked(marks, title);
        let mut rulers = vec![(Edge::Top, across.clone()), (Edge::Bottom, across)];
        rulers.extend(along.rulers([Edge::Left, Edge::Right], height));
        let notes = [
            if ground {
                "Corrected for slant range over a level seabed."
            } else {
                "Not corrected for slant range."
            },
            if gain.is_some() { "Gain normalised across the swath." } else { "Gain as recorded." },
        ];
        let stretch = along.length().map(|length| height as f64 * axis.step() / length);
        let stretch = stretch.map(|stretch| match stretch {
            0.95..1.05 => "The same scale along and across the track.".into(),
            1.05.. => format!("Stretched {stretch:.1} times along the track."),
            _ => format!("Squeezed {:.1} times along the track.", stretch.recip()),
        });
        Ok(Figure {
            subtitle: along.words,
            notes: notes.map(String::from).into_iter().chain(stretch).collect(),
            size: [2 * half, height],
            contrast: gain.is_none().then(|| Contrast::of(&amplitudes, 0.1)),
            amplitudes,
            rulers,
            overlay,
            ..Figure::default()
        })
    }
}

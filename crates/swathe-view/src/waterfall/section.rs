//! What looks down: sub-bottom, echograms and the water column, with depth along each row.

use std::sync::OnceLock;

use serde_json::json;
use swathe::Result;
use swathe::engine::{Axis, Contrast, Line, Section, SectionGain, SectionSample, SectionSource};

use super::block::{ABEAM, Block, Drawing, level, packed};
use super::channel::covering;

/// A section, and what a sample of it shows.
pub(super) type Fitted = (Section, SectionSample);

/// `None` if no ping can be drawn in this way.
pub(super) fn fit(
    line: &Line,
    source: SectionSource,
    pings: &[usize],
    corrected: bool,
) -> Result<Option<Fitted>> {
    let mut section = Section { source, corrected, gain: SectionGain::Off };
    let mut sample = line.sample_section(&section, pings.iter().copied())?;
    if let (SectionSource::SubBottom(_), Some(plain)) = (source, sample) {
        section.gain = SectionGain::FromSeabed(plain.decay);
        sample = line.sample_section(&section, pings.iter().copied())?;
    }
    Ok(sample.map(|sample| (section, sample)))
}

pub(super) fn draw(line: &Line, pings: &[usize], fitted: &Option<Fitted>, drawing: Drawing) -> Result<Block> {
    let Some((section, sample)) = fitted else { return Ok(Block::new(line, pings, 16, [0.0, 1.0])) };
    let axis = Axis { bins: drawing.columns(sample.axis.bins), ..sample.axis };
    let mut block = Block::new(line, pings, axis.bins, [axis.from, axis.to]);
    line.section(section, covering(pings), &axis, |column| {
        let Some((info, pixels)) = block.row(column.index) else { return Ok(()) };
        info.bottom = column.seabed;
        info.sonar = column.sonar;
        info.places = line.side_scan_placement(column.index, column.time).ok().map(|placement| {
            let [north, east] = placement.offset(0.0, ABEAM);
            [placement.tangent.origin(), placement.tangent.place(north, east)]
        });
        pixels
            .iter_mut()
            .zip(&column.amplitudes)
            .for_each(|(pixel, &v)| *pixel = level(sample.contrast.shade(v)));
        Ok(())
    })?;
    Ok(block)
}

pub(super) fn fan(
    line: &Line,
    ping: usize,
    drawing: Drawing,
    contrast: &OnceLock<Contrast>,
) -> Result<Vec<u8>> {
    // A ping in a gap of the motion can still be shown as the sonar saw it.
    let wedge = line.wedge(ping, drawing.corrected).or_else(|_| line.wedge(ping, false))?;
    let [[left, right], [top, bottom]] = wedge.bounds();
    let pixel = (right - left).max(bottom - top) / drawing.columns(1600) as f64;
    let [across, depth] = [(left, right), (top, bottom)].map(|(from, to)| Axis {
        from,
        to,
        bins: ((to - from) / pixel) as usize + 1,
    });
    let amplitudes = wedge.raster(&across, &depth);
    let contrast = contrast.get_or_init(|| Contrast::of(&amplitudes, SectionSource::Stack.quiet()));
    let detections: Vec<_> = wedge.fans.iter().flat_map(|fan| &fan.detections).collect();
    let header = json!({ "columns": across.bins, "across": [left, right], "depth": [top, bottom], "detections": detections });
    Ok(packed(&header, &amplitudes.into_iter().map(|v| level(contrast.shade(v))).collect::<Vec<_>>()))
}

//! From the model to pages.
//!
//! Side-scan goes on pages 3501 and 3502, which have the widest samples and state their frequency; several
//! beams a side go on page 5001, and sub-bottom traces on page 3001.

mod header;
mod samples;

use std::collections::BTreeMap;

use samples::{Gain, Timing};
use swathe_format::{Encoder, Losses, Outline, adapt::single_beam_ping};
use swathe_model::{ChannelKind, Item, Quantity, Signal, Trace, make};

use crate::{
    Packet,
    records::{Auxiliary, Beams, Body, Sides, Towfish},
    to_model::BEAM_SPACINGS,
};

/// The most samples that are written to a vector with a four-byte count.
const LONGEST: usize = 1 << 22;

#[derive(Default)]
pub(crate) struct PageEncoder {
    /// The bands on pages 3501 and 3502.
    bands: [Option<u8>; 2],
    /// The bands on page 5001 and on page 3001, which hold one each.
    beam_band: Option<u8>,
    sub_bottom_band: Option<u8>,
    /// For each page version.
    gains: BTreeMap<u32, Gain>,
    temperature: f32,
}

impl PageEncoder {
    pub(crate) fn new(outline: &Outline) -> Self {
        let side_scan = outline.channels.iter().filter(|(channel, _)| channel.kind.is_side_scan());
        let bands: BTreeMap<_, _> = side_scan.map(|&(channel, hertz)| (channel.band, hertz)).collect();
        let bands = match bands.into_iter().take(2).collect::<Vec<_>>()[..] {
            [(first, Some(high)), (second, Some(low))] if low < high => [Some(second), Some(first)],
            [(first, _), (second, _)] => [Some(first), Some(second)],
            [(only, _)] if only > 0 => [None, Some(only)],
            _ => [None; 2],
        };
        Self { bands, ..Self::default() }
    }

    fn page<'a>(
        &self,
        version: u32,
        body: Body<'a>,
        trace: &Trace,
        timing: Timing,
        lost: &mut Losses,
    ) -> Packet<'a> {
        let mut page = Packet::new(version, body);
        header::fill(&mut page.header, &trace.ping, timing, lost);
        page.header.temperature = self.temperature;
        page
    }

    fn sides(&mut self, traces: &[&Trace], lost: &mut Losses) -> Option<Packet<'static>> {
        let band = Some(traces[0].channel.band);
        let slot = self.bands.iter().position(|&b| b == band).or(self.bands.iter().position(Option::is_none));
        let Some(slot) = slot else {
            lost.add("side-scan frequencies beyond the second");
            return None;
        };
        self.bands[slot] = band;
        let (version, timing) = (3501 + slot as u32, Timing::common(traces, LONGEST));
        let levels: Vec<_> = traces.iter().map(|trace| timing.levels(trace, lost)).collect();
        let gain = self.gains.entry(version).or_default().settle(&levels, 0.0, u32::MAX.into(), lost);
        let mut body = Sides::default();
        for (trace, levels) in traces.iter().zip(&levels) {
            let side =
                if trace.channel.kind == ChannelKind::Port { &mut body.port } else { &mut body.starboard };
            if !side.is_empty() {
                lost.add("further traces of one channel in one ping");
                continue;
            }
            *side = levels.iter().map(|&level| gain(level) as u32).collect();
        }
        let sides = u32::from(!body.port.is_empty()) | u32::from(!body.starboard.is_empty()) << 1;
        let mut page = self.page(version, Body::Sides(body), traces[0], timing, lost);
        let framing = u32::from(self.bands[0].is_some()) | u32::from(self.bands[1].is_some()) << 1;
        page.header.configuration = sides << (2 * slot) | framing << 24;
        Some(page)
    }

    /// The `res_mode` whose beams lie where `traces` do, if page 5001 can hold them.
    fn beam_mode(&mut self, traces: &[&Trace]) -> Option<usize> {
        let mode = BEAM_SPACINGS.iter().position(|spacing| {
            traces
                .iter()
                .all(|t| t.beam < 5 && (t.forward - (f64::from(t.beam) - 2.0) * spacing).abs() < 0.005)
        })?;
        (*self.beam_band.get_or_insert(traces[0].channel.band) == traces[0].channel.band).then_some(mode)
    }

    fn beams(&mut self, traces: &[&Trace], mode: usize, lost: &mut Losses) -> Packet<'static> {
        let timing = Timing::common(traces, u16::MAX.into());
        let levels: Vec<_> = traces.iter().map(|trace| timing.levels(trace, lost)).collect();
        let gain = self.gains.entry(5001).or_default().settle(&levels, 0.0, u16::MAX.into(), lost);
        let (mut body, mut populated) = (make!(Beams { auxiliary: Some(Auxiliary::default()) }), 0);
        for (trace, levels) in traces.iter().zip(&levels) {
            let slot = usize::from(4 - trace.beam);
            let (side, bit) = match trace.channel.kind {
                ChannelKind::Port => (&mut body.port, slot),
                _ => (&mut body.starboard, slot + 5),
            };
            side[slot] = levels.iter().map(|&level| gain(level) as u16).collect();
            populated |= 1 << bit;
        }
        let mut page = self.page(5001, Body::Beams(Box::new(body)), traces[0], timing, lost);
        page.header.configuration = populated;
        page.header.beams_to_display = (populated | populated >> 5) & 0x1f;
        page.header.res_mode = mode as u32;
        page
    }

    fn sub_bottom(&mut self, trace: &Trace, lost: &mut Losses) -> Option<Packet<'static>> {
        const FULL_SCALE: f64 = 8_388_607.0;
        if *self.sub_bottom_band.get_or_insert(trace.channel.band) != trace.channel.band {
            lost.add("a second sub-bottom channel");
            return None;
        }
        let (timing, raw) = (Timing::common(&[trace], LONGEST), trace.signal == Signal::Bipolar);
        let levels = [timing.levels(trace, lost)];
        let gain = self.gains.entry(3001).or_default().settle(&levels, -FULL_SCALE, FULL_SCALE, lost);
        let sub_bottom = Some(levels[0].iter().map(|&level| gain(level) as i32).collect());
        let mut page = self.page(3001, Body::Towfish(make!(Towfish { sub_bottom })), trace, timing, lost);
        header::sub_bottom(&mut page.header, timing, raw);
        Some(page)
    }
}

impl Encoder for PageEncoder {
    fn write(&mut self, items: &[Item], out: &mut Vec<u8>, lost: &mut Losses) {
        let (mut side_scan, mut pages) = (Vec::new(), Vec::new());
        for item in items {
            match item {
                Item::Trace(trace) if !Timing::can_hold(trace) => {
                    lost.add("traces with no samples or no range")
                }
                Item::Trace(trace) if trace.channel.kind.is_side_scan() => side_scan.push(trace),
                Item::Trace(trace) if trace.channel.kind == ChannelKind::SubBottom => {
                    pages.push(self.sub_bottom(trace, lost));
                }
                Item::Reading(reading) if reading.quantity == Quantity::Temperature => {
                    self.temperature = reading.value as f32;
                }
                _ => lost.add_item(item),
            }
        }
        side_scan.sort_by_key(|trace| (trace.channel.band, trace.beam));
        for band in side_scan.chunk_by(|a, b| a.channel.band == b.channel.band) {
            if band.iter().all(|trace| trace.beam == 0 && trace.forward == 0.0) {
                pages.push(self.sides(band, lost));
            } else if let Some(mode) = self.beam_mode(band) {
                pages.push(Some(self.beams(band, mode, lost)));
            } else {
                for beam in band.chunk_by(|a, b| a.beam == b.beam) {
                    let mut first = beam[0].clone();
                    first.ping = single_beam_ping(&first, lost);
                    pages.push(self.sides(&[&[&first], &beam[1..]].concat(), lost));
                }
            }
        }
        pages.iter().flatten().for_each(|page| page.encode(out));
    }
}

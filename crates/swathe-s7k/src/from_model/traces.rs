//! Side-scan and echograms.

use swathe_format::{Losses, adapt::amplitudes};
use swathe_model::{Trace, make};
use swathe_wire::Samples;

use super::{Sink, levels::Levels, pings::PingSink, sensors::Vessel};
use crate::{
    heads::Unit,
    records::{ChannelPing, ChannelSettings, ChannelTiming, Echogram, PulseType, SideScan, TransducerBeam},
};

/// More samples than any sonar has on a side.
const MOST_SAMPLES: f64 = (1 << 20) as f64;

/// The two-way slant time at which a trace ends; `None` if its samples cannot be placed.
fn end(trace: &Trace) -> Option<f64> {
    let end = trace.start + trace.interval * trace.samples.len() as f64;
    let end =
        if trace.ground_range { end.hypot(trace.ping.travel_time(trace.ping.pose.altitude?)) } else { end };
    (trace.interval > 0.0 && end.is_finite()).then_some(end)
}

/// Appends `count` samples that start at the transmission and are `interval` apart in slant time.
fn append_slant(trace: &Trace, interval: f64, count: usize, out: &mut Vec<f32>, lost: &mut Losses) {
    let (values, skipped) = (amplitudes(trace, lost), trace.start / interval);
    if trace.ground_range
        || (trace.interval / interval - 1.0).abs() > 1e-6
        || (skipped - skipped.round()).abs() > 0.01
    {
        lost.add("the exact ranges of side-scan samples: they move by up to half a sample");
    }
    let below =
        trace.ping.pose.altitude.filter(|_| trace.ground_range).map(|height| trace.ping.travel_time(height));
    out.extend((0..count).map(|index| {
        let slant = (index as f64 + 0.5) * interval;
        let time = below.map_or(slant, |below| (slant * slant - below * below).sqrt());
        let place = (time - trace.start) / trace.interval;
        if place >= 0.0 { values.get(place as usize).copied().unwrap_or(0.0) } else { 0.0 }
    }));
}

/// Both sides share one record, with one length and one sample rate, from range zero.
pub(super) fn side_scan(
    sides: [Option<&Trace>; 2],
    beams: u16,
    levels: &mut Levels,
    out: &mut PingSink<'_, '_>,
) {
    let present = || sides.into_iter().flatten();
    let interval = present().map(|trace| trace.interval).fold(f64::INFINITY, f64::min);
    let end = present().try_fold(0.0, |latest, trace| Some(end(trace)?.max(latest)));
    let most = swathe_format::adapt::most_resampled(present().map(|trace| trace.samples.len()).sum());
    let (Some(count), Some(first)) = (
        end.map(|end| (end / interval).round()).filter(|&n| n <= MOST_SAMPLES.min(most as f64)),
        present().next(),
    ) else {
        return out.sink.lost.add("side-scan whose slant ranges are not known");
    };
    let (count, mut values) = (count as usize, Vec::new());
    for side in sides {
        match side {
            Some(trace) => append_slant(trace, interval, count, &mut values, out.sink.lost),
            None => {
                out.sink.lost.add("that a side of the side-scan is missing: it is written as silence");
                values.resize(values.len() + count, 0.0);
            }
        }
    }
    let stored = levels.store(&values, out.sink.lost);
    let (port, starboard) = stored.as_bytes().split_at(count * stored.kind().size());
    out.settings(Some(interval.recip() as f32));
    let record = make!(SideScan {
        ping: out.key(),
        forward: first.forward as f32,
        count: count as u32,
        beams,
        beam: first.beam.into(),
        sample_size: stored.kind().size() as u8,
        port: Samples::new(stored.kind(), port),
        starboard: Samples::new(stored.kind(), starboard),
    });
    out.record(record, None);
}

pub(super) fn echogram(trace: &Trace, unit: Unit, vessel: &Vessel, levels: &mut Levels, sink: &mut Sink<'_>) {
    let (ping, settings, installation) = (&trace.ping, &trace.ping.settings, vessel.of(trace.ping.id.head));
    let key = make!(ChannelPing { number: ping.id.number, sequence: ping.id.sequence.into() });
    let timing = make!(ChannelTiming {
        sound_velocity: ping.sound_speed.unwrap_or(0.0) as f32,
        draft: (installation.water_line.unwrap_or(0.0) + installation.receiver.offset[2]) as f32,
        sample_rate: trace.interval.recip() as f32,
        pulse_length: settings.pulse_length.unwrap_or(0.0),
        start: trace.start as f32,
    });
    let degrees = |width: Option<f32>| width.unwrap_or(0.0).to_degrees();
    let channel = make!(ChannelSettings {
        ping: key.clone(),
        frequency: settings.frequency.unwrap_or(0.0),
        sweep: settings.bandwidth.unwrap_or(0.0),
        sample_rate: timing.sample_rate,
        absorption: settings.absorption.unwrap_or(0.0),
        spreading: settings.spreading.unwrap_or(0.0),
        gain: settings.gain.unwrap_or(0.0),
        range: trace.last_range() as f32,
        power: settings.power.unwrap_or(0.0),
        pulse_length: timing.pulse_length,
        pulse_type: settings.bandwidth.map_or(PulseType::TONE, |_| PulseType::CHIRP),
        transmitter: make!(TransducerBeam { width_along: degrees(settings.transmit_width) }),
        receiver: make!(TransducerBeam { width_across: degrees(settings.receive_width) }),
        corrected_draft: timing.draft,
    });
    sink.record(ping.time, unit, channel);
    let mut values = amplitudes(trace, sink.lost);
    if values.iter().any(|&value| value < 0.0) {
        sink.lost.add("the sign of echogram samples");
        values.iter_mut().for_each(|value| *value = value.abs());
    }
    let samples = levels.store(&values, sink.lost);
    let (bits, count) = (samples.kind().size() as u32 * 8, samples.len() as u32);
    sink.record(
        ping.time,
        unit,
        make!(Echogram { ping: key, timing, bits, full_scale: u32::MAX >> (32 - bits), count, samples }),
    );
}

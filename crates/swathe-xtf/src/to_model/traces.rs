//! The channels of a sonar packet.

use swathe_format::Batch;
use swathe_model::{ChannelKind, Ping, Severity, Signal, Trace, make};
use swathe_wire::Number;

use super::{beams, positive};
use crate::{
    layout::{Basis, ChannelLayout, FILLER, Plan},
    records::{ChannelHeader, Sonar},
};

/// The largest weight that is believed. Some writers leave the field uninitialised.
const MOST_WEIGHT: u16 = 64;

/// A System/360 float: a sign, a power of 16 in excess of 64, and a fraction of 24 bits.
fn ibm_float(bits: u32) -> f32 {
    let size = f64::from(bits & 0xff_ffff) * 2f64.powi(4 * ((bits >> 24 & 0x7f) as i32 - 64) - 24);
    (if bits >> 31 == 0 { size } else { -size }) as f32
}

/// The format gives frequencies no unit. What is too high for kilohertz is in hertz.
fn frequency(header: &ChannelHeader, layout: &ChannelLayout, kind: ChannelKind) -> Option<f32> {
    let value = positive(layout.frequency).or(positive(header.frequency.into()))? as f32;
    let most_kilohertz = if kind.is_side_scan() { 10_000.0 } else { 1000.0 };
    Some(if value < most_kilohertz { value * 1e3 } else { value })
}

/// The two-way times at which the samples start, and that they cover. Side-scan goes by its range, and
/// sub-bottom by its times.
fn window(
    header: &ChannelHeader,
    layout: &ChannelLayout,
    kind: ChannelKind,
    ping: &Ping,
) -> Option<(f64, f64)> {
    let ground = positive(header.ground_range).filter(|_| layout.ground_range);
    let by_range = ground.or(positive(header.slant_range)).map(|range| ping.travel_time(range));
    let (delay, duration) = (positive(header.delay), positive(header.duration));
    let by_time = delay.is_some() || !kind.is_side_scan();
    Some((delay.unwrap_or(0.0), if by_time { duration.or(by_range) } else { by_range.or(duration) }?))
}

/// Adds the traces of a packet. `beam` is as [`beams::Beams::place`] gives it.
pub(super) fn emit(sonar: &Sonar<'_>, plan: &Plan, ping: &Ping, beam: Option<(u8, f64)>, out: &mut Batch) {
    if plan.cut_short {
        out.notice(
            Severity::Skipped,
            "the last channels of sonar packets do not fit in them, and were left out",
        );
    }
    match plan.basis {
        Basis::Number | Basis::UsedBlock => {}
        Basis::Order => out.notice(
            Severity::Assumed,
            "the channel numbers of pings do not match the file header: channels were taken in its order",
        ),
        Basis::Length => out.notice(
            Severity::Assumed,
            "the file header is missing or does not fit the pings: the size of samples was inferred from the \
             length of packets, and channels that it does not describe were taken as port and starboard in turn",
        ),
    }
    for (data, layout) in sonar.channels.iter().zip(&plan.channels) {
        let count = data.samples.len();
        let Some(channel) = layout.channel else {
            out.notice(Severity::Skipped, "a channel is neither side-scan nor sub-bottom");
            continue;
        };
        if count == 0 || data.header.spare == FILLER {
            continue;
        }
        let Some((start, duration)) = window(&data.header, layout, channel.kind, ping) else {
            out.notice(Severity::Skipped, "a channel has samples, but neither a range nor a duration");
            continue;
        };
        let mut weight = data.header.weight;
        if weight.unsigned_abs() > MOST_WEIGHT {
            out.notice(Severity::Assumed, "a channel's weight is beyond belief, and was not applied");
            weight = 0;
        }
        let mut samples = Vec::new();
        if out.want.traces {
            let scale = layout.gain * 2f32.powi(-i32::from(weight));
            samples = out.samples();
            if layout.ibm {
                samples.extend(u32::all(data.samples.as_bytes()).map(|bits| ibm_float(bits) * scale));
            } else {
                data.samples.append_scaled(scale, &mut samples);
            }
            if channel.kind == ChannelKind::Port {
                samples.reverse();
            }
        }
        let (beam, spacings) = beam.filter(|_| channel.kind.is_side_scan()).unwrap_or_default();
        let stated_spacing = positive(data.header.along_track_size / 100.0).filter(|&metres| metres <= 1.0);
        if spacings != 0.0 && stated_spacing.is_none() {
            let text = "the five beams a side are centred on the sonar's position, 20 cm apart";
            out.notice(Severity::Assumed, text);
        }
        let mut ping = ping.clone();
        ping.settings.frequency = frequency(&data.header, layout, channel.kind);
        ping.settings.transmit_width = positive(layout.beam_width).map(|degrees| degrees.to_radians() as f32);
        out.push(make!(Trace {
            ping,
            channel,
            beam,
            forward: spacings * stated_spacing.unwrap_or(beams::SPACING),
            start,
            interval: duration / count as f64,
            ground_range: layout.ground_range,
            signal: if layout.bipolar { Signal::Bipolar } else { Signal::Envelope },
            count,
            samples,
        }));
    }
}

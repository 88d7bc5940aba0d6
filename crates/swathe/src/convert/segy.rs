//! One channel of sub-bottom or echogram traces as SEG-Y.

use std::collections::BTreeMap;
use std::io::{Seek, Write};
use std::ops::Range;

use swathe_export::Output;
use swathe_export::segy::{Extent, Layout};
use swathe_format::Want;
use swathe_model::{Channel, ChannelKind, Item, Signal, Trace};
use swathe_process::crs::Projection;

use super::{Job, file_name};
use crate::index::Content;
use crate::monitor::counted;
use crate::parallel::in_order;
use crate::survey::Line;
use crate::survey::{Sonar, channel_name};
use crate::{Error, Result, findings};

/// The bytes of traces that one thread makes at a time.
const PART_BYTES: usize = 16 << 20;

/// The extent of each channel that looks down, sub-bottom first.
fn extents(job: &mut Job<'_>, files: &[usize]) -> Result<BTreeMap<(ChannelKind, u8), Extent>> {
    let mut all = BTreeMap::new();
    for &number in files {
        let Some(line) = job.outcome.attempt(job.survey.line(number, job.monitor))? else { continue };
        let read = |pings: &Range<usize>| {
            let mut found = Vec::new();
            line.index.decode(pings.clone(), Want::HEADERS, |ping| {
                let traces = ping.traces().filter(|trace| !trace.channel.kind.is_side_scan());
                found.extend(traces.filter_map(|trace| Some((trace.channel, Extent::of(trace)?))));
                Ok(())
            })?;
            Ok(found)
        };
        in_order(&line.index.parts(), read, |found| {
            for (channel, extent) in found {
                all.entry((channel.kind, channel.band))
                    .and_modify(|known| *known = extent.union(*known))
                    .or_insert(extent);
            }
            job.monitor.step(0)
        })?;
    }
    Ok(all)
}

/// The channel to write, and the layout that holds it.
fn choose(job: &mut Job<'_>, files: &[usize]) -> Result<(Channel, Layout)> {
    let extents = extents(job, files)?;
    let channels = || extents.iter().map(|(&(kind, band), extent)| (Channel::new(kind, band), *extent));
    let names = channels().map(|(channel, _)| channel_name(channel)).collect::<Vec<_>>().join(", ");
    let asked = job.options.channel.as_deref();
    let Some((channel, extent)) =
        channels().find(|(channel, _)| asked.is_none_or(|asked| asked == channel_name(*channel)))
    else {
        return Err(match asked {
            Some(asked) if !extents.is_empty() => {
                Error::usage(format!("there is no channel \"{asked}\": choose from {names}"))
            }
            _ => job.refuse("no trace of the input has samples and a usable interval and delay"),
        });
    };
    let layout = Layout::new(extent, job.options.whole_microseconds).map_err(|error| job.refuse(error))?;
    let interval = layout.interval() * 1e6;
    let was_chosen = asked.is_none() && extents.len() > 1;
    job.outcome.warn(was_chosen.then(|| findings::channel_chosen(channel_name(channel), &names)));
    job.outcome.warn(layout.resamples().then(|| findings::resampled(interval)));
    job.outcome.warn((!layout.is_whole()).then(|| findings::fractional_interval(interval)));
    Ok((channel, layout))
}

/// Some traces, encoded.
#[derive(Default)]
struct Part {
    bytes: Vec<u8>,
    unplaced: u64,
    unusable: u64,
    analytic: bool,
    /// Some trace holds an envelope alone.
    envelope: bool,
    /// Some waveform has frequencies above half its sample rate.
    aliased: bool,
}

/// Whether the pulse of `trace` reaches frequencies that its real part alone cannot hold.
fn is_aliased(trace: &Trace) -> bool {
    let settings = &trace.ping.settings;
    let highest = settings.frequency.unwrap_or(0.0) + settings.bandwidth.unwrap_or(0.0) / 2.0;
    f64::from(highest) * trace.interval > 0.5
}

fn encode(
    line: &Line,
    pings: Range<usize>,
    channel: Channel,
    layout: &Layout,
    grid: Option<&Projection>,
    waveform: bool,
) -> Result<Part> {
    let mut part = Part::default();
    line.index.decode(pings, Want::TRACES, |ping| {
        for item in &mut ping.items {
            let Item::Trace(trace) = item else { continue };
            if trace.channel != channel || Extent::of(trace).is_none() {
                part.unusable += u64::from(trace.channel == channel);
                continue;
            }
            let sonar = Sonar::at(line, ping.index, trace.ping.time);
            let place =
                sonar.as_ref().zip(grid).and_then(|(sonar, grid)| grid.project(sonar.tangent.origin()));
            let recorded = line.pose(trace.ping.time);
            let pose = &mut trace.ping.pose;
            (pose.depth, pose.altitude) =
                (sonar.and_then(|sonar| sonar.depth).or(recorded.depth), pose.altitude.or(recorded.altitude));
            part.unplaced += u64::from(place.is_none());
            part.analytic |= trace.signal == Signal::Analytic;
            part.envelope |= trace.signal == Signal::Envelope;
            if waveform && trace.signal == Signal::Analytic {
                part.aliased |= is_aliased(trace);
                trace.signal = Signal::Bipolar;
            }
            layout.trace(trace, place, &mut part.bytes);
        }
        Ok(())
    })?;
    Ok(part)
}

pub(super) fn write(job: &mut Job<'_>, out: &mut Output) -> Result<()> {
    let files = job.holding(Content::SUB_BOTTOM | Content::ECHOGRAM)?;
    let (channel, layout) = choose(job, &files)?;
    let grid = job.grid()?;
    let monitor = job.monitor;
    if let Some(grid) = grid.as_ref().filter(|grid| grid.unit() != 1.0) {
        return Err(Error::usage(format!(
            "EPSG:{} is not in metres, as a grid for .sgy must be",
            grid.epsg()
        )));
    }
    let named = |grid: &Projection| format!("Coordinates: EPSG:{}, {}", grid.epsg(), grid.name());
    let mut text = vec![
        grid.as_ref().map_or("No coordinates".into(), named),
        format!("Channel: {}", channel_name(channel)),
    ];
    let waveform = job.options.waveform;
    text.push(format!(
        "Analytic traces are given as their {}",
        if waveform { "real part" } else { "envelope" }
    ));
    out.write_all(&layout.header(&text, 0))?;
    let mut traces = 0;
    for number in files {
        let Some(line) = job.line(number, |_| Ok(()))? else { continue };
        text.push(format!("From trace {}: {}", traces + 1, file_name(&line)));
        let step = (PART_BYTES / layout.trace_length()).max(1);
        let cut = |part: Range<usize>| {
            part.clone().step_by(step).map(move |start| start..part.end.min(start + step))
        };
        let parts: Vec<_> = line.index.parts().into_iter().flat_map(cut).collect();
        let mut all = Part::default();
        in_order(
            &parts,
            |pings| {
                Ok((
                    encode(&line, pings.clone(), channel, &layout, grid.as_ref(), waveform)?,
                    line.index.weight(pings),
                ))
            },
            |(mut part, weight)| {
                layout.number(&mut part.bytes, traces);
                traces += (part.bytes.len() / layout.trace_length()) as u64;
                all = Part {
                    unplaced: all.unplaced + part.unplaced,
                    unusable: all.unusable + part.unusable,
                    analytic: all.analytic | part.analytic,
                    envelope: all.envelope | part.envelope,
                    aliased: all.aliased | part.aliased,
                    bytes: Vec::new(),
                };
                out.write_all(&part.bytes)?;
                monitor.step(weight)
            },
        )?;
        if waveform && all.envelope {
            let cause = "it holds envelopes, from which no waveform can be made: leave out --waveform";
            return Err(Error::unusable(&line.index.input, cause));
        }
        job.outcome.warn(line.navigation_warnings());
        let why = line
            .require_positions()
            .err()
            .map_or("there are none at their times".into(), |error| error.cause().to_owned());
        let unplaced =
            (all.unplaced > 0).then(|| findings::unplaced_traces(counted(all.unplaced, "trace"), why));
        let unusable = (all.unusable > 0).then(|| findings::unusable_traces(counted(all.unusable, "trace")));
        job.outcome.warn(line.own(unplaced.into_iter().chain(unusable)));
        let phase = match waveform {
            true => "the imaginary part of analytic traces",
            false => "the phase of analytic traces, whose envelope was written (--waveform would keep it)",
        };
        job.lost.extend(all.analytic.then_some(phase));
        job.lost
            .extend(all.aliased.then_some("the frequencies above half the sample rate, which are aliased"));
    }
    job.lost.insert("fractions of a second in the times of pings");
    out.rewind()?;
    Ok(out.write_all(&layout.header(&text, traces))?)
}

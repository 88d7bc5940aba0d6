//! A reading of every trace, for formats that give a whole file one scale.

use std::collections::BTreeMap;
use std::ops::Range;

use swathe_format::{Levels, Losses, Want, adapt::amplitudes};
use swathe_model::{Channel, Trace, make};
use swathe_process::statistics::median;

use crate::parallel::in_order;
use crate::survey::Line;
use crate::{Monitor, Result};

/// A trace whose peak is more than this many times the usual one does not set the scale, and is clipped. So one
/// damaged weight leaves the others at least half of 16 bits.
const HEADROOM: f64 = 256.0;

fn of_trace(trace: &Trace) -> Levels {
    let mut levels = Levels::default();
    for value in amplitudes(trace, &mut Losses::default()).into_iter().filter(|value| value.is_finite()) {
        levels.peak = levels.peak.max(value.abs());
        levels.fractional |= value as i32 as f32 != value;
        levels.signed |= value < 0.0;
    }
    levels
}

fn ping_interval(line: &Line, channel: Channel) -> f64 {
    let time = |place: u32| line.index.pings[place as usize].time;
    let pairs = line.index.channels.get(&channel).into_iter().flat_map(|about| about.pings.windows(2));
    let intervals = pairs.map(|pair| time(pair[1]).since(time(pair[0])));
    median(intervals.filter(|&seconds| seconds > 0.0)).unwrap_or(0.0)
}

/// Adds the levels of each channel of `line` to `all`.
pub(super) fn add(line: &Line, all: &mut BTreeMap<Channel, Levels>, monitor: &dyn Monitor) -> Result<()> {
    if line.index.channels.is_empty() {
        return Ok(());
    }
    let read = |pings: &Range<usize>| {
        let mut found = Vec::new();
        line.index.decode(pings.clone(), Want::TRACES, |ping| {
            found.extend(ping.traces().map(|trace| (trace.channel, of_trace(trace))));
            Ok(())
        })?;
        Ok(found)
    };
    let mut traces = BTreeMap::<Channel, Vec<Levels>>::new();
    in_order(&line.index.parts(), read, |found| {
        found.into_iter().for_each(|(channel, levels)| traces.entry(channel).or_default().push(levels));
        monitor.step(0)
    })?;
    for (channel, traces) in traces {
        let peaks = traces.iter().map(|levels| f64::from(levels.peak)).filter(|&peak| peak > 0.0);
        let most = HEADROOM * median(peaks).unwrap_or(0.0);
        let usual = traces.into_iter().filter(|levels| f64::from(levels.peak) <= most);
        let own = usual.fold(make!(Levels { ping_interval: ping_interval(line, channel) }), Levels::union);
        all.entry(channel).and_modify(|known| *known = known.union(own)).or_insert(own);
    }
    Ok(())
}

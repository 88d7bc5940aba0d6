//! Joins the pings that come in several messages.
//!
//! No message says that more will follow. Holding every ping back until the next would copy all samples, so a
//! ping is held only if it is longer than any that has proved whole on its channel, or if that channel has split
//! one before.

use std::sync::Arc;

use swathe_format::Batch;
use swathe_model::{Channel, Severity, Signal, Time, Trace};
use swathe_wire::Number;

/// The most bytes of samples that are held for one trace.
const MOST_HELD: usize = 32 << 20;

/// The samples of one message.
pub(super) struct Part<B> {
    pub(super) samples: B,
    pub(super) weight: i16,
}

/// A trace that waits for further messages.
#[derive(Clone)]
struct Held {
    trace: Trace,
    parts: Vec<Arc<Part<Box<[u8]>>>>,
    bytes: usize,
}

/// What is known about one channel.
#[derive(Clone)]
struct Line {
    subsystem: u8,
    channel: Channel,
    /// The size of the longest message that was a whole ping, bytes.
    whole: usize,
    /// It has sent a ping in several messages.
    splits: bool,
    /// The ping number and the packet number of its latest message, and the two-way time at which that ended.
    latest: Option<(u32, u16, f64)>,
    held: Option<Box<Held>>,
}

#[derive(Clone, Default)]
pub(super) struct Assembler {
    lines: Vec<Line>,
}

fn sample_size(trace: &Trace) -> usize {
    if trace.signal == Signal::Analytic { 4 } else { 2 }
}

fn emit<'a>(mut trace: Trace, parts: impl IntoIterator<Item = Part<&'a [u8]>>, out: &mut Batch) {
    if out.want.traces {
        trace.samples = out.samples();
    }
    for Part { samples, weight } in parts {
        trace.count += samples.len() / sample_size(&trace);
        if !out.want.traces {
            continue;
        }
        let scale = 2f32.powi(-i32::from(weight));
        match trace.signal {
            Signal::Envelope => trace.samples.extend(u16::all(samples).map(|word| f32::from(word) * scale)),
            Signal::Analytic => {
                trace.samples.extend(u32::all(samples).map(|pair| f32::from(pair as i16) * scale));
                trace.imaginary.extend(u32::all(samples).map(|pair| f32::from((pair >> 16) as i16) * scale));
            }
            _ => trace.samples.extend(i16::all(samples).map(|word| f32::from(word) * scale)),
        }
    }
    out.push(trace);
}

impl Line {
    /// The number and the time of the ping that waits. Subsystems can count their pings apart.
    fn held_ping(&self) -> Option<(u32, Time)> {
        self.held.as_ref().map(|held| (held.trace.ping.id.number, held.trace.ping.time))
    }

    fn release(&mut self, out: &mut Batch) {
        let Some(held) = self.held.take() else { return };
        if held.parts.len() == 1 {
            self.whole = self.whole.max(held.bytes);
        }
        emit(
            held.trace,
            held.parts.iter().map(|part| Part { samples: &*part.samples, weight: part.weight }),
            out,
        );
    }

    fn hold(&mut self, trace: Trace, part: &Part<&[u8]>) {
        let held = self.held.get_or_insert_with(|| Box::new(Held { trace, parts: Vec::new(), bytes: 0 }));
        held.bytes += part.samples.len();
        held.parts.push(Arc::new(Part { samples: part.samples.into(), weight: part.weight }));
    }
}

impl Assembler {
    /// Takes the samples of one message, whose header gave `trace`.
    pub(super) fn add(
        &mut self,
        subsystem: u8,
        mut trace: Trace,
        packet: u16,
        part: Part<&[u8]>,
        out: &mut Batch,
    ) {
        let (number, channel, packet) = (trace.ping.id.number, trace.channel, packet.max(1));
        // A new ping ends the one before, on this subsystem and on those that pinged with it.
        let mut own = self.lines.iter().filter(|line| line.subsystem == subsystem);
        if let Some(ended) = own.find_map(|line| line.held_ping().filter(|&(held, _)| held != number)) {
            self.lines
                .iter_mut()
                .filter(|line| line.held_ping() == Some(ended))
                .for_each(|line| line.release(out));
        }
        let index = self.lines.iter().position(|line| line.channel == channel).unwrap_or_else(|| {
            self.lines.push(Line { subsystem, channel, whole: 0, splits: false, latest: None, held: None });
            self.lines.len() - 1
        });
        let line = &mut self.lines[index];
        if packet > 1 {
            line.splits = true;
            let Some((.., end)) =
                line.latest.filter(|&(ping, before, _)| (ping, before) == (number, packet - 1))
            else {
                return out.notice(
                    Severity::Skipped,
                    "the rest of a ping was left out because one of its messages is missing",
                );
            };
            trace.start = end;
        }
        let duration = (part.samples.len() / sample_size(&trace)) as f64 * trace.interval;
        line.latest = Some((number, packet, trace.start + duration));
        let joins = |held: &Held| {
            (held.trace.signal, held.trace.interval) == (trace.signal, trace.interval)
                && held.bytes < MOST_HELD
        };
        if packet == 1 || !line.held.as_deref().is_some_and(joins) {
            line.release(out);
        }
        if line.splits || part.samples.len() > line.whole {
            line.hold(trace, &part);
        } else {
            emit(trace, [part], out);
        }
    }

    /// Gives what is still held, in order of time.
    pub(super) fn finish(&mut self, out: &mut Batch) {
        self.lines.sort_by_key(|line| line.held.as_ref().map(|held| held.trace.ping.time));
        self.lines.iter_mut().for_each(|line| line.release(out));
    }
}

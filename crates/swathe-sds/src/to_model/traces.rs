//! Sonar packets as traces.

use std::sync::Arc;

use swathe_format::Batch;
use swathe_model::{Channel, ChannelKind, Scale, Severity, Signal, Time, Trace, make, sound_speed};

use super::join::{Pieces, Span};
use crate::records::{Body, ChannelData, DataFlags, DataType, Descriptor, SonarType};

/// The most transducers that are told apart, and the most channels that wait for their other parts.
const MOST_CHANNELS: usize = 32;
/// The most bytes of packets that wait for those parts.
const MOST_WAITING: usize = 32 << 20;

/// One channel of a sonar packet of any version.
pub(super) struct Part<'p> {
    /// Version 1 has none.
    ping_number: Option<u32>,
    sound_speed: f32,
    descriptor: Descriptor,
    /// The index of the first sample of a fragment.
    fragment: Option<u16>,
    pub(super) samples: &'p ChannelData<'p>,
}

pub(super) fn parts<'p>(body: &'p Body<'p>) -> impl Iterator<Item = Part<'p>> {
    (0..).map_while(move |index| match body {
        Body::Sonar1(p) if index == 0 => Some(Part {
            ping_number: None,
            sound_speed: p.sound_speed,
            descriptor: make!(Descriptor {
                sonar_type: p.sonar_type,
                frequency: p.frequency,
                range: p.range,
                delay: p.delay,
                data_type: p.data_type
            }),
            fragment: None,
            samples: &p.samples,
        }),
        Body::Sonar2(p) => Some(Part {
            ping_number: Some(p.ping_number),
            sound_speed: p.sound_speed,
            descriptor: p.channels.get(index)?.descriptor,
            fragment: None,
            samples: p.samples.get(index)?,
        }),
        Body::Fragment(p) if index == 0 => Some(Part {
            ping_number: Some(p.ping_number),
            sound_speed: p.sound_speed,
            descriptor: p.descriptor.clone(),
            fragment: Some(p.first),
            samples: &p.samples,
        }),
        _ => None,
    })
}

/// A channel that waits for more of its parts.
#[derive(Clone)]
struct Waiting {
    /// Without its samples, and with the time that they all span as its interval.
    trace: Trace,
    transducer: usize,
    fragments: bool,
    pieces: Pieces,
}

#[derive(Clone)]
struct Transducer {
    key: (SonarType, u16),
    channel: Channel,
    /// The time that its last fragmented ping spanned, and how many samples that had.
    last: (f64, usize),
}

/// The last ping that was begun.
#[derive(Clone, Copy)]
struct Current {
    number: u32,
    time: Time,
    /// A bit for each transducer that has been heard in it.
    heard: u32,
}

#[derive(Clone, Default)]
pub(super) struct Traces {
    pub(super) alternate_packing: bool,
    transducers: Vec<Transducer>,
    current: Option<Current>,
    waiting: Vec<Waiting>,
    waiting_bytes: usize,
}

impl Traces {
    pub(super) fn feed(&mut self, body: &Body<'_>, frame: &[u8], time: Time, out: &mut Batch) {
        let mut copy: Option<Arc<[u8]>> = None;
        for (index, part) in parts(body).enumerate() {
            let Some(transducer) = self.usable(&part, out) else { continue };
            let half = part.descriptor.flags.half();
            if half.is_none() && part.fragment.is_none() {
                self.close(transducer, out);
                let mut trace = self.begin(&part, transducer, time, out);
                set_count(&mut trace, part.samples.len());
                if out.want.traces {
                    trace.samples = out.samples();
                    part.samples.append(self.alternate_packing, &mut trace.samples, &mut trace.imaginary);
                }
                out.push(trace);
                continue;
            }
            let step = if half.is_some() { 2 } else { 1 };
            let first = usize::from(part.fragment.unwrap_or(0)) * step + half.unwrap_or(0);
            let span = Span { first, step, count: part.samples.len() };
            let at = self.slot(&part, transducer, span, time, out);
            self.waiting_bytes += if copy.is_none() { frame.len() } else { 0 };
            self.waiting[at].pieces.add(copy.get_or_insert_with(|| frame.into()).clone(), index, span);
        }
        // Two halves are the whole. Fragments state no total, so they wait for the next ping.
        let whole = self.waiting.iter().all(|waiting| !waiting.fragments && !waiting.pieces.is_lone_half());
        if whole || self.waiting_bytes > MOST_WAITING {
            self.finish(out);
        }
    }

    pub(super) fn finish(&mut self, out: &mut Batch) {
        self.flush(|_| true, out);
    }

    /// The transducer of a part, if the model has a place for its samples.
    fn usable(&mut self, Part { descriptor, samples, .. }: &Part<'_>, out: &mut Batch) -> Option<usize> {
        let (kind, band) = match descriptor.sonar_type {
            SonarType::PORT => (ChannelKind::Port, 0),
            SonarType::STARBOARD => (ChannelKind::Starboard, 0),
            SonarType::PORT_2 => (ChannelKind::Port, 1),
            SonarType::STARBOARD_2 => (ChannelKind::Starboard, 1),
            SonarType::SUB_BOTTOM => (ChannelKind::SubBottom, 0),
            _ => return skipped("channels other than side-scan and sub-bottom are not mapped", out),
        };
        if descriptor.data_type.name().is_none() {
            return skipped(
                "a channel has an unknown type of sample: it and those behind it in its packet are not read",
                out,
            );
        }
        if samples.is_empty() {
            return None;
        }
        if !(descriptor.range > 0.0 && descriptor.range < 60_000.0) {
            return skipped("a channel has no valid range", out);
        }
        let key = (descriptor.sonar_type, descriptor.sonar_id);
        if let Some(known) = self.transducers.iter().position(|transducer| transducer.key == key) {
            return Some(known);
        }
        if self.transducers.len() == MOST_CHANNELS {
            return skipped("transducers beyond the 32nd are not read", out);
        }
        let alike = self.transducers.iter().filter(|transducer| transducer.key.0 == key.0).count() as u8;
        let band = band + alike * if kind.is_side_scan() { 2 } else { 1 };
        self.transducers.push(Transducer { key, channel: Channel::new(kind, band), last: (0.0, 0) });
        Some(self.transducers.len() - 1)
    }

    /// The number and the time of the ping that a channel starts in. Its packets are stamped one by one, but the
    /// model wants one time.
    fn ping(&mut self, part: &Part<'_>, transducer: usize, time: Time) -> Current {
        let same = |current: &Current| {
            let apart = time.since(current.time).abs();
            current.heard >> transducer & 1 == 0
                && match part.ping_number {
                    Some(number) => number == current.number && apart < 10.0,
                    // The next ping cannot start before this one's echoes are back, which takes twice as long.
                    None => apart * 1e3 <= f64::from(part.descriptor.range),
                }
        };
        let next = self.current.map_or(0, |current| current.number.wrapping_add(1));
        let fresh = Current { number: part.ping_number.unwrap_or(next), time, heard: 0 };
        let mut current = self.current.filter(same).unwrap_or(fresh);
        current.heard |= 1 << transducer;
        *self.current.insert(current)
    }

    /// A trace with no samples yet, whose interval is the time that they all span.
    fn begin(&mut self, part: &Part<'_>, transducer: usize, time: Time, out: &mut Batch) -> Trace {
        let Descriptor { frequency, range, delay, flags, data_type, .. } = part.descriptor;
        let mut trace =
            make!(Trace { channel: self.transducers[transducer].channel, interval: 2e-3 * f64::from(range) });
        let ping = self.ping(part, transducer, time);
        (trace.ping.id.number, trace.ping.time) = (ping.number, ping.time);
        trace.ping.sound_speed = sound_speed(part.sound_speed);
        trace.ping.settings.frequency =
            Some(frequency).filter(|&f| f > 0.0 && f < 1e8 && f != crate::records::INVALID);
        if delay > 0.0 && delay < 60_000.0 {
            out.notice(
                Severity::Assumed,
                "a range delay is taken as time since the transmission, with the range counted from there",
            );
            trace.start = 1e-3 * f64::from(delay);
        }
        trace.signal = match data_type {
            DataType::COMPLEX_I16 | DataType::COMPLEX_F32 => Signal::Analytic,
            DataType::I8 | DataType::I12 | DataType::I12_PACKED | DataType::I16 | DataType::I32 => {
                Signal::Bipolar
            }
            DataType::F32 if flags.has(DataFlags::RAW) => Signal::Bipolar,
            _ => Signal::Envelope,
        };
        if flags.has(DataFlags::LOG_COMPRESSED) {
            trace.scale = Scale::Compressed;
        }
        if matches!(part.samples.data_type(), DataType::U12_PACKED | DataType::I12_PACKED)
            && !self.alternate_packing
        {
            out.notice(
                Severity::Assumed,
                "the packing of 12-bit samples is not fully specified: if every second sample is noise, give --alternate-packing",
            );
        }
        trace
    }

    /// A channel's next ping ends the one before, for all of that ping's channels.
    fn close(&mut self, transducer: usize, out: &mut Batch) {
        if let Some(waiting) = self.waiting.iter().find(|waiting| waiting.transducer == transducer) {
            let number = waiting.trace.ping.id.number;
            self.flush(|waiting| waiting.trace.ping.id.number == number, out);
        }
    }

    /// Where in `waiting` a part belongs.
    fn slot(&mut self, part: &Part<'_>, transducer: usize, span: Span, time: Time, out: &mut Batch) -> usize {
        let continued = self.waiting.iter().position(|waiting| {
            waiting.transducer == transducer
                && part.ping_number == Some(waiting.trace.ping.id.number)
                && waiting.pieces.has_room(span)
        });
        if let Some(at) = continued {
            return at;
        }
        self.close(transducer, out);
        let trace = self.begin(part, transducer, time, out);
        self.waiting.push(Waiting {
            trace,
            transducer,
            fragments: part.fragment.is_some(),
            pieces: Pieces::default(),
        });
        self.waiting.len() - 1
    }

    fn flush(&mut self, due: impl Fn(&Waiting) -> bool, out: &mut Batch) {
        for Waiting { mut trace, transducer, fragments, pieces } in
            self.waiting.extract_if(.., |waiting| due(waiting))
        {
            let mut count = pieces.reach();
            if fragments {
                // Without its last fragment a channel would be stretched over the range; the ping before tells.
                let (span, before) =
                    std::mem::replace(&mut self.transducers[transducer].last, (trace.interval, count));
                if span == trace.interval && pieces.ends_full() {
                    count = count.max(before);
                }
            }
            // This also keeps a few bytes from asking for a long buffer.
            if pieces.held() * 16 < count {
                out.notice(Severity::Skipped, "nearly all fragments of a channel are missing");
                continue;
            }
            pieces.report(count, out);
            set_count(&mut trace, count);
            if out.want.traces {
                trace.samples = out.samples();
                trace.samples.resize(count, 0.0);
                trace.imaginary.resize(if trace.signal == Signal::Analytic { count } else { 0 }, 0.0);
                pieces.fill(self.alternate_packing, &mut trace.samples, &mut trace.imaginary);
            }
            out.push(trace);
        }
        if self.waiting.is_empty() {
            self.waiting_bytes = 0;
        }
    }
}

fn skipped(why: &'static str, out: &mut Batch) -> Option<usize> {
    out.notice(Severity::Skipped, why);
    None
}

/// Shares the time that a trace spans among `count` samples.
fn set_count(trace: &mut Trace, count: usize) {
    (trace.count, trace.interval) = (count, trace.interval / count as f64);
    trace.ping.settings.sample_rate = Some((1.0 / trace.interval) as f32).filter(|rate| rate.is_finite());
}

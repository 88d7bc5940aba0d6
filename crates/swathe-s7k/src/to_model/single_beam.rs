//! The depths and echograms of a single-beam sounder.

use swathe_format::Batch;
use swathe_model::{
    Channel, ChannelKind, Detection, Geometry, Installation, Mount, Ping, Settings, Severity, Signal, Swath,
    Time, Trace, make, sound_speed,
};

use super::{
    finite, positive,
    sonar::{Sonar, number},
};
use crate::records::{
    ChannelDetections, ChannelIq, ChannelPing, ChannelSettings, ChannelTiming, DepthReading, EchoClass,
    Echogram,
};

/// The complex samples of a channel are this many bands above its echogram.
const IQ_BANDS: u8 = 2;

#[derive(Clone, Default)]
pub(super) struct SingleBeam {
    settings: Settings,
    /// The number of the latest ping that was named.
    number: Option<u32>,
    draft: Option<f64>,
    /// The channel has raw detections, from which its depth readings follow.
    has_raw: bool,
    /// It has had a depth reading.
    has_readings: bool,
    /// The number for the next depth reading, if no record names its ping.
    next_reading: u32,
    /// The first depth reading, which waits to see whether raw detections come with it.
    waiting: Option<(Ping, f32)>,
}

impl Sonar {
    fn channel_ping(&mut self, key: &ChannelPing, time: Time, sound_velocity: f32) -> Ping {
        self.channel.number = Some(key.number);
        let mut id = self.unit.ping_id(true, key.number, key.sequence as u16);
        if self.unit.device.is_generic_sonar() {
            id.head = 0;
        } else {
            // Each channel has its own transducer and its own frequency.
            id.band = u8::try_from(id.head).unwrap_or(u8::MAX);
        }
        make!(Ping {
            id,
            time,
            sound_speed: sound_speed(sound_velocity),
            settings: self.channel.settings.clone()
        })
    }

    pub fn channel_settings(&mut self, record: &ChannelSettings<'_>) {
        self.channel.number = Some(record.ping.number);
        self.channel.settings = make!(Settings {
            frequency: positive(record.frequency),
            bandwidth: positive(record.sweep.abs()),
            pulse_length: positive(record.pulse_length),
            sample_rate: positive(record.sample_rate),
            power: positive(record.power),
            gain: number(record.gain),
            absorption: number(record.absorption),
            spreading: number(record.spreading),
            transmit_width: positive(record.transmitter.width_along.to_radians()),
            receive_width: positive(record.receiver.width_across.to_radians()),
        });
    }

    pub fn channel_detections(&mut self, time: Time, record: &ChannelDetections<'_>, out: &mut Batch) {
        self.reach(record.ping.number, time, None, out);
        (self.channel.has_raw, self.channel.waiting) = (true, None);
        let mut ping = self.channel_ping(&record.ping, time, record.sound_velocity);
        let draft = finite(record.draft);
        if !self.context.installed
            && draft.is_some()
            && draft != std::mem::replace(&mut self.channel.draft, draft)
        {
            let mount = make!(Mount { offset: [0.0, 0.0, draft.unwrap_or(0.0)] });
            out.push(make!(Installation {
                head: Some(ping.id.head),
                device: self.unit.installation(true).device,
                transmitter: mount,
                receiver: mount,
                water_line: Some(0.0)
            }));
        }
        let echoes = &record.detections;
        let best = echoes.iter().position(|echo| echo.class.has(EchoClass::BEST)).unwrap_or(0);
        ping.pose.heave = echoes.get(best).and_then(|echo| finite(echo.heave));
        let per_metre = ping.travel_time(1.0);
        let raw = echoes.iter().enumerate().map(|(index, echo)| {
            make!(Detection {
                travel_time: (f64::from(echo.range) * per_metre) as f32,
                intensity: number(echo.amplitude),
                quality: echo.class.0,
                priority: if index == best { 0 } else { (index + usize::from(index < best)).min(255) as u8 },
                rejected: echo.class.get(EchoClass::LIKELIHOOD) == 0 && !echo.class.has(EchoClass::BEST),
            })
        });
        Self::push_swath(make!(Swath { ping }), |all| all.extend(raw), None, out);
    }

    pub fn depth_reading(&mut self, time: Time, record: &DepthReading<'_>, out: &mut Batch) {
        self.release_depth(out);
        if self.channel.has_raw {
            return;
        }
        // The record has no ping number, so without one from another record the readings are counted.
        let key = make!(ChannelPing { number: self.channel.number.unwrap_or(self.channel.next_reading) });
        self.channel.waiting = Some((self.channel_ping(&key, time, 0.0), record.metres));
        (self.channel.number, self.channel.next_reading) = (None, key.number.wrapping_add(1));
        if std::mem::replace(&mut self.channel.has_readings, true) {
            self.release_depth(out);
        }
    }

    pub fn release_depth(&mut self, out: &mut Batch) {
        let Some((ping, depth)) = self.channel.waiting.take() else { return };
        let mut swath = make!(Swath { ping, geometry: Geometry::Corrected });
        if out.want.soundings {
            swath
                .detections
                .extend(positive(depth).map(|depth| make!(Detection { offset: [0.0, 0.0, depth] })));
        }
        out.notice(
            Severity::Assumed,
            "single-beam depths (10049) were used as they are, with draft and heave but no tide applied",
        );
        out.push(swath);
    }

    fn channel_trace(
        &mut self,
        key: &ChannelPing,
        time: Time,
        timing: &ChannelTiming,
        out: &mut Batch,
    ) -> Option<Trace> {
        let (Some(rate), Some(start)) = (positive(timing.sample_rate), finite(timing.start)) else {
            out.notice(Severity::Skipped, "echograms with no sample rate or start time were left out");
            return None;
        };
        let mut ping = self.channel_ping(key, time, timing.sound_velocity);
        ping.settings.sample_rate = Some(rate);
        let channel = Channel::new(ChannelKind::Echogram, self.unit.enumerator.saturating_sub(1) as u8);
        Some(make!(Trace { ping, channel, start, interval: 1.0 / f64::from(rate) }))
    }

    pub fn echogram(&mut self, time: Time, record: &Echogram<'_>, out: &mut Batch) {
        let Some(mut trace) = self.channel_trace(&record.ping, time, &record.timing, out) else { return };
        trace.count = record.samples.len();
        if out.want.traces {
            trace.samples = out.samples();
            record.samples.append_scaled(1.0, &mut trace.samples);
        }
        out.push(trace);
    }

    pub fn channel_iq(&mut self, time: Time, record: &ChannelIq<'_>, out: &mut Batch) {
        let Some(mut trace) = self.channel_trace(&record.ping, time, &record.timing, out) else { return };
        trace.channel.band = trace.channel.band.saturating_add(IQ_BANDS);
        (trace.signal, trace.count) = (Signal::Analytic, record.samples.len());
        if out.want.traces {
            trace.samples = out.samples();
            record.samples.in_phase().unwrap_or_default().append_scaled(1.0, &mut trace.samples);
            record.samples.quadrature().unwrap_or_default().append_scaled(1.0, &mut trace.imaginary);
        }
        out.push(trace);
    }
}

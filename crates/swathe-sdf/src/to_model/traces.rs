//! Side-scan and sub-bottom vectors as traces.

use swathe_format::Batch;
use swathe_model::{
    Channel,
    ChannelKind::{self, Port, Starboard},
    Ping, Severity, Signal, Trace, make,
};
use swathe_wire::{Number, SampleType, Samples};

use crate::records::{Beams, Header, Sides, Towfish};

/// How far apart the beams of a System 5000 are along the track, m, for each `res_mode`.
pub(crate) const BEAM_SPACINGS: [f64; 2] = [0.2, 0.1];

/// One page on its way to traces.
pub(super) struct Page<'p> {
    pub(super) header: &'p Header<'p>,
    pub(super) ping: Ping,
    pub(super) out: &'p mut Batch,
}

impl Page<'_> {
    fn frequency(&self) -> Option<f32> {
        let kilohertz = self.header.version4.as_ref()?.sonar_freq;
        (1..10_000).contains(&kilohertz).then_some(kilohertz as f32 * 1e3)
    }

    /// The time between side-scan samples. The rate is finer than the range, which is in whole metres.
    fn interval(&mut self, count: usize) -> Option<f64> {
        let extra = self.header.version4.as_ref().map_or(0, |v| v.num_samples_extra as usize);
        let count = if extra < count { count - extra } else { count } as f64;
        let rate = self.header.version3.as_ref().map_or(0, |v| v.sample_freq);
        let range = f64::from(self.header.range);
        let by_range = (range > 0.0).then(|| self.ping.travel_time(range) / count);
        if rate == 0 {
            return by_range;
        }
        let reach = self.ping.range(count / f64::from(rate));
        if by_range.is_some() && (reach - range).abs() > (0.1 * range).max(1.0) {
            self.out.notice(
                Severity::Assumed,
                "the sample rate and the range disagree: samples are spread over the range",
            );
            return by_range;
        }
        Some(1.0 / f64::from(rate))
    }

    fn push(&mut self, mut trace: Trace, interval: Option<f64>, samples: &Samples<'_>) {
        let Some(interval) = interval else {
            return self.out.notice(Severity::Skipped, "a trace has neither a range nor a sample rate");
        };
        (trace.interval, trace.count) = (interval, samples.len());
        trace.ping.settings.sample_rate = Some((1.0 / interval) as f32);
        if self.out.want.traces {
            trace.samples = self.out.samples();
            samples.append_scaled(1.0, &mut trace.samples);
        }
        self.out.push(trace);
    }

    fn side_scan(&mut self, channel: Channel, (beam, forward): (u8, f64), samples: &Samples<'_>) {
        if !samples.is_empty() {
            let interval = self.interval(samples.len());
            self.push(make!(Trace { ping: self.ping.clone(), channel, beam, forward }), interval, samples);
        }
    }

    pub(super) fn towfish(&mut self, body: &Towfish<'_>) {
        let bands = [[&body.port_low, &body.starboard_low], [&body.port_high, &body.starboard_high]];
        let in_use = bands.iter().filter(|sides| sides.iter().any(|side| !side.is_empty())).count();
        // The header has room for one frequency.
        self.ping.settings.frequency = self.frequency().filter(|_| in_use < 2);
        for (band, [port, starboard]) in (0..).zip(bands) {
            self.side_scan(Channel::new(Port, band), (0, 0.0), &port.untyped());
            self.side_scan(Channel::new(Starboard, band), (0, 0.0), &starboard.untyped());
        }
        let samples = (body.sub_bottom.as_ref().map(|v| v.untyped()))
            .or(body.sub_bottom_16.as_ref().map(|v| v.untyped()))
            .or(body.sub_bottom_16_long.as_ref().map(|v| v.untyped()));
        if let Some(samples) = samples.filter(|samples| !samples.is_empty()) {
            self.ping.settings.frequency = self.frequency().filter(|_| in_use == 0);
            self.sub_bottom(&samples);
        }
    }

    fn sub_bottom(&mut self, samples: &Samples<'_>) {
        let (rate, raw) =
            self.header.version4.as_ref().map_or((0, 0), |v| (v.sbp_sample_freq, v.sbp_data_raw));
        let interval = if rate > 0 {
            Some(1.0 / f64::from(rate))
        } else {
            self.out.notice(
                Severity::Assumed,
                "sub-bottom traces state no sample rate: they are timed as the side-scan is",
            );
            self.interval(samples.len())
        };
        let signal = if raw == 1 { Signal::Bipolar } else { Signal::Envelope };
        let channel = Channel::new(ChannelKind::SubBottom, 0);
        self.push(make!(Trace { ping: self.ping.clone(), channel, signal }), interval, samples);
    }

    pub(super) fn sides(&mut self, body: &Sides<'_>) {
        let version = self.header.page_version;
        let band = match version {
            3502 | 5910 => 1,
            5902 => 2,
            5915 => {
                return self
                    .out
                    .notice(Severity::Skipped, "the geometry of gap-filler pages (5915) is not known");
            }
            _ => 0,
        };
        self.ping.settings.frequency = self.frequency();
        let system_5900 = version >= 5900;
        if system_5900 {
            self.out.notice(
                Severity::Assumed,
                "System 5900 samples are read as floats where all read as such, else as integers",
            );
        }
        for (kind, side) in [(Port, &body.port), (Starboard, &body.starboard)] {
            let floats = system_5900 && self.out.want.traces && are_floats(side.as_bytes());
            let samples =
                Samples::new(if floats { SampleType::F32 } else { SampleType::U32 }, side.as_bytes());
            self.side_scan(Channel::new(kind, band), (0, 0.0), &samples);
        }
    }

    pub(super) fn beams(&mut self, body: &Beams<'_>) {
        if !body.raw.is_empty() || body.unnamed.iter().flatten().any(|vector| !vector.is_empty()) {
            self.out.notice(
                Severity::Skipped,
                "the channels behind the ten beams of a System 5000 page are not understood",
            );
        }
        self.out.notice(
            Severity::Assumed,
            "the five beams a side are centred on the sonar's position, 20 cm apart (10 cm at high resolution)",
        );
        self.ping.settings.frequency = self.frequency();
        let spacing = BEAM_SPACINGS[usize::from(self.header.res_mode == 1)];
        let shown = Some(self.header.beams_to_display & 0x1f).filter(|&bits| bits != 0).unwrap_or(0x1f);
        for beam in 0..5 {
            // A page starts with the foremost beam, and the model with the aftmost.
            let slot = usize::from(4 - beam);
            if shown >> slot & 1 == 1 {
                let place = (beam, (f64::from(beam) - 2.0) * spacing);
                self.side_scan(Channel::new(Port, 0), place, &body.port[slot].untyped());
                self.side_scan(Channel::new(Starboard, 0), place, &body.starboard[slot].untyped());
            }
        }
    }
}

/// An integer below 700 million reads as a float below 10⁻¹², so real amplitudes cannot pass for both.
fn are_floats(bytes: &[u8]) -> bool {
    f32::all(bytes).all(|value| value == 0.0 || (1e-12..1e20).contains(&value))
}

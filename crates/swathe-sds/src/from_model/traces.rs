//! The traces of a ping as one sonar packet of version 2.

use swathe_format::Losses;
use swathe_model::{ChannelKind, NOMINAL_SOUND_SPEED, Scale, Settings, Signal, Trace, make};
use swathe_wire::Samples;

use crate::records::{ChannelData, DataFlags, DataType, Descriptor, Sonar2, Sonar2Channel, SonarType};

pub(super) const MOST_CHANNELS: usize = u8::MAX as usize;
const MOST_SAMPLES: usize = u16::MAX as usize;

/// The samples of a trace as SDS can place them: in slant range, from a delay of zero or more, and few enough.
struct Sampled {
    values: Vec<f32>,
    /// `values` holds pairs of real and imaginary parts.
    complex: bool,
    start: f64,
    duration: f64,
}

fn sampled(trace: &Trace, lost: &mut Losses) -> Sampled {
    let early = ((-trace.start / trace.interval).ceil() as usize).min(trace.samples.len());
    if early > 0 {
        lost.add("samples before the transmission");
    }
    let start = (trace.start + early as f64 * trace.interval).max(0.0);
    let count = trace.samples.len() - early;
    let nadir =
        trace.ping.pose.altitude.filter(|_| trace.ground_range).map(|metres| trace.ping.travel_time(metres));
    if trace.ground_range && nadir.is_none() {
        lost.add("that side-scan is in ground range");
    }
    let value = |i: usize| match trace.scale {
        Scale::Decibel => 10f32.powf(trace.samples[early + i] / 20.0),
        _ => trace.samples[early + i],
    };
    let imaginary = |i: usize| trace.imaginary.get(early + i).copied().unwrap_or(0.0);
    let (complex, duration) = (trace.signal == Signal::Analytic, count as f64 * trace.interval);
    if nadir.is_none() && count <= MOST_SAMPLES {
        let values = match complex {
            true => (0..count).flat_map(|i| [value(i), imaginary(i)]).collect(),
            false => (0..count).map(value).collect(),
        };
        return Sampled { values, complex, start, duration };
    }

    // Each new sample is the strongest of those that it covers, so that no small target drops out.
    lost.add("the exact times of samples (they are resampled)");
    let nadir = nadir.unwrap_or(0.0);
    let end = (start + duration).hypot(nadir);
    let total = ((end / trace.interval).round() as usize).clamp(1, MOST_SAMPLES.min(count.max(1) * 16));
    let source = |i: usize| {
        let ground = ((end * i as f64 / total as f64).powi(2) - nadir * nadir).max(0.0).sqrt();
        ((ground - start) / trace.interval).round() as usize
    };
    let strongest = |i: usize| {
        let (from, to) = (source(i), source(i + 1));
        let covered = from..to.max(from + usize::from(to > 0)).min(count);
        covered.map(|i| [value(i), imaginary(i)]).max_by(|a, b| a[0].hypot(a[1]).total_cmp(&b[0].hypot(b[1])))
    };
    let values =
        (0..total).flat_map(|i| strongest(i).unwrap_or_default().into_iter().take(1 + usize::from(complex)));
    Sampled { values: values.collect(), complex, start: 0.0, duration: end }
}

/// The narrowest of the types that every reader knows which holds the values exactly.
fn stored(sampled: &Sampled, signal: Signal) -> Option<ChannelData<'static>> {
    let values = &sampled.values;
    let short = || values.iter().fold(true, |all, &v| all & (f32::from(v as i16) == v));
    let word = || values.iter().fold(true, |all, &v| all & (f32::from(v as u16) == v));
    let (data_type, numbers): (_, Samples<'_>) = match signal {
        Signal::Analytic if short() => (DataType::COMPLEX_I16, values.iter().map(|&v| v as i16).collect()),
        Signal::Analytic => (DataType::COMPLEX_F32, values.iter().copied().collect()),
        Signal::Bipolar if short() => (DataType::I16, values.iter().map(|&v| v as i16).collect()),
        Signal::Envelope if word() => (DataType::U16, values.iter().map(|&v| v as u16).collect()),
        _ => (DataType::F32, values.iter().copied().collect()),
    };
    ChannelData::new(data_type, values.len() >> u8::from(sampled.complex), numbers.as_bytes().to_vec())
}

fn channel(trace: &Trace, lost: &mut Losses) -> Option<(Sonar2Channel, ChannelData<'static>)> {
    if trace.samples.is_empty() || !(trace.interval > 0.0 && trace.last_range().is_finite()) {
        lost.add("traces with no samples or no range");
        return None;
    }
    let band = u16::from(trace.channel.band);
    let (sonar_type, sonar_id) = match (trace.channel.kind, band % 2) {
        (ChannelKind::Port, 0) => (SonarType::PORT, band / 2),
        (ChannelKind::Port, _) => (SonarType::PORT_2, band / 2),
        (ChannelKind::Starboard, 0) => (SonarType::STARBOARD, band / 2),
        (ChannelKind::Starboard, _) => (SonarType::STARBOARD_2, band / 2),
        _ => (SonarType::SUB_BOTTOM, band),
    };
    let Settings { frequency, sample_rate, .. } = trace.ping.settings;
    if trace.ping.settings != make!(Settings { frequency, sample_rate }) {
        lost.add("pulse, gain and beam settings");
    }
    let sampled = sampled(trace, lost);
    let data = stored(&sampled, trace.signal)?;
    let flags = DataFlags::default().with(DataFlags::RAW, trace.signal == Signal::Bipolar);
    let descriptor = make!(Descriptor {
        sonar_type,
        sonar_id,
        frequency: frequency.unwrap_or(0.0),
        range: (sampled.duration * 500.0) as f32,
        delay: (sampled.start * 1e3) as f32,
        flags: flags.with(DataFlags::LOG_COMPRESSED, trace.scale == Scale::Compressed),
        data_type: data.data_type(),
    });
    Some((make!(Sonar2Channel { descriptor, count: data.len() as u16 }), data))
}

/// The packet for at most [`MOST_CHANNELS`] traces of one beam.
pub(super) fn packet(traces: &[&Trace], lost: &mut Losses) -> Option<Sonar2<'static>> {
    let ping = &traces.first()?.ping;
    if ping.sound_speed.is_none() {
        lost.add("that the speed of sound is unknown (1500 m/s is written)");
    }
    if ping.id.head > 0 {
        lost.add("which head made a ping");
    }
    let (channels, samples): (Vec<_>, Vec<_>) =
        traces.iter().filter_map(|trace| channel(trace, lost)).unzip();
    (!samples.is_empty()).then(|| {
        make!(Sonar2 {
            channel_count: samples.len() as u8,
            ping_number: ping.id.number,
            sound_speed: ping.sound_speed.unwrap_or(NOMINAL_SOUND_SPEED) as f32,
            channels: channels.into_iter().collect(),
            samples,
        })
    })
}

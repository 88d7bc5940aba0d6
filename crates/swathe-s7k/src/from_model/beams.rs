//! Snippets and the water column.

use swathe_format::Losses;
use swathe_model::{BeamSeries, BeamSpan, Ping, Scale, Swath, make};
use swathe_wire::{Array, List, SampleType, Samples};

use super::{levels::Levels, pings::PingSink};
use crate::records::{
    BeamGeometry, CompressedBeam, CompressedWaterColumn, Compression, Interleaved, ScatteringStrength,
    SnippetFormat, SnippetWindow, Snippets,
};

/// The most silence that is put before a beam so that all start at one sample.
const MOST_PADDING: u32 = 1 << 16;

pub(super) fn geometry_record<'a>(
    across: Array<'a, f32>,
    along: Array<'a, f32>,
    ping: &Ping,
) -> BeamGeometry<'a> {
    let all = |width: Option<f32>| std::iter::repeat_n(width.unwrap_or(0.0), across.len()).collect();
    make!(BeamGeometry {
        count: across.len() as u32,
        width_along: all(ping.settings.transmit_width),
        width_across: all(ping.settings.receive_width),
        along,
        across,
    })
}

/// Writes the angles of the beams unless they are those that were `written` last. MB-System lists no soundings
/// without them. A beam that has never had an angle gets no number for it.
pub(super) fn geometry<'a>(
    swath: Option<&Swath>,
    series: impl Iterator<Item = &'a BeamSeries>,
    written: &mut Vec<f32>,
    out: &mut PingSink<'_, '_>,
) {
    let mut series = series.peekable();
    let detections = swath.map_or(&[][..], |swath| &swath.detections);
    // Detections have their own angles, so for them alone it is enough that every beam is listed.
    if series.peek().is_none() && detections.iter().all(|found| (found.beam as usize) < written.len()) {
        return;
    }
    let mut angles = written.clone();
    let mut set = |beam: u32, angle: f32| {
        if let Ok(beam) = u16::try_from(beam).map(usize::from) {
            angles.resize(angles.len().max(beam + 1), f32::NAN);
            angles[beam] = angle;
        }
    };
    for detection in detections.iter().filter(|found| found.priority == 0) {
        set(detection.beam, detection.across);
    }
    for series in series {
        for span in &series.beams {
            if let Some(angle) = series.angle_of(span) {
                set(span.beam, angle);
            }
        }
    }
    if !angles.iter().map(|angle| angle.to_bits()).eq(written.iter().map(|angle| angle.to_bits())) {
        let along = angles.iter().map(|_| 0.0).collect();
        out.record(geometry_record(angles.iter().copied().collect(), along, out.ping), None);
        *written = angles;
    }
}

/// The beams that a record's count can reach.
fn spans<'a>(series: &'a BeamSeries, lost: &mut Losses) -> &'a [BeamSpan] {
    series
        .beams
        .get(..usize::from(u16::MAX))
        .inspect(|_| lost.add("beams past the 65535th"))
        .unwrap_or(&series.beams)
}

/// Appends the samples of one beam in proportion to pressure.
fn append_linear(series: &BeamSeries, span: &BeamSpan, out: &mut Vec<f32>, lost: &mut Losses) {
    let samples = series.samples_of(span);
    match series.scale {
        Scale::Decibel => return out.extend(samples.iter().map(|level| 10f32.powf(level / 20.0))),
        Scale::Linear => {}
        _ => lost.add("that samples are compressed"),
    }
    out.extend_from_slice(samples);
}

pub(super) fn snippets(series: &BeamSeries, levels: &mut Levels, out: &mut PingSink<'_, '_>) {
    let (spans, rate) = (spans(series, out.sink.lost), series.interval.recip() as f32);
    let window = |span: &BeamSpan| {
        let count = series.samples_of(span).len() as u32;
        // An empty window ends before it starts, so it cannot start at zero.
        let first = span.first.clamp((count == 0).into(), u32::MAX - count);
        let detection = span.detection.unwrap_or(first + count / 2);
        make!(SnippetWindow { beam: out.beam(span.beam), first, detection, last: first + count - 1 })
    };
    let windows: List<SnippetWindow> = spans.iter().map(window).collect();
    let (ping, count, mut values) = (out.key(), spans.len() as u16, Vec::new());
    if series.calibrated && series.scale == Scale::Decibel {
        values.extend(spans.iter().flat_map(|span| series.samples_of(span)));
    } else {
        spans.iter().for_each(|span| append_linear(series, span, &mut values, out.sink.lost));
    }
    if series.calibrated {
        let level =
            |value: f32| if series.scale == Scale::Decibel { value } else { 20.0 * value.max(1e-15).log10() };
        out.settings(Some(rate));
        let strength = values.into_iter().map(level).collect();
        return out.record(make!(ScatteringStrength { ping, count, windows, strength }), None);
    }
    let samples = levels.store(&values, out.sink.lost);
    let format = SnippetFormat::OWN_RATE.with(SnippetFormat::WIDE, samples.kind() == SampleType::U32);
    out.record(make!(Snippets { ping, count, format, sample_rate: rate, windows, samples }), None);
}

pub(super) fn water_column(series: &BeamSeries, levels: &mut Levels, out: &mut PingSink<'_, '_>) {
    let spans = spans(series, out.sink.lost);
    if series.calibrated {
        out.sink.lost.add("that the water column is calibrated");
    }
    let first_sample = spans.iter().map(|span| span.first).min().unwrap_or(0);
    let padding = spans.iter().map(|span| u64::from(span.first - first_sample));
    let most = swathe_format::adapt::most_resampled(series.samples.len()) as u64;
    if padding.clone().any(|silence| silence > u64::from(MOST_PADDING)) || padding.sum::<u64>() > most {
        return out.sink.lost.add("water column whose beams start far apart");
    }
    let (mut values, mut counts) = (Vec::new(), Vec::new());
    for span in spans {
        let start = values.len();
        values.resize(start + (span.first - first_sample) as usize, 0.0);
        append_linear(series, span, &mut values, out.sink.lost);
        counts.push(values.len() - start);
    }
    let stored = levels.store(&values, out.sink.lost);
    let (kind, mut rest) = (stored.kind(), stored.as_bytes());
    let beam = |(span, &count): (&BeamSpan, &usize)| {
        let samples = Samples::new(kind, rest.split_off(..count * kind.size()).unwrap_or_default());
        make!(CompressedBeam {
            beam: out.beam(span.beam),
            count: count as u32,
            samples: Interleaved::from_amplitudes(&samples)
        })
    };
    let longest = counts.iter().max().map_or(0, |&count| count as u32);
    let record = make!(CompressedWaterColumn {
        beams: spans.iter().zip(&counts).map(beam).collect(),
        ping: out.key(),
        count: spans.len() as u16,
        nominal_samples: longest,
        longest,
        compression: Compression::NO_PHASE
            .with(Compression::WIDE, kind == SampleType::U32)
            .with(Compression::CUT_AT_BOTTOM, counts.iter().any(|&count| count as u32 != longest)),
        first_sample,
        sample_rate: series.interval.recip() as f32,
    });
    out.record(record, None);
}

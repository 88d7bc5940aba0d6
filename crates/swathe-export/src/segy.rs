//! Sub-bottom and echogram traces as SEG-Y revision 2.0: big-endian, in IEEE floats, all of one length and
//! one sample interval. Traces are encoded into buffers, so callers can encode many at once.

use std::io;

use swathe_model::{Signal, Trace};

use crate::unfit;

const TRACE_HEADER: usize = 240;
/// The most samples in a trace.
const MAX_SAMPLES: f64 = 4e6;

/// The times that some traces span.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Extent {
    /// The least and the greatest sample interval, s.
    intervals: [f64; 2],
    /// The longest trace, with the zeros that lead it, s.
    duration: f64,
}

impl Extent {
    /// That of one trace, whose samples need not have been decoded; `None` if it has no usable times.
    pub fn of(trace: &Trace) -> Option<Self> {
        let duration = trace.interval * trace.count as f64;
        let usable = trace.interval >= 1e-9 && trace.count > 0 && duration < 1e3 && trace.start.abs() < 32.0;
        usable.then(|| Self { intervals: [trace.interval; 2], duration: delay(trace).1 + duration })
    }

    /// That of both.
    #[must_use]
    pub fn union(self, other: Self) -> Self {
        let intervals =
            [self.intervals[0].min(other.intervals[0]), self.intervals[1].max(other.intervals[1])];
        Self { intervals, duration: self.duration.max(other.duration) }
    }
}

/// What every trace of a file shares.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Layout {
    extent: Extent,
    interval: f64,
    samples: usize,
}

/// The delay of a trace in whole milliseconds, and the time from then to its first sample, s.
///
/// Many readers ignore the scalar of times, and would take 19999 thousandths for 20 s. So where the nearest
/// millisecond is over half a sample out, the trace starts at the one before, with zeros.
fn delay(trace: &Trace) -> (i16, f64) {
    let nearest = (trace.start * 1e3).round();
    if (trace.start - nearest / 1e3).abs() <= trace.interval / 2.0 {
        return (nearest as i16, 0.0);
    }
    let before = (trace.start * 1e3).floor();
    (before as i16, trace.start - before / 1e3)
}

fn same(a: f64, b: f64) -> bool {
    (a / b - 1.0).abs() < 1e-6
}

impl Layout {
    /// The layout that holds `extent` at its finest interval, or at the whole number of microseconds below
    /// that if `whole_microseconds` is set.
    pub fn new(extent: Extent, whole_microseconds: bool) -> io::Result<Self> {
        let micros = extent.intervals[0] * 1e6;
        let interval = match (same(micros.round(), micros), whole_microseconds) {
            (true, _) => micros.round() / 1e6,
            (false, true) => micros.floor().max(1.0) / 1e6,
            (false, false) => extent.intervals[0],
        };
        let samples = (extent.duration / interval * (1.0 - 2e-6)).ceil();
        if samples > MAX_SAMPLES {
            return Err(unfit(format!(
                "traces of up to {} s would need {samples} samples at the finest interval, {micros} microseconds: \
                 convert lines with different settings one by one",
                extent.duration
            )));
        }
        Ok(Self { extent, interval, samples: samples as usize })
    }

    /// The sample interval, s.
    pub fn interval(&self) -> f64 {
        self.interval
    }

    /// Whether readers of revision 1, which know only whole microseconds, get the interval right.
    pub fn is_whole(&self) -> bool {
        same((self.interval * 1e6).round(), self.interval * 1e6)
    }

    /// Whether some traces are resampled.
    pub fn resamples(&self) -> bool {
        !self.extent.intervals.iter().all(|&interval| same(interval, self.interval))
    }

    /// The interval and the length for the 16-bit fields, or 0 for what does not fit.
    fn legacy(&self) -> [[u8; 2]; 2] {
        let values = [(self.interval * 1e6).round() as usize, self.samples];
        values.map(|value| u16::try_from(value).unwrap_or(0).to_be_bytes())
    }

    /// The 3,600 bytes that start a file of `traces` traces. `lines` go into its text.
    pub fn header(&self, lines: &[String], traces: u64) -> Vec<u8> {
        let own = [
            format!("Written by {}", crate::SOFTWARE),
            format!(
                "{} samples a trace, {:.6} microseconds apart (bytes 3273-3280)",
                self.samples,
                self.interval * 1e6
            ),
            "Two-way time from the sonar; delay in whole ms at 109-110".into(),
            "Ping number at 9-12; UTC at 157-166; coordinates in cm at 73-88, 181-188".into(),
            "Depth of the sonar at 49-52 and of the water at 61-68, in cm".into(),
        ];
        let mut header = Vec::with_capacity(3600);
        let mut lines = own.iter().chain(lines).map(String::as_str);
        for number in 1..=40 {
            let text = match number {
                39 => "SEG-Y_REV2.0",
                40 => "END TEXTUAL HEADER",
                _ => lines.next().unwrap_or(""),
            };
            header.extend(format!("C{number:2} {text:76.76}").chars().map(ebcdic));
        }
        header.resize(3600, 0);
        let [interval, samples] = self.legacy();
        let exact = if self.is_whole() { (self.interval * 1e6).round() } else { self.interval * 1e6 };
        let fields: [(usize, &[u8]); 15] = [
            (3205, &1u32.to_be_bytes()), // the line
            (3213, &[0, 1]),             // traces in an ensemble
            (3217, &interval),
            (3221, &samples),
            (3225, &[0, 5]), // IEEE floats
            (3227, &[0, 1]), // fold
            (3229, &[0, 1]), // sorted as recorded
            (3255, &[0, 1]), // metres
            (3269, &(self.samples as u32).to_be_bytes()),
            (3273, &exact.to_be_bytes()),
            (3297, &[1, 2, 3, 4]), // the order of bytes
            (3501, &[2, 0, 0, 1]), // the revision, and traces of one length
            (3511, &[0, 4]),       // UTC
            (3513, &traces.to_be_bytes()),
            (3521, &3600u64.to_be_bytes()),
        ];
        fields.iter().for_each(|(byte, value)| put(&mut header, *byte, value));
        header
    }

    /// Bytes in a trace.
    pub fn trace_length(&self) -> usize {
        TRACE_HEADER + 4 * self.samples
    }

    /// Appends a trace within the layout's extent, at an easting and a northing in metres if those are known.
    /// An analytic signal gives its envelope. [`Self::number`] must follow.
    pub fn trace(&self, trace: &Trace, place: Option<[f64; 2]>, out: &mut Vec<u8>) {
        let (delay, lead) = delay(trace);
        let lead = (lead / self.interval).round() as usize;

        let mut header = [0; TRACE_HEADER];
        let (pose, civil) = (&trace.ping.pose, trace.ping.time.civil());
        let centimetres =
            |metres: Option<f64>| ((metres.unwrap_or(0.0) * 100.0).round() as i32).to_be_bytes();
        let [x, y] = [0, 1].map(|axis| centimetres(place.map(|place| place[axis])));
        let water = centimetres(pose.altitude.map(|altitude| altitude + pose.depth.unwrap_or(0.0)));
        let (depth, elevation) = (centimetres(pose.depth), centimetres(pose.depth.map(|depth| -depth)));
        let ping = trace.ping.id.number.to_be_bytes();
        let longs = [
            (9, ping),
            (13, [0, 0, 0, 1]),
            (17, ping),
            (41, elevation),
            (49, depth),
            (61, water),
            (65, water),
        ];
        for (byte, value) in
            longs.into_iter().chain([73, 81, 181].into_iter().flat_map(|at| [(at, x), (at + 4, y)]))
        {
            put(&mut header, byte, &value);
        }
        let shorts = [
            (29, 1), // seismic data in time
            (35, 1), // for production
            (69, -100),
            (71, -100),
            (89, i16::from(place.is_some())), // coordinates are lengths
            (91, trace.ping.sound_speed.map_or(0, |speed| speed.round() as i16)),
            (109, delay),
            (157, civil.year as i16),
            (159, civil.day_of_year as i16),
            (161, civil.hour.into()),
            (163, civil.minute.into()),
            (165, civil.second.into()),
            (167, 4), // UTC
            (215, 1), // times are not scaled
        ];
        shorts.into_iter().for_each(|(byte, value)| put(&mut header, byte, &value.to_be_bytes()));
        let [interval, samples] = self.legacy();
        put(&mut header, 115, &samples);
        put(&mut header, 117, &interval);

        let end = out.len() + self.trace_length();
        out.extend(header);
        out.resize(out.len() + 4 * lead.min(self.samples), 0);
        let envelope: Vec<f32>;
        let mut values = &trace.samples;
        if trace.signal == Signal::Analytic && trace.imaginary.len() == values.len() {
            envelope =
                values.iter().zip(&trace.imaginary).map(|(real, imaginary)| real.hypot(*imaginary)).collect();
            values = &envelope;
        }
        let finite = |value: f32| if value.is_finite() { value.to_be_bytes() } else { [0; 4] };
        if same(trace.interval, self.interval) {
            out.extend(values.iter().flat_map(|&value| finite(value)));
        } else {
            let places = (0..self.samples).map(|index| index as f64 * self.interval / trace.interval);
            let places = places.take_while(|&place| place < values.len() as f64);
            out.extend(
                places.flat_map(|place| finite(interpolate(values, place, trace.signal == Signal::Bipolar))),
            );
        }
        out.resize(end, 0);
    }

    /// Numbers whole `traces` in order, behind `before` others in the file.
    pub fn number(&self, traces: &mut [u8], before: u64) {
        for (trace, number) in traces.chunks_exact_mut(self.trace_length()).zip(before + 1..) {
            [1, 5, 21].into_iter().for_each(|byte| put(trace, byte, &(number as u32).to_be_bytes()));
        }
    }
}

/// Sets a field whose first byte is counted from 1, as the standard counts.
fn put(header: &mut [u8], byte: usize, value: &[u8]) {
    header[byte - 1..][..value.len()].copy_from_slice(value);
}

/// The value between samples: along a line for an envelope, which must not ring, and by a windowed sinc for
/// a waveform, which must keep its high frequencies.
fn interpolate(values: &[f32], place: f64, waveform: bool) -> f32 {
    const REACH: usize = 8;
    let (index, part) = (place as usize, place.fract());
    if !waveform {
        let next = values.get(index + 1).unwrap_or(&values[index]);
        return values[index] + (next - values[index]) * part as f32;
    }
    let sinc =
        |x: f64| if x == 0.0 { 1.0 } else { (x * std::f64::consts::PI).sin() / (x * std::f64::consts::PI) };
    let near = values.iter().enumerate().take(index + REACH + 1).skip((index + 1).saturating_sub(REACH));
    near.map(|(at, &value)| {
        f64::from(value) * sinc(at as f64 - place) * sinc((at as f64 - place) / REACH as f64)
    })
    .sum::<f64>() as f32
}

/// A character in the code of the textual header, or a question mark.
fn ebcdic(character: char) -> u8 {
    // Runs of characters whose codes follow each other.
    const RUNS: [(u8, &str); 14] = [
        (0x40, " "),
        (0x4b, ".<(+"),
        (0x50, "&"),
        (0x5b, "$*);"),
        (0x60, "-/"),
        (0x6b, ",%_>?"),
        (0x7a, ":#@'=\""),
        (0x81, "abcdefghi"),
        (0x91, "jklmnopqr"),
        (0xa2, "stuvwxyz"),
        (0xc1, "ABCDEFGHI"),
        (0xd1, "JKLMNOPQR"),
        (0xe2, "STUVWXYZ"),
        (0xf0, "0123456789"),
    ];
    RUNS.iter().find_map(|(first, run)| Some(first + run.find(character)? as u8)).unwrap_or(0x6f)
}

#[cfg(test)]
mod tests {
    use swathe_model::make;

    use super::*;

    /// The delay in seconds and the samples, as a reader finds them.
    fn written(trace: &Trace, whole: bool) -> (Layout, f64, Vec<f32>) {
        let layout = Layout::new(Extent::of(trace).unwrap(), whole).unwrap();
        let mut out = Vec::new();
        layout.trace(trace, None, &mut out);
        let short = |byte: usize| f64::from(i16::from_be_bytes([out[byte - 1], out[byte]]));
        let samples = out[240..].as_chunks().0.iter().map(|&bytes| f32::from_be_bytes(bytes)).collect();
        assert_eq!(short(215), 1.0);
        (layout, short(109) / 1e3, samples)
    }

    #[test]
    fn every_delay_is_kept_to_half_a_sample() {
        for start in [0.0, -0.002, 0.012_345, 0.327_7, 0.500_149, 4.000_93] {
            let trace = make!(Trace { start, interval: 20.48e-6, count: 3, samples: vec![1.0, 2.0, 3.0] });
            let (layout, delay, samples) = written(&trace, false);
            let lead = samples.iter().position(|&value| value != 0.0).unwrap();
            assert_eq!(samples[lead..lead + 3], trace.samples);
            assert!((delay + lead as f64 * layout.interval() - start).abs() <= 10.24e-6, "{start}");
            assert_eq!(layout.header(&[], 1)[3272..3280], (20.48e-6f64 * 1e6).to_be_bytes());
        }
    }

    #[test]
    fn a_delay_within_half_a_sample_of_a_millisecond_adds_no_zeros() {
        let trace =
            make!(Trace { start: 434.0 * 46.08e-6, interval: 46.08e-6, count: 1, samples: vec![7.0] });
        let (_, delay, samples) = written(&trace, false);
        assert_eq!((delay, samples), (0.02, vec![7.0]));
    }

    #[test]
    fn resampling_keeps_a_waveform() {
        let wave = |time: f64| (time * 12_000.0 * std::f64::consts::TAU).sin() as f32;
        let samples = (0..200).map(|index| wave(f64::from(index) * 23.04e-6)).collect();
        let trace = make!(Trace { interval: 23.04e-6, count: 200, samples, signal: Signal::Bipolar });
        let (layout, _, samples) = written(&trace, true);
        assert!(layout.is_whole() && layout.resamples() && samples.len() == 201);
        assert!((10..190).all(|index| (samples[index] - wave(index as f64 * 23e-6)).abs() < 0.005));
    }
}

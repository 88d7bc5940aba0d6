//! The traces of sonars that look straight down: sub-bottom profilers and single-beam sounders.
//!
//! Times are depths below the transducer over the speed of sound at it, in the sediment too.

use std::f64::consts::TAU;

use swathe_model::{Channel, ChannelKind, Settings, Signal, Trace, make};

use crate::Line;
use crate::line::Shot;
use crate::noise::{digitise, field, normal, speckle};

/// The mean depth of each buried layer below the seabed's trend, its undulation (both m) and its echo in counts.
const LAYERS: [(f64, f64, f64); 4] =
    [(2.2, 0.5, 5000.0), (4.5, 1.2, -3500.0), (7.0, 1.4, 2200.0), (11.5, 3.0, 3000.0)];
/// The echo of the seabed in counts.
const SEABED: f64 = 14_000.0;

/// A sonar that looks straight down.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Profiler {
    /// Centre frequency, Hz.
    pub frequency: f32,
    /// How far down it listens, m.
    pub range: f64,
    /// Samples in a trace.
    pub samples: usize,
}

impl Profiler {
    /// A chirp profiler. As a survey's `sub_bottom` it gives an analytic signal with four layers.
    pub const SUB_BOTTOM: Self = Self { frequency: 6e3, range: 48.0, samples: 1600 };
    /// A single-beam sounder.
    pub const ECHO_SOUNDER: Self = Self { frequency: 200e3, range: 40.0, samples: 800 };

    pub(crate) fn ping(&self, kind: ChannelKind, line: &Line, shot: &Shot) -> Trace {
        let sonar = line.transducer(shot.time);
        let below = |depth: f64| depth + shot.tide - sonar.z;
        let bottom = below(line.terrain.depth(sonar.x, sonar.y));
        let spacing = self.range / self.samples as f64;
        let interval = shot.ping.travel_time(spacing);
        let mut trace = make!(Trace {
            ping: shot.ping.clone(),
            channel: Channel::new(kind, 0),
            interval,
            count: self.samples
        });
        trace.ping.settings =
            make!(Settings { frequency: Some(self.frequency), sample_rate: Some(interval.recip() as f32) });
        let ranges = (0..self.samples).map(|index| (index as f64 + 0.5) * spacing);
        let mut rng = shot.rng(if kind == ChannelKind::Echogram { 3 } else { 4 });

        if kind == ChannelKind::Echogram {
            let echo = SEABED * 8.0 * line.terrain.reflectivity(sonar.x, sonar.y);
            let tail = |past: f64| if past < 0.0 { 0.0 } else { (1.0 + past / 0.8).powi(-3) };
            // The ringing of the transducer, the seabed, and its second echo by way of the surface.
            let at = |range: f64| {
                30.0 + 4e3 * tail(4.0 * range)
                    + echo * (tail(range - bottom) + 0.08 * tail(range - 2.0 * bottom - sonar.z))
            };
            trace.samples = ranges.map(|range| at(range) as f32).collect();
            speckle(&mut trace.samples, 0.5, &mut rng);
        } else {
            let trend = below(line.terrain.trend(sonar.x, sonar.y));
            let layers = LAYERS.iter().zip(20..).map(|(&(depth, swing, echo), seed)| {
                (
                    trend
                        + depth
                        + swing * field(line.survey.seabed.seed ^ seed, sonar.x / 45.0, sonar.y / 45.0),
                    echo,
                )
            });
            let reflectors: Vec<_> =
                layers.filter(|layer| layer.0 > bottom).chain([(bottom, SEABED)]).collect();
            let wavelength = shot.ping.range(f64::from(self.frequency).recip());
            let width = wavelength.max(spacing);
            let at = |range: f64| {
                let noise = if range > bottom { 40.0 + 500.0 / (1.0 + (range - bottom) / 3.0) } else { 40.0 };
                let near = reflectors.iter().filter(|(depth, _)| (range - depth).abs() < 4.0 * width);
                near.fold(
                    (noise * normal(&mut rng), noise * normal(&mut rng)),
                    |(real, imaginary), (depth, echo)| {
                        let envelope = echo * (-((range - depth) / width).powi(2)).exp();
                        let (sin, cos) = (TAU * (range - depth) / wavelength).sin_cos();
                        (real + envelope * cos, imaginary + envelope * sin)
                    },
                )
            };
            (trace.samples, trace.imaginary) = ranges.map(at).map(|(re, im)| (re as f32, im as f32)).unzip();
            trace.signal = Signal::Analytic;
        }
        digitise(&mut trace.samples);
        digitise(&mut trace.imaginary);
        trace
    }
}

impl Default for Profiler {
    fn default() -> Self {
        Self::SUB_BOTTOM
    }
}

impl Line<'_> {
    /// The sonars that look straight down.
    pub(crate) fn profilers(&self) -> impl Iterator<Item = (ChannelKind, &Profiler)> {
        [
            (ChannelKind::SubBottom, &self.survey.sub_bottom),
            (ChannelKind::Echogram, &self.survey.echo_sounder),
        ]
        .into_iter()
        .filter_map(|(kind, sonar)| Some((kind, sonar.as_ref()?)))
    }
}

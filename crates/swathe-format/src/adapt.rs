//! For encoders of formats that hold less than the model: the nearest thing that they can hold.

use swathe_model::{Ping, Position, Scale, Signal, Trace};

use crate::Losses;

/// `position`, moved a short way `forward` and to `starboard` of `heading`, in metres.
pub fn moved(position: Position, heading: f64, forward: f64, starboard: f64) -> Position {
    const EQUATOR: f64 = 6_378_137.0;
    const ECCENTRICITY_SQUARED: f64 = 6.694_379_990e-3;
    let (sin, cos) = heading.sin_cos();
    let (east, north) = (forward * sin + starboard * cos, forward * cos - starboard * sin);
    match position {
        Position::Geographic { longitude, latitude } => {
            let squeeze = 1.0 - ECCENTRICITY_SQUARED * latitude.sin().powi(2);
            let across = EQUATOR / squeeze.sqrt();
            let along = across * (1.0 - ECCENTRICITY_SQUARED) / squeeze;
            Position::Geographic {
                longitude: longitude + east / (across * latitude.cos()),
                latitude: latitude + north / along,
            }
        }
        Position::Grid { x, y, epsg } => Position::Grid { x: x + east, y: y + north, epsg },
    }
}

/// The most samples that may be made from `count` by padding and resampling, so that a wild delay or rate
/// cannot turn a few bytes into megabytes. A sub-bottom window over the deepest water is within it.
pub fn most_resampled(count: usize) -> usize {
    count.saturating_mul(256).saturating_add(4096)
}

/// The ping of a trace, for a format with one beam a side. A beam that lies ahead of the sonar becomes a ping of
/// its own, at the place where the beam lies and the time at which the sonar passes it.
pub fn single_beam_ping(trace: &Trace, lost: &mut Losses) -> Ping {
    let mut ping = trace.ping.clone();
    if trace.forward != 0.0 {
        let pose = &mut ping.pose;
        match (pose.position, pose.heading.or(pose.course), pose.speed.filter(|speed| *speed > 0.1)) {
            (Some(position), Some(heading), Some(speed)) => {
                lost.add("which beams of a side-scan were sent together");
                pose.position = Some(moved(position, heading, trace.forward, 0.0));
                ping.time = ping.time.after(trace.forward / speed);
            }
            _ => lost.add("the along-track offsets of side-scan beams"),
        }
    }
    ping
}

/// One real number for each sample, in proportion to pressure. Side-scan loses its sign.
pub fn amplitudes(trace: &Trace, lost: &mut Losses) -> Vec<f32> {
    let mut values = trace.samples.clone();
    if trace.signal == Signal::Analytic {
        lost.add("the phase of analytic samples");
        values.iter_mut().zip(&trace.imaginary).for_each(|(real, imaginary)| *real = real.hypot(*imaginary));
    } else if trace.signal == Signal::Bipolar && trace.channel.kind.is_side_scan() {
        lost.add("the sign of side-scan samples");
        values.iter_mut().for_each(|value| *value = value.abs());
    }
    match trace.scale {
        Scale::Linear => {}
        Scale::Decibel => values.iter_mut().for_each(|level| *level = 10f32.powf(*level / 20.0)),
        _ => lost.add("that samples are compressed"),
    }
    values
}

/// Samples as 16-bit words that share an exponent.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Block {
    /// The words; in two's complement if they are signed.
    pub words: Vec<u16>,
    /// A sample is its word divided by two to this power.
    pub weight: i16,
}

impl Block {
    /// Whole numbers that fit are kept as they are. Anything else is scaled so that its peak just fits 15 bits,
    /// which also suits readers that take every word as signed.
    pub fn new(values: &[f32], signed: bool, lost: &mut Losses) -> Self {
        let (least, most) = if signed { (-32768.0, 32767.0) } else { (0.0, 65535.0) };
        let mut words = vec![0; values.len()];
        let mut fill = |weight: i16| {
            let (scale, mut exact) = (2f32.powi(weight.into()), true);
            for (word, value) in words.iter_mut().zip(values) {
                let scaled = value * scale;
                let whole = (scaled + 0.5f32.copysign(scaled)).clamp(least, most) as i32;
                exact &= whole as f32 == scaled;
                *word = whole as u16;
            }
            exact
        };
        let mut weight = 0;
        if !fill(0) {
            let peak =
                values.iter().map(|value| value.abs()).filter(|size| size.is_finite()).fold(0.0, f32::max);
            weight = (32767.0 / f64::from(peak)).log2().floor().clamp(-64.0, 64.0) as i16;
            if !fill(weight) {
                lost.add("the precision of samples beyond 15 bits");
            }
        }
        Self { words, weight }
    }
}

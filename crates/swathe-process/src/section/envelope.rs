//! The strength of an echo, whatever kind of samples hold it.

use realfft::RealFftPlanner;
use realfft::num_complex::Complex;
use swathe_model::{Scale, Signal, Trace};

/// A sample larger than this is no measurement.
const LOUDEST: f32 = 1e18;

/// One sample in proportion to pressure, and finite.
#[inline]
pub(super) fn linear(sample: f32, scale: Scale) -> f32 {
    let value =
        if scale == Scale::Decibel { (sample * (std::f32::consts::LN_10 / 20.0)).exp() } else { sample };
    if value.abs() < LOUDEST { value } else { 0.0 }
}

/// Finds envelopes. It keeps its plans and buffers from one trace to the next.
#[derive(Default)]
pub struct Envelope {
    planner: RealFftPlanner<f32>,
    wave: Vec<f32>,
    spectrum: Vec<Complex<f32>>,
}

impl Envelope {
    /// Fills `out` with the amplitudes of `trace`, which are finite and not negative.
    pub fn of(&mut self, trace: &Trace, out: &mut Vec<f32>) {
        out.clear();
        out.extend(trace.samples.iter().map(|&sample| linear(sample, trace.scale)));
        let other = match trace.signal {
            Signal::Analytic if trace.imaginary.len() == out.len() => &trace.imaginary[..],
            Signal::Analytic | Signal::Bipolar => self.quadrature(out),
            _ => return out.iter_mut().for_each(|value| *value = value.abs()),
        };
        for (real, &imaginary) in out.iter_mut().zip(other) {
            *real = (real.powi(2) + linear(imaginary, Scale::Linear).powi(2)).sqrt();
        }
    }

    /// Takes the mean out of `samples`, and gives their Hilbert transform.
    fn quadrature(&mut self, samples: &mut [f32]) -> &[f32] {
        let mean = samples.iter().map(|&sample| f64::from(sample)).sum::<f64>() / samples.len() as f64;
        samples.iter_mut().for_each(|sample| *sample -= mean as f32);
        // The padding keeps the outgoing pulse from wrapping round into the end of the trace.
        let length = (samples.len() + samples.len() / 8 + 2).next_power_of_two();
        self.wave.clear();
        self.wave.extend_from_slice(samples);
        self.wave.resize(length, 0.0);
        self.spectrum.resize(length / 2 + 1, Complex::default());
        let forward = self.planner.plan_fft_forward(length).process(&mut self.wave, &mut self.spectrum);
        self.spectrum.iter_mut().for_each(|bin| *bin = Complex::new(bin.im, -bin.re) / length as f32);
        (self.spectrum[0], self.spectrum[length / 2]) = Default::default();
        let inverse = self.planner.plan_fft_inverse(length).process(&mut self.spectrum, &mut self.wave);
        forward.and(inverse).expect("the buffers have the planned lengths, and both end bins are real");
        &self.wave
    }
}

#[cfg(test)]
mod tests {
    use swathe_model::make;

    use super::*;

    fn amplitudes(signal: Signal, scale: Scale, samples: Vec<f32>, imaginary: Vec<f32>) -> Vec<f32> {
        let mut out = Vec::new();
        Envelope::default().of(&make!(Trace { signal, scale, samples, imaginary }), &mut out);
        out
    }

    #[test]
    fn a_bipolar_pulse_with_an_offset_gives_its_gaussian() {
        let shape = |at: usize| 100.0 * (-((at as f32 - 300.0) / 25.0).powi(2)).exp();
        let wave = (0..777).map(|at| 40.0 + shape(at) * (at as f32 * 0.9).cos()).collect();
        let envelope = amplitudes(Signal::Bipolar, Scale::Linear, wave, Vec::new());
        assert_eq!(envelope.len(), 777);
        assert!(envelope.iter().enumerate().all(|(at, value)| (value - shape(at)).abs() < 0.01));
    }

    #[test]
    fn other_samples_become_amplitudes() {
        assert_eq!(amplitudes(Signal::Analytic, Scale::Linear, vec![-3.0], vec![4.0]), [5.0]);
        let levels = amplitudes(Signal::Envelope, Scale::Decibel, vec![40.0, f32::NAN, 1e9], Vec::new());
        assert!((levels[0] - 100.0).abs() < 1e-3 && levels[1..] == [0.0; 2]);
        assert_eq!(amplitudes(Signal::Bipolar, Scale::Linear, vec![f32::INFINITY], Vec::new()), [0.0]);
        assert!(amplitudes(Signal::Bipolar, Scale::Linear, Vec::new(), Vec::new()).is_empty());
    }
}

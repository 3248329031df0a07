//! A source of pulses, an adapter and a sampler, solved one frequency at a time.

use rand::RngExt;
use rfcal_core::{Complex64, Error, Frequency, Matrix2, Result};
use rustfft::FftPlanner;

use crate::smooth::{Random, delay};

/// The step of a [`Waveform`], at which a cubic follows the shortest pulse to a part in a million.
const FINE_STEP_S: f64 = 0.125e-12;
/// The pulses repeat after this many fine steps, long after their last echo.
const FINE_SAMPLES: usize = 1 << 16;
const PULSE_TIME_S: f64 = 100e-12;

fn low_pass(frequency: Frequency, time_constant_s: f64) -> Complex64 {
    Complex64::new(1.0, frequency.angular() * time_constant_s).inv()
}

/// A resistive step at the end of a lossy line.
#[derive(Clone, Copy, Debug)]
pub(super) struct Echo {
    size: f64,
    delay_s: f64,
}

impl Echo {
    fn draw(random: &mut Random, size: f64, delay_s: f64) -> Self {
        Self { size: size * random.random_range(0.9..1.1), delay_s: delay_s + random.random_range(-1e-12..1e-12) }
    }

    pub(super) fn at(self, frequency: Frequency) -> Complex64 {
        self.size * delay(frequency, self.delay_s) * low_pass(frequency, 1e-12)
    }
}

/// A Gaussian pulse with an exponential tail, behind a reflection.
#[derive(Clone, Copy, Debug)]
pub(super) struct PulseSource {
    name: &'static str,
    volt_seconds: f64,
    sigma_s: f64,
    tail_s: f64,
    pub(super) reflection: Echo,
}

impl PulseSource {
    /// Across 50 Ω, in V/Hz.
    pub(super) fn spectrum(&self, frequency: Frequency) -> Complex64 {
        let gaussian = (-0.5 * (frequency.angular() * self.sigma_s).powi(2)).exp();
        self.volt_seconds * gaussian * low_pass(frequency, self.tail_s) * delay(frequency, PULSE_TIME_S)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Circuit {
    sources: [PulseSource; 2],
    pub(super) has_adapter: bool,
    adapter_reflections: [Echo; 2],
    pub(super) scope_reflection: Echo,
    gain: f64,
    resonance_hz: f64,
}

impl Circuit {
    pub(super) fn draw(random: &mut Random) -> Self {
        let mut source = |name, volt_seconds: f64, sigma_s, tail_s, size, delay_s| PulseSource {
            name,
            volt_seconds: volt_seconds * random.random_range(0.95..1.05),
            sigma_s,
            tail_s,
            reflection: Echo::draw(random, size, delay_s),
        };
        Self {
            sources: [
                source("photodiode", 4e-12, 1.8e-12, 1.5e-12, 0.2, 110e-12),
                source("device", 6e-12, 4.5e-12, 4e-12, 0.5, 270e-12),
            ],
            has_adapter: false,
            adapter_reflections: [Echo::draw(random, 0.04, 15e-12), Echo::draw(random, -0.03, 20e-12)],
            scope_reflection: Echo::draw(random, 0.16, 28e-12),
            gain: random.random_range(0.96..0.99),
            resonance_hz: random.random_range(75e9..85e9),
        }
    }

    pub(super) fn source(&self, name: &str) -> Result<&PulseSource> {
        let found = self.sources.iter().find(|source| source.name == name);
        found.ok_or_else(|| Error::invalid("the source of pulses", format!("{name:?}"), "\"photodiode\" or \"device\""))
    }

    pub(super) fn adapter(&self, frequency: Frequency) -> Matrix2 {
        if !self.has_adapter {
            return Matrix2::THRU;
        }
        let through = 0.94 * delay(frequency, 40e-12) * low_pass(frequency, 0.5e-12);
        let [input, output] = self.adapter_reflections.map(|echo| echo.at(frequency));
        Matrix2::new(input, through, through, output)
    }

    /// A damped resonance.
    pub(super) fn response(&self, frequency: Frequency) -> Complex64 {
        let ratio = frequency.hz() / self.resonance_hz;
        self.gain / Complex64::new(1.0 - ratio * ratio, 1.5 * ratio)
    }

    /// What the sampler makes of a source, in V/Hz. The wave is followed from one junction to the next.
    pub(super) fn sampled(&self, source: &PulseSource, frequency: Frequency) -> Complex64 {
        let (adapter, scope) = (self.adapter(frequency), self.scope_reflection.at(frequency));
        let [_, _, s21, s22] = adapter.entries();
        let round_trip = source.reflection.at(frequency) * adapter.input_reflection(scope);
        let into_adapter = source.spectrum(frequency) / (1.0 - round_trip);
        let into_scope = s21 * into_adapter / (1.0 - s22 * scope);
        self.response(frequency) * into_scope
    }
}

/// One period of a voltage, which can be read at any time.
#[derive(Clone, Debug)]
pub(super) struct Waveform(Vec<f64>);

impl Waveform {
    /// From a spectrum in V/Hz.
    pub(super) fn new(spectrum: impl Fn(Frequency) -> Complex64) -> Self {
        let step_hz = (FINE_SAMPLES as f64 * FINE_STEP_S).recip();
        let mut bins = vec![Complex64::ZERO; FINE_SAMPLES];
        for (n, bin) in bins[..FINE_SAMPLES / 2].iter_mut().enumerate() {
            let sides = if n == 0 { 1.0 } else { 2.0 };
            *bin = sides * step_hz * spectrum(Frequency::from_hz(n as f64 * step_hz));
        }
        FftPlanner::new().plan_fft_inverse(FINE_SAMPLES).process(&mut bins);
        Self(bins.iter().map(|sample| sample.re).collect())
    }

    /// The cubic through the four nearest samples.
    pub(super) fn at(&self, time_s: f64) -> f64 {
        let position = (time_s / FINE_STEP_S - 1.0).rem_euclid(FINE_SAMPLES as f64);
        let [a, b, c, d] = [0, 1, 2, 3].map(|k| self.0[(position as usize + k) % FINE_SAMPLES]);
        let x = position.fract();
        (x + 1.0) * (x - 2.0) * (b * (x - 1.0) - c * x) / 2.0 + x * (x - 1.0) * (d * (x + 1.0) - a * (x - 2.0)) / 6.0
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 16, rng_seed: RngSeed::Fixed(6), failure_persistence: None, ..ProptestConfig::default()
        })]

        #[test]
        fn a_gaussian_spectrum_gives_a_gaussian_pulse(sigma_s in 1.8e-12..2e-11_f64, sigmas in -3.0..3.0_f64) {
            let area = sigma_s * TAU.sqrt();
            let waveform = Waveform::new(|f| (area * (-0.5 * (f.angular() * sigma_s).powi(2)).exp()).into());
            prop_assert!((waveform.at(sigmas * sigma_s) - (-0.5 * sigmas * sigmas).exp()).abs() < 2e-6);
        }
    }
}

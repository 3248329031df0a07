//! The transform of a record whose ends need not meet, such as a step.

use std::f64::consts::TAU;

use rfcal_core::Complex64;

use crate::fourier;

/// A record as a ramp plus a periodic rest, so that filtering does not ring at its ends. Time counts in samples.
pub(super) struct Levelled {
    pub(super) bins: Vec<Complex64>,
    pub(super) ramp: f64,
    length: usize,
}

impl Levelled {
    pub(super) fn new(values: &[f64]) -> Self {
        let length = values.len();
        // One step past the last sample, a periodic record is back at its first and needs no ramp.
        let end_step = (values[1] - values[0] + values[length - 1] - values[length - 2]) / 2.0;
        let ramp = (values[length - 1] + end_step - values[0]) / length as f64;
        let rest = values.iter().enumerate().map(|(k, value)| value - ramp * k as f64);
        Self { bins: fourier::forward(rest, length), ramp, length }
    }

    /// A bin's frequency in radians per sample.
    pub(super) fn omega(&self, bin: usize) -> f64 {
        TAU * bin as f64 / self.length as f64
    }

    /// The bins of the periodic rest, `delay` samples earlier.
    pub(super) fn advanced(&self, delay: f64) -> impl Iterator<Item = Complex64> {
        self.bins.iter().enumerate().map(move |(n, bin)| bin * Complex64::cis(self.omega(n) * delay))
    }

    /// The samples of these bins, with the ramp put back `delay` samples earlier.
    pub(super) fn restore(&self, bins: impl IntoIterator<Item = Complex64>, delay: f64) -> Vec<f64> {
        let rest = fourier::inverse(bins, self.length);
        rest.into_iter().enumerate().map(|(k, value)| value + self.ramp * (k as f64 + delay)).collect()
    }
}

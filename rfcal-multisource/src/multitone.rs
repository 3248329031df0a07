//! The test signal of a band calibration.

use std::f64::consts::PI;

use rfcal_core::{Complex64, Error, Frequency, Power};

use crate::{Envelope, Result};

const MOST_TONES: usize = 1 << 20;

/// Equal, evenly spaced tones with Newman's phases. From 16 tones on, the crest factor is below 3 dB.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Multitone {
    bandwidth: Frequency,
    tones: usize,
}

impl Multitone {
    /// Tones whose outermost two are `bandwidth` apart. An even count keeps them off the carrier and its leakage.
    ///
    /// # Errors
    /// If the bandwidth is not positive, or there are fewer than 3 tones or more than 2²⁰.
    pub fn new(bandwidth: Frequency, tones: usize) -> Result<Self> {
        Error::require_positive("the multitone's bandwidth in Hz", bandwidth.hz())?;
        if !(3..=MOST_TONES).contains(&tones) {
            return Err(Error::invalid("the number of tones", tones, format!("from 3 to {MOST_TONES}")).into());
        }
        Ok(Self { bandwidth, tones })
    }

    /// One period, centred on `carrier` and with this mean power, sampled at a little over twice the bandwidth.
    ///
    /// # Errors
    /// If the power is not positive, or the band reaches down to 0 Hz.
    pub fn envelope(&self, carrier: Frequency, power: Power) -> Result<Envelope> {
        Error::require_positive("the multitone's power in watts", power.watts())?;
        Error::require_positive("the lowest tone in Hz", carrier.hz() - self.bandwidth.hz() / 2.0)?;
        let tones = self.tones as f64;
        let amplitude = power.wave_amplitude() / tones.sqrt();
        // Lines at half the tone spacing centre an even count as well as an odd one.
        let mut lines = vec![Complex64::ZERO; 4 * self.tones];
        for tone in 0..self.tones {
            lines[self.tones + 1 + 2 * tone] = Complex64::from_polar(amplitude, PI * (tone as f64).powi(2) / tones);
        }
        Envelope::from_spectrum(carrier, self.bandwidth * (2.0 * tones / (tones - 1.0)), lines)
    }
}

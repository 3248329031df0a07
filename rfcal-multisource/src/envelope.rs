//! One period of a modulated signal.

use rfcal_core::{Complex64, Error, Frequency, Power};
use rustfft::FftPlanner;
use serde::Serialize;

use crate::Result;

/// One period of a complex envelope around a carrier, as peak waves in √W.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Envelope {
    #[serde(rename = "carrier_hz")]
    carrier: Frequency,
    #[serde(rename = "sample_rate_hz")]
    sample_rate: Frequency,
    samples: Vec<Complex64>,
}

rfcal_core::deserialize_validated!(Envelope {
    #[serde(rename = "carrier_hz")]
    carrier: Frequency,
    #[serde(rename = "sample_rate_hz")]
    sample_rate: Frequency,
    samples: Vec<Complex64>,
});

impl Envelope {
    /// An envelope from its samples.
    ///
    /// # Errors
    /// If a frequency is not positive, a sample is not finite, or there is no signal.
    pub fn new(carrier: Frequency, sample_rate: Frequency, samples: Vec<Complex64>) -> Result<Self> {
        let envelope = Self { carrier, sample_rate, samples };
        envelope.validate()?;
        Ok(envelope)
    }

    fn validate(&self) -> rfcal_core::Result<()> {
        Error::require_positive("the carrier in Hz", self.carrier.hz())?;
        Error::require_positive("the sample rate in Hz", self.sample_rate.hz())?;
        Error::require_positive("the envelope's energy", energy(&self.samples)).map(drop)
    }

    /// The carrier.
    pub fn carrier(&self) -> Frequency {
        self.carrier
    }

    /// The sample rate.
    pub fn sample_rate(&self) -> Frequency {
        self.sample_rate
    }

    /// The samples.
    pub fn samples(&self) -> &[Complex64] {
        &self.samples
    }

    /// The mean power: the generator's setting that plays these very waves.
    pub fn mean_power(&self) -> Power {
        Power::from_watts(energy(&self.samples) / (2.0 * self.samples.len() as f64))
    }

    /// The largest sample's power over the mean power.
    pub fn crest_factor_db(&self) -> f64 {
        let peak = self.samples.iter().map(|&sample| Power::of_wave(sample).watts()).fold(0.0, f64::max);
        10.0 * (peak / self.mean_power().watts()).log10()
    }

    /// The Fourier coefficients, from the lowest frequency to the highest.
    pub(crate) fn spectrum(&self) -> Vec<Complex64> {
        let count = self.samples.len();
        let mut lines: Vec<Complex64> = self.samples.iter().map(|sample| sample / count as f64).collect();
        FftPlanner::new().plan_fft_forward(count).process(&mut lines);
        lines.rotate_right(count / 2);
        lines
    }

    /// The inverse of [`spectrum`](Self::spectrum).
    pub(crate) fn from_spectrum(carrier: Frequency, sample_rate: Frequency, mut lines: Vec<Complex64>) -> Result<Self> {
        let count = lines.len();
        lines.rotate_left(count / 2);
        FftPlanner::new().plan_fft_inverse(count).process(&mut lines);
        Self::new(carrier, sample_rate, lines)
    }

    /// The radio frequency of a line of the spectrum.
    pub(crate) fn frequency_of(&self, line: usize) -> Frequency {
        let count = self.samples.len();
        Frequency::from_hz(
            self.carrier.hz() + (line as f64 - (count / 2) as f64) * self.sample_rate.hz() / count as f64,
        )
    }
}

pub(crate) fn energy<'a>(values: impl IntoIterator<Item = &'a Complex64>) -> f64 {
    values.into_iter().map(Complex64::norm_sqr).sum()
}

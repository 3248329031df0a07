//! Pulses and periodic signals, which differ in the scale and the unit of their transforms.

use rfcal_core::{Complex64, Error, Grid, TimeRecord, Trace, Z0};

use crate::{Result, fourier};

/// The bins from 0 Hz to Nyquist of a real record, and where its samples lie.
#[derive(Clone, Debug, PartialEq)]
struct Transform {
    bins: Trace,
    samples: usize,
    start_s: f64,
    step_s: f64,
}

impl Transform {
    fn of(record: &TimeRecord, scale: f64) -> Result<Self> {
        let (samples, step_s) = (record.samples(), record.step_s());
        let sums = fourier::forward(record.values().iter().copied(), samples);
        let bins = Trace::new(&fourier::bins(samples, step_s)?, sums.into_iter().map(|sum| sum * scale))?;
        Ok(Self { bins: bins.named(record.name()), samples, start_s: record.time_s()[0], step_s })
    }

    /// Fills the bins above the given ones with zeros.
    fn from_bins(given: &Trace, samples: usize) -> Result<Self> {
        let (name, hz) = (given.name(), given.grid().hz());
        if hz.len() < 2 || hz[0] != 0.0 {
            let found = format!("{} point(s) from {}", hz.len(), given.grid().first());
            return Err(Error::invalid(name, found, "two or more, from 0 Hz").into());
        }
        let highest = hz.len() - 1;
        if samples < 2 * highest {
            return Err(Error::invalid(name, format!("{samples} samples"), format!("at least {}", 2 * highest)).into());
        }
        let step_s = highest as f64 / (hz[highest] * samples as f64);
        let grid = fourier::bins(samples, step_s)?;
        if let Some((_, bin)) = given.grid().iter().zip(grid.iter()).find(|(own, bin)| !own.matches(*bin)) {
            return Err(Error::MissingFrequency { what: name.into(), frequency: bin }.into());
        }
        let value = |bin: usize| {
            let value = given.values().get(bin).copied().unwrap_or_default();
            if has_twin(bin, samples) { value } else { value.re.into() }
        };
        Ok(Self { bins: Trace::new(&grid, (0..grid.points()).map(value))?.named(name), samples, start_s: 0.0, step_s })
    }

    fn record(&self, scale: f64) -> Result<TimeRecord> {
        let values = fourier::inverse(self.bins.values().iter().map(|bin| bin / scale), self.samples);
        Ok(TimeRecord::new(self.start_s, self.step_s, values)?.named(self.bins.name()))
    }

    fn squares(&self) -> Vec<f64> {
        self.bins.values().iter().map(Complex64::norm_sqr).collect()
    }

    /// How many of the two-sided bins this one stands for.
    fn sides(&self, bin: usize) -> f64 {
        if has_twin(bin, self.samples) { 2.0 } else { 1.0 }
    }

    fn two_sided_sum_of_squares(&self) -> f64 {
        self.bins.values().iter().enumerate().map(|(bin, value)| self.sides(bin) * value.norm_sqr()).sum()
    }
}

/// Whether the bin has a conjugate at a negative frequency, as all but 0 Hz and Nyquist do.
fn has_twin(bin: usize, samples: usize) -> bool {
    bin != 0 && 2 * bin != samples
}

/// A voltage of finite energy. Its spectrum is `Δt·DFT` in V/Hz, with phases that refer to the first sample.
///
/// ```
/// use rfcal_core::TimeRecord;
/// use rfcal_scope::Pulse;
///
/// // 2 V for 1 ns.
/// let pulse = Pulse::of(&TimeRecord::new(0.0, 1e-9, vec![0.0, 2.0, 0.0])?)?;
/// assert!((pulse.spectrum().values()[0].re - 2e-9).abs() < 1e-20);
/// assert!((pulse.energy() - 4e-9).abs() < 1e-20);
/// # Ok::<(), rfcal_scope::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Pulse(Transform);

impl Pulse {
    /// The pulse that a record of any length holds.
    ///
    /// # Errors
    /// If the transform overflows.
    pub fn of(record: &TimeRecord) -> Result<Self> {
        Transform::of(record, record.step_s()).map(Self)
    }

    /// From a spectrum in V/Hz, for a record of `samples` that starts at 0 s. Higher frequencies are zero.
    /// At 0 Hz and at Nyquist only the real part counts.
    ///
    /// # Errors
    /// Unless the frequencies rise evenly from 0 Hz, and there are at least two samples for each above 0 Hz.
    pub fn from_spectrum(spectrum: &Trace, samples: usize) -> Result<Self> {
        Transform::from_bins(spectrum, samples).map(Self)
    }

    /// The two-sided spectrum in V/Hz, from 0 Hz to Nyquist. Negative frequencies have the conjugates.
    pub fn spectrum(&self) -> &Trace {
        &self.0.bins
    }

    /// The voltage against time.
    ///
    /// # Errors
    /// If the transform overflows.
    pub fn record(&self) -> Result<TimeRecord> {
        self.0.record(self.0.step_s)
    }

    /// The two-sided energy spectral density in V²·s/Hz, at each frequency of the spectrum.
    pub fn energy_spectral_density(&self) -> Vec<f64> {
        self.0.squares()
    }

    /// The density's integral over both signs of frequency, which is `∫v²dt` in V²·s. Divide by a resistance for joules.
    pub fn energy(&self) -> f64 {
        self.0.two_sided_sum_of_squares() / (self.0.samples as f64 * self.0.step_s)
    }
}

/// A voltage that repeats. Its Fourier coefficients are `DFT/N` in V, with phases that refer to the first sample.
#[derive(Clone, Debug, PartialEq)]
pub struct Periodic(Transform);

impl Periodic {
    /// The signal whose period is the record: the sample after the last would repeat the first.
    ///
    /// # Errors
    /// If the transform overflows.
    pub fn of(record: &TimeRecord) -> Result<Self> {
        Transform::of(record, (record.samples() as f64).recip()).map(Self)
    }

    /// From two-sided coefficients in V, for a period of `samples` that starts at 0 s. Higher harmonics are zero.
    /// At 0 Hz and at Nyquist only the real part counts.
    ///
    /// # Errors
    /// As [`Pulse::from_spectrum`].
    pub fn from_coefficients(coefficients: &Trace, samples: usize) -> Result<Self> {
        Transform::from_bins(coefficients, samples).map(Self)
    }

    /// The voltage that peak waves in √W put across 50 Ω, on top of `dc_v`.
    ///
    /// # Errors
    /// Unless the waves are at the harmonics 1, 2, 3, …, with more than two samples for each.
    pub fn from_wave_amplitudes(waves: &Trace, dc_v: f64, samples: usize) -> Result<Self> {
        let (name, grid) = (waves.name(), waves.grid());
        grid.require_harmonics(name)?;
        if samples <= 2 * grid.points() {
            let expected = format!("more than {}, or the highest harmonic loses its phase", 2 * grid.points());
            return Err(Error::invalid(name, format!("{samples} samples"), expected).into());
        }
        let with_dc = Grid::from_hz((0..=grid.points()).map(|n| n as f64 * grid.first().hz()))?;
        let halves = waves.values().iter().map(|wave| wave * Z0.sqrt() / 2.0);
        Self::from_coefficients(&Trace::new(&with_dc, [dc_v.into()].into_iter().chain(halves))?.named(name), samples)
    }

    /// The two-sided coefficients in V, from 0 Hz to Nyquist. Negative frequencies have the conjugates.
    pub fn coefficients(&self) -> &Trace {
        &self.0.bins
    }

    /// The peak waves in √W that put this voltage across 50 Ω, from the fundamental up. DC has no wave amplitude.
    ///
    /// # Errors
    /// If a wave overflows.
    pub fn wave_amplitudes(&self) -> Result<Trace> {
        let bins = &self.0.bins;
        let waves = bins.values().iter().enumerate().skip(1).map(|(bin, value)| value * self.0.sides(bin) / Z0.sqrt());
        Ok(Trace::new(&Grid::new(bins.grid().iter().skip(1))?, waves)?.named(bins.name()))
    }

    /// One period of the voltage.
    ///
    /// # Errors
    /// If the transform overflows.
    pub fn record(&self) -> Result<TimeRecord> {
        self.0.record((self.0.samples as f64).recip())
    }

    /// The weight in V² of each line of the two-sided power spectral density, at the coefficients' frequencies.
    pub fn power_spectral_density(&self) -> Vec<f64> {
        self.0.squares()
    }

    /// The lines' sum over both signs of frequency, which is the mean of `v²`. Divide by a resistance for watts.
    pub fn power(&self) -> f64 {
        self.0.two_sided_sum_of_squares()
    }
}

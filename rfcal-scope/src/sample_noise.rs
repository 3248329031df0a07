//! Independent noise on a record's samples, after a transform and a filter.

use std::any::Any;
use std::sync::Arc;

use rfcal_core::uncertainty::{Effect, Identity, LinearMap, Mechanism, Uncertain};
use rfcal_core::{Complex64, Error, Matrix, Result, Trace};
use serde::Serialize;

use crate::fourier::{forward, inverse, is_edge};

/// A transform up to this length is cheap, whatever it holds.
const SHORT_TRANSFORM: usize = 4096;

/// `gain·DFT(σ·z)` for unit sources `z`, as a spectrum or back in time.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct SampleNoise {
    pub(crate) sigma: Arc<Vec<f64>>,
    /// The transform's length, with any padding.
    pub(crate) length: usize,
    /// For each bin in band.
    pub(crate) gain: Vec<Complex64>,
    /// How many samples of the inverse transform it moves. `None` moves the spectrum.
    #[serde(skip)]
    pub(crate) samples: Option<usize>,
}

rfcal_core::deserialize_validated!(SampleNoise {
    sigma: Arc<Vec<f64>>,
    length: usize,
    gain: Vec<Complex64>,
    #[serde(skip)]
    samples: Option<usize>,
});

pub(crate) fn pairs(components: &[f64]) -> impl Iterator<Item = Complex64> + '_ {
    components.as_chunks::<2>().0.iter().map(|&[re, im]| Complex64::new(re, im))
}

fn flat(values: impl Iterator<Item = Complex64>) -> Vec<f64> {
    values.flat_map(|value| [value.re, value.im]).collect()
}

impl SampleNoise {
    fn validate(&self) -> Result<()> {
        let refuse = |found: String, expected| Err(Error::invalid("a record's noise", found, expected));
        let (samples, bins, length) = (self.sigma.len(), self.gain.len(), self.length);
        if samples == 0 || !(samples.max(2)..=crate::band::MOST_SAMPLES).contains(&length) || bins > length / 2 + 1 {
            return refuse(format!("a length of {length}"), "one that holds its samples and bins");
        }
        // A band that reaches the unpadded record's first bin passes. Otherwise a few bytes could claim gigabytes.
        if length > samples.saturating_mul(bins).max(SHORT_TRANSFORM) {
            return refuse(format!("a length of {length}"), "no more than its samples times its bins");
        }
        let largest_gain = self.gain.iter().map(|gain| gain.l1_norm()).fold(1.0, f64::max);
        if self.size().max(1.0) * largest_gain >= 1e150 {
            return refuse("a variance that overflows".into(), "a finite one");
        }
        Ok(())
    }

    pub(crate) fn of(mechanism: &Mechanism) -> Option<&Self> {
        let Effect::Mapped(map) = mechanism.effect() else { return None };
        (map.as_ref() as &dyn Any).downcast_ref()
    }

    pub(crate) fn into_effect(self) -> Effect {
        Effect::Mapped(Arc::new(self))
    }

    /// The one σ of noise that is the same on every sample, with no padding. Its bins are independent.
    fn white(&self) -> Option<f64> {
        Some(self.sigma[0])
            .filter(|first| self.sigma.len() == self.length && self.sigma.iter().all(|sigma| sigma == first))
    }

    /// The rms of an unfiltered bin, or 1 if there is no noise.
    fn size(&self) -> f64 {
        Some(self.sigma.iter().map(|sigma| sigma * sigma).sum::<f64>().sqrt()).filter(|size| *size > 0.0).unwrap_or(1.0)
    }

    /// White noise on a spectrum, as independent bins, which interpolate cheaply.
    pub(crate) fn as_independent_bins(&self, mechanism: &Mechanism) -> Option<Mechanism> {
        let whole = self.white()? * (self.length as f64).sqrt();
        let layer = |part: u32| {
            let noise = |bin: usize| match (is_edge(bin, self.length), part) {
                (true, 0) => Complex64::from(whole),
                (true, _) => Complex64::ZERO,
                (false, _) => Complex64::I.powu(part) * whole * std::f64::consts::FRAC_1_SQRT_2,
            };
            let sources = Arc::new((0..self.gain.len() as u32).map(|bin| 2 * bin + part).collect());
            rfcal_core::uncertainty::Layer {
                sources,
                changes: flat(self.gain.iter().enumerate().map(|(bin, gain)| gain * noise(bin))),
            }
        };
        // These are other sources than the samples, so they need another identity.
        Some(
            mechanism
                .with_effect(Effect::Local(vec![layer(0), layer(1)]))
                .with_identity(mechanism.identity().and(&[0.0])),
        )
    }
}

impl LinearMap for SampleNoise {
    fn sources(&self) -> usize {
        self.sigma.len()
    }

    fn components(&self) -> usize {
        self.samples.unwrap_or(2 * self.gain.len())
    }

    fn apply(&self, sources: &[f64]) -> Vec<f64> {
        let noise = forward(self.sigma.iter().zip(sources).map(|(sigma, z)| sigma * z), self.length);
        let filtered = noise.into_iter().zip(&self.gain).map(|(bin, gain)| bin * gain);
        let Some(samples) = self.samples else { return flat(filtered) };
        let mut waveform = inverse(filtered, self.length);
        waveform.truncate(samples);
        waveform
    }

    fn transpose(&self, weights: &[f64]) -> Vec<f64> {
        let share = |bin: usize| self.length as f64 / if is_edge(bin, self.length) { 1.0 } else { 2.0 };
        let weights = match self.samples {
            Some(_) => forward(weights.iter().copied(), self.length),
            None => pairs(weights).enumerate().map(|(bin, weight)| weight * share(bin)).collect(),
        };
        let back = inverse(weights.into_iter().zip(&self.gain).map(|(weight, gain)| weight * gain.conj()), self.length);
        self.sigma.iter().zip(back).map(|(sigma, weight)| sigma * weight).collect()
    }

    fn variances(&self) -> Vec<f64> {
        let squares = forward(self.sigma.iter().map(|sigma| sigma * sigma), self.length);
        if let Some(samples) = self.samples {
            // The squared kernel, convolved with the variances.
            let kernel =
                forward(inverse(self.gain.iter().copied(), self.length).into_iter().map(|k| k * k), self.length);
            let mut variances =
                inverse(kernel.into_iter().zip(squares).map(|(kernel, squares)| kernel * squares), self.length);
            variances.truncate(samples);
            return variances;
        }
        let parts = |(bin, gain): (usize, &Complex64)| {
            let twice = squares.get(2 * bin).copied().unwrap_or_else(|| squares[self.length - 2 * bin].conj());
            let (power, lean) = (gain.norm_sqr() * squares[0].re, (gain * gain * twice).re);
            [(power + lean) / 2.0, (power - lean) / 2.0]
        };
        self.gain.iter().enumerate().flat_map(parts).collect()
    }

    fn multiplied(&self, factors: &[Complex64]) -> Option<Arc<dyn LinearMap>> {
        let gain = self.gain.iter().zip(factors).map(|(gain, factor)| gain * factor).collect();
        self.samples.is_none().then(|| Arc::new(Self { gain, ..self.clone() }) as _)
    }

    fn add_covariance(&self, covariance: &mut Matrix<f64>) {
        let size = self.components();
        let column_of =
            |k: usize| self.apply(&self.transpose(&(0..size).map(|row| f64::from(row == k)).collect::<Vec<_>>()));
        // White noise gives a circulant matrix, which its first column describes.
        let first = (self.white().is_some() && self.samples == Some(self.length)).then(|| column_of(0).repeat(2));
        for (k, column) in covariance.entries_mut().chunks_mut(size).enumerate() {
            let mut add = |entries: &[f64]| column.iter_mut().zip(entries).for_each(|(sum, entry)| *sum += entry);
            match &first {
                Some(first) => add(&first[size - k..]),
                None => add(&column_of(k)),
            }
        }
    }
}

/// Takes sample noise through a step that works bin by bin and is analytic in its inputs.
///
/// Each noise stands in as one correlated change of the size of its gain. What the step makes of that
/// change is the new gain, so the step's formula is not written a second time.
#[derive(Default)]
pub(crate) struct StandIns(Vec<(Identity, Mechanism)>);

impl StandIns {
    pub(crate) fn replace(&mut self, spectrum: Uncertain<Trace>) -> Result<Uncertain<Trace>> {
        if spectrum.mechanisms().iter().all(|mechanism| SampleNoise::of(mechanism).is_none()) {
            return Ok(spectrum);
        }
        let (value, mut mechanisms) = spectrum.into_parts();
        for mechanism in &mut mechanisms {
            let Some(noise) = SampleNoise::of(mechanism) else { continue };
            let (identity, size) = (mechanism.identity().and(&[noise.length as f64]), noise.size());
            let change =
                Effect::from_columns(2 * noise.gain.len(), [(0, flat(noise.gain.iter().map(|gain| gain * size)))])?;
            let without_gain =
                SampleNoise { sigma: noise.sigma.clone(), length: noise.length, gain: Vec::new(), samples: None };
            self.0.push((identity, mechanism.with_effect(without_gain.into_effect())));
            *mechanism = mechanism.with_effect(change).with_identity(identity);
        }
        Uncertain::from(value).with(mechanisms)
    }

    pub(crate) fn restore(self, spectrum: Uncertain<Trace>) -> Result<Uncertain<Trace>> {
        let (value, mut mechanisms) = spectrum.into_parts();
        for mechanism in &mut mechanisms {
            let original = self.0.iter().find(|(identity, _)| *identity == mechanism.identity()).map(|pair| &pair.1);
            if let (Some(original), Some(noise), Effect::Correlated { changes, .. }) =
                (original, original.and_then(SampleNoise::of), mechanism.effect())
            {
                let size = noise.size();
                let gain = pairs(changes.entries()).map(|change| change / size).collect();
                *mechanism = original.with_effect(
                    SampleNoise { sigma: noise.sigma.clone(), length: noise.length, gain, samples: None }.into_effect(),
                );
            }
        }
        Uncertain::from(value).with(mechanisms)
    }
}

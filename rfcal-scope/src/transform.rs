//! Uncertain records to uncertain spectra and back, with no N×N matrix.

use std::sync::Arc;

use rfcal_core::uncertainty::{Effect, Mechanism, Uncertain};
use rfcal_core::{Complex64, Error as CoreError, TimeRecord, Trace};

use crate::bin_noise::BinNoise;
use crate::fourier::{self, forward, inverse};
use crate::sample_noise::{SampleNoise, pairs};
use crate::{Band, Result};

/// Each sample's σ, if the mechanism is independent noise on the samples.
fn sample_sigmas(mechanism: &Mechanism) -> Option<&[f64]> {
    let Effect::Local(layers) = mechanism.effect() else { return None };
    let [layer] = layers.as_slice() else { return None };
    layer.sources.iter().copied().eq(0..layer.changes.len() as u32).then_some(layer.changes.as_slice())
}

/// A pulse's spectrum `Δt·DFT` in V/Hz, with time 0 at the first sample, on the bins in band.
///
/// # Errors
/// As [`Band::bins`].
pub fn spectrum_of(record: &Uncertain<TimeRecord>, band: Band) -> Result<Uncertain<Trace>> {
    let (value, bins) = (record.value(), band.bins(record.value())?);
    let (length, step_s) = (band.length(value), value.step_s());
    let (noises, others): (Vec<Mechanism>, Vec<Mechanism>) =
        record.mechanisms().iter().cloned().partition(|own| sample_sigmas(own).is_some());
    let spectrum = Uncertain::from(value.clone()).with(others)?.map(|record| {
        let sums = forward(record.values().iter().copied(), length).into_iter().take(bins.points());
        Trace::new(&bins, sums.map(|sum| sum * step_s)).map(|spectrum| spectrum.named(record.name()))
    })?;
    let transformed = noises.iter().filter_map(|mechanism| {
        let (sigma, gain) =
            (Arc::new(sample_sigmas(mechanism)?.to_vec()), vec![Complex64::from(step_s); bins.points()]);
        Some(mechanism.with_effect(SampleNoise { sigma, length, gain, samples: None }.into_effect()))
    });
    Ok(spectrum.with(transformed)?)
}

/// The pulse whose spectrum this is, at the times of `like`. The spectrum, in V/Hz, holds the bins
/// in band, and the other bins are zero.
///
/// # Errors
/// If the spectrum is not on those bins, or as [`Band::bins`].
pub fn waveform_of(spectrum: Uncertain<Trace>, like: &TimeRecord, band: Band) -> Result<Uncertain<TimeRecord>> {
    let (value, mechanisms) = spectrum.into_parts();
    let (samples, length, scale) = (like.samples(), band.length(like), like.step_s().recip());
    let expected = band.bins(like)?;
    value.grid().require_match(value.name(), &expected, &format!("the bins of {}", like.name()))?;
    let in_time = |bins: &mut dyn Iterator<Item = Complex64>| {
        let mut waveform = fourier::inverse(bins.map(|bin| bin * scale), length);
        waveform.truncate(samples);
        waveform
    };
    let to_record = |spectrum: &Trace| like.with_values(in_time(&mut spectrum.values().iter().copied()));

    let mut transformed = Vec::new();
    // Each change is dropped as its transform is made, the newest first: an allocator can then give its memory back.
    for mechanism in mechanisms.into_iter().rev() {
        let effect = match (mechanism.effect(), SampleNoise::of(&mechanism)) {
            (Effect::Correlated { sources, changes }, _) => {
                let column = |(k, &source): (usize, &u32)| (source, in_time(&mut pairs(changes.column(k))));
                Effect::from_columns(samples, sources.iter().enumerate().map(column))?
            }
            (Effect::Local(layers), _) => Effect::Mapped(Arc::new(BinNoise::new(layers, scale, length, samples))),
            (_, Some(noise)) if noise.length == length => {
                let gain = noise.gain.iter().map(|gain| gain * scale).collect();
                SampleNoise { sigma: noise.sigma.clone(), length, gain, samples: Some(samples) }.into_effect()
            }
            _ => {
                let alone = Uncertain::from(value.clone()).with([mechanism])?.map::<_, CoreError>(to_record)?;
                transformed.extend(alone.into_parts().1);
                continue;
            }
        };
        transformed.push(mechanism.with_effect(effect));
    }
    Ok(Uncertain::from(to_record(&value)?).with(transformed.into_iter().rev())?)
}

/// The rms of white noise after a filter, over that before it.
pub(crate) fn noise_gain(gain: impl Iterator<Item = Complex64>, length: usize) -> f64 {
    inverse(gain, length).iter().map(|kernel| kernel * kernel).sum::<f64>().sqrt()
}

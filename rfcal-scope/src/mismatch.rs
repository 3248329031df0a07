//! The path from a source to the sampler: the paper's (5) and (9).

use rfcal_core::uncertainty::{Draw, Uncertain};
use rfcal_core::{Complex64, Grid, Matrix2, Network, Trace, Warning, WarningKind, Z0};

use crate::{Error, Result};

/// Data are extended to 0 Hz across at most this share of their span, or a few of their own steps.
const WIDEST_GAP: f64 = 0.05;
const WIDEST_GAP_IN_STEPS: f64 = 3.0;

/// How a source is connected to the oscilloscope. By default it is matched and direct.
///
/// Data on other grids are interpolated. Where they start above 0 Hz, each parameter is extended there as
/// a real number: its delay is taken out, and its first two points are continued as an even function of frequency.
#[derive(Clone, Debug, Default)]
pub struct Source {
    reflection: Option<Uncertain<Network>>,
    adapter: Option<Uncertain<Network>>,
    jitter_s: Option<Uncertain<f64>>,
}

impl Source {
    /// A matched source, connected directly.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the source's reflection.
    #[must_use]
    pub fn with_reflection(self, reflection: impl Into<Uncertain<Network>>) -> Self {
        Self { reflection: Some(reflection.into()), ..self }
    }

    /// Sets an adapter, whose port 1 faces the source.
    #[must_use]
    pub fn with_adapter(self, adapter: impl Into<Uncertain<Network>>) -> Self {
        Self { adapter: Some(adapter.into()), ..self }
    }

    /// Sets the rms jitter, in seconds, of the records that were averaged. Its low-pass is then divided out.
    #[must_use]
    pub fn with_jitter(self, jitter_s: impl Into<Uncertain<f64>>) -> Self {
        Self { jitter_s: Some(jitter_s.into()), ..self }
    }

    pub(crate) fn path(
        &self,
        scope_reflection: Option<&Uncertain<Network>>,
        bins: &Grid,
        warnings: &mut Vec<Warning>,
    ) -> Result<Path> {
        let mut on_bins = |data: Option<&Uncertain<Network>>, ports| {
            data.map(|data| on_bins(data, ports, bins, warnings)).transpose()
        };
        Ok(Path {
            source: on_bins(self.reflection.as_ref(), 1)?,
            adapter: on_bins(self.adapter.as_ref(), 2)?,
            scope: on_bins(scope_reflection, 1)?,
            sharpening: self.jitter_s.as_ref().map(|jitter_s| sharpening(jitter_s, bins)).transpose()?,
        })
    }
}

/// A [`Source`] and the scope's reflection, on the bins.
pub(crate) struct Path {
    source: Option<Uncertain<Network>>,
    adapter: Option<Uncertain<Network>>,
    scope: Option<Uncertain<Network>>,
    sharpening: Option<Uncertain<Trace>>,
}

impl Path {
    /// Passes `use_it` the voltage at the sampler, for a unit of the source's voltage across 50 Ω, at each bin.
    pub(crate) fn with_transfer<T>(
        &self,
        at: &Draw,
        use_it: impl FnOnce(&dyn Fn(usize) -> Complex64) -> Result<T>,
    ) -> Result<T> {
        let [source, adapter, scope] =
            [&self.source, &self.adapter, &self.scope].map(|data| data.as_ref().map(|data| at.get(data)));
        let [source, scope] = [&source, &scope].map(|data| data.as_ref().and_then(|data| data.s(1, 1).ok()));
        let adapter: Option<Vec<Matrix2>> = adapter.map(|data| data.matrices2().map(Iterator::collect)).transpose()?;
        let sharpening = self.sharpening.as_ref().map(|sharpening| at.get(sharpening));
        let is_direct = source.is_none() && adapter.is_none();
        use_it(&|bin| {
            let reflection = |data: Option<&[Complex64]>| data.map_or(Complex64::ZERO, |data| data[bin]);
            let between = adapter.as_ref().map_or(Matrix2::THRU, |adapter| adapter[bin]);
            let passed =
                if is_direct { Complex64::ONE } else { between.transmission(reflection(source), reflection(scope)) };
            sharpening.as_ref().map_or(passed, |sharpening| passed / sharpening.values()[bin])
        })
    }
}

fn sharpening(jitter_s: &Uncertain<f64>, bins: &Grid) -> Result<Uncertain<Trace>> {
    rfcal_core::Error::require_non_negative("the jitter in seconds", *jitter_s.value())?;
    // The filter is even in the jitter, so its slope vanishes at zero. There a whole standard uncertainty gives it.
    let nominal = *jitter_s.value();
    let slope = (2.0 * nominal).max(jitter_s.standard());
    jitter_s.map(|moved| {
        let variance = nominal * nominal + slope * (moved - nominal);
        let filter = crate::timebase::jitter_filter(variance.abs().sqrt(), bins)?;
        Ok(if variance < 0.0 { Trace::new(bins, filter.values().iter().map(Complex64::inv))? } else { filter })
    })
}

/// Tells the user what to do about data that do not reach a bin.
pub(crate) fn in_band<T>(result: rfcal_core::Result<T>) -> Result<T> {
    result.map_err(|cause| match cause {
        rfcal_core::Error::OutOfRange { .. } => Error::NotCovered { cause },
        other => other.into(),
    })
}

fn on_bins(
    data: &Uncertain<Network>,
    ports: usize,
    bins: &Grid,
    warnings: &mut Vec<Warning>,
) -> Result<Uncertain<Network>> {
    data.value().require_ports(ports)?;
    let mut data = data.clone();
    if data.value().reference_ohm().iter().any(|&ohms| ohms != Z0) {
        data = data.map_pointwise(|network| network.renormalize(&[Z0]))?;
    }
    if let [first, second, .., last] = *data.value().grid().hz()
        && first > 0.0
        && first <= (WIDEST_GAP * last).max(WIDEST_GAP_IN_STEPS * (second - first))
    {
        let detail =
            format!("{} starts at {}, and is extended to 0 Hz", data.value().name(), data.value().grid().first());
        warnings.push(Warning::new(WarningKind::Extrapolation, detail));
        data = data.map_local(|point| if point == 0 { 0..2 } else { point - 1..point }, extended_to_dc)?;
    }
    warnings.extend(data.value().interpolation_warning(bins));
    in_band(data.interpolate(bins))
}

fn extended_to_dc(network: &Network) -> rfcal_core::Result<Network> {
    let hz = network.grid().hz();
    let extend = |(_, _, values): (usize, usize, &[Complex64])| {
        let turn = values[1] * values[0].conj();
        // Across a quarter turn a step, the slope is noise or a pass through zero, and no delay.
        let rate = if turn.re > 0.0 { turn.arg() / (hz[1] - hz[0]) } else { 0.0 };
        let [first, second] = [0, 1].map(|k| (values[k] * Complex64::cis(-rate * hz[k])).re);
        // From far away, the curvature of two noisy points would do more harm than good.
        let lever = (hz[0].powi(2) / (hz[1].powi(2) - hz[0].powi(2))).min(1.0);
        [Complex64::from(first - (second - first) * lever)].into_iter().chain(values.iter().copied()).collect()
    };
    let grid = Grid::from_hz([0.0].into_iter().chain(hz.iter().copied()))?;
    Ok(Network::from_traces(&grid, network.traces().map(extend))?.named(network.name()))
}

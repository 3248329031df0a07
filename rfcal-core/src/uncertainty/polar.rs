//! Magnitude and phase, beside real and imaginary parts.

use std::sync::Arc;

use super::{Components, Effect, LinearMap, Mechanism, Quantity, Uncertain};
use crate::{Complex64, Error, Grid, Result, Trace};

/// A trace as magnitudes and phases. Its components are all the magnitudes, then all the phases.
#[derive(Clone, Debug, PartialEq)]
pub struct Polar {
    grid: Grid,
    magnitude: Vec<f64>,
    phase_rad: Vec<f64>,
}

impl Quantity for Polar {
    fn visit(&mut self, components: &mut Components<'_>) {
        components.coordinates(self.grid.hz());
        components.reals(&mut self.magnitude);
        components.reals(&mut self.phase_rad);
    }
}

impl Polar {
    /// From a magnitude and a phase in radians for each point.
    ///
    /// # Errors
    /// If a count differs.
    pub fn new(grid: &Grid, magnitude: Vec<f64>, phase_rad: Vec<f64>) -> Result<Self> {
        Error::require_count("the magnitudes", "values", magnitude.len(), grid.points())?;
        Error::require_count("the phases", "values", phase_rad.len(), grid.points())?;
        Ok(Self { grid: grid.clone(), magnitude, phase_rad })
    }

    /// The frequencies.
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// The magnitudes.
    pub fn magnitude(&self) -> &[f64] {
        &self.magnitude
    }

    /// The phases in radians.
    pub fn phase_rad(&self) -> &[f64] {
        &self.phase_rad
    }

    /// A trace's magnitudes and phases, each phase on the same side of ±180° as that of `near`.
    /// A value that is zero in `near` has no phase, and gets 0.
    pub fn near(trace: &Trace, near: &Trace) -> Self {
        let phase = |(value, near): (&Complex64, &Complex64)| {
            if *near == Complex64::ZERO { 0.0 } else { near.arg() + (value * near.conj()).arg() }
        };
        let (magnitude, phase_rad) =
            (trace.values().iter().map(|value| value.norm()), trace.values().iter().zip(near.values()).map(phase));
        Self { grid: trace.grid().clone(), magnitude: magnitude.collect(), phase_rad: phase_rad.collect() }
    }
}

/// A map onto magnitudes and phases, from one onto each value's relative change `d|z|/|z| + j·dφ`.
#[derive(Debug)]
struct PolarMap {
    relative: Arc<dyn LinearMap>,
    magnitude: Vec<f64>,
}

impl PolarMap {
    /// Turns pairs into magnitudes and then phases. Changes have the `power` 1, and variances 2.
    fn arranged(&self, pairs: &[f64], power: i32) -> Vec<f64> {
        let magnitudes = pairs.iter().step_by(2).zip(&self.magnitude).map(|(share, size)| share * size.powi(power));
        magnitudes.chain(pairs.iter().skip(1).step_by(2).copied()).collect()
    }
}

impl LinearMap for PolarMap {
    fn sources(&self) -> usize {
        self.relative.sources()
    }

    fn components(&self) -> usize {
        self.relative.components()
    }

    fn apply(&self, sources: &[f64]) -> Vec<f64> {
        self.arranged(&self.relative.apply(sources), 1)
    }

    fn transpose(&self, weights: &[f64]) -> Vec<f64> {
        let points = self.magnitude.len();
        let pairs: Vec<f64> = (0..points).flat_map(|k| [weights[k] * self.magnitude[k], weights[points + k]]).collect();
        self.relative.transpose(&pairs)
    }

    fn variances(&self) -> Vec<f64> {
        self.arranged(&self.relative.variances(), 2)
    }
}

impl Uncertain<Trace> {
    /// The same in magnitude and phase. Where the magnitude is no larger than its uncertainty, the
    /// first order is poor, and only Monte Carlo describes them.
    ///
    /// # Errors
    /// As [`propagate`](super::propagate).
    pub fn polar(&self) -> Result<Uncertain<Polar>> {
        let mapped: Vec<Mechanism> =
            self.mechanisms.iter().filter_map(|mechanism| self.mapped_to_polar(mechanism)).collect();
        let others = self.clone().retaining(|own| mapped.iter().all(|done| done.identity() != own.identity()));
        others.map_pointwise::<_, Error>(|trace| Ok(Polar::near(trace, &self.value)))?.with(mapped)
    }

    fn mapped_to_polar(&self, mechanism: &Mechanism) -> Option<Mechanism> {
        let Effect::Mapped(map) = mechanism.effect() else { return None };
        let values = self.value.values().iter();
        let inverses: Option<Vec<_>> =
            values.clone().map(|value| value.norm_sqr().is_normal().then(|| value.inv())).collect();
        let map =
            PolarMap { relative: map.multiplied(&inverses?)?, magnitude: values.map(|value| value.norm()).collect() };
        Some(mechanism.with_effect(Effect::Mapped(Arc::new(map))))
    }
}

impl Uncertain<Polar> {
    /// The same in real and imaginary parts, with the name that messages use.
    ///
    /// # Errors
    /// If a value is not finite.
    pub fn complex(&self, name: &str) -> Result<Uncertain<Trace>> {
        self.map_pointwise(|polar| {
            let values = polar
                .magnitude
                .iter()
                .zip(&polar.phase_rad)
                .map(|(&magnitude, &phase)| Complex64::from_polar(magnitude, phase));
            Ok(Trace::new(&polar.grid, values)?.named(name))
        })
    }
}

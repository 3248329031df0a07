//! The ways to state an input's uncertainty.
//!
//! Each derives the mechanism's identity from the label and the data. So one kit stays correlated across
//! two calibrations, and the "noise" of two records does not.

use std::sync::Arc;

use super::{Distribution, Effect, Identity, Layer, Layout, Mechanism, Quantity, Uncertain, quantity};
use crate::{Error, Result};

impl<T: Quantity> Uncertain<T> {
    pub(super) fn identity(&self, label: &str, data: &[f64]) -> Identity {
        Identity::of(label).and(&quantity::read(self.value.clone())).and(data)
    }

    pub(super) fn components_of(&self, label: &str, other: &T) -> Result<Vec<f64>> {
        if Layout::of(other).points != self.layout().points || !quantity::same_coordinates(other, &self.value) {
            return Err(Error::mechanism(label, "its data have another shape, grid or reference than the input"));
        }
        Ok(quantity::read(other.clone()))
    }

    /// The mechanism that [`with_moved`](Self::with_moved) would add.
    ///
    /// # Errors
    /// If `moved` has another shape.
    pub fn mechanism_to(&self, label: &str, moved: &T) -> Result<Mechanism> {
        let mut change = self.components_of(label, moved)?;
        change.iter_mut().zip(quantity::read(self.value.clone())).for_each(|(moved, own)| *moved -= own);
        Ok(Mechanism::new(label, self.identity(label, &change), Effect::from_columns(change.len(), [(0, change)])?))
    }

    /// Adds an error that is correlated across the value. `moved` is the value, moved by one standard uncertainty.
    ///
    /// # Errors
    /// If `moved` has another shape.
    pub fn with_moved(self, label: &str, moved: &T) -> Result<Self> {
        let mechanism = self.mechanism_to(label, moved)?;
        self.with([mechanism])
    }

    /// Adds an independent error of one standard uncertainty to every real component.
    ///
    /// # Errors
    /// If it is negative or not finite.
    pub fn with_noise(self, label: &str, standard_uncertainty: f64) -> Result<Self> {
        let each = vec![standard_uncertainty; self.components()];
        self.with_each(label, &each)
    }

    /// Adds an independent error to every real component. `standard` holds the standard uncertainties in the value's shape.
    ///
    /// # Errors
    /// If it has another shape, or one is negative.
    pub fn with_independent(self, label: &str, standard: &T) -> Result<Self> {
        let each = self.components_of(label, standard)?;
        self.with_each(label, &each)
    }

    fn with_each(self, label: &str, standard: &[f64]) -> Result<Self> {
        if let Some((k, bad)) = standard.iter().enumerate().find(|(_, u)| !(u.is_finite() && **u >= 0.0)) {
            let point = self.layout().points[k] + 1;
            return Err(Error::mechanism(
                label,
                format!("its standard uncertainty is {bad} at point {point}, and must not be negative"),
            ));
        }
        let mut layers: Vec<Vec<f64>> = Vec::new();
        let mut seen = vec![0; self.layout().point_count];
        for (component, &point) in self.layout().points.iter().enumerate() {
            let layer = seen[point as usize];
            seen[point as usize] += 1;
            layers.resize_with(layers.len().max(layer + 1), || vec![0.0; standard.len()]);
            layers[layer][component] = standard[component];
        }
        self.with_layers(label, layers)
    }

    /// Adds errors that are independent from point to point of a complex trace, each with its
    /// `[variance of Re, covariance, variance of Im]`.
    ///
    /// # Errors
    /// Unless the value has two components for each matrix, and each is positive semi-definite.
    pub fn with_point_covariances(self, label: &str, covariances: &[[f64; 3]]) -> Result<Self> {
        if !self.layout().points.iter().copied().eq((0..covariances.len() as u32).flat_map(|point| [point; 2])) {
            return Err(Error::mechanism(label, "it needs one matrix for each point of a complex trace"));
        }
        let mut layers = vec![Vec::new(); 2];
        for (&[real, both, imaginary], point) in covariances.iter().zip(1..) {
            if !(real >= 0.0 && imaginary >= 0.0 && both * both <= real * imaginary * (1.0 + 1e-9)) {
                return Err(Error::mechanism(
                    label,
                    format!("its covariance at point {point} is not positive semi-definite"),
                ));
            }
            let shared = if real > 0.0 { both / real.sqrt() } else { 0.0 };
            layers[0].extend([real.sqrt(), shared]);
            layers[1].extend([0.0, (imaginary - shared * shared).max(0.0).sqrt()]);
        }
        self.with_layers(label, layers)
    }

    fn with_layers(self, label: &str, layers: Vec<Vec<f64>>) -> Result<Self> {
        let identity = layers.iter().fold(self.identity(label, &[]), |identity, changes| identity.and(changes));
        let (width, points) = (layers.len() as u32, self.layout().point_count as u32);
        let layer =
            |(changes, k)| Layer { sources: Arc::new((0..points).map(|point| point * width + k).collect()), changes };
        self.with([Mechanism::new(label, identity, Effect::Local(layers.into_iter().zip(0..).map(layer).collect()))])
    }

    /// Sets what Monte Carlo draws the mechanism added last from.
    #[must_use]
    pub fn distributed(mut self, distribution: Distribution) -> Self {
        let last = self.mechanisms.pop();
        self.mechanisms.extend(last.map(|mechanism| mechanism.with_distribution(distribution)));
        self
    }

    /// The mean of repeated measurements, with the covariance of that mean as their scatter shows it.
    /// From a few repeats that is itself uncertain, so widen its coverage factor as Student's t does.
    ///
    /// # Errors
    /// If there are fewer than two, or they differ in shape.
    pub fn mean_of(label: &str, repeats: &[T]) -> Result<Self> {
        let [first, _, ..] = repeats else {
            return Err(Error::mechanism(label, "a mean needs two or more measurements"));
        };
        let shape = Self::from(first.clone());
        let mut columns =
            repeats.iter().map(|repeat| shape.components_of(label, repeat)).collect::<Result<Vec<_>>>()?;
        let count = repeats.len() as f64;
        let mean: Vec<f64> =
            (0..shape.components()).map(|k| columns.iter().map(|column| column[k]).sum::<f64>() / count).collect();
        let scale = (count * (count - 1.0)).sqrt().recip();
        columns
            .iter_mut()
            .for_each(|column| column.iter_mut().zip(&mean).for_each(|(value, mean)| *value = (*value - mean) * scale));
        let result = Self::from(quantity::replaced(first, &mean));
        let identity = result.identity(label, &columns[0]);
        result.with([Mechanism::new(label, identity, Effect::from_columns(mean.len(), (0..).zip(columns))?)])
    }

    /// The same variances with every correlation ignored. It shows what the correlations do.
    ///
    /// # Errors
    /// If a variance is not finite.
    pub fn without_correlation(&self) -> Result<Self> {
        Self::from(self.value.clone()).with_independent("uncorrelated", &self.standard())
    }
}

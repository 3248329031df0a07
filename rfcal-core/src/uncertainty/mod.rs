//! A value with its named error mechanisms, and their propagation through any function.
//!
//! Propagation runs the ordinary code again with its inputs moved, so no formula is written twice.
//!
//! ```
//! use rfcal_core::uncertainty::{Uncertain, propagate};
//!
//! let volts = Uncertain::from(10.0).with_noise("voltmeter", 0.03)?;
//! let ohms = Uncertain::from(50.0).with_noise("resistor", 0.4)?;
//! let watts = propagate(|at| Ok::<_, rfcal_core::Error>(at.get(&volts).powi(2) / *at.get(&ohms)))?;
//!
//! assert!((watts.standard() - 0.02).abs() < 1e-6);
//! assert_eq!(watts.budget()[0].0, "resistor");
//! # Ok::<(), rfcal_core::Error>(())
//! ```

mod comparison;
mod covariance;
mod draw;
mod inputs;
mod linear;
mod local;
mod mechanism;
mod monte_carlo;
mod polar;
mod quantile;
mod quantities;
mod quantity;

use std::sync::{Arc, OnceLock};

pub use comparison::Comparison;
pub use draw::Draw;
pub use linear::{propagate, propagate_pointwise};
pub use mechanism::{Distribution, Effect, Identity, Layer, LinearMap, Mechanism};
pub use monte_carlo::{MonteCarlo, Simulated};
pub use polar::Polar;
use quantity::Layout;
pub use quantity::{Components, Quantity};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::{Error, Result};

/// The most numbers in a dense covariance, or in the changes of one mechanism: 2 GiB of them.
pub const DENSE_LIMIT: usize = 1 << 28;

fn require_dense(what: &str, rows: usize, columns: usize) -> Result<()> {
    let found = rows.saturating_mul(columns);
    if found <= DENSE_LIMIT {
        return Ok(());
    }
    Err(Error::TooLarge {
        what: format!("{what}, as a dense matrix"),
        unit: "entries",
        found: found as u64,
        limit: DENSE_LIMIT as u64,
    })
}

/// Runs `work` on each item, on all threads if the `rayon` feature is on. The results keep their order.
fn each<I: Sync, T: Send>(items: &[I], work: impl Fn(&I) -> T + Send + Sync) -> Vec<T> {
    #[cfg(feature = "rayon")]
    return rayon::iter::ParallelIterator::collect(rayon::iter::ParallelIterator::map(
        rayon::iter::IntoParallelRefIterator::par_iter(items),
        work,
    ));
    #[cfg(not(feature = "rayon"))]
    items.iter().map(work).collect()
}

fn each_mut<I: Send>(items: &mut [I], work: impl Fn(&mut I) + Send + Sync) {
    #[cfg(feature = "rayon")]
    rayon::iter::ParallelIterator::for_each(rayon::iter::IntoParallelRefMutIterator::par_iter_mut(items), work);
    #[cfg(not(feature = "rayon"))]
    items.iter_mut().for_each(work);
}

/// A value, and the mechanisms that make it uncertain. `Uncertain::from(value)` has none yet.
#[derive(Clone, Debug)]
pub struct Uncertain<T> {
    value: T,
    mechanisms: Vec<Mechanism>,
    layout: Arc<OnceLock<Layout>>,
}

impl<T: Quantity> From<T> for Uncertain<T> {
    fn from(value: T) -> Self {
        Self { value, mechanisms: Vec::new(), layout: Arc::default() }
    }
}

impl<T: Quantity> Uncertain<T> {
    /// The best estimate.
    pub fn value(&self) -> &T {
        &self.value
    }

    /// The mechanisms, each with its own identity.
    pub fn mechanisms(&self) -> &[Mechanism] {
        &self.mechanisms
    }

    /// The value and the mechanisms.
    pub fn into_parts(self) -> (T, Vec<Mechanism>) {
        (self.value, self.mechanisms)
    }

    fn layout(&self) -> &Layout {
        self.layout.get_or_init(|| Layout::of(&self.value))
    }

    /// The number of real components.
    pub fn components(&self) -> usize {
        self.layout().points.len()
    }

    /// Adds mechanisms in their general form.
    ///
    /// # Errors
    /// If one does not fit the value, is not finite, or is there already.
    pub fn with(mut self, mechanisms: impl IntoIterator<Item = Mechanism>) -> Result<Self> {
        for mechanism in mechanisms {
            mechanism.validate(self.layout())?;
            if self.mechanisms.iter().any(|own| own.identity() == mechanism.identity()) {
                return Err(Error::mechanism(mechanism.label(), "it is given twice for one value"));
            }
            self.mechanisms.push(mechanism);
        }
        Ok(self)
    }

    /// The same value with only the mechanisms that `keep` accepts.
    #[must_use]
    pub fn retaining(mut self, keep: impl FnMut(&Mechanism) -> bool) -> Self {
        self.mechanisms.retain(keep);
        self
    }

    fn variances(&self, mechanisms: impl Iterator<Item = usize>) -> Vec<f64> {
        let mut variances = vec![0.0; self.components()];
        mechanisms.for_each(|k| self.mechanisms[k].effect().add_variances(self.layout(), &mut variances));
        variances
    }

    fn roots(&self, variances: &[f64], factor: f64) -> T {
        quantity::replaced(
            &self.value,
            &variances.iter().map(|variance| factor * variance.max(0.0).sqrt()).collect::<Vec<_>>(),
        )
    }

    /// The standard uncertainty of each component, in the value's own shape: that of `Re S21` stands
    /// where `Re S21` does.
    pub fn standard(&self) -> T {
        self.expanded(1.0)
    }

    /// The standard uncertainty times a coverage factor, such as 2 for about 95 %.
    pub fn expanded(&self, coverage_factor: f64) -> T {
        self.roots(&self.variances(0..self.mechanisms.len()), coverage_factor)
    }

    /// The standard uncertainty from each label, the largest total variance first. Mechanisms that share
    /// a label are independent, and add in quadrature.
    pub fn budget(&self) -> Vec<(String, T)> {
        let mut rows: Vec<(f64, (String, T))> = Vec::new();
        for label in self.mechanisms.iter().map(Mechanism::label) {
            if rows.iter().all(|row| row.1.0 != label) {
                let variances =
                    self.variances((0..self.mechanisms.len()).filter(|&k| self.mechanisms[k].label() == label));
                rows.push((variances.iter().sum(), (label.into(), self.roots(&variances, 1.0))));
            }
        }
        rows.sort_by(|a, b| b.0.total_cmp(&a.0));
        rows.into_iter().map(|row| row.1).collect()
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Parts<T> {
    value: T,
    mechanisms: Vec<Mechanism>,
}

impl<T: Serialize> Serialize for Uncertain<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Parts { value: &self.value, mechanisms: self.mechanisms.clone() }.serialize(serializer)
    }
}

impl<'de, T: Quantity + Deserialize<'de>> Deserialize<'de> for Uncertain<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let Parts { value, mechanisms } = Parts::<T>::deserialize(deserializer)?;
        Self::from(value).with(mechanisms).map_err(serde::de::Error::custom)
    }
}

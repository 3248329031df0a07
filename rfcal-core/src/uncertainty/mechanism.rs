//! One physical cause of error, and what it does to one value.

use std::any::Any;
use std::collections::BTreeSet;
use std::fmt::Debug;
use std::sync::Arc;

use serde::{Deserialize, Serialize, Serializer};

use super::{Layout, require_dense};
use crate::{Error, Matrix, Result};

/// Which physical cause a mechanism is. Only equal identities are correlated, whatever the labels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Identity(pub(super) u64);

impl Identity {
    /// From a label alone.
    pub fn of(label: &str) -> Self {
        label.bytes().fold(Self(label.len() as u64), |identity, byte| identity.mixed(byte.into()))
    }

    /// This identity, narrowed by data. It is the same on every machine and in every release.
    #[must_use]
    pub fn and(self, data: &[f64]) -> Self {
        // Adding zero makes −0 and +0 the same.
        data.iter().fold(self, |identity, value| identity.mixed((value + 0.0).to_bits()))
    }

    /// One round of a 64-bit hash, in which every bit of the word reaches every bit of the result.
    pub(super) fn mixed(self, word: u64) -> Self {
        let product = u128::from(self.0 ^ word ^ 0x243F_6A88_85A3_08D3) * 0x9E37_79B9_7F4A_7C15;
        Self(product as u64 ^ (product >> 64) as u64)
    }
}

impl From<Identity> for String {
    fn from(identity: Identity) -> Self {
        format!("{:016x}", identity.0)
    }
}

impl TryFrom<String> for Identity {
    type Error = Error;
    fn try_from(text: String) -> Result<Self> {
        u64::from_str_radix(&text, 16)
            .map(Self)
            .map_err(|_| Error::invalid("an identity", text, "16 hexadecimal digits"))
    }
}

/// What Monte Carlo draws a mechanism's sources from. Each has a standard deviation of 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Distribution {
    /// Gaussian.
    #[default]
    Normal,
    /// Rectangular, within ±√3.
    Uniform,
    /// Arcsine, within ±√2: a mismatch of unknown phase.
    UShaped,
}

/// Independent sources behind a linear map that is too large to write down, such as a transform.
pub trait LinearMap: Any + Debug + Send + Sync {
    /// The number of sources.
    fn sources(&self) -> usize;

    /// The number of components that they move.
    fn components(&self) -> usize;

    /// The change of each component, for a value of each source.
    fn apply(&self, sources: &[f64]) -> Vec<f64>;

    /// The transpose: how much each source moves a weighted sum of the components.
    fn transpose(&self, weights: &[f64]) -> Vec<f64>;

    /// The variance of each component, for sources of unit variance.
    fn variances(&self) -> Vec<f64>;

    /// For components that are pairs of real and imaginary parts: the map with each pair multiplied by its factor, if
    /// that is as cheap as this one. Without it, [`polar`](super::Uncertain::polar) takes a run for each source.
    fn multiplied(&self, _factors: &[crate::Complex64]) -> Option<Arc<dyn LinearMap>> {
        None
    }

    /// Adds the covariance of the components to a square matrix.
    fn add_covariance(&self, covariance: &mut Matrix<f64>) {
        let size = self.components();
        for (k, column) in covariance.entries_mut().chunks_mut(size).enumerate() {
            column.iter_mut().zip(self.apply(&self.transpose(&unit(size, k)))).for_each(|(sum, entry)| *sum += entry);
        }
    }
}

pub(super) fn unit(size: usize, index: usize) -> Vec<f64> {
    (0..size).map(|k| f64::from(k == index)).collect()
}

/// Part of an effect in which each point of a sweep has a source of its own.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Layer {
    /// The source that drives each point. After interpolation, neighbours share one.
    pub sources: Arc<Vec<u32>>,
    /// The change of each component, for one standard uncertainty of its point's source.
    pub changes: Vec<f64>,
}

/// How the independent, numbered sources of a mechanism move the components of a value.
#[derive(Clone, Debug, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Effect {
    /// Each source moves the whole value. A standard's definition has one such source.
    Correlated {
        /// The sources' numbers, rising.
        sources: Vec<u32>,
        /// A column for each: the change for one standard uncertainty.
        changes: Matrix<f64>,
    },
    /// Each source moves one point or a few neighbours, as receiver noise does. The layers add up.
    Local(Vec<Layer>),
    /// The sources lie behind a map. It is stored in the first form.
    #[serde(skip)]
    Mapped(Arc<dyn LinearMap>),
}

impl Serialize for Effect {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        #[serde(rename_all = "snake_case")]
        enum Stored<'a> {
            Correlated { sources: &'a [u32], changes: &'a Matrix<f64> },
            Local(&'a [Layer]),
        }
        match self {
            Self::Correlated { sources, changes } => Stored::Correlated { sources, changes }.serialize(serializer),
            Self::Local(layers) => Stored::Local(layers).serialize(serializer),
            Self::Mapped(map) => {
                require_dense("a stored mechanism", map.components(), map.sources())
                    .map_err(serde::ser::Error::custom)?;
                let columns = (0..map.sources()).map(|source| (source as u32, map.apply(&unit(map.sources(), source))));
                Self::from_columns(map.components(), columns).map_err(serde::ser::Error::custom)?.serialize(serializer)
            }
        }
    }
}

impl Effect {
    /// The correlated form, from each source's number and its change of `components` components.
    ///
    /// # Errors
    /// If a change has another length.
    pub fn from_columns(components: usize, columns: impl IntoIterator<Item = (u32, Vec<f64>)>) -> Result<Self> {
        let (mut sources, mut entries) = (Vec::new(), Vec::new());
        for (source, column) in columns {
            sources.push(source);
            if entries.is_empty() { entries = column } else { entries.extend(column) }
        }
        Ok(Self::Correlated { changes: Matrix::from_columns(components, sources.len(), entries)?, sources })
    }

    /// The sources that move anything.
    pub(super) fn active_sources(&self, layout: &Layout) -> BTreeSet<u32> {
        match self {
            Self::Correlated { sources, .. } => sources.iter().copied().collect(),
            Self::Local(layers) => {
                let of = |layer: &'_ Layer| -> Vec<u32> {
                    let moving = layer.changes.iter().zip(&layout.points).filter(|(change, _)| **change != 0.0);
                    moving.map(|(_, &point)| layer.sources[point as usize]).collect()
                };
                layers.iter().flat_map(of).collect()
            }
            Self::Mapped(map) => (0..map.sources() as u32).collect(),
        }
    }

    /// Calls `add(changes, factor)` for the parts of the change that these values of the sources make.
    pub(super) fn apply(&self, layout: &Layout, value_of: impl Fn(u32) -> f64, mut add: impl FnMut(&[f64], f64)) {
        match self {
            Self::Correlated { sources, changes } => {
                let values = sources.iter().map(|&source| value_of(source)).enumerate();
                values
                    .filter(|(_, value)| *value != 0.0)
                    .for_each(|(column, value)| add(changes.column(column), value));
            }
            Self::Local(layers) => {
                for layer in layers {
                    let values: Vec<f64> = layer.sources.iter().map(|&source| value_of(source)).collect();
                    add(
                        &layer
                            .changes
                            .iter()
                            .zip(&layout.points)
                            .map(|(change, &k)| change * values[k as usize])
                            .collect::<Vec<_>>(),
                        1.0,
                    );
                }
            }
            Self::Mapped(map) => add(&map.apply(&(0..map.sources() as u32).map(value_of).collect::<Vec<_>>()), 1.0),
        }
    }

    pub(super) fn add_variances(&self, layout: &Layout, variances: &mut [f64]) {
        let mut add_products = |a: &[f64], b: &[f64], weight: &dyn Fn(usize) -> f64| {
            variances
                .iter_mut()
                .zip(a.iter().zip(b))
                .enumerate()
                .for_each(|(k, (sum, (a, b)))| *sum += weight(k) * a * b);
        };
        match self {
            Self::Correlated { changes, .. } => {
                for column in (0..changes.columns()).map(|k| changes.column(k)) {
                    variances.iter_mut().zip(column).for_each(|(sum, change)| *sum += change * change);
                }
            }
            Self::Local(layers) => {
                for (k, layer) in layers.iter().enumerate() {
                    add_products(&layer.changes, &layer.changes, &|_| 1.0);
                    let overlaps = |other: &&Layer| layer.sources.iter().zip(other.sources.iter()).any(|(a, b)| a == b);
                    for other in layers[..k].iter().filter(overlaps) {
                        let shared = |point: usize| 2.0 * f64::from(layer.sources[point] == other.sources[point]);
                        add_products(&layer.changes, &other.changes, &|component| {
                            shared(layout.points[component] as usize)
                        });
                    }
                }
            }
            Self::Mapped(map) => variances.iter_mut().zip(map.variances()).for_each(|(sum, variance)| *sum += variance),
        }
    }
}

/// A cause of error: a label for budgets, an identity, and its effect on one value. Clones share their storage.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Mechanism {
    label: String,
    identity: Identity,
    distribution: Distribution,
    effect: Arc<Effect>,
}

impl Mechanism {
    /// A mechanism with normal sources.
    pub fn new(label: &str, identity: Identity, effect: Effect) -> Self {
        Self { label: label.into(), identity, distribution: Distribution::Normal, effect: Arc::new(effect) }
    }

    /// The same cause, with its effect on another value.
    #[must_use]
    pub fn with_effect(&self, effect: Effect) -> Self {
        Self { effect: Arc::new(effect), ..self.clone() }
    }

    /// Sets the identity, to make one cause of mechanisms on several values.
    #[must_use]
    pub fn with_identity(self, identity: Identity) -> Self {
        Self { identity, ..self }
    }

    /// Sets what Monte Carlo draws from.
    #[must_use]
    pub fn with_distribution(self, distribution: Distribution) -> Self {
        Self { distribution, ..self }
    }

    /// The name in budgets.
    pub fn label(&self) -> &str {
        &self.label
    }

    /// Which physical cause it is.
    pub fn identity(&self) -> Identity {
        self.identity
    }

    /// What Monte Carlo draws from.
    pub fn distribution(&self) -> Distribution {
        self.distribution
    }

    /// How it moves its value.
    pub fn effect(&self) -> &Effect {
        &self.effect
    }

    pub(super) fn validate(&self, layout: &Layout) -> Result<()> {
        let size = layout.points.len();
        // A variance that overflows can become NaN, which would pass for no uncertainty.
        let finite = |changes: &[f64]| changes.iter().fold(true, |all, change| all & (change.abs() < 1e150));
        let (fits, is_finite) = match self.effect() {
            Effect::Correlated { sources, changes } => (
                changes.rows() == size && changes.columns() == sources.len() && sources.is_sorted_by(|a, b| a < b),
                finite(changes.entries()),
            ),
            Effect::Local(layers) => (
                layers.iter().all(|layer| layer.changes.len() == size && layer.sources.len() == layout.point_count),
                layers.iter().all(|layer| finite(&layer.changes)),
            ),
            Effect::Mapped(map) => (map.components() == size, true),
        };
        match (fits, is_finite) {
            (false, _) => Err(Error::mechanism(&self.label, "it has another shape than its value")),
            (_, false) => Err(Error::mechanism(&self.label, "its effect is not finite, or too large to square")),
            _ => Ok(()),
        }
    }
}

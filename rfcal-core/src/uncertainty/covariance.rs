//! Dense covariances, in and out. One is built only here, on request.

use std::collections::BTreeMap;

use super::{Effect, Mechanism, Quantity, Uncertain, require_dense};
use crate::{Error, Matrix, Result};

/// An asymmetry or a negative eigenvalue of the correlation matrix below this is rounding.
const ROUNDING: f64 = 1e-8;

impl<T: Quantity> Uncertain<T> {
    /// The covariance of the real components. It is exactly symmetric.
    ///
    /// # Errors
    /// [`Error::TooLarge`] beyond [`DENSE_LIMIT`](super::DENSE_LIMIT), before anything is allocated.
    pub fn covariance(&self) -> Result<Matrix<f64>> {
        let size = self.components();
        require_dense("the covariance", size, size)?;
        let mut covariance = Matrix::from_columns(size, size, vec![0.0; size * size])?;
        let mut correlated: Vec<&[f64]> = Vec::new();
        for mechanism in &self.mechanisms {
            match mechanism.effect() {
                Effect::Correlated { changes, .. } => {
                    correlated.extend((0..changes.columns()).map(|k| changes.column(k)))
                }
                Effect::Mapped(map) => map.add_covariance(&mut covariance),
                effect @ Effect::Local(_) => {
                    for entries in self.by_source(effect, 0..size).values() {
                        for (&(i, a), &(j, b)) in entries.iter().flat_map(|a| entries.iter().map(move |b| (a, b))) {
                            covariance[(i, j)] += a * b;
                        }
                    }
                }
            }
        }
        for (j, column) in covariance.entries_mut().chunks_mut(size.max(1)).enumerate() {
            for change in &correlated {
                column[j..].iter_mut().zip(&change[j..]).for_each(|(sum, entry)| *sum += entry * change[j]);
            }
        }
        covariance.mirror_lower();
        Ok(covariance)
    }

    /// The components among `components` that each source of a local effect moves, and by how much.
    pub(super) fn by_source(
        &self,
        effect: &Effect,
        components: impl Iterator<Item = usize>,
    ) -> BTreeMap<u32, Vec<(usize, f64)>> {
        let mut moved: BTreeMap<u32, Vec<(usize, f64)>> = BTreeMap::new();
        let Effect::Local(layers) = effect else { return moved };
        for component in components {
            for layer in layers.iter().filter(|layer| layer.changes[component] != 0.0) {
                let source = layer.sources[self.layout().points[component] as usize];
                moved.entry(source).or_default().push((component, layer.changes[component]));
            }
        }
        moved
    }

    /// Adds a mechanism with this covariance of the real components. It takes time in the cube of their number.
    ///
    /// # Errors
    /// If the matrix has another size, is not symmetric or is not positive semi-definite. The error says where.
    pub fn with_covariance(self, label: &str, covariance: &Matrix<f64>) -> Result<Self> {
        let size = self.components();
        if (covariance.rows(), covariance.columns()) != (size, size) {
            return Err(Error::mechanism(label, format!("its covariance must be {size} by {size}")));
        }
        let refuse = |place: String, fault: &str| {
            Err(Error::mechanism(
                label,
                format!(
                    "its covariance is not {fault} at {place}; check that entry, and write the matrix with all its digits"
                ),
            ))
        };
        // The correlation matrix gives components in different units one scale.
        let scales: Vec<f64> = (0..size).map(|k| covariance[(k, k)].abs().sqrt()).collect();
        let scale = |k: usize| if scales[k] > 0.0 { scales[k] } else { f64::MIN_POSITIVE.sqrt() };
        let correlation = Matrix::from_fn(size, size, |i, j| covariance[(i, j)] / scale(i) / scale(j));
        for (i, j) in (0..size).flat_map(|j| (j..size).map(move |i| (i, j))) {
            let (entry, place) = (correlation[(i, j)], || format!("row {}, column {}", i + 1, j + 1));
            if !entry.is_finite() || entry.abs() > 1.0 + ROUNDING || (i == j && entry < 0.0) {
                return refuse(place(), "positive semi-definite");
            } else if (entry - correlation[(j, i)]).abs() > ROUNDING || !correlation[(j, i)].is_finite() {
                return refuse(place(), "symmetric");
            }
        }
        let (values, vectors) = correlation
            .symmetric_eigen()
            .ok_or_else(|| Error::mechanism(label, "its covariance cannot be factorised"))?;
        let largest = values.last().copied().unwrap_or_default();
        if values.first().is_some_and(|&least| least < -ROUNDING * largest) {
            let worst =
                (0..size).max_by(|&i, &j| vectors[(i, 0)].abs().total_cmp(&vectors[(j, 0)].abs())).unwrap_or_default();
            return refuse(format!("row {} above all", worst + 1), "positive semi-definite");
        }
        let column = |k: usize| {
            vectors.column(k).iter().zip(&scales).map(|(entry, scale)| entry * scale * values[k].sqrt()).collect()
        };
        let kept = (0..size).rev().filter(|&k| values[k] > 1e-14 * largest).map(column);
        let mechanism = Mechanism::new(
            label,
            self.identity(label, covariance.entries()),
            Effect::from_columns(size, (0..).zip(kept))?,
        );
        self.with([mechanism])
    }
}

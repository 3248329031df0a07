//! Frequency grids, and when two of them are the same.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::{Complex64, Error, Frequency, Result};

/// One or more finite, rising frequencies, none below 0 Hz. Clones share their storage.
///
/// Rounding is no mismatch: two frequencies are equal within 1e-6 of their value and 1 % of the step.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Vec<f64>")]
pub struct Grid(Arc<[f64]>);

impl TryFrom<Vec<f64>> for Grid {
    type Error = Error;
    fn try_from(hz: Vec<f64>) -> Result<Self> {
        Self::from_hz(hz)
    }
}

impl Grid {
    /// A grid of the given frequencies.
    ///
    /// # Errors
    /// If there are none, or one is negative, not finite or not above the one before it.
    pub fn new(frequencies: impl IntoIterator<Item = Frequency>) -> Result<Self> {
        Self::from_hz(frequencies.into_iter().map(Frequency::hz))
    }

    /// A grid of frequencies in hertz.
    ///
    /// # Errors
    /// As [`Grid::new`].
    pub fn from_hz(hz: impl IntoIterator<Item = f64>) -> Result<Self> {
        let hz: Arc<[f64]> = hz.into_iter().collect();
        if hz.is_empty() {
            return Err(Error::invalid("a frequency grid", "no frequencies", "at least one"));
        }
        for &value in hz.iter() {
            Error::require_non_negative("a frequency in Hz", value)?;
        }
        if let Some(pair) = hz.windows(2).find(|pair| pair[1] <= pair[0]) {
            let found = format!("{} after {}", Frequency::from_hz(pair[1]), Frequency::from_hz(pair[0]));
            return Err(Error::invalid("a frequency grid", found, "rising frequencies, none repeated"));
        }
        Ok(Self(hz))
    }

    /// `points` evenly spaced frequencies from `first` to `last`.
    ///
    /// # Errors
    /// As [`Grid::new`].
    pub fn linear(first: Frequency, last: Frequency, points: usize) -> Result<Self> {
        let steps = points.saturating_sub(1).max(1) as f64;
        Self::from_hz((0..points).map(|k| first.hz() + (last.hz() - first.hz()) * k as f64 / steps))
    }

    /// The first `count` harmonics of `fundamental`, itself included.
    ///
    /// # Errors
    /// If `count` is zero or the fundamental is not positive.
    pub fn harmonics(fundamental: Frequency, count: usize) -> Result<Self> {
        Error::require_positive("the fundamental in Hz", fundamental.hz())?;
        Self::new((1..=count).map(|k| fundamental * k as f64))
    }

    /// The number of points, at least 1.
    pub fn points(&self) -> usize {
        self.0.len()
    }

    /// The frequencies in hertz.
    pub fn hz(&self) -> &[f64] {
        &self.0
    }

    /// The frequencies.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Frequency> + Clone + '_ {
        self.0.iter().copied().map(Frequency::from_hz)
    }

    /// The frequency of a point.
    ///
    /// # Panics
    /// If `point` is not below [`Grid::points`], as indexing a slice does.
    pub fn at(&self, point: usize) -> Frequency {
        Frequency::from_hz(self.0[point])
    }

    /// The lowest frequency.
    pub fn first(&self) -> Frequency {
        self.at(0)
    }

    /// The highest frequency.
    pub fn last(&self) -> Frequency {
        self.at(self.points() - 1)
    }

    /// The point at `frequency`, if there is one.
    pub fn position(&self, frequency: Frequency) -> Option<usize> {
        let above = self.0.partition_point(|&hz| hz < frequency.hz());
        (above.saturating_sub(1)..self.points().min(above + 1)).find(|&point| self.is_at(point, frequency.hz()))
    }

    /// The point of each frequency of `wanted`. `what` names the data on this grid.
    ///
    /// # Errors
    /// [`Error::MissingFrequency`] for the first one that this grid lacks.
    pub fn positions(&self, what: &str, wanted: &Self) -> Result<Vec<usize>> {
        let missing = |frequency| Error::MissingFrequency { what: what.into(), frequency };
        wanted.iter().map(|frequency| self.position(frequency).ok_or_else(|| missing(frequency))).collect()
    }

    /// Whether the grids are equal but for rounding.
    pub fn matches(&self, other: &Self) -> bool {
        // The fold has no early exit, so it vectorises; the slower test then runs on rounded grids only.
        let identical = || self.0.iter().zip(other.hz()).fold(true, |same, (a, b)| same & (a == b));
        Arc::ptr_eq(&self.0, &other.0)
            || (self.points() == other.points() && (identical() || self.first_difference(other).is_none()))
    }

    /// Checks that the data named `what`, on this grid, are on the grid of the data named `other`.
    ///
    /// # Errors
    /// [`Error::GridMismatch`] with the first difference.
    pub fn require_match(&self, what: &str, grid: &Self, other: &str) -> Result<()> {
        if self.matches(grid) {
            return Ok(());
        }
        let span = |grid: &Self| format!("{} points from {} to {}", grid.points(), grid.first(), grid.last());
        let difference = match self.first_difference(grid).filter(|_| self.points() == grid.points()) {
            Some(point) => format!("{} against {}", self.at(point), grid.at(point)),
            None => format!("{} against {}", span(self), span(grid)),
        };
        Err(Error::GridMismatch { what: what.into(), other: other.into(), difference })
    }

    /// Checks that the data named `what` are on the harmonics 1, 2, 3, … of the first frequency.
    ///
    /// # Errors
    /// [`Error::MissingHarmonic`], or [`Error::Invalid`] if the grid starts at 0 Hz.
    pub fn require_harmonics(&self, what: &str) -> Result<()> {
        if self.0[0] == 0.0 {
            return Err(Error::invalid(what, "a point at 0 Hz", "the fundamental first; DC values are the bias"));
        }
        for (found, harmonic) in self.iter().zip(1..) {
            let expected = self.first() * harmonic as f64;
            if !found.matches(expected) {
                return Err(Error::MissingHarmonic { what: what.into(), harmonic, expected, found });
            }
        }
        Ok(())
    }

    /// Checks that `values` holds one finite number for each point.
    ///
    /// # Errors
    /// [`Error::Invalid`] for another count, and [`Error::NotFinite`].
    pub fn require_values(&self, what: &str, values: &[Complex64]) -> Result<()> {
        Error::require_count(what, "values", values.len(), self.points())?;
        if values.iter().fold(true, |all, value| all & value.re.is_finite() & value.im.is_finite()) {
            return Ok(());
        }
        let point = values.iter().position(|value| !value.is_finite()).unwrap_or_default();
        Err(Error::NotFinite { what: what.into(), frequency: self.at(point) })
    }

    fn first_difference(&self, other: &Self) -> Option<usize> {
        (0..self.points().min(other.points())).find(|&point| !self.is_at(point, other.0[point]))
    }

    fn is_at(&self, point: usize, hz: f64) -> bool {
        let own = self.0[point];
        let neighbours = [point.checked_sub(1), Some(point + 1)];
        let steps = neighbours.into_iter().flatten().filter_map(|k| self.0.get(k)).map(|next| (next - own).abs());
        Frequency::from_hz(own).matches(Frequency::from_hz(hz))
            && (own - hz).abs() <= 0.01 * steps.fold(f64::INFINITY, f64::min)
    }
}

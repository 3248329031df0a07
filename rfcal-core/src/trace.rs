//! One complex quantity against frequency.

use std::sync::Arc;

use serde::Serialize;

use crate::interpolate::Interpolation;
use crate::name::Name;
use crate::{Complex64, Frequency, Grid, Result, Warning};

/// A finite complex value at each frequency of a grid: a response, a gain, a spectrum. Clones share their storage.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Trace {
    #[serde(skip)]
    pub(crate) name: Name,
    #[serde(rename = "frequency_hz")]
    pub(crate) grid: Grid,
    pub(crate) values: Arc<Vec<Complex64>>,
}

crate::deserialize_validated!(Trace {
    #[serde(skip)]
    name: Name,
    #[serde(rename = "frequency_hz")]
    grid: Grid,
    values: Arc<Vec<Complex64>>,
});

impl Trace {
    /// A trace with one value for each point of `grid`.
    ///
    /// # Errors
    /// If the count differs or a value is not finite.
    pub fn new(grid: &Grid, values: impl IntoIterator<Item = Complex64>) -> Result<Self> {
        let trace = Self { name: Name::default(), grid: grid.clone(), values: Arc::new(values.into_iter().collect()) };
        trace.validate()?;
        Ok(trace)
    }

    /// A function sampled on `grid`.
    ///
    /// # Errors
    /// If a value is not finite.
    pub fn from_fn(grid: &Grid, value: impl FnMut(Frequency) -> Complex64) -> Result<Self> {
        Self::new(grid, grid.iter().map(value))
    }

    fn validate(&self) -> Result<()> {
        self.grid.require_values(self.name(), &self.values)
    }

    /// Sets the name that messages use.
    #[must_use]
    pub fn named(self, name: &str) -> Self {
        Self { name: Name::new(name), ..self }
    }

    /// The name that messages use: the file, for a trace that was read from one.
    pub fn name(&self) -> &str {
        self.name.or("the trace")
    }

    /// The frequencies.
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// The value at each frequency.
    pub fn values(&self) -> &[Complex64] {
        &self.values
    }

    /// `20·log10` of the magnitude at each frequency. A value of zero gives −∞.
    pub fn db(&self) -> Vec<f64> {
        self.values.iter().map(|value| 20.0 * value.norm().log10()).collect()
    }

    /// The phase at each frequency, from −180° to 180°.
    pub fn degrees(&self) -> Vec<f64> {
        self.values.iter().map(|value| value.arg().to_degrees()).collect()
    }

    /// The phase without its jumps of 360°: each point is within 180° of the one before it.
    pub fn unwrapped_degrees(&self) -> Vec<f64> {
        let mut degrees = self.degrees();
        for point in 1..degrees.len() {
            degrees[point] -= 360.0 * ((degrees[point] - degrees[point - 1]) / 360.0).round();
        }
        degrees
    }

    /// The trace on another grid, following its phase as [`Network::interpolate`](crate::Network::interpolate) does.
    ///
    /// # Errors
    /// [`Error::OutOfRange`](crate::Error::OutOfRange) rather than extrapolate.
    pub fn interpolate(&self, grid: &Grid) -> Result<Self> {
        let values = if self.grid.matches(grid) {
            self.values.clone()
        } else {
            Arc::new(Interpolation::new(self.name(), &self.grid, grid)?.apply(&self.values))
        };
        grid.require_values(self.name(), &values)?;
        Ok(Self { name: self.name.clone(), grid: grid.clone(), values })
    }

    /// Names the frequencies of `grid` where [`Trace::interpolate`] is doubtful.
    pub fn interpolation_warning(&self, grid: &Grid) -> Option<Warning> {
        if self.grid.matches(grid) {
            return None;
        }
        Interpolation::new(self.name(), &self.grid, grid).ok()?.warning(self.name(), [self.values()])
    }
}

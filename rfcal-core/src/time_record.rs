//! A voltage, or any other real signal, sampled at even steps.

use std::sync::Arc;

use serde::Serialize;

use crate::name::Name;
use crate::{Error, Result};

/// Time steps may differ from their mean by this share, as they do in single precision.
const UNEVEN: f64 = 0.01;

/// Two or more finite samples at times that are even within 1 % of the step. Clones share their storage.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct TimeRecord {
    #[serde(skip)]
    name: Name,
    time_s: Arc<Vec<f64>>,
    pub(crate) values: Arc<Vec<f64>>,
}

crate::deserialize_validated!(TimeRecord {
    #[serde(skip)]
    name: Name,
    time_s: Arc<Vec<f64>>,
    values: Arc<Vec<f64>>,
});

impl TimeRecord {
    /// From the first sample's time and the step, in seconds.
    ///
    /// # Errors
    /// If there are fewer than two samples, the step is not positive, or a number is not finite.
    pub fn new(start_s: f64, step_s: f64, values: Vec<f64>) -> Result<Self> {
        Self::from_times((0..values.len()).map(|k| start_s + step_s * k as f64).collect(), values)
    }

    /// From each sample's time in seconds.
    ///
    /// # Errors
    /// As [`TimeRecord::new`], or if the counts differ or the steps are uneven.
    pub fn from_times(time_s: Vec<f64>, values: Vec<f64>) -> Result<Self> {
        let record = Self { name: Name::default(), time_s: Arc::new(time_s), values: Arc::new(values) };
        record.validate().map(|()| record)
    }

    /// Other values at the same times.
    ///
    /// # Errors
    /// Unless there is one finite value for each time.
    pub fn with_values(&self, values: Vec<f64>) -> Result<Self> {
        let record = Self { values: Arc::new(values), ..self.clone() };
        record.validate_values().map(|()| record)
    }

    /// The sample that ends the worst step, if that is uneven.
    pub(crate) fn uneven_sample(time_s: &[f64]) -> Option<usize> {
        let step = (time_s.last()? - time_s[0]) / (time_s.len() - 1) as f64;
        let misses = time_s.windows(2).map(|pair| (pair[1] - pair[0] - step).abs()).zip(1..);
        let (miss, sample) = misses.max_by(|a, b| a.0.total_cmp(&b.0))?;
        (!(step.is_normal() && miss <= UNEVEN * step)).then_some(sample)
    }

    fn validate(&self) -> Result<()> {
        if self.time_s.len() < 2 {
            return Err(Error::invalid(self.name(), format!("{} sample(s)", self.time_s.len()), "at least two"));
        }
        if let Some(sample) = Self::uneven_sample(&self.time_s) {
            let found = format!("an uneven time step before sample {} at {:e} s", sample + 1, self.time_s[sample]);
            return Err(Error::invalid(self.name(), found, "rising steps that are even within 1 %; resample it first"));
        }
        self.validate_values()
    }

    fn validate_values(&self) -> Result<()> {
        Error::require_count(self.name(), "values", self.values.len(), self.time_s.len())?;
        match self.values.iter().position(|value| !value.is_finite()) {
            Some(k) => Err(Error::invalid(
                self.name(),
                format!("{} at {:e} s", self.values[k], self.time_s[k]),
                "a finite value",
            )),
            None => Ok(()),
        }
    }

    /// Sets the name that messages use.
    #[must_use]
    pub fn named(self, name: &str) -> Self {
        Self { name: Name::new(name), ..self }
    }

    /// The name that messages use: the file, for a record that was read from one.
    pub fn name(&self) -> &str {
        self.name.or("the record")
    }

    /// The number of samples, at least 2.
    pub fn samples(&self) -> usize {
        self.values.len()
    }

    /// The time of each sample, in seconds.
    pub fn time_s(&self) -> &[f64] {
        &self.time_s
    }

    /// The mean step, in seconds.
    pub fn step_s(&self) -> f64 {
        (self.time_s[self.samples() - 1] - self.time_s[0]) / (self.samples() - 1) as f64
    }

    /// The samples.
    pub fn values(&self) -> &[f64] {
        &self.values
    }
}

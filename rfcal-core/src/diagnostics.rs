//! How far a result can be trusted.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::{Error, Frequency, Grid, Result};

/// Why a result is doubtful.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum WarningKind {
    /// The standards or probes are too alike, so noise is magnified.
    IllConditioned,
    /// Redundant measurements disagree, or a result is not physical.
    Inconsistent,
    /// The choice between two roots was close.
    AmbiguousRoot,
    /// Data were interpolated where they are too coarse.
    Interpolation,
    /// A result lies outside, or on the edge of, what was measured.
    Extrapolation,
    /// A quantity has no value here.
    Undefined,
    /// A record is clipped or has not settled.
    BadRecord,
    /// Data were changed or left out while they were read.
    Converted,
}

/// A result was given, but deserves a look.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Warning {
    /// The kind of doubt.
    pub kind: WarningKind,
    /// What is doubtful, in words.
    pub detail: String,
    /// The frequencies that it concerns; none if it is not about frequencies.
    #[serde(rename = "frequency_hz")]
    pub frequencies: Vec<Frequency>,
}

impl Warning {
    /// A warning that concerns no frequency in particular.
    pub fn new(kind: WarningKind, detail: impl Into<String>) -> Self {
        Self { kind, detail: detail.into(), frequencies: Vec::new() }
    }

    /// A warning about some frequencies, if there are any.
    pub fn at(
        kind: WarningKind,
        detail: impl Into<String>,
        frequencies: impl IntoIterator<Item = Frequency>,
    ) -> Option<Self> {
        let frequencies: Vec<Frequency> = frequencies.into_iter().collect();
        (!frequencies.is_empty()).then(|| Self { kind, detail: detail.into(), frequencies })
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.detail)?;
        match self.frequencies.as_slice() {
            [] => Ok(()),
            [only] => write!(f, " (at {only})"),
            [first, .., last] => write!(f, " (at {} frequencies between {first} and {last})", self.frequencies.len()),
        }
    }
}

/// What a solve found out about its own quality, for each frequency.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Diagnostics {
    conditioning: Vec<f64>,
    residual: Option<Vec<f64>>,
    warnings: Vec<Warning>,
}

impl Diagnostics {
    /// Diagnostics with no warnings yet.
    pub fn new(conditioning: Vec<f64>, residual: Option<Vec<f64>>) -> Self {
        Self { conditioning, residual, warnings: Vec::new() }
    }

    /// Roughly how many times the standards magnify noise: a few for a good kit, large where they are alike.
    pub fn conditioning(&self) -> &[f64] {
        &self.conditioning
    }

    /// How far redundant measurements are from the solution, in the units of a reflection.
    /// `None` where the method has no more measurements than unknowns.
    pub fn residual(&self) -> Option<&[f64]> {
        self.residual.as_deref()
    }

    /// The largest [`conditioning`](Self::conditioning).
    pub fn worst_conditioning(&self) -> f64 {
        self.conditioning.iter().copied().fold(0.0, f64::max)
    }

    /// The largest [`residual`](Self::residual).
    pub fn worst_residual(&self) -> Option<f64> {
        self.residual().map(|residual| residual.iter().copied().fold(0.0, f64::max))
    }

    /// What is doubtful, and where.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Whether any warning concerns this frequency.
    pub fn is_doubtful(&self, frequency: Frequency) -> bool {
        self.warnings.iter().any(|warning| warning.frequencies.iter().any(|own| own.matches(frequency)))
    }

    /// Adds warnings that are not there yet.
    pub fn warn(&mut self, warnings: impl IntoIterator<Item = Warning>) {
        for warning in warnings {
            if !self.warnings.contains(&warning) {
                self.warnings.push(warning);
            }
        }
    }

    /// Joins the diagnostics of two steps on one grid: the worse figure at each point, and all warnings.
    #[must_use]
    pub fn merge(mut self, other: Self) -> Self {
        let worse = |mut own: Vec<f64>, other: &[f64]| {
            own.iter_mut().zip(other).for_each(|(own, other)| *own = own.max(*other));
            own
        };
        self.conditioning = worse(self.conditioning, &other.conditioning);
        self.residual = match (self.residual, other.residual) {
            (Some(own), Some(other)) => Some(worse(own, &other)),
            (own, other) => own.or(other),
        };
        self.warn(other.warnings);
        self
    }

    /// These diagnostics, which are on `from`, for each point of `to`: the worse of the points on either side.
    ///
    /// # Errors
    /// If they are not on `from`.
    pub fn regridded(&self, from: &Grid, to: &Grid) -> Result<Self> {
        self.require_on(from)?;
        let neighbours = |frequency: Frequency| {
            let above = from.hz().partition_point(|&hz| hz < frequency.hz()).min(from.points() - 1);
            from.position(frequency).map_or([above.saturating_sub(1), above], |point| [point; 2])
        };
        let neighbours: Vec<[usize; 2]> = to.iter().map(neighbours).collect();
        let worse = |figures: &[f64]| neighbours.iter().map(|&[i, j]| figures[i].max(figures[j])).collect();
        let warnings = self.warnings.iter().filter_map(|warning| {
            let concerns =
                |point: &usize| warning.frequencies.binary_search_by(|f| f.hz().total_cmp(&from.hz()[*point])).is_ok();
            let affected = to.iter().zip(&neighbours).filter(|(_, pair)| pair.iter().any(concerns));
            let moved = Warning::at(warning.kind, &warning.detail, affected.map(|(frequency, _)| frequency));
            if warning.frequencies.is_empty() { Some(warning.clone()) } else { moved }
        });
        Ok(Self {
            conditioning: worse(&self.conditioning),
            residual: self.residual().map(worse),
            warnings: warnings.collect(),
        })
    }

    /// Checks that there is one finite figure for each point of `grid`.
    ///
    /// # Errors
    /// If there is not.
    pub fn require_on(&self, grid: &Grid) -> Result<()> {
        for figures in [Some(&self.conditioning), self.residual.as_ref()].into_iter().flatten() {
            Error::require_count("the diagnostics", "values", figures.len(), grid.points())?;
            if let Some(point) = figures.iter().position(|figure| !figure.is_finite()) {
                return Err(Error::singular("the calibration", grid.at(point)));
            }
        }
        Ok(())
    }
}

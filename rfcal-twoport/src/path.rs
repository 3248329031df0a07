//! The six terms of one drive direction over a sweep.

use rfcal_core::{Complex64, Diagnostics, Error, ErrorBox, Grid, Result, Trace};
use serde::Serialize;

use crate::PathTerms;

/// A column for each term, so that the vector kernel reads whole lanes.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct Path {
    pub(crate) reflection: ErrorBox,
    pub(crate) load_match: Vec<Complex64>,
    pub(crate) transmission: Vec<Complex64>,
    pub(crate) leakage: Option<Vec<Complex64>>,
}

rfcal_core::quantity_fields!(Path: reflection, load_match, transmission, leakage);

rfcal_core::deserialize_validated!(Path {
    reflection: ErrorBox,
    load_match: Vec<Complex64>,
    transmission: Vec<Complex64>,
    leakage: Option<Vec<Complex64>>,
});

impl Path {
    /// A path to [`push`](Self::push) the points of, and then to [`validate`](Self::validate).
    pub(crate) fn start(reflection: ErrorBox) -> Self {
        let column = || Vec::with_capacity(reflection.grid().points());
        Self { load_match: column(), transmission: column(), leakage: None, reflection }
    }

    #[inline]
    pub(crate) fn push(&mut self, load_match: Complex64, transmission: Complex64) {
        self.load_match.push(load_match);
        self.transmission.push(transmission);
    }

    pub(crate) fn validate(&self) -> Result<()> {
        let grid = self.reflection.grid();
        grid.require_values("the load match", &self.load_match)?;
        grid.require_values("the transmission tracking", &self.transmission)?;
        self.leakage.iter().try_for_each(|leakage| grid.require_values("the leakage", leakage))?;
        match self.transmission.iter().position(|&tracking| tracking == Complex64::ZERO) {
            Some(point) => Err(Error::singular("the transmission tracking", grid.at(point))),
            None => Ok(()),
        }
    }

    pub(crate) fn interpolate(&self, grid: &Grid, diagnostics: &mut Diagnostics) -> Result<Self> {
        let (reflection, doubt) = self.reflection.interpolate(grid)?;
        diagnostics.warn(doubt);
        let mut column = |values: &Vec<Complex64>| -> Result<Vec<Complex64>> {
            let trace = Trace::new(self.reflection.grid(), values.clone())?.named("the calibration");
            diagnostics.warn(trace.interpolation_warning(grid));
            Ok(trace.interpolate(grid)?.values().to_vec())
        };
        let (load_match, transmission) = (column(&self.load_match)?, column(&self.transmission)?);
        let path =
            Self { reflection, load_match, transmission, leakage: self.leakage.as_ref().map(column).transpose()? };
        path.validate()?;
        Ok(path)
    }

    #[inline]
    pub(crate) fn at(&self, point: usize) -> PathTerms {
        PathTerms {
            reflection: self.reflection.at(point),
            load_match: self.load_match[point],
            transmission: self.transmission[point],
            leakage: self.leakage.as_ref().map_or(Complex64::ZERO, |leakage| leakage[point]),
        }
    }
}

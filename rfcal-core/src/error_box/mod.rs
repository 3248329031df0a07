//! The error box of one port over a sweep.

mod separation;
mod solve;
mod three;

use std::sync::Arc;

use serde::Serialize;

use crate::interpolate::Interpolation;
use crate::{Complex64, Error, ErrorTerms, Grid, Network, Port, Raw, Result, Warning};

/// [`ErrorTerms`] at each frequency, and the impedance that corrected reflections refer to.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct ErrorBox {
    #[serde(rename = "frequency_hz")]
    grid: Grid,
    reference_ohm: f64,
    pub(crate) directivity: Arc<Vec<Complex64>>,
    pub(crate) source_match: Arc<Vec<Complex64>>,
    pub(crate) tracking: Arc<Vec<Complex64>>,
}

crate::deserialize_validated!(ErrorBox {
    #[serde(rename = "frequency_hz")]
    grid: Grid,
    reference_ohm: f64,
    directivity: Arc<Vec<Complex64>>,
    source_match: Arc<Vec<Complex64>>,
    tracking: Arc<Vec<Complex64>>,
});

impl ErrorBox {
    /// A box from its terms at each point.
    ///
    /// # Errors
    /// Unless there is one finite set of terms for each point, with a tracking that is not zero.
    pub fn new(grid: &Grid, reference_ohm: f64, terms: impl IntoIterator<Item = ErrorTerms>) -> Result<Self> {
        let mut columns = [(); 3].map(|()| Vec::with_capacity(grid.points()));
        for terms in terms {
            columns[0].push(terms.directivity);
            columns[1].push(terms.source_match);
            columns[2].push(terms.tracking);
        }
        Self::from_columns(grid, reference_ohm, columns)
    }

    fn from_columns(grid: &Grid, reference_ohm: f64, columns: [Vec<Complex64>; 3]) -> Result<Self> {
        let [directivity, source_match, tracking] = columns.map(Arc::new);
        let error_box = Self { grid: grid.clone(), reference_ohm, directivity, source_match, tracking };
        error_box.validate()?;
        Ok(error_box)
    }

    fn validate(&self) -> Result<()> {
        Error::require_positive("the reference impedance in Ω", self.reference_ohm)?;
        self.grid.require_values("the directivity", &self.directivity)?;
        self.grid.require_values("the source match", &self.source_match)?;
        self.grid.require_values("the reflection tracking", &self.tracking)?;
        match self.tracking.iter().position(|&tracking| tracking == Complex64::ZERO) {
            Some(point) => Err(Error::singular("the error box", self.grid.at(point))),
            None => Ok(()),
        }
    }

    /// The frequencies.
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// The impedance, in ohms, that corrected reflections refer to.
    pub fn reference_ohm(&self) -> f64 {
        self.reference_ohm
    }

    /// The directivity at each frequency.
    pub fn directivity(&self) -> &[Complex64] {
        &self.directivity
    }

    /// The source match at each frequency.
    pub fn source_match(&self) -> &[Complex64] {
        &self.source_match
    }

    /// The reflection tracking at each frequency.
    pub fn tracking(&self) -> &[Complex64] {
        &self.tracking
    }

    /// The terms at one point.
    ///
    /// # Panics
    /// If the grid has no such point.
    #[inline]
    pub fn at(&self, point: usize) -> ErrorTerms {
        ErrorTerms {
            directivity: self.directivity[point],
            source_match: self.source_match[point],
            tracking: self.tracking[point],
        }
    }

    /// The terms at each frequency.
    pub fn terms(&self) -> impl ExactSizeIterator<Item = ErrorTerms> + Clone + '_ {
        (0..self.grid.points()).map(|point| self.at(point))
    }

    /// The true reflection for a raw sweep. A two-port sweep gives the reflection at `port`.
    ///
    /// # Errors
    /// If the sweep is on another grid, or a reading has no finite reflection.
    pub fn correct(&self, raw: &Raw<Network>, port: Port) -> Result<Network> {
        Ok(self.map(&raw.uncorrected().reflection(port)?, ErrorTerms::correct)?.into_corrected())
    }

    /// The raw sweep that a one-port would give.
    ///
    /// # Errors
    /// If the device is no one-port, is on another grid, or resonates with the source match.
    pub fn embed(&self, device: &Network) -> Result<Raw<Network>> {
        device.require_ports(1)?;
        Raw::new(self.map(&device.renormalize(&[self.reference_ohm])?, ErrorTerms::embed)?)
    }

    fn map(&self, sweep: &Network, apply: impl Fn(ErrorTerms, Complex64) -> Complex64) -> Result<Network> {
        sweep.grid().require_match(sweep.name(), &self.grid, "the calibration")?;
        let values: Vec<Complex64> = self.terms().zip(sweep.s(1, 1)?).map(|(terms, x)| apply(terms, *x)).collect();
        self.grid.require_values(&format!("the result for {}", sweep.name()), &values)?;
        Ok(Network::one_port(sweep.grid(), values)?.with_reference(&[self.reference_ohm])?.named(sweep.name()))
    }

    /// This box, with `inner` between it and the device.
    ///
    /// # Errors
    /// If the grids differ, or the result is singular.
    pub fn compose(&self, inner: &Self) -> Result<Self> {
        inner.grid.require_match("the inner error box", &self.grid, "the outer one")?;
        Self::new(&self.grid, inner.reference_ohm, self.terms().zip(inner.terms()).map(|(a, b)| a.compose(b)))
    }

    /// The box that undoes this one.
    ///
    /// # Errors
    /// If the result is singular.
    pub fn inverse(&self) -> Result<Self> {
        Self::new(&self.grid, self.reference_ohm, self.terms().map(ErrorTerms::inverse))
    }

    /// The terms on another grid, and the frequencies where that is doubtful. See [`Network::interpolate`].
    ///
    /// # Errors
    /// [`Error::OutOfRange`] rather than extrapolate.
    pub fn interpolate(&self, grid: &Grid) -> Result<(Self, Option<Warning>)> {
        let interpolation = Interpolation::new("the calibration", &self.grid, grid)?;
        let columns = [self.directivity(), self.source_match(), self.tracking()];
        let error_box =
            Self::from_columns(grid, self.reference_ohm, columns.map(|column| interpolation.apply(column)))?;
        Ok((error_box, interpolation.warning("the calibration", columns)))
    }
}

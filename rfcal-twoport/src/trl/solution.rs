//! What TRL learns about its lines, and what follows from that.

use std::f64::consts::LOG10_E;

use rfcal_core::{Complex64, Error, Matrix2, Trace, principal_root};

use super::LIGHT;
use crate::{Result, TwoPortCalibration};

/// A TRL calibration and its lines.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TrlSolution {
    /// It refers to the lines' own impedance, whatever it states, until it is [renormalised](Self::renormalize).
    pub calibration: TwoPortCalibration,
    /// The propagation constant γ, in 1/m.
    pub propagation: Trace,
}

rfcal_core::quantity_fields!(TrlSolution: calibration, propagation);

impl TrlSolution {
    /// `−(γ·c/ω)²` at each frequency. There is none at 0 Hz.
    pub fn effective_permittivity(&self) -> Vec<Option<Complex64>> {
        let points = self.propagation.grid().iter().zip(self.propagation.values());
        points.map(|(f, gamma)| (f.hz() > 0.0).then(|| -(gamma * LIGHT / f.angular()).powi(2))).collect()
    }

    /// The lines' loss in dB/m at each frequency.
    pub fn loss_db_per_m(&self) -> Vec<f64> {
        self.propagation.values().iter().map(|gamma| 20.0 * LOG10_E * gamma.re).collect()
    }

    /// Moves both reference planes along the lines, by metres away from the analyzer.
    ///
    /// # Errors
    /// If the distance is not finite.
    pub fn shift_planes(&self, distance_m: f64) -> Result<Self> {
        Error::require_finite("the shift of the reference planes in metres", distance_m)?;
        let line = |point: usize| [Matrix2::THRU * (-self.propagation.values()[point] * distance_m).exp(); 2];
        let calibration = self.calibration.extended(self.calibration.reference_ohm(), line)?;
        Ok(Self { calibration, propagation: self.propagation.clone() })
    }

    /// Refers the calibration to `reference_ohm`, given the lines' characteristic impedance in ohms, which
    /// is interpolated as needed. Shift the planes first: afterwards the lines are no longer matched.
    ///
    /// # Errors
    /// If the impedance does not cover the grid, or an impedance has no positive real part.
    pub fn renormalize(&self, line_impedance: &Trace, reference_ohm: f64) -> Result<TwoPortCalibration> {
        Error::require_positive("the reference impedance in Ω", reference_ohm)?;
        let impedance = line_impedance.interpolate(self.propagation.grid())?;
        impedance
            .values()
            .iter()
            .try_for_each(|z| Error::require_positive("the line impedance in Ω", z.re).map(drop))?;
        self.calibration.extended(reference_ohm, |point| {
            let step = (reference_ohm - impedance.values()[point]) / (reference_ohm + impedance.values()[point]);
            let passed = principal_root(1.0 - step * step);
            [Matrix2::new(step, passed, passed, -step); 2]
        })
    }
}

//! One-port calibration.

use rfcal_core::files::Storable;
use rfcal_core::{Diagnostics, ErrorBox, Grid, MeasuredStandard, Network, Port, Raw};
use serde::Serialize;

use crate::Result;

/// Solves one port from three or more standards.
///
/// # Errors
/// As [`ErrorBox::solve`].
pub fn one_port(standards: &[MeasuredStandard], port: Port) -> Result<OnePortCalibration> {
    let (error_box, diagnostics) = ErrorBox::solve(standards, port)?;
    Ok(OnePortCalibration { port, error_box, diagnostics })
}

/// A relative calibration of one port.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct OnePortCalibration {
    port: Port,
    pub(crate) error_box: ErrorBox,
    diagnostics: Diagnostics,
}

rfcal_core::quantity_fields!(OnePortCalibration: error_box);

rfcal_core::deserialize_validated!(OnePortCalibration { port: Port, error_box: ErrorBox, diagnostics: Diagnostics });

impl Storable for OnePortCalibration {
    const KIND: &'static str = "one-port-calibration";
}

impl OnePortCalibration {
    fn validate(&self) -> rfcal_core::Result<()> {
        self.diagnostics.require_on(self.grid())
    }

    /// The calibrated frequencies.
    pub fn grid(&self) -> &Grid {
        self.error_box.grid()
    }

    /// The calibrated port.
    pub fn port(&self) -> Port {
        self.port
    }

    /// The error terms.
    pub fn error_box(&self) -> &ErrorBox {
        &self.error_box
    }

    /// Conditioning, residual and doubtful frequencies.
    pub fn diagnostics(&self) -> &Diagnostics {
        &self.diagnostics
    }

    /// The calibration on another grid. Its diagnostics gain the frequencies where that is doubtful.
    ///
    /// # Errors
    /// Rather than extrapolate.
    pub fn interpolate(&self, grid: &Grid) -> Result<Self> {
        let mut diagnostics = self.diagnostics.regridded(self.grid(), grid)?;
        let (error_box, doubt) = self.error_box.interpolate(grid)?;
        diagnostics.warn(doubt);
        Ok(Self { port: self.port, error_box, diagnostics })
    }

    /// The reflection for a raw sweep. A two-port sweep gives the one at the calibrated port.
    ///
    /// # Errors
    /// If the sweep is on another grid, or has no finite result at some frequency.
    pub fn correct(&self, raw: &Raw<Network>) -> Result<Network> {
        Ok(self.error_box.correct(raw, self.port)?)
    }
}

//! Calibration of an analyzer that drives port 1 only.

use rfcal_core::files::Storable;
use rfcal_core::{Diagnostics, ErrorBox, Grid, MeasuredStandard, Network, Port, Raw};
use serde::Serialize;

use crate::calibration::{correct, traces, traces_of};
use crate::kernels::KnownThru;
use crate::path::Path;
use crate::{PathTerms, Result, Thru};
use rfcal_core::lanes::Vectors;

/// Solves the forward half of SOLT from standards at port 1 and a known thru. It needs no switch terms.
///
/// # Errors
/// As [`solt`](crate::solt).
pub fn one_path(port1: &[MeasuredStandard], thru: &Thru) -> Result<OnePathCalibration> {
    let (reflection, mut diagnostics) = ErrorBox::solve(port1, Port::One)?;
    let definition = thru.definition(&reflection, &mut diagnostics)?;
    let ratios = thru.ratios(reflection.grid())?;
    // The reverse half of the kernel sees no measurement, and is dropped.
    let inputs =
        KnownThru::inputs([&reflection; 2], traces_of(&ratios)?, definition.as_ref().map(traces_of).transpose()?);
    let ([load_match, transmission, ..], _) =
        Vectors::widest().map(KnownThru, ratios.grid().points(), inputs).into_parts();
    let path = Path { reflection, load_match, transmission, leakage: thru.leakage(2)? };
    let passed = |k: usize| path.transmission[k].norm_sqr() / path.reflection.tracking()[k].norm_sqr();
    thru.require_transmission(|point| passed(point).powi(2), &mut diagnostics)?;
    path.validate()?;
    Ok(OnePathCalibration { path, diagnostics })
}

/// A relative calibration of the forward direction. A device is measured twice, turned round.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct OnePathCalibration {
    pub(crate) path: Path,
    diagnostics: Diagnostics,
}

rfcal_core::quantity_fields!(OnePathCalibration: path);

rfcal_core::deserialize_validated!(OnePathCalibration { path: Path, diagnostics: Diagnostics });

impl Storable for OnePathCalibration {
    const KIND: &'static str = "one-path-calibration";
}

impl OnePathCalibration {
    fn validate(&self) -> rfcal_core::Result<()> {
        self.diagnostics.require_on(self.grid())
    }

    /// The calibrated frequencies.
    pub fn grid(&self) -> &Grid {
        self.path.reflection.grid()
    }

    /// The error box of port 1.
    pub fn error_box(&self) -> &ErrorBox {
        &self.path.reflection
    }

    /// The six terms at each frequency.
    pub fn terms(&self) -> impl ExactSizeIterator<Item = PathTerms> + Clone + '_ {
        (0..self.grid().points()).map(|point| self.path.at(point))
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
        Ok(Self { path: self.path.interpolate(grid, &mut diagnostics)?, diagnostics })
    }

    /// The S-parameters of a two-port, from the S11 and S21 of its raw sweep and of the one with it turned round.
    ///
    /// # Errors
    /// If a sweep is no two-port, is on another grid, or has no finite result at some frequency.
    pub fn correct(&self, forward: &Raw<Network>, turned_round: &Raw<Network>) -> Result<Network> {
        let ([r11, _, r21, _], [r22, _, r12, _]) = (traces(forward, self.grid())?, traces(turned_round, self.grid())?);
        correct(&self.path, &self.path, [r11, r12, r21, r22], forward.uncorrected())
    }
}

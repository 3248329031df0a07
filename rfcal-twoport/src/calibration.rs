//! A solved two-port calibration, whichever method solved it.

use rfcal_core::files::Storable;
use rfcal_core::{Complex64, Diagnostics, ErrorBox, Grid, Network, Port, Raw};
use serde::Serialize;

use crate::kernels::{Correct, Traces};
use crate::path::Path;
use crate::{EightTerms, Result, TwelveTerms};
use rfcal_core::lanes::Vectors;

/// A relative calibration: it corrects ratios. The switch is part of its terms, so it takes raw sweeps
/// just as the standards were taken, and switch terms cannot be applied twice.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct TwoPortCalibration {
    pub(crate) forward: Path,
    pub(crate) reverse: Path,
    pub(crate) diagnostics: Diagnostics,
}

rfcal_core::quantity_fields!(TwoPortCalibration: forward, reverse);

rfcal_core::deserialize_validated!(TwoPortCalibration { forward: Path, reverse: Path, diagnostics: Diagnostics });

impl Storable for TwoPortCalibration {
    const KIND: &'static str = "two-port-calibration";
}

impl TwoPortCalibration {
    pub(crate) fn new(forward: Path, reverse: Path, diagnostics: Diagnostics) -> Result<Self> {
        forward.validate()?;
        reverse.validate()?;
        let calibration = Self { forward, reverse, diagnostics };
        calibration.validate()?;
        Ok(calibration)
    }

    /// A calibration from known terms at each point, such as an analyzer's own. Their conditioning counts as 1.
    ///
    /// # Errors
    /// Unless there is one finite set of terms for each point, with trackings that are not zero.
    pub fn from_terms(grid: &Grid, reference_ohm: f64, terms: &[TwelveTerms]) -> Result<Self> {
        Self::assemble(grid, reference_ohm, terms, Diagnostics::new(vec![1.0; grid.points()], None))
    }

    pub(crate) fn assemble(grid: &Grid, ohms: f64, terms: &[TwelveTerms], diagnostics: Diagnostics) -> Result<Self> {
        let path = |pick: fn(&TwelveTerms) -> &crate::PathTerms| -> Result<Path> {
            let terms = terms.iter().map(pick);
            let mut path = Path::start(ErrorBox::new(grid, ohms, terms.clone().map(|terms| terms.reflection))?);
            terms.clone().for_each(|terms| path.push(terms.load_match, terms.transmission));
            let leakage = terms.map(|terms| terms.leakage);
            path.leakage = leakage.clone().any(|leak| leak != Complex64::ZERO).then(|| leakage.collect());
            Ok(path)
        };
        Self::new(path(|terms| &terms.forward)?, path(|terms| &terms.reverse)?, diagnostics)
    }

    fn validate(&self) -> rfcal_core::Result<()> {
        require_alike(&self.forward.reflection, &self.reverse.reflection)?;
        self.diagnostics.require_on(self.grid())
    }

    /// The calibrated frequencies.
    pub fn grid(&self) -> &Grid {
        self.forward.reflection.grid()
    }

    /// The impedance, in ohms, that corrected networks refer to.
    pub fn reference_ohm(&self) -> f64 {
        self.forward.reflection.reference_ohm()
    }

    /// Conditioning, residual and doubtful frequencies.
    pub fn diagnostics(&self) -> &Diagnostics {
        &self.diagnostics
    }

    /// The error box of one port.
    pub fn error_box(&self, port: Port) -> &ErrorBox {
        &port.of(&[&self.forward, &self.reverse]).reflection
    }

    /// The 12-term model at each frequency.
    pub fn twelve_terms(&self) -> impl ExactSizeIterator<Item = TwelveTerms> + Clone + '_ {
        (0..self.grid().points()).map(|point| self.at(point))
    }

    /// The 8-term model and the switch terms at each frequency.
    pub fn eight_terms(&self) -> impl ExactSizeIterator<Item = EightTerms> + Clone + '_ {
        self.twelve_terms().map(TwelveTerms::to_eight)
    }

    #[inline]
    pub(crate) fn at(&self, point: usize) -> TwelveTerms {
        TwelveTerms { forward: self.forward.at(point), reverse: self.reverse.at(point) }
    }

    /// The calibration on another grid. Its diagnostics gain the frequencies where that is doubtful.
    ///
    /// # Errors
    /// Rather than extrapolate.
    pub fn interpolate(&self, grid: &Grid) -> Result<Self> {
        let mut diagnostics = self.diagnostics.regridded(self.grid(), grid)?;
        let forward = self.forward.interpolate(grid, &mut diagnostics)?;
        Self::new(forward, self.reverse.interpolate(grid, &mut diagnostics)?, diagnostics)
    }

    /// The S-parameters of a two-port, from its raw sweep.
    ///
    /// # Errors
    /// If the sweep is no two-port, is on another grid, or has no finite result at some frequency.
    pub fn correct(&self, raw: &Raw<Network>) -> Result<Network> {
        correct(&self.forward, &self.reverse, traces(raw, self.grid())?, raw.uncorrected())
    }

    /// As [`correct`](Self::correct), into the caller's buffers `[S11, S12, S21, S22]`. It allocates nothing.
    ///
    /// # Errors
    /// As [`correct`](Self::correct), or if a buffer has not one entry for each point.
    pub fn correct_into(&self, raw: &Raw<Network>, mut corrected: [&mut [Complex64]; 4]) -> Result<()> {
        let (grid, inputs) = (self.grid(), Correct::inputs(&self.forward, &self.reverse, traces(raw, self.grid())?));
        for buffer in &corrected {
            rfcal_core::Error::require_count("a buffer", "entries", buffer.len(), grid.points())?;
        }
        if !Vectors::widest().map_into(Correct, grid.points(), inputs, &mut corrected) {
            corrected.iter().try_for_each(|trace| grid.require_values(&correction_of(raw.uncorrected()), trace))?;
        }
        Ok(())
    }

    /// The reflection of a one-port at `port`, from its raw sweep.
    ///
    /// # Errors
    /// If the sweep is on another grid, or has no finite result at some frequency.
    pub fn correct_reflection(&self, raw: &Raw<Network>, port: Port) -> Result<Network> {
        Ok(self.error_box(port).correct(raw, port)?)
    }

    /// The raw sweep that a two-port would give.
    ///
    /// # Errors
    /// If the device is no two-port, is on another grid, or resonates with the ports.
    pub fn embed(&self, device: &Network) -> Result<Raw<Network>> {
        device.grid().require_match(device.name(), self.grid(), "the calibration")?;
        let device = device.renormalize(&[self.reference_ohm()])?;
        let ratios = self.twelve_terms().zip(device.matrices2()?).map(|(terms, s)| terms.embed(s));
        Ok(Raw::new(Network::two_port(self.grid(), ratios)?.with_reference(&[self.reference_ohm()])?)?)
    }
}

/// Checks that the two ports' boxes have one grid and one impedance.
pub(crate) fn require_alike(port1: &ErrorBox, port2: &ErrorBox) -> rfcal_core::Result<()> {
    port2.grid().require_match("the calibration of port 2", port1.grid(), "that of port 1")?;
    if port1.reference_ohm() == port2.reference_ohm() {
        return Ok(());
    }
    let expected = format!("{} Ω, as at port 1", port1.reference_ohm());
    Err(rfcal_core::Error::invalid("the reference of port 2's readings", port2.reference_ohm(), expected))
}

pub(crate) fn traces_of(network: &Network) -> Result<Traces<'_>> {
    network.require_ports(2)?;
    Ok([network.s(1, 1)?, network.s(1, 2)?, network.s(2, 1)?, network.s(2, 2)?])
}

/// The traces of a raw two-port on the calibration's grid.
pub(crate) fn traces<'a>(raw: &'a Raw<Network>, grid: &Grid) -> Result<Traces<'a>> {
    let raw = raw.uncorrected();
    raw.require_ports(2)?;
    raw.grid().require_match(raw.name(), grid, "the calibration")?;
    traces_of(raw)
}

fn correction_of(sweep: &Network) -> String {
    format!("the correction of {}", sweep.name())
}

/// The result takes the name and the frequencies of `like`.
pub(crate) fn correct(forward: &Path, reverse: &Path, raw: Traces<'_>, like: &Network) -> Result<Network> {
    let output = Vectors::widest().map(Correct, like.grid().points(), Correct::inputs(forward, reverse, raw));
    let network = Network::from_kernel(like.grid(), output, || correction_of(like))?;
    Ok(network.with_reference(&[forward.reflection.reference_ohm()])?.named(like.name()).into_corrected())
}

//! The measured thru, and what is measured beside it.

use rfcal_core::{Complex64, Diagnostics, ErrorBox, Grid, Matrix2, Network, Raw, SwitchTerms, Warning, WarningKind};

use crate::{Error, Result};

/// A thru's raw sweep. It is flush unless it gets a definition.
#[derive(Clone, Debug, PartialEq)]
pub struct Thru {
    pub(crate) reading: Raw<Network>,
    definition: Option<Network>,
    pub(crate) switch_terms: Option<SwitchTerms>,
    pub(crate) leakage: Option<Raw<Network>>,
}

impl Thru {
    /// From the raw sweep of all four ratios.
    pub fn new(reading: Raw<Network>) -> Self {
        Self { reading, definition: None, switch_terms: None, leakage: None }
    }

    /// Sets the thru's true S-parameters. They are interpolated and renormalised as needed.
    #[must_use]
    pub fn with_definition(self, definition: Network) -> Self {
        Self { definition: Some(definition), ..self }
    }

    /// Sets the analyzer's switch terms. Without them, [`sol_thru`](crate::sol_thru) and
    /// [`solr`](crate::solr) take all sweeps as free of switch errors. The other methods need none.
    #[must_use]
    pub fn with_switch_terms(self, switch_terms: impl Into<Option<SwitchTerms>>) -> Self {
        Self { switch_terms: switch_terms.into(), ..self }
    }

    /// Sets a raw sweep with loads on both ports. Its S21 and S12 are the leakage, which is then
    /// subtracted from every sweep.
    #[must_use]
    pub fn with_leakage(self, isolation: Raw<Network>) -> Self {
        Self { leakage: Some(isolation), ..self }
    }

    /// The definition on the grid of a solved port. `None` is a flush thru.
    pub(crate) fn definition(&self, port: &ErrorBox, diagnostics: &mut Diagnostics) -> Result<Option<Network>> {
        let Some(definition) = &self.definition else { return Ok(None) };
        diagnostics.warn(definition.interpolation_warning(port.grid()));
        let definition = definition.interpolate(port.grid())?.renormalize(&[port.reference_ohm()])?;
        require_path("thru", &definition)?;
        Ok(Some(definition))
    }

    /// The sweep less any leakage.
    pub(crate) fn ratios(&self, grid: &Grid) -> Result<Network> {
        let reading = self.reading.uncorrected();
        reading.require_ports(2)?;
        reading.grid().require_match(reading.name(), grid, "the one-port standards")?;
        let Some(leakage) = self.leakage.as_ref().map(Raw::uncorrected) else { return Ok(reading.clone()) };
        leakage.grid().require_match(leakage.name(), grid, reading.name())?;
        let leaks = leakage.matrices2()?.map(|m| Matrix2 { m11: Complex64::ZERO, m22: Complex64::ZERO, ..m });
        Ok(Network::two_port(grid, reading.matrices2()?.zip(leaks).map(|(raw, leak)| raw - leak))?)
    }

    /// The leakage toward port `to`, from the other port.
    pub(crate) fn leakage(&self, to: usize) -> Result<Option<Vec<Complex64>>> {
        self.leakage.as_ref().map(|raw| Ok(raw.uncorrected().s(to, 3 - to)?.to_vec())).transpose()
    }

    /// `passed(point)` is the fourth power of the transmission, as a share of what a good thru passes.
    pub(crate) fn require_transmission(
        &self,
        passed: impl Fn(usize) -> f64,
        diagnostics: &mut Diagnostics,
    ) -> Result<()> {
        diagnostics.warn(require_transmission("thru", self.reading.uncorrected(), passed)?);
        Ok(())
    }
}

/// Below this transmission, −140 dB, nothing was measured at all.
const NOTHING: f64 = 1e-7;

/// Most of a sweep below this, −70 dB, is an analyzer's noise floor. A few such points are dropouts.
const NOISE_FLOOR: f64 = 3e-4;

/// Judges `passed(point)`, the fourth power of a transmission, which its callers have without a root.
pub(crate) fn require_transmission(
    role: &'static str,
    reading: &Network,
    passed: impl Fn(usize) -> f64,
) -> Result<Option<Warning>> {
    let grid = reading.grid();
    let refuse = |point| Err(Error::NoTransmission { role, name: reading.name().into(), frequency: grid.at(point) });
    let mut faint = Vec::new();
    for point in 0..grid.points() {
        let passed = passed(point);
        if passed.is_nan() || passed < NOTHING.powi(4) {
            return refuse(point);
        } else if passed < NOISE_FLOOR.powi(4) {
            faint.push(point);
        }
    }
    if 2 * faint.len() > grid.points() {
        return refuse(faint[0]);
    }
    let detail = format!("the {role} {} barely transmits", reading.name());
    Ok(Warning::at(WarningKind::IllConditioned, detail, faint.into_iter().map(|point| grid.at(point))))
}

/// Checks that a defined two-port transmits.
pub(crate) fn require_path(role: &'static str, definition: &Network) -> Result<()> {
    match definition.matrices2()?.position(|s| (s.m12 * s.m21).norm_sqr() < NOTHING.powi(4)) {
        Some(point) => {
            Err(Error::NoTransmission { role, name: definition.name().into(), frequency: definition.grid().at(point) })
        }
        None => Ok(()),
    }
}

pub(crate) fn require_switch_terms_fit(terms: Option<&SwitchTerms>, sweep: &Network) -> Result<()> {
    let Some(terms) = terms else { return Ok(()) };
    if sweep.is_corrected() {
        return Err(Error::SwitchTermsTwice { name: sweep.name().into() });
    }
    Ok(terms.forward().grid().require_match(terms.forward().name(), sweep.grid(), sweep.name())?)
}

/// The forward and reverse switch terms at each point of `sweep`: zero where there are none.
pub(crate) fn switch_terms_for<'a>(
    terms: Option<&'a SwitchTerms>,
    sweep: &Network,
) -> Result<impl Fn(usize) -> [Complex64; 2] + use<'a>> {
    require_switch_terms_fit(terms, sweep)?;
    let columns = terms.map(|terms| (terms.forward().values(), terms.reverse().values()));
    Ok(move |point: usize| columns.map_or([Complex64::ZERO; 2], |(forward, reverse)| [forward[point], reverse[point]]))
}

/// The S-matrix of a definition at each point, or of a flush thru.
pub(crate) fn matrices_or_flush(definition: &Option<Network>) -> Result<impl Iterator<Item = Matrix2> + '_> {
    let defined = definition.as_ref().map(Network::matrices2).transpose()?;
    Ok(defined.into_iter().flatten().chain(std::iter::repeat(Matrix2::THRU)))
}

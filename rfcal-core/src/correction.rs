//! Solved corrections for waves. The method crates solve for them, and meet through them.

use serde::{Deserialize, Serialize};

use crate::files::Storable;
use crate::{Complex64, Error, Grid, Port, Raw, Result, Warning, WaveTerms, Waves};

/// An absolute calibration: it turns raw readings into the true waves at both reference planes.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct WaveCorrection {
    #[serde(rename = "frequency_hz")]
    grid: Grid,
    reference_ohm: f64,
    pub(crate) ports: [Vec<WaveTerms>; 2],
    warnings: Vec<Warning>,
}

crate::deserialize_validated!(WaveCorrection {
    #[serde(rename = "frequency_hz")]
    grid: Grid,
    reference_ohm: f64,
    ports: [Vec<WaveTerms>; 2],
    warnings: Vec<Warning>,
});

impl Storable for WaveCorrection {
    const KIND: &'static str = "wave-correction";
}

impl WaveCorrection {
    /// A correction from the terms of each port at each point.
    ///
    /// # Errors
    /// Unless each port has one finite set of terms for each point, and transmits both ways.
    pub fn new(grid: &Grid, reference_ohm: f64, port1: Vec<WaveTerms>, port2: Vec<WaveTerms>) -> Result<Self> {
        let correction = Self { grid: grid.clone(), reference_ohm, ports: [port1, port2], warnings: Vec::new() };
        correction.validate()?;
        Ok(correction)
    }

    fn validate(&self) -> Result<()> {
        Error::require_positive("the reference impedance in Ω", self.reference_ohm)?;
        for port in Port::BOTH {
            let what = format!("the wave correction at {port}");
            Error::require_count(&what, "points", self.terms(port).len(), self.grid.points())?;
            let usable = |terms: &WaveTerms| terms.two_port().is_finite() && terms.ratios().tracking != Complex64::ZERO;
            if let Some(point) = self.terms(port).iter().position(|terms| !usable(terms)) {
                return Err(Error::singular(what, self.grid.at(point)));
            }
        }
        Ok(())
    }

    /// Adds what the solve found doubtful, so that it is stored with the correction.
    #[must_use]
    pub fn with_warnings(mut self, warnings: impl IntoIterator<Item = Warning>) -> Self {
        self.warnings.extend(warnings);
        self
    }

    /// What the solve found doubtful.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The calibrated frequencies.
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// The impedance, in ohms, that corrected waves refer to.
    pub fn reference_ohm(&self) -> f64 {
        self.reference_ohm
    }

    /// The terms of one port at each frequency.
    pub fn terms(&self, port: Port) -> &[WaveTerms] {
        port.of(&self.ports).as_slice()
    }

    /// The true waves, at the time origin of the readings. These may be at any of the calibrated frequencies.
    ///
    /// # Errors
    /// [`Error::MissingFrequency`] for a frequency that was not calibrated.
    pub fn correct(&self, raw: &Raw<Waves>) -> Result<Waves> {
        self.map(raw.uncorrected(), WaveTerms::correct)
    }

    /// The readings that true waves would give.
    ///
    /// # Errors
    /// As [`WaveCorrection::correct`], or if the waves refer to another impedance.
    pub fn embed(&self, waves: &Waves) -> Result<Raw<Waves>> {
        if waves.reference_ohm() != self.reference_ohm {
            return Err(Error::invalid("the waves' reference in Ω", waves.reference_ohm(), self.reference_ohm));
        }
        self.map(waves, WaveTerms::embed).map(Raw::from_readings)
    }

    fn map(&self, waves: &Waves, apply: fn(WaveTerms, crate::PortWaves) -> crate::PortWaves) -> Result<Waves> {
        let points = self.grid.positions(&format!("the calibration for {}", waves.name()), waves.grid())?;
        let [port1, port2] = Port::BOTH.map(|port| {
            points.iter().zip(waves.port(port)).map(|(&k, pair)| apply(self.terms(port)[k], *pair)).collect()
        });
        Ok(Waves::new(waves.grid(), port1, port2)?.with_reference(self.reference_ohm)?.named(waves.name()))
    }
}

/// A calibration of ratios and powers. The phase between frequencies is unknown, so it gives no waveform.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct PowerCorrection(pub(crate) WaveCorrection);

impl Storable for PowerCorrection {
    const KIND: &'static str = "power-correction";
}

impl From<WaveCorrection> for PowerCorrection {
    fn from(correction: WaveCorrection) -> Self {
        Self(correction)
    }
}

impl From<&WaveCorrection> for PowerCorrection {
    fn from(correction: &WaveCorrection) -> Self {
        Self(correction.clone())
    }
}

impl From<&Self> for PowerCorrection {
    fn from(correction: &Self) -> Self {
        correction.clone()
    }
}

impl PowerCorrection {
    /// The calibrated frequencies.
    pub fn grid(&self) -> &Grid {
        self.0.grid()
    }

    /// What the solve found doubtful.
    pub fn warnings(&self) -> &[Warning] {
        self.0.warnings()
    }

    /// A wave correction whose waves are off by an unknown phase at each frequency. Ratios and powers
    /// are right; waveforms are the two-port paper's "relative" ones, and have the wrong shape.
    pub fn with_arbitrary_phase(&self) -> &WaveCorrection {
        &self.0
    }
}

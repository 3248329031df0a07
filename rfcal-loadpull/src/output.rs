//! The output side of a real-time bench, from recorded readings.

use rfcal_core::files::Storable;
use rfcal_core::{
    Complex64, Diagnostics, Error, ErrorBox, ErrorTerms, Frequency, Grid, Matrix2, MeterReading, Network, Port,
    PortWaves, Power, Raw, Standard, WaveTerms, Z0,
};
use serde::Serialize;

use crate::{Flag, LoadPoint, Result};

/// One standard in place of the tuner, seen from both places.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct OutputStandard {
    /// What the standard is.
    pub definition: Standard,
    /// The reflection that a calibrated analyzer sees at the fixture's connector.
    pub analyzer: Network,
    /// The coupler's ratio `reflected / incident`.
    pub coupler: Raw<Network>,
}

rfcal_core::quantity_fields!(OutputStandard: definition, analyzer, coupler);

impl OutputStandard {
    /// From a standard, and the reflections that the analyzer and the coupler read of it.
    pub fn new(definition: Standard, analyzer: Network, coupler: Raw<Network>) -> Self {
        Self { definition, analyzer, coupler }
    }
}

/// A power sensor in place of the tuner, at one frequency.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SensorReading {
    /// What the meter shows.
    pub meter: MeterReading,
    /// The sensor's reflection against 50 Ω.
    pub reflection: Complex64,
    /// The magnitude of the coupler's incident wave at that time.
    pub incident_magnitude: f64,
}

rfcal_core::quantity_fields!(SensorReading: meter, reflection, incident_magnitude);

impl SensorReading {
    /// From the meter's reading, the sensor's reflection and the magnitude of the coupler's incident wave.
    pub fn new(meter: MeterReading, reflection: Complex64, incident_magnitude: f64) -> Self {
        Self { meter, reflection, incident_magnitude }
    }

    /// The output coupler's box to the fixture's connector, over a reciprocal `path` from there to the tuner.
    pub(crate) fn scale(self, coupler: ErrorTerms, path: ErrorTerms) -> Result<WaveTerms> {
        let scale = coupler.power_scale(self.meter, self.reflection, self.incident_magnitude)?;
        Ok(facing_device(coupler.split(scale.into()).compose(path.split(path.tracking.sqrt()).inverse())))
    }
}

/// Turns the output coupler's readings into the waves at the transistor, against 50 Ω.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct OutputCalibration {
    #[serde(rename = "frequency_hz")]
    grid: Grid,
    terms: Vec<WaveTerms>,
    diagnostics: Diagnostics,
}

rfcal_core::quantity_fields!(OutputCalibration: terms);

rfcal_core::deserialize_validated!(OutputCalibration {
    #[serde(rename = "frequency_hz")]
    grid: Grid,
    terms: Vec<WaveTerms>,
    diagnostics: Diagnostics,
});

impl Storable for OutputCalibration {
    const KIND: &'static str = "load-pull-output-calibration";
}

impl OutputCalibration {
    /// Solves at each frequency of the standards, with a sensor reading for each. The fixture's port 1 faces
    /// the transistor. The path from the fixture's connector to the tuner must be reciprocal.
    ///
    /// # Errors
    /// As [`ErrorBox::solve`]; if the grids or counts differ, the fixture does not cover them or does not
    /// transmit, or a sensor reading is not usable.
    pub fn solve(standards: &[OutputStandard], fixture: &Network, sensor: &[SensorReading]) -> Result<Self> {
        let (coupler, path, mut diagnostics) = boxes_to_tuner(standards)?;
        let grid = coupler.grid().clone();
        Error::require_count("the power calibration", "sensor readings", sensor.len(), grid.points())?;
        let halves = fixture_half(fixture, &grid, &mut diagnostics)?;
        let mut terms = Vec::with_capacity(grid.points());
        for (((coupler, path), half), sensor) in coupler.terms().zip(path.terms()).zip(halves).zip(sensor) {
            terms.push(sensor.scale(coupler, path)?.compose(WaveTerms::from_two_port(half.flip())));
        }
        let calibration = Self { grid, terms, diagnostics };
        calibration.validate()?;
        Ok(calibration)
    }

    fn validate(&self) -> rfcal_core::Result<()> {
        let what = "the output calibration";
        Error::require_count(what, "points", self.terms.len(), self.grid.points())?;
        let usable = |terms: &WaveTerms| terms.two_port().is_finite() && terms.ratios().tracking != Complex64::ZERO;
        if let Some(point) = self.terms.iter().position(|terms| !usable(terms)) {
            return Err(Error::singular(what, self.grid.at(point)));
        }
        self.diagnostics.require_on(&self.grid)
    }

    /// The calibrated frequencies.
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// Conditioning, residual and doubtful frequencies.
    pub fn diagnostics(&self) -> &Diagnostics {
        &self.diagnostics
    }

    /// The waves at the transistor's output, up to a common phase. `incident` travels toward the load.
    ///
    /// # Errors
    /// If the frequency was not calibrated, or the corrected waves have no finite power.
    pub fn correct(&self, frequency: Frequency, incident: Complex64, reflected: Complex64) -> Result<PortWaves> {
        let missing = || Error::MissingFrequency { what: "the output calibration".into(), frequency };
        let point = self.grid.position(frequency).ok_or_else(missing)?;
        let waves = self.terms[point].correct(PortWaves::new(reflected, incident));
        if !(waves.a.norm_sqr() + waves.b.norm_sqr()).is_finite() {
            return Err(Error::NotFinite { what: "the corrected output power".into(), frequency }.into());
        }
        Ok(waves)
    }

    /// The point that a reading of the coupler gives, with the DC power if that is known.
    ///
    /// # Errors
    /// As [`correct`](Self::correct).
    pub fn point(
        &self,
        frequency: Frequency,
        incident: Complex64,
        reflected: Complex64,
        dc: Option<Power>,
    ) -> Result<LoadPoint> {
        let waves = self.correct(frequency, incident, reflected)?;
        // A dead channel, once corrected, gives a load that looks measured.
        if incident == Complex64::ZERO {
            return Ok(LoadPoint { dc, flags: vec![Flag::NoIncidentWave], ..LoadPoint::default() });
        }
        Ok(LoadPoint::from_output(waves, dc))
    }
}

/// The boxes to the tuner's plane from the coupler's receivers and from the fixture's connector.
pub(crate) fn boxes_to_tuner(standards: &[OutputStandard]) -> Result<(ErrorBox, ErrorBox, Diagnostics)> {
    let (mut by_coupler, mut by_analyzer) = (Vec::new(), Vec::new());
    for OutputStandard { definition, analyzer, coupler } in standards {
        analyzer.require_ports(1)?;
        coupler.uncorrected().require_ports(1)?;
        analyzer.grid().require_match(analyzer.name(), coupler.uncorrected().grid(), coupler.uncorrected().name())?;
        // A raw ratio refers to no impedance, whatever its file says.
        let ratio = coupler.uncorrected().clone().with_reference(&[Z0])?;
        by_coupler.push(definition.clone().measured(Raw::second_tier(ratio)));
        by_analyzer.push(definition.clone().measured(Raw::second_tier(analyzer.renormalize(&[Z0])?)));
    }
    let (coupler, first) = ErrorBox::solve(&by_coupler, Port::Two)?;
    let (path, second) = ErrorBox::solve(&by_analyzer, Port::Two)?;
    Ok((coupler, path, first.merge(second)))
}

/// A box that measures the load, turned into one that measures the device: each wave takes the other's role.
pub(crate) fn facing_device(facing_load: WaveTerms) -> WaveTerms {
    WaveTerms::from_two_port(facing_load.two_port().inverse())
}

/// A fixture half on `grid`, against 50 Ω.
pub(crate) fn fixture_half(half: &Network, grid: &Grid, diagnostics: &mut Diagnostics) -> Result<Vec<Matrix2>> {
    diagnostics.warn(half.interpolation_warning(grid));
    let matrices: Vec<Matrix2> = half.interpolate(grid)?.renormalize(&[Z0])?.matrices2()?.collect();
    match matrices.iter().position(|s| s.m21 * s.m12 == Complex64::ZERO) {
        Some(point) => {
            let found = format!("no transmission at {}", grid.at(point));
            Err(Error::invalid(half.name(), found, "a fixture that transmits both ways").into())
        }
        None => Ok(matrices),
    }
}

//! The absolute step: the one complex factor at each frequency that a relative calibration leaves open.

use rfcal_core::{Complex64, Grid, Network, Port, PowerCorrection, Trace, WaveCorrection, WaveTerms};

use crate::thru::require_path;
use crate::{CableReadings, CombReadings, EightTerms, Error, PowerReadings, Result, TwoPortCalibration};

/// The paper's standard: a cable from port 1 to the receiver. Its data are interpolated as needed.
#[derive(Clone, Debug, PartialEq)]
pub struct Cable {
    network: Network,
    receiver_reflection: Network,
    receiver_response: Option<Trace>,
}

impl Cable {
    /// From the cable's S-parameters, with its port 2 at the receiver, and that input's reflection.
    pub fn new(network: Network, receiver_reflection: Network) -> Self {
        Self { network, receiver_reflection, receiver_response: None }
    }

    /// Sets the receiver's own response, say from a scope calibration. Without it the receiver is trusted.
    #[must_use]
    pub fn with_receiver_response(self, response: Trace) -> Self {
        Self { receiver_response: Some(response), ..self }
    }
}

/// A characterised comb generator.
#[derive(Clone, Debug, PartialEq)]
pub struct Comb {
    wave: Trace,
    reflection: Network,
}

impl Comb {
    /// From its source wave `b − Γ·a` at each harmonic, of which only the phase is used, and its reflection Γ.
    pub fn new(wave: Trace, reflection: Network) -> Self {
        Self { wave, reflection }
    }
}

fn require_signal(what: impl ToString, wave: Complex64, grid: &Grid, point: usize) -> Result<Complex64> {
    if wave.norm_sqr().is_normal() {
        Ok(wave)
    } else {
        Err(Error::NoSignal { what: what.to_string(), frequency: grid.at(point) })
    }
}

fn assemble(grid: &Grid, ohms: f64, terms: impl Iterator<Item = Result<[WaveTerms; 2]>>) -> Result<WaveCorrection> {
    let (port1, port2) = terms.map(|boxes| boxes.map(|[one, two]| (one, two))).collect::<Result<_>>()?;
    Ok(WaveCorrection::new(grid, ohms, port1, port2)?)
}

impl TwoPortCalibration {
    /// The paper's absolute step, at the frequencies of the readings.
    ///
    /// # Errors
    /// If the calibration lacks one of those frequencies, the cable's data do not cover them, the cable
    /// does not transmit, or a reading or the response is zero.
    pub fn with_cable(&self, cable: &Cable, readings: &CableReadings) -> Result<WaveCorrection> {
        let (incident, direct) = (readings.incident(), readings.direct());
        let (grid, ohms) = (incident.grid(), self.reference_ohm());
        cable.receiver_reflection.require_ports(1)?;
        let network = cable.network.interpolate(grid)?.renormalize(&[ohms])?;
        require_path("cable", &network)?;
        let reflection = cable.receiver_reflection.interpolate(grid)?.renormalize(&[ohms])?;
        let response = cable.receiver_response.as_ref().map(|response| response.interpolate(grid)).transpose()?;
        let path: Vec<_> = network.matrices2()?.zip(reflection.s(1, 1)?).collect();

        let correction = self.scaled(grid, |point, terms| {
            let read = |what: &str, trace: &Trace| {
                require_signal(format_args!("{what} in {}", trace.name()), trace.values()[point], grid, point)
            };
            let response =
                response.as_ref().map_or(Ok(Complex64::ONE), |trace| read("the receiver's response", trace))?;
            let (cable, &receiver) = path[point];
            let arriving = read("the direct wave", direct)? / response;
            Ok(arriving / (read("a1", incident)? * cable.transmission(terms.port1.source_match, receiver)))
        })?;
        let doubts = [
            cable.network.interpolation_warning(grid),
            cable.receiver_reflection.interpolation_warning(grid),
            cable.receiver_response.as_ref().and_then(|response| response.interpolation_warning(grid)),
        ];
        Ok(correction.with_warnings(doubts.into_iter().flatten()))
    }

    /// Fixes the magnitude of the waves with a power meter, at the frequencies of the readings.
    /// [`Comb::fix_phase`] then fixes their phase.
    ///
    /// # Errors
    /// If the calibration lacks one of those frequencies, or a reading is not positive.
    pub fn with_power_meter(&self, readings: &PowerReadings) -> Result<PowerCorrection> {
        let (grid, port) = (readings.waves().uncorrected().grid(), readings.port());
        let correction = self.scaled(grid, |point, terms| {
            let waves = port.of(&terms.split(Complex64::ONE)).correct(readings.waves().uncorrected().port(port)[point]);
            let arriving = require_signal("the wave toward the power sensor", waves.a, grid, point)?;
            Ok((readings.meter()[point].incident(waves.b / arriving)?.wave_amplitude() / arriving.norm()).into())
        })?;
        Ok(correction.into())
    }

    /// Splits the boxes with port 1's transmission toward the device, and keeps the warnings that still apply.
    fn scaled(&self, grid: &Grid, scale: impl Fn(usize, EightTerms) -> Result<Complex64>) -> Result<WaveCorrection> {
        let points = self.grid().positions("the relative calibration", grid)?;
        let terms = points.iter().enumerate().map(|(point, &own)| {
            let terms = self.at(own).to_eight();
            Ok(terms.split(scale(point, terms)?))
        });
        let warnings = self.diagnostics.regridded(self.grid(), grid)?.warnings().to_vec();
        Ok(assemble(grid, self.reference_ohm(), terms)?.with_warnings(warnings))
    }
}

impl Comb {
    /// Fixes the phase of the waves with this comb generator, at the frequencies of the readings.
    ///
    /// # Errors
    /// If the power calibration or the comb's data lack one of those frequencies, or a harmonic is zero.
    pub fn fix_phase(&self, power: &PowerCorrection, readings: &CombReadings) -> Result<WaveCorrection> {
        let (unphased, port) = (power.with_arbitrary_phase(), readings.port());
        let waves = unphased.correct(readings.waves())?;
        let (grid, ohms) = (waves.grid(), waves.reference_ohm());
        self.reflection.require_ports(1)?;
        let reflection = self.reflection.interpolate(grid)?.renormalize(&[ohms])?;
        let reflection = reflection.s(1, 1)?;
        let lines = self.wave.grid().positions(self.wave.name(), grid)?;
        let terms =
            unphased.grid().positions("the power calibration", grid)?.into_iter().enumerate().map(|(point, own)| {
                let seen = waves.port(port)[point];
                let emitted =
                    require_signal("the comb generator's reading", seen.b - reflection[point] * seen.a, grid, point)?;
                let known = require_signal("the comb generator's wave", self.wave.values()[lines[point]], grid, point)?;
                Ok(Port::BOTH.map(|port| unphased.terms(port)[own].scaled(Complex64::cis((known / emitted).arg()))))
            });
        let doubts = power.warnings().iter().cloned().chain(self.reflection.interpolation_warning(grid));
        Ok(assemble(grid, ohms, terms)?.with_warnings(doubts))
    }
}

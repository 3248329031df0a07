//! Both couplers of a real-time bench, calibrated with the bench's own source and receiver.

use rfcal_core::{
    Complex64, Error, ErrorBox, MeterReading, Network, Port, PortWaves, PowerCorrection, Raw, Standard, WaveCorrection,
    WaveTerms, Waves, Z0,
};

use crate::output::{boxes_to_tuner, facing_device, fixture_half};
use crate::{OutputStandard, Result};

/// What [`MeasureCouplers`](crate::acquire::MeasureCouplers) reads. Port 1's source drives throughout.
#[derive(Clone, Debug)]
pub struct CouplerReadings {
    /// Each standard at port 1.
    pub at_input: Vec<(Standard, Raw<Waves>)>,
    /// The power sensor at port 1.
    pub sensor: Raw<Waves>,
    /// What its meter shows at each frequency.
    pub meter: Vec<MeterReading>,
    /// Each standard in place of the load tuner, with port 1 joined to port 2.
    pub at_tuner: Vec<(Standard, Raw<Waves>)>,
}

impl CouplerReadings {
    /// The correction to the transistor's terminals, against 50 Ω. The input half's port 2 and the output half's
    /// port 1 face the transistor.
    ///
    /// Port 1 serves as the analyzer and as the power reference for the output coupler. So no path need be
    /// reciprocal, and the phase between the ports is calibrated too.
    ///
    /// # Errors
    /// As [`ErrorBox::solve`]; if the readings' grids differ, a half does not cover them or does not transmit,
    /// or a meter reading is not usable.
    pub fn solve(&self, input_half: &Network, output_half: &Network) -> Result<PowerCorrection> {
        let measured =
            |(standard, raw): &(Standard, Raw<Waves>)| Ok(standard.clone().measured(raw.reflection(Port::One)?));
        let standards = self.at_input.iter().map(measured).collect::<Result<Vec<_>>>()?;
        let (input, input_diagnostics) = ErrorBox::solve(&standards, Port::One)?;
        let grid = input.grid();
        Error::require_count("the power calibration", "meter readings", self.meter.len(), grid.points())?;
        let sensor = input.correct(&self.sensor.reflection(Port::One)?, Port::One)?;

        let standards = self.at_tuner.iter().map(|(standard, raw)| output_standard(&input, standard, raw));
        let (coupler, path, output_diagnostics) = boxes_to_tuner(&standards.collect::<Result<Vec<_>>>()?)?;
        let mut diagnostics = input_diagnostics.merge(output_diagnostics);
        let input_half = fixture_half(input_half, grid, &mut diagnostics)?;
        let output_half = fixture_half(output_half, grid, &mut diagnostics)?;

        let (mut port1, mut port2) = (Vec::new(), Vec::new());
        for (point, terms) in input.terms().enumerate() {
            let raw_incident = self.sensor.uncorrected().port(Port::One)[point].a.norm();
            let one = terms.split(terms.power_scale(self.meter[point], sensor.s(1, 1)?[point], raw_incident)?.into());
            let unscaled = facing_device(coupler.at(point).compose(path.at(point).inverse()).split(Complex64::ONE));
            let joined =
                self.at_tuner.iter().map(|(_, raw)| Port::BOTH.map(|port| raw.uncorrected().port(port)[point]));
            let two = unscaled.scaled(common_scale(joined.map(|[x, y]| (one.correct(x), unscaled.correct(y)))));
            port1.push(one.compose(WaveTerms::from_two_port(input_half[point])));
            port2.push(two.compose(WaveTerms::from_two_port(output_half[point].flip())));
        }
        Ok(WaveCorrection::new(grid, Z0, port1, port2)?.with_warnings(diagnostics.warnings().to_vec()).into())
    }
}

fn output_standard(input: &ErrorBox, standard: &Standard, raw: &Raw<Waves>) -> Result<OutputStandard> {
    let waves = raw.uncorrected();
    let name = format!("the output coupler's reading of the {}", standard.name());
    let ratios: Vec<Complex64> = waves.port(Port::Two).iter().map(|pair| pair.a / pair.b).collect();
    waves.grid().require_values(&name, &ratios)?;
    Ok(OutputStandard {
        definition: standard.clone(),
        analyzer: input.correct(&raw.reflection(Port::One)?, Port::One)?,
        coupler: Raw::new(Network::one_port(waves.grid(), ratios)?.named(&name))?,
    })
}

/// The least-squares factor that makes the wave into port 2 equal the wave out of port 1.
fn common_scale(joined: impl Iterator<Item = (PortWaves, PortWaves)>) -> Complex64 {
    let (product, norm) = joined.fold((Complex64::ZERO, 0.0), |(product, norm), (one, two)| {
        (product + one.a * two.b.conj(), norm + two.b.norm_sqr())
    });
    product / norm
}

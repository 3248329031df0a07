//! Both couplers of a real-time bench, calibrated with the bench's own source and receiver.

use rfcal_core::{
    Complex64, ErrorBox, Network, Port, PortWaves, PowerCorrection, Raw, Standard, WaveCorrection, WaveTerms, Waves, Z0,
};

use crate::output::{boxes_to_tuner, facing_device, fixture_half};
use crate::{CouplerReadings, OutputStandard, Result, SensorPlace, SensorReading};

impl CouplerReadings {
    /// The correction to the bench's connectors, against 50 Ω.
    ///
    /// Port 1 serves as the analyzer for the output coupler, so the phase between the ports is calibrated too.
    ///
    /// # Errors
    /// As [`ErrorBox::solve`], or if a meter reading is not usable.
    pub fn solve(&self) -> Result<PowerCorrection> {
        let flush = Network::line(self.grid(), 0.0, 0.0)?;
        self.solve_through_fixture(&flush, &flush)
    }

    /// The correction to the terminals of a transistor in a fixture. The input half's port 2 and the output half's
    /// port 1 face the transistor.
    ///
    /// # Errors
    /// As [`solve`](Self::solve), or if a half does not cover the frequencies or does not transmit.
    pub fn solve_through_fixture(&self, input_half: &Network, output_half: &Network) -> Result<PowerCorrection> {
        let measured = |(standard, raw): &(Standard, Raw<Waves>)| Ok(standard.clone().measured(input_ratio(raw)?));
        let standards = self.at_input().iter().map(measured).collect::<Result<Vec<_>>>()?;
        let (input, input_diagnostics) = ErrorBox::solve(&standards, Port::One)?;
        let grid = input.grid();

        let standards = self.at_tuner().iter().map(|(standard, raw)| output_standard(&input, standard, raw));
        let (coupler, path, output_diagnostics) = boxes_to_tuner(&standards.collect::<Result<Vec<_>>>()?)?;
        let mut diagnostics = input_diagnostics.merge(output_diagnostics);
        let input_half = fixture_half(input_half, grid, &mut diagnostics)?;
        let output_half = fixture_half(output_half, grid, &mut diagnostics)?;

        let (mut port1, mut port2) = (Vec::new(), Vec::new());
        for (point, input) in input.terms().enumerate() {
            let (coupler, path, meter) = (coupler.at(point), path.at(point), self.meter()[point]);
            let pairs = |raw: &Raw<Waves>| Port::BOTH.map(|port| raw.uncorrected().port(port)[point]);
            let mismatch = |one: WaveTerms, two: WaveTerms| {
                let joined = self.at_tuner().iter().map(|(_, raw)| pairs(raw));
                common_scale(joined.map(|[x, y]| (one.correct(x), two.correct(y))))
            };
            let [at_one, at_two] = pairs(self.sensor());
            let (one, two) = match self.sensor_place() {
                SensorPlace::Input => {
                    let scale = input.power_scale(meter, input.correct(at_one.b / at_one.a), at_one.a.norm())?;
                    let one = input.split(scale.into());
                    let two = facing_device(coupler.compose(path.inverse()).split(Complex64::ONE));
                    (one, two.scaled(mismatch(one, two)))
                }
                SensorPlace::Tuner => {
                    let sensor = SensorReading::new(meter, coupler.correct(at_two.a / at_two.b), at_two.b.norm());
                    let (one, two) = (input.split(Complex64::ONE), sensor.scale(coupler, path)?);
                    (one.scaled(mismatch(one, two).inv()), two)
                }
            };
            port1.push(one.compose(WaveTerms::from_two_port(input_half[point])));
            port2.push(two.compose(WaveTerms::from_two_port(output_half[point].flip())));
        }
        Ok(WaveCorrection::new(grid, Z0, port1, port2)?.with_warnings(diagnostics.warnings().to_vec()).into())
    }
}

/// The ratio at port 1. It refers to no impedance, whatever the receiver states, so it is solved against 50 Ω.
fn input_ratio(raw: &Raw<Waves>) -> Result<Raw<Network>> {
    Ok(Raw::new(raw.reflection(Port::One)?.uncorrected().clone().with_reference(&[Z0])?)?)
}

fn output_standard(input: &ErrorBox, standard: &Standard, raw: &Raw<Waves>) -> Result<OutputStandard> {
    let waves = raw.uncorrected();
    let name = format!("the output coupler's reading of the {}", standard.name());
    let ratios: Vec<Complex64> = waves.port(Port::Two).iter().map(|pair| pair.a / pair.b).collect();
    waves.grid().require_values(&name, &ratios)?;
    Ok(OutputStandard {
        definition: standard.clone(),
        analyzer: input.correct(&input_ratio(raw)?, Port::One)?,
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

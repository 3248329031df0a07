use proptest::prelude::*;
use rfcal::instrument::{Connection, DcSupply, NetworkAnalyzer, Operator, SignalSource, WaveReceiver};
use rfcal::loadpull::acquire::MeasureCouplers;
use rfcal::loadpull::{CouplerReadings, SensorPlace};
use rfcal::sim::{Simulator, Transistor};
use rfcal::twoport::acquire::MeasureDevice;
use rfcal::{Complex64, Frequency, Grid, Port, Power, Raw, Waves};

use crate::relative::{Method, calibrate};
use crate::support::{random_two_port, real_kit, seeded};

proptest! {
    #![proptest_config(seeded(8))]

    #[test]
    fn the_couplers_give_the_waves_at_the_transistor(seed in 0..1000_u64, absorbed: bool, angle in 0.0..6.0) {
        let fundamental = Frequency::from_ghz(1.0);
        let (grid, wide) = (Grid::harmonics(fundamental, 3)?, Grid::harmonics(fundamental, Transistor::HARMONICS)?);
        let [input, output] = [seed, seed + 1].map(|seed| random_two_port(&wide, seed, [0.08, 0.9, 0.88, 0.04]));
        let simulator = Simulator::new(seed).with_kit(real_kit()).with_fixture(input.clone(), output.clone());
        let simulator = if absorbed { simulator.with_meter_reading_absorbed() } else { simulator };
        let readings = simulator.bench().run(&MeasureCouplers::new(&grid, Power::from_dbm(0.0), &real_kit())).unwrap();
        let correction = readings.solve_through_fixture(&input, &output)?;

        // The impedance that a receiver states for its raw waves changes nothing.
        let restated = |raw: &Raw<Waves>| Raw::from_readings(raw.uncorrected().clone().with_reference(75.0).unwrap());
        let [at_input, at_tuner] = [readings.at_input(), readings.at_tuner()]
            .map(|standards| standards.iter().map(|(standard, raw)| (standard.clone(), restated(raw))).collect());
        let other = CouplerReadings::new(at_input, at_tuner, SensorPlace::Input, restated(readings.sensor()), readings.meter().to_vec())?;
        prop_assert_eq!(&other.solve_through_fixture(&input, &output)?, &correction);

        let load = Complex64::from_polar(0.4, angle);
        simulator.operator().connect(&Connection::Device)?;
        simulator.present_loads(fundamental, &[load])?;
        let (mut gate, mut drain, mut source) = (simulator.gate_supply(), simulator.drain_supply(), simulator.source(Port::One));
        gate.set_bias(-1.4, 0.01)?;
        gate.set_output(true)?;
        drain.set_bias(28.0, 1.0)?;
        drain.set_output(true)?;
        source.set_frequency(fundamental)?;
        source.set_power(Power::from_dbm(20.0))?;
        source.set_output(true)?;

        let got = correction.with_arbitrary_phase().correct(&simulator.receiver().read_waves(&grid)?)?;
        let truth = simulator.last_waves().unwrap();
        prop_assert!((truth.port(Port::Two)[0].load_reflection().unwrap() - load).norm() < 1e-9);
        for k in 0..3 {
            // One phase for all four waves, so the phase between the ports is checked too.
            let turn = Complex64::cis((truth.port(Port::Two)[k].b / got.port(Port::Two)[k].b).arg());
            for port in Port::BOTH {
                let (got, want) = (got.port(port)[k].scaled(turn), truth.port(port)[k]);
                prop_assert!((got.a - want.a).norm() + (got.b - want.b).norm() < 1e-9);
            }
        }
    }

    #[test]
    fn the_sensor_at_the_tuner_errs_only_by_the_path_that_is_not_reciprocal(seed in 0..1000_u64, absorbed: bool) {
        let (grid, level) = (Grid::harmonics(Frequency::from_ghz(1.0), 3)?, Power::from_dbm(0.0));
        let simulator = if absorbed { Simulator::new(seed).with_meter_reading_absorbed() } else { Simulator::new(seed) };
        let analyzer = calibrate(Method::Solt, &simulator, &grid, seed);
        simulator.operator().connect(&Connection::LoadTuner)?;
        let path = analyzer.correct(&simulator.analyzer().sweep(&grid, level)?)?;

        let simulator = simulator.with_kit(real_kit());
        let plan = MeasureCouplers::new(&grid, level, &real_kit()).with_sensor_at(SensorPlace::Tuner);
        let correction = simulator.bench().run(&plan).unwrap().solve()?;
        let device = simulator.bench().run(&MeasureDevice::new(&correction, [Power::from_dbm(20.0)])).unwrap();
        let (got, truth) = (correction.with_arbitrary_phase().correct(&device[0].waves)?, simulator.last_waves().unwrap());
        for (k, path) in path.matrices2()?.enumerate() {
            let factor = truth.port(Port::Two)[k].b / got.port(Port::Two)[k].b;
            prop_assert!((factor.norm_sqr() - (path.m12 / path.m21).norm()).abs() < 1e-9);
            for port in Port::BOTH {
                let (got, want) = (got.port(port)[k].scaled(factor), truth.port(port)[k]);
                prop_assert!((got.a - want.a).norm() + (got.b - want.b).norm() < 1e-9);
            }
        }
    }
}

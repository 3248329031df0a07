//! A load sweep of the simulated transistor, seen through a fixture and a reciprocal coupler.

use std::path::Path;

use rfcal::files::Csv;
use rfcal::instrument::{Connection, DcSupply, Operator, SignalSource, WaveReceiver};
use rfcal::sim::{Simulator, Transistor};
use rfcal::{Complex64, Frequency, Grid, Matrix2, Network, Port, PortWaves, Power, Standard, Z0};

const DRIVE_DBM: f64 = 20.0;

fn reciprocal(s11: f64, s21: Complex64, s22: f64) -> Matrix2 {
    Matrix2::new(Complex64::from_polar(s11, 1.0), s21, s21, Complex64::from_polar(s22, -2.0))
}

pub(crate) fn write(folder: &Path) -> crate::Result {
    let frequency = Frequency::from_ghz(1.0);
    let grid = Grid::new([frequency])?;
    let fixture = reciprocal(0.05, Complex64::from_polar(0.95, -0.8), 0.04);
    let main_line = reciprocal(0.03, Complex64::from_polar(0.96, -2.1), 0.06);
    let one_port = |name: &str, value| Network::one_port(&grid, [value])?.write(folder.join(name));
    Network::two_port(&grid, [fixture])?.write(folder.join("fixture.s2p"))?;

    // The arms for a unit wave toward a load at the tuner's plane, scaled to the job's power reading.
    let sensor = Complex64::new(0.08, -0.05);
    let arms = |load: Complex64| [1.0 + 0.03 * load, Complex64::new(0.02, 0.01) + Complex64::cis(0.7) * load];
    let coupling = 0.014 / (arms(sensor)[0].norm() * Power::from_dbm(10.0).wave_amplitude());
    one_port("meter.s1p", sensor)?;
    for standard in Standard::ideal_kit() {
        let load = standard.network(&grid, Z0)?.s(1, 1)?[0];
        one_port(&format!("{}_analyzer.s1p", standard.name()), main_line.input_reflection(load))?;
        one_port(&format!("{}_coupler.s1p", standard.name()), arms(load)[1] / arms(load)[0])?;
    }

    let simulator = Simulator::new(1);
    simulator.operator().connect(&Connection::Device)?;
    let (mut gate, mut drain, mut source) =
        (simulator.gate_supply(), simulator.drain_supply(), simulator.source(Port::One));
    gate.set_bias(Transistor::BIAS_VOLTS[0], 0.01)?;
    gate.set_output(true)?;
    drain.set_bias(Transistor::BIAS_VOLTS[1], 1.0)?;
    drain.set_output(true)?;
    source.set_frequency(frequency)?;
    source.set_power(Power::from_dbm(DRIVE_DBM))?;
    source.set_output(true)?;

    let path = fixture.cascade(main_line);
    let (mut readings, mut truth, mut bias) = (Vec::new(), Vec::<PortWaves>::new(), Vec::new());
    for step in (0..80).map(f64::from) {
        simulator.present_loads(frequency, &[Complex64::from_polar(0.7 * (step / 79.0).sqrt(), 2.4 * step)])?;
        simulator.receiver().read_waves(&grid)?;
        let waves = simulator.last_waves().ok_or("nothing was read")?.port(Port::Two)[0];
        let from_tuner = (waves.a - path.m11 * waves.b) / path.m12;
        let toward_tuner = path.m21 * waves.b + path.m22 * from_tuner;
        readings.push(arms(from_tuner / toward_tuner).map(|arm| arm * coupling * toward_tuner));
        truth.push(waves);
        bias.push(simulator.last_bias()[1]);
    }
    let sweep = Csv::new()
        .complex("incident", readings.iter().map(|arms| arms[0]))
        .complex("reflected", readings.iter().map(|arms| arms[1]))
        .real("pin_dbm", bias.iter().map(|_| DRIVE_DBM))
        .real("vds_v", bias.iter().map(|dc| dc.volts))
        .real("ids_a", bias.iter().map(|dc| dc.amps));
    std::fs::write(folder.join("sweep.csv"), sweep.to_bytes()?)?;
    let truth = Csv::new()
        .complex("gamma", truth.iter().map(|waves| waves.a / waves.b))
        .real("pout_dbm", truth.iter().map(|waves| 30.0 + 10.0 * waves.power_out().watts().log10()));
    Ok(std::fs::write(folder.join("truth.csv"), truth.to_bytes()?)?)
}

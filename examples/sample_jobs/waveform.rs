//! The paper's calibration, and a transistor at 20 dBm.

use std::path::Path;

use rfcal::files::Csv;
use rfcal::sim::Simulator;
use rfcal::twoport::acquire::{MeasureCable, MeasureDevice, MeasureStandards, Stimulus};
use rfcal::twoport::{Cable, Waveforms, sol_thru};
use rfcal::{Complex64, Frequency, Grid, Matrix2, Network, Port, Power, Standard};

pub(crate) fn write(folder: &Path) -> crate::Result {
    let (grid, level) = (Grid::harmonics(Frequency::from_ghz(1.0), 5)?, Power::from_dbm(0.0));
    let simulator = Simulator::new(2);
    let mut bench = simulator.bench();
    let table = || Csv::new().real("frequency_hz", grid.hz().to_vec());

    let plan = MeasureStandards::new(Stimulus::analyzer(&grid, level));
    let standards = bench.run(&plan.one_ports(Port::One, &Standard::ideal_kit()).two_port("thru"))?;
    for measured in standards.port(Port::One) {
        let name = format!("{}1.s1p", measured.standard.name());
        measured.reading.uncorrected().reflection(Port::One)?.write(folder.join(name))?;
    }
    standards.two_port("thru")?.write(folder.join("thru.s2p"))?;
    let switch = simulator.switch_terms(&grid)?;
    let pairs = switch.forward().values().iter().zip(switch.reverse().values());
    let matrices = pairs.map(|(forward, reverse)| Matrix2::new(Complex64::ZERO, *reverse, *forward, Complex64::ZERO));
    Network::two_port(&grid, matrices)?.write(folder.join("switch.s2p"))?;

    let (cable, receiver) = (simulator.cable(&grid)?, simulator.receiver_reflection(&grid)?);
    cable.write(folder.join("cable.s2p"))?;
    receiver.write(folder.join("receiver.s1p"))?;
    let response = simulator.receiver_response(&grid)?;
    let response = table()
        .real("magnitude", response.values().iter().map(|h| h.norm()))
        .real("phase_rad", response.values().iter().map(|h| h.arg()));
    response.write(folder.join("response.csv"))?;
    let readings = bench.run(&MeasureCable::new(&grid, level))?;
    let columns = table().complex("a1", readings.incident().values().to_vec());
    columns.complex("direct", readings.direct().values().to_vec()).write(folder.join("cable_readings.csv"))?;

    let relative = sol_thru(standards.port(Port::One), &standards.thru()?)?;
    let correction = relative.with_cable(&Cable::new(cable, receiver), &readings)?;
    let device = bench.run(&MeasureDevice::new(&correction, [Power::from_dbm(20.0)]))?[0].clone();
    let truth = Waveforms::new(&simulator.last_waves().ok_or("no reading")?, device.bias, 128)?;
    Csv::new().real("v2_v", truth.volts(Port::Two).to_vec()).write(folder.join("truth.csv"))?;
    let mut columns = table();
    for port in Port::BOTH {
        let waves = device.waves.uncorrected().port(port);
        columns = columns.complex(&format!("a{}", port.number()), waves.iter().map(|pair| pair.a));
        columns = columns.complex(&format!("b{}", port.number()), waves.iter().map(|pair| pair.b));
    }
    Ok(columns.write(folder.join("device.csv"))?)
}

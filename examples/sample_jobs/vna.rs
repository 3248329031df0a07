//! SOLT of a 6 dB attenuator.

use std::path::Path;

use rfcal::sim::Simulator;
use rfcal::{Frequency, Grid, Network, Offset, Port, Standard};

pub(crate) fn write(folder: &Path) -> crate::Result {
    let grid = Grid::linear(Frequency::from_ghz(0.5), Frequency::from_ghz(10.0), 20)?;
    let simulator = Simulator::new(1);
    let load = Standard::load_with_resistance(50.5).behind(Offset::new(10e-12));
    load.network(&grid, 50.0)?.write(folder.join("load_definition.s1p"))?;
    for standard in [
        Standard::open_with_capacitance(&[50e-15]).behind(Offset::new(30e-12)),
        Standard::short().behind(Offset::new(32e-12)),
        load,
    ] {
        for port in Port::BOTH {
            let raw = simulator.raw_reflection(port, &standard.network(&grid, 50.0)?)?;
            raw.write(folder.join(format!("{}{}.s1p", standard.name(), port.number())))?;
        }
    }
    for (name, delay_s, loss_db) in [("thru.s2p", 0.0, 0.0), ("dut.s2p", 120e-12, 6.0)] {
        simulator.raw_two_port(&Network::line(&grid, delay_s, loss_db)?)?.write(folder.join(name))?;
    }
    Ok(())
}

//! The fixture between the connectors and the device.

use rfcal_core::instrument::Connection;
use rfcal_core::{Complex64, Frequency, Grid, Matrix2, Result};

use crate::circuit::load_for;
use crate::state::{State, as_connected};

impl State {
    /// Each half with its port 1 at the connector.
    pub(crate) fn fixture_halves(&self, frequency: Frequency) -> Result<[Matrix2; 2]> {
        let mut halves = [Matrix2::THRU; 2];
        for (half, network) in halves.iter_mut().zip(self.fixture.iter().flatten()) {
            *half = as_connected(network, &Grid::new([frequency])?)?.matrices2()?.fold(*half, Matrix2::cascade);
        }
        Ok([halves[0], halves[1].flip()])
    }

    /// The small-signal S-parameters of what is connected, with the fixture around a device.
    pub(crate) fn between_connectors(&self, grid: &Grid) -> Result<Vec<Matrix2>> {
        let mut two_ports = self.connected(grid)?;
        if self.fixture.is_some() && self.connection == Some(Connection::Device) {
            for (two_port, frequency) in two_ports.iter_mut().zip(grid.iter()) {
                let [input, output] = self.fixture_halves(frequency)?;
                *two_port = input.cascade(*two_port).cascade(output.flip());
            }
        }
        Ok(two_ports)
    }

    /// The loads at port 2's connector that give these loads at the device, at harmonics 1, 2, ….
    pub(crate) fn loads_at_connector(&self, fundamental: Frequency, loads: &[Complex64]) -> Result<Vec<Complex64>> {
        let behind = |(&load, harmonic)| {
            let [_, output] = self.fixture_halves(fundamental * f64::from(harmonic))?;
            Ok(load_for(output.flip(), load))
        };
        loads.iter().zip(1_u32..).map(behind).collect()
    }
}

//! The passive network that joins the generators at the power sensor.

use rfcal_core::{Complex64, Error, Frequency, Grid, Matrix, Network, Result};

use crate::Termination;
use crate::smooth::{Random, Smooth};
use crate::state::as_connected;

#[derive(Debug)]
pub(super) enum Combiner {
    /// Nearly an equal split, with the sensor on the last port. Only the lower triangle is used.
    Drawn(Matrix<Smooth>),
    Given {
        network: Network,
        sensor_port: usize,
    },
}

impl Combiner {
    pub(super) fn draw(random: &mut Random, inputs: usize) -> Self {
        // The paths have a norm below 0.95 and the strays one below 0.05, so the sum is passive.
        let (path, stray) = ((inputs as f64).sqrt().recip(), 0.05 / (inputs + 1) as f64);
        Self::Drawn(Matrix::from_fn(inputs + 1, inputs + 1, |row, column| {
            if row == inputs && column < inputs {
                Smooth::draw(random, 0.9 * path..0.95 * path, 150e-12..200e-12)
            } else {
                Smooth::stray(random, 0.5 * stray..stray)
            }
        }))
    }

    /// The sensor's port, counted from 0, if the combiner suits this many generators.
    pub(super) fn sensor_index(&self, generators: usize) -> Result<usize> {
        let Self::Given { network, sensor_port } = self else { return Ok(generators) };
        network.require_ports(generators + 1)?;
        if !(1..=network.ports()).contains(sensor_port) {
            return Err(Error::invalid("the combiner's sensor port", sensor_port, format!("1 to {}", network.ports())));
        }
        Ok(sensor_port - 1)
    }

    pub(super) fn at(&self, frequency: Frequency) -> Result<Matrix> {
        match self {
            Self::Drawn(parts) => Ok(Matrix::from_fn(parts.rows(), parts.rows(), |row, column| {
                parts[(row.max(column), row.min(column))].at(frequency)
            })),
            Self::Given { network, .. } => Ok(as_connected(network, &Grid::new([frequency])?)?.matrix(0)),
        }
    }

    /// The waves into its ports and out of them, with one termination on each.
    pub(super) fn solve(&self, frequency: Frequency, ends: &[Termination]) -> Result<[Vec<Complex64>; 2]> {
        let (s, ports) = (self.at(frequency)?, ends.len());
        let echoes =
            Matrix::from_fn(ports, ports, |to, from| f64::from(to == from) - ends[to].reflection * s[(to, from)]);
        let a = echoes.solve(&Matrix::from_fn(ports, 1, |port, _| ends[port].source)).ok_or_else(|| {
            Error::invalid(format!("the combiner at {frequency}"), "an oscillation", "a passive network")
        })?;
        Ok([a.entries().to_vec(), s.product(&a).entries().to_vec()])
    }
}

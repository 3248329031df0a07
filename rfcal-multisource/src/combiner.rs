//! The standard: any passive N-port, with a power sensor on one port.

use rfcal_core::{Complex64, Error as CoreError, Frequency, Grid, Matrix, Network, Warning, WarningKind};

use crate::{Error, Result};

/// A path below this, −80 dB, is isolation and not a path.
const ISOLATED: f64 = 1e-4;

/// A characterised N-port. Source `n` drives its port `n`. Its data are interpolated as needed.
#[derive(Clone, Debug, PartialEq)]
pub struct Combiner {
    pub(crate) network: Network,
    sensor_port: usize,
    pub(crate) terminations: Vec<Network>,
}

impl Combiner {
    /// From its S-parameters and the sensor's port. Sources and sensor are taken as matched.
    ///
    /// # Errors
    /// If it has fewer than three ports, or the sensor's is port 1 or absent.
    pub fn new(network: Network, sensor_port: usize) -> Result<Self> {
        if network.ports() < 3 {
            return Err(CoreError::invalid(
                network.name(),
                format!("{} port(s)", network.ports()),
                "two sources and a sensor",
            )
            .into());
        }
        if !(2..=network.ports()).contains(&sensor_port) {
            let expected = format!("2 to {}, since port 1 is the reference source's", network.ports());
            return Err(CoreError::invalid("the sensor's port", sensor_port, expected).into());
        }
        Ok(Self { network, sensor_port, terminations: Vec::new() })
    }

    /// Sets the reflection of what is on each port, the sensor's included.
    ///
    /// # Errors
    /// Unless there is a one-port for each port.
    pub fn with_terminations(self, terminations: &[Network]) -> Result<Self> {
        CoreError::require_count("the terminations", "one-ports", terminations.len(), self.network.ports())?;
        terminations.iter().try_for_each(|termination| termination.require_ports(1))?;
        Ok(Self { terminations: terminations.to_vec(), ..self })
    }

    pub(crate) fn sensor(&self) -> Option<&Network> {
        self.terminations.get(self.sensor_port - 1)
    }

    /// The wave at the sensor for a unit wave from each port's source, at each frequency.
    pub(crate) fn paths(&self, grid: &Grid) -> Result<Paths> {
        let network = self.network.interpolate(grid)?;
        let reflection = |(termination, &ohms): (&Network, &f64)| termination.interpolate(grid)?.renormalize(&[ohms]);
        let reflections =
            self.terminations.iter().zip(network.reference_ohm()).map(reflection).collect::<Result<Vec<_>, _>>()?;
        let reflections = reflections.iter().map(|one_port| one_port.s(1, 1)).collect::<Result<Vec<_>, _>>()?;
        let (ports, sensor) = (network.ports(), self.sensor_port - 1);
        let unit = |row: usize, column: usize| Complex64::from(f64::from(row == column));
        let row_at = |point: usize| -> Result<Vec<Complex64>> {
            let s = network.matrix(point);
            if reflections.is_empty() {
                return Ok((0..ports).map(|port| s[(sensor, port)]).collect());
            }
            // One row of `(I − S·Γ)⁻¹·S` serves every source, and takes one factorisation.
            let transposed = Matrix::from_fn(ports, ports, |i, j| unit(i, j) - s[(j, i)] * reflections[i][point]);
            let row = transposed.solve(&Matrix::from_fn(ports, 1, |i, _| unit(i, sensor)));
            let row = row.ok_or_else(|| {
                CoreError::singular(format!("{} with its terminations", network.name()), grid.at(point))
            })?;
            Ok((0..ports).map(|port| s.column(port).iter().zip(row.entries()).map(|(s, x)| s * x).sum()).collect())
        };
        let rows = (0..grid.points()).map(row_at).collect::<Result<_>>()?;
        let mut warnings: Vec<Warning> = [&self.network]
            .into_iter()
            .chain(&self.terminations)
            .filter_map(|data| data.interpolation_warning(grid))
            .collect();
        let gains = |point: usize| {
            (1..=ports).any(|from| network.s(self.sensor_port, from).is_ok_and(|s| s[point].norm() > 1.02))
        };
        let active = (0..grid.points()).filter(|&point| gains(point)).map(|point| grid.at(point));
        warnings.extend(Warning::at(WarningKind::Inconsistent, format!("{} is not passive", network.name()), active));
        Ok(Paths { rows, sensor_port: self.sensor_port, warnings })
    }
}

pub(crate) struct Paths {
    rows: Vec<Vec<Complex64>>,
    sensor_port: usize,
    pub(crate) warnings: Vec<Warning>,
}

impl Paths {
    pub(crate) fn to_sensor(&self, source: usize, point: usize, frequency: Frequency) -> Result<Complex64> {
        let row = &self.rows[point];
        if source == self.sensor_port || !(1..=row.len()).contains(&source) {
            let expected =
                format!("a port of the standard, 1 to {}, other than the sensor's, {}", row.len(), self.sensor_port);
            return Err(
                CoreError::invalid(format!("a reading at {frequency}"), format!("source {source}"), expected).into()
            );
        }
        Some(row[source - 1])
            .filter(|path| path.norm() >= ISOLATED)
            .ok_or(Error::Isolated { generator: source, frequency })
    }
}

//! Other descriptions of a network, and other reference impedances.
//!
//! Every conversion goes through the port voltages and currents of N independent excitations, so none
//! passes through a Z or Y matrix that may not exist.

use std::fmt;

use super::require_square;
use crate::{Complex64, Error, Grid, Matrix, Matrix2, Network, Result};

/// A kind of network parameters. Voltages are in volts, and currents in amperes into the port.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Parameters {
    /// Scattering.
    S,
    /// Impedance.
    Z,
    /// Admittance.
    Y,
    /// Hybrid, of a two-port: `[V1; I2] = H·[I1; V2]`.
    H,
    /// Inverse hybrid, of a two-port: `[I1; V2] = G·[V1; I2]`.
    G,
    /// Chain, of a two-port: `[V1; I1] = ABCD·[V2; −I2]`.
    Abcd,
    /// Cascade, of a two-port: `[b1; a1] = T·[a2; b2]`.
    T,
}

impl fmt::Display for Parameters {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_uppercase())
    }
}

/// How waves are defined against a complex impedance. For a real one, all agree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum WaveDefinition {
    Travelling,
    Power,
    Pseudo,
}

/// A quantity at a port, whose index counts from 0.
#[derive(Clone, Copy, PartialEq)]
enum Variable {
    Voltage(usize),
    Current(usize),
    CurrentOut(usize),
    Incident(usize),
    Reflected(usize),
}

impl Parameters {
    /// The variables of row `k`: what the matrix gives, and what it takes.
    fn variables(self, k: usize) -> (Variable, Variable) {
        use Variable::{Current, CurrentOut, Incident, Reflected, Voltage};
        match (self, k) {
            (Self::S, _) => (Reflected(k), Incident(k)),
            (Self::Z, _) | (Self::H, 0) | (Self::G, 1) => (Voltage(k), Current(k)),
            (Self::Y | Self::H | Self::G, _) => (Current(k), Voltage(k)),
            (Self::Abcd, 0) => (Voltage(0), Voltage(1)),
            (Self::Abcd, _) => (Current(0), CurrentOut(1)),
            (Self::T, 0) => (Reflected(0), Incident(1)),
            (Self::T, _) => (Incident(0), Reflected(1)),
        }
    }

    pub(crate) fn needs_two_ports(self) -> bool {
        !matches!(self, Self::S | Self::Z | Self::Y)
    }
}

impl Variable {
    /// The port, and this variable's share of `a` and of `b` there.
    fn in_waves(self, reference_ohm: &[f64]) -> (usize, f64, f64) {
        let root = |port: usize| reference_ohm[port].sqrt();
        match self {
            Self::Voltage(port) => (port, root(port), root(port)),
            Self::Current(port) => (port, 1.0 / root(port), -1.0 / root(port)),
            Self::CurrentOut(port) => (port, -1.0 / root(port), 1.0 / root(port)),
            Self::Incident(port) => (port, 1.0, 0.0),
            Self::Reflected(port) => (port, 0.0, 1.0),
        }
    }

    /// The port, and how much `a` and `b` there a unit of this variable adds when its partner is zero.
    fn to_waves(self, reference_ohm: &[f64]) -> (usize, f64, f64) {
        let (port, a, b) = self.in_waves(reference_ohm);
        let length = a * a + b * b;
        (port, a / length, b / length)
    }
}

fn unit(row: usize, column: usize) -> Complex64 {
    Complex64::from(f64::from(row == column))
}

/// `numerator · denominator⁻¹`.
fn divide(numerator: &Matrix, denominator: &Matrix) -> Option<Matrix> {
    Some(denominator.transpose().solve(&numerator.transpose())?.transpose())
}

/// The S-matrix for a matrix of other parameters.
pub(crate) fn scattering_from(kind: Parameters, matrix: &Matrix, reference_ohm: &[f64]) -> Option<Matrix> {
    let ports = matrix.rows();
    let mut a = Matrix::from_fn(ports, ports, |_, _| Complex64::ZERO);
    let mut b = a.clone();
    for row in 0..ports {
        let (given, taken) = kind.variables(row);
        for column in 0..ports {
            for (variable, value) in [(given, matrix[(row, column)]), (taken, unit(row, column))] {
                let (port, to_a, to_b) = variable.to_waves(reference_ohm);
                a[(port, column)] += value * to_a;
                b[(port, column)] += value * to_b;
            }
        }
    }
    divide(&b, &a)
}

/// The S-matrix against real impedances `to`, for one whose waves refer to complex impedances `from`.
pub(crate) fn scattering_from_waves(
    s: &Matrix,
    from: &[Complex64],
    definition: WaveDefinition,
    to: &[f64],
) -> Option<Matrix> {
    let ports = s.rows();
    let wave = |sign: f64| {
        Matrix::from_fn(ports, ports, |port, column| {
            let (z, a, b) = (from[port], unit(port, column), s[(port, column)]);
            let (voltage, current) = match definition {
                WaveDefinition::Travelling => ((a + b) * z.sqrt(), (a - b) / z.sqrt()),
                WaveDefinition::Power => ((z.conj() * a + z * b) / z.re.sqrt(), (a - b) / z.re.sqrt()),
                WaveDefinition::Pseudo => ((a + b) * z.norm() / z.re.sqrt(), (a - b) * z.norm() / z.re.sqrt() / z),
            };
            (voltage + sign * to[port] * current) / to[port].sqrt()
        })
    };
    divide(&wave(-1.0), &wave(1.0))
}

impl Network {
    /// A network from a matrix of other parameters at each point, referred to one impedance or to one for each port.
    ///
    /// # Errors
    /// If the shapes do not fit, or the network has no S-parameters at some frequency.
    pub fn from_parameters(kind: Parameters, grid: &Grid, matrices: &[Matrix], reference_ohm: &[f64]) -> Result<Self> {
        let shape = Self::from_matrices(grid, matrices)?.with_reference(reference_ohm)?;
        if kind.needs_two_ports() {
            require_square(matrices, 2)?;
        }
        let what = format!("the conversion from {kind} to S");
        let s = shape.each_matrix(&what, |matrix| scattering_from(kind, &matrix, shape.reference_ohm()))?;
        Self::from_matrices(grid, &s)?.with_reference(reference_ohm)
    }

    /// The matrix of other parameters at each point.
    ///
    /// # Errors
    /// [`Error::Singular`] where they do not exist, as Z does not for a thru; or if they need a two-port.
    pub fn parameters(&self, kind: Parameters) -> Result<Vec<Matrix>> {
        if kind.needs_two_ports() {
            self.require_ports(2)?;
        }
        self.each_matrix(&format!("the conversion of {} to {kind}", self.name()), |s| {
            let side = |pick: fn((Variable, Variable)) -> Variable| {
                Matrix::from_fn(s.rows(), s.rows(), |row, column| {
                    let (port, of_a, of_b) = pick(kind.variables(row)).in_waves(self.reference_ohm());
                    of_a * unit(port, column) + of_b * s[(port, column)]
                })
            };
            divide(&side(|pair| pair.0), &side(|pair| pair.1))
        })
    }

    /// The same network against other reference impedances: one for all ports, or one each.
    ///
    /// # Errors
    /// If an impedance is not positive, their count does not fit, or the result is singular.
    pub fn renormalize(&self, ohms: &[f64]) -> Result<Self> {
        let to = self.for_each_port(ohms)?;
        if to == self.reference_ohm {
            return Ok(self.clone());
        }
        let from: Vec<Complex64> = self.reference_ohm.iter().map(Complex64::from).collect();
        let what = format!("renormalising {}", self.name());
        let s = self.each_matrix(&what, |s| scattering_from_waves(&s, &from, WaveDefinition::Pseudo, &to))?;
        self.derive(Self::from_matrices(&self.grid, &s)?, &to)
    }

    pub(super) fn each_matrix(&self, what: &str, convert: impl Fn(Matrix) -> Option<Matrix>) -> Result<Vec<Matrix>> {
        let at = |point| convert(self.matrix(point)).ok_or_else(|| Error::singular(what, self.grid.at(point)));
        (0..self.grid.points()).map(at).collect()
    }
}

impl From<Matrix2> for Matrix {
    fn from(matrix: Matrix2) -> Self {
        Self::from_fn(2, 2, |row, column| matrix.entries()[2 * row + column])
    }
}

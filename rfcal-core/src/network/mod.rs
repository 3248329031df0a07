//! N-port S-parameters against frequency.

mod connect;
mod parameters;

use std::sync::Arc;

use serde::Serialize;

pub use parameters::Parameters;
pub(crate) use parameters::{WaveDefinition, scattering_from, scattering_from_waves};

use crate::interpolate::Interpolation;
use crate::lanes::Output;
use crate::name::Name;
use crate::{Complex64, Error, Frequency, Grid, Matrix, Matrix2, Port, Result, Trace, Warning, Z0};

/// The finite S-parameters of an N-port, with a real reference impedance for each port.
/// Clones share their storage.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Network {
    #[serde(skip)]
    name: Name,
    #[serde(rename = "frequency_hz")]
    grid: Grid,
    reference_ohm: Vec<f64>,
    /// A trace for each entry, by rows, so that vector kernels read whole lanes.
    pub(crate) s: Vec<Arc<Vec<Complex64>>>,
    corrected: bool,
}

crate::deserialize_validated!(Network {
    #[serde(skip)]
    name: Name,
    #[serde(rename = "frequency_hz")]
    grid: Grid,
    reference_ohm: Vec<f64>,
    s: Vec<Arc<Vec<Complex64>>>,
    corrected: bool,
});

impl Network {
    /// A 50 Ω network from one trace for each entry, by rows: S11, S12, …, S21, ….
    ///
    /// # Errors
    /// If the number of traces is no square, or a trace has not one finite value for each point.
    pub fn from_traces(grid: &Grid, traces: impl IntoIterator<Item = Vec<Complex64>>) -> Result<Self> {
        let s: Vec<_> = traces.into_iter().map(Arc::new).collect();
        let reference_ohm = vec![Z0; s.len().isqrt()];
        let network = Self { name: Name::default(), grid: grid.clone(), reference_ohm, s, corrected: false };
        network.validate()?;
        Ok(network)
    }

    /// As [`from_traces`](Self::from_traces), for a kernel that has seen whether its results are finite.
    #[doc(hidden)]
    pub fn from_kernel(grid: &Grid, output: Output<4, 0>, what: impl FnOnce() -> String) -> Result<Self> {
        if !output.is_finite() || output.columns()[0].len() != grid.points() {
            let what = what();
            output.columns().iter().try_for_each(|trace| grid.require_values(&what, trace))?;
        }
        let s = output.into_parts().0.map(Arc::new).into();
        Ok(Self { name: Name::default(), grid: grid.clone(), reference_ohm: vec![Z0; 2], s, corrected: false })
    }

    /// A 50 Ω one-port from its reflection at each point.
    ///
    /// # Errors
    /// Unless there is one finite value for each point.
    pub fn one_port(grid: &Grid, reflections: impl IntoIterator<Item = Complex64>) -> Result<Self> {
        Self::from_traces(grid, [reflections.into_iter().collect()])
    }

    /// A 50 Ω two-port from its S-matrix at each point.
    ///
    /// # Errors
    /// Unless there is one finite matrix for each point.
    pub fn two_port(grid: &Grid, matrices: impl IntoIterator<Item = Matrix2>) -> Result<Self> {
        let mut traces = [(); 4].map(|()| Vec::with_capacity(grid.points()));
        for matrix in matrices {
            traces.iter_mut().zip(matrix.entries()).for_each(|(trace, entry)| trace.push(entry));
        }
        Self::from_traces(grid, traces)
    }

    /// A 50 Ω N-port from its S-matrix at each point.
    ///
    /// # Errors
    /// Unless there is one finite square matrix for each point, all of one size.
    pub fn from_matrices(grid: &Grid, matrices: &[Matrix]) -> Result<Self> {
        let ports = matrices.first().map_or(0, Matrix::rows);
        require_square(matrices, ports)?;
        let trace = |entry: usize| matrices.iter().map(|matrix| matrix[(entry / ports, entry % ports)]).collect();
        Self::from_traces(grid, (0..ports * ports).map(trace))
    }

    /// A matched 50 Ω line with a one-way delay in seconds and a loss in decibels. Zero for both is a flush thru.
    ///
    /// # Errors
    /// If an argument is not finite.
    pub fn line(grid: &Grid, delay_s: f64, loss_db: f64) -> Result<Self> {
        let passed = |f: Frequency| Complex64::from_polar(10f64.powf(-loss_db / 20.0), -f.angular() * delay_s);
        Self::two_port(grid, grid.iter().map(|frequency| Matrix2::THRU * passed(frequency)))
    }

    fn validate(&self) -> Result<()> {
        let ports = self.ports().max(1);
        Error::require_count(self.name(), "S-parameters", self.s.len(), ports * ports)?;
        Error::require_count(self.name(), "reference impedances", self.ports(), ports)?;
        for &ohms in &self.reference_ohm {
            Error::require_positive("a reference impedance in Ω", ohms)?;
        }
        self.s.iter().try_for_each(|trace| self.grid.require_values(self.name(), trace))
    }

    /// States which impedances the numbers refer to: one for all ports, or one each.
    /// The numbers stay; [`Network::renormalize`] is what changes them.
    ///
    /// # Errors
    /// If the count fits neither, or an impedance is not positive.
    pub fn with_reference(self, ohms: &[f64]) -> Result<Self> {
        Ok(Self { reference_ohm: self.for_each_port(ohms)?, ..self })
    }

    fn for_each_port(&self, ohms: &[f64]) -> Result<Vec<f64>> {
        let ohms = if let [all] = *ohms { vec![all; self.ports()] } else { ohms.to_vec() };
        Error::require_count(self.name(), "reference impedances", ohms.len(), self.ports())?;
        ohms.into_iter().map(|ohms| Error::require_positive("a reference impedance in Ω", ohms)).collect()
    }

    /// Sets the name that messages use.
    #[must_use]
    pub fn named(self, name: &str) -> Self {
        Self { name: Name::new(name), ..self }
    }

    /// The name that messages use: the file, for a network that was read from one.
    pub fn name(&self) -> &str {
        self.name.or("the network")
    }

    /// Whether a calibration produced this network. The mark survives a Touchstone file, and
    /// [`Raw::new`](crate::Raw::new) refuses it.
    pub fn is_corrected(&self) -> bool {
        self.corrected
    }

    /// Marks the network as the result of a calibration.
    #[must_use]
    pub fn into_corrected(self) -> Self {
        Self { corrected: true, ..self }
    }

    /// The frequencies.
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// The number of ports.
    pub fn ports(&self) -> usize {
        self.reference_ohm.len()
    }

    /// The reference impedance of each port, in ohms.
    pub fn reference_ohm(&self) -> &[f64] {
        &self.reference_ohm
    }

    /// One S-parameter at each frequency: `s(2, 1)` is S21.
    ///
    /// # Errors
    /// If the network has no such port.
    pub fn s(&self, to: usize, from: usize) -> Result<&[Complex64]> {
        Ok(&self.s[self.entry(to, from)?])
    }

    /// One S-parameter, with its grid.
    ///
    /// # Errors
    /// If the network has no such port.
    pub fn trace(&self, to: usize, from: usize) -> Result<Trace> {
        Ok(Trace { name: self.name.clone(), grid: self.grid.clone(), values: self.s[self.entry(to, from)?].clone() })
    }

    /// One S-parameter in decibels, as [`Trace::db`].
    ///
    /// # Errors
    /// If the network has no such port.
    pub fn db(&self, to: usize, from: usize) -> Result<Vec<f64>> {
        Ok(self.trace(to, from)?.db())
    }

    /// The phase of one S-parameter, as [`Trace::degrees`].
    ///
    /// # Errors
    /// If the network has no such port.
    pub fn degrees(&self, to: usize, from: usize) -> Result<Vec<f64>> {
        Ok(self.trace(to, from)?.degrees())
    }

    /// Every S-parameter by rows, as `(to, from, values)`.
    pub fn traces(&self) -> impl Iterator<Item = (usize, usize, &[Complex64])> {
        let ports = self.ports();
        self.s.iter().enumerate().map(move |(entry, trace)| (entry / ports + 1, entry % ports + 1, trace.as_slice()))
    }

    fn entry(&self, to: usize, from: usize) -> Result<usize> {
        Ok(self.index_of(to)? * self.ports() + self.index_of(from)?)
    }

    fn index_of(&self, port: usize) -> Result<usize> {
        if (1..=self.ports()).contains(&port) {
            return Ok(port - 1);
        }
        Err(Error::invalid(self.name(), format!("a request for port {port}"), format!("1 to {}", self.ports())))
    }

    /// Checks the number of ports.
    ///
    /// # Errors
    /// If it is not `ports`.
    pub fn require_ports(&self, ports: usize) -> Result<()> {
        Error::require_count(self.name(), "port(s)", self.ports(), ports)
    }

    /// The S-matrix at one point.
    ///
    /// # Panics
    /// If the grid has no such point.
    pub fn matrix(&self, point: usize) -> Matrix {
        Matrix::from_fn(self.ports(), self.ports(), |row, column| self.s[row * self.ports() + column][point])
    }

    /// The S-matrix of a two-port at each point.
    ///
    /// # Errors
    /// If this is no two-port.
    pub fn matrices2(&self) -> Result<impl ExactSizeIterator<Item = Matrix2> + Clone + '_> {
        self.require_ports(2)?;
        let first_row = self.s[0].iter().zip(self.s[1].iter());
        let second_row = self.s[2].iter().zip(self.s[3].iter());
        Ok(first_row.zip(second_row).map(|((s11, s12), (s21, s22))| Matrix2::new(*s11, *s12, *s21, *s22)))
    }

    /// The network of the listed ports, in that order, with the others matched.
    ///
    /// # Errors
    /// If the list is empty or names a port that the network lacks.
    pub fn subnetwork(&self, ports: &[usize]) -> Result<Self> {
        if ports.is_empty() {
            return Err(Error::invalid("a subnetwork", "no ports", "at least one"));
        }
        let entries = ports.iter().flat_map(|&to| ports.iter().map(move |&from| self.entry(to, from)));
        let s = entries.map(|entry| Ok(self.s[entry?].clone())).collect::<Result<_>>()?;
        Ok(Self { s, reference_ohm: ports.iter().map(|port| self.reference_ohm[port - 1]).collect(), ..self.clone() })
    }

    /// What a sweep says about the reflection at a bench's port: a one-port as it is, or else its S11 or S22.
    ///
    /// # Errors
    /// If the network has more than two ports.
    pub fn reflection(&self, port: Port) -> Result<Self> {
        if self.ports() == 1 {
            return Ok(self.clone());
        }
        self.require_ports(2)?;
        self.subnetwork(&[port.number()])
    }

    /// The points at the frequencies of `grid`, without interpolating.
    ///
    /// # Errors
    /// [`Error::MissingFrequency`] if one is absent.
    pub fn select(&self, grid: &Grid) -> Result<Self> {
        let points = self.grid.positions(self.name(), grid)?;
        self.regridded(grid, |trace| points.iter().map(|&point| trace[point]).collect())
    }

    /// The network on another grid. The local delay is taken out before a cubic is fitted and put back
    /// after, so a turning phase is followed, and the cubic does not reach across a jump.
    ///
    /// # Errors
    /// [`Error::OutOfRange`] rather than extrapolate.
    pub fn interpolate(&self, grid: &Grid) -> Result<Self> {
        if self.grid.matches(grid) {
            return Ok(Self { grid: grid.clone(), ..self.clone() });
        }
        let interpolation = Interpolation::new(self.name(), &self.grid, grid)?;
        self.regridded(grid, |trace| interpolation.apply(trace))
    }

    /// Names the frequencies of `grid` where [`Network::interpolate`] is doubtful: inside a jump such as
    /// a band switch, or where the phase turns by more than 90° from one point to the next.
    pub fn interpolation_warning(&self, grid: &Grid) -> Option<Warning> {
        if self.grid.matches(grid) {
            return None;
        }
        let traces = self.s.iter().map(|trace| trace.as_slice());
        Interpolation::new(self.name(), &self.grid, grid).ok()?.warning(self.name(), traces)
    }

    fn regridded(&self, grid: &Grid, resample: impl Fn(&[Complex64]) -> Vec<Complex64>) -> Result<Self> {
        let s = self.s.iter().map(|trace| Arc::new(resample(trace))).collect();
        let network = Self { grid: grid.clone(), s, ..self.clone() };
        network.validate()?;
        Ok(network)
    }

    /// Gives the numbers of `result` this network's name and history.
    fn derive(&self, result: Self, reference_ohm: &[f64]) -> Result<Self> {
        Self { name: self.name.clone(), corrected: self.corrected, ..result }.with_reference(reference_ohm)
    }

    /// The largest amplitude gain of any excitation, at each point. A passive network has at most 1.
    pub fn passivity(&self) -> Vec<f64> {
        (0..self.grid.points()).map(|point| self.matrix(point).spectral_norm().unwrap_or(f64::INFINITY)).collect()
    }

    /// Whether [`Network::passivity`] stays within `1 + tolerance`.
    pub fn is_passive(&self, tolerance: f64) -> bool {
        self.passivity().iter().all(|&gain| gain <= 1.0 + tolerance)
    }

    /// The largest `|Sij − Sji|` at each point.
    pub fn reciprocity(&self) -> Vec<f64> {
        let ports = self.ports();
        let at = |point: usize| {
            let mirrored = |to: usize, from: usize| self.s[(from - 1) * ports + to - 1][point];
            self.traces().map(|(to, from, trace)| (trace[point] - mirrored(to, from)).norm()).fold(0.0, f64::max)
        };
        (0..self.grid.points()).map(at).collect()
    }

    /// Whether [`Network::reciprocity`] stays within `tolerance`.
    pub fn is_reciprocal(&self, tolerance: f64) -> bool {
        self.reciprocity().iter().all(|&error| error <= tolerance)
    }
}

fn require_square(matrices: &[Matrix], ports: usize) -> Result<()> {
    matrices.iter().try_for_each(|matrix| {
        Error::require_count("a network's matrix", "rows", matrix.rows(), ports)?;
        Error::require_count("a network's matrix", "columns", matrix.columns(), ports)
    })
}

//! Readings that no calibration has corrected yet.

use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::files::Storable;
use crate::{Complex64, Error, Grid, Matrix2, Network, Port, Result, Trace, Waves};

/// Uncorrected readings. Calibrations take only these, and never return them, so nothing is corrected
/// twice by accident and nothing raw is taken for a result.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Raw<T>(pub(crate) T);

impl<T> Raw<T> {
    /// The numbers as they were read.
    pub fn uncorrected(&self) -> &T {
        &self.0
    }

    /// Takes corrected data as the readings of a second calibration, as fixture TRL does.
    pub fn second_tier(corrected: T) -> Self {
        Self(corrected)
    }
}

impl Storable for Raw<Network> {
    const KIND: &'static str = "raw-sweep";
}

impl Storable for Raw<Waves> {
    const KIND: &'static str = "raw-waves";
}

impl Raw<Network> {
    /// Takes a network as an analyzer's raw ratios.
    ///
    /// # Errors
    /// [`Error::AlreadyCorrected`] if a calibration produced it; see [`Raw::second_tier`].
    pub fn new(ratios: Network) -> Result<Self> {
        if ratios.is_corrected() {
            Err(Error::AlreadyCorrected { what: ratios.name().into() })
        } else {
            Ok(Self(ratios))
        }
    }

    /// Reads raw ratios from a Touchstone file.
    ///
    /// # Errors
    /// As [`Network::read`] and [`Raw::new`].
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Self::new(Network::read(path)?)
    }

    /// Writes the raw ratios to a Touchstone file.
    ///
    /// # Errors
    /// As [`Network::write`].
    pub fn write(&self, path: impl AsRef<Path>) -> Result<()> {
        self.0.write(path)
    }

    /// The ratios `B·A⁻¹` of all four waves under two drives. They are free of switch errors.
    ///
    /// # Errors
    /// If the grids differ, or the two drives are not independent.
    pub fn from_waves(forward: &Raw<Waves>, reverse: &Raw<Waves>) -> Result<Self> {
        let grid = forward.0.grid();
        reverse.0.grid().require_match("the reverse drive", grid, "the forward drive")?;
        let ratios = |point: usize| {
            let [[f1, f2], [r1, r2]] = [forward, reverse].map(|raw| Port::BOTH.map(|port| raw.0.port(port)[point]));
            Some(Matrix2::new(f1.b, r1.b, f2.b, r2.b) * Matrix2::new(f1.a, r1.a, f2.a, r2.a).inverse())
                .filter(|matrix| matrix.is_finite())
                .ok_or_else(|| Error::singular("the pair of forward and reverse drives", grid.at(point)))
        };
        let matrices = (0..grid.points()).map(ratios).collect::<Result<Vec<_>>>()?;
        Ok(Self(Network::two_port(grid, matrices)?.with_reference(&[forward.0.reference_ohm()])?))
    }

    /// The readings on another grid. See [`Network::interpolate`] and [`Network::interpolation_warning`].
    ///
    /// # Errors
    /// Rather than extrapolate.
    pub fn interpolate(&self, grid: &Grid) -> Result<Self> {
        self.0.interpolate(grid).map(Self)
    }
}

impl Raw<Waves> {
    /// Takes waves as a receiver's readings.
    pub fn from_readings(readings: Waves) -> Self {
        Self(readings)
    }

    /// The ratio `b/a` at one port.
    ///
    /// # Errors
    /// Where the incident wave is zero.
    pub fn reflection(&self, port: Port) -> Result<Raw<Network>> {
        let ratios = self.0.port(port).iter().map(|waves| waves.b / waves.a).collect::<Vec<_>>();
        self.0.grid().require_values(&format!("the ratio b/a at {port} of {}", self.0.name()), &ratios)?;
        Ok(Raw(Network::one_port(self.0.grid(), ratios)?.with_reference(&[self.0.reference_ohm()])?))
    }
}

/// The raw reflections of an analyzer's idle port.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct SwitchTerms {
    pub(crate) forward: Trace,
    pub(crate) reverse: Trace,
}

crate::deserialize_validated!(SwitchTerms { forward: Trace, reverse: Trace });

impl SwitchTerms {
    /// From two one-ports: `a2/b2` with port 1 driving, and `a1/b1` with port 2 driving.
    ///
    /// # Errors
    /// If either is no one-port, or their grids differ.
    pub fn new(forward: &Network, reverse: &Network) -> Result<Self> {
        forward.require_ports(1)?;
        reverse.require_ports(1)?;
        let terms = Self { forward: forward.trace(1, 1)?, reverse: reverse.trace(1, 1)? };
        terms.validate()?;
        Ok(terms)
    }

    /// From a two-port with the forward term in S21 and the reverse term in S12.
    ///
    /// # Errors
    /// If it is no two-port.
    pub fn from_two_port(terms: &Network) -> Result<Self> {
        terms.require_ports(2)?;
        Ok(Self { forward: terms.trace(2, 1)?, reverse: terms.trace(1, 2)? })
    }

    fn validate(&self) -> Result<()> {
        self.reverse.grid().require_match(self.reverse.name(), self.forward.grid(), self.forward.name())
    }

    /// `a2/b2` with port 1 driving.
    pub fn forward(&self) -> &Trace {
        &self.forward
    }

    /// `a1/b1` with port 2 driving.
    pub fn reverse(&self) -> &Trace {
        &self.reverse
    }

    /// The ratios that an ideal switch would have given, at one frequency.
    #[inline]
    pub fn remove(ratios: Matrix2, forward: Complex64, reverse: Complex64) -> Matrix2 {
        ratios * Matrix2::new(Complex64::ONE, ratios.m12 * reverse, ratios.m21 * forward, Complex64::ONE).inverse()
    }
}

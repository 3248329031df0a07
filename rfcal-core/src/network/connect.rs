//! Joining networks, and taking them apart. Ports of different impedances are renormalised first.

use crate::{Error, Matrix, Matrix2, Network, Result};

impl Network {
    /// This two-port with its ports exchanged.
    ///
    /// # Errors
    /// If this is no two-port.
    pub fn flip(&self) -> Result<Self> {
        self.require_ports(2)?;
        self.subnetwork(&[2, 1])
    }

    /// This two-port followed by `next`, a two-port or a one-port, on its port 2.
    ///
    /// # Errors
    /// If the ports or the grids do not fit, or the junction resonates without loss.
    pub fn cascade(&self, next: &Self) -> Result<Self> {
        self.require_ports(2)?;
        if next.ports() == 1 {
            return self.terminate(2, next);
        }
        next.require_ports(2)?;
        let next = next.renormalize(&[self.reference_ohm[1], next.reference_ohm[1]])?;
        let outer = [self.reference_ohm[0], next.reference_ohm[1]];
        self.combine(&next, "cascading", &outer, Matrix2::cascade)
    }

    /// What remains of this two-port between two fixture halves: `self = left · result · right`.
    /// Port 2 of `left` and port 1 of `right` face the device.
    ///
    /// # Errors
    /// If the ports or the grids do not fit, or a half does not transmit.
    pub fn deembed(&self, left: &Self, right: &Self) -> Result<Self> {
        self.without_first(left)?.flip()?.without_first(&right.flip()?)?.flip()
    }

    /// What remains of this one-port or two-port when `first` is taken off its port 1.
    ///
    /// # Errors
    /// If the ports or the grids do not fit, or `first` does not transmit.
    pub fn without_first(&self, first: &Self) -> Result<Self> {
        let blocked = first.matrices2()?.position(|s| (s.m12 * s.m21).norm_sqr() == 0.0);
        if let Some(point) = blocked {
            return Err(Error::singular(format!("de-embedding {}", first.name()), first.grid.at(point)));
        }
        if self.ports() == 1 {
            let both = self.subnetwork(&[1, 1])?;
            let isolated = Self::two_port(&self.grid, both.matrices2()?.map(|s| Matrix2::diagonal(s.m11, s.m22)))?;
            return self.derive(isolated, &self.reference_ohm)?.without_first(first)?.subnetwork(&[1]);
        }
        self.require_ports(2)?;
        let first = first.renormalize(&[self.reference_ohm[0], first.reference_ohm[1]])?;
        let inner = [first.reference_ohm[1], self.reference_ohm[1]];
        self.combine(&first, "de-embedding", &inner, Matrix2::without_first)
    }

    fn combine(&self, other: &Self, verb: &str, ohms: &[f64], join: fn(Matrix2, Matrix2) -> Matrix2) -> Result<Self> {
        other.grid.require_match(other.name(), &self.grid, self.name())?;
        let joined: Vec<Matrix2> = self.matrices2()?.zip(other.matrices2()?).map(|(a, b)| join(a, b)).collect();
        if let Some(point) = joined.iter().position(|matrix| !matrix.is_finite()) {
            return Err(Error::singular(format!("{verb} {}", other.name()), self.grid.at(point)));
        }
        self.derive(Self::two_port(&self.grid, joined)?, ohms)
    }

    /// The network that remains with the one-port `load` on `port`. Later ports move down by one.
    ///
    /// # Errors
    /// If the ports or the grids do not fit, no port would remain, or the junction resonates without loss.
    pub fn terminate(&self, port: usize, load: &Self) -> Result<Self> {
        let closed = self.index_of(port)?;
        load.require_ports(1)?;
        load.grid.require_match(load.name(), &self.grid, self.name())?;
        let open: Vec<usize> = (0..self.ports()).filter(|&k| k != closed).collect();
        if open.is_empty() {
            return Err(Error::invalid(self.name(), "one port", "at least two, so that one remains"));
        }
        let load = load.renormalize(&[self.reference_ohm[closed]])?;
        let at = |point: usize| {
            let (s, gamma) = (self.matrix(point), load.s[0][point]);
            let returned = gamma / (1.0 - s[(closed, closed)] * gamma);
            if !returned.is_finite() {
                return Err(Error::singular(format!("terminating {}", self.name()), self.grid.at(point)));
            }
            let entry = |to: usize, from: usize| s[(to, from)] + s[(to, closed)] * returned * s[(closed, from)];
            Ok(Matrix::from_fn(open.len(), open.len(), |row, column| entry(open[row], open[column])))
        };
        let matrices = (0..self.grid.points()).map(at).collect::<Result<Vec<_>>>()?;
        let ohms: Vec<f64> = open.iter().map(|&k| self.reference_ohm[k]).collect();
        self.derive(Self::from_matrices(&self.grid, &matrices)?, &ohms)
    }
}

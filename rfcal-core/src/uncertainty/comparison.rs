//! Verifying a calibration on a standard with a certificate.

use super::{Uncertain, propagate_pointwise};
use crate::{Complex64, Error, Frequency, Network, Result};

/// A corrected standard against its certificate.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Comparison {
    /// Measured less certified. A mechanism that both share cancels here.
    pub difference: Uncertain<Network>,
    /// At each frequency, the largest `|difference| / (k·u)` of any S-parameter, where `u² = u(Re)² + u(Im)²`.
    pub normalized_error: Vec<f64>,
}

impl Comparison {
    /// Compares on the measured grid, with a coverage factor such as 2. The certificate is interpolated and renormalised.
    ///
    /// # Errors
    /// If the ports differ, the certificate does not cover the grid, or a difference has no uncertainty to be judged by.
    pub fn new(measured: &Uncertain<Network>, certificate: &Uncertain<Network>, coverage_factor: f64) -> Result<Self> {
        Error::require_positive("the coverage factor", coverage_factor)?;
        let (grid, ohms) = (measured.value().grid(), measured.value().reference_ohm());
        certificate.value().require_ports(ohms.len())?;
        let certificate = certificate.interpolate(grid)?;
        let difference = propagate_pointwise(|at| {
            let (measured, certified) = (at.get(measured), at.get(&certificate).renormalize(ohms)?);
            let subtract =
                |(own, other): (&[Complex64], &[Complex64])| own.iter().zip(other).map(|(a, b)| a - b).collect();
            Network::from_traces(grid, measured.traces().zip(certified.traces()).map(|(a, b)| subtract((a.2, b.2))))?
                .with_reference(ohms)
        })?;
        let expanded = difference.expanded(coverage_factor);
        let mut normalized_error = vec![0.0; grid.points()];
        for ((to, from, misses), (_, _, limits)) in difference.value().traces().zip(expanded.traces()) {
            for (point, (miss, limit)) in
                misses.iter().zip(limits).enumerate().filter(|(_, (miss, _))| **miss != Complex64::ZERO)
            {
                let ratio = miss.norm() / limit.norm();
                if !ratio.is_finite() {
                    let what = format!("S{to}{from} of {} at {}", measured.value().name(), grid.at(point));
                    return Err(Error::invalid(
                        what,
                        "no uncertainty",
                        "a mechanism on the measurement or the certificate",
                    ));
                }
                normalized_error[point] = ratio.max(normalized_error[point]);
            }
        }
        Ok(Self { difference, normalized_error })
    }

    /// The frequencies where the normalised error is above 1.
    pub fn failures(&self) -> impl Iterator<Item = Frequency> + '_ {
        self.difference
            .value()
            .grid()
            .iter()
            .zip(&self.normalized_error)
            .filter(|pair| *pair.1 > 1.0)
            .map(|pair| pair.0)
    }

    /// The verdict: whether there are no such frequencies.
    pub fn passed(&self) -> bool {
        self.failures().next().is_none()
    }
}

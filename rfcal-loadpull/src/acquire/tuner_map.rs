//! From a wanted reflection to a tuner's codes: a rough map, and its correction from readings.

use std::fmt;
use std::sync::Arc;

use rfcal_core::{Angle, Complex64, Error, Matrix};

use crate::Result;

type ToCodes = dyn Fn(&[Complex64]) -> Vec<f64> + Send + Sync;

/// The codes that set a tuner's own reflection, roughly.
///
/// Procedures measure what lies between the tuner and the transistor, so the map need not know its loss, delay or
/// mismatch. Its phase must turn the same way as the true one.
#[derive(Clone)]
pub struct TunerMap {
    reach: f64,
    to_codes: Arc<ToCodes>,
}

impl TunerMap {
    /// From a function of one reflection for each harmonic, none of which exceeds `reach` in magnitude.
    ///
    /// # Errors
    /// Unless `reach` is above 0 and at most 1.
    pub fn new(reach: f64, to_codes: impl Fn(&[Complex64]) -> Vec<f64> + Send + Sync + 'static) -> Result<Self> {
        if !(reach > 0.0 && reach <= 1.0) {
            return Err(Error::invalid("the tuner's reach", reach, "above 0 and at most 1").into());
        }
        Ok(Self { reach, to_codes: Arc::new(to_codes) })
    }

    /// For codes that are a magnitude from 0 to 1 and a phase in degrees, for each harmonic.
    pub fn polar() -> Self {
        let pair = |aim: &Complex64| [aim.norm(), Angle::of(*aim).degrees()];
        Self { reach: 1.0, to_codes: Arc::new(move |aims| aims.iter().flat_map(pair).collect()) }
    }

    /// The codes for one reflection at each harmonic, from the fundamental up. One beyond reach is pulled in.
    pub fn codes(&self, reflections: &[Complex64]) -> Vec<f64> {
        (self.to_codes)(&reflections.iter().map(|&aim| self.limit(aim)).collect::<Vec<_>>())
    }

    /// The codes for each load of a [`pattern`](super::pattern), at the fundamental alone.
    pub fn codes_for_each(&self, loads: &[Complex64]) -> Vec<Vec<f64>> {
        loads.iter().map(|&load| self.codes(&[load])).collect()
    }

    pub(super) fn limit(&self, aim: Complex64) -> Complex64 {
        // The margin keeps rounding from carrying a code past its end stop.
        aim * (self.reach * (1.0 - 1e-12) / aim.norm()).min(1.0)
    }

    /// The share of the tuner's reach that an aim uses.
    pub(super) fn extent(&self, aim: Complex64) -> f64 {
        aim.norm() / self.reach
    }

    /// One of the mild settings from which [`Steering`] first learns.
    pub(super) fn probe(&self, index: usize) -> Complex64 {
        Angle::from_degrees(120.0 * index as f64).phasor(0.3 * self.reach)
    }
}

impl fmt::Debug for TunerMap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TunerMap").field("reach", &self.reach).finish_non_exhaustive()
    }
}

/// The aim that gives a reflection. Any linear two-port between the two makes it `(p + q·Γ) / (1 + r·Γ)`.
pub(super) struct Steering([Complex64; 3]);

impl Steering {
    /// The readings that fix the three terms.
    pub(super) const PROBES: usize = 3;

    /// Fits pairs of an aim and the reflection that it gave. Unlike a calibration's standards, they may repeat.
    pub(super) fn fit(pairs: impl Iterator<Item = (Complex64, Complex64)>) -> Result<Self> {
        let rows: Vec<_> = pairs.map(|(aim, found)| [Complex64::ONE, found, -found * aim, aim]).collect();
        let moved = rows.iter().any(|row| (row[1] - rows[0][1]).norm() > 0.01);
        let dot = |i: usize, j: usize| rows.iter().map(|row| row[i].conj() * row[j]).sum::<Complex64>();
        match Matrix::from_fn(3, 3, dot).solve(&Matrix::from_fn(3, 1, |i, _| dot(i, 3))) {
            Some(terms) if moved && rows.len() >= Self::PROBES => Ok(Self([0, 1, 2].map(|k| terms.entries()[k]))),
            _ => {
                Err(Error::invalid("the measured reflection", "no response to the tuner", "one that follows it").into())
            }
        }
    }

    pub(super) fn aim(&self, wanted: Complex64) -> Complex64 {
        let [p, q, r] = self.0;
        (p + q * wanted) / (1.0 + r * wanted)
    }
}

pub(super) fn require_passive(what: &str, reflection: Complex64) -> Result<()> {
    if reflection.norm() < 1.0 { Ok(()) } else { Err(Error::invalid(what, reflection, "|Γ| below 1").into()) }
}

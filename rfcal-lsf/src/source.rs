//! A generator, characterised while it runs.

use rfcal_core::{Complex64, Matrix, PortWaves, Power, Warning};

use crate::{Circuit, Linearization, Result, Tone};

/// `b = b0 + Γ·a + Γ′·conj(a)` at a generator's output. With level control Γ′ is large, and the usual
/// mismatch correction is wrong.
#[derive(Clone, Debug, PartialEq)]
pub struct RunningSource(Linearization);

impl RunningSource {
    /// From a linearization in which the generator's output `tone` was probed.
    ///
    /// # Errors
    /// If it was not.
    pub fn new(linearization: &Linearization, tone: Tone) -> Result<Self> {
        let (row, column) = (linearization.row(tone)?, linearization.column(tone)?);
        let entry = |matrix: &Matrix| Matrix::from_fn(1, 1, |_, _| matrix[(row, column)]);
        Ok(Self(Linearization {
            tones: vec![linearization.tones[row]],
            operating_point: vec![linearization.operating_point[row]],
            inputs: vec![0],
            s: entry(&linearization.s),
            s_prime: entry(&linearization.s_prime),
            reach: linearization.reach.as_ref().map(|reach| vec![reach[row]]),
        }))
    }

    /// Γ.
    pub fn reflection(&self) -> Complex64 {
        self.0.s[(0, 0)]
    }

    /// Γ′, at the linearization's time reference.
    pub fn reflection_prime(&self) -> Complex64 {
        self.0.s_prime[(0, 0)]
    }

    /// The net power into a load of this reflection, with a warning if the load returns more than was probed.
    ///
    /// # Errors
    /// If the load is not finite, or the two would oscillate.
    pub fn delivered_power(&self, load: Complex64) -> Result<(Power, Vec<Warning>)> {
        let prediction = self.0.embed(&Circuit::new().with(self.0.tones[0], load, Complex64::ZERO))?;
        Ok((PortWaves::power_out(prediction.waves[0]), prediction.warnings().to_vec()))
    }
}

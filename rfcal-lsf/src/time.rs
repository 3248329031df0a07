//! Other time references.

use rfcal_core::{Complex64, Error as CoreError, Matrix};

use crate::{Error, Linearization, Result, Tone};

impl Linearization {
    /// The same device with every signal later by a delay in seconds: the paper's (6), (8) and (9).
    ///
    /// # Errors
    /// If the delay is not finite.
    pub fn delayed(&self, delay_s: f64) -> Result<Self> {
        CoreError::require_finite("the delay in seconds", delay_s)?;
        let turns: Vec<Complex64> =
            self.tones.iter().map(|tone| Complex64::cis(-tone.frequency.angular() * delay_s)).collect();
        let (rows, columns, of_input) = (self.s.rows(), self.s.columns(), |column: usize| turns[self.inputs[column]]);
        Ok(Self {
            operating_point: self.operating_point.iter().zip(&turns).map(|(waves, turn)| waves.scaled(*turn)).collect(),
            s: Matrix::from_fn(rows, columns, |i, j| turns[i] * self.s[(i, j)] * of_input(j).conj()),
            s_prime: Matrix::from_fn(rows, columns, |i, j| turns[i] * self.s_prime[(i, j)] * of_input(j)),
            ..self.clone()
        })
    }

    /// The same device at the nearest time when the incident wave of `tone` has phase zero.
    ///
    /// # Errors
    /// If that wave is absent, zero or at 0 Hz.
    pub fn aligned(&self, tone: Tone) -> Result<Self> {
        self.aligned_to(tone, self.operating_point(tone)?.a)
    }

    /// The same device at the nearest time when the outgoing wave of `tone` has phase zero.
    ///
    /// # Errors
    /// As [`Linearization::aligned`].
    pub fn aligned_to_outgoing(&self, tone: Tone) -> Result<Self> {
        self.aligned_to(tone, self.operating_point(tone)?.b)
    }

    fn aligned_to(&self, tone: Tone, wave: Complex64) -> Result<Self> {
        let angular = self.tones[self.row(tone)?].frequency.angular();
        if !(wave.norm_sqr().is_normal() && angular > 0.0) {
            return Err(Error::AmbiguousAlignment { tone, reason: "the wave has no phase".into() });
        }
        self.delayed(wave.arg() / angular)
    }

    /// How far `S·(jΩ·A0) + S′·conj(jΩ·A0)` is from `jΩ·B0`, as a share of the latter. It is zero for a
    /// time-invariant device, and by construction for a fit of records aligned to a probed wave.
    ///
    /// # Errors
    /// [`Error::NotProbed`] if an input that was not probed carries a wave.
    pub fn time_invariance_error(&self) -> Result<f64> {
        let rate =
            |place: usize| self.operating_point[place].scaled(Complex64::I * self.tones[place].frequency.angular());
        if let Some(place) =
            (0..self.tones.len()).find(|place| !self.inputs.contains(place) && rate(*place).a != Complex64::ZERO)
        {
            return Err(Error::NotProbed { tone: self.tones[place] });
        }
        let changes: Vec<Complex64> = self.inputs.iter().map(|&place| rate(place).a).collect();
        let (miss, size) = (0..self.tones.len())
            .map(|row| ((self.response(row, &changes) - rate(row).b).norm_sqr(), rate(row).b.norm_sqr()))
            .fold((0.0, 0.0), |sums, squares| (sums.0 + squares.0, sums.1 + squares.1));
        Ok(if miss == 0.0 { 0.0 } else { (miss / if size > 0.0 { size } else { miss }).sqrt() })
    }
}

//! The same linearization in the forms that other tools use.

use rfcal_core::{Complex64, Frequency, Matrix, PortWaves};

use crate::linearization::require_shape;
use crate::{Error, Linearization, Result, Tone};

/// S and S′ from the responses G to a real input and H to an imaginary one.
pub(crate) fn from_g_h(g: &Matrix, h: &Matrix) -> (Matrix, Matrix) {
    let half =
        |sign: f64| Matrix::from_fn(g.rows(), g.columns(), |i, j| (g[(i, j)] + sign * Complex64::I * h[(i, j)]) / 2.0);
    (half(-1.0), half(1.0))
}

impl Linearization {
    /// From `b = G·Re a + H·Im a`. The matrices are square, in the order of the operating point.
    ///
    /// # Errors
    /// As [`Linearization::new`].
    pub fn from_g_h(operating_point: &[(Tone, PortWaves)], g: &Matrix, h: &Matrix) -> Result<Self> {
        require_shape(h, g.rows(), g.columns())?;
        let (s, s_prime) = from_g_h(g, h);
        Self::new(operating_point, &s, &s_prime)
    }

    /// G and H, where `b = G·Re a + H·Im a`.
    pub fn g_h(&self) -> (Matrix, Matrix) {
        let combine = |sign: f64, factor: Complex64| {
            Matrix::from_fn(self.s.rows(), self.s.columns(), |i, j| {
                factor * (self.s[(i, j)] + sign * self.s_prime[(i, j)])
            })
        };
        (combine(1.0, Complex64::ONE), combine(-1.0, Complex64::I))
    }

    /// From the real Jacobian of `[Re B; Im B]` against `[Re A; Im A]`, each half in the order of the operating point.
    ///
    /// # Errors
    /// As [`Linearization::new`].
    pub fn from_jacobian(operating_point: &[(Tone, PortWaves)], jacobian: &Matrix<f64>) -> Result<Self> {
        let size = operating_point.len();
        require_shape(jacobian, 2 * size, 2 * size)?;
        let half = |first: usize| {
            Matrix::from_fn(size, size, |i, j| {
                Complex64::new(jacobian[(i, first + j)], jacobian[(size + i, first + j)])
            })
        };
        Self::from_g_h(operating_point, &half(0), &half(size))
    }

    /// The real Jacobian of `[Re B; Im B]` against `[Re A; Im A]` of the probed inputs.
    pub fn jacobian(&self) -> Matrix<f64> {
        let ((g, h), (rows, columns)) = (self.g_h(), (self.s.rows(), self.s.columns()));
        Matrix::from_fn(2 * rows, 2 * columns, |i, j| {
            let entry = if j < columns { g[(i % rows, j)] } else { h[(i % rows, j - columns)] };
            if i < rows { entry.re } else { entry.im }
        })
    }

    /// The hot S-parameters at one frequency: the part of S among ports 1 to the highest. An entry is
    /// `None` where its input was not probed, or a port lacks that frequency.
    pub fn hot_s(&self, frequency: Frequency) -> Matrix<Option<Complex64>> {
        let ports = self.tones.last().map_or(0, |tone| tone.port);
        Matrix::from_fn(ports, ports, |to, from| {
            self.s(Tone::new(to + 1, frequency), Tone::new(from + 1, frequency)).ok()
        })
    }

    /// The terms of a poly-harmonic model, with the phase of `drive` at zero.
    ///
    /// # Errors
    /// If the drive is absent or zero, or a frequency is not one of its harmonics.
    pub fn poly_harmonic(&self, drive: Tone) -> Result<PolyHarmonic> {
        self.require_harmonics_of(drive)?;
        Ok(PolyHarmonic { fundamental: drive.frequency, terms: self.aligned(drive)? })
    }

    pub(crate) fn require_harmonics_of(&self, drive: Tone) -> Result<()> {
        match self.tones.iter().find(|tone| tone.harmonic_of(drive.frequency).is_none()) {
            Some(other) => Err(Error::AmbiguousAlignment {
                tone: drive,
                reason: format!("{other} is no multiple of its frequency"),
            }),
            None => Ok(()),
        }
    }
}

/// The F, S and T terms of a poly-harmonic model, addressed by `(port, harmonic)`.
#[derive(Clone, Debug, PartialEq)]
pub struct PolyHarmonic {
    fundamental: Frequency,
    terms: Linearization,
}

impl PolyHarmonic {
    fn tone(&self, (port, harmonic): (usize, usize)) -> Tone {
        Tone::new(port, self.fundamental * harmonic as f64)
    }

    /// The large-signal response.
    ///
    /// # Errors
    /// If the model lacks that wave.
    pub fn f(&self, output: (usize, usize)) -> Result<Complex64> {
        Ok(self.terms.operating_point(self.tone(output))?.b)
    }

    /// The response to a small input.
    ///
    /// # Errors
    /// If the model lacks a wave, or the input was not probed.
    pub fn s(&self, output: (usize, usize), input: (usize, usize)) -> Result<Complex64> {
        self.terms.s(self.tone(output), self.tone(input))
    }

    /// The response to a small input's conjugate.
    ///
    /// # Errors
    /// As [`PolyHarmonic::s`].
    pub fn t(&self, output: (usize, usize), input: (usize, usize)) -> Result<Complex64> {
        self.terms.s_prime(self.tone(output), self.tone(input))
    }
}

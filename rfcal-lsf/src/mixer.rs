//! Mixers and the phase conjugator: the paper's (14) to (18).

use rfcal_core::{Complex64, Frequency, Matrix, Matrix2, PortWaves};

use crate::{Linearization, Result, Tone};

/// The tones of a mixer, and its local oscillator's waves.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mixer {
    intermediate: Tone,
    signal: Tone,
    oscillator: (Tone, PortWaves),
}

impl Mixer {
    /// From the IF, the RF or image, and the local oscillator with its operating point.
    pub const fn new(intermediate: Tone, signal: Tone, oscillator: Tone, oscillator_waves: PortWaves) -> Self {
        Self { intermediate, signal, oscillator: (oscillator, oscillator_waves) }
    }

    /// The scattering form `(1 + Y)⁻¹·(1 − Y)` of a normalised conversion admittance matrix, unless that is singular.
    pub fn scattering(admittance: Matrix2) -> Option<Matrix2> {
        Some((Matrix2::IDENTITY + admittance).inverse() * (Matrix2::IDENTITY - admittance)).filter(|s| s.is_finite())
    }

    /// Equation (15), from the conversion matrix of `[b_IF; b_RF]` against `[a_IF; a_RF]`.
    ///
    /// # Errors
    /// If two tones are the same, or a value is not finite.
    pub fn direct(self, conversion: Matrix2) -> Result<Linearization> {
        self.with(conversion, Matrix2::default())
    }

    /// Equation (17), from the conversion matrix of `[conj b_IM; b_IF]` against `[conj a_IM; a_IF]`.
    ///
    /// # Errors
    /// As [`Mixer::direct`].
    pub fn image(self, conversion: Matrix2) -> Result<Linearization> {
        let s_prime = Matrix2::new(Complex64::ZERO, conversion.m21, conversion.m12.conj(), Complex64::ZERO);
        self.with(Matrix2::diagonal(conversion.m22, conversion.m11.conj()), s_prime)
    }

    fn with(self, s: Matrix2, s_prime: Matrix2) -> Result<Linearization> {
        let padded = |m: Matrix2| {
            Matrix::from_fn(3, 3, |i, j| if i < 2 && j < 2 { m.entries()[2 * i + j] } else { Complex64::ZERO })
        };
        let point = [(self.intermediate, PortWaves::default()), (self.signal, PortWaves::default()), self.oscillator];
        Linearization::new(&point, &padded(s), &padded(s_prime))
    }
}

impl Linearization {
    /// Equation (18): port 1 takes the `pump` and reflects `s11`; port 2 returns `s22` times the conjugate of its wave.
    ///
    /// # Errors
    /// If a value is not finite.
    pub fn phase_conjugator(frequency: Frequency, pump: Complex64, s11: Complex64, s22: Complex64) -> Result<Self> {
        let point = [
            (Tone::new(1, frequency), PortWaves::new(pump, s11 * pump)),
            (Tone::new(2, frequency), PortWaves::default()),
        ];
        Self::new(
            &point,
            &Matrix2::diagonal(s11, Complex64::ZERO).into(),
            &Matrix2::diagonal(Complex64::ZERO, s22).into(),
        )
    }
}

//! A linear source at one frequency, in its three equivalent forms.

use rfcal_core::{Complex64, Error, Z0};

use crate::Result;

/// A linear source at one frequency: a wave and a reflection against 50 Ω, or a Thévenin or Norton circuit.
///
/// Units are those of peak phasors. For a pulse's spectrum, waves, voltages and currents are all per hertz.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct EquivalentSource {
    wave: Complex64,
    reflection: Complex64,
}

impl EquivalentSource {
    /// From the wave in √W that it sends into 50 Ω, and its reflection.
    ///
    /// # Errors
    /// If either is not finite.
    pub fn from_wave(wave: Complex64, reflection: Complex64) -> Result<Self> {
        if wave.is_finite() && reflection.is_finite() {
            return Ok(Self { wave, reflection });
        }
        let found = format!("the wave {wave} and the reflection {reflection}");
        Err(Error::invalid("the source", found, "finite values, and an impedance other than −50 Ω").into())
    }

    /// From the open-circuit voltage and the series impedance in ohms.
    ///
    /// # Errors
    /// If either is not finite, or the impedance is −50 Ω.
    pub fn from_thevenin(voltage: Complex64, impedance: Complex64) -> Result<Self> {
        Self::from_wave(voltage * Z0.sqrt() / (impedance + Z0), (impedance - Z0) / (impedance + Z0))
    }

    /// From the short-circuit current and the parallel admittance in siemens.
    ///
    /// # Errors
    /// If either is not finite, or the admittance is that of −50 Ω.
    pub fn from_norton(current: Complex64, admittance: Complex64) -> Result<Self> {
        let relative = admittance * Z0;
        Self::from_wave(current * Z0.sqrt() / (1.0 + relative), (1.0 - relative) / (1.0 + relative))
    }

    /// The wave that it sends into 50 Ω.
    pub fn wave(self) -> Complex64 {
        self.wave
    }

    /// Its reflection against 50 Ω.
    pub fn reflection(self) -> Complex64 {
        self.reflection
    }

    /// The open-circuit voltage and the series impedance. An ideal current source has none.
    pub fn thevenin(self) -> Option<(Complex64, Complex64)> {
        self.voltage_across(Complex64::ONE).zip(rfcal_core::impedance_of(self.reflection, Z0))
    }

    /// The short-circuit current and the parallel admittance. An ideal voltage source has none.
    pub fn norton(self) -> Option<(Complex64, Complex64)> {
        let scale = Z0 * (1.0 + self.reflection);
        finite(2.0 * Z0.sqrt() * self.wave / scale).zip(finite((1.0 - self.reflection) / scale))
    }

    /// The voltage across a load of this reflection. There is none where the two resonate without loss.
    pub fn voltage_across(self, load_reflection: Complex64) -> Option<Complex64> {
        finite(Z0.sqrt() * self.wave * (1.0 + load_reflection) / (1.0 - self.reflection * load_reflection))
    }
}

fn finite(value: Complex64) -> Option<Complex64> {
    value.is_finite().then_some(value)
}

//! The error box of one port at one frequency.
//!
//! This is plain arithmetic, so a division by zero gives non-finite values. The calibrations that hold
//! these terms check their results.

use serde::{Deserialize, Serialize};

use crate::{Complex64, Matrix2, MeterReading, PortWaves, Result};

/// The terms that correct a ratio: `raw = directivity + tracking·Γ / (1 − source_match·Γ)`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct ErrorTerms {
    /// What the receiver sees of a perfect load.
    pub directivity: Complex64,
    /// The reflection that the device sees.
    pub source_match: Complex64,
    /// The product of the transmissions toward the device and toward the receiver.
    pub tracking: Complex64,
}

impl ErrorTerms {
    /// A box that changes nothing.
    pub const IDEAL: Self =
        Self { directivity: Complex64::ZERO, source_match: Complex64::ZERO, tracking: Complex64::ONE };

    /// The true reflection for a raw ratio.
    #[inline]
    pub fn correct(self, raw: Complex64) -> Complex64 {
        let excess = raw - self.directivity;
        excess / (self.tracking + self.source_match * excess)
    }

    /// The raw ratio for a true reflection.
    #[inline]
    pub fn embed(self, reflection: Complex64) -> Complex64 {
        self.directivity + self.tracking * reflection / (1.0 - self.source_match * reflection)
    }

    /// This box, with `inner` between it and the device.
    #[must_use]
    pub fn compose(self, inner: Self) -> Self {
        self.split(Complex64::ONE).compose(inner.split(Complex64::ONE)).ratios()
    }

    /// The box whose [`embed`](Self::embed) is this box's [`correct`](Self::correct).
    #[must_use]
    pub fn inverse(self) -> Self {
        self.split(Complex64::ONE).inverse().ratios()
    }

    /// The terms for waves, once the transmission toward the device is known.
    #[inline]
    pub fn split(self, toward_device: Complex64) -> WaveTerms {
        let toward_receiver = self.tracking / toward_device;
        WaveTerms { directivity: self.directivity, source_match: self.source_match, toward_device, toward_receiver }
    }

    /// The magnitude of the transmission toward the device, from a power sensor of the given true
    /// reflection at the reference plane, and the magnitude of the raw incident wave at that time.
    ///
    /// # Errors
    /// If the reading or the raw wave is not positive, or the sensor is not passive.
    pub fn power_scale(self, reading: MeterReading, sensor_reflection: Complex64, raw_incident: f64) -> Result<f64> {
        let raw = crate::Error::require_positive("the raw incident wave at the power meter", raw_incident)?;
        let arriving = reading.incident(sensor_reflection)?.wave_amplitude();
        Ok(arriving * (1.0 - self.source_match * sensor_reflection).norm() / raw)
    }
}

/// The terms that correct waves: `b = (b_raw − directivity·a_raw) / toward_receiver` and
/// `a = toward_device·a_raw + source_match·b`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct WaveTerms {
    /// What the receiver sees of a perfect load.
    pub directivity: Complex64,
    /// The reflection that the device sees.
    pub source_match: Complex64,
    /// From the raw incident wave to the reference plane.
    pub toward_device: Complex64,
    /// From the reference plane to the raw reflected wave.
    pub toward_receiver: Complex64,
}

impl WaveTerms {
    /// The box for a two-port whose port 2 faces the device.
    #[inline]
    pub const fn from_two_port(s: Matrix2) -> Self {
        Self { directivity: s.m11, source_match: s.m22, toward_device: s.m21, toward_receiver: s.m12 }
    }

    /// The box as a two-port whose port 2 faces the device.
    #[inline]
    pub const fn two_port(self) -> Matrix2 {
        Matrix2::new(self.directivity, self.toward_receiver, self.toward_device, self.source_match)
    }

    /// The terms that ratios depend on.
    #[inline]
    pub fn ratios(self) -> ErrorTerms {
        let tracking = self.toward_device * self.toward_receiver;
        ErrorTerms { directivity: self.directivity, source_match: self.source_match, tracking }
    }

    /// The true waves for raw ones.
    #[inline]
    pub fn correct(self, raw: PortWaves) -> PortWaves {
        let b = (raw.b - self.directivity * raw.a) / self.toward_receiver;
        PortWaves::new(self.toward_device * raw.a + self.source_match * b, b)
    }

    /// The raw waves for true ones.
    #[inline]
    pub fn embed(self, waves: PortWaves) -> PortWaves {
        let a = (waves.a - self.source_match * waves.b) / self.toward_device;
        PortWaves::new(a, self.directivity * a + self.toward_receiver * waves.b)
    }

    /// This box, with `inner` between it and the device.
    #[must_use]
    pub fn compose(self, inner: Self) -> Self {
        Self::from_two_port(self.two_port().cascade(inner.two_port()))
    }

    /// The box whose [`embed`](Self::embed) is this box's [`correct`](Self::correct).
    #[must_use]
    pub fn inverse(self) -> Self {
        Self::from_two_port(Matrix2::THRU.without_first(self.two_port()))
    }

    /// The box whose corrected waves are `factor` times this box's. Ratios do not change.
    #[must_use]
    pub fn scaled(self, factor: Complex64) -> Self {
        self.ratios().split(self.toward_device * factor)
    }
}

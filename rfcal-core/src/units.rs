//! The units that get mixed up, as types.

use std::f64::consts::{PI, TAU};
use std::fmt;
use std::ops::{Add, Mul, Neg, Sub};

use serde::{Deserialize, Serialize};

use crate::{Complex64, Error, Result};

/// The reference impedance, in ohms, wherever no other is stated.
pub const Z0: f64 = 50.0;

/// The impedance, in ohms, that has this reflection against a real reference. An ideal open has none.
pub fn impedance_of(reflection: Complex64, reference_ohm: f64) -> Option<Complex64> {
    Some(reference_ohm * (1.0 + reflection) / (1.0 - reflection)).filter(|z| z.is_finite())
}

/// The reflection of an impedance, in ohms, against a real reference. Minus the reference has none.
pub fn reflection_of(impedance: Complex64, reference_ohm: f64) -> Option<Complex64> {
    Some((impedance - reference_ohm) / (impedance + reference_ohm)).filter(|gamma| gamma.is_finite())
}

/// A frequency. It is stored in hertz.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Frequency(f64);

impl Frequency {
    /// From hertz.
    pub const fn from_hz(hz: f64) -> Self {
        Self(hz)
    }

    /// From megahertz.
    pub const fn from_mhz(mhz: f64) -> Self {
        Self(mhz * 1e6)
    }

    /// From gigahertz.
    pub const fn from_ghz(ghz: f64) -> Self {
        Self(ghz * 1e9)
    }

    /// In hertz.
    pub const fn hz(self) -> f64 {
        self.0
    }

    /// In gigahertz.
    pub const fn ghz(self) -> f64 {
        self.0 / 1e9
    }

    /// The angular frequency ω, in radians per second.
    pub const fn angular(self) -> f64 {
        TAU * self.0
    }

    /// Whether the two are equal but for rounding: within 1e-6 of their value.
    pub fn matches(self, other: Self) -> bool {
        (self.0 - other.0).abs() <= 1e-6 * self.0.abs().min(other.0.abs())
    }
}

impl Mul<f64> for Frequency {
    type Output = Self;
    fn mul(self, factor: f64) -> Self {
        Self(self.0 * factor)
    }
}

impl fmt::Display for Frequency {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let prefixes = [(1e12, "THz"), (1e9, "GHz"), (1e6, "MHz"), (1e3, "kHz")];
        let (scale, unit) = prefixes.into_iter().find(|(scale, _)| self.0.abs() >= *scale).unwrap_or((1.0, "Hz"));
        f.pad(&format!("{} {unit}", (self.0 / scale * 1e9).round() / 1e9))
    }
}

/// A power. It is stored in watts.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Power(f64);

impl Power {
    /// From watts.
    pub const fn from_watts(watts: f64) -> Self {
        Self(watts)
    }

    /// From decibels above a milliwatt.
    pub fn from_dbm(dbm: f64) -> Self {
        Self(10f64.powf((dbm - 30.0) / 10.0))
    }

    /// The power that a peak wave carries, `|a|²/2`.
    pub fn of_wave(wave: Complex64) -> Self {
        Self(wave.norm_sqr() / 2.0)
    }

    /// In watts. A net power is negative where it flows the other way.
    pub const fn watts(self) -> f64 {
        self.0
    }

    /// In decibels above a milliwatt. A power that is not positive gives minus infinity.
    pub fn dbm(self) -> f64 {
        if self.0 < 0.0 { f64::NEG_INFINITY } else { 10.0 * self.0.log10() + 30.0 }
    }

    /// The magnitude, in √W, of the peak wave that carries this power.
    pub fn wave_amplitude(self) -> f64 {
        (2.0 * self.0.abs()).sqrt()
    }

    /// This power raised by so many decibels.
    #[must_use]
    pub fn plus_db(self, db: f64) -> Self {
        Self(self.0 * 10f64.powf(db / 10.0))
    }
}

impl fmt::Display for Power {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&if self.0 > 0.0 { format!("{:.2} dBm", self.dbm()) } else { format!("{} W", self.0) })
    }
}

/// What a power meter showed, and which power that is. The two differ by the sensor's mismatch.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum MeterReading {
    /// The power that arrives at the sensor: a meter with its calibration factor applied.
    Incident(Power),
    /// The power that the sensor absorbs.
    Absorbed(Power),
}

impl MeterReading {
    /// What the meter showed, whichever power that is.
    pub const fn power(self) -> Power {
        let (Self::Incident(power) | Self::Absorbed(power)) = self;
        power
    }

    /// The power that arrives at a sensor with this reflection.
    ///
    /// # Errors
    /// If the reading is not positive or the sensor is not passive.
    pub fn incident(self, sensor_reflection: Complex64) -> Result<Power> {
        let absorbed_share = 1.0 - sensor_reflection.norm_sqr();
        if absorbed_share <= 0.0 || absorbed_share.is_nan() {
            return Err(Error::invalid("the power sensor's reflection", sensor_reflection.norm(), "less than 1"));
        }
        let watts = match self {
            Self::Incident(power) => power.0,
            Self::Absorbed(power) => power.0 / absorbed_share,
        };
        Error::require_positive("the power meter's reading in watts", watts).map(Power)
    }
}

/// An angle. It is stored in radians.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Angle(f64);

impl Angle {
    /// No turn.
    pub const ZERO: Self = Self(0.0);

    /// From radians.
    pub const fn from_radians(radians: f64) -> Self {
        Self(radians)
    }

    /// From degrees.
    pub const fn from_degrees(degrees: f64) -> Self {
        Self(degrees.to_radians())
    }

    /// The phase of a complex number.
    pub fn of(value: Complex64) -> Self {
        Self(value.arg())
    }

    /// `count` angles spread evenly round the circle, from zero.
    pub fn circle(count: usize) -> impl Iterator<Item = Self> + Clone {
        (0..count).map(move |k| Self(TAU * k as f64 / count as f64))
    }

    /// In radians.
    pub const fn radians(self) -> f64 {
        self.0
    }

    /// In degrees.
    pub const fn degrees(self) -> f64 {
        self.0.to_degrees()
    }

    /// The same direction, above −180° and up to 180°.
    #[must_use]
    pub fn wrapped(self) -> Self {
        Self(self.0 - TAU * ((self.0 - PI) / TAU).ceil())
    }

    /// The complex number with this phase and the given magnitude.
    pub fn phasor(self, magnitude: f64) -> Complex64 {
        Complex64::from_polar(magnitude, self.0)
    }
}

impl Add for Angle {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl Sub for Angle {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }
}

impl Neg for Angle {
    type Output = Self;
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl fmt::Display for Angle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{:.1}°", self.degrees()))
    }
}

/// A port of a two-port bench.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Port {
    /// Port 1, the device's input.
    One,
    /// Port 2, the device's output.
    Two,
}

impl Port {
    /// Port 1, then port 2.
    pub const BOTH: [Self; 2] = [Self::One, Self::Two];

    /// 1 or 2.
    pub const fn number(self) -> usize {
        self as usize + 1
    }

    /// The port with this number.
    ///
    /// # Errors
    /// If `number` is neither 1 nor 2.
    pub fn from_number(number: usize) -> Result<Self> {
        Self::BOTH.get(number.wrapping_sub(1)).copied().ok_or_else(|| Error::invalid("the port", number, "1 or 2"))
    }

    /// This port's element of a pair that holds port 1 first.
    pub const fn of<T>(self, pair: &[T; 2]) -> &T {
        &pair[self as usize]
    }
}

impl fmt::Display for Port {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "port {}", self.number())
    }
}

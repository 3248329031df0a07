//! Incident and outgoing waves at both ports of a device.

use serde::{Deserialize, Serialize};

use crate::name::Name;
use crate::{Angle, Complex64, Error, Grid, Port, Power, Result, Z0};

/// The DC voltage and current at a terminal.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct DcPoint {
    /// In volts.
    pub volts: f64,
    /// In amperes, into the device.
    pub amps: f64,
}

impl DcPoint {
    /// From volts and amperes.
    pub const fn new(volts: f64, amps: f64) -> Self {
        Self { volts, amps }
    }

    /// The power that the supply delivers.
    pub const fn power(self) -> Power {
        Power::from_watts(self.volts * self.amps)
    }
}

/// The two peak waves at one port and one frequency, in √W.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct PortWaves {
    /// Toward the device.
    pub a: Complex64,
    /// Away from the device.
    pub b: Complex64,
}

impl PortWaves {
    /// From the wave toward the device and the wave away from it.
    pub const fn new(a: Complex64, b: Complex64) -> Self {
        Self { a, b }
    }

    /// The peak voltage.
    pub fn voltage(self, reference_ohm: f64) -> Complex64 {
        (self.a + self.b) * reference_ohm.sqrt()
    }

    /// The peak current into the device.
    pub fn current(self, reference_ohm: f64) -> Complex64 {
        (self.a - self.b) / reference_ohm.sqrt()
    }

    /// The net power into the device.
    pub fn power_in(self) -> Power {
        Power::from_watts((self.a.norm_sqr() - self.b.norm_sqr()) / 2.0)
    }

    /// The net power out of the device.
    pub fn power_out(self) -> Power {
        Power::from_watts(-self.power_in().watts())
    }

    /// The device's reflection `b/a`, unless nothing is incident.
    pub fn device_reflection(self) -> Option<Complex64> {
        Some(self.b / self.a).filter(|gamma| gamma.is_finite())
    }

    /// The reflection `a/b` of what the device drives, unless nothing leaves the device.
    pub fn load_reflection(self) -> Option<Complex64> {
        Some(self.a / self.b).filter(|gamma| gamma.is_finite())
    }

    /// Both waves times one factor.
    #[must_use]
    pub fn scaled(self, factor: Complex64) -> Self {
        Self::new(self.a * factor, self.b * factor)
    }
}

/// Finite waves at both ports of a device, at each frequency, with one time origin.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Waves {
    #[serde(skip)]
    name: Name,
    #[serde(rename = "frequency_hz")]
    grid: Grid,
    reference_ohm: f64,
    pub(crate) ports: [Vec<PortWaves>; 2],
}

crate::deserialize_validated!(Waves {
    #[serde(skip)]
    name: Name,
    #[serde(rename = "frequency_hz")]
    grid: Grid,
    reference_ohm: f64,
    ports: [Vec<PortWaves>; 2],
});

impl Waves {
    /// 50 Ω waves from those at each port.
    ///
    /// # Errors
    /// Unless each port has one finite pair for each point.
    pub fn new(grid: &Grid, port1: Vec<PortWaves>, port2: Vec<PortWaves>) -> Result<Self> {
        let waves = Self { name: Name::default(), grid: grid.clone(), reference_ohm: Z0, ports: [port1, port2] };
        waves.validate()?;
        Ok(waves)
    }

    /// 50 Ω waves from the four channels `[a1, b1, a2, b2]`.
    ///
    /// # Errors
    /// Unless each channel has one finite value for each point.
    pub fn from_channels(grid: &Grid, channels: [&[Complex64]; 4]) -> Result<Self> {
        for (name, values) in ["a1", "b1", "a2", "b2"].into_iter().zip(channels) {
            grid.require_values(name, values)?;
        }
        let pairs = |a: &[Complex64], b: &[Complex64]| a.iter().zip(b).map(|(a, b)| PortWaves::new(*a, *b)).collect();
        Self::new(grid, pairs(channels[0], channels[1]), pairs(channels[2], channels[3]))
    }

    fn validate(&self) -> Result<()> {
        Error::require_positive("the reference impedance in Ω", self.reference_ohm)?;
        for port in Port::BOTH {
            // A sum is finite only if both terms are.
            let sums: Vec<Complex64> = self.port(port).iter().map(|waves| waves.a + waves.b).collect();
            self.grid.require_values(&format!("a wave at {port}"), &sums)?;
        }
        Ok(())
    }

    /// States which impedance, in ohms, the waves refer to. The numbers stay.
    ///
    /// # Errors
    /// If it is not positive.
    pub fn with_reference(self, ohms: f64) -> Result<Self> {
        Ok(Self { reference_ohm: Error::require_positive("the reference impedance in Ω", ohms)?, ..self })
    }

    /// Sets the name that messages use.
    #[must_use]
    pub fn named(self, name: &str) -> Self {
        Self { name: Name::new(name), ..self }
    }

    /// The name that messages use: the file, for waves that were read from one.
    pub fn name(&self) -> &str {
        self.name.or("the waves")
    }

    /// The frequencies.
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// The reference impedance in ohms.
    pub fn reference_ohm(&self) -> f64 {
        self.reference_ohm
    }

    /// The waves at one port, at each frequency.
    pub fn port(&self, port: Port) -> &[PortWaves] {
        port.of(&self.ports).as_slice()
    }

    /// The same signals, later by a delay in seconds.
    ///
    /// # Errors
    /// If the delay is not finite.
    pub fn delayed(&self, delay_s: f64) -> Result<Self> {
        Error::require_finite("the delay in seconds", delay_s)?;
        Ok(self.turned(|point| Angle::from_radians(-self.grid.at(point).angular() * delay_s)))
    }

    /// The same signals with time shifted so that `a1` at the fundamental has phase zero.
    ///
    /// # Errors
    /// If a harmonic is missing, or `a1` is zero at the fundamental.
    pub fn aligned(&self) -> Result<Self> {
        self.grid.require_harmonics(self.name())?;
        let drive = self.ports[0][0].a;
        if drive == Complex64::ZERO {
            let found = format!("a1 = 0 at {}", self.grid.first());
            return Err(Error::invalid(self.name(), found, "a drive, whose phase sets the time origin"));
        }
        let mut aligned = self.turned(|point| Angle::from_radians(-drive.arg() * (point + 1) as f64));
        aligned.ports[0][0].a = drive.norm().into();
        Ok(aligned)
    }

    fn turned(&self, angle: impl Fn(usize) -> Angle) -> Self {
        let mut turned = self.clone();
        for (point, waves) in turned.ports.iter_mut().flat_map(|port| port.iter_mut().enumerate()) {
            *waves = waves.scaled(angle(point).phasor(1.0));
        }
        turned
    }
}

//! The one-port standards of a calibration kit.

use crate::{Complex64, Error, Frequency, Grid, Network, Port, Raw, Result, Warning};

/// The line between a standard's reference plane and its termination.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Offset {
    pub(crate) delay_s: f64,
    pub(crate) loss_ohm_per_s: f64,
    pub(crate) impedance_ohm: Option<f64>,
}

impl Offset {
    /// A lossless line of the port's own impedance, with a one-way delay in seconds.
    pub const fn new(delay_s: f64) -> Self {
        Self { delay_s, loss_ohm_per_s: 0.0, impedance_ohm: None }
    }

    /// Sets the loss in Ω/s at 1 GHz. It grows with the root of frequency.
    #[must_use]
    pub const fn with_loss(self, loss_ohm_per_s: f64) -> Self {
        Self { loss_ohm_per_s, ..self }
    }

    /// Sets the lossless impedance in ohms.
    #[must_use]
    pub const fn with_impedance(self, ohms: f64) -> Self {
        Self { impedance_ohm: Some(ohms), ..self }
    }

    /// The voltage and current at the near end, for those at the far end.
    fn transform(self, far: (Complex64, Complex64), frequency: Frequency, port_ohm: f64) -> (Complex64, Complex64) {
        let (voltage, current) = far;
        let (omega, lossless) = (frequency.angular(), self.impedance_ohm.unwrap_or(port_ohm));
        if self.delay_s == 0.0 || omega == 0.0 {
            // The model's impedance diverges at 0 Hz, but its product with the length tends to this resistance.
            let limit = self.loss_ohm_per_s.powi(2) * self.delay_s / (2.0 * lossless * std::f64::consts::TAU * 1e9);
            return (voltage + limit * current, current);
        }
        let loss = self.loss_ohm_per_s * frequency.ghz().sqrt();
        let impedance = lossless + Complex64::new(1.0, -1.0) * loss / (2.0 * omega);
        let length = self.delay_s * (Complex64::I * omega + Complex64::new(1.0, 1.0) * loss / (2.0 * lossless));
        let (even, odd) = (length.cosh(), length.sinh());
        (voltage * even + current * impedance * odd, voltage * odd / impedance + current * even)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Termination {
    Capacitance(Vec<f64>),
    Inductance(Vec<f64>),
    Resistance(f64),
    Matched,
    Data(Network),
}

/// A one-port standard: its name and its definition.
///
/// ```
/// use rfcal_core::{Offset, Standard};
///
/// let open = Standard::open_with_capacitance(&[49e-15, -3.1e-25]).behind(Offset::new(29e-12).with_loss(2.2e9));
/// assert_eq!(open.name(), "open");
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Standard {
    name: String,
    pub(crate) termination: Termination,
    pub(crate) offset: Offset,
}

impl Standard {
    fn new(name: &str, termination: Termination) -> Self {
        Self { name: name.into(), termination, offset: Offset::default() }
    }

    /// An ideal open, Γ = +1.
    pub fn open() -> Self {
        Self::open_with_capacitance(&[])
    }

    /// An ideal short, Γ = −1.
    pub fn short() -> Self {
        Self::short_with_inductance(&[])
    }

    /// An ideal load, Γ = 0.
    pub fn load() -> Self {
        Self::new("load", Termination::Matched)
    }

    /// An ideal open, short and load.
    pub fn ideal_kit() -> [Self; 3] {
        [Self::open(), Self::short(), Self::load()]
    }

    /// An open whose capacitance is a polynomial in frequency: F, F/Hz, F/Hz², ….
    pub fn open_with_capacitance(coefficients: &[f64]) -> Self {
        Self::new("open", Termination::Capacitance(coefficients.to_vec()))
    }

    /// A short whose inductance is a polynomial in frequency: H, H/Hz, H/Hz², ….
    pub fn short_with_inductance(coefficients: &[f64]) -> Self {
        Self::new("short", Termination::Inductance(coefficients.to_vec()))
    }

    /// A load of this resistance in ohms.
    pub fn load_with_resistance(ohms: f64) -> Self {
        Self::new("load", Termination::Resistance(ohms))
    }

    /// A standard defined by data, and named after them. They are interpolated and renormalised as
    /// needed. A two-port gives its S11 at port 1 and its S22 at port 2.
    pub fn from_data(definition: Network) -> Self {
        Self::new(definition.clone().name(), Termination::Data(definition))
    }

    /// Puts the termination behind an offset line.
    #[must_use]
    pub fn behind(self, offset: Offset) -> Self {
        Self { offset, ..self }
    }

    /// Sets the name that operators and messages use.
    #[must_use]
    pub fn named(self, name: &str) -> Self {
        Self { name: name.into(), ..self }
    }

    /// The name that operators and messages use.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Pairs the standard with its raw reading.
    pub fn measured(self, reading: Raw<Network>) -> MeasuredStandard {
        MeasuredStandard { standard: self, reading }
    }

    /// The standard's true reflection, referred to a port of this impedance.
    ///
    /// # Errors
    /// If a coefficient is not physical, or the data do not cover the grid.
    pub fn network(&self, grid: &Grid, reference_ohm: f64) -> Result<Network> {
        self.network_at(Port::One, grid, reference_ohm)
    }

    /// As [`Standard::network`], at a given port. That matters for two-port data only.
    ///
    /// # Errors
    /// As [`Standard::network`].
    pub fn network_at(&self, port: Port, grid: &Grid, reference_ohm: f64) -> Result<Network> {
        self.validate()?;
        let polynomial = |terms: &[f64], f: Frequency| terms.iter().rev().fold(0.0, |sum, term| sum * f.hz() + term);
        let reactive = |terms: &[f64], f: Frequency| Complex64::new(0.0, f.angular() * polynomial(terms, f));
        let one = Complex64::ONE;
        // A voltage and a current stay finite for an open and at 0 Hz, where an impedance does not.
        let seen = |far: (Complex64, Complex64), frequency: Frequency| {
            let (voltage, current) = self.offset.transform(far, frequency, reference_ohm);
            (voltage - reference_ohm * current) / (voltage + reference_ohm * current)
        };
        let sweep = |far: &dyn Fn(Frequency) -> (Complex64, Complex64)| -> Vec<Complex64> {
            if self.is_flat() {
                return vec![seen(far(grid.first()), grid.first()); grid.points()];
            }
            grid.iter().map(|frequency| seen(far(frequency), frequency)).collect()
        };
        let reflections = match &self.termination {
            Termination::Capacitance(terms) => sweep(&|f| (one, reactive(terms, f))),
            Termination::Inductance(terms) => sweep(&|f| (reactive(terms, f), one)),
            Termination::Resistance(ohms) => sweep(&|_| (ohms.into(), one)),
            Termination::Matched => sweep(&|_| (reference_ohm.into(), one)),
            Termination::Data(data) => {
                let data = data.reflection(port)?.interpolate(grid)?.renormalize(&[reference_ohm])?;
                if self.offset.delay_s == 0.0 {
                    return Ok(data);
                }
                let far = data.s(1, 1)?.iter().map(|gamma| (reference_ohm * (1.0 + gamma), 1.0 - gamma));
                far.zip(grid.iter()).map(|(far, frequency)| seen(far, frequency)).collect()
            }
        };
        Ok(Network::one_port(grid, reflections)?.with_reference(&[reference_ohm])?.named(&self.name))
    }

    /// Whether its reflection is the same at every frequency.
    pub(crate) fn is_flat(&self) -> bool {
        self.offset.delay_s == 0.0
            && match &self.termination {
                Termination::Capacitance(terms) | Termination::Inductance(terms) => terms.is_empty(),
                Termination::Resistance(_) | Termination::Matched => true,
                Termination::Data(_) => false,
            }
    }

    pub(crate) fn interpolation_warning(&self, grid: &Grid) -> Option<Warning> {
        if let Termination::Data(data) = &self.termination { data.interpolation_warning(grid) } else { None }
    }

    fn validate(&self) -> Result<()> {
        let of = |what: &str| format!("the {what} of the standard {}", self.name);
        Error::require_finite(&of("delay"), self.offset.delay_s)?;
        Error::require_non_negative(&of("loss"), self.offset.loss_ohm_per_s)?;
        if let Some(ohms) = self.offset.impedance_ohm {
            Error::require_positive(&of("offset impedance"), ohms)?;
        }
        match &self.termination {
            Termination::Capacitance(terms) | Termination::Inductance(terms) => {
                terms.iter().try_for_each(|&term| Error::require_finite(&of("polynomial"), term).map(drop))
            }
            Termination::Resistance(ohms) => Error::require_non_negative(&of("resistance"), *ohms).map(drop),
            Termination::Matched | Termination::Data(_) => Ok(()),
        }
    }
}

/// A one-port standard and its raw reading. A two-port reading gives its S11 at port 1 and its S22 at port 2.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct MeasuredStandard {
    /// What was connected.
    pub standard: Standard,
    /// What the analyzer read.
    pub reading: Raw<Network>,
}

impl MeasuredStandard {
    pub(crate) fn describe(&self) -> String {
        format!("\"{}\" ({})", self.standard.name, self.reading.uncorrected().name())
    }
}

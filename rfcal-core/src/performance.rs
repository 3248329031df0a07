//! Gain and efficiency, defined once for every method.

use serde::{Deserialize, Serialize};

use crate::Power;

/// The powers of an amplifier at its fundamental, and the figures that follow. A figure that is
/// undefined, or needs a power that was not measured, is `None`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Performance {
    /// The RF power into all inputs together. It is negative where an input returns more than it receives.
    pub input: Option<Power>,
    /// The RF power delivered to the load.
    pub output: Option<Power>,
    /// The DC power into the drains.
    pub dc: Option<Power>,
}

fn positive(power: Option<Power>) -> Option<f64> {
    power.map(Power::watts).filter(|watts| watts.is_finite() && *watts > 0.0)
}

impl Performance {
    /// From the input, output and DC powers, each of which may be unknown.
    pub fn new(
        input: impl Into<Option<Power>>,
        output: impl Into<Option<Power>>,
        dc: impl Into<Option<Power>>,
    ) -> Self {
        Self { input: input.into(), output: output.into(), dc: dc.into() }
    }

    /// The input power in dBm.
    pub fn input_dbm(self) -> Option<f64> {
        positive(self.input).and(self.input.map(Power::dbm))
    }

    /// The output power in dBm.
    pub fn output_dbm(self) -> Option<f64> {
        positive(self.output).and(self.output.map(Power::dbm))
    }

    /// `Pout / Pin` in decibels.
    pub fn gain_db(self) -> Option<f64> {
        Some(self.output_dbm()? - self.input_dbm()?)
    }

    /// `Pout / Pdc` in percent.
    pub fn drain_efficiency_pct(self) -> Option<f64> {
        Some(100.0 * positive(self.output)? / positive(self.dc)?).filter(|pct| pct.is_finite())
    }

    /// The power-added efficiency `(Pout − Pin) / Pdc` in percent.
    pub fn pae_pct(self) -> Option<f64> {
        Some(100.0 * (positive(self.output)? - self.input?.watts()) / positive(self.dc)?).filter(|pct| pct.is_finite())
    }
}

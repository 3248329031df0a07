//! The check of a DC supply.

use super::rule::{Broken, Verdict, out_of_range, output_is, reads_back, refused, require, works};
use super::{Conformance, Nonconformance};
use crate::bench::Switch;
use crate::instrument::{DcSupply, InstrumentResult};

#[allow(clippy::missing_errors_doc, reason = "the type's doc states the errors of every check")]
impl Conformance<'_> {
    /// Checks one output of a supply. It comes on at `volts` and `limit_amps` only, so a gate never sees less
    /// than its voltage. Half of each must be accepted too, and is set with the output off.
    pub fn dc_supply(&mut self, supply: &mut impl DcSupply, volts: f64, limit_amps: f64) -> Result<(), Nonconformance> {
        let plan = format!(
            "will switch its output on and off several times, at {volts} V with a limit of {limit_amps} A. \
             Disconnect any device that needs a bias sequence"
        );
        self.run("DC supply", &plan, supply, shut_down, |supply| {
            set(supply, volts / 2.0, limit_amps / 2.0, false)?;
            out_of_range("a negative current limit", supply.set_bias(volts, -limit_amps))?;
            refused("a voltage that is not a number", supply.set_bias(f64::NAN, limit_amps))?;
            refused("a current limit that is not a number", supply.set_bias(volts, f64::NAN))?;

            // The output comes on only once the caller's settings have read back.
            set(supply, volts, limit_amps, false)?;
            for on in [true, false, true] {
                works("the output switches", supply.set_output(on))?;
                output_is("the output's state reads back", supply.output(), on)?;
            }
            set(supply, volts, limit_amps, true)?;

            let rule = "it holds either its voltage or its current limit";
            let reading = works(rule, supply.measure())?;
            let holds_voltage = (reading.volts - volts).abs() <= 0.02 * volts.abs() + 0.05;
            let load = reading.amps.abs() / limit_amps;
            let holds = reading.volts.is_finite() && load <= 1.05 && (holds_voltage || load >= 0.95);
            require(rule, holds, format_args!("it reads {} V and {} A", reading.volts, reading.amps))?;

            works("it reaches its safe state", shut_down(supply))?;
            settings_are(supply, volts, limit_amps)
                .map_err(|broken| Broken::new("its safe state keeps the settings", broken.found))
        })
    }
}

fn shut_down<S: DcSupply>(supply: &mut S) -> InstrumentResult {
    Switch::Supply(supply).make_safe()
}

/// The tolerances forgive a supply's resolution.
fn settings_are(supply: &mut impl DcSupply, volts: f64, limit_amps: f64) -> Verdict {
    let bias = works("the bias reads back", supply.bias())?;
    reads_back("the voltage", Ok(bias.volts), volts, 0.005 * volts.abs() + 0.005)?;
    reads_back("the current limit", Ok(bias.amps), limit_amps, 0.02 * limit_amps + 0.0005)
}

fn set(supply: &mut impl DcSupply, volts: f64, limit_amps: f64, on: bool) -> Verdict {
    works("the caller's bias is accepted", supply.set_bias(volts, limit_amps))?;
    output_is("a setting leaves the output as it is", supply.output(), on)?;
    settings_are(supply, volts, limit_amps)
}

//! Checks that a driver keeps the contract of its role. Call one from your own tests.
//!
//! A check first says what it will switch on, and sends nothing unless you agree. No output ever comes on above the
//! level that you give. Refusals are tried only in the harmless direction, such as −500 dBm, so that an instrument
//! which clips does no damage. A check stops at the first broken rule, and always ends with
//! [`make_safe`](Instrument::make_safe), after a panic too.
//!
//! ```
//! use rfcal_core::conformance::Conformance;
//! use rfcal_core::instrument::{Instrument, InstrumentResult, PowerMeter};
//! use rfcal_core::{Frequency, MeterReading, Power};
//!
//! struct Careless;
//!
//! impl Instrument for Careless {
//!     fn identity(&mut self) -> InstrumentResult<String> {
//!         Ok("a meter that takes any frequency".into())
//!     }
//!     fn make_safe(&mut self) -> InstrumentResult {
//!         Ok(())
//!     }
//! }
//!
//! impl PowerMeter for Careless {
//!     fn read_power(&mut self, _: Frequency) -> InstrumentResult<MeterReading> {
//!         Ok(MeterReading::Incident(Power::from_dbm(0.0)))
//!     }
//! }
//!
//! let mut check = Conformance::new(|plan| {
//!     println!("{plan}");
//!     true
//! });
//! let broken = check.power_meter(&mut Careless, Frequency::from_ghz(1.0)).unwrap_err();
//! assert!(broken.to_string().contains("is refused"));
//! ```

mod readers;
mod rule;
mod sources;
mod supply;

use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};

use self::rule::{Broken, Verdict, require, works};
use crate::bench::panic_message;
use crate::instrument::{Instrument, InstrumentError};

/// Why a driver did not pass.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Nonconformance {
    /// The plan was not agreed to, so nothing was sent.
    #[error("not checked, because this was declined: {plan}")]
    Declined {
        /// What the check would have done.
        plan: String,
    },
    /// The driver broke a rule.
    #[error(
        "the {role} breaks the rule that {rule}: {found}{}",
        not_safe.as_ref().map(|cause| format!("; it could not be made safe ({cause})")).unwrap_or_default()
    )]
    #[non_exhaustive]
    Broken {
        /// The role that was checked.
        role: &'static str,
        /// The first rule that does not hold.
        rule: String,
        /// What happened instead.
        found: String,
        /// Why an output may still be on. Look at the instrument if there is a reason.
        not_safe: Option<InstrumentError>,
    },
}

/// The checks, one for each role.
///
/// Each fails with [`Nonconformance::Declined`] if its plan is not agreed to, and with [`Nonconformance::Broken`] at
/// the first rule that does not hold.
pub struct Conformance<'a> {
    agree: Box<dyn FnMut(&str) -> bool + 'a>,
}

impl fmt::Debug for Conformance<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Conformance").finish_non_exhaustive()
    }
}

/// How a check leaves an instrument, and learns that it is safe.
type Shutdown<I> = fn(&mut I) -> Result<(), InstrumentError>;

impl<'a> Conformance<'a> {
    /// `agree` is told what a check will switch on, before anything is sent. It returns whether to go on.
    pub fn new(agree: impl FnMut(&str) -> bool + 'a) -> Self {
        Self { agree: Box::new(agree) }
    }

    fn run<I: Instrument>(
        &mut self,
        role: &'static str,
        plan: &str,
        instrument: &mut I,
        shutdown: Shutdown<I>,
        rules: impl FnOnce(&mut I) -> Verdict,
    ) -> Result<(), Nonconformance> {
        let plan = format!("The check of the {role} {plan}.");
        if !(self.agree)(&plan) {
            return Err(Nonconformance::Declined { plan });
        }
        let all_rules = || {
            works("it can be made safe at any time", shutdown(instrument))?;
            let identity = works("it gives its identity", instrument.identity())?;
            require("it gives its identity", !identity.trim().is_empty(), "an empty text")?;
            rules(instrument)?;
            works("it reaches its safe state", shutdown(instrument))?;
            works("it can be made safe twice in a row", shutdown(instrument))
        };
        let verdict = catch_unwind(AssertUnwindSafe(all_rules))
            .unwrap_or_else(|panic| Err(Broken::new("it does not panic", panic_message(panic.as_ref()))));
        verdict.map_err(|Broken { rule, found }| {
            let not_safe = crate::bench::persist(|| shutdown(instrument)).err();
            Nonconformance::Broken { role, rule, found, not_safe }
        })
    }
}

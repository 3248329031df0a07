//! The kinds of rule that the checks are made of.

use std::fmt::Display;

use crate::instrument::{ErrorKind, InstrumentResult};
use crate::{Frequency, Power};

/// No instrument reaches it, and one that clips it does no harm.
pub(super) const ABSURD_FREQUENCY: Frequency = Frequency::from_hz(1e18);
/// −500 dBm, for the same reasons.
pub(super) const ABSURD_POWER: Power = Power::from_watts(1e-53);

pub(super) struct Broken {
    pub(super) rule: String,
    pub(super) found: String,
}

impl Broken {
    pub(super) fn new(rule: impl Display, found: impl Display) -> Self {
        Self { rule: rule.to_string(), found: found.to_string() }
    }
}

pub(super) type Verdict<T = ()> = Result<T, Broken>;

pub(super) fn require(rule: &str, holds: bool, found: impl Display) -> Verdict {
    if holds { Ok(()) } else { Err(Broken::new(rule, found)) }
}

pub(super) fn works<T>(rule: &str, outcome: Result<T, impl Display>) -> Verdict<T> {
    outcome.map_err(|error| Broken::new(rule, error))
}

pub(super) fn out_of_range<T>(what: &str, outcome: InstrumentResult<T>) -> Verdict {
    let rule = format!("{what} is refused as out of range");
    match outcome {
        Ok(_) => Err(Broken::new(rule, "it was accepted")),
        Err(error) => require(&rule, error.kind() == ErrorKind::OutOfRange, error),
    }
}

/// Any kind of error will do, since an instrument may take such a value for bad syntax.
pub(super) fn refused<T>(what: &str, outcome: InstrumentResult<T>) -> Verdict {
    require(&format!("{what} is refused"), outcome.is_err(), "it was accepted")
}

pub(super) fn reads_back(what: &str, found: InstrumentResult<f64>, set: f64, tolerance: f64) -> Verdict {
    let rule = format!("{what} reads back");
    let found = works(&rule, found)?;
    require(&rule, (found - set).abs() <= tolerance, format_args!("{set} was set, and {found} is read"))
}

pub(super) fn output_is(rule: &str, found: InstrumentResult<bool>, on: bool) -> Verdict {
    require(rule, works(rule, found)? == on, if on { "the output is off" } else { "the output is on" })
}

//! Switching a bench off, in the order that protects the device.

use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};

use super::runner::panic_message;
use super::{Bench, Role};
use crate::instrument::{
    DcSupply, ErrorKind, Instrument, InstrumentError, InstrumentResult, NetworkAnalyzer, SignalSource,
};

/// An instrument that may still have an output on.
#[derive(Debug)]
#[non_exhaustive]
pub struct NotSafe {
    /// Its role on the bench.
    pub role: String,
    /// Why it could not be switched off. `None` for a gate supply that was left on because a drain may still be.
    pub cause: Option<InstrumentError>,
}

impl fmt::Display for NotSafe {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.cause {
            Some(cause) => write!(f, "the {} could not be made safe ({cause})", self.role),
            None => write!(f, "the {} is left on, to protect the device until its drain is off", self.role),
        }
    }
}

/// One lost command must not leave an output on, so a failure gets a second try.
pub(crate) fn persist(mut action: impl FnMut() -> InstrumentResult) -> InstrumentResult {
    let mut attempt = || {
        catch_unwind(AssertUnwindSafe(&mut action))
            .unwrap_or_else(|panic| Err(InstrumentError::new(ErrorKind::Fault, panic_message(panic.as_ref()))))
    };
    attempt().or_else(|_| attempt())
}

/// An instrument can acknowledge a command and ignore it, so only its read-back counts.
pub(super) fn require_off(on: InstrumentResult<bool>) -> InstrumentResult {
    if on? { Err(InstrumentError::new(ErrorKind::Fault, "its output is still on")) } else { Ok(()) }
}

/// An instrument, by the way in which its output reads back.
pub(crate) enum Switch<'i> {
    Analyzer(&'i mut dyn NetworkAnalyzer),
    Source(&'i mut dyn SignalSource),
    Supply(&'i mut dyn DcSupply),
    NoOutput(&'i mut dyn Instrument),
}

impl Switch<'_> {
    pub(crate) fn make_safe(&mut self) -> InstrumentResult {
        match self {
            Self::Analyzer(analyzer) => analyzer.make_safe().and_then(|()| require_off(analyzer.output())),
            Self::Source(source) => source.make_safe().and_then(|()| require_off(source.output())),
            Self::Supply(supply) => supply.make_safe().and_then(|()| require_off(supply.output())),
            Self::NoOutput(instrument) => instrument.make_safe(),
        }
    }
}

impl Bench<'_> {
    /// Every instrument, in the order of [`Role`]: RF, then drains, then gates, then the rest.
    fn instruments(&mut self) -> Vec<(Role, Switch<'_>)> {
        use Switch::{Analyzer, NoOutput, Source, Supply};
        let mut all = Vec::new();
        all.extend(self.analyzer.iter_mut().map(|analyzer| (Role::Analyzer, Analyzer(&mut *analyzer.instrument))));
        all.extend(self.sources.iter_mut().map(|(role, source)| (*role, Source(source.instrument()))));
        all.extend(self.modulated_source.iter_mut().map(|one| (Role::ModulatedSource, Source(&mut *one.instrument))));
        all.extend(self.drains.iter_mut().zip(1..).map(|(one, n)| (Role::Drain(n), Supply(&mut *one.instrument))));
        all.extend(self.gates.iter_mut().zip(1..).map(|(one, n)| (Role::Gate(n), Supply(&mut *one.instrument))));
        all.extend(self.operator.iter_mut().map(|operator| (Role::Operator, NoOutput(&mut **operator))));
        all.extend(self.receiver.iter_mut().map(|receiver| (Role::Receiver, NoOutput(&mut **receiver))));
        all.extend(self.power_meter.iter_mut().map(|meter| (Role::PowerMeter, NoOutput(&mut **meter))));
        all.extend(self.coupler_meter.iter_mut().map(|meter| (Role::CouplerMeter, NoOutput(&mut **meter))));
        all.extend(self.signal_analyzer.iter_mut().map(|one| (Role::SignalAnalyzer, NoOutput(&mut **one))));
        all.extend(self.oscilloscope.iter_mut().map(|scope| (Role::Oscilloscope, NoOutput(&mut **scope))));
        all.extend(self.tuners.iter_mut().map(|(port, tuner)| (Role::Tuner(*port), NoOutput(&mut **tuner))));
        all
    }

    /// Switches off RF, then the drains, then the gates, and returns the instruments that are not safe.
    /// Each output is read back. Every run starts and ends with this.
    ///
    /// While a drain cannot be switched off the gates stay on, since a depletion-mode transistor
    /// without gate bias conducts its full current.
    #[must_use = "an instrument may still be on"]
    pub fn make_safe(&mut self) -> Vec<NotSafe> {
        let mut not_safe = Vec::new();
        let mut drain_may_be_on = false;
        for (role, mut instrument) in self.instruments() {
            if drain_may_be_on && matches!(role, Role::Gate(_)) {
                not_safe.push(NotSafe { role: role.to_string(), cause: None });
            } else if let Err(cause) = persist(|| instrument.make_safe()) {
                drain_may_be_on |= matches!(role, Role::Drain(_));
                not_safe.push(NotSafe { role: role.to_string(), cause: Some(cause) });
            }
        }
        // A waveform left behind would modulate the next continuous wave, and could peak above its limit.
        let role = Role::ModulatedSource.to_string();
        if let Some(source) = &mut self.modulated_source
            && not_safe.iter().all(|failed| failed.role != role)
            && let Err(cause) = persist(|| source.instrument.stop_playing())
        {
            not_safe.push(NotSafe { role, cause: Some(cause) });
        }
        not_safe
    }
}

//! A session's commands for sources, probes and generators.

use super::session::{present, require_setting, send};
use super::{Limited, Role, Session, require_off};
use crate::instrument::{CoherentSource, SignalSource};
use crate::{Angle, Error, Frequency, Port, Power, Result};

/// A continuous-wave source in any of its roles.
pub(super) enum Source<'a> {
    Plain(Limited<dyn SignalSource + 'a>),
    Coherent(Limited<dyn CoherentSource + 'a>),
}

impl Source<'_> {
    pub(super) fn instrument(&mut self) -> &mut dyn SignalSource {
        match self {
            Self::Plain(source) => &mut *source.instrument,
            Self::Coherent(source) => &mut *source.instrument,
        }
    }

    fn limit(&self) -> Power {
        match self {
            Self::Plain(source) => source.limit,
            Self::Coherent(source) => source.limit,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Setting {
    frequency: Frequency,
    power: Power,
    /// Only a coherent source is sent this.
    phase: Angle,
}

#[allow(clippy::missing_errors_doc, reason = "the type's doc states the errors of every command")]
impl Session<'_, '_> {
    /// Sets the source behind a port, and switches it on.
    pub fn drive(&mut self, port: Port, frequency: Frequency, power: Power) -> Result<()> {
        self.emit(Role::Source(port), Setting { frequency, power, phase: Angle::ZERO })
    }

    /// Switches off the source behind a port, if this run switched it on.
    pub fn stop_drive(&mut self, port: Port) -> Result<()> {
        self.stop(Role::Source(port))
    }

    /// Sets the probe at a port, and switches it on.
    pub fn probe(&mut self, port: Port, frequency: Frequency, power: Power, phase: Angle) -> Result<()> {
        self.emit(Role::Probe(port), Setting { frequency, power, phase })
    }

    /// Switches off the probe at a port, if this run switched it on.
    pub fn stop_probe(&mut self, port: Port) -> Result<()> {
        self.stop(Role::Probe(port))
    }

    /// How many generators the bench has. They are numbered from 1.
    pub fn generators(&self) -> usize {
        self.bench.generators()
    }

    /// Sets a generator, and switches it on.
    pub fn generate(&mut self, number: usize, frequency: Frequency, power: Power, phase: Angle) -> Result<()> {
        self.emit(Role::Generator(number), Setting { frequency, power, phase })
    }

    /// Switches off a generator, if this run switched it on.
    pub fn stop_generator(&mut self, number: usize) -> Result<()> {
        self.stop(Role::Generator(number))
    }

    fn emit(&mut self, role: Role, setting: Setting) -> Result<()> {
        let Setting { frequency, power, phase } = setting;
        // The modulated source may be this very box.
        self.stop_playing()?;
        let source = present(role, self.bench.sources.get_mut(&role))?;
        require_setting(role, power, source.limit())?;
        Error::require_positive(&format!("the frequency of the {role} in Hz"), frequency.hz())?;
        Error::require_finite(&format!("the phase of the {role}"), phase.radians())?;
        let cancel = &self.bench.cancel;
        let before = self.driving.insert(role, None).flatten();
        let retuned = before.is_none_or(|before| before.frequency != frequency);
        if retuned {
            send(cancel, role, || source.instrument().set_frequency(frequency))?;
        }
        if before.is_none_or(|before| before.power != power) {
            send(cancel, role, || source.instrument().set_power(power))?;
        }
        // A synthesizer may lose its phase setting when it is retuned.
        if let Source::Coherent(source) = source
            && (retuned || before.is_some_and(|before| before.phase != phase))
        {
            send(cancel, role, || source.instrument.set_phase(phase))?;
        }
        if before.is_none() {
            send(cancel, role, || source.instrument().set_output(true))?;
        }
        self.driving.insert(role, Some(setting));
        Ok(())
    }

    pub(super) fn stop(&mut self, role: Role) -> Result<()> {
        if let Some(source) = self.bench.sources.get_mut(&role).filter(|_| self.driving.contains_key(&role)) {
            self.driving.insert(role, None);
            send(&self.bench.cancel, role, || source.instrument().set_output(false))?;
            send(&self.bench.cancel, role, || require_off(source.instrument().output()))?;
            self.driving.remove(&role);
        }
        Ok(())
    }
}

//! Checking a calibration on the combiner.

use rfcal_core::bench::{Procedure, Session};
use rfcal_core::instrument::Connection;
use rfcal_core::{Angle, Complex64, Error as CoreError, Frequency, Power};

use super::phases::read_incident;
use crate::{Combiner, Error, MultiSource, Result, Verification};

/// Turns one source round its phases against the reference, without and with the calibration.
#[derive(Clone, Debug, PartialEq)]
pub struct VerifyPhases {
    sources: MultiSource,
    combiner: Combiner,
    frequency: Frequency,
    source: usize,
    level: Power,
    phases: usize,
    limit_db: f64,
}

impl VerifyPhases {
    /// Both sources deliver `level`. Unless set otherwise, source 2 goes round 12 phases, and the limit is 0.1 dB.
    pub fn new(sources: &MultiSource, combiner: &Combiner, frequency: Frequency, level: Power) -> Self {
        Self {
            sources: sources.clone(),
            combiner: combiner.clone(),
            frequency,
            source: 2,
            level,
            phases: 12,
            limit_db: 0.1,
        }
    }

    /// Sets the number of the source that goes round.
    #[must_use]
    pub fn with_source(self, source: usize) -> Self {
        Self { source, ..self }
    }

    /// Sets the number of evenly spaced phases, three or more.
    #[must_use]
    pub fn with_phases(self, phases: usize) -> Self {
        Self { phases, ..self }
    }

    /// Sets the largest [`Verification::worst_error_db`] that passes.
    #[must_use]
    pub fn with_limit_db(self, limit_db: f64) -> Self {
        Self { limit_db, ..self }
    }
}

impl Procedure for VerifyPhases {
    type Point = [Power; 2];
    type Output = Verification;
    type Error = Error;

    fn title(&self) -> &str {
        "verification"
    }

    fn points(&self) -> usize {
        self.phases
    }

    fn measure(&self, session: &mut Session<'_, '_>, measured: &[[Power; 2]]) -> Result<Option<[Power; 2]>> {
        let Some(phase) = Angle::circle(self.phases).nth(measured.len()) else { return Ok(None) };
        if !(2..=session.generators()).contains(&self.source) {
            return Err(CoreError::invalid(
                "the source to verify",
                self.source,
                format!("2 to {}", session.generators()),
            )
            .into());
        }
        CoreError::require_positive("the verification's limit in dB", self.limit_db)?;
        let mut waves = vec![Complex64::ZERO; self.source];
        (waves[0], waves[self.source - 1]) =
            (self.level.wave_amplitude().into(), phase.phasor(self.level.wave_amplitude()));
        session.connect(&Connection::Combiner)?;
        self.sources.drive(session, self.frequency, &waves)?;
        let calibrated = read_incident(session, self.frequency, self.combiner.sensor())?;
        session.generate(self.source, self.frequency, self.level, phase)?;
        Ok(Some([read_incident(session, self.frequency, self.combiner.sensor())?, calibrated]))
    }

    fn finish(&self, measured: &[[Power; 2]]) -> Result<Verification> {
        if measured.len() < 3 {
            return Err(Error::TooFewPhases {
                generator: self.source,
                frequency: self.frequency,
                phases: measured.len(),
            });
        }
        Verification::new(&self.combiner, self.frequency, self.source, self.level, measured, self.limit_db)
    }
}

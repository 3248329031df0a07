//! Calibrated generators, commanded by the waves that they should deliver.

use std::collections::BTreeMap;

use rfcal_core::bench::Session;
use rfcal_core::{Angle, Complex64, Error as CoreError, Frequency, Power, Trace};
use serde::{Deserialize, Serialize};

use crate::{Error, MultiportCalibration, Result};

/// The two inputs of an amplifier, as the paper's (7) states them.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Drive {
    /// The power available at input 1.
    #[serde(rename = "power_w")]
    pub power: Power,
    /// ΔP: input 2 over input 1, in decibels.
    pub delta_db: f64,
    /// Δφ: the phase of input 2 less that of input 1.
    #[serde(rename = "delta_phase_rad")]
    pub delta_phase: Angle,
}

impl Drive {
    /// From input 1's power, ΔP and Δφ.
    pub const fn new(power: Power, delta_db: f64, delta_phase: Angle) -> Self {
        Self { power, delta_db, delta_phase }
    }

    /// The waves at both reference planes.
    pub fn waves(self) -> [Complex64; 2] {
        [
            self.power.wave_amplitude().into(),
            self.delta_phase.phasor(self.power.plus_db(self.delta_db).wave_amplitude()),
        ]
    }

    /// The power of both inputs together.
    pub fn total_power(self) -> Power {
        Power::from_watts(self.power.watts() + self.power.plus_db(self.delta_db).watts())
    }
}

/// What to set a generator to.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Command {
    /// Its level.
    pub power: Power,
    /// Its phase.
    pub phase: Angle,
}

/// Turns waves at the reference planes into the generators' settings.
#[derive(Clone, Debug, PartialEq)]
pub struct MultiSource {
    calibration: MultiportCalibration,
    reference_gain: Trace,
    ranges: BTreeMap<usize, (Power, Power)>,
}

/// The amplitude gain of source 1 at one frequency.
pub(crate) fn reference_gain_at(gain: &Trace, frequency: Frequency) -> Result<f64> {
    let gain = gain.interpolate(&rfcal_core::Grid::new([frequency])?)?.values()[0].norm();
    Ok(CoreError::require_positive("the reference source's gain", gain)?)
}

impl MultiSource {
    /// From the multiport calibration, and the amplitude gain of source 1 from its one-port calibration.
    pub fn new(calibration: &MultiportCalibration, reference_gain: &Trace) -> Self {
        Self { calibration: calibration.clone(), reference_gain: reference_gain.clone(), ranges: BTreeMap::new() }
    }

    /// Sets the levels that a generator can be set to, or is linear over. The bench's limits apply as well.
    #[must_use]
    pub fn with_range(mut self, source: usize, least: Power, most: Power) -> Self {
        self.ranges.insert(source, (least, most));
        self
    }

    /// The setting of sources 1, 2, … for these source waves. A wave of zero gives `None`: that generator is off.
    ///
    /// # Errors
    /// If a wave is not finite, a source is not calibrated at this frequency, or [`Error::BeyondGenerator`].
    pub fn commands(&self, frequency: Frequency, waves: &[Complex64]) -> Result<Vec<Option<Command>>> {
        let command = |(&wave, source): (&Complex64, usize)| {
            if CoreError::require_finite(&format!("the wave of source {source}"), wave.norm_sqr())? == 0.0 {
                return Ok(None);
            }
            let absolute = if source == 1 { reference_gain_at(&self.reference_gain, frequency)? } else { 1.0 };
            let setting = wave / (absolute * self.calibration.gain(frequency, source)?);
            let power = Power::of_wave(setting);
            match self.ranges.get(&source) {
                Some(&(least, most)) if !(least..=most).contains(&power) => {
                    Err(Error::BeyondGenerator { generator: source, frequency, needed: power, least, most })
                }
                _ => Ok(Some(Command { power, phase: Angle::of(setting) })),
            }
        };
        waves.iter().zip(1..).map(command).collect()
    }

    /// Sets the generators, once all of their [`commands`](Self::commands) are known to be possible.
    /// Any beyond the waves given are switched off.
    ///
    /// # Errors
    /// As [`MultiSource::commands`], or if the session refuses.
    pub fn drive(&self, session: &mut Session<'_, '_>, frequency: Frequency, waves: &[Complex64]) -> Result<()> {
        let mut commands = self.commands(frequency, waves)?;
        commands.resize(commands.len().max(session.generators()), None);
        for (command, source) in commands.into_iter().zip(1..) {
            match command {
                Some(Command { power, phase }) => session.generate(source, frequency, power, phase)?,
                None => session.stop_generator(source)?,
            }
        }
        Ok(())
    }
}

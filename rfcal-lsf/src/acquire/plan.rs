//! The steps that probe one operating point.

use rfcal_core::bench::Session;
use rfcal_core::instrument::Connection;
use rfcal_core::{Angle, Error, Port, Power, WaveCorrection, Waves};

use crate::{Record, Records, Result, Tone};

/// The operating point, S and S′ are three unknowns.
const FEWEST_PHASES: usize = 3;

#[derive(Clone, Copy, Debug)]
pub(super) struct Probe {
    pub(super) tone: Tone,
    pub(super) power: Power,
    pub(super) phases: usize,
}

#[derive(Clone, Copy, Debug)]
enum Step {
    Probe(Probe, Angle),
    /// The drive alone, this many dB from its level.
    Drive(f64),
}

#[derive(Clone, Debug)]
pub(super) struct Plan {
    correction: WaveCorrection,
    pub(super) probes: Vec<Probe>,
    pub(super) drive_step_db: Option<f64>,
}

impl Plan {
    pub(super) fn new(correction: &WaveCorrection) -> Self {
        Self { correction: correction.clone(), probes: Vec::new(), drive_step_db: None }
    }

    fn steps(&self) -> impl Iterator<Item = Step> {
        let circle = |&probe: &Probe| Angle::circle(probe.phases).map(move |phase| Step::Probe(probe, phase));
        let levels = self.drive_step_db.into_iter().flat_map(|db| [-db, 0.0, db].map(Step::Drive));
        self.probes.iter().flat_map(circle).chain(levels)
    }

    pub(super) fn points(&self) -> usize {
        self.steps().count()
    }

    pub(super) fn validate(&self) -> Result<()> {
        if self.probes.is_empty() && self.drive_step_db.is_none() {
            return Err(Error::invalid("the probing", "nothing to step", "a probe, or a step of the drive").into());
        }
        self.drive_step_db.map(|db| Error::require_positive("the drive's step in dB", db)).transpose()?;
        for Probe { tone, phases, .. } in &self.probes {
            Port::from_number(tone.port)?;
            if self.correction.grid().position(tone.frequency).is_none() {
                let what = format!("the calibration for the probe at {tone}");
                return Err(Error::MissingFrequency { what, frequency: tone.frequency }.into());
            }
            if *phases < FEWEST_PHASES {
                let what = format!("the number of phases of the probe at {tone}");
                return Err(Error::invalid(what, phases, format!("at least {FEWEST_PHASES}")).into());
            }
        }
        Ok(())
    }

    /// The calibrated waves of one step, or `None` after the last.
    pub(super) fn measure(&self, session: &mut Session<'_, '_>, drive: Power, step: usize) -> Result<Option<Waves>> {
        self.validate()?;
        let Some(step) = self.steps().nth(step) else { return Ok(None) };
        let grid = self.correction.grid();
        session.connect(&Connection::Device)?;
        match step {
            Step::Probe(Probe { tone, power, .. }, phase) => {
                let port = Port::from_number(tone.port)?;
                Port::BOTH
                    .into_iter()
                    .filter(|&other| other != port)
                    .try_for_each(|other| session.stop_probe(other))?;
                session.drive(Port::One, grid.first(), drive)?;
                session.probe(port, tone.frequency, power, phase)?;
            }
            Step::Drive(db) => {
                Port::BOTH.into_iter().try_for_each(|port| session.stop_probe(port))?;
                session.drive(Port::One, grid.first(), drive.plus_db(db))?;
            }
        }
        let waves = self.correction.correct(&session.read_waves(grid)?)?;
        waves.port(Port::Two).iter().try_for_each(|waves| session.check_output(waves.power_out()))?;
        session.read_supplies()?;
        Ok(Some(waves))
    }

    pub(super) fn records(&self, drive: Power, measured: &[Waves]) -> Result<Records> {
        self.validate()?;
        Records::new(measured.iter().zip(1..).map(|(waves, n)| Record::from_waves(format!("{n} at {drive}"), waves)))
    }
}

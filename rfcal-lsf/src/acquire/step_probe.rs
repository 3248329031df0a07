//! Stepping small probes round their phases, at one drive level or many.

use rfcal_core::bench::{Procedure, Session};
use rfcal_core::{Error as CoreError, Power, WaveCorrection, Waves};

use super::plan::{Plan, Probe};
use crate::{DriveRecords, Error, Records, Result, Tone};

/// Drives port 1 at the calibration's first frequency, and steps each probe in turn round its phases.
///
/// Every step records the calibrated waves at all calibrated frequencies, with the tuners where they are.
/// Each record keeps the receiver's own time origin, so align the records when you fit them.
#[derive(Clone, Debug)]
#[must_use]
pub struct StepProbe {
    plan: Plan,
    drive: Power,
}

impl StepProbe {
    /// At this level of the source, with nothing to step yet.
    pub fn new(correction: &WaveCorrection, drive: Power) -> Self {
        Self { plan: Plan::new(correction), drive }
    }

    /// Adds an input to probe, at this level of its probe and at three or more evenly spaced phases.
    pub fn probe(mut self, tone: Tone, power: Power, phases: usize) -> Self {
        self.plan.probes.push(Probe { tone, power, phases });
        self
    }

    /// Adds three records without a probe: at the drive's level, and this far below and above it. The
    /// response to the drive itself can then be fitted, if every other input that carries a wave is probed.
    ///
    /// A probe also moves `a1`, through S12 and the source's mismatch. A fit that leaves the drive out takes
    /// that for an S′22 of about half of |S21·S12·Γ|, even in a linear device.
    pub fn step_drive(mut self, db: f64) -> Self {
        self.plan.drive_step_db = Some(db);
        self
    }
}

impl Procedure for StepProbe {
    type Point = Waves;
    type Output = Records;
    type Error = Error;

    fn title(&self) -> &str {
        "probe phases"
    }

    fn points(&self) -> usize {
        self.plan.points()
    }

    fn measure(&self, session: &mut Session<'_, '_>, measured: &[Waves]) -> Result<Option<Waves>> {
        self.plan.measure(session, self.drive, measured.len())
    }

    fn finish(&self, measured: &[Waves]) -> Result<Records> {
        self.plan.records(self.drive, measured)
    }
}

/// A [`StepProbe`] at each of several drive levels. It gives the records of each level, in their order.
#[derive(Clone, Debug)]
#[must_use]
pub struct StepProbeAtDrives {
    plan: Plan,
    drives: Vec<Power>,
}

impl StepProbeAtDrives {
    /// At these levels of the source, with nothing to step yet.
    pub fn new(correction: &WaveCorrection, drives: impl IntoIterator<Item = Power>) -> Self {
        Self { plan: Plan::new(correction), drives: drives.into_iter().collect() }
    }

    /// As [`StepProbe::probe`].
    pub fn probe(mut self, tone: Tone, power: Power, phases: usize) -> Self {
        self.plan.probes.push(Probe { tone, power, phases });
        self
    }

    /// As [`StepProbe::step_drive`].
    pub fn step_drive(mut self, db: f64) -> Self {
        self.plan.drive_step_db = Some(db);
        self
    }

    /// The steps at each level, of which a valid plan has some.
    fn steps(&self) -> Result<usize> {
        self.plan.validate()?;
        if self.drives.is_empty() {
            return Err(CoreError::invalid("the probe sweep", "no drive level", "one or more").into());
        }
        Ok(self.plan.points())
    }
}

impl Procedure for StepProbeAtDrives {
    type Point = Waves;
    type Output = DriveRecords;
    type Error = Error;

    fn title(&self) -> &str {
        "probe phases over drive"
    }

    fn points(&self) -> usize {
        self.drives.len() * self.plan.points()
    }

    fn measure(&self, session: &mut Session<'_, '_>, measured: &[Waves]) -> Result<Option<Waves>> {
        let steps = self.steps()?;
        let Some(&drive) = self.drives.get(measured.len() / steps) else { return Ok(None) };
        self.plan.measure(session, drive, measured.len() % steps)
    }

    fn finish(&self, measured: &[Waves]) -> Result<DriveRecords> {
        let levels = self.drives.iter().zip(measured.chunks(self.steps()?));
        let levels = levels.map(|(&drive, measured)| Ok((drive, self.plan.records(drive, measured)?)));
        DriveRecords::new(levels.collect::<Result<Vec<_>>>()?)
    }
}

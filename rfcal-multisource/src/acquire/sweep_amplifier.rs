//! Sweeping a dual-input amplifier with calibrated drives.

use rfcal_core::bench::{Procedure, Session};
use rfcal_core::instrument::Connection;
use rfcal_core::{Angle, Complex64, Frequency, Power};

use crate::amplifier::check_drive;
use crate::{AmplifierPoint, AmplifierSweep, Drive, Error, MultiSource, Result};

/// Every combination of a power available at input 1, a ΔP in decibels and a Δφ.
///
/// The power changes slowest, so that with rising levels a safety limit stops the sweep as late as it can.
pub fn drive_grid(
    powers: impl IntoIterator<Item = Power>,
    deltas_db: impl IntoIterator<Item = f64>,
    delta_phases: impl IntoIterator<Item = Angle>,
) -> Vec<Drive> {
    let phases: Vec<_> = delta_phases.into_iter().collect();
    let settings: Vec<_> = deltas_db.into_iter().flat_map(|db| phases.iter().map(move |&phase| (db, phase))).collect();
    powers.into_iter().flat_map(|power| settings.iter().map(move |&(db, phase)| Drive::new(power, db, phase))).collect()
}

/// Reads the power meter and the drain supplies at each drive. The load is taken to be matched.
#[derive(Clone, Debug)]
pub struct SweepAmplifier {
    source: MultiSource,
    frequency: Frequency,
    drives: Vec<Drive>,
    output_loss_db: f64,
}

impl SweepAmplifier {
    /// A sweep of `drives` in their order, with the power meter directly at the output.
    pub fn new(source: &MultiSource, frequency: Frequency, drives: impl IntoIterator<Item = Drive>) -> Self {
        Self { source: source.clone(), frequency, drives: drives.into_iter().collect(), output_loss_db: 0.0 }
    }

    /// Sets the loss between the amplifier and the power meter. The run refuses a negative one.
    #[must_use]
    pub fn with_output_loss_db(self, output_loss_db: f64) -> Self {
        Self { output_loss_db, ..self }
    }
}

impl Procedure for SweepAmplifier {
    type Point = AmplifierPoint;
    type Output = AmplifierSweep;
    type Error = Error;

    fn title(&self) -> &str {
        "Amplifier sweep"
    }

    fn points(&self) -> usize {
        self.drives.len()
    }

    fn measure(&self, session: &mut Session<'_, '_>, measured: &[AmplifierPoint]) -> Result<Option<AmplifierPoint>> {
        let Some(&drive) = self.drives.get(measured.len()) else { return Ok(None) };
        let loss_db = rfcal_core::Error::require_non_negative("the output path's loss", self.output_loss_db)?;
        if measured.is_empty() {
            self.drives.iter().zip(1..).try_for_each(|(drive, number)| check_drive(drive, number))?;
        }
        session.connect(&Connection::Device)?;
        self.source.drive(session, self.frequency, &drive.waves())?;
        let output = session.read_power(self.frequency)?.incident(Complex64::ZERO)?.plus_db(loss_db);
        session.check_output(output)?;
        let (_, drains) = session.read_supplies()?;
        let dc = drains.iter().map(|drain| drain.power().watts()).reduce(|sum, watts| sum + watts);
        Ok(Some(AmplifierPoint::new(drive, output, dc.map(Power::from_watts))))
    }

    fn finish(&self, measured: &[AmplifierPoint]) -> Result<AmplifierSweep> {
        AmplifierSweep::new(self.frequency, measured.to_vec())
    }
}

//! The pre-characterised mode: measure the tuner once, then sweep with a power meter alone.

use std::fmt;

use rfcal_core::bench::{Procedure, Session};
use rfcal_core::instrument::Connection;
use rfcal_core::{Frequency, Grid, Network, Port, Power, Raw};

use crate::{Error, LoadPoint, Result, Sweep, TunerSetting, TunerTable};

/// Measures the load tuner's two-port at each setting, with the network analyzer.
#[derive(Clone)]
pub struct CharacterizeTuner<C> {
    frequency: Frequency,
    power: Power,
    codes: Vec<Vec<f64>>,
    correct: C,
}

impl<C> CharacterizeTuner<C> {
    /// At this frequency, analyzer level and control codes. `correct` applies the analyzer's two-port calibration
    /// to a sweep of that one frequency.
    pub fn new<E>(frequency: Frequency, power: Power, codes: Vec<Vec<f64>>, correct: C) -> Self
    where
        C: Fn(&Raw<Network>) -> Result<Network, E>,
    {
        Self { frequency, power, codes, correct }
    }
}

impl<C> fmt::Debug for CharacterizeTuner<C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CharacterizeTuner")
            .field("frequency", &self.frequency)
            .field("power", &self.power)
            .field("codes", &self.codes)
            .finish_non_exhaustive()
    }
}

impl<C: Fn(&Raw<Network>) -> Result<Network, E>, E: From<rfcal_core::Error>> Procedure for CharacterizeTuner<C> {
    type Point = TunerSetting;
    type Output = TunerTable;
    type Error = E;

    fn title(&self) -> &str {
        "tuner characterisation"
    }

    fn points(&self) -> usize {
        self.codes.len()
    }

    fn measure(&self, session: &mut Session<'_, '_>, measured: &[TunerSetting]) -> Result<Option<TunerSetting>, E> {
        let Some(codes) = self.codes.get(measured.len()) else { return Ok(None) };
        session.connect(&Connection::LoadTuner)?;
        session.move_tuner(Port::Two, codes)?;
        let raw = session.sweep(&Grid::new([self.frequency])?, self.power)?;
        Ok(Some(TunerSetting::new(codes.clone(), (self.correct)(&raw)?)))
    }

    fn finish(&self, measured: &[TunerSetting]) -> Result<TunerTable, E> {
        Ok(TunerTable::new(self.frequency, measured.iter().cloned())?)
    }
}

/// Sweeps a characterised load tuner with the power sensor behind it, and corrects each reading for the tuner's
/// loss and the sensor's mismatch.
///
/// The loads come from the table, so they are only as good as the tuner repeats. The sensor must see the
/// fundamental alone.
#[derive(Clone, Debug, PartialEq)]
pub struct SweepWithMeter {
    table: TunerTable,
    sensor: Network,
    drive: Power,
    codes: Vec<Vec<f64>>,
    available_input: Option<Power>,
}

impl SweepWithMeter {
    /// Over all settings of a table whose port 1 is at the transistor (see [`TunerTable::behind`]), with the
    /// sensor's reflection and the source's level.
    pub fn new(table: &TunerTable, sensor: &Network, drive: Power) -> Self {
        let codes = table.settings().iter().map(|setting| setting.codes.clone()).collect();
        Self { table: table.clone(), sensor: sensor.clone(), drive, codes, available_input: None }
    }

    /// Visits only these settings. Codes that the table lacks stop the run before anything is switched on.
    #[must_use]
    pub fn at(self, codes: Vec<Vec<f64>>) -> Self {
        Self { codes, ..self }
    }

    /// States the power that the drive makes available at the transistor. Without it there is no gain and no PAE.
    #[must_use]
    pub fn with_available_input(self, power: Power) -> Self {
        Self { available_input: Some(power), ..self }
    }

    fn check_plan(&self) -> rfcal_core::Result<()> {
        if let Some(power) = self.available_input {
            rfcal_core::Error::require_positive("the available input power in watts", power.watts())?;
        }
        self.codes.iter().try_for_each(|codes| self.table.setting(codes).map(drop))
    }
}

impl Procedure for SweepWithMeter {
    type Point = LoadPoint;
    type Output = Sweep;
    type Error = Error;

    fn title(&self) -> &str {
        "power meter sweep"
    }

    fn points(&self) -> usize {
        self.codes.len()
    }

    fn measure(&self, session: &mut Session<'_, '_>, measured: &[LoadPoint]) -> Result<Option<LoadPoint>> {
        if measured.is_empty() {
            self.check_plan()?;
        }
        let Some(codes) = self.codes.get(measured.len()) else { return Ok(None) };
        let setting = self.table.setting(codes)?.terminated(&self.sensor)?;
        // The tuner passes through loads that nobody chose.
        session.rf_off()?;
        session.connect(&Connection::Device)?;
        session.move_tuner(Port::Two, codes)?;
        session.drive(Port::One, self.table.frequency(), self.drive)?;
        let reading = session.read_power(self.table.frequency())?;
        let dc = super::drain_power(session)?;
        let point = LoadPoint { available_input: self.available_input, ..setting.point(reading, dc) };
        point.output.map_or(Ok(()), |output| session.check_output(output))?;
        Ok(Some(point))
    }

    fn finish(&self, measured: &[LoadPoint]) -> Result<Sweep> {
        Sweep::new(measured.to_vec(), self.table.reference_ohm())
    }
}

//! A signal generator.

use rfcal_core::instrument::{Instrument, InstrumentResult, SignalSource};
use rfcal_core::{Frequency, Power};

use super::setting::{Setting, change, force_output_off, switch_output};
use crate::{Client, Transport};

/// A signal generator that you have put in CW mode. It has not met hardware.
///
/// It uses `FREQ`, `UNIT:POW DBM`, `POW` and `OUTP`, with the [checks of every driver](super).
/// A level offset in the instrument (`POW:OFFS`) stays in force, and then shifts the bench's limit too.
#[derive(Debug)]
pub struct ScpiSource<T> {
    client: Client<T>,
    frequency: Setting,
    power: Setting,
}

impl<T: Transport> ScpiSource<T> {
    /// Lets the instrument round by up to 1 Hz and 0.01 dB. It sends nothing yet.
    pub fn new(client: Client<T>) -> Self {
        Self {
            client,
            frequency: Setting { header: "FREQ", unit: "Hz", tolerance: 1.0 },
            power: Setting { header: "POW", unit: "dBm", tolerance: 0.01 },
        }
    }

    /// Sets how far a setting may read back from what was asked, for an instrument with coarser steps.
    #[must_use]
    pub fn with_tolerance(mut self, frequency: Frequency, db: f64) -> Self {
        (self.frequency.tolerance, self.power.tolerance) = (frequency.hz(), db);
        self
    }

    /// The client, for commands that only your model has.
    pub fn client(&mut self) -> &mut Client<T> {
        &mut self.client
    }

    /// Sent every time, since a preset or the front panel can change the unit.
    fn use_dbm(&mut self) -> InstrumentResult {
        self.client.command("*CLS")?;
        self.client.checked("UNIT:POW DBM")
    }
}

impl<T: Transport> Instrument for ScpiSource<T> {
    fn identity(&mut self) -> InstrumentResult<String> {
        self.client.identity()
    }

    fn make_safe(&mut self) -> InstrumentResult {
        force_output_off(&mut self.client, None)
    }
}

impl<T: Transport> SignalSource for ScpiSource<T> {
    fn set_frequency(&mut self, frequency: Frequency) -> InstrumentResult {
        self.client.command("*CLS")?;
        change(&mut self.client, &[(self.frequency, frequency.hz())])
    }

    fn set_power(&mut self, power: Power) -> InstrumentResult {
        self.use_dbm()?;
        // Rounded, so that -10 dBm does not come back from watts as -10.000000000000002.
        change(&mut self.client, &[(self.power, (power.dbm() * 1e9).round() / 1e9)])
    }

    fn set_output(&mut self, on: bool) -> InstrumentResult {
        self.client.command("*CLS")?;
        switch_output(&mut self.client, on)
    }

    fn frequency(&mut self) -> InstrumentResult<Frequency> {
        self.frequency.read(&mut self.client).map(Frequency::from_hz)
    }

    fn power(&mut self) -> InstrumentResult<Power> {
        self.use_dbm()?;
        self.power.read(&mut self.client).map(Power::from_dbm)
    }

    fn output(&mut self) -> InstrumentResult<bool> {
        self.client.boolean("OUTP?")
    }
}

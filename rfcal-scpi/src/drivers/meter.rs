//! A power meter.

use rfcal_core::instrument::{Instrument, InstrumentResult, PowerMeter};
use rfcal_core::{Frequency, MeterReading, Power};

use super::setting::{Setting, change};
use crate::{Client, Transport};

/// The frequency only picks a calibration factor, so a meter may round it to 1 kHz.
const FREQUENCY: Setting = Setting { header: "SENS:FREQ", unit: "Hz", tolerance: 1e3 };

/// The first channel of a power meter. It has not met hardware.
///
/// Each reading sends `UNIT:POW W`, `INIT:CONT OFF`, `TRIG:SOUR IMM`, `SENS:FREQ` and `READ?`, with the
/// [checks of every driver](super). The meter applies its sensor's calibration factor, so the reading is the
/// [incident](MeterReading::Incident) power. With no signal it can be slightly negative, which
/// [`MeterReading::incident`] refuses.
///
/// Zero the sensor, switch off any offset, and set the averaging and its settling delay yourself. The client's
/// timeout must cover one reading.
#[derive(Debug)]
pub struct ScpiPowerMeter<T> {
    client: Client<T>,
}

impl<T: Transport> ScpiPowerMeter<T> {
    /// It sends nothing yet.
    pub fn new(client: Client<T>) -> Self {
        Self { client }
    }

    /// The client, for commands that only your model has.
    pub fn client(&mut self) -> &mut Client<T> {
        &mut self.client
    }
}

impl<T: Transport> Instrument for ScpiPowerMeter<T> {
    fn identity(&mut self) -> InstrumentResult<String> {
        self.client.identity()
    }

    fn make_safe(&mut self) -> InstrumentResult {
        Ok(())
    }
}

impl<T: Transport> PowerMeter for ScpiPowerMeter<T> {
    fn read_power(&mut self, frequency: Frequency) -> InstrumentResult<MeterReading> {
        for command in ["*CLS", "UNIT:POW W", "INIT:CONT OFF", "TRIG:SOUR IMM"] {
            self.client.command(command)?;
        }
        self.client.check_errors()?;
        change(&mut self.client, &[(FREQUENCY, frequency.hz())])?;
        let watts = self.client.number("READ?")?;
        // A meter can give a number, and say only in its queue that it is questionable.
        self.client.check_errors()?;
        Ok(MeterReading::Incident(Power::from_watts(watts)))
    }
}

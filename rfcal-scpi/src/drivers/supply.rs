//! One output of a DC supply.

use std::sync::MutexGuard;

use rfcal_core::DcPoint;
use rfcal_core::instrument::{DcSupply, Instrument, InstrumentResult, Shared};

use super::setting::{Setting, change, force_output_off, out_of_range, require_selected, switch_output};
use crate::{Client, Transport};

/// One output of a DC supply. It has not met hardware.
///
/// It uses `VOLT`, `CURR`, `OUTP`, `MEAS:VOLT?` and `MEAS:CURR?`, in volts and amperes and with the
/// [checks of every driver](super). Signs are the instrument's: it does not know of swapped leads.
#[derive(Debug)]
pub struct ScpiSupply<T> {
    client: Shared<Client<T>>,
    output: Option<u32>,
    volts: Setting,
    amps: Setting,
}

impl<T: Transport> ScpiSupply<T> {
    /// A supply with a single output, which may round by up to 1 mV and 1 mA. It sends nothing yet.
    pub fn new(client: Client<T>) -> Self {
        Self::on(Shared::new(client), None)
    }

    /// One driver for each of these outputs of a supply, over one link. Each call starts with `INST:NSEL`.
    ///
    /// The supply's `OUTP` must act on the selected output alone. On a model where it switches all of them,
    /// a gate cannot outlast its drain, so do not use this.
    ///
    /// # Errors
    /// If a number is given twice, or the supply does not select it.
    pub fn outputs<const N: usize>(client: Client<T>, numbers: [u32; N]) -> InstrumentResult<[Self; N]> {
        let client = Shared::new(client);
        let supplies = numbers.map(|number| Self::on(client.clone(), Some(number)));
        for (index, supply) in supplies.iter().enumerate() {
            if numbers[..index].contains(&numbers[index]) {
                return Err(out_of_range(format!("output {} is given twice", numbers[index])));
            }
            // Proved now, since `make_safe` has to select without asking.
            drop(supply.client()?);
        }
        Ok(supplies)
    }

    /// Sets how far a setting may read back from what was asked, for an instrument with other steps.
    #[must_use]
    pub fn with_tolerance(mut self, volts: f64, amps: f64) -> Self {
        (self.volts.tolerance, self.amps.tolerance) = (volts, amps);
        self
    }

    /// The client with this output selected and its error queue empty, for commands that only your model has.
    /// The supply's other outputs wait until it is dropped.
    ///
    /// # Errors
    /// If the link fails, or the supply does not select the output.
    pub fn client(&self) -> InstrumentResult<MutexGuard<'_, Client<T>>> {
        let mut client = self.client.lock();
        client.command("*CLS")?;
        if let Some(output) = self.output {
            client.set("INST:NSEL", output.into())?;
        }
        require_selected(&mut client, self.output)?;
        Ok(client)
    }

    fn on(client: Shared<Client<T>>, output: Option<u32>) -> Self {
        let volts = Setting { header: "VOLT", unit: "V", tolerance: 1e-3 };
        Self { client, output, volts, amps: Setting { header: "CURR", unit: "A", tolerance: 1e-3 } }
    }
}

impl<T: Transport> Instrument for ScpiSupply<T> {
    fn identity(&mut self) -> InstrumentResult<String> {
        let identity = self.client.lock().identity()?;
        Ok(match self.output {
            Some(output) => format!("{identity}, output {output}"),
            None => identity,
        })
    }

    fn make_safe(&mut self) -> InstrumentResult {
        force_output_off(&mut self.client.lock(), self.output)
    }
}

impl<T: Transport> DcSupply for ScpiSupply<T> {
    fn set_bias(&mut self, volts: f64, limit_amps: f64) -> InstrumentResult {
        if limit_amps < 0.0 {
            return Err(out_of_range(format!("the current limit is a magnitude, not {limit_amps} A")));
        }
        let mut client = self.client()?;
        let mut changes = [(self.volts, volts), (self.amps, limit_amps)];
        // The voltage changes under the lower of the old limit and the new one.
        if limit_amps < self.amps.read(&mut client)? {
            changes.reverse();
        }
        change(&mut client, &changes)
    }

    fn set_output(&mut self, on: bool) -> InstrumentResult {
        switch_output(&mut *self.client()?, on)
    }

    fn bias(&mut self) -> InstrumentResult<DcPoint> {
        let mut client = self.client()?;
        Ok(DcPoint::new(self.volts.read(&mut client)?, self.amps.read(&mut client)?))
    }

    fn output(&mut self) -> InstrumentResult<bool> {
        self.client()?.boolean("OUTP?")
    }

    fn measure(&mut self) -> InstrumentResult<DcPoint> {
        let mut client = self.client()?;
        let point = DcPoint::new(client.number("MEAS:VOLT?")?, client.number("MEAS:CURR?")?);
        client.check_errors()?;
        Ok(point)
    }
}

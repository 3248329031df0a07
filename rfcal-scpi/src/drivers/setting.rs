//! Settings that are proved by reading them back.

use rfcal_core::instrument::{ErrorKind, InstrumentError, InstrumentResult};

use crate::{Client, Transport};

/// A numeric setting.
#[derive(Clone, Copy, Debug)]
pub(super) struct Setting {
    pub(super) header: &'static str,
    pub(super) unit: &'static str,
    /// How far the instrument may round it.
    pub(super) tolerance: f64,
}

impl Setting {
    pub(super) fn read(self, client: &mut Client<impl Transport>) -> InstrumentResult<f64> {
        client.number(&format!("{}?", self.header))
    }

    /// Asked beforehand, since an instrument that clips would put its full output on the device for a moment.
    fn require_in_range(self, client: &mut Client<impl Transport>, value: f64) -> InstrumentResult {
        let Self { header, unit, .. } = self;
        let (min, max) = (client.number(&format!("{header}? MIN"))?, client.number(&format!("{header}? MAX"))?);
        // A negative output may call its most negative voltage MAX.
        let (low, high) = (min.min(max), min.max(max));
        if (low..=high).contains(&value) {
            return Ok(());
        }
        Err(out_of_range(format!("{header} takes {low} to {high} {unit}, not {value} {unit}")))
    }

    fn write(self, client: &mut Client<impl Transport>, value: f64) -> InstrumentResult {
        let Self { header, unit, tolerance } = self;
        client.set(header, value)?;
        client.wait(client.timeout())?;
        let actual = self.read(client)?;
        if (actual - value).abs() <= tolerance + 1e-14 * value.abs() {
            return Ok(());
        }
        Err(out_of_range(format!("{header} was set to {value} {unit} and reads back as {actual} {unit}")))
    }
}

/// Makes all of these changes in order or, if the instrument refuses one, none.
pub(super) fn change(client: &mut Client<impl Transport>, changes: &[(Setting, f64)]) -> InstrumentResult {
    let mut earlier = Vec::new();
    for &(setting, value) in changes {
        setting.require_in_range(client, value)?;
        earlier.push((setting, setting.read(client)?));
    }
    for (index, &(setting, value)) in changes.iter().enumerate() {
        let Err(error) = setting.write(client, value) else { continue };
        if matches!(error.kind(), ErrorKind::OutOfRange | ErrorKind::Fault) {
            earlier[..=index].iter().rev().try_for_each(|&(setting, value)| setting.write(client, value)).map_err(
                |second| InstrumentError::new(ErrorKind::Fault, format!("{error}; restoring it failed: {second}")),
            )?;
        }
        return Err(error);
    }
    Ok(())
}

pub(super) fn switch_output(client: &mut Client<impl Transport>, on: bool) -> InstrumentResult {
    client.checked(if on { "OUTP ON" } else { "OUTP OFF" })?;
    client.wait(client.timeout())?;
    require_output(client, on)
}

/// Sends every command before any query, so that it works on a link that is out of step. It ignores the error queue.
pub(super) fn force_output_off(client: &mut Client<impl Transport>, output: Option<u32>) -> InstrumentResult {
    let mut attempt = || {
        if let Some(output) = output {
            client.command(&format!("INST:NSEL {output}"))?;
        }
        client.command("OUTP OFF")?;
        require_selected(client, output)?;
        require_output(client, false)
    };
    // A dead connection shows only when it is used, and the second attempt gets a new one.
    attempt().or_else(|_| attempt())
}

pub(super) fn require_selected(client: &mut Client<impl Transport>, output: Option<u32>) -> InstrumentResult {
    let Some(output) = output else { return Ok(()) };
    let selected = client.number("INST:NSEL?")?;
    if selected == f64::from(output) {
        return Ok(());
    }
    Err(InstrumentError::new(ErrorKind::Fault, format!("output {selected} is selected instead of {output}")))
}

fn require_output(client: &mut Client<impl Transport>, on: bool) -> InstrumentResult {
    if client.boolean("OUTP?")? == on {
        return Ok(());
    }
    Err(InstrumentError::new(ErrorKind::Fault, if on { "the output stays off" } else { "the output stays on" }))
}

pub(super) fn out_of_range(message: String) -> InstrumentError {
    InstrumentError::new(ErrorKind::OutOfRange, message)
}

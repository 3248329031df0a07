//! The absolute step of `rfcal waveform`: the cable, or the power meter with the comb generator.

use std::borrow::Cow;

use anyhow::{Result, bail};
use rfcal_core::files::Table;
use rfcal_core::{Grid, Port, PowerCorrection, Raw, WaveCorrection};
use rfcal_twoport::{Cable, CableReadings, Comb, CombReadings, PowerReadings, TwoPortCalibration};
use serde::Deserialize;

use super::meter::MeterReads;
use crate::inputs::Inputs;

/// The columns of a table of waves.
pub(super) const WAVES: [&str; 5] = ["frequency_hz", "a1", "b1", "a2", "b2"];

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct CableKeys {
    cable: String,
    readings: String,
    receiver_reflection: String,
    receiver_response: Option<String>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct PowerKeys {
    port: usize,
    readings: String,
    meter_reads: MeterReads,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct CombKeys {
    port: usize,
    readings: String,
    wave: String,
    reflection: String,
}

fn port(number: usize, table: &str) -> Result<Port> {
    match number {
        1 => Ok(Port::One),
        2 => Ok(Port::Two),
        _ => bail!("the `port` of `{table}` is {number}; expected 1 or 2"),
    }
}

fn on<'a>(relative: &'a TwoPortCalibration, grid: &Grid, interpolate: bool) -> Result<Cow<'a, TwoPortCalibration>> {
    Ok(if interpolate { Cow::Owned(relative.interpolate(grid)?) } else { Cow::Borrowed(relative) })
}

impl CableKeys {
    pub(super) fn solve(
        &self,
        relative: &TwoPortCalibration,
        interpolate: bool,
        inputs: &Inputs,
    ) -> Result<WaveCorrection> {
        let mut cable = Cable::new(inputs.network(&self.cable)?, inputs.network(&self.receiver_reflection)?);
        if let Some(response) = &self.receiver_response {
            cable = cable.with_receiver_response(inputs.response(response)?);
        }
        let readings = inputs.table(&self.readings, "cable", &["frequency_hz", "a1", "direct"], |table| {
            CableReadings::new(table.trace("a1")?, table.trace("direct")?)
        })?;
        Ok(on(relative, readings.incident().grid(), interpolate)?.with_cable(&cable, &readings)?)
    }
}

impl PowerKeys {
    pub(super) fn solve(
        &self,
        relative: &TwoPortCalibration,
        interpolate: bool,
        inputs: &Inputs,
    ) -> Result<PowerCorrection> {
        let port = port(self.port, "power")?;
        let readings = inputs.table(&self.readings, "power", &[&WAVES[..], &["meter_dbm"]].concat(), |table| {
            let (dbm, (_, rows)) = (table.real("meter_dbm")?, table.grid()?);
            let meter = rows.iter().map(|&row| self.meter_reads.reading(dbm[row])).collect();
            PowerReadings::new(port, Raw::from_readings(table.waves()?), meter)
        })?;
        Ok(on(relative, readings.waves().uncorrected().grid(), interpolate)?.with_power_meter(&readings)?)
    }
}

impl CombKeys {
    pub(super) fn solve(&self, power: &PowerCorrection, inputs: &Inputs) -> Result<WaveCorrection> {
        let wave = inputs.uncertain_response(&self.wave, "comb generator")?.into_parts().0;
        let raw = Raw::from_readings(inputs.table(&self.readings, "comb", &WAVES, Table::waves)?);
        let readings = CombReadings::new(port(self.port, "comb")?, raw);
        Ok(Comb::new(wave, inputs.network(&self.reflection)?).fix_phase(power, &readings)?)
    }
}

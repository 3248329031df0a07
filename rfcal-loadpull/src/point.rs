//! What one load gave, at the transistor's own terminals.

use std::fmt;

use rfcal_core::{Complex64, Performance, Port, PortWaves, Power, Waves};
use serde::{Deserialize, Serialize};

/// A figure of merit. Powers are those at the fundamental.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Metric {
    /// The power delivered to the load, in dBm.
    OutputPower,
    /// Output power over the power delivered to the input, in dB.
    PowerGain,
    /// Output power over the power available from the source, in dB.
    TransducerGain,
    /// Output power over DC power, in percent.
    DrainEfficiency,
    /// Power-added efficiency, in percent.
    Pae,
}

/// Why a point lacks a value, or is left out of contours.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Flag {
    /// No wave travels toward the load, so it has no reflection.
    NoIncidentWave,
    /// The load's reflection is 1 or more, which no passive tuner gives.
    ActiveLoad,
    /// The input returns more power than it receives, so there is no power gain.
    ActiveInput,
    /// The DC power is not positive, so there is no efficiency.
    NoDcPower,
    /// The drain efficiency is above 100 %, as when rms and peak waves are mixed.
    ImpossibleEfficiency,
    /// A reading is missing or not a number.
    MissingReading,
}

impl fmt::Display for Flag {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NoIncidentWave => "the wave toward the load is zero",
            Self::ActiveLoad => "the load is beyond |Γ| = 1",
            Self::ActiveInput => "the input returns more power than it receives, so the power gain is undefined",
            Self::NoDcPower => "the DC power is not positive, so the efficiency is undefined",
            Self::ImpossibleEfficiency => "the efficiency is above 100 %; are the waves rms and not peak?",
            Self::MissingReading => "a reading is missing",
        })
    }
}

/// One point of a sweep. What was not measured, or has no value, is `None`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct LoadPoint {
    /// The load's reflection at the fundamental.
    pub load: Option<Complex64>,
    /// The load's reflection at harmonics 2, 3, ….
    pub harmonic_loads: Vec<Option<Complex64>>,
    /// The source's reflection at the fundamental.
    pub source: Option<Complex64>,
    /// The transistor's input reflection at the fundamental.
    pub input_reflection: Option<Complex64>,
    /// The power available from the source.
    pub available_input: Option<Power>,
    /// The power delivered to the input.
    pub delivered_input: Option<Power>,
    /// The power delivered to the load.
    pub output: Option<Power>,
    /// The DC power into the drain.
    pub dc: Option<Power>,
    /// What is wrong with this point.
    pub flags: Vec<Flag>,
}

rfcal_core::quantity_fields!(LoadPoint: load, harmonic_loads, source, input_reflection, available_input, delivered_input, output, dc);

impl LoadPoint {
    /// JSON has no form for such a number, so it would come back from a file as unknown.
    pub(crate) fn require_finite(&self, number: usize) -> rfcal_core::Result<()> {
        let mut reflections =
            [&self.load, &self.source, &self.input_reflection].into_iter().chain(&self.harmonic_loads);
        let powers = [self.available_input, self.delivered_input, self.output, self.dc];
        if reflections.all(|value| value.is_none_or(Complex64::is_finite))
            && powers.iter().flatten().all(|power| power.watts().is_finite())
        {
            return Ok(());
        }
        Err(rfcal_core::Error::invalid(
            format!("point {number}"),
            "a number that is not finite",
            "a finite one, or none",
        ))
    }

    /// From the corrected waves at port 2, at the fundamental. The input side stays unknown.
    pub fn from_output(output: PortWaves, dc: Option<Power>) -> Self {
        let load = output.load_reflection();
        let mut point = Self { load, output: load.map(|_| output.power_out()), dc, ..Self::default() };
        point.flag_if(load.is_none(), Flag::NoIncidentWave);
        point.flag_if(load.is_some_and(|load| load.norm_sqr() >= 1.0), Flag::ActiveLoad);
        point.flag_if(dc.is_some_and(|dc| dc.watts() <= 0.0), Flag::NoDcPower);
        point.flag_if(point.value(Metric::DrainEfficiency).is_some_and(|pct| pct > 100.0), Flag::ImpossibleEfficiency);
        point
    }

    /// From corrected waves at both ports, at the fundamental and any harmonics.
    pub fn from_waves(waves: &Waves, dc: Option<Power>) -> Self {
        let (input, outputs) = (waves.port(Port::One)[0], waves.port(Port::Two));
        let mut point = Self::from_output(outputs[0], dc);
        point.harmonic_loads = outputs[1..].iter().map(|pair| pair.load_reflection()).collect();
        point.input_reflection = input.device_reflection();
        point.delivered_input = Some(input.power_in());
        point.flag_if(input.power_in().watts() <= 0.0, Flag::ActiveInput);
        point
    }

    /// Adds the source's reflection, and the available power that follows from it and the input's waves.
    #[must_use]
    pub fn with_source(self, reflection: Complex64, input: PortWaves) -> Self {
        let watts = Power::of_wave(input.a - reflection * input.b).watts() / (1.0 - reflection.norm_sqr());
        let available_input = (watts.is_finite() && watts > 0.0).then_some(Power::from_watts(watts));
        Self { source: Some(reflection), available_input, ..self }
    }

    pub(crate) fn flag_if(&mut self, condition: bool, flag: Flag) {
        if condition && !self.flags.contains(&flag) {
            self.flags.push(flag);
        }
    }

    /// A figure of merit. PAE counts the delivered input power, or the available one where only that is known.
    pub fn value(&self, metric: Metric) -> Option<f64> {
        let from = |input: Option<Power>| Performance::new(input, self.output, self.dc);
        match metric {
            Metric::OutputPower => from(None).output_dbm(),
            Metric::PowerGain => from(self.delivered_input).gain_db(),
            Metric::TransducerGain => from(self.available_input).gain_db(),
            Metric::DrainEfficiency => from(None).drain_efficiency_pct(),
            Metric::Pae => from(self.delivered_input.or(self.available_input)).pae_pct(),
        }
    }
}

//! The state of the generators' bench, and what its meters read.

use std::ops::RangeInclusive;

use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rfcal_core::instrument::Connection;
use rfcal_core::{Complex64, DcPoint, Error, Frequency, MeterReading, Power, Result};

use super::amplifier::{Amplifier, Response};
use super::combiner::Combiner;
use super::generator::{Generator, compressed, random_turn};
use super::modulation::Modulator;
use crate::Termination;
use crate::instruments::{Rack, Role};
use crate::smooth::{Random, Smooth};
use crate::state::{Source, Supply};

/// An amplifier's frequency, input waves and bias.
type Conditions = (Frequency, [Complex64; 2], [[f64; 2]; 2]);

#[derive(Debug)]
pub(super) struct State {
    pub(super) random: Random,
    pub(super) generators: Vec<Generator>,
    pub(super) modulator: Modulator,
    pub(super) combiner: Combiner,
    /// From generator 1's available wave to its coupler's sensor.
    pub(super) coupling: Smooth,
    sensor_reflection: Smooth,

    pub(super) amplifier: Option<Amplifier>,
    pub(super) mismatched: bool,
    pub(super) unlocked: Vec<usize>,
    pub(super) sensor_noise_db: f64,

    pub(super) connection: Option<Connection>,
    supplies: [[Supply; 2]; 2],
    /// The meter and the supplies all read one steady state.
    pub(super) solved: Option<(Conditions, Response)>,
    pub(super) last_waves: Option<Vec<Complex64>>,
}

impl State {
    pub(super) fn new(seed: u64, generators: usize) -> Self {
        let mut random = Random::seed_from_u64(seed);
        Self {
            generators: (0..generators).map(|index| Generator::draw(&mut random, index == 0)).collect(),
            modulator: Modulator::draw(&mut random),
            combiner: Combiner::draw(&mut random, generators),
            coupling: Smooth::stray(&mut random, 0.08..0.12),
            sensor_reflection: Smooth::stray(&mut random, 0.03..0.08),
            random,
            amplifier: None,
            mismatched: false,
            unlocked: Vec::new(),
            sensor_noise_db: 0.0,
            connection: None,
            supplies: [[Supply::OFF; 2]; 2],
            solved: None,
            last_waves: None,
        }
    }

    /// The place of the generator with this number.
    pub(super) fn index(&self, number: usize) -> Result<usize> {
        let count = self.generators.len();
        let index = number.checked_sub(1).filter(|&index| index < count);
        index.ok_or_else(|| Error::invalid("the generator's number", number, format!("1 to {count}")))
    }

    fn reflection(&self, part: Smooth, frequency: Frequency) -> Complex64 {
        if self.mismatched { part.at(frequency) } else { Complex64::ZERO }
    }

    /// What ends each of the combiner's ports, while the generators send these waves.
    pub(super) fn ends(&self, frequency: Frequency, waves: &[Complex64]) -> Result<Vec<Termination>> {
        let end = |(generator, &wave): (&Generator, _)| {
            Termination::new(self.reflection(generator.reflection, frequency), wave)
        };
        let mut ends: Vec<_> = self.generators.iter().zip(waves).map(end).collect();
        let sensor = Termination::load(self.reflection(self.sensor_reflection, frequency));
        ends.insert(self.combiner.sensor_index(ends.len())?, sensor);
        Ok(ends)
    }

    /// The frequency that the running generators share, and the wave that each would send into a matched load.
    fn carriers(&mut self) -> Result<Option<(Frequency, Vec<Complex64>)>> {
        let mut running =
            self.generators.iter().filter(|generator| generator.setting.on).map(|on| on.setting.frequency);
        let Some(frequency) = running.next() else { return Ok(None) };
        if let Some(other) = running.find(|other| !other.matches(frequency)) {
            return Err(Error::invalid("the generators' frequencies", format!("{frequency} and {other}"), "the same"));
        }
        if self.modulator.is_playing() && self.generators[0].setting.on {
            return Err(Error::invalid(
                "the signal of generator 1",
                "a waveform",
                "CW into a combiner or an amplifier",
            ));
        }
        let mut waves: Vec<_> = self.generators.iter().map(|generator| compressed(generator.linear_wave())).collect();
        for &number in &self.unlocked {
            waves[self.index(number)?] *= random_turn(&mut self.random);
        }
        Ok(Some((frequency, waves)))
    }

    fn amplify(&mut self) -> Result<([Complex64; 2], Response)> {
        let amplifier = self.require_amplifier()?;
        let idle = (Amplifier::DESIGN_FREQUENCY, [Complex64::ZERO; 2]);
        let (frequency, inputs) = self.carriers()?.map_or(idle, |(frequency, waves)| (frequency, [waves[0], waves[1]]));
        let bias = self.supplies.map(|pair| pair.map(Supply::applied_volts));
        let response = match self.solved {
            Some((conditions, response)) if conditions == (frequency, inputs, bias) => response,
            _ => amplifier.respond(frequency, inputs, bias)?,
        };
        self.solved = Some(((frequency, inputs, bias), response));
        Ok((inputs, response))
    }

    fn require_amplifier(&self) -> Result<Amplifier> {
        if self.generators.len() != 2 {
            return Err(Error::invalid("the number of generators", self.generators.len(), "2 for an amplifier"));
        }
        self.amplifier.ok_or_else(|| Error::invalid("the simulator's device", "none", "an amplifier"))
    }

    /// The mean power that a generator would send into a matched load.
    fn available_watts(&self, index: usize) -> f64 {
        let envelope = self.envelope(index);
        envelope.iter().map(|&wave| Power::of_wave(wave).watts()).sum::<f64>() / envelope.len() as f64
    }

    /// The power that arrives at the main sensor, and the waves at the generators' reference planes.
    fn at_sensor(&mut self) -> Result<(f64, Vec<Complex64>)> {
        let mut waves = vec![Complex64::ZERO; self.generators.len()];
        match self.connection {
            Some(Connection::Device) => {
                let (inputs, response) = self.amplify()?;
                Ok((Power::of_wave(response.output).watts(), inputs.to_vec()))
            }
            Some(Connection::Combiner) => {
                let sensor = self.combiner.sensor_index(waves.len())?;
                let Some((frequency, sent)) = self.carriers()? else { return Ok((0.0, waves)) };
                let [mut a, b] = self.combiner.solve(frequency, &self.ends(frequency, &sent)?)?;
                a.remove(sensor);
                Ok((Power::of_wave(b[sensor]).watts(), a))
            }
            Some(Connection::SensorAtGenerator(number)) => {
                let index = self.index(number)?;
                let generator = &self.generators[index];
                let reflection = |part| self.reflection(part, generator.setting.frequency);
                let echoes = 1.0 - reflection(generator.reflection) * reflection(self.sensor_reflection);
                waves[index] = compressed(generator.linear_wave()) / echoes;
                Ok((self.available_watts(index) / echoes.norm_sqr(), waves))
            }
            _ => Ok((0.0, waves)),
        }
    }
}

/// Which generator, or which transistor, an instrument belongs to.
fn place(role: Role) -> usize {
    match role {
        Role::Generator(index) | Role::TransistorSupply(index, _) => index,
        _ => 0,
    }
}

impl Rack for State {
    const SOURCE_DBM: RangeInclusive<f64> = -90.0..=33.0;

    fn source(&mut self, role: Role) -> &mut Source {
        &mut self.generators[place(role)].setting
    }

    fn supplies(&mut self, role: Role) -> &mut [Supply; 2] {
        &mut self.supplies[place(role)]
    }

    fn true_bias(&mut self, role: Role) -> Result<[DcPoint; 2]> {
        let [gate, drain] = self.supplies(role).map(Supply::applied_volts);
        let connected = self.connection == Some(Connection::Device);
        let amps = if connected { self.amplify()?.1.drain_amps[place(role)] } else { 0.0 };
        Ok([DcPoint::new(gate, 0.0), DcPoint::new(drain, amps)])
    }

    fn meter_reading(&mut self, role: Role) -> Result<MeterReading> {
        let noise_db = Error::require_non_negative("the sensor's noise in dB", self.sensor_noise_db)?;
        let watts = if role == Role::CouplerMeter {
            self.available_watts(0) * self.coupling.at(self.generators[0].setting.frequency).norm_sqr()
        } else {
            let (watts, waves) = self.at_sensor()?;
            self.last_waves = Some(waves);
            watts
        };
        let error_db = noise_db * self.random.sample::<f64, _>(StandardNormal);
        Ok(MeterReading::Incident(Power::from_watts(watts).plus_db(error_db)))
    }

    fn connect(&mut self, connection: &Connection) -> Result<()> {
        match connection {
            Connection::Combiner => Ok(()),
            Connection::Device => self.require_amplifier().map(drop),
            Connection::SensorAtGenerator(number) | Connection::AnalyzerAtGenerator(number) => {
                self.index(*number).map(drop)
            }
            other => Err(Error::invalid("the connection", other, "one that the simulator has")),
        }?;
        self.connection = Some(connection.clone());
        Ok(())
    }

    fn rf_off(&mut self, role: Role) {
        if let Role::Generator(_) = role {
            self.source(role).on = false;
        }
    }

    fn is_safe(&self) -> bool {
        let rf_on = self.generators.iter().any(|generator| generator.setting.on);
        !rf_on && self.supplies.as_flattened().iter().all(|supply| !supply.on)
    }
}

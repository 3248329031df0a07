//! A bench of coherent generators, as its user sees it: options, instruments and truths.

mod amplifier;
mod combiner;
mod generator;
mod modulation;
mod state;

use std::fmt::Debug;

use rfcal_core::bench::Bench;
use rfcal_core::instrument::{CoherentSource, DcSupply, ModulatedSource, Operator, PowerMeter, Shared, SignalAnalyzer};
use rfcal_core::{Complex64, Error, Frequency, Grid, Network, Port, Power, Result};

pub use self::amplifier::Amplifier;
use self::combiner::Combiner;
use self::state::State;
use crate::Faults;
use crate::instruments::{Handle, Rack, Role};

/// A simulated bench of phase-locked generators, numbered from 1. Its clones and its instruments share one state.
///
/// Each generator has its own gain, within 1.5 dB of 1, and its own delay. It accepts −90 dBm to 33 dBm. Its driver
/// compresses by 0.002 dB at an output of 23 dBm, by 0.2 dB at 30 dBm and by 1 dB at 33 dBm. Generator 1 also has a
/// coupler with a sensor, and plays waveforms, though only into the power sensor or the signal analyzer.
///
/// The power meter reads at the combiner, at one generator, or at the amplifier's output, whichever is connected.
/// Generators that run into the combiner or the amplifier must share one frequency. An option that makes no sense
/// is reported by the first reading that depends on it.
///
/// ```
/// use rfcal_core::Frequency;
/// use rfcal_sim::{Amplifier, MultiSourceSimulator};
///
/// let simulator = MultiSourceSimulator::new(7, 2).with_amplifier(Amplifier::Doherty);
/// let bench = simulator.bench();
///
/// // This is what a calibration on that bench should find.
/// let gain = simulator.gain(2, Frequency::from_ghz(2.4))?;
/// assert!((0.85..1.15).contains(&gain.norm()));
/// # Ok::<(), rfcal_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct MultiSourceSimulator(Shared<State>, Faults);

/// # Options
impl MultiSourceSimulator {
    /// A bench with nothing connected and everything off. The seed picks its imperfections and its noise.
    pub fn new(seed: u64, generators: usize) -> Self {
        Self(Shared::new(State::new(seed, generators)), Faults::new())
    }

    fn with(self, change: impl FnOnce(&mut State)) -> Self {
        change(&mut self.0.lock());
        self
    }

    /// Gives the generators reflections of up to 0.2, and the power sensor one of up to 0.08. By default they are
    /// matched. The amplifier's load and the signal analyzer always are.
    #[must_use]
    pub fn with_mismatch(self) -> Self {
        self.with(|state| state.mismatched = true)
    }

    /// Takes a generator off the common reference, so that it has a new phase at every reading.
    #[must_use]
    pub fn with_unlocked(self, source: usize) -> Self {
        self.with(|state| state.unlocked.push(source))
    }

    /// Adds a Gaussian error of this rms size to each reading of either power meter. The default is none.
    #[must_use]
    pub fn with_sensor_noise_db(self, rms: f64) -> Self {
        self.with(|state| state.sensor_noise_db = rms)
    }

    /// Sets the true combiner, and the sensor's port on it, from 1. The generators take the other ports in order.
    /// The default is a slightly imperfect equal split, with the sensor on the last port.
    #[must_use]
    pub fn with_combiner(self, network: Network, sensor_port: usize) -> Self {
        self.with(|state| state.combiner = Combiner::Given { network, sensor_port })
    }

    /// Sets the device under test, which needs exactly two generators. The default is none.
    #[must_use]
    pub fn with_amplifier(self, amplifier: Amplifier) -> Self {
        self.with(|state| (state.amplifier, state.solved) = (Some(amplifier), None))
    }
}

/// # Instruments
impl MultiSourceSimulator {
    fn handle(&self, role: Role) -> Handle<State> {
        Handle { state: self.0.clone(), faults: self.faults(), role }
    }

    fn supply(&self, transistor: usize, port: Port) -> Result<Handle<State>> {
        if !(1..=2).contains(&transistor) {
            return Err(Error::invalid("the transistor's number", transistor, "1 or 2"));
        }
        Ok(self.handle(Role::TransistorSupply(transistor - 1, port)))
    }

    /// Makes the connections. It refuses any change while RF or bias is on.
    pub fn operator(&self) -> impl Operator + Clone + Debug + Send + use<> {
        self.handle(Role::Operator)
    }

    /// The generator with this number.
    ///
    /// # Errors
    /// If there is no such generator.
    pub fn generator(&self, number: usize) -> Result<impl CoherentSource + Clone + Debug + Send + use<>> {
        Ok(self.handle(Role::Generator(self.0.lock().index(number)?)))
    }

    /// Generator 1, as the source that plays waveforms.
    ///
    /// # Errors
    /// If there are no generators.
    pub fn modulated_source(&self) -> Result<impl ModulatedSource + Clone + Debug + Send + use<>> {
        Ok(self.handle(Role::Generator(self.0.lock().index(1)?)))
    }

    /// The power meter whose sensor the operator connects.
    pub fn power_meter(&self) -> impl PowerMeter + Clone + Debug + Send + use<> {
        self.handle(Role::PowerMeter)
    }

    /// The power meter on generator 1's coupler.
    ///
    /// # Errors
    /// If there are no generators.
    pub fn coupler_meter(&self) -> Result<impl PowerMeter + Clone + Debug + Send + use<>> {
        self.0.lock().index(1)?;
        Ok(self.handle(Role::CouplerMeter))
    }

    /// The vector signal analyzer. It records zeros unless it is connected to a generator.
    pub fn signal_analyzer(&self) -> impl SignalAnalyzer + Clone + Debug + Send + use<> {
        self.handle(Role::SignalAnalyzer)
    }

    /// The gate supply of transistor 1 or 2, for −10 V to 2 V. It refuses to go off while its drain is on.
    ///
    /// # Errors
    /// If there is no such transistor.
    pub fn gate_supply(&self, transistor: usize) -> Result<impl DcSupply + Clone + Debug + Send + use<>> {
        self.supply(transistor, Port::One)
    }

    /// The drain supply of transistor 1 or 2, for 0 V to 60 V. It refuses to go on while its gate is off.
    ///
    /// # Errors
    /// If there is no such transistor.
    pub fn drain_supply(&self, transistor: usize) -> Result<impl DcSupply + Clone + Debug + Send + use<>> {
        self.supply(transistor, Port::Two)
    }

    /// All instruments on one bench, with a limit of 33 dBm for each generator. If an amplifier is set, each of its
    /// two transistors has a gate supply for 10 mA and a drain supply for 1.5 A.
    pub fn bench(&self) -> Bench<'static> {
        let limit = Power::from_dbm(*State::SOURCE_DBM.end());
        let generators = self.0.lock().generators.len();
        let amplifier = self.0.lock().amplifier;
        let mut bench = Bench::new()
            .with_operator(self.operator())
            .with_power_meter(self.power_meter())
            .with_signal_analyzer(self.signal_analyzer());
        for index in 0..generators {
            bench = bench.with_generator(self.handle(Role::Generator(index)), limit);
        }
        if generators > 0 {
            bench = bench
                .with_modulated_source(self.handle(Role::Generator(0)), limit)
                .with_coupler_meter(self.handle(Role::CouplerMeter));
        }
        for (index, [gate_volts, drain_volts]) in amplifier.into_iter().flat_map(Amplifier::bias_volts).enumerate() {
            bench = bench
                .with_gate_supply(self.handle(Role::TransistorSupply(index, Port::One)), gate_volts, 0.01)
                .with_drain_supply(self.handle(Role::TransistorSupply(index, Port::Two)), drain_volts, 1.5);
        }
        bench
    }

    /// Makes chosen calls to these instruments fail.
    pub fn faults(&self) -> Faults {
        self.1.clone()
    }

    /// Whether all RF and DC is off.
    pub fn is_safe(&self) -> bool {
        self.0.lock().is_safe()
    }
}

/// # Truths
///
/// What a real bench's owner has from a certificate, or never learns.
impl MultiSourceSimulator {
    /// The wave that a generator sends into a matched load, over the wave commanded, below compression.
    /// Generator 1 is the origin of phase, so its gain is real.
    ///
    /// # Errors
    /// If there is no such generator.
    pub fn gain(&self, source: usize, frequency: Frequency) -> Result<Complex64> {
        let state = self.0.lock();
        Ok(state.generators[state.index(source)?].gain(frequency))
    }

    /// Generator 1's gain for the part of a waveform at this offset from the carrier, over its gain at the carrier.
    pub fn band_gain(&self, offset: Frequency) -> Complex64 {
        self.0.lock().modulator.gain(offset)
    }

    /// How far generator 1's available power lies above the reading of its coupler's sensor, in dB.
    pub fn coupler_offset_db(&self, frequency: Frequency) -> f64 {
        -20.0 * self.0.lock().coupling.at(frequency).norm().log10()
    }

    /// The combiner's S-parameters.
    ///
    /// # Errors
    /// If a combiner that was given does not cover the grid.
    pub fn combiner(&self, grid: &Grid) -> Result<Network> {
        let state = self.0.lock();
        let matrices = grid.iter().map(|frequency| state.combiner.at(frequency)).collect::<Result<Vec<_>>>()?;
        Ok(Network::from_matrices(grid, &matrices)?.named("the combiner"))
    }

    /// The reflection of the generator or the sensor at each of the combiner's ports, in the order of the ports.
    ///
    /// # Errors
    /// If a combiner that was given does not suit the generators.
    pub fn terminations(&self, grid: &Grid) -> Result<Vec<Network>> {
        let state = self.0.lock();
        let off = vec![Complex64::ZERO; state.generators.len()];
        let ends = grid.iter().map(|frequency| state.ends(frequency, &off)).collect::<Result<Vec<_>>>()?;
        let at_port = |port: usize| {
            let network = Network::one_port(grid, ends.iter().map(|ends| ends[port].reflection))?;
            Ok(network.named(&format!("the termination of port {}", port + 1)))
        };
        (0..=off.len()).map(at_port).collect()
    }

    /// The carrier that left each generator's reference plane during the power meter's latest reading.
    pub fn last_waves(&self) -> Option<Vec<Complex64>> {
        self.0.lock().last_waves.clone()
    }
}

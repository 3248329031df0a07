//! The bench as its user sees it: options, instruments and truths.

use std::fmt::Debug;

use rfcal_core::bench::Bench;
use rfcal_core::instrument::{
    CoherentSource, DcSupply, NetworkAnalyzer, Operator, PowerMeter, Shared, SignalSource, SwitchedReceiver, Tuner,
    TwoChannelReceiver, WaveReceiver,
};
use rfcal_core::{
    Complex64, DcPoint, Frequency, Grid, Network, Port, Power, Raw, Result, Standard, SwitchTerms, Trace, Waves,
};

use crate::hardware::Hardware;
use crate::instruments::{Handle, Rack, Role};
use crate::smooth::Smooth;
use crate::state::{Response, State, alone_at, as_connected};
use crate::tuner::TunerCodes;
use crate::{Device, Faults, Transistor};

/// The source power of sweeps that are made without an analyzer.
const SHORTCUT_POWER: Power = Power::from_watts(1e-3);

/// A simulated 50 Ω two-port bench. Its clones and its instruments share one state.
///
/// A connector with nothing on it is an open. An option that makes no sense is reported by the first reading
/// that depends on it.
#[derive(Clone, Debug)]
pub struct Simulator(Shared<State>, Faults);

/// # Options
impl Simulator {
    /// A bench with nothing connected and everything off. The seed picks its imperfections and its noise.
    pub fn new(seed: u64) -> Self {
        Self(Shared::new(State::new(seed)), Faults::new())
    }

    fn with(self, change: impl FnOnce(&mut State)) -> Self {
        change(&mut self.0.lock());
        self
    }

    /// Adds complex Gaussian noise of this rms magnitude to each wave that the receiver, the analyzer or the
    /// power meter reads. The couplers' arms are about 20 dB below the main line. The default is none.
    #[must_use]
    pub fn with_noise(self, rms_sqrt_watts: f64) -> Self {
        self.with(|state| state.noise = rms_sqrt_watts)
    }

    /// Adds leakage of about this magnitude to the analyzer's two transmission ratios. The default is none.
    #[must_use]
    pub fn with_leakage(self, magnitude: f64) -> Self {
        self.with(|state| state.leakage = magnitude)
    }

    /// Makes each move of a tuner miss its reflection by a complex Gaussian error of this rms magnitude. Its
    /// position still reads as commanded, and [`Simulator::present_loads`] stays exact. The default is none.
    #[must_use]
    pub fn with_tuner_repeatability(self, rms_gamma: f64) -> Self {
        self.with(|state| state.tuner_repeatability = rms_gamma)
    }

    /// Makes the receiver's response 1 at every frequency.
    #[must_use]
    pub fn with_flat_receiver(self) -> Self {
        self.with(|state| state.response = Response::Flat)
    }

    /// Gives the receiver this response, such as a simulated oscilloscope's. It is interpolated as needed.
    #[must_use]
    pub fn with_receiver_response(self, response: Trace) -> Self {
        self.with(|state| state.response = Response::Given(response))
    }

    /// Makes the power meter report the power that its sensor absorbs, instead of the power that arrives.
    #[must_use]
    pub fn with_meter_reading_absorbed(self) -> Self {
        self.with(|state| state.meter_reads_absorbed = true)
    }

    /// Sets the true one-port standards, which the operator finds by name. The default is the ideal kit.
    ///
    #[must_use]
    pub fn with_kit(self, standards: impl IntoIterator<Item = Standard>) -> Self {
        let kit = standards.into_iter().collect();
        self.with(|state| state.kit = kit)
    }

    /// Adds a true two-port standard, which is interpolated and renormalised as needed. Until it is
    /// replaced, `"thru"` is flush.
    #[must_use]
    pub fn with_two_port(self, name: &str, network: Network) -> Self {
        self.with(|state| drop(state.two_ports.insert(name.into(), network)))
    }

    /// Mounts the device in a fixture. The input half's port 2 and the output half's port 1 face the device.
    ///
    /// [`Simulator::last_waves`] and [`Simulator::present_loads`] are then at the device. Standards still go on the
    /// connectors. For a transistor, the halves must cover all its [harmonics](Transistor::HARMONICS).
    #[must_use]
    pub fn with_fixture(self, input_half: Network, output_half: Network) -> Self {
        self.with(|state| state.fixture = Some([input_half, output_half]))
    }

    /// Sets the device under test. The default is [`Transistor::default`].
    #[must_use]
    pub fn with_device(self, device: impl Into<Device>) -> Self {
        let device = device.into();
        self.with(|state| (state.device, state.solved) = (device, None))
    }
}

/// # Instruments
impl Simulator {
    fn handle(&self, role: Role) -> Handle {
        Handle { state: self.0.clone(), faults: self.faults(), role }
    }

    /// Makes the connections. It refuses an unknown standard, and any change while RF or bias is on.
    pub fn operator(&self) -> impl Operator + Clone + Debug + Send + use<> {
        self.handle(Role::Operator)
    }

    /// A network analyzer for up to 25 dBm. It shares the receiver's couplers, so one calibration serves both.
    ///
    /// It bypasses the tuners, and sees a transistor's small-signal S-parameters at any power. Its RF stays on
    /// after a sweep, until it is made safe.
    pub fn analyzer(&self) -> impl NetworkAnalyzer + Clone + Debug + Send + use<> {
        self.handle(Role::Analyzer)
    }

    /// The source behind a port, for 1 Hz to 10 THz and up to 40 dBm. The two are locked in phase.
    ///
    /// The *fundamental* is port 1's frequency, or port 2's while port 1 is off. While a transistor is driven,
    /// port 2's source must be off or at one of its [harmonics](Transistor::HARMONICS). While the comb generator
    /// is connected, the sources drive it and not the couplers.
    pub fn source(&self, port: Port) -> impl SignalSource + Clone + Debug + Send + use<> {
        self.handle(Role::Source(port))
    }

    /// The probe at a port, whose wave is added to the source's. It has the source's ranges, and a phase offset
    /// that the seed picks. While a transistor is driven, it must be off or at one of its
    /// [harmonics](Transistor::HARMONICS).
    pub fn probe(&self, port: Port) -> impl CoherentSource + Clone + Debug + Send + use<> {
        self.handle(Role::Probe(port))
    }

    /// A receiver of all four waves. Each reading has a new time origin.
    pub fn receiver(&self) -> impl WaveReceiver + Clone + Debug + Send + use<> {
        self.handle(Role::Receiver)
    }

    /// The same receiver, reading one wave at a time beside a reference tone at the fundamental.
    pub fn two_channel_receiver(&self) -> impl TwoChannelReceiver + Clone + Debug + Send + use<> {
        self.handle(Role::Receiver)
    }

    /// A power meter with a mismatched sensor. While the device is connected, the sensor ends the load tuner
    /// and reads the fundamental. Otherwise it reads only noise unless the sensor is connected.
    pub fn power_meter(&self) -> impl PowerMeter + Clone + Debug + Send + use<> {
        self.handle(Role::PowerMeter)
    }

    /// The harmonic tuner behind a port's coupler. It acts only while the device is connected, so it never
    /// disturbs a calibration.
    ///
    /// Its codes are a magnitude from 0 to 1 and a phase in degrees for the fundamental, and then optionally for
    /// harmonics 2 to 7. They are not the reflection that the device sees. At a magnitude of 0, and at a harmonic
    /// without codes, the tuner is transparent.
    ///
    /// `Connection::LoadTuner` puts the lossy path from port 2's connector to the far end of its tuner between
    /// the ports. The fundamental's codes then hold at every frequency.
    pub fn tuner(&self, port: Port) -> impl Tuner + Clone + Debug + Send + use<> {
        self.handle(Role::Tuner(port))
    }

    /// The supply at port 1, for −10 V to 2 V. It refuses to go off while the drain is on.
    pub fn gate_supply(&self) -> impl DcSupply + Clone + Debug + Send + use<> {
        self.handle(Role::Supply(Port::One))
    }

    /// The supply at port 2, for 0 V to 60 V. It refuses to go on while the gate is off.
    ///
    /// A current beyond its limit reads as the limit, but the voltage does not sag.
    pub fn drain_supply(&self) -> impl DcSupply + Clone + Debug + Send + use<> {
        self.handle(Role::Supply(Port::Two))
    }

    /// All instruments on one bench, with [`Transistor::BIAS_VOLTS`]. The limits are 20 dBm for the analyzer,
    /// 33 dBm for the sources, 27 dBm for the probes, 10 mA for the gate and 1 A for the drain.
    pub fn bench(&self) -> Bench<'static> {
        let [gate_volts, drain_volts] = Transistor::BIAS_VOLTS;
        let bench = Bench::new()
            .with_operator(self.operator())
            .with_analyzer(self.analyzer(), Power::from_dbm(20.0))
            .with_receiver(self.receiver())
            .with_power_meter(self.power_meter())
            .with_gate_supply(self.gate_supply(), gate_volts, 0.01)
            .with_drain_supply(self.drain_supply(), drain_volts, 1.0);
        Port::BOTH.into_iter().fold(bench, |bench, port| {
            bench
                .with_source(port, self.source(port), Power::from_dbm(33.0))
                .with_probe(port, self.probe(port), Power::from_dbm(27.0))
                .with_tuner(port, self.tuner(port))
        })
    }

    /// As [`Simulator::bench`], with the two-channel receiver.
    pub fn two_channel_bench(&self) -> Bench<'static> {
        self.bench().with_receiver(SwitchedReceiver(self.two_channel_receiver()))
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
#[allow(clippy::missing_errors_doc, reason = "these fail only at frequencies so high that a phase overflows")]
impl Simulator {
    fn reflection(&self, name: &str, grid: &Grid, part: fn(&Hardware) -> Smooth) -> Result<Network> {
        let part = part(&self.0.lock().hardware);
        Ok(Network::one_port(grid, grid.iter().map(|frequency| part.at(frequency)))?.named(name))
    }

    /// The cable from port 1, at its own port 1, to the receiver.
    pub fn cable(&self, grid: &Grid) -> Result<Network> {
        let state = self.0.lock();
        Ok(Network::two_port(grid, grid.iter().map(|frequency| state.hardware.cable(frequency)))?.named("the cable"))
    }

    /// The reflection of the receiver's input.
    pub fn receiver_reflection(&self, grid: &Grid) -> Result<Network> {
        self.reflection("the receiver's reflection", grid, |hardware| hardware.receiver_reflection)
    }

    /// What the receiver reads for a unit wave that arrives at any of its inputs.
    pub fn receiver_response(&self, grid: &Grid) -> Result<Trace> {
        let state = self.0.lock();
        let values = grid.iter().map(|frequency| state.receiver_response(frequency)).collect::<Result<Vec<_>>>()?;
        Ok(Trace::new(grid, values)?.named("the receiver's response"))
    }

    /// The reflection of the power sensor.
    pub fn sensor_reflection(&self, grid: &Grid) -> Result<Network> {
        self.reflection("the sensor's reflection", grid, |hardware| hardware.sensor_reflection)
    }

    /// The comb generator's source wave `b − Γ·a`, wherever a harmonic falls on `grid`.
    pub fn comb_wave(&self, grid: &Grid) -> Result<Trace> {
        let state = self.0.lock();
        Ok(Trace::from_fn(grid, |frequency| state.hardware.comb_wave(frequency))?.named("the comb's wave"))
    }

    /// The reflection of the comb generator's output.
    pub fn comb_reflection(&self, grid: &Grid) -> Result<Network> {
        self.reflection("the comb's reflection", grid, |hardware| hardware.comb_reflection)
    }

    /// The analyzer's switch terms, without noise.
    pub fn switch_terms(&self, grid: &Grid) -> Result<SwitchTerms> {
        self.0.lock().true_switch_terms(grid)
    }

    /// The waves at the reference planes during the receiver's latest reading, in the sources' own time.
    pub fn last_waves(&self) -> Option<Waves> {
        self.0.lock().last_waves.clone()
    }

    /// The DC at the gate and the drain during the receiver's latest reading. It is zero before the first.
    pub fn last_bias(&self) -> [DcPoint; 2] {
        self.0.lock().last_bias
    }
}

/// # Shortcuts
impl Simulator {
    /// Sets the tuner at port 2 so that the device sees exactly these reflections at harmonics 1, 2, ….
    ///
    /// # Errors
    /// If the fundamental is not positive, there are not 1 to 7 loads, or one is out of reach. Every load up
    /// to |Γ| = 0.85 at the connector is in reach.
    pub fn present_loads(&self, fundamental: Frequency, loads: &[Complex64]) -> Result<()> {
        let mut state = self.0.lock();
        let loads = state.loads_at_connector(fundamental, loads)?;
        state.tuners[Port::Two as usize] = TunerCodes::presenting(state.hardware.port(Port::Two), fundamental, &loads)?;
        Ok(())
    }

    /// The raw ratio that the analyzer would read at 0 dBm from a one-port at `port`, on the network's grid.
    ///
    /// # Errors
    /// If the network is no one-port, or the noise or leakage is not valid.
    pub fn raw_reflection(&self, port: Port, network: &Network) -> Result<Raw<Network>> {
        network.require_ports(1)?;
        let (grid, connected) = (network.grid(), as_connected(network, network.grid())?);
        let two_ports = connected.s(1, 1)?.iter().map(|&reflection| alone_at(port, reflection));
        Raw::new(self.0.lock().ratios(grid, two_ports, SHORTCUT_POWER, false)?.reflection(port)?)
    }

    /// The raw ratios that the analyzer would read at 0 dBm from a two-port, on the network's grid. They
    /// include the switch errors.
    ///
    /// # Errors
    /// If the network is no two-port, or the noise or leakage is not valid.
    pub fn raw_two_port(&self, network: &Network) -> Result<Raw<Network>> {
        let (grid, connected) = (network.grid(), as_connected(network, network.grid())?);
        Raw::new(self.0.lock().ratios(grid, connected.matrices2()?, SHORTCUT_POWER, false)?)
    }
}

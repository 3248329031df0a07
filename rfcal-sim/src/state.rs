//! What is connected and switched on, and the true waves that follow from it.

use std::collections::BTreeMap;

use rand::{RngExt, SeedableRng};
use rfcal_core::instrument::Connection;
use rfcal_core::{
    Angle, Complex64, DcPoint, Error, Frequency, Grid, Matrix2, Network, Port, PortWaves, Power, Result, Standard,
    Trace, Waves, Z0,
};

use crate::circuit::{self, Termination};
use crate::hardware::{Coupler, Hardware};
use crate::smooth::Random;
use crate::tuner::TunerCodes;
use crate::{LevelledSource, Transistor};

/// The device under test.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Device {
    /// A two-port, which is interpolated and renormalised as needed. It draws no DC.
    Linear(Network),
    /// A transistor, with its gate at port 1.
    Transistor(Transistor),
    /// A running generator at port 2, with a matched load on port 1. It draws no DC.
    LevelledSource(LevelledSource),
}

impl From<LevelledSource> for Device {
    fn from(source: LevelledSource) -> Self {
        Self::LevelledSource(source)
    }
}

impl From<Network> for Device {
    fn from(network: Network) -> Self {
        Self::Linear(network)
    }
}

impl From<Transistor> for Device {
    fn from(transistor: Transistor) -> Self {
        Self::Transistor(transistor)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Source {
    pub(crate) frequency: Frequency,
    pub(crate) power: Power,
    pub(crate) phase: Angle,
    /// The phase at a setting of zero, which no instrument call reveals.
    offset: Angle,
    pub(crate) on: bool,
}

impl Source {
    pub(crate) fn new(offset: Angle) -> Self {
        let (frequency, power) = (Frequency::from_ghz(1.0), Power::from_dbm(-30.0));
        Self { frequency, power, phase: Angle::ZERO, offset, on: false }
    }

    /// What it sends into a matched load at one frequency.
    pub(crate) fn wave(&self, frequency: Frequency) -> Complex64 {
        if !(self.on && self.frequency.matches(frequency)) {
            return Complex64::ZERO;
        }
        Complex64::from_polar(self.power.wave_amplitude(), self.phase.radians() + self.offset.radians())
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Supply {
    pub(crate) volts: f64,
    pub(crate) limit_amps: f64,
    pub(crate) on: bool,
}

impl Supply {
    pub(crate) const OFF: Self = Self { volts: 0.0, limit_amps: 0.1, on: false };

    pub(crate) fn applied_volts(self) -> f64 {
        if self.on { self.volts } else { 0.0 }
    }
}

/// A transistor's steady state, and what it was solved for. Several instruments read each one.
#[derive(Debug)]
pub(crate) struct Solved {
    conditions: (Frequency, [f64; 2], [[Termination; 2]; Transistor::HARMONICS]),
    response: (Waves, [DcPoint; 2]),
}

/// The receiver's response.
#[derive(Debug)]
pub(crate) enum Response {
    Seeded,
    Flat,
    Given(Trace),
}

/// The whole bench. Pairs hold port 1, or the gate, first.
#[derive(Debug)]
pub(crate) struct State {
    pub(crate) hardware: Hardware,
    pub(crate) random: Random,
    pub(crate) noise: f64,
    pub(crate) leakage: f64,
    pub(crate) tuner_repeatability: f64,
    pub(crate) response: Response,
    pub(crate) meter_reads_absorbed: bool,
    pub(crate) kit: Vec<Standard>,
    pub(crate) two_ports: BTreeMap<String, Network>,
    pub(crate) device: Device,
    /// The input and output halves, in the order of the signal.
    pub(crate) fixture: Option<[Network; 2]>,

    pub(crate) connection: Option<Connection>,
    pub(crate) analyzer_on: bool,
    pub(crate) sources: [Source; 2],
    pub(crate) probes: [Source; 2],
    pub(crate) supplies: [Supply; 2],
    pub(crate) tuners: [TunerCodes; 2],

    pub(crate) solved: Option<Solved>,
    pub(crate) last_waves: Option<Waves>,
    pub(crate) last_bias: [DcPoint; 2],
}

/// The bench at one frequency.
pub(crate) struct Tone {
    pub(crate) frequency: Frequency,
    pub(crate) couplers: [Coupler; 2],
    /// What terminates each coupler's outer plane.
    pub(crate) feeds: [Termination; 2],
    /// What lies between each connector, at its port 1, and the reference plane.
    pub(crate) halves: [Matrix2; 2],
    /// The true waves at the reference planes.
    pub(crate) waves: [PortWaves; 2],
}

impl Tone {
    /// The couplers and their feeds, before anything is connected.
    pub(crate) fn new(frequency: Frequency, couplers: [Coupler; 2], feeds: [Termination; 2]) -> Self {
        Self { frequency, couplers, feeds, halves: [Matrix2::THRU; 2], waves: Default::default() }
    }

    /// What the reference planes see of the bench.
    fn terminations(&self) -> [Termination; 2] {
        [0, 1].map(|port| self.feeds[port].through(self.couplers[port].line).through(self.halves[port]))
    }

    /// The wave that enters a port's coupler from its connector.
    pub(crate) fn returning(&self, port: usize) -> Complex64 {
        self.feeds[port].through(self.couplers[port].line).waves_behind(self.halves[port], self.waves[port].b).b
    }

    pub(crate) fn across(self, two_port: Matrix2) -> Self {
        Self { waves: circuit::solve(two_port, self.terminations()), ..self }
    }
}

/// A one-port at a port, with the other connector left open.
pub(crate) fn alone_at(port: Port, reflection: Complex64) -> Matrix2 {
    let at_port_one = Matrix2::diagonal(reflection, Complex64::ONE);
    if port == Port::One { at_port_one } else { at_port_one.flip() }
}

/// A network on `grid`, against the bench's own impedance.
pub(crate) fn as_connected(network: &Network, grid: &Grid) -> Result<Network> {
    let network = network.interpolate(grid)?;
    if network.reference_ohm().iter().all(|&ohms| ohms == Z0) { Ok(network) } else { network.renormalize(&[Z0]) }
}

impl State {
    pub(crate) fn new(seed: u64) -> Self {
        let mut random = Random::seed_from_u64(seed);
        // A stream of their own keeps the offsets from shifting the noise.
        let mut offsets = Random::seed_from_u64(!seed);
        Self {
            hardware: Hardware::draw(&mut random),
            random,
            noise: 0.0,
            leakage: 0.0,
            tuner_repeatability: 0.0,
            response: Response::Seeded,
            meter_reads_absorbed: false,
            kit: Standard::ideal_kit().into(),
            two_ports: BTreeMap::new(),
            device: Transistor::default().into(),
            fixture: None,
            connection: None,
            analyzer_on: false,
            sources: [Source::new(Angle::ZERO); 2],
            probes: Port::BOTH.map(|_| Source::new(Angle::from_degrees(offsets.random_range(0.0..360.0)))),
            supplies: [Supply::OFF; 2],
            tuners: Default::default(),
            solved: None,
            last_waves: None,
            last_bias: Default::default(),
        }
    }

    /// The frequency of the first source that is on.
    pub(crate) fn fundamental(&self) -> Option<Frequency> {
        self.sources.iter().find(|source| source.on).map(|source| source.frequency)
    }

    /// Which harmonic of the fundamental a frequency is, from 1.
    fn harmonic(&self, frequency: Frequency) -> Option<usize> {
        let fundamental = self.fundamental()?;
        let harmonic = (frequency.hz() / fundamental.hz()).round();
        (harmonic >= 1.0 && frequency.matches(fundamental * harmonic)).then_some(harmonic as usize)
    }

    fn bias_volts(&self) -> [f64; 2] {
        self.supplies.map(Supply::applied_volts)
    }

    pub(crate) fn standard(&self, name: &str) -> Result<&Standard> {
        let names = self.kit.iter().map(Standard::name);
        self.kit.iter().rfind(|standard| standard.name() == name).ok_or_else(|| unknown(name, names))
    }

    /// The two-port standard of this name. `None` is the flush thru that every bench has.
    pub(crate) fn two_port(&self, name: &str) -> Result<Option<&Network>> {
        let network = self.two_ports.get(name);
        if network.is_none() && name != "thru" {
            let others = self.two_ports.keys().map(String::as_str).filter(|&other| other != "thru");
            return Err(unknown(name, ["thru"].into_iter().chain(others)));
        }
        Ok(network)
    }

    /// The small-signal S-parameters of whatever is between the reference planes.
    pub(crate) fn connected(&self, grid: &Grid) -> Result<Vec<Matrix2>> {
        let hardware = &self.hardware;
        let matrices = |network: &Network| Ok(as_connected(network, grid)?.matrices2()?.collect());
        let one_port = |port, reflection: &dyn Fn(Frequency) -> Complex64| {
            Ok(grid.iter().map(|frequency| alone_at(port, reflection(frequency))).collect())
        };
        match &self.connection {
            None => Ok(vec![Matrix2::IDENTITY; grid.points()]),
            Some(Connection::OnePort { standard, port }) => {
                let network = self.standard(standard)?.network_at(*port, grid, Z0)?;
                Ok(network.s(1, 1)?.iter().map(|&reflection| alone_at(*port, reflection)).collect())
            }
            Some(Connection::TwoPort { standard }) => {
                self.two_port(standard)?.map_or_else(|| Ok(vec![Matrix2::THRU; grid.points()]), matrices)
            }
            Some(Connection::Device) => match &self.device {
                Device::Linear(network) => matrices(network),
                Device::Transistor(transistor) => matrices(&transistor.small_signal(grid, self.bias_volts())?),
                Device::LevelledSource(source) => Ok(vec![source.at_rest(); grid.points()]),
            },
            Some(Connection::PowerSensor(port)) => one_port(*port, &|f| hardware.sensor_reflection.at(f)),
            Some(Connection::LoadTuner) => Ok(grid.iter().map(|frequency| self.load_path(frequency)).collect()),
            Some(Connection::Comb(port)) => one_port(*port, &|f| hardware.comb_reflection.at(f)),
            Some(Connection::CableToReceiver) => {
                one_port(Port::One, &|f| hardware.cable(f).input_reflection(hardware.receiver_reflection.at(f)))
            }
            Some(other) => Err(Error::invalid("the connection", other, "one that the simulator has")),
        }
    }

    /// The couplers at one frequency, fed by the sources through the tuners.
    fn fed(&self, frequency: Frequency) -> Tone {
        let couplers = self.hardware.couplers(frequency);
        let feeds_comb = matches!(self.connection, Some(Connection::Comb(_)));
        let tuned = self.harmonic(frequency).filter(|_| self.connection == Some(Connection::Device));
        let feed = |port: Port| {
            let drive = if feeds_comb { Complex64::ZERO } else { port.of(&self.sources).wave(frequency) };
            let wave = drive + port.of(&self.probes).wave(frequency);
            let behind = Termination::new(port.of(&couplers).switch, wave);
            let tuner = port.of(&self.tuners);
            tuned.map_or(behind, |harmonic| tuner.transform(self.hardware.port(port), harmonic, frequency, behind))
        };
        Tone::new(frequency, couplers, Port::BOTH.map(feed))
    }

    /// As [`State::fed`], with the fixture or the standard that belongs to the connection.
    fn set_up(&self, frequency: Frequency) -> Result<Tone> {
        let mut tone = self.fed(frequency);
        if self.connection == Some(Connection::Device) {
            tone.halves = self.fixture_halves(frequency)?;
        }
        if self.sensor_replaces_tuner() {
            tone.feeds[1] = Termination::load(self.hardware.sensor_reflection.at(frequency));
        } else if let Some(Connection::InPlaceOfTuner { standard }) = &self.connection {
            let network = self.standard(standard)?.network_at(Port::Two, &Grid::new([frequency])?, Z0)?;
            tone.feeds[1] = Termination::load(network.s(1, 1)?[0]);
        }
        Ok(tone)
    }

    /// The steady state of the transistor, if one is connected and driven.
    fn driven_transistor(&mut self) -> Result<Option<(Waves, [DcPoint; 2])>> {
        let (Some(Connection::Device), Device::Transistor(transistor), Some(fundamental)) =
            (&self.connection, &self.device, self.fundamental())
        else {
            return Ok(None);
        };
        let [first, second] = &self.probes;
        let others = [("source at port 2", &self.sources[1]), ("probe at port 1", first), ("probe at port 2", second)];
        for (name, other) in others {
            if other.on && self.harmonic(other.frequency).is_none_or(|harmonic| harmonic > Transistor::HARMONICS) {
                let expected = format!("one of the first {} harmonics of {fundamental}", Transistor::HARMONICS);
                return Err(Error::invalid(format!("the frequency of the {name}"), other.frequency, expected));
            }
        }
        let mut terminations = [[Termination::default(); 2]; Transistor::HARMONICS];
        for (pair, harmonic) in terminations.iter_mut().zip(1..) {
            *pair = self.set_up(fundamental * f64::from(harmonic))?.terminations();
        }
        let conditions = (fundamental, self.bias_volts(), terminations);
        if self.solved.as_ref().is_none_or(|solved| solved.conditions != conditions) {
            let response = transistor.respond(fundamental, self.bias_volts(), &terminations)?;
            self.solved = Some(Solved { conditions, response });
        }
        Ok(self.solved.as_ref().map(|solved| solved.response.clone()))
    }

    /// The generator under test, if one is connected and runs at this frequency.
    fn running_source(&self, frequency: Frequency) -> Option<&LevelledSource> {
        let (Some(Connection::Device), Device::LevelledSource(source)) = (&self.connection, &self.device) else {
            return None;
        };
        (Port::One.of(&self.sources).wave(frequency) != Complex64::ZERO).then_some(source)
    }

    /// The true state at one frequency, in the sources' own time.
    pub(crate) fn tone(&mut self, frequency: Frequency) -> Result<Tone> {
        let mut tone = self.set_up(frequency)?;
        let harmonic = self.harmonic(frequency);
        if let Some((waves, _)) = self.driven_transistor()? {
            if let Some(harmonic) = harmonic.filter(|&harmonic| harmonic <= Transistor::HARMONICS) {
                tone.waves = Port::BOTH.map(|port| waves.port(port)[harmonic - 1]);
            }
        } else if let Some(source) = self.running_source(frequency) {
            let [reference, load] = tone.terminations();
            tone.waves = [PortWaves::new(reference.source, Complex64::ZERO), source.respond(load)?];
        } else if let (Some(Connection::Comb(port)), Some(_)) = (&self.connection, harmonic) {
            let (bench, hardware) = (port.of(&tone.terminations()).reflection, &self.hardware);
            let b = hardware.comb_wave(frequency) / (1.0 - hardware.comb_reflection.at(frequency) * bench);
            tone.waves[*port as usize] = PortWaves::new(bench * b, b);
        } else if matches!(self.connection, Some(Connection::InPlaceOfTuner { .. } | Connection::SensorInPlaceOfTuner))
        {
            tone = tone.across(Matrix2::THRU);
        } else if tone.feeds.iter().any(|feed| feed.source != Complex64::ZERO) {
            tone = tone.across(self.connected(&Grid::new([frequency])?)?[0]);
        }
        Ok(tone)
    }

    /// The true DC at the gate and the drain.
    pub(crate) fn bias(&mut self) -> Result<[DcPoint; 2]> {
        if let Some((_, bias)) = self.driven_transistor()? {
            return Ok(bias);
        }
        let [gate, drain] = self.bias_volts();
        let amps = match (&self.connection, &self.device) {
            (Some(Connection::Device), Device::Transistor(transistor)) => transistor.drain_current(gate, drain),
            _ => 0.0,
        };
        Ok([DcPoint::new(gate, 0.0), DcPoint::new(drain, amps)])
    }
}

fn unknown<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> Error {
    Error::invalid("the standard", format!("\"{name}\""), format!("one of {:?}", known.collect::<Vec<_>>()))
}

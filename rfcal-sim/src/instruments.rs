//! The instrument traits, over the shared state.

use std::fmt;
use std::ops::RangeInclusive;

use rfcal_core::instrument::{
    Channel, ChannelReading, CoherentSource, Connection, DcSupply, ErrorKind, Instrument, InstrumentError,
    InstrumentResult, NetworkAnalyzer, Operator, PowerMeter, Shared, SignalSource, Tuner, TwoChannelReceiver,
    WaveReceiver,
};
use rfcal_core::{Angle, DcPoint, Error, Frequency, Grid, MeterReading, Network, Port, Power, Raw, SwitchTerms, Waves};

use crate::Faults;
use crate::state::{Source, State, Supply};
use crate::tuner::TunerCodes;

const SOURCE_HZ: RangeInclusive<f64> = 1.0..=1e13;
const ANALYZER_DBM: RangeInclusive<f64> = -150.0..=25.0;
const SUPPLY_VOLTS: [RangeInclusive<f64>; 2] = [-10.0..=2.0, 0.0..=60.0];
const SUPPLY_AMPS: RangeInclusive<f64> = 1e-6..=5.0;

/// One instrument of a bench. A supply at port 1 is a gate's. Generators and transistors are counted from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Operator,
    Analyzer,
    Source(Port),
    Probe(Port),
    Receiver,
    PowerMeter,
    Tuner(Port),
    Supply(Port),
    Generator(usize),
    TransistorSupply(usize, Port),
    CouplerMeter,
    SignalAnalyzer,
    Oscilloscope,
}

impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Operator => f.write_str("operator"),
            Self::Analyzer => f.write_str("network analyzer"),
            Self::Source(port) => write!(f, "source at {port}"),
            Self::Probe(port) => write!(f, "probe at {port}"),
            Self::Receiver => f.write_str("receiver"),
            Self::PowerMeter => f.write_str("power meter"),
            Self::Tuner(port) => write!(f, "tuner at {port}"),
            Self::Supply(Port::One) => f.write_str("gate supply"),
            Self::Supply(Port::Two) => f.write_str("drain supply"),
            Self::Generator(index) => write!(f, "generator {}", index + 1),
            Self::TransistorSupply(index, port) => write!(f, "{} {}", Self::Supply(*port), index + 1),
            Self::CouplerMeter => f.write_str("coupler's power meter"),
            Self::SignalAnalyzer => f.write_str("signal analyzer"),
            Self::Oscilloscope => f.write_str("oscilloscope"),
        }
    }
}

impl Role {
    /// This instrument's place in a pair.
    fn index(self) -> usize {
        match self {
            Self::Source(port) | Self::Tuner(port) | Self::Supply(port) | Self::TransistorSupply(_, port) => {
                port as usize
            }
            _ => 0,
        }
    }
}

/// What the instruments that every simulated bench has need of its state.
pub(crate) trait Rack {
    /// The levels that its sources accept.
    const SOURCE_DBM: RangeInclusive<f64>;

    fn source(&mut self, role: Role) -> &mut Source;
    /// The gate and the drain supply, of which `role` is one.
    fn supplies(&mut self, role: Role) -> &mut [Supply; 2];
    /// The true DC at those two.
    fn true_bias(&mut self, role: Role) -> Result<[DcPoint; 2], Error>;
    fn meter_reading(&mut self, role: Role) -> Result<MeterReading, Error>;
    /// Makes a connection, if the bench has it.
    fn connect(&mut self, connection: &Connection) -> Result<(), Error>;
    /// Switches off an instrument's RF, if it has any.
    fn rf_off(&mut self, role: Role);
    fn is_safe(&self) -> bool;
}

impl Rack for State {
    const SOURCE_DBM: RangeInclusive<f64> = -150.0..=40.0;

    fn source(&mut self, role: Role) -> &mut Source {
        match role {
            Role::Probe(port) => &mut self.probes[port as usize],
            _ => &mut self.sources[role.index()],
        }
    }

    fn supplies(&mut self, _: Role) -> &mut [Supply; 2] {
        &mut self.supplies
    }

    fn true_bias(&mut self, _: Role) -> Result<[DcPoint; 2], Error> {
        self.bias()
    }

    fn meter_reading(&mut self, _: Role) -> Result<MeterReading, Error> {
        self.read_power()
    }

    fn connect(&mut self, connection: &Connection) -> Result<(), Error> {
        match connection {
            Connection::OnePort { standard, .. } => self.standard(standard).map(drop),
            Connection::TwoPort { standard } => self.two_port(standard).map(drop),
            _ => Ok(()),
        }?;
        self.connection = Some(connection.clone());
        Ok(())
    }

    fn rf_off(&mut self, role: Role) {
        match role {
            Role::Analyzer => self.analyzer_on = false,
            Role::Source(_) | Role::Probe(_) => self.source(role).on = false,
            _ => {}
        }
    }

    fn is_safe(&self) -> bool {
        let rf_on = self.analyzer_on || self.sources.iter().chain(&self.probes).any(|source| source.on);
        !rf_on && self.supplies.iter().all(|supply| !supply.on)
    }
}

/// An instrument. Users get it as an `impl` of the one trait that suits its role.
#[derive(Debug)]
pub(crate) struct Handle<S = State> {
    pub(crate) state: Shared<S>,
    pub(crate) faults: Faults,
    pub(crate) role: Role,
}

impl<S> Clone for Handle<S> {
    fn clone(&self) -> Self {
        Self { state: self.state.clone(), faults: self.faults.clone(), role: self.role }
    }
}

/// Why an instrument call failed.
pub(crate) struct Refusal(pub(crate) ErrorKind, pub(crate) Error);

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self(ErrorKind::Fault, error)
    }
}

impl<S> Handle<S> {
    /// Every instrument call passes through here.
    pub(crate) fn call<T>(&self, action: impl FnOnce(&mut S) -> Result<T, Refusal>) -> InstrumentResult<T> {
        self.faults.pass(self.role, || {
            action(&mut self.state.lock()).map_err(|Refusal(kind, error)| InstrumentError::new(kind, error))
        })
    }
}

impl<S: Rack> Handle<S> {
    fn require_within(&self, setting: &str, value: f64, range: &RangeInclusive<f64>) -> Result<(), Refusal> {
        if range.contains(&value) {
            return Ok(());
        }
        let expected = format!("{} to {}", range.start(), range.end());
        let error = Error::invalid(format!("the {setting} of the {}", self.role), value, expected);
        Err(Refusal(ErrorKind::OutOfRange, error))
    }

    pub(crate) fn require_tunable(&self, setting: &str, frequency: Frequency) -> Result<(), Refusal> {
        self.require_within(&format!("{setting} in Hz"), frequency.hz(), &SOURCE_HZ)
    }

    fn require_covered(&self, grid: &Grid) -> Result<(), Refusal> {
        self.require_within("frequency in Hz", grid.last().hz(), &(0.0..=*SOURCE_HZ.end()))
    }

    fn switch_supply(&self, state: &mut S, on: bool) -> Result<(), Refusal> {
        let mut supplies = *state.supplies(self.role);
        supplies[self.role.index()].on = on;
        let [gate, drain] = supplies;
        if drain.on && !gate.on {
            let expected = "the gate on before the drain, and off after it";
            return Err(Error::invalid("the bias", "the drain on without the gate", expected).into());
        }
        *state.supplies(self.role) = supplies;
        Ok(())
    }
}

impl<S: Rack> Instrument for Handle<S> {
    fn identity(&mut self) -> InstrumentResult<String> {
        self.call(|_| Ok(format!("rfcal simulated {}", self.role)))
    }

    fn make_safe(&mut self) -> InstrumentResult {
        self.call(|state| {
            match self.role {
                Role::Supply(_) | Role::TransistorSupply(..) => self.switch_supply(state, false)?,
                role => state.rf_off(role),
            }
            Ok(())
        })
    }
}

impl<S: Rack> Operator for Handle<S> {
    fn connect(&mut self, connection: &Connection) -> InstrumentResult {
        self.call(|state| {
            if !state.is_safe() {
                return Err(Error::invalid(format!("connecting {connection}"), "RF or bias on", "both off").into());
            }
            state.connect(connection).map_err(|error| Refusal(ErrorKind::Unsupported, error))
        })
    }

    fn measure_again(&mut self, _: &Connection) -> InstrumentResult<bool> {
        self.call(|_| Ok(false))
    }
}

impl Handle {
    fn start_analyzer(&self, state: &mut State, grid: &Grid, power: Power) -> Result<(), Refusal> {
        self.require_covered(grid)?;
        self.require_within("power in dBm", power.dbm(), &ANALYZER_DBM)?;
        state.analyzer_on = true;
        Ok(())
    }
}

impl NetworkAnalyzer for Handle {
    fn sweep(&mut self, grid: &Grid, power: Power) -> InstrumentResult<Raw<Network>> {
        self.call(|state| {
            self.start_analyzer(state, grid, power)?;
            Ok(state.sweep(grid, power)?)
        })
    }

    fn output(&mut self) -> InstrumentResult<bool> {
        self.call(|state| Ok(state.analyzer_on))
    }

    fn switch_terms(&mut self, grid: &Grid, power: Power) -> InstrumentResult<Option<SwitchTerms>> {
        self.call(|state| {
            self.start_analyzer(state, grid, power)?;
            Ok(Some(state.measure_switch_terms(grid, power)?))
        })
    }
}

impl<S: Rack> SignalSource for Handle<S> {
    fn set_frequency(&mut self, frequency: Frequency) -> InstrumentResult {
        self.call(|state| {
            self.require_tunable("frequency", frequency)?;
            state.source(self.role).frequency = frequency;
            Ok(())
        })
    }

    fn set_power(&mut self, power: Power) -> InstrumentResult {
        self.call(|state| {
            self.require_within("power in dBm", power.dbm(), &S::SOURCE_DBM)?;
            state.source(self.role).power = power;
            Ok(())
        })
    }

    fn set_output(&mut self, on: bool) -> InstrumentResult {
        self.call(|state| {
            state.source(self.role).on = on;
            Ok(())
        })
    }

    fn frequency(&mut self) -> InstrumentResult<Frequency> {
        self.call(|state| Ok(state.source(self.role).frequency))
    }

    fn power(&mut self) -> InstrumentResult<Power> {
        self.call(|state| Ok(state.source(self.role).power))
    }

    fn output(&mut self) -> InstrumentResult<bool> {
        self.call(|state| Ok(state.source(self.role).on))
    }
}

impl<S: Rack> CoherentSource for Handle<S> {
    fn set_phase(&mut self, phase: Angle) -> InstrumentResult {
        self.call(|state| {
            Error::require_finite("the phase in radians", phase.radians())
                .map_err(|error| Refusal(ErrorKind::OutOfRange, error))?;
            state.source(self.role).phase = phase;
            Ok(())
        })
    }

    fn phase(&mut self) -> InstrumentResult<Angle> {
        self.call(|state| Ok(state.source(self.role).phase))
    }
}

impl WaveReceiver for Handle {
    fn read_waves(&mut self, grid: &Grid) -> InstrumentResult<Raw<Waves>> {
        self.call(|state| {
            self.require_covered(grid)?;
            Ok(state.read_waves(grid)?)
        })
    }
}

impl TwoChannelReceiver for Handle {
    fn read_channel(&mut self, channel: Channel, harmonics: &Grid) -> InstrumentResult<ChannelReading> {
        self.call(|state| {
            self.require_covered(harmonics)?;
            Ok(state.read_channel(channel, harmonics)?)
        })
    }
}

impl<S: Rack> PowerMeter for Handle<S> {
    fn read_power(&mut self, frequency: Frequency) -> InstrumentResult<MeterReading> {
        self.call(|state| {
            self.require_tunable("frequency", frequency)?;
            Ok(state.meter_reading(self.role)?)
        })
    }
}

impl Tuner for Handle {
    fn move_to(&mut self, codes: &[f64]) -> InstrumentResult {
        self.call(|state| {
            let codes = TunerCodes::new(codes).map_err(|e| Refusal(ErrorKind::OutOfRange, e))?;
            if !self.faults.sticks(self.role) {
                state.tuners[self.role.index()] = codes.scattered(state.tuner_repeatability, &mut state.random)?;
            }
            Ok(())
        })
    }

    fn position(&mut self) -> InstrumentResult<Vec<f64>> {
        self.call(|state| Ok(state.tuners[self.role.index()].as_slice().to_vec()))
    }
}

impl<S: Rack> DcSupply for Handle<S> {
    fn set_bias(&mut self, volts: f64, limit_amps: f64) -> InstrumentResult {
        self.call(|state| {
            self.require_within("voltage in V", volts, &SUPPLY_VOLTS[self.role.index()])?;
            self.require_within("current limit in A", limit_amps, &SUPPLY_AMPS)?;
            let supply = &mut state.supplies(self.role)[self.role.index()];
            (supply.volts, supply.limit_amps) = (volts, limit_amps);
            Ok(())
        })
    }

    fn set_output(&mut self, on: bool) -> InstrumentResult {
        self.call(|state| self.switch_supply(state, on))
    }

    fn bias(&mut self) -> InstrumentResult<DcPoint> {
        self.call(|state| {
            let supply = state.supplies(self.role)[self.role.index()];
            Ok(DcPoint::new(supply.volts, supply.limit_amps))
        })
    }

    fn output(&mut self) -> InstrumentResult<bool> {
        self.call(|state| Ok(state.supplies(self.role)[self.role.index()].on))
    }

    fn measure(&mut self) -> InstrumentResult<DcPoint> {
        self.call(|state| {
            let supply = state.supplies(self.role)[self.role.index()];
            if !supply.on {
                return Ok(DcPoint::default());
            }
            let amps = state.true_bias(self.role)?[self.role.index()].amps;
            Ok(DcPoint::new(supply.volts, amps.clamp(-supply.limit_amps, supply.limit_amps)))
        })
    }
}

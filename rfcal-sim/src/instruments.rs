//! The instrument traits, over the shared state.

use std::fmt;
use std::ops::RangeInclusive;

use rfcal_core::instrument::{
    Channel, ChannelReading, CoherentSource, Connection, DcSupply, ErrorKind, Instrument, InstrumentError,
    InstrumentResult, NetworkAnalyzer, Operator, PowerMeter, Shared, SignalSource, Tuner, TwoChannelReceiver,
    WaveReceiver,
};
use rfcal_core::{Angle, DcPoint, Error, Frequency, Grid, MeterReading, Network, Port, Power, Raw, SwitchTerms, Waves};

use crate::state::{Source, State};
use crate::tuner::TunerCodes;

const SOURCE_HZ: RangeInclusive<f64> = 1.0..=1e13;
const SOURCE_DBM: RangeInclusive<f64> = -150.0..=40.0;
const ANALYZER_DBM: RangeInclusive<f64> = -150.0..=25.0;
const SUPPLY_VOLTS: [RangeInclusive<f64>; 2] = [-10.0..=2.0, 0.0..=60.0];
const SUPPLY_AMPS: RangeInclusive<f64> = 1e-6..=5.0;

/// One instrument of the bench. The supply at port 1 is the gate's.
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
        }
    }
}

/// An instrument. Users get it as an `impl` of the one trait that suits its role.
#[derive(Clone, Debug)]
pub(crate) struct Handle {
    pub(crate) state: Shared<State>,
    pub(crate) role: Role,
}

/// Why an instrument call failed.
struct Refusal(ErrorKind, Error);

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self(ErrorKind::Fault, error)
    }
}

impl Handle {
    /// Every instrument call passes through here.
    fn call<T>(&self, action: impl FnOnce(&mut State) -> Result<T, Refusal>) -> InstrumentResult<T> {
        action(&mut self.state.lock()).map_err(|Refusal(kind, error)| InstrumentError::new(kind, error))
    }

    /// This instrument's place in the state's pairs.
    fn index(&self) -> usize {
        usize::from(matches!(self.role, Role::Source(Port::Two) | Role::Tuner(Port::Two) | Role::Supply(Port::Two)))
    }

    fn source<'s>(&self, state: &'s mut State) -> &'s mut Source {
        match self.role {
            Role::Probe(port) => &mut state.probes[port as usize],
            _ => &mut state.sources[self.index()],
        }
    }

    fn require_within(&self, setting: &str, value: f64, range: &RangeInclusive<f64>) -> Result<(), Refusal> {
        if range.contains(&value) {
            return Ok(());
        }
        let expected = format!("{} to {}", range.start(), range.end());
        let error = Error::invalid(format!("the {setting} of the {}", self.role), value, expected);
        Err(Refusal(ErrorKind::OutOfRange, error))
    }

    fn start_analyzer(&self, state: &mut State, power: Power) -> Result<(), Refusal> {
        self.require_within("power in dBm", power.dbm(), &ANALYZER_DBM)?;
        state.analyzer_on = true;
        Ok(())
    }

    fn switch_supply(&self, state: &mut State, on: bool) -> Result<(), Refusal> {
        let mut supplies = state.supplies;
        supplies[self.index()].on = on;
        let [gate, drain] = supplies;
        if drain.on && !gate.on {
            let expected = "the gate on before the drain, and off after it";
            return Err(Error::invalid("the bias", "the drain on without the gate", expected).into());
        }
        state.supplies = supplies;
        Ok(())
    }
}

impl Instrument for Handle {
    fn identity(&mut self) -> InstrumentResult<String> {
        self.call(|_| Ok(format!("rfcal simulated {}", self.role)))
    }

    fn make_safe(&mut self) -> InstrumentResult {
        self.call(|state| {
            match self.role {
                Role::Analyzer => state.analyzer_on = false,
                Role::Source(_) | Role::Probe(_) => self.source(state).on = false,
                Role::Supply(_) => self.switch_supply(state, false)?,
                Role::Operator | Role::Receiver | Role::PowerMeter | Role::Tuner(_) => {}
            }
            Ok(())
        })
    }
}

impl Operator for Handle {
    fn connect(&mut self, connection: &Connection) -> InstrumentResult {
        self.call(|state| {
            if !state.is_safe() {
                return Err(Error::invalid(format!("connecting {connection}"), "RF or bias on", "both off").into());
            }
            match connection {
                Connection::OnePort { standard, .. } => state.standard(standard).map(drop),
                Connection::TwoPort { standard } => state.two_port(standard).map(drop),
                _ => Ok(()),
            }
            .map_err(|error| Refusal(ErrorKind::Unsupported, error))?;
            state.connection = Some(connection.clone());
            Ok(())
        })
    }

    fn measure_again(&mut self, _: &Connection) -> InstrumentResult<bool> {
        self.call(|_| Ok(false))
    }
}

impl NetworkAnalyzer for Handle {
    fn sweep(&mut self, grid: &Grid, power: Power) -> InstrumentResult<Raw<Network>> {
        self.call(|state| {
            self.start_analyzer(state, power)?;
            Ok(state.sweep(grid, power)?)
        })
    }

    fn switch_terms(&mut self, grid: &Grid, power: Power) -> InstrumentResult<Option<SwitchTerms>> {
        self.call(|state| {
            self.start_analyzer(state, power)?;
            Ok(Some(state.measure_switch_terms(grid, power)?))
        })
    }
}

impl SignalSource for Handle {
    fn set_frequency(&mut self, frequency: Frequency) -> InstrumentResult {
        self.call(|state| {
            self.require_within("frequency in Hz", frequency.hz(), &SOURCE_HZ)?;
            self.source(state).frequency = frequency;
            Ok(())
        })
    }

    fn set_power(&mut self, power: Power) -> InstrumentResult {
        self.call(|state| {
            self.require_within("power in dBm", power.dbm(), &SOURCE_DBM)?;
            self.source(state).power = power;
            Ok(())
        })
    }

    fn set_output(&mut self, on: bool) -> InstrumentResult {
        self.call(|state| {
            self.source(state).on = on;
            Ok(())
        })
    }

    fn frequency(&mut self) -> InstrumentResult<Frequency> {
        self.call(|state| Ok(self.source(state).frequency))
    }

    fn power(&mut self) -> InstrumentResult<Power> {
        self.call(|state| Ok(self.source(state).power))
    }

    fn output(&mut self) -> InstrumentResult<bool> {
        self.call(|state| Ok(self.source(state).on))
    }
}

impl CoherentSource for Handle {
    fn set_phase(&mut self, phase: Angle) -> InstrumentResult {
        self.call(|state| {
            Error::require_finite("the phase in radians", phase.radians())
                .map_err(|error| Refusal(ErrorKind::OutOfRange, error))?;
            self.source(state).phase = phase;
            Ok(())
        })
    }

    fn phase(&mut self) -> InstrumentResult<Angle> {
        self.call(|state| Ok(self.source(state).phase))
    }
}

impl WaveReceiver for Handle {
    fn read_waves(&mut self, grid: &Grid) -> InstrumentResult<Raw<Waves>> {
        self.call(|state| Ok(state.read_waves(grid)?))
    }
}

impl TwoChannelReceiver for Handle {
    fn read_channel(&mut self, channel: Channel, harmonics: &Grid) -> InstrumentResult<ChannelReading> {
        self.call(|state| Ok(state.read_channel(channel, harmonics)?))
    }
}

impl PowerMeter for Handle {
    fn read_power(&mut self, frequency: Frequency) -> InstrumentResult<MeterReading> {
        self.call(|state| {
            self.require_within("frequency in Hz", frequency.hz(), &SOURCE_HZ)?;
            Ok(state.read_power()?)
        })
    }
}

impl Tuner for Handle {
    fn move_to(&mut self, codes: &[f64]) -> InstrumentResult {
        self.call(|state| {
            let codes = TunerCodes::new(codes).map_err(|e| Refusal(ErrorKind::OutOfRange, e))?;
            state.tuners[self.index()] = codes.scattered(state.tuner_repeatability, &mut state.random)?;
            Ok(())
        })
    }

    fn position(&mut self) -> InstrumentResult<Vec<f64>> {
        self.call(|state| Ok(state.tuners[self.index()].as_slice().to_vec()))
    }
}

impl DcSupply for Handle {
    fn set_bias(&mut self, volts: f64, limit_amps: f64) -> InstrumentResult {
        self.call(|state| {
            self.require_within("voltage in V", volts, &SUPPLY_VOLTS[self.index()])?;
            self.require_within("current limit in A", limit_amps, &SUPPLY_AMPS)?;
            let supply = &mut state.supplies[self.index()];
            (supply.volts, supply.limit_amps) = (volts, limit_amps);
            Ok(())
        })
    }

    fn set_output(&mut self, on: bool) -> InstrumentResult {
        self.call(|state| self.switch_supply(state, on))
    }

    fn output(&mut self) -> InstrumentResult<bool> {
        self.call(|state| Ok(state.supplies[self.index()].on))
    }

    fn measure(&mut self) -> InstrumentResult<DcPoint> {
        self.call(|state| {
            let supply = state.supplies[self.index()];
            if !supply.on {
                return Ok(DcPoint::default());
            }
            let amps = state.bias()?[self.index()].amps;
            Ok(DcPoint::new(supply.volts, amps.clamp(-supply.limit_amps, supply.limit_amps)))
        })
    }
}

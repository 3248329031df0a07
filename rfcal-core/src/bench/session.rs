//! A procedure's guarded view of the bench.

use std::collections::BTreeMap;

use super::sources::Setting;
use super::{Bench, Cancel, Role, require_off};
use crate::instrument::{Connection, ErrorKind, InstrumentError, InstrumentResult};
use crate::{DcPoint, Error, Frequency, Grid, MeterReading, Network, Port, Power, Raw, Result, SwitchTerms, Waves};

/// A supply in current limit reads a little under its setting.
const AT_CURRENT_LIMIT: f64 = 0.999;

/// The commands that a [`Procedure`](super::Procedure) can give.
///
/// Each one fails with [`Error::MissingInstrument`] if nobody plays its role, with
/// [`Error::SafetyLimit`] before anything beyond a limit is sent, with [`Error::Cancelled`] after a
/// cancellation, and with [`Error::Instrument`] if the driver fails.
#[derive(Debug)]
pub struct Session<'s, 'a> {
    pub(super) bench: &'s mut Bench<'a>,
    connection: Option<Connection>,
    /// The setting of each source that may be on. After a failed command it is unknown.
    pub(super) driving: BTreeMap<Role, Option<Setting>>,
    pub(super) playing: bool,
    analyzer_on: bool,
    biased: bool,
}

pub(super) fn present<T>(role: Role, instrument: Option<T>) -> Result<T> {
    instrument.ok_or_else(|| Error::MissingInstrument { role: role.to_string() })
}

/// Sends one command, unless the run is cancelled.
pub(super) fn send<T>(cancel: &Cancel, role: Role, command: impl FnOnce() -> InstrumentResult<T>) -> Result<T> {
    cancel.check()?;
    command().map_err(|cause| Error::Instrument { role: role.to_string(), cause })
}

pub(super) fn require_within(what: impl ToString, power: Power, limit: Power) -> Result<()> {
    // The margin forgives the rounding of a level that was computed to lie on the limit. NaN fails.
    if power.watts() <= limit.watts() * (1.0 + 1e-9) {
        return Ok(());
    }
    Err(Error::SafetyLimit { what: what.to_string(), found: power.to_string(), limit: limit.to_string() })
}

fn finite(reading: MeterReading) -> InstrumentResult<MeterReading> {
    Error::require_finite("the reading", reading.power().watts())?;
    Ok(reading)
}

pub(super) fn require_setting(role: Role, power: Power, limit: Power) -> Result<()> {
    let what = format!("the {role}'s power");
    require_within(&what, power, limit)?;
    Error::require_positive(&format!("{what} in watts"), power.watts()).map(drop)
}

#[allow(clippy::missing_errors_doc, reason = "the type's doc states the errors of every command")]
impl<'s, 'a> Session<'s, 'a> {
    pub(super) fn new(bench: &'s mut Bench<'a>) -> Self {
        Self { bench, connection: None, driving: BTreeMap::new(), playing: false, analyzer_on: false, biased: false }
    }

    /// Has a connection made, with RF and bias off. Connecting the device then biases it.
    pub fn connect(&mut self, connection: &Connection) -> Result<()> {
        if self.connection.as_ref() == Some(connection) {
            return Ok(());
        }
        self.connection = None;
        self.rf_off()?;
        self.bias_off()?;
        let operator = present(Role::Operator, self.bench.operator.as_mut())?;
        send(&self.bench.cancel, Role::Operator, || operator.connect(connection))?;
        if *connection == Connection::Device {
            self.bias_on()?;
        }
        self.connection = Some(connection.clone());
        Ok(())
    }

    /// Connects a standard and measures it, as often as the operator wants. Returns the last reading.
    pub fn measure_standard<T>(
        &mut self,
        connection: &Connection,
        mut measure: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<T> {
        loop {
            self.connect(connection)?;
            let reading = measure(self)?;
            self.rf_off()?;
            let operator = present(Role::Operator, self.bench.operator.as_mut())?;
            if !send(&self.bench.cancel, Role::Operator, || operator.measure_again(connection))? {
                return Ok(reading);
            }
            self.connection = None;
        }
    }

    /// Switches off every RF output that this run switched on.
    pub fn rf_off(&mut self) -> Result<()> {
        if let Some(analyzer) = self.bench.analyzer.as_mut().filter(|_| self.analyzer_on) {
            send(&self.bench.cancel, Role::Analyzer, || analyzer.instrument.make_safe())?;
            send(&self.bench.cancel, Role::Analyzer, || require_off(analyzer.instrument.output()))?;
            self.analyzer_on = false;
        }
        self.stop_playing()?;
        let on: Vec<Role> = self.driving.keys().copied().collect();
        on.into_iter().try_for_each(|role| self.stop(role))
    }

    fn bias_on(&mut self) -> Result<()> {
        let gates = self.bench.gates.iter_mut().zip((1..).map(Role::Gate));
        let mut supplies: Vec<_> = gates.chain(self.bench.drains.iter_mut().zip((1..).map(Role::Drain))).collect();
        for (supply, role) in &supplies {
            Error::require_finite(&format!("the voltage of {role}"), supply.volts)?;
            Error::require_positive(&format!("the current limit of {role}"), supply.limit_amps)?;
        }
        self.biased = true;
        for (supply, role) in &mut supplies {
            send(&self.bench.cancel, *role, || supply.instrument.set_bias(supply.volts, supply.limit_amps))?;
            send(&self.bench.cancel, *role, || supply.instrument.set_output(true))?;
            // A drain must not follow a gate that only acknowledged its command.
            send(&self.bench.cancel, *role, || match supply.instrument.output()? {
                true => Ok(()),
                false => Err(InstrumentError::new(ErrorKind::Fault, "its output did not come on")),
            })?;
        }
        Ok(())
    }

    fn bias_off(&mut self) -> Result<()> {
        if self.biased {
            let drains = self.bench.drains.iter_mut().zip((1..).map(Role::Drain));
            for (supply, role) in drains.chain(self.bench.gates.iter_mut().zip((1..).map(Role::Gate))) {
                send(&self.bench.cancel, role, || supply.instrument.set_output(false))?;
                send(&self.bench.cancel, role, || require_off(supply.instrument.output()))?;
            }
            self.biased = false;
        }
        Ok(())
    }

    /// Sweeps the network analyzer.
    pub fn sweep(&mut self, grid: &Grid, power: Power) -> Result<Raw<Network>> {
        self.with_analyzer(power, |analyzer| {
            let raw = analyzer.sweep(grid, power)?;
            raw.uncorrected().require_ports(2)?;
            raw.uncorrected().grid().require_match("the sweep", grid, "the one asked for")?;
            Ok(raw)
        })
    }

    /// Measures the network analyzer's switch terms, if it can.
    pub fn switch_terms(&mut self, grid: &Grid, power: Power) -> Result<Option<SwitchTerms>> {
        self.with_analyzer(power, |analyzer| analyzer.switch_terms(grid, power))
    }

    fn with_analyzer<T>(
        &mut self,
        power: Power,
        command: impl FnOnce(&mut dyn crate::instrument::NetworkAnalyzer) -> InstrumentResult<T>,
    ) -> Result<T> {
        let analyzer = present(Role::Analyzer, self.bench.analyzer.as_mut())?;
        require_setting(Role::Analyzer, power, analyzer.limit)?;
        self.analyzer_on = true;
        send(&self.bench.cancel, Role::Analyzer, || command(&mut *analyzer.instrument))
    }

    /// Reads the four raw waves.
    pub fn read_waves(&mut self, grid: &Grid) -> Result<Raw<Waves>> {
        let receiver = present(Role::Receiver, self.bench.receiver.as_mut())?;
        send(&self.bench.cancel, Role::Receiver, || {
            let raw = receiver.read_waves(grid)?;
            raw.uncorrected().grid().require_match("the reading", grid, "the one asked for")?;
            Ok(raw)
        })
    }

    /// Drives a port at each frequency in turn and reads the four raw waves, then switches that source off.
    /// Each frequency has its own time origin.
    pub fn step_tone(&mut self, port: Port, grid: &Grid, power: Power) -> Result<Raw<Waves>> {
        Ok(self.step_tone_with(port, grid, power, |_, _| Ok(()))?.0)
    }

    /// As [`step_tone`](Self::step_tone), with one more reading at each frequency.
    pub fn step_tone_with<T>(
        &mut self,
        port: Port,
        grid: &Grid,
        power: Power,
        mut also: impl FnMut(&mut Self, Frequency) -> Result<T>,
    ) -> Result<(Raw<Waves>, Vec<T>)> {
        let mut others = Vec::new();
        let mut ports = [Vec::new(), Vec::new()];
        let mut reference_ohm = crate::Z0;
        for frequency in grid.iter() {
            self.drive(port, frequency, power)?;
            let raw = self.read_waves(&Grid::new([frequency])?)?;
            ports.iter_mut().zip(Port::BOTH).for_each(|(waves, port)| waves.extend(raw.uncorrected().port(port)));
            reference_ohm = raw.uncorrected().reference_ohm();
            others.push(also(self, frequency)?);
        }
        self.stop_drive(port)?;
        let [port1, port2] = ports;
        Ok((Raw::from_readings(Waves::new(grid, port1, port2)?.with_reference(reference_ohm)?), others))
    }

    /// Reads the power meter.
    pub fn read_power(&mut self, frequency: Frequency) -> Result<MeterReading> {
        let meter = present(Role::PowerMeter, self.bench.power_meter.as_mut())?;
        send(&self.bench.cancel, Role::PowerMeter, || finite(meter.read_power(frequency)?))
    }

    /// Reads the power meter on the coupler, if the bench has one.
    pub fn read_coupler(&mut self, frequency: Frequency) -> Result<Option<MeterReading>> {
        let Some(meter) = self.bench.coupler_meter.as_mut() else { return Ok(None) };
        send(&self.bench.cancel, Role::CouplerMeter, || finite(meter.read_power(frequency)?)).map(Some)
    }

    /// Moves the tuner at a port, and checks that it did not stay where it was.
    pub fn move_tuner(&mut self, port: Port, codes: &[f64]) -> Result<()> {
        let role = Role::Tuner(port);
        let tuner = present(role, self.bench.tuners.get_mut(&port))?;
        codes.iter().try_for_each(|&code| Error::require_finite("a tuner code", code).map(drop))?;
        let before = send(&self.bench.cancel, role, || tuner.position())?;
        send(&self.bench.cancel, role, || tuner.move_to(codes))?;
        send(&self.bench.cancel, role, || {
            let after = tuner.position()?;
            // A real tuner rounds to whole motor steps, so it may stay put for a move of less than 1 %.
            let far = |(wanted, found): (&f64, &f64)| (wanted - found).abs() > 0.01 * wanted.abs().max(1.0);
            if after == before && (codes.len() > after.len() || codes.iter().zip(&after).any(far)) {
                return Err(InstrumentError::new(ErrorKind::Fault, format!("stuck at {after:?}, sent to {codes:?}")));
            }
            Ok(())
        })
    }

    /// Reads the first gate supply, and the drain supplies. A supply that the bench lacks gives no reading.
    /// A current at its limit is an [`Error::SafetyLimit`].
    pub fn read_supplies(&mut self) -> Result<(Option<DcPoint>, Vec<DcPoint>)> {
        let mut read = [Vec::new(), Vec::new()];
        let gates = (&mut self.bench.gates, Role::Gate as fn(usize) -> Role);
        for ((supplies, role), read) in [gates, (&mut self.bench.drains, Role::Drain)].into_iter().zip(&mut read) {
            for (supply, role) in supplies.iter_mut().zip((1..).map(role)) {
                let point = send(&self.bench.cancel, role, || {
                    let point = supply.instrument.measure()?;
                    Error::require_finite("the reading", point.volts + point.amps)?;
                    Ok(point)
                })?;
                if point.amps.abs() >= AT_CURRENT_LIMIT * supply.limit_amps {
                    let (found, limit) = (format!("{:.4} A", point.amps), format!("{} A", supply.limit_amps));
                    return Err(Error::SafetyLimit { what: format!("the current from {role}"), found, limit });
                }
                read.push(point);
            }
        }
        let [gates, drains] = read;
        Ok((gates.first().copied(), drains))
    }

    /// Checks a measured output power against [`Bench::with_output_limit`].
    pub fn check_output(&self, power: Power) -> Result<()> {
        self.bench.output_limit.map_or(Ok(()), |limit| require_within("the device's output power", power, limit))
    }
}

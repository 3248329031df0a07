//! Measuring the standards of a relative calibration.

use rfcal_core::bench::{Procedure, Session};
use rfcal_core::instrument::Connection;
use rfcal_core::{Error, Grid, Network, Port, Power, Raw, Result, Standard, SwitchTerms, Z0};
use serde::{Deserialize, Serialize};

use super::StandardReadings;

/// The frequencies and the level of a sweep, and the instruments that make it.
#[derive(Clone, Debug, PartialEq)]
pub struct Stimulus {
    grid: Grid,
    power: Power,
    with_analyzer: bool,
}

impl Stimulus {
    /// Sweeps the bench's network analyzer.
    pub fn analyzer(grid: &Grid, power: Power) -> Self {
        Self { grid: grid.clone(), power, with_analyzer: true }
    }

    /// Steps the source of each port and reads the bench's wave receiver. The sweeps are free of switch errors.
    pub fn receiver(grid: &Grid, power: Power) -> Self {
        Self { grid: grid.clone(), power, with_analyzer: false }
    }

    fn one_port(&self, session: &mut Session<'_, '_>, port: Port) -> Result<Raw<Network>> {
        if self.with_analyzer {
            return session.sweep(&self.grid, self.power);
        }
        session.step_tone(port, &self.grid, self.power)?.reflection(port)
    }

    pub(super) fn two_port(&self, session: &mut Session<'_, '_>) -> Result<Raw<Network>> {
        if self.with_analyzer {
            return session.sweep(&self.grid, self.power);
        }
        let forward = session.step_tone(Port::One, &self.grid, self.power)?;
        Raw::from_waves(&forward, &session.step_tone(Port::Two, &self.grid, self.power)?)
    }
}

#[derive(Clone, Debug, PartialEq)]
enum Step {
    OnePort(Standard, Port),
    TwoPort(String),
}

/// Has each standard connected in turn, and sweeps it.
#[derive(Clone, Debug, PartialEq)]
pub struct MeasureStandards {
    stimulus: Stimulus,
    steps: Vec<Step>,
}

impl MeasureStandards {
    /// A plan with no standards yet.
    pub fn new(stimulus: Stimulus) -> Self {
        Self { stimulus, steps: Vec::new() }
    }

    /// The plan for SOLT or an unknown thru: a kit at both ports, then the `"thru"`.
    pub fn both_ports(stimulus: Stimulus, kit: &[Standard]) -> Self {
        Self::new(stimulus).one_ports(Port::One, kit).one_ports(Port::Two, kit).two_port("thru")
    }

    /// Adds one-port standards at a port.
    #[must_use]
    pub fn one_ports(mut self, port: Port, kit: &[Standard]) -> Self {
        self.steps.extend(kit.iter().map(|standard| Step::OnePort(standard.clone(), port)));
        self
    }

    /// Adds a two-port standard. An analyzer's switch terms are measured with the first one, which must transmit.
    #[must_use]
    pub fn two_port(mut self, name: &str) -> Self {
        self.steps.push(Step::TwoPort(name.into()));
        self
    }

    /// A definition that misses a frequency should show before the first connection, not after the last.
    fn check_plan(&self) -> Result<()> {
        self.steps.iter().try_for_each(|step| match step {
            Step::OnePort(standard, port) => standard.network_at(*port, &self.stimulus.grid, Z0).map(drop),
            Step::TwoPort(_) => Ok(()),
        })
    }
}

/// The sweep of one standard.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StandardReading {
    /// The raw ratios.
    pub sweep: Raw<Network>,
    /// The switch terms, if they were measured with this standard.
    pub switch_terms: Option<SwitchTerms>,
}

impl Procedure for MeasureStandards {
    type Point = StandardReading;
    type Output = StandardReadings;
    type Error = Error;

    fn title(&self) -> &str {
        "standards"
    }

    fn points(&self) -> usize {
        self.steps.len()
    }

    fn measure(&self, session: &mut Session<'_, '_>, measured: &[StandardReading]) -> Result<Option<StandardReading>> {
        let Stimulus { grid, power, with_analyzer } = &self.stimulus;
        if measured.is_empty() {
            self.check_plan()?;
        }
        let (earlier, rest) = self.steps.split_at(measured.len().min(self.steps.len()));
        let reading = rest.first().map(|step| match step {
            Step::OnePort(standard, port) => {
                let connection = Connection::OnePort { standard: standard.name().into(), port: *port };
                let sweep = session.measure_standard(&connection, |session| self.stimulus.one_port(session, *port))?;
                Ok(StandardReading { sweep, switch_terms: None })
            }
            Step::TwoPort(name) => {
                session.measure_standard(&Connection::TwoPort { standard: name.clone() }, |session| {
                    let sweep = self.stimulus.two_port(session)?;
                    let first = *with_analyzer && !earlier.iter().any(|step| matches!(step, Step::TwoPort(_)));
                    Ok(StandardReading {
                        sweep,
                        switch_terms: if first { session.switch_terms(grid, *power)? } else { None },
                    })
                })
            }
        });
        reading.transpose()
    }

    fn finish(&self, measured: &[StandardReading]) -> Result<StandardReadings> {
        Error::require_count("the run", "standards", measured.len(), self.steps.len())?;
        let mut readings = StandardReadings::default();
        for (step, reading) in self.steps.iter().zip(measured) {
            let named = |name: String| Raw::new(reading.sweep.uncorrected().clone().named(&name));
            match step {
                Step::OnePort(standard, port) => {
                    let sweep = named(format!("sweep at {port}"))?;
                    readings.one_ports[port.number() - 1].push(standard.clone().measured(sweep));
                }
                Step::TwoPort(name) => readings.two_ports.push(named(name.clone())?),
            }
        }
        readings.switch_terms = measured.iter().find_map(|reading| reading.switch_terms.clone());
        Ok(readings)
    }
}

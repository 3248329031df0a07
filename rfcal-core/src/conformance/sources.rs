//! The checks of the roles that emit RF.

use super::rule::{
    ABSURD_FREQUENCY, ABSURD_POWER, Broken, Verdict, out_of_range, output_is, reads_back, refused, works,
};
use super::{Conformance, Nonconformance};
use crate::bench::Switch;
use crate::instrument::{CoherentSource, InstrumentResult, ModulatedSource, NetworkAnalyzer, SignalSource};
use crate::{Angle, Complex64, Frequency, Grid, Power};

// An instrument rounds a setting to its own resolution.
const RELATIVE_FREQUENCY: f64 = 1e-6;
const POWER_DB: f64 = 0.1;
const PHASE_DEGREES: f64 = 0.5;

#[allow(clippy::missing_errors_doc, reason = "the type's doc states the errors of every check")]
impl Conformance<'_> {
    /// Checks a source. Its output comes on at `frequency`, with `power` and with 3 dB less. It must also
    /// accept a frequency that is 0.1 % lower, which is set with the output off.
    pub fn signal_source(
        &mut self,
        source: &mut impl SignalSource,
        frequency: Frequency,
        power: Power,
    ) -> Result<(), Nonconformance> {
        let plan = source_plan(frequency, power);
        self.run("signal source", &plan, source, shut_down, |source| source_rules(source, frequency, power))
    }

    /// As [`signal_source`](Self::signal_source), and the phase.
    pub fn coherent_source(
        &mut self,
        source: &mut impl CoherentSource,
        frequency: Frequency,
        power: Power,
    ) -> Result<(), Nonconformance> {
        self.run("coherent source", &source_plan(frequency, power), source, shut_down, |source| {
            source_rules(source, frequency, power)?;
            refused("a phase that is not a number", source.set_phase(Angle::from_radians(f64::NAN)))?;
            for (on, degrees) in [(false, 40.0), (true, -130.0), (true, 270.0), (false, 0.0)] {
                let phase = Angle::from_degrees(degrees);
                works("the output switches", source.set_output(on))?;
                works("any phase is accepted", source.set_phase(phase))?;
                let found = source.phase().map(|found| degrees + (found - phase).wrapped().degrees());
                reads_back("the phase in degrees", found, degrees, PHASE_DEGREES)?;
                output_is("setting the phase leaves the output as it is", source.output(), on)?;
            }
            Ok(())
        })
    }

    /// As [`signal_source`](Self::signal_source), and a waveform of constant envelope at `sample_rate`.
    pub fn modulated_source(
        &mut self,
        source: &mut impl ModulatedSource,
        frequency: Frequency,
        power: Power,
        sample_rate: Frequency,
    ) -> Result<(), Nonconformance> {
        let plan = format!("{}, and play a waveform with no higher peak", source_plan(frequency, power));
        let shutdown = |source: &mut _| shut_down(source).and_then(|()| ModulatedSource::stop_playing(source));
        self.run("modulated source", &plan, source, shutdown, |source| {
            source_rules(source, frequency, power)?;
            let tone: Vec<Complex64> = Angle::circle(1024).map(|phase| phase.phasor(1.0)).collect();
            refused("a waveform without samples", source.play(&[], sample_rate))?;
            out_of_range("a sample rate of 1e18 Hz", source.play(&tone, ABSURD_FREQUENCY))?;
            for on in [false, true] {
                works("the output switches", source.set_output(on))?;
                works("a waveform plays", source.play(&tone, sample_rate))?;
                output_is("a waveform leaves the output as it is", source.output(), on)?;
                settings_are(source, frequency, power)?;
                works("a waveform stops", source.stop_playing())?;
                output_is("the end of a waveform leaves the output as it is", source.output(), on)?;
            }
            Ok(())
        })
    }

    /// Checks a network analyzer, with a thru connected. It sweeps `grid` and the lower half of it with `power`.
    pub fn network_analyzer<A: NetworkAnalyzer>(
        &mut self,
        analyzer: &mut A,
        grid: &Grid,
        power: Power,
    ) -> Result<(), Nonconformance> {
        let (first, last) = (grid.first(), grid.last());
        let plan = format!(
            "will switch RF on at both ports, from {first} to {last} with {power}. An analyzer that clips may \
             also emit that power at its highest frequency. Connect a thru"
        );
        let shutdown = |analyzer: &mut A| Switch::Analyzer(analyzer).make_safe();
        self.run("network analyzer", &plan, analyzer, shutdown, |analyzer| {
            let rule = "a sweep is a two-port on the grid that was asked for";
            let sweep = |analyzer: &mut dyn NetworkAnalyzer, grid: &Grid| {
                let raw = works(rule, analyzer.sweep(grid, power))?;
                works(rule, raw.uncorrected().require_ports(2))?;
                works(rule, raw.uncorrected().grid().require_match("the sweep", grid, "the one asked for"))
            };
            sweep(analyzer, grid)?;
            sweep(analyzer, &works(rule, Grid::new(grid.iter().take(grid.points().div_ceil(2))))?)?;

            // These follow a sweep, so an analyzer that ignores them is left at the caller's power.
            out_of_range("a power of −500 dBm", analyzer.sweep(grid, ABSURD_POWER))?;
            refused("a power that is not a number", analyzer.sweep(grid, Power::from_watts(f64::NAN)))?;
            let beyond = works(rule, Grid::new([first, ABSURD_FREQUENCY]))?;
            out_of_range("a sweep to 1e18 Hz", analyzer.sweep(&beyond, power))?;

            works("it can be made safe after an error", shutdown(analyzer))?;
            sweep(analyzer, grid)?;
            let rule = "switch terms are on the grid that was asked for";
            works(rule, analyzer.switch_terms(grid, power))?.map_or(Ok(()), |terms| {
                works(rule, terms.forward().grid().require_match("the switch terms", grid, "the one asked for"))
            })
        })
    }
}

fn source_plan(frequency: Frequency, power: Power) -> String {
    format!("will switch its RF output on, at {frequency} with at most {power}")
}

fn shut_down<S: SignalSource>(source: &mut S) -> InstrumentResult {
    Switch::Source(source).make_safe()
}

fn settings_are(source: &mut impl SignalSource, frequency: Frequency, power: Power) -> Verdict {
    let hz = frequency.hz();
    reads_back("the frequency in Hz", source.frequency().map(Frequency::hz), hz, RELATIVE_FREQUENCY * hz)?;
    reads_back("the power in dBm", source.power().map(Power::dbm), power.dbm(), POWER_DB)
}

fn set(source: &mut impl SignalSource, frequency: Frequency, power: Power, on: bool) -> Verdict {
    let rule = "a setting leaves the output as it is";
    works("the caller's power is accepted", source.set_power(power))?;
    output_is(rule, source.output(), on)?;
    works("the caller's frequency is accepted", source.set_frequency(frequency))?;
    output_is(rule, source.output(), on)?;
    settings_are(source, frequency, power)
}

/// Leaves the source off, at the caller's settings.
fn source_rules(source: &mut impl SignalSource, frequency: Frequency, power: Power) -> Verdict {
    let lower = power.plus_db(-3.0);
    set(source, frequency * 0.999, lower, false)?;
    out_of_range("a frequency of 1e18 Hz", source.set_frequency(ABSURD_FREQUENCY))?;
    out_of_range("a power of −500 dBm", source.set_power(ABSURD_POWER))?;
    refused("a frequency that is not a number", source.set_frequency(Frequency::from_hz(f64::NAN)))?;
    refused("a power that is not a number", source.set_power(Power::from_watts(f64::NAN)))?;

    // The output comes on only once the caller's settings have read back.
    set(source, frequency, power, false)?;
    for on in [true, false, true] {
        works("the output switches", source.set_output(on))?;
        output_is("the output's state reads back", source.output(), on)?;
    }
    set(source, frequency, lower, true)?;
    set(source, frequency, power, true)?;
    works("it reaches its safe state", shut_down(source))?;
    settings_are(source, frequency, power)
        .map_err(|broken| Broken::new("its safe state keeps the settings", broken.found))
}

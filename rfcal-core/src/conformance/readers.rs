//! The checks of the roles that have no output.

use super::rule::{ABSURD_FREQUENCY, out_of_range, refused, require, works};
use super::{Conformance, Nonconformance};
use crate::instrument::{
    Channel, Connection, Instrument, Operator, Oscilloscope, PowerMeter, SignalAnalyzer, Tuner, TwoChannelReceiver,
    WaveReceiver,
};
use crate::{Frequency, Grid};

const ONLY_READS: &str = "will take readings, and switch nothing on";

#[allow(clippy::missing_errors_doc, reason = "the type's doc states the errors of every check")]
impl Conformance<'_> {
    /// Checks a receiver on `grid`, and on its first frequency alone.
    pub fn wave_receiver(&mut self, receiver: &mut impl WaveReceiver, grid: &Grid) -> Result<(), Nonconformance> {
        self.run("wave receiver", ONLY_READS, receiver, Instrument::make_safe, |receiver| {
            let rule = "a reading is on the grid that was asked for";
            let beyond = works(rule, Grid::new([ABSURD_FREQUENCY]))?;
            out_of_range("a frequency of 1e18 Hz", receiver.read_waves(&beyond))?;
            [grid, &works(rule, Grid::new([grid.first()]))?].into_iter().try_for_each(|grid| {
                let raw = works(rule, receiver.read_waves(grid))?;
                works(rule, raw.uncorrected().grid().require_match("the reading", grid, "the one asked for"))
            })
        })
    }

    /// Checks a two-channel receiver on `harmonics`. You drive its reference channel at the first of them.
    pub fn two_channel_receiver(
        &mut self,
        receiver: &mut impl TwoChannelReceiver,
        harmonics: &Grid,
    ) -> Result<(), Nonconformance> {
        self.run("two-channel receiver", ONLY_READS, receiver, Instrument::make_safe, |receiver| {
            let rule = "a reading has a finite value for each harmonic, and a reference";
            let beyond = works(rule, Grid::new([ABSURD_FREQUENCY]))?;
            out_of_range("a frequency of 1e18 Hz", receiver.read_channel(Channel::A1, &beyond))?;
            [Channel::A1, Channel::B1, Channel::A2, Channel::B2].into_iter().try_for_each(|channel| {
                let reading = works(rule, receiver.read_channel(channel, harmonics))?;
                works(rule, harmonics.require_values("the signal channel", &reading.signal))?;
                let reference = reading.reference;
                require(rule, reference.norm_sqr().is_normal(), format_args!("the reference is {reference}"))
            })
        })
    }

    /// Checks a signal analyzer with records of `samples` and of half as many.
    pub fn signal_analyzer(
        &mut self,
        analyzer: &mut impl SignalAnalyzer,
        carrier: Frequency,
        sample_rate: Frequency,
        samples: usize,
    ) -> Result<(), Nonconformance> {
        self.run("signal analyzer", ONLY_READS, analyzer, Instrument::make_safe, |analyzer| {
            out_of_range("a carrier of 1e18 Hz", analyzer.capture(ABSURD_FREQUENCY, sample_rate, samples))?;
            out_of_range("a sample rate of 1e18 Hz", analyzer.capture(carrier, ABSURD_FREQUENCY, samples))?;
            let rule = "a record has as many finite samples as were asked for";
            [samples, samples.div_ceil(2)].into_iter().try_for_each(|samples| {
                let record = works(rule, analyzer.capture(carrier, sample_rate, samples))?;
                let finite = record.iter().filter(|sample| sample.is_finite()).count();
                let found = format_args!("{finite} of {} are finite, and {samples} were asked for", record.len());
                require(rule, finite == samples && record.len() == samples, found)
            })
        })
    }

    /// Checks a power meter at `frequency`. It needs no signal.
    pub fn power_meter(&mut self, meter: &mut impl PowerMeter, frequency: Frequency) -> Result<(), Nonconformance> {
        self.run("power meter", ONLY_READS, meter, Instrument::make_safe, |meter| {
            out_of_range("a frequency of 1e18 Hz", meter.read_power(ABSURD_FREQUENCY))?;
            refused("a frequency that is not a number", meter.read_power(Frequency::from_hz(f64::NAN)))?;
            let rule = "a reading is a power, and no overload marker";
            let power = works(rule, meter.read_power(frequency))?.power();
            require(rule, power.watts().abs() < 1e9, format_args!("it reads {} W", power.watts()))
        })
    }

    /// Checks an oscilloscope on these channels together, and on the first of them alone.
    pub fn oscilloscope(&mut self, scope: &mut impl Oscilloscope, channels: &[usize]) -> Result<(), Nonconformance> {
        self.run("oscilloscope", ONLY_READS, scope, Instrument::make_safe, |scope| {
            out_of_range("channel 0", scope.acquire(&[0]))?;
            let rule = "an acquisition has a record in volts for each channel, at the same times";
            [channels, channels.get(..1).unwrap_or_default()].into_iter().try_for_each(|channels| {
                let records = works(rule, scope.acquire(channels))?;
                let found = format_args!("{} records for {} channels", records.len(), channels.len());
                require(rule, records.len() == channels.len(), found)?;
                records.iter().try_for_each(|record| {
                    require(rule, record.time_s() == records[0].time_s(), "the times differ")?;
                    require(rule, record.values().iter().all(|volts| volts.abs() < 1e9), "an overload marker")
                })
            })
        })
    }

    /// Checks a tuner between two settings that lie well apart. It moves nowhere else, and ends at `first`.
    pub fn tuner(&mut self, tuner: &mut impl Tuner, first: &[f64], second: &[f64]) -> Result<(), Nonconformance> {
        let plan = format!("will move it to {first:?} and {second:?}, and switch nothing on. Keep RF and bias off");
        self.run("tuner", &plan, tuner, Instrument::make_safe, |tuner| {
            let distance = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt();
            let travel = distance(first, second);
            require("the caller gives two different settings", travel > 0.0, format_args!("both are {first:?}"))?;
            refused("a code that is not a number", tuner.move_to(&vec![f64::NAN; first.len()]))?;
            [first, second, first].into_iter().try_for_each(|codes| {
                works("the caller's codes are accepted", tuner.move_to(codes))?;
                let rule = "the position reads back";
                let found = works(rule, tuner.position())?;
                let arrived = found.len() == codes.len() && distance(&found, codes) <= 0.05 * travel;
                require(rule, arrived, format_args!("{codes:?} was set, and {found:?} is read"))
            })
        })
    }

    /// Checks an operator, such as a switch matrix, on each of these connections in turn.
    pub fn operator(&mut self, operator: &mut impl Operator, connections: &[Connection]) -> Result<(), Nonconformance> {
        let list: Vec<String> = connections.iter().map(ToString::to_string).collect();
        let plan = format!("will connect {}, and switch nothing on. Keep RF and bias off", list.join("; "));
        self.run("operator", &plan, operator, Instrument::make_safe, |operator| {
            connections.iter().try_for_each(|connection| {
                works("it makes the caller's connections", operator.connect(connection))?;
                works("it says whether to measure again", operator.measure_again(connection))?;
                works("it makes a connection that is already made", operator.connect(connection))
            })
        })
    }
}

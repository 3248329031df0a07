//! The oscilloscope's time base and channels.

use std::f64::consts::TAU;

use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rfcal_core::instrument::{Connection, ErrorKind, Instrument, InstrumentResult, Operator, Oscilloscope};
use rfcal_core::{Error, Result, TimeRecord};

use super::circuit::{Circuit, Waveform};
use crate::instruments::{Handle, Refusal};
use crate::smooth::Random;

pub(super) const SAMPLES: usize = 2048;
pub(super) const STEP_S: f64 = 1e-12;
pub(super) const REFERENCE_HZ: f64 = 10e9;
const REFERENCE_VOLTS: f64 = 0.4;

#[derive(Debug)]
pub(super) struct State {
    pub(super) circuit: Circuit,
    pub(super) noise_volts: f64,
    pub(super) drift_s: f64,
    pub(super) jitter_s: f64,
    pub(super) distortion_s: f64,
    pub(super) range_volts: f64,
    pub(super) last_times_s: Option<Vec<f64>>,
    /// What channel 1 sees, once it has been solved.
    pub(super) signal: Option<Waveform>,
    source: Option<String>,
    distortion_phase: f64,
    reference_phases: [f64; 2],
    random: Random,
}

impl State {
    pub(super) fn new(seed: u64) -> Self {
        let mut random = Random::seed_from_u64(seed);
        let phase = random.random_range(0.0..TAU);
        Self {
            circuit: Circuit::draw(&mut random),
            noise_volts: 0.0,
            drift_s: 0.0,
            jitter_s: 0.0,
            distortion_s: 0.0,
            range_volts: 1.0,
            last_times_s: None,
            signal: None,
            source: None,
            distortion_phase: random.random_range(0.0..TAU),
            reference_phases: [phase, phase - random.random_range(87.0..93.0_f64).to_radians()],
            random,
        }
    }

    fn gaussian(&mut self, rms: f64) -> f64 {
        rms * self.random.sample::<f64, _>(StandardNormal)
    }

    fn draw_times(&mut self) -> Result<Vec<f64>> {
        Error::require_non_negative("the drift in seconds", self.drift_s)?;
        Error::require_non_negative("the jitter in seconds", self.jitter_s)?;
        Error::require_non_negative("the time-base distortion in seconds", self.distortion_s)?;
        let drift_s = self.gaussian(self.drift_s);
        let time_of = |sample: usize| {
            let phase = TAU * 2.7 * sample as f64 / SAMPLES as f64 + self.distortion_phase;
            sample as f64 * STEP_S + drift_s + self.distortion_s * phase.sin() + self.gaussian(self.jitter_s)
        };
        Ok((0..SAMPLES).map(time_of).collect())
    }

    fn volts(&mut self, channel: usize, times_s: &[f64]) -> Result<Vec<f64>, Refusal> {
        match channel {
            1 => {
                let name = self.source.as_deref();
                let name = name.ok_or_else(|| Error::invalid("channel 1", "nothing connected", "a source"))?;
                let (circuit, source) = (&self.circuit, self.circuit.source(name)?);
                let signal = self.signal.get_or_insert_with(|| Waveform::new(|f| circuit.sampled(source, f)));
                Ok(times_s.iter().map(|&time_s| signal.at(time_s)).collect())
            }
            2 | 3 => {
                let reference = |time_s: &f64| {
                    let phase = TAU * REFERENCE_HZ * time_s + self.reference_phases[channel - 2];
                    let harmonics = 0.01 * (2.0 * phase + 0.7).cos() + 0.004 * (3.0 * phase - 1.1).cos();
                    REFERENCE_VOLTS * (0.005 + phase.cos() + harmonics)
                };
                Ok(times_s.iter().map(reference).collect())
            }
            _ => Err(Refusal(ErrorKind::OutOfRange, Error::invalid("the channel", channel, "1, 2 or 3"))),
        }
    }

    fn record(&mut self, channel: usize, times_s: &[f64]) -> Result<TimeRecord, Refusal> {
        let noise = Error::require_non_negative("the noise in volts", self.noise_volts)?;
        let range = Error::require_positive("the range in volts", self.range_volts)?;
        let name = format!("channel {channel}");
        let volts: Vec<f64> = self.volts(channel, times_s)?.iter().map(|volts| volts + self.gaussian(noise)).collect();
        if let Some(sample) = volts.iter().position(|volts| volts.abs() > range) {
            let found = format!("{:.3} V at sample {}", volts[sample], sample + 1);
            return Err(Refusal(ErrorKind::Overload, Error::invalid(name, found, format!("at most ±{range} V"))));
        }
        Ok(TimeRecord::new(0.0, STEP_S, volts)?.named(&name))
    }
}

impl Instrument for Handle<State> {
    fn identity(&mut self) -> InstrumentResult<String> {
        self.call(|_| Ok(format!("rfcal simulated {}", self.role)))
    }

    fn make_safe(&mut self) -> InstrumentResult {
        self.call(|_| Ok(()))
    }
}

impl Operator for Handle<State> {
    fn connect(&mut self, connection: &Connection) -> InstrumentResult {
        self.call(|state| {
            let unsupported = |error| Refusal(ErrorKind::Unsupported, error);
            let Connection::ToOscilloscope { source } = connection else {
                return Err(unsupported(Error::invalid("the connection", connection, "one that the simulator has")));
            };
            state.circuit.source(source).map_err(unsupported)?;
            (state.source, state.signal) = (Some(source.clone()), None);
            Ok(())
        })
    }

    fn measure_again(&mut self, _: &Connection) -> InstrumentResult<bool> {
        self.call(|_| Ok(false))
    }
}

impl Oscilloscope for Handle<State> {
    fn acquire(&mut self, channels: &[usize]) -> InstrumentResult<Vec<TimeRecord>> {
        self.call(|state| {
            let times_s = state.draw_times()?;
            let records = channels.iter().map(|&channel| state.record(channel, &times_s)).collect::<Result<_, _>>()?;
            state.last_times_s = Some(times_s);
            Ok(records)
        })
    }
}

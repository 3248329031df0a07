//! Generator 1's IQ modulator, and the vector signal analyzer.

use std::f64::consts::TAU;

use rand::RngExt;
use rfcal_core::instrument::{Connection, ErrorKind, InstrumentResult, ModulatedSource, SignalAnalyzer};
use rfcal_core::{Complex64, Error, Frequency, Result};
use rustfft::FftPlanner;

use super::generator::{compressed, random_turn};
use super::state::State;
use crate::instruments::{Handle, Refusal};
use crate::smooth::{Random, delay};

/// A modulator whose one echo makes its gain ripple by about 1 dB across the band.
#[derive(Debug)]
pub(super) struct Modulator {
    echo: Complex64,
    echo_delay_s: f64,
    playing: Option<Waveform>,
}

#[derive(Debug)]
struct Waveform {
    /// One period at the modulator's output, for an rms of 1 at its input.
    samples: Vec<Complex64>,
    rate: Frequency,
}

impl Modulator {
    pub(super) fn draw(random: &mut Random) -> Self {
        let echo = random_turn(random) * random.random_range(0.08..0.12);
        Self { echo, echo_delay_s: random.random_range(6e-9..10e-9), playing: None }
    }

    pub(super) fn gain(&self, offset: Frequency) -> Complex64 {
        (1.0 + self.echo * delay(offset, self.echo_delay_s)) / (1.0 + self.echo)
    }

    pub(super) fn is_playing(&self) -> bool {
        self.playing.is_some()
    }

    fn play(&mut self, samples: &[Complex64], rate: Frequency) -> Result<()> {
        let energy = Error::require_positive("the waveform's energy", samples.iter().map(Complex64::norm_sqr).sum())?;
        let rms = (energy / samples.len() as f64).sqrt();
        let samples = filtered(samples.to_vec(), |cycles| self.gain(rate * cycles) / rms);
        self.playing = Some(Waveform { samples, rate });
        Ok(())
    }
}

/// One period behind a filter, whose gain is a function of the frequency in cycles per sample.
fn filtered(mut period: Vec<Complex64>, gain: impl Fn(f64) -> Complex64) -> Vec<Complex64> {
    let (mut planner, count) = (FftPlanner::new(), period.len() as f64);
    planner.plan_fft_forward(period.len()).process(&mut period);
    for (bin, tone) in period.iter_mut().enumerate() {
        let cycles = bin as f64 / count;
        *tone *= gain(cycles - cycles.round()) / count;
    }
    planner.plan_fft_inverse(period.len()).process(&mut period);
    period
}

impl State {
    fn waveform(&self, index: usize) -> Option<&Waveform> {
        self.modulator.playing.as_ref().filter(|_| index == 0)
    }

    /// One period of what a generator would send into a matched load.
    pub(super) fn envelope(&self, index: usize) -> Vec<Complex64> {
        let carrier = self.generators[index].linear_wave();
        let shape = self.waveform(index).map_or(&[Complex64::ONE][..], |waveform| &waveform.samples);
        shape.iter().map(|sample| compressed(carrier * sample)).collect()
    }

    fn capture(&mut self, carrier: Frequency, rate: Frequency, samples: usize) -> Result<Vec<Complex64>> {
        let Some(Connection::AnalyzerAtGenerator(number)) = self.connection else {
            return Ok(vec![Complex64::ZERO; samples]);
        };
        let index = self.index(number)?;
        let setting = self.generators[index].setting;
        if setting.on && !setting.frequency.matches(carrier) {
            return Err(Error::invalid(
                "the analyzer's carrier",
                carrier,
                format!("the generator's {}", setting.frequency),
            ));
        }
        if let Some(waveform) = self.waveform(index).filter(|waveform| !waveform.rate.matches(rate)) {
            return Err(Error::invalid(
                "the analyzer's sample rate",
                rate,
                format!("the waveform's {}", waveform.rate),
            ));
        }
        let period = self.envelope(index);
        let (turn, late) = (random_turn(&mut self.random), self.random.random::<f64>() * period.len() as f64);
        let period = filtered(period, |cycles| turn * Complex64::cis(-TAU * cycles * late));
        Ok(period.into_iter().cycle().take(samples).collect())
    }
}

impl ModulatedSource for Handle<State> {
    fn play(&mut self, samples: &[Complex64], sample_rate: Frequency) -> InstrumentResult {
        self.call(|state| {
            self.require_tunable("sample rate", sample_rate)?;
            state.modulator.play(samples, sample_rate).map_err(|error| Refusal(ErrorKind::OutOfRange, error))
        })
    }

    fn stop_playing(&mut self) -> InstrumentResult {
        self.call(|state| {
            state.modulator.playing = None;
            Ok(())
        })
    }
}

impl SignalAnalyzer for Handle<State> {
    fn capture(
        &mut self,
        carrier: Frequency,
        sample_rate: Frequency,
        samples: usize,
    ) -> InstrumentResult<Vec<Complex64>> {
        self.call(|state| {
            self.require_tunable("carrier", carrier)?;
            self.require_tunable("sample rate", sample_rate)?;
            state.capture(carrier, sample_rate, samples).map_err(|error| Refusal(ErrorKind::Unsupported, error))
        })
    }
}

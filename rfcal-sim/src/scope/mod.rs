//! A sampling oscilloscope with its sources, as its user sees it: options, instruments and truths.

mod circuit;
mod state;

use std::fmt::Debug;

use rfcal_core::bench::Bench;
use rfcal_core::instrument::{Operator, Oscilloscope, Shared};
use rfcal_core::{Frequency, Grid, Network, Result, TimeRecord, Trace};

use self::circuit::Waveform;
use self::state::{REFERENCE_HZ, SAMPLES, STEP_S, State};
use crate::Faults;
use crate::instruments::{Handle, Role};

/// A simulated sampling oscilloscope of about 75 GHz, whose records have 2,048 samples at steps of 1 ps.
/// Its clones and its instruments share one state.
///
/// Channel 1 takes one of two sources, each with a pulse near 100 ps: the fast `"photodiode"`, and the slower
/// `"device"`, whose mismatch with the oscilloscope leaves an echo 300 ps later. Channels 2 and 3 take sinusoids of
/// 0.4 V near quadrature, with a small offset and three harmonics in all. These are locked to the pulses.
///
/// There is no noise and no error of time by default. An option that makes no sense is reported by the first record.
///
/// ```
/// use rfcal_core::instrument::{Connection, Operator, Oscilloscope};
/// use rfcal_sim::ScopeSimulator;
///
/// let simulator = ScopeSimulator::new(7);
/// simulator.operator().connect(&Connection::ToOscilloscope { source: "device".into() })?;
/// let record = simulator.oscilloscope().acquire(&[1])?.remove(0);
///
/// // The record has an echo that the source would not put across 50 Ω.
/// assert!(record.values()[405] > 0.02);
/// assert!(simulator.waveform("device")?.values()[405].abs() < 1e-9);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct ScopeSimulator(Shared<State>, Faults);

/// # Options
impl ScopeSimulator {
    /// A bench with nothing connected. The seed picks its imperfections and its noise.
    pub fn new(seed: u64) -> Self {
        Self(Shared::new(State::new(seed)), Faults::new())
    }

    fn with(self, change: impl FnOnce(&mut State)) -> Self {
        change(&mut self.0.lock());
        self
    }

    /// Puts a lossy, mismatched adapter of 40 ps between either source and the oscilloscope.
    #[must_use]
    pub fn with_adapter(self) -> Self {
        self.with(|state| (state.circuit.has_adapter, state.signal) = (true, None))
    }

    /// Adds Gaussian noise of this rms size to each sample of each channel.
    #[must_use]
    pub fn with_noise(self, rms_volts: f64) -> Self {
        self.with(|state| state.noise_volts = rms_volts)
    }

    /// Shifts all the sample times of an acquisition by one Gaussian error of this rms size.
    #[must_use]
    pub fn with_drift(self, rms_s: f64) -> Self {
        self.with(|state| state.drift_s = rms_s)
    }

    /// Shifts each sample's time by its own Gaussian error of this rms size, which the channels share.
    #[must_use]
    pub fn with_jitter(self, rms_s: f64) -> Self {
        self.with(|state| state.jitter_s = rms_s)
    }

    /// Adds a slow ripple of this peak size to the time base, the same in every acquisition.
    #[must_use]
    pub fn with_distortion(self, peak_s: f64) -> Self {
        self.with(|state| state.distortion_s = peak_s)
    }

    /// Sets the magnitude beyond which a sample overloads its channel. The default is 1 V.
    #[must_use]
    pub fn with_range(self, volts: f64) -> Self {
        self.with(|state| state.range_volts = volts)
    }
}

/// # Instruments
impl ScopeSimulator {
    /// Connects the sources.
    pub fn operator(&self) -> impl Operator + Clone + Debug + Send + use<> {
        Handle { state: self.0.clone(), faults: self.faults(), role: Role::Operator }
    }

    /// The oscilloscope.
    pub fn oscilloscope(&self) -> impl Oscilloscope + Clone + Debug + Send + use<> {
        Handle { state: self.0.clone(), faults: self.faults(), role: Role::Oscilloscope }
    }

    /// Both instruments on one bench.
    pub fn bench(&self) -> Bench<'static> {
        Bench::new().with_operator(self.operator()).with_oscilloscope(self.oscilloscope())
    }

    /// Makes chosen calls to these instruments fail.
    pub fn faults(&self) -> Faults {
        self.1.clone()
    }

    /// Whether all RF and DC is off. It always is, since neither instrument has an output.
    pub fn is_safe(&self) -> bool {
        true
    }
}

/// # Truths
///
/// What a real bench's owner has from a certificate, or never learns.
impl ScopeSimulator {
    /// The spectrum of the voltage that a source puts across 50 Ω, in V/Hz.
    ///
    /// # Errors
    /// If there is no such source.
    pub fn spectrum(&self, source: &str, grid: &Grid) -> Result<Trace> {
        let pulse = *self.0.lock().circuit.source(source)?;
        Ok(Trace::from_fn(grid, |frequency| pulse.spectrum(frequency))?.named(&format!("the {source}'s spectrum")))
    }

    /// The voltage that a source puts across 50 Ω, at the times that a record states.
    ///
    /// # Errors
    /// If there is no such source.
    pub fn waveform(&self, source: &str) -> Result<TimeRecord> {
        let pulse = *self.0.lock().circuit.source(source)?;
        let waveform = Waveform::new(|frequency| pulse.spectrum(frequency));
        let volts = (0..SAMPLES).map(|sample| waveform.at(sample as f64 * STEP_S)).collect();
        Ok(TimeRecord::new(0.0, STEP_S, volts)?.named(&format!("the {source}'s waveform")))
    }

    /// A source's reflection.
    ///
    /// # Errors
    /// If there is no such source.
    pub fn source_reflection(&self, source: &str, grid: &Grid) -> Result<Network> {
        let echo = self.0.lock().circuit.source(source)?.reflection;
        let network = Network::one_port(grid, grid.iter().map(|frequency| echo.at(frequency)))?;
        Ok(network.named(&format!("the {source}'s reflection")))
    }

    /// The reflection of channel 1.
    ///
    /// # Errors
    /// If a frequency is so high that the value is not finite.
    pub fn scope_reflection(&self, grid: &Grid) -> Result<Network> {
        let echo = self.0.lock().circuit.scope_reflection;
        let network = Network::one_port(grid, grid.iter().map(|frequency| echo.at(frequency)))?;
        Ok(network.named("the oscilloscope's reflection"))
    }

    /// The adapter, with the source at port 1. Without one it is a perfect thru.
    ///
    /// # Errors
    /// As [`ScopeSimulator::scope_reflection`].
    pub fn adapter(&self, grid: &Grid) -> Result<Network> {
        let state = self.0.lock();
        Ok(Network::two_port(grid, grid.iter().map(|frequency| state.circuit.adapter(frequency)))?.named("the adapter"))
    }

    /// What channel 1 records, over the voltage of the wave that enters it.
    ///
    /// # Errors
    /// As [`ScopeSimulator::scope_reflection`].
    pub fn response(&self, grid: &Grid) -> Result<Trace> {
        let state = self.0.lock();
        Ok(Trace::from_fn(grid, |frequency| state.circuit.response(frequency))?.named("the oscilloscope's response"))
    }

    /// The frequency of the sinusoids on channels 2 and 3.
    pub fn reference_frequency(&self) -> Frequency {
        Frequency::from_hz(REFERENCE_HZ)
    }

    /// When each sample of the latest acquisition was really taken, in seconds.
    pub fn last_times_s(&self) -> Option<Vec<f64>> {
        self.0.lock().last_times_s.clone()
    }
}

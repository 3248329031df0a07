//! The base trait, and the roles on a bench.

#![allow(clippy::missing_errors_doc, reason = "the parent module states the failure contract of every method")]

use super::InstrumentResult;
use crate::{
    Angle, Complex64, DcPoint, Frequency, Grid, MeterReading, Network, Power, Raw, SwitchTerms, TimeRecord, Waves,
};

role! {
    /// What every instrument does.
    pub trait Instrument {
        /// Maker, model and serial number, or whatever else tells it apart.
        fn identity(&mut self) -> InstrumentResult<String>;

        /// Switches off every output, RF or DC, and keeps the other settings. An instrument without
        /// outputs returns `Ok(())`. It may be called at any time, twice in a row, and after any error.
        fn make_safe(&mut self) -> InstrumentResult;
    }
}

role! {
    /// A continuous-wave generator.
    pub trait SignalSource: Instrument {
        /// Sets the frequency, and leaves the output on or off.
        fn set_frequency(&mut self, frequency: Frequency) -> InstrumentResult;

        /// Sets the power into a matched load, and leaves the output on or off.
        fn set_power(&mut self, power: Power) -> InstrumentResult;

        /// Switches the RF output.
        fn set_output(&mut self, on: bool) -> InstrumentResult;

        /// The frequency, read back from the instrument.
        fn frequency(&mut self) -> InstrumentResult<Frequency>;

        /// The power setting, read back from the instrument.
        fn power(&mut self) -> InstrumentResult<Power>;

        /// Whether the RF output is on, read back from the instrument.
        fn output(&mut self) -> InstrumentResult<bool>;
    }
}

role! {
    /// A generator that is locked to the bench's other sources, and whose phase can be set.
    pub trait CoherentSource: SignalSource {
        /// Advances the output by this angle at its own frequency, and leaves it on or off. The angle counts
        /// from an unknown offset, which stays the same until the frequency changes.
        fn set_phase(&mut self, phase: Angle) -> InstrumentResult;

        /// The phase setting, read back from the instrument. It may differ by whole turns from what was set.
        fn phase(&mut self) -> InstrumentResult<Angle>;
    }
}

role! {
    /// A generator that can modulate its carrier with an IQ waveform.
    pub trait ModulatedSource: SignalSource {
        /// Repeats these samples without a gap, and leaves the output on or off. Their scale does not
        /// matter: the waveform's mean power is the power that is set.
        fn play(&mut self, samples: &[Complex64], sample_rate: Frequency) -> InstrumentResult;

        /// Goes back to a continuous wave, and leaves the output on or off. It may be called at any time.
        fn stop_playing(&mut self) -> InstrumentResult;
    }
}

role! {
    /// A vector signal analyzer, locked to the generators' frequency reference.
    pub trait SignalAnalyzer: Instrument {
        /// Takes a new record of the complex envelope around `carrier`, as peak waves in √W. Its time origin
        /// and its common phase are unknown, and may differ in the next call.
        fn capture(&mut self, carrier: Frequency, sample_rate: Frequency, samples: usize) -> InstrumentResult<Vec<Complex64>>;
    }
}

role! {
    /// A receiver of all four waves, behind the couplers of both ports.
    pub trait WaveReceiver: Instrument {
        /// Takes a new reading at each frequency of `grid`, with no correction.
        ///
        /// All values of one call share a time origin, which may differ in the next call. They are peak
        /// waves in √W at the receiver's inputs. For a two-channel receiver, see
        /// [`SwitchedReceiver`](super::SwitchedReceiver).
        fn read_waves(&mut self, grid: &Grid) -> InstrumentResult<Raw<Waves>>;
    }
}

role! {
    /// A two-port vector network analyzer, with its own correction switched off.
    pub trait NetworkAnalyzer: Instrument {
        /// Makes one new sweep at this source power, and returns the four raw ratios on `grid`.
        /// RF may stay on afterwards, until [`make_safe`](Instrument::make_safe).
        fn sweep(&mut self, grid: &Grid, power: Power) -> InstrumentResult<Raw<Network>>;

        /// Whether its RF is on, read back from the instrument.
        fn output(&mut self) -> InstrumentResult<bool>;

        /// Measures the switch terms, with a thru connected. The default, `None`, is for analyzers that cannot.
        fn switch_terms(&mut self, grid: &Grid, power: Power) -> InstrumentResult<Option<SwitchTerms>> {
            Ok(None)
        }
    }
}

role! {
    /// A power meter with its sensor.
    pub trait PowerMeter: Instrument {
        /// Takes a new, settled reading of a signal at `frequency`, and says which power it is.
        fn read_power(&mut self, frequency: Frequency) -> InstrumentResult<MeterReading>;
    }
}

role! {
    /// A sampling oscilloscope, with its time window and its ranges already set.
    pub trait Oscilloscope: Instrument {
        /// Takes one new record in volts on each of these channels, counted from 1, and returns them in that order.
        /// The channels are sampled together, so the records share their sample times and the errors of those.
        /// A sample beyond a channel's range is an [`Overload`](super::ErrorKind::Overload).
        fn acquire(&mut self, channels: &[usize]) -> InstrumentResult<Vec<TimeRecord>>;
    }
}

role! {
    /// An impedance tuner. A setting is a list of control codes, in the tuner's own units.
    pub trait Tuner: Instrument {
        /// Moves to these codes, and returns once everything has stopped. A tuner that did not get there is an error.
        fn move_to(&mut self, codes: &[f64]) -> InstrumentResult;

        /// The present codes, read back from the instrument.
        fn position(&mut self) -> InstrumentResult<Vec<f64>>;
    }
}

role! {
    /// One output of a DC supply. Its [`make_safe`](Instrument::make_safe) switches off that output alone,
    /// so that a gate can outlast its drain.
    pub trait DcSupply: Instrument {
        /// Sets the voltage at the device in volts, and the magnitude in amperes at which the current is
        /// limited. It leaves the output on or off.
        fn set_bias(&mut self, volts: f64, limit_amps: f64) -> InstrumentResult;

        /// Switches the output.
        fn set_output(&mut self, on: bool) -> InstrumentResult;

        /// The voltage setting and the current limit, read back from the instrument.
        fn bias(&mut self) -> InstrumentResult<DcPoint>;

        /// Whether the output is on, read back from the instrument.
        fn output(&mut self) -> InstrumentResult<bool>;

        /// Takes a new reading of the voltage and the current.
        fn measure(&mut self) -> InstrumentResult<DcPoint>;
    }
}

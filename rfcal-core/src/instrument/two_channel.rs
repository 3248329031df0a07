//! A receiver that reads the four waves in turn, through a switch.

#![allow(clippy::missing_errors_doc, reason = "the parent module states the failure contract of every method")]

use super::{ErrorKind, Instrument, InstrumentError, InstrumentResult, WaveReceiver};
use crate::{Complex64, Grid, Raw, Waves};

/// A position of the switch in front of the signal channel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Channel {
    /// Incident at port 1.
    A1,
    /// Outgoing at port 1.
    B1,
    /// Incident at port 2.
    A2,
    /// Outgoing at port 2.
    B2,
}

/// Both channels of one acquisition. They share a time origin, which the next acquisition does not.
#[derive(Clone, Debug, PartialEq)]
pub struct ChannelReading {
    /// The peak wave, in √W, at each harmonic.
    pub signal: Vec<Complex64>,
    /// The reference tone at the fundamental. Only its phase is used.
    pub reference: Complex64,
}

role! {
    /// A harmonic receiver with one signal channel behind a switch, and a reference channel that
    /// carries a pure tone at the source's frequency.
    pub trait TwoChannelReceiver: Instrument {
        /// Sets the switch, and takes a new reading at `harmonics`, whose first frequency is the source's.
        fn read_channel(&mut self, channel: Channel, harmonics: &Grid) -> InstrumentResult<ChannelReading>;
    }
}

/// Makes a [`WaveReceiver`] of a [`TwoChannelReceiver`].
///
/// The reference has no harmonics to form ratios with, so harmonic `k` of each reading is turned by
/// `−k·arg(reference)` and keeps its magnitude.
#[derive(Clone, Debug)]
pub struct SwitchedReceiver<R>(pub R);

impl<R: TwoChannelReceiver> SwitchedReceiver<R> {
    fn read_aligned(&mut self, channel: Channel, grid: &Grid) -> InstrumentResult<Vec<Complex64>> {
        let ChannelReading { signal, reference } = self.0.read_channel(channel, grid)?;
        if !reference.norm_sqr().is_normal() {
            return Err(InstrumentError::new(ErrorKind::Protocol, "the reference channel has no signal"));
        }
        Ok(signal.iter().zip(1..).map(|(wave, k)| wave * Complex64::cis(-f64::from(k) * reference.arg())).collect())
    }
}

impl<R: TwoChannelReceiver> Instrument for SwitchedReceiver<R> {
    fn identity(&mut self) -> InstrumentResult<String> {
        self.0.identity()
    }

    fn make_safe(&mut self) -> InstrumentResult {
        self.0.make_safe()
    }
}

impl<R: TwoChannelReceiver> WaveReceiver for SwitchedReceiver<R> {
    fn read_waves(&mut self, grid: &Grid) -> InstrumentResult<Raw<Waves>> {
        grid.require_harmonics("a two-channel reading")
            .map_err(|error| InstrumentError::new(ErrorKind::Unsupported, error))?;
        let mut read = |channel| self.read_aligned(channel, grid);
        let [a1, b1, a2, b2] = [read(Channel::A1)?, read(Channel::B1)?, read(Channel::A2)?, read(Channel::B2)?];
        Ok(Raw::from_readings(Waves::from_channels(grid, [&a1, &b1, &a2, &b2])?))
    }
}

use proptest::collection::vec;
use proptest::prelude::*;
use rfcal_core::instrument::{
    Channel, ChannelReading, ErrorKind, Instrument, InstrumentResult, SwitchedReceiver, TwoChannelReceiver,
    WaveReceiver,
};
use rfcal_core::{Complex64, Frequency, Grid, Port};

use crate::support::{assert_close, ghz, phasor, seeded};

/// Three harmonics on each channel, read at a time origin that moves on with each reading.
struct Wandering {
    waves: Vec<Complex64>,
    reference: f64,
    drift_s: f64,
    origin_s: f64,
}

impl Instrument for Wandering {
    fn identity(&mut self) -> InstrumentResult<String> {
        Ok("wandering receiver".into())
    }

    fn make_safe(&mut self) -> InstrumentResult {
        Ok(())
    }
}

impl TwoChannelReceiver for Wandering {
    fn read_channel(&mut self, channel: Channel, harmonics: &Grid) -> InstrumentResult<ChannelReading> {
        self.origin_s += self.drift_s;
        let turn = |f: Frequency| Complex64::cis(f.angular() * self.origin_s);
        let waves = self.waves[3 * channel as usize..][..3].iter();
        let signal = waves.zip(harmonics.iter()).map(|(wave, f)| wave * turn(f)).collect();
        Ok(ChannelReading { signal, reference: self.reference * turn(harmonics.first()) })
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn the_reference_removes_the_time_origin(waves in vec(phasor(0.0..1.0), 12), reference in 0.01..9.0, drift_s in 0.0..1e-9) {
        let mut receiver = SwitchedReceiver(Wandering { waves: waves.clone(), reference, drift_s, origin_s: 0.0 });
        let raw = receiver.read_waves(&ghz(1.0, 3.0, 3)).unwrap();
        let channels = Port::BOTH.map(|port| raw.uncorrected().port(port));
        let found = channels.iter().flat_map(|port| port.iter().map(|w| w.a).chain(port.iter().map(|w| w.b)));
        assert_close(&found.collect::<Vec<_>>(), &waves, 1e-12);
    }
}

#[test]
fn a_reading_that_cannot_be_aligned_is_an_error() {
    let failure = |reference: f64, grid: Grid| {
        let receiver = Wandering { waves: vec![Complex64::ONE; 12], reference, drift_s: 0.0, origin_s: 0.0 };
        SwitchedReceiver(receiver).read_waves(&grid).unwrap_err().kind()
    };
    assert_eq!(failure(0.0, ghz(1.0, 3.0, 3)), ErrorKind::Protocol);
    assert_eq!(failure(1.0, ghz(1.0, 4.0, 4)), ErrorKind::Protocol);
    assert_eq!(failure(1.0, ghz(1.0, 5.0, 3)), ErrorKind::Unsupported);
}

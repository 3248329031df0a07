use rfcal_core::conformance::{Conformance, Nonconformance};
use rfcal_core::instrument::{
    CoherentSource, DcSupply, ErrorKind, Instrument, InstrumentError, InstrumentResult, NetworkAnalyzer, Oscilloscope,
    PowerMeter, SignalSource, Tuner, WaveReceiver,
};
use rfcal_core::{Angle, Complex64, DcPoint, Frequency, Grid, MeterReading, Network, Power, Raw, TimeRecord, Waves};

const CARRIER: Frequency = Frequency::from_ghz(2.0);
const LEVEL: Power = Power::from_watts(1e-3);

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Flaw {
    #[default]
    None,
    Clips,
    StaysOn,
    SettingSwitchesOn,
    WrongUnit,
    ResetsWhenMadeSafe,
    Stale,
    Panics,
}

/// One box in every role, with one flaw. It notes the highest level at which its output was on.
#[derive(Default)]
struct Rack {
    flaw: Flaw,
    calls: usize,
    on: bool,
    hz: f64,
    level: f64,
    limit_amps: f64,
    radians: f64,
    highest: f64,
    first_grid: Option<Grid>,
}

impl Rack {
    fn with(flaw: Flaw) -> Self {
        Self { flaw, ..Self::default() }
    }

    fn accept(&self, value: f64, low: f64, high: f64) -> InstrumentResult<f64> {
        if (low..=high).contains(&value) || self.flaw == Flaw::Clips {
            return Ok(value.max(low).min(high));
        }
        Err(InstrumentError::new(ErrorKind::OutOfRange, value.to_string()))
    }

    fn switch(&mut self, on: bool) -> InstrumentResult {
        self.on = on;
        assert!(!(on && self.flaw == Flaw::Panics), "a fault in the driver");
        self.highest = self.highest.max(if on { self.level } else { 0.0 });
        Ok(())
    }

    fn set_level(&mut self, level: f64) -> InstrumentResult {
        self.level = if self.flaw == Flaw::WrongUnit { level * 1e3 } else { level };
        self.switch(self.on || self.flaw == Flaw::SettingSwitchesOn)
    }

    fn grid(&mut self, asked: &Grid) -> InstrumentResult<Grid> {
        self.accept(asked.last().hz(), 0.0, 1e10)?;
        Ok(if self.flaw == Flaw::Stale { self.first_grid.get_or_insert(asked.clone()).clone() } else { asked.clone() })
    }
}

impl Instrument for Rack {
    fn identity(&mut self) -> InstrumentResult<String> {
        Ok("rack".into())
    }
    fn make_safe(&mut self) -> InstrumentResult {
        self.calls += 1;
        self.level = if self.flaw == Flaw::ResetsWhenMadeSafe { 1e-9 } else { self.level };
        self.switch(self.on && self.flaw == Flaw::StaysOn)
    }
}

impl SignalSource for Rack {
    fn set_frequency(&mut self, frequency: Frequency) -> InstrumentResult {
        self.accept(frequency.hz(), 1e6, 1e10).map(|hz| self.hz = hz)
    }
    fn set_power(&mut self, power: Power) -> InstrumentResult {
        self.set_level(self.accept(power.watts(), 1e-12, 1.0)?)
    }
    fn set_output(&mut self, on: bool) -> InstrumentResult {
        self.switch(on)
    }
    fn frequency(&mut self) -> InstrumentResult<Frequency> {
        Ok(Frequency::from_hz(self.hz))
    }
    fn power(&mut self) -> InstrumentResult<Power> {
        Ok(Power::from_watts(self.level))
    }
    fn output(&mut self) -> InstrumentResult<bool> {
        Ok(self.on)
    }
}

impl CoherentSource for Rack {
    fn set_phase(&mut self, phase: Angle) -> InstrumentResult {
        self.accept(phase.wrapped().radians(), -4.0, 4.0).map(|radians| self.radians = radians)
    }
    fn phase(&mut self) -> InstrumentResult<Angle> {
        Ok(Angle::from_radians(if self.flaw == Flaw::Stale { 0.0 } else { self.radians }))
    }
}

impl DcSupply for Rack {
    fn set_bias(&mut self, volts: f64, limit_amps: f64) -> InstrumentResult {
        self.limit_amps = self.accept(limit_amps, 0.0, 5.0)?;
        self.set_level(self.accept(volts, 0.0, 60.0)?)
    }
    fn set_output(&mut self, on: bool) -> InstrumentResult {
        self.switch(on)
    }
    fn bias(&mut self) -> InstrumentResult<DcPoint> {
        Ok(DcPoint::new(self.level, self.limit_amps))
    }
    fn output(&mut self) -> InstrumentResult<bool> {
        Ok(self.on)
    }
    fn measure(&mut self) -> InstrumentResult<DcPoint> {
        Ok(DcPoint::new(if self.flaw == Flaw::Stale { 0.0 } else { self.level }, 0.0))
    }
}

impl NetworkAnalyzer for Rack {
    fn sweep(&mut self, grid: &Grid, power: Power) -> InstrumentResult<Raw<Network>> {
        let grid = self.grid(grid)?;
        self.set_power(power)?;
        self.switch(true)?;
        Ok(Raw::new(Network::line(&grid, 0.0, 0.0)?)?)
    }
    fn output(&mut self) -> InstrumentResult<bool> {
        Ok(self.on)
    }
}

impl WaveReceiver for Rack {
    fn read_waves(&mut self, grid: &Grid) -> InstrumentResult<Raw<Waves>> {
        let grid = self.grid(grid)?;
        Ok(Raw::from_readings(Waves::from_channels(&grid, [&vec![Complex64::ONE; grid.points()]; 4])?))
    }
}

impl PowerMeter for Rack {
    fn read_power(&mut self, frequency: Frequency) -> InstrumentResult<MeterReading> {
        self.accept(frequency.hz(), 1e6, 1e10)?;
        Ok(MeterReading::Incident(Power::from_watts(if self.flaw == Flaw::Stale { 9.91e37 } else { 1e-9 })))
    }
}

impl Oscilloscope for Rack {
    fn acquire(&mut self, channels: &[usize]) -> InstrumentResult<Vec<TimeRecord>> {
        let record = |&channel: &usize| {
            let start = if self.flaw == Flaw::Stale { channel as f64 } else { 0.0 };
            Ok(TimeRecord::new(start, 1.0, vec![self.accept(channel as f64, 1.0, 4.0)?; 4])?)
        };
        channels.iter().map(record).collect()
    }
}

impl Tuner for Rack {
    fn move_to(&mut self, codes: &[f64]) -> InstrumentResult {
        self.accept(codes[0], 0.0, 100.0).map(|code| self.hz = if self.flaw == Flaw::Stale { 10.0 } else { code })
    }
    fn position(&mut self) -> InstrumentResult<Vec<f64>> {
        Ok(vec![self.hz])
    }
}

type Check = fn(&mut Conformance<'_>, &mut Rack) -> Result<(), Nonconformance>;

fn grid() -> Grid {
    Grid::harmonics(CARRIER, 4).unwrap()
}

const SOURCE: Check = |check, rack| check.signal_source(rack, CARRIER, LEVEL);
const COHERENT: Check = |check, rack| check.coherent_source(rack, CARRIER, LEVEL);
const SUPPLY: Check = |check, rack| check.dc_supply(rack, 28.0, 1.0);
const ANALYZER: Check = |check, rack| check.network_analyzer(rack, &grid(), LEVEL);
const RECEIVER: Check = |check, rack| check.wave_receiver(rack, &grid());
const METER: Check = |check, rack| check.power_meter(rack, CARRIER);
const SCOPE: Check = |check, rack| check.oscilloscope(rack, &[1, 2]);
const TUNER: Check = |check, rack| check.tuner(rack, &[10.0], &[60.0]);

#[test]
fn a_sound_instrument_passes_within_the_callers_level_and_ends_off() {
    let watts = LEVEL.watts();
    let emitting = [(SOURCE, watts), (COHERENT, watts), (ANALYZER, watts), (SUPPLY, 28.0)];
    for (check, highest) in emitting.into_iter().chain([RECEIVER, METER, SCOPE, TUNER].map(|check| (check, 0.0))) {
        let mut rack = Rack::default();
        check(&mut Conformance::new(|_| true), &mut rack).unwrap();
        assert_eq!((rack.highest, rack.on), (highest, false));
    }
}

#[test]
fn each_flaw_fails_with_the_rule_that_it_breaks() {
    let cases = [
        (SOURCE, Flaw::Clips, "a frequency of 1e18 Hz is refused as out of range"),
        (SOURCE, Flaw::StaysOn, "it reaches its safe state"),
        (SOURCE, Flaw::SettingSwitchesOn, "a setting leaves the output as it is"),
        (SOURCE, Flaw::WrongUnit, "the power in dBm reads back"),
        (SOURCE, Flaw::ResetsWhenMadeSafe, "its safe state keeps the settings"),
        (SOURCE, Flaw::Panics, "it does not panic"),
        (COHERENT, Flaw::Stale, "the phase in degrees reads back"),
        (SUPPLY, Flaw::Clips, "a negative current limit is refused as out of range"),
        (SUPPLY, Flaw::StaysOn, "it reaches its safe state"),
        (SUPPLY, Flaw::WrongUnit, "the voltage reads back"),
        (SUPPLY, Flaw::Stale, "it holds either its voltage or its current limit"),
        (ANALYZER, Flaw::Clips, "a power of −500 dBm is refused as out of range"),
        (ANALYZER, Flaw::StaysOn, "it can be made safe after an error"),
        (ANALYZER, Flaw::Stale, "a sweep is a two-port on the grid that was asked for"),
        (RECEIVER, Flaw::Stale, "a reading is on the grid that was asked for"),
        (METER, Flaw::Stale, "a reading is a power, and no overload marker"),
        (SCOPE, Flaw::Clips, "channel 0 is refused as out of range"),
        (SCOPE, Flaw::Stale, "an acquisition has a record in volts for each channel, at the same times"),
        (TUNER, Flaw::Stale, "the position reads back"),
    ];
    for (check, flaw, expected) in cases {
        let mut rack = Rack::with(flaw);
        let Err(Nonconformance::Broken { rule, not_safe, .. }) = check(&mut Conformance::new(|_| true), &mut rack)
        else {
            panic!("{flaw:?} passed, against the rule that {expected}");
        };
        assert_eq!(rule, expected);
        assert_eq!((rack.on, not_safe.is_some()), (flaw == Flaw::StaysOn, flaw == Flaw::StaysOn), "{flaw:?}");
    }
}

#[test]
fn an_output_whose_level_reads_back_wrong_never_comes_on() {
    for check in [SOURCE, SUPPLY] {
        let mut rack = Rack::with(Flaw::WrongUnit);
        check(&mut Conformance::new(|_| true), &mut rack).unwrap_err();
        assert_eq!(rack.highest, 0.0);
    }
}

#[test]
fn nothing_is_sent_before_the_plan_is_agreed_to() {
    let mut rack = Rack::default();
    let Err(Nonconformance::Declined { plan }) = SOURCE(&mut Conformance::new(|_| false), &mut rack) else {
        panic!("the check went on");
    };
    assert!(plan.contains("RF output on, at 2 GHz with at most 0.00 dBm"), "{plan}");
    assert_eq!(rack.calls, 0);
}

//! One generator's procedures, against the simulator.

use rfcal_core::bench::{Procedure, Session};
use rfcal_core::instrument::{Connection, Instrument, InstrumentResult, Operator};
use rfcal_core::{Complex64, Error, Frequency, Grid, Power};
use rfcal_multisource::acquire::{MeasureMultitone, MeasureSource};
use rfcal_multisource::{BandCalibration, Envelope, Multitone, SourceCalibration, SourceReadings};
use rfcal_sim::MultiSourceSimulator;

const CARRIER: Frequency = Frequency::from_ghz(2.4);

fn multitone(dbm: f64) -> Envelope {
    Multitone::new(Frequency::from_mhz(40.0), 32).unwrap().envelope(CARRIER, Power::from_dbm(dbm)).unwrap()
}

#[test]
fn power_calibration_finds_the_gain_the_offset_and_compression() {
    let simulator = MultiSourceSimulator::new(1, 2);
    let grid = Grid::linear(Frequency::from_ghz(2.2), Frequency::from_ghz(2.8), 7).unwrap();
    let calibrate = |dbm: [f64; 2]| {
        let readings = simulator.bench().run(&MeasureSource::new(&grid, dbm.map(Power::from_dbm))).unwrap();
        SourceCalibration::solve(&readings).unwrap()
    };
    let source = calibrate([-20.0, -10.0]);
    assert!(source.is_linear() && simulator.is_safe());
    for (point, frequency) in grid.iter().enumerate() {
        assert!((source.gain().values()[point].re / simulator.gain(1, frequency).unwrap().norm() - 1.0).abs() < 1e-4);
        assert!((source.coupler_offset_db().unwrap()[point] - simulator.coupler_offset_db(frequency)).abs() < 1e-9);
    }
    assert!(!calibrate([-20.0, 33.0]).is_linear());
}

#[test]
fn band_calibration_finds_the_gain_apart_from_a_delay() {
    let simulator = MultiSourceSimulator::new(2, 2);
    let ideal = multitone(-20.0);
    let measured = simulator.bench().run(&MeasureMultitone::new(&ideal)).unwrap();
    let band = BandCalibration::solve(&crate::stored::reloaded(&measured)).unwrap();
    assert!(band.warnings().is_empty() && simulator.is_safe());
    let at_carrier = simulator.gain(1, CARRIER).unwrap().norm();
    let truth = |hz: f64| at_carrier * simulator.band_gain(Frequency::from_hz(hz - CARRIER.hz()));
    let errors: Vec<_> =
        band.gain().grid().hz().iter().zip(band.gain().values()).map(|(&hz, gain)| gain / truth(hz)).collect();
    assert!(errors.iter().all(|error| (error.norm() - 1.0).abs() < 1e-4));
    assert!(errors.windows(3).all(|three| (three[0] * three[2] / three[1].powi(2)).arg().abs() < 1e-4));
}

#[test]
fn another_generator_is_measured_without_the_coupler_of_the_first() {
    let (simulator, grid) = (MultiSourceSimulator::new(5, 3), Grid::new([CARRIER]).unwrap());
    let plan = MeasureSource::new(&grid, [-20.0, -10.0].map(Power::from_dbm));
    let readings = simulator.bench().run(&plan.clone().with_source(3)).unwrap();
    assert_eq!(crate::stored::reloaded(&readings), readings);
    let readings =
        SourceReadings::from_table(&crate::stored::reread(&readings.to_table(), SourceReadings::COLUMNS)).unwrap();
    let source = SourceCalibration::solve(&readings).unwrap();
    assert!((source.gain().values()[0].re / simulator.gain(3, CARRIER).unwrap().norm() - 1.0).abs() < 1e-4);
    assert!(readings.source() == 3 && source.coupler_offset_db().is_none() && simulator.is_safe());
    assert!(simulator.bench().run(&plan.with_source(4)).unwrap_err().to_string().contains("1 to 3"));
}

/// Its plane 2 is the simulator's plane 1, which has the only modulator.
struct Renumbered(MultiSourceSimulator);

impl Instrument for Renumbered {
    fn identity(&mut self) -> InstrumentResult<String> {
        self.0.operator().identity()
    }

    fn make_safe(&mut self) -> InstrumentResult {
        self.0.operator().make_safe()
    }
}

impl Operator for Renumbered {
    fn connect(&mut self, connection: &Connection) -> InstrumentResult {
        assert_eq!(*connection, Connection::AnalyzerAtGenerator(2));
        self.0.operator().connect(&Connection::AnalyzerAtGenerator(1))
    }
}

#[test]
fn the_analyzer_goes_to_the_generator_that_plays() {
    let (simulator, plan) = (MultiSourceSimulator::new(6, 2), MeasureMultitone::new(&multitone(-20.0)).with_source(2));
    let record = simulator.bench().with_operator(Renumbered(simulator.clone())).run(&plan).unwrap();
    let gain = BandCalibration::solve(&record).unwrap().gain().interpolate(&Grid::new([CARRIER]).unwrap()).unwrap();
    assert!(record.source() == 2 && (gain.values()[0] - simulator.gain(1, CARRIER).unwrap()).norm() < 1e-4);
    // At a generator that does not play, there is nothing to capture.
    assert!(simulator.bench().run(&plan).unwrap_err().to_string().contains("energy"));
}

#[test]
fn the_limit_applies_to_the_waveforms_peak() {
    let simulator = MultiSourceSimulator::new(3, 1);
    let refusal = simulator.bench().run(&MeasureMultitone::new(&multitone(32.0))).unwrap_err();
    assert!(refusal.to_string().contains("peak power"), "{refusal}");
    assert!(simulator.is_safe());
}

/// Captures generator 1's continuous wave, straight after a waveform if one is given.
struct CaptureCarrier(Option<Envelope>);

impl Procedure for CaptureCarrier {
    type Point = Vec<Complex64>;
    type Output = Vec<Complex64>;
    type Error = Error;

    fn title(&self) -> &str {
        "Carrier"
    }

    fn points(&self) -> usize {
        1
    }

    fn measure(&self, session: &mut Session<'_, '_>, _: &[Self::Point]) -> Result<Option<Self::Point>, Error> {
        session.connect(&Connection::AnalyzerAtGenerator(1))?;
        if let Some(envelope) = &self.0 {
            session.play(CARRIER, envelope.mean_power(), envelope.samples(), envelope.sample_rate())?;
        }
        session.generate(1, CARRIER, Power::from_dbm(0.0), rfcal_core::Angle::ZERO)?;
        session.capture(CARRIER, multitone(0.0).sample_rate(), 16).map(Some)
    }

    fn finish(&self, measured: &[Self::Point]) -> Result<Self::Output, Error> {
        Ok(measured.concat())
    }
}

#[test]
fn a_waveform_never_modulates_a_later_continuous_wave() {
    let mut bench = MultiSourceSimulator::new(4, 1).bench();
    for earlier in [None, Some(multitone(0.0))] {
        bench.run(&MeasureMultitone::new(&multitone(0.0))).unwrap();
        let record = bench.run(&CaptureCarrier(earlier)).unwrap();
        assert!(record.iter().all(|sample| (sample / record[0] - 1.0).norm() < 1e-9));
    }
}

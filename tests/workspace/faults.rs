//! Every procedure of every crate, with each instrument call failing in turn.

use rfcal::bench::Procedure;
use rfcal::instrument::{Instrument, InstrumentResult, SignalSource, Tuner};
use rfcal::loadpull::acquire::{
    CharacterizeTuner, FindOptimum, MeasureCouplers, SweepDrive, SweepLoads, SweepWithMeter, Trial, TuneLoads,
};
use rfcal::loadpull::{LoadPoint, Metric, TunerSetting, TunerTable};
use rfcal::lsf::Tone;
use rfcal::lsf::acquire::{StepProbe, StepProbeAtDrives};
use rfcal::multisource::acquire::{MeasureMultitone, MeasurePhases, MeasureSource, SweepAmplifier, VerifyPhases};
use rfcal::multisource::{self, Combiner, Drive, MultiSource, Multitone};
use rfcal::scope::acquire::MeasureRecords;
use rfcal::sim::{Amplifier, MultiSourceSimulator, ScopeSimulator, Simulator};
use rfcal::twoport::acquire::{
    MeasureCable, MeasureComb, MeasureDevice, MeasurePower, MeasureStandards, Stimulus, SweepDevice,
};
use rfcal::{
    Angle, Complex64, Frequency, Grid, MeterReading, Network, Port, Power, Standard, Trace, WaveCorrection, Waves,
    twoport,
};

use crate::absolute::cable;
use crate::faults_harness::{Rig, survives};

const SEED: u64 = 8;
const F0: Frequency = Frequency::from_ghz(1.0);
const CARRIER: Frequency = Amplifier::DESIGN_FREQUENCY;
const TONE: Power = Power::from_watts(0.001);
const DRIVE: Power = Power::from_watts(0.01);

fn two_port() -> Rig {
    Rig::two_port(Simulator::new(SEED), Simulator::bench)
}

fn two_channel() -> Rig {
    Rig::two_port(Simulator::new(SEED), Simulator::two_channel_bench)
}

fn doherty() -> MultiSourceSimulator {
    MultiSourceSimulator::new(SEED, 2).with_amplifier(Amplifier::Doherty)
}

fn generators() -> Rig {
    Rig::two_generators(doherty())
}

fn harmonics() -> Grid {
    Grid::harmonics(F0, 2).unwrap()
}

fn codes() -> Vec<Vec<f64>> {
    vec![vec![0.2, 40.0], vec![0.4, -70.0]]
}

fn correction() -> WaveCorrection {
    let (simulator, grid) = (Simulator::new(SEED), harmonics());
    let plan = MeasureStandards::new(Stimulus::receiver(&grid, TONE));
    let standards = simulator.bench().run(&plan.one_ports(Port::One, &Standard::ideal_kit()).two_port("thru")).unwrap();
    let relative = twoport::sol_thru(standards.port(Port::One), &standards.thru().unwrap()).unwrap();
    let readings = simulator.bench().run(&MeasureCable::new(&grid, TONE)).unwrap();
    relative.with_cable(&cable(&simulator, &grid), &readings).unwrap()
}

fn magnitudes(values: &[Complex64]) -> Vec<f64> {
    values.iter().map(|value| value.norm()).collect()
}

fn of_waves(waves: &Waves) -> Vec<f64> {
    Port::BOTH.iter().flat_map(|&port| waves.port(port)).flat_map(|pair| [pair.a.norm(), pair.b.norm()]).collect()
}

fn of_network(network: &Network) -> Vec<f64> {
    network.traces().flat_map(|trace| trace.2).flat_map(|value| [value.re, value.im]).collect()
}

fn of_metered(waves: &Waves, meter: &[MeterReading]) -> Vec<f64> {
    let watts = meter.iter().map(|reading| reading.incident(Complex64::ZERO).unwrap().watts());
    watts.chain(of_waves(waves)).collect()
}

fn of_load(point: &LoadPoint) -> Vec<f64> {
    let reflections = [point.load, point.source].into_iter().flatten().flat_map(|value| [value.re, value.im]);
    reflections.chain([point.output.unwrap().watts(), point.value(Metric::DrainEfficiency).unwrap()]).collect()
}

fn of_trial(trial: &Trial) -> Vec<f64> {
    of_load(&trial.point)
}

#[test]
fn measure_standards() {
    for stimulus in [Stimulus::analyzer, Stimulus::receiver] {
        let plan = MeasureStandards::new(stimulus(&harmonics(), TONE));
        let plan = plan.one_ports(Port::Two, &Standard::ideal_kit()[..2]).two_port("thru");
        survives(two_port, &plan, |reading| of_network(reading.sweep.uncorrected()));
    }
}

#[test]
fn measure_cable() {
    survives(two_port, &MeasureCable::new(&harmonics(), TONE), |readings| magnitudes(readings.direct().values()));
}

#[test]
fn measure_power() {
    let plan = MeasurePower::new(Port::Two, &harmonics(), TONE);
    survives(two_port, &plan, |readings| of_metered(readings.waves().uncorrected(), readings.meter()));
}

#[test]
fn measure_comb() {
    for rig in [two_port, two_channel] {
        survives(rig, &MeasureComb::new(Port::One, &harmonics(), TONE), |comb| of_waves(comb.waves().uncorrected()));
    }
}

#[test]
fn sweep_device() {
    for stimulus in [Stimulus::analyzer, Stimulus::receiver] {
        let plan = SweepDevice::new(stimulus(&Grid::new([F0]).unwrap(), TONE));
        survives(two_port, &plan, |raw| of_network(raw.uncorrected()));
    }
}

#[test]
fn measure_device() {
    let plan = MeasureDevice::new(correction(), [TONE, DRIVE]);
    survives(two_port, &plan, |reading| of_waves(reading.waves.uncorrected()));
}

#[test]
fn measure_couplers() {
    let plan = MeasureCouplers::new(&Grid::new([F0]).unwrap(), TONE, &Standard::ideal_kit());
    survives(two_port, &plan, |reading| of_metered(reading.waves.uncorrected(), &reading.meter));
}

fn characterization() -> impl Procedure<Point = TunerSetting, Output = TunerTable, Error = rfcal::Error> {
    let plan =
        MeasureStandards::both_ports(Stimulus::analyzer(&Grid::new([F0]).unwrap(), TONE), &Standard::ideal_kit());
    let standards = Simulator::new(SEED).bench().run(&plan).unwrap();
    let solt = twoport::solt(standards.port(Port::One), standards.port(Port::Two), &standards.thru().unwrap()).unwrap();
    CharacterizeTuner::new(F0, TONE, codes(), move |raw| Ok(solt.correct(raw).unwrap()))
}

fn metered() -> SweepWithMeter {
    let simulator = Simulator::new(SEED);
    let table = simulator.bench().run(&characterization()).unwrap();
    SweepWithMeter::new(&table, &simulator.sensor_reflection(&Grid::new([F0]).unwrap()).unwrap(), DRIVE)
}

#[test]
fn characterize_tuner() {
    assert!(survives(two_port, &characterization(), |setting| of_network(&setting.two_port)));
}

#[test]
fn meter_sweep() {
    assert!(survives(two_port, &metered(), of_load));
}

#[test]
fn load_sweep() {
    let plan = SweepLoads::new(correction(), DRIVE, codes());
    assert!(survives(two_port, &plan, of_load));
    assert!(survives(two_port, &plan.at_source(TONE), of_load));
}

#[test]
fn drive_sweep() {
    let plan = SweepDrive::new(correction(), [TONE, DRIVE]);
    assert!(!survives(two_port, &plan, |curve| curve.iter().flat_map(of_load).collect()));
    assert!(survives(two_port, &plan.at_loads(codes()), |curve| curve.iter().flat_map(of_load).collect()));
}

#[test]
fn tune_loads() {
    assert!(survives(two_port, &TuneLoads::new(correction(), DRIVE, [Complex64::new(0.2, 0.4)]), of_trial));
}

#[test]
fn find_optimum() {
    let plan = FindOptimum::new(correction(), DRIVE, Metric::OutputPower, Complex64::ZERO);
    assert!(survives(two_port, &plan.clone().with_most_points(4), of_trial));
    // Rounding picks the fifth load among equally good ones, so the points after a resumption are only counted.
    assert!(survives(two_port, &plan.with_most_points(5), |_| vec![1.0]));
}

#[test]
fn step_probe() {
    let plan = StepProbe::new(&correction(), DRIVE).probe(Tone::new(2, F0), TONE, 3).step_drive(0.1);
    survives(two_port, &plan, of_waves);
}

#[test]
fn probe_sweep() {
    let plan = StepProbeAtDrives::new(&correction(), [TONE, DRIVE]).probe(Tone::new(1, F0 * 2.0), TONE, 3);
    survives(two_port, &plan, of_waves);
}

fn carriers() -> Grid {
    Grid::new([CARRIER, CARRIER * 1.1]).unwrap()
}

fn reference_gain() -> Trace {
    Trace::from_fn(&carriers(), |frequency| doherty().gain(1, frequency).unwrap()).unwrap()
}

fn phases() -> MeasurePhases {
    MeasurePhases::new(&carriers(), &reference_gain(), TONE, 4)
}

fn calibrated_sources() -> (MultiSource, Combiner) {
    let combiner = Combiner::new(doherty().combiner(&carriers()).unwrap(), 3).unwrap();
    let gains =
        multisource::MultiportCalibration::solve(&combiner, &doherty().bench().run(&phases()).unwrap()).unwrap();
    (MultiSource::new(&gains, &reference_gain()), combiner)
}

#[test]
fn measure_source() {
    let plan = MeasureSource::new(&carriers(), [TONE, DRIVE]);
    survives(generators, &plan, |reading| vec![reading.available.dbm(), reading.coupler.unwrap().dbm()]);
}

#[test]
fn measure_multitone() {
    let ideal = Multitone::new(Frequency::from_mhz(40.0), 8).unwrap().envelope(CARRIER, TONE).unwrap();
    survives(generators, &MeasureMultitone::new(&ideal), |envelope| vec![envelope.mean_power().watts()]);
}

#[test]
fn measure_phases() {
    survives(generators, &phases(), |readings| readings.iter().map(|reading| reading.sensor.dbm()).collect());
}

#[test]
fn verify() {
    let (sources, combiner) = calibrated_sources();
    let plan = VerifyPhases::new(&sources, &combiner, CARRIER, TONE).with_phases(3);
    survives(generators, &plan, |powers| powers.iter().map(|power| power.wave_amplitude()).collect());
}

#[test]
fn sweep_amplifier() {
    let (sources, _) = calibrated_sources();
    let drives = [TONE, DRIVE].map(|power| Drive::new(power, 0.0, Angle::from_degrees(-90.0)));
    let plan = SweepAmplifier::new(&sources, CARRIER, drives);
    survives(generators, &plan, |point| vec![point.output.dbm(), point.performance().drain_efficiency_pct().unwrap()]);
}

#[test]
fn acquire_records() {
    let (rig, plan) = (|| Rig::scope(&ScopeSimulator::new(SEED)), MeasureRecords::new("device", [1, 2], 3));
    survives(rig, &plan, |records| records.iter().flat_map(|record| record.values().to_vec()).collect());
}

/// A load tuner that must not move while the device is driven.
struct ColdTuner(Simulator);

impl Instrument for ColdTuner {
    fn identity(&mut self) -> InstrumentResult<String> {
        self.0.tuner(Port::Two).identity()
    }

    fn make_safe(&mut self) -> InstrumentResult {
        self.0.tuner(Port::Two).make_safe()
    }
}

impl Tuner for ColdTuner {
    fn move_to(&mut self, codes: &[f64]) -> InstrumentResult {
        assert!(!self.0.source(Port::One).output()?, "the tuner moved with the drive on");
        self.0.tuner(Port::Two).move_to(codes)
    }

    fn position(&mut self) -> InstrumentResult<Vec<f64>> {
        self.0.tuner(Port::Two).position()
    }
}

#[test]
fn no_sweep_drives_the_device_into_a_moving_tuner() {
    let (simulator, correction) = (Simulator::new(SEED), correction());
    let mut bench = simulator.bench().with_tuner(Port::Two, ColdTuner(simulator.clone()));
    bench.run(&SweepLoads::new(&correction, DRIVE, codes())).unwrap();
    bench.run(&SweepDrive::new(&correction, [DRIVE]).at_loads(codes())).unwrap();
    bench.run(&TuneLoads::new(&correction, DRIVE, [Complex64::ZERO])).unwrap();
    bench.run(&FindOptimum::new(&correction, DRIVE, Metric::OutputPower, Complex64::ZERO)).unwrap();
    bench.run(&metered()).unwrap();
}

//! The pre-characterised mode against the simulator's truth.

use proptest::prelude::*;
use rfcal::bench::{Procedure, Session};
use rfcal::files::Storable;
use rfcal::loadpull::acquire::{CharacterizeTuner, SweepWithMeter};
use rfcal::loadpull::{self, LoadPoint, Metric, TunerSetting, TunerTable};
use rfcal::sim::Simulator;
use rfcal::twoport::{self, Thru};
use rfcal::{Complex64, Frequency, Grid, Network, Port, Power, Standard};

use crate::support::{distance, measure, random_two_port, seeded};

fn grid() -> Grid {
    Grid::new([Frequency::from_ghz(1.0)]).unwrap()
}

fn characterize(simulator: &Simulator, spokes: u32) -> TunerTable {
    let [port1, port2] = Port::BOTH.map(|port| measure(simulator, &Standard::ideal_kit(), port, &grid()));
    let thru = Thru::new(simulator.raw_two_port(&Network::line(&grid(), 0.0, 0.0).unwrap()).unwrap());
    let calibration = twoport::solt(&port1, &port2, &thru).unwrap();
    let ring = |magnitude| (0..spokes).map(move |k| vec![magnitude, 360.0 * f64::from(k) / f64::from(spokes)]);
    let codes = [0.2, 0.5, 0.8].into_iter().flat_map(ring).collect();
    let plan = CharacterizeTuner::new(grid().first(), Power::from_dbm(0.0), codes, |raw| calibration.correct(raw));
    simulator.bench().run(&plan).unwrap()
}

fn sweep(simulator: &Simulator, table: &TunerTable) -> SweepWithMeter {
    SweepWithMeter::new(table, &simulator.sensor_reflection(&grid()).unwrap(), Power::from_dbm(20.0))
}

/// Pairs each point with the simulator's truth.
struct WithTruth<'a>(SweepWithMeter, &'a Simulator);

impl Procedure for WithTruth<'_> {
    type Point = [LoadPoint; 2];
    type Output = Vec<[LoadPoint; 2]>;
    type Error = loadpull::Error;

    fn title(&self) -> &str {
        self.0.title()
    }

    fn points(&self) -> usize {
        self.0.points()
    }

    fn measure(&self, session: &mut Session<'_, '_>, done: &[Self::Point]) -> loadpull::Result<Option<Self::Point>> {
        let done: Vec<_> = done.iter().map(|pair| pair[0].clone()).collect();
        let point = self.0.measure(session, &done)?;
        session.read_waves(&grid())?;
        let truth = LoadPoint::from_waves(&self.1.last_waves().unwrap(), Some(self.1.last_bias()[1].power()));
        Ok(point.map(|point| [point, truth]))
    }

    fn finish(&self, done: &[Self::Point]) -> loadpull::Result<Self::Output> {
        Ok(done.to_vec())
    }
}

proptest! {
    #![proptest_config(seeded(8))]

    #[test]
    fn a_perfect_tuner_gives_the_true_load_and_power(seed in any::<u64>(), absorbed in any::<bool>()) {
        let simulator = Simulator::new(seed);
        let simulator = if absorbed { simulator.with_meter_reading_absorbed() } else { simulator };
        let band = Grid::harmonics(grid().first(), 7).unwrap();
        let half = crate::support::random_two_port(&band, seed, [0.05, 0.92, 0.92, 0.06]);
        let simulator = simulator.with_fixture(half.flip().unwrap(), half.clone());
        let table = characterize(&simulator, 4).behind(&half).unwrap();
        let pairs = simulator.bench().run(&WithTruth(sweep(&simulator, &table), &simulator)).unwrap();
        prop_assert_eq!(pairs.len(), 12);
        for [point, truth] in pairs {
            prop_assert!((point.load.unwrap() - truth.load.unwrap()).norm() < 1e-9);
            for metric in [Metric::OutputPower, Metric::DrainEfficiency] {
                prop_assert!((point.value(metric).unwrap() - truth.value(metric).unwrap()).abs() < 1e-9);
            }
            prop_assert_eq!(point.value(Metric::TransducerGain), None);
        }
    }
}

#[test]
fn the_loads_carry_the_tuners_repeatability() {
    let simulator = Simulator::new(3).with_tuner_repeatability(0.02);
    let table = characterize(&simulator, 30);
    let pairs = simulator.bench().run(&WithTruth(sweep(&simulator, &table), &simulator)).unwrap();
    let squares: f64 = pairs.iter().map(|[point, truth]| (point.load.unwrap() - truth.load.unwrap()).norm_sqr()).sum();
    // The tuner misses once for the table and once for the sweep: √2 · 0.02, less the coupler's loss.
    let rms = (squares / pairs.len() as f64).sqrt();
    assert!((0.022..0.032).contains(&rms), "{rms}");
}

#[test]
fn a_table_is_stored_exactly_and_a_fixture_comes_off_again() {
    let table = characterize(&Simulator::new(4), 3);
    let folder = tempfile::tempdir().unwrap();
    table.save(folder.path().join("tuner.json")).unwrap();
    assert_eq!(TunerTable::load(folder.path().join("tuner.json")).unwrap(), table);

    let half = random_two_port(&grid(), 4, [0.1, 0.85, 0.85, 0.1]);
    let again = table.behind(&half).unwrap().without_first(&half).unwrap();
    assert!(table.settings().iter().zip(again.settings()).all(|(a, b)| distance(&a.two_port, &b.two_port) < 1e-12));
}

#[test]
fn lookups_stay_inside_the_table() {
    let simulator = Simulator::new(5);
    let (table, sensor) = (characterize(&simulator, 6), simulator.sensor_reflection(&grid()).unwrap());
    let setting = &table.settings()[8];
    let load = setting.two_port.terminate(2, &sensor).unwrap().s(1, 1).unwrap()[0];
    assert_eq!(table.nearest(load + 0.01, 0.02, &sensor).unwrap(), setting);
    assert!(table.nearest(Complex64::ONE, 0.02, &sensor).unwrap_err().to_string().contains("nearest characterised"));

    let stopped = simulator.bench().run(&sweep(&simulator, &table).at(vec![vec![0.2, 0.0], vec![0.9, 0.0]]));
    let stopped = stopped.unwrap_err();
    assert!(stopped.measured.is_empty() && stopped.to_string().contains("[0.9, 0.0]"), "{stopped}");
}

#[test]
fn an_impossible_table_is_refused() {
    let setting = |loss_db| TunerSetting::new(vec![1.0], Network::line(&grid(), 0.0, loss_db).unwrap());
    let refusal = |settings| TunerTable::new(grid().first(), settings).unwrap_err().to_string();
    assert!(refusal(vec![]).contains("no settings"));
    assert!(refusal(vec![setting(1.0), setting(2.0)]).contains("two entries"));
    assert!(refusal(vec![setting(-1.0)]).contains("passive"));
}

#[test]
fn the_output_limit_counts_the_power_at_the_transistor() {
    let simulator = Simulator::new(6);
    let plan = sweep(&simulator, &characterize(&simulator, 6));
    let free = simulator.bench().run(&plan).unwrap();
    let watts = || free.points().iter().map(|point| point.output.unwrap().watts());
    let limit = 0.999 * watts().fold(0.0, f64::max);
    let stopped = simulator.bench().with_output_limit(Power::from_watts(limit)).run(&plan).unwrap_err();
    assert!(matches!(stopped.cause, loadpull::Error::Core(rfcal::Error::SafetyLimit { .. })));
    assert_eq!(Some(stopped.measured.len()), watts().position(|watts| watts > limit));
    assert!(simulator.is_safe());
}

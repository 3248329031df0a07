//! The two-port solvers, the correction and the waveform sum.

use criterion::{Criterion, Throughput};
use rfcal::sim::Simulator;
use rfcal::twoport::{self, Cable, CableReadings, Thru, Waveforms};
use rfcal::{Complex64, DcPoint, Frequency, Grid, Network, Port, Standard, Waves};

const POINTS: usize = 10_001;

pub(crate) fn run(criterion: &mut Criterion) {
    let grid = Grid::linear(Frequency::from_ghz(0.1), Frequency::from_ghz(20.0), POINTS).unwrap();
    let simulator = Simulator::new(1);
    let [port1, port2] = Port::BOTH.map(|port| {
        let read = |standard: &Standard| simulator.raw_reflection(port, &standard.network(&grid, 50.0).unwrap());
        Standard::ideal_kit().map(|standard| standard.clone().measured(read(&standard).unwrap()))
    });
    let raw = simulator.raw_two_port(&Network::line(&grid, 0.0, 0.0).unwrap()).unwrap();
    let thru = Thru::new(raw.clone()).with_switch_terms(simulator.switch_terms(&grid).unwrap());
    let calibration = twoport::solt(&port1, &port2, &thru).unwrap();
    let cable = Cable::new(simulator.cable(&grid).unwrap(), simulator.receiver_reflection(&grid).unwrap());
    let trace = raw.uncorrected().trace(2, 1).unwrap();
    let readings = CableReadings::new(trace.clone(), trace).unwrap();
    let mut buffers = [(); 4].map(|()| vec![Complex64::ZERO; POINTS]);

    let mut group = criterion.benchmark_group("twoport");
    group.throughput(Throughput::Elements(POINTS as u64));
    group.bench_function("one_port", |b| b.iter(|| twoport::one_port(&port1, Port::One).unwrap()));
    group.bench_function("one_path", |b| b.iter(|| twoport::one_path(&port1, &thru).unwrap()));
    group.bench_function("solt", |b| b.iter(|| twoport::solt(&port1, &port2, &thru).unwrap()));
    group.bench_function("sol_thru", |b| b.iter(|| twoport::sol_thru(&port1, &thru).unwrap()));
    group.bench_function("solr", |b| b.iter(|| twoport::solr(&port1, &port2, &thru, 0.0).unwrap()));
    let short = rfcal::Matrix2::IDENTITY * -Complex64::ONE;
    let reflect = simulator.raw_two_port(&Network::two_port(&grid, vec![short; POINTS]).unwrap()).unwrap();
    let trl = twoport::Trl::new(reflect, twoport::ReflectKind::Short, 1.0)
        .with_switch_terms(simulator.switch_terms(&grid).unwrap());
    let trl = [0.0, 0.003, 0.008, 0.02, 0.05, 0.12].into_iter().fold(trl, |trl, length_m| {
        trl.line(simulator.raw_two_port(&Network::line(&grid, length_m / 3e8, length_m).unwrap()).unwrap(), length_m)
    });
    group.bench_function("trl_six_lines", |b| b.iter(|| trl.solve().unwrap()));
    group.bench_function("fixture_halves", |b| b.iter(|| calibration.fixture_halves().unwrap()));
    group.bench_function("correct", |b| b.iter(|| calibration.correct(&raw).unwrap()));
    group.bench_function("correct_into", |b| {
        b.iter(|| calibration.correct_into(&raw, buffers.each_mut().map(Vec::as_mut_slice)).unwrap());
    });
    group.bench_function("with_cable", |b| b.iter(|| calibration.with_cable(&cable, &readings).unwrap()));
    let ones = [Complex64::ONE; 5];
    let waves = Waves::from_channels(&Grid::harmonics(grid.first(), 5).unwrap(), [&ones; 4]).unwrap();
    group.bench_function("waveforms", |b| b.iter(|| Waveforms::new(&waves, [DcPoint::default(); 2], POINTS).unwrap()));
    group.finish();
}

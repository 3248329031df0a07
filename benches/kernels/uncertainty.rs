//! Propagation, and the oscilloscope's correction, at 1,024 samples.

use criterion::Criterion;
use rfcal::scope::{Band, RecordCorrection, ScopeCalibration, Source};
use rfcal_core::uncertainty::{Draw, MonteCarlo, Uncertain, propagate_pointwise};
use rfcal_core::{Complex64, TimeRecord, Trace};

pub(crate) fn run(criterion: &mut Criterion) {
    let pulse: Vec<f64> = (0..1024).map(|k| (-(f64::from(k - 200) / 20.0).powi(2)).exp()).collect();
    let record = Uncertain::from(TimeRecord::new(0.0, 1e-12, pulse).unwrap()).with_noise("noise", 1e-3).unwrap();
    let bins = Band::new().bins(record.value()).unwrap();
    let low_pass = |hz: f64| Trace::new(&bins, bins.hz().iter().map(|f| Complex64::new(1.0, f / hz).inv())).unwrap();
    let response = Uncertain::from(low_pass(2e11)).with_moved("bandwidth", &low_pass(2.02e11)).unwrap();
    let response = response.with_noise("response noise", 1e-3).unwrap();
    let inverse = |at: &Draw| Trace::new(&bins, at.get(&response).values().iter().map(Complex64::inv));
    let correction =
        RecordCorrection::new(&ScopeCalibration::from_response(response.clone()), Source::new(), Band::new());

    let mut group = criterion.benchmark_group("uncertainty");
    group.bench_function("pointwise", |b| b.iter(|| propagate_pointwise(inverse).unwrap()));
    group.bench_function("Monte Carlo, 100 draws", |b| b.iter(|| MonteCarlo::new(100, 1).run(inverse).unwrap()));
    group.bench_function("correction", |b| b.iter(|| correction.correct(&record).unwrap()));
    group.bench_function("covariance", |b| {
        let waveform = correction.correct(&record).unwrap().waveform;
        b.iter(|| waveform.covariance().unwrap());
    });
    group.finish();
}

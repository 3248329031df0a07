//! Surfaces, contours and maxima, per measured point.

use std::hint::black_box;

use criterion::{BenchmarkId, Criterion, Throughput};
use rfcal_core::Complex64;
use rfcal_core::contour::Surface;

pub(crate) fn run(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("contour");
    for count in [1_000_u32, 10_000] {
        let points: Vec<_> = (0..count)
            .map(|i| Complex64::from_polar((f64::from(i) / f64::from(count)).sqrt(), 2.399_963 * f64::from(i)))
            .map(|z| ([z.re, z.im], -(1.0 + (z - 0.2).norm_sqr()).ln()))
            .collect();
        let build = || Surface::new("hill", black_box(&points).iter().copied()).expect("a spiral covers an area");
        let surface = build();
        let levels = surface.levels(8);
        group.throughput(Throughput::Elements(count.into()));
        group.bench_function(BenchmarkId::new("surface", count), |b| b.iter(build));
        group.bench_function(BenchmarkId::new("lines", count), |b| b.iter(|| surface.contours(black_box(&levels))));
        group.bench_function(BenchmarkId::new("optimum", count), |b| b.iter(|| black_box(&surface).optimum()));
    }
    group.finish();
}

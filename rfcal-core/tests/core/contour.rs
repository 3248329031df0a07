//! Contours and maxima against closed-form surfaces.

use std::f64::consts::TAU;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rfcal_core::contour::Surface;

const TOP: [f64; 2] = [0.21, -0.13];

fn apart(a: [f64; 2], b: [f64; 2]) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

fn polar(radius: f64, turns: f64) -> [f64; 2] {
    [radius * (TAU * turns).cos(), radius * (TAU * turns).sin()]
}

fn spiral(count: u32) -> impl Iterator<Item = [f64; 2]> {
    (0..count).map(move |i| polar(0.8 * (f64::from(i) / f64::from(count)).sqrt(), f64::from(i) * 0.381_966))
}

fn rings() -> impl Iterator<Item = [f64; 2]> {
    (1..=7).flat_map(|ring| (0..36).map(move |i| polar(0.1 * f64::from(ring), f64::from(i) / 36.0)))
}

/// Repeatable noise, uniform between −1 and 1.
fn noise(seed: u64) -> impl FnMut() -> f64 {
    let mut state = seed;
    move || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 11) as f64 / 2_f64.powi(52) - 1.0
    }
}

/// Not a quadratic, but with circles for contours.
fn hill(position: [f64; 2]) -> f64 {
    20.0 - 5.0 * (1.0 + 2.0 * apart(position, TOP).powi(2)).ln()
}

fn surface(positions: impl Iterator<Item = [f64; 2]>, mut value: impl FnMut([f64; 2]) -> f64) -> Surface {
    Surface::new("test", positions.map(|position| (position, value(position)))).unwrap()
}

#[test]
fn a_hill_has_closed_circular_contours_and_its_top() {
    for surface in [surface(spiral(200), hill), surface(rings(), hill)] {
        let contours = surface.contours(&[hill([TOP[0] + 0.3, TOP[1]]), 25.0, f64::NAN]);
        let [circle] = &contours[..] else { panic!("{} lines", contours.len()) };
        assert_eq!(circle.points.first(), circle.points.last());
        assert!(circle.points.iter().all(|&point| (apart(point, TOP) - 0.3).abs() < 2e-3));
        assert!(circle.points.windows(2).all(|pair| apart(pair[0], pair[1]) < 0.03));
        let best = surface.optimum();
        assert!(apart(best.position, TOP) < 2e-3 && (best.value - 20.0).abs() < 0.01 && !best.on_edge, "{best:?}");
        assert!(surface.value_at([0.0, 0.0]).is_some());
        assert_eq!([[0.9, 0.0], [f64::NAN, 0.0]].map(|outside| surface.value_at(outside)), [None; 2]);
    }
}

#[test]
fn noise_is_averaged() {
    for (count, seed) in (0..20).map(|seed| (if seed < 16 { 200 } else { 2000 }, seed)) {
        let mut noise = noise(seed);
        let best = surface(spiral(count), |position| hill(position) + 0.1 * noise()).optimum();
        assert!(apart(best.position, TOP) < 0.025 && (best.value - 20.0).abs() < 0.08, "{seed}: {best:?}");
    }
}

#[test]
fn the_maximum_follows_a_value_smoothly() {
    let nudged = |by: f64| {
        let mut noise = noise(1);
        let nudge = |position| if apart(position, TOP) < 0.1 { by } else { 0.0 };
        surface(spiral(200), |position| hill(position) + 0.05 * noise() + nudge(position)).optimum().value
    };
    let [below, at, above] = [-1e-5, 0.0, 1e-5].map(nudged);
    assert!(above - below > 1e-6 && (above - 2.0 * at + below).abs() < 1e-8);
}

#[test]
fn holes_and_bays_stay_empty() {
    let ring: fn(&[f64; 2]) -> bool = |[x, y]| x.hypot(*y) > 0.45;
    let bay: fn(&[f64; 2]) -> bool = |[x, y]| *x < -0.1 || y.abs() > 0.4;
    for measured in [ring, bay] {
        let surface = surface(spiral(1000).filter(measured), hill);
        assert_eq!(surface.value_at(TOP), None);
        let points: Vec<_> = surface.contours(&surface.levels(8)).into_iter().flat_map(|line| line.points).collect();
        assert!(!points.is_empty());
        assert!(points.iter().all(|&point| surface.value_at(point).is_some() && apart(point, TOP) > 0.15));
        let best = surface.optimum();
        assert!(best.on_edge && surface.value_at(best.position).is_some(), "{best:?}");
    }
}

#[test]
fn a_coarse_sweep_around_a_fine_one_stays_whole() {
    let fine = spiral(300).map(|[x, y]| [TOP[0] + x / 10.0, TOP[1] + y / 10.0]);
    let surface = surface(spiral(40).chain(fine), hill);
    assert!(spiral(500).all(|[x, y]| surface.value_at([0.75 * x, 0.75 * y]).is_some()));
}

#[test]
fn a_slope_peaks_on_the_edge_despite_scatter() {
    for seed in 0..36 {
        let (mut noise, uphill) = (noise(seed), polar(1.0, seed as f64 / 36.0));
        let scattered = rings().map(|position| position.map(|axis| axis + 0.01 * noise()));
        let best = surface(scattered, |position| -apart(position, uphill).powi(2)).optimum();
        assert!(best.on_edge && (apart(best.position, uphill) - 0.3).abs() < 0.02, "{best:?}");
    }
}

#[test]
fn a_floor_moves_the_maximum_to_its_contour() {
    let first = surface(spiral(200), hill);
    let second = surface(spiral(200), |position| -apart(position, [-0.29, TOP[1]]).powi(2));
    let best = first.optimum_where(&second, -0.04).unwrap();
    assert!(apart(best.position, [-0.09, TOP[1]]) < 0.01 && (best.value - hill([-0.09, TOP[1]])).abs() < 0.01);
    assert_eq!(first.optimum_where(&second, -1.0), Some(first.optimum()));
    assert_eq!(first.optimum_where(&second, 0.1), None);
}

#[test]
fn repeats_merge_and_levels_are_round() {
    let points = [([0.0, 0.0], 0.1), ([1.0, 0.0], 0.5), ([0.0, 1.0], 0.2), ([1.0, 0.0], 0.6)];
    let triangle = Surface::new("test", points).unwrap();
    let best = triangle.optimum();
    assert_eq!((best.position, best.value, best.on_edge), ([1.0, 0.0], 0.55, true));
    assert_eq!(triangle.levels(4), [0.2, 0.3, 0.4, 0.5]);
    assert!(triangle.levels(0).is_empty() && surface(spiral(20), |_| 3.0).levels(5).is_empty());
}

#[test]
fn unusable_points_are_named() {
    let message = |points: &[[f64; 2]]| Surface::new("gain", points.iter().map(|&p| (p, 1.0))).unwrap_err().to_string();
    assert!(message(&[]).contains("too few"));
    assert!(message(&[[1.0, 1.0]; 5]).contains("too few"));
    assert!(message(&[[0.1, 0.3], [0.2, 0.6], [0.3, 0.9]]).contains("collinear"));
    assert!(message(&[[0.0, 0.0], [f64::NAN, 0.0], [0.0, 1.0]]).contains("gain, point 1"));
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 32, rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn a_quadratic_is_reproduced(x in -0.3..0.3, y in -0.3..0.3, skew in -1.5..1.5, count in 40_u32..300) {
        let bowl = |p: [f64; 2]| {
            let (u, v, skew): (f64, f64, f64) = (p[0] - x, p[1] - y, skew);
            7.0 - u * u - skew * u * v - 2.0 * v * v
        };
        let surface = surface(spiral(count), bowl);
        let best = surface.optimum();
        prop_assert!(apart(best.position, [x, y]) < 1e-9 && (best.value - 7.0).abs() < 1e-9);
        let contours = surface.contours(&[6.98]);
        prop_assert_eq!(contours.len(), 1);
        prop_assert!(contours[0].points.iter().all(|&point| (bowl(point) - 6.98).abs() < 1e-9));
    }
}

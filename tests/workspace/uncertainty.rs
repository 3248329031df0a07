//! The uncertainty engine against closed forms.

use approx::assert_relative_eq;
use rfcal::uncertainty::{Distribution, Draw, MonteCarlo, Polar, Uncertain, propagate, propagate_pointwise};
use rfcal::{Complex64, Error, Matrix, Trace};

use crate::support::ghz;

fn input(label: &str, value: f64, standard: f64) -> Uncertain<f64> {
    Uncertain::from(value).with_noise(label, standard).unwrap()
}

#[test]
fn only_equal_identities_are_correlated() {
    let difference =
        |a: &Uncertain<f64>, b: &Uncertain<f64>| propagate(|at| Ok::<_, Error>(*at.get(a) - *at.get(b))).unwrap();
    assert_eq!(difference(&input("kit", 1.0, 0.3), &input("kit", 1.0, 0.3)).standard(), 0.0);
    let unrelated = difference(&input("noise", 1.0, 0.3), &input("noise", 2.0, 0.4));
    assert_relative_eq!(unrelated.standard(), 0.5, epsilon = 1e-9);
    assert_eq!((unrelated.mechanisms().len(), unrelated.budget().len()), (2, 1));
    assert_relative_eq!(unrelated.expanded(2.0), 1.0, epsilon = 1e-9);
}

#[test]
fn the_step_is_small() {
    // A whole standard uncertainty would give e − 1.
    assert_relative_eq!(input("x", 0.0, 1.0).map(|x| Ok::<_, Error>(x.exp())).unwrap().standard(), 1.0, epsilon = 1e-4);
}

#[test]
fn pointwise_noise_takes_a_run_for_each_part_and_keeps_its_form() {
    let trace = Uncertain::from(Trace::from_fn(&ghz(1.0, 2.0, 1000), |f| Complex64::cis(9.0 * f.ghz()) * 2.0).unwrap())
        .with_noise("noise", 0.01)
        .unwrap();
    let runs = std::sync::atomic::AtomicUsize::new(0);
    let squared = propagate_pointwise(|at| {
        runs.fetch_add(1, std::sync::atomic::Ordering::Relaxed);
        Trace::new(trace.value().grid(), at.get(&trace).values().iter().map(|z| z * z))
    });
    let polar: Polar = squared.unwrap().polar().unwrap().standard();
    assert_eq!(runs.into_inner(), 3);
    assert!(
        polar.magnitude().iter().all(|u| (u - 0.04).abs() < 1e-6)
            && polar.phase_rad().iter().all(|u| (u - 0.01).abs() < 1e-6)
    );
}

#[test]
fn a_covariance_goes_in_and_out_and_a_bad_one_is_placed() {
    let matrix = |entries: [f64; 9]| Matrix::from_columns(3, 3, entries.to_vec()).unwrap();
    let with = |entries| Uncertain::from(vec![0.0; 3]).with_covariance("given", &matrix(entries));
    let good = [4e-12, 1e-6, 0.0, 1e-6, 1.0, 0.5, 0.0, 0.5, 9.0];
    for (got, want) in with(good).unwrap().covariance().unwrap().entries().iter().zip(good) {
        assert_relative_eq!(*got, want, epsilon = 1e-20, max_relative = 1e-12);
    }
    let message = |entries| with(entries).unwrap_err().to_string();
    assert!(
        message([1.0, 2.0, 0.0, 2.0, 1.0, 0.0, 0.0, 0.0, 1.0])
            .contains("not positive semi-definite at row 2, column 1")
    );
    assert!(message([1.0, 0.9, 0.9, 0.9, 1.0, -0.9, 0.9, -0.9, 1.0]).contains("not positive semi-definite at row"));
    assert!(message([1.0, 0.1, 0.0, 0.2, 1.0, 0.0, 0.0, 0.0, 1.0]).contains("not symmetric"));
}

#[test]
fn repeats_give_the_mean_and_its_covariance() {
    let mean = Uncertain::mean_of("repeats", &[(1.0, 10.0), (2.0, 8.0), (3.0, 6.0)]).unwrap();
    assert_eq!(*mean.value(), (2.0, 8.0));
    assert_relative_eq!(mean.standard().0, (1.0f64 / 3.0).sqrt(), epsilon = 1e-12);
    assert_relative_eq!(mean.covariance().unwrap()[(0, 1)], -2.0 / 3.0, epsilon = 1e-12);
}

#[test]
fn each_distribution_has_its_coverage_interval() {
    let shapes =
        [(Distribution::Normal, 1.96), (Distribution::Uniform, 0.95 * 3f64.sqrt()), (Distribution::UShaped, 1.4099)];
    for (distribution, half_width) in shapes {
        let x = input("x", 5.0, 1.0).distributed(distribution);
        let simulated = MonteCarlo::new(40_000, 3).with_coverage(0.95).run(|at| Ok::<_, Error>(*at.get(&x))).unwrap();
        let (low, high) = simulated.interval.unwrap();
        assert!((simulated.standard - 1.0).abs() < 0.015 && (simulated.mean - 5.0).abs() < 0.02, "{simulated:?}");
        assert!((5.0 - low - half_width).abs() < 0.04 && (high - 5.0 - half_width).abs() < 0.04, "{simulated:?}");
        assert!(simulated.draws.is_empty());
    }
}

#[test]
fn monte_carlo_depends_on_its_seed_alone_and_counts_failures() {
    let x = input("x", 1.0, 1.0);
    let root = |at: &Draw| Error::require_positive("x", *at.get(&x)).map(f64::sqrt);
    let run = |threads: usize, seed: u64| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| MonteCarlo::new(5000, seed).with_coverage(0.9).keeping_draws().run(root).unwrap())
    };
    let one = run(1, 7);
    assert_eq!(one, run(3, 7));
    assert_ne!(one.mean, run(1, 8).mean);
    // A normal variable is more than one standard deviation below its mean 15.9 % of the time.
    assert!((one.failed as f64 / 5000.0 - 0.159).abs() < 0.02 && one.failed + one.draws.len() == 5000);
    assert!(one.first_failure.unwrap().contains("a positive number"));
}

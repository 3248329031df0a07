//! The time-base corrections against closed forms sampled at known wrong times.

use std::f64::consts::TAU;
use std::fmt::Debug;

use proptest::prelude::*;
use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use rand_distr::{Distribution, StandardNormal};
use rfcal::scope::timebase::{align, average, correct_times, estimate_jitter, remove_jitter};
use rfcal::{Frequency, TimeRecord};

use crate::support::seeded;

const PS: f64 = 1e-12;
/// The references' frequency in radians per picosecond.
const OMEGA: f64 = TAU * 0.0103;

fn reference_frequency() -> Frequency {
    Frequency::from_ghz(10.3)
}

fn normal(seed: u64) -> impl FnMut() -> f64 {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    move || StandardNormal.sample(&mut rng)
}

/// A function of the time in picoseconds, sampled once in each.
fn record(samples: usize, value: impl FnMut(f64) -> f64) -> TimeRecord {
    TimeRecord::new(5e-9, PS, (0..samples).map(|k| k as f64).map(value).collect()).unwrap()
}

fn pulse(t: f64, width: f64) -> f64 {
    (-((t - 120.0) / width).powi(2) / 2.0).exp()
}

fn rms(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    (values.map(|x| x * x).sum::<f64>() / count).sqrt()
}

fn distance(a: &TimeRecord, b: &TimeRecord) -> f64 {
    a.values().iter().zip(b.values()).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
}

/// Distortion and jitter in picoseconds, with zero mean.
fn time_errors(samples: usize, jitter: f64, noise: &mut impl FnMut() -> f64) -> Vec<f64> {
    let errors: Vec<f64> = (0..samples).map(|k| 3.0 * (k as f64 / 300.0).sin() + jitter * noise()).collect();
    let mean = errors.iter().sum::<f64>() / samples as f64;
    errors.iter().map(|error| error - mean).collect()
}

proptest! {
    #![proptest_config(seeded(16))]

    #[test]
    fn pulses_and_steps_align(samples in 250..260_usize, delay in -20.0..20.0_f64, step: bool) {
        let shape = |t: f64| 0.3 + if step { ((t - 120.0) / 8.0).tanh() } else { -pulse(t, 4.0) };
        let delays = [delay, 0.4, -0.4 - delay];
        let aligned = align(&delays.map(|delay| record(samples, |t| shape(t - delay)))).unwrap();
        for (k, delay) in delays.iter().enumerate() {
            prop_assert!((aligned.delays_s[k] / PS - delay).abs() < 1e-6);
            prop_assert!(distance(&aligned.records[k], &record(samples, shape)) < 1e-6);
        }
    }

    #[test]
    fn noisy_drifting_records_average_to_the_pulse(seed: u64) {
        let mut noise = normal(seed);
        let drifted = |k: i32| record(256, |t| pulse(t - 0.3 * f64::from(k), 6.0) + 0.01 * noise());
        let records: Vec<_> = (-12..=12).map(drifted).collect();
        let averaged = average("noise", &align(&records).unwrap().records).unwrap();
        prop_assert!((rms(averaged.standard().values().iter().copied()) / 0.002 - 1.0).abs() < 0.05);
        prop_assert!(distance(averaged.value(), &record(256, |t| pulse(t, 6.0))) < 5.0 * 0.002);
    }

    #[test]
    fn jitter_is_estimated(seed: u64, jitter in 0.3..3.0_f64) {
        let mut noise = normal(seed);
        let jittered = |_| record(256, |t| pulse(t + jitter * noise(), 8.0) + 0.01 * noise());
        let found = estimate_jitter(&(0..300).map(jittered).collect::<Vec<_>>()).unwrap().value() / PS;
        prop_assert!((found / jitter - 1.0).abs() < 0.05, "{found}");
    }

    #[test]
    fn removing_jitter_narrows_a_gaussian(samples in 250..260_usize, jitter in 0.0..2.0_f64) {
        let width = jitter.hypot(6.0);
        let blurred = record(samples, |t| 6.0 / width * pulse(t, width));
        let sharp = remove_jitter(&blurred, jitter * PS, Frequency::from_ghz(200.0)).unwrap();
        prop_assert!(distance(&sharp, &record(samples, |t| pulse(t, 6.0))) < 1e-9);
    }

    #[test]
    fn times_reach_the_noise_limit(seed: u64, phase in 0.0..TAU, sigma in 0.003..0.01_f64, harmonics in 1..=3_usize) {
        let mut noise = normal(seed);
        let errors = time_errors(4000, 1.0, &mut noise);
        let [first, second] = [phase, phase + TAU / 4.0].map(|phase| record(4000, |t| {
            let angle = OMEGA * (t + errors[t as usize]) + phase;
            let overtones: f64 = (2..=harmonics).map(|h| 0.01 * (h as f64 * angle + 1.0).cos()).sum();
            0.1 + 0.5 * (angle.cos() + overtones) + sigma * noise()
        }));
        let retimed = correct_times(&first, [&first, &second], reference_frequency(), harmonics).unwrap();
        let left = rms(retimed.time_errors_s.iter().zip(&errors).map(|(found, truth)| found / PS - truth));
        let limit = sigma / (OMEGA * 0.5);
        prop_assert!((left / limit - 1.0).abs() < 0.2, "{left} against {limit}");
        prop_assert!((retimed.time_uncertainty_s / PS / limit - 1.0).abs() < 0.1);
    }

    #[test]
    fn clean_references_restore_the_signal(seed: u64, jitter in 0.0..1.5_f64, angle in 0.6..2.5_f64, reversed: bool) {
        let errors = time_errors(1000, jitter, &mut normal(seed));
        let sampled = |shape: &dyn Fn(f64) -> f64| record(1000, |t| shape(t + errors[t as usize]));
        let (first, second) = (sampled(&|t| (OMEGA * t).cos()), sampled(&|t| 0.2 * (OMEGA * t + angle).cos() - 1.0));
        let references = if reversed { [&second, &first] } else { [&first, &second] };
        let retimed = correct_times(&sampled(&|t| pulse(t, 6.0)), references, reference_frequency(), 1).unwrap();
        prop_assert!(rms(retimed.time_errors_s.iter().zip(&errors).map(|(found, truth)| found / PS - truth)) < 1e-5);
        prop_assert!(distance(&retimed.record, &record(1000, |t| pulse(t, 6.0))) < 1e-3);
    }
}

#[test]
fn the_jitters_uncertainty_matches_its_scatter() {
    let mut noise = normal(3);
    for count in [8, 40] {
        let estimates = (0..200).map(|_| {
            let jittered = |_| record(256, |t| pulse(t + 0.7 * noise(), 8.0) + 0.005 * noise());
            estimate_jitter(&(0..count).map(jittered).collect::<Vec<_>>()).unwrap()
        });
        let (errors, stated): (Vec<f64>, Vec<f64>) =
            estimates.map(|own| (own.value() - 0.7 * PS, own.standard())).unzip();
        let ratio = rms(stated.into_iter()) / rms(errors.into_iter());
        assert!((ratio - 1.0).abs() < 0.15, "{count} records: {ratio}");
    }
}

#[test]
fn the_mean_of_the_drift_stays_as_a_shift_in_time() {
    let records = [-0.5, 0.5].map(|delay| record(256, |t| pulse(t - delay, 6.0)));
    let budget = align(&records).unwrap().average("pulse").unwrap().budget();
    // The mean of two delays that are 1 ps apart is uncertain by 0.5 ps.
    assert_eq!(budget[0].0, "pulse drift");
    assert!(distance(&budget[0].1, &record(256, |t| 0.5 * (t - 120.0).abs() / 36.0 * pulse(t, 6.0))) < 1e-8);
}

#[test]
fn bad_input_is_named() {
    #[track_caller]
    fn refused(result: rfcal::scope::Result<impl Debug>, words: &str) {
        let message = result.unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
    let mut noise = normal(1);
    let hiss = [(); 4].map(|()| record(500, |_| noise()));
    let tone = |phase: f64| record(500, |t| (OMEGA * t + phase).cos());
    let (cosine, flat) = (tone(0.0), record(500, |_| 0.3));
    let retime =
        |second: &TimeRecord, harmonics| correct_times(&flat, [&cosine, second], reference_frequency(), harmonics);
    refused(retime(&tone(0.05), 1), "in phase");
    refused(retime(&flat, 1), "no sinusoid");
    refused(retime(&hiss[0], 1), "no sinusoid");
    refused(retime(&tone(1.5), 0), "0 harmonic");
    refused(retime(&record(499, f64::sin), 1), "499 samples");
    refused(align(&[]), "0 record");
    refused(align(&hiss), "no signal in common");
    refused(align(&[cosine.clone(), flat.clone()]), "no signal in common");
    refused(average("noise", &[flat.clone(), TimeRecord::new(0.0, PS, vec![0.0; 500]).unwrap()]), "record 2");
    refused(estimate_jitter(&hiss), "without an edge");
    refused(remove_jitter(&flat, 10.0 * PS, Frequency::from_ghz(500.0)), "lower band limit");
}

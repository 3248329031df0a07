//! Signals, sources and pulse parameters against closed forms.

use std::f64::consts::{LN_2, TAU};

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rfcal::scope::{EquivalentSource, Periodic, Pulse, PulseParameters, bandwidth_3db};
use rfcal::uncertainty::Uncertain;
use rfcal::{Complex64, Frequency, Grid, TimeRecord, Trace, WarningKind, reflection_of};

const STEP_S: f64 = 1e-12;

fn record(values: impl IntoIterator<Item = f64>) -> TimeRecord {
    TimeRecord::new(-7.0 * STEP_S, STEP_S, values.into_iter().collect()).unwrap()
}

/// The centre and the deviation count samples.
fn gaussian(peak: f64, centre: f64, sigma: f64) -> TimeRecord {
    record((0..501).map(|k| peak * (-0.5 * ((f64::from(k) - centre) / sigma).powi(2)).exp()))
}

fn is_near(found: f64, expected: f64, share: f64) -> bool {
    (found - expected).abs() <= share * expected.abs()
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 48, rng_seed: RngSeed::Fixed(6), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn transforms_return_and_keep_parseval(values in prop::collection::vec(-1.0..1.0, 3..70)) {
        for values in [&values[..], &values[1..]] {
            let (given, samples) = (record(values.iter().copied()), values.len());
            let (pulse, periodic) = (Pulse::of(&given)?, Periodic::of(&given)?);
            let squares: f64 = values.iter().map(|value| value * value).sum();
            prop_assert!(is_near(pulse.energy(), squares * STEP_S, 1e-12));
            prop_assert!(is_near(periodic.power(), squares / samples as f64, 1e-12));
            prop_assert_eq!(pulse.record()?.time_s()[0], given.time_s()[0]);
            for back in [
                periodic.record()?,
                Pulse::from_spectrum(pulse.spectrum(), samples)?.record()?,
                Periodic::from_coefficients(periodic.coefficients(), samples)?.record()?,
            ] {
                prop_assert!(is_near(back.step_s(), STEP_S, 1e-12) && back.samples() == samples);
                prop_assert!(back.values().iter().zip(values).all(|(a, b)| (a - b).abs() < 1e-12));
            }
        }
    }

    #[test]
    fn a_gaussian_has_its_closed_forms(size in 0.1..5.0f64, centre in 240.0..260.0, sigma in 10.0..25.0f64, flip: bool) {
        let peak: f64 = if flip { -size } else { size };
        let (given, sigma_s) = (gaussian(peak, centre, sigma), sigma * STEP_S);
        let pulse = Pulse::of(&given)?;
        let area = peak * sigma_s * TAU.sqrt();
        for (f, found) in pulse.spectrum().grid().iter().zip(pulse.spectrum().values()) {
            let shape = Complex64::new(-0.5 * (f.angular() * sigma_s).powi(2), -f.angular() * centre * STEP_S).exp();
            prop_assert!((found / area - shape).norm() < 1e-10);
        }
        prop_assert!(is_near(pulse.energy_spectral_density()[0], area * area, 1e-10));

        let reach = |share: f64| sigma_s * (-2.0 * share.ln()).sqrt();
        let found = PulseParameters::of(&given.into())?;
        prop_assert!(found.warnings.is_empty() && is_near(*found.peak.value(), peak, 1e-5));
        prop_assert!(is_near(*found.width_s.unwrap().value(), 2.0 * reach(0.5), 1e-3));
        prop_assert!(is_near(*found.transition_s.unwrap().value(), reach(0.1) - reach(0.9), 3e-3));
        let bandwidth = bandwidth_3db(&pulse.spectrum().clone().into())?.unwrap();
        prop_assert!(is_near(*bandwidth.value(), LN_2.sqrt() / (TAU * sigma_s), 1e-2));
    }

    #[test]
    fn a_source_divides_its_voltage(r in 1.0..200.0, x in -99.0..99.0, load_r in 1.0..200.0, load_x in -99.0..99.0) {
        let (voltage, own, load) = (Complex64::new(1.0, -2.0), Complex64::new(r, x), Complex64::new(load_r, load_x));
        for source in [EquivalentSource::from_thevenin(voltage, own)?, EquivalentSource::from_norton(voltage / own, own.inv())?] {
            let across = source.voltage_across(reflection_of(load, 50.0).unwrap()).unwrap();
            let ((open, impedance), (short, admittance)) = (source.thevenin().unwrap(), source.norton().unwrap());
            let divided = voltage * load / (load + own);
            for ratio in [across / divided, open / voltage, impedance / own, short * own / voltage, admittance * own] {
                prop_assert!((ratio - 1.0).norm() < 1e-11);
            }
        }
    }
}

#[test]
fn a_wave_amplitude_is_a_cosine_across_fifty_ohms() {
    let wave = Complex64::from_polar(0.2, 0.7);
    let waves = Trace::new(&Grid::harmonics(Frequency::from_ghz(1.0), 2).unwrap(), [Complex64::ZERO, wave]).unwrap();
    let signal = Periodic::from_wave_amplitudes(&waves, 0.3, 9).unwrap();
    let period = signal.record().unwrap();
    for (t, v) in period.time_s().iter().zip(period.values()) {
        assert!((v - 0.3 - 0.2 * 50f64.sqrt() * (TAU * 2e9 * t + 0.7).cos()).abs() < 1e-12);
    }
    assert!(is_near(signal.power() / 50.0, 0.09 / 50.0 + 0.02, 1e-12));
    assert!(is_near(signal.power_spectral_density()[2], 0.5, 1e-12));
    assert!((signal.wave_amplitudes().unwrap().values()[1] - wave).norm() < 1e-14);
    assert!(Periodic::from_wave_amplitudes(&waves, 0.0, 4).is_err());
    assert!(Pulse::from_spectrum(&waves, 9).unwrap_err().to_string().contains("0 Hz"));
}

#[test]
fn a_gain_error_moves_the_peak_and_an_offset_the_width() {
    let given = gaussian(2.0, 250.3, 20.0);
    let scaled = Uncertain::from(given.clone()).with_moved("gain", &gaussian(2.02, 250.3, 20.0)).unwrap();
    let found = PulseParameters::of(&scaled).unwrap();
    assert!(is_near(found.peak.standard(), 0.02, 1e-4));
    assert!(found.width_s.unwrap().standard() < 1e-5 * STEP_S);

    // Half the offset remains at half maximum, on each of two slopes.
    let raised = record(given.values().iter().map(|value| value + 1e-3));
    let found = PulseParameters::of(&Uncertain::from(given).with_moved("offset", &raised).unwrap()).unwrap();
    let slope = (2.0 * LN_2).sqrt() / (20.0 * STEP_S);
    assert!(is_near(found.width_s.unwrap().standard(), 1e-3 / slope, 1e-2));
}

#[test]
fn the_bandwidth_follows_a_pole() {
    let grid = Grid::from_hz((0..400).map(|k| f64::from(k) * 1e8)).unwrap();
    let pole = |hz: f64| Trace::from_fn(&grid, |f| Complex64::new(1.0, f.hz() / hz).inv()).unwrap();
    let response = Uncertain::from(pole(20.05e9)).with_moved("pole", &pole(20.06e9)).unwrap();
    let found = bandwidth_3db(&response).unwrap().unwrap();
    assert!(is_near(*found.value(), 20.05e9, 1e-5) && is_near(found.standard(), 1e7, 1e-2));
    assert!(bandwidth_3db(&pole(50e9).into()).unwrap().is_none());
}

#[test]
fn what_does_not_exist_is_absent() {
    let step = PulseParameters::of(&record([0.0, 0.0, 0.5, 1.0, 1.0, 1.0]).into()).unwrap();
    assert_eq!((*step.peak.value(), step.warnings[0].kind), (1.0, WarningKind::Undefined));
    assert!(step.width_s.is_none() && is_near(*step.transition_s.unwrap().value(), 1.6 * STEP_S, 1e-12));
    let silence = PulseParameters::of(&record([0.0; 4]).into()).unwrap();
    assert!(silence.width_s.is_none() && silence.transition_s.is_none());
}

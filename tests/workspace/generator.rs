//! One generator's power and band calibrations, against closed forms.

use std::f64::consts::TAU;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rfcal_core::files::Storable;
use rfcal_core::{Complex64, Frequency, Power};
use rfcal_multisource::{BandCalibration, Envelope, Multitone, MultitoneRecord, SourceCalibration, SourceReading};

const CARRIER: Frequency = Frequency::from_ghz(2.4);

fn multitone(tones: usize, dbm: f64) -> Envelope {
    Multitone::new(Frequency::from_mhz(40.0), tones).unwrap().envelope(CARRIER, Power::from_dbm(dbm)).unwrap()
}

/// A direct Fourier sum through a response, which is given the offset from the carrier in Hz.
fn filtered(input: &Envelope, response: impl Fn(f64) -> Complex64) -> Envelope {
    let count = input.samples().len();
    let mut output = vec![Complex64::ZERO; count];
    for line in 0..count {
        let cycles = (line as f64 - (count / 2) as f64) / count as f64;
        let turn = |n: usize| Complex64::cis(TAU * cycles * n as f64);
        let sum: Complex64 = input.samples().iter().enumerate().map(|(n, sample)| sample / turn(n)).sum();
        let wave = sum / count as f64 * response(cycles * input.sample_rate().hz());
        output.iter_mut().enumerate().for_each(|(n, sample)| *sample += wave * turn(n));
    }
    Envelope::new(CARRIER, input.sample_rate(), output).unwrap()
}

/// A tilt, and a phase that is even about the carrier and so holds no delay.
fn response(offset_hz: f64) -> Complex64 {
    let x = offset_hz / 20e6;
    Complex64::from_polar(3.0 + 0.4 * x, 0.5 * x * x)
}

fn solve(ideal: &Envelope, measured: &Envelope) -> rfcal_multisource::Result<BandCalibration> {
    BandCalibration::solve(&MultitoneRecord::new(1, ideal.clone(), measured.clone())?)
}

fn reading(dbm: f64, gain_db: f64) -> SourceReading {
    let (command, available) = (Power::from_dbm(dbm), Power::from_dbm(dbm + gain_db));
    SourceReading::new(CARRIER, command, available).with_coupler(available.plus_db(-23.0))
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 24, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..Default::default() })]

    #[test]
    fn band_gain_is_free_of_the_analyzers_delay_and_phase(half in 2_usize..20, delay in -2e-6..2e-6, phase in 0.0..TAU) {
        let ideal = multitone(2 * half + 1, -10.0);
        let measured = filtered(&ideal, |hz| response(hz) * Complex64::cis(phase - TAU * hz * delay));
        let band = solve(&ideal, &measured).unwrap();
        prop_assert_eq!(band.gain().grid().points(), 2 * half + 1);
        for (hz, gain) in band.gain().grid().hz().iter().zip(band.gain().values()) {
            prop_assert!((gain - response(hz - CARRIER.hz())).norm() < 1e-9);
        }
    }

    #[test]
    fn multitone_has_its_power_and_a_low_crest(tones in 16_usize..600, dbm in -40.0_f64..20.0) {
        let envelope = multitone(tones, dbm);
        prop_assert!((envelope.mean_power().dbm() - dbm).abs() < 1e-9);
        prop_assert!(envelope.crest_factor_db() < 3.0);
    }

    #[test]
    fn compression_is_reported_and_stays_out_of_the_gain(gain_db in -20.0_f64..40.0, compression_db in 0.2_f64..3.0) {
        let readings = [reading(0.0, gain_db - compression_db), reading(-20.0, gain_db), reading(-10.0, gain_db)];
        let source = solve_source(&readings).unwrap();
        prop_assert!((20.0 * source.gain().values()[0].re.log10() - gain_db).abs() < 1e-9);
        prop_assert!((source.deviation_db()[0] - compression_db).abs() < 1e-9);
        prop_assert!((source.coupler_offset_db().unwrap()[0] - 23.0).abs() < 1e-9);
        prop_assert_eq!(source.warnings()[0].clone().frequencies, [CARRIER]);
        prop_assert!(solve_source(&readings[1..]).unwrap().is_linear());
    }
}

#[test]
fn a_precorrected_waveform_between_the_tones_arrives_as_wanted() {
    let ideal = multitone(32, -10.0);
    let band = solve(&ideal, &filtered(&ideal, response)).unwrap();
    let wanted = multitone(13, 5.0);
    let arrived = filtered(&band.precorrect(wanted.samples(), wanted.sample_rate()).unwrap(), response);
    for (arrived, sample) in arrived.samples().iter().zip(wanted.samples()) {
        assert!((arrived - sample).norm() < 1e-5 * wanted.mean_power().wave_amplitude());
    }
    let too_wide = band.precorrect(wanted.samples(), wanted.sample_rate() * 1.5).unwrap_err();
    assert!(too_wide.to_string().contains("outside the calibrated band"), "{too_wide}");
}

#[test]
fn bad_records_and_readings_are_refused() {
    let ideal = multitone(9, 0.0);
    let refusal = |measured: &Envelope| solve(&ideal, measured).unwrap_err().to_string();
    let at_carrier = |value: f64| filtered(&ideal, |hz| Complex64::from(if hz == 0.0 { value } else { 1.0 }));
    assert!(refusal(&at_carrier(0.0)).contains("gain at 2.4 GHz"));
    assert!(refusal(&at_carrier(-1.0)).contains("phase step"));
    assert!(refusal(&multitone(10, 0.0)).contains("sample rate"));
    let drifting = ideal.samples().iter().zip(0..).map(|(sample, n)| sample * Complex64::cis(0.1 * f64::from(n)));
    assert!(
        refusal(&Envelope::new(CARRIER, ideal.sample_rate(), drifting.collect()).unwrap()).contains("off the tones")
    );

    let refusal = |readings: &[SourceReading]| solve_source(readings).unwrap_err().to_string();
    assert!(refusal(&[reading(0.0, 10.0)]).contains("levels at 2.4 GHz"));
    assert!(refusal(&[reading(0.0, 10.0), reading(3.0, f64::NEG_INFINITY)]).contains("available power"));
    assert!(refusal(&[reading(0.0, 10.0), reading(3.0, f64::NAN)]).contains("2.4 GHz and 3.00 dBm"));
    assert!(solve_source(&[]).is_err());
}

#[test]
fn calibrations_load_back() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("calibration.json");
    let ideal = multitone(8, 0.0);
    let band = solve(&ideal, &filtered(&ideal, response)).unwrap();
    band.save(&path).unwrap();
    assert_eq!(BandCalibration::load(&path).unwrap(), band);
    let source = solve_source(&[reading(-10.0, 20.0), reading(0.0, 20.01)]).unwrap();
    source.save(&path).unwrap();
    assert_eq!(SourceCalibration::load(&path).unwrap(), source);
}

fn solve_source(readings: &[SourceReading]) -> rfcal::multisource::Result<SourceCalibration> {
    let calibration = SourceCalibration::solve(&rfcal::multisource::SourceReadings::new(2, readings.to_vec())?)?;
    assert_eq!(calibration.source(), 2);
    Ok(calibration)
}

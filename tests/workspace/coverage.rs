//! For each method: do the 95 % intervals hold the truth, and does Monte Carlo agree with the first order?
//!
//! Each bench gets its errors from this file's own generator. The estimate only knows their sizes.

use rand::SeedableRng;
use rand::rngs::SmallRng;
use rfcal::loadpull::{LoadMap, LoadPoint, Metric, OutputCalibration, OutputStandard, SensorReading};
use rfcal::lsf::{Fit, Record, Records};
use rfcal::multisource::{Combiner, MultiportCalibration};
use rfcal::scope::{Band, RecordCorrection, ScopeCalibration, Source};
use rfcal::sim::Simulator;
use rfcal::twoport::{self, Thru};
use rfcal::uncertainty::{Comparison, Draw, MonteCarlo, Uncertain, propagate};
use rfcal::{
    Angle, Complex64, Grid, Matrix, MeterReading, Network, Port, PortWaves, Power, Raw, Standard, TimeRecord, Trace,
};

use crate::linearization::{TONES, normal};
use crate::multiport::{self, FREQUENCY};
use crate::support::{ghz, measure, random_two_port};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

type Estimate = Box<dyn Fn(&Draw) -> Result<f64> + Sync>;

fn assert_covers(bench: impl Fn(u64, &mut SmallRng) -> (f64, Uncertain<f64>)) {
    let mut rng = SmallRng::seed_from_u64(1);
    let inside = (0..2000)
        .map(|seed| bench(seed, &mut rng))
        .filter(|(truth, found)| (found.value() - truth).abs() <= found.expanded(1.96));
    let share = inside.count() as f64 / 2000.0;
    println!("coverage {share}");
    assert!((0.93..=0.97).contains(&share), "{share}");
}

fn assert_agree(linear: f64, estimate: Estimate) {
    let drawn = MonteCarlo::new(20_000, 2).run(estimate).unwrap();
    println!("Monte Carlo over linear {}", drawn.standard / linear);
    assert!(drawn.failed == 0 && (drawn.standard / linear - 1.0).abs() < 0.03, "{} against {linear}", drawn.standard);
}

fn check(bench: impl Fn(u64, &mut SmallRng) -> (f64, Estimate)) {
    assert_covers(|seed, rng| {
        let (truth, estimate) = bench(seed, rng);
        (truth, propagate(estimate).unwrap())
    });
    let estimate = bench(0, &mut SmallRng::seed_from_u64(3)).1;
    assert_agree(propagate(&estimate).unwrap().standard(), estimate);
}

/// A number as a certificate would state it: off by a random error of this size.
fn stated(label: &str, truth: f64, standard: f64, rng: &mut SmallRng) -> Uncertain<f64> {
    Uncertain::from(truth + standard * normal(rng).re).with_noise(label, standard).unwrap()
}

fn noisy(label: &str, truth: &Network, standard: f64, rng: &mut SmallRng) -> Uncertain<Network> {
    let traces = truth.traces().map(|trace| trace.2.iter().map(|s| s + standard * normal(rng)).collect());
    Uncertain::from(Network::from_traces(truth.grid(), traces).unwrap()).with_noise(label, standard).unwrap()
}

fn grid() -> Grid {
    Grid::new([FREQUENCY]).unwrap()
}

#[test]
fn two_port() {
    check(|seed, rng| {
        let (simulator, device) = (Simulator::new(seed), random_two_port(&grid(), seed, [0.6, 0.03, 2.0, 0.4]));
        let kit = [Standard::open_with_capacitance(&[50e-15]), Standard::short(), Standard::load()];
        let ports = Port::BOTH.map(|port| measure(&simulator, &kit, port, &grid()));
        let capacitance = stated("open capacitance", 50e-15, 2e-15, rng);
        let [thru, raw] = [&Network::line(&grid(), 0.0, 0.0).unwrap(), &device]
            .map(|s| noisy("noise", simulator.raw_two_port(s).unwrap().uncorrected(), 3e-4, rng));
        let estimate = move |at: &Draw| {
            let mut ports = ports.clone();
            ports
                .iter_mut()
                .for_each(|port| port[0].standard = Standard::open_with_capacitance(&[*at.get(&capacitance)]));
            let calibration = twoport::solt(&ports[0], &ports[1], &Thru::new(Raw::new(at.get(&thru).into_owned())?))?;
            Ok(calibration.correct(&Raw::new(at.get(&raw).into_owned())?)?.s(1, 1)?[0].im)
        };
        (device.s(1, 1).unwrap()[0].im, Box::new(estimate))
    });
}

/// Ideal couplers, so that the output's power is `|incident|²·(1 − |Γ|²)/2` behind a flush fixture.
fn output_calibration(fixture: &Network, meter_w: f64, load: &Network) -> Result<OutputCalibration> {
    let standard = |definition: Standard| -> Result<OutputStandard> {
        let seen = definition.network(&grid(), 50.0)?;
        let coupler = Raw::new(if definition.name() == "load" { load.clone() } else { seen.clone() })?;
        Ok(OutputStandard::new(definition, seen, coupler))
    };
    let meter = MeterReading::Incident(Power::from_watts(meter_w));
    let sensor = SensorReading::new(meter, Complex64::ZERO, 1.0);
    Ok(OutputCalibration::solve(
        &Standard::ideal_kit().into_iter().map(standard).collect::<Result<Vec<_>>>()?,
        fixture,
        &[sensor],
    )?)
}

#[test]
fn load_pull() {
    check(|_, rng| {
        let (load, meter) = (0.3 * Complex64::cis(normal(rng).re), stated("power meter", 0.5, 0.002, rng));
        let fixture = noisy("fixture", &Network::line(&grid(), 0.0, 0.0).unwrap(), 1e-3, rng);
        let matched = noisy("noise", &Standard::load().network(&grid(), 50.0).unwrap(), 2e-3, rng);
        let estimate = move |at: &Draw| {
            let waves = output_calibration(&at.get(&fixture), *at.get(&meter), &at.get(&matched))?.correct(
                FREQUENCY,
                2.0.into(),
                2.0 * load,
            )?;
            Ok(LoadPoint::from_output(waves, None).value(Metric::OutputPower).ok_or("no power")?)
        };
        (Power::from_watts(2.0 * (1.0 - load.norm_sqr())).dbm(), Box::new(estimate))
    });
}

#[test]
fn an_optimum_moves_with_its_loads() {
    let (best, shift) = (Complex64::new(0.21, 0.13), Uncertain::from(0.0).with_noise("directivity", 0.004).unwrap());
    let loads = rfcal::loadpull::acquire::pattern::rings(Complex64::ZERO, 0.7, 5).unwrap();
    let optimum = propagate(|at| -> Result<_> {
        Ok(LoadMap::new("power", loads.iter().map(|load| (load + *at.get(&shift), -(load - best).norm_sqr())), 50.0)?
            .optimum())
    });
    assert!((optimum.unwrap().standard().reflection - 0.004).norm() < 1e-6);
}

#[test]
fn linearization() {
    check(|_, rng| {
        let (s, s_prime) = (0.3 * normal(rng), 0.3 * normal(rng));
        let probes: Vec<Complex64> = Angle::circle(5).map(|phase| phase.phasor(0.01)).collect();
        let read = probes
            .iter()
            .map(|&a| PortWaves::new(a + 2e-5 * normal(rng), 1.0 + s * a + s_prime * a.conj() + 2e-5 * normal(rng)));
        let records = Records::new(read.enumerate().map(|(k, waves)| Record::new(k, [(TONES[1], waves)]))).unwrap();
        let records = Uncertain::from(records).with_noise("noise", 2e-5).unwrap();
        (
            s_prime.re,
            Box::new(move |at: &Draw| {
                Ok(Fit::new().solve(&at.get(&records))?.linearization.s_prime(TONES[1], TONES[1])?.re)
            }),
        )
    });
}

#[test]
fn multi_source() {
    check(|_, rng| {
        let gain = Complex64::from_polar(1.2, 3.0 * normal(rng).re);
        let combiner = noisy("combiner", &multiport::network(&multiport::splitter()), 2e-4, rng);
        let readings = multiport::readings(&multiport::splitter(), &[Complex64::ZERO; 3], 2, gain, 4);
        let errors_db: Vec<f64> = readings.iter().map(|_| 0.005 * normal(rng).re).collect();
        let corrections_db = Uncertain::from(errors_db).with_noise("sensor", 0.005).unwrap();
        let estimate = move |at: &Draw| {
            let mut readings = readings.clone();
            readings
                .iter_mut()
                .zip(at.get(&corrections_db).iter())
                .for_each(|(reading, db)| reading.sensor = reading.sensor.plus_db(*db));
            Ok(MultiportCalibration::solve(&Combiner::new(at.get(&combiner).into_owned(), 3)?, &readings)?
                .gain(FREQUENCY, 2)?
                .re)
        };
        (gain.re, Box::new(estimate))
    });
}

#[test]
fn oscilloscope() {
    // The response is a delay of one sample and a gain of a half.
    let pulse = [0.0, 0.2, 1.0, 0.4, 0.0, 0.0, 0.0];
    let inputs = |rng: &mut SmallRng| {
        let values = (0..7).map(|k| 0.5 * pulse[(k + 6) % 7] + 1e-3 * normal(rng).re).collect();
        let record = Uncertain::from(TimeRecord::new(0.0, 1e-11, values).unwrap()).with_noise("noise", 1e-3).unwrap();
        let bins = Band::new().bins(record.value()).unwrap();
        let response =
            Trace::from_fn(&bins, |f| Complex64::from_polar(0.5, -f.angular() * 1e-11) + 2e-3 * normal(rng)).unwrap();
        (record, Uncertain::from(response).with_noise("response", 2e-3).unwrap())
    };
    let peak = |record: &Uncertain<TimeRecord>, response: Uncertain<Trace>| -> Result<Uncertain<f64>> {
        let corrected = RecordCorrection::new(&ScopeCalibration::from_response(response), Source::new(), Band::new())
            .correct(record)?;
        corrected.waveform.through(&[2], |waveform| Ok(waveform.values()[2]))
    };
    assert_covers(|_, rng| {
        let (record, response) = inputs(rng);
        (pulse[2], peak(&record, response).unwrap())
    });
    let (record, response) = inputs(&mut SmallRng::seed_from_u64(3));
    let linear = peak(&record, response.clone()).unwrap().standard();
    assert_agree(
        linear,
        Box::new(move |at| {
            Ok(*peak(&at.get(&record).into_owned().into(), at.get(&response).into_owned().into())?.value())
        }),
    );
}

#[test]
fn a_line_length_reaches_the_permittivity() {
    let (simulator, grid) = (Simulator::new(1), ghz(8.0, 8.0, 1));
    let length = Uncertain::from(0.005).with_noise("line length", 1e-5).unwrap();
    let permittivity = propagate(|at| -> Result<f64> {
        let line = simulator.raw_two_port(&Network::line(&grid, 2.0 * 0.004 / 299_792_458.0, 0.0)?)?;
        let trl = crate::trl::standards(&simulator, &grid, &[0.001], 4.0).line(line, *at.get(&length));
        Ok(trl.solve()?.effective_permittivity()[0].ok_or("none")?.re)
    });
    // The permittivity goes with the inverse square of the 4 mm beyond the thru.
    assert!((permittivity.unwrap().standard() - 4.0 * 2.0 * 1e-5 / 0.004).abs() < 1e-6);
}

#[test]
fn a_photodiode_reaches_the_drain_through_two_stored_calibrations() {
    use rfcal::files::Storable;
    use rfcal::twoport::acquire::{MeasureCable, MeasureDevice};

    let (folder, harmonics) = (tempfile::tempdir().unwrap(), ghz(1.0, 3.0, 3));
    let record = TimeRecord::new(0.0, 1e-10, (0..20).map(|k| f64::from(k == 0)).collect()).unwrap();
    let spectrum =
        |level: f64| Trace::from_fn(&Band::new().bins(&record).unwrap(), |_| (level * 1e-10).into()).unwrap();
    let photodiode = Uncertain::from(spectrum(1.0)).with_moved("photodiode", &spectrum(1.01)).unwrap();
    let scope = ScopeCalibration::solve(&rfcal::scope::Reference::new(photodiode.clone(), record.clone()), Band::new())
        .unwrap();
    scope.save(folder.path().join("scope.json")).unwrap();
    let response = ScopeCalibration::load(folder.path().join("scope.json")).unwrap().response_at(&harmonics).unwrap();

    let simulator = Simulator::new(2).with_flat_receiver();
    let relative = crate::relative::calibrate(crate::relative::Method::Solt, &simulator, &harmonics, 2);
    let readings = simulator.bench().run(&MeasureCable::new(&harmonics, Power::from_dbm(0.0))).unwrap();
    let cable = crate::absolute::cable(&simulator, &harmonics);
    let correction =
        response.map(|h| relative.with_cable(&cable.clone().with_receiver_response(h.clone()), &readings)).unwrap();
    correction.save(folder.path().join("waves.json"), "").unwrap();
    let correction = Uncertain::<rfcal::WaveCorrection>::load(folder.path().join("waves.json")).unwrap();
    let reading =
        simulator.bench().run(&MeasureDevice::new(correction.value(), [Power::from_dbm(20.0)])).unwrap()[0].clone();
    let peak = |at: &Draw| {
        twoport::Waveforms::new(&at.get(&correction).correct(&reading.waves)?, reading.bias, 64)
            .map(|own| own.peak_volts(Port::Two))
    };

    // A stronger photodiode means a deafer receiver, so the whole swing grows by the same 1 %.
    let found = propagate(peak).unwrap();
    assert_eq!(found.budget()[0].0, "photodiode");
    assert!((found.standard() / (0.01 * (found.value() - 28.0)) - 1.0).abs() < 1e-4);
    let against_itself =
        propagate(|at| peak(at).map(|volts| (volts - 28.0) / at.get(&photodiode).values()[0].re * 1e-10));
    assert!(against_itself.unwrap().standard() < 1e-4 * found.standard());
}

#[test]
fn a_verification_gives_the_normalised_error_and_shared_mechanisms_cancel() {
    let reflection = |value: f64| multiport::network(&Matrix::from_fn(1, 1, |_, _| value.into()));
    let measured = Uncertain::from(reflection(0.21)).with_moved("kit", &reflection(0.213)).unwrap();
    let certificate =
        |value: f64| Uncertain::from(reflection(value)).with_moved("certificate", &reflection(value + 0.004)).unwrap();
    let close = Comparison::new(&measured, &certificate(0.205), 2.0).unwrap();
    assert!(close.passed() && (close.normalized_error[0] - 0.5).abs() < 1e-6);
    assert_eq!(
        Comparison::new(&measured, &certificate(0.19), 2.0).unwrap().failures().collect::<Vec<_>>(),
        [FREQUENCY]
    );
    let same_kit = certificate(0.205).with(measured.mechanisms().to_vec()).unwrap();
    assert!((Comparison::new(&measured, &same_kit, 2.0).unwrap().normalized_error[0] - 0.625).abs() < 1e-6);
    assert!(
        Comparison::new(&reflection(0.2).into(), &reflection(0.3).into(), 2.0)
            .unwrap_err()
            .to_string()
            .contains("no uncertainty")
    );
}

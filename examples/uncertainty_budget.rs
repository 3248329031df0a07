//! One chain of traceability: a photodiode calibrates an oscilloscope, which is then the receiver of a
//! waveform bench. The photodiode shows in the budget of the transistor's peak drain voltage.

mod support;

use rfcal::plot::{BarChart, Chart, Figure};
use rfcal::scope::acquire::MeasureRecords;
use rfcal::scope::{Band, Reference, ScopeCalibration, Source};
use rfcal::sim::{ScopeSimulator, Simulator};
use rfcal::twoport::acquire::{MeasureCable, MeasureDevice, MeasureStandards, Stimulus};
use rfcal::twoport::{self, Cable, Waveforms};
use rfcal::uncertainty::{Draw, MonteCarlo, Uncertain, propagate};
use rfcal::{Complex64, Frequency, Grid, Network, Port, Power, Standard, Trace};

const SCOPE_NOISE_V: f64 = 2e-4;

/// The oscilloscope's response at the harmonics, with the photodiode's mechanisms and its record's noise.
fn scope_response(scope: &ScopeSimulator, harmonics: &Grid) -> support::Result<Uncertain<Trace>> {
    let record = scope.bench().run(&MeasureRecords::new("photodiode", [1], 1))?.channel(1)?[0].clone();
    let band = Band::new().up_to(Frequency::from_ghz(20.0));
    let bins = band.bins(&record)?;
    let spectrum = scope.spectrum("photodiode", &bins)?;
    let moved = |by: &dyn Fn(Frequency) -> Complex64| {
        Trace::new(&bins, bins.iter().zip(spectrum.values()).map(|(f, value)| value * by(f)))
    };
    let photodiode = Uncertain::from(spectrum.clone())
        .with_moved("photodiode level", &moved(&|_| 1.005.into())?)?
        .with_moved("photodiode dispersion", &moved(&|f| Complex64::cis(1e-3 * f.ghz().powi(2)))?)?;
    let record = Uncertain::from(record).with_noise("oscilloscope noise", SCOPE_NOISE_V)?;
    let source = Source::new().with_reflection(scope.source_reflection("photodiode", &bins)?);
    let reference =
        Reference::new(photodiode, record).with_source(source).with_scope_reflection(scope.scope_reflection(&bins)?);
    let calibration = ScopeCalibration::solve(&reference, band)?;
    Ok(calibration.response_at(harmonics)?)
}

fn main() -> support::Result {
    let folder = support::output_folder("uncertainty_budget")?;
    let (harmonics, level) = (Grid::harmonics(Frequency::from_ghz(1.0), 5)?, Power::from_dbm(10.0));
    let scope = ScopeSimulator::new(1).with_noise(SCOPE_NOISE_V).with_drift(0.0).with_jitter(0.0).with_distortion(0.0);
    let response = scope_response(&scope, &harmonics)?;

    let simulator = Simulator::new(7).with_receiver_response(scope.response(&harmonics)?);
    let mut bench = simulator.bench().on_progress(support::progress_bar());
    let standards =
        bench.run(&MeasureStandards::both_ports(Stimulus::receiver(&harmonics, level), &Standard::ideal_kit()))?;
    let cable_readings = bench.run(&MeasureCable::new(&harmonics, level))?;
    let cable = Uncertain::from(simulator.cable(&harmonics)?).with_noise("cable", 1e-3)?;
    let receiver: Uncertain<Network> =
        Uncertain::from(simulator.receiver_reflection(&harmonics)?).with_noise("receiver reflection", 5e-3)?;
    let load_ohm = Uncertain::from(50.0).with_noise("load resistance", 0.2)?;

    // The ordinary calibration, written once. `at` hands it each uncertain input.
    let calibrate = |at: &Draw| -> twoport::Result<_> {
        let kit = Port::BOTH.map(|port| {
            let mut kit = standards.port(port).to_vec();
            kit[2].standard = Standard::load_with_resistance(*at.get(&load_ohm));
            kit
        });
        let cable = Cable::new(at.get(&cable).into_owned(), at.get(&receiver).into_owned());
        let cable = cable.with_receiver_response(at.get(&response).into_owned());
        twoport::solt(&kit[0], &kit[1], &standards.thru()?)?.with_cable(&cable, &cable_readings)
    };
    let reading = bench.run(&MeasureDevice::new(calibrate(&Draw::nominal())?, [Power::from_dbm(20.0)]))?[0].clone();
    let measure = |at: &Draw| Waveforms::new(&calibrate(at)?.correct(&reading.waves)?, reading.bias, 256);

    let waveforms = propagate(measure)?;
    let peak = waveforms.map(|waveforms| twoport::Result::<_>::Ok(waveforms.peak_volts(Port::Two)))?;
    let drawn =
        MonteCarlo::new(5000, 1).with_coverage(0.95).run(|at| measure(at).map(|own| own.peak_volts(Port::Two)))?;
    let truth = Waveforms::new(&simulator.last_waves().ok_or("no reading")?, reading.bias, 256)?.peak_volts(Port::Two);
    let (low, high) = drawn.interval.ok_or("no interval")?;
    println!(
        "peak drain voltage {:.3} V ± {:.3} V (k = 2); the simulator's is {truth:.3} V",
        peak.value(),
        peak.expanded(2.0)
    );
    println!("Monte Carlo: 95 % within {low:.3} V to {high:.3} V\n\nstandard uncertainty by mechanism");
    let mut bars = BarChart::new("Budget of the peak", "Standard uncertainty", "V");
    for (label, standard) in peak.budget() {
        println!("{standard:8.4} V  {label}");
        bars = bars.bar(label, standard);
    }

    let (value, expanded) = (waveforms.value(), waveforms.expanded(2.0));
    let chart = Chart::new("Drain voltage").x_axis("Time", "s").y_axis("Voltage", "V");
    let chart = chart.band(
        "with ±2u",
        value.time_s().to_vec(),
        value.volts(Port::Two).to_vec(),
        expanded.volts(Port::Two).to_vec(),
    );
    Ok(Figure::new("From the photodiode to the drain").panel(chart).panel(bars).save(folder.join("budget.svg"))?)
}

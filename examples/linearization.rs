//! Calibrates the simulated bench and repeats the linearization paper's experiments: S22 and S′22 of a
//! transistor against drive, the limits of the prediction, and a generator with and without level control.

mod support;

use rfcal::bench::Bench;
use rfcal::lsf::acquire::{StepProbe, StepProbeAtDrives};
use rfcal::lsf::{Alignment, Circuit, Fit, Linearization, Records, RunningSource, Tone};
use rfcal::plot::{Chart, Figure};
use rfcal::sim::{LevelledSource, Simulator};
use rfcal::twoport::acquire::{MeasureCable, MeasureDevice, MeasureStandards, Stimulus};
use rfcal::twoport::{self, Cable};
use rfcal::{Angle, Complex64, Frequency, Grid, Port, Power, Standard, WaveCorrection, Waves};
use support::Result;

const FUNDAMENTAL: Frequency = Frequency::from_ghz(1.0);
const PHASES: usize = 16;
/// The level of the probe that the transistor is fitted with.
const PROBE_DBM: f64 = 0.0;
/// A drive that compresses the transistor.
const COMPRESSED_DBM: f64 = 28.0;

/// The calibrated bench.
struct Lab {
    simulator: Simulator,
    bench: Bench<'static>,
    correction: WaveCorrection,
    input: Tone,
    output: Tone,
}

fn main() -> Result {
    let folder = support::output_folder("linearization")?;
    let mut lab = Lab::calibrate()?;

    let (trajectories, against_drive) = lab.sweep_drive()?;
    trajectories.save(folder.join("trajectories.svg"))?;
    against_drive.save(folder.join("drive.svg"))?;

    let compressed = lab.probe(COMPRESSED_DBM, PROBE_DBM)?;
    let compressed = lab.fit(&compressed)?;
    lab.grow_probe(&compressed)?.save(folder.join("error.svg"))?;
    lab.predict_mismatch(&compressed)?;
    lab.characterise_source()
}

impl Lab {
    fn calibrate() -> Result<Self> {
        let harmonics = Grid::harmonics(FUNDAMENTAL, 3)?;
        let level = Power::from_dbm(10.0);
        let simulator = Simulator::new(7).with_noise(1e-6);
        let mut bench = simulator.bench().on_progress(support::progress_bar());

        let plan = MeasureStandards::new(Stimulus::receiver(&harmonics, level));
        let standards = bench.run(&plan.one_ports(Port::One, &Standard::ideal_kit()).two_port("thru"))?;
        let cable = Cable::new(simulator.cable(&harmonics)?, simulator.receiver_reflection(&harmonics)?)
            .with_receiver_response(simulator.receiver_response(&harmonics)?);
        let correction = twoport::sol_thru(standards.port(Port::One), &standards.thru()?)?
            .with_cable(&cable, &bench.run(&MeasureCable::new(&harmonics, level))?)?;

        simulator.present_loads(FUNDAMENTAL, &[Complex64::ZERO])?;
        Ok(Self { simulator, bench, correction, input: Tone::new(1, FUNDAMENTAL), output: Tone::new(2, FUNDAMENTAL) })
    }

    fn probe(&mut self, drive_dbm: f64, probe_dbm: f64) -> Result<Records> {
        let plan = StepProbe::new(&self.correction, Power::from_dbm(drive_dbm));
        let records = self.bench.run(&plan.probe(self.output, Power::from_dbm(probe_dbm), PHASES))?;
        Ok(records.aligned(Alignment::to(self.input))?)
    }

    fn fit(&self, records: &Records) -> Result<Linearization> {
        Ok(Fit::new().aligned(Alignment::to(self.input)).probed([self.output]).solve(records)?.linearization)
    }

    /// The simulator's full solution with a load, which is taken off again.
    fn truth(&mut self, drive_dbm: f64, load: Complex64) -> Result<Waves> {
        self.simulator.present_loads(FUNDAMENTAL, &[load])?;
        self.bench.run(&MeasureDevice::new(&self.correction, [Power::from_dbm(drive_dbm)]))?;
        self.simulator.present_loads(FUNDAMENTAL, &[Complex64::ZERO])?;
        Ok(self.simulator.last_waves().ok_or("no reading")?)
    }

    /// Figures 2 and 3.
    fn sweep_drive(&mut self) -> Result<(Figure, Chart)> {
        let (input, output) = (self.input, self.output);
        let levels = (-9..=31).step_by(2);
        let plan = StepProbeAtDrives::new(&self.correction, levels.clone().map(|dbm| Power::from_dbm(dbm.into())));
        // The probe also moves a1, through S12 and the source's mismatch. Fitting the drive keeps that out of S′22,
        // and needs the harmonics probed too.
        let harmonics = self.correction.grid().iter().skip(1).flat_map(|f| [1, 2].map(|port| Tone::new(port, f)));
        let plan = harmonics.fold(plan, |plan, tone| plan.probe(tone, Power::from_dbm(-20.0), 4));
        let sweep = self.bench.run(&plan.probe(output, Power::from_dbm(PROBE_DBM), PHASES).step_drive(0.05))?;
        let with_drive = Fit::new().aligned(Alignment::to(input));

        println!("The transistor against drive\n    drive      gain   |S22|  |S′22|");
        let mut trajectories = Figure::new("b2 as the probe's phase advances").columns(3);
        let mut rows = Vec::new();
        for (level, records) in levels.zip(sweep.records()) {
            let model = with_drive.solve(records)?.linearization;
            let drive = Power::of_wave(model.operating_point(input)?.a).dbm();
            let gain = model.gain_db(output, input)?.ok_or("no output")?;
            let (s, s_prime) = (model.s(output, output)?.norm(), model.s_prime(output, output)?.norm());
            println!("{drive:5.1} dBm {gain:6.1} dB {s:7.3} {s_prime:7.3}");
            rows.push([drive, gain, s, s_prime]);

            if [1, 21, 23, 25, 27, 31].contains(&level) {
                let aligned = self.probe(level.into(), PROBE_DBM)?;
                let model = self.fit(&aligned)?;
                let radius = model.prediction_error(&aligned, output)?.probe;
                let (measured, fitted) = (aligned.outgoing(output)?, model.trajectory(output, output, radius, 90)?);
                let chart = Chart::new(format!("Drive {drive:.1} dBm")).x_axis("Re b2", "√W").y_axis("Im b2", "√W");
                trajectories = trajectories.panel(
                    chart
                        .equal_axes()
                        .arrow_heads()
                        .points("measured", measured.iter().map(|b| b.re), measured.iter().map(|b| b.im))
                        .line("fit", fitted.iter().map(|b| b.re), fitted.iter().map(|b| b.im)),
                );
            }
        }
        let column = |k: usize| rows.iter().map(move |row| row[k]);
        let against_drive = Chart::new("Gain, S22 and S′22 against drive")
            .x_axis("Drive", "dBm")
            .y_axis("Magnitude", "")
            .line("|S22|", column(0), column(2))
            .line("|S′22|", column(0), column(3))
            .right_axis("Gain", "dB")
            .dashed("gain", column(0), column(1));
        Ok((trajectories, against_drive))
    }

    /// Figure 4.
    fn grow_probe(&mut self, model: &Linearization) -> Result<Chart> {
        let mut rows = Vec::new();
        for probe_dbm in (-50..=25).step_by(5) {
            let records = self.probe(COMPRESSED_DBM, probe_dbm.into())?;
            let full = model.prediction_error(&records, self.output)?;
            let hot = model.without_conjugate().prediction_error(&records, self.output)?;
            let (with, without) = full.relative.zip(hot.relative).ok_or("b2 does not change")?;
            rows.push([Power::of_wave(full.probe.into()).dbm(), with, without]);
        }
        let column = |k: usize| rows.iter().map(move |row| row[k]);
        Ok(Chart::new("Error of the predicted b2, in compression")
            .x_axis("Probe", "dBm")
            .y_axis("Relative rms error", "")
            .log_y()
            .line("with S′", column(0), column(1))
            .dashed("without S′", column(0), column(2)))
    }

    fn predict_mismatch(&mut self, model: &Linearization) -> Result {
        println!("\nPower into a load of |Γ| = 0.05, in compression\n angle   simulator     with S′  without S′");
        let mut warnings = Vec::new();
        for angle in Angle::circle(6) {
            let load = angle.phasor(0.05);
            let circuit = Circuit::new().with(self.output, load, Complex64::ZERO);
            let (full, hot) = (model.embed(&circuit)?, model.without_conjugate().embed(&circuit)?);
            println!(
                "{:5.0}° {:9.3} W {:9.3} W {:9.3} W",
                angle.degrees(),
                self.truth(COMPRESSED_DBM, load)?.port(Port::Two)[0].power_out().watts(),
                full.at(self.output)?.power_out().watts(),
                hot.at(self.output)?.power_out().watts(),
            );
            warnings.extend(full.warnings().iter().cloned());
        }
        if let Some(first) = warnings.first() {
            println!("The first of {} warning(s): {first}", warnings.len());
        }
        Ok(())
    }

    fn characterise_source(&mut self) -> Result {
        let load = Angle::from_degrees(-30.0).phasor(0.25);
        println!("\nA generator set to 10 dBm, and its power into a load of |Γ| = 0.25");
        println!("level control    |Γ|   |Γ′|   predicted   simulator");
        for (name, on) in [("off", false), ("on", true)] {
            let generator = LevelledSource::new(Power::from_dbm(10.0)).with_level_control(on);
            self.simulator = self.simulator.clone().with_device(generator);
            let records = self.probe(0.0, 0.0)?;
            let source = RunningSource::new(&self.fit(&records)?, self.output)?;
            let (delivered, warnings) = source.delivered_power(load)?;
            println!(
                "{name:13} {:6.3} {:6.3} {:7.3} dBm {:7.3} dBm",
                source.reflection().norm(),
                source.reflection_prime().norm(),
                delivered.dbm(),
                self.truth(0.0, load)?.port(Port::Two)[0].power_out().dbm(),
            );
            warnings.iter().for_each(|warning| println!("  {warning}"));
        }
        Ok(())
    }
}

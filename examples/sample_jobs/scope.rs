//! A photodiode and a device on the simulated oscilloscope, with a perfect time base.

use std::path::Path;

use rfcal::Frequency;
use rfcal::files::Csv;
use rfcal::scope::Band;
use rfcal::scope::acquire::MeasureRecords;
use rfcal::sim::ScopeSimulator;

pub(crate) fn write(folder: &Path) -> crate::Result {
    let simulator = ScopeSimulator::new(1).with_noise(1e-4).with_drift(0.0).with_jitter(0.0).with_distortion(0.0);
    let like = simulator.waveform("device")?;
    let band = Band::new().up_to(Frequency::from_ghz(60.0));
    let bins = band.bins(&like)?;
    let in_band = rfcal::scope::waveform_of(simulator.spectrum("device", &bins)?.into(), &like, band)?;
    in_band.value().write(folder.join("truth.csv"))?;
    simulator.scope_reflection(&bins)?.write(folder.join("scope.s1p"))?;
    for source in ["photodiode", "device"] {
        let records = simulator.bench().run(&MeasureRecords::new(source, [1], 1))?;
        records.channel(1)?[0].write(folder.join(format!("{source}_raw.csv")))?;
        simulator.source_reflection(source, &bins)?.write(folder.join(format!("{source}.s1p")))?;
    }
    for (name, level) in [("photodiode.csv", 1.0), ("photodiode_moved.csv", 1.005)] {
        let spectrum = simulator.spectrum("photodiode", &bins)?;
        let columns = Csv::new().real("frequency_hz", bins.hz().to_vec());
        columns.complex("spectrum", spectrum.values().iter().map(|value| value * level)).write(folder.join(name))?;
    }
    Ok(())
}

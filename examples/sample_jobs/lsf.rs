//! A compressed transistor, with a small probe going round at its drain. Then with less drive, and with larger probes.

use std::path::Path;

use rfcal::files::Csv;
use rfcal::lsf::{Record, Records, Tone};
use rfcal::sim::{Termination, Transistor};
use rfcal::{Angle, Complex64, Frequency, Port, Power, Waves};

const FUNDAMENTAL: Frequency = Frequency::from_ghz(1.0);
const DRIVE_DBM: f64 = 26.0;
/// In √W.
const PROBE: f64 = 0.01;

fn respond(drive_dbm: f64, output: Termination) -> crate::Result<Waves> {
    let drive = Termination::new(Complex64::ZERO, Power::from_dbm(drive_dbm).wave_amplitude().into());
    Ok(Transistor::default().respond(FUNDAMENTAL, Transistor::BIAS_VOLTS, &[[drive, output]])?.0)
}

fn records(drive_dbm: f64, probe: f64) -> crate::Result<Csv> {
    let mut records = Vec::new();
    for (number, phase) in Angle::circle(12).enumerate() {
        let waves = respond(drive_dbm, Termination::new(Complex64::ZERO, phase.phasor(probe)))?;
        let waves = waves.delayed(0.13e-9 * number as f64)?;
        records.push(Record::new(
            number,
            Port::BOTH.map(|port| (Tone::new(port.number(), FUNDAMENTAL), waves.port(port)[0])),
        ));
    }
    Ok(Records::new(records)?.to_table())
}

pub(crate) fn write(folder: &Path) -> crate::Result {
    records(DRIVE_DBM, PROBE)?.write(folder.join("records.csv"))?;
    for dbm in [14.0, 18.0, 22.0] {
        records(dbm, PROBE)?.write(folder.join(format!("drive_{dbm}.csv")))?;
    }
    for probe in [0.03, 0.1, 0.3] {
        records(DRIVE_DBM, probe)?.write(folder.join(format!("probe_{probe}.csv")))?;
    }
    let load = Complex64::new(0.002, 0.001);
    let circuit = Csv::new().index("port", [2]).real("frequency_hz", [FUNDAMENTAL.hz()]);
    circuit.complex("gamma", [load]).complex("source", [Complex64::ZERO]).write(folder.join("circuit.csv"))?;
    let truth = respond(DRIVE_DBM, Termination::load(load))?.port(Port::Two)[0].b;
    Ok(Csv::new().complex("b2", [truth]).write(folder.join("truth.csv"))?)
}

//! A compressed transistor, with a small probe going round at its drain.

use std::path::Path;

use rfcal::files::Csv;
use rfcal::sim::{Termination, Transistor};
use rfcal::{Angle, Complex64, Frequency, Port, Power};

pub(crate) fn write(folder: &Path) -> crate::Result {
    let (fundamental, load) = (Frequency::from_ghz(1.0), Complex64::new(0.002, 0.001));
    let drive = Termination::new(Complex64::ZERO, Power::from_dbm(26.0).wave_amplitude().into());
    let respond = |output| Transistor::default().respond(fundamental, Transistor::BIAS_VOLTS, &[[drive, output]]);
    let mut rows = Vec::new();
    for (record, phase) in Angle::circle(12).enumerate() {
        let waves =
            respond(Termination::new(Complex64::ZERO, phase.phasor(0.01)))?.0.delayed(0.13e-9 * record as f64)?;
        rows.extend(Port::BOTH.map(|port| (record + 1, port.number(), waves.port(port)[0])));
    }
    let records = Csv::new()
        .index("record", rows.iter().map(|row| row.0))
        .index("port", rows.iter().map(|row| row.1))
        .real("frequency_hz", rows.iter().map(|_| fundamental.hz()))
        .complex("a", rows.iter().map(|row| row.2.a))
        .complex("b", rows.iter().map(|row| row.2.b));
    records.write(folder.join("records.csv"))?;
    let circuit = Csv::new().index("port", [2]).real("frequency_hz", [fundamental.hz()]);
    circuit.complex("gamma", [load]).complex("source", [Complex64::ZERO]).write(folder.join("circuit.csv"))?;
    Ok(Csv::new()
        .complex("b2", [respond(Termination::load(load))?.0.port(Port::Two)[0].b])
        .write(folder.join("truth.csv"))?)
}

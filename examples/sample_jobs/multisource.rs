//! Two mismatched generators on a combiner.

use std::path::Path;

use rfcal::files::Csv;
use rfcal::multisource::acquire::MeasurePhases;
use rfcal::sim::MultiSourceSimulator;
use rfcal::{Frequency, Grid, Power, Trace};

pub(crate) fn write(folder: &Path) -> crate::Result {
    let grid = Grid::linear(Frequency::from_ghz(2.2), Frequency::from_ghz(2.8), 4)?;
    let simulator = MultiSourceSimulator::new(1, 2).with_mismatch();
    simulator.combiner(&grid)?.write(folder.join("combiner.s3p"))?;
    for (termination, port) in simulator.terminations(&grid)?.iter().zip(1..) {
        termination.write(folder.join(format!("port{port}.s1p")))?;
    }
    let gains = |source| grid.iter().map(|frequency| simulator.gain(source, frequency)).collect::<Result<Vec<_>, _>>();
    let (first, second) = (gains(1)?, gains(2)?);
    let readings = simulator.bench().run(&MeasurePhases::new(
        &grid,
        &Trace::new(&grid, first.clone())?,
        Power::from_dbm(-10.0),
        4,
    ))?;
    readings.to_table().write(folder.join("readings.csv"))?;
    let truth = first.iter().zip(second).map(|(first, second)| second * first.norm() / first);
    Ok(Csv::new().complex("gain", truth).write(folder.join("truth.csv"))?)
}

//! Choosing one drive level of a table that has several.

use anyhow::{Result, anyhow, bail};
use rfcal_core::{Complex64, Power, Warning, WarningKind};
use rfcal_loadpull::DriveLevel;

use crate::output::Report;

/// The level at `wanted_dbm`, or else the highest, from each row's load and drive in dBm. With none, all rows count.
pub(crate) fn choose(
    report: &mut Report,
    points: impl Iterator<Item = (Option<Complex64>, Option<f64>)>,
    wanted_dbm: Option<f64>,
) -> Result<Option<DriveLevel>> {
    let levels = match DriveLevel::find(points.map(|(load, dbm)| (load, dbm.map(Power::from_dbm)))) {
        Ok(levels) => levels,
        Err(error) if wanted_dbm.is_some() => bail!("no drive can be chosen from pin_dbm: {error}"),
        Err(error) => {
            let detail = format!("pin_dbm: {error}, and the contours mix them; keep the rows of one drive");
            report.warn([&Warning::new(WarningKind::Undefined, detail)]);
            return Ok(None);
        }
    };
    let name = |level: &DriveLevel| format!("{:.2}", level.drive().dbm());
    let names = levels.iter().map(name).collect::<Vec<_>>().join(", ");
    let chosen = match wanted_dbm {
        None => levels.last(),
        Some(_) if levels.is_empty() => bail!("no drive can be chosen: no row has a load and a pin_dbm"),
        Some(dbm) => {
            let absent = || anyhow!("there is no drive level at {dbm} dBm; pin_dbm has {names}");
            Some(DriveLevel::nearest(&levels, Power::from_dbm(dbm)).ok_or_else(absent)?)
        }
    };
    let Some(level) = chosen.filter(|_| levels.len() > 1) else { return Ok(None) };
    report.say(format!("contours at the drive level {} dBm, of {names}", name(level)));
    Ok(Some(level.clone()))
}

//! The drive levels of a table, where it has several.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Result, bail};
use rfcal_core::{Complex64, Warning, WarningKind};

use crate::output::Report;

/// Reflections that round to the same multiple of this are one load.
const SAME_LOAD: f64 = 0.01;
/// Loads that come again within this many decibels were not meant to be at another level.
const OTHER_DRIVE_DB: f64 = 0.5;
/// Two readings this close are the scatter of one setting.
const SCATTER_DB: f64 = 0.1;

#[derive(Clone, Copy)]
struct Row {
    index: usize,
    load: [i64; 2],
    dbm: f64,
}

/// Whether each row of load and drive in dBm counts for the contours: those of the level at `wanted_dbm`, or else of
/// the highest. A drive that only varies from load to load is one level.
pub(crate) fn choose(
    report: &mut Report,
    points: impl ExactSizeIterator<Item = (Option<Complex64>, Option<f64>)>,
    wanted_dbm: Option<f64>,
) -> Result<Vec<bool>> {
    let count = points.len();
    let row = |(index, (load, dbm)): (usize, (Option<Complex64>, Option<f64>))| {
        Some(Row { index, load: [load?.re, load?.im].map(|part| (part / SAME_LOAD).round() as i64), dbm: dbm? })
    };
    let mut rows: Vec<Row> = points.enumerate().filter_map(row).collect();
    rows.sort_by(|a, b| a.dbm.total_cmp(&b.dbm));
    let Some(levels) = levels(&rows) else {
        let detail = "loads repeat at several values of pin_dbm that form no distinct levels";
        if wanted_dbm.is_some() {
            bail!("no drive can be chosen: {detail}");
        }
        let detail = format!("{detail}, and the contours mix them; keep the rows of one drive");
        report.warn([&Warning::new(WarningKind::Undefined, detail)]);
        return Ok(vec![true; count]);
    };

    let name = |level: &&[Row]| format!("{:.2}", level[level.len() / 2].dbm);
    let names = levels.iter().map(name).collect::<Vec<_>>().join(", ");
    let chosen = match wanted_dbm {
        None => levels.last(),
        Some(_) if levels.is_empty() => bail!("no drive can be chosen: no row has a load and a pin_dbm"),
        Some(dbm) => {
            let miss = |level: &[Row]| (dbm - dbm.clamp(level[0].dbm, level[level.len() - 1].dbm)).abs();
            let nearest = levels.iter().min_by(|a, b| miss(a).total_cmp(&miss(b)));
            let Some(level) = nearest.filter(|level| miss(level) < OTHER_DRIVE_DB) else {
                bail!("there is no drive level at {dbm} dBm; pin_dbm has {names}");
            };
            Some(level)
        }
    };
    let Some(level) = chosen.filter(|_| levels.len() > 1) else { return Ok(vec![true; count]) };
    report.say(format!("contours at the drive level {} dBm, of {names}", name(level)));
    let mut counts = vec![false; count];
    level.iter().for_each(|row| counts[row.index] = true);
    Ok(counts)
}

/// Splits rows of rising drive into levels. There are none to be had if the levels overlap, or do not share their loads.
fn levels(rows: &[Row]) -> Option<Vec<&[Row]>> {
    if !repeats(rows, OTHER_DRIVE_DB) {
        return Some(Some(rows).filter(|rows| !rows.is_empty()).into_iter().collect());
    }
    let drives = by_load(rows);
    let steps = drives.values().flat_map(|drives| drives.windows(2).map(|pair| pair[1] - pair[0]));
    let mut steps: Vec<f64> = steps.filter(|step| *step > SCATTER_DB).collect();
    steps.sort_by(f64::total_cmp);
    // Among the smaller steps, since a sweep often gets finer towards compression.
    let step = *steps.get(steps.len() / 10)?;

    let (mut levels, mut start, mut end) = (Vec::new(), 0, 0);
    let mut loads = BTreeSet::new();
    for group in rows.chunk_by(|a, b| b.dbm - a.dbm < step / 4.0) {
        let own: BTreeSet<_> = group.iter().map(|row| row.load).collect();
        if 2 * own.intersection(&loads).count() > own.len().min(loads.len()) {
            levels.push(&rows[start..end]);
            (start, loads) = (end, own);
        } else if end == 0 || group[0].dbm - rows[end - 1].dbm < step / 2.0 {
            loads.extend(own);
        } else {
            return None;
        }
        end += group.len();
    }
    levels.push(&rows[start..]);
    levels.iter().all(|level| !repeats(level, OTHER_DRIVE_DB.min(step))).then_some(levels)
}

fn by_load(rows: &[Row]) -> BTreeMap<[i64; 2], Vec<f64>> {
    let mut drives: BTreeMap<_, Vec<f64>> = BTreeMap::new();
    rows.iter().for_each(|row| drives.entry(row.load).or_default().push(row.dbm));
    drives
}

/// Whether more than a tenth of the loads come at drives that are `apart_db` or more apart.
fn repeats(rows: &[Row], apart_db: f64) -> bool {
    let drives = by_load(rows);
    10 * drives.values().filter(|drives| drives[drives.len() - 1] - drives[0] >= apart_db).count() > drives.len()
}

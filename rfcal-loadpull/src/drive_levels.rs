//! The drive levels of a recorded sweep that names none.

use std::collections::{BTreeMap, BTreeSet};

use rfcal_core::{Complex64, Power};

use crate::{Error, Result};

/// Reflections that round to the same multiple of this are one load.
const SAME_LOAD: f64 = 0.01;
/// Loads that come again within this many decibels were not meant to be at another level.
const OTHER_DRIVE_DB: f64 = 0.5;
/// Two readings this close are the scatter of one setting.
const SCATTER_DB: f64 = 0.1;
/// The load does not pull a drive across a gap this wide, so the gap parts two levels even if their loads differ.
const WIDE_GAP_DB: f64 = 3.0;
/// Fewer points than this are outliers, and no level.
const FEWEST_POINTS: usize = 5;

#[derive(Clone, Copy)]
struct Row {
    index: usize,
    load: [i64; 2],
    dbm: f64,
}

/// The points of a sweep at one setting of the drive.
#[derive(Clone, Debug, PartialEq)]
pub struct DriveLevel {
    /// Rising, and never empty.
    dbm: Vec<f64>,
    points: Vec<usize>,
}

impl DriveLevel {
    /// Sorts points of load and measured drive into levels, from the lowest up. A drive that only varies from load to
    /// load is one level. A point without a load or a positive drive is in none.
    ///
    /// # Errors
    /// [`Error::MixedDrives`] if the levels overlap, or lie within 3 dB and do not share their loads.
    pub fn find(points: impl IntoIterator<Item = (Option<Complex64>, Option<Power>)>) -> Result<Vec<Self>> {
        let row = |(index, (load, drive)): (usize, (Option<Complex64>, Option<Power>))| {
            // The way through watts must not carry a step of exactly 0.5 dB below its limit.
            let dbm = Some((drive?.dbm() * 1e9).round() / 1e9).filter(|dbm| dbm.is_finite())?;
            Some(Row { index, load: [load?.re, load?.im].map(|part| (part / SAME_LOAD).round() as i64), dbm })
        };
        let mut rows: Vec<Row> = points.into_iter().enumerate().filter_map(row).collect();
        rows.sort_by(|a, b| a.dbm.total_cmp(&b.dbm));
        let level = |rows: &[Row]| {
            let mut points: Vec<usize> = rows.iter().map(|row| row.index).collect();
            points.sort_unstable();
            Self { dbm: rows.iter().map(|row| row.dbm).collect(), points }
        };
        Ok(levels(&rows).ok_or(Error::MixedDrives)?.into_iter().map(level).collect())
    }

    /// The level whose drives come nearest to `drive`, if that is within 0.5 dB.
    pub fn nearest(levels: &[Self], drive: Power) -> Option<&Self> {
        let miss = |level: &Self| level.dbm.iter().map(|dbm| (drive.dbm() - dbm).abs()).fold(f64::INFINITY, f64::min);
        levels.iter().min_by(|a, b| miss(a).total_cmp(&miss(b))).filter(|level| miss(level) < OTHER_DRIVE_DB)
    }

    /// The median of its measured drives.
    pub fn drive(&self) -> Power {
        Power::from_dbm(self.dbm[self.dbm.len() / 2])
    }

    /// Whether it has the point of this index, from 0. See [`Sweep::filter`](crate::Sweep::filter).
    pub fn contains(&self, index: usize) -> bool {
        self.points.binary_search(&index).is_ok()
    }
}

/// Splits rows of rising drive into levels. There are none to be had if they cannot be told apart.
fn levels(rows: &[Row]) -> Option<Vec<&[Row]>> {
    if !repeats(rows, OTHER_DRIVE_DB) {
        return levels_of_other_loads(rows);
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

/// Where no load comes twice, only gaps between the drives can show levels. A narrow one leaves it in doubt.
fn levels_of_other_loads(rows: &[Row]) -> Option<Vec<&[Row]>> {
    let parted = |gap_db: f64| rows.chunk_by(move |a, b| b.dbm - a.dbm < gap_db);
    let sizeable = |gap_db| parted(gap_db).filter(|group| group.len() >= FEWEST_POINTS).count();
    match (sizeable(OTHER_DRIVE_DB), sizeable(WIDE_GAP_DB)) {
        (0 | 1, _) => Some(parted(f64::INFINITY).collect()),
        (groups, levels) => {
            (groups == levels && levels == parted(WIDE_GAP_DB).count()).then(|| parted(WIDE_GAP_DB).collect())
        }
    }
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

//! The meaning of AWR's load-pull MDIF.

use std::f64::consts::SQRT_2;

use rfcal_core::files::{Mdif, MdifBlock};
use rfcal_core::{DcPoint, Error as CoreError, PortWaves, Power, Z0};

use crate::{Flag, LoadPoint, Result, Sweep};

/// What the magnitude of a file's waves stands for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum WaveScale {
    /// The power is `|a|² / 2`, as the format prescribes.
    #[default]
    Peak,
    /// The power is `|a|²`.
    Rms,
}

/// The records of a load-pull MDIF file, at one or more drive levels. A level is a value of the variable `iPower`.
#[derive(Clone, Debug)]
pub struct RecordedSweep {
    all: Sweep,
    /// The level of each point.
    levels: Vec<usize>,
    highest: usize,
}

impl RecordedSweep {
    /// Makes a point of each block of waves. The load is `a2/b2`, and the DC power is `V2·I2`.
    ///
    /// # Errors
    /// If there are no waves, `Z0` is not real and positive, a harmonic repeats, a power overflows, or anything but
    /// the drive and the fundamental load is swept.
    pub fn from_mdif(file: &Mdif, scale: WaveScale) -> Result<Self> {
        let records: Vec<&MdifBlock> =
            file.blocks().iter().filter(|block| block.has("a2") && block.has("b2")).collect();
        let Some(first) = records.first() else {
            return Err(file.error(&file.blocks()[0], "no waves", "a block with the columns a2 and b2").into());
        };
        let (mut points, mut levels) = (Vec::new(), Vec::new());
        let mut incident = std::collections::BTreeMap::<usize, Vec<f64>>::new();
        for record in &records {
            let is_held = |(name, _): &(&str, &str)| !matches!(*name, "ipower" | "igammal1" | "gammal1");
            let differs = |variable: &(&str, &str)| !first.variables().any(|other| other == *variable);
            if let Some((name, _)) = record.variables().filter(is_held).find(differs) {
                let expected = "a sweep of iGammaL1 and iPower alone; export one value of every other variable";
                return Err(file.error(record, format!("a second value of {name:?}"), expected).into());
            }
            let level = record.variables().find(|(name, _)| *name == "ipower").map_or("1", |(_, value)| value);
            let level = level.parse().map_err(|_| file.error(record, format!("iPower = {level:?}"), "an index"))?;
            let rows = harmonic_rows(file, record)?;
            let a1 = rows.first().and_then(|row| record.value((*row)?, "a1"));
            incident.entry(level).or_default().extend(a1.map(|wave| Power::of_wave(wave).watts()));
            let point = point(record, &rows, scale);
            if [point.delivered_input, point.output, point.dc].iter().flatten().any(|power| !power.watts().is_finite())
            {
                return Err(file
                    .error(record, "a power that overflows", "waves and DC values of a finite power")
                    .into());
            }
            points.push(point);
            levels.push(level);
        }
        // The indices need not rise with the power.
        let mean = |watts: &[f64]| watts.iter().sum::<f64>() / watts.len().max(1) as f64;
        let highest = incident.iter().max_by(|a, b| mean(a.1).total_cmp(&mean(b.1))).map_or(1, |(level, _)| *level);
        Ok(Self { all: Sweep::new(points, reference_ohm(file)?)?, levels, highest })
    }

    /// Every record, in the file's order.
    pub fn all(&self) -> &Sweep {
        &self.all
    }

    /// The drive levels, in rising order of their index.
    pub fn drives(&self) -> Vec<usize> {
        self.levels.iter().copied().collect::<std::collections::BTreeSet<_>>().into_iter().collect()
    }

    /// The level with the largest mean incident power.
    pub fn highest_drive(&self) -> usize {
        self.highest
    }

    /// The records at one drive level.
    ///
    /// # Errors
    /// If the file has no such level.
    pub fn at_drive(&self, drive: usize) -> Result<Sweep> {
        if !self.levels.contains(&drive) {
            return Err(CoreError::invalid("the drive level", drive, format!("one of {:?}", self.drives())).into());
        }
        Ok(self.all.filter(|index, _| self.levels[index] == drive))
    }
}

fn reference_ohm(file: &Mdif) -> Result<f64> {
    let mut reference = None;
    for block in file.blocks().iter().filter(|block| block.has("Z0")) {
        let ohms = block.value(0, "Z0").filter(|z| z.im == 0.0 && z.re > 0.0 && reference.is_none_or(|r| r == z.re));
        reference = Some(ohms.ok_or_else(|| file.error(block, "an unusable Z0", "one real, positive impedance"))?.re);
    }
    Ok(reference.unwrap_or(Z0))
}

/// The row of each harmonic from 1.
fn harmonic_rows(file: &Mdif, record: &MdifBlock) -> Result<Vec<Option<usize>>> {
    const HIGHEST: u8 = 100;
    let mut rows = Vec::new();
    for row in 0..record.rows() {
        let stated = record.value(row, "harm").map(|value| value.re);
        let harmonic = (1..=HIGHEST).position(|harmonic| stated == Some(harmonic.into()));
        let Some(index) = harmonic.filter(|&index| rows.get(index).is_none_or(Option::is_none)) else {
            let expected = format!("a column harm with each harmonic once, from 1 to {HIGHEST}");
            return Err(file.error(record, format!("row {} without a harmonic of its own", row + 1), expected).into());
        };
        rows.resize(rows.len().max(index + 1), None);
        rows[index] = Some(row);
    }
    Ok(rows)
}

fn point(record: &MdifBlock, rows: &[Option<usize>], scale: WaveScale) -> LoadPoint {
    let factor = if scale == WaveScale::Rms { SQRT_2 } else { 1.0 };
    let pair = |row: Option<usize>, [a, b]: [&str; 2]| record.value(row?, a).zip(record.value(row?, b));
    let waves = |row, names| pair(row, names).map(|(a, b)| PortWaves::new(a * factor, b * factor));
    let fundamental = rows.first().copied().flatten();
    let dc = pair(fundamental, ["V2", "I2"]).map(|(volts, amps)| DcPoint::new(volts.re, amps.re).power());
    let (input, output) = (waves(fundamental, ["a1", "b1"]), waves(fundamental, ["a2", "b2"]));

    let mut point = output.map(|output| LoadPoint::from_output(output, dc)).unwrap_or_default();
    point.harmonic_loads = rows.iter().skip(1).map(|&row| waves(row, ["a2", "b2"])?.load_reflection()).collect();
    point.input_reflection = input.and_then(PortWaves::device_reflection);
    point.delivered_input = input.map(PortWaves::power_in);
    point.flag_if(point.delivered_input.is_some_and(|power| power.watts() <= 0.0), Flag::ActiveInput);
    let lacks = output.is_none() || (record.has("a1") && input.is_none()) || (record.has("I2") && dc.is_none());
    point.flag_if(lacks, Flag::MissingReading);
    point
}

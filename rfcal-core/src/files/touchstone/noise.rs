//! The noise parameters of a two-port.

use super::header::Header;
use crate::files::text::malformed;
use crate::{Complex64, Frequency, Grid, Result};

/// The noise parameters of a two-port, on a grid of their own.
#[derive(Clone, Debug, PartialEq)]
pub struct Noise {
    grid: Grid,
    /// The numbers of the file, so that they are written back exactly: the figure in dB, the reflection's
    /// magnitude and degrees, and the resistance.
    rows: Vec<[f64; 4]>,
    reference_ohm: f64,
    /// What a resistance of 1 in `rows` stands for.
    unit_ohm: f64,
}

impl Noise {
    pub(super) fn new(name: &str, header: &Header, mut rows: Vec<(usize, [f64; 5])>) -> Result<Option<Self>> {
        let Some(&(line, _)) = rows.first() else { return Ok(None) };
        if header.ports != Some(2) || header.modes.is_some() {
            return Err(malformed(name, line, "noise data", "them only for a single-ended two-port"));
        }
        rows.sort_by(|a, b| a.1[0].total_cmp(&b.1[0]));
        rows.dedup_by_key(|row| row.1);
        if let Some([_, (line, row)]) = rows.windows(2).find(|pair| pair[0].1[0] == pair[1].1[0]) {
            let found = format!("a repeat of the noise frequency {}", Frequency::from_hz(row[0]));
            return Err(malformed(name, *line, found, "one row for each frequency"));
        }
        // Noise data refer to the option line's resistance, whatever [Reference] says.
        let reference_ohm = header.options.ohms[0];
        let unit_ohm = if header.version_2 { 1.0 } else { reference_ohm };
        if let Some((line, row)) = rows.iter().find(|(_, row)| (row[4] * unit_ohm).is_infinite()) {
            return Err(malformed(
                name,
                *line,
                format!("{:?} times {unit_ohm:?} Ω", row[4]),
                "a finite noise resistance",
            ));
        }
        Ok(Some(Self {
            grid: Grid::from_hz(rows.iter().map(|(_, row)| row[0]))?,
            rows: rows.into_iter().map(|(_, [_, values @ ..])| values).collect(),
            reference_ohm,
            unit_ohm,
        }))
    }

    /// The frequencies.
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// The minimum noise figure at each frequency, in decibels.
    pub fn minimum_figure_db(&self) -> Vec<f64> {
        self.rows.iter().map(|row| row[0]).collect()
    }

    /// The source reflection that gives the minimum, against [`Noise::reference_ohm`].
    pub fn optimum_reflection(&self) -> Vec<Complex64> {
        self.rows.iter().map(|row| Complex64::from_polar(row[1], row[2].to_radians())).collect()
    }

    /// The effective noise resistance at each frequency, in ohms.
    pub fn resistance_ohm(&self) -> Vec<f64> {
        self.rows.iter().map(|row| row[3] * self.unit_ohm).collect()
    }

    /// The impedance that the optimum reflection refers to, in ohms.
    pub fn reference_ohm(&self) -> f64 {
        self.reference_ohm
    }

    /// The rows for a file with this reference, whose resistances are in units of `unit_ohm`.
    pub(super) fn rows_for(&self, reference_ohm: f64, unit_ohm: f64) -> impl Iterator<Item = [f64; 5]> {
        let step = (reference_ohm - self.reference_ohm) / (reference_ohm + self.reference_ohm);
        self.grid.hz().iter().zip(&self.rows).map(move |(&hz, &[figure, mut magnitude, mut degrees, resistance])| {
            if step != 0.0 {
                let old = Complex64::from_polar(magnitude, degrees.to_radians());
                let new = (old - step) / (1.0 - step * old);
                (magnitude, degrees) = (new.norm(), new.arg().to_degrees());
            }
            let resistance = if unit_ohm == self.unit_ohm { resistance } else { resistance * self.unit_ohm / unit_ohm };
            [hz, figure, magnitude, degrees, resistance]
        })
    }
}

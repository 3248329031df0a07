//! A frequency response with its uncertainty, as a certificate states it.

use super::Table;
use crate::files::text::malformed;
use crate::files::{Csv, nearest};
use crate::uncertainty::{Polar, Uncertain};
use crate::{Result, Trace};

const SPREADS: [&str; 2] = ["u_magnitude", "u_phase_rad"];

/// Whether a column's name is that of an uncertainty.
fn is_spread(name: &str) -> bool {
    ["u_", "u(", "u ", "unc", "sigma", "std"].iter().any(|start| name.to_lowercase().starts_with(start))
}

impl Table {
    /// The columns of [`Table::response`].
    pub const RESPONSE_COLUMNS: &[&str] = &["frequency_hz", "magnitude", "phase_rad", SPREADS[0], SPREADS[1]];

    /// A response against frequency. The optional standard uncertainties `u_magnitude` and `u_phase_rad` become the
    /// mechanism `label`, independent from row to row.
    ///
    /// # Errors
    /// As [`Table::trace`], or if an uncertainty is negative or its column is misspelt.
    pub fn response(&self, label: &str) -> Result<Uncertain<Trace>> {
        let (trace, (grid, rows)) = (self.trace("")?, self.grid()?);
        self.refuse_misspelt_spreads()?;
        if !SPREADS.iter().any(|column| self.has(column)) {
            return Ok(trace.into());
        }
        let spread = |column: &str| -> Result<Vec<f64>> {
            let values = if self.has(column) { self.real(column)? } else { vec![0.0; self.rows()] };
            if let Some(row) = values.iter().position(|&value| value < 0.0) {
                return Err(self.error(row, format!("a negative {column}"), "a standard uncertainty"));
            }
            Ok(rows.iter().map(|&row| values[row]).collect())
        };
        let standard = Polar::new(&grid, spread(SPREADS[0])?, spread(SPREADS[1])?)?;
        let polar = Uncertain::from(Polar::near(&trace, &trace)).with_independent(label, &standard)?;
        // The values stay as they were read, without the rounding of a trip through magnitude and phase.
        let (_, mechanisms) = polar.complex(trace.name())?.into_parts();
        Uncertain::from(trace).with(mechanisms)
    }

    /// An optional column that is misspelt would be ignored, and its uncertainty with it.
    fn refuse_misspelt_spreads(&self) -> Result<()> {
        let absent = || SPREADS.into_iter().filter(|column| !self.has(column));
        for other in self.other_columns(&[""], &SPREADS) {
            let near = nearest(other, absent()).filter(|_| other.starts_with(['u', 'U']));
            if let Some(meant) = near.or_else(|| absent().next().filter(|_| is_spread(other))) {
                let expected = format!("a known one; did you mean `{meant}`?");
                return Err(malformed(self.name(), None, format!("the unknown column {other:?}"), expected));
            }
        }
        let names: Vec<String> = self.column_names().iter().map(|name| name.to_lowercase()).collect();
        let in_decibels = names.iter().any(|name| !is_spread(name) && name.contains("db"))
            && !names.iter().any(|name| name.starts_with("mag") && !name.contains("db"));
        let is_bare = |name: &&String| is_spread(name) && name.contains("mag") && !name.contains("lin");
        if let Some(bare) = names.iter().find(is_bare).filter(|_| in_decibels) {
            let expected = "a linear uncertainty that says so, as `u_magnitude_lin`";
            return Err(malformed(self.name(), None, format!("{bare:?} beside a magnitude in dB"), expected));
        }
        Ok(())
    }
}

impl Uncertain<Polar> {
    /// A table of [`Table::RESPONSE_COLUMNS`]. It holds the standard uncertainties, but not their correlations.
    pub fn to_table(&self) -> Csv {
        let (value, standard) = (self.value(), self.standard());
        let columns =
            [value.grid().hz(), value.magnitude(), value.phase_rad(), standard.magnitude(), standard.phase_rad()];
        let named = Table::RESPONSE_COLUMNS.iter().zip(columns);
        named.fold(Csv::new(), |table, (name, values)| table.real(name, values.iter().copied()))
    }
}

//! Which bins of which transform a correction works on.

use rfcal_core::{Error, Frequency, Grid, Result, TimeRecord};

use crate::fourier;

/// A longer transform is a mistake, and not worth its memory.
pub(crate) const MOST_SAMPLES: usize = 1 << 28;

/// The band limit and the padding. Both are the user's choice: by default every bin of the record as it is.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Band {
    limit: Option<Frequency>,
    length: Option<usize>,
}

impl Band {
    /// Every bin, with no padding.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets everything above this frequency to zero. Data must then cover the bins up to it, not the limit itself.
    #[must_use]
    pub fn up_to(self, limit: Frequency) -> Self {
        Self { limit: Some(limit), ..self }
    }

    /// Pads the record with exact zeros to this many samples.
    #[must_use]
    pub fn padded_to(self, length: usize) -> Self {
        Self { length: Some(length), ..self }
    }

    pub(crate) fn length(self, record: &TimeRecord) -> usize {
        self.length.unwrap_or(record.samples())
    }

    /// The frequencies of a record's bins in band.
    ///
    /// # Errors
    /// If the padded length is below the record's or above 2²⁸, or the band ends below the unpadded record's first bin.
    pub fn bins(self, record: &TimeRecord) -> Result<Grid> {
        let length = self.length(record);
        if !(record.samples()..=MOST_SAMPLES).contains(&length) {
            let expected = format!("from the {} samples of {} to {MOST_SAMPLES}", record.samples(), record.name());
            return Err(Error::invalid("the padded length", length, expected));
        }
        let all = fourier::bins(length, record.step_s())?;
        let Some(limit) = self.limit else { return Ok(all) };
        let count = all.position(limit).map_or_else(|| all.hz().partition_point(|&hz| hz <= limit.hz()), |bin| bin + 1);
        // Padding adds no resolution, so a narrower band holds nothing but the record's mean.
        if count < 2 || count.saturating_mul(record.samples()) < length {
            let first = all.at(1) * (length as f64 / record.samples() as f64);
            return Err(Error::invalid("the bandwidth", limit, format!("at least the record's first bin, {first}")));
        }
        Grid::from_hz(all.hz()[..count].iter().copied())
    }
}

//! Records at each of several drive levels.

use rfcal_core::files::Storable;
use rfcal_core::{Error, Power};
use serde::Serialize;

use crate::{Axis, Records, Result};

/// The [`Records`] of one or more drive levels.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct DriveRecords {
    #[serde(rename = "drives_w")]
    drives: Vec<Power>,
    records: Vec<Records>,
}

rfcal_core::deserialize_validated!(DriveRecords {
    #[serde(rename = "drives_w")]
    drives: Vec<Power>,
    records: Vec<Records>,
});

impl Storable for DriveRecords {
    const KIND: &'static str = "linearization-drive-records";
}

impl DriveRecords {
    /// From each level of the source, and the records taken there.
    ///
    /// # Errors
    /// If there is no level, or one is not positive.
    pub fn new(levels: impl IntoIterator<Item = (Power, Records)>) -> Result<Self> {
        let (drives, records) = levels.into_iter().unzip();
        let levels = Self { drives, records };
        levels.validate()?;
        Ok(levels)
    }

    fn validate(&self) -> rfcal_core::Result<()> {
        if self.drives.is_empty() {
            return Err(Error::invalid("the records over drive", "no drive level", "one or more"));
        }
        Error::require_count("the drive levels", "sets of records", self.records.len(), self.drives.len())?;
        self.drives.iter().try_for_each(|drive| Error::require_positive("a drive in watts", drive.watts()).map(drop))
    }

    /// The levels of the source.
    pub fn drives(&self) -> &[Power] {
        &self.drives
    }

    /// The records of each level.
    pub fn records(&self) -> &[Records] {
        &self.records
    }

    /// The levels as the axis `drive_dbm` of a [`Model`](crate::Model).
    pub fn axis(&self) -> Axis {
        Axis::new("drive_dbm", self.drives.iter().map(|drive| drive.dbm()))
    }
}

//! The key `meter_reads`.

use rfcal_core::{MeterReading, Power};
use serde::Deserialize;

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum MeterReads {
    Absorbed,
    Incident,
}

impl MeterReads {
    pub(super) fn reading(self, dbm: f64) -> MeterReading {
        match self {
            Self::Absorbed => MeterReading::Absorbed(Power::from_dbm(dbm)),
            Self::Incident => MeterReading::Incident(Power::from_dbm(dbm)),
        }
    }
}

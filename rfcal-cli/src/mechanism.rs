//! The `[[mechanism]]` tables of a job.

use rfcal_core::uncertainty::Distribution;
use serde::Deserialize;

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct MechanismKeys {
    pub(crate) name: String,
    pub(crate) file: String,
    pub(crate) moved: String,
    #[serde(default)]
    pub(crate) distribution: Distribution,
}

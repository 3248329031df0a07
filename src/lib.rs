#![doc = include_str!("../README.md")]

pub use rfcal_core::*;
#[cfg(feature = "loadpull")]
pub use rfcal_loadpull as loadpull;
#[cfg(feature = "lsf")]
pub use rfcal_lsf as lsf;
#[cfg(feature = "multisource")]
pub use rfcal_multisource as multisource;
#[cfg(feature = "plot")]
pub use rfcal_plot as plot;
#[cfg(feature = "scope")]
pub use rfcal_scope as scope;
#[cfg(feature = "scpi")]
pub use rfcal_scpi as scpi;
#[cfg(feature = "sim")]
pub use rfcal_sim as sim;
#[cfg(feature = "twoport")]
pub use rfcal_twoport as twoport;

#[cfg(all(doctest, feature = "scpi", feature = "sim", feature = "twoport"))]
#[doc = include_str!("../docs/drivers.md")]
struct DriversPage;

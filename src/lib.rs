//! From raw receiver readings to calibrated waves, waveforms and models, with their uncertainty.
//!
//! Each method has the same three steps. A procedure **acquires** raw data from a [`Bench`](bench::Bench) of
//! [instruments](instrument), or you read them from [files]. A pure function **solves** a calibration from them. That
//! calibration then **corrects** any number of measurements. [`uncertainty`] propagates through all of it.
//!
//! | Feature and module | For |
//! |---|---|
//! | `twoport` | SOLT, TRL and other relative calibrations; true waves and waveforms |
//! | `loadpull` | Load-pull benches, sweeps, contours and optima |
//! | `lsf` | The S and S′ linearization of a driven device |
//! | `multisource` | Coherent generators, and amplifiers with several inputs |
//! | `scope` | Sampling oscilloscopes |
//! | `sim` | Simulated benches |
//! | `scpi` | A client for writing drivers |
//! | `plot` | Charts as SVG |
//!
//! All are on by default, as is `rayon`, which propagates uncertainty on all threads. Units are SI, waves are peak
//! pseudo-waves in √W, and ports count from 1.
//!
//! ```
//! # #[cfg(all(feature = "sim", feature = "twoport"))] {
//! use rfcal::twoport::acquire::{MeasureStandards, Stimulus, SweepDevice};
//! use rfcal::{Frequency, Grid, Network, Port, Power, Standard, sim::Simulator, twoport};
//!
//! let grid = Grid::linear(Frequency::from_ghz(1.0), Frequency::from_ghz(3.0), 21)?;
//! let stimulus = Stimulus::analyzer(&grid, Power::from_dbm(-10.0));
//! let mut bench = Simulator::new(1).with_device(Network::line(&grid, 1e-10, 20.0)?).bench();
//!
//! let standards = bench.run(&MeasureStandards::both_ports(stimulus.clone(), &Standard::ideal_kit()))?;
//! let calibration = twoport::solt(standards.port(Port::One), standards.port(Port::Two), &standards.thru()?)?;
//! let attenuator = calibration.correct(&bench.run(&SweepDevice::new(stimulus))?)?;
//!
//! assert!((attenuator.s(2, 1)?[0].norm() - 0.1).abs() < 1e-12);
//! # }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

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

#[cfg(all(doctest, feature = "sim", feature = "twoport"))]
#[doc = include_str!("../README.md")]
struct Readme;

#[cfg(all(doctest, feature = "twoport"))]
#[doc = include_str!("../docs/uncertainty.md")]
struct UncertaintyPage;

//! File formats: Touchstone, MDIF, tables and stored calibrations.
//!
//! Readers take UTF-8, UTF-16 and Windows-1252 with any line ending, stay within [`Limits`], and refuse what is
//! ambiguous rather than guess. Writers use numbers that read back exactly, and replace a file whole or not at all.
//!
//! ```
//! use rfcal_core::files::{ReadOptions, Table};
//!
//! let text = "Cable 3\nFreq (GHz);Magnitude (dB);Phase (deg)\n1,5;-20;90\n";
//! let table = Table::parse("cable.csv", text.as_bytes(), &["frequency_hz", ""], &ReadOptions::default())?;
//!
//! assert_eq!(table.real("frequency_hz")?, [1.5e9]);
//! assert!((table.complex("")?[0].im - 0.1).abs() < 1e-15);
//! # Ok::<(), rfcal_core::Error>(())
//! ```

mod cells;
mod csv;
mod disk;
mod mdif;
mod numbers;
mod options;
mod storage;
mod table;
mod text;
mod touchstone;

pub use self::csv::Csv;
pub use disk::write_whole;
pub use mdif::{Mdif, MdifBlock};
pub use options::{Limits, ReadOptions, RecordOptions, Repeats};
pub use storage::{Storable, Stored, stored_kind};
pub use table::Table;
pub use text::{nearest, read_text};
pub use touchstone::{Noise, Touchstone};

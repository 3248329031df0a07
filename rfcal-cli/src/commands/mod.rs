//! A module for each command. Each turns its job into a [`Report`](crate::output::Report).

pub(crate) mod contours;
pub(crate) mod convert;
pub(crate) mod drive_levels;
mod load_report;
pub(crate) mod loadpull;
pub(crate) mod lsf;
mod lsf_figures;
mod meter;
pub(crate) mod multisource;
pub(crate) mod scope;
mod scope_records;
pub(crate) mod vna;
mod vna_spread;
pub(crate) mod waveform;
mod waveform_absolute;

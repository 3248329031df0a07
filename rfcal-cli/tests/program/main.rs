//! The program, run on copies of the sample jobs.

mod contours;
mod loadpull;
mod lsf;
mod multisource;
mod scope;
mod support;
mod uncertainty;
mod vna;
mod waveform;

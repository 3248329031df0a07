//! The program, run on copies of the sample jobs.

mod contours;
mod drive_levels;
mod loadpull;
mod lsf;
mod messages;
mod multisource;
mod output;
mod resaved;
mod scope;
mod support;
mod threads;
mod uncertainty;
mod vna;
mod waveform;

//! The program, run on copies of the sample jobs.

mod contours;
mod support;
mod vna;
mod waveform;

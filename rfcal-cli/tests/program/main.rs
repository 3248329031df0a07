//! The program, run on copies of the sample jobs.

mod support;
mod vna;
mod waveform;

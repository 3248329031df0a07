//! Relative and absolute two-port calibration, and voltage and current waveforms.

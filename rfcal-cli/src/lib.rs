//! The rfcal program: calibration jobs on recorded files.

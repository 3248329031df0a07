//! rfcal

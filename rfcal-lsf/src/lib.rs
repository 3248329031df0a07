//! Large-signal linearization: S and S′.

//! Tests that cross crates: each method against the forward simulator.

mod absolute;
mod amplifier_sweeps;
mod control_laws;
mod couplers;
mod coverage;
mod faults;
mod faults_harness;
mod generator;
mod generator_procedures;
mod linearization;
mod mdif;
mod multiport;
mod precharacterized;
mod probing;
mod real_time_procedures;
mod relative;
mod relative_faults;
mod scope_bench;
mod scope_procedures;
mod scope_signals;
mod scope_uncertainty;
mod stored;
mod support;
mod timebase;
mod trl;
mod uncertainty;

//! Tests that cross crates: each method against the forward simulator.

mod absolute;
mod precharacterized;
mod relative;
mod relative_faults;
mod support;

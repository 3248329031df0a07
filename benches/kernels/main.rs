//! Every numeric kernel under criterion: `cargo bench --bench kernels [FILTER]`.

mod contour;
mod control_laws;
mod core;
mod files;
mod generator;
mod loadpull;
mod lsf;
mod multiport;
mod plot;
mod scope_signals;
mod sim;
mod timebase;
mod twoport;
mod uncertainty;

fn main() {
    let mut criterion = criterion::Criterion::default().configure_from_args();
    contour::run(&mut criterion);
    control_laws::run(&mut criterion);
    core::run(&mut criterion);
    files::run(&mut criterion);
    generator::run(&mut criterion);
    loadpull::run(&mut criterion);
    lsf::run(&mut criterion);
    multiport::run(&mut criterion);
    plot::run(&mut criterion);
    scope_signals::run(&mut criterion);
    sim::run(&mut criterion);
    timebase::run(&mut criterion);
    twoport::run(&mut criterion);
    uncertainty::run(&mut criterion);
    criterion.final_summary();
}

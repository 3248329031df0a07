//! Writes the data of the sample jobs from the simulator: `cargo run --example sample_jobs [FOLDER]`.

mod loadpull;
mod lsf;
mod multisource;
mod scope;
mod vna;
mod waveform;

use std::path::{Path, PathBuf};

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

type Writer = fn(&Path) -> Result;

const JOBS: &[(&str, Writer)] = &[
    ("loadpull", loadpull::write),
    ("lsf", lsf::write),
    ("multisource", multisource::write),
    ("scope", scope::write),
    ("vna", vna::write),
    ("waveform", waveform::write),
];

fn main() -> Result {
    let root = std::env::args_os().nth(1).map_or(PathBuf::from("out/sample_jobs"), PathBuf::from);
    for (name, write) in JOBS {
        std::fs::create_dir_all(root.join(name))?;
        write(&root.join(name))?;
    }
    println!("Wrote the data of {} jobs in {}", JOBS.len(), root.display());
    Ok(())
}

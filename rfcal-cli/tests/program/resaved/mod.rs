//! Every sample job gives the same numbers after its inputs are saved again in another form.
//!
//! The re-savers share no code with rfcal's readers. They start from the samples, which are in the plainest form.

mod records;
mod tables;
mod text;
mod touchstone;

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::sync::LazyLock;

use rayon::prelude::*;

use crate::contours::mdif;
use crate::support::Sample;

/// Files by name.
type Files = BTreeMap<String, Vec<u8>>;

#[derive(Clone, Copy, PartialEq)]
enum Match {
    Exact,
    Rounded,
}

/// A form's name, how closely results must agree, and what saves a file in it.
type Form<Save> = (&'static str, Match, Save);

struct Job {
    command: &'static str,
    /// The file on the command line.
    argument: &'static str,
    inputs: Files,
    results: Files,
}

static JOBS: LazyLock<Vec<Job>> = LazyLock::new(|| {
    let samples = Path::new(env!("CARGO_MANIFEST_DIR")).join("../examples/jobs");
    let mut jobs = Vec::new();
    for entry in fs::read_dir(&samples).unwrap().map(Result::unwrap).filter(|entry| entry.path().is_dir()) {
        let mut inputs = files(&entry.path());
        inputs.remove("truth.csv");
        jobs.push((&*entry.file_name().into_string().unwrap().leak(), "job.toml", inputs));
    }
    let table = fs::read(samples.join("loadpull/truth.csv")).unwrap();
    for (name, contents) in
        [("loads.csv", table), ("compact.mdf", mdif(true).into()), ("plain.mdf", mdif(false).into())]
    {
        jobs.push(("contours", name, Files::from([(name.into(), contents)])));
    }
    let solve = |(command, argument, inputs)| {
        let results = run(command, argument, &inputs).unwrap();
        assert!(!results.is_empty());
        Job { command, argument, inputs, results }
    };
    jobs.into_iter().map(solve).collect()
});

fn files(folder: &Path) -> Files {
    let entries = fs::read_dir(folder).unwrap().map(Result::unwrap).filter(|entry| entry.path().is_file());
    entries.map(|entry| (entry.file_name().into_string().unwrap(), fs::read(entry.path()).unwrap())).collect()
}

/// The tables and networks that a run writes, or its error.
fn run(command: &'static str, argument: &str, inputs: &Files) -> Result<Files, String> {
    let sample = Sample::empty(command);
    for (name, contents) in inputs {
        fs::create_dir_all(sample.path(name).parent().unwrap()).unwrap();
        sample.write(name, contents);
    }
    let output = sample.rfcal(&[command, argument, "--out", "out"]);
    if !output.status.success() {
        return Err(String::from_utf8_lossy(&output.stderr).into());
    }
    let mut results = files(&sample.path("out"));
    results.retain(|name, _| !name.ends_with(".svg") && !name.ends_with(".json"));
    Ok(results)
}

fn compare(found: &Files, expected: &Files, closeness: Match) -> Result<(), String> {
    if !found.keys().eq(expected.keys()) {
        return Err(format!("wrote {:?}", found.keys()));
    }
    for (name, contents) in expected {
        let [found, expected] = [&found[name], contents].map(|bytes| {
            let lines = str::from_utf8(bytes).unwrap().lines();
            lines.map(|line| line.split([',', ' ']).collect::<Vec<_>>()).collect::<Vec<_>>()
        });
        if !found.iter().map(Vec::len).eq(expected.iter().map(Vec::len)) {
            return Err(format!("{name} has another shape"));
        }
        for (found, wanted) in found.iter().zip(&expected) {
            for (column, (found, wanted)) in found.iter().zip(wanted).enumerate() {
                // Values that should be zero are rounding alone. Times are small without being so.
                let floor = if expected[0].get(column) == Some(&"time_s") { 1e-24 } else { 1e-11 };
                let is_close = match (found.parse::<f64>(), wanted.parse::<f64>()) {
                    (Ok(found), Ok(wanted)) if closeness == Match::Exact => found == wanted,
                    (Ok(found), Ok(wanted)) => (found - wanted).abs() <= 1e-8 * wanted.abs() + floor,
                    _ => found == wanted,
                };
                if !is_close {
                    return Err(format!("{name} has {found} for {wanted} in column {}", column + 1));
                }
            }
        }
    }
    Ok(())
}

/// Runs each job in each form that changes it. `resave` gives a job's inputs in one form.
fn check<Save: Sync>(forms: &[Form<Save>], resave: impl Fn(&Save, &Files) -> Files + Sync) {
    let jobs = &*JOBS;
    let faults_of = |(form, closeness, save): &Form<Save>| {
        let resaved = jobs.iter().map(|job| (job, resave(save, &job.inputs)));
        let changed: Vec<_> = resaved.filter(|(job, inputs)| *inputs != job.inputs).collect();
        assert!(!changed.is_empty(), "{form} changes nothing");
        let fault = |(job, inputs): (&Job, Files)| {
            let outcome = run(job.command, job.argument, &inputs);
            let fault = outcome.and_then(|found| compare(&found, &job.results, *closeness)).err()?;
            Some(format!("{form}, {} {}: {}", job.command, job.argument, fault.trim()))
        };
        changed.into_iter().filter_map(fault).collect::<Vec<_>>()
    };
    let faults: Vec<String> = forms.par_iter().flat_map(faults_of).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

/// The inputs, with those replaced for which `save` makes a new text of the name and the old text.
fn each_file(inputs: &Files, save: impl Fn(&str, &str) -> Option<String>) -> Files {
    let saved = |name: &str, bytes: &Vec<u8>| save(name, str::from_utf8(bytes).unwrap()).map(String::into_bytes);
    inputs.iter().map(|(name, bytes)| (name.clone(), saved(name, bytes).unwrap_or_else(|| bytes.clone()))).collect()
}

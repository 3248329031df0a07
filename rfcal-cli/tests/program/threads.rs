//! The number of threads changes no result.

use std::collections::BTreeMap;
use std::fs;

use crate::support::Sample;

#[test]
fn monte_carlo_and_a_batch_give_the_same_bytes_on_one_and_two_threads() {
    let sample = Sample::new("vna");
    let names: Vec<String> = (0..4).map(|k| format!("dut{k}.s2p")).collect();
    for (name, source) in names.iter().zip(["dut.s2p", "thru.s2p"].iter().cycle()) {
        sample.write(name, sample.read(source));
    }
    let batch = sample.read("job.toml").replace("[\"dut.s2p\"]", &format!("{names:?}"));
    let load = rfcal_core::Network::read(sample.path("load_definition.s1p")).unwrap();
    let moved = load.s(1, 1).unwrap().iter().map(|s| s + 0.01).collect();
    rfcal_core::Network::from_traces(load.grid(), vec![moved]).unwrap().write(sample.path("moved.s1p")).unwrap();
    let drawn = format!(
        "monte_carlo = {{ draws = 300, coverage = 0.9 }}\n{batch}\n\
         [[mechanism]]\nname = 'load'\nfile = 'load_definition.s1p'\nmoved = 'moved.s1p'"
    );

    for (job, count) in [(batch, 9), (drawn, 17)] {
        sample.write("job.toml", job);
        let [one, two] = ["1", "2"].map(|threads| {
            let mut command = sample.command(&["vna", "job.toml", "--out", "out"]);
            let said = command.env("RAYON_NUM_THREADS", threads).output().unwrap();
            let paths = fs::read_dir(sample.path("out")).unwrap().map(|entry| entry.unwrap().path());
            let files: BTreeMap<_, _> = paths.map(|path| (path.clone(), fs::read(path).unwrap())).collect();
            fs::remove_dir_all(sample.path("out")).unwrap();
            (said, files)
        });
        assert_eq!(one.1.len(), count);
        assert!(one == two);
    }
}

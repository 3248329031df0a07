//! MDIF blocks, and the load-pull sweep that is made of them.
#![no_main]

use rfcal::files::Mdif;
use rfcal::loadpull::{RecordedSweep, WaveScale};
use rfcal_fuzz::{in_proportion, no_nan, options, sound, split};

libfuzzer_sys::fuzz_target!(|input: &[u8]| in_proportion(input, || check(input)));

fn check(input: &[u8]) {
    let (bytes, choice) = split(input);
    let Ok(file) = Mdif::parse("s.mdf", bytes, &options(choice)) else { return };
    for block in file.blocks() {
        no_nan(&(block.name(), block.variables().count()));
        assert!((0..block.rows()).filter_map(|row| block.value(row, "a2")).all(|value| value.is_finite()));
        assert_eq!(block.value(block.rows(), "a2"), None);
    }
    let scale = [WaveScale::Peak, WaveScale::Rms][choice & 1];
    let Some(sweep) = sound(RecordedSweep::from_mdif(&file, scale)) else { return };
    assert!(sweep.drives().contains(&sweep.highest_drive()));
    let count = |drive| sweep.at_drive(drive).unwrap().points().len();
    assert_eq!(sweep.drives().into_iter().map(count).sum::<usize>(), sweep.all().points().len());
    no_nan(&sweep.all().warnings());
    for point in sweep.all().points() {
        let powers = [point.available_input, point.delivered_input, point.output, point.dc];
        assert!(powers.iter().flatten().all(|power| power.watts().is_finite()), "{point:?}");
    }
}

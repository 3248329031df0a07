//! Tables whose loads repeat at several drives.

use std::fmt::Write;

use crate::support::Sample;

/// Runs `contours` on 49 loads at each drive. The best output is 10 dB above the setting, and the measured drive
/// rises by `slope_db` from the first load to the last. Returns that output if the run succeeded, and the messages.
fn contours(drives: &[f64], slope_db: f64, flags: &[&str]) -> (Option<f64>, String) {
    let mut text = String::from("gamma_re,gamma_im,pout_dbm,Pin (dBm)\n");
    for k in 0..49 {
        let [re, im] = [k % 7, k / 7].map(|step| 0.15 * f64::from(step - 3));
        for drive in drives {
            let (output, measured) = (drive + 10.0 - re * re - im * im, drive + slope_db * f64::from(k) / 48.0);
            writeln!(text, "{re},{im},{output},{measured}").unwrap();
        }
    }
    let sample = Sample::empty("contours");
    let output = sample.write("s.csv", text).rfcal(&[&["contours", "s.csv", "--out", "out"], flags].concat());
    let best = output.status.success().then(|| {
        assert_eq!(sample.column("out/points.csv", "pout_dbm").len(), 49 * drives.len());
        (1e6 * sample.column("out/optimum.csv", "value")[0]).round() / 1e6
    });
    (best, String::from_utf8(output.stderr).unwrap())
}

#[test]
fn a_table_gets_contours_at_the_highest_or_the_chosen_drive() {
    for (drives, slope_db, flags, expected) in [
        (&[0.0, -3.0, -6.0][..], 0.0, &[][..], 10.0),
        (&[0.0, -3.0, -6.0], 1.5, &["--drive-dbm", "-3"], 7.0),
        (&[0.0, 5.0, 10.0, 10.25, 10.5], 0.05, &[], 20.5),
        (&[0.0, 0.0, 1.0, 1.0], 0.3, &["--drive-dbm", "0"], 10.0),
        (&[4.0], 6.0, &[], 14.0),
    ] {
        let (best, said) = contours(drives, slope_db, flags);
        assert_eq!(best, Some(expected), "{drives:?}: {said}");
        assert!(!said.contains("several values"), "{said}");
    }
}

#[test]
fn overlapping_levels_get_a_warning_and_absent_ones_an_error() {
    assert!(contours(&[0.0, 1.0], 3.0, &[]).1.contains("the contours mix them"));
    for (slope_db, dbm, words) in [(3.0, "1", "no distinct levels"), (0.0, "7", "0.00, 1.00"), (0.0, "nan", "no drive")]
    {
        let (best, said) = contours(&[0.0, 1.0], slope_db, &["--drive-dbm", dbm]);
        assert!(best.is_none() && said.contains(words), "{said}");
    }
}

#[test]
fn a_job_gets_the_optima_of_one_drive_and_keeps_every_point() {
    let sample = Sample::new("loadpull");
    let (job, sweep) = (sample.read("job.toml"), sample.read("sweep.csv"));
    let lower = sweep.replace(",20,28,", ",17,28,");
    sample.run("high");
    sample.write("sweep.csv", &lower).run("low");
    sample.write("sweep.csv", sweep + lower.split_once('\n').unwrap().1);
    for (key, alone) in [("", "high"), ("drive_dbm = 17", "low")] {
        sample.write("job.toml", format!("{key}\n{job}")).run("both");
        assert_eq!(sample.read("both/optimum.csv"), sample.read(&format!("{alone}/optimum.csv")));
        assert_eq!(sample.column("both/points.csv", "pout_dbm").len(), 160);
    }
}

#[test]
fn levels_with_loads_of_their_own_are_parted_or_named() {
    let run = |low_dbm: f64, flags: &[&str]| {
        let mut text = String::from("gamma_re,gamma_im,pout_dbm,pin_dbm\n");
        for (drive, first_ring) in [(low_dbm, 0.2), (20.0, 0.1)] {
            for k in 0..24 {
                let load = rfcal_core::Complex64::from_polar(first_ring + 0.2 * f64::from(k / 8), 0.785 * f64::from(k));
                writeln!(text, "{},{},{},{drive}", load.re, load.im, drive + 15.0 - 8.0 * (load - 0.2).norm_sqr())
                    .unwrap();
            }
        }
        let sample = Sample::empty("contours");
        let output = sample.write("s.csv", text).rfcal(&[&["contours", "s.csv", "--out", "out"], flags].concat());
        let best = output.status.success().then(|| (1e6 * sample.column("out/optimum.csv", "value")[0]).round() / 1e6);
        (best, String::from_utf8(output.stderr).unwrap())
    };
    assert_eq!(
        [&[][..], &["--drive-dbm", "0"], &["--drive-dbm", "10"]].map(|flags| run(0.0, flags).0),
        [Some(35.0), Some(15.0), None]
    );
    assert!(run(19.0, &[]).1.contains("the contours mix them"));
}

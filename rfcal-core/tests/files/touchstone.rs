use rfcal_core::files::{ReadOptions, Repeats, Touchstone};
use rfcal_core::{Complex64, Network, Result};

use crate::{assert_near, assert_refused, c, encodings};

fn read(name: &str, text: &str) -> Result<Touchstone> {
    Touchstone::parse(name, text.as_bytes(), &ReadOptions::default())
}

fn written(file: &Touchstone, name: &str) -> String {
    String::from_utf8(file.to_bytes(name).unwrap()).unwrap()
}

fn version_2(options: &str, ports: usize, keywords: &str, data: &str) -> String {
    format!("[Version] 2.1\n# {options}\n[Number of Ports] {ports}\n{keywords}\n[Network Data]\n{data}\n[End]\n")
}

/// Compares the first point with real entries, by rows.
#[track_caller]
fn assert_matrix(name: &str, text: &str, expected: &[f64]) {
    let network = read(name, text).unwrap().network;
    assert_eq!(network.traces().count(), expected.len());
    network.traces().zip(expected).for_each(|((_, _, trace), value)| assert_near(trace[0], value.into()));
}

#[test]
fn every_spelling_of_a_one_port_gives_the_same_point() {
    for text in [
        "#\n1.1 0.1 90",
        "  #mhz  ri s r 50\n1100\t0\t.1 ! 7 8\n",
        "# R 50 dB kHz\n# Hz\n1.1E+006 -20 +90\n",
        "# GHz S RI\n1,1 0 0,1\n",
        "# GHz S RI\n1.1, 0,0.1\n",
        "# Hz S RI\n1100000000,0,1e-1\n\x1a",
        "# GHz S RI\n1.1\n0\n\n0.1\n",
    ] {
        let network = read("a.S1P", text).unwrap().network;
        assert_eq!(network.grid().hz(), [1.1e9], "{text}");
        assert_near(network.s(1, 1).unwrap()[0], c(0.0, 0.1));
    }
    assert_matrix("a.s1p", "# DB\n1 -inf 0", &[0.0]);
    for bytes in encodings("! 23 °C\n# Hz RI\n1 2 3\n") {
        let file = Touchstone::parse("a.s1p", &bytes, &ReadOptions::default()).unwrap();
        assert_eq!(file.comments, ["23 °C"]);
        assert_eq!(file.network.s(1, 1).unwrap(), [c(2.0, 3.0)]);
    }
}

#[test]
fn entries_land_in_their_places() {
    let four = "1 1 0 2 0 3 0 4 0";
    for name in ["a.s2p", "a.txt"] {
        assert_matrix(name, &format!("#\n{four}"), &[1., 3., 2., 4.]);
    }
    assert_matrix("a.s2p", &version_2("", 2, "[Two-Port Data Order] 12_21", four), &[1., 2., 3., 4.]);
    assert_matrix("a.ts", &version_2("", 2, "[two-port data order] 21_12", four), &[1., 3., 2., 4.]);
    let nine = "1 0 2 0 3 0\n4 0 5 0 6 0\n7 0 8 0 9 0";
    for name in ["a.s3p", "a"] {
        assert_matrix(name, &format!("#\n1 {nine}\n2 {nine}"), &[1., 2., 3., 4., 5., 6., 7., 8., 9.]);
    }
    let six = "1 1 0 2 0 3 0\n4 0 5 0 6 0";
    let lower = "[Begin Information]\n[Anything] 1\n[End Information]\n[Matrix Format] Lower";
    assert_matrix("a.ts", &version_2("", 3, lower, six), &[1., 2., 4., 2., 3., 5., 4., 5., 6.]);
    assert_matrix("a.ts", &version_2("", 3, "[Matrix Format] Upper", six), &[1., 2., 3., 2., 4., 5., 3., 5., 6.]);
}

#[test]
fn only_version_1_normalises_other_parameters() {
    assert_matrix("a.s1p", "# Z R 25\n1 3 0", &[0.5]);
    assert_matrix("a.s1p", "# Y R 25\n1 3 0", &[-0.5]);
    assert_matrix("a.ts", &version_2("Z R 25", 1, "", "1 75 0"), &[0.5]);
    assert_matrix("a.ts", &version_2("Y", 1, "[Reference]\n25", "1 0.12 0"), &[-0.5]);
    // A series resistor of twice the reference.
    assert_matrix("a.s2p", "# H RI\n1 2 0 -1 0 1 0 0 0", &[0.5; 4]);
    assert_matrix("a.s2p", "# G RI\n1 0 0 1 0 -1 0 2 0", &[0.5; 4]);
}

#[test]
fn mixed_modes_become_single_ended() {
    // A resistor between two ports: matched for the differential mode, and open for the common one.
    let keywords = "[Two-Port Data Order] 12_21\n[Mixed-Mode Order] D1,2 C1,2";
    let text = version_2("S RI", 2, keywords, "1 0 0 0 0 0 0 1 0");
    assert_matrix("a.ts", &text, &[0.5; 4]);
    assert_matrix("a.ts", &version_2("Y RI", 2, keywords, "1 0.01 0 0 0 0 0 0 0"), &[0.5; 4]);
    assert_eq!(read("a.ts", &text).unwrap().warnings.len(), 1);
    assert_refused(read("a.ts", &text.replace("C1,2", "D2,1")), &["line 5", "mixed-mode"]);
}

#[test]
fn noise_data_survive_both_versions() {
    let file = read("a.s2p", "# R 25\n2 0 0 1 0 0 0 0 0\n1 0.5 0.3 90 0.2\n3 0.7 0.4 0 0.4\n").unwrap();
    for name in ["b.s2p", "b.ts"] {
        let noise = read(name, &written(&file, name)).unwrap().noise.unwrap();
        assert_eq!(noise.grid().hz(), [1e9, 3e9]);
        assert_eq!((noise.minimum_figure_db(), noise.resistance_ohm()), (vec![0.5, 0.7], vec![5.0, 10.0]));
        assert_near(noise.optimum_reflection()[0], c(0.0, 0.3));
    }
}

#[test]
fn port_impedances_in_comments_are_data() {
    let real = "# RI\n1 0 0 0 0 0 0 0 0\n! Gamma ! 0 1\n! 0 2\n! Port Impedance20 0 0 0\n! 0 0 30 0\n";
    let file = read("a.s2p", real).unwrap();
    assert_eq!(file.network.reference_ohm(), [20.0, 30.0]);
    assert!(file.comments.is_empty());
    assert_refused(file.to_bytes("b.s2p"), &["unequal", ".ts"]);

    let (z, s) = (c(30.0, -10.0), c(0.2, 0.1));
    let loads: [(&str, Complex64); 2] =
        [("", z * (1.0 + s) / (1.0 - s)), ("! Power waves\n", (z.conj() + z * s) / (1.0 - s))];
    for (comment, load) in loads {
        let text = format!("{comment}# RI\n1 0.2 0.1\n! Port Impedance 30 -10\n");
        let file = read("a.s1p", &text).unwrap();
        assert_near(file.network.s(1, 1).unwrap()[0], (load - 50.0) / (load + 50.0));
        let once = written(&file, "a.s1p");
        assert_eq!(written(&read("a.s1p", &once).unwrap(), "a.s1p"), once);

        let mut options = ReadOptions::default();
        options.renormalize = false;
        let kept = Touchstone::parse("a.s1p", text.as_bytes(), &options).unwrap();
        assert_eq!(kept.network.s(1, 1).unwrap(), [s]);
        assert_eq!(read("a.ts", &written(&kept, "a.ts")).unwrap().network, file.network);
    }
    assert_refused(read("a.s1p", "#\n1 0 0\n! Port Impedance 30 1\n2 0 0\n"), &["line 4", "Port Impedance"]);
}

#[test]
fn repeats_merge_or_need_a_choice() {
    let sorted = read("a.s1p", "# Hz\n2 5 0\n1 4 0\n2 5 0").unwrap();
    assert_eq!(sorted.network.s(1, 1).unwrap(), [c(4.0, 0.0), c(5.0, 0.0)]);
    assert_eq!(sorted.warnings.len(), 1);
    let text = "# Hz\n1 1 0\n1 3 0";
    assert_refused(read("a.s1p", text), &["line 3", "repeat"]);
    for (repeats, value) in [(Repeats::First, 1.0), (Repeats::Last, 3.0), (Repeats::Mean, 2.0)] {
        let mut options = ReadOptions::default();
        options.repeats = repeats;
        let file = Touchstone::parse("a.s1p", text.as_bytes(), &options).unwrap();
        assert_eq!(file.network.s(1, 1).unwrap(), [c(value, 0.0)]);
    }
}

#[test]
fn faults_are_named_with_their_line() {
    assert_refused(read("a.s2p", "#\n1 0 0\n2 0 0\n3 0 0"), &["a.s2p, line 2", "1-port"]);
    assert_refused(read("a.s1p", "#\n1 0 0 2 0 0"), &["line 2", "6 numbers"]);
    assert_refused(read("a.s1p", "#\n1 0 0\n2 0"), &["line 3", "2 numbers"]);
    assert_refused(read("a.s1p", "#\n1 NaN 0"), &["line 2", "finite"]);
    assert_refused(read("a.s1p", "#\n1,5 0 0\n2.5 0 0"), &["line 3", "decimal mark"]);
    assert_refused(read("a.s1p", "1 0 0"), &["option line"]);
    assert_refused(read("a.s1p", "# ms S\n1 0 0"), &["time"]);
    assert_refused(read("a.ts", &version_2("", 1, "[Referense] 50", "1 0 0")), &["line 4", "[Reference]"]);
    assert_refused(read("a.ts", &version_2("", 1, "[Number of Frequencies] 2", "1 0 0")), &["Number of Frequencies"]);
    assert_refused(read("a.ts", &version_2("", 900, "[Number of Frequencies] 9", "1 0 0")), &["bytes holds"]);
    assert_refused(read("a.ts", &version_2("", 5000, "", "1 0 0")), &["5000 ports", "limit"]);
    assert_refused(read("a.s1p", "#\n1 0 0").unwrap().to_bytes("a.s2p"), &[".s1p"]);
}

#[test]
fn comments_stay_comments_and_the_corrected_mark_survives() {
    let mut file = read("a.s1p", "#\n1 0.5 0").unwrap();
    file.comments = vec!["one\r2 0 0".into(), "Port Impedance 10 5".into(), "rfcal: corrected data".into()];
    let back = read("a.s1p", &written(&file, "a.s1p")).unwrap();
    assert_eq!((&back.network, back.comments.len()), (&file.network, 4));

    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("résultat 1.s1p");
    file.network.into_corrected().write(&path).unwrap();
    let back = Network::read(&path).unwrap();
    assert!(back.is_corrected() && back.name().ends_with("résultat 1.s1p"));
    assert_eq!(directory.path().read_dir().unwrap().count(), 1);
}

#[test]
fn version_2_notices_a_cut_inside_its_last_number() {
    let whole =
        "[Version] 2.1\n# Hz S RI\n[Number of Ports] 1\n[Number of Frequencies] 1\n[Network Data]\n1 0 2.5e-3\n[End]";
    let warnings = |text| read("a.ts", text).unwrap().warnings.len();
    let cut = |tail| whole.strip_suffix(tail).unwrap();
    assert_eq!([whole, cut("[End]"), cut("e-3\n[End]")].map(warnings), [0, 0, 1]);
}

#[test]
fn version_1_1_has_a_resistance_for_each_port_and_any_extension() {
    // Z = [[100, 50], [50, 200]] Ω, each entry divided by the root of its two references.
    let network = read("a.ts", "# Hz Z RI R 25 100\n1 4 0 1 0 1 0 2 0").unwrap().network;
    assert_eq!(network.reference_ohm(), [25.0, 100.0]);
    let input_ohm = 100.0 - 50.0 * 50.0 / (200.0 + 100.0);
    assert_near(network.s(1, 1).unwrap()[0], c((input_ohm - 25.0) / (input_ohm + 25.0), 0.0));
}

#[test]
fn a_noise_resistance_that_overflows_is_refused() {
    assert_refused(read("a.s2p", "#\n2 0 0 1 0 0 0 0 0\n1 0.5 0.3 90 1e308\n"), &["line 3", "finite noise resistance"]);
}

proptest::proptest! {
    #![proptest_config(proptest::test_runner::Config {
        cases: 2_000,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    })]

    /// A comment at the end of a line keeps it from the fast path.
    #[test]
    fn the_fast_path_reads_and_refuses_what_the_general_one_does(
        rows in proptest::collection::vec(
            ("([ \t]{1,2}[-+]?[0-9]{1,2}\\.[0-9]{0,34}([eE]-[0-9]{2})?){2}[ \t]{0,2}", "\n|\r|\r\n", 0..40u8),
            1..12,
        ),
    ) {
        let text = |comment: &str| {
            let flaw = |pick: u8| [",5", " 1", "x", " nan", "\u{a0}"].get(usize::from(pick)).copied().unwrap_or_default();
            let rows = rows.iter().zip(1..).map(|((pair, end, pick), hz)| format!("{hz}.5{pair}{}{comment}{end}", flaw(*pick)));
            format!("# Hz S RI\n{}", rows.collect::<String>())
        };
        let [fast, general] = ["", "!"].map(|comment| read("a.s1p", &text(comment)).map(|file| file.network).map_err(|error| error.to_string()));
        proptest::prop_assert_eq!(fast, general);
    }
}

//! What the SVG says, read back from its text.

use rfcal_core::Complex64;
use rfcal_plot::{BarChart, Chart, Figure, SmithChart};

const MILLION: u32 = 1_000_000;

/// The unbroken runs of the first series, in pixels.
fn runs(svg: &str) -> Vec<Vec<[f64; 2]>> {
    let path = svg.lines().find(|line| line.contains("stroke=\"#0072b2\"")).unwrap();
    let point = |text: &str| <[&str; 2]>::from(text.split_once(',').unwrap()).map(|part| part.parse().unwrap());
    let data = path.split('"').nth(1).unwrap().replace("h0", "");
    data.split('M').skip(1).map(|run| run.split(' ').map(point).collect()).collect()
}

fn counts(count: u32) -> impl Iterator<Item = f64> + Clone {
    (0..count).map(f64::from)
}

/// A repeatable scatter between 0 and 1.
fn noise(k: f64) -> f64 {
    (k.sin() * 43_758.5).rem_euclid(1.0)
}

#[test]
fn text_is_escaped_everywhere() {
    let text = "<b>R&D\u{0}\u{1b}\u{ffff}";
    let chart = Chart::new(text).x_axis(text, text).line(text, [0.0], [0.0]);
    let figure = Figure::new(text).panel(chart).panel(BarChart::new(text, text, "").bar(text, 1.0));
    let svg = figure.panel(SmithChart::new(text)).to_svg();
    assert_eq!(svg.matches("&lt;b&gt;R&amp;D").count(), 9);
    assert!(!svg.contains("<b>") && !svg.contains(['\u{0}', '\u{1b}', '\u{ffff}']));
}

#[test]
fn only_base_units_get_prefixes() {
    let chart = Chart::new("").x_axis("t", "s").y_axis("P", "dBm").line("", [0.0, 2e-9], [0.0, 4000.0]);
    let svg = chart.right_axis("i", "A").line("", [0.0, 2e-9], [0.0, 0.2]).to_svg();
    for text in ["t (ns)", "P (dBm)", "i (mA)", "1.5", "4000", "150"] {
        assert!(svg.replace('\n', "").contains(&format!(">{text}<")), "{text}");
    }
}

#[test]
fn a_non_finite_point_breaks_the_line() {
    for count in [10, 100_000] {
        let ys = counts(count).map(|k| if k == 4.0 { f64::NAN } else { k });
        assert_eq!(runs(&Chart::new("").line("", counts(count), ys).to_svg()).len(), 2);
    }
}

#[test]
fn empty_constant_and_extreme_data_plot() {
    let cases: [&[f64]; 7] =
        [&[], &[0.0], &[3.0, 3.0], &[f64::NAN, f64::INFINITY], &[f64::MIN, f64::MAX], &[0.0, 5e-324], &[-1.0, 1e-30]];
    for values in cases {
        let each = || values.iter().copied();
        let chart = Chart::new("").band("a", each(), each(), each()).points("b", each(), each()).arrow_heads();
        let svg = Figure::new("")
            .panel(chart.clone().log_y())
            .panel(chart.equal_axes().heat_map("c", "V", values, values, |i, _| Some(values[i])))
            .panel(SmithChart::new("").line("d", each().map(Complex64::from)))
            .panel(each().fold(BarChart::new("", "", "W"), |bars, value| bars.bar("e", value)))
            .panel(rfcal_plot::load_line("", values, &[1.0]))
            .to_svg();
        assert_eq!(svg.matches("<g transform").count(), 5);
        assert_eq!(svg.lines().find(|line| line.contains("NaN") || line.contains("inf")), None, "{values:?}");
    }
}

#[test]
fn thinning_keeps_a_one_sample_spike() {
    let spike = |k: f64| if k == 654_321.0 { 1.0 } else { 0.01 * noise(k) };
    let top = |svg: String| runs(&svg).concat().iter().map(|[_, y]| *y).fold(f64::INFINITY, f64::min);

    let long = Chart::new("").line("", counts(MILLION), counts(MILLION).map(spike));
    assert_eq!(top(long.to_svg()), top(Chart::new("").line("", [0.0, 1.0], [0.0, 1.0]).to_svg()));

    let long = SmithChart::new("").line("", counts(MILLION).map(|k| Complex64::new(noise(k + 0.5), spike(k)) * 0.5));
    assert_eq!(top(long.to_svg()), top(SmithChart::new("").line("", [Complex64::new(0.0, 0.5)]).to_svg()));
}

#[test]
fn millions_of_points_stay_under_a_megabyte() {
    let (xs, ys) = (counts(MILLION), counts(MILLION).map(noise));
    let holed = xs.clone().map(|k| if k % 2.0 == 0.0 { f64::NAN } else { noise(k) });
    let cloud = xs.clone().map(|k| Complex64::from_polar(noise(k), k));
    let chart = Chart::new("").band("a", xs.clone(), ys.clone(), ys.clone()).line("b", xs.clone(), holed);
    let smith = SmithChart::new("").line("d", cloud.clone()).points("e", cloud);
    let bytes = Figure::new("").panel(chart.points("c", xs, ys)).panel(smith).to_svg().len();
    assert!(bytes < 1_000_000, "{bytes} bytes");
}

#[test]
fn every_kind_of_plot_stays_under_a_megabyte() {
    let scatter = |offset: f64, count: u32| counts(count).map(move |k| noise(k + offset));
    let side: Vec<f64> = counts(1000).map(|k| k / 1000.0).collect();
    let heat = || Chart::new("").heat_map("", "", &side, &side, |i, j| Some(noise((1000 * i + j) as f64)));
    let strokes =
        || counts(MILLION / 2).map(|k| (k, vec![[noise(k), noise(k + 0.1)], [noise(k) + 0.01, noise(k + 0.1)]]));
    let loads = || counts(MILLION).map(|k| Complex64::from_polar(noise(k), k));
    let panel = || Chart::new("").points("", scatter(0.0, MILLION / 12), scatter(0.5, MILLION / 12));
    let trace = |chart: Chart, k: f64| chart.line(k, counts(MILLION / 64), scatter(k / 64.0, MILLION / 64));
    let plots = [
        Chart::new("").band("", scatter(0.0, MILLION), scatter(0.2, MILLION), scatter(0.4, MILLION)).to_svg(),
        heat().contours("", strokes()).points("", scatter(0.0, MILLION), scatter(0.5, MILLION)).to_svg(),
        Chart::new("")
            .heat_map("", "", &counts(MILLION).collect::<Vec<_>>(), &[0.0], |i, _| Some(noise(i as f64)))
            .to_svg(),
        SmithChart::new("").contours("", strokes()).points("", loads()).to_svg(),
        (0..12).fold(Figure::new(""), |figure, _| figure.panel(panel())).to_svg(),
        counts(64).fold(Chart::new(""), trace).to_svg(),
    ];
    let bytes = plots.map(|svg| svg.len());
    assert!(bytes.iter().all(|bytes| (5_000..1_000_000).contains(bytes)), "{bytes:?}");
}

#[test]
fn a_thinned_heat_map_keeps_a_one_cell_peak_and_dip() {
    let side: Vec<f64> = counts(1000).collect();
    let value = |i: usize, j: usize| match (i, j) {
        (123, 456) => 1.0,
        (801, 77) => -1.0,
        _ => 0.01 * noise((1000 * i + j) as f64),
    };
    let end_shades = |chart: Chart| {
        let svg = chart.to_svg();
        let cells: Vec<&str> = svg.lines().filter(|line| line.starts_with("<path") && line.contains('V')).collect();
        [cells[0], cells[cells.len() - 1]]
            .map(|path| (path.matches('M').count(), path.split('"').nth(3).unwrap().to_owned()))
    };
    assert_eq!(
        end_shades(Chart::new("").heat_map("", "", &side, &side, |i, j| Some(value(i, j)))),
        end_shades(Chart::new("").heat_map("", "", &[0.0, 1.0], &[0.0], |i, _| Some([-1.0, 1.0][i])))
    );
}

#[test]
fn a_thinned_band_and_thinned_points_keep_a_one_sample_spike() {
    let spike = || counts(MILLION).map(|k| if k == 654_321.0 { 1.0 } else { 0.01 * noise(k) });
    let top = |chart: Chart| {
        let svg = chart.to_svg();
        let data = svg.lines().find(|line| line.contains("#0072b2")).unwrap().split('"').nth(1).unwrap();
        let height = |rest: &str| rest.split([' ', 'M', 'h']).next().unwrap().parse::<f64>().unwrap();
        data.split(',').skip(1).map(height).fold(f64::INFINITY, f64::min)
    };
    let expected = top(Chart::new("").line("", [0.0, 1.0], [0.0, 1.0]));
    assert_eq!(top(Chart::new("").points("", counts(MILLION), spike())), expected);
    assert_eq!(top(Chart::new("").band("", counts(MILLION), counts(MILLION).map(|_| 0.0), spike())), expected);
}

#[test]
fn active_reflections_stay_on_the_page() {
    let circle = counts(64).map(|k| Complex64::from_polar(7.0, k / 10.0));
    let pixels = runs(&SmithChart::new("").line("", circle).to_svg()).concat();
    assert_eq!(pixels.len(), 64);
    assert!(pixels.iter().all(|[x, y]| (0.0..640.0).contains(x) && (40.0..490.0).contains(y)));
}

#[test]
fn saving_replaces_the_file_and_never_writes_into_it() {
    let folder = tempfile::tempdir().unwrap();
    let [path, earlier] = ["plot.svg", "earlier.svg"].map(|name| folder.path().join(name));
    std::fs::write(&path, "earlier").unwrap();
    std::fs::hard_link(&path, &earlier).unwrap();
    let figure = Figure::new("new");
    figure.save(&path).unwrap();
    assert_eq!([path, earlier].map(|path| std::fs::read_to_string(path).unwrap()), [figure.to_svg(), "earlier".into()]);
}

//! The forms of a Touchstone file.

use rfcal_core::Complex64;

use super::Match::{Exact, Rounded};
use super::{Form, check, each_file};

const PLAIN: &str = "# Hz S RI R 50\n";

/// A sample's network, with the values in the order of version 1.
#[derive(Clone)]
struct Data {
    ports: usize,
    points: Vec<(f64, Vec<Complex64>)>,
}

impl Data {
    fn of(name: &str, text: &str) -> Option<Self> {
        let ports: usize = name.rsplit_once(".s")?.1.strip_suffix('p')?.parse().ok()?;
        let body = text.split_once(PLAIN).unwrap().1;
        let numbers: Vec<f64> = body.split_whitespace().map(|number| number.parse().unwrap()).collect();
        let point = |row: &[f64]| (row[0], row[1..].chunks(2).map(|pair| Complex64::new(pair[0], pair[1])).collect());
        Some(Self { ports, points: numbers.chunks(1 + 2 * ports * ports).map(point).collect() })
    }

    /// The rows, with frequencies in `unit_hz`, each value as `pair`, and `after` each point.
    fn rows_as(&self, unit_hz: f64, pair: fn(Complex64) -> [f64; 2], after: &str) -> String {
        let line = |values: &[Complex64]| -> String {
            values.iter().flat_map(|&value| pair(value)).map(|number| format!(" {number:e}")).collect::<String>() + "\n"
        };
        let per_line = if self.ports == 2 { 4 } else { self.ports };
        let point = |(hz, values): &(f64, Vec<Complex64>)| {
            format!("{}{}{after}", hz / unit_hz, values.chunks(per_line).map(line).collect::<String>())
        };
        self.points.iter().map(point).collect()
    }

    fn rows(&self) -> String {
        self.rows_as(1.0, parts, "")
    }

    fn map(mut self, change: impl Fn(Vec<Complex64>) -> Vec<Complex64>) -> Self {
        self.points.iter_mut().for_each(|point| point.1 = change(point.1.clone()));
        self
    }

    /// `scale · (1 − sign·S)⁻¹ (1 + sign·S)`: Z for the sign 1, and Y for −1. It commutes with transposing.
    fn immittance(self, sign: f64, scale: f64) -> Self {
        let n = self.ports;
        self.map(|s| {
            let half = |row: usize, sign: f64| -> Vec<Complex64> {
                (0..n).map(|column| sign * s[row * n + column] + f64::from(row == column)).collect()
            };
            let mut rows: Vec<_> = (0..n).map(|row| [half(row, -sign), half(row, sign)].concat()).collect();
            for k in 0..n {
                let pivot: Vec<_> = rows[k].iter().map(|value| value / rows[k][k]).collect();
                for row in &mut rows {
                    let factor = row[k];
                    row.iter_mut().zip(&pivot).for_each(|(value, pivot)| *value -= factor * pivot);
                }
                rows[k] = pivot;
            }
            rows.iter().flat_map(|row| &row[n..]).map(|value| value * scale).collect()
        })
    }

    fn version_2(&self, version: &str, kind: char, order: &str, keywords: &str) -> String {
        let order = if self.ports == 2 { format!("[Two-Port Data Order] {order}\n") } else { String::new() };
        let (ports, points, rows) = (self.ports, self.points.len(), self.rows());
        format!(
            "[Version] {version}\n# Hz {kind} RI R 50\n[Number of Ports] {ports}\n{order}\
             [Number of Frequencies] {points}\n{keywords}[Network Data]\n{rows}[End]\n"
        )
    }
}

fn parts(value: Complex64) -> [f64; 2] {
    [value.re, value.im]
}

fn polar(value: Complex64) -> [f64; 2] {
    [value.norm(), value.arg().to_degrees()]
}

fn decibels(value: Complex64) -> [f64; 2] {
    [20.0 * value.norm().log10(), value.arg().to_degrees()]
}

type Save = fn(Data) -> String;

const FORMS: &[Form<Save>] = &[
    ("version 2.0, by rows", Exact, |data| {
        let data = data.map(|s| if s.len() == 4 { vec![s[0], s[2], s[1], s[3]] } else { s });
        data.version_2("2.0", 'S', "12_21", &format!("[Reference]\n{}", "50\n".repeat(data.ports)))
    }),
    ("version 2.1, an information block", Exact, |data| {
        data.version_2("2.1", 'S', "21_12", "[Begin Information]\n[Maker] 1 2 3\n[End Information]\n")
    }),
    ("MA in MHz", Rounded, |data| format!("# MHz S MA R 50\n{}", data.rows_as(1e6, polar, ""))),
    ("DB in kHz", Rounded, |data| format!("# kHz S DB R 50\n{}", data.rows_as(1e3, decibels, ""))),
    ("an option line of defaults", Rounded, |data| format!("#\n{}", data.rows_as(1e9, polar, ""))),
    ("an odd option line, twice", Exact, |data| format!("  #r 50.0 ri HZ s ! note\n{PLAIN}{}", data.rows())),
    ("an R for each port", Exact, |data| format!("# Hz S RI R{}\n{}", " 50".repeat(data.ports), data.rows())),
    ("normalised Z", Rounded, |data| format!("# Hz Z RI R 50\n{}", data.immittance(1.0, 1.0).rows())),
    ("normalised Y", Rounded, |data| format!("# Hz Y RI R 50\n{}", data.immittance(-1.0, 1.0).rows())),
    ("Z in ohms", Rounded, |data| data.immittance(1.0, 50.0).version_2("2.0", 'Z', "21_12", "")),
    ("Y in siemens", Rounded, |data| data.immittance(-1.0, 0.02).version_2("2.0", 'Y', "21_12", "")),
    ("wrapped rows", Exact, |data| {
        let wrapped = |(k, piece): (usize, &str)| format!("{piece}{}", if k > 0 && k % 2 == 0 { "\n" } else { " " });
        let lines = data.rows().lines().flat_map(|line| line.split(' ').enumerate()).map(wrapped).collect::<String>();
        format!("{PLAIN}{lines}")
    }),
    ("tabs and comments", Exact, |data| format!("{PLAIN}{}", data.rows().replace(' ', "\t").replace('\n', "! x\n\n"))),
    ("commas", Exact, |data| format!("{PLAIN}{}", data.rows().replace("\n ", "\n").replace(' ', ","))),
    ("decimal commas", Exact, |data| format!("{PLAIN}{}", data.rows().replace('.', ","))),
    ("a noise block", Exact, |data| {
        let noise = if data.ports == 2 { format!("{} 0.7 0.64 69 0.38\n", data.points[0].0) } else { String::new() };
        format!("{PLAIN}{}{noise}", data.rows())
    }),
    ("a repeated equal row", Exact, |mut data| {
        let middle = data.points.len() / 2;
        data.points.insert(middle, data.points[middle].clone());
        format!("{PLAIN}{}", data.rows())
    }),
    ("port impedances in comments", Exact, |data| {
        let comments =
            format!("! Gamma{}\n! Port Impedance{}\n", " 0 20".repeat(data.ports), " 50 0".repeat(data.ports));
        format!("! Data is not renormalized\n# Hz S RI\n{}", data.rows_as(1.0, parts, &comments))
    }),
];

#[test]
fn every_form_of_touchstone() {
    check(FORMS, |save, inputs| each_file(inputs, |name, text| Data::of(name, text).map(save)));
}

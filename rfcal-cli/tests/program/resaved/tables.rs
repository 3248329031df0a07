//! The forms of a table. Time records are tables too.

use rfcal_core::Complex64;

use super::Match::{Exact, Rounded};
use super::{Form, check, each_file};

/// The rows of cells, the header first.
struct Sheet(Vec<Vec<String>>);

impl Sheet {
    fn joined(&self, delimiter: &str) -> String {
        self.0.iter().map(|row| row.join(delimiter) + "\n").collect()
    }

    fn csv(&self) -> String {
        self.joined(",")
    }

    fn rows(mut self, change: impl Fn(usize, &mut Vec<String>)) -> Self {
        self.0.iter_mut().enumerate().for_each(|(index, row)| change(index, row));
        self
    }

    fn names(mut self, change: impl Fn(&str) -> String) -> Self {
        self.0[0].iter_mut().for_each(|name| *name = change(name));
        self
    }

    fn numbers(mut self, change: impl Fn(&str) -> String) -> Self {
        self.0[1..].iter_mut().flatten().for_each(|cell| *cell = change(cell));
        self
    }

    /// Gives each name that ends in `from` the ending `to`, and converts its column.
    fn unit(mut self, from: &str, to: &str, convert: fn(f64) -> f64) -> Self {
        for column in 0..self.0[0].len() {
            let Some(stem) = self.0[0][column].strip_suffix(from) else { continue };
            self.0[0][column] = format!("{stem}{to}");
            self.0[1..].iter_mut().for_each(|row| row[column] = convert(row[column].parse().unwrap()).to_string());
        }
        self
    }

    /// Replaces real and imaginary parts by a `size` and an angle, in columns with these endings.
    fn polar(mut self, endings: [&str; 2], size: fn(f64) -> f64, angle: fn(f64) -> f64) -> Self {
        for column in 0..self.0[0].len() {
            let Some(stem) = self.0[0][column].strip_suffix("_re").map(str::to_owned) else { continue };
            self.0[0].splice(column..column + 2, endings.map(|ending| format!("{stem}{ending}")));
            for row in &mut self.0[1..] {
                let value = Complex64::new(row[column].parse().unwrap(), row[column + 1].parse().unwrap());
                row.splice(column..column + 2, [size(value.norm()), angle(value.arg())].map(|x| format!("{x:e}")));
            }
        }
        self
    }

    /// Units that differ from the canonical ones, each after an underscore.
    fn prefixed(self) -> Self {
        self.unit("_hz", "_GHz", |hz| hz / 1e9)
            .unit("_s", "_ns", |seconds| seconds * 1e9)
            .unit("_a", "_mA", |amps| amps * 1e3)
            .unit("_v", "_mV", |volts| volts * 1e3)
    }
}

/// A name as its quantity and its unit, if it has one.
fn split(name: &str) -> Option<(&str, &str)> {
    name.rsplit_once('_').filter(|(_, last)| !matches!(*last, "re" | "im"))
}

fn respelt(name: &str, [open, close]: [&str; 2], part: fn(&str, bool) -> String) -> String {
    match (split(name), name.rsplit_once('_')) {
        (Some((quantity, unit)), _) => format!("{quantity}{open}{unit}{close}"),
        (None, Some((stem, last))) => part(stem, last == "re"),
        (None, None) => name.into(),
    }
}

fn decibels(magnitude: f64) -> f64 {
    20.0 * magnitude.log10()
}

type Save = fn(Sheet) -> String;

const LAYOUTS: &[Form<Save>] = &[
    ("semicolons, decimal commas, sep=", Exact, |sheet| format!("sep=;\n{}", sheet.joined(";").replace('.', ","))),
    ("semicolons and points", Exact, |sheet| sheet.joined(";")),
    ("tabs, decimal commas", Exact, |sheet| sheet.joined("\t").replace('.', ",")),
    ("spaces, a commented header", Exact, |sheet| format!("# {}", sheet.joined("   "))),
    ("quoted decimal commas", Exact, |sheet| {
        sheet.names(|name| format!("\"{name}\"")).numbers(|cell| format!("\"{}\"", cell.replace('.', ","))).csv()
    }),
    ("a title, comments and empty rows", Exact, |sheet| {
        let body = sheet.csv().replacen('\n', "\n\n,,\n# a remark\n", 3);
        format!("Bench 3, frequency and time data\nDate,2024-05-17\nTemperature,23.5\n\n! by hand\n{body},,\n\n")
    }),
    ("capitals, padding, columns reversed", Exact, |sheet| {
        sheet.names(str::to_uppercase).rows(|_, row| row.reverse()).joined(" , ")
    }),
    ("extra columns of text", Exact, |sheet| {
        let extend = |index: usize, row: &mut Vec<String>| {
            row.insert(0, if index == 0 { "label".into() } else { format!("P{index}") });
            row.push(["note", "", "\"warm, drifting\""][index.min(2)].into());
        };
        sheet.rows(extend).csv()
    }),
    ("trailing commas and a footer", Exact, |sheet| {
        sheet.csv().replace('\n', ",\n") + "\nMean,0.5,\nExported by LabTool 2.1\n# end\n"
    }),
    ("no-break spaces, Unicode minus, Fortran exponents", Exact, |sheet| {
        let fortran = |cell: &str| format!("{:e}", cell.parse::<f64>().unwrap()).replace('e', "D");
        sheet.numbers(|cell| fortran(cell).replace('-', "−")).joined("\u{a0},\u{a0}")
    }),
    ("frequencies in falling order", Rounded, |mut sheet| {
        if sheet.0[0].iter().any(|name| name == "frequency_hz") {
            sheet.0[1..].reverse();
        }
        sheet.csv()
    }),
];

const UNITS: &[Form<Save>] = &[
    ("[GHz] and Re(x)", Rounded, |sheet| {
        let part = |stem: &str, real| format!("{}({stem})", if real { "Re" } else { "Im" });
        sheet.prefixed().names(|name| respelt(name, [" [", "]"], part)).csv()
    }),
    ("/GHz and x (real)", Rounded, |sheet| {
        let part = |stem: &str, real| format!("{stem} ({})", if real { "real" } else { "imag" });
        sheet.prefixed().names(|name| respelt(name, ["/", ""], part)).joined("\t")
    }),
    ("a row of units", Rounded, |sheet| {
        let mut sheet = sheet.prefixed();
        let units = sheet.0[0].iter().map(|name| split(name).map_or("", |name| name.1).into()).collect();
        sheet.0.insert(1, units);
        sheet.names(|name| split(name).map_or(name, |name| name.0).into()).csv()
    }),
    ("magnitude and degrees, watts", Rounded, |sheet| {
        let sheet = sheet.unit("_rad", "_deg", f64::to_degrees).unit("_dbm", "_w", |dbm| 10f64.powf(dbm / 10.0 - 3.0));
        sheet.polar(["_mag", " angle (°)"], |size| size, f64::to_degrees).csv()
    }),
    ("decibels and radians, milliwatts", Rounded, |sheet| {
        let sheet = sheet.unit("_deg", "_rad", f64::to_radians).unit("_dbm", " (mW)", |dbm| 10f64.powf(dbm / 10.0));
        sheet.unit("magnitude", "magnitude_db", decibels).polar(["_db", "_phase_rad"], decibels, |angle| angle).csv()
    }),
];

fn check_tables(forms: &[Form<Save>]) {
    let sheet = |text: &str| Sheet(text.lines().map(|line| line.split(',').map(Into::into).collect()).collect());
    check(forms, |save, inputs| each_file(inputs, |name, text| name.ends_with(".csv").then(|| save(sheet(text)))));
}

#[test]
fn every_layout_of_a_table() {
    check_tables(LAYOUTS);
}

#[test]
fn every_spelling_of_a_quantity() {
    check_tables(UNITS);
}

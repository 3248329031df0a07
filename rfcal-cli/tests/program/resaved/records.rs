//! The layouts of oscilloscopes' exports.

use super::Match::{Exact, Rounded};
use super::{Form, check, each_file};

/// Times and volts.
type Samples = [(f64, f64)];

fn rows(samples: &Samples, row: impl Fn(usize, f64, f64) -> String) -> String {
    samples.iter().enumerate().map(|(index, &(time, volts))| row(index, time, volts) + "\n").collect()
}

fn pairs(samples: &Samples) -> String {
    rows(samples, |_, time, volts| format!("{time:e},{volts:e}"))
}

/// The keys that a job needs beside `measured`, and the file.
type Export = (&'static str, fn(&Samples) -> String);

const LAYOUTS: &[Form<Export>] = &[
    ("no header", Exact, ("", pairs)),
    (
        "Tektronix",
        Exact,
        ("", |samples| {
            let settings =
                [format!("\"Record Length\",{},\"Points\"", samples.len()), "\"Sample Interval\",1e-12,s".into()];
            rows(samples, |k, time, volts| {
                format!("{},{time:e},{volts:e}", settings.get(k).map_or(",,", String::as_str))
            })
        }),
    ),
    (
        "Keysight",
        Exact,
        ("channel = 2", |samples| {
            let rows = rows(samples, |_, time, volts| format!("{time:+E},+1.0E+00,{volts:+E}"));
            format!("x-axis,1,2\nsecond,Volt,Volt\n{rows}+{}E-12,,\n", samples.len())
        }),
    ),
    (
        "Rigol, newer",
        Rounded,
        ("", |samples| {
            let rows = rows(samples, |index, _, volts| format!("{index},{volts:e},"));
            format!("X,CH1,Start,Increment,\nSequence,Volt,{:e},1.000000e-12,\n{rows}", samples[0].0)
        }),
    ),
    (
        "Rigol, older",
        Rounded,
        ("", |samples| {
            format!(",CH1,\nSecond,Volt,\n{}", rows(samples, |_, time, volts| format!("{:e},{volts:e},", time as f32)))
        }),
    ),
    (
        "Siglent",
        Exact,
        ("", |samples| {
            let count = samples.len();
            format!("Record Length,Analog:{count}\nHorizontal Units,us\nSource,CH1\nSecond,Volt\n{}", pairs(samples))
        }),
    ),
    (
        "LeCroy",
        Exact,
        ("", |samples| {
            let segment = "Segment,TrigTime,TimeSinceSegment1\n#1,17-May-2024 10:00:00,0";
            let count = samples.len();
            format!("LECROYWR,1,Waveform\nSegments,1,SegmentSize,{count}\n{segment}\nTime,Ampl\n{}", pairs(samples))
        }),
    ),
    ("Rohde & Schwarz", Rounded, ("step_s = 1e-12", |samples| rows(samples, |_, _, volts| format!("{volts:e}")))),
];

#[test]
fn every_layout_of_an_export() {
    check(LAYOUTS, |(keys, export), inputs| {
        each_file(inputs, |name, text| {
            if name == "job.toml" {
                return Some(text.replace("\nmeasured =", &format!("\n{keys}\nmeasured =")));
            }
            let sample = |line: &str| line.split_once(',').map(|(t, v)| (t.parse().unwrap(), v.parse().unwrap()));
            Some(export(&text.strip_prefix("time_s,value\n")?.lines().filter_map(sample).collect::<Vec<_>>()))
        })
    });
}

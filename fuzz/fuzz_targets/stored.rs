//! Whatever loads, of any kind, must save back exactly and be usable.
#![no_main]

use std::fmt::Debug;

use libfuzzer_sys::{fuzz_mutator, fuzz_target, fuzzer_mutate};
use rfcal::files::{ReadOptions, Storable, Stored};
use rfcal::uncertainty::{Quantity, Uncertain};
use rfcal::{Complex64, Frequency, Grid, Network, Port, PowerCorrection, Raw, TimeRecord, WaveCorrection, Waves};
use rfcal::{loadpull, lsf, multisource, scope, twoport};
use rfcal_fuzz::{in_proportion, no_nan, sound};
use serde_json::{Value, json};

const WAVE: Complex64 = Complex64::new(0.3, 0.1);

fuzz_target!(|input: &[u8]| in_proportion(input, || {
    analyzers(input);
    load_pull(input);
    linearizations(input);
    sources(input);
    oscilloscope(input);
    raw_data(input);
    sweeps(input);
}));

fn load<T: Storable + Debug>(input: &[u8]) -> Option<Stored<T>> {
    // An input that names no kind still reaches the parser, as a tuner table.
    let text = String::from_utf8_lossy(input);
    if !text.contains(&format!("\"{}\"", T::KIND)) && (T::KIND != "tuner-table" || text.contains("\"kind\"")) {
        return None;
    }
    let stored = sound(Stored::<T>::parse("s.json", input, &ReadOptions::default()))?;
    let once = stored.to_bytes().unwrap();
    assert_eq!(Stored::<T>::parse("b.json", &once, &ReadOptions::default()).unwrap().to_bytes().unwrap(), once);
    Some(stored)
}

fn uncertain<T: Storable + Quantity + Debug>(input: &[u8]) -> Option<Uncertain<T>> {
    let stored = load::<T>(input)?;
    let value = Uncertain::from(stored.value).with(stored.mechanisms).ok()?;
    no_nan(&(value.standard(), value.budget().len()));
    Some(value)
}

fn network(grid: &Grid, ports: usize) -> Network {
    Network::from_traces(grid, (1..=ports * ports).map(|k| vec![WAVE / k as f64; grid.points()])).unwrap()
}

fn raw(grid: &Grid, ports: usize) -> Raw<Network> {
    Raw::new(network(grid, ports)).unwrap()
}

fn middle(grid: &Grid) -> Grid {
    Grid::from_hz([grid.hz()[0] / 2.0 + grid.last().hz() / 2.0]).unwrap()
}

fn correct_waves(correction: &WaveCorrection) -> rfcal::Result<Waves> {
    let channel = vec![WAVE; correction.grid().points()];
    let waves = Waves::from_channels(correction.grid(), [&channel; 4].map(Vec::as_slice))?;
    sound(correction.embed(&waves));
    correction.correct(&Raw::from_readings(waves))
}

fn analyzers(input: &[u8]) {
    if let Some(loaded) = uncertain::<twoport::OnePortCalibration>(input) {
        let grid = loaded.value().grid();
        sound(loaded.map(|terms| terms.correct(&raw(grid, 1))).map(|result| result.standard()));
        sound(loaded.value().interpolate(&middle(grid)));
        sound(loaded.value().error_terms());
    }
    if let Some(loaded) = uncertain::<twoport::OnePathCalibration>(input) {
        let (terms, grid) = (loaded.value(), loaded.value().grid());
        sound(terms.correct(&raw(grid, 2), &raw(grid, 2)));
        sound(terms.interpolate(&middle(grid)));
    }
    if let Some(loaded) = uncertain::<twoport::TwoPortCalibration>(input) {
        let (terms, grid) = (loaded.value(), loaded.value().grid());
        sound(terms.correct(&raw(grid, 2)));
        sound(terms.correct_reflection(&raw(grid, 1), Port::Two));
        sound(terms.embed(&network(grid, 2)));
        sound(terms.interpolate(&middle(grid)));
    }
    if let Some(loaded) = uncertain::<WaveCorrection>(input) {
        sound(loaded.map_pointwise(correct_waves).map(|result| result.standard()));
    }
    if let Some(loaded) = uncertain::<PowerCorrection>(input) {
        sound(correct_waves(loaded.value().with_arbitrary_phase()));
    }
}

fn load_pull(input: &[u8]) {
    if let Some(loaded) = uncertain::<loadpull::OutputCalibration>(input) {
        sound(loaded.value().correct(loaded.value().grid().last(), WAVE, WAVE.conj()));
    }
    if let Some(Stored { value: table, .. }) = load::<loadpull::TunerTable>(input) {
        let grid = Grid::from_hz([table.frequency().hz()]).unwrap();
        sound(table.setting(&[0.0, 0.0]));
        sound(table.nearest(WAVE, 1.0, &network(&grid, 1)));
        sound(table.behind(&network(&grid, 2)));
        sound(table.without_first(&network(&grid, 2)));
    }
}

fn predict(linearization: &lsf::Linearization) {
    sound(linearization.predict(&linearization.inputs().map(|tone| (tone, WAVE / 100.0)).collect::<Vec<_>>()));
    for &tone in linearization.tones() {
        sound(linearization.operating_point(tone));
        sound(linearization.s_prime(tone, tone));
    }
}

fn linearizations(input: &[u8]) {
    if let Some(loaded) = uncertain::<lsf::Records>(input) {
        sound(loaded.value().delayed(1e-10));
        sound(lsf::Fit::new().solve(loaded.value()));
    }
    if let Some(loaded) = uncertain::<lsf::Linearization>(input) {
        predict(loaded.value());
    }
    if let Some(loaded) = uncertain::<lsf::Model>(input) {
        sound(loaded.value().at(&[0.55])).inspect(predict);
        sound(loaded.value().at(&[])).inspect(predict);
    }
}

fn sources(input: &[u8]) {
    if let Some(loaded) = uncertain::<multisource::SourceCalibration>(input) {
        no_nan(&(loaded.value().is_linear(), loaded.value().warnings()));
    }
    if let Some(loaded) = uncertain::<multisource::BandCalibration>(input) {
        no_nan(&loaded.value().warnings());
        sound(loaded.value().precorrect(&[WAVE, -WAVE, WAVE.conj(), WAVE], Frequency::from_hz(1e7)));
    }
    if let Some(loaded) = uncertain::<multisource::MultiportCalibration>(input) {
        for source in 0..4 {
            sound(loaded.value().gain(loaded.value().grid().last(), source));
        }
    }
}

fn oscilloscope(input: &[u8]) {
    let Some(Stored { value: calibration, .. }) = load::<scope::ScopeCalibration>(input) else { return };
    let grid = calibration.response().value().grid();
    no_nan(&(calibration.response().standard(), calibration.reflection().map(Uncertain::standard)));
    for grid in [middle(grid), Grid::from_hz([grid.hz()[0]]).unwrap()] {
        sound(calibration.response_at(&grid).map(|response| response.standard()));
    }
    let record = TimeRecord::new(0.0, 1e-11, vec![0.0, 1.0, 0.2, 0.0]).unwrap();
    let correction = scope::RecordCorrection::new(&calibration, scope::Source::default(), scope::Band::default());
    sound(correction.spectrum(&record.clone().into()).map(|spectrum| spectrum.standard()));
    sound(correction.correct(&record.into()).map(drop));
}

fn raw_data(input: &[u8]) {
    load::<Raw<Network>>(input);
    load::<twoport::CableReadings>(input);
    load::<twoport::PowerReadings>(input);
    load::<twoport::CombReadings>(input);
    load::<twoport::acquire::DeviceReadings>(input);
    load::<multisource::MultitoneRecord>(input);
    if let Some(Stored { value: raw, .. }) = load::<Raw<Waves>>(input) {
        sound(raw.reflection(Port::One));
    }
    if let Some(Stored { value: standards, .. }) = load::<twoport::acquire::StandardReadings>(input) {
        sound(standards.thru())
            .and_then(|thru| sound(twoport::solt(standards.port(Port::One), standards.port(Port::Two), &thru)));
    }
    if let Some(Stored { value: couplers, .. }) = load::<loadpull::CouplerReadings>(input) {
        sound(couplers.solve());
    }
    if let Some(Stored { value: levels, .. }) = load::<lsf::DriveRecords>(input) {
        levels.records().iter().for_each(|records| drop(sound(lsf::Fit::new().solve(records))));
    }
    if let Some(Stored { value: readings, .. }) = load::<multisource::SourceReadings>(input) {
        sound(multisource::SourceCalibration::solve(&readings));
    }
    if let Some(Stored { value: readings, .. }) = load::<multisource::PhaseReadings>(input) {
        let combiner = multisource::Combiner::new(network(&Grid::from_hz([0.0, 1e11]).unwrap(), 3), 3).unwrap();
        sound(multisource::MultiportCalibration::solve(&combiner, &readings));
    }
    if let Some(Stored { value: records, .. }) = load::<scope::ScopeRecords>(input) {
        sound(records.channel(1).and_then(|channel| scope::timebase::average("noise", channel)));
    }
}

fn sweeps(input: &[u8]) {
    load::<loadpull::acquire::Tuned>(input);
    load::<loadpull::acquire::Found>(input);
    load::<multisource::Verification>(input);
    if let Some(Stored { value: sweep, .. }) = load::<loadpull::Sweep>(input) {
        sound(sweep.map(loadpull::Metric::Pae).map(|map| map.optimum()));
    }
    if let Some(Stored { value: curves, .. }) = load::<loadpull::DriveCurves>(input) {
        no_nan(&curves.p1db());
    }
    if let Some(Stored { value: sweep, .. }) = load::<multisource::AmplifierSweep>(input) {
        sound(
            multisource::ControlLaw::best_efficiency(&sweep, multisource::Efficiency::Drain).map(|law| law.tabulate(3)),
        );
    }
}

// Changed bytes seldom leave valid JSON, so most mutations change the structure instead.
fuzz_mutator!(|data: &mut [u8], size: usize, max_size: usize, seed: u32| {
    let mut state = u64::from(seed);
    let mut below = |count: usize| {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 33) as usize % count
    };
    let mutated = serde_json::from_slice(&data[..size]).ok().filter(|_| below(5) != 0).map(|mut root| {
        mutate(&mut root, &mut below);
        root.to_string()
    });
    match mutated.filter(|text| text.len() <= max_size) {
        Some(text) => {
            data[..text.len()].copy_from_slice(text.as_bytes());
            text.len()
        }
        None => fuzzer_mutate(data, size, max_size),
    }
});

fn mutate(root: &mut Value, below: &mut impl FnMut(usize) -> usize) {
    let mut places = Vec::new();
    list_places(root, String::new(), &mut places);
    let donor = root.pointer(&places[below(places.len())]).cloned().unwrap_or_default();
    let Some(node) = root.pointer_mut(&places[below(places.len())]) else { return };
    match (node, below(8)) {
        (node, 0) => *node = donor,
        (Value::Array(items), 1 | 2) => items.truncate(below(items.len() + 1)),
        (Value::Array(items), 3) => items.extend(items.last().cloned()),
        (Value::Array(items), 4) => items.reverse(),
        (node, 1 | 2) => *node = json!([0, 1, 2, 3, 1 << 28, u64::from(u32::MAX), 1 << 40, u64::MAX][below(8)]),
        (node, 3) if node.is_number() => *node = Value::Null,
        (node, _) => fill(node, [0.0, 1.0, -1.0, 0.5, 5e-324, 1e-160, 1e160, f64::MAX, f64::MIN][below(9)]),
    }
}

/// The JSON pointer of every node.
fn list_places(node: &Value, place: String, places: &mut Vec<String>) {
    match node {
        Value::Array(items) => {
            items.iter().zip(0..).for_each(|(item, k)| list_places(item, format!("{place}/{k}"), places))
        }
        Value::Object(fields) => {
            fields.iter().for_each(|(key, item)| list_places(item, format!("{place}/{key}"), places))
        }
        _ => {}
    }
    places.push(place);
}

/// Sets a number, or all the numbers of a list.
fn fill(node: &mut Value, number: f64) {
    match node {
        Value::Array(items) => items.iter_mut().for_each(|item| fill(item, number)),
        Value::Number(_) => *node = json!(number),
        _ => {}
    }
}

//! Readings that were saved solve to what they did before.

use rfcal::files::{Storable, Stored};
use rfcal::loadpull::acquire::MeasureCouplers;
use rfcal::sim::Simulator;
use rfcal::twoport::acquire::{MeasureStandards, StandardReadings, Stimulus};
use rfcal::{Network, Port, Power, Standard, twoport};

use crate::support::{ghz, real_kit};

const LEVEL: Power = Power::from_watts(0.001);

fn reloaded<T: Storable + Clone>(value: &T) -> T {
    let bytes = Stored::new(value.clone()).to_bytes().unwrap();
    Stored::<T>::parse("saved.json", &bytes, &Default::default()).unwrap().value
}

#[test]
fn saved_standards_give_the_same_calibration() {
    let plan = MeasureStandards::both_ports(Stimulus::analyzer(&ghz(1.0, 3.0, 5), LEVEL), &real_kit());
    let standards = Simulator::new(1).with_kit(real_kit()).bench().run(&plan).unwrap();
    let solve = |s: &StandardReadings| twoport::solr(s.port(Port::One), s.port(Port::Two), &s.thru().unwrap(), 0.0);
    assert_eq!(solve(&reloaded(&standards)).unwrap(), solve(&standards).unwrap());
    assert_eq!(reloaded(&standards).port(Port::Two)[1].standard.name(), "short");
}

#[test]
fn saved_couplers_give_the_same_correction() {
    let plan = MeasureCouplers::new(&ghz(1.0, 3.0, 3), LEVEL, &real_kit());
    let readings = Simulator::new(1).with_kit(real_kit()).bench().run(&plan).unwrap();
    assert_eq!(reloaded(&readings).solve().unwrap(), readings.solve().unwrap());
}

#[test]
fn a_definition_that_misses_a_frequency_stops_the_run_at_its_start() {
    let narrow = Network::one_port(&ghz(1.0, 2.0, 2), [0.0.into(); 2]).unwrap().named("load");
    let (kit, grid) = ([Standard::open(), Standard::short(), Standard::from_data(narrow)], ghz(1.0, 3.0, 3));
    let mut bench = Simulator::new(1).bench();
    let standards = MeasureStandards::both_ports(Stimulus::analyzer(&grid, LEVEL), &kit);
    assert!(bench.run(&standards).unwrap_err().measured.is_empty());
    assert!(bench.run(&MeasureCouplers::new(&grid, LEVEL, &kit)).unwrap_err().measured.is_empty());
}

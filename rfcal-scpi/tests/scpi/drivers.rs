//! The reference drivers.

use rfcal_core::conformance::Conformance;
use rfcal_core::instrument::ErrorKind::{Fault, OutOfRange, Overload, Timeout};
use rfcal_core::instrument::{DcSupply, Instrument, PowerMeter, SignalSource};
use rfcal_core::{DcPoint, Frequency, MeterReading, Power};
use rfcal_scpi::drivers::{ScpiPowerMeter, ScpiSource, ScpiSupply};

use crate::mock::Mock;
use crate::script::failure;

const CARRIER: Frequency = Frequency::from_ghz(2.4);
const STALE: &str = "-113,\"Undefined header\"";

#[test]
fn every_driver_conforms() {
    let mut check = Conformance::new(|_: &str| true);
    let client = || Mock::default().client();
    check.signal_source(&mut ScpiSource::new(client()), CARRIER, Power::from_dbm(-10.0)).unwrap();
    check.power_meter(&mut ScpiPowerMeter::new(client()), CARRIER).unwrap();
    check.dc_supply(&mut ScpiSupply::new(client()), 28.0, 0.5).unwrap();
    for mut output in ScpiSupply::outputs(client(), [1, 2]).unwrap() {
        check.dc_supply(&mut output, -3.0, 0.01).unwrap();
    }
}

#[test]
fn a_rejected_or_clipped_power_is_out_of_range_and_undone() {
    for error in [None, Some("-222,\"Data out of range\"")] {
        let mock = Mock::default();
        mock.state().hidden_limit = Some(("POW", 10.0, error));
        let mut source = ScpiSource::new(mock.client());
        source.set_power(Power::from_dbm(-7.0)).unwrap();
        for dbm in [10.1, 21.0, -500.0, f64::NAN] {
            assert_eq!(failure(source.set_power(Power::from_dbm(dbm))), OutOfRange);
            assert_eq!(source.power().unwrap(), Power::from_dbm(-7.0));
        }
        let mut coarse = source.with_tolerance(Frequency::from_hz(1.0), 0.2);
        assert_eq!(coarse.set_power(Power::from_dbm(10.1)).is_ok(), error.is_none());
    }
}

#[test]
fn a_clipped_voltage_also_undoes_the_current_limit() {
    let mock = Mock::default();
    mock.state().hidden_limit = Some(("VOLT", 6.0, None));
    let mut supply = ScpiSupply::new(mock.client());
    supply.set_bias(5.0, 0.5).unwrap();
    assert_eq!(failure(supply.set_bias(7.0, 0.1)), OutOfRange);
    assert_eq!(supply.bias().unwrap(), DcPoint::new(5.0, 0.5));
}

#[test]
fn the_voltage_changes_under_the_lower_limit() {
    let mock = Mock::default();
    let mut supply = ScpiSupply::new(mock.client());
    supply.set_bias(5.0, 0.1).unwrap();
    supply.set_bias(1.0, 2.0).unwrap();
    mock.state().heard.retain(|line| !line.contains(['?', '*']));
    assert_eq!(mock.state().heard, ["CURR 0.1", "VOLT 5", "VOLT 1", "CURR 2"]);
}

#[test]
fn stale_errors_are_blamed_on_nothing() {
    let mock = Mock::default();
    let (mut source, mut supply) = (ScpiSource::new(mock.client()), ScpiSupply::new(mock.client()));
    let stale = || mock.state().errors.push_back(STALE);
    stale();
    source.make_safe().unwrap();
    supply.make_safe().unwrap();
    source.set_frequency(CARRIER).unwrap();
    stale();
    source.set_power(Power::from_dbm(0.0)).unwrap();
    stale();
    source.set_output(true).unwrap();
    stale();
    supply.set_bias(1.0, 0.1).unwrap();
    stale();
    let reading = ScpiPowerMeter::new(mock.client()).read_power(CARRIER).unwrap();
    assert_eq!(reading, MeterReading::Incident(Power::from_watts(0.01)));
}

#[test]
fn a_gate_outlasts_its_drain_even_when_nothing_answers() {
    let mock = Mock::default();
    let [mut drain, mut gate] = ScpiSupply::outputs(mock.client(), [1, 2]).unwrap();
    drain.set_bias(28.0, 1.0).unwrap();
    gate.set_bias(-3.0, 0.01).unwrap();
    gate.set_output(true).unwrap();
    drain.set_output(true).unwrap();
    assert_eq!(drain.measure().unwrap(), DcPoint::new(28.0, 0.028));
    assert_eq!(gate.bias().unwrap(), DcPoint::new(-3.0, 0.01));
    assert_ne!(gate.identity().unwrap(), drain.identity().unwrap());

    mock.state().stalled = true;
    assert_eq!(failure(gate.measure()), Timeout);
    assert_eq!(failure(drain.make_safe()), Timeout);
    assert_eq!(mock.state().on, [false, true]);
    mock.state().stalled = false;
    gate.make_safe().unwrap();
    assert_eq!(mock.state().on, [false, false]);
}

#[test]
fn a_missing_or_repeated_output_is_refused() {
    for numbers in [[1, 3], [2, 2]] {
        assert_eq!(failure(ScpiSupply::outputs(Mock::default().client(), numbers).map(drop)), OutOfRange);
    }
}

#[test]
fn an_output_that_stays_on_is_reported() {
    let mock = Mock::default();
    let mut source = ScpiSource::new(mock.client());
    source.set_output(true).unwrap();
    mock.state().stuck = true;
    assert_eq!(failure(source.set_output(false)), Fault);
    assert_eq!(failure(source.make_safe()), Fault);
}

#[test]
fn a_doubtful_reading_is_an_error() {
    let questionable = Some("-231,\"Data questionable\"");
    let cases = [("9.9E37", None, Overload), ("9.91E37", None, Fault), ("1E-3", questionable, Fault)];
    for (reading, error, kind) in cases {
        let mock = Mock::default();
        mock.state().reading = Some(reading);
        mock.state().reading_error = error;
        assert_eq!(failure(ScpiPowerMeter::new(mock.client()).read_power(CARRIER)), kind);
    }
}

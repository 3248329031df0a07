//! What goes out, and the error queue.

use std::time::Duration;

use proptest::prelude::*;
use rfcal_core::instrument::ErrorKind::{Fault, OutOfRange, Protocol, Unsupported};
use rfcal_scpi::{DeviceError, quote};

use crate::script::{SERIAL, answering, failure, scripted, seeded};

const NO_ERROR: &[u8] = b"+0,\"No error\"\n";

#[test]
fn text_cannot_add_a_command() {
    let (mut client, wire) = scripted(SERIAL, &[]);
    for tail in [";OUTP ON", "\nOUTP ON", "\r", "\0", "\u{8a}", " \"a", " 'a\"", " \"a\";B", " #15", " #", "\";B;\""] {
        assert_eq!(failure(client.command(&format!("A{tail}"))), Unsupported, "{tail:?}");
        assert_eq!(failure(client.query(&format!("A?{tail}"))), Unsupported, "{tail:?}");
        assert_eq!(failure(client.set(&format!("A{tail}"), 1.0)), Unsupported, "{tail:?}");
        assert_eq!(failure(client.write_block(&format!("A{tail}"), b"x")), Unsupported, "{tail:?}");
    }
    assert_eq!(failure(client.command("FREQ? MAX")), Unsupported);
    assert_eq!(failure(client.command(" ")), Unsupported);
    assert_eq!(failure(client.query("OUTP ON")), Unsupported);
    assert_eq!(failure(quote("a\nb")), Unsupported);
    for value in [f64::NAN, f64::NEG_INFINITY, 9.9e37] {
        assert_eq!(failure(client.set("A", value)), OutOfRange);
    }
    assert_eq!(wire.borrow().written, b"");
}

#[test]
fn strings_and_blocks_go_out_whole() {
    let (mut client, wire) = scripted(SERIAL, &[NO_ERROR]);
    client.command(&format!("A #HFF,{}", quote("x\";y?#1'").unwrap())).unwrap();
    client.write_block("B 'w',", b"0123\n56789").unwrap();
    client.write_block("C", b"").unwrap();
    client.set("D", 201.0).unwrap();
    let expected = b"A #HFF,\"x\"\";y?#1'\"\nB 'w',#2100123\n56789\nC #10\nD 201\nSYST:ERR?\n";
    assert_eq!(wire.borrow().written, expected);
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_setting_is_sent_exactly(mantissa in -10.0..10.0f64, exponent in -40..36) {
        let value = mantissa * 10f64.powi(exponent);
        let (mut client, wire) = scripted(SERIAL, &[NO_ERROR]);
        client.set("A", value)?;
        let written = String::from_utf8(wire.borrow().written.clone())?;
        prop_assert_eq!(written.split_whitespace().nth(1).unwrap().parse::<f64>()?, value);
    }
}

#[test]
fn the_queue_is_drained_into_typed_fields() {
    let replies: [&[u8]; 4] = [b"-222,\"Out, \"\"far\"\";x\"\n", b"17,\"Hot\"\n", NO_ERROR, NO_ERROR];
    let (mut client, _) = scripted(SERIAL, &replies);
    let error = client.checked("POW 99").unwrap_err();
    let entry = DeviceError::of(&error).unwrap();
    assert_eq!((error.kind(), entry.code, entry.text.as_str()), (OutOfRange, -222, "Out, \"far\";x"));
    assert_eq!(entry.later.iter().map(|entry| entry.code).collect::<Vec<_>>(), [17]);
    client.check_errors().unwrap();
}

#[test]
fn an_endless_queue_is_left() {
    let error = scripted(SERIAL, &[&b"-350,\"Overflow\"\n"[..]; 500]).0.check_errors().unwrap_err();
    assert_eq!((error.kind(), DeviceError::of(&error).unwrap().later.len()), (Fault, 127));
}

#[test]
fn waiting_needs_a_one() {
    answering(b"+1\n").wait(Duration::MAX).unwrap();
    assert_eq!(failure(answering(b"0\n").wait(Duration::MAX)), Protocol);
}

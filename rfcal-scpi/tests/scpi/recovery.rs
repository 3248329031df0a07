//! A late reply is never the next answer, and commands still go out.

use std::cell::Cell;
use std::collections::VecDeque;
use std::io::{self, Read, Write};
use std::time::Duration;

use proptest::prelude::*;
use rfcal_core::instrument::ErrorKind::{Disconnected, Protocol, Timeout};
use rfcal_scpi::{Client, Stream};

use crate::script::{KINDS, SERIAL, awkward_data, definite, failure, scripted, seeded};

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_reply_that_stalls_at_any_byte_is_dropped(data in awkward_data(), piece in 1..20usize, retries in 0..3) {
        for late in [definite(&data, b""), b"1.25\n".to_vec()] {
            for kind in KINDS {
                for stall in 0..late.len() {
                    let (mut client, wire) = scripted(kind, &[&late, b"42\n", b"42\n", b"42\n", b"42\n"]);
                    wire.borrow_mut().pieces = [piece].into();
                    wire.borrow_mut().stall_after = Some(stall);
                    prop_assert_eq!(failure(client.block("SLOW?")), Timeout);
                    for _ in 0..retries {
                        prop_assert_eq!(failure(client.number("A?")), Timeout);
                    }
                    client.command("OUTP OFF")?;
                    prop_assert!(wire.borrow().written.ends_with(b"\nOUTP OFF\n"));
                    wire.borrow_mut().stall_after = None;
                    prop_assert_eq!(client.number("A?")?, 42.0);
                    prop_assert_eq!(client.number("A?")?, 42.0);
                }
            }
        }
    }

    #[test]
    fn the_rest_of_a_refused_block_is_dropped(data in awkward_data(), piece in 1..20usize) {
        for kind in KINDS {
            let (client, wire) = scripted(kind, &[&definite(&[&data[..], b"5\n"].concat(), b"\n"), b"42\n"]);
            wire.borrow_mut().pieces = [piece].into();
            let mut client = client.with_block_limit(1);
            prop_assert_eq!(failure(client.block("A?")), Protocol);
            prop_assert_eq!(client.number("B?")?, 42.0);
        }
    }
}

#[test]
fn a_missing_or_garbled_reply_costs_one_query() {
    for kind in KINDS {
        for (reply, error) in [(&b""[..], Timeout), (b"oops\n5\n", Protocol)] {
            let (mut client, wire) = scripted(kind, &[reply, b"42\n"]);
            wire.borrow_mut().pieces = [1].into();
            assert_eq!(failure(client.number("A?")), error);
            assert_eq!(client.number("B?").unwrap(), 42.0);
        }
    }
}

#[test]
fn a_late_reply_that_looks_like_the_marker_shifts_no_answer() {
    let (mut client, wire) = scripted(SERIAL, &[b"0;0\n", b"1\n", b"2\n"]);
    wire.borrow_mut().pieces = [1].into();
    wire.borrow_mut().stall_after = Some(0);
    assert_eq!(failure(client.query("A?")), Timeout);
    wire.borrow_mut().stall_after = None;
    assert_eq!(failure(client.query("B?")), Protocol);
    assert_eq!(client.query("C?").unwrap(), "2");
}

#[test]
fn after_a_block_without_an_end_only_commands_go_out() {
    let (mut client, wire) = scripted(SERIAL, &[b"#0a\n0;0\n5\n", b"42\n"]);
    assert_eq!(failure(client.block("A?")), Protocol);
    assert_eq!(failure(client.number("B?")), Disconnected);
    client.command("OUTP OFF").unwrap();
    assert_eq!(wire.borrow().written, b"A?\nOUTP OFF\n");
}

#[test]
fn half_a_command_is_spoilt_and_not_completed() {
    let (mut client, wire) = scripted(SERIAL, &[]);
    wire.borrow_mut().tear_after = Some(6);
    assert_eq!(failure(client.command("POW -10")), Timeout);
    client.command("OUTP OFF").unwrap();
    assert_eq!(wire.borrow().written, b"POW -1!\nOUTP OFF\n");
}

#[test]
fn a_command_after_half_a_block_is_sent_but_not_vouched_for() {
    let (mut client, wire) = scripted(SERIAL, &[]);
    wire.borrow_mut().tear_after = Some(7);
    assert_eq!(failure(client.write_block("A", b"abcdef")), Timeout);
    assert_eq!(failure(client.command("OUTP OFF")), Disconnected);
    assert!(wire.borrow().written.ends_with(b"OUTP OFF\n"));
}

/// A serial port whose instrument answers `SLOW?` only once it hears something else.
struct Port<'a> {
    under_way: VecDeque<u8>,
    stalled: bool,
    on: &'a Cell<bool>,
}

impl Read for Port<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.stalled { Err(io::ErrorKind::TimedOut.into()) } else { self.under_way.read(&mut buffer[..1]) }
    }
}

impl Write for Port<'_> {
    fn write(&mut self, message: &[u8]) -> io::Result<usize> {
        self.stalled = message == b"SLOW?\n";
        match message {
            b"SLOW?\n" => self.under_way.extend(b"1\n"),
            b"FAST?\n" => self.under_way.extend(b"2\n"),
            b"*ESE?;*ESE?\n" => self.under_way.extend(b"0;0\r\n"),
            b"OUTP OFF\n" => self.on.set(false),
            _ => {}
        }
        Ok(message.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn a_stream_drops_a_late_reply() {
    let on = Cell::new(true);
    let mut stream = Stream::new(Port { under_way: VecDeque::new(), stalled: false, on: &on });
    let mut client = Client::new(&mut stream);
    assert_eq!(failure(client.query_within("SLOW?", Duration::from_millis(5))), Timeout);
    client.command("OUTP OFF").unwrap();
    assert!(!on.get());
    assert_eq!(client.number("FAST?").unwrap(), 2.0);
    assert_eq!(failure(client.number("CLOSED?")), Disconnected);
}

//! The socket transport, against a listener of the test's own.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::thread::{self, JoinHandle};
use std::time::Duration;

use rfcal_core::instrument::ErrorKind::{Disconnected, Timeout};
use rfcal_core::instrument::Instrument;
use rfcal_scpi::drivers::ScpiSource;
use rfcal_scpi::{Client, Tcp};

use crate::script::failure;

/// Serves two connections, one after the other, and returns what it heard on each.
fn instrument() -> (Client<Tcp>, JoinHandle<[Vec<String>; 2]>) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let tcp = Tcp::connect(listener.local_addr().unwrap(), Duration::from_secs(60)).unwrap();
    let serve = move |()| {
        let (mut socket, _) = listener.accept().unwrap();
        let (mut heard, mut owed) = (Vec::new(), "");
        for line in BufReader::new(socket.try_clone().unwrap()).lines().map_while(Result::ok) {
            socket.write_all(std::mem::take(&mut owed).as_bytes()).unwrap();
            match line.as_str() {
                "SLOW?" => owed = "1\n",
                "DATA?" => socket.write_all(b"#13\n\r\n\r\n").unwrap(),
                "OUTP?" => socket.write_all(b"0\n").unwrap(),
                "HANG:UP" | "HANG:UP?" => break,
                _ => {}
            }
            heard.push(line);
        }
        heard
    };
    (Client::new(tcp).with_timeout(Duration::from_secs(60)), thread::spawn(move || [(); 2].map(serve)))
}

#[test]
fn a_timeout_reconnects_before_the_next_command() {
    let (mut client, server) = instrument();
    assert_eq!(client.block("DATA?").unwrap(), b"\n\r\n");
    assert_eq!(failure(client.query_within("SLOW?", Duration::from_millis(5))), Timeout);
    client.command("OUTP OFF").unwrap();
    assert!(!client.boolean("OUTP?").unwrap());
    drop(client);
    assert_eq!(server.join().unwrap(), [["DATA?", "SLOW?"], ["OUTP OFF", "OUTP?"]]);
}

#[test]
fn a_closed_connection_is_reported_and_opened_again() {
    let (mut client, _) = instrument();
    assert_eq!(failure(client.query("HANG:UP?")), Disconnected);
    assert!(!client.boolean("OUTP?").unwrap());
}

#[test]
fn a_source_is_made_safe_after_its_connection_died_unnoticed() {
    let (mut client, server) = instrument();
    client.command("HANG:UP").unwrap();
    ScpiSource::new(client).make_safe().unwrap();
    assert_eq!(server.join().unwrap()[1], ["OUTP OFF", "OUTP?"]);
}

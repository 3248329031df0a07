use rfcal_core::Port;
use rfcal_core::instrument::{Connection, ErrorKind, Operator, Terminal};

fn open() -> Connection {
    Connection::OnePort { standard: "open".into(), port: Port::One }
}

#[test]
fn a_stray_enter_confirms_no_connection() {
    let mut prompts = Vec::new();
    Terminal::new(&b"\n\r\n\xff\n Y \r\n"[..], &mut prompts).connect(&open()).unwrap();
    assert_eq!(String::from_utf8(prompts).unwrap().matches("Connect the open to port 1.").count(), 4);
}

#[test]
fn a_standard_is_kept_or_measured_again() {
    let mut terminal = Terminal::new("r\nwhat\n\n".as_bytes(), Vec::new());
    assert_eq!([(); 2].map(|()| terminal.measure_again(&open()).unwrap()), [true, false]);
}

#[test]
fn quitting_or_the_end_of_input_aborts() {
    for answers in ["q\n", "", "\n"] {
        let error = Terminal::new(answers.as_bytes(), Vec::new()).connect(&open()).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Aborted);
    }
}

//! A stand-in for the hardware: the simulator's network analyzer behind SCPI, on a loopback port of its own.

use std::collections::VecDeque;
use std::io::{self, BufRead, BufReader, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::thread;

use rfcal::instrument::NetworkAnalyzer;
use rfcal::{Grid, Network, Power};

/// An entry of the error queue.
type Refusal = &'static str;

const DATA_TYPE: Refusal = "-104,\"Data type error\"";
const UNDEFINED: Refusal = "-113,\"Undefined header\"";
const CONFLICT: Refusal = "-221,\"Settings conflict\"";
const OUT_OF_RANGE: Refusal = "-222,\"Data out of range\"";
const STALE: Refusal = "-230,\"Data corrupt or stale\"";
const HARDWARE: Refusal = "-240,\"Hardware error\"";

struct Server<A> {
    analyzer: A,
    errors: VecDeque<Refusal>,
    grid: Option<Grid>,
    dbm: f64,
    output: bool,
    little_endian: bool,
    sweep: Option<Network>,
}

/// Serves one connection at a time, until the program ends.
pub(crate) fn start(analyzer: impl NetworkAnalyzer + Send + 'static) -> io::Result<SocketAddr> {
    let listener = TcpListener::bind("127.0.0.1:0")?;
    let address = listener.local_addr()?;
    let errors = VecDeque::new();
    let mut server =
        Server { analyzer, errors, grid: None, dbm: -30.0, output: false, little_endian: false, sweep: None };
    thread::spawn(move || {
        for socket in listener.incoming().flatten() {
            // A broken connection ends only itself.
            let _ = server.serve(&socket);
        }
    });
    Ok(address)
}

fn number_within(text: &str, lowest: f64, highest: f64) -> Result<f64, Refusal> {
    let number = text.parse().map_err(|_| DATA_TYPE)?;
    (lowest..=highest).contains(&number).then_some(number).ok_or(OUT_OF_RANGE)
}

impl<A: NetworkAnalyzer> Server<A> {
    fn serve(&mut self, mut socket: &TcpStream) -> io::Result<()> {
        socket.set_nodelay(true)?;
        for line in BufReader::new(socket).lines() {
            let line = line?;
            let (header, argument) = line.split_once(' ').unwrap_or((&line, ""));
            let done = if header.ends_with('?') {
                self.query(header, argument).map(|reply| socket.write_all(&[&reply[..], b"\n"].concat()))
            } else {
                self.command(header, argument).map(Ok)
            };
            match done {
                Ok(written) => written?,
                Err(refusal) => self.errors.push_back(refusal),
            }
        }
        Ok(())
    }

    fn command(&mut self, header: &str, argument: &str) -> Result<(), Refusal> {
        match (header, argument) {
            ("*CLS", "") => self.errors.clear(),
            ("SENS:CORR", "OFF") | ("FORM", "REAL,64") => {}
            ("FORM:BORD", "SWAP" | "NORM") => self.little_endian = argument == "SWAP",
            ("SENS:FREQ:LIST", list) => {
                let hz = list.split(',').map(|hz| number_within(hz, 1e7, 26.5e9)).collect::<Result<Vec<_>, _>>()?;
                self.grid = Some(Grid::from_hz(hz).map_err(|_| CONFLICT)?);
            }
            ("SOUR:POW", dbm) => self.dbm = number_within(dbm, -90.0, 13.0)?,
            ("OUTP", "ON") => self.output = true,
            ("OUTP", "OFF") => self.output = self.analyzer.make_safe().is_err(),
            ("INIT", "") => {
                self.sweep = None;
                let grid = self.grid.as_ref().filter(|_| self.output).ok_or(CONFLICT)?;
                let raw = self.analyzer.sweep(grid, Power::from_dbm(self.dbm)).map_err(|_| HARDWARE)?;
                self.sweep = Some(raw.uncorrected().clone());
            }
            _ => return Err(UNDEFINED),
        }
        Ok(())
    }

    fn query(&mut self, header: &str, argument: &str) -> Result<Vec<u8>, Refusal> {
        Ok(match header {
            "*IDN?" => "rfcal,simulated analyzer,0,1".into(),
            "*OPC?" => "1".into(),
            "OUTP?" => u8::from(self.output).to_string().into(),
            "SYST:ERR?" => self.errors.pop_front().unwrap_or("0,\"No error\"").into(),
            "SENS:FREQ:DATA?" => self.block(self.grid.as_ref().ok_or(CONFLICT)?.hz().iter().copied()),
            "CALC:DATA?" => {
                let mut traces = self.sweep.as_ref().ok_or(STALE)?.traces();
                let (.., trace) = traces.find(|(to, from, _)| argument == format!("S{to}{from}")).ok_or(DATA_TYPE)?;
                self.block(trace.iter().flat_map(|value| [value.re, value.im]))
            }
            _ => return Err(UNDEFINED),
        })
    }

    fn block(&self, numbers: impl Iterator<Item = f64>) -> Vec<u8> {
        let bytes = if self.little_endian { f64::to_le_bytes } else { f64::to_be_bytes };
        let data: Vec<u8> = numbers.flat_map(bytes).collect();
        let length = data.len().to_string();
        [format!("#{}{length}", length.len()).into_bytes(), data].concat()
    }
}

//! One box that is a source, a meter and a supply with two outputs, on a link without a device clear.

use std::cell::{RefCell, RefMut};
use std::collections::{HashMap, VecDeque};
use std::io::{self, Read};
use std::rc::Rc;
use std::time::Instant;

use rfcal_scpi::{Client, Received, Transport};

/// Each header's lowest, highest and first value.
const SETTINGS: [(&str, f64, f64, f64); 5] = [
    ("FREQ", 1e5, 2e10, 1e9),
    ("SENS:FREQ", 1e3, 1e11, 5e7),
    ("POW", -120.0, 20.0, -100.0),
    ("VOLT", -30.0, 30.0, 0.0),
    ("CURR", 0.0, 3.0, 1.0),
];

#[derive(Default)]
pub(crate) struct State {
    values: HashMap<(usize, &'static str), f64>,
    selected: usize,
    unit: String,
    under_way: VecDeque<u8>,
    pub(crate) on: [bool; 2],
    pub(crate) errors: VecDeque<&'static str>,
    pub(crate) heard: Vec<String>,
    /// A limit that `MAX` does not tell of, and the error that it gives. Without one it clips silently.
    pub(crate) hidden_limit: Option<(&'static str, f64, Option<&'static str>)>,
    pub(crate) stalled: bool,
    pub(crate) stuck: bool,
    pub(crate) reading: Option<&'static str>,
    pub(crate) reading_error: Option<&'static str>,
}

#[derive(Clone, Default)]
pub(crate) struct Mock(Rc<RefCell<State>>);

impl Mock {
    pub(crate) fn client(&self) -> Client<Self> {
        Client::new(self.clone())
    }

    pub(crate) fn state(&self) -> RefMut<'_, State> {
        self.0.borrow_mut()
    }
}

impl State {
    fn obey(&mut self, command: &str) -> Option<String> {
        self.heard.push(command.into());
        let (header, argument) = command.split_once(' ').unwrap_or((command, ""));
        let volts = self.values.get(&(self.selected, "VOLT")).filter(|_| self.on[self.selected]).map_or(0.0, |v| *v);
        match header {
            "*IDN?" => return Some("rfcal,mock,1,0".into()),
            "*OPC?" => return Some("1".into()),
            "*ESE?" => return Some("0".into()),
            "SYST:ERR?" => return Some(self.errors.pop_front().unwrap_or("0,\"No error\"").into()),
            "OUTP?" => return Some(u8::from(self.on[self.selected]).to_string()),
            "INST:NSEL?" => return Some((self.selected + 1).to_string()),
            "MEAS:VOLT?" => return Some(volts.to_string()),
            "MEAS:CURR?" => return Some((volts / 1000.0).to_string()),
            "READ?" => {
                self.errors.extend(self.reading_error);
                return Some(self.reading.unwrap_or(if self.unit == "W" { "1E-2" } else { "10" }).into());
            }
            "*CLS" => self.errors.clear(),
            "INIT:CONT" | "TRIG:SOUR" => {}
            "UNIT:POW" => self.unit = argument.into(),
            "OUTP" if self.stuck => {}
            "OUTP" => self.on[self.selected] = argument == "ON",
            "INST:NSEL" if ["1", "2"].contains(&argument) => self.selected = usize::from(argument == "2"),
            "INST:NSEL" => self.errors.push_back("-222,\"Data out of range\""),
            _ => return self.setting(header, argument),
        }
        None
    }

    fn setting(&mut self, header: &str, argument: &str) -> Option<String> {
        let (name, min, max, first) = SETTINGS.into_iter().find(|row| row.0 == header.trim_end_matches('?')).unwrap();
        assert!(name != "POW" || self.unit == "DBM", "the power's unit was not set");
        let value = self.values.entry((self.selected, name)).or_insert(first);
        match argument {
            "" => return Some(format!("{value:+E}")),
            "MIN" => return Some(min.to_string()),
            "MAX" => return Some(max.to_string()),
            _ => {}
        }
        let asked: f64 = argument.parse().unwrap();
        assert!((min..=max).contains(&asked), "{name} {asked} was sent");
        match self.hidden_limit.filter(|limit| limit.0 == name && asked > limit.1) {
            Some((_, _, Some(error))) => self.errors.push_back(error),
            Some((_, limit, None)) => *value = limit,
            None => *value = asked,
        }
        None
    }
}

impl Transport for Mock {
    fn read(&mut self, buffer: &mut [u8], _: Instant) -> io::Result<Received> {
        let mut state = self.state();
        if state.stalled || state.under_way.is_empty() {
            return Err(io::ErrorKind::TimedOut.into());
        }
        Ok(Received { count: state.under_way.read(buffer)?, end: false })
    }

    fn write(&mut self, message: &[u8], _: Instant) -> io::Result<()> {
        let mut state = self.state();
        let commands = str::from_utf8(message).unwrap().trim_end().split(';');
        let replies: Vec<_> = commands.filter_map(|command| state.obey(command)).collect();
        if !replies.is_empty() {
            state.under_way.extend((replies.join(";") + "\n").bytes());
        }
        Ok(())
    }

    fn clear(&mut self, _: Instant) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }

    fn has_end_signal(&self) -> bool {
        false
    }
}

//! A link that answers from a script, and times out at once when it has nothing to say.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::io;
use std::rc::Rc;
use std::time::Instant;

use proptest::test_runner::{Config, RngSeed};
use rfcal_core::instrument::{ErrorKind, InstrumentResult};
use rfcal_scpi::{Client, Received, Transport};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Kind {
    pub(crate) end_signal: bool,
    pub(crate) clear: bool,
}

pub(crate) const SERIAL: Kind = Kind { end_signal: false, clear: false };
pub(crate) const GPIB: Kind = Kind { end_signal: true, clear: true };
pub(crate) const KINDS: [Kind; 4] =
    [SERIAL, GPIB, Kind { end_signal: false, clear: true }, Kind { end_signal: true, clear: false }];

#[derive(Default)]
pub(crate) struct Wire {
    replies: VecDeque<Vec<u8>>,
    /// Each byte under way, and whether it ends a message.
    under_way: VecDeque<(u8, bool)>,
    pub(crate) written: Vec<u8>,
    /// The most bytes in each read, in a cycle.
    pub(crate) pieces: VecDeque<usize>,
    /// How many more bytes arrive before the instrument stalls.
    pub(crate) stall_after: Option<usize>,
    /// The next write fails after this many bytes.
    pub(crate) tear_after: Option<usize>,
}

struct Script(Kind, Rc<RefCell<Wire>>);

/// Each query gets the next reply, and an empty one is never answered.
pub(crate) fn scripted(kind: Kind, replies: &[&[u8]]) -> (Client<Box<dyn Transport>>, Rc<RefCell<Wire>>) {
    let replies = replies.iter().map(|reply| reply.to_vec()).collect();
    let wire = Rc::new(RefCell::new(Wire { replies, ..Wire::default() }));
    (Client::new(Box::new(Script(kind, wire.clone()))), wire)
}

pub(crate) fn answering(reply: &[u8]) -> Client<Box<dyn Transport>> {
    scripted(SERIAL, &[reply]).0
}

impl Transport for Script {
    fn read(&mut self, buffer: &mut [u8], _: Instant) -> io::Result<Received> {
        let wire = &mut *self.1.borrow_mut();
        let piece = wire.pieces.pop_front().inspect(|&piece| wire.pieces.push_back(piece));
        let most = [piece, wire.stall_after].into_iter().flatten().fold(buffer.len(), usize::min);
        let mut received = Received { count: 0, end: false };
        while received.count < most && !received.end {
            let Some((byte, last)) = wire.under_way.pop_front() else { break };
            buffer[received.count] = byte;
            received = Received { count: received.count + 1, end: last && self.0.end_signal };
        }
        wire.stall_after = wire.stall_after.map(|left| left - received.count);
        if received.count == 0 { Err(io::ErrorKind::TimedOut.into()) } else { Ok(received) }
    }

    fn write(&mut self, message: &[u8], _: Instant) -> io::Result<()> {
        let wire = &mut *self.1.borrow_mut();
        if let Some(count) = wire.tear_after.take() {
            wire.written.extend(&message[..count]);
            return Err(io::ErrorKind::TimedOut.into());
        }
        wire.written.extend(message);
        let queries = message.iter().filter(|&&byte| byte == b'?').count();
        let reply = match queries {
            0 => Vec::new(),
            _ if message.starts_with(b"*ESE?") => (vec!["+0"; queries].join(";") + "\n").into_bytes(),
            _ => wire.replies.pop_front().unwrap_or_default(),
        };
        wire.under_way.extend(reply.iter().enumerate().map(|(index, &byte)| (byte, index + 1 == reply.len())));
        Ok(())
    }

    fn clear(&mut self, _: Instant) -> io::Result<()> {
        if !self.0.clear {
            return Err(io::ErrorKind::Unsupported.into());
        }
        self.1.borrow_mut().under_way.clear();
        Ok(())
    }

    fn has_end_signal(&self) -> bool {
        self.0.end_signal
    }
}

pub(crate) fn definite(data: &[u8], terminator: &[u8]) -> Vec<u8> {
    let length = data.len().to_string();
    [format!("#{}{length}", length.len()).as_bytes(), data, terminator].concat()
}

#[track_caller]
pub(crate) fn failure<V: std::fmt::Debug>(result: InstrumentResult<V>) -> ErrorKind {
    result.unwrap_err().kind()
}

pub(crate) fn seeded() -> Config {
    Config { cases: 64, rng_seed: RngSeed::Fixed(4882), failure_persistence: None, ..Config::default() }
}

/// Block contents made of what could be mistaken for framing or for a marker's reply.
pub(crate) fn awkward_data() -> impl proptest::strategy::Strategy<Value = Vec<u8>> {
    use proptest::prelude::*;
    let parts: Vec<&[u8]> = vec![b"\n", b"\r\n", b"\r", b"#0", b"#15", b"\n+0;+0\n", b"\0", b"\xff", b"7"];
    prop::collection::vec(prop::sample::select(parts), 0..12).prop_map(|parts| parts.concat())
}

//! Cuts incoming bytes into replies. It keeps its place in a reply that was given up, so that the rest of a late
//! block is skipped by its length and never read as text.

use std::mem;

/// Text may always be this long, however small the limit on blocks.
const LEAST_TEXT_LIMIT: usize = 64 << 10;

#[derive(Debug)]
pub(crate) enum Reply {
    Text(Vec<u8>),
    Block(Vec<u8>),
}

/// What a query allows of its reply.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Bounds {
    pub(crate) limit: usize,
    pub(crate) block_length: Option<usize>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum State {
    #[default]
    Start,
    Text,
    Hash,
    Length {
        digits: u8,
        length: usize,
    },
    Data {
        left: usize,
    },
    /// In a `#0` block of unknown length.
    Indefinite,
    /// After a block's data, where a terminator may or may not follow.
    Tail,
}

#[derive(Debug, Default)]
pub(crate) struct Framer {
    end_signal: bool,
    bounds: Bounds,
    state: State,
    body: Vec<u8>,
    discarding: bool,
    reply: Option<Reply>,
    fault: Option<String>,
}

impl Framer {
    pub(crate) fn new(end_signal: bool) -> Self {
        Self { end_signal, ..Self::default() }
    }

    /// Gets ready for the reply to a new query.
    pub(crate) fn expect(&mut self, bounds: Bounds) {
        self.bounds = bounds;
        self.discarding = false;
    }

    /// Gives up the reply. From now on nothing is a fault, and only short text is kept, to find a marker in.
    pub(crate) fn discard(&mut self) {
        self.discarding = true;
        self.body.truncate(LEAST_TEXT_LIMIT);
        self.body.shrink_to_fit();
    }

    /// Whether it is in a reply whose end cannot be found.
    pub(crate) fn is_lost(&self) -> bool {
        self.state == State::Indefinite && !self.end_signal
    }

    /// Takes all of one read, and returns the last reply that it completed or what is wrong with it.
    pub(crate) fn feed(&mut self, mut bytes: &[u8], end: bool) -> Result<Option<Reply>, String> {
        while !bytes.is_empty() {
            bytes = &bytes[self.step(bytes)..];
        }
        if end && self.end_signal {
            self.end_of_message();
        }
        let reply = self.reply.take();
        self.fault.take().map_or(Ok(reply), Err)
    }

    /// Returns how many bytes it used: none if it only changed state.
    fn step(&mut self, bytes: &[u8]) -> usize {
        let byte = bytes[0];
        match self.state {
            State::Start => {
                if self.reply.take().is_some() {
                    self.fail("more bytes follow the reply".into());
                }
                self.state = if byte == b'#' { State::Hash } else { State::Text };
                usize::from(byte == b'#')
            }
            State::Text => {
                let line_feed = bytes.iter().position(|&byte| byte == b'\n' && !self.end_signal);
                let count = line_feed.map_or(bytes.len(), |index| index + 1);
                self.keep(&bytes[..count], self.bounds.limit.max(LEAST_TEXT_LIMIT));
                if line_feed.is_some() {
                    self.finish(Reply::Text, State::Start);
                }
                count
            }
            State::Hash => {
                match (byte, self.bounds.block_length) {
                    (b'0', Some(length)) => self.begin_data(length),
                    (b'0', None) => {
                        self.state = State::Indefinite;
                        if !self.end_signal {
                            self.fail("a #0 block needs a link with an end signal, or a known length".into());
                        }
                    }
                    (b'1'..=b'9', _) => self.state = State::Length { digits: byte - b'0', length: 0 },
                    _ => {
                        self.body.push(b'#');
                        self.state = State::Text;
                        return 0;
                    }
                }
                1
            }
            State::Length { digits, length } if byte.is_ascii_digit() => {
                let length = length * 10 + usize::from(byte - b'0');
                match digits {
                    1 => self.begin_data(length),
                    _ => self.state = State::Length { digits: digits - 1, length },
                }
                1
            }
            State::Length { .. } => {
                self.fail("the block's length is not a number".into());
                self.state = State::Text;
                0
            }
            State::Data { left } => {
                let count = left.min(bytes.len());
                if !self.discarding {
                    self.body.extend_from_slice(&bytes[..count]);
                }
                self.await_data(left - count);
                count
            }
            State::Indefinite => {
                // One more for the line feed that ends it.
                self.keep(bytes, self.bounds.limit.saturating_add(1));
                bytes.len()
            }
            State::Tail if self.end_signal => {
                if !b"\r\n".contains(&byte) {
                    self.fail("more bytes follow the block".into());
                }
                1
            }
            State::Tail => {
                if byte != b'\r' {
                    self.state = State::Start;
                }
                usize::from(b"\r\n".contains(&byte))
            }
        }
    }

    fn begin_data(&mut self, length: usize) {
        let Bounds { limit, block_length } = self.bounds;
        if length > limit {
            self.fail(format!("the block claims {length} bytes, and the limit is {limit}"));
        } else if let Some(expected) = block_length.filter(|&expected| expected != length) {
            self.fail(format!("the block has {length} bytes instead of {expected}"));
        }
        self.await_data(length);
    }

    fn await_data(&mut self, left: usize) {
        match left {
            0 if self.end_signal => self.state = State::Tail,
            0 => self.finish(Reply::Block, State::Tail),
            _ => self.state = State::Data { left },
        }
    }

    fn end_of_message(&mut self) {
        match self.state {
            State::Start | State::Text => return self.finish(Reply::Text, State::Start),
            State::Tail => {}
            State::Indefinite => {
                if self.body.pop() != Some(b'\n') {
                    self.fail("a #0 block of unknown length must end with a line feed".into());
                }
            }
            State::Hash | State::Length { .. } | State::Data { .. } => self.fail("the block ends early".into()),
        }
        self.finish(Reply::Block, State::Start);
    }

    fn keep(&mut self, bytes: &[u8], limit: usize) {
        if self.body.len() + bytes.len() > limit {
            self.fail(format!("the reply is longer than the limit of {limit} bytes"));
        }
        let room = if self.discarding { LEAST_TEXT_LIMIT.saturating_sub(self.body.len()) } else { bytes.len() };
        self.body.extend_from_slice(&bytes[..room.min(bytes.len())]);
    }

    fn finish(&mut self, kind: fn(Vec<u8>) -> Reply, next: State) {
        self.reply = Some(kind(mem::take(&mut self.body)));
        self.state = next;
    }

    fn fail(&mut self, fault: String) {
        if !self.discarding {
            self.fault = Some(fault);
            self.discard();
        }
    }
}

//! A client whose instrument says anything, in any pieces.
//!
//! The first byte describes the link, and the next four choose the calls. The rest is what the link delivers:
//! `|` separates reads, and a read of `T`, `X` or `W` alone is a timeout, a closed link or a failure of the next write.
#![no_main]

use std::io::{self, ErrorKind};
use std::time::{Duration, Instant};

use rfcal::scpi::{ByteOrder, Client, Integer, Real, Received, Transport};
use rfcal_fuzz::{in_proportion, sound};

struct Script<'a> {
    /// The last is read first.
    reads: Vec<&'a [u8]>,
    end_signal: bool,
    can_clear: bool,
}

impl Transport for Script<'_> {
    fn read(&mut self, buffer: &mut [u8], _: Instant) -> io::Result<Received> {
        match self.reads.pop() {
            None | Some(b"T") => Err(ErrorKind::TimedOut.into()),
            Some(b"X") => Err(ErrorKind::UnexpectedEof.into()),
            Some(bytes) => {
                let (now, later) = bytes.split_at(bytes.len().min(buffer.len()));
                buffer[..now.len()].copy_from_slice(now);
                self.reads.extend(Some(later).filter(|later| !later.is_empty()));
                Ok(Received { count: now.len(), end: self.end_signal && now.last().is_none_or(|&last| last == b'\n') })
            }
        }
    }

    fn write(&mut self, message: &[u8], _: Instant) -> io::Result<()> {
        assert_eq!(message.last(), Some(&b'\n'));
        self.reads.pop_if(|next| *next == b"W").map_or(Ok(()), |_| Err(ErrorKind::BrokenPipe.into()))
    }

    fn clear(&mut self, _: Instant) -> io::Result<()> {
        if self.can_clear { Ok(()) } else { Err(ErrorKind::Unsupported.into()) }
    }

    fn has_end_signal(&self) -> bool {
        self.end_signal
    }
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| in_proportion(input, || check(input)));

fn check(input: &[u8]) {
    let Some(([link, calls @ ..], replies)) = input.split_first_chunk::<5>() else { return };
    let reads: Vec<&[u8]> = replies.rsplit(|&byte| byte == b'|').collect();
    let text = String::from_utf8_lossy(reads[0]);
    let limit = if link & 4 == 0 { 64 << 20 } else { 8 };
    let script = Script { reads, end_signal: link & 1 != 0, can_clear: link & 2 != 0 };
    let mut client = Client::new(script).with_timeout(Duration::MAX).with_block_limit(limit);
    let readings = |values: Option<Vec<f64>>| assert!(values.iter().flatten().all(|value| value.abs() < 9.9e37));
    for call in calls.repeat(if link & 8 == 0 { 1 } else { 6 }) {
        let variant = usize::from(call >> 4);
        let order = [ByteOrder::Big, ByteOrder::Little][variant & 1];
        let integer = [Integer::I8, Integer::U8, Integer::I16, Integer::U16, Integer::I32][variant % 5];
        match call & 15 {
            0 => drop(sound(client.query("A?"))),
            1 => readings(sound(client.number("A?")).map(|value| vec![value])),
            2 => readings(sound(client.numbers("A?"))),
            3 => drop(sound(client.boolean("A?"))),
            4 => assert!(sound(client.block("A?")).is_none_or(|block| block.len() <= limit)),
            5 => assert!(sound(client.block_of_length("A?", variant)).is_none_or(|block| block.len() == variant)),
            6 => readings(sound(client.reals("A?", Real::F32, order))),
            7 => readings(sound(client.reals("A?", Real::F64, order))),
            8 => drop(sound(client.integers("A?", integer, order))),
            9 => drop(sound(client.wait(Duration::MAX))),
            10 => drop(sound(client.set("A", 1.5))),
            11 => drop(sound(client.write_block("A", replies))),
            12 => drop(sound(client.command(&text))),
            13 => drop(sound(client.query(&text))),
            14 => drop(sound(client.identity())),
            _ => drop(sound(client.check_errors())),
        }
    }
}

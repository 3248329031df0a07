//! Framing and values.

use proptest::prelude::*;
use rfcal_core::instrument::ErrorKind::{Fault, Overload, Protocol};
use rfcal_scpi::{ByteOrder, Integer, Real};

use crate::script::{GPIB, KINDS, SERIAL, answering, awkward_data, definite, failure, scripted, seeded};

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn blocks_split_at_any_byte_leave_nothing_behind(data in awkward_data()) {
        for terminator in [&b"\n"[..], b"\r\n", b""] {
            let (block, indefinite) = (definite(&data, terminator), [b"#0", &data[..], terminator].concat());
            for kind in KINDS {
                for pieces in (1..=block.len()).flat_map(|split| [vec![split], vec![split, 999]]) {
                    let (mut client, wire) = scripted(kind, &[&block, &indefinite, b"-1.5,2E3\r\n", &block]);
                    wire.borrow_mut().pieces = pieces.into();
                    prop_assert_eq!(&client.block("A?")?, &data);
                    prop_assert_eq!(&client.block_of_length("B?", data.len())?, &data);
                    prop_assert_eq!(client.numbers("C?")?, [-1.5, 2e3]);
                    prop_assert_eq!(&client.block("D?")?, &data);
                    prop_assert_eq!(&wire.borrow().written, b"A?\nB?\nC?\nD?\n");
                }
            }
        }
    }

    #[test]
    fn an_end_signal_ends_an_indefinite_block(data in awkward_data(), piece in 1..9usize) {
        let (mut client, wire) = scripted(GPIB, &[&[b"#0", &data[..], b"\n"].concat(), b"7"]);
        wire.borrow_mut().pieces = [piece].into();
        prop_assert_eq!(client.block("A?")?, data);
        prop_assert_eq!(client.number("B?")?, 7.0);
    }

    #[test]
    fn reals_come_back_exactly(values in prop::collection::vec(-1e30..1e30f32, 0..9)) {
        let wide: Vec<f64> = values.iter().map(|&value| value.into()).collect();
        let cases: [(_, _, Vec<u8>); 4] = [
            (Real::F32, ByteOrder::Big, values.iter().flat_map(|value| value.to_be_bytes()).collect()),
            (Real::F32, ByteOrder::Little, values.iter().flat_map(|value| value.to_le_bytes()).collect()),
            (Real::F64, ByteOrder::Big, wide.iter().flat_map(|value| value.to_be_bytes()).collect()),
            (Real::F64, ByteOrder::Little, wide.iter().flat_map(|value| value.to_le_bytes()).collect()),
        ];
        for (format, order, bytes) in cases {
            prop_assert_eq!(&answering(&definite(&bytes, b"\n")).reals("A?", format, order)?, &wide);
        }
    }
}

#[test]
fn integers_have_their_sign_and_order() {
    let read = |format, order| answering(b"#14\xff\xfe\x01\x0a\n").integers("A?", format, order).unwrap();
    assert_eq!(read(Integer::I8, ByteOrder::Big), [-1, -2, 1, 10]);
    assert_eq!(read(Integer::U8, ByteOrder::Big), [255, 254, 1, 10]);
    assert_eq!(read(Integer::I16, ByteOrder::Big), [-2, 266]);
    assert_eq!(read(Integer::U16, ByteOrder::Little), [0xfeff, 0x0a01]);
    assert_eq!(read(Integer::I32, ByteOrder::Little), [0x0a01_feff]);
}

#[test]
fn markers_are_never_readings() {
    let markers = [("9.9E37", Overload), ("-9.90000E+37", Overload), ("+9.91E+37", Fault), ("NaN", Fault)];
    for (text, kind) in markers.into_iter().chain([("-inf", Overload), ("1e999", Overload)]) {
        assert_eq!(failure(answering(format!("{text}\n").as_bytes()).number("A?")), kind);
        assert_eq!(failure(answering(format!("1,{text},2\n").as_bytes()).numbers("A?")), kind);
        let value: f64 = text.parse().unwrap();
        let narrow = definite(&(value as f32).to_be_bytes(), b"\n");
        assert_eq!(failure(answering(&narrow).reals("A?", Real::F32, ByteOrder::Big)), kind);
        let wide = definite(&value.to_le_bytes(), b"\n");
        assert_eq!(failure(answering(&wide).reals("A?", Real::F64, ByteOrder::Little)), kind);
    }
}

#[test]
fn malformed_replies_are_refused() {
    for reply in ["\n", "1,,2\n", "1.5 dBm\n", "1\n2\n", "#11a\n"] {
        assert_eq!(failure(answering(reply.as_bytes()).numbers("A?")), Protocol, "{reply:?}");
    }
    for reply in ["12\n", "#2x1a\n", "#11ab\n", "#0ab\n"] {
        assert_eq!(failure(answering(reply.as_bytes()).block("A?")), Protocol, "{reply:?}");
    }
    for reply in ["#15ab\n", "#3", "#11ab\n", "#0ab"] {
        assert_eq!(failure(scripted(GPIB, &[reply.as_bytes()]).0.block("A?")), Protocol, "{reply:?}");
    }
    assert_eq!(failure(answering(b"#15abcde\n").reals("A?", Real::F32, ByteOrder::Big)), Protocol);
    assert_eq!(failure(answering(b"#12ab\n").block_of_length("A?", 3)), Protocol);
    assert_eq!(failure(answering(b"2\n").boolean("A?")), Protocol);
    assert_eq!(answering(b"#HFF\n").query("A?").unwrap(), "#HFF");
}

#[test]
fn a_block_over_the_limit_is_refused_before_it_is_allocated() {
    let mut client = answering(b"#9999999999abc");
    let used = allocation_counter::measure(|| assert_eq!(failure(client.block("A?")), Protocol));
    assert!(used.bytes_total < 4096, "{used:?}");

    assert_eq!(answering(b"#14abcd\n").with_block_limit(4).block("A?").unwrap(), b"abcd");
    assert_eq!(failure(answering(b"#14abcd\n").with_block_limit(3).block("A?")), Protocol);
    assert_eq!(scripted(GPIB, &[b"#0abcd\n"]).0.with_block_limit(4).block("A?").unwrap(), b"abcd");
    assert_eq!(failure(scripted(GPIB, &[b"#0abcd\n"]).0.with_block_limit(3).block("A?")), Protocol);
}

#[test]
fn oversized_replies_are_skipped_in_bounded_memory() {
    let text = [&vec![b'1'; 2 << 20][..], b"\n"].concat();
    for reply in [definite(&vec![b'\n'; 2 << 20], b"\n"), text] {
        let mut client = scripted(SERIAL, &[&reply, b"7\n"]).0.with_block_limit(100);
        assert!(client.block("A?").unwrap_err().to_string().contains("limit"));
        let used = allocation_counter::measure(|| assert_eq!(client.number("B?").unwrap(), 7.0));
        assert!(used.bytes_max < 256 << 10, "{used:?}");
    }
}

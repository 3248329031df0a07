//! Numbers as instruments write them, in text and in binary.

use rfcal_core::instrument::{ErrorKind, InstrumentError, InstrumentResult};

const INFINITY: f64 = 9.9e37;
const NO_VALUE: f64 = 9.91e37;
/// Covers the markers' rounding to `f32`.
const MARKER_TOLERANCE: f64 = 1e-6;

/// The IEEE 754 format of a block's values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Real {
    /// Four bytes: `FORM REAL,32`.
    F32,
    /// Eight bytes: `FORM REAL,64`.
    F64,
}

/// The format of a block's integer samples.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Integer {
    /// One byte, signed.
    I8,
    /// One byte, unsigned.
    U8,
    /// Two bytes, signed.
    I16,
    /// Two bytes, unsigned.
    U16,
    /// Four bytes, signed.
    I32,
}

/// The order of the bytes in each of a block's values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ByteOrder {
    /// Most significant first: `FORM:BORD NORM`.
    Big,
    /// Least significant first: `FORM:BORD SWAP`.
    Little,
}

pub(crate) fn reals(bytes: &[u8], format: Real, order: ByteOrder) -> InstrumentResult<Vec<f64>> {
    match format {
        Real::F32 => words(bytes, order)?.map(|word| reading(f32::from_be_bytes(word).into())).collect(),
        Real::F64 => words(bytes, order)?.map(|word| reading(f64::from_be_bytes(word))).collect(),
    }
}

pub(crate) fn integers(bytes: &[u8], format: Integer, order: ByteOrder) -> InstrumentResult<Vec<i32>> {
    Ok(match format {
        Integer::I8 => words(bytes, order)?.map(i8::from_be_bytes).map(i32::from).collect(),
        Integer::U8 => bytes.iter().copied().map(i32::from).collect(),
        Integer::I16 => words(bytes, order)?.map(i16::from_be_bytes).map(i32::from).collect(),
        Integer::U16 => words(bytes, order)?.map(u16::from_be_bytes).map(i32::from).collect(),
        Integer::I32 => words(bytes, order)?.map(i32::from_be_bytes).collect(),
    })
}

/// Each value's bytes, most significant first.
fn words<const N: usize>(bytes: &[u8], order: ByteOrder) -> InstrumentResult<impl Iterator<Item = [u8; N]>> {
    let (words, []) = bytes.as_chunks::<N>() else {
        let message = format!("{} bytes are not a whole number of {N}-byte values", bytes.len());
        return Err(InstrumentError::new(ErrorKind::Protocol, message));
    };
    Ok(words.iter().copied().map(move |mut word| {
        if order == ByteOrder::Little {
            word.reverse();
        }
        word
    }))
}

pub(crate) fn number(text: &str) -> InstrumentResult<f64> {
    reading(text.trim().parse().map_err(|_| unexpected(text, "a number"))?)
}

pub(crate) fn boolean(text: &str) -> InstrumentResult<bool> {
    match text.trim().to_ascii_uppercase().as_str() {
        "1" | "+1" | "ON" => Ok(true),
        "0" | "+0" | "OFF" => Ok(false),
        _ => Err(unexpected(text, "0 or 1")),
    }
}

fn reading(value: f64) -> InstrumentResult<f64> {
    if is_ordinary(value) {
        Ok(value)
    } else if value.is_nan() || (value.abs() / NO_VALUE - 1.0).abs() < MARKER_TOLERANCE {
        Err(InstrumentError::new(ErrorKind::Fault, format!("{value:E} means that there is no value")))
    } else {
        Err(InstrumentError::new(ErrorKind::Overload, format!("{value:E} is not a reading")))
    }
}

fn is_ordinary(value: f64) -> bool {
    value.abs() < INFINITY * (1.0 - MARKER_TOLERANCE)
}

/// The shortest text that reads back as exactly `value`. Counts have no exponent, which some instruments refuse.
pub(crate) fn parameter(header: &str, value: f64) -> InstrumentResult<String> {
    if !is_ordinary(value) {
        return Err(InstrumentError::new(ErrorKind::OutOfRange, format!("{header} cannot be set to {value:E}")));
    }
    Ok(if value == 0.0 || (1e-4..1e15).contains(&value.abs()) { format!("{value}") } else { format!("{value:E}") })
}

pub(crate) fn unexpected(text: &str, expected: &str) -> InstrumentError {
    let start: String = text.chars().take(60).collect();
    InstrumentError::new(ErrorKind::Protocol, format!("expected {expected}, got {start:?}"))
}

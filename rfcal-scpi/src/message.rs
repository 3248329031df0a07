//! Checks that a caller's text is exactly one command or one query.

use rfcal_core::instrument::{ErrorKind, InstrumentError, InstrumentResult};

/// Makes a string parameter: `text` in double quotes, with its own double quotes doubled.
///
/// # Errors
/// [`Unsupported`](ErrorKind::Unsupported) if it holds anything but printable ASCII.
pub fn quote(text: &str) -> InstrumentResult<String> {
    require_printable(text)?;
    Ok(format!("\"{}\"", text.replace('"', "\"\"")))
}

pub(crate) fn require_command(text: &str) -> InstrumentResult {
    match question_marks(text)? {
        0 => Ok(()),
        _ => Err(refused(text, "it is a query, and its reply would be taken for the next answer")),
    }
}

pub(crate) fn require_query(text: &str) -> InstrumentResult {
    match question_marks(text)? {
        1 => Ok(()),
        _ => Err(refused(text, "a query has exactly one `?`")),
    }
}

/// Counts the question marks outside strings, and refuses what could end the command or swallow the next one.
fn question_marks(text: &str) -> InstrumentResult<usize> {
    require_printable(text)?;
    let bytes = text.trim().as_bytes();
    if !bytes.first().is_some_and(|first| first.is_ascii_alphabetic() || b"*:".contains(first)) {
        return Err(refused(text, "it does not start with a header"));
    }
    let mut open_quote = None;
    let mut marks = 0;
    for (index, &byte) in bytes.iter().enumerate().skip(1) {
        match (open_quote, byte) {
            (Some(quote), _) if quote == byte => open_quote = None,
            (Some(_), _) => {}
            // Elsewhere an instrument might not take it for a string, and obey a `;` inside.
            (None, b'"' | b'\'') if [b' ', b',', b'(', byte].contains(&bytes[index - 1]) => open_quote = Some(byte),
            (None, b'"' | b'\'') => return Err(refused(text, "a string starts in the middle of a word")),
            (None, b';') => return Err(refused(text, "`;` would start a second command")),
            (None, b'#') if !bytes.get(index + 1).is_some_and(|radix| b"HQBhqb".contains(radix)) => {
                return Err(refused(text, "`#` would start a block; use `write_block`"));
            }
            (None, b'?') => marks += 1,
            (None, _) => {}
        }
    }
    if open_quote.is_some() { Err(refused(text, "a string is not closed")) } else { Ok(marks) }
}

fn require_printable(text: &str) -> InstrumentResult {
    if text.bytes().all(|byte| matches!(byte, b' '..=b'~')) {
        Ok(())
    } else {
        Err(refused(text, "only printable ASCII is allowed"))
    }
}

fn refused(text: &str, reason: &str) -> InstrumentError {
    InstrumentError::new(ErrorKind::Unsupported, format!("{text:?} was not sent: {reason}"))
}

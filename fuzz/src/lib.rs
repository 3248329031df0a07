//! What the fuzz targets share.

use std::fmt::{Debug, Display};

use rfcal::files::{ReadOptions, Repeats};

/// Runs a check, and fails if it held much more memory than the input explains.
///
/// libFuzzer's `-malloc_limit_mb` needs a sanitizer, and `-rss_limit_mb` misses memory that is never touched.
pub fn in_proportion(input: &[u8], check: impl FnOnce()) {
    let held = allocation_counter::measure(check).bytes_max;
    assert!(held <= (4 << 20) + 2048 * input.len() as u64, "{held} bytes for an input of {}", input.len());
}

/// A file, and the choices that the input's last byte makes. A line feed chooses 0, so any file is a seed.
pub fn split(input: &[u8]) -> (&[u8], usize) {
    input.split_last().map_or((input, 0), |(last, file)| (file, usize::from(last ^ b'\n')))
}

/// The options for four bits of choice. 0 gives the defaults.
pub fn options(choice: usize) -> ReadOptions {
    let mut options = ReadOptions::default();
    options.repeats = [Repeats::Refuse, Repeats::First, Repeats::Last, Repeats::Mean][choice & 3];
    options.renormalize = choice & 4 == 0;
    if choice & 8 != 0 {
        let limits = &mut options.limits;
        (limits.ports, limits.points, limits.samples, limits.columns) = (3, 4, 24, 8);
    }
    options
}

/// Fails if there is a NaN anywhere in a value.
#[track_caller]
pub fn no_nan(value: &impl Debug) {
    let text = format!("{value:?}").replace("\\\\", "").replace("\\\"", "");
    let mut outside_strings = text.split('"').step_by(2);
    assert!(!outside_strings.any(|part| part.contains("NaN")), "NaN in {text}");
}

/// The value, which must be free of NaN. An error must have a message.
#[track_caller]
pub fn sound<T: Debug>(result: Result<T, impl Display>) -> Option<T> {
    match &result {
        Ok(value) => no_nan(value),
        Err(error) => assert!(!error.to_string().is_empty()),
    }
    result.ok()
}

//! A fast path for numbers with one digit before the point and eight or more after it, such as `-6.80365345e-05`.
//!
//! A general parser branches on the sign and on each digit, and those branches cannot be predicted. This one takes
//! eight digits at a time without branching, and gives up on anything that it cannot round correctly.

/// How many bytes a number is looked for in.
const WINDOW: usize = 32;

const TENS: [u64; 9] = [1, 10, 100, 1_000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000];

/// For each `k`, the first 64 bits of `10^-k` and their shift: `10^-k ≈ bits · 2^-shift`.
const TENTHS: [(u64, u32); 55] = {
    let mut table = [(0, 0); 55];
    let mut k = 0;
    while k < table.len() {
        // Long division of 1 by 5^k.
        let divisor = 5u128.pow(k as u32);
        let (mut bits, mut remainder, mut shift) = ((1 / divisor) as u64, 1 % divisor, k as u32);
        while bits >> 63 == 0 {
            (bits, remainder, shift) =
                (2 * bits + (2 * remainder / divisor) as u64, 2 * remainder % divisor, shift + 1);
        }
        table[k] = (bits, shift);
        k += 1;
    }
    table
};

/// The number at the start of `text` and its length, exactly as a general parser gives them, or `None`.
#[inline(always)]
pub(super) fn plain_decimal(text: &[u8; WINDOW]) -> Option<(f64, usize)> {
    let negative = text[0] == b'-';
    let sign = usize::from(negative | (text[0] == b'+'));
    let text: &[u8; WINDOW - 1] = text[sign..].first_chunk()?;
    let whole = text[0].wrapping_sub(b'0');
    let [first, second, third] = [2, 10, 18].map(|start| Digits::at(text, start));
    if whole > 9 || text[1] != b'.' || first.count() < 8 {
        return None;
    }
    let (middle, last) = (second.count(), if second.count() == 8 { third.count() } else { 0 });
    let mantissa = (u64::from(whole) * TENS[8] + first.value(8)) * TENS[middle] + second.value(middle);
    let mantissa = mantissa.checked_mul(TENS[last])?.checked_add(third.value(last))?;
    let mut decimals = 8 + middle + last;
    let mut end = 2 + decimals;
    if text[end] | 0x20 == b'e' {
        let (sign, [tens, ones]) = (text[end + 1], [2, 3].map(|k| usize::from(text[end + k].wrapping_sub(b'0'))));
        decimals = match (sign, tens.max(ones)) {
            (b'-', ..=9) => decimals + 10 * tens + ones,
            (b'+', ..=9) => decimals.checked_sub(10 * tens + ones)?,
            _ => return None,
        };
        end += 4;
    }
    let magnitude = nearest(mantissa, decimals).filter(|_| !text[end].is_ascii_digit())?;
    Some((f64::from_bits(magnitude | u64::from(negative) << 63), sign + end))
}

/// Eight bytes, of which each digit has become its value.
#[derive(Clone, Copy)]
struct Digits(u64);

impl Digits {
    const EACH: u64 = 0x0101_0101_0101_0101;

    #[inline(always)]
    fn at(text: &[u8], start: usize) -> Self {
        Self(u64::from_le_bytes(text[start..].first_chunk().copied().unwrap_or_default()) ^ (Self::EACH * 0x30))
    }

    /// How many digits come before any other byte.
    #[inline(always)]
    fn count(self) -> usize {
        let above_nine = (self.0.wrapping_add(Self::EACH * 0x76) | self.0) & (Self::EACH * 0x80);
        above_nine.trailing_zeros() as usize / 8
    }

    /// The number that the first `count` digits make.
    #[inline(always)]
    fn value(self, count: usize) -> u64 {
        let ones = self.0.unbounded_shl(64 - 8 * count as u32);
        let pairs = (ones.wrapping_mul(1 + (10 << 8)) >> 8) & 0x00ff_00ff_00ff_00ff;
        let fours = (pairs.wrapping_mul(1 + (100 << 16)) >> 16) & 0x0000_ffff_0000_ffff;
        fours.wrapping_mul(1 + (10_000 << 32)) >> 32
    }
}

/// The bits of the double nearest to `mantissa · 10^-decimals`, unless that lies too near the middle of two.
#[inline(always)]
fn nearest(mantissa: u64, decimals: usize) -> Option<u64> {
    let &(tenth, shift) = TENTHS.get(decimals)?;
    if mantissa == 0 {
        return Some(0);
    }
    let lead = mantissa.leading_zeros();
    let product = ((u128::from(mantissa << lead) * u128::from(tenth)) >> 64) as u64;
    let slack = product.leading_zeros();
    // Both truncations make it too small, together by less than 4 in the last of these 64 bits.
    let (kept, dropped) = ((product << slack) >> 11, (product << slack) & 0x7ff);
    if (0x3fc..=0x400).contains(&dropped) {
        return None;
    }
    // The leading one of `kept` adds 1 to the exponent, as does a carry from rounding.
    let exponent = 1022 + 127 - lead - slack - shift;
    Some((u64::from(exponent) << 52) + kept + u64::from(dropped > 0x400))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    /// Whether the fast path took it. If so, its bits and its length are those of the general parsers.
    fn agrees(text: &str) -> bool {
        let padded = format!("{text:WINDOW$}");
        let Some((value, length)) = plain_decimal(padded.as_bytes().first_chunk().unwrap()) else { return false };
        assert_eq!(fast_float2::parse_partial::<f64, _>(&padded).unwrap().1, length, "{text}");
        assert_eq!(value.to_bits(), text[..length].parse::<f64>().unwrap().to_bits(), "{text}");
        true
    }

    #[test]
    fn usual_numbers_take_the_fast_path_and_ties_do_not() {
        for text in ["-0.00000000", "0.11713651074860594", "-6.803653453738045e-05", "+1.25000000E+01"] {
            assert!(agrees(text), "{text}");
        }
        for text in ["9.007199254740993e+15", "1.00000000e", "1.50000000e-300", "1,50000000", "0.5", "-"] {
            assert!(!agrees(text), "{text}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 20_000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn any_text_is_read_as_the_general_parser_reads_it(
            text in "[-+]?[0-9]{1,2}[.,]0{0,12}[0-9]{0,18}([eE][-+]?[0-9]{1,3})?[ 0-9a-fé.:/]{0,2}",
        ) {
            agrees(&text);
        }

        /// Nineteen digits of the middle between two doubles, and their neighbours.
        #[test]
        fn near_ties_round_as_the_general_parser_does(odd in (1u128 << 53)..(1 << 54), halvings in 40..60u32, nudge in 0..5u128) {
            let digits = ((odd | 1) * 10u128.pow(21)) >> halvings;
            let excess = digits.ilog10() - 18;
            let digits = (digits / 10u128.pow(excess) + nudge - 2).to_string();
            agrees(&format!("{}.{}e{:+03}", &digits[..1], &digits[1..], excess as i32 - 3));
        }
    }
}

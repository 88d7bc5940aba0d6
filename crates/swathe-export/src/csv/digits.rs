//! Numbers as words of text, with no branch or division, so that loops over them vectorise.

/// Up to eight bytes of text, the first in the lowest and zeros behind the last, and how many there are.
pub(super) type Word = (u64, u64);

/// The most decimals that a word holds.
pub(super) const MOST_DECIMALS: u8 = 8;
/// A number below this has at most eight whole digits, also when it is rounded up.
pub(super) const TOO_LARGE: f64 = 99_999_999.0;

const ZEROS: u64 = u64::from_le_bytes(*b"00000000");

/// The whole part and the decimals of `size`, rounded half up; `scale` is ten to the number of decimals.
#[inline(always)]
pub(super) fn split(size: f64, scale: f64) -> [u64; 2] {
    // Adding this leaves a whole number in the low bits, without the conversion that would not vectorise.
    const WHOLE: f64 = (1u64 << 52) as f64;
    let whole = size.floor();
    let fraction = ((size - whole) * scale + 0.5).floor();
    let (whole, fraction) = if fraction == scale { (whole + 1.0, 0.0) } else { (whole, fraction) };
    [u64::from((whole + WHOLE).to_bits() as u32), u64::from((fraction + WHOLE).to_bits() as u32)]
}

/// The eight decimal digits of `value`, one in each byte, the first in the lowest. The number is halved
/// three times, with the divisions of all its parts done by one multiplication.
#[inline(always)]
fn digits(value: u64) -> u64 {
    let high = (value * 3_518_437_209) >> 45;
    let fours = high | (value - high * 10_000) << 32;
    let high = ((fours * 10_486) >> 20) & 0x7f_0000_007f;
    let twos = high | (fours - high * 100) << 16;
    let high = ((twos * 103) >> 10) & 0x000f_000f_000f_000f;
    high | (twos - high * 10) << 8
}

/// `value` without leading zeros.
#[inline(always)]
pub(super) fn whole(value: u64) -> Word {
    let digits = digits(value);
    let zeros = u64::from((digits | 1 << 56).trailing_zeros()) / 8;
    ((digits | ZEROS) >> (8 * zeros), 8 - zeros)
}

/// `value` padded with zeros to `decimals` digits, of which there is at least one.
#[inline(always)]
pub(super) fn fraction(value: u64, decimals: u8) -> Word {
    ((digits(value) | ZEROS) >> (64 - 8 * u64::from(decimals)), decimals.into())
}

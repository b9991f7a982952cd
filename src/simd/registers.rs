//! What the instruction sets share: a vector as several registers, and patterns of bytes and bits.

use super::LaneArray;

/// Splits 512-bit vectors into `$n` registers, applies `$body` to each, and joins the results.
macro_rules! each {
    ($n:literal x $in:ty => $out:ty as $result:ty, |$($a:ident),+| $body:expr) => {
        // SAFETY: the vectors and the arrays are 64 bytes of plain data, and the token in `self` proves that the CPU
        // has the instructions of `$body`.
        unsafe {
            $(let $a = transmute::<LaneArray, [$in; $n]>(LaneArray::of($a));)+
            let mut out = transmute::<LaneArray, [$out; $n]>(LaneArray([0; 16]));
            for i in 0..$n {
                $(let $a = $a[i];)+
                out[i] = $body;
            }
            transmute::<[$out; $n], $result>(out)
        }
    };
}
pub(super) use each;

/// A byte shuffle that is the same in every 128 bits.
pub(super) const fn pattern(bytes: [u8; 16]) -> LaneArray {
    let mut words = [0; 16];
    let mut i = 0;
    while i < 64 {
        words[i / 4] |= (bytes[i % 16] as u32) << (i % 4 * 8);
        i += 1;
    }
    LaneArray(words)
}

/// The two byte shuffles of [`Isa::rows_to_blocks`].
pub(super) const TRANSPOSE_BYTES: LaneArray = pattern([0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15]);
pub(super) const MIDDLE_BYTES: LaneArray = pattern([0, 2, 1, 3, 4, 6, 5, 7, 8, 10, 9, 11, 12, 14, 13, 15]);

//! Reading and writing runs of client elements, which may be unaligned and byte-swapped.
//!
//! Signed components convert as OpenGL has since 4.2, and as Mesa does: zero is exact, and the least value is -1.
//! Everything here is inlined, to be compiled for the caller's instruction set.

use super::{ClientLayout, DataType, ElementType, half};

/// The elements that callers convert at a time, in buffers on the stack.
pub(super) const RUN: usize = 512;

/// Calls `convert` with each unsigned integer of `size` bytes and the matching item of `out`.
#[inline(always)]
pub(super) fn read_words<T>(size: usize, swap: bool, bytes: &[u8], out: &mut [T], convert: impl Fn(u32) -> T) {
    #[inline(always)]
    fn each<T, const N: usize>(bytes: &[u8], out: &mut [T], convert: impl Fn([u8; N]) -> T) {
        for (out, &word) in out.iter_mut().zip(bytes.as_chunks().0) {
            *out = convert(word);
        }
    }
    match (size, swap) {
        (1, _) => each(bytes, out, |[byte]| convert(byte.into())),
        (2, false) => each(bytes, out, |word| convert(u16::from_le_bytes(word).into())),
        (2, true) => each(bytes, out, |word| convert(u16::from_be_bytes(word).into())),
        (_, false) => each(bytes, out, |word| convert(u32::from_le_bytes(word))),
        (_, true) => each(bytes, out, |word| convert(u32::from_be_bytes(word))),
    }
}

/// The reverse of [`read_words`].
#[inline(always)]
pub(super) fn write_words<T: Copy>(size: usize, swap: bool, values: &[T], out: &mut [u8], convert: impl Fn(T) -> u32) {
    #[inline(always)]
    fn each<T: Copy, const N: usize>(values: &[T], out: &mut [u8], convert: impl Fn(T) -> [u8; N]) {
        for (word, &value) in out.as_chunks_mut().0.iter_mut().zip(values) {
            *word = convert(value);
        }
    }
    match (size, swap) {
        (1, _) => each(values, out, |value| [convert(value) as u8]),
        (2, false) => each(values, out, |value| (convert(value) as u16).to_le_bytes()),
        (2, true) => each(values, out, |value| (convert(value) as u16).to_be_bytes()),
        (_, false) => each(values, out, |value| convert(value).to_le_bytes()),
        (_, true) => each(values, out, |value| convert(value).to_be_bytes()),
    }
}

/// The stored value of 1.0.
#[inline(always)]
pub(super) fn unit(scalar: ElementType) -> f64 {
    match scalar {
        ElementType::U8 => u8::MAX.into(),
        ElementType::I8 => i8::MAX.into(),
        ElementType::U16 => u16::MAX.into(),
        ElementType::I16 => i16::MAX.into(),
        ElementType::U32 => u32::MAX.into(),
        ElementType::I32 => i32::MAX.into(),
        ElementType::F16 | ElementType::F32 => 1.0,
    }
}

/// Calls `convert` with the number that each element holds.
#[inline(always)]
pub(super) fn read_numbers<T>(
    scalar: ElementType,
    swap: bool,
    bytes: &[u8],
    out: &mut [T],
    convert: impl Fn(f64) -> T,
) {
    match scalar {
        ElementType::U8 => read_words(1, swap, bytes, out, |word| convert(word.into())),
        ElementType::I8 => read_words(1, swap, bytes, out, |word| convert((word as i8).into())),
        ElementType::U16 => read_words(2, swap, bytes, out, |word| convert(word.into())),
        ElementType::I16 => read_words(2, swap, bytes, out, |word| convert((word as i16).into())),
        ElementType::U32 => read_words(4, swap, bytes, out, |word| convert(word.into())),
        ElementType::I32 => read_words(4, swap, bytes, out, |word| convert((word as i32).into())),
        ElementType::F16 => read_words(2, swap, bytes, out, |word| convert(half::to_f32(word as u16).into())),
        ElementType::F32 => read_words(4, swap, bytes, out, |word| convert(f32::from_bits(word).into())),
    }
}

/// Writes the component that `convert` gives for each value. Only a float can hold one outside the range from 0 to 1.
#[inline(always)]
pub(super) fn write_components<T: Copy>(
    scalar: ElementType,
    swap: bool,
    values: &[T],
    out: &mut [u8],
    convert: impl Fn(T) -> f64,
) {
    match scalar {
        ElementType::F16 => write_words(2, swap, values, out, |value| half::from_f32(convert(value) as f32).into()),
        ElementType::F32 => write_words(4, swap, values, out, |value| (convert(value) as f32).to_bits()),
        _ => {
            let unit = unit(scalar);
            write_words(scalar.bytes(), swap, values, out, |value| quantize(convert(value), unit));
        }
    }
}

/// `value` cut to the range from 0 to 1; NaN becomes 0.
#[inline(always)]
pub(super) fn clamp(value: f64) -> f64 {
    let value = if value > 0.0 { value } else { 0.0 };
    if value < 1.0 { value } else { 1.0 }
}

/// The integer from 0 to `unit` that is nearest to `value` times `unit`.
#[inline(always)]
pub(super) fn quantize(value: f64, unit: f64) -> u32 {
    // Adding 2^52 leaves the rounded integer in the low bits. Unlike a saturating cast, this vectorises.
    (clamp(value) * unit + (1u64 << 52) as f64).to_bits() as u32
}

/// The place of pixel `x` of a bitmap's row: its byte, and its bit as a mask.
#[inline(always)]
pub(super) fn bit_of(layout: &ClientLayout, x: usize) -> (usize, u8) {
    let bit = layout.first_bit + x;
    (bit / 8, if layout.lsb_first { 1 << (bit % 8) } else { 0x80 >> (bit % 8) })
}

/// Calls `convert` with each index of a row.
#[inline(always)]
pub(super) fn read_indexes<T: Copy>(layout: &ClientLayout, bytes: &[u8], out: &mut [T], convert: impl Fn(f64) -> T) {
    if let DataType::Scalar(scalar) = layout.format.data_type {
        return read_numbers(scalar, layout.swap_bytes, bytes, out, convert);
    }
    let values = [convert(0.0), convert(1.0)];
    for (x, out) in out.iter_mut().enumerate() {
        let (byte, mask) = bit_of(layout, x);
        *out = values[usize::from(bytes[byte] & mask != 0)];
    }
}

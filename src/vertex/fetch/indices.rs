//! Widening the indices of an element array, and finding the vertices that they span.

use crate::simd::Level;
use crate::with_simd;
use std::collections::TryReserveError;
use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum IndexType {
    Byte,
    Short,
    Int,
}

impl IndexType {
    pub fn bytes(self) -> usize {
        1 << self as usize
    }

    /// Appends the indices in `bytes`, which may have any alignment, to `out`, each plus `base_vertex`.
    /// Returns the least range of vertices that holds them all; vertex `u32::MAX` is beyond every range.
    pub fn append(
        self,
        level: Level,
        bytes: &[u8],
        base_vertex: i32,
        out: &mut Vec<u32>,
    ) -> Result<Range<u32>, TryReserveError> {
        let start = out.len();
        out.try_reserve(bytes.len() / self.bytes())?;
        Ok(with_simd!(level, _simd => {
            match self {
                IndexType::Byte => widen(bytes, base_vertex, out, |[index]| index.into()),
                IndexType::Short => widen(bytes, base_vertex, out, |index| u16::from_ne_bytes(index).into()),
                IndexType::Int => widen(bytes, base_vertex, out, u32::from_ne_bytes),
            }
            span(&out[start..])
        }))
    }
}

#[inline(always)]
fn widen<const BYTES: usize>(bytes: &[u8], base_vertex: i32, out: &mut Vec<u32>, read: impl Fn([u8; BYTES]) -> u32) {
    out.extend(bytes.as_chunks().0.iter().map(|&index| read(index).wrapping_add_signed(base_vertex)));
}

#[inline(always)]
fn span(indices: &[u32]) -> Range<u32> {
    let mut least = u32::MAX;
    let mut greatest = 0;
    for &index in indices {
        least = least.min(index);
        greatest = greatest.max(index);
    }
    least..greatest.saturating_add(1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn unaligned_indices_are_widened_and_spanned_at_every_level() {
        let indices: Vec<u16> = (0..100).map(|i| 300 + i * 37 % 101).collect();
        let bytes = [&[0], bytemuck::cast_slice::<u16, u8>(&indices)].concat();
        for level in Level::available() {
            let mut out = vec![7];
            assert_eq!(IndexType::Short.append(level, &bytes[1..], 0, &mut out), Ok(300..401));
            assert!(out[1..].iter().copied().eq(indices.iter().copied().map(u32::from)));
        }
    }

    #[test]
    fn no_indices_span_no_vertices() {
        assert!(IndexType::Int.append(Level::best(), &[], 0, &mut Vec::new()).unwrap().is_empty());
    }
}

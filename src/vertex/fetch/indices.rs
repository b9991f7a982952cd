//! Widening the indices of an element array, and finding the vertices that they span.

use crate::gl::BufferOffset;
use crate::simd::Level;
use crate::with_simd;
use std::collections::TryReserveError;
use std::ops::{Deref, Range};
use std::sync::Arc;

/// The vertex of each element of a draw.
#[derive(Clone, Debug)]
pub struct Indices(IndexStorage);

#[derive(Clone, Debug)]
enum IndexStorage {
    Widened(Vec<u32>),
    /// An aligned part of the bytes of a buffer object.
    InBuffer(Arc<Vec<u8>>, Range<usize>),
}

impl Indices {
    /// `count` 32-bit indices in a buffer's `bytes`; `None` unless they are aligned and all there.
    pub fn in_buffer(bytes: Arc<Vec<u8>>, offset: BufferOffset, count: usize) -> Option<Indices> {
        let part = offset.0..offset.0.checked_add(count.checked_mul(size_of::<u32>())?)?;
        bytemuck::try_cast_slice::<u8, u32>(bytes.get(part.clone())?).ok()?;
        Some(Indices(IndexStorage::InBuffer(bytes, part)))
    }
}

impl From<Vec<u32>> for Indices {
    fn from(indices: Vec<u32>) -> Indices {
        Indices(IndexStorage::Widened(indices))
    }
}

impl Deref for Indices {
    type Target = [u32];

    #[inline]
    fn deref(&self) -> &[u32] {
        match &self.0 {
            IndexStorage::Widened(indices) => indices,
            IndexStorage::InBuffer(bytes, part) => bytemuck::cast_slice(&bytes[part.clone()]),
        }
    }
}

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

    /// Whether [`IndexType::append`] would append just `widened`.
    pub fn equals(self, level: Level, bytes: &[u8], base_vertex: i32, widened: &[u32]) -> bool {
        bytes.len() == widened.len() * self.bytes()
            && with_simd!(level, _simd => {
                match self {
                    IndexType::Byte => all_equal(bytes, base_vertex, widened, |[index]| index.into()),
                    IndexType::Short => all_equal(bytes, base_vertex, widened, |index| u16::from_ne_bytes(index).into()),
                    IndexType::Int => all_equal(bytes, base_vertex, widened, u32::from_ne_bytes),
                }
            })
    }
}

/// The least range of vertices that holds all of `indices`.
pub fn vertex_range(level: Level, indices: &[u32]) -> Range<u32> {
    with_simd!(level, _simd => span(indices))
}

/// The comparison has no early exit, so that it vectorises.
#[inline(always)]
fn all_equal<const BYTES: usize>(
    bytes: &[u8],
    base_vertex: i32,
    widened: &[u32],
    read: impl Fn([u8; BYTES]) -> u32,
) -> bool {
    let mut differences = 0;
    for (&index, &kept) in bytes.as_chunks().0.iter().zip(widened) {
        differences |= read(index).wrapping_add_signed(base_vertex) ^ kept;
    }
    differences == 0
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

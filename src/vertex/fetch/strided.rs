//! An array of evenly spaced elements, in the program's memory or in a buffer object.
#![allow(unsafe_code)]

use super::kernels::Kernels;
use super::{DEFAULT, Format};
use crate::gl::ClientPtr;
use crate::math::Vec4;
use crate::vertex::ArraySource;
use std::sync::Arc;

/// Elements at or beyond [`Strided::limit`] read as [`DEFAULT`].
#[derive(Clone)]
pub struct Strided {
    kernels: &'static Kernels,
    base: *const u8,
    step: usize,
    limit: u32,
    /// Keeps a buffer's bytes alive and, because writers copy what is shared, unchanged.
    _owner: Option<Arc<Vec<u8>>>,
}

// SAFETY: it only reads, and the program's memory is the same for every thread.
unsafe impl Send for Strided {}
// SAFETY: as for `Send`.
unsafe impl Sync for Strided {}

impl Strided {
    /// An array in the program's memory, whose length is not known. As with any [`ClientPtr`], the caller asks only
    /// for elements that the program has drawn or promised, and only while OpenGL may read them.
    pub fn from_client(format: Format, pointer: ClientPtr, step: usize) -> Strided {
        let base = std::ptr::with_exposed_provenance(pointer.address());
        let limit = if pointer.is_null() { 0 } else { u32::MAX };
        Strided { kernels: Kernels::of(format), base, step, limit, _owner: None }
    }

    /// The array that starts `offset` bytes into `bytes`, and has as many elements as fit.
    pub fn from_bytes(format: Format, bytes: Arc<Vec<u8>>, offset: usize, step: usize) -> Strided {
        let after_first = bytes.len().checked_sub(offset).and_then(|rest| rest.checked_sub(format.bytes()));
        let limit = after_first.map_or(0, |rest| u32::try_from(rest / step.max(1) + 1).unwrap_or(u32::MAX));
        let base = bytes.as_ptr().wrapping_add(offset);
        Strided { kernels: Kernels::of(format), base, step, limit, _owner: Some(bytes) }
    }

    /// How many elements there are, or `u32::MAX` if that is not known.
    pub fn limit(&self) -> u32 {
        self.limit
    }

    /// One element. Like the [`super::Scalar`] conversions, this is safe in any floating-point state.
    #[inline]
    pub fn element(&self, index: u32) -> Vec4 {
        // SAFETY: the constructors vouch for elements below the limit.
        if index < self.limit { unsafe { (self.kernels.element)(self.address(index)) } } else { DEFAULT }
    }

    /// Fills `out` with the elements that `indices` name.
    pub fn gather(&self, indices: &[u32], out: &mut [Vec4]) {
        // SAFETY: the constructors vouch for elements below the limit.
        unsafe { (self.kernels.gather)(self.base, self.step, self.limit, indices, out) }
    }

    fn address(&self, index: u32) -> *const u8 {
        self.base.wrapping_add((index as usize).wrapping_mul(self.step))
    }
}

impl ArraySource for Strided {
    fn decode(&self, first: u32, out: &mut [Vec4]) {
        let (present, missing) = out.split_at_mut(out.len().min(self.limit.saturating_sub(first) as usize));
        // SAFETY: the constructors vouch for elements below the limit.
        unsafe { (self.kernels.run)(self.address(first), self.step, present) };
        missing.fill(DEFAULT);
    }
}

#[cfg(test)]
mod tests {
    use super::super::Component::{self, *};
    use super::*;

    fn array(component: Component, size: u8, normalized: bool, bytes: Vec<u8>, offset: usize, gap: usize) -> Strided {
        let format = Format { component, size, normalized };
        Strided::from_bytes(format, Arc::new(bytes), offset, format.bytes() + gap)
    }

    #[test]
    fn runs_gathers_and_single_elements_have_the_same_bits() {
        let mut random = fastrand::Rng::with_seed(2);
        let canonical = |v: Vec4| v.map(|c| if c.is_nan() || c.abs() < 1e-37 { 0 } else { c.to_bits() });
        for component in [Byte, UnsignedByte, Short, UnsignedShort, Int, UnsignedInt, Float, Double] {
            for (size, normalized) in (1..=4).flat_map(|size| [(size, false), (size, true)]) {
                let bytes = std::iter::repeat_with(|| random.u8(..)).take(4000).collect();
                let array = array(component, size, normalized, bytes, random.usize(..8), random.usize(..4));
                let indices: Vec<u32> = (0..array.limit() + 2).collect();
                let mut run = vec![[9.0; 4]; indices.len()];
                let mut gathered = vec![[9.0; 4]; indices.len()];
                array.decode(0, &mut run);
                array.gather(&indices, &mut gathered);
                for index in indices {
                    let want = canonical(array.element(index));
                    assert_eq!(canonical(run[index as usize]), want, "{component:?} {size} {normalized}");
                    assert_eq!(canonical(gathered[index as usize]), want, "{component:?} {size} {normalized}");
                }
            }
        }
    }

    #[test]
    fn components_that_are_left_out_take_their_defaults() {
        let mut out = [[9.0; 4]; 2];
        array(Short, 2, false, bytemuck::cast_slice(&[3_i16, -4, 5, 6]).to_vec(), 0, 0).decode(0, &mut out);
        assert_eq!(out, [[3.0, -4.0, 0.0, 1.0], [5.0, 6.0, 0.0, 1.0]]);
        array(Boolean, 1, false, vec![0, 7], 0, 0).decode(0, &mut out);
        assert_eq!(out, [[0.0, 0.0, 0.0, 1.0], [1.0, 0.0, 0.0, 1.0]]);
    }

    #[test]
    fn an_array_in_a_buffer_has_only_whole_elements() {
        let limit = |bytes, offset| array(Float, 3, false, vec![0; bytes], offset, 4).limit();
        assert_eq!([limit(11, 0), limit(12, 0), limit(27, 0), limit(28, 0), limit(28, 1)], [0, 1, 1, 2, 1]);
        assert_eq!(limit(28, usize::MAX), 0);
    }
}

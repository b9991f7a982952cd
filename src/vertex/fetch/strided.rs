//! Arrays of evenly spaced elements, in the program's memory or in a buffer object.
//!
//! An [`ArrayPointer`] is what `glVertexPointer` gives: it has no length, so reading it is `unsafe`. A draw turns it
//! into a [`Strided`], which reads only the elements that it was bounded to.
#![allow(unsafe_code)]

use super::kernels::Kernels;
use super::{ArrayFormat, DEFAULT, Gaps};
use crate::gl::{self, BufferOffset, ClientAddress, ClientPtr};
use crate::math::Vec4;
use crate::vertex::ArraySource;
use std::marker::PhantomData;
use std::ops::Range;
use std::sync::Arc;

/// A comparison ends within this many elements of the first difference.
const COMPARED_AT_ONCE: usize = 256;

/// Where an array begins, and how its elements are laid out.
#[derive(Clone)]
pub struct ArrayPointer {
    kernels: &'static Kernels,
    /// The address of element 0.
    base: ClientAddress,
    step: usize,
    element_size: u8,
    /// How many elements there are, or `u32::MAX` if that is not known.
    limit: u32,
    /// Keeps a buffer's bytes alive and, because writers copy what is shared, unchanged.
    buffer: Option<Arc<Vec<u8>>>,
}

impl ArrayPointer {
    /// An array in the program's memory.
    pub fn in_client(format: ArrayFormat, base: ClientAddress, step: usize) -> ArrayPointer {
        let limit = if base.is_null() { 0 } else { u32::MAX };
        let element_size = format.bytes() as u8;
        ArrayPointer { kernels: Kernels::of(format), base, step, element_size, limit, buffer: None }
    }

    /// How many elements there are, or `u32::MAX` if that is not known.
    pub fn limit(&self) -> u32 {
        self.limit
    }

    /// The bytes from one element to the next.
    pub fn step(&self) -> usize {
        self.step
    }

    /// A number that tells this array from most others.
    pub fn origin(&self) -> u64 {
        self.base.0 as u64 ^ (self.step as u64).rotate_right(16)
    }

    pub fn is_in_client(&self) -> bool {
        self.buffer.is_none()
    }

    /// One element. Like the [`super::Scalar`] conversions, this runs in any floating-point state.
    ///
    /// # Safety
    /// If the array is in the program's memory, it has this element.
    #[inline]
    pub unsafe fn element(&self, index: u32) -> Vec4 {
        // SAFETY: the caller's promise; a buffer has the elements below the limit.
        if index < self.limit { unsafe { (self.kernels.element)(self.address(index)) } } else { DEFAULT }
    }

    /// Fills `out` with the elements from `first` on.
    ///
    /// # Safety
    /// If the array is in the program's memory, it has these elements.
    pub unsafe fn decode(&self, first: u32, out: &mut [Vec4]) {
        let (present, missing) = out.split_at_mut(out.len().min(self.limit.saturating_sub(first) as usize));
        // SAFETY: as in `element`.
        unsafe { (self.kernels.run)(self.address(first), self.step, present) };
        missing.fill(DEFAULT);
    }

    /// Fills `out` with the elements that `indices` name.
    ///
    /// # Safety
    /// If the array is in the program's memory, it has these elements.
    pub unsafe fn gather(&self, indices: &[u32], out: &mut [Vec4]) {
        // SAFETY: as in `element`.
        unsafe { (self.kernels.gather)(self.address(0), self.step, self.limit, indices, out) }
    }

    /// Borrows `elements`, but for `gaps`, for the running command.
    ///
    /// # Safety
    /// If the array is in the program's memory, those elements are readable, and unchanged for `'call`.
    pub unsafe fn borrow<'call>(self, elements: Range<u32>, gaps: &Gaps) -> Strided<'call> {
        // SAFETY: the caller's promise.
        self.bounded(elements, gaps, |first, len| unsafe { first.borrow(len, gl::NONE) })
    }

    /// Keeps `elements`, but for `gaps`, beyond the running command.
    ///
    /// # Safety
    /// If the array is in the program's memory, as for [`ClientAddress::promised`].
    pub unsafe fn promised(self, elements: Range<u32>, gaps: &Gaps) -> Strided<'static> {
        // SAFETY: the caller's promise.
        self.bounded(elements, gaps, |first, len| unsafe { first.promised(len) })
    }

    /// Bounds the array to `elements`, whose bytes `take` vouches for; or to none, if no memory could hold them.
    fn bounded<'a>(
        self,
        elements: Range<u32>,
        gaps: &Gaps,
        take: impl FnOnce(ClientAddress, usize) -> ClientPtr<'a>,
    ) -> Strided<'a> {
        let elements = elements.start..elements.end.min(self.limit);
        let exists = || {
            let len = elements.len().checked_sub(1)?.checked_mul(self.step)?.checked_add(self.element_size.into())?;
            take(self.base.advance((elements.start as usize).wrapping_mul(self.step)), len).covers(len).then_some(())
        };
        let elements = if exists().is_some() { elements } else { 0..0 };
        Strided { array: self, elements, gaps: gaps.clone(), memory: PhantomData }
    }

    fn address(&self, index: u32) -> *const u8 {
        std::ptr::with_exposed_provenance(self.base.advance((index as usize).wrapping_mul(self.step)).0)
    }
}

/// The elements of an array that may be read for `'a`. All others read as [`DEFAULT`].
#[derive(Clone)]
pub struct Strided<'a> {
    array: ArrayPointer,
    elements: Range<u32>,
    gaps: Gaps,
    memory: PhantomData<&'a [u8]>,
}

impl Strided<'static> {
    /// The array that starts at `offset` in a buffer's `bytes`, and has as many elements as fit.
    pub fn in_buffer(format: ArrayFormat, bytes: Arc<Vec<u8>>, offset: BufferOffset, step: usize) -> Strided<'static> {
        let after_first = bytes.len().checked_sub(offset.0).and_then(|rest| rest.checked_sub(format.bytes()));
        let limit = after_first.map_or(0, |rest| u32::try_from(rest / step.max(1) + 1).unwrap_or(u32::MAX));
        let base = ClientAddress(bytes.as_ptr().expose_provenance()).advance(offset.0);
        let array = ArrayPointer { limit, buffer: Some(bytes), ..ArrayPointer::in_client(format, base, step) };
        Strided { array, elements: 0..limit, gaps: Gaps::default(), memory: PhantomData }
    }
}

impl Strided<'_> {
    /// The elements that it has.
    pub fn elements(&self) -> Range<u32> {
        self.elements.clone()
    }

    /// The array without its bounds.
    pub fn into_pointer(self) -> ArrayPointer {
        self.array
    }
}

impl ArraySource for Strided<'_> {
    fn decode(&self, first: u32, out: &mut [Vec4]) {
        let end = self.elements.end.min(first.saturating_add(out.len() as u32));
        let mut start = first.max(self.elements.start);
        if start != first || (first..end).len() != out.len() || !self.gaps.is_empty() {
            out.fill(DEFAULT);
        }
        let mut gaps = self.gaps.from(start).iter();
        while start < end {
            let gap = gaps.next().cloned().unwrap_or(end..end);
            let present = (start..gap.start.min(end)).len();
            // SAFETY: these elements lie within `self.elements` and in no gap, so they were vouched for.
            unsafe { self.array.decode(start, &mut out[(start - first) as usize..][..present]) };
            start = gap.end;
        }
    }

    fn equals(&self, first: u32, values: &[Vec4]) -> bool {
        let is_present =
            self.gaps.is_empty() && first >= self.elements.start && (first..self.elements.end).len() >= values.len();
        if !is_present {
            return self.equals_decoded(first, values);
        }
        let ArrayPointer { kernels, step, .. } = self.array;
        values.chunks(COMPARED_AT_ONCE).enumerate().all(|(number, values)| {
            let address = self.array.address(first + (number * COMPARED_AT_ONCE) as u32);
            // SAFETY: these elements lie within `self.elements` and in no gap, so they were vouched for.
            unsafe { (kernels.equals)(address, step, values) }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::super::ComponentType::{self, *};
    use super::*;

    fn array(
        component: ComponentType,
        size: u8,
        normalized: bool,
        bytes: Vec<u8>,
        offset: usize,
        gap: usize,
    ) -> Strided<'static> {
        let format = ArrayFormat { component, size, normalized };
        Strided::in_buffer(format, Arc::new(bytes), BufferOffset(offset), format.bytes() + gap)
    }

    #[test]
    fn runs_gathers_and_single_elements_have_the_same_bits() {
        let mut random = fastrand::Rng::with_seed(2);
        let canonical = |v: Vec4| v.map(|c| if c.is_nan() || c.abs() < 1e-37 { 0 } else { c.to_bits() });
        for component in
            [Byte, UnsignedByte, Short, UnsignedShort, Int, UnsignedInt, Float, Double, HalfFloat, BgraByte]
        {
            for (size, normalized) in (1..=4).flat_map(|size| [(size, false), (size, true)]) {
                let bytes = std::iter::repeat_with(|| random.u8(..)).take(4000).collect();
                let array = array(component, size, normalized, bytes, random.usize(..8), random.usize(..4));
                let indices: Vec<u32> = (0..array.elements().end + 2).collect();
                let mut run = vec![[9.0; 4]; indices.len()];
                let mut gathered = vec![[9.0; 4]; indices.len()];
                array.decode(0, &mut run);
                let mut present = run[..array.elements().len()].to_vec();
                assert!(array.equals(0, &present) && array.equals(0, &run));
                let changed = random.usize(..4 * present.len());
                bytemuck::cast_slice_mut::<_, u32>(&mut present)[changed] ^= 1;
                assert!(!array.equals(0, &present));
                let pointer = array.into_pointer();
                // SAFETY: the array is in a buffer.
                unsafe { pointer.gather(&indices, &mut gathered) };
                for index in indices {
                    // SAFETY: the array is in a buffer.
                    let want = canonical(unsafe { pointer.element(index) });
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
    fn a_borrowed_array_reads_only_the_elements_that_it_was_bounded_to() {
        let memory = [1.0_f32, 2.0, 3.0, 4.0];
        let format = ArrayFormat { component: Float, size: 1, normalized: false };
        let pointer = ArrayPointer::in_client(format, ClientAddress(memory.as_ptr().expose_provenance()), 4);
        // SAFETY: `memory` has these elements, and outlives the array.
        let array = unsafe { pointer.borrow(1..3, &Gaps::default()) };
        let mut out = [[9.0; 4]; 4];
        array.decode(0, &mut out);
        assert_eq!(out.map(|value| value[0]), [0.0, 2.0, 3.0, 0.0]);
        array.decode(2, &mut out);
        assert_eq!(out.map(|value| value[0]), [3.0, 0.0, 0.0, 0.0]);
    }

    #[test]
    fn an_array_in_a_buffer_has_only_whole_elements() {
        let limit = |bytes, offset| array(Float, 3, false, vec![0; bytes], offset, 4).elements().end;
        assert_eq!([limit(11, 0), limit(12, 0), limit(27, 0), limit(28, 0), limit(28, 1)], [0, 1, 1, 2, 1]);
        assert_eq!(limit(28, usize::MAX), 0);
    }
}

//! The stages that decide how much of a fragment is left: antialiasing and the alpha test.

use super::batch::{Register, SpanBatch};
use super::color::{Color, to_fraction};
use super::depth_stencil::Comparer;
use super::planes::pixels_of;
use super::{AlphaTest, Coverage};
use crate::simd::limit;
use crate::simd::prelude::*;

/// Section 3.11. A fragment with no coverage is no fragment.
#[simd]
pub fn antialias<S: Isa>(s: S, coverage: Coverage, index_mode: bool, batch: &mut SpanBatch) {
    for i in 0..batch.count() {
        let factor = coverage_of(s, coverage, batch, i);
        batch.masks[i] &= factor.simd_gt(0.0).to_bitmask() as u16;
        let color = batch.registers.get(s, batch.result, i);
        let covered = if index_mode {
            // The coverage replaces the low four bits of the index.
            let low = s.round_to_int(factor * 15.0) * 0x0101_0101;
            Color::from_pixels(s, color.to_pixels() & !0x0f0f_0f0f | low)
        } else {
            color.with_alpha(color.times(Color::factor(s, factor)))
        };
        batch.registers.set(Register::RESULT, i, covered);
    }
    batch.result = Register::RESULT;
}

/// The part of each pixel of span `i` that its primitive covers.
#[inline(always)]
fn coverage_of<S: Isa>(s: S, coverage: Coverage, batch: &SpanBatch, i: usize) -> F<S> {
    let [a, b, c, d] = &batch.varyings.coverage[usize::from(batch.slots[i])];
    let pixels = pixels_of(s, batch.blocks[i]);
    let [a, b, c, d] = [a.over(pixels), b.over(pixels), c.over(pixels), d.over(pixels)];
    if coverage == Coverage::Disc {
        limit(c - a.mul_add(a, b * b).sqrt(), 0.0, 1.0) * d
    } else {
        (limit(a, 0.0, 1.0) * limit(b, 0.0, 1.0)) * (limit(c, 0.0, 1.0) * limit(d, 0.0, 1.0))
    }
}

/// Section 4.1.4: both values are compared as the eight bits that the buffer would hold.
#[simd]
pub fn test_alpha<S: Isa>(s: S, test: AlphaTest, batch: &mut SpanBatch) {
    let comparer = Comparer::new(test.compare);
    let to_byte = H::splat(s, 255);
    let reference = s.mul_fractions(H::splat(s, to_fraction(test.reference)), to_byte).bitcast::<I<S>>() >> 16;
    for i in 0..batch.count() {
        let alpha = s.mul_fractions(batch.registers.get(s, batch.result, i).green_alpha, to_byte);
        batch.masks[i] &= comparer.passes(alpha.bitcast::<I<S>>() >> 16, reference).to_bitmask() as u16;
    }
}

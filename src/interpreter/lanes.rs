//! Sets of the lanes and of the vectors of a run.

use super::{Operands, VECTORS};
use crate::simd::prelude::*;
use evergl_shader::Operand;

/// A bit for each vector. As an iterator it gives their numbers, in rising order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct VectorSet(pub u16);

impl VectorSet {
    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }
}

impl Iterator for VectorSet {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        let lowest = std::num::NonZero::new(self.0)?.trailing_zeros();
        self.0 &= self.0 - 1;
        Some(lowest as usize % VECTORS)
    }
}

/// For each vector, a bit for each lane.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LaneSet(pub [u16; VECTORS]);

impl LaneSet {
    /// The first `count` lanes, counting through the vectors.
    #[inline(always)]
    pub fn first(count: usize) -> LaneSet {
        let mut set = LaneSet::default();
        for (i, mask) in set.0.iter_mut().enumerate().take(count.div_ceil(LANES)) {
            *mask = u16::MAX >> LANES.saturating_sub(count - i * LANES);
        }
        set
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.0 == [0; VECTORS]
    }

    /// The vectors that have a lane in the set.
    #[inline(always)]
    pub fn vectors(&self) -> VectorSet {
        let mut bits = 0;
        for (i, &mask) in self.0.iter().enumerate() {
            bits |= u16::from(mask != 0) << i;
        }
        VectorSet(bits)
    }

    /// The set with every 2x2 quad that it touches filled, where a vector is a 4x4 block.
    #[inline(always)]
    pub fn whole_quads(mut self) -> LaneSet {
        const QUAD_CORNERS: u16 = 0x0505;
        const QUAD: u16 = 0x0033;
        for mask in &mut self.0 {
            let rows = *mask | *mask >> 1;
            *mask = ((rows | rows >> 4) & QUAD_CORNERS) * QUAD;
        }
        self
    }

    #[inline(always)]
    pub(super) fn without(mut self, other: &LaneSet) -> LaneSet {
        for (mask, other) in self.0.iter_mut().zip(other.0) {
            *mask &= !other;
        }
        self
    }

    #[inline(always)]
    pub(super) fn in_vectors(mut self, vectors: VectorSet) -> LaneSet {
        for (i, mask) in self.0.iter_mut().enumerate() {
            *mask = if vectors.0 & 1 << i != 0 { *mask } else { 0 };
        }
        self
    }

    /// The lanes of the set where `condition` is not zero, or with `negated`, where it is zero.
    #[inline(always)]
    pub(super) fn satisfying<S: Isa>(
        mut self,
        s: S,
        operands: &Operands,
        condition: Operand,
        negated: bool,
    ) -> LaneSet {
        match condition {
            Operand::Shared(value) if (operands.shared(value) != 0.0) == negated => LaneSet::default(),
            Operand::Shared(_) => self,
            Operand::Register(register) => {
                let values = operands.register(register);
                let flip = if negated { 0 } else { u16::MAX };
                for i in self.vectors() {
                    self.0[i] &= values[i].get().floats(s).simd_eq(0.0).to_bitmask() as u16 ^ flip;
                }
                self
            }
        }
    }
}

//! The stencil and depth tests (OpenGL 1.5, sections 4.1.5 and 4.1.6).

use super::planes::{PRIMITIVES, pixels_of};
use super::{Compare, Depth, FragmentState, PlaneEquations, Spans, Stencil, StencilOp};
use crate::image::{Block, DEPTH_MAX, TileBlocks};
use crate::simd::limit;
use crate::simd::prelude::*;

/// A comparison of values below 2^30, as one wrapping addition and one signed test, so that all eight cost the same.
#[derive(Clone, Copy, Debug)]
pub struct Comparer {
    bias: i32,
    limit: i32,
}

impl Comparer {
    #[inline(always)]
    pub fn new(compare: Compare) -> Comparer {
        let (bias, limit) = match compare {
            Compare::Never => (0, i32::MIN),
            Compare::Less => (0, 0),
            Compare::Equal => (i32::MIN, i32::MIN + 1),
            Compare::LessOrEqual => (0, 1),
            Compare::Greater => (i32::MAX, 0),
            Compare::NotEqual => (i32::MAX, i32::MAX),
            Compare::GreaterOrEqual => (i32::MIN, 0),
            Compare::Always => (0, i32::MAX),
        };
        Comparer { bias, limit }
    }

    #[inline(always)]
    pub fn passes<S: Isa>(self, incoming: I<S>, stored: I<S>) -> M<S> {
        (incoming + self.bias - stored).simd_lt(self.limit)
    }
}

#[inline(always)]
fn depths_of<S: Isa>(s: S, planes: &PlaneEquations, primitive: usize, block: u8) -> I<S> {
    let depths = planes.depth.get(primitive).over(pixels_of(s, block));
    s.round_to_int(limit(depths, planes.nearest[primitive % PRIMITIVES], DEPTH_MAX as f32))
}

/// One tile of the buffers that the tests use.
pub struct TestBuffers<'a> {
    pub depth: Option<&'a mut TileBlocks>,
    pub stencil: Option<&'a mut TileBlocks>,
    /// The fragments' own depths, if they come from an image instead of a plane.
    pub incoming: Option<&'a TileBlocks>,
}

#[inline(always)]
pub(super) fn load<S: Isa>(s: S, block: &Block) -> I<S> {
    I::load_array_ref(s, bytemuck::cast_ref(block))
}

#[inline(always)]
pub(super) fn store<S: Isa>(block: &mut Block, value: I<S>) {
    value.store_array(bytemuck::cast_mut(block));
}

/// Runs both tests on `spans` in order, updates the buffers, and clears the bits of the fragments that fail.
#[inline(always)]
pub fn test_fragments<S: Isa>(
    s: S,
    state: &FragmentState,
    spans: &mut Spans,
    planes: &PlaneEquations,
    buffers: TestBuffers,
) {
    let mut buffers = buffers;
    if let Some([front, back]) = state.stencil
        && front == back
        && !front.writes()
        && let Some(stencils) = buffers.stencil.take()
    {
        mask_by_stencil(s, &front, spans, stencils);
    }
    match (state.depth, buffers) {
        (_, TestBuffers { depth: None, stencil: None, .. }) => {}
        (Some(test), TestBuffers { depth: Some(depths), stencil: None, incoming: None }) => {
            // Writing an equal depth changes nothing.
            if test.write && test.compare != Compare::Equal {
                test_depth::<S, true>(s, test.compare, spans, planes, depths);
            } else {
                test_depth::<S, false>(s, test.compare, spans, planes, depths);
            }
        }
        (_, buffers) => test_both(s, state, spans, planes, buffers),
    }
}

/// Clears the bits of fragments that are sure to fail the depth test with no effect, whatever the alpha test lets
/// the spans before them write.
#[inline(always)]
pub fn reject_hidden<S: Isa>(
    s: S,
    state: &FragmentState,
    spans: &mut Spans,
    planes: &PlaneEquations,
    buffers: TestBuffers,
) {
    if let (Some(test), TestBuffers { depth: Some(depths), stencil: None, incoming: None }) = (state.depth, buffers)
        && test.compare != Compare::NotEqual
    {
        test_depth::<S, false>(s, test.compare, spans, planes, depths);
    }
}

#[simd]
fn test_depth<S: Isa, const WRITE: bool>(
    s: S,
    compare: Compare,
    spans: &mut Spans,
    planes: &PlaneEquations,
    depths: &mut TileBlocks,
) {
    macro_rules! test_each {
        (|$mask:ident, $z:ident, $stored:ident, $passing:ident| $signs:expr, $update:expr) => {{
            // Each depth is computed a turn early: one chain from plane to mask is too long for the CPU to overlap.
            let mut next = depths_of(s, planes, spans.primitives[0].into(), spans.blocks[0]);
            let ahead = spans.blocks[1..].iter().zip(&spans.primitives[1..]);
            for (($mask, &at), (&next_at, &primitive)) in spans.masks.iter_mut().zip(spans.blocks).zip(ahead) {
                let $z = std::mem::replace(&mut next, depths_of(s, planes, primitive.into(), next_at));
                let block = &mut depths[usize::from(at)];
                let $stored = load(s, block);
                let $passing = s.sign_bits($signs);
                if WRITE {
                    store(block, $update);
                }
                *$mask &= $passing;
            }
        }};
    }
    // Neighbours often share a block, so each waits for the store before it. With the usual two comparisons, what is
    // stored does not wait for the test.
    if let Compare::Less | Compare::LessOrEqual = compare {
        let slack = i32::from(compare == Compare::LessOrEqual);
        test_each!(|mask, z, stored, _passing| z - slack - stored, s.select_by_bits(*mask, z.min(stored), stored));
    } else {
        let comparer = Comparer::new(compare);
        test_each!(
            |mask, z, stored, passing| comparer.passes(z, stored).to_vector(),
            s.select_by_bits(*mask & passing, z, stored)
        );
    }
}

/// The stencil test, when it changes nothing and is the same for both faces.
#[simd]
fn mask_by_stencil<S: Isa>(s: S, test: &Stencil, spans: &mut Spans, stencils: &TileBlocks) {
    let comparer = Comparer::new(test.compare);
    let reference = I::splat(s, (test.reference & test.value_mask).into());
    for (mask, at, _) in spans.iter() {
        let stored = load(s, &stencils[usize::from(at)]) & i32::from(test.value_mask);
        *mask &= s.sign_bits(comparer.passes(reference, stored).to_vector());
    }
}

#[simd]
fn test_both<S: Isa>(
    s: S,
    state: &FragmentState,
    spans: &mut Spans,
    planes: &PlaneEquations,
    mut buffers: TestBuffers,
) {
    let depth = state.depth.unwrap_or(Depth { compare: Compare::Always, write: false });
    let comparer = Comparer::new(depth.compare);
    let faces = state.stencil.map(|faces| faces.map(|face| (face, Comparer::new(face.compare), face.writes())));
    for (mask, at, primitive) in spans.iter() {
        let block = at;
        let at = usize::from(at);
        let covered = M::from_bitmask(s, (*mask).into());
        let mut z = I::splat(s, 0);
        let mut near = covered;
        if let Some(depths) = &buffers.depth {
            z = match buffers.incoming {
                Some(incoming) => load(s, &incoming[at]),
                None => depths_of(s, planes, primitive, block),
            };
            near &= comparer.passes(z, load(s, &depths[at]));
        }
        let mut passed = near;
        if let (Some(faces), Some(stencils)) = (&faces, &mut buffers.stencil) {
            let (face, comparer, writes) = &faces[usize::from(planes.back_facing[primitive])];
            let old = load(s, &stencils[at]);
            let reference = I::splat(s, (face.reference & face.value_mask).into());
            let matched = comparer.passes(reference, old & i32::from(face.value_mask));
            if *writes {
                let tested = near.select(update(face.depth_pass, face, old), update(face.depth_fail, face, old));
                let new = matched.select(tested, update(face.fail, face, old));
                store(&mut stencils[at], covered.select(old ^ ((old ^ new) & i32::from(face.write_mask)), old));
            }
            passed &= matched;
        }
        if let (true, Some(depths)) = (depth.write, &mut buffers.depth) {
            let stored = load(s, &depths[at]);
            store(&mut depths[at], passed.select(z, stored));
        }
        *mask = passed.to_bitmask() as u16;
    }
}

/// The new stencil values; the write mask cuts them to eight bits.
#[inline(always)]
fn update<S: Isa>(op: StencilOp, face: &Stencil, old: I<S>) -> I<S> {
    match op {
        StencilOp::Keep => old,
        StencilOp::Zero => I::splat(old.simd, 0),
        StencilOp::Replace => I::splat(old.simd, face.reference.into()),
        StencilOp::Increment => (old + 1).min(255),
        StencilOp::Decrement => (old - 1).max(0),
        StencilOp::Invert => !old,
        StencilOp::IncrementWrap => old + 1,
        StencilOp::DecrementWrap => old - 1,
    }
}

impl Stencil {
    pub(super) fn writes(&self) -> bool {
        self.write_mask != 0 && [self.fail, self.depth_fail, self.depth_pass] != [StencilOp::Keep; 3]
    }
}

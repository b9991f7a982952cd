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

/// The depths of a primitive in a block, in units of a fixed-point buffer.
#[inline(always)]
fn plane_depths<S: Isa>(s: S, planes: &PlaneEquations, primitive: usize, block: u8) -> F<S> {
    let depths = planes.depth.get(primitive).over(pixels_of(s, block));
    limit(depths, planes.nearest[primitive % PRIMITIVES], DEPTH_MAX as f32)
}

#[inline(always)]
fn depths_of<S: Isa>(s: S, planes: &PlaneEquations, primitive: usize, block: u8) -> I<S> {
    s.round_to_int(plane_depths(s, planes, primitive, block))
}

/// The bits that a floating-point buffer stores for depths in units of a fixed-point one. Multiplying any float by
/// 2^24 - 1 gives the float just below its product with 2^24, so this undoes that exactly.
#[inline(always)]
pub(super) fn encode_float_depths<S: Isa>(units: F<S>) -> I<S> {
    (units.abs().bitcast::<I<S>>() + (1 - (24 << 23))).max(0)
}

/// Where the depths of fragments come from.
#[derive(Clone, Copy)]
pub enum IncomingDepths<'a> {
    /// The depth plane of each primitive.
    Planes,
    /// The stored depths of a pixel rectangle.
    Pixels(&'a TileBlocks),
    /// The window z that a program gave the fragments of each span.
    Fragments(&'a [LaneArray]),
}

impl IncomingDepths<'_> {
    #[inline(always)]
    pub(super) fn is_planes(self) -> bool {
        matches!(self, IncomingDepths::Planes)
    }

    /// The stored depths of span `i`, unless they come from its plane.
    #[inline(always)]
    pub(super) fn own<S: Isa>(self, s: S, i: usize, block: u8, float_depth: bool) -> Option<I<S>> {
        match self {
            IncomingDepths::Planes => None,
            IncomingDepths::Pixels(pixels) => Some(load(s, &pixels[usize::from(block)])),
            IncomingDepths::Fragments(depths) => {
                let z = limit(depths[i].floats(s), 0.0, 1.0).abs();
                Some(if float_depth { z.bitcast() } else { s.round_to_int(z * DEPTH_MAX as f32) })
            }
        }
    }
}

/// One tile of the buffers that the tests use.
pub struct TestBuffers<'a> {
    pub depth: Option<&'a mut TileBlocks>,
    pub stencil: Option<&'a mut TileBlocks>,
    pub incoming: IncomingDepths<'a>,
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
        (Some(test), TestBuffers { depth: Some(depths), stencil: None, incoming: IncomingDepths::Planes })
            if !state.framebuffer.float_depth =>
        {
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
    if let (Some(test), TestBuffers { depth: Some(depths), stencil: None, incoming: IncomingDepths::Planes }) =
        (state.depth, buffers)
        && !state.framebuffer.float_depth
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
    let faces = state.stencil.map(|faces| faces.map(StencilTest::new));
    let float_depth = state.framebuffer.float_depth;
    for (i, (mask, block, primitive)) in spans.iter().enumerate() {
        let index = usize::from(block);
        let covered = *mask;
        let mut z = I::splat(s, 0);
        if let Some(depths) = &buffers.depth {
            z = match buffers.incoming.own(s, i, block, float_depth) {
                Some(own) => own,
                None if float_depth => encode_float_depths(plane_depths(s, planes, primitive, block)),
                None => depths_of(s, planes, primitive, block),
            };
            *mask &= s.sign_bits(comparer.passes(z, load(s, &depths[index])).to_vector());
        }
        if let (Some(faces), Some(stencils)) = (&faces, &mut buffers.stencil) {
            let face = &faces[usize::from(planes.back_facing[primitive])];
            *mask &= face.apply(s, &mut stencils[index], covered, *mask);
        }
        if let (true, Some(depths)) = (depth.write, &mut buffers.depth) {
            let stored = load(s, &depths[index]);
            store(&mut depths[index], s.select_by_bits(*mask, z, stored));
        }
    }
}

/// The stencil state of one face, in the form that the loops take.
#[derive(Clone, Copy)]
pub(super) struct StencilTest {
    face: Stencil,
    comparer: Comparer,
    pub writes: bool,
}

impl StencilTest {
    #[inline(always)]
    pub fn new(face: Stencil) -> StencilTest {
        StencilTest { face, comparer: Comparer::new(face.compare), writes: face.writes() }
    }

    /// Updates the `covered` lanes of a block, of which `near` pass the depth test. Returns all the lanes that pass the
    /// stencil test.
    #[inline(always)]
    pub fn apply<S: Isa>(&self, s: S, block: &mut Block, covered: u16, near: u16) -> u16 {
        let face = &self.face;
        let old = load(s, block);
        let reference = I::splat(s, (face.reference & face.value_mask).into());
        let matched = self.comparer.passes(reference, old & i32::from(face.value_mask));
        if self.writes {
            let tested = s.select_by_bits(near, update(face.depth_pass, face, old), update(face.depth_fail, face, old));
            let new = matched.select(tested, update(face.fail, face, old));
            store(block, s.select_by_bits(covered, old ^ ((old ^ new) & i32::from(face.write_mask)), old));
        }
        s.sign_bits(matched.to_vector())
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

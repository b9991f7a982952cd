//! The texture lookups of programs, in both stages.

use super::BoundTexture;
use crate::fragment::color::ColorBlock;
use crate::fragment::float_color::FloatBlock;
use crate::fragment::texture::{Derivatives, Lod, Sampler, TextureLookup};
use crate::fragment::{Texture, TextureKind};
use crate::image::Component;
use crate::interpreter::{LaneSet, Operands, RegisterValues, TextureUnits, VECTORS, VectorSet};
use crate::memory::zeroed_box;
use crate::simd::prelude::*;
use bytemuck::Zeroable;
use evergl_shader::{Input, LevelOfDetail, Operand, Sample, StraightCoordinates};
use std::cell::Cell;

/// An 8-bit texel of 1, with four more bits for what filtering adds. On this scale a fraction that came from one texel
/// rounds to that texel's exact value, which programs that keep numbers in colours depend on.
const TEXEL_ONE: i16 = 255 << 4;

#[derive(Zeroable)]
struct LookupMemory {
    sampler: Sampler,
    /// The bias or the level of detail of each lane.
    lods: RegisterValues,
    colors: [ColorBlock; VECTORS],
    floats: [FloatBlock; VECTORS],
    derivatives: Derivatives,
}

/// The memory of one thread's lookups, allocated by the first.
#[derive(Default)]
pub struct LookupScratch(Option<Box<LookupMemory>>);

/// The coordinates of a lookup, if they are an input as it was interpolated. Their level of detail is then that of
/// fixed function, one for each block.
pub(super) fn smooth_coordinates(sample: &Sample) -> Option<&StraightCoordinates> {
    sample.straight.as_ref().filter(|straight| !matches!(straight.input, Input::FragCoord | Input::FrontFacing))
}

/// Finds the level of detail of a lookup with [`smooth_coordinates`], where vectors are not blocks.
pub type LodFinder<'a> = &'a dyn Fn(&StraightCoordinates, &BoundTexture, &mut RegisterValues);

/// The textures of one kernel, as the interpreter reaches them.
pub struct KernelTextures<'a, S: Isa> {
    pub simd: S,
    pub textures: &'a [BoundTexture],
    pub scratch: &'a mut LookupScratch,
    /// `Some` for packed fragments.
    pub packed_lods: Option<LodFinder<'a>>,
}

impl<S: Isa> TextureUnits for KernelTextures<'_, S> {
    fn sample(&mut self, sample: &Sample, operands: Operands, live: &LaneSet) {
        let memory = self.scratch.0.get_or_insert_with(zeroed_box);
        let bound = &self.textures[usize::from(sample.sampler)];
        look_up(self.simd, memory, bound, self.packed_lods, sample, &operands, live);
    }
}

#[simd]
fn look_up<S: Isa>(
    s: S,
    memory: &mut LookupMemory,
    bound: &BoundTexture,
    packed_lods: Option<LodFinder>,
    sample: &Sample,
    operands: &Operands,
    live: &LaneSet,
) {
    let vectors = live.vectors();
    let Some(texture) = bound.texture.as_deref() else {
        for (to, value) in sample.to.iter().zip([0.0, 0.0, 0.0, 1.0]) {
            for (to, i) in to.iter().flat_map(|&to| vectors.map(move |i| (to, i))) {
                operands.register(to)[i].set(LaneArray::of(F::splat(s, value)));
            }
        }
        return;
    };
    let LookupMemory { sampler, lods, colors, floats, derivatives } = memory;
    load_coordinates(s, texture, sample, operands, vectors, sampler);
    let lod = match (sample.level, packed_lods) {
        (_, None) if !texture.needs_lod() => Lod::PerBlock,
        _ if !texture.needs_lod() => Lod::Explicit(lods),
        (LevelOfDetail::Explicit(lod), _) => Lod::Explicit(load(s, operands, lod, vectors, lods)),
        (LevelOfDetail::Bias(bias), _) => Lod::PerQuad { bias: Some(load(s, operands, bias, vectors, lods)) },
        (LevelOfDetail::Gradients { x, y }, _) => {
            for i in vectors {
                for c in 0..3 {
                    derivatives[i][0][c] = LaneArray::of(operands.vector(s, x[c], i));
                    derivatives[i][1][c] = LaneArray::of(operands.vector(s, y[c], i));
                }
            }
            Lod::Derivatives(derivatives)
        }
        (LevelOfDetail::Implicit, _) => match (smooth_coordinates(sample), packed_lods) {
            (Some(straight), Some(find)) => {
                find(straight, bound, lods);
                Lod::Explicit(lods)
            }
            (Some(_), None) => Lod::PerBlock,
            (None, _) => Lod::PerQuad { bias: None },
        },
    };
    let count = VECTORS - vectors.0.leading_zeros() as usize;
    let lookup = TextureLookup { texture, unit_bias: bound.lod_bias, lod, masks: &live.0, count };
    if texture.images[0].format().component == Component::Unorm8 {
        sampler.sample_colors(s, &lookup, colors);
        store_colors(s, sample, operands, vectors, colors);
    } else {
        sampler.sample_floats(s, &lookup, floats);
        for (c, to) in sample.to.iter().enumerate() {
            if let Some(to) = to.map(|to| operands.register(to)) {
                vectors.for_each(|i| to[i].set(floats[i].0[c]));
            }
        }
    }
}

#[inline(always)]
fn load<'a, S: Isa>(
    s: S,
    operands: &Operands,
    operand: Operand,
    vectors: VectorSet,
    out: &'a mut RegisterValues,
) -> &'a RegisterValues {
    for i in vectors {
        out[i] = LaneArray::of(operands.vector(s, operand, i));
    }
    out
}

#[inline(always)]
fn load_coordinates<S: Isa>(
    s: S,
    texture: &Texture,
    sample: &Sample,
    operands: &Operands,
    vectors: VectorSet,
    sampler: &mut Sampler,
) {
    let spare: [Cell<LaneArray>; 4] = Default::default();
    let first = operands.stepped(s, sample.coordinates[0], &spare[0]);
    let second = operands.stepped(s, sample.coordinates[1], &spare[1]);
    let third = operands.stepped(s, sample.coordinates[2], &spare[2]);
    let divisor = sample.divisor.filter(|_| texture.kind != TextureKind::Cube);
    let needs_third = matches!(texture.kind, TextureKind::ThreeD | TextureKind::Cube) || texture.compare.is_some();
    if let Some(divisor) = divisor {
        let divisor = operands.stepped(s, divisor, &spare[3]);
        for i in vectors {
            let scale = F::splat(s, 1.0) / divisor.get(s, i);
            let quotients = [first.get(s, i) * scale, second.get(s, i) * scale, third.get(s, i) * scale];
            sampler.coordinates[i] =
                [LaneArray::of(quotients[0]), LaneArray::of(quotients[1]), LaneArray::of(quotients[2])];
        }
        return;
    }
    for i in vectors {
        sampler.coordinates[i][0] = LaneArray::of(first.get(s, i));
        sampler.coordinates[i][1] = LaneArray::of(second.get(s, i));
        if needs_third {
            sampler.coordinates[i][2] = LaneArray::of(third.get(s, i));
        }
    }
}

#[inline(always)]
fn store_colors<S: Isa>(
    s: S,
    sample: &Sample,
    operands: &Operands,
    vectors: VectorSet,
    colors: &[ColorBlock; VECTORS],
) {
    let to = operands.registers(&sample.to);
    let one = H::splat(s, TEXEL_ONE);
    for i in vectors {
        let color = colors[i].load(s);
        let blue_red: I<S> = s.mul_fractions(color.blue_red, one).bitcast();
        let green_alpha: I<S> = s.mul_fractions(color.green_alpha, one).bitcast();
        let channels = [blue_red >> 16, green_alpha & 0xffff, blue_red & 0xffff, green_alpha >> 16];
        for c in 0..4 {
            if let Some(to) = to[c] {
                to[i].set(LaneArray::of(channels[c].to_float::<F<S>>() * (1.0 / f32::from(TEXEL_ONE))));
            }
        }
    }
}

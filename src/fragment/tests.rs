//! What the unit tests of this module share, and the tests of whole lists of stages.

use super::batch::BATCH;
use super::*;
use crate::image::{BaseFormat, Block, PixelFormat, Texels, Tile};
use crate::simd::Level;
use crate::simd::prelude::*;
use std::sync::Arc;

/// A trilinear 2D texture of `size` by `size` texels, whose texels `texel` gives from a level, an x and a y.
pub fn mipmapped(size: usize, mut texel: impl FnMut(usize, usize, usize) -> u32) -> Texture {
    let mut image = |level: usize| {
        let side = size >> level;
        let pixels: Vec<u32> = (0..side * side).map(|at| texel(level, at % side, at / side)).collect();
        let texels = Texels::from_rows(side, &pixels, BaseFormat::Rgba, PixelFormat::RGBA8);
        Arc::new(texels)
    };
    Texture {
        kind: TextureKind::TwoD,
        format: BaseFormat::Rgba,
        images: (0..=size.ilog2() as usize).map(&mut image).collect(),
        border: false,
        wrap: [Wrap::Repeat; 3],
        border_color: [0.0; 4],
        magnify: Filter::Linear,
        minify: Filter::Linear,
        mipmap: Some(Filter::Linear),
        min_lod: -1000.0,
        max_lod: 1000.0,
        lod_bias: 0.0,
        max_anisotropy: 1.0,
        depth: false,
        compare: None,
    }
}

pub fn white_texture() -> Texture {
    mipmapped(1, |_, _, _| u32::MAX)
}

/// The state that modulates by `texture`, and writes every channel.
pub fn textured(texture: Texture) -> FragmentState {
    let stage =
        TextureStage { unit: 0, texture: Arc::new(texture), environment: Environment::default(), lod_bias: 0.0 };
    let mut framebuffer = FramebufferLayout { color_count: 1, ..FramebufferLayout::default() };
    framebuffer.color[0].has_alpha = true;
    FragmentState { textures: vec![stage], write_mask: u32::MAX, framebuffer, ..FragmentState::default() }
}

/// Sixteen random triangles with one span each, in blocks 0 to 15.
struct Triangles {
    planes: Box<PlaneEquations>,
    colors: [[PackedColor; 3]; BATCH],
    coordinates: [[[f32; 4]; 3]; BATCH],
    masks: [u16; BATCH],
}

impl Triangles {
    fn new(random: &mut fastrand::Rng) -> Triangles {
        let mut planes = bytemuck::zeroed_box::<PlaneEquations>();
        for number in 0..BATCH {
            for (plane, at) in planes.weights.iter_mut().zip([0.2, 0.3, 1.0]) {
                plane.set(number, Gradient::new(at, random.f32() * 0.003, random.f32() * 0.05));
            }
        }
        let mut color = |_| PackedColor::new([random.f32(), random.f32(), random.f32(), random.f32()]);
        let colors = std::array::from_fn(|number| match number % 3 {
            0 => [PackedColor::WHITE; 3],
            1 => [color(0); 3],
            _ => [0; 3].map(&mut color),
        });
        let mut corner = |scale: f32| [random.f32() * scale, random.f32() * scale, 0.0, 1.0];
        let coordinates = std::array::from_fn(|number| [number as f32; 3].map(&mut corner));
        Triangles { planes, colors, coordinates, masks: std::array::from_fn(|_| random.u16(..) & random.u16(..) | 1) }
    }

    /// Draws the triangles with these numbers together, as spans or as packed vectors.
    #[simd]
    fn draw<S: Isa>(
        &self,
        s: S,
        pipeline: &FragmentPipeline,
        numbers: std::ops::Range<usize>,
        packed: bool,
        pixels: &mut Tile,
    ) {
        let mut batch = bytemuck::zeroed_box::<SpanBatch>();
        let mut masks = [0; BATCH];
        for (slot, number) in numbers.clone().enumerate() {
            masks[slot] = self.masks[number];
            for corner in 0..3 {
                let [x, y, r, q] = self.coordinates[number][corner];
                batch.varyings.colors[0][corner][slot] = bytemuck::cast(self.colors[number][corner]);
                batch.varyings.texture[0][0][corner][slot] = [x, y];
                batch.varyings.texture[0][1][corner][slot] = [r, q];
            }
        }
        batch.varyings.subtract(s, pipeline, numbers.clone());
        let primitives: [u16; BATCH] = std::array::from_fn(|slot| (numbers.start + slot) as u16);
        let blocks = primitives.map(|number| number as u8);
        if packed {
            let spans = Spans { masks: &mut masks[..numbers.len()], blocks: &blocks, primitives: &primitives };
            let mut packer = bytemuck::zeroed_box::<FragmentPacker>();
            let shaded = packer.shade(s, pipeline, &self.planes, &mut batch, &spans);
            write_packed(s, pipeline, &spans, &[], shaded, 0, pixels);
        } else {
            batch.load(numbers.len(), (&masks, &blocks, &primitives));
            shade::<S, false>(s, pipeline, &self.planes, &mut batch, Coverage::Full, false);
            write_colors(s, pipeline, &batch, 0, pixels);
        }
    }

    /// The picture from drawing them `group` at a time.
    fn picture(&self, level: Level, pipeline: &FragmentPipeline, group: usize, packed: bool) -> Vec<Block> {
        let mut pixels = Tile::new(0);
        for first in (0..BATCH).step_by(group) {
            crate::with_simd!(level, s => self.draw(s, pipeline, first..first + group, packed, &mut pixels));
        }
        pixels.blocks_mut()[..BATCH].to_vec()
    }
}

#[test]
fn a_colour_does_not_depend_on_the_other_spans_of_its_batch() {
    let mut random = fastrand::Rng::with_seed(1);
    let pipeline = FragmentPipeline::new(textured(mipmapped(32, |_, _, _| random.u32(..))));
    for _ in 0..40 {
        let triangles = Triangles::new(&mut random);
        for level in Level::available() {
            let alone = triangles.picture(level, &pipeline, 1, false);
            assert!(alone.iter().any(|block| *block != Block::default()));
            assert_eq!(triangles.picture(level, &pipeline, BATCH, false), alone, "batched at {level:?}");
            assert_eq!(triangles.picture(level, &pipeline, BATCH, true), alone, "packed at {level:?}");
        }
    }
}

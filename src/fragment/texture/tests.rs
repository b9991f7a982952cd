//! The sampler through its own interface, with values that no GL program can be sure to give it.

use super::*;
use crate::fragment::tests::mipmapped;
use crate::fragment::{Filter, Wrap};
use crate::simd::Level;

/// The RGBA of each lane of one vector, whose s and t are `coordinates` of that lane's x and y.
fn sample(level: Level, texture: &Texture, lod: Lod, coordinates: impl Fn(f32, f32) -> [f32; 2]) -> [[f32; 4]; LANES] {
    let mut sampler = bytemuck::zeroed_box::<Sampler>();
    for lane in 0..LANES {
        for (axis, value) in coordinates((lane % 4) as f32, (lane / 4) as f32).into_iter().enumerate() {
            sampler.coordinates[0][axis].0[lane] = value.to_bits();
        }
    }
    let mut out = bytemuck::zeroed_box::<[FloatBlock; BATCH]>();
    let lookup = TextureLookup { texture, unit_bias: 0.0, lod, masks: &[u16::MAX; BATCH], count: 1 };
    crate::with_simd!(level, s => sampler.sample_floats(s, &lookup, &mut out));
    std::array::from_fn(|lane| out[0].0.map(|channel| f32::from_bits(channel.0[lane])))
}

fn lanes(value: impl Fn(usize) -> f32) -> LaneArray {
    LaneArray(std::array::from_fn(|lane| value(lane).to_bits()))
}

#[test]
fn each_way_to_give_a_level_of_detail_reads_the_level_that_it_names() {
    let texture = mipmapped(64, |level, _, _| (40 * level as u32) << 16);
    let ramp = [lanes(|lane| lane as f32 / 4.0); BATCH];
    let mut derivatives = bytemuck::zeroed_box::<Derivatives>();
    derivatives[0][1][0] = lanes(|lane| (lane as f32 / 4.0).exp2() / 64.0);
    let cases = [
        (Lod::PerBlock, 2.0, 0.0),
        (Lod::PerQuad { bias: None }, 2.0, 0.0),
        (Lod::PerQuad { bias: Some(&ramp) }, 2.0, 0.25),
        (Lod::Explicit(&ramp), 0.0, 0.25),
        (Lod::Derivatives(&derivatives), 0.0, 0.25),
    ];
    for level in Level::available() {
        for (case, &(lod, first, step)) in cases.iter().enumerate() {
            for (lane, texel) in sample(level, &texture, lod, |x, y| [x / 16.0, y / 32.0]).iter().enumerate() {
                let got = texel[0] * 255.0 / 40.0;
                assert!((got - (first + step * lane as f32)).abs() < 0.01, "case {case}, lane {lane}: {got}");
            }
        }
    }
}

#[test]
fn wild_coordinates_read_only_the_image() {
    const WILD: [f32; 8] = [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, f32::MAX, f32::MIN, 3e9, -7e4, -1e-30];
    for size in [1, 8, 1024] {
        let mut texture = mipmapped(size, |_, _, _| u32::MAX);
        texture.border_color = [1.0; 4];
        for wrap in [Wrap::Repeat, Wrap::MirroredRepeat, Wrap::Clamp, Wrap::ClampToEdge, Wrap::ClampToBorder] {
            for filter in [Filter::Nearest, Filter::Linear] {
                texture.wrap = [wrap; 3];
                texture.magnify = filter;
                texture.minify = filter;
                for level in Level::available() {
                    let wild = |x: f32, y: f32| [WILD[(x + 4.0 * y) as usize % 8], WILD[(2.0 * x + y) as usize % 8]];
                    let texels = sample(level, &texture, Lod::PerQuad { bias: None }, wild);
                    assert_eq!(texels, [[1.0; 4]; LANES], "{size} {wrap:?} {filter:?} {level:?}");
                }
            }
        }
    }
}

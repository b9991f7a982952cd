//! Computes a mipmap level from the one before it.
//!
//! Each texel is the linear sample at its centre, which is the mean of its box where the size halves exactly. sRGB
//! colours are filtered as linear ones. Indexes have no mean: one of them stands for its neighbours.

use super::samples::mean_of_bytes;
use super::{Component, ImageWorkers, PixelFormat, Texels, srgb};
use crate::math::Vec4;
use crate::memory::OutOfMemory;
use crate::with_simd;
use bytemuck::cast_slice;

/// The two texels that one of the smaller level lies between, each with its weight in 256ths.
type FilterTaps = [(usize, u32); 2];

/// The taps for each place along one axis of the smaller level. A border is filtered from the border alone.
fn taps(size: usize, border: usize) -> Vec<FilterTaps> {
    let from = size - 2 * border;
    let to = (from / 2).max(1);
    let inner = (0..to).map(|i| {
        let centre = ((2 * i as u64 + 1) * from as u64 * 128 / to as u64 - 128) as usize;
        let weight = centre as u32 % 256;
        [(border + centre / 256, 256 - weight), (border + (centre / 256 + 1).min(from - 1), weight)]
    });
    let edge = |at| (border > 0).then_some([(at, 256), (at, 0)]);
    edge(0).into_iter().chain(inner).chain(edge(size - 1)).collect()
}

/// The next level. `border` is its width on each axis.
pub fn halve(workers: &dyn ImageWorkers, source: &Texels, border: [usize; 3]) -> Result<Texels, OutOfMemory> {
    let [width, height, layers] = source.size();
    let format = source.format();
    let [across, up, deep] = std::array::from_fn(|axis| taps(source.size()[axis], border[axis]));
    let mut half = Texels::new([across.len(), up.len(), deep.len()], source.base_format(), format)?;
    let boxes = format.component == Component::Unorm8
        && border == [0; 3]
        && width % 2 == 0
        && (height % 2 == 0 || height == 1)
        && layers == 1;
    let level = workers.level();
    for (z, &deep) in deep.iter().enumerate() {
        half.write_rows(workers, (half.bounds(), z), 4 * across.len(), &|y, out| {
            let mut buffers = [const { Vec::new() }; 4];
            let [low, high, ..] = &mut buffers;
            if boxes {
                let low = source.row(level, up[y][0].0, 0, low);
                let high = source.row(level, up[y][1].0, 0, high);
                return with_simd!(level, _simd => average_boxes(low, high, out));
            }
            let corners = deep.iter().flat_map(|&(z, near)| up[y].map(|(y, weight)| (y, z, near * weight)));
            let weighted = corners.filter(|corner| corner.2 > 0).zip(&mut buffers);
            let rows: Vec<_> =
                weighted.map(|((y, z, weight), buffer)| (source.row(level, y, z, buffer), weight)).collect();
            for (out, &across) in out.chunks_mut(format.row_words()).zip(&across) {
                filter(format, &rows, across, out);
            }
        });
    }
    Ok(half)
}

#[inline(always)]
fn average_boxes(low: &[u32], high: &[u32], out: &mut [u32]) {
    for (out, (&[a, b], &[c, d])) in out.iter_mut().zip(low.as_chunks().0.iter().zip(high.as_chunks().0)) {
        *out = mean_of_bytes([a, b, c, d]);
    }
}

/// Fills one pixel from `rows`, whose weights are in 65,536ths.
fn filter(format: PixelFormat, rows: &[(&[u32], u32)], across: FilterTaps, out: &mut [u32]) {
    let taps = || rows.iter().flat_map(|&(row, row_weight)| across.map(|(x, weight)| (row, x, row_weight * weight)));
    let integers = |parts: fn(u32) -> [u32; 4]| {
        let mut sums = [1_u64 << 23; 4];
        for (row, x, weight) in taps() {
            sums.iter_mut().zip(parts(row[x])).for_each(|(sum, part)| *sum += u64::from(part) * u64::from(weight));
        }
        sums.map(|sum| (sum >> 24) as u32)
    };
    let floats = |parts: fn(&[u32], usize) -> Vec4| {
        let mut sums = [0.0; 4];
        // A weight of zero must not turn an infinite neighbour into NaN.
        for (row, x, weight) in taps().filter(|tap| tap.2 > 0) {
            sums.iter_mut().zip(parts(row, x)).for_each(|(sum, part)| *sum += f64::from(part) * f64::from(weight));
        }
        sums.map(|sum| (sum / f64::from(1 << 24)) as f32)
    };
    out[0] = match format.component {
        Component::Unorm8 => {
            u32::from_le_bytes(integers(|texel| texel.to_le_bytes().map(u32::from)).map(|mean| mean as u8))
        }
        Component::Srgb8 => srgb::encode(floats(|row, x| srgb::decode(row[x]))),
        Component::Depth24 => integers(|depth| [depth, 0, 0, 0])[0],
        Component::Depth32F => floats(|row, x| [f32::from_bits(row[x]), 0.0, 0.0, 0.0])[0].to_bits(),
        Component::Index => rows[0].0[across[0].0],
        Component::Float16 | Component::Float32 => {
            return out.copy_from_slice(&floats(|row, x| cast_slice(row)[x]).map(f32::to_bits));
        }
    };
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::image::BaseFormat;
    use crate::image::texels::tests::pixels_of;
    use crate::simd::Level;

    fn halved(width: usize, pixels: &[u32], border: [usize; 3], format: PixelFormat) -> Vec<u32> {
        pixels_of(&halve(&Level::best(), &Texels::from_rows(width, pixels, BaseFormat::Rgba, format), border).unwrap())
    }

    #[test]
    fn even_sizes_average_boxes_channel_by_channel() {
        assert_eq!(
            halved(2, &[0xFF00_0001, 0xFF00_0002, 0xFF00_FF03, 0x0310_0004], [0; 3], PixelFormat::RGBA8),
            [0xC004_4003]
        );
    }

    #[test]
    fn odd_sizes_sample_at_centres() {
        assert_eq!(halved(5, &[0, 40, 80, 120, 160], [0; 3], PixelFormat::RGBA8), [30, 130]);
    }

    #[test]
    fn depths_carry_between_bytes() {
        assert_eq!(halved(2, &[0x00FF, 0x0101], [0; 3], PixelFormat::DEPTH24), [0x0100]);
    }

    #[test]
    fn a_border_stays_a_border() {
        assert_eq!(halved(4, &[200, 10, 20, 100], [1, 0, 0], PixelFormat::RGBA8), [200, 15, 100]);
    }

    #[test]
    fn srgb_colours_average_their_light() {
        assert_eq!(halved(2, &[0, u32::MAX], [0; 3], PixelFormat::SRGB8_ALPHA8), [0x80BC_BCBC]);
    }

    #[test]
    fn floats_are_not_clamped() {
        let pixels = [-4.0, 0.0, 100.0, 1.0, 2.0, 0.5, 300.0, 1.0].map(f32::to_bits);
        assert_eq!(halved(2, &pixels, [0; 3], PixelFormat::RGBA16F), [-1.0, 0.25, 200.0, 1.0].map(f32::to_bits));
    }
}

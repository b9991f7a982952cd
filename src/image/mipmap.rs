//! Computes a mipmap level from the one before it.
//!
//! Each texel is the linear sample at its centre, which is the mean of its box where the size halves exactly.

use super::{DEPTH_MAX, Texels, Workers};
use crate::memory::OutOfMemory;
use crate::with_simd;

/// How texels are averaged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Blending {
    Colors,
    Depths,
    /// Indexes have no mean: one of them stands for its neighbours.
    None,
}

/// The two texels that one of the smaller level lies between, and the weight of the second in 256ths.
#[derive(Clone, Copy)]
struct Taps(usize, usize, u32);

/// The taps for each place along one axis of the smaller level. A border is filtered from the border alone.
fn taps(size: usize, border: usize) -> Vec<Taps> {
    let from = size - 2 * border;
    let to = (from / 2).max(1);
    let inner = (0..to).map(|i| {
        let centre = ((2 * i as u64 + 1) * from as u64 * 128 / to as u64 - 128) as usize;
        Taps(border + centre / 256, border + (centre / 256 + 1).min(from - 1), centre as u32 % 256)
    });
    let edge = |at| (border > 0).then_some(Taps(at, at, 0));
    edge(0).into_iter().chain(inner).chain(edge(size - 1)).collect()
}

/// The next level. `border` is its width on each axis.
pub fn halve(
    workers: &dyn Workers,
    source: &Texels,
    border: [usize; 3],
    blending: Blending,
) -> Result<Texels, OutOfMemory> {
    let [width, height, layers] = source.size();
    let [across, up, deep] = std::array::from_fn(|axis| taps(source.size()[axis], border[axis]));
    let mut half = Texels::new([across.len(), up.len(), deep.len()], 0)?;
    let boxes = blending == Blending::Colors
        && border == [0; 3]
        && width % 2 == 0
        && (height % 2 == 0 || height == 1)
        && layers == 1;
    let level = workers.level();
    for (z, &front) in deep.iter().enumerate() {
        half.write_rows_shared(workers, 0..up.len(), z, 4 * across.len(), &|y, out| {
            if boxes {
                let (low, high) = (source.row(up[y].0, 0), source.row(up[y].1, 0));
                with_simd!(level, _simd => average_boxes(low, high, out));
            } else {
                for (out, &x) in out.iter_mut().zip(&across) {
                    *out = sample(source, [x, up[y], front], blending);
                }
            }
        });
    }
    Ok(half)
}

#[inline(always)]
fn average_boxes(low: &[u32], high: &[u32], out: &mut [u32]) {
    for (out, (&[a, b], &[c, d])) in out.iter_mut().zip(low.as_chunks().0.iter().zip(high.as_chunks().0)) {
        // Two channels at a time, each with eight spare bits.
        let mean = |shift: u32| {
            let pair = |texel: u32| texel >> shift & 0x00FF_00FF;
            ((pair(a) + pair(b) + pair(c) + pair(d) + 0x0002_0002) >> 2 & 0x00FF_00FF) << shift
        };
        *out = mean(0) | mean(8);
    }
}

fn sample(source: &Texels, taps: [Taps; 3], blending: Blending) -> u32 {
    let [across, up, deep] = taps.map(|Taps(first, second, weight)| [(first, 256 - weight), (second, weight)]);
    let first = source.row(up[0].0, deep[0].0)[across[0].0];
    let depth = blending == Blending::Depths;
    let mut sums = [1u64 << 23; 4];
    for (z, z_weight) in deep.into_iter().filter(|tap| tap.1 > 0) {
        for (y, y_weight) in up {
            for (x, x_weight) in across {
                let texel = source.row(y, z)[x];
                let parts = if depth { [texel & DEPTH_MAX, 0, 0, 0] } else { texel.to_le_bytes().map(u32::from) };
                let weight = u64::from(x_weight * y_weight * z_weight);
                sums.iter_mut().zip(parts).for_each(|(sum, part)| *sum += u64::from(part) * weight);
            }
        }
    }
    match blending {
        Blending::Colors => u32::from_le_bytes(sums.map(|sum| (sum >> 24) as u8)),
        // Stencil values have no mean.
        Blending::Depths => first & !DEPTH_MAX | (sums[0] >> 24) as u32,
        Blending::None => first,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::Level;

    fn halved(width: usize, texels: &[u32], border: [usize; 3], blending: Blending) -> Vec<u32> {
        let mut source = Texels::new([width, texels.len() / width, 1], 0).unwrap();
        source.write_rows(0..texels.len() / width, 0, |y, row| row.copy_from_slice(&texels[y * width..][..width]));
        let half = halve(&Level::best(), &source, border, blending).unwrap();
        (0..half.size()[1]).flat_map(|y| half.row(y, 0).to_vec()).collect()
    }

    #[test]
    fn even_sizes_average_boxes_channel_by_channel() {
        assert_eq!(
            halved(2, &[0xFF00_0001, 0xFF00_0002, 0xFF00_FF03, 0x0310_0004], [0; 3], Blending::Colors),
            [0xC004_4003]
        );
    }

    #[test]
    fn odd_sizes_sample_at_centres() {
        assert_eq!(halved(5, &[0, 40, 80, 120, 160], [0; 3], Blending::Colors), [30, 130]);
    }

    #[test]
    fn depths_carry_between_bytes() {
        assert_eq!(halved(2, &[0x0700_00FF, 0x0900_0101], [0; 3], Blending::Depths), [0x0700_0100]);
    }

    #[test]
    fn a_border_stays_a_border() {
        assert_eq!(halved(4, &[200, 10, 20, 100], [1, 0, 0], Blending::Colors), [200, 15, 100]);
    }
}

//! Rearranging the bytes of pixels: one kernel converts between all formats that have 8 bits a component.

use super::{BaseFormat, PixelFormat};
use crate::math::Vec4;
use crate::simd::Level;
use crate::with_simd;
use fearless_simd::{Simd, SimdBase, u8x16};

/// The place of each channel among the bytes of a stored colour, lowest first.
pub(super) const B: u8 = 0;
pub(super) const G: u8 = 1;
pub(super) const R: u8 = 2;
pub(super) const A: u8 = 3;

/// For each byte of the result, the number of a byte of the source, or a constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Swizzle(pub(super) [u8; 4]);

impl Swizzle {
    pub(super) const ZERO: u8 = 0x80;
    pub(super) const ONE: u8 = 0xFF;

    pub const IDENTITY: Swizzle = Swizzle([B, G, R, A]);
    /// Sets alpha to 1.
    pub const OPAQUE: Swizzle = Swizzle([B, G, R, Swizzle::ONE]);
    pub(super) const REVERSE: Swizzle = Swizzle([3, 2, 1, 0]);

    /// From a colour to the texel of a texture with `format` (table 3.15).
    pub fn to_texel(format: BaseFormat) -> Swizzle {
        match format {
            BaseFormat::Alpha => Swizzle([Swizzle::ZERO, Swizzle::ZERO, Swizzle::ZERO, A]),
            BaseFormat::Luminance => Swizzle([R, R, R, Swizzle::ONE]),
            BaseFormat::LuminanceAlpha => Swizzle([R, R, R, A]),
            BaseFormat::Intensity => Swizzle([R; 4]),
            BaseFormat::Red => Swizzle([Swizzle::ZERO, Swizzle::ZERO, R, Swizzle::ONE]),
            BaseFormat::Rg => Swizzle([Swizzle::ZERO, G, R, Swizzle::ONE]),
            BaseFormat::Rgb => Swizzle::OPAQUE,
            BaseFormat::Rgba | BaseFormat::Depth | BaseFormat::DepthStencil => Swizzle::IDENTITY,
        }
    }

    /// From a texel, or a pixel of a plane, to the colour that reading it back gives (table 6.1).
    pub fn from_texel(format: BaseFormat) -> Swizzle {
        match format {
            BaseFormat::Luminance | BaseFormat::Intensity => Swizzle([Swizzle::ZERO, Swizzle::ZERO, R, Swizzle::ONE]),
            BaseFormat::LuminanceAlpha => Swizzle([Swizzle::ZERO, Swizzle::ZERO, R, A]),
            _ => Swizzle::to_texel(format),
        }
    }

    /// The swizzle that applies this one and then `next`.
    pub fn then(self, next: Swizzle) -> Swizzle {
        Swizzle(next.0.map(|pick| *self.0.get(usize::from(pick)).unwrap_or(&pick)))
    }

    /// The bits of the source that the result depends on.
    pub fn source_bits(self) -> u32 {
        self.0.iter().filter(|&&pick| pick < 4).fold(0, |bits, &pick| bits | 0xFF << (8 * pick))
    }

    /// The bits of the result that come from the source, and those that are always set.
    #[inline(always)]
    fn masks(self) -> (u32, u32) {
        let bytes = |test: fn(u8) -> bool| u32::from_le_bytes(self.0.map(|pick| if test(pick) { 0xFF } else { 0 }));
        (bytes(|pick| pick < 4), bytes(|pick| pick == Swizzle::ONE))
    }

    #[inline(always)]
    pub fn pixel(self, pixel: u32) -> u32 {
        let (kept, ones) = self.masks();
        let byte = |i: usize| (pixel >> (self.0[i] % 4 * 8) & 0xFF) << (8 * i);
        (byte(0) | byte(1) | byte(2) | byte(3)) & kept | ones
    }

    /// The same rearrangement of red, green, blue and alpha as floats.
    #[inline(always)]
    pub fn floats(self, [r, g, b, a]: Vec4) -> Vec4 {
        let pick = |byte: u8| match self.0[usize::from(byte)] {
            Swizzle::ZERO => 0.0,
            Swizzle::ONE => 1.0,
            source => [b, g, r, a][usize::from(source % 4)],
        };
        [pick(R), pick(G), pick(B), pick(A)]
    }

    /// As [`Swizzle::in_place`], for a row of any colour format.
    #[inline(always)]
    pub fn row_in_place(self, level: Level, format: PixelFormat, pixels: &mut [u32]) {
        if self == Swizzle::IDENTITY {
            return;
        }
        if format.is_float_color() {
            bytemuck::cast_slice_mut(pixels).iter_mut().for_each(|color| *color = self.floats(*color));
        } else {
            self.in_place(level, pixels);
        }
    }

    pub fn in_place(self, level: Level, pixels: &mut [u32]) {
        if self == Swizzle::OPAQUE {
            with_simd!(level, _simd => pixels.iter_mut().for_each(|pixel| *pixel |= 0xFF00_0000));
        } else if self != Swizzle::IDENTITY {
            with_simd!(level, _simd => pixels.iter_mut().for_each(|pixel| *pixel = self.pixel(*pixel)));
        }
    }
}

/// A [`Swizzle`] between rows whose pixels have one to four bytes, four on at least one side.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shuffle {
    swizzle: Swizzle,
    from: usize,
    to: usize,
    /// For four pixels: the byte to pick, and the bits to set afterwards.
    picks: [u8; 16],
    ones: [u8; 16],
}

impl Shuffle {
    pub fn new(swizzle: Swizzle, from: usize, to: usize) -> Shuffle {
        let mut picks = [Swizzle::ZERO; 16];
        let mut ones = [0; 16];
        for pixel in 0..4 {
            for (byte, &pick) in swizzle.0[..to].iter().enumerate() {
                match pick {
                    Swizzle::ZERO => {}
                    Swizzle::ONE => ones[pixel * to + byte] = 0xFF,
                    _ => picks[pixel * to + byte] = (pixel * from) as u8 + pick,
                }
            }
        }
        Shuffle { swizzle, from, to, picks, ones }
    }

    /// Converts a row. Both slices hold the same number of pixels.
    pub fn row(&self, level: Level, source: &[u8], out: &mut [u8]) {
        match (self.from, self.to) {
            (4, 4) if self.swizzle == Swizzle::IDENTITY => out.copy_from_slice(source),
            (4, 4) => self.sized::<4, 4>(level, source, out),
            (4, 3) => self.sized::<4, 3>(level, source, out),
            (4, 2) => self.sized::<4, 2>(level, source, out),
            (4, _) => self.sized::<4, 1>(level, source, out),
            (3, _) => self.sized::<3, 4>(level, source, out),
            (2, _) => self.sized::<2, 4>(level, source, out),
            _ => self.sized::<1, 4>(level, source, out),
        }
    }

    fn sized<const FROM: usize, const TO: usize>(&self, level: Level, source: &[u8], out: &mut [u8]) {
        let done = match level.shuffles_bytes() {
            // SSE2 has no byte shuffle, but the compiler vectorises the shifts below.
            false => 0,
            true => with_simd!(level, simd => self.vectors::<_, FROM, TO>(simd, source, out)),
        };
        let swizzle = self.swizzle;
        for (from, to) in source[done * FROM..].as_chunks::<FROM>().0.iter().zip(out[done * TO..].as_chunks_mut().0) {
            let mut bytes = [0; 4];
            bytes[..FROM].copy_from_slice(from);
            let pixel = swizzle.pixel(u32::from_le_bytes(bytes)).to_le_bytes();
            *to = std::array::from_fn::<u8, TO, _>(|i| pixel[i]);
        }
    }

    /// Converts sixteen pixels at a time while whole vectors fit in both rows, and returns how many it did.
    #[inline(always)]
    fn vectors<S: Simd, const FROM: usize, const TO: usize>(&self, simd: S, source: &[u8], out: &mut [u8]) -> usize {
        let picks = u8x16::from_slice(simd, &self.picks);
        let ones = u8x16::from_slice(simd, &self.ones);
        let mut done = 0;
        while let (Some(from), Some(to)) =
            (source.get(done * FROM..(done + 12) * FROM + 16), out.get_mut(done * TO..(done + 12) * TO + 16))
        {
            for quad in 0..4 {
                let pixels = u8x16::from_slice(simd, &from[quad * 4 * FROM..][..16]);
                (pixels.swizzle_dyn_precise(picks) | ones).store_slice(&mut to[quad * 4 * TO..][..16]);
            }
            done += 16;
        }
        done
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_level_shuffles_rows_of_any_length_as_the_picks_say() {
        let mut random = fastrand::Rng::with_seed(1);
        for level in Level::available() {
            for (from, to) in [(1, 4), (2, 4), (3, 4), (4, 4), (4, 3), (4, 2), (4, 1)] {
                for count in 0..70 {
                    let choices: Vec<u8> = (0..from as u8).chain([Swizzle::ZERO, Swizzle::ONE]).collect();
                    let picks = [0; 4].map(|_| choices[random.usize(..choices.len())]);
                    let source: Vec<u8> = (0..count * from).map(|_| random.u8(..)).collect();
                    let mut out = vec![1; count * to];
                    Shuffle::new(Swizzle(picks), from, to).row(level, &source, &mut out);
                    for (at, &got) in out.iter().enumerate() {
                        let want = match picks[at % to] {
                            Swizzle::ZERO => 0,
                            Swizzle::ONE => 255,
                            pick => source[at / to * from + usize::from(pick)],
                        };
                        assert_eq!(got, want, "{level:?}, {from} to {to} bytes, byte {at} of {count} pixels");
                    }
                }
            }
        }
    }
}

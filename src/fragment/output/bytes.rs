//! Blending, logical operations and the write mask, for buffers of 8-bit colours.
//!
//! Blending works on the eight bits that a buffer holds, and rounds each product to them, as llvmpipe does. A hundred
//! faint layers magnify any difference in rounding until it shows.

use super::{ALPHA, ColorWriter, Operation, SampleBlocks, adding};
use crate::fragment::batch::{BATCH, DeferredColor, SpanBatch};
use crate::fragment::color::{ByteColor, Color, PackedColor};
use crate::fragment::depth_stencil::{load, store};
use crate::fragment::interpolate::final_color;
use crate::fragment::{BlendEquation, BlendFactor, BlendFunction, LogicOp};
use crate::simd::ONE;
use crate::simd::prelude::*;
use fearless_simd::u8x64;

/// Where the colours of spans come from.
pub trait SpanColors<S: Isa> {
    /// The pixel of all fragments, if they are known to have the same.
    #[inline(always)]
    fn uniform(&self, _: S) -> Option<I<S>> {
        None
    }

    /// The colours of span `i`, which has this mask, as pixels and as channels. The spans come in order.
    fn next(&mut self, s: S, i: usize, mask: u16) -> (I<S>, ByteColor<S>);
}

/// The colours of a batch whose [`DeferredColor`] has this number.
pub struct BatchColors<'a, const DEFERRED: u8>(pub &'a SpanBatch);

impl<S: Isa, const DEFERRED: u8> SpanColors<S> for BatchColors<'_, DEFERRED> {
    #[inline(always)]
    fn uniform(&self, s: S) -> Option<I<S>> {
        let SpanBatch { registers, result, .. } = self.0;
        if DEFERRED == DeferredColor::Nothing as u8 && result.is_uniform() {
            Some(registers.get(s, *result, 0).to_pixels())
        } else {
            None
        }
    }

    #[inline(always)]
    fn next(&mut self, s: S, i: usize, _: u16) -> (I<S>, ByteColor<S>) {
        let deferred =
            [DeferredColor::Nothing, DeferredColor::Primary, DeferredColor::PrimaryTimesResult][usize::from(DEFERRED)];
        let bytes = final_color::<S, false>(s, self.0, deferred, i % BATCH).to_bytes();
        (bytes.to_pixels(), bytes)
    }
}

/// The pixels that [`crate::fragment::FragmentPacker::shade`] returns.
impl<S: Isa> SpanColors<S> for &[i32] {
    #[inline(always)]
    fn next(&mut self, s: S, _: usize, mask: u16) -> (I<S>, ByteColor<S>) {
        let pixels = s.expand(mask, I::from_slice(s, &self[..LANES]));
        *self = &self[mask.count_ones() as usize..];
        (pixels, ByteColor::from_pixels(pixels))
    }
}

/// Colours that have been worked out, and the entry of them that each span takes.
pub struct ListedPixels<'a> {
    pub pixels: &'a [LaneArray; BATCH],
    pub spans: &'a [u8; BATCH],
}

impl<S: Isa> SpanColors<S> for ListedPixels<'_> {
    #[inline(always)]
    fn next(&mut self, s: S, i: usize, _: u16) -> (I<S>, ByteColor<S>) {
        let pixels = self.pixels[usize::from(self.spans[i % BATCH]) % BATCH].ints(s);
        (pixels, ByteColor::from_pixels(pixels))
    }
}

/// Writes spans that have a mask for each of `N` samples.
#[simd]
pub fn write_bytes<S: Isa, C: SpanColors<S>, const N: usize>(
    s: S,
    writer: &ColorWriter,
    masks: &[[u16; N]],
    blocks: &[u8],
    mut colors: C,
    pixels: &mut SampleBlocks<N>,
) {
    // For each span, stores `$new` over the covered samples, given the shaded `$source` and the `$old` pixels.
    macro_rules! write_spans {
        (|$source:ident, $old:ident| $new:expr) => {
            for (i, (masks, &block)) in masks.iter().zip(blocks).enumerate() {
                let $source = colors.next(s, i, masks[0]);
                let samples = &mut pixels[usize::from(block)];
                for sample in 0..N {
                    let $old = load(s, &samples[sample]);
                    store(&mut samples[sample], s.select_by_bits(masks[sample], $new, $old));
                }
            }
        };
    }
    use BlendFactor::*;
    let ColorWriter { operation, mask, .. } = *writer;
    // Each of these pairs of factors gets a loop of its own.
    macro_rules! common {
        ($function:ident: $(($source:ident, $destination:ident)),+) => {$(
            if $function == adding($source, $destination) {
                return write_spans!(|source, old| {
                    blend(adding($source, $destination), source, old, Color::splat(s, PackedColor::WHITE))
                });
            }
        )+};
    }
    match operation {
        Operation::Replace if mask == u32::MAX => {
            return match colors.uniform(s) {
                Some(new) => write_spans!(|_source, old| new),
                None => write_spans!(|source, old| source.0),
            };
        }
        Operation::Blend { rgb, alpha, .. } if mask == u32::MAX && rgb == alpha => {
            common!(rgb: (SourceAlpha, OneMinusSourceAlpha), (One, One), (SourceAlpha, One));
            common!(rgb: (DestinationColor, Zero), (Zero, SourceColor), (One, OneMinusSourceAlpha));
        }
        _ => {}
    }
    write_spans!(|source, old| {
        let new = match operation {
            Operation::Replace => source.0,
            Operation::Logic(op) => logic(op, source.0, old),
            Operation::Blend { rgb, alpha, constant } => {
                let constant = Color::splat(s, constant);
                let mut pixels = blend(rgb, source, old, constant);
                if alpha != rgb {
                    pixels = pixels & !ALPHA as i32 | blend(alpha, source, old, constant) & ALPHA as i32;
                }
                pixels
            }
        };
        old ^ ((old ^ new) & mask as i32)
    });
}

#[inline(always)]
fn logic<S: Isa>(op: LogicOp, source: I<S>, destination: I<S>) -> I<S> {
    let [both, only_source, only_destination, neither] = [0, 1, 2, 3].map(|bit| -i32::from(op.0 >> bit & 1));
    source & (destination & both | !destination & only_source)
        | !source & (destination & only_destination | !destination & neither)
}

#[inline(always)]
fn blend<S: Isa>(function: BlendFunction, (new, source): (I<S>, ByteColor<S>), old: I<S>, constant: Color<S>) -> I<S> {
    let stored = ByteColor::from_pixels(old);
    let a: u8x64<S> = times_factor((new, source), function.source, source, stored, constant).bitcast();
    let b: u8x64<S> = times_factor((old, stored), function.destination, source, stored, constant).bitcast();
    match function.equation {
        BlendEquation::Add => a.saturating_add(b),
        BlendEquation::Subtract => a.saturating_sub(b),
        BlendEquation::ReverseSubtract => b.saturating_sub(a),
        BlendEquation::Min => new.bitcast::<u8x64<S>>().min(old.bitcast::<u8x64<S>>()),
        BlendEquation::Max => new.bitcast::<u8x64<S>>().max(old.bitcast::<u8x64<S>>()),
    }
    .bitcast()
}

/// A colour, given in both its forms, times a factor of table 4.1.
#[inline(always)]
fn times_factor<S: Isa>(
    (pixels, bytes): (I<S>, ByteColor<S>),
    factor: BlendFactor,
    source: ByteColor<S>,
    destination: ByteColor<S>,
    constant: Color<S>,
) -> I<S> {
    let s = pixels.simd;
    let source = source.to_color();
    let destination = destination.to_color();
    let factor = match factor {
        BlendFactor::Zero => return I::splat(s, 0),
        BlendFactor::One => return pixels,
        BlendFactor::SourceColor => source,
        BlendFactor::OneMinusSourceColor => source.one_minus(),
        BlendFactor::DestinationColor => destination,
        BlendFactor::OneMinusDestinationColor => destination.one_minus(),
        BlendFactor::SourceAlpha => source.alpha(),
        BlendFactor::OneMinusSourceAlpha => source.alpha().one_minus(),
        BlendFactor::DestinationAlpha => destination.alpha(),
        BlendFactor::OneMinusDestinationAlpha => destination.alpha().one_minus(),
        BlendFactor::ConstantColor => constant,
        BlendFactor::OneMinusConstantColor => constant.one_minus(),
        BlendFactor::ConstantAlpha => constant.alpha(),
        BlendFactor::OneMinusConstantAlpha => constant.alpha().one_minus(),
        BlendFactor::SourceAlphaSaturate => {
            source.min(destination.one_minus()).alpha().with_alpha(Color::gray(H::splat(s, ONE)))
        }
    };
    bytes.times(factor).to_pixels()
}

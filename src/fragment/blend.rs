//! Blending, logical operations and the write mask (OpenGL 1.5, sections 4.1.8 to 4.2.2).
//!
//! Blending works on the eight bits that a buffer holds, and rounds each product to them, as llvmpipe does. A hundred
//! faint layers magnify any difference in rounding until it shows.

use super::batch::{BATCH, DeferredColor, SpanBatch, Spans};
use super::color::{ByteColor, Color, PackedColor};
use super::depth_stencil::{load, store};
use super::interpolate::final_color;
use super::{BlendEquation, BlendFactor, BlendFunction, FragmentPipeline, FragmentState, LogicOp};
use crate::image::TileBlocks;
use crate::simd::ONE;
use crate::simd::prelude::*;
use fearless_simd::u8x64;

const ALPHA: u32 = 0xff00_0000;

/// How a fragment's colour reaches the buffer.
#[derive(Clone, Copy, Debug)]
pub struct ColorWriter {
    operation: Operation,
    /// The bits that may change.
    pub mask: u32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Operation {
    Replace,
    Logic(LogicOp),
    Blend { rgb: BlendFunction, alpha: BlendFunction, constant: PackedColor },
}

const fn adding(source: BlendFactor, destination: BlendFactor) -> BlendFunction {
    BlendFunction { equation: BlendEquation::Add, source, destination }
}

impl ColorWriter {
    pub fn new(state: &FragmentState) -> ColorWriter {
        const COPY: LogicOp = LogicOp(0b0011);
        let opaque = |factor| match factor {
            BlendFactor::DestinationAlpha => BlendFactor::One,
            BlendFactor::OneMinusDestinationAlpha | BlendFactor::SourceAlphaSaturate => BlendFactor::Zero,
            factor => factor,
        };
        let operation = match (state.logic_op, state.blend) {
            (Some(COPY), _) | (None, None) => Operation::Replace,
            (Some(op), _) => Operation::Logic(op),
            (None, Some(blend)) => {
                let mut rgb = blend.rgb;
                let mut alpha = blend.alpha;
                if !state.destination_alpha {
                    (rgb.source, rgb.destination) = (opaque(rgb.source), opaque(rgb.destination));
                    alpha = rgb;
                }
                if [rgb, alpha] == [adding(BlendFactor::One, BlendFactor::Zero); 2] {
                    Operation::Replace
                } else {
                    Operation::Blend { rgb, alpha, constant: PackedColor::new(blend.constant) }
                }
            }
        };
        // Where nobody reads the alpha byte, it is written or not as suits the other three.
        let mask = match (state.destination_alpha || state.index_mode, state.write_mask & !ALPHA) {
            (true, _) => state.write_mask,
            (false, 0) => 0,
            (false, color) => color | ALPHA,
        };
        ColorWriter { operation, mask }
    }

    /// Whether red, green or blue depend on the fragment's alpha.
    pub fn reads_alpha(&self) -> bool {
        use BlendFactor::{OneMinusSourceAlpha, SourceAlpha, SourceAlphaSaturate};
        let Operation::Blend { rgb, .. } = self.operation else { return false };
        [rgb.source, rgb.destination]
            .iter()
            .any(|factor| matches!(factor, SourceAlpha | OneMinusSourceAlpha | SourceAlphaSaturate))
    }

    /// Whether the result is independent of what the buffer held.
    pub fn replaces(&self) -> bool {
        self.operation == Operation::Replace && self.mask == u32::MAX
    }
}

/// Where the colours of spans come from.
trait SpanColors<S: Isa> {
    /// The pixel of all fragments, if they are known to have the same.
    #[inline(always)]
    fn uniform(&self, _: S) -> Option<I<S>> {
        None
    }

    /// The colours of span `i`, which has this mask, as pixels and as channels. The spans come in order.
    fn next(&mut self, s: S, i: usize, mask: u16) -> (I<S>, ByteColor<S>);
}

/// The colours of a batch whose [`DeferredColor`] has this number.
struct BatchColors<'a, const DEFERRED: u8>(&'a SpanBatch);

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

/// The pixels that [`super::FragmentPacker::shade`] returns.
impl<S: Isa> SpanColors<S> for &[i32] {
    #[inline(always)]
    fn next(&mut self, s: S, _: usize, mask: u16) -> (I<S>, ByteColor<S>) {
        let pixels = s.expand(mask, I::from_slice(s, &self[..LANES]));
        *self = &self[mask.count_ones() as usize..];
        (pixels, ByteColor::from_pixels(pixels))
    }
}

/// Draws a shaded batch into one tile of a colour buffer.
#[inline(always)]
pub fn write_colors<S: Isa>(s: S, pipeline: &FragmentPipeline, batch: &SpanBatch, pixels: &mut TileBlocks) {
    let spans = (&batch.masks[..batch.count()], &batch.blocks[..batch.count()]);
    match batch.deferred {
        DeferredColor::Nothing => {
            write(s, pipeline, spans, BatchColors::<{ DeferredColor::Nothing as u8 }>(batch), pixels)
        }
        DeferredColor::Primary => {
            write(s, pipeline, spans, BatchColors::<{ DeferredColor::Primary as u8 }>(batch), pixels)
        }
        DeferredColor::PrimaryTimesResult => {
            write(s, pipeline, spans, BatchColors::<{ DeferredColor::PrimaryTimesResult as u8 }>(batch), pixels)
        }
    }
}

/// Like [`write_colors`], for spans whose fragments a [`super::FragmentPacker`] has shaded.
#[inline(always)]
pub fn write_packed<S: Isa>(s: S, pipeline: &FragmentPipeline, spans: &Spans, shaded: &[i32], pixels: &mut TileBlocks) {
    write(s, pipeline, (spans.masks, spans.blocks), shaded, pixels);
}

#[simd]
fn write<S: Isa, C: SpanColors<S>>(
    s: S,
    pipeline: &FragmentPipeline,
    spans: (&[u16], &[u8]),
    colors: C,
    pixels: &mut TileBlocks,
) {
    let mut colors = colors;
    // For each span, stores `$new` over the covered pixels, given the shaded `$source` and the `$old` pixels.
    macro_rules! write_spans {
        (|$source:ident, $old:ident| $new:expr) => {
            for (i, (&covered, &block)) in spans.0.iter().zip(spans.1).enumerate() {
                let block = &mut pixels[usize::from(block)];
                let $source = colors.next(s, i, covered);
                let $old = load(s, block);
                store(block, s.select_by_bits(covered, $new, $old));
            }
        };
    }
    use BlendFactor::*;
    let ColorWriter { operation, mask } = pipeline.writer;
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

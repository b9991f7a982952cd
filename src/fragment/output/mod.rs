//! From shaded colours to the colour buffers (OpenGL 2.1, sections 4.1.8 to 4.2.2).
//!
//! Buffers of plain bytes have kernels in 16-bit arithmetic. sRGB and floating-point buffers are blended in floats.
//! Either kind of kernel writes whole pixels, or the four samples of blocks that an edge has split.

mod bytes;
mod floats;
mod samples;

pub use samples::resolve_samples;

use super::batch::{BATCH, DeferredColor, SpanBatch, Spans};
use super::color::PackedColor;
use super::float_color::{FloatBlock, FloatColor};
use super::interpolate::final_color;
use super::{BlendEquation, BlendFactor, BlendFunction, DrawBuffer, FragmentPipeline, FragmentState, LogicOp};
use crate::image::{Block, Component, PixelFormat, Tile, TileBlocks};
use crate::math::Vec4;
use crate::simd::prelude::*;
use bytes::{BatchColors, ListedPixels, write_bytes};
use floats::write_floats;
use samples::SortedSpans;

const ALPHA: u32 = 0xff00_0000;

/// How a fragment's colour reaches one buffer.
#[derive(Clone, Copy, Debug)]
pub struct ColorWriter {
    operation: Operation,
    /// The bits of an 8-bit pixel that may change. For other formats, the channels that those bits stand for.
    pub mask: u32,
    format: PixelFormat,
    /// The entry of [`SpanBatch::float_colors`] that it takes.
    pub output: u8,
    /// Whether colours in floats are clamped before blending.
    clamps: bool,
    blend_constant: Vec4,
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

impl Operation {
    fn new(state: &FragmentState, buffer: &DrawBuffer) -> Operation {
        const COPY: LogicOp = LogicOp(0b0011);
        let blend = match (state.logic_op, state.blend) {
            (Some(COPY), _) | (None, None) => return Operation::Replace,
            (Some(_), _) if buffer.format.is_float_color() => return Operation::Replace,
            (Some(op), _) => return Operation::Logic(op),
            (None, Some(blend)) => blend,
        };
        let mut rgb = blend.rgb;
        let mut alpha = blend.alpha;
        if !buffer.has_alpha {
            let with_alpha_of_one = |factor| match factor {
                BlendFactor::DestinationAlpha => BlendFactor::One,
                BlendFactor::OneMinusDestinationAlpha | BlendFactor::SourceAlphaSaturate => BlendFactor::Zero,
                factor => factor,
            };
            rgb.source = with_alpha_of_one(rgb.source);
            rgb.destination = with_alpha_of_one(rgb.destination);
            alpha = rgb;
        }
        if [rgb, alpha] == [adding(BlendFactor::One, BlendFactor::Zero); 2] {
            Operation::Replace
        } else {
            Operation::Blend { rgb, alpha, constant: PackedColor::new(blend.constant) }
        }
    }
}

impl ColorWriter {
    pub fn new(state: &FragmentState, buffer: &DrawBuffer) -> ColorWriter {
        let operation = Operation::new(state, buffer);
        // Where nobody reads alpha, it is written or not as suits the other three channels.
        let mask = match (buffer.has_alpha || state.index_mode, state.write_mask & !ALPHA) {
            (true, _) => state.write_mask,
            (false, 0) => 0,
            (false, color) => color | ALPHA,
        };
        let on_bits = matches!(operation, Operation::Logic(_)) || buffer.format.component == Component::Index;
        let format = if on_bits { PixelFormat::RGBA8 } else { buffer.format };
        let constant = state.blend.map_or([0.0; 4], |blend| blend.constant);
        ColorWriter {
            operation,
            mask,
            format,
            output: if state.program.as_ref().is_some_and(|program| program.writes_several_colors()) {
                buffer.output
            } else {
                0
            },
            clamps: !(state.unclamped_color && format.is_float_color()),
            blend_constant: if format.is_float_color() { constant } else { constant.map(|c| c.clamp(0.0, 1.0)) },
        }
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
    #[inline(always)]
    pub fn replaces(&self) -> bool {
        self.operation == Operation::Replace && self.mask == u32::MAX
    }

    /// Whether the buffer takes 8-bit colours as they are.
    #[inline(always)]
    pub fn writes_bytes(&self) -> bool {
        self.format.component == Component::Unorm8
    }
}

/// Draws a shaded batch into one tile of the colour buffer with this number.
#[inline(always)]
pub fn write_colors<S: Isa>(s: S, pipeline: &FragmentPipeline, batch: &SpanBatch, buffer: usize, tile: &mut Tile) {
    let Some(writer) = pipeline.writers.get(buffer).filter(|writer| writer.mask != 0) else { return };
    let multisampled = pipeline.state.framebuffer.multisampled;
    if !writer.writes_bytes() {
        write_batch_as_floats(s, writer, multisampled, batch, tile);
    } else if multisampled || batch.in_floats {
        write_batch_as_bytes(s, writer, multisampled, batch, tile);
    } else {
        write_fractions(s, writer, batch, &batch.masks, tile.blocks_mut());
    }
}

/// Like [`write_colors`], for spans whose fragments a [`super::FragmentPacker`] has shaded. `samples` is read only if
/// the buffer is multisampled.
#[inline(always)]
pub fn write_packed<S: Isa>(
    s: S,
    pipeline: &FragmentPipeline,
    spans: &Spans,
    samples: &[u64],
    shaded: &[i32],
    buffer: usize,
    tile: &mut Tile,
) {
    let Some(writer) = pipeline.writers.get(buffer).filter(|writer| writer.mask != 0) else { return };
    if pipeline.state.framebuffer.multisampled {
        write_packed_samples(s, writer, spans, samples, shaded, tile);
    } else {
        write_bytes(s, writer, spans.masks.as_chunks().0, spans.blocks, shaded, as_one_sample(tile.blocks_mut()));
    }
}

/// Writes the pixels in `masks` of a batch whose colours are fractions.
#[inline(always)]
fn write_fractions<S: Isa>(s: S, writer: &ColorWriter, batch: &SpanBatch, masks: &[u16; BATCH], tile: &mut TileBlocks) {
    let masks = masks[..batch.count()].as_chunks().0;
    let pixels = as_one_sample(tile);
    macro_rules! write_with {
        ($deferred:expr) => {
            write_bytes(s, writer, masks, &batch.blocks, BatchColors::<{ $deferred as u8 }>(batch), pixels)
        };
    }
    match batch.deferred {
        DeferredColor::Nothing => write_with!(DeferredColor::Nothing),
        DeferredColor::Primary => write_with!(DeferredColor::Primary),
        DeferredColor::PrimaryTimesResult => write_with!(DeferredColor::PrimaryTimesResult),
    }
}

#[simd]
fn write_batch_as_bytes<S: Isa>(s: S, writer: &ColorWriter, multisampled: bool, batch: &SpanBatch, tile: &mut Tile) {
    let sorted = &mut SortedSpans::new(&batch.masks[..batch.count()], &batch.blocks);
    if multisampled {
        sorted.separate(&batch.samples, writer, tile);
    }
    if !batch.in_floats && sorted.has_whole_pixels() {
        write_fractions(s, writer, batch, &sorted.pixel_masks, tile.blocks_mut());
    }
    if !batch.in_floats && sorted.split.len == 0 {
        return;
    }
    let mut pixels = [LaneArray::default(); BATCH];
    if batch.in_floats {
        for (pixel, color) in pixels.iter_mut().zip(batch.float_output(writer.output)) {
            *pixel = LaneArray::of(color.load(s).to_pixels());
        }
        sorted.write_whole_pixels(s, writer, &pixels, tile);
    } else {
        for &span in &sorted.split.spans[..sorted.split.len] {
            let i = usize::from(span) % BATCH;
            pixels[i] = LaneArray::of(final_color::<S, false>(s, batch, batch.deferred, i).to_pixels());
        }
    }
    sorted.write_samples(s, writer, &pixels, tile);
}

#[simd]
fn write_packed_samples<S: Isa>(
    s: S,
    writer: &ColorWriter,
    spans: &Spans,
    samples: &[u64],
    mut shaded: &[i32],
    tile: &mut Tile,
) {
    let mut pixels = [LaneArray::default(); BATCH];
    for ((masks, blocks), samples) in
        spans.masks.chunks(BATCH).zip(spans.blocks.chunks(BATCH)).zip(samples.chunks(BATCH))
    {
        for (pixel, &mask) in pixels.iter_mut().zip(masks) {
            *pixel = LaneArray::of(s.expand(mask, I::from_slice(s, &shaded[..LANES])));
            shaded = &shaded[mask.count_ones() as usize..];
        }
        let sorted = &mut SortedSpans::new(masks, blocks);
        sorted.separate(samples, writer, tile);
        sorted.write_whole_pixels(s, writer, &pixels, tile);
        sorted.write_samples(s, writer, &pixels, tile);
    }
}

impl SortedSpans<'_> {
    /// `pixels` has the colours of each span.
    #[inline(always)]
    fn write_whole_pixels<S: Isa>(&self, s: S, writer: &ColorWriter, pixels: &[LaneArray; BATCH], tile: &mut Tile) {
        if self.has_whole_pixels() {
            let masks = self.pixel_masks[..self.len].as_chunks().0;
            let colors = ListedPixels { pixels, spans: &IN_ORDER };
            write_bytes(s, writer, masks, self.blocks, colors, as_one_sample(tile.blocks_mut()));
        }
    }

    #[inline(always)]
    fn write_samples<S: Isa>(&self, s: S, writer: &ColorWriter, pixels: &[LaneArray; BATCH], tile: &mut Tile) {
        let split = &self.split;
        if split.len > 0 {
            let colors = ListedPixels { pixels, spans: &split.spans };
            write_bytes(s, writer, &split.masks[..split.len], &split.blocks, colors, split.prepare(s, tile));
        }
    }
}

#[simd]
fn write_batch_as_floats<S: Isa>(s: S, writer: &ColorWriter, multisampled: bool, batch: &SpanBatch, tile: &mut Tile) {
    let mut converted;
    let colors = if batch.in_floats {
        batch.float_output(writer.output)
    } else {
        converted = [FloatBlock::default(); BATCH];
        for (i, color) in converted.iter_mut().enumerate().take(batch.count()) {
            *color = FloatColor::from_fractions(final_color::<S, false>(s, batch, batch.deferred, i)).store();
        }
        &converted[..]
    };
    let sorted = &mut SortedSpans::new(&batch.masks[..batch.count()], &batch.blocks);
    if multisampled {
        sorted.separate(&batch.samples, writer, tile);
    }
    let masks = sorted.pixel_masks[..sorted.len].as_chunks().0;
    let words = tile.words_mut().map(|word| word.map(|word| as_one_sample(word.blocks)));
    write_floats(s, writer, masks, &batch.blocks, &IN_ORDER, colors, words);
    let split = &sorted.split;
    if split.len > 0 {
        for word in 0..writer.format.words() {
            split.prepare(s, tile.word_mut(word));
        }
        let words = tile.words_mut().map(|word| Some(&mut word?.samples?.blocks));
        write_floats(s, writer, &split.masks[..split.len], &split.blocks, &split.spans, colors, words);
    }
}

/// The number of each span of a batch.
const IN_ORDER: [u8; BATCH] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15];

/// One word of each pixel of a tile, with `N` samples of each block.
type SampleBlocks<const N: usize> = [[Block; N]; 256];

#[inline(always)]
fn as_one_sample(blocks: &mut TileBlocks) -> &mut SampleBlocks<1> {
    bytemuck::cast_mut(blocks)
}

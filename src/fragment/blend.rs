//! Blending, logical operations and the write mask (OpenGL 1.5, sections 4.1.8 to 4.2.2).
//!
//! Blending works on the eight bits that a buffer holds, and rounds each product to them, as llvmpipe does. A hundred
//! faint layers magnify any difference in rounding until it shows.

use super::batch::{Batch, Finish};
use super::color::{ByteColor, Color, PackedColor};
use super::depth_stencil::{load, store};
use super::interpolate::finished;
use super::{BlendEquation, BlendFactor, BlendFunction, LogicOp, Program, State};
use crate::image::TileBlocks;
use crate::simd::ONE;
use crate::simd::prelude::*;
use fearless_simd::u8x64;

const ALPHA: u32 = 0xff00_0000;

/// How a fragment's colour reaches the buffer.
#[derive(Clone, Copy, Debug)]
pub struct Output {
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

impl Output {
    pub fn new(state: &State) -> Output {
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
                let (mut rgb, mut alpha) = (blend.rgb, blend.alpha);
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
        Output { operation, mask }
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

/// Draws a shaded batch into one tile of a colour buffer.
#[inline(always)]
pub fn write_colors<S: Isa>(s: S, program: &Program, batch: &Batch, pixels: &mut TileBlocks) {
    match batch.finish {
        Finish::Nothing => write::<S, { Finish::Nothing as u8 }>(s, program, batch, pixels),
        Finish::Mix => write::<S, { Finish::Mix as u8 }>(s, program, batch, pixels),
        Finish::MixAndModulate => write::<S, { Finish::MixAndModulate as u8 }>(s, program, batch, pixels),
    }
}

#[simd]
fn write<S: Isa, const FINISH: u8>(s: S, program: &Program, batch: &Batch, pixels: &mut TileBlocks) {
    let finish = [Finish::Nothing, Finish::Mix, Finish::MixAndModulate][usize::from(FINISH)];
    // For each span, stores `$new` over the covered pixels, given the shaded `$source` and the `$old` pixels.
    macro_rules! write_spans {
        (|$source:ident, $old:ident| $new:expr) => {
            for i in 0..batch.count() {
                let block = &mut pixels[usize::from(batch.blocks[i])];
                let ($source, $old) = (finished(s, batch, finish, i), load(s, block));
                store(block, s.select_by_bits(batch.masks[i], $new, $old));
            }
        };
    }
    use BlendFactor::*;
    let Output { operation, mask } = program.output;
    // Each of these pairs of factors gets a loop of its own.
    macro_rules! common {
        ($function:ident: $(($source:ident, $destination:ident)),+) => {$(
            if $function == adding($source, $destination) {
                return write_spans!(|source, old| {
                    blend(adding($source, $destination), source.to_bytes(), old, source)
                });
            }
        )+};
    }
    match operation {
        Operation::Replace if mask == u32::MAX && finish == Finish::Nothing && batch.result.is_uniform() => {
            let new = batch.registers.get(s, batch.result, 0).to_pixels();
            return write_spans!(|_source, old| new);
        }
        Operation::Replace if mask == u32::MAX => {
            return write_spans!(|source, old| source.to_pixels());
        }
        Operation::Blend { rgb, alpha, .. } if mask == u32::MAX && rgb == alpha => {
            common!(rgb: (SourceAlpha, OneMinusSourceAlpha), (One, One), (SourceAlpha, One));
            common!(rgb: (DestinationColor, Zero), (Zero, SourceColor), (One, OneMinusSourceAlpha));
        }
        _ => {}
    }
    write_spans!(|source, old| {
        let new = match operation {
            Operation::Replace => source.to_pixels(),
            Operation::Logic(op) => logic(op, source.to_pixels(), old),
            Operation::Blend { rgb, alpha, constant } => {
                let (source, constant) = (source.to_bytes(), Color::splat(s, constant));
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
fn blend<S: Isa>(function: BlendFunction, source: ByteColor<S>, old: I<S>, constant: Color<S>) -> I<S> {
    let (new, stored) = (source.to_pixels(), ByteColor::from_pixels(old));
    let a: u8x64<S> = weigh((new, source), function.source, source, stored, constant).bitcast();
    let b: u8x64<S> = weigh((old, stored), function.destination, source, stored, constant).bitcast();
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
fn weigh<S: Isa>(
    (pixels, bytes): (I<S>, ByteColor<S>),
    factor: BlendFactor,
    source: ByteColor<S>,
    destination: ByteColor<S>,
    constant: Color<S>,
) -> I<S> {
    let (s, source, destination) = (pixels.simd, source.to_color(), destination.to_color());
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

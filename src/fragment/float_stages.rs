//! Fixed function in floats, for floating-point colour buffers (`GL_ARB_color_buffer_float`).
//!
//! These stages keep the range and the precision of floating-point textures. They hand their colours on through the
//! first entry of [`SpanBatch::float_colors`].

use super::batch::SpanBatch;
use super::combine::EnvironmentStage;
use super::float_color::{FloatColor, per_channel};
use super::interpolate::interpolate_colors;
use super::{CombineFunction, CombineOperand, CombineSource, Combiner};
use crate::simd::prelude::*;

/// The entries of [`SpanBatch::float_colors`] that fixed function uses.
pub const RESULT: usize = 0;
pub const PRIMARY: usize = 1;
pub const FIRST_TEXEL: usize = 2;

/// Makes the primary colour, which is the result so far, the result in floats.
#[simd]
pub fn primary_to_floats<S: Isa>(s: S, batch: &mut SpanBatch) {
    for i in 0..batch.count() {
        if !batch.has_float_pixels {
            batch.float_colors[PRIMARY][i] =
                FloatColor::from_fractions(batch.registers.get(s, batch.result, i)).store();
        }
        batch.float_colors[RESULT][i] = batch.float_colors[PRIMARY][i];
    }
    batch.in_floats = true;
}

/// Section 3.8.13. `clamps` says whether the arguments and the result are kept between 0 and 1.
#[simd]
pub fn combine<S: Isa>(s: S, environment: &EnvironmentStage, clamps: bool, batch: &mut SpanBatch) {
    let (rgb, alpha) = environment.combiners();
    for i in 0..batch.count() {
        let arguments = Arguments { batch, i, constant: FloatColor::splat(s, environment.float_constant), clamps };
        let mut color = arguments.evaluate(s, &rgb);
        if alpha != rgb {
            color.0[3] = arguments.evaluate(s, &alpha).0[3];
        }
        batch.float_colors[RESULT][i] = if clamps { color.clamped() } else { color }.store();
    }
}

/// What the combiners of vector `i` draw on.
struct Arguments<'a, S: Isa> {
    batch: &'a SpanBatch,
    i: usize,
    constant: FloatColor<S>,
    clamps: bool,
}

impl<S: Isa> Arguments<'_, S> {
    #[inline(always)]
    fn get(&self, s: S, combiner: &Combiner, number: usize) -> [F<S>; 4] {
        let colors = &self.batch.float_colors;
        let color = match combiner.sources[number] {
            CombineSource::Unit(stage) => colors[FIRST_TEXEL + usize::from(stage)][self.i].load(s),
            CombineSource::Primary => colors[PRIMARY][self.i].load(s),
            CombineSource::Previous | CombineSource::Texture => colors[RESULT][self.i].load(s),
            CombineSource::Constant => self.constant,
            CombineSource::Zero => FloatColor::splat(s, [0.0; 4]),
            CombineSource::One => FloatColor::splat(s, [1.0; 4]),
        };
        let color = if self.clamps { color.clamped() } else { color };
        match combiner.operands[number] {
            CombineOperand::Color => color.0,
            CombineOperand::OneMinusColor => color.one_minus().0,
            CombineOperand::Alpha => color.alpha().0,
            CombineOperand::OneMinusAlpha => color.alpha().one_minus().0,
        }
    }

    #[inline(always)]
    fn evaluate(&self, s: S, combiner: &Combiner) -> FloatColor<S> {
        use CombineFunction::*;
        let mut arguments = [[F::splat(s, 0.0); 4]; 3];
        for (number, argument) in arguments.iter_mut().enumerate().take(combiner.function.arguments()) {
            *argument = self.get(s, combiner, number);
        }
        let [a, b, c] = arguments;
        let result = match combiner.function {
            Replace => a,
            Modulate => per_channel!(|i| a[i] * b[i]),
            Add => per_channel!(|i| a[i] + b[i]),
            AddSigned => per_channel!(|i| a[i] + b[i] - 0.5),
            Subtract => per_channel!(|i| a[i] - b[i]),
            Interpolate => per_channel!(|i| (a[i] - b[i]).mul_add(c[i], b[i])),
            ModulateAdd => per_channel!(|i| a[i].mul_add(c[i], b[i])),
            ModulateSignedAdd => per_channel!(|i| a[i].mul_add(c[i], b[i] - 0.5)),
            ModulateSubtract => per_channel!(|i| a[i].mul_add(c[i], -b[i])),
            Dot3Rgb | Dot3Rgba | UnscaledDot3Rgb | UnscaledDot3Rgba => {
                let [red, green, blue, _] = per_channel!(|i| (a[i] - 0.5) * (b[i] - 0.5));
                [(red + green + blue) * 4.0; 4]
            }
        };
        let shift = if matches!(combiner.function, UnscaledDot3Rgb | UnscaledDot3Rgba) { 0 } else { combiner.shift };
        FloatColor(per_channel!(|i| result[i] * f32::from(1u8 << shift)))
    }
}

/// Section 3.9.
#[simd]
pub fn add_secondary_color<S: Isa>(s: S, clamps: bool, batch: &mut SpanBatch) {
    for i in 0..batch.count() {
        let secondary =
            FloatColor::from_fractions(interpolate_colors::<S, false>(s, batch, &batch.varyings.colors[1], i));
        let color = batch.float_colors[RESULT][i].load(s).0;
        let sum = FloatColor(per_channel!(|c| if c < 3 { color[c] + secondary.0[c] } else { color[c] }));
        batch.float_colors[RESULT][i] = if clamps { sum.clamped() } else { sum }.store();
    }
}

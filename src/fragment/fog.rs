//! Fog (OpenGL 1.5, section 3.10).

use super::batch::{Register, SpanBatch};
use super::color::{Color, PackedColor};
use super::float_color::FloatColor;
use super::{Fog, FogDistance, FogMode};
use crate::math::Vec4;
use crate::simd::prelude::*;
use crate::simd::{ONE, dot3, limit};
use std::f32::consts::LOG2_E;

/// [`Fog`], in the form that the loops take.
#[derive(Clone, Copy, Debug)]
pub struct FogStage {
    mode: FogMode,
    distance: FogDistance,
    /// The factor of the distance, or for [`FogMode::Exp2`] of its square.
    scale: f32,
    offset: f32,
    color: PackedColor,
    float_color: Vec4,
    index_mode: bool,
}

impl FogStage {
    pub fn new(fog: &Fog, index_mode: bool) -> FogStage {
        let slope = f32::from(ONE) / if fog.end == fog.start { 1.0 } else { fog.end - fog.start };
        let scale = match fog.mode {
            FogMode::Linear => -slope,
            FogMode::Exp => -fog.density * LOG2_E,
            FogMode::Exp2 => -fog.density * fog.density * LOG2_E,
        };
        let color = PackedColor::new(if index_mode { [fog.index / 255.0; 4] } else { fog.color });
        let Fog { mode, distance, color: float_color, .. } = *fog;
        FogStage { mode, distance, scale, offset: fog.end * slope, color, float_color, index_mode }
    }

    /// One chain from distance to colour is too long for the CPU to overlap, so the factors have a loop of their own.
    #[inline(always)]
    fn find_factors<S: Isa, const PACKED: bool>(&self, s: S, batch: &mut SpanBatch) {
        let FogStage { mode, distance, scale, offset, .. } = *self;
        let [first_pair, second_pair] = &batch.varyings.fog;
        let sign_mask = if distance == FogDistance::EyePlane { -1 } else { i32::MAX };
        macro_rules! find_factors {
            (|$distance:ident| $factor:expr) => {
                for i in 0..batch.count() {
                    let primitives = batch.lane_primitives::<S, PACKED>(s, i);
                    let barycentrics = batch.barycentrics_of(s, i);
                    let $distance = match distance {
                        FogDistance::Coordinate => primitives.interpolate(first_pair, barycentrics)[0],
                        FogDistance::EyeRadial => {
                            let [_, z] = primitives.interpolate(first_pair, barycentrics);
                            let [x, y] = primitives.interpolate(second_pair, barycentrics);
                            dot3([x, y, z], [x, y, z]).sqrt()
                        }
                        _ => (primitives.interpolate(first_pair, barycentrics)[1].bitcast::<I<S>>() & sign_mask)
                            .bitcast(),
                    };
                    batch.fog_factors[i] = LaneArray::of($factor);
                }
            };
        }
        match mode {
            FogMode::Linear => find_factors!(|distance| limit(distance.mul_add(scale, offset), 0.0, ONE.into())),
            FogMode::Exp => find_factors!(|distance| decay(distance * scale)),
            FogMode::Exp2 => find_factors!(|distance| decay(distance * distance * scale)),
        }
    }

    #[simd]
    pub fn apply<S: Isa, const PACKED: bool>(&self, s: S, batch: &mut SpanBatch) {
        self.find_factors::<S, PACKED>(s, batch);
        if batch.in_floats {
            return self.blend_floats(s, batch);
        }
        let fog_color = Color::splat(s, self.color);
        for i in 0..batch.count() {
            let clear = Color::gray(s.spread_low(s.round_to_int(batch.fog_factors[i].floats(s)).bitcast()));
            let color = batch.registers.get(s, batch.result, i);
            let fogged = if self.index_mode {
                color.plus(fog_color.times(clear.one_minus()))
            } else {
                fog_color.lerp(color, clear).with_alpha(color)
            };
            batch.registers.set(Register::RESULT, i, fogged);
        }
        batch.result = Register::RESULT;
    }

    #[simd]
    fn blend_floats<S: Isa>(&self, s: S, batch: &mut SpanBatch) {
        let fog_color = FloatColor::splat(s, self.float_color);
        for (color, factors) in batch.float_colors[0].iter_mut().zip(&batch.fog_factors).take(batch.len) {
            let mut fogged = fog_color.lerp(color.load(s), factors.floats(s) / f32::from(ONE)).store();
            fogged.0[3] = color.0[3];
            *color = fogged;
        }
    }
}

/// [`ONE`] times two to the power `x`, within one part in 9,000, and at most [`ONE`].
#[inline(always)]
fn decay<S: Isa>(x: F<S>) -> F<S> {
    /// Adding it leaves the nearest integer in the low bits.
    const ROUNDER: f32 = (3 << 22) as f32;
    const SERIES: [f32; 4] = [1.0, 0.693_282_9, 0.242_211, 0.055_008_9];
    let [a, b, c, d] = SERIES.map(|term| term * f32::from(ONE));
    let x = limit(x, -20.0, 0.0);
    let whole = x + ROUNDER;
    let f = x - (whole - ROUNDER);
    let series = f.mul_add(d, c).mul_add(f * f, f.mul_add(b, a));
    (series.bitcast::<I<S>>() + (whole.bitcast::<I<S>>() << 23)).bitcast()
}

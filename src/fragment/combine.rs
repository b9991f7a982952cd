//! The texture environment (OpenGL 1.5, section 3.8.13). Every mode is compiled to the form of `GL_COMBINE`.

use super::batch::{Register, SpanBatch};
use super::color::{Color, PackedColor};
use super::{CombineFunction, CombineOperand, CombineSource, Combiner, EnvironmentMode, TextureStage};
use crate::image::BaseFormat;
use crate::math::Vec4;
use crate::simd::ONE;
use crate::simd::prelude::*;

/// The environment of one texture stage. A `CombineSource::Unit` holds the number of a stage, and there is no `Texture`.
#[derive(Clone, Copy, Debug)]
pub struct EnvironmentStage {
    /// The number of its texture stage.
    number: u8,
    rgb: Combiner,
    alpha: Combiner,
    constant: PackedColor,
    pub float_constant: Vec4,
    shortcut: Option<Shortcut>,
}

/// The commonest environments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Shortcut {
    Replace,
    Modulate,
    /// The texel's colour with the previous alpha.
    ReplaceColor,
}

impl CombineFunction {
    pub(super) fn arguments(self) -> usize {
        match self {
            CombineFunction::Replace => 1,
            CombineFunction::Interpolate
            | CombineFunction::ModulateAdd
            | CombineFunction::ModulateSignedAdd
            | CombineFunction::ModulateSubtract => 3,
            _ => 2,
        }
    }
}

impl Combiner {
    /// A function of `sources`, each taken as it is.
    fn plain(function: CombineFunction, sources: &[CombineSource]) -> Combiner {
        let sources = std::array::from_fn(|i| sources[i.min(sources.len() - 1)]);
        Combiner { function, sources, operands: [CombineOperand::Color; 3], shift: 0 }
    }

    fn used_sources(&self) -> &[CombineSource] {
        &self.sources[..self.function.arguments()]
    }

    /// Whether it is `function` of the whole of `sources`, in any order, with no scale.
    fn is(&self, function: CombineFunction, sources: &[CombineSource], operands: &[CombineOperand]) -> bool {
        self.function == function
            && self.shift == 0
            && sources.iter().all(|source| self.used_sources().contains(source))
            && self.operands[..sources.len()].iter().all(|operand| operands.contains(operand))
    }
}

impl EnvironmentStage {
    /// `alpha_matters` says whether anything reads the alpha of the result.
    pub fn new(stages: &[TextureStage], number: usize, alpha_matters: bool) -> EnvironmentStage {
        use CombineFunction::{Modulate, Replace};
        use CombineSource::{Previous, Texture, Unit};
        let stage = &stages[number];
        let keep = Combiner::plain(Replace, &[Previous]);
        let (mut rgb, mut alpha) = combiners(stage);
        let mut missing = false;
        for combiner in [&mut rgb, &mut alpha] {
            let used = combiner.function.arguments();
            for (i, source) in combiner.sources.iter_mut().enumerate() {
                let unit = match *source {
                    Texture => stage.unit,
                    Unit(unit) => unit.into(),
                    _ => continue,
                };
                let found = stages.iter().position(|stage| stage.unit == unit);
                missing |= found.is_none() && i < used;
                *source = Unit(found.unwrap_or(number) as u8);
            }
        }
        // Naming a unit that is disabled or incomplete turns this unit's environment off.
        if missing {
            rgb = keep;
            alpha = keep;
        }

        let own = Unit(number as u8);
        if !alpha_matters && matches!(rgb.function, Replace | Modulate) {
            alpha = rgb;
        }
        let color = [CombineOperand::Color];
        let own_alpha = [CombineOperand::Color, CombineOperand::Alpha];
        // Multiplying by the stored alpha of a texture that has none keeps the previous alpha.
        let keeps_alpha = !stage.texture.format.has_alpha() && alpha.is(Replace, &[Previous], &own_alpha);
        let shortcut = if rgb.is(Replace, &[own], &color) && alpha.is(Replace, &[own], &own_alpha) {
            Some(Shortcut::Replace)
        } else if rgb.is(Replace, &[own], &color) && keeps_alpha {
            Some(Shortcut::ReplaceColor)
        } else {
            let modulates_alpha = keeps_alpha || alpha.is(Modulate, &[own, Previous], &own_alpha);
            (rgb.is(Modulate, &[own, Previous], &color) && modulates_alpha).then_some(Shortcut::Modulate)
        };
        let constant = PackedColor::new(stage.environment.color);
        EnvironmentStage {
            number: number as u8,
            rgb,
            alpha,
            constant,
            float_constant: stage.environment.color,
            shortcut,
        }
    }

    fn reads(&self, source: CombineSource) -> bool {
        self.rgb.used_sources().contains(&source) || self.alpha.used_sources().contains(&source)
    }

    /// The combiners of colour and of alpha.
    #[inline(always)]
    pub fn combiners(&self) -> (Combiner, Combiner) {
        let dots_alpha = matches!(self.rgb.function, CombineFunction::Dot3Rgba | CombineFunction::UnscaledDot3Rgba);
        (self.rgb, if dots_alpha { Combiner { shift: self.alpha.shift, ..self.rgb } } else { self.alpha })
    }

    pub fn reads_primary(&self) -> bool {
        self.reads(CombineSource::Primary)
    }

    pub fn reads_previous(&self) -> bool {
        self.reads(CombineSource::Previous)
    }

    /// Whether it multiplies the previous colour by its texel, and does nothing else.
    pub fn only_modulates(&self) -> bool {
        self.shortcut == Some(Shortcut::Modulate)
    }

    /// Combines the colours of `batch`, and updates its result.
    #[inline(always)]
    pub fn apply<S: Isa>(&self, s: S, batch: &mut SpanBatch) {
        let texel = Register::texel(self.number.into());
        let white =
            self.number == 0 && batch.primary.is_uniform() && batch.varyings.first_color() == PackedColor::WHITE;
        batch.result = match self.shortcut {
            Some(Shortcut::Replace) => texel,
            Some(Shortcut::Modulate | Shortcut::ReplaceColor) if white => texel,
            Some(Shortcut::ReplaceColor) => {
                let previous = batch.result;
                let count = batch.count();
                let registers = &mut batch.registers;
                for i in 0..count {
                    let color = registers.get(s, texel, i).with_alpha(registers.get(s, previous, i));
                    registers.set(Register::RESULT, i, color);
                }
                Register::RESULT
            }
            Some(Shortcut::Modulate) => {
                let previous = batch.result;
                let count = batch.count();
                let registers = &mut batch.registers;
                for i in 0..count {
                    let color = registers.get(s, texel, i).times_exactly(registers.get(s, previous, i));
                    registers.set(Register::RESULT, i, color);
                }
                Register::RESULT
            }
            None => {
                combine(s, self, batch);
                Register::RESULT
            }
        };
    }
}

/// The colour and alpha combiners of a stage: tables 3.22 and 3.23.
fn combiners(stage: &TextureStage) -> (Combiner, Combiner) {
    use BaseFormat::{Alpha, Intensity, Red, Rg, Rgb, Rgba};
    use CombineFunction::{Add, Interpolate, Modulate, Replace};
    use CombineSource::{Constant, Previous, Texture};
    let environment = &stage.environment;
    let format = stage.texture.format;
    let keep = Combiner::plain(Replace, &[Previous]);
    let modulate = Combiner::plain(Modulate, &[Texture, Previous]);
    let (rgb, alpha) = match environment.mode {
        EnvironmentMode::Combine => return (environment.rgb, environment.alpha),
        EnvironmentMode::Replace => (Combiner::plain(Replace, &[Texture]), Combiner::plain(Replace, &[Texture])),
        EnvironmentMode::Modulate => (modulate, modulate),
        EnvironmentMode::Decal if matches!(format, Red | Rg | Rgb | Rgba) => {
            let mut decal = Combiner::plain(Interpolate, &[Texture, Previous, Texture]);
            decal.operands[2] = CombineOperand::Alpha;
            (if format == Rgba { decal } else { Combiner::plain(Replace, &[Texture]) }, keep)
        }
        EnvironmentMode::Decal => (keep, keep),
        EnvironmentMode::Blend | EnvironmentMode::Add => {
            let rgb = match environment.mode {
                EnvironmentMode::Blend => Combiner::plain(Interpolate, &[Constant, Previous, Texture]),
                _ => Combiner::plain(Add, &[Texture, Previous]),
            };
            (rgb, if format == Intensity { rgb } else { modulate })
        }
    };
    (if format == Alpha { keep } else { rgb }, if format.has_alpha() { alpha } else { keep })
}

#[simd]
fn combine<S: Isa>(s: S, environment: &EnvironmentStage, batch: &mut SpanBatch) {
    let register = |source| match source {
        CombineSource::Unit(stage) => Register::texel(stage.into()),
        CombineSource::Constant => Register::CONSTANT,
        CombineSource::Zero => Register::ZERO,
        CombineSource::One => Register::ONE,
        CombineSource::Primary => batch.primary,
        CombineSource::Previous | CombineSource::Texture => batch.result,
    };
    let (rgb, alpha) = environment.combiners();
    let rgb_registers = rgb.sources.map(register);
    let alpha_registers = alpha.sources.map(register);
    batch.registers.set(Register::ONE, 0, Color::splat(s, PackedColor::WHITE));
    batch.registers.set(Register::CONSTANT, 0, Color::splat(s, environment.constant));
    for i in 0..batch.count() {
        let color =
            evaluate(s, &rgb, &rgb_registers, batch, i).with_alpha(evaluate(s, &alpha, &alpha_registers, batch, i));
        batch.registers.set(Register::RESULT, i, color);
    }
}

#[inline(always)]
fn evaluate<S: Isa>(s: S, combiner: &Combiner, registers: &[Register; 3], batch: &SpanBatch, block: usize) -> Color<S> {
    use CombineFunction::*;
    let a = operand(combiner.operands[0], batch.registers.get(s, registers[0], block));
    let mut result = a;
    if combiner.function != Replace {
        let b = operand(combiner.operands[1], batch.registers.get(s, registers[1], block));
        let half = Color::gray(H::splat(s, ONE / 2 + 1));
        result = match combiner.function {
            Replace | Modulate => a.times(b),
            Add => a.plus(b),
            AddSigned => a.difference(half).plus(b).max(Color::gray(H::splat(s, 0))),
            Subtract => a.minus(b),
            Interpolate | ModulateAdd | ModulateSignedAdd | ModulateSubtract => {
                let c = operand(combiner.operands[2], batch.registers.get(s, registers[2], block));
                match combiner.function {
                    ModulateAdd => a.times(c).plus(b),
                    ModulateSignedAdd => a.times(c).difference(half).plus(b).max(Color::gray(H::splat(s, 0))),
                    ModulateSubtract => a.times(c).minus(b),
                    _ => b.lerp(a, c),
                }
            }
            Dot3Rgb | Dot3Rgba | UnscaledDot3Rgb | UnscaledDot3Rgba => {
                // Each product is at most a quarter, so their sum fits.
                let Color { blue_red, green_alpha } = a.difference(half).times(b.difference(half));
                let sum = (s.spread_low(blue_red) + s.spread_high(blue_red) + s.spread_low(green_alpha)).max(0);
                let twice = sum.saturating_add(sum);
                let dot = Color::gray(twice.saturating_add(twice));
                if matches!(combiner.function, UnscaledDot3Rgb | UnscaledDot3Rgba) {
                    return dot;
                }
                dot
            }
        };
    }
    for _ in 0..combiner.shift {
        result = result.plus(result);
    }
    result
}

#[inline(always)]
fn operand<S: Isa>(operand: CombineOperand, mut color: Color<S>) -> Color<S> {
    if matches!(operand, CombineOperand::Alpha | CombineOperand::OneMinusAlpha) {
        color = color.alpha();
    }
    if matches!(operand, CombineOperand::OneMinusColor | CombineOperand::OneMinusAlpha) {
        color = color.one_minus();
    }
    color
}

//! The per-fragment operations, but for the stencil test, and the write masks (OpenGL 1.5, sections 4.1 and 4.2.2).

use super::clamping::clamp_color;
use super::framebuffer::DrawFormat;
use super::{Context, Dirty};
use crate::fragment::{self, AlphaTest, Blend, BlendEquation, BlendFactor, BlendFunction, Compare, LogicOp};
use crate::gl::{self, Error, GLenum, Result, Tokens, Value, require};
use crate::image::{BaseFormat, SAMPLES};
use crate::math::{Rect, Vec4};

pub const COMPARE: Tokens<Compare> = Tokens::new(
    "the comparison function is unknown",
    &[
        (gl::NEVER, Compare::Never),
        (gl::LESS, Compare::Less),
        (gl::EQUAL, Compare::Equal),
        (gl::LEQUAL, Compare::LessOrEqual),
        (gl::GREATER, Compare::Greater),
        (gl::NOTEQUAL, Compare::NotEqual),
        (gl::GEQUAL, Compare::GreaterOrEqual),
        (gl::ALWAYS, Compare::Always),
    ],
);

const BLEND_FACTORS: Tokens<BlendFactor> = Tokens::new(
    "a blend factor is unknown",
    &[
        (gl::ZERO, BlendFactor::Zero),
        (gl::ONE, BlendFactor::One),
        (gl::SRC_ALPHA, BlendFactor::SourceAlpha),
        (gl::ONE_MINUS_SRC_ALPHA, BlendFactor::OneMinusSourceAlpha),
        (gl::SRC_COLOR, BlendFactor::SourceColor),
        (gl::ONE_MINUS_SRC_COLOR, BlendFactor::OneMinusSourceColor),
        (gl::DST_COLOR, BlendFactor::DestinationColor),
        (gl::ONE_MINUS_DST_COLOR, BlendFactor::OneMinusDestinationColor),
        (gl::DST_ALPHA, BlendFactor::DestinationAlpha),
        (gl::ONE_MINUS_DST_ALPHA, BlendFactor::OneMinusDestinationAlpha),
        (gl::CONSTANT_COLOR, BlendFactor::ConstantColor),
        (gl::ONE_MINUS_CONSTANT_COLOR, BlendFactor::OneMinusConstantColor),
        (gl::CONSTANT_ALPHA, BlendFactor::ConstantAlpha),
        (gl::ONE_MINUS_CONSTANT_ALPHA, BlendFactor::OneMinusConstantAlpha),
        (gl::SRC_ALPHA_SATURATE, BlendFactor::SourceAlphaSaturate),
    ],
);

const BLEND_EQUATIONS: Tokens<BlendEquation> = Tokens::new(
    "a blend equation is unknown",
    &[
        (gl::FUNC_ADD, BlendEquation::Add),
        (gl::FUNC_SUBTRACT, BlendEquation::Subtract),
        (gl::FUNC_REVERSE_SUBTRACT, BlendEquation::ReverseSubtract),
        (gl::MIN, BlendEquation::Min),
        (gl::MAX, BlendEquation::Max),
    ],
);

#[derive(Clone, Default, PartialEq)]
pub struct ScissorState {
    pub enabled: bool,
    /// Corner and size.
    pub rectangle: [i32; 4],
}

#[derive(Clone, PartialEq)]
pub struct Multisample {
    pub enabled: bool,
    pub alpha_to_coverage: bool,
    pub alpha_to_one: bool,
    pub coverage: bool,
    coverage_value: f32,
    coverage_invert: bool,
}

impl Multisample {
    /// What applies to a multisampled framebuffer.
    pub fn snapshot(&self) -> Option<fragment::SampleOperations> {
        let kept = (self.coverage_value * SAMPLES as f32).round() as usize;
        let keeps = |&sample: &usize| !self.coverage || (sample < kept) != self.coverage_invert;
        let sample_mask = (0..SAMPLES).filter(keeps).map(|sample| fragment::one_sample_of(u16::MAX, sample)).sum();
        let Multisample { alpha_to_coverage, alpha_to_one, .. } = *self;
        self.enabled.then_some(fragment::SampleOperations { alpha_to_coverage, alpha_to_one, sample_mask })
    }
}

impl Default for Multisample {
    fn default() -> Multisample {
        Multisample {
            enabled: true,
            alpha_to_coverage: false,
            alpha_to_one: false,
            coverage: false,
            coverage_value: 1.0,
            coverage_invert: false,
        }
    }
}

#[derive(Clone, PartialEq)]
pub struct ColorState {
    pub alpha_testing: bool,
    alpha_test: AlphaTest,
    pub blending: bool,
    blend: Blend,
    /// Eight bits a channel need no dithering, so it changes nothing.
    pub dither: bool,
    /// Whether sRGB buffers are written and blended as such.
    pub srgb: bool,
    pub color_logic_op: bool,
    pub index_logic_op: bool,
    pub logic_op: LogicOp,
    mask: [bool; 4],
    index_mask: u32,
}

impl ColorState {
    /// The alpha test, whether or not it is enabled. `clamps` says whether fragments are clamped.
    pub fn alpha_test(&self, clamps: bool) -> AlphaTest {
        let [reference, ..] = clamp_color([self.alpha_test.reference; 4], clamps);
        AlphaTest { reference, ..self.alpha_test }
    }

    /// The blending, whether or not it is enabled, as a framebuffer of `format` gets it.
    pub fn blend(&self, format: &DrawFormat) -> Blend {
        let mut blend = Blend { constant: clamp_color(self.blend.constant, !format.has_floats), ..self.blend };
        // An intensity buffer keeps its one component in red, and that is its alpha too.
        if format.colors.iter().flatten().all(|buffer| buffer.base == BaseFormat::Intensity) {
            for factor in [&mut blend.rgb.source, &mut blend.rgb.destination] {
                *factor = match *factor {
                    BlendFactor::DestinationAlpha => BlendFactor::DestinationColor,
                    BlendFactor::OneMinusDestinationAlpha => BlendFactor::OneMinusDestinationColor,
                    other => other,
                };
            }
        }
        blend
    }
}

impl Default for ColorState {
    fn default() -> ColorState {
        let function =
            BlendFunction { equation: BlendEquation::Add, source: BlendFactor::One, destination: BlendFactor::Zero };
        ColorState {
            alpha_testing: false,
            alpha_test: AlphaTest { compare: Compare::Always, reference: 0.0 },
            blending: false,
            blend: Blend { rgb: function, alpha: function, constant: [0.0; 4] },
            dither: true,
            srgb: false,
            color_logic_op: false,
            index_logic_op: false,
            logic_op: LogicOp((gl::COPY - gl::CLEAR) as u8),
            mask: [true; 4],
            index_mask: u32::MAX,
        }
    }
}

#[derive(Clone, PartialEq)]
pub struct DepthState {
    pub enabled: bool,
    pub compare: Compare,
    pub write: bool,
}

impl Default for DepthState {
    fn default() -> DepthState {
        DepthState { enabled: false, compare: Compare::Less, write: true }
    }
}

impl Context {
    /// The pixels that pass the scissor test.
    pub fn scissor(&self) -> Rect {
        let [x, y, width, height] = self.scissor.rectangle;
        if self.scissor.enabled { Rect::new(x, y, width, height) } else { Rect::EVERYTHING }
    }

    /// The bits of a stored colour or index that may change.
    pub fn color_write_mask(&self) -> u32 {
        let [r, g, b, a] = self.color.mask.map(|on| if on { u8::MAX } else { 0 });
        u32::from_be_bytes(if self.index_mode { [self.color.index_mask as u8; 4] } else { [a, r, g, b] })
    }

    /// gl: `Scissor floatless`
    pub fn set_scissor(&mut self, rectangle: [i32; 4]) -> Result {
        require(rectangle[2] >= 0 && rectangle[3] >= 0, Error::InvalidValue("the size is negative"))?;
        self.dirty.set(&mut self.scissor.rectangle, rectangle, Dirty::RASTER);
        Ok(())
    }

    /// gl: `SampleCoverage`
    pub fn sample_coverage(&mut self, value: f32, invert: bool) -> Result {
        self.dirty.set(&mut self.multisample.coverage_value, gl::saturate(value), Dirty::FRAGMENT);
        self.dirty.set(&mut self.multisample.coverage_invert, invert, Dirty::FRAGMENT);
        Ok(())
    }

    /// gl: `AlphaFunc`
    pub fn alpha_func(&mut self, func: GLenum, reference: f32) -> Result {
        let test = AlphaTest { compare: COMPARE.parse(func)?, reference };
        self.dirty.set(&mut self.color.alpha_test, test, Dirty::FRAGMENT);
        Ok(())
    }

    /// gl: `DepthFunc floatless`
    pub fn depth_func(&mut self, func: GLenum) -> Result {
        self.dirty.set(&mut self.depth.compare, COMPARE.parse(func)?, Dirty::FRAGMENT);
        Ok(())
    }

    /// gl: `DepthMask floatless`
    pub fn depth_mask(&mut self, write: bool) -> Result {
        self.dirty.set(&mut self.depth.write, write, Dirty::FRAGMENT);
        Ok(())
    }

    /// gl: `BlendFunc floatless`
    pub fn blend_func(&mut self, source: GLenum, destination: GLenum) -> Result {
        self.blend_func_separate([source, destination], [source, destination])
    }

    /// gl: `BlendFuncSeparate`
    pub fn blend_func_separate(&mut self, rgb: [GLenum; 2], alpha: [GLenum; 2]) -> Result {
        let function = |old: BlendFunction, [source, destination]: [GLenum; 2]| {
            require(
                destination != gl::SRC_ALPHA_SATURATE,
                Error::InvalidEnum("GL_SRC_ALPHA_SATURATE is only a source factor"),
            )?;
            Result::Ok(BlendFunction {
                source: BLEND_FACTORS.parse(source)?,
                destination: BLEND_FACTORS.parse(destination)?,
                ..old
            })
        };
        let blend = &mut self.color.blend;
        let rgb = function(blend.rgb, rgb)?;
        let alpha = function(blend.alpha, alpha)?;
        self.dirty.set(&mut blend.rgb, rgb, Dirty::FRAGMENT);
        self.dirty.set(&mut blend.alpha, alpha, Dirty::FRAGMENT);
        Ok(())
    }

    /// gl: `BlendEquation`
    pub fn blend_equation(&mut self, mode: GLenum) -> Result {
        self.blend_equation_separate(mode, mode)
    }

    /// gl: `BlendEquationSeparateEXT`
    pub fn blend_equation_separate(&mut self, rgb: GLenum, alpha: GLenum) -> Result {
        let mut blend = self.color.blend;
        blend.rgb.equation = BLEND_EQUATIONS.parse(rgb)?;
        blend.alpha.equation = BLEND_EQUATIONS.parse(alpha)?;
        self.dirty.set(&mut self.color.blend, blend, Dirty::FRAGMENT);
        Ok(())
    }

    /// gl: `BlendColor`
    pub fn blend_color(&mut self, color: Vec4) -> Result {
        self.dirty.set(&mut self.color.blend.constant, color, Dirty::FRAGMENT);
        Ok(())
    }

    /// gl: `LogicOp floatless`
    pub fn logic_op(&mut self, op: GLenum) -> Result {
        self.dirty.set(
            &mut self.color.logic_op,
            LogicOp(gl::numbered(op, gl::CLEAR, 16, "the logical operation is unknown")? as u8),
            Dirty::FRAGMENT,
        );
        Ok(())
    }

    /// gl: `ColorMask floatless`
    pub fn color_mask(&mut self, mask: [bool; 4]) -> Result {
        self.dirty.set(&mut self.color.mask, mask, Dirty::FRAGMENT);
        Ok(())
    }

    /// gl: `IndexMask`
    pub fn index_mask(&mut self, mask: u32) -> Result {
        self.dirty.set(&mut self.color.index_mask, mask, Dirty::FRAGMENT);
        Ok(())
    }

    pub(super) fn per_fragment_value(&mut self, pname: GLenum) -> Option<Value> {
        let color = &self.color;
        let Blend { rgb, alpha, constant } = color.blend;
        Some(match pname {
            gl::SCISSOR_BOX => self.scissor.rectangle.into(),
            gl::SAMPLE_COVERAGE_VALUE => self.multisample.coverage_value.into(),
            gl::SAMPLE_COVERAGE_INVERT => self.multisample.coverage_invert.into(),
            gl::ALPHA_TEST_FUNC => COMPARE.token(color.alpha_test.compare).into(),
            gl::ALPHA_TEST_REF => Value::normalized(color.alpha_test(self.clamps_fragment_colors()).reference),
            gl::DEPTH_FUNC => COMPARE.token(self.depth.compare).into(),
            gl::DEPTH_WRITEMASK => self.depth.write.into(),
            gl::BLEND_SRC | gl::BLEND_SRC_RGB => BLEND_FACTORS.token(rgb.source).into(),
            gl::BLEND_DST | gl::BLEND_DST_RGB => BLEND_FACTORS.token(rgb.destination).into(),
            gl::BLEND_SRC_ALPHA => BLEND_FACTORS.token(alpha.source).into(),
            gl::BLEND_DST_ALPHA => BLEND_FACTORS.token(alpha.destination).into(),
            gl::BLEND_EQUATION => BLEND_EQUATIONS.token(rgb.equation).into(),
            gl::BLEND_EQUATION_ALPHA => BLEND_EQUATIONS.token(alpha.equation).into(),
            gl::BLEND_COLOR => self.queried_color(constant),
            gl::LOGIC_OP_MODE => (gl::CLEAR + u32::from(color.logic_op.0)).into(),
            gl::COLOR_WRITEMASK => color.mask.into(),
            gl::INDEX_WRITEMASK => color.index_mask.into(),
            _ => return self.stencil.value(pname),
        })
    }
}

//! The per-fragment operations and the write masks (OpenGL 1.5, sections 4.1 and 4.2.2).

use super::{Context, Dirty};
use crate::fragment::{self, AlphaTest, Blend, BlendEquation, BlendFactor, BlendFunction, Compare, LogicOp, StencilOp};
use crate::gl::{self, Error, GLenum, Result, Tokens, Value, require};
use crate::math::{Rect, Vec4};

pub const COMPARE: Tokens<Compare> = Tokens(&[
    (gl::NEVER, Compare::Never),
    (gl::LESS, Compare::Less),
    (gl::EQUAL, Compare::Equal),
    (gl::LEQUAL, Compare::LessOrEqual),
    (gl::GREATER, Compare::Greater),
    (gl::NOTEQUAL, Compare::NotEqual),
    (gl::GEQUAL, Compare::GreaterOrEqual),
    (gl::ALWAYS, Compare::Always),
]);

const STENCIL_OPS: Tokens<StencilOp> = Tokens(&[
    (gl::KEEP, StencilOp::Keep),
    (gl::ZERO, StencilOp::Zero),
    (gl::REPLACE, StencilOp::Replace),
    (gl::INCR, StencilOp::Increment),
    (gl::DECR, StencilOp::Decrement),
    (gl::INVERT, StencilOp::Invert),
    (gl::INCR_WRAP, StencilOp::IncrementWrap),
    (gl::DECR_WRAP, StencilOp::DecrementWrap),
]);

const STENCIL_FACES: Tokens<usize> = Tokens(&[(gl::FRONT, 0), (gl::BACK, 1)]);

const BLEND_FACTORS: Tokens<BlendFactor> = Tokens(&[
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
]);

const BLEND_EQUATIONS: Tokens<BlendEquation> = Tokens(&[
    (gl::FUNC_ADD, BlendEquation::Add),
    (gl::FUNC_SUBTRACT, BlendEquation::Subtract),
    (gl::FUNC_REVERSE_SUBTRACT, BlendEquation::ReverseSubtract),
    (gl::MIN, BlendEquation::Min),
    (gl::MAX, BlendEquation::Max),
]);

#[derive(Clone, Default, PartialEq)]
pub struct Scissor {
    pub enabled: bool,
    /// Corner and size.
    pub rectangle: [i32; 4],
}

/// No buffer is multisampled, so this state changes nothing.
#[derive(Clone, PartialEq)]
pub struct Multisample {
    pub enabled: bool,
    pub alpha_to_coverage: bool,
    pub alpha_to_one: bool,
    pub coverage: bool,
    coverage_value: f32,
    coverage_invert: bool,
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
pub struct Color {
    pub alpha_testing: bool,
    pub alpha_test: AlphaTest,
    pub blending: bool,
    pub blend: Blend,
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

impl Default for Color {
    fn default() -> Color {
        let function =
            BlendFunction { equation: BlendEquation::Add, source: BlendFactor::One, destination: BlendFactor::Zero };
        Color {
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
pub struct Depth {
    pub enabled: bool,
    pub compare: Compare,
    pub write: bool,
}

impl Default for Depth {
    fn default() -> Depth {
        Depth { enabled: false, compare: Compare::Less, write: true }
    }
}

#[derive(Clone, Copy, PartialEq)]
struct StencilFace {
    test: (Compare, u8, u32),
    /// For a failed stencil test, a failed depth test and a passed one.
    ops: [StencilOp; 3],
    write_mask: u32,
}

impl Default for StencilFace {
    fn default() -> StencilFace {
        StencilFace { test: (Compare::Always, 0, u32::MAX), ops: [StencilOp::Keep; 3], write_mask: u32::MAX }
    }
}

#[derive(Clone, Default, PartialEq)]
pub struct Stencil {
    pub enabled: bool,
    pub two_side: bool,
    active_face: usize,
    faces: [StencilFace; 2],
}

impl Stencil {
    /// The mask for clears and pixel rectangles, which is the front face's.
    pub fn write_mask(&self) -> u8 {
        self.faces[0].write_mask as u8
    }

    pub fn snapshot(&self) -> [fragment::Stencil; 2] {
        [0, usize::from(self.two_side)].map(|face| {
            let StencilFace { test: (compare, reference, mask), ops: [fail, depth_fail, depth_pass], write_mask } =
                self.faces[face];
            let value_mask = mask as u8;
            let write_mask = write_mask as u8;
            fragment::Stencil { compare, reference, value_mask, write_mask, fail, depth_fail, depth_pass }
        })
    }

    fn active(&mut self) -> &mut StencilFace {
        &mut self.faces[self.active_face]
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
        require(rectangle[2] >= 0 && rectangle[3] >= 0, Error::InvalidValue(""))?;
        self.dirty.set(&mut self.scissor.rectangle, rectangle, Dirty::RASTER);
        Ok(())
    }

    /// gl: `SampleCoverage`
    pub fn sample_coverage(&mut self, value: f32, invert: bool) -> Result {
        self.multisample.coverage_value = gl::saturate(value);
        self.multisample.coverage_invert = invert;
        Ok(())
    }

    /// gl: `AlphaFunc`
    pub fn alpha_func(&mut self, func: GLenum, reference: f32) -> Result {
        let test = AlphaTest { compare: COMPARE.parse(func)?, reference: gl::saturate(reference) };
        self.dirty.set(&mut self.color.alpha_test, test, Dirty::FRAGMENT);
        Ok(())
    }

    /// gl: `ActiveStencilFaceEXT`
    pub fn active_stencil_face(&mut self, face: GLenum) -> Result {
        self.stencil.active_face = STENCIL_FACES.parse(face)?;
        Ok(())
    }

    /// gl: `StencilFunc floatless`
    pub fn stencil_func(&mut self, func: GLenum, reference: i32, mask: u32) -> Result {
        let test = (COMPARE.parse(func)?, reference.clamp(0, 255) as u8, mask);
        self.dirty.set(&mut self.stencil.active().test, test, Dirty::FRAGMENT);
        Ok(())
    }

    /// gl: `StencilOp floatless`
    pub fn stencil_op(&mut self, fail: GLenum, depth_fail: GLenum, depth_pass: GLenum) -> Result {
        let ops = [STENCIL_OPS.parse(fail)?, STENCIL_OPS.parse(depth_fail)?, STENCIL_OPS.parse(depth_pass)?];
        self.dirty.set(&mut self.stencil.active().ops, ops, Dirty::FRAGMENT);
        Ok(())
    }

    /// gl: `StencilMask floatless`
    pub fn stencil_mask(&mut self, mask: u32) -> Result {
        self.dirty.set(&mut self.stencil.active().write_mask, mask, Dirty::FRAGMENT);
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
            require(destination != gl::SRC_ALPHA_SATURATE, Error::InvalidEnum(""))?;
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
        self.dirty.set(&mut self.color.blend.constant, color.map(gl::saturate), Dirty::FRAGMENT);
        Ok(())
    }

    /// gl: `LogicOp floatless`
    pub fn logic_op(&mut self, op: GLenum) -> Result {
        self.dirty.set(&mut self.color.logic_op, LogicOp(gl::numbered(op, gl::CLEAR, 16)? as u8), Dirty::FRAGMENT);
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
        let stencil = *self.stencil.active();
        let Blend { rgb, alpha, constant } = color.blend;
        Some(match pname {
            gl::SCISSOR_BOX => self.scissor.rectangle.into(),
            gl::SAMPLE_COVERAGE_VALUE => self.multisample.coverage_value.into(),
            gl::SAMPLE_COVERAGE_INVERT => self.multisample.coverage_invert.into(),
            gl::ALPHA_TEST_FUNC => COMPARE.token(color.alpha_test.compare).into(),
            gl::ALPHA_TEST_REF => Value::normalized(color.alpha_test.reference),
            gl::ACTIVE_STENCIL_FACE_EXT => STENCIL_FACES.token(self.stencil.active_face).into(),
            gl::STENCIL_FUNC => COMPARE.token(stencil.test.0).into(),
            gl::STENCIL_REF => u32::from(stencil.test.1).into(),
            gl::STENCIL_VALUE_MASK => stencil.test.2.into(),
            gl::STENCIL_FAIL => STENCIL_OPS.token(stencil.ops[0]).into(),
            gl::STENCIL_PASS_DEPTH_FAIL => STENCIL_OPS.token(stencil.ops[1]).into(),
            gl::STENCIL_PASS_DEPTH_PASS => STENCIL_OPS.token(stencil.ops[2]).into(),
            gl::STENCIL_WRITEMASK => stencil.write_mask.into(),
            gl::DEPTH_FUNC => COMPARE.token(self.depth.compare).into(),
            gl::DEPTH_WRITEMASK => self.depth.write.into(),
            gl::BLEND_SRC | gl::BLEND_SRC_RGB => BLEND_FACTORS.token(rgb.source).into(),
            gl::BLEND_DST | gl::BLEND_DST_RGB => BLEND_FACTORS.token(rgb.destination).into(),
            gl::BLEND_SRC_ALPHA => BLEND_FACTORS.token(alpha.source).into(),
            gl::BLEND_DST_ALPHA => BLEND_FACTORS.token(alpha.destination).into(),
            gl::BLEND_EQUATION => BLEND_EQUATIONS.token(rgb.equation).into(),
            gl::BLEND_EQUATION_ALPHA => BLEND_EQUATIONS.token(alpha.equation).into(),
            gl::BLEND_COLOR => Value::normalized(constant),
            gl::LOGIC_OP_MODE => (gl::CLEAR + u32::from(color.logic_op.0)).into(),
            gl::COLOR_WRITEMASK => color.mask.into(),
            gl::INDEX_WRITEMASK => color.index_mask.into(),
            _ => return None,
        })
    }
}

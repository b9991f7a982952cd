//! The controls of colour clamping (`GL_ARB_color_buffer_float`).

use super::framebuffer::FramebufferBinding;
use super::{Context, Dirty};
use crate::gl::{self, Error, GLbitfield, GLenum, Result, Tokens, Value};
use crate::math::Vec4;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Clamp {
    Never,
    Always,
    /// Unless the framebuffer has a floating-point colour buffer.
    FixedOnly,
}

const CLAMPS: Tokens<Clamp> = Tokens::new(
    "the clamping is not true, false or fixed only",
    &[(0, Clamp::Never), (1, Clamp::Always), (gl::FIXED_ONLY, Clamp::FixedOnly)],
);

impl Clamp {
    fn applies(self, has_floats: impl FnOnce() -> bool) -> bool {
        self == Clamp::Always || self == Clamp::FixedOnly && !has_floats()
    }
}

#[derive(Clone, Copy, PartialEq)]
pub struct ColorClamping {
    vertex: Clamp,
    fragment: Clamp,
    read: Clamp,
}

impl Default for ColorClamping {
    fn default() -> ColorClamping {
        ColorClamping { vertex: Clamp::Always, fragment: Clamp::FixedOnly, read: Clamp::FixedOnly }
    }
}

impl ColorClamping {
    /// What a change makes stale.
    pub const STALE: Dirty = Dirty::ALL;

    pub fn clamps_reads(self, float_buffer: bool) -> bool {
        self.read.applies(|| float_buffer)
    }

    pub fn value(&self, pname: GLenum) -> Option<Value> {
        let clamp = match pname {
            gl::CLAMP_VERTEX_COLOR => self.vertex,
            gl::CLAMP_FRAGMENT_COLOR => self.fragment,
            gl::CLAMP_READ_COLOR => self.read,
            _ => return None,
        };
        Some(CLAMPS.token(clamp).into())
    }

    /// Whether fragments are clamped on their way to a framebuffer with or without floating-point colours.
    pub fn clamps_fragments(&self, has_floats: bool) -> bool {
        self.fragment.applies(|| has_floats)
    }

    /// These controls, with those in the attribute groups of `mask` taken from `saved`.
    pub fn restored(self, saved: ColorClamping, mask: GLbitfield) -> ColorClamping {
        let from = |group: GLbitfield| if mask & (group | gl::ENABLE_BIT) != 0 { saved } else { self };
        ColorClamping { vertex: from(gl::LIGHTING_BIT).vertex, ..from(gl::COLOR_BUFFER_BIT) }
    }
}

/// `color`, cut to the range from 0 to 1 if `clamps` is set.
pub fn clamp_color(color: Vec4, clamps: bool) -> Vec4 {
    if clamps { color.map(gl::saturate) } else { color }
}

impl Context {
    /// gl: `ClampColorARB`
    pub fn clamp_color(&mut self, target: GLenum, clamp: GLenum) -> Result {
        let control = match target {
            gl::CLAMP_VERTEX_COLOR => &mut self.clamping.vertex,
            gl::CLAMP_FRAGMENT_COLOR => &mut self.clamping.fragment,
            gl::CLAMP_READ_COLOR => &mut self.clamping.read,
            _ => return Err(Error::InvalidEnum("the target is not a control of clamping")),
        };
        self.dirty.set(control, CLAMPS.parse(clamp)?, ColorClamping::STALE);
        Ok(())
    }

    /// Whether the colours of vertices are clamped now.
    pub fn clamps_vertex_colors(&self) -> bool {
        self.clamping.vertex.applies(|| self.framebuffer.format(FramebufferBinding::Draw).has_floats)
    }

    /// A colour of the state, as fragments get it.
    pub(super) fn fragment_color(&self, color: Vec4) -> Vec4 {
        clamp_color(color, self.clamps_fragment_colors())
    }

    /// A colour of the state, as a query returns it.
    pub(super) fn queried_color(&self, color: Vec4) -> Value {
        Value::normalized(self.fragment_color(color))
    }

    /// Whether fragments are clamped now. If they are, so are the colours that queries return.
    pub(super) fn clamps_fragment_colors(&self) -> bool {
        self.clamping.fragment.applies(|| self.framebuffer.format(FramebufferBinding::Draw).has_floats)
    }
}

//! The stencil test (OpenGL 2.1, section 4.1.5, and `GL_EXT_stencil_two_side`).
//!
//! The two ways of treating back faces apart each have their own state, as in Mesa: the extension's counts while
//! `GL_STENCIL_TEST_TWO_SIDE_EXT` is enabled, and OpenGL 2.0's otherwise.

use super::{COMPARE, Context, Dirty};
use crate::fragment::{self, Compare, StencilOp};
use crate::gl::{self, FACES, GLenum, Result, Tokens, Value};

const OPS: Tokens<StencilOp> = Tokens::new(
    "a stencil operation is unknown",
    &[
        (gl::KEEP, StencilOp::Keep),
        (gl::ZERO, StencilOp::Zero),
        (gl::REPLACE, StencilOp::Replace),
        (gl::INCR, StencilOp::Increment),
        (gl::DECR, StencilOp::Decrement),
        (gl::INVERT, StencilOp::Invert),
        (gl::INCR_WRAP, StencilOp::IncrementWrap),
        (gl::DECR_WRAP, StencilOp::DecrementWrap),
    ],
);

/// Places in [`StencilState::faces`].
const FRONT: usize = 0;
const BACK: usize = 1;
const TWO_SIDE_BACK: usize = 2;

const ACTIVE_FACES: Tokens<usize> =
    Tokens::new("the face is neither front nor back", &[(gl::FRONT, FRONT), (gl::BACK, TWO_SIDE_BACK)]);

/// Which of [`StencilState::faces`] a command sets.
type FaceSet = [bool; 3];

fn separate_faces(face: GLenum) -> Result<FaceSet> {
    FACES.parse(face).map(|[front, back]| [front, back, false])
}

#[derive(Clone, Copy, PartialEq)]
struct StencilFunction {
    compare: Compare,
    reference: u8,
    value_mask: u32,
}

impl StencilFunction {
    fn parse(func: GLenum, reference: i32, value_mask: u32) -> Result<StencilFunction> {
        Ok(StencilFunction { compare: COMPARE.parse(func)?, reference: reference.clamp(0, 255) as u8, value_mask })
    }
}

#[derive(Clone, Copy, PartialEq)]
struct StencilFace {
    function: StencilFunction,
    /// For a failed stencil test, a failed depth test and a passed one.
    ops: [StencilOp; 3],
    write_mask: u32,
}

impl Default for StencilFace {
    fn default() -> StencilFace {
        let function = StencilFunction { compare: Compare::Always, reference: 0, value_mask: u32::MAX };
        StencilFace { function, ops: [StencilOp::Keep; 3], write_mask: u32::MAX }
    }
}

#[derive(Clone, Default, PartialEq)]
pub struct StencilState {
    pub enabled: bool,
    pub two_side: bool,
    active_face: usize,
    faces: [StencilFace; 3],
}

impl StencilState {
    /// The mask for clears and pixel rectangles, which is the front face's.
    pub fn write_mask(&self) -> u8 {
        self.faces[FRONT].write_mask as u8
    }

    pub fn snapshot(&self) -> [fragment::Stencil; 2] {
        [FRONT, if self.two_side { TWO_SIDE_BACK } else { BACK }].map(|face| {
            let StencilFace { function, ops: [fail, depth_fail, depth_pass], write_mask } = self.faces[face];
            fragment::Stencil {
                compare: function.compare,
                reference: function.reference,
                value_mask: function.value_mask as u8,
                write_mask: write_mask as u8,
                fail,
                depth_fail,
                depth_pass,
            }
        })
    }

    /// The faces that the commands without a `face` argument set.
    fn active_faces(&self) -> FaceSet {
        let front = self.active_face == FRONT;
        [front, front, !front]
    }

    fn set<T: Copy + PartialEq>(
        &mut self,
        dirty: &mut Dirty,
        faces: FaceSet,
        field: fn(&mut StencilFace) -> &mut T,
        value: T,
    ) {
        for (face, _) in self.faces.iter_mut().zip(faces).filter(|&(_, chosen)| chosen) {
            dirty.set(field(face), value, Dirty::FRAGMENT);
        }
    }

    fn set_function(&mut self, dirty: &mut Dirty, faces: FaceSet, function: StencilFunction) {
        self.set(dirty, faces, |face| &mut face.function, function);
    }

    fn set_ops(&mut self, dirty: &mut Dirty, faces: FaceSet, [fail, depth_fail, depth_pass]: [GLenum; 3]) -> Result {
        self.set(
            dirty,
            faces,
            |face| &mut face.ops,
            [OPS.parse(fail)?, OPS.parse(depth_fail)?, OPS.parse(depth_pass)?],
        );
        Ok(())
    }

    pub fn value(&self, pname: GLenum) -> Option<Value> {
        let back = matches!(
            pname,
            gl::STENCIL_BACK_FUNC..=gl::STENCIL_BACK_PASS_DEPTH_PASS | gl::STENCIL_BACK_REF..=gl::STENCIL_BACK_WRITEMASK
        );
        let face = &self.faces[if back { BACK } else { self.active_face }];
        let value = match pname {
            gl::ACTIVE_STENCIL_FACE_EXT => ACTIVE_FACES.token(self.active_face),
            gl::STENCIL_FUNC | gl::STENCIL_BACK_FUNC => COMPARE.token(face.function.compare),
            gl::STENCIL_REF | gl::STENCIL_BACK_REF => face.function.reference.into(),
            gl::STENCIL_VALUE_MASK | gl::STENCIL_BACK_VALUE_MASK => face.function.value_mask,
            gl::STENCIL_FAIL | gl::STENCIL_BACK_FAIL => OPS.token(face.ops[0]),
            gl::STENCIL_PASS_DEPTH_FAIL | gl::STENCIL_BACK_PASS_DEPTH_FAIL => OPS.token(face.ops[1]),
            gl::STENCIL_PASS_DEPTH_PASS | gl::STENCIL_BACK_PASS_DEPTH_PASS => OPS.token(face.ops[2]),
            gl::STENCIL_WRITEMASK | gl::STENCIL_BACK_WRITEMASK => face.write_mask,
            _ => return None,
        };
        Some(value.into())
    }
}

impl Context {
    /// gl: `ActiveStencilFaceEXT`
    pub fn active_stencil_face(&mut self, face: GLenum) -> Result {
        self.stencil.active_face = ACTIVE_FACES.parse(face)?;
        Ok(())
    }

    /// gl: `StencilFunc floatless`
    pub fn stencil_func(&mut self, func: GLenum, reference: i32, mask: u32) -> Result {
        let function = StencilFunction::parse(func, reference, mask)?;
        self.stencil.set_function(&mut self.dirty, self.stencil.active_faces(), function);
        Ok(())
    }

    /// gl: `StencilFuncSeparate floatless`
    pub fn stencil_func_separate(&mut self, face: GLenum, func: GLenum, reference: i32, mask: u32) -> Result {
        self.stencil.set_function(
            &mut self.dirty,
            separate_faces(face)?,
            StencilFunction::parse(func, reference, mask)?,
        );
        Ok(())
    }

    /// gl: `StencilFuncSeparateATI floatless`
    pub fn stencil_func_of_both_faces(&mut self, front: GLenum, back: GLenum, reference: i32, mask: u32) -> Result {
        COMPARE.parse(back)?;
        self.stencil_func_separate(gl::FRONT, front, reference, mask)?;
        self.stencil_func_separate(gl::BACK, back, reference, mask)
    }

    /// gl: `StencilOp floatless`
    pub fn stencil_op(&mut self, ops: [GLenum; 3]) -> Result {
        self.stencil.set_ops(&mut self.dirty, self.stencil.active_faces(), ops)
    }

    /// gl: `StencilOpSeparate floatless`
    pub fn stencil_op_separate(&mut self, face: GLenum, ops: [GLenum; 3]) -> Result {
        self.stencil.set_ops(&mut self.dirty, separate_faces(face)?, ops)
    }

    /// gl: `StencilMask floatless`
    pub fn stencil_mask(&mut self, mask: u32) -> Result {
        self.stencil.set(&mut self.dirty, self.stencil.active_faces(), |face| &mut face.write_mask, mask);
        Ok(())
    }

    /// gl: `StencilMaskSeparate floatless`
    pub fn stencil_mask_separate(&mut self, face: GLenum, mask: u32) -> Result {
        self.stencil.set(&mut self.dirty, separate_faces(face)?, |face| &mut face.write_mask, mask);
        Ok(())
    }
}

//! Matrix stacks, the viewport and user clip planes (OpenGL 1.5, sections 2.11 and 2.12).

use super::{Context, Dirty};
use crate::fragment::TEXTURE_UNITS;
use crate::gl::{self, Error, GLenum, Result, Tokens, Value, require};
use crate::image::MAX_SIZE;
use crate::math::{Mat4, Rect, Vec4, normalize};
use crate::vertex::{CLIP_PLANES, NormalScale, View};
use evergl_shader::limits::PROGRAM_MATRICES;

const STACK_DEPTH: usize = 32;

#[derive(Clone, Copy, Default, PartialEq)]
enum MatrixMode {
    #[default]
    Modelview,
    Projection,
    Texture,
    /// One of the matrices that only assembly programs read.
    Program(u8),
}

const FIXED_MATRIX_MODES: Tokens<MatrixMode> = Tokens::new(
    "the matrix mode is unknown",
    &[
        (gl::MODELVIEW, MatrixMode::Modelview),
        (gl::PROJECTION, MatrixMode::Projection),
        (gl::TEXTURE, MatrixMode::Texture),
    ],
);

impl MatrixMode {
    fn token(self) -> GLenum {
        match self {
            MatrixMode::Program(number) => gl::MATRIX0_ARB + GLenum::from(number),
            _ => FIXED_MATRIX_MODES.token(self),
        }
    }
}

#[derive(Default)]
struct MatrixStack {
    top: Mat4,
    below: Vec<Mat4>,
}

/// The state of `GL_TRANSFORM_BIT`.
#[derive(Clone, Default, PartialEq)]
pub struct TransformGroup {
    mode: MatrixMode,
    clip_planes: [Vec4; CLIP_PLANES],
    pub clipping: [bool; CLIP_PLANES],
    pub normalize: bool,
    pub rescale_normal: bool,
    pub clamps_depth: bool,
}

pub struct TransformState {
    modelview: MatrixStack,
    projection: MatrixStack,
    texture: [MatrixStack; TEXTURE_UNITS],
    program: [MatrixStack; PROGRAM_MATRICES],
    pub group: TransformGroup,
    /// Corner and size.
    pub viewport: [i32; 4],
    pub depth_range: [f32; 2],
}

impl Default for TransformState {
    fn default() -> TransformState {
        TransformState {
            modelview: MatrixStack::default(),
            projection: MatrixStack::default(),
            texture: Default::default(),
            program: Default::default(),
            group: TransformGroup::default(),
            viewport: [0; 4],
            depth_range: [0.0, 1.0],
        }
    }
}

impl TransformState {
    #[inline]
    pub fn modelview(&self) -> &Mat4 {
        &self.modelview.top
    }

    pub fn projection(&self) -> &Mat4 {
        &self.projection.top
    }

    pub fn program_matrix(&self, number: usize) -> &Mat4 {
        &self.program[number].top
    }

    /// In eye coordinates, whether or not it is enabled.
    pub fn clip_plane(&self, number: usize) -> Vec4 {
        self.group.clip_planes[number]
    }

    pub fn texture_matrix(&self, unit: usize) -> &Mat4 {
        &self.texture[unit].top
    }

    /// A plane that is given in object coordinates, in eye coordinates.
    pub fn eye_plane(&self, plane: Vec4) -> Vec4 {
        self.modelview().inverse().transform_plane(plane)
    }

    pub fn view(&self) -> View {
        // A viewport further out than this shows nothing, and so does the one at the bound.
        const FAR: i32 = 4 * MAX_SIZE as i32;
        let [x, y, width, height] = self.viewport;
        let planes = self.group.clip_planes.iter().zip(self.group.clipping);
        View {
            projection: self.projection.top,
            viewport: Rect::new(x.clamp(-FAR, FAR), y.clamp(-FAR, FAR), width, height),
            depth_range: self.depth_range,
            clamps_depth: self.group.clamps_depth,
            clip_planes: planes.filter_map(|(plane, enabled)| enabled.then_some(*plane)).collect(),
        }
    }

    pub fn normal_scale(&self) -> NormalScale {
        match (self.group.normalize, self.group.rescale_normal) {
            (true, _) => NormalScale::Normalize,
            (false, true) => NormalScale::Rescale,
            (false, false) => NormalScale::Keep,
        }
    }
}

/// The matrix with these columns, or with `transposed`, these rows.
fn matrix(elements: [f32; 16], transposed: bool) -> Mat4 {
    let matrix = Mat4(bytemuck::cast(elements));
    if transposed { matrix.transpose() } else { matrix }
}

fn narrowed(columns: [[f64; 4]; 4]) -> Mat4 {
    Mat4(columns.map(|column| column.map(|element| element as f32)))
}

impl Context {
    #[inline]
    fn stack(&mut self) -> Result<&mut MatrixStack> {
        Ok(match self.transform.group.mode {
            MatrixMode::Modelview => &mut self.transform.modelview,
            MatrixMode::Projection => &mut self.transform.projection,
            MatrixMode::Texture => {
                self.textures.require_coordinates()?;
                &mut self.transform.texture[self.textures.active]
            }
            MatrixMode::Program(number) => &mut self.transform.program[usize::from(number)],
        })
    }

    /// Changes the matrix at the top of the current stack.
    #[inline]
    fn edit_matrix(&mut self, edit: impl FnOnce(&mut Mat4)) -> Result {
        match self.transform.group.mode {
            MatrixMode::Modelview => {}
            MatrixMode::Projection => self.mark(Dirty::VIEW),
            MatrixMode::Texture => self.mark(Dirty::TEX_COORDS),
            MatrixMode::Program(_) => self.mark(Dirty::PROGRAM),
        }
        edit(&mut self.stack()?.top);
        Ok(())
    }

    fn multiply(&mut self, right: Mat4) -> Result {
        self.edit_matrix(|top| *top = *top * right)
    }

    /// gl: `MatrixMode floatless`
    pub fn matrix_mode(&mut self, mode: GLenum) -> Result {
        self.transform.group.mode =
            match gl::numbered(mode, gl::MATRIX0_ARB, PROGRAM_MATRICES, "there is no such program matrix") {
                Ok(number) if self.has_programs() => MatrixMode::Program(number as u8),
                _ => FIXED_MATRIX_MODES.parse(mode)?,
            };
        Ok(())
    }

    /// gl: `PushMatrix floatless`
    pub fn push_matrix(&mut self) -> Result {
        let stack = self.stack()?;
        require(stack.below.len() + 1 < STACK_DEPTH, Error::StackOverflow("the matrix stack is full"))?;
        stack.below.push(stack.top);
        Ok(())
    }

    /// gl: `PopMatrix floatless`
    pub fn pop_matrix(&mut self) -> Result {
        let below = self.stack()?.below.pop().ok_or(Error::StackUnderflow("the matrix stack has only one matrix"))?;
        self.edit_matrix(|top| *top = below)
    }

    /// gl: `LoadIdentity floatless`
    pub fn load_identity(&mut self) -> Result {
        self.edit_matrix(|top| *top = Mat4::IDENTITY)
    }

    /// gl: `LoadMatrix{f,d} arg=false`
    /// gl: `LoadTransposeMatrix{f,d} arg=true`
    pub fn load_matrix(&mut self, transposed: bool, elements: [f32; 16]) -> Result {
        self.edit_matrix(|top| *top = matrix(elements, transposed))
    }

    /// gl: `MultMatrix{f,d} arg=false`
    /// gl: `MultTransposeMatrix{f,d} arg=true`
    pub fn mult_matrix(&mut self, transposed: bool, elements: [f32; 16]) -> Result {
        self.multiply(matrix(elements, transposed))
    }

    /// gl: `Translate{f,d}`
    pub fn translate(&mut self, x: f32, y: f32, z: f32) -> Result {
        self.edit_matrix(|top| top.0[3] = top.transform([x, y, z, 1.0]))
    }

    /// gl: `Scale{f,d}`
    pub fn scale(&mut self, factors: [f32; 3]) -> Result {
        self.edit_matrix(|top| {
            for (column, factor) in top.0.iter_mut().zip(factors) {
                *column = column.map(|element| element * factor);
            }
        })
    }

    /// gl: `Rotate{f,d}`
    pub fn rotate(&mut self, degrees: f32, axis: [f32; 3]) -> Result {
        // On i386 the C library may take an infinite angle to the x87 unit, whose traps are still the program's.
        if axis == [0.0; 3] || !degrees.is_finite() {
            return Ok(());
        }
        let (sin, cos) = (f64::from(degrees).to_radians() as f32).sin_cos();
        let [x, y, z] = normalize(axis);
        // In this form a rotation about a coordinate axis leaves exactly 1 on the diagonal.
        let diagonal = |u: f32| u * u + (1.0 - u * u) * cos;
        let xy = x * y * (1.0 - cos);
        let yz = y * z * (1.0 - cos);
        let zx = z * x * (1.0 - cos);
        self.multiply(Mat4([
            [diagonal(x), xy + z * sin, zx - y * sin, 0.0],
            [xy - z * sin, diagonal(y), yz + x * sin, 0.0],
            [zx + y * sin, yz - x * sin, diagonal(z), 0.0],
            [0.0, 0.0, 0.0, 1.0],
        ]))
    }

    /// gl: `Frustum`
    pub fn frustum(&mut self, bounds: [f64; 6]) -> Result {
        let [l, r, b, t, n, f] = bounds;
        require(
            !(n <= 0.0 || f <= 0.0 || l == r || b == t || n == f),
            Error::InvalidValue("the volume is flat, or a distance is not positive"),
        )?;
        self.multiply(narrowed([
            [2.0 * n / (r - l), 0.0, 0.0, 0.0],
            [0.0, 2.0 * n / (t - b), 0.0, 0.0],
            [(r + l) / (r - l), (t + b) / (t - b), (f + n) / (n - f), -1.0],
            [0.0, 0.0, 2.0 * f * n / (n - f), 0.0],
        ]))
    }

    /// gl: `Ortho`
    pub fn ortho(&mut self, bounds: [f64; 6]) -> Result {
        let [l, r, b, t, n, f] = bounds;
        require(l != r && b != t && n != f, Error::InvalidValue("the volume is flat"))?;
        self.multiply(narrowed([
            [2.0 / (r - l), 0.0, 0.0, 0.0],
            [0.0, 2.0 / (t - b), 0.0, 0.0],
            [0.0, 0.0, 2.0 / (n - f), 0.0],
            [(r + l) / (l - r), (t + b) / (b - t), (f + n) / (n - f), 1.0],
        ]))
    }

    /// gl: `Viewport`
    pub fn viewport(&mut self, x: i32, y: i32, width: i32, height: i32) -> Result {
        let [width, height] = [gl::length(width)?, gl::length(height)?].map(|size| size.min(MAX_SIZE) as i32);
        self.dirty.set(&mut self.transform.viewport, [x, y, width, height], Dirty::VIEW);
        self.viewport_was_set();
        Ok(())
    }

    /// gl: `DepthRange`
    pub fn depth_range(&mut self, range: [f32; 2]) -> Result {
        self.dirty.set(&mut self.transform.depth_range, range.map(gl::saturate), Dirty::VIEW);
        Ok(())
    }

    /// gl: `ClipPlane`
    pub fn clip_plane(&mut self, plane: GLenum, equation: Vec4) -> Result {
        let number = gl::numbered(plane, gl::CLIP_PLANE0, CLIP_PLANES, "there is no such clip plane")?;
        let equation = self.transform.eye_plane(equation);
        self.dirty.set(&mut self.transform.group.clip_planes[number], equation, Dirty::VIEW);
        Ok(())
    }

    /// gl: `GetClipPlane`
    pub fn get_clip_plane(&mut self, plane: GLenum) -> Result<Value> {
        Ok(self.transform.group.clip_planes
            [gl::numbered(plane, gl::CLIP_PLANE0, CLIP_PLANES, "there is no such clip plane")?]
        .into())
    }

    pub(super) fn transform_value(&mut self, pname: GLenum) -> Option<Value> {
        let state = &self.transform;
        let texture = &state.texture[self.textures.active];
        let elements = |matrix: Mat4| Value::from(matrix.0.as_flattened());
        Some(match pname {
            gl::MODELVIEW_MATRIX => elements(state.modelview.top),
            gl::PROJECTION_MATRIX => elements(state.projection.top),
            gl::TEXTURE_MATRIX => elements(texture.top),
            gl::TRANSPOSE_MODELVIEW_MATRIX => elements(state.modelview.top.transpose()),
            gl::TRANSPOSE_PROJECTION_MATRIX => elements(state.projection.top.transpose()),
            gl::TRANSPOSE_TEXTURE_MATRIX => elements(texture.top.transpose()),
            gl::MODELVIEW_STACK_DEPTH => (state.modelview.below.len() + 1).into(),
            gl::PROJECTION_STACK_DEPTH => (state.projection.below.len() + 1).into(),
            gl::TEXTURE_STACK_DEPTH => (texture.below.len() + 1).into(),
            gl::MAX_MODELVIEW_STACK_DEPTH | gl::MAX_PROJECTION_STACK_DEPTH | gl::MAX_TEXTURE_STACK_DEPTH => {
                STACK_DEPTH.into()
            }
            gl::MATRIX_MODE => state.group.mode.token().into(),
            gl::VIEWPORT => state.viewport.into(),
            gl::DEPTH_RANGE => Value::normalized(state.depth_range),
            gl::MAX_VIEWPORT_DIMS => [MAX_SIZE; 2].into(),
            gl::MAX_CLIP_PLANES => CLIP_PLANES.into(),
            _ if !self.has_programs() => return None,
            gl::CURRENT_MATRIX_ARB => elements(self.stack().ok()?.top),
            gl::TRANSPOSE_CURRENT_MATRIX_ARB => elements(self.stack().ok()?.top.transpose()),
            gl::CURRENT_MATRIX_STACK_DEPTH_ARB => (self.stack().ok()?.below.len() + 1).into(),
            gl::MAX_PROGRAM_MATRICES_ARB => PROGRAM_MATRICES.into(),
            gl::MAX_PROGRAM_MATRIX_STACK_DEPTH_ARB => STACK_DEPTH.into(),
            _ => return None,
        })
    }
}

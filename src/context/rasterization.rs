//! The state of points, lines and polygons (OpenGL 1.5, sections 3.3 to 3.5), and the shading model.

use super::{Context, Dirty, Listed};
use crate::gl::{self, Error, FACES, GLbitfield, GLenum, Params, Result, Tokens, Value, require};
use crate::math::Rect;
use crate::raster::{self, LineStipple, MAX_WIDTH, PolygonMode};
use std::sync::Arc;

/// Smooth sizes are not rounded; the query needs some step to report.
const WIDTH_GRANULARITY: f32 = 0.125;
const SUBPIXEL_BITS: u32 = 8;

const SHADE_MODELS: Tokens<bool> =
    Tokens::new("the shade model is neither flat nor smooth", &[(gl::SMOOTH, false), (gl::FLAT, true)]);
const CONVENTIONS: Tokens<bool> = Tokens::new(
    "the convention is unknown",
    &[(gl::LAST_VERTEX_CONVENTION, false), (gl::FIRST_VERTEX_CONVENTION, true)],
);
const WINDINGS: Tokens<bool> =
    Tokens::new("the winding is neither GL_CW nor GL_CCW", &[(gl::CCW, false), (gl::CW, true)]);
const POLYGON_MODES: Tokens<PolygonMode> = Tokens::new(
    "the polygon mode is unknown",
    &[(gl::POINT, PolygonMode::Point), (gl::LINE, PolygonMode::Line), (gl::FILL, PolygonMode::Fill)],
);
const SPRITE_ORIGINS: Tokens<bool> =
    Tokens::new("the origin is neither upper nor lower left", &[(gl::UPPER_LEFT, false), (gl::LOWER_LEFT, true)]);

#[derive(Clone)]
pub struct RasterizationState {
    /// All but the scissor box, the culled faces and the stipples, which are filled in from their enables.
    pub state: raster::RasterState,
    pub culling: bool,
    cull_faces: [bool; 2],
    pub line_stippled: bool,
    line_stipple: LineStipple,
    pub polygon_stippled: bool,
    pub stipple: Arc<[u32; 32]>,
    /// The fade threshold applies only to multisampled points.
    pub fade_threshold: f32,
}

impl Default for RasterizationState {
    fn default() -> RasterizationState {
        RasterizationState {
            state: raster::RasterState::default(),
            culling: false,
            cull_faces: [false, true],
            line_stippled: false,
            line_stipple: LineStipple { factor: 1, pattern: u16::MAX },
            polygon_stippled: false,
            stipple: Arc::new([u32::MAX; 32]),
            fade_threshold: 1.0,
        }
    }
}

impl RasterizationState {
    pub fn snapshot(&self, scissor: Rect) -> raster::RasterState {
        raster::RasterState {
            scissor,
            cull: self.cull_faces.map(|culled| culled && self.culling),
            line_stipple: self.line_stippled.then_some(self.line_stipple),
            polygon_stipple: self.polygon_stippled.then(|| self.stipple.clone()),
            line_width: self.state.line_width.min(MAX_WIDTH),
            point_size_range: self.state.point_size_range.map(|size| size.min(MAX_WIDTH)),
            ..self.state.clone()
        }
    }

    /// Takes the attribute groups of `mask` from `saved`.
    pub fn restore(&mut self, saved: &RasterizationState, mask: GLbitfield) {
        macro_rules! group {
            ($bit:ident: $($($field:ident).+),+) => {
                if mask & gl::$bit != 0 {
                    $(self.$($field).+.clone_from(&saved.$($field).+);)+
                }
            };
        }
        group!(POINT_BIT: state.point_size, state.point_size_range, state.point_attenuation, fade_threshold);
        group!(POINT_BIT: state.point_smooth, state.point_sprite, state.sprite_coordinates, state.sprite_origin_is_lower);
        group!(LINE_BIT: state.line_width, state.line_smooth, line_stippled, line_stipple);
        group!(POLYGON_BIT: culling, cull_faces, state.front_is_clockwise, state.polygon_mode, state.polygon_offset);
        group!(POLYGON_BIT: state.polygon_smooth, polygon_stippled);
        group!(POLYGON_STIPPLE_BIT: stipple);
        group!(LIGHTING_BIT: state.flat, state.first_vertex_provokes);
    }
}

fn positive(size: f32) -> Result<f32> {
    require(size > 0.0, Error::InvalidValue("the size is not positive")).map(|()| size)
}

impl RasterizationState {
    /// `GL_POINT_SPRITE_COORD_ORIGIN`, which came with OpenGL 2.0.
    pub(super) fn sprite_origin(&self) -> GLenum {
        SPRITE_ORIGINS.token(self.state.sprite_origin_is_lower)
    }

    pub(super) fn value(&self, pname: GLenum) -> Option<Value> {
        let RasterizationState { state, line_stipple, .. } = self;
        Some(match pname {
            gl::SHADE_MODEL => SHADE_MODELS.token(state.flat).into(),
            gl::PROVOKING_VERTEX => CONVENTIONS.token(state.first_vertex_provokes).into(),
            gl::QUADS_FOLLOW_PROVOKING_VERTEX_CONVENTION => false.into(),
            gl::POINT_SIZE => state.point_size.into(),
            gl::POINT_SIZE_MIN => state.point_size_range[0].into(),
            gl::POINT_SIZE_MAX => state.point_size_range[1].into(),
            gl::POINT_FADE_THRESHOLD_SIZE => self.fade_threshold.into(),
            gl::POINT_DISTANCE_ATTENUATION => state.point_attenuation.into(),
            gl::LINE_WIDTH => state.line_width.into(),
            gl::LINE_STIPPLE_PATTERN => u32::from(line_stipple.pattern).into(),
            gl::LINE_STIPPLE_REPEAT => u32::from(line_stipple.factor).into(),
            gl::CULL_FACE_MODE => FACES.token(self.cull_faces).into(),
            gl::FRONT_FACE => WINDINGS.token(state.front_is_clockwise).into(),
            gl::POLYGON_MODE => state.polygon_mode.map(|mode| POLYGON_MODES.token(mode)).into(),
            gl::POLYGON_OFFSET_FACTOR => state.polygon_offset.factor.into(),
            gl::POLYGON_OFFSET_UNITS => state.polygon_offset.units.into(),
            gl::POINT_SIZE_RANGE | gl::LINE_WIDTH_RANGE => [1.0, MAX_WIDTH].into(),
            gl::ALIASED_POINT_SIZE_RANGE | gl::ALIASED_LINE_WIDTH_RANGE => [1.0, MAX_WIDTH].into(),
            gl::POINT_SIZE_GRANULARITY | gl::LINE_WIDTH_GRANULARITY => WIDTH_GRANULARITY.into(),
            gl::SUBPIXEL_BITS => SUBPIXEL_BITS.into(),
            _ => return None,
        })
    }
}

impl Context {
    /// gl: `ShadeModel floatless compile=compile_shade_model`
    pub fn shade_model(&mut self, mode: GLenum) -> Result {
        self.dirty.set(&mut self.raster.state.flat, SHADE_MODELS.parse(mode)?, Dirty::RASTER);
        Ok(())
    }

    pub fn compile_shade_model(&mut self, mode: GLenum) -> Result<Listed> {
        self.record_setting(gl::SHADE_MODEL, mode, move |context| context.shade_model(mode))
    }

    /// gl: `ProvokingVertex floatless`
    pub fn provoking_vertex(&mut self, convention: GLenum) -> Result {
        self.dirty.set(&mut self.raster.state.first_vertex_provokes, CONVENTIONS.parse(convention)?, Dirty::RASTER);
        Ok(())
    }

    /// gl: `PointSize`
    pub fn point_size(&mut self, size: f32) -> Result {
        self.dirty.set(&mut self.raster.state.point_size, positive(size)?, Dirty::RASTER);
        Ok(())
    }

    /// gl: `PointParameter{i,f}{,v}`
    pub fn point_parameter(&mut self, pname: GLenum, params: Params) -> Result {
        if pname == gl::POINT_SPRITE_COORD_ORIGIN && self.has_programs() {
            let is_lower = SPRITE_ORIGINS.parse(params.token())?;
            self.dirty.set(&mut self.raster.state.sprite_origin_is_lower, is_lower, Dirty::RASTER);
            return Ok(());
        }
        let RasterizationState { state, fade_threshold, .. } = &mut self.raster;
        let place = match pname {
            gl::POINT_SIZE_MIN => &mut state.point_size_range[0],
            gl::POINT_SIZE_MAX => &mut state.point_size_range[1],
            gl::POINT_FADE_THRESHOLD_SIZE => fade_threshold,
            gl::POINT_DISTANCE_ATTENUATION => {
                let [constant, linear, quadratic, _] = params.floats();
                self.dirty.set(&mut state.point_attenuation, [constant, linear, quadratic], Dirty::RASTER);
                return Ok(());
            }
            _ => return Err(Error::InvalidEnum("the parameter is unknown")),
        };
        self.dirty.set(place, gl::non_negative(params.float())?, Dirty::RASTER);
        Ok(())
    }

    /// gl: `LineWidth`
    pub fn line_width(&mut self, width: f32) -> Result {
        self.dirty.set(&mut self.raster.state.line_width, positive(width)?, Dirty::RASTER);
        Ok(())
    }

    /// gl: `LineStipple floatless`
    pub fn line_stipple(&mut self, factor: i32, pattern: u16) -> Result {
        let stipple = LineStipple { factor: factor.clamp(1, 256) as u16, pattern };
        self.dirty.set(&mut self.raster.line_stipple, stipple, Dirty::RASTER);
        Ok(())
    }

    /// gl: `CullFace floatless`
    pub fn cull_face(&mut self, faces: GLenum) -> Result {
        self.dirty.set(&mut self.raster.cull_faces, FACES.parse(faces)?, Dirty::RASTER);
        Ok(())
    }

    /// gl: `FrontFace floatless compile=compile_front_face`
    pub fn front_face(&mut self, winding: GLenum) -> Result {
        self.dirty.set(&mut self.raster.state.front_is_clockwise, WINDINGS.parse(winding)?, Dirty::RASTER);
        Ok(())
    }

    pub fn compile_front_face(&mut self, winding: GLenum) -> Result<Listed> {
        self.record_setting(gl::FRONT_FACE, winding, move |context| context.front_face(winding))
    }

    /// gl: `PolygonMode floatless`
    pub fn polygon_mode(&mut self, faces: GLenum, mode: GLenum) -> Result {
        let faces = FACES.parse(faces)?;
        let mode = POLYGON_MODES.parse(mode)?;
        for (place, _) in self.raster.state.polygon_mode.iter_mut().zip(faces).filter(|face| face.1) {
            self.dirty.set(place, mode, Dirty::RASTER);
        }
        Ok(())
    }

    /// gl: `PolygonOffset`
    pub fn polygon_offset(&mut self, factor: f32, units: f32) -> Result {
        let place = &mut self.raster.state.polygon_offset;
        let offset = raster::PolygonOffset { factor, units, ..*place };
        self.dirty.set(place, offset, Dirty::RASTER);
        Ok(())
    }
}

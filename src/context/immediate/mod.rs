//! Immediate mode: the commands that set current values, and `glBegin`, `glVertex` and `glEnd` (OpenGL 1.5, sections
//! 2.6 and 2.7).

mod blocks;
mod columns;
mod current;

pub use blocks::Immediate;
pub use columns::{FillColumn, VertexColumns, WORTH_A_DRAW, append_run, same_bits, whole_primitives};
pub use current::{CurrentValues, flag_value, material_attributes, parse_material, texture_target};

use super::geometry::{GeometryState, PrimitiveSink, TOPOLOGIES};
use super::{Context, Dirty};
use crate::gl::{self, Error, GLenum, Params, Result, Value, require};
use crate::math::Vec4;
use crate::vertex::{Attribute, AttributeSet, Topology};

/// The corners of `glRect`, in order.
pub fn rect_corners([x1, y1]: [f32; 2], [x2, y2]: [f32; 2]) -> [Vec4; 4] {
    [[x1, y1], [x2, y1], [x2, y2], [x1, y2]].map(|[x, y]| [x, y, 0.0, 1.0])
}

impl Context {
    /// The pending vertices, the values that the next will take, and where they are drawn.
    #[inline]
    fn immediate_parts(&mut self) -> (&mut Immediate, &mut CurrentValues, PrimitiveSink<'_>) {
        let GeometryState { immediate, current, render_mode, repeats, .. } = &mut self.geometry;
        (immediate, current, PrimitiveSink { render_mode, repeats, renderer: &mut self.queue })
    }

    /// gl: `Begin inside fast=try_begin compile=compile_begin`
    pub fn begin(&mut self, mode: GLenum) -> Result {
        self.outside_begin_end()?;
        self.begin_block(TOPOLOGIES.parse(mode)?)
    }

    /// Opens a block if it joins those that are pending.
    #[inline]
    pub fn try_begin(&mut self, mode: GLenum) -> bool {
        let ready = !self.inside_begin_end && self.dirty == Dirty::NONE && self.geometry.is_rendering();
        let topology = TOPOLOGIES.parse(mode).ok().filter(|_| ready && self.joins_pending_blocks());
        topology.map(|topology| self.open_block(topology)).is_some()
    }

    #[inline]
    fn joins_pending_blocks(&self) -> bool {
        self.geometry.immediate.has_room_under(self.drawing_pipeline(), self.transform.modelview())
    }

    fn begin_block(&mut self, topology: Topology) -> Result {
        let wanted = self.prepare_to_draw()?;
        if !self.joins_pending_blocks() {
            self.flush_vertices();
            let pipeline = self.drawing_pipeline().clone();
            let GeometryState { immediate, current, .. } = &mut self.geometry;
            immediate.restart(current, wanted, pipeline, self.transform.modelview())?;
        }
        self.open_block(topology);
        Ok(())
    }

    #[inline]
    fn open_block(&mut self, topology: Topology) {
        self.geometry.immediate.open_block(topology);
        self.inside_begin_end = true;
    }

    /// gl: `End inside fast=try_end compile=compile_end`
    pub fn end(&mut self) -> Result {
        require(self.inside_begin_end, Error::InvalidOperation("no glBegin came before"))?;
        self.end_with_elements()
    }

    /// Ends a plain block that follows others, which needs no memory and lets go of none.
    #[inline]
    pub fn try_end(&mut self) -> bool {
        let ends = !self.geometry.element_block.is_open() && self.geometry.immediate.try_end_block();
        self.inside_begin_end &= !ends;
        ends
    }

    pub(super) fn end_block(&mut self) -> Result {
        let (immediate, current, mut sink) = self.immediate_parts();
        let ended = immediate.end_block(current, &mut sink);
        self.inside_begin_end = false;
        ended
    }

    /// gl: `Vertex{2,3,4}{s,i,f,d}{,v} inside fast=try_vertex fast_compile=try_compile_vertex compile=compile_vertex`
    pub fn vertex(&mut self, position: Vec4) -> Result {
        if !self.try_vertex(position) && self.inside_begin_end {
            self.fetch_held_elements()?;
            let (immediate, current, mut sink) = self.immediate_parts();
            immediate.add_vertex(current, &mut sink, position)?;
        }
        Ok(())
    }

    #[inline(always)]
    pub fn try_vertex(&mut self, position: Vec4) -> bool {
        self.geometry.immediate.try_add_vertex(&mut self.geometry.current, position)
    }

    /// Adds `count` vertices to the open block. `fill` has the attributes of `given`, the position among them; the
    /// others are current, and no current value changes.
    pub(super) fn add_vertices(&mut self, count: usize, given: AttributeSet, fill: FillColumn) -> Result {
        let (immediate, current, mut sink) = self.immediate_parts();
        immediate.add_vertices(current, &mut sink, count, given, fill)
    }

    /// Draws a whole block, as [`Context::add_vertices`] describes it.
    pub(super) fn draw_block(
        &mut self,
        topology: Topology,
        count: usize,
        given: AttributeSet,
        fill: FillColumn,
    ) -> Result {
        self.begin_block(topology)?;
        self.geometry.immediate.mark_block_internal();
        let added = self.add_vertices(count, given, fill);
        self.end_block().and(added)
    }

    /// gl: `Rect{s,i,f,d}{,v} compile=compile_rect`
    pub fn rect(&mut self, from: [f32; 2], to: [f32; 2]) -> Result {
        let corners = rect_corners(from, to);
        self.draw_block(Topology::Polygon, corners.len(), AttributeSet::POSITION, &|_, first, out| {
            out.copy_from_slice(&corners[first..][..out.len()]);
        })
    }

    /// Draws the blocks that have ended.
    #[inline]
    pub(super) fn flush_vertices(&mut self) {
        if self.geometry.immediate.has_ended_blocks() {
            let (immediate, current, mut sink) = self.immediate_parts();
            immediate.draw_ended_blocks(current, &mut sink);
        }
    }

    /// gl: `Color{3,4}{b,s,i,f,d,ub,us,ui}{,v} inside normalized arg=Attribute::COLOR fast=try_attribute fast_compile=try_compile_attribute compile=compile_attribute`
    /// gl: `SecondaryColor3{b,s,i,f,d,ub,us,ui}{,v} inside normalized arg=Attribute::SECONDARY_COLOR fast=try_attribute fast_compile=try_compile_attribute compile=compile_attribute`
    /// gl: `Normal3{b,s,i,f,d}{,v} inside normalized arg=Attribute::NORMAL fast=try_attribute fast_compile=try_compile_attribute compile=compile_attribute`
    /// gl: `TexCoord{1,2,3,4}{s,i,f,d}{,v} inside arg=Attribute::texture(0) fast=try_attribute fast_compile=try_compile_attribute compile=compile_attribute`
    /// gl: `FogCoord{f,d}{,v} inside arg=Attribute::FOG_COORDINATE fast=try_attribute fast_compile=try_compile_attribute compile=compile_attribute`
    /// gl: `Index{s,i,f,d,ub}{,v} inside arg=Attribute::INDEX fast=try_attribute fast_compile=try_compile_attribute compile=compile_attribute`
    pub fn attribute(&mut self, attribute: Attribute, value: Vec4) -> Result {
        self.try_attribute(attribute, value);
        Ok(())
    }

    #[inline(always)]
    pub fn try_attribute(&mut self, attribute: Attribute, value: Vec4) -> bool {
        self.geometry.current.set(attribute, value);
        true
    }

    /// gl: `MultiTexCoord{1,2,3,4}{s,i,f,d}{,v} inside fast=try_multi_tex_coord compile=compile_multi_tex_coord`
    pub fn multi_tex_coord(&mut self, target: GLenum, value: Vec4) -> Result {
        self.attribute(texture_target(target), value)
    }

    #[inline(always)]
    pub fn try_multi_tex_coord(&mut self, target: GLenum, value: Vec4) -> bool {
        self.try_attribute(texture_target(target), value)
    }

    /// gl: `EdgeFlag{,v} inside compile=compile_edge_flag`
    pub fn edge_flag(&mut self, flag: bool) -> Result {
        self.attribute(Attribute::EDGE_FLAG, flag_value(flag))
    }

    /// gl: `Material{f,i}{,v} inside compile=compile_material`
    pub fn material(&mut self, face: GLenum, pname: GLenum, params: Params) -> Result {
        self.geometry.current.set_material(face, pname, &params)
    }

    /// gl: `GetMaterial{f,i}v`
    pub fn get_material(&mut self, face: GLenum, pname: GLenum) -> Result<Value> {
        let attributes = material_attributes(face, pname)?;
        let only = attributes.iter().next().filter(|_| attributes.len() == 1);
        let only = only.ok_or(Error::InvalidEnum("the query names more than one face or property"))?;
        self.apply_color_material();
        let value = self.geometry.current.get(only);
        Ok(match pname {
            gl::SHININESS => value[0].into(),
            gl::COLOR_INDEXES => value[1..].into(),
            _ => Value::normalized(value),
        })
    }

    /// Copies the current colour to the materials that follow it. Lighting reads the colour in their place, so this
    /// is needed only before they are read otherwise, and before that set changes.
    pub(super) fn apply_color_material(&mut self) {
        let current = &mut self.geometry.current;
        self.lighting.tracked().iter().for_each(|attribute| current.set(attribute, current.get(Attribute::COLOR)));
    }
}

//! Joins the topics of vertex specification, each of which has a module of its own.
//!
//! Every way of giving vertices ends in a [`PrimitiveSink`], as one [`Geometry`].

use super::arrays::{ElementBlock, MAX_DYNAMIC_VERTICES, VertexArrays};
use super::buffers::BufferBindings;
use super::evaluators::{Evaluators, Grids, MapEnables};
use super::immediate::{CurrentValues, Immediate, VertexColumns};
use super::raster_position::RasterPosition;
use super::render_mode::RenderMode;
use super::repeats::{RepeatCandidate, RepeatDetector, WORTH_RECOGNIZING};
use super::{Context, Dirty};
use crate::frame::Renderer;
use crate::gl::{self, GLbitfield, GLenum, Result, Tokens, Value};
use crate::math::Mat4;
use crate::vertex::{Attribute, AttributeSet, Elements, Geometry, Input, Pipeline, Run, Topology};
use smallvec::SmallVec;
use std::ops::Range;
use std::sync::Arc;

pub use super::arrays::SavedArrays as SavedClient;
pub use super::buffers::Buffer;

pub(super) const TOPOLOGIES: Tokens<Topology> = Tokens::new(
    "the primitive mode is unknown",
    &[
        (gl::TRIANGLES, Topology::Triangles),
        (gl::QUADS, Topology::Quads),
        (gl::TRIANGLE_STRIP, Topology::TriangleStrip),
        (gl::LINES, Topology::Lines),
        (gl::POLYGON, Topology::Polygon),
        (gl::QUAD_STRIP, Topology::QuadStrip),
        (gl::TRIANGLE_FAN, Topology::TriangleFan),
        (gl::LINE_STRIP, Topology::LineStrip),
        (gl::LINE_LOOP, Topology::LineLoop),
        (gl::POINTS, Topology::Points),
    ],
);

/// One entry for each array of a draw. Few draws have so many that this allocates.
pub(super) type PerArray<T> = SmallVec<[T; 8]>;

#[derive(Default)]
pub struct GeometryState {
    pub current: CurrentValues,
    pub raster: RasterPosition,
    pub buffers: BufferBindings,
    pub(super) immediate: Immediate,
    pub(super) arrays: VertexArrays,
    pub(super) element_block: ElementBlock,
    pub(super) evaluators: Evaluators,
    pub(super) render_mode: RenderMode,
    pub(super) repeats: RepeatDetector,
}

impl GeometryState {
    /// Whether the render mode is `GL_RENDER`. In the others, nothing reaches the framebuffer.
    pub fn is_rendering(&self) -> bool {
        self.render_mode.is_rendering()
    }
}

/// Where primitives go: to the renderer, or back to the program in selection and feedback mode.
pub(super) struct PrimitiveSink<'a> {
    pub render_mode: &'a mut RenderMode,
    pub renderer: &'a mut Renderer,
    pub repeats: &'a mut RepeatDetector,
}

impl PrimitiveSink<'_> {
    #[inline]
    pub fn draw(&mut self, pipeline: &Arc<Pipeline>, modelview: &Mat4, geometry: &Geometry) {
        self.repeats.count_draw(self.renderer);
        if !self.render_mode.is_rendering() {
            return self.render_mode.capture(self.renderer.options().level, pipeline, modelview, geometry);
        }
        let has_static_positions = matches!(geometry.arrays, [(_, Input::Static(_)), ..]);
        // Several runs over static positions need an identity too.
        if let Elements::Borrowed { runs: runs @ [_, _, ..], indices: None } = geometry.elements
            && has_static_positions
            && self.renderer.options().cache
            && let Some(kept) = self.repeats.recognize_runs(self.renderer, runs, &geometry.vertices)
        {
            let elements = Elements::Shared(&kept.primitives);
            return self.renderer.draw(pipeline, modelview, &Geometry { elements, ..geometry.clone() });
        }
        self.renderer.draw(pipeline, modelview, geometry);
    }

    /// Draws `runs` of the vertices in `columns`, as static data if they are those of earlier frames.
    pub fn draw_columns(&mut self, pipeline: &Arc<Pipeline>, modelview: &Mat4, columns: &VertexColumns, runs: &[Run]) {
        let Some(last) = runs.last() else { return };
        let vertices = 0..last.first + last.count;
        let stored: PerArray<_> =
            columns.stored().iter().map(|attribute| (attribute, columns.column(attribute))).collect();
        let mut copies = PerArray::new();
        if vertices.len() >= WORTH_RECOGNIZING && self.renderer.options().cache {
            let candidates = stored.iter().map(|(attribute, source)| RepeatCandidate {
                attribute: *attribute,
                source,
                vertices: vertices.clone(),
                origin: 0,
            });
            copies = self.repeats.recognize_arrays(self.renderer, &candidates.collect::<PerArray<_>>());
        }
        let inputs = stored.iter().enumerate().map(|(number, &(attribute, data))| match copies.get(number) {
            Some(Some(copy)) => (attribute, Input::Static(copy)),
            _ => (attribute, Input::Floats { data, stride: 1 }),
        });
        let arrays: PerArray<_> = inputs.collect();
        let elements = Elements::Borrowed { runs, indices: None };
        self.draw(
            pipeline,
            modelview,
            &Geometry { current: columns.constants.values(), arrays: &arrays, vertices, elements },
        );
    }
}

/// The part of an entry of the server attribute stack that these topics own.
pub struct Saved {
    mask: GLbitfield,
    current: CurrentValues,
    raster: RasterPosition,
    map_enables: MapEnables,
    grids: Grids,
}

impl Context {
    /// Validates the state for a draw, and returns the attributes that the draw needs.
    #[inline]
    pub(super) fn prepare_to_draw(&mut self) -> Result<AttributeSet> {
        self.validate()?;
        Ok(if self.geometry.is_rendering() { self.validated.attributes } else { self.prepare_to_capture() })
    }

    /// The pipeline that [`Context::prepare_to_draw`] made ready.
    #[inline]
    pub(super) fn drawing_pipeline(&self) -> &Arc<Pipeline> {
        self.geometry.render_mode.pipeline().unwrap_or(&self.validated.pipeline)
    }

    /// Draws, after any pending vertices, with the state that [`Context::prepare_to_draw`] made ready.
    pub(super) fn draw_inputs(&mut self, arrays: &[(Attribute, Input)], vertices: Range<u32>, elements: Elements) {
        self.flush_vertices();
        let GeometryState { current, render_mode, repeats, .. } = &mut self.geometry;
        let geometry = Geometry { current: current.values(), arrays, vertices, elements };
        let capturing = render_mode.pipeline().cloned();
        let pipeline = capturing.as_ref().unwrap_or(&self.validated.pipeline);
        PrimitiveSink { render_mode, repeats, renderer: &mut self.queue }.draw(
            pipeline,
            self.transform.modelview(),
            &geometry,
        );
    }

    /// Drops the pending vertices after a command has unwound.
    pub(super) fn recover_geometry(&mut self) {
        self.geometry.immediate.recover();
        self.inside_begin_end = self.geometry.immediate.topology().is_some();
        self.geometry.element_block = ElementBlock::default();
        self.geometry.current.touched = AttributeSet::ALL;
    }

    pub(super) fn geometry_value(&mut self, pname: GLenum) -> Option<Value> {
        if matches!(pname, gl::MAX_ELEMENTS_VERTICES | gl::MAX_ELEMENTS_INDICES) {
            return Some(MAX_DYNAMIC_VERTICES.into());
        }
        let unit = self.textures.active;
        (self.geometry.current.value(pname, unit))
            .or_else(|| self.geometry.raster.value(pname, unit))
            .or_else(|| self.buffer_value(pname))
            .or_else(|| self.geometry.evaluators.maps.value(pname))
            .or_else(|| self.geometry.render_mode.value(pname))
            .or_else(|| self.geometry.arrays.value(pname))
    }

    /// The flag behind a capability of `glEnable`, and what a change makes stale.
    pub(super) fn geometry_capability(&mut self, cap: GLenum) -> Option<(&mut bool, Dirty)> {
        self.geometry.evaluators.maps.capability(cap).map(|flag| (flag, Dirty::NONE))
    }

    pub(super) fn save_geometry(&self, mask: GLbitfield) -> Saved {
        let GeometryState { current, raster, evaluators, .. } = &self.geometry;
        let maps = &evaluators.maps;
        Saved { mask, current: current.clone(), raster: *raster, map_enables: maps.enables, grids: maps.grids }
    }

    pub(super) fn restore_geometry(&mut self, saved: Saved) {
        let state = &mut self.geometry;
        if saved.mask & gl::CURRENT_BIT != 0 {
            state.current.copy_from(&saved.current, AttributeSet::ALL.without(AttributeSet::MATERIALS));
            state.raster = saved.raster;
        }
        if saved.mask & gl::LIGHTING_BIT != 0 {
            state.current.copy_from(&saved.current, AttributeSet::MATERIALS);
        }
        if saved.mask & (gl::ENABLE_BIT | gl::EVAL_BIT) != 0 {
            state.evaluators.maps.enables = saved.map_enables;
        }
        if saved.mask & gl::EVAL_BIT != 0 {
            state.evaluators.maps.grids = saved.grids;
        }
    }
}

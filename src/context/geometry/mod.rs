//! Vertex specification: current attributes, immediate mode, arrays, buffer objects and what consumes them.
//!
//! Every way of giving vertices ends in [`output`], as one [`crate::vertex::Geometry`].

mod arrays;
mod batch;
mod bezier;
mod buffer;
mod buffers;
mod compile;
pub(super) mod current;
mod draw;
mod element;
mod evaluate;
mod feedback;
mod immediate;
mod maps;
mod mesh;
mod output;
mod promises;
mod raster_position;
mod select;
mod sets;

pub use buffer::Buffer;
pub use current::{Current, MAX_SHININESS};
pub use raster_position::RasterPosition;
pub use sets::SavedClient;

use super::{Context, Dirty, Names};
use crate::gl::{self, GLbitfield, GLenum, Tokens, Value};
use crate::math::Vec4;
use crate::vertex::{AttributeSet, Topology};
use output::Inputs;
use parking_lot::Mutex;
use std::sync::Arc;

const TOPOLOGIES: Tokens<Topology> = Tokens(&[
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
]);

#[derive(Default)]
pub struct State {
    pub current: Current,
    pub raster: RasterPosition,
    pub buffers: buffers::Bindings,
    immediate: immediate::Immediate,
    arrays: sets::Arrays,
    elements: element::Elements,
    compiler: compile::Compiler,
    maps: maps::Maps,
    output: output::Output,
    watched: promises::Watched,
    // Memory that commands use and leave for the next.
    request: draw::Request,
    columns: Vec<draw::Column>,
    samples: Option<Box<evaluate::Samples>>,
    scratch: Vec<Vec4>,
}

impl State {
    /// Whether the render mode is `GL_RENDER`. In the others, nothing reaches the framebuffer.
    pub fn is_rendering(&self) -> bool {
        self.output.mode == output::Mode::Render
    }
}

#[derive(Default)]
pub struct Shared {
    buffers: Mutex<Names<Arc<Buffer>>>,
}

/// This topic's part of an entry of the server attribute stack.
pub struct Saved {
    mask: GLbitfield,
    current: Current,
    raster: RasterPosition,
    enables: maps::Enables,
    grids: [[maps::Axis; 2]; 2],
}

impl Context {
    pub(super) fn geometry_value(&mut self, pname: GLenum) -> Option<Value> {
        if matches!(pname, gl::MAX_ELEMENTS_VERTICES | gl::MAX_ELEMENTS_INDICES) {
            return Some(draw::HUGE_DRAW.into());
        }
        (self.current_value(pname))
            .or_else(|| self.raster_value(pname))
            .or_else(|| self.buffer_value(pname))
            .or_else(|| self.set_value(pname))
            .or_else(|| self.geometry.maps.value(pname))
            .or_else(|| self.geometry.output.value(pname))
            .or_else(|| self.array_value(pname))
    }

    /// The flag behind a capability of `glEnable`, and what a change makes stale.
    pub(super) fn geometry_capability(&mut self, cap: GLenum) -> Option<(&mut bool, Dirty)> {
        self.geometry.maps.capability(cap).map(|flag| (flag, Dirty::NONE))
    }

    pub(super) fn save_geometry(&self, mask: GLbitfield) -> Saved {
        let State { current, raster, maps, .. } = &self.geometry;
        Saved { mask, current: current.clone(), raster: *raster, enables: maps.enables, grids: maps.grids }
    }

    pub(super) fn restore_geometry(&mut self, saved: Saved) {
        let state = &mut self.geometry;
        if saved.mask & gl::CURRENT_BIT != 0 {
            state.current.copy_from(&saved.current, AttributeSet(current::ALL.0 & !current::MATERIALS.0));
            state.raster = saved.raster;
        }
        if saved.mask & gl::LIGHTING_BIT != 0 {
            state.current.copy_from(&saved.current, current::MATERIALS);
        }
        if saved.mask & (gl::ENABLE_BIT | gl::EVAL_BIT) != 0 {
            state.maps.enables = saved.enables;
        }
        if saved.mask & gl::EVAL_BIT != 0 {
            state.maps.grids = saved.grids;
        }
    }
}

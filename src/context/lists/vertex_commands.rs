//! The `compile=` methods of the immediate-mode commands, which pass them to the [`super::compiler`].

use super::Listed;
use super::commands::ListCommand;
use super::mesh::ListMesh;
use crate::context::Context;
use crate::context::immediate::{FillColumn, flag_value, parse_material, rect_corners, texture_target};
use crate::gl::{self, Error, GLenum, Params, Result, require};
use crate::math::Vec4;
use crate::vertex::{Attribute, AttributeSet, Topology};

impl Context {
    pub fn compile_begin(&mut self, mode: GLenum) -> Result<Listed> {
        self.lists.compiler.begin(mode).map(|()| Listed::Yes)
    }

    pub fn compile_end(&mut self) -> Result<Listed> {
        self.lists.compiler.end().map(|()| Listed::Yes)
    }

    /// Compiles a vertex if that needs no more than a few stores, and it is not to be executed too.
    #[inline]
    pub fn try_compile_vertex(&mut self, position: Vec4) -> bool {
        !self.executing() && self.lists.compiler.try_vertex(position)
    }

    /// As [`Context::try_compile_vertex`], for an attribute.
    #[inline]
    pub fn try_compile_attribute(&mut self, attribute: Attribute, value: Vec4) -> bool {
        !self.executing() && self.lists.compiler.try_attribute(attribute, value)
    }

    pub fn compile_vertex(&mut self, position: Vec4) -> Result<Listed> {
        self.lists.compiler.vertex(position).map(|()| Listed::Yes)
    }

    pub fn compile_attribute(&mut self, attribute: Attribute, value: Vec4) -> Result<Listed> {
        self.lists.compiler.attribute(attribute, value).map(|()| Listed::Yes)
    }

    pub fn compile_multi_tex_coord(&mut self, target: GLenum, value: Vec4) -> Result<Listed> {
        self.compile_attribute(texture_target(target), value)
    }

    pub fn compile_edge_flag(&mut self, flag: bool) -> Result<Listed> {
        self.compile_attribute(Attribute::EDGE_FLAG, flag_value(flag))
    }

    pub fn compile_material(&mut self, face: GLenum, pname: GLenum, params: Params) -> Result<Listed> {
        let (attributes, value) = parse_material(face, pname, &params)?;
        // These set only part of an attribute whose other part matters, so no mesh can hold its value.
        if pname == gl::COLOR_INDEXES || pname == gl::SHININESS && self.index_mode {
            return self.record_command(true, Box::new(move |context| context.material(face, pname, params)));
        }
        attributes.iter().try_fold(Listed::Yes, |_, attribute| self.compile_attribute(attribute, value))
    }

    pub fn compile_rect(&mut self, from: [f32; 2], to: [f32; 2]) -> Result<Listed> {
        self.outside_compiled_block()?;
        let compiler = &mut self.lists.compiler;
        compiler.open_block(Topology::Polygon, AttributeSet::POSITION)?;
        rect_corners(from, to).into_iter().try_for_each(|corner| compiler.vertex(corner))?;
        self.compile_end()
    }

    /// Fails between a `glBegin` and a `glEnd` of the open list.
    pub(in crate::context) fn outside_compiled_block(&self) -> Result {
        require(!self.lists.compiler.is_in_block(), Error::InvalidOperation("a glBegin is open in the list"))
    }

    /// The counterpart of [`Context::draw_block`] for the open list.
    pub(in crate::context) fn compile_block(
        &mut self,
        topology: Topology,
        count: usize,
        given: AttributeSet,
        fill: FillColumn,
    ) -> Result {
        self.lists.compiler.whole_block(topology, count, given, fill)
    }

    /// Adds a mesh that is ready to the open list.
    pub(in crate::context) fn compile_mesh(&mut self, mesh: ListMesh) -> Result {
        self.lists.compiler.seal()?;
        self.lists.compiler.commands.push(ListCommand::Mesh(Box::new(mesh)))
    }
}

//! Compiles the vertex commands of a display list.
//!
//! Whole blocks, and the attribute commands among them, gather in a [`MeshBuilder`] that becomes a mesh when any other
//! command comes. What cannot be a mesh, such as a `glBegin` whose `glEnd` is in another list, is kept as
//! [`VertexCommand`]s.

use super::commands::{ListCommand, ListCommands, VertexCommand};
use super::mesh::ListMesh;
use super::mesh_builder::MeshBuilder;
use crate::context::geometry::TOPOLOGIES;
use crate::context::immediate::{CurrentValues, FillColumn, WORTH_A_DRAW};
use crate::gl::{GLenum, Result};
use crate::math::Vec4;
use crate::vertex::{Attribute, AttributeSet, Topology};

#[derive(Default)]
pub struct ListCompiler {
    /// The open list, but for the geometry that has not been sealed.
    pub commands: ListCommands,
    /// The values of the `known` attributes. The others are whatever is current when the list is called.
    current: CurrentValues,
    known: AttributeSet,
    mesh: MeshBuilder,
    /// The open block's topology and first element.
    block: Option<(Topology, usize)>,
    /// While there are any of these, nothing is known and the mesh is empty.
    loose: Vec<VertexCommand>,
}

impl ListCompiler {
    /// Forgets the geometry that has not been sealed.
    pub fn restart(&mut self) {
        self.known = AttributeSet::NONE;
        self.block = None;
        self.loose.clear();
        self.mesh.restart(&mut self.current);
        self.mesh.columns.limit = 0;
    }

    #[inline]
    pub fn is_in_block(&self) -> bool {
        self.block.is_some()
    }

    /// Whether the geometry since the list's last other command is whole blocks, so that it ends outside any.
    pub fn has_whole_blocks(&self) -> bool {
        !self.is_in_block() && self.loose.is_empty()
    }

    fn block_has_vertices(&self) -> bool {
        self.block.is_some_and(|(_, start)| start < self.mesh.elements())
    }

    /// Appends the geometry that is being compiled to the list: another command follows, or the list ends.
    pub fn seal(&mut self) -> Result {
        if self.known.is_empty() && self.mesh.elements() == 0 && self.has_whole_blocks() {
            return Ok(());
        }
        let loose = std::mem::take(&mut self.loose);
        let loose = if loose.is_empty() { self.take_open_block() } else { Ok(loose) };
        let sealed = self.seal_mesh();
        self.restart();
        let loose = sealed.and(loose)?;
        if loose.is_empty() { Ok(()) } else { self.commands.push(ListCommand::Vertices(loose.into())) }
    }

    /// Appends the mesh, whose open block has no vertices. What is known stays known.
    fn seal_mesh(&mut self) -> Result {
        if self.known.is_empty() && !self.mesh.has_runs() {
            return Ok(());
        }
        let mesh = crate::memory::attempt(|| ListMesh::new(&mut self.mesh, self.known, &self.current));
        self.mesh.restart(&mut self.current);
        self.block = self.block.map(|(topology, _)| (topology, 0));
        self.commands.push(ListCommand::Mesh(Box::new(mesh??)))
    }

    /// Takes the open block out of the mesh, as the commands that made it.
    fn take_open_block(&mut self) -> Result<Vec<VertexCommand>> {
        let mut commands = Vec::new();
        let Some((topology, start)) = self.block.take() else { return Ok(commands) };
        let mesh = &self.mesh;
        let stored = mesh.columns.stored();
        commands.try_reserve_exact((mesh.elements() - start) * stored.len() + 2 * self.known.len() + 1)?;
        commands.push(VertexCommand::Begin(TOPOLOGIES.token(topology)));
        for attribute in self.known.without(stored).iter() {
            commands.push(VertexCommand::Attribute(attribute, mesh.columns.constants.get(attribute)));
        }
        for element in start..mesh.elements() {
            for attribute in stored.iter().skip(1).filter(|&attribute| element >= mesh.first_set(attribute)) {
                commands.push(VertexCommand::Attribute(attribute, mesh.value(attribute, element)));
            }
            commands.push(VertexCommand::Vertex(mesh.value(Attribute::POSITION, element)));
        }
        for attribute in self.known.iter() {
            commands.push(VertexCommand::Attribute(attribute, self.current.get(attribute)));
        }
        // What the block was first to set must still have its old value when the block's first commands run.
        self.known = self.known.iter().filter(|&attribute| mesh.first_set(attribute) <= start).collect();
        self.mesh.truncate(start);
        Ok(commands)
    }

    /// Adds a command that no mesh can hold.
    fn add_loose(&mut self, command: VertexCommand) -> Result {
        if self.loose.is_empty() {
            self.seal()?;
        }
        self.loose.try_reserve(1)?;
        self.loose.push(command);
        Ok(())
    }

    pub fn begin(&mut self, mode: GLenum) -> Result {
        match TOPOLOGIES.parse(mode) {
            Ok(topology) if !self.is_in_block() => self.open_block(topology, AttributeSet::POSITION),
            _ => self.add_loose(VertexCommand::Begin(mode)),
        }
    }

    /// Opens a block that has its own values of the attributes in `given`.
    pub fn open_block(&mut self, topology: Topology, given: AttributeSet) -> Result {
        // An attribute that is not known has a column in all the blocks of a mesh, or in none.
        let columns_differ = self.mesh.columns.stored().without(self.known) != given.without(self.known);
        if !self.loose.is_empty() {
            self.seal()?;
        } else if self.mesh.elements() > 0 && columns_differ {
            self.seal_mesh()?;
        }
        if self.mesh.elements() == 0 && columns_differ {
            self.mesh.restart(&mut self.current);
        }
        self.block = Some((topology, self.mesh.elements()));
        Ok(())
    }

    pub fn end(&mut self) -> Result {
        match self.block.take() {
            Some((topology, start)) => self.mesh.add_run(topology, start),
            None => self.add_loose(VertexCommand::End),
        }
    }

    /// Compiles a vertex if that needs no more than a few stores.
    #[inline]
    pub fn try_vertex(&mut self, position: Vec4) -> bool {
        self.is_in_block() && self.mesh.columns.try_push(&self.current, position)
    }

    pub fn vertex(&mut self, position: Vec4) -> Result {
        if !self.is_in_block() {
            return self.add_loose(VertexCommand::Vertex(position));
        }
        if !self.try_vertex(position) {
            self.make_room(1, AttributeSet::NONE)?;
            self.try_vertex(position);
        }
        Ok(())
    }

    /// Lets the open block take some of `count` more vertices, with the known values and their own for those of
    /// `given`. Returns how many, which is at least one.
    fn make_room(&mut self, count: usize, given: AttributeSet) -> Result<usize> {
        let changes = self.mesh.columns.changes(&mut self.current);
        if !changes.is_empty() && self.mesh.elements() > WORTH_A_DRAW && !self.block_has_vertices() {
            self.seal_mesh()?;
        }
        let varying = self.mesh.columns.changes(&mut self.current) | given;
        self.mesh.make_room(count, varying)
    }

    /// Compiles an attribute if that needs no more than a few stores.
    #[inline]
    pub fn try_attribute(&mut self, attribute: Attribute, value: Vec4) -> bool {
        let is_known = self.known.contains(attribute);
        if is_known {
            self.current.set(attribute, value);
        }
        is_known
    }

    pub fn attribute(&mut self, attribute: Attribute, value: Vec4) -> Result {
        if self.try_attribute(attribute, value) {
            return Ok(());
        }
        if !self.loose.is_empty() {
            return self.add_loose(VertexCommand::Attribute(attribute, value));
        }
        // The vertices so far take the value that is current when the list is called.
        if self.block_has_vertices() {
            self.mesh.inherit(attribute)?;
        } else if self.mesh.elements() > 0 {
            self.seal_mesh()?;
        }
        self.known.insert(attribute);
        self.current.set(attribute, value);
        Ok(())
    }

    /// Compiles a whole block. Like an array draw outside a list, it changes no current value. No block is open.
    pub fn whole_block(&mut self, topology: Topology, count: usize, given: AttributeSet, fill: FillColumn) -> Result {
        self.open_block(topology, given)?;
        let added = self.add_vertices(count, given, fill);
        self.end().and(added)
    }

    fn add_vertices(&mut self, count: usize, given: AttributeSet, fill: FillColumn) -> Result {
        let mut done = 0;
        while done < count {
            let step = self.make_room(count - done, given)?;
            self.mesh.columns.extend(&self.current, given, fill, done, step);
            done += step;
        }
        Ok(())
    }
}

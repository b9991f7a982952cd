//! Compiles the vertex commands of a display list.
//!
//! Whole blocks, and the attribute commands among them, gather in a batch that becomes a [`Mesh`] when any other
//! command comes. What cannot be one, such as a `glBegin` whose `glEnd` is in another list, is kept as [`Step`]s.

use super::TOPOLOGIES;
use super::batch::{Batch, Fill, POSITION, WORTH_A_DRAW};
use super::current::{self, Current, flag_value, parse_material, texture_target};
use super::immediate::rect_corners;
use super::mesh::Mesh;
use crate::context::{Context, Listed};
use crate::gl::{self, Error, GLenum, Params, Result, require};
use crate::math::Vec4;
use crate::vertex::{Attribute, AttributeSet, Topology};

/// The next block starts a new mesh once there are this many vertices, which keeps the search for equal ones in cache.
const MESH_VERTICES: usize = 1 << 17;
const FIRST_CAPACITY: usize = 1024;

/// A command that is replayed as it came.
#[derive(Clone, Copy)]
enum Step {
    Begin(GLenum),
    Attribute(Attribute, Vec4),
    Vertex(Vec4),
    End,
}

#[derive(Default)]
pub(super) struct Compiler {
    /// The values of the `known` attributes. The others are whatever is current when the list is called.
    pub current: Current,
    pub known: AttributeSet,
    /// Attributes that were first set within a block, and how many vertices came before.
    pub inherited: Vec<(Attribute, usize)>,
    pub batch: Batch,
    /// The open block's topology and first vertex.
    block: Option<(Topology, usize)>,
    /// While there are any, nothing is known and the batch is empty.
    steps: Vec<Step>,
}

impl Compiler {
    pub fn is_in_block(&self) -> bool {
        self.block.is_some()
    }

    fn block_has_vertices(&self) -> bool {
        self.block.is_some_and(|(_, start)| start < self.batch.len())
    }

    fn add_step(&mut self, step: Step) -> Result<Listed> {
        self.steps.try_reserve(1)?;
        self.steps.push(step);
        Ok(Listed::Yes)
    }

    /// Takes the open block out of the batch, as steps.
    fn unmake_block(&mut self) -> Result<Vec<Step>> {
        let mut steps = Vec::new();
        let Some((topology, start)) = self.block.take() else { return Ok(steps) };
        let batch = &self.batch;
        let stored = self.batch.stored();
        steps.try_reserve_exact((batch.len() - start) * stored.len() + 2 * self.known.len() + 1)?;
        steps.push(Step::Begin(TOPOLOGIES.token(topology)));
        let constants = AttributeSet(self.known.0 & !stored.0);
        steps.extend(constants.iter().map(|attribute| Step::Attribute(attribute, batch.constants.get(attribute))));
        for vertex in start..batch.len() {
            let is_set = |attribute| !self.inherited.iter().any(|&(own, before)| own == attribute && vertex < before);
            for attribute in stored.iter().skip(1).filter(|&attribute| is_set(attribute)) {
                steps.push(Step::Attribute(attribute, batch.column(attribute)[vertex]));
            }
            steps.push(Step::Vertex(batch.column(Attribute::POSITION)[vertex]));
        }
        steps.extend(self.known.iter().map(|attribute| Step::Attribute(attribute, self.current.get(attribute))));
        self.batch.truncate(start);
        // What the block was first to set must still have its old value when the block's first steps run.
        for &(attribute, _) in self.inherited.iter().filter(|inherited| inherited.1 > start) {
            self.known.0 &= !AttributeSet::of(attribute).0;
        }
        Ok(steps)
    }
}

impl Context {
    /// Called by `glNewList`.
    pub(in crate::context) fn start_list_geometry(&mut self) {
        let compiler = &mut self.geometry.compiler;
        compiler.known = AttributeSet::default();
        compiler.block = None;
        compiler.inherited.clear();
        compiler.steps.clear();
        compiler.batch.restart(&mut compiler.current, current::ALL);
        compiler.batch.limit = 0;
    }

    /// Whether the geometry since the list's last other command is whole blocks, so that it ends outside any.
    pub(in crate::context) fn list_geometry_is_whole(&self) -> bool {
        !self.geometry.compiler.is_in_block() && self.geometry.compiler.steps.is_empty()
    }

    /// Appends the geometry that is being compiled to the open list: another command follows, or the list ends.
    pub(in crate::context) fn seal_list_geometry(&mut self) -> Result {
        let compiler = &mut self.geometry.compiler;
        if compiler.known.is_empty()
            && compiler.batch.len() == 0
            && compiler.steps.is_empty()
            && !compiler.is_in_block()
        {
            return Ok(());
        }
        let loose = std::mem::take(&mut compiler.steps);
        let steps = if loose.is_empty() { compiler.unmake_block() } else { Ok(loose) };
        let sealed = self.seal_mesh();
        self.start_list_geometry();
        let steps = sealed.and(steps)?;
        if !steps.is_empty() {
            self.append_to_list(true, Box::new(move |context| context.replay_steps(&steps)))?;
        }
        Ok(())
    }

    /// Appends the batch, whose open block has no vertices, as a mesh. What is known stays known.
    fn seal_mesh(&mut self) -> Result {
        let compiler = &mut self.geometry.compiler;
        if compiler.known.is_empty() && compiler.batch.runs.is_empty() {
            return Ok(());
        }
        let mesh = crate::memory::attempt(|| Mesh::new(compiler));
        if compiler.batch.limit > 2 * MESH_VERTICES {
            compiler.batch = Batch::default();
        }
        compiler.batch.restart(&mut compiler.current, current::ALL);
        compiler.inherited.clear();
        compiler.block = compiler.block.map(|(topology, _)| (topology, 0));
        let mesh = mesh??;
        self.append_to_list(true, Box::new(move |context| context.replay_mesh(&mesh))).map(drop)
    }

    fn replay_steps(&mut self, steps: &[Step]) -> Result {
        for &step in steps {
            let result = match step {
                Step::Begin(mode) => self.begin(mode),
                Step::Vertex(position) => self.vertex(position),
                Step::End => self.end(),
                Step::Attribute(attribute, value) => {
                    self.geometry.current.set_keeping_indexes(attribute, value);
                    Ok(())
                }
            };
            result.unwrap_or_else(|error| self.raise(error));
        }
        Ok(())
    }

    /// Adds a step that no mesh can hold.
    fn compile_step(&mut self, step: Step) -> Result<Listed> {
        if self.geometry.compiler.steps.is_empty() {
            self.seal_list_geometry()?;
        }
        self.geometry.compiler.add_step(step)
    }

    pub fn compile_begin(&mut self, mode: GLenum) -> Result<Listed> {
        match TOPOLOGIES.parse(mode) {
            Ok(topology) if !self.geometry.compiler.is_in_block() => self.open_compiled_block(topology, POSITION)?,
            _ => _ = self.compile_step(Step::Begin(mode))?,
        }
        Ok(Listed::Yes)
    }

    /// Opens a block that has its own values of the attributes in `given`.
    fn open_compiled_block(&mut self, topology: Topology, given: AttributeSet) -> Result {
        let compiler = &self.geometry.compiler;
        // An attribute that is not known has a column in all the blocks of a mesh, or in none.
        let unknown_columns_differ = (compiler.batch.stored().0 ^ given.0) & !compiler.known.0 != 0;
        if !compiler.steps.is_empty() {
            self.seal_list_geometry()?;
        } else if compiler.batch.len() >= MESH_VERTICES || compiler.batch.len() > 0 && unknown_columns_differ {
            self.seal_mesh()?;
        }
        let compiler = &mut self.geometry.compiler;
        if compiler.batch.len() == 0 && unknown_columns_differ {
            compiler.batch.restart(&mut compiler.current, current::ALL);
        }
        compiler.block = Some((topology, compiler.batch.len()));
        Ok(())
    }

    pub fn compile_end(&mut self) -> Result<Listed> {
        let compiler = &mut self.geometry.compiler;
        let Some((topology, start)) = compiler.block.take() else { return self.compile_step(Step::End) };
        let added = compiler.batch.add_run(topology, start);
        compiler.inherited.iter_mut().for_each(|(_, before)| *before = compiler.batch.len().min(*before));
        added.map(|()| Listed::Yes)
    }

    /// Compiles a vertex if that needs no more than a few stores, and it is not to be executed too.
    #[inline]
    pub fn try_compile_vertex(&mut self, position: Vec4) -> bool {
        let executes = self.executing();
        let compiler = &mut self.geometry.compiler;
        !executes && compiler.is_in_block() && compiler.batch.try_push(&compiler.current, position)
    }

    /// As [`Context::try_compile_vertex`], for an attribute.
    #[inline]
    pub fn try_compile_attribute(&mut self, attribute: Attribute, value: Vec4) -> bool {
        let is_plain = !self.executing() && self.geometry.compiler.known.contains(attribute);
        if is_plain {
            self.geometry.compiler.current.set(attribute, value);
        }
        is_plain
    }

    pub fn compile_vertex(&mut self, position: Vec4) -> Result<Listed> {
        let compiler = &mut self.geometry.compiler;
        if !compiler.is_in_block() {
            return self.compile_step(Step::Vertex(position));
        }
        if !compiler.batch.try_push(&compiler.current, position) {
            self.make_compiled_room(1, AttributeSet::default())?;
            let compiler = &mut self.geometry.compiler;
            compiler.batch.try_push(&compiler.current, position);
        }
        Ok(Listed::Yes)
    }

    /// Lets the open block take `count` more vertices, with the known values and their own for those of `given`.
    fn make_compiled_room(&mut self, count: usize, given: AttributeSet) -> Result {
        let compiler = &mut self.geometry.compiler;
        let changes = compiler.batch.changes(&mut compiler.current);
        if !changes.is_empty() && compiler.batch.len() > WORTH_A_DRAW && !compiler.block_has_vertices() {
            self.seal_mesh()?;
        }
        let Compiler { batch, current, .. } = &mut self.geometry.compiler;
        let more = AttributeSet(batch.changes(current).0 | given.0);
        let needed = batch.len().checked_add(count).filter(|&needed| needed <= i32::MAX as usize);
        let limit = needed.and_then(usize::checked_next_power_of_two).ok_or(Error::OutOfMemory)?;
        batch.reserve(more, limit.max(FIRST_CAPACITY))?;
        batch.widen(more);
        Ok(())
    }

    /// Makes `attribute` known from here on. The vertices so far take the value that is current at replay.
    fn learn(&mut self, attribute: Attribute) -> Result {
        let compiler = &mut self.geometry.compiler;
        if compiler.block_has_vertices() {
            compiler.batch.reserve(AttributeSet::of(attribute), compiler.batch.limit)?;
            compiler.batch.widen(AttributeSet::of(attribute));
            compiler.inherited.push((attribute, compiler.batch.len()));
        } else if compiler.batch.len() > 0 {
            self.seal_mesh()?;
        }
        self.geometry.compiler.known.insert(attribute);
        Ok(())
    }

    pub fn compile_attribute(&mut self, attribute: Attribute, value: Vec4) -> Result<Listed> {
        let compiler = &mut self.geometry.compiler;
        if !compiler.known.contains(attribute) {
            if !compiler.steps.is_empty() {
                return compiler.add_step(Step::Attribute(attribute, value));
            }
            self.learn(attribute)?;
        }
        self.geometry.compiler.current.set(attribute, value);
        Ok(Listed::Yes)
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
            self.seal_list_geometry()?;
            return self.append_to_list(true, Box::new(move |context| context.material(face, pname, params)));
        }
        attributes.iter().try_fold(Listed::Yes, |_, attribute| self.compile_attribute(attribute, value))
    }

    pub fn compile_rect(&mut self, from: [f32; 2], to: [f32; 2]) -> Result<Listed> {
        require(!self.geometry.compiler.is_in_block(), Error::InvalidOperation(""))?;
        self.open_compiled_block(Topology::Polygon, POSITION)?;
        rect_corners(from, to).into_iter().try_for_each(|corner| self.compile_vertex(corner).map(drop))?;
        self.compile_end()
    }

    /// Compiles a whole block. Like an array draw outside a list, it changes no current value. No block is open.
    pub(super) fn compile_block(
        &mut self,
        topology: Topology,
        count: usize,
        given: AttributeSet,
        fill: Fill,
    ) -> Result {
        self.open_compiled_block(topology, given)?;
        let added = self.make_compiled_room(count, given).map(|()| {
            let compiler = &mut self.geometry.compiler;
            compiler.batch.extend(&compiler.current, given, fill, 0, count);
        });
        self.compile_end().and(added)
    }
}

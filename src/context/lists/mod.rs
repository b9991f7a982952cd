//! Display lists: their names, recording and replay (OpenGL 1.5, section 5.4).
//!
//! Most commands are recorded as closures. Vertex commands do not appear one by one: the compiler gathers them into
//! meshes, and appends those whenever another command comes.

mod commands;
mod compiler;
mod material_groups;
mod mesh;
mod mesh_builder;
mod names;
mod table;
mod vertex_commands;
mod weld;

pub use mesh::ListMesh;
pub use table::ListTable;

use super::Context;
use crate::context::debug::ObjectKind;
use crate::gl::{self, ClientPtr, Error, GLenum, Result, Tokens, Value, require};
use crate::memory::admit;
use commands::{ListCommand, RecordedCall};
use compiler::ListCompiler;
use std::any::Any;
use std::sync::Arc;

const MAX_NESTING: usize = 64;

/// Whether commands run as they are compiled.
const MODES: Tokens<bool> =
    Tokens::new("the list mode is unknown", &[(gl::COMPILE, false), (gl::COMPILE_AND_EXECUTE, true)]);

/// What a `compile=` method did with its command. If it fails instead, the list holds the error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Listed {
    /// The list has it. With `GL_COMPILE_AND_EXECUTE` the command's own method runs next.
    Yes,
    /// The command stays out of lists, and its own method runs next.
    No,
}

/// The arguments of `glNewList`.
#[derive(Clone, Copy)]
struct OpenList {
    name: u32,
    executes: bool,
}

#[derive(Default)]
pub struct ListState {
    open: Option<OpenList>,
    compiler: ListCompiler,
    pub base: u32,
    pub nesting: usize,
}

impl ListState {
    fn open_list(&self) -> Result<OpenList> {
        self.open.ok_or(Error::InvalidOperation("no display list is open"))
    }

    fn record(&mut self, inside: bool, action: RecordedCall) -> Result {
        self.open_list()?;
        self.compiler.seal()?;
        self.compiler.commands.push(ListCommand::Call { action, inside })
    }

    /// Closes the open list, and returns its name and its commands.
    fn close(&mut self) -> Result<(u32, Box<[ListCommand]>)> {
        let name = self.open_list()?.name;
        let sealed = self.compiler.seal();
        self.open = None;
        let commands = self.compiler.commands.take();
        sealed.map(|()| (name, commands))
    }

    pub fn value(&self, pname: GLenum) -> Option<Value> {
        Some(match pname {
            gl::LIST_BASE => self.base.into(),
            gl::LIST_INDEX => self.open.map_or(0, |list| list.name).into(),
            gl::LIST_MODE => self.open.map_or(0, |list| MODES.token(list.executes)).into(),
            gl::MAX_LIST_NESTING => MAX_NESTING.into(),
            _ => return None,
        })
    }
}

/// The size of one name of `glCallLists`, and the function that reads it.
type NameFormat = (usize, fn(&[u8]) -> u32);

fn name_format(kind: GLenum) -> Result<NameFormat> {
    Ok(match kind {
        gl::BYTE => (1, |bytes| bytes[0] as i8 as u32),
        gl::UNSIGNED_BYTE => (1, |bytes| bytes[0].into()),
        gl::SHORT => (2, |bytes| bytemuck::pod_read_unaligned::<i16>(bytes) as u32),
        gl::UNSIGNED_SHORT => (2, |bytes| bytemuck::pod_read_unaligned::<u16>(bytes).into()),
        gl::INT | gl::UNSIGNED_INT => (4, bytemuck::pod_read_unaligned),
        gl::FLOAT => (4, |bytes| bytemuck::pod_read_unaligned::<f32>(bytes) as i64 as u32),
        gl::_2_BYTES..=gl::_4_BYTES => ((kind - gl::_2_BYTES) as usize + 2, |bytes| {
            bytes.iter().fold(0, |name, &byte| name << 8 | u32::from(byte))
        }),
        _ => return Err(Error::InvalidEnum("the names cannot have this type")),
    })
}

/// The names of `glCallLists`, before the base is added.
fn offsets(count: i32, kind: GLenum, names: ClientPtr) -> Result<impl ExactSizeIterator<Item = u32>> {
    let (size, decode) = name_format(kind)?;
    let bytes = names.bytes(0, gl::length(count)?.saturating_mul(size));
    Ok(bytes.unwrap_or_default().chunks_exact(size).map(decode))
}

impl Context {
    /// Whether a list is open.
    #[inline(always)]
    pub fn compiling(&self) -> bool {
        self.lists.open.is_some()
    }

    /// Whether commands take effect: no list is open, or it was opened with `GL_COMPILE_AND_EXECUTE`.
    #[inline]
    pub fn executing(&self) -> bool {
        self.lists.open.as_ref().is_none_or(|list| list.executes)
    }

    /// Adds a command that is not allowed between `glBegin` and `glEnd` to the open list.
    pub fn record(&mut self, action: impl Fn(&mut Context) -> Result + Send + Sync + 'static) -> Result<Listed> {
        self.record_command(false, Box::new(action))
    }

    /// Adds a command to the open list. `inside` allows it between `glBegin` and `glEnd`.
    #[inline(never)]
    pub fn record_command(&mut self, inside: bool, action: RecordedCall) -> Result<Listed> {
        self.lists.record(inside, action).map(|()| Listed::Yes)
    }

    /// Records a command that gives `variable` a value and does nothing else, unless the list has just done that.
    /// Exporters write such commands before each face, where they would keep the faces from forming one mesh.
    pub fn record_setting(
        &mut self,
        variable: GLenum,
        value: u32,
        action: impl Fn(&mut Context) -> Result + Send + Sync + 'static,
    ) -> Result<Listed> {
        let variable = (action.type_id(), variable);
        let compiler = &mut self.lists.compiler;
        if compiler.has_whole_blocks() && compiler.commands.settings.contains(&(variable, value)) {
            return Ok(Listed::Yes);
        }
        let mut settings = std::mem::take(&mut compiler.commands.settings);
        self.record(action)?;
        settings.retain(|setting| setting.0 != variable);
        settings.push((variable, value));
        self.lists.compiler.commands.settings = settings;
        Ok(Listed::Yes)
    }

    /// Whether a command is to run now, given what became of it in the open list.
    pub fn also_runs(&mut self, listed: Result<Listed>) -> Result<bool> {
        match listed {
            Ok(Listed::No) => return Ok(true),
            Ok(Listed::Yes) => {}
            Err(Error::OutOfMemory) => return Err(Error::OutOfMemory),
            Err(error) => drop(self.record_command(true, Box::new(move |_| Err(error)))?),
        }
        Ok(self.executing())
    }

    /// The check for `glBegin` before a method that records itself: an open list gets the error in its place.
    #[inline]
    pub fn admit_self_recording(&mut self) -> Result {
        let outside = self.outside_begin_end();
        if outside.is_err() && self.compiling() {
            self.also_runs(outside.map(|()| Listed::Yes))?;
        }
        outside
    }

    /// gl: `NewList now`
    pub fn new_list(&mut self, name: u32, mode: GLenum) -> Result {
        require(name != 0, Error::InvalidValue("the name is zero"))?;
        let executes = MODES.parse(mode)?;
        require(!self.compiling(), Error::InvalidOperation("a display list is open already"))?;
        self.lists.open = Some(OpenList { name, executes });
        self.lists.compiler.restart();
        self.direct = false;
        Ok(())
    }

    /// gl: `EndList now`
    pub fn end_list(&mut self) -> Result {
        let closed = self.lists.close();
        self.direct = !self.traced;
        let (name, commands) = closed?;
        admit()?;
        self.shared.lists.define(name, Arc::new(commands));
        Ok(())
    }

    /// gl: `GenLists`
    pub fn gen_lists(&mut self, range: i32) -> Result<u32> {
        let count = gl::length(range)? as u32;
        admit()?;
        Ok(if count == 0 { 0 } else { self.shared.lists.reserve(count).unwrap_or(0) })
    }

    /// gl: `DeleteLists now`
    pub fn delete_lists(&mut self, first: u32, range: i32) -> Result {
        if let Some(rest) = gl::length(range)?.checked_sub(1) {
            let names = first..=first.saturating_add(rest as u32);
            self.forget_labels(ObjectKind::DisplayList, names.clone());
            self.shared.lists.delete(names);
        }
        Ok(())
    }

    /// gl: `IsList`
    pub fn is_list(&mut self, name: u32) -> Result<bool> {
        Ok(self.shared.lists.contains(name))
    }

    /// gl: `ListBase floatless`
    pub fn list_base(&mut self, base: u32) -> Result {
        self.lists.base = base;
        Ok(())
    }

    /// gl: `CallList inside`
    pub fn call_list(&mut self, name: u32) -> Result {
        let list = self.shared.lists.get(name).filter(|_| self.lists.nesting < MAX_NESTING);
        let Some(list) = list else { return Ok(()) };
        self.lists.nesting += 1;
        for (at, command) in list.iter().enumerate() {
            if let Err(error) = self.replay(command) {
                self.raise_in_list(error, name, at);
            }
        }
        self.lists.nesting -= 1;
        Ok(())
    }

    #[cold]
    fn raise_in_list(&mut self, error: Error, name: u32, at: usize) {
        tracing::debug!(target: "evergl::error", "{error} in step {at} of display list {name}");
        self.raise(error);
    }

    /// The bytes in one name of `glCallLists`; zero for a type that it refuses.
    pub fn list_name_size(kind: GLenum) -> usize {
        name_format(kind).map_or(0, |(size, _)| size)
    }

    /// gl: `CallLists inside compile=compile_call_lists`
    pub fn call_lists(&mut self, count: i32, kind: GLenum, names: ClientPtr) -> Result {
        self.call_offsets(offsets(count, kind, names)?)
    }

    pub fn compile_call_lists(&mut self, count: i32, kind: GLenum, names: ClientPtr) -> Result<Listed> {
        let offsets = offsets(count, kind, names)?;
        let mut copy = Vec::new();
        copy.try_reserve_exact(offsets.len())?;
        copy.extend(offsets);
        self.record_command(true, Box::new(move |context| context.call_offsets(copy.iter().copied())))
    }

    fn call_offsets(&mut self, mut offsets: impl Iterator<Item = u32>) -> Result {
        let base = self.lists.base;
        offsets.try_for_each(|offset| self.call_list(base.wrapping_add(offset)))
    }

    pub(super) fn list_value(&mut self, pname: GLenum) -> Option<Value> {
        self.lists.value(pname)
    }
}

//! Display lists: their names, recording and replay (OpenGL 1.5, section 5.4).
//!
//! A list is a sequence of closures that own their data. It never changes once it is closed, so a thread replays it
//! without a lock while another replaces or deletes its name. Vertex commands do not appear one by one: `geometry`
//! gathers them into meshes, and appends those whenever another command comes.

use super::Context;
use super::list_names::Runs;
use crate::gl::{self, ClientPtr, Error, GLenum, Result, Tokens, Value, require};
use crate::memory::admit;
use parking_lot::{Mutex, MutexGuard};
use std::any::{Any, TypeId};
use std::collections::BTreeMap;
use std::sync::Arc;

const MAX_NESTING: usize = 64;

/// Whether commands run as they are compiled.
const MODES: Tokens<bool> = Tokens(&[(gl::COMPILE, false), (gl::COMPILE_AND_EXECUTE, true)]);

/// What a `compile=` method did with its command. If it fails instead, the list holds the error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Listed {
    /// The list has it. With `GL_COMPILE_AND_EXECUTE` the command's own method runs next.
    Yes,
    /// It stays out of lists, and its own method runs next.
    No,
}

type Action = Box<dyn Fn(&mut Context) -> Result + Send + Sync>;

struct Command {
    action: Action,
    /// Whether it is allowed between `glBegin` and `glEnd`.
    inside: bool,
}

#[derive(Default)]
struct Table {
    /// With those that `glGenLists` made, which are empty.
    names: Runs,
    lists: BTreeMap<u32, Arc<Vec<Command>>>,
}

#[derive(Default)]
pub struct Shared(Mutex<Table>);

struct OpenList {
    name: u32,
    executes: bool,
    commands: Vec<Command>,
    /// The variables that the list has set since its last command of any other kind, with their values. The type of
    /// the closure tells commands apart: `GL_TEXTURE_2D` is one variable to `glEnable` and another to `glBindTexture`.
    settings: Vec<((TypeId, GLenum), u32)>,
}

#[derive(Default)]
pub struct State {
    open: Option<OpenList>,
    pub base: u32,
    pub nesting: usize,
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
        _ => return Err(Error::InvalidEnum("")),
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
    pub fn record_command(&mut self, inside: bool, action: Action) -> Result<Listed> {
        self.seal_list_geometry()?;
        self.append_to_list(inside, action)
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
        if self.list_geometry_is_whole() && self.open_list()?.settings.contains(&(variable, value)) {
            return Ok(Listed::Yes);
        }
        let mut settings = std::mem::take(&mut self.open_list()?.settings);
        self.record(action)?;
        settings.retain(|setting| setting.0 != variable);
        settings.push((variable, value));
        self.open_list()?.settings = settings;
        Ok(Listed::Yes)
    }

    /// Adds to the open list without sealing the geometry before it. `inside` allows it within `glBegin`.
    pub fn append_to_list(&mut self, inside: bool, action: Action) -> Result<Listed> {
        admit()?;
        let OpenList { commands, settings, .. } = self.open_list()?;
        settings.clear();
        commands.try_reserve(1)?;
        commands.push(Command { action, inside });
        Ok(Listed::Yes)
    }

    fn open_list(&mut self) -> Result<&mut OpenList> {
        self.lists.open.as_mut().ok_or(Error::InvalidOperation(""))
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
        require(name != 0, Error::InvalidValue(""))?;
        let executes = MODES.parse(mode)?;
        require(!self.compiling(), Error::InvalidOperation(""))?;
        self.lists.open = Some(OpenList { name, executes, commands: Vec::new(), settings: Vec::new() });
        self.direct = false;
        self.start_list_geometry();
        Ok(())
    }

    /// gl: `EndList now`
    pub fn end_list(&mut self) -> Result {
        self.open_list()?;
        let sealed = self.seal_list_geometry();
        let OpenList { name, mut commands, .. } = self.lists.open.take().ok_or(Error::InvalidOperation(""))?;
        self.direct = !self.traced;
        sealed?;
        admit()?;
        commands.shrink_to_fit();
        let mut table = self.shared.lists.0.lock();
        table.names.insert(name.into()..u64::from(name) + 1);
        let _replaced = table.lists.insert(name, Arc::new(commands));
        drop(table);
        Ok(())
    }

    /// gl: `GenLists`
    pub fn gen_lists(&mut self, range: i32) -> Result<u32> {
        let count = gl::length(range)? as u32;
        admit()?;
        Ok(if count == 0 { 0 } else { self.shared.lists.0.lock().names.reserve(count).unwrap_or(0) })
    }

    /// gl: `DeleteLists now`
    pub fn delete_lists(&mut self, first: u32, range: i32) -> Result {
        let Some(rest) = gl::length(range)?.checked_sub(1) else { return Ok(()) };
        let last = first.saturating_add(rest as u32);
        let mut table = self.shared.lists.0.lock();
        table.names.remove(first.into()..u64::from(last) + 1);
        // One at a time, which needs no memory. Each list is freed outside the lock.
        while let Some((&name, _)) = table.lists.range(first..=last).next() {
            let list = table.lists.remove(&name);
            MutexGuard::unlocked(&mut table, || drop(list));
        }
        Ok(())
    }

    /// gl: `IsList`
    pub fn is_list(&mut self, name: u32) -> Result<bool> {
        Ok(self.shared.lists.0.lock().names.contains(name))
    }

    /// gl: `ListBase floatless`
    pub fn list_base(&mut self, base: u32) -> Result {
        self.lists.base = base;
        Ok(())
    }

    /// gl: `CallList inside`
    pub fn call_list(&mut self, name: u32) -> Result {
        let list = self.shared.lists.0.lock().lists.get(&name).cloned();
        let Some(list) = list.filter(|_| self.lists.nesting < MAX_NESTING) else { return Ok(()) };
        self.lists.nesting += 1;
        for (at, command) in list.iter().enumerate() {
            let allowed = require(command.inside || !self.inside_begin_end, Error::InvalidOperation(""));
            if let Err(error) = allowed.and_then(|()| (command.action)(self)) {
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
        let open = self.lists.open.as_ref();
        Some(match pname {
            gl::LIST_BASE => self.lists.base.into(),
            gl::LIST_INDEX => open.map_or(0, |list| list.name).into(),
            gl::LIST_MODE => open.map_or(0, |list| MODES.token(list.executes)).into(),
            gl::MAX_LIST_NESTING => MAX_NESTING.into(),
            _ => return None,
        })
    }
}

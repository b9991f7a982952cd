//! The labels that a program gives to objects. Whatever deletes an object calls [`Context::forget_label`].

use crate::context::Context;
use crate::gl::{self, ClientAddress, ClientPtr, ClientPtrMut, Error, GLenum, Result, Tokens, require};
use parking_lot::Mutex;
use std::collections::BTreeMap;
use std::ops::RangeInclusive;

/// The terminator counts.
pub(super) const MAX_LABEL_LENGTH: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ObjectKind {
    Buffer,
    DisplayList,
    Framebuffer,
    Program,
    Query,
    Renderbuffer,
    Shader,
    Sync,
    Texture,
    VertexArray,
}

const IDENTIFIERS: Tokens<ObjectKind> = Tokens::new(
    "the kind of object is unknown",
    &[
        (gl::BUFFER, ObjectKind::Buffer),
        (gl::DISPLAY_LIST, ObjectKind::DisplayList),
        (gl::FRAMEBUFFER, ObjectKind::Framebuffer),
        (gl::PROGRAM, ObjectKind::Program),
        (gl::QUERY, ObjectKind::Query),
        (gl::RENDERBUFFER, ObjectKind::Renderbuffer),
        (gl::SHADER, ObjectKind::Shader),
        (gl::TEXTURE, ObjectKind::Texture),
        (gl::VERTEX_ARRAY, ObjectKind::VertexArray),
    ],
);

/// The labels of a share group's objects, or of those that belong to one context.
#[derive(Default)]
pub struct LabelTable(Mutex<BTreeMap<(ObjectKind, u32), Vec<u8>>>);

impl Context {
    fn label_table(&self, kind: ObjectKind) -> &LabelTable {
        match kind {
            ObjectKind::Query | ObjectKind::VertexArray => &self.debug.unshared_labels,
            _ => &self.shared.labels,
        }
    }

    fn require_object(&mut self, kind: ObjectKind, name: u32) -> Result {
        let exists = match kind {
            ObjectKind::Buffer => self.is_buffer(name),
            ObjectKind::DisplayList => self.is_list(name),
            ObjectKind::Framebuffer => self.is_framebuffer(name),
            ObjectKind::Program => self.is_program(name),
            ObjectKind::Query => self.is_query(name),
            ObjectKind::Renderbuffer => self.is_renderbuffer(name),
            ObjectKind::Shader => self.is_shader(name),
            ObjectKind::Sync => self.is_sync(name as usize),
            ObjectKind::Texture => self.is_texture(name),
            ObjectKind::VertexArray => self.is_array_set(name),
        };
        require(exists?, Error::InvalidValue("no object of this kind has the name"))
    }

    pub(in crate::context) fn forget_label(&self, kind: ObjectKind, name: u32) {
        self.label_table(kind).0.lock().remove(&(kind, name));
    }

    pub(in crate::context) fn forget_labels(&self, kind: ObjectKind, names: RangeInclusive<u32>) {
        let keys = (kind, *names.start())..=(kind, *names.end());
        self.label_table(kind).0.lock().extract_if(keys, |_, _| true).for_each(drop);
    }

    fn set_label(&mut self, kind: ObjectKind, name: u32, label: ClientPtr) -> Result {
        self.require_object(kind, name)?;
        let Some(label) = label.all_bytes() else {
            self.forget_label(kind, name);
            return Ok(());
        };
        require(label.len() < MAX_LABEL_LENGTH, Error::InvalidValue("the label is too long"))?;
        crate::memory::admit()?;
        let label = label.split(|&byte| byte == 0).next().unwrap_or_default().to_vec();
        self.label_table(kind).0.lock().insert((kind, name), label);
        Ok(())
    }

    fn read_label(
        &mut self,
        kind: ObjectKind,
        name: u32,
        buffer_size: i32,
        mut length: ClientPtrMut,
        mut out: ClientPtrMut,
    ) -> Result {
        let buffer_size = gl::length(buffer_size)?;
        self.require_object(kind, name)?;
        let mut label = self.label_table(kind).0.lock().get(&(kind, name)).cloned().unwrap_or_default();
        // With no room for even a terminator, the program is asking for the length alone.
        if !out.is_null() && buffer_size > 0 {
            label.truncate(buffer_size - 1);
            label.iter().chain(&[0]).enumerate().for_each(|(at, &byte)| out.write(at, byte));
        }
        length.write(0, label.len() as i32);
        Ok(())
    }

    /// gl: `ObjectLabel now`
    pub fn object_label(&mut self, identifier: GLenum, name: u32, _length: i32, label: ClientPtr) -> Result {
        self.set_label(IDENTIFIERS.parse(identifier)?, name, label)
    }

    /// gl: `ObjectPtrLabel now`
    pub fn object_ptr_label(&mut self, sync: ClientAddress, _length: i32, label: ClientPtr) -> Result {
        self.set_label(ObjectKind::Sync, sync_name(sync), label)
    }

    /// gl: `GetObjectLabel`
    pub fn get_object_label(
        &mut self,
        identifier: GLenum,
        name: u32,
        buffer_size: i32,
        length: ClientPtrMut,
        out: ClientPtrMut,
    ) -> Result {
        self.read_label(IDENTIFIERS.parse(identifier)?, name, buffer_size, length, out)
    }

    /// gl: `GetObjectPtrLabel`
    pub fn get_object_ptr_label(
        &mut self,
        sync: ClientAddress,
        buffer_size: i32,
        length: ClientPtrMut,
        out: ClientPtrMut,
    ) -> Result {
        self.read_label(ObjectKind::Sync, sync_name(sync), buffer_size, length, out)
    }
}

/// A `GLsync` is the object's name. Zero names none.
fn sync_name(sync: ClientAddress) -> u32 {
    sync.0.try_into().unwrap_or(0)
}

//! The single commands that return state, names and strings.

use super::Commands;
use crate::library::gl_tokens::*;
use crate::wire::{ByteOrder, Error, MAX_REQUEST_BYTES, Reader, Reply, Result, count, require};
use bytemuck::Pod;
use std::ffi::CStr;

/// More values than any one state variable has. A matrix has 16, and the list of compressed formats no more.
pub const FEW_RESULTS: usize = 64;

const GL_VERSION: &str = "1.4";
const EXTENSIONS_WITH_PROTOCOL: &str = include_str!("extensions.txt");

/// Runs a query that writes up to `capacity` values, and replies with those that it wrote: none after an error.
///
/// It runs twice, over zeros and over ones. A value was written if it changed either time, so no table of counts has to
/// be kept in step with the library.
pub fn query<T: Pod>(order: ByteOrder, capacity: usize, get: impl Fn(*mut T)) -> Reply {
    let mut values = vec![T::zeroed(); capacity];
    let mut written = 0;
    for filler in [0x00, 0xFF] {
        bytemuck::cast_slice_mut::<T, u8>(&mut values).fill(filler);
        get(values.as_mut_ptr());
        let last_changed = bytemuck::cast_slice::<T, u8>(&values).iter().rposition(|&byte| byte != filler);
        written = written.max(last_changed.map_or(0, |byte| byte / size_of::<T>() + 1));
    }
    let mut reply = Reply::new(order, &[0, written as u32]);
    if let [only] = values[..written] {
        reply.set_field(2, only);
        return reply;
    }
    reply.with(&values[..written])
}

/// Runs a command such as `glGenTextures`, which writes `wanted` names: no more than one request could delete.
pub fn generate_names(order: ByteOrder, wanted: i32, generate: impl FnOnce(*mut u32)) -> Result<Reply> {
    require(count(wanted) <= MAX_REQUEST_BYTES / 4, Error::Alloc)?;
    let mut names = vec![0; count(wanted)];
    generate(names.as_mut_ptr());
    Ok(Reply::new(order, &[0, names.len() as u32]).with(&names))
}

impl Commands<'_> {
    pub(super) fn get_pixel_map<T: Pod>(
        &self,
        reader: Reader,
        get: unsafe extern "C" fn(u32, *mut T),
    ) -> Result<Reply> {
        let [map] = reader.words()?;
        let Some(capacity) = self.integer(MAX_PIXEL_MAP_TABLE) else { return Ok(Reply::new(reader.order(), &[])) };
        // SAFETY: no map has more entries.
        Ok(query(reader.order(), count(capacity), |values| unsafe { get(map, values) }))
    }

    pub(super) fn are_textures_resident(&self, mut reader: Reader) -> Result<Reply> {
        let textures: i32 = reader.read()?;
        let names: Vec<u32> = reader.list(count(textures))?;
        reader.finish()?;
        // GL writes nothing if all are resident.
        let mut residences = vec![TRUE as u8; names.len()];
        // SAFETY: both lists have `textures` entries.
        let all = unsafe { (self.gl.glAreTexturesResident)(textures, names.as_ptr(), residences.as_mut_ptr()) };
        Ok(Reply::new(reader.order(), &[all.into(), names.len() as u32]).with(&residences))
    }

    /// The version and the extensions are cut down to those that can be used through the protocol.
    pub(super) fn get_string(&mut self, reader: Reader) -> Result<Reply> {
        let [name] = reader.words()?;
        let name = if (VENDOR..=EXTENSIONS).contains(&name) { name } else { NONE };
        // SAFETY: the command takes no pointer.
        let pointer = unsafe { (self.gl.glGetString)(name) };
        if pointer.is_null() {
            return Ok(Reply::new(reader.order(), &[]));
        }
        // SAFETY: GL returns a C string that lasts as long as the context.
        let string = unsafe { CStr::from_ptr(pointer.cast()) }.to_string_lossy();
        let string = match name {
            VERSION => format!("{GL_VERSION} {}", string.split_once(' ').unwrap_or_default().1),
            EXTENSIONS => {
                let usable = string.split_whitespace().filter(|name| self.is_usable_extension(name));
                usable.flat_map(|name| [name, " "]).collect()
            }
            _ => string.into_owned(),
        };
        Ok(Reply::of_string(reader.order(), &string))
    }

    fn is_usable_extension(&self, name: &str) -> bool {
        let lists = |list: &str| list.split_whitespace().any(|listed| listed == name);
        lists(EXTENSIONS_WITH_PROTOCOL) && self.client_extensions.is_none_or(lists)
    }
}

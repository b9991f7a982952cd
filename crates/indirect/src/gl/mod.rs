//! The rendering, single and vendor-private commands of OpenGL 1.4, decoded and run on the current context.
//!
//! `build_support/decoders.rs` derives most decoders from the registry; the rest are named here. Each checks that the
//! request holds all that GL will read, and gives GL room for all that it will write. No command that takes a buffer
//! offset or keeps a pointer to an array has an opcode, so a client's value never becomes a pointer.
#![allow(unsafe_code)]

mod arrays;
mod capture;
mod evaluators;
mod image_layout;
mod pack;
mod parameters;
mod queries;
mod unpack;

/// The safety of the calls in here rests on the registry's `len` attributes, and on what the helpers guarantee.
#[allow(clippy::undocumented_unsafe_blocks)]
mod derived {
    use super::Commands;
    use super::parameters::{self, Family};
    use super::queries::{FEW_RESULTS, generate_names, query};
    use crate::wire::{Reader, Reply, Result, count};
    include!(concat!(env!("OUT_DIR"), "/decoders.rs"));
}

pub use derived::opcode;

use crate::library::Functions;
use crate::library::gl_tokens::*;
use crate::wire::{Error, Reader, Reply, Result, count, require};

/// The vendor-private codes under which old clients send the queries of EXT_paletted_texture, and two of their opcodes.
const GET_COLOR_TABLE_SGI: u32 = 4098;
const GET_COLOR_TABLE_PARAMETER_FV_SGI: u32 = 4099;
const GET_COLOR_TABLE_PARAMETER_IV_SGI: u32 = 4100;
const GET_COLOR_TABLE_PARAMETER_FV: u32 = 148;
const GET_COLOR_TABLE_PARAMETER_IV: u32 = 149;

/// What a direct program would keep for a context, and the display keeps in its place.
#[derive(Default)]
pub struct ContextMemory {
    /// An error that was taken from GL, or found here, and that the client has yet to ask for.
    error: u32,
    feedback: Vec<u32>,
    selection: Vec<u32>,
}

/// The form of the length and opcode in front of a rendering command.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum CommandHeader {
    /// Two bytes each, in `Render`.
    Small,
    /// Four bytes each, in `RenderLarge`, whose parts make up exactly one command.
    Large,
}

/// Runs commands on this thread's current context.
pub struct Commands<'a> {
    gl: &'a Functions,
    memory: &'a mut ContextMemory,
    /// The GL extensions that the client has said it knows, if it has.
    client_extensions: Option<&'a str>,
}

impl<'a> Commands<'a> {
    /// # Safety
    /// `memory` belongs to the current context and outlives it, since GL keeps pointers into it. Only `Commands` has
    /// called GL on that context. No other thread changes the objects that it shares while this value lives.
    pub unsafe fn new(gl: &'a Functions, memory: &'a mut ContextMemory, client_extensions: Option<&'a str>) -> Self {
        Commands { gl, memory, client_extensions }
    }

    /// Runs a list of rendering commands, up to the first that is malformed.
    pub fn render(&mut self, mut list: Reader, header: CommandHeader) -> Result {
        let mut done = 0;
        while !list.rest().is_empty() {
            let (opcode, argument_bytes) = match header {
                CommandHeader::Small => {
                    let [length, opcode] = list.array::<u16, 2>()?;
                    require(length % 4 == 0, Error::Length)?;
                    // A length without room for the header wraps to more than any request has.
                    (opcode.into(), usize::from(length).wrapping_sub(4))
                }
                CommandHeader::Large => (list.array::<u32, 2>()?[1], list.rest().len()),
            };
            let arguments = Reader::new(list.bytes(argument_bytes)?, list.order());
            derived::render(self, opcode, arguments).map_err(|error| match error {
                Error::GlxRenderRequest(_) if header == CommandHeader::Large => Error::GlxLargeRequest(opcode),
                Error::GlxRenderRequest(_) => Error::GlxRenderRequest(done),
                other => other,
            })?;
            done += 1;
        }
        Ok(())
    }

    pub fn single(&mut self, opcode: u8, arguments: Reader) -> Result<Option<Reply>> {
        derived::single(self, opcode.into(), arguments)
    }

    pub fn vendor_private(&mut self, code: u32, arguments: Reader) -> Result<Option<Reply>> {
        derived::vendor_private(self, code, arguments)
    }

    #[inline(never)]
    fn render_by_hand(&mut self, opcode: u32, reader: Reader) -> Result {
        let gl = self.gl;
        match opcode {
            opcode::Enable => self.set_capability(reader, gl.glEnable),
            opcode::Disable => self.set_capability(reader, gl.glDisable),
            opcode::CallLists => self.call_lists(reader),
            opcode::DrawArrays => self.draw_arrays(reader, arrays::ElementOrder::AsListed),
            opcode::DrawArraysEXT => self.draw_arrays(reader, arrays::ElementOrder::Fixed),
            opcode::Map1f => self.map1(reader, gl.glMap1f),
            opcode::Map1d => self.map1(reader, gl.glMap1d),
            opcode::Map2f => self.map2(reader, gl.glMap2f),
            opcode::Map2d => self.map2(reader, gl.glMap2d),
            opcode::Bitmap => self.bitmap(reader),
            opcode::PolygonStipple => self.polygon_stipple(reader),
            opcode::DrawPixels => self.draw_pixels(reader),
            opcode::TexImage1D => self.tex_image(reader, 1),
            opcode::TexImage2D => self.tex_image(reader, 2),
            opcode::TexImage3D => self.tex_image_3d(reader),
            opcode::TexSubImage1D => self.tex_sub_image(reader, 1),
            opcode::TexSubImage2D => self.tex_sub_image(reader, 2),
            opcode::TexSubImage3D => self.tex_sub_image_3d(reader),
            opcode::CompressedTexImage1D => self.compressed_tex_image(reader, 1),
            opcode::CompressedTexImage2D => self.compressed_tex_image(reader, 2),
            opcode::CompressedTexImage3D => self.compressed_tex_image(reader, 3),
            opcode::CompressedTexSubImage1D => self.compressed_tex_sub_image(reader, 1),
            opcode::CompressedTexSubImage2D => self.compressed_tex_sub_image(reader, 2),
            opcode::CompressedTexSubImage3D => self.compressed_tex_sub_image_3d(reader),
            opcode::ColorTableEXT => self.color_table(reader),
            opcode::ColorSubTableEXT => self.color_sub_table(reader),
            _ => Err(Error::GlxRenderRequest(0)),
        }
    }

    fn single_by_hand(&mut self, opcode: u32, reader: Reader) -> Result<Option<Reply>> {
        let gl = self.gl;
        let reply = match opcode {
            opcode::Flush => return self.synchronize(reader, gl.glFlush).map(|_| None),
            opcode::PixelStoref => return self.pixel_store(reader, gl.glPixelStoref).map(|()| None),
            opcode::PixelStorei => return self.pixel_store(reader, gl.glPixelStorei).map(|()| None),
            opcode::FeedbackBuffer => return self.feedback_buffer(reader).map(|()| None),
            opcode::SelectBuffer => return self.select_buffer(reader).map(|()| None),
            opcode::Finish => self.synchronize(reader, gl.glFinish),
            opcode::RenderMode => self.render_mode(reader),
            opcode::GetError => reader.words().map(|[]| Reply::of_value(reader.order(), self.take_error())),
            opcode::GetString => self.get_string(reader),
            opcode::GetMapdv => self.get_map(reader, gl.glGetMapdv),
            opcode::GetMapfv => self.get_map(reader, gl.glGetMapfv),
            opcode::GetMapiv => self.get_map(reader, gl.glGetMapiv),
            opcode::GetPixelMapfv => self.get_pixel_map(reader, gl.glGetPixelMapfv),
            opcode::GetPixelMapuiv => self.get_pixel_map(reader, gl.glGetPixelMapuiv),
            opcode::GetPixelMapusv => self.get_pixel_map(reader, gl.glGetPixelMapusv),
            opcode::AreTexturesResident => self.are_textures_resident(reader),
            opcode::ReadPixels => self.read_pixels(reader),
            opcode::GetPolygonStipple => self.get_polygon_stipple(reader),
            opcode::GetTexImage => self.get_tex_image(reader),
            opcode::GetCompressedTexImage => self.get_compressed_tex_image(reader),
            opcode::GetColorTableEXT => self.get_color_table(reader),
            _ => Err(Error::Request),
        };
        reply.map(Some)
    }

    fn vendor_private_by_hand(&mut self, code: u32, reader: Reader) -> Result<Option<Reply>> {
        let single = match code {
            opcode::AreTexturesResidentEXT => opcode::AreTexturesResident,
            GET_COLOR_TABLE_SGI => opcode::GetColorTableEXT,
            GET_COLOR_TABLE_PARAMETER_FV_SGI => GET_COLOR_TABLE_PARAMETER_FV,
            GET_COLOR_TABLE_PARAMETER_IV_SGI => GET_COLOR_TABLE_PARAMETER_IV,
            _ => return Err(Error::GlxUnsupportedPrivateRequest(code)),
        };
        derived::single(self, single, reader)
    }

    /// `glFlush` and `glFinish`. The reply of the latter is empty.
    fn synchronize(&mut self, reader: Reader, command: unsafe extern "C" fn()) -> Result<Reply> {
        reader.finish()?;
        // SAFETY: the command takes no pointer.
        unsafe { command() };
        Ok(Reply::new(reader.order(), &[]))
    }

    fn set_capability(&mut self, reader: Reader, command: unsafe extern "C" fn(u32)) -> Result {
        let [capability] = reader.words()?;
        if !arrays::is_array_capability(capability) {
            // SAFETY: the command takes no pointer, and enables no array.
            unsafe { command(capability) };
        }
        Ok(())
    }

    fn call_lists(&mut self, mut reader: Reader) -> Result {
        let lists: i32 = reader.read()?;
        let mut data_type: u32 = reader.read()?;
        let (size, has_byte_order) = match data_type {
            BYTE | UNSIGNED_BYTE => (1, false),
            SHORT | UNSIGNED_SHORT => (2, true),
            INT | UNSIGNED_INT | FLOAT => (4, true),
            _2_BYTES..=_4_BYTES => ((data_type - _2_BYTES + 2) as usize, false),
            _ => {
                data_type = NONE;
                (0, false)
            }
        };
        let mut names = reader.bytes(count(lists).checked_mul(size).ok_or(Error::Length)?)?.to_vec();
        reader.finish()?;
        if has_byte_order && reader.order() == crate::wire::ByteOrder::Swapped {
            names.chunks_exact_mut(size).for_each(<[u8]>::reverse);
        }
        // SAFETY: there are `lists` names of that type, or the type is none and GL reads nothing.
        unsafe { (self.gl.glCallLists)(lists, data_type, names.as_ptr().cast()) };
        Ok(())
    }

    /// Moves GL's error here, so that the next one can be told apart. Returns whether there was one.
    fn stash_error(&mut self) -> bool {
        // SAFETY: the command takes no pointer.
        let error = unsafe { (self.gl.glGetError)() };
        if self.memory.error == NO_ERROR {
            self.memory.error = error;
        }
        error != NO_ERROR
    }

    /// Records a GL error for a command that cannot be given to GL.
    fn raise(&mut self, error: u32) {
        self.stash_error();
        if self.memory.error == NO_ERROR {
            self.memory.error = error;
        }
    }

    fn take_error(&mut self) -> u32 {
        self.stash_error();
        std::mem::take(&mut self.memory.error)
    }

    /// The first value of a state variable. None between `glBegin` and `glEnd`, where GL raises an error.
    fn integer(&self, pname: u32) -> Option<i32> {
        let mut values = [i32::MIN; queries::FEW_RESULTS];
        // SAFETY: no state variable has more values.
        unsafe { (self.gl.glGetIntegerv)(pname, values.as_mut_ptr()) };
        (values[0] != i32::MIN).then_some(values[0])
    }
}

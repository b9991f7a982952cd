//! The requests of GLX 1.4, and their vendor-private forms.
//!
//! An [`Extension`] holds what all clients have in common, and a [`Session`] what belongs to one. The caller has made
//! sure that the real server has acted on a client's earlier requests before it passes one here.

mod configs;
mod contexts;
mod drawables;
mod rendering;
mod resources;

pub use configs::VisualAlias;
pub use resources::ClientIds;

use crate::library::glx_tokens::*;
use crate::library::{DrawableKind, Library};
use crate::wire::{ByteOrder, Error, Reader, Reply, Result, require};
use configs::Config;
use contexts::Binding;
use resources::Resources;
use std::marker::PhantomData;

mod request {
    pub const RENDER: u8 = 1;
    pub const RENDER_LARGE: u8 = 2;
    pub const CREATE_CONTEXT: u8 = 3;
    pub const DESTROY_CONTEXT: u8 = 4;
    pub const MAKE_CURRENT: u8 = 5;
    pub const IS_DIRECT: u8 = 6;
    pub const QUERY_VERSION: u8 = 7;
    pub const WAIT_GL: u8 = 8;
    pub const WAIT_X: u8 = 9;
    pub const COPY_CONTEXT: u8 = 10;
    pub const SWAP_BUFFERS: u8 = 11;
    pub const USE_X_FONT: u8 = 12;
    pub const CREATE_GLX_PIXMAP: u8 = 13;
    pub const GET_VISUAL_CONFIGS: u8 = 14;
    pub const DESTROY_GLX_PIXMAP: u8 = 15;
    pub const VENDOR_PRIVATE: u8 = 16;
    pub const VENDOR_PRIVATE_WITH_REPLY: u8 = 17;
    pub const QUERY_EXTENSIONS_STRING: u8 = 18;
    pub const QUERY_SERVER_STRING: u8 = 19;
    pub const CLIENT_INFO: u8 = 20;
    pub const GET_FB_CONFIGS: u8 = 21;
    pub const CREATE_PIXMAP: u8 = 22;
    pub const DESTROY_PIXMAP: u8 = 23;
    pub const CREATE_NEW_CONTEXT: u8 = 24;
    pub const QUERY_CONTEXT: u8 = 25;
    pub const MAKE_CONTEXT_CURRENT: u8 = 26;
    pub const CREATE_PBUFFER: u8 = 27;
    pub const DESTROY_PBUFFER: u8 = 28;
    pub const GET_DRAWABLE_ATTRIBUTES: u8 = 29;
    pub const CHANGE_DRAWABLE_ATTRIBUTES: u8 = 30;
    pub const CREATE_WINDOW: u8 = 31;
    pub const DESTROY_WINDOW: u8 = 32;
    pub const SET_CLIENT_INFO_ARB: u8 = 33;
    pub const CREATE_CONTEXT_ATTRIBS_ARB: u8 = 34;
    pub const SET_CLIENT_INFO_2_ARB: u8 = 35;
    /// This and all above are GL's single commands.
    pub const FIRST_SINGLE: u8 = 101;
}

mod vendor_code {
    pub const QUERY_CONTEXT_INFO_EXT: u32 = 1024;
    pub const SWAP_INTERVAL_SGI: u32 = 65536;
    pub const MAKE_CURRENT_READ_SGI: u32 = 65537;
    pub const GET_FB_CONFIGS_SGIX: u32 = 65540;
    pub const CREATE_CONTEXT_WITH_CONFIG_SGIX: u32 = 65541;
    pub const CREATE_GLX_PIXMAP_WITH_CONFIG_SGIX: u32 = 65542;
    pub const CREATE_GLX_PBUFFER_SGIX: u32 = 65543;
    pub const DESTROY_GLX_PBUFFER_SGIX: u32 = 65544;
    pub const CHANGE_DRAWABLE_ATTRIBUTES_SGIX: u32 = 65545;
    pub const GET_DRAWABLE_ATTRIBUTES_SGIX: u32 = 65546;
    /// The codes of the vendor-private commands of GL that are served.
    pub const GL_COMMANDS: [std::ops::RangeInclusive<u32>; 3] = [11..=14, 1422..=1428, 4098..=4100];
}

pub use request::SWAP_BUFFERS;

const GLX_EXTENSIONS: &str = "GLX_ARB_create_context GLX_ARB_create_context_profile GLX_ARB_multisample \
    GLX_EXT_import_context GLX_EXT_visual_info GLX_EXT_visual_rating GLX_SGI_make_current_read GLX_SGI_swap_control \
    GLX_SGIX_fbconfig GLX_SGIX_pbuffer ";

/// The GLX extension of the display.
pub struct Extension {
    library: &'static Library,
    /// The configs of each screen.
    screens: Vec<Vec<Config>>,
    aliases: Vec<VisualAlias>,
    resources: Resources,
}

impl Extension {
    pub fn new(library: &'static Library) -> Extension {
        let (screens, aliases) = configs::gather(library);
        Extension { library, screens, aliases, resources: Resources::default() }
    }

    /// The visuals that the display has and the real server lacks.
    pub fn visual_aliases(&self) -> &[VisualAlias] {
        &self.aliases
    }
}

/// The frames of a client that may not have reached the real server yet.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum FramesInFlight {
    None,
    OfCurrentDrawable,
    OfAnyDrawable,
}

/// What a client's X requests may have done to its windows, and the library has not been told.
#[derive(Clone, Copy, Default)]
pub struct WindowChanges {
    pub drawn: bool,
    pub configured: bool,
}

/// One client's use of GLX. It stays on its thread, where it makes each of the client's contexts current in turn.
pub struct Session<'a> {
    extension: &'a Extension,
    library: &'static Library,
    order: ByteOrder,
    ids: ClientIds,
    /// The client's current contexts. A context tag is one more than a place here.
    bindings: Vec<Option<Binding>>,
    /// The GL extensions that the client has said it knows.
    client_extensions: Option<String>,
    frames_in_flight: FramesInFlight,
    pub window_changes: WindowChanges,
    stays_on_its_thread: PhantomData<*const ()>,
}

impl<'a> Session<'a> {
    pub fn new(extension: &'a Extension, order: ByteOrder, ids: ClientIds) -> Session<'a> {
        Session {
            extension,
            library: extension.library,
            order,
            ids,
            bindings: Vec::new(),
            client_extensions: None,
            frames_in_flight: FramesInFlight::None,
            window_changes: WindowChanges::default(),
            stays_on_its_thread: PhantomData,
        }
    }

    /// Carries out the request with this minor opcode. `body` is what follows its length.
    pub fn execute(&mut self, minor_opcode: u8, body: &[u8]) -> Result<Option<Reply>> {
        use request::*;
        let mut reader = Reader::new(body, self.order);
        let reply = match minor_opcode {
            FIRST_SINGLE.. => return self.single(minor_opcode, reader),
            VENDOR_PRIVATE => return self.vendor_private(reader).map(|_| None),
            VENDOR_PRIVATE_WITH_REPLY => return self.vendor_private(reader),
            QUERY_VERSION => reader.words().map(|[_, _]| Reply::new(self.order, &[1, 4])),
            QUERY_EXTENSIONS_STRING => self.server_string(reader.words::<1>()?[0], EXTENSIONS),
            QUERY_SERVER_STRING => reader.words().and_then(|[screen, name]| self.server_string(screen, name)),
            GET_VISUAL_CONFIGS => self.get_visual_configs(reader),
            GET_FB_CONFIGS => self.get_fb_configs(reader),
            IS_DIRECT => self.is_direct(reader),
            QUERY_CONTEXT => self.query_context(reader),
            GET_DRAWABLE_ATTRIBUTES => self.get_drawable_attributes(reader),
            MAKE_CURRENT => {
                let [drawable, context, old_tag] = reader.words()?;
                self.make_current(old_tag, [drawable, drawable, context])
            }
            MAKE_CONTEXT_CURRENT => self.make_current(reader.read()?, reader.words()?),
            _ => return self.execute_without_reply(minor_opcode, reader).map(|()| None),
        };
        reply.map(Some)
    }

    fn execute_without_reply(&mut self, minor_opcode: u8, reader: Reader) -> Result {
        use request::*;
        match minor_opcode {
            RENDER => self.render(reader),
            RENDER_LARGE => self.render_large(reader),
            SWAP_BUFFERS => self.swap_buffers(reader),
            WAIT_GL => self.wait_gl(reader),
            WAIT_X => self.wait_x(reader),
            USE_X_FONT => self.use_x_font(reader),
            CREATE_CONTEXT => self.create_context(reader),
            CREATE_NEW_CONTEXT => self.create_new_context(reader),
            CREATE_CONTEXT_ATTRIBS_ARB => self.create_context_attribs(reader),
            DESTROY_CONTEXT => self.destroy_context(reader),
            COPY_CONTEXT => self.copy_context(reader),
            CREATE_GLX_PIXMAP => self.create_glx_pixmap(reader),
            CREATE_PIXMAP => self.create_on_native(DrawableKind::Pixmap, reader),
            CREATE_WINDOW => self.create_on_native(DrawableKind::Window, reader),
            CREATE_PBUFFER => self.create_pbuffer(reader),
            DESTROY_GLX_PIXMAP | DESTROY_PIXMAP => self.destroy_drawable(DrawableKind::Pixmap, reader),
            DESTROY_WINDOW => self.destroy_drawable(DrawableKind::Window, reader),
            DESTROY_PBUFFER => self.destroy_drawable(DrawableKind::Pbuffer, reader),
            CHANGE_DRAWABLE_ATTRIBUTES => self.change_drawable_attributes(reader),
            CLIENT_INFO => self.client_info(reader),
            SET_CLIENT_INFO_ARB => self.set_client_info(reader, 2),
            SET_CLIENT_INFO_2_ARB => self.set_client_info(reader, 3),
            _ => Err(Error::Request),
        }
    }

    /// The code decides whether there is a reply: Mesa sends several requests that have none as if they had one.
    fn vendor_private(&mut self, mut reader: Reader) -> Result<Option<Reply>> {
        use vendor_code::*;
        let [code, tag] = reader.array()?;
        match code {
            QUERY_CONTEXT_INFO_EXT => self.query_context(reader).map(Some),
            MAKE_CURRENT_READ_SGI => self.make_current(tag, reader.words()?).map(Some),
            // Old versions of Mesa send a word too many.
            GET_FB_CONFIGS_SGIX => self.get_fb_configs(Reader::new(reader.bytes(4)?, self.order)).map(Some),
            GET_DRAWABLE_ATTRIBUTES_SGIX => self.get_drawable_attributes(reader).map(Some),
            SWAP_INTERVAL_SGI => self.swap_interval(tag, reader).map(|()| None),
            CREATE_CONTEXT_WITH_CONFIG_SGIX => self.create_new_context(reader).map(|()| None),
            CREATE_GLX_PIXMAP_WITH_CONFIG_SGIX => self.create_pixmap_sgix(reader).map(|()| None),
            CREATE_GLX_PBUFFER_SGIX => self.create_pbuffer_sgix(reader).map(|()| None),
            DESTROY_GLX_PBUFFER_SGIX => self.destroy_drawable(DrawableKind::Pbuffer, reader).map(|()| None),
            CHANGE_DRAWABLE_ATTRIBUTES_SGIX => self.change_drawable_attributes(reader).map(|()| None),
            _ if GL_COMMANDS.iter().any(|codes| codes.contains(&code)) => {
                self.with_commands(tag, |commands| commands.vendor_private(code, reader))
            }
            _ => Err(Error::GlxUnsupportedPrivateRequest(code)),
        }
    }

    fn server_string(&self, screen: u32, name: u32) -> Result<Reply> {
        self.configs(screen)?;
        let string = match name {
            VENDOR => "evergl",
            VERSION => "1.4",
            EXTENSIONS => GLX_EXTENSIONS,
            _ => return Err(Error::Value(name)),
        };
        Ok(Reply::of_string(self.order, string))
    }

    fn client_info(&mut self, mut reader: Reader) -> Result {
        let [_major, _minor, length] = reader.array::<u32, 3>()?;
        let extensions = reader.bytes(length as usize)?;
        reader.finish()?;
        self.set_client_extensions(extensions);
        Ok(())
    }

    /// The two forms of GLX_ARB_create_context differ in the words that describe each version of GL.
    fn set_client_info(&mut self, mut reader: Reader, words_in_version: usize) -> Result {
        let [_major, _minor, versions, gl_length, glx_length] = reader.array::<u32, 5>()?.map(|word| word as usize);
        reader.bytes(versions.saturating_mul(4 * words_in_version))?;
        let extensions = reader.bytes(gl_length)?;
        reader.bytes(gl_length.wrapping_neg() % 4)?;
        reader.bytes(glx_length)?;
        reader.finish()?;
        self.set_client_extensions(extensions);
        Ok(())
    }

    fn set_client_extensions(&mut self, list: &[u8]) {
        self.client_extensions = Some(String::from_utf8_lossy(list).replace('\0', " "));
    }

    /// Returns once the real server has every frame that the client has swapped or flushed.
    pub fn wait_for_frames(&mut self) {
        match std::mem::replace(&mut self.frames_in_flight, FramesInFlight::None) {
            FramesInFlight::None => {}
            FramesInFlight::OfCurrentDrawable => self.library.wait_gl(),
            FramesInFlight::OfAnyDrawable => self.library.xlib.wait_for_all_frames(),
        }
    }

    fn expect_frames(&mut self, frames: FramesInFlight) {
        self.frames_in_flight = self.frames_in_flight.max(frames);
    }
}

impl Drop for Session<'_> {
    fn drop(&mut self) {
        self.wait_for_frames();
        self.bindings.clear();
        self.extension.resources.remove_all_of(&self.ids);
    }
}

/// Reads a count and that many pairs of an attribute and its value, which end a request.
fn attribute_list(mut reader: Reader) -> Result<Vec<[u32; 2]>> {
    let pairs = reader.read::<u32>()? as usize;
    require(reader.rest().len() as u64 == 8 * pairs as u64, Error::Length)?;
    (0..pairs).map(|_| reader.array()).collect()
}

/// A reply whose first field counts the pairs of an attribute and its value that follow.
fn attribute_reply(order: ByteOrder, pairs: &[[u32; 2]]) -> Reply {
    Reply::of_value(order, pairs.len() as u32).with(pairs.as_flattened())
}

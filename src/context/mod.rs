//! The OpenGL state machine: [`Context`], with one module for each topic of the specification.
//!
//! # Declaring a command
//!
//! A command is a `pub` method of `Context` with a `gl:` line in its doc comment. From that line, the method's
//! signature and the Khronos registry, `build.rs` derives the exports, their `EXT` and `ARB` aliases, the conversion
//! of arguments, the check for `glBegin`, recording in display lists, and tracing.
//!
//! ```text
//! /// gl: `DepthFunc`
//! pub fn depth_func(&mut self, func: GLenum) -> Result
//!
//! /// gl: `Color{3,4}{b,s,i,f,d,ub,us,ui}{,v} inside normalized arg=Attribute::COLOR fast=try_attribute`
//! /// gl: `TexCoord{1,2,3,4}{s,i,f,d}{,v} inside arg=Attribute::texture(0) fast=try_attribute`
//! pub fn attribute(&mut self, attribute: Attribute, value: Vec4) -> Result
//! ```
//!
//! | Word | Meaning |
//! |---|---|
//! | `now` | Never goes into a list. Implied when the method returns a value or has a `ClientPtrMut` |
//! | `records` | The method puts itself in the open list, and runs only if [`Context::executing`] |
//! | `inside` | Allowed between `glBegin` and `glEnd`. Other commands fail there before the method is called |
//! | `normalized` | Integers in a `Vec4` map to [0, 1] or [-1, 1] |
//! | `floatless` | The method never computes with floats, compares them or reaches the renderer, so it may run in the program's floating-point state |
//! | `arg=EXPR` | A leading argument, without spaces; it may name `gl::` and `Attribute`. May be repeated |
//! | `compile=METHOD` | Called instead of the usual recording, with the same arguments; returns `Result<`[`Listed`]`>`. Needed when there is a `ClientPtr` and neither `now` nor `records` |
//! | `fast=METHOD` | Tried first, inlined, with no guard, unless a list is open. Same arguments; returns `true` if it did all the work. It must not panic, allocate, lock or compute with floats |
//! | `fast_compile=METHOD` | With `fast=`: the same, while a list is open |
//!
//! | Parameter type | Takes from the C arguments |
//! |---|---|
//! | `GLenum`, `GLbitfield`, `bool`, any integer or float | One number, cast. The `v` forms give theirs one by one |
//! | `Vec4` | All the remaining numbers, filled up from (0, 0, 0, 1) |
//! | `[f32; N]`, `[f64; N]` | `N` numbers |
//! | `Params` | The `param` or `params` that follow a `pname` |
//! | `ClientPtr`, `ClientPtrMut` | Memory borrowed for the call, as long as `build_support/extents.rs` says |
//! | `PromisedMut` | The same, kept until the program names other memory |
//! | `ClientAddress` | A pointer with no length. A method that reads through one is an `unsafe fn` |
//!
//! The method returns `Result`; or `Result<Value>`, which is stored through the last C argument; or a `Result` of
//! `bool`, `u32`, `i32` or `usize` (an address), which the command returns. A command that fails returns zero.

mod arrays;
mod attribs;
mod buffers;
mod clamping;
mod dirty;
mod enables;
mod evaluators;
mod extents;
mod fog;
mod get;
mod hints;
mod immediate;
mod internal_format;
mod lighting;
mod lists;
mod names;
mod per_fragment;
mod queries;
mod raster_position;
mod rasterization;
mod render_mode;
mod repeats;
mod shader;
mod snapshots;
mod stencil;
mod strings;
mod sync;
mod texgen;
mod transform;
mod validate;

pub mod debug;
pub mod framebuffer;
pub mod geometry;
pub mod pixel;
pub mod texture;

pub use dirty::Dirty;
pub use lists::Listed;
pub use names::Names;
pub use per_fragment::COMPARE;
pub use strings::{ContextRequest, VENDOR, renderer_name};

use crate::frame::{Fault, Renderer, RendererOptions};
use crate::gl::{self, ClientPtr, Error, Result, require};
use crate::settings::{Cache, settings};
use std::sync::Arc;

/// The objects of a share group. Each kind has its own lock, and no lock is held while another is taken.
#[derive(Default)]
pub struct Shared {
    labels: debug::LabelTable,
    buffers: buffers::BufferTable,
    pub textures: texture::SharedTextures,
    pub framebuffers: framebuffer::SharedFramebuffers,
    lists: lists::ListTable,
    syncs: sync::SharedSyncs,
    programs: shader::SharedPrograms,
}

pub struct Context {
    /// Only for drawing pending vertices; all else goes through [`Context::renderer`]. As the first field it is dropped
    /// first, and so finishes its work while static arrays can still be read.
    queue: Renderer,
    pub geometry: geometry::GeometryState,
    pub textures: texture::TextureState,
    pub pixels: pixel::PixelState,
    pub framebuffer: framebuffer::FramebufferState,
    pub debug: debug::DebugOutput,
    pub shared: Arc<Shared>,
    /// Whether colours are indexes. It never changes.
    pub index_mode: bool,
    /// Between `glBegin` and `glEnd` that were executed, not merely compiled.
    pub inside_begin_end: bool,
    /// Whether the log wants every call.
    pub traced: bool,
    /// No list is open and nothing is traced: one test for the fast entry points.
    direct: bool,
    transform: transform::TransformState,
    texgen: texgen::TexGenState,
    lighting: lighting::LightingState,
    raster: rasterization::RasterizationState,
    fog: fog::FogState,
    color: per_fragment::ColorState,
    depth: per_fragment::DepthState,
    stencil: stencil::StencilState,
    scissor: per_fragment::ScissorState,
    multisample: per_fragment::Multisample,
    clamping: clamping::ColorClamping,
    hints: hints::Hints,
    extension_list: gl::ExtensionList,
    queries: queries::QueryState,
    lists: lists::ListState,
    programs: shader::ProgramState,
    attribs: attribs::AttribStacks,
    validated: validate::Validated,
    dirty: Dirty,
    error: Option<Error>,
    /// Whether the context has been given a drawable yet.
    sized: bool,
}

impl Context {
    /// A context in its initial state, with no drawable. For a new share group, pass `Arc::default()`.
    pub fn new(shared: Arc<Shared>, index_mode: bool) -> Box<Context> {
        let settings = settings();
        let options =
            RendererOptions { level: settings.simd, threads: settings.threads(), cache: settings.cache != Cache::Off };
        Context::with_options(shared, index_mode, options)
    }

    pub fn with_options(shared: Arc<Shared>, index_mode: bool, options: RendererOptions) -> Box<Context> {
        let traced = tracing::enabled!(target: "evergl::call", tracing::Level::TRACE);
        Box::new(Context {
            geometry: Default::default(),
            textures: Default::default(),
            pixels: Default::default(),
            framebuffer: Default::default(),
            debug: Default::default(),
            shared,
            index_mode,
            inside_begin_end: false,
            traced,
            direct: !traced,
            transform: Default::default(),
            texgen: Default::default(),
            lighting: Default::default(),
            raster: Default::default(),
            fog: Default::default(),
            color: Default::default(),
            depth: Default::default(),
            stencil: Default::default(),
            scissor: Default::default(),
            multisample: Default::default(),
            clamping: Default::default(),
            hints: Default::default(),
            extension_list: settings().extension_list((1, 0)),
            queries: Default::default(),
            lists: Default::default(),
            programs: Default::default(),
            attribs: Default::default(),
            validated: Default::default(),
            dirty: Dirty::ALL,
            error: None,
            sized: false,
            queue: Renderer::new(options),
        })
    }

    /// The renderer, after any pending immediate-mode vertices have gone to it.
    #[inline]
    pub fn renderer(&mut self) -> &mut Renderer {
        self.flush_vertices();
        &mut self.queue
    }

    /// Whether `fast=` methods may run.
    #[inline(always)]
    pub fn is_direct(&self) -> bool {
        self.direct
    }

    #[inline(always)]
    pub fn outside_begin_end(&self) -> Result {
        require(!self.inside_begin_end, Error::InvalidOperation("a glBegin is open"))
    }

    /// The first drawable of a context sets its viewport and scissor box.
    pub fn set_initial_size(&mut self, width: usize, height: usize) {
        if !std::mem::replace(&mut self.sized, true) {
            self.transform.viewport = [0, 0, width as i32, height as i32];
            self.scissor.rectangle = self.transform.viewport;
            self.mark(Dirty::VIEW | Dirty::RASTER);
        }
    }

    /// Sets the error flag, unless it is set. Commands return their errors instead.
    pub fn raise(&mut self, error: Error) {
        self.error.get_or_insert(error);
        self.debug.queue_error(error);
    }

    /// Makes the context usable after a command has unwound. Of OpenGL's errors, only `GL_OUT_OF_MEMORY` says that a
    /// command may have been partly done, so it stands for an internal fault too.
    #[cold]
    pub fn recover(&mut self) {
        self.lists.nesting = 0;
        self.recover_geometry();
        self.mark(Dirty::ALL);
        self.raise(Error::OutOfMemory);
    }

    /// gl: `GetError floatless`
    pub fn get_error(&mut self) -> Result<u32> {
        if self.error.is_none()
            && let Some(fault) = self.queue.take_fault()
        {
            let cause = if fault == Fault::Panic { "an internal error" } else { "a failed allocation" };
            tracing::debug!(target: "evergl::error", "GL_OUT_OF_MEMORY for {cause} while drawing");
            self.raise(Error::OutOfMemory);
        }
        Ok(self.error.take().map_or(gl::NO_ERROR, Error::code))
    }

    /// gl: `Flush now`
    pub fn flush(&mut self) -> Result {
        self.flush_framebuffer(false);
        Ok(())
    }

    /// gl: `Finish now`
    pub fn finish(&mut self) -> Result {
        self.flush_static_data(gl::ALL_STATIC_DATA_IBM)?;
        self.flush_framebuffer(true);
        self.renderer().finish();
        Ok(())
    }

    /// gl: `everglGetCounter`
    pub fn counter(&mut self, name: ClientPtr) -> Result<u64> {
        let name = name.all_bytes().ok_or(Error::InvalidValue("the name is null"))?;
        let counters = self.renderer().counters().named();
        counters
            .iter()
            .find(|counter| counter.0.as_bytes() == name)
            .map(|counter| counter.1)
            .ok_or(Error::InvalidEnum("there is no such counter"))
    }
}

impl From<crate::memory::OutOfMemory> for Error {
    fn from(_: crate::memory::OutOfMemory) -> Error {
        Error::OutOfMemory
    }
}

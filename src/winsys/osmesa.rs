//! OSMesa: drawing into the program's own memory, with no window system.
//!
//! The program's buffer is read before the first drawing in it, and written by `glFlush` and `glFinish`.
#![allow(unsafe_code)]

use crate::context::framebuffer::{Access, Buffers, Description, Drawable};
use crate::frame::Renderer;
use crate::gl::{self, ClientAddress, GLenum};
use crate::image::{
    ClientComponents, ClientFormat, ClientLayout, ColorReading, DataType, ElementType, PackedType, Packer, PixelStore,
    Plane, Swizzle, TILE, Transfer, Unpacked, Unpacker,
};
use crate::math::Rect;
use crate::raster::{RenderTarget, TileOp};
use crate::simd::Level;
use parking_lot::Mutex;
use std::sync::Arc;

const BGRA: GLenum = 1;
const ARGB: GLenum = 2;
const BGR: GLenum = 4;
const RGB_565: GLenum = 5;

/// The pixels of one of OSMesa's formats with one of OpenGL's types, if the two go together.
pub fn pixel_format(format: GLenum, data_type: GLenum) -> Option<ClientFormat> {
    let packed = |bits| DataType::Packed(PackedType { bits, reversed: false });
    let components = match format {
        gl::COLOR_INDEX => ClientComponents::ColorIndex,
        gl::RGBA => ClientComponents::Rgba,
        BGRA | ARGB => ClientComponents::Bgra,
        gl::RGB | RGB_565 => ClientComponents::Rgb,
        BGR => ClientComponents::Bgr,
        _ => return None,
    };
    let data_type = match (format, data_type) {
        (RGB_565, gl::UNSIGNED_SHORT_5_6_5) => packed([5, 6, 5, 0]),
        (ARGB, gl::UNSIGNED_BYTE) => packed([8; 4]),
        (RGB_565 | ARGB, _) => return None,
        (_, gl::UNSIGNED_BYTE) => DataType::Scalar(ElementType::U8),
        (_, gl::UNSIGNED_SHORT) => DataType::Scalar(ElementType::U16),
        (_, gl::FLOAT) => DataType::Scalar(ElementType::F32),
        _ => return None,
    };
    Some(ClientFormat { components, data_type })
}

/// The buffers that go with a format, given the bits of depth, stencil and accumulation that are asked for.
pub fn description(format: GLenum, [depth, stencil, accumulation]: [i32; 3]) -> Option<Description> {
    pixel_format(format, if format == RGB_565 { gl::UNSIGNED_SHORT_5_6_5 } else { gl::UNSIGNED_BYTE })?;
    let index_mode = format == gl::COLOR_INDEX;
    Some(Description {
        alpha: matches!(format, gl::RGBA | BGRA | ARGB),
        depth: depth > 0,
        stencil: stencil > 0,
        accumulation: accumulation > 0 && !index_mode,
        index_mode,
        ..Description::default()
    })
}

/// The program's buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ClientColorBuffer {
    pub pixels: ClientAddress,
    pub data_type: GLenum,
    pub format: ClientFormat,
    pub width: usize,
    pub height: usize,
}

/// The modes of `OSMesaPixelStore`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RowLayout {
    /// Zero stands for the width.
    pub row_length: usize,
    pub y_up: bool,
}

struct OsMesaState {
    buffers: Buffers,
    generation: u64,
    color_buffer: Option<ClientColorBuffer>,
    /// The program's buffer may be used now.
    attached: bool,
    row_layout: RowLayout,
    /// The plane has had the pixels of the program's buffer.
    loaded: bool,
    /// The plane has drawing that the program's buffer lacks.
    drawn: bool,
    /// What `OSMesaGetDepthBuffer` handed out.
    depths: Vec<u32>,
}

/// The drawable of one context.
pub struct OsMesaDrawable {
    pub format: GLenum,
    description: Description,
    state: Mutex<OsMesaState>,
}

impl OsMesaDrawable {
    pub fn new(format: GLenum, description: Description) -> OsMesaDrawable {
        let state = OsMesaState {
            buffers: Buffers::new(&description, 0, 0),
            generation: 0,
            color_buffer: None,
            attached: false,
            row_layout: RowLayout { row_length: 0, y_up: true },
            loaded: false,
            drawn: false,
            depths: Vec::new(),
        };
        OsMesaDrawable { format, description, state: Mutex::new(state) }
    }

    /// The other buffers keep their contents if the size stays.
    ///
    /// # Safety
    /// The program keeps `color_buffer`, with rows as long as it has said, until the drawable is detached.
    pub unsafe fn attach(&self, color_buffer: ClientColorBuffer) {
        let mut state = self.state.lock();
        if (state.buffers.width, state.buffers.height) != (color_buffer.width, color_buffer.height) {
            state.buffers = Buffers::new(&self.description, color_buffer.width, color_buffer.height);
            state.generation += 1;
        }
        state.drawn &= state.color_buffer == Some(color_buffer);
        state.color_buffer = Some(color_buffer);
        state.attached = true;
        state.loaded = state.drawn;
    }

    pub fn detach(&self) {
        self.state.lock().attached = false;
    }

    pub fn color_buffer(&self) -> Option<ClientColorBuffer> {
        self.state.lock().color_buffer
    }

    pub fn row_layout(&self) -> RowLayout {
        self.state.lock().row_layout
    }

    /// # Safety
    /// The program's buffer has rows of that length.
    pub unsafe fn set_row_layout(&self, row_layout: RowLayout) {
        self.state.lock().row_layout = row_layout;
    }

    /// The address of a copy of the depth buffer, bottom row first, which lasts until the next call. The caller has
    /// finished all drawing.
    pub fn copy_depths(&self) -> Option<usize> {
        let mut state = self.state.lock();
        let plane = state.buffers.depth.clone()?;
        state.depths = crate::memory::zeroed(plane.width() * plane.height()).ok()?;
        plane.read(plane.bounds(), &mut state.depths, plane.width());
        Some(state.depths.as_mut_ptr().expose_provenance())
    }
}

impl OsMesaState {
    /// Copies between the program's buffer and the plane, after all queued work, and returns when that is done.
    fn copy_buffer(&self, renderer: &mut Renderer, load: bool) {
        let Some(color_buffer) = self.color_buffer else { return };
        let Buffers { width, height, front, depth, stencil, .. } = self.buffers.clone();
        let row_length = if self.row_layout.row_length == 0 { width } else { self.row_layout.row_length };
        let row_layout = RowLayout { row_length, ..self.row_layout };
        let level = renderer.options().level;
        renderer.set_target(&RenderTarget { width, height, color: vec![front.clone()], depth, stencil });
        let rect = Rect::new(0, 0, width.min(row_length) as i32, height as i32);
        renderer.tile_op(rect, Arc::new(BufferCopy { level, plane: front, color_buffer, row_layout, load }), 0);
        renderer.finish();
    }
}

impl Drawable for OsMesaDrawable {
    fn description(&self) -> Description {
        self.description
    }

    fn buffers(&self) -> Buffers {
        self.state.lock().buffers.clone()
    }

    fn refresh(&self, _: Option<Rect>) -> u64 {
        self.state.lock().generation
    }

    fn use_front(&self, access: Access, renderer: &mut Renderer) {
        let mut state = self.state.lock();
        if state.attached && !std::mem::replace(&mut state.loaded, true) {
            state.copy_buffer(renderer, true);
        }
        state.drawn |= access == Access::Draw;
    }

    fn show(&self, renderer: &mut Renderer, _: bool) {
        let mut state = self.state.lock();
        if state.attached && std::mem::take(&mut state.drawn) {
            state.copy_buffer(renderer, false);
        }
    }
}

struct BufferCopy {
    level: Level,
    plane: Arc<Plane>,
    color_buffer: ClientColorBuffer,
    row_layout: RowLayout,
    /// Whether it goes from the program's buffer to the plane.
    load: bool,
}

impl BufferCopy {
    fn copy(&self, column: usize, row: usize, rect: Rect) -> Option<()> {
        let ClientColorBuffer { pixels, format, height, .. } = self.color_buffer;
        let transfer = Transfer::IDENTITY;
        let layout = ClientLayout::new(&PixelStore::default(), format, [rect.width(), 1, 1])?;
        let row_bytes = layout.span().len();
        let pixel_bytes = layout.span().len() / rect.width();
        let source = ColorReading { swizzle: Swizzle::IDENTITY, sum_luminance: false };
        let kind = if format.components.is_color() { Unpacked::Color(Swizzle::IDENTITY) } else { Unpacked::Index };
        let packer = Packer::new(self.level, &layout, &transfer, source);
        let unpacker = self.load.then(|| Unpacker::new(self.level, &layout, &transfer, kind));
        let mut tile = self.plane.tile(column, row);
        let line = &mut [0; TILE][..rect.width()];
        for y in rect.y0 as usize..rect.y1 as usize {
            let number = if self.row_layout.y_up { y } else { height - 1 - y };
            let start = number.checked_mul(self.row_layout.row_length)?.checked_add(rect.x0 as usize)?;
            // SAFETY: `attach` was promised the image's rows, and each tile has its own part of them.
            let mut part = unsafe { pixels.advance(start.checked_mul(pixel_bytes)?).promised_mut(row_bytes) };
            let bytes = part.bytes(0, row_bytes)?;
            if let Some(unpacker) = &unpacker {
                unpacker.row(bytes, line);
                tile.write_row(0, y % TILE, line);
            } else {
                tile.read_row(0, y % TILE, line);
                packer.row(line, bytes);
            }
        }
        Some(())
    }
}

impl TileOp for BufferCopy {
    fn tile(&self, column: usize, row: usize, rect: Rect) {
        self.copy(column, row, rect);
    }
}

//! Pixel rectangles and whole-buffer operations, and the memory that an image takes (section 3.6.4).

use super::program::Program;
use super::tokens::*;
use super::values::{MOST_BYTES, size_of_type};
use evergl::gl::*;

actions! { p:
    4 => { store(p) },
    2 => { let (mode, value) = (p.token(TRANSFER_MODES), p.double(0.0, 2.0)); p.call_scalars("PixelTransfer", "f i", &[mode.into()], &[value]) },
    2 => PixelZoom(p.float(-3.0, 3.0), p.float(-3.0, 3.0)),
    2 => { pixel_map(p) },
    6 => { let (w, h, f) = (p.int(0, 40), p.int(0, 40), format(p)); gl!(p.DrawPixels(w, h, f.0, f.1, unpacked(p, [w, h], f))) },
    5 => { read_pixels(p) },
    4 => CopyPixels(p.int(-5, 40), p.int(-5, 40), p.int(0, 80), p.int(0, 80), p.token(&[COLOR, COLOR, DEPTH, STENCIL, DEPTH_STENCIL])),
    4 => { bitmap(p) },
    1 => PolygonStipple(unpacked(p, [32, 32], BITS)),
    1 => GetPolygonStipple(packed(p, [32, 32], BITS)),

    8 => Clear(if p.is_wild() { p.wild_int() } else { 0x4700 & (p.below(256) as i32) << 8 }),
    1 => ClearColor(p.unit(), p.unit(), p.unit(), p.unit()),
    1 => ClearAccum(p.unit(), p.unit(), p.unit(), p.unit()),
    1 => ClearIndex(p.float(0.0, 255.0)),
    1 => ClearDepth(p.double(0.5, 1.0)),
    1 => ClearStencil(p.int(0, 3)),
    3 => Accum(p.token(&[ACCUM, LOAD, RETURN, MULT, ADD]), p.float(-1.0, 2.0)),
    2 => DrawBuffer(p.token(COLOR_BUFFERS)),
    2 => ReadBuffer(p.token(COLOR_BUFFERS)),
    2 => { draw_buffers(p) },
    2 => ClampColorARB(p.numbered(CLAMP_VERTEX_COLOR, 3), p.token(&[0, 1, FIXED_ONLY])),
    4 => { blit(p) },
}

/// A `format` and a `type`.
pub type Format = (GLenum, GLenum);

const BITS: Format = (COLOR_INDEX, BITMAP);

pub fn format(p: &mut Program) -> Format {
    let format = if p.is_wild() { p.any_token() } else { p.one_of(PIXEL_FORMATS).0 };
    let is_packed = p.one_in(4);
    match format {
        DEPTH_STENCIL => (format, p.token(&[UNSIGNED_INT_24_8, FLOAT_32_UNSIGNED_INT_24_8_REV])),
        _ if is_packed => (format, p.one_of(PACKED_TYPES).0),
        _ => (format, p.token(PLAIN_TYPES)),
    }
}

/// The bytes from an image's pointer to the end of its last pixel. None if that is unknown or too much.
fn extent<const N: usize>(p: &mut Program, modes: [GLenum; 6], size: [i32; N], format: Format) -> Option<usize> {
    let modes: Vec<i128> = modes.iter().map(|&mode| p.get(mode).map(i128::from)).collect::<Option<_>>()?;
    let [alignment, row_length, skip_pixels, skip_rows, image_height, skip_images] = modes.try_into().ok()?;
    let [width, height, depth] = std::array::from_fn(|axis| size.get(axis).map_or(1, |&len| i128::from(len)));
    if width <= 0 || height <= 0 || depth <= 0 {
        return Some(0);
    }
    let components = PIXEL_FORMATS.iter().find(|row| row.0 == format.0).map_or(4, |row| row.1);
    let packed_bits = PACKED_TYPES.iter().find(|row| row.0 == format.1).map(|row| row.1);
    let bits = packed_bits.unwrap_or(8 * components * size_of_type(format.1)) as i128;
    let row =
        ((if row_length > 0 { row_length } else { width } * bits + 7) / 8 + alignment - 1) / alignment * alignment;
    let images = if N == 3 { skip_images + depth - 1 } else { 0 };
    let rows = images * if image_height > 0 { image_height } else { height } + skip_rows + height - 1;
    let bytes = rows.checked_mul(row)? + ((skip_pixels + width) * bits + 7) / 8;
    // Rows may overlap, so that little memory holds many pixels.
    (bytes.max(width * height * depth) <= MOST_BYTES as i128).then_some(bytes as usize)
}

/// An offset if `binding` has a buffer, or else `len` bytes. Null if the length is unknown.
pub fn memory(p: &mut Program, binding: GLenum, len: Option<usize>) -> usize {
    match p.get(binding) {
        Some(0) => len.filter(|&len| len <= MOST_BYTES).map_or(0, |len| p.noise(len)),
        Some(_) => (p.int(0, 2) as isize * 4) as usize,
        None => 0,
    }
}

pub fn unpacked<const N: usize>(p: &mut Program, size: [i32; N], format: Format) -> usize {
    let len = extent(p, UNPACK_MODES, size, format);
    memory(p, PIXEL_UNPACK_BUFFER_BINDING, len)
}

pub fn packed<const N: usize>(p: &mut Program, size: [i32; N], format: Format) -> usize {
    let len = extent(p, PACK_MODES, size, format);
    memory(p, PIXEL_PACK_BUFFER_BINDING, len)
}

fn store(p: &mut Program) {
    let others = [PACK_SWAP_BYTES, UNPACK_SWAP_BYTES, PACK_LSB_FIRST, UNPACK_LSB_FIRST];
    let mode = p.token(&[&PACK_MODES[..], &UNPACK_MODES, &others].concat());
    let value = if matches!(mode, PACK_ALIGNMENT | UNPACK_ALIGNMENT) { 1 << p.below(4) } else { p.int(0, 20) };
    p.call_scalars("PixelStore", "i f", &[mode.into()], &[value.into()]);
}

fn pixel_map(p: &mut Program) {
    let map = PIXEL_MAP_I_TO_I.wrapping_add_signed(p.int(0, 9));
    let (suffix, data_type) = p.suffix("f ui us");
    let size = if p.is_wild() { p.wild_int() } else { 1 << p.below(9) };
    let bytes = |size: i32| size.max(0) as usize * size_of_type(data_type);
    gl!(p, &format!("PixelMap{suffix}v"), map, size, memory(p, PIXEL_UNPACK_BUFFER_BINDING, Some(bytes(size))));
    let len = p.get(map.wrapping_add(PIXEL_MAP_I_TO_I_SIZE - PIXEL_MAP_I_TO_I)).map(bytes);
    gl!(p, &format!("GetPixelMap{suffix}v"), map, memory(p, PIXEL_PACK_BUFFER_BINDING, len));
}

fn read_pixels(p: &mut Program) {
    let width = p.int(0, 80);
    let height = p.int(0, 80);
    let format = format(p);
    let pixels = packed(p, [width, height], format);
    gl!(p.ReadPixels(p.int(-5, 40), p.int(-5, 40), width, height, format.0, format.1, pixels));
}

fn bitmap(p: &mut Program) {
    let (width, height) = (p.int(0, 70), p.int(0, 20));
    let [x, y, advance_x, advance_y] = [(); 4].map(|()| p.float(-8.0, 8.0));
    gl!(p.Bitmap(width, height, x, y, advance_x, advance_y, unpacked(p, [width, height], BITS)));
}

fn draw_buffers(p: &mut Program) {
    let count = p.count(3);
    let buffers: Vec<f64> = (0..count).map(|_| p.token(COLOR_BUFFERS).into()).collect();
    gl!(p.DrawBuffers(count, p.array(UNSIGNED_INT, &buffers)));
}

/// Half of the blits keep the rectangle, as a resolve does.
fn blit(p: &mut Program) {
    let [a, b, c, d] = [(); 4].map(|()| p.int(-10, 80));
    let [e, f, g, h] = if p.one_in(2) { [a, b, c, d] } else { [(); 4].map(|()| p.int(-10, 80)) };
    let mask = p.token(&[COLOR_BUFFER_BIT, DEPTH_BUFFER_BIT, STENCIL_BUFFER_BIT, 0x4500]);
    gl!(p.BlitFramebufferEXT(a, b, c, d, e, f, g, h, mask, p.token(&[NEAREST, LINEAR])));
}

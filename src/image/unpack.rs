//! From rows in client memory to stored pixels, with pixel transfer.

use super::element::{RUN, clamp, quantize, read_indexes, read_numbers, read_words, unit};
use super::swizzle::Shuffle;
use super::{
    ClientComponents, ClientLayout, ColorTables, DataType, ElementType, PackedType, PixelFormat, Swizzle, Transfer,
};
use crate::math::Vec4;
use crate::simd::Level;
use crate::with_simd;
use bytemuck::cast_slice_mut;

/// What the pixels become. Each goes with the client formats that OpenGL allows for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unpacked {
    /// Colours, swizzled last.
    Color(Swizzle),
    /// Colours as four floats, clamped if asked and then swizzled.
    FloatColor {
        swizzle: Swizzle,
        clamp: bool,
    },
    /// Colour indexes in all four bytes.
    Index,
    Stencil,
    /// Depths in this format.
    Depth(PixelFormat),
}

impl Unpacked {
    /// The words of a pixel in a row.
    pub fn row_words(self) -> usize {
        if matches!(self, Unpacked::FloatColor { .. }) { 4 } else { 1 }
    }
}

#[derive(Debug)]
enum Method {
    /// Components of 8 bits.
    Bytes(Shuffle),
    /// Components of 8 bits, transferred between the shuffle and the last swizzle.
    Tables(Shuffle, ColorTables, Swizzle),
    /// Other components, which become bytes and then take the shuffle.
    Scalars(ElementType, Shuffle),
    Fields(PackedType, Shuffle),
    /// Any components, transferred at full precision.
    Transferred(Swizzle),
    /// Indexes of 8 bits.
    Table(Box<[u32; 256]>),
    Indexes,
    /// Any components or indexes, which become floats.
    Floats {
        swizzle: Swizzle,
        clamp: bool,
    },
    Depths(ElementType, PixelFormat),
    /// One of the two parts of a depth with a stencil value.
    DepthsOrStencils,
}

/// Converts the rows of one image.
#[derive(Debug)]
pub struct Unpacker<'a> {
    level: Level,
    layout: ClientLayout,
    transfer: &'a Transfer,
    unpacked: Unpacked,
    method: Method,
}

/// If the components of a layout are whole bytes: how many a pixel has, and the swizzle that puts them in order.
pub(super) fn byte_order(layout: &ClientLayout) -> Option<(usize, Swizzle)> {
    match layout.format.data_type {
        DataType::Scalar(ElementType::U8) => Some((layout.format.components.channels().len(), Swizzle::IDENTITY)),
        DataType::Packed(PackedType { bits: [8, 8, 8, 8], reversed }) => {
            Some((4, if reversed == layout.swap_bytes { Swizzle::REVERSE } else { Swizzle::IDENTITY }))
        }
        _ => None,
    }
}

/// Gives each field a byte. A field is its shift, its largest value and the factor that takes that to 255.
#[inline(always)]
fn fields_to_bytes(fields: [[u32; 3]; 4], words: &mut [u32]) {
    for word in words {
        let mut bytes = 0;
        for (i, [shift, max, factor]) in fields.into_iter().enumerate() {
            bytes |= ((*word >> shift & max) * factor + (1 << 19)) >> 20 << (8 * i);
        }
        *word = bytes;
    }
}

impl<'a> Unpacker<'a> {
    pub fn new(level: Level, layout: &ClientLayout, transfer: &'a Transfer, unpacked: Unpacked) -> Unpacker<'a> {
        let mut unpacker = Unpacker { level, layout: *layout, transfer, unpacked, method: Method::Indexes };
        let [width, height, _] = layout.size();
        unpacker.method = match (layout.format.components, layout.format.data_type, unpacked) {
            (components, _, Unpacked::Color(last)) if components.is_color() => unpacker.color_method(last),
            (.., Unpacked::FloatColor { swizzle, clamp }) => Method::Floats { swizzle, clamp },
            (ClientComponents::Depth, DataType::Scalar(scalar), Unpacked::Depth(format)) => {
                Method::Depths(scalar, format)
            }
            (ClientComponents::DepthStencil, ..) => Method::DepthsOrStencils,
            (_, DataType::Scalar(ElementType::U8), _) if width.saturating_mul(height) > 256 => {
                Method::Table(Box::new(std::array::from_fn(|index| unpacker.index(index as f64))))
            }
            _ => Method::Indexes,
        };
        unpacker
    }

    fn color_method(&self, last: Swizzle) -> Method {
        let components = self.layout.format.components;
        let stored = components.to_stored();
        if let Some((bytes, order)) = byte_order(&self.layout) {
            return match ColorTables::new(self.transfer) {
                Some(tables) => Method::Tables(Shuffle::new(order.then(stored), bytes, 4), tables, last),
                None => Method::Bytes(Shuffle::new(order.then(stored).then(last), bytes, 4)),
            };
        }
        match (self.layout.format.data_type, self.transfer.changes_colors()) {
            (DataType::Scalar(scalar), false) => {
                Method::Scalars(scalar, Shuffle::new(stored.then(last), components.channels().len(), 4))
            }
            (DataType::Packed(packed), false) => Method::Fields(packed, Shuffle::new(stored.then(last), 4, 4)),
            _ => Method::Transferred(last),
        }
    }

    fn index(&self, index: f64) -> u32 {
        match self.unpacked {
            Unpacked::Color(last) => last.pixel(self.transfer.index_to_color(index)),
            Unpacked::Index => (self.transfer.color_index(index) & 0xFF) * 0x0101_0101,
            _ => self.transfer.stencil_index(index) & 0xFF,
        }
    }

    /// Converts a whole row of the layout.
    pub fn row(&self, bytes: &[u8], out: &mut [u32]) {
        let level = self.level;
        let swap = self.layout.swap_bytes;
        let transfer = self.transfer;
        match &self.method {
            Method::Bytes(shuffle) => shuffle.row(level, bytes, cast_slice_mut(out)),
            Method::Tables(shuffle, tables, last) => {
                shuffle.row(level, bytes, cast_slice_mut(out));
                tables.apply(out);
                last.in_place(level, out);
            }
            Method::Scalars(scalar, shuffle) => self.runs(bytes, out, |bytes, out| {
                let components = &mut [0; RUN][..bytes.len() / scalar.bytes()];
                let scale = 1.0 / unit(*scalar);
                let narrow = |number: f64| quantize(number * scale, 255.0) as u8;
                with_simd!(level, _simd => read_numbers(*scalar, swap, bytes, components, narrow));
                shuffle.row(level, components, cast_slice_mut(out));
            }),
            Method::Fields(packed, shuffle) => {
                // 20 bits of fraction round every field of up to 10 bits exactly.
                let fields = packed.fields().map(|(shift, max)| [shift, max, ((255 << 20) + max / 2) / max.max(1)]);
                self.runs(bytes, out, |bytes, out| {
                    let words = &mut [0; RUN / 4][..out.len()];
                    with_simd!(level, _simd => {
                        read_words(packed.bytes(), swap, bytes, words, |word| word);
                        fields_to_bytes(fields, words);
                    });
                    shuffle.row(level, cast_slice_mut(words), cast_slice_mut(out));
                });
            }
            Method::Transferred(last) => self.runs(bytes, out, |bytes, out| self.transferred(bytes, out, *last)),
            Method::Table(table) => read_words(1, false, bytes, out, |index| table[index as usize]),
            Method::Indexes => read_indexes(&self.layout, bytes, out, |index| self.index(index)),
            Method::Floats { swizzle, clamp } => self.floats(bytes, cast_slice_mut(out), *swizzle, *clamp),
            Method::Depths(scalar, format) => {
                let scale = 1.0 / unit(*scalar);
                let depth = |number: f64| format.encode_depth(transfer.depth(number * scale));
                with_simd!(level, _simd => read_numbers(*scalar, swap, bytes, out, depth));
            }
            Method::DepthsOrStencils => self.depths_or_stencils(bytes, out),
        }
    }

    fn depths_or_stencils(&self, bytes: &[u8], out: &mut [u32]) {
        let swap = self.layout.swap_bytes;
        let part = |from: PixelFormat, depth: u32, stencil: u32| match self.unpacked {
            Unpacked::Depth(to) => self.transfer.stored_depth(from, to, depth),
            _ => self.index((stencil & 0xFF).into()),
        };
        if self.layout.format.data_type != DataType::FloatDepthStencil {
            return read_words(4, swap, bytes, out, |word| part(PixelFormat::DEPTH24, word >> 8, word));
        }
        for (out, pixel) in out.iter_mut().zip(bytes.chunks(8)) {
            let mut words = [0; 2];
            read_words(4, swap, pixel, &mut words, |word| word);
            *out = part(PixelFormat::DEPTH32F, words[0], words[1]);
        }
    }

    fn floats(&self, bytes: &[u8], out: &mut [Vec4], last: Swizzle, clamps: bool) {
        let format = self.layout.format;
        let transfers = format.components.is_color() && self.transfer.changes_colors();
        match (format.components, format.data_type) {
            (ClientComponents::Rgba, DataType::Scalar(scalar)) if scalar.is_float() => {
                let swap = self.layout.swap_bytes;
                let out = out.as_flattened_mut();
                with_simd!(self.level, _simd => read_numbers(scalar, swap, bytes, out, |number| number as f32));
            }
            (ClientComponents::ColorIndex, _) => {
                read_indexes(&self.layout, bytes, out, |index| self.transfer.index_to_floats(index));
            }
            _ => self.runs(bytes, out, |bytes, out| self.colors(bytes, out, |color| color.map(|value| value as f32))),
        }
        if transfers || clamps || last != Swizzle::IDENTITY {
            for out in out {
                let color = if transfers { self.transfer.float_color(*out) } else { *out };
                *out = last.floats(if clamps { color.map(|value| clamp(value.into()) as f32) } else { color });
            }
        }
    }

    /// Splits a row into parts of at most [`RUN`] components.
    fn runs<T>(&self, bytes: &[u8], out: &mut [T], convert: impl Fn(&[u8], &mut [T])) {
        for (bytes, out) in bytes.chunks(RUN / 4 * self.layout.format.bits_per_pixel() / 8).zip(out.chunks_mut(RUN / 4))
        {
            convert(bytes, out);
        }
    }

    fn transferred(&self, bytes: &[u8], out: &mut [u32], last: Swizzle) {
        self.colors(bytes, out, |color| {
            let byte = |channel: usize| quantize(self.transfer.component(channel, color[channel]), 255.0) as u8;
            last.pixel(u32::from_le_bytes([2, 1, 0, 3].map(byte)))
        });
    }

    /// Calls `convert` with the red, green, blue and alpha of each pixel of a run.
    fn colors<T>(&self, bytes: &[u8], out: &mut [T], convert: impl Fn([f64; 4]) -> T) {
        let components = self.layout.format.components;
        let swap = self.layout.swap_bytes;
        let mut values = [0.0; RUN];
        let stride = match self.layout.format.data_type {
            DataType::Scalar(scalar) => {
                read_numbers(scalar, swap, bytes, &mut values, |number| match scalar {
                    ElementType::F16 | ElementType::F32 => number,
                    _ => (number / unit(scalar)).max(-1.0),
                });
                components.channels().len()
            }
            DataType::Packed(packed) => {
                let fields = packed.fields();
                let split =
                    |word: u32| fields.map(|(shift, max)| f64::from(word >> shift & max) / f64::from(max.max(1)));
                read_words(packed.bytes(), swap, bytes, values.as_chunks_mut().0, split);
                4
            }
            DataType::Bitmap | DataType::FloatDepthStencil => 1,
        };
        let picks = components.to_stored().0;
        for (out, values) in out.iter_mut().zip(values.chunks(stride)) {
            let value = |pick: u8| values.get(usize::from(pick)).copied().unwrap_or(f64::from(pick == Swizzle::ONE));
            *out = convert([picks[2], picks[1], picks[0], picks[3]].map(value));
        }
    }
}

//! From stored pixels to rows in client memory, with pixel transfer (section 4.3.2).

use super::element::{RUN, bit_of, clamp, quantize, read_words, unit, write_components, write_words};
use super::swizzle::Shuffle;
use super::unpack::byte_order;
use super::{ClientComponents, ClientLayout, DataType, ElementType, ImageWorkers, PixelFormat, Swizzle, Transfer};
use crate::math::Vec4;
use crate::simd::Level;
use crate::with_simd;
use bytemuck::{cast_slice, cast_slice_mut};
use std::ops::Range;

/// The pixels that are fetched at a time: with their packed form they stay in the first two caches.
const STRIP: usize = 8192;

/// How stored colours are read.
#[derive(Clone, Copy, Debug)]
pub struct ColorReading {
    /// Applied first.
    pub swizzle: Swizzle,
    /// Whether luminance is the sum of red, green and blue, rather than red.
    pub sum_luminance: bool,
}

/// Converts stored pixels of the kind that the layout's format names.
///
/// Depths with stencil values take two packers: one of a depth format, and then one of [`PixelFormat::INDEX`].
#[derive(Debug)]
pub struct Packer<'a> {
    level: Level,
    layout: ClientLayout,
    transfer: &'a Transfer,
    source: ColorReading,
    format: PixelFormat,
    /// Whether floating-point colours are cut to the range from 0 to 1.
    clamps: bool,
    /// To bytes in the order of the components, if no arithmetic comes first.
    shuffle: Option<Shuffle>,
    /// Otherwise, for each byte of a stored colour, the transferred and clamped component of each value.
    components: Vec<[f64; 256]>,
}

/// Puts each byte into its field, given as a shift and a largest value.
#[inline(always)]
fn bytes_to_fields(fields: [(u32, u32); 4], words: &mut [u32]) {
    for word in words {
        let mut joined = 0;
        for (i, (shift, max)) in fields.into_iter().enumerate() {
            // Dividing by 255, to nearest; exact for these products, which are below 2^18.
            let scaled = (*word >> (8 * i) & 0xFF) * max + 128;
            joined |= (scaled + ((scaled + (scaled >> 8)) >> 8)) >> 8 << shift;
        }
        *word = joined;
    }
}

/// Replaces red by the clamped sum of red, green and blue.
#[inline(always)]
fn sum_into_red(pixels: &mut [u32]) {
    for pixel in pixels {
        let sum = (*pixel & 0xFF) + (*pixel >> 8 & 0xFF) + (*pixel >> 16 & 0xFF);
        *pixel = *pixel & 0xFF00_FFFF | sum.min(0xFF) << 16;
    }
}

impl<'a> Packer<'a> {
    /// A packer of 8-bit colours or of indexes.
    pub fn new(level: Level, layout: &ClientLayout, transfer: &'a Transfer, source: ColorReading) -> Packer<'a> {
        let components = layout.format.components;
        let arithmetic = components.is_color() && transfer.changes_colors();
        let shuffle = (components.is_color() && !arithmetic).then(|| {
            let (bytes, order) = byte_order(layout).unwrap_or(match layout.format.data_type {
                DataType::Packed(_) => (4, Swizzle::IDENTITY),
                _ => (components.channels().len(), Swizzle::IDENTITY),
            });
            Shuffle::new(source.swizzle.then(components.to_client()).then(order), 4, bytes)
        });
        let table = |channel| std::array::from_fn(|byte| clamp(transfer.component(channel, byte as f64 / 255.0)));
        let source = ColorReading { sum_luminance: source.sum_luminance && components.is_luminance(), ..source };
        let components = if arithmetic { [2, 1, 0, 3].map(table).to_vec() } else { Vec::new() };
        let format = PixelFormat::RGBA8;
        Packer { level, layout: *layout, transfer, source, format, clamps: true, shuffle, components }
    }

    /// The same packer for rows of `format`.
    pub fn stored_as(self, format: PixelFormat, clamps: bool) -> Packer<'a> {
        Packer { format, clamps, shuffle: self.shuffle.filter(|_| !format.is_float_color()), ..self }
    }

    /// Fills layer `z` of `bytes`, which is the layout's span and not empty. `fetch` gives the stored pixels of some
    /// rows, with no gap between them.
    pub fn layer(
        &self,
        workers: &dyn ImageWorkers,
        bytes: &mut [u8],
        z: usize,
        fetch: &(dyn Fn(Range<usize>, &mut [u32]) + Sync),
    ) {
        let width = self.layout.size()[0] * self.format.row_words();
        let strip_rows = (STRIP / width).max(1).next_power_of_two();
        self.layout.for_each_band(workers, bytes, z, &|rows, band| {
            let mut strip = vec![0; width * strip_rows.min(rows.len())];
            for first in rows.clone().step_by(strip_rows) {
                let part = first..rows.end.min(first + strip_rows);
                fetch(part.clone(), &mut strip[..width * part.len()]);
                for (y, pixels) in part.zip(strip.chunks_mut(width)) {
                    self.row(pixels, &mut band[self.layout.row(y - rows.start, 0)]);
                }
            }
        });
    }

    /// Converts a whole row of the layout, using `pixels` up.
    pub fn row(&self, pixels: &mut [u32], out: &mut [u8]) {
        if self.source.sum_luminance && self.shuffle.is_some() {
            with_simd!(self.level, _simd => sum_into_red(pixels));
        }
        let swap = self.layout.swap_bytes;
        let transfer = self.transfer;
        match (self.layout.format.components, self.layout.format.data_type, &self.shuffle) {
            (_, _, Some(shuffle)) if byte_order(&self.layout).is_some() => {
                shuffle.row(self.level, cast_slice(pixels), out);
            }
            (ClientComponents::ColorIndex | ClientComponents::StencilIndex, DataType::Scalar(ElementType::U8), _)
                if !transfer.changes_indexes() =>
            {
                with_simd!(self.level, _simd => write_words(1, swap, pixels, out, |index| index));
            }
            (ClientComponents::ColorIndex, ..) => self.indexes(pixels, out, |index| transfer.color_index(index)),
            (ClientComponents::StencilIndex, ..) => self.indexes(pixels, out, |index| transfer.stencil_index(index)),
            (ClientComponents::Depth, DataType::Scalar(scalar), _) => {
                let depth = |pixel: u32| clamp(transfer.depth(self.format.decode_depth(pixel)));
                with_simd!(self.level, _simd => write_components(scalar, swap, pixels, out, depth));
            }
            (ClientComponents::DepthStencil, ..) => self.depths_or_stencils(pixels, out),
            (ClientComponents::Rgba, DataType::Scalar(scalar), _) if self.copies_floats() => {
                let values: &[f32] = cast_slice(pixels);
                with_simd!(self.level, _simd => write_components(scalar, swap, values, out, f64::from));
            }
            (_, _, shuffle) => {
                let run_bytes = RUN / 4 * self.layout.format.bits_per_pixel() / 8;
                for (pixels, out) in pixels.chunks(RUN / 4 * self.format.row_words()).zip(out.chunks_mut(run_bytes)) {
                    match shuffle {
                        Some(shuffle) => self.widened(shuffle, pixels, out),
                        None if self.format.is_float_color() => self.floats(cast_slice(pixels), out),
                        None => self.transferred(pixels, out),
                    }
                }
            }
        }
    }

    /// Whether the pixels are floating-point colours that only change their type.
    fn copies_floats(&self) -> bool {
        self.format.is_float_color()
            && !self.clamps
            && self.source.swizzle == Swizzle::IDENTITY
            && !self.transfer.changes_colors()
    }

    fn depths_or_stencils(&self, pixels: &[u32], out: &mut [u8]) {
        let swap = self.layout.swap_bytes;
        let floats = self.layout.format.data_type == DataType::FloatDepthStencil;
        for (&pixel, out) in pixels.iter().zip(out.chunks_mut(if floats { 8 } else { 4 })) {
            let mut words = [0; 2];
            if !self.format.is_depth() {
                read_words(4, swap, out, &mut words, |word| word);
                words[usize::from(floats)] |= self.transfer.stencil_index(pixel.into()) & 0xFF;
            } else if floats {
                words[0] = self.transfer.stored_depth(self.format, PixelFormat::DEPTH32F, pixel);
            } else {
                words[0] = self.transfer.stored_depth(self.format, PixelFormat::DEPTH24, pixel) << 8;
            }
            write_words(4, swap, &words, out, |word| word);
        }
    }

    fn indexes(&self, pixels: &[u32], out: &mut [u8], transfer: impl Fn(f64) -> u32) {
        let index = |pixel: u32| transfer((pixel & 0xFF).into());
        let swap = self.layout.swap_bytes;
        match self.layout.format.data_type {
            DataType::Scalar(scalar) if scalar.is_float() => {
                write_components(scalar, swap, pixels, out, |p| (index(p) as i32).into())
            }
            // Table 4.6: the mask of a type is its largest value.
            DataType::Scalar(scalar) => {
                write_words(scalar.bytes(), swap, pixels, out, |p| index(p) & unit(scalar) as u32)
            }
            _ => {
                for (x, &pixel) in pixels.iter().enumerate() {
                    let (byte, mask) = bit_of(&self.layout, x);
                    out[byte] = out[byte] & !mask | if index(pixel) & 1 == 1 { mask } else { 0 };
                }
            }
        }
    }

    fn widened(&self, shuffle: &Shuffle, pixels: &[u32], out: &mut [u8]) {
        let level = self.level;
        let swap = self.layout.swap_bytes;
        let mut words = [0u32; RUN / 4];
        match self.layout.format.data_type {
            DataType::Packed(packed) => {
                let words = &mut words[..pixels.len()];
                let fields = packed.fields();
                shuffle.row(level, cast_slice(pixels), cast_slice_mut(words));
                with_simd!(level, _simd => {
                    bytes_to_fields(fields, words);
                    write_words(packed.bytes(), swap, words, out, |word| word);
                });
            }
            DataType::Scalar(scalar) => {
                let bytes: &mut [u8] = &mut cast_slice_mut(&mut words)[..out.len() / scalar.bytes()];
                shuffle.row(level, cast_slice(pixels), bytes);
                let component = |byte: u8| f64::from(byte) * (1.0 / 255.0);
                with_simd!(level, _simd => write_components(scalar, swap, bytes, out, component));
            }
            DataType::Bitmap | DataType::FloatDepthStencil => {}
        }
    }

    fn transferred(&self, pixels: &[u32], out: &mut [u8]) {
        self.write_colors(pixels, out, |pixel| {
            let bytes = self.source.swizzle.pixel(pixel).to_le_bytes();
            [0, 1, 2, 3].map(|i| self.components[i][usize::from(bytes[i])])
        });
    }

    fn floats(&self, colors: &[Vec4], out: &mut [u8]) {
        let transfers = self.transfer.changes_colors();
        self.write_colors(colors, out, |color| {
            let color = self.source.swizzle.floats(color);
            let [r, g, b, a] = if transfers { self.transfer.float_color(color) } else { color };
            [b, g, r, a].map(|value| if self.clamps { clamp(value.into()) } else { value.into() })
        });
    }

    /// Writes a run of pixels. `color` gives the components of each, in the order of a stored colour's bytes.
    fn write_colors<T: Copy>(&self, pixels: &[T], out: &mut [u8], color: impl Fn(T) -> [f64; 4]) {
        let swap = self.layout.swap_bytes;
        let channels = self.layout.format.components.channels();
        let clamps = self.clamps || !self.format.is_float_color();
        let mut values = [0.0; RUN];
        for (&pixel, values) in pixels.iter().zip(values.chunks_mut(channels.len())) {
            let mut color = color(pixel);
            if self.source.sum_luminance {
                let sum = color[2] + (color[0] + color[1]);
                color[2] = if clamps { clamp(sum) } else { sum };
            }
            values.iter_mut().zip(channels).for_each(|(value, &channel)| *value = color[usize::from(channel)]);
        }
        match self.layout.format.data_type {
            DataType::Packed(packed) => {
                let fields = packed.fields();
                let field = |(&value, (shift, max)): (&f64, (u32, u32))| quantize(value, max.into()) << shift;
                let pixels: [&[f64]; RUN / 4] =
                    std::array::from_fn(|i| &values[i * channels.len()..][..channels.len()]);
                write_words(packed.bytes(), swap, &pixels, out, |pixel| pixel.iter().zip(fields).map(field).sum());
            }
            DataType::Scalar(scalar) => write_components(scalar, swap, &values, out, |value| value),
            DataType::Bitmap | DataType::FloatDepthStencil => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::image::{ClientFormat, PackedType, PixelStore, TransferModes, Unpacked, Unpacker};

    const PLAIN: ColorReading = ColorReading { swizzle: Swizzle::IDENTITY, sum_luminance: false };

    fn color_layouts(width: usize) -> Vec<ClientLayout> {
        use {ClientComponents::*, ElementType::*};
        let mut formats = Vec::new();
        for components in [Red, Green, Blue, Alpha, Rg, Rgb, Bgr, Rgba, Bgra, Abgr, Luminance, LuminanceAlpha] {
            let fields = [[3, 3, 2, 0], [5, 6, 5, 0], [4; 4], [5, 5, 5, 1], [8; 4], [10, 10, 10, 2]];
            let packed =
                fields.into_iter().flat_map(|bits| [false, true].map(|reversed| PackedType { bits, reversed }));
            let packed = packed.filter(|packed| packed.components() == components.channels().len());
            let types =
                packed.map(DataType::Packed).chain([U8, I8, U16, I16, U32, I32, F16, F32].map(DataType::Scalar));
            formats.extend(types.map(|data_type| ClientFormat { components, data_type }));
        }
        let stores = [false, true].map(|swap_bytes| PixelStore { swap_bytes, ..PixelStore::default() });
        formats.iter().flat_map(|&f| stores.map(|store| ClientLayout::new(&store, f, [width, 1, 1]).unwrap())).collect()
    }

    /// A bias too small to change any rounding sends every format through the general path.
    fn general() -> Transfer {
        Transfer { modes: TransferModes { bias: [1e-30; 4], ..TransferModes::IDENTITY }, ..Transfer::IDENTITY }
    }

    #[test]
    fn direct_unpacking_agrees_with_the_general_path() {
        let mut random = fastrand::Rng::with_seed(2);
        for (level, layout) in
            Level::available().into_iter().flat_map(|l| color_layouts(1500).into_iter().map(move |f| (l, f)))
        {
            let bytes: Vec<u8> = layout.span().map(|_| random.u8(..)).collect();
            let [direct, general] = [Transfer::IDENTITY, general()].map(|transfer| {
                let mut out = vec![0; 1500];
                Unpacker::new(level, &layout, &transfer, Unpacked::Color(Swizzle::IDENTITY)).row(&bytes, &mut out);
                out
            });
            assert!(direct == general, "{level:?} {layout:?}");
        }
    }

    #[test]
    fn direct_packing_agrees_with_the_general_path() {
        let pixels: Vec<u32> = (1..=255).map(|i| u32::from_le_bytes([i, i, 255 - i / 2, i / 2 + 1])).collect();
        for (level, layout) in
            Level::available().into_iter().flat_map(|l| color_layouts(255).into_iter().map(move |f| (l, f)))
        {
            let [direct, general] = [Transfer::IDENTITY, general()].map(|transfer| {
                let mut out = vec![0; layout.span().len()];
                Packer::new(level, &layout, &transfer, PLAIN).row(&mut pixels.clone(), &mut out);
                out
            });
            assert!(direct == general, "{level:?} {layout:?}");
        }
    }

    #[test]
    fn packed_fields_lie_where_table_3_10_puts_them() {
        let data_type = DataType::Packed(PackedType { bits: [5, 5, 5, 1], reversed: true });
        let layout = ClientLayout::new(
            &PixelStore::default(),
            ClientFormat { components: ClientComponents::Bgra, data_type },
            [1; 3],
        )
        .unwrap();
        let mut out = [0; 2];
        Packer::new(Level::best(), &layout, &Transfer::IDENTITY, PLAIN).row(&mut [0xFF08_00FF], &mut out);
        assert_eq!(u16::from_le_bytes(out), 0b1000_0100_0001_1111);
    }
}

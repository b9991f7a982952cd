//! Paletted textures (`GL_EXT_paletted_texture` and `GL_EXT_shared_texture_palette`).
//!
//! An image keeps its indexes, and is sampled from colours that are looked up again whenever its palette is another.

use super::TextureState;
use super::image::TextureImage;
use super::object::TextureContents;
use super::target::{PROXIES, TARGETS};
use crate::context::internal_format::InternalFormat;
use crate::context::pixel::{ClientImageShape, parse_format};
use crate::context::{Context, Dirty};
use crate::fragment::TextureKind;
use crate::gl::{self, ClientPtr, ClientPtrMut, Error, GLenum, Result, Value, require};
use crate::image::{
    ClientFormat, ClientImage, Component, ImageWorkers, PixelFormat, Swizzle, Texels, Unpacked, Unpacker,
};
use std::sync::Arc;

/// An index has 8 bits, whatever its internal format asks for.
const MAX_ENTRIES: usize = 256;

#[derive(Clone, PartialEq)]
pub struct TexturePalette {
    pub format: InternalFormat,
    /// Expanded colours. Their number is zero or a power of two.
    entries: Vec<u32>,
}

impl Default for TexturePalette {
    fn default() -> TexturePalette {
        TexturePalette { format: InternalFormat::RGBA, entries: Vec::new() }
    }
}

impl TexturePalette {
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }
}

impl TextureImage {
    /// The texels of a paletted image as colours.
    pub fn colors(&mut self, workers: &dyn ImageWorkers, palette: &Arc<TexturePalette>) -> Result<Option<Arc<Texels>>> {
        let Some(indexes) = &self.texels else { return Ok(None) };
        if !self.looked_up.as_ref().is_some_and(|(_, used)| Arc::ptr_eq(used, palette)) {
            // An index keeps only as many bits as the palette needs.
            let entries = palette.entries.iter().copied().cycle().chain(std::iter::repeat(0));
            let table: Vec<u32> = entries.take(MAX_ENTRIES).collect();
            let [width, _, depth] = indexes.size();
            let mut colors = Texels::new(indexes.size(), palette.format.base, PixelFormat::RGBA8)?;
            for z in 0..depth {
                colors.write_rows(workers, (indexes.bounds(), z), 2 * width, &|y, row| {
                    let indexes = &indexes.padded()[z * indexes.layer_pitch() + y * indexes.pitch()..];
                    row.iter_mut().zip(indexes).for_each(|(out, &index)| *out = table[index as usize & 0xFF]);
                });
            }
            self.looked_up = Some((Arc::new(colors), Arc::clone(palette)));
        }
        Ok(self.looked_up.as_ref().map(|(colors, _)| Arc::clone(colors)))
    }
}

/// Whose palette a command names.
#[derive(Clone, Copy, PartialEq)]
enum PaletteOwner {
    Shared,
    Texture(TextureKind),
    Proxy(TextureKind),
}

impl PaletteOwner {
    fn parse(target: GLenum) -> Result<PaletteOwner> {
        match (TARGETS.parse(target), PROXIES.parse(target)) {
            (Ok(kind), _) if kind != TextureKind::Rectangle => Ok(PaletteOwner::Texture(kind)),
            (_, Ok(kind)) if kind != TextureKind::Rectangle => Ok(PaletteOwner::Proxy(kind)),
            _ => require(target == gl::SHARED_TEXTURE_PALETTE_EXT, Error::InvalidEnum("the target has no palette"))
                .map(|()| PaletteOwner::Shared),
        }
    }

    fn parse_real(target: GLenum) -> Result<PaletteOwner> {
        require(PROXIES.parse(target).is_err(), Error::InvalidEnum("the command takes no proxy target"))
            .and_then(|()| PaletteOwner::parse(target))
    }
}

fn parse_colors(format: GLenum, data_type: GLenum) -> Result<ClientFormat> {
    parse_format(format, data_type).and_then(|format| {
        require(format.components.is_color(), Error::InvalidEnum("the format is not one of colours")).map(|()| format)
    })
}

impl TextureState {
    /// The palette that a texture's indexes go through.
    pub(super) fn palette_of(&self, contents: &TextureContents) -> Arc<TexturePalette> {
        if self.use_shared_palette {
            Arc::clone(&self.shared_palette)
        } else {
            contents.palette.clone().unwrap_or_default()
        }
    }

    fn palette(&self, owner: PaletteOwner) -> Arc<TexturePalette> {
        let (PaletteOwner::Texture(kind) | PaletteOwner::Proxy(kind)) = owner else {
            return Arc::clone(&self.shared_palette);
        };
        self.object(kind, owner == PaletteOwner::Proxy(kind)).lock().palette.clone().unwrap_or_default()
    }
}

impl Context {
    /// Makes `palette` the owner's, with `image` in its entries from `start` on.
    fn set_palette(
        &mut self,
        owner: PaletteOwner,
        mut palette: TexturePalette,
        start: usize,
        image: Option<ClientImage>,
    ) {
        if let Some(image) = image {
            let unpacked = Unpacked::Color(Swizzle::to_texel(palette.format.base));
            let entries = &mut palette.entries[start..][..image.layout.size()[0]];
            Unpacker::new(self.queue.level(), &image.layout, &self.pixels.transfer, unpacked)
                .row(image.row(0, 0), entries);
        }
        // Games load the same palette again and again, and each new one costs a pass over every texture that uses it.
        if *self.textures.palette(owner) == palette {
            return;
        }
        match owner {
            PaletteOwner::Shared => self.textures.shared_palette = Arc::new(palette),
            PaletteOwner::Texture(kind) | PaletteOwner::Proxy(kind) => {
                self.textures.object(kind, owner == PaletteOwner::Proxy(kind)).lock().palette = Some(Arc::new(palette));
            }
        }
        self.mark(Dirty::TEXTURE);
    }

    /// gl: `ColorTableEXT records`
    pub fn color_table(
        &mut self,
        target: GLenum,
        internal: GLenum,
        width: i32,
        format: GLenum,
        data_type: GLenum,
        table: ClientPtr,
    ) -> Result {
        let command = PaletteOwner::parse(target).and_then(|owner| {
            let plain = |format: &InternalFormat| format.component == Component::Unorm8 && format.s3tc.is_none();
            let internal = InternalFormat::parse(internal)
                .filter(plain)
                .ok_or(Error::InvalidEnum("the internal format is not one of 8-bit colours"))?;
            let width = gl::length(width)?;
            let format = parse_colors(format, data_type)?;
            require(
                width.is_power_of_two() && (width <= MAX_ENTRIES || matches!(owner, PaletteOwner::Proxy(_))),
                Error::InvalidValue("the width is too large or not a power of two"),
            )?;
            let black = Swizzle::to_texel(internal.base).pixel(0);
            let palette =
                (width <= MAX_ENTRIES).then(|| TexturePalette { format: internal, entries: vec![black; width] });
            Ok(((owner, palette.unwrap_or_default()), ClientImageShape::flat(format, width, 1)))
        });
        let run =
            |context: &mut Context, (owner, palette): &(PaletteOwner, TexturePalette), image: Option<ClientImage>| {
                context.set_palette(*owner, palette.clone(), 0, image);
                Ok(())
            };
        if PROXIES.parse(target).is_ok() {
            run(self, &command?.0, None)
        } else {
            self.run_with_image(table, command, run)
        }
    }

    /// gl: `ColorSubTableEXT records`
    pub fn color_sub_table(
        &mut self,
        target: GLenum,
        start: i32,
        count: i32,
        format: GLenum,
        data_type: GLenum,
        data: ClientPtr,
    ) -> Result {
        let command = PaletteOwner::parse_real(target).and_then(|owner| {
            let start = gl::length(start)?;
            let count = gl::length(count)?;
            require(count <= MAX_ENTRIES, Error::InvalidValue("the count is too large"))?;
            Ok(((owner, start, count), ClientImageShape::flat(parse_colors(format, data_type)?, count, 1)))
        });
        self.run_with_image(data, command, |context, &(owner, start, count), image| {
            let palette = TexturePalette::clone(&context.textures.palette(owner));
            require(
                start + count <= palette.entries.len(),
                Error::InvalidValue("the entries reach outside the palette"),
            )?;
            context.set_palette(owner, palette, start, image);
            Ok(())
        })
    }

    /// The bytes that `glGetColorTableEXT` writes.
    pub fn color_table_extent(&self, target: GLenum, format: GLenum, data_type: GLenum) -> usize {
        let Ok(owner) = PaletteOwner::parse_real(target) else { return 0 };
        let entries = self.textures.palette(owner).entries.len();
        self.packed_bytes(parse_colors(format, data_type).map(|format| ClientImageShape::flat(format, entries, 1)))
    }

    /// gl: `GetColorTableEXT`
    pub fn get_color_table(
        &mut self,
        target: GLenum,
        format: GLenum,
        data_type: GLenum,
        table: ClientPtrMut,
    ) -> Result {
        let palette = self.textures.palette(PaletteOwner::parse_real(target)?);
        let format = parse_colors(format, data_type)?;
        if palette.is_empty() {
            return Ok(());
        }
        let mut texels = Texels::new([palette.entries.len(), 1, 1], palette.format.base, PixelFormat::RGBA8)?;
        texels.write_rows(&self.queue, (texels.bounds(), 0), 0, &|_, row| row.copy_from_slice(&palette.entries));
        self.write_texels(table, ClientImageShape::flat(format, palette.entries.len(), 1), &texels, None)
    }

    /// gl: `GetColorTableParameter{i,f}vEXT`
    pub fn get_color_table_parameter(&mut self, target: GLenum, pname: GLenum) -> Result<Value> {
        let palette = self.textures.palette(PaletteOwner::parse(target)?);
        let bits = if palette.is_empty() { [0; 6] } else { palette.format.component_bits() };
        Ok(match pname {
            gl::COLOR_TABLE_FORMAT => palette.format.token.into(),
            gl::COLOR_TABLE_WIDTH => palette.entries.len().into(),
            _ => bits[gl::numbered(pname, gl::COLOR_TABLE_RED_SIZE, 6, "a palette has no such parameter")?].into(),
        })
    }
}

//! Reads the requests that the program sends on its own connection, just before they go.
//!
//! They tell when X drawing has to wait for a frame in flight, when a window may have a new size, and when the server
//! is grabbed. They also let a TrueColor visual pass for a PseudoColor one: the requests that fill a writable colormap
//! would be errors there, so they go to a palette of ours and are turned into harmless ones.

use super::encoder::nearest_in_fields;
use crate::winsys::config::Visual;
use std::collections::HashMap;
use x11rb::protocol::xproto as x;

pub const ANY_DRAWABLE: u32 = 0;

/// A stored colour for each index.
pub type IndexPalette = [u32; 256];

/// What indexes show until the program stores colours: the eight that toolkits traditionally begin with, then greys.
pub fn initial_palette() -> IndexPalette {
    let primary = |index: usize, bit: usize| (index >> bit & 1) as u32 * 0xFF;
    std::array::from_fn(|index| match index {
        0..8 => 0xFF00_0000 | primary(index, 0) << 16 | primary(index, 1) << 8 | primary(index, 2),
        _ => 0xFF00_0000 | (index as u32 * 0x01_0101),
    })
}

/// What the requests in a piece of the stream do.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct RequestEffects {
    /// A request that must come after the frames in flight: one that reads or writes pixels, or grabs the server.
    pub needs_frames: bool,
    /// The drawables that were drawn in; [`ANY_DRAWABLE`] where the request does not say plainly.
    pub drawn: Vec<u32>,
    /// A window may get a new size.
    pub configures: bool,
    /// Whether the server is now grabbed, if that changed.
    pub grab: Option<bool>,
    /// An emulated colormap has changed.
    pub stores_colors: bool,
    /// Bytes to replace, by their offset.
    pub patches: Vec<(usize, u8)>,
}

/// What to do with the rest of a request.
#[derive(Clone, Copy, Debug, Default)]
enum RequestBody {
    #[default]
    Skip,
    StoreColors(u32),
    QueryColors(u32),
}

/// The colormaps that pass for writable ones, on all connections to a server.
#[derive(Debug, Default)]
pub struct IndexColormaps {
    /// The visuals that the program was given for index mode.
    visuals: Vec<Visual>,
    /// The colormaps of those visuals. One that has no palette yet may be an honest TrueColor one.
    colormaps: HashMap<u32, (Visual, Option<Box<IndexPalette>>)>,
}

impl IndexColormaps {
    pub fn add_visual(&mut self, visual: Visual) {
        if !self.visuals.contains(&visual) {
            self.visuals.push(visual);
        }
    }

    pub fn palette(&self, colormap: u32) -> Option<&IndexPalette> {
        self.colormaps.get(&colormap)?.1.as_deref()
    }

    /// Reads the header of a request, which lies at `offset` in the piece of the stream. None if it is cut short.
    fn read_header(&mut self, bytes: &[u8], offset: usize, effects: &mut RequestEffects) -> Option<RequestBody> {
        let &[opcode, allocates] = bytes.first_chunk()?;
        match opcode {
            _ if self.visuals.is_empty() => {}
            x::CREATE_COLORMAP_REQUEST => {
                let colormap = word(bytes, 1)?;
                let visual_id = word(bytes, 3)?;
                if let Some(&visual) = self.visuals.iter().find(|visual| visual.id == visual_id) {
                    self.colormaps.insert(colormap, (visual, (allocates != 0).then(|| Box::new(initial_palette()))));
                    effects.patches.push((offset + 1, x::ColormapAlloc::NONE.into()));
                }
            }
            x::FREE_COLORMAP_REQUEST => drop(self.colormaps.remove(&word(bytes, 1)?)),
            x::STORE_COLORS_REQUEST if self.colormaps.contains_key(&word(bytes, 1)?) => {
                effects.patches.push((offset, x::NO_OPERATION_REQUEST));
                return Some(RequestBody::StoreColors(word(bytes, 1)?));
            }
            x::QUERY_COLORS_REQUEST => return Some(RequestBody::QueryColors(word(bytes, 1)?)),
            _ => {}
        }
        Some(RequestBody::Skip)
    }

    fn read_body(&mut self, body: RequestBody, bytes: &[u8], offset: usize, effects: &mut RequestEffects) {
        match body {
            RequestBody::Skip => {}
            RequestBody::StoreColors(colormap) => {
                let Some((_, palette)) = self.colormaps.get_mut(&colormap) else { return };
                let palette = palette.get_or_insert_with(|| Box::new(initial_palette()));
                bytes.as_chunks().0.iter().for_each(|item| store_color(palette, item));
                effects.stores_colors = true;
            }
            RequestBody::QueryColors(colormap) => {
                let Some((visual, Some(palette))) = self.colormaps.get(&colormap) else { return };
                let [red, green, blue] = visual.masks;
                for (&index, offset) in bytes.as_chunks().0.iter().zip((offset..).step_by(4)) {
                    if let Some(&color) = palette.get(u32::from_ne_bytes(index) as usize) {
                        let pixel = nearest_in_fields(color, [red, green, blue, 0]);
                        effects.patches.extend((offset..).zip(pixel.to_ne_bytes()));
                    }
                }
            }
        }
    }
}

/// Follows one connection's stream of requests, which comes in pieces that never split a header or a list item.
#[derive(Debug, Default)]
pub struct RequestReader {
    /// The major opcodes of extensions that draw.
    pub drawing_extensions: Vec<u8>,
    /// The bytes of the present request that are still to come.
    remaining: usize,
    body: RequestBody,
    /// A header was split after all, so nothing more can be told.
    out_of_step: bool,
}

impl RequestReader {
    pub fn read(&mut self, bytes: &[u8], colormaps: &mut IndexColormaps) -> RequestEffects {
        let mut effects = RequestEffects::default();
        let mut offset = 0;
        while offset < bytes.len() && !self.out_of_step {
            if self.remaining == 0 {
                match self.read_header(&bytes[offset..], offset, colormaps, &mut effects) {
                    Some(size) => offset += size,
                    None => self.out_of_step = true,
                }
            } else {
                let size = self.remaining.min(bytes.len() - offset);
                colormaps.read_body(self.body, &bytes[offset..offset + size], offset, &mut effects);
                self.remaining -= size;
                offset += size;
            }
        }
        if self.out_of_step {
            effects = RequestEffects { drawn: vec![ANY_DRAWABLE], configures: true, ..effects };
        }
        effects.drawn.dedup();
        effects.needs_frames |= !effects.drawn.is_empty() || effects.grab == Some(true);
        effects
    }

    /// Returns how many bytes it took.
    fn read_header(
        &mut self,
        bytes: &[u8],
        offset: usize,
        colormaps: &mut IndexColormaps,
        effects: &mut RequestEffects,
    ) -> Option<usize> {
        let &[opcode, _, low, high] = bytes.first_chunk()?;
        // With BIG-REQUESTS, a length of zero means that the real one follows.
        let is_big = [low, high] == [0, 0];
        let words = if is_big { word(bytes, 1)? } else { u16::from_ne_bytes([low, high]).into() };
        self.body = RequestBody::Skip;
        match opcode {
            x::GET_IMAGE_REQUEST => effects.needs_frames = true,
            x::CLEAR_AREA_REQUEST..=x::IMAGE_TEXT16_REQUEST => {
                let copies = matches!(opcode, x::COPY_AREA_REQUEST | x::COPY_PLANE_REQUEST);
                effects.drawn.push(word(bytes, 1 + usize::from(is_big) + usize::from(copies)).unwrap_or(ANY_DRAWABLE));
            }
            _ if self.drawing_extensions.contains(&opcode) => effects.drawn.push(ANY_DRAWABLE),
            x::CONFIGURE_WINDOW_REQUEST => effects.configures = true,
            x::GRAB_SERVER_REQUEST | x::UNGRAB_SERVER_REQUEST => effects.grab = Some(opcode == x::GRAB_SERVER_REQUEST),
            _ if is_big => {}
            _ => self.body = colormaps.read_header(bytes, offset, effects)?,
        }
        let header = if matches!(self.body, RequestBody::Skip) { 4 } else { 8 };
        self.remaining = (words as usize).checked_mul(4)?.checked_sub(header)?;
        Some(header)
    }
}

fn word(bytes: &[u8], index: usize) -> Option<u32> {
    bytes.as_chunks().0.get(index).copied().map(u32::from_ne_bytes)
}

/// An item of StoreColors is a pixel, 16 bits each of red, green and blue, and a bit for each of those that counts.
fn store_color(palette: &mut IndexPalette, item: &[u8; 12]) {
    let Some(color) = word(item, 0).and_then(|index| palette.get_mut(index as usize)) else { return };
    for channel in (0..3).filter(|channel| item[10] >> channel & 1 != 0) {
        let value = u16::from_ne_bytes([item[4 + 2 * channel], item[5 + 2 * channel]]) >> 8;
        let shift = 16 - 8 * channel;
        *color = *color & !(0xFF << shift) | u32::from(value) << shift;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::winsys::config::VisualClass;

    fn request(opcode: u8, detail: u8, words: &[u32]) -> Vec<u8> {
        let header = u32::from(opcode) | u32::from(detail) << 8 | (words.len() as u32 + 1) << 16;
        [&[header], words].concat().into_iter().flat_map(u32::to_le_bytes).collect()
    }

    #[test]
    fn the_body_of_a_request_is_never_taken_for_a_header() {
        let disguised = u32::from(x::GRAB_SERVER_REQUEST) | 1 << 16;
        let mut big = request(x::CHANGE_PROPERTY_REQUEST, 0, &[4, disguised, disguised]);
        big[2] = 0;
        let stream = [big, request(x::CONFIGURE_WINDOW_REQUEST, 0, &[disguised; 3])].concat();
        let mut reader = RequestReader::default();
        let mut colormaps = IndexColormaps::default();
        assert_eq!(reader.read(&stream[..11], &mut colormaps), RequestEffects::default());
        assert_eq!(
            reader.read(&stream[11..], &mut colormaps),
            RequestEffects { configures: true, ..RequestEffects::default() }
        );
    }

    #[test]
    fn colors_stored_in_pieces_reach_the_palette_and_come_back_in_queries() {
        let visual = Visual { id: 33, class: VisualClass::TrueColor, depth: 24, masks: [0xFF_0000, 0xFF00, 0xFF] };
        let mut reader = RequestReader::default();
        let mut colormaps = IndexColormaps::default();
        colormaps.add_visual(visual);
        assert_eq!(reader.read(&request(x::CREATE_COLORMAP_REQUEST, 1, &[9, 1, 33]), &mut colormaps).patches, [(1, 0)]);
        let store = request(x::STORE_COLORS_REQUEST, 0, &[9, 20, 0x2200_1100, 0x7_3300, 1, 0x8000_0000, 0x2_0000]);
        assert_eq!(reader.read(&store[..20], &mut colormaps).patches, [(0, x::NO_OPERATION_REQUEST)]);
        assert!(reader.read(&store[20..], &mut colormaps).stores_colors);
        assert_eq!(colormaps.palette(9).map(|palette| [palette[20], palette[1]]), Some([0xFF11_2233, 0xFFFF_8000]));
        let query = reader.read(&request(x::QUERY_COLORS_REQUEST, 0, &[9, 20]), &mut colormaps);
        assert_eq!(query.patches, [(8, 0x33), (9, 0x22), (10, 0x11), (11, 0)]);
    }
}

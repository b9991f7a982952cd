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
pub type Palette = [u32; 256];

/// What indexes show until the program stores colours: the eight that toolkits traditionally begin with, then greys.
pub fn initial_palette() -> Palette {
    let primary = |index: usize, bit: usize| (index >> bit & 1) as u32 * 0xFF;
    std::array::from_fn(|index| match index {
        0..8 => 0xFF00_0000 | primary(index, 0) << 16 | primary(index, 1) << 8 | primary(index, 2),
        _ => 0xFF00_0000 | (index as u32 * 0x01_0101),
    })
}

/// What some bytes of the stream held.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Seen {
    /// A request that must come after the frames in flight: one that reads or writes pixels, or grabs the server.
    pub needs_frames: bool,
    /// The drawables that were drawn in; [`ANY_DRAWABLE`] where the request does not say plainly.
    pub drawn: Vec<u32>,
    pub configure: bool,
    /// Whether the server is now grabbed, if that changed.
    pub grab: Option<bool>,
    pub palette: bool,
    /// Bytes to replace, by their offset.
    pub patches: Vec<(usize, u8)>,
}

/// What to do with the rest of a request.
#[derive(Clone, Copy, Debug, Default)]
enum Body {
    #[default]
    Skip,
    StoreColors(u32),
    QueryColors(u32),
}

/// The state of the reader, which gets the stream in pieces that never split a header or a list item.
#[derive(Debug, Default)]
pub struct Requests {
    /// The major opcodes of extensions that draw.
    pub drawing_extensions: Vec<u8>,
    /// The visuals that the program was given for index mode.
    pub index_visuals: Vec<Visual>,
    /// The colormaps of those visuals. One that has no palette yet may be an honest TrueColor one.
    colormaps: HashMap<u32, (Visual, Option<Box<Palette>>)>,
    remaining: usize,
    body: Body,
    /// A header was split after all, so nothing more can be told.
    lost: bool,
}

impl Requests {
    pub fn palette(&self, colormap: u32) -> Option<&Palette> {
        self.colormaps.get(&colormap)?.1.as_deref()
    }

    pub fn read(&mut self, bytes: &[u8]) -> Seen {
        let mut seen = Seen::default();
        let mut at = 0;
        while at < bytes.len() && !self.lost {
            if self.remaining == 0 {
                match self.read_header(&bytes[at..], at, &mut seen) {
                    Some(size) => at += size,
                    None => self.lost = true,
                }
            } else {
                let size = self.remaining.min(bytes.len() - at);
                self.read_body(&bytes[at..at + size], at, &mut seen);
                self.remaining -= size;
                at += size;
            }
        }
        if self.lost {
            seen = Seen { drawn: vec![ANY_DRAWABLE], configure: true, grab: Some(false), ..seen };
        }
        seen.drawn.dedup();
        seen.needs_frames |= !seen.drawn.is_empty() || seen.grab == Some(true);
        seen
    }

    /// Returns how many bytes it took.
    fn read_header(&mut self, bytes: &[u8], at: usize, seen: &mut Seen) -> Option<usize> {
        let &[opcode, detail, low, high] = bytes.first_chunk()?;
        // With BIG-REQUESTS, a length of zero means that the real one follows.
        let big = [low, high] == [0, 0];
        let words = if big { word(bytes, 1)? } else { u16::from_ne_bytes([low, high]).into() };
        self.body = Body::Skip;
        match opcode {
            x::GET_IMAGE_REQUEST => seen.needs_frames = true,
            x::CLEAR_AREA_REQUEST..=x::IMAGE_TEXT16_REQUEST => {
                let copies = matches!(opcode, x::COPY_AREA_REQUEST | x::COPY_PLANE_REQUEST);
                seen.drawn.push(word(bytes, 1 + usize::from(big) + usize::from(copies)).unwrap_or(ANY_DRAWABLE));
            }
            _ if self.drawing_extensions.contains(&opcode) => seen.drawn.push(ANY_DRAWABLE),
            x::CONFIGURE_WINDOW_REQUEST => seen.configure = true,
            x::GRAB_SERVER_REQUEST | x::UNGRAB_SERVER_REQUEST => seen.grab = Some(opcode == x::GRAB_SERVER_REQUEST),
            _ if big || self.index_visuals.is_empty() => {}
            x::CREATE_COLORMAP_REQUEST => {
                let colormap = word(bytes, 1)?;
                let id = word(bytes, 3)?;
                if let Some(&visual) = self.index_visuals.iter().find(|visual| visual.id == id) {
                    self.colormaps.insert(colormap, (visual, (detail != 0).then(|| Box::new(initial_palette()))));
                    seen.patches.push((at + 1, x::ColormapAlloc::NONE.into()));
                }
            }
            x::FREE_COLORMAP_REQUEST => drop(self.colormaps.remove(&word(bytes, 1)?)),
            x::STORE_COLORS_REQUEST if self.colormaps.contains_key(&word(bytes, 1)?) => {
                self.body = Body::StoreColors(word(bytes, 1)?);
                seen.patches.push((at, x::NO_OPERATION_REQUEST));
            }
            x::QUERY_COLORS_REQUEST => self.body = Body::QueryColors(word(bytes, 1)?),
            _ => {}
        }
        let header = if matches!(self.body, Body::Skip) { 4 } else { 8 };
        self.remaining = (words as usize).checked_mul(4)?.checked_sub(header)?;
        Some(header)
    }

    fn read_body(&mut self, bytes: &[u8], at: usize, seen: &mut Seen) {
        match self.body {
            Body::Skip => {}
            Body::StoreColors(colormap) => {
                let Some((_, palette)) = self.colormaps.get_mut(&colormap) else { return };
                let palette = palette.get_or_insert_with(|| Box::new(initial_palette()));
                bytes.as_chunks().0.iter().for_each(|item| store_color(palette, item));
                seen.palette = true;
            }
            Body::QueryColors(colormap) => {
                let Some((visual, Some(palette))) = self.colormaps.get(&colormap) else { return };
                let [r, g, b] = visual.masks;
                for (&index, at) in bytes.as_chunks().0.iter().zip((at..).step_by(4)) {
                    if let Some(&color) = palette.get(u32::from_ne_bytes(index) as usize) {
                        seen.patches.extend((at..).zip(nearest_in_fields(color, [r, g, b, 0]).to_ne_bytes()));
                    }
                }
            }
        }
    }
}

fn word(bytes: &[u8], place: usize) -> Option<u32> {
    bytes.as_chunks().0.get(place).copied().map(u32::from_ne_bytes)
}

/// An item of StoreColors is a pixel, 16 bits each of red, green and blue, and a bit for each of those that counts.
fn store_color(palette: &mut Palette, item: &[u8; 12]) {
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
    use crate::winsys::config::Class;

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
        let mut requests = Requests::default();
        assert_eq!(requests.read(&stream[..11]), Seen::default());
        assert_eq!(requests.read(&stream[11..]), Seen { configure: true, ..Seen::default() });
    }

    #[test]
    fn colors_stored_in_pieces_reach_the_palette_and_come_back_in_queries() {
        let visual = Visual { id: 33, class: Class::TrueColor, depth: 24, masks: [0xFF_0000, 0xFF00, 0xFF] };
        let mut requests = Requests { index_visuals: vec![visual], ..Requests::default() };
        assert_eq!(requests.read(&request(x::CREATE_COLORMAP_REQUEST, 1, &[9, 1, 33])).patches, [(1, 0)]);
        let store = request(x::STORE_COLORS_REQUEST, 0, &[9, 20, 0x2200_1100, 0x7_3300, 1, 0x8000_0000, 0x2_0000]);
        assert_eq!(requests.read(&store[..20]).patches, [(0, x::NO_OPERATION_REQUEST)]);
        assert!(requests.read(&store[20..]).palette);
        assert_eq!(requests.palette(9).map(|palette| [palette[20], palette[1]]), Some([0xFF11_2233, 0xFFFF_8000]));
        let query = requests.read(&request(x::QUERY_COLORS_REQUEST, 0, &[9, 20]));
        assert_eq!(query.patches, [(8, 0x33), (9, 0x22), (10, 0x11), (11, 0)]);
    }
}

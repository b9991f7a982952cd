//! Pixel transfer: scale and bias, index arithmetic and the maps (section 3.6.5).

use super::PixelFormat;
use super::element::{clamp, quantize};
use crate::math::Vec4;

/// The most entries that a pixel map can have.
pub const MAX_PIXEL_MAP: usize = 256;

/// The pixel maps, numbered as OpenGL does from `GL_PIXEL_MAP_I_TO_I`.
const INDEX_TO_INDEX: usize = 0;
const STENCIL_TO_STENCIL: usize = 1;
const INDEX_TO_RED: usize = 2;
const RED_TO_RED: usize = 6;

/// The modes of `glPixelTransfer`. Arrays are red, green, blue, alpha.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TransferModes {
    pub map_color: bool,
    pub map_stencil: bool,
    pub index_shift: i32,
    pub index_offset: i32,
    pub scale: [f32; 4],
    pub bias: [f32; 4],
    pub depth_scale: f32,
    pub depth_bias: f32,
}

impl TransferModes {
    pub const IDENTITY: TransferModes = TransferModes {
        map_color: false,
        map_stencil: false,
        index_shift: 0,
        index_offset: 0,
        scale: [1.0; 4],
        bias: [0.0; 4],
        depth_scale: 1.0,
        depth_bias: 0.0,
    };
}

#[derive(Clone, Debug)]
pub struct Transfer {
    pub modes: TransferModes,
    /// In OpenGL's order. A map that was never set is empty, and stands for a single zero.
    pub maps: [Vec<f32>; 10],
}

impl Transfer {
    /// Changes nothing.
    pub const IDENTITY: Transfer = Transfer { modes: TransferModes::IDENTITY, maps: [const { Vec::new() }; 10] };

    pub fn map(&self, number: usize) -> &[f32] {
        if self.maps[number].is_empty() { &[0.0] } else { &self.maps[number] }
    }

    /// The entry for `index` in a map whose size is a power of two.
    fn look_up(&self, number: usize, index: u32) -> f32 {
        let map = self.map(number);
        map[index as usize & (map.len() - 1)]
    }

    pub fn changes_colors(&self) -> bool {
        self.modes.map_color || self.modes.scale != [1.0; 4] || self.modes.bias != [0.0; 4]
    }

    /// Whether it may change colour or stencil indexes.
    pub fn changes_indexes(&self) -> bool {
        self.modes.map_color || self.modes.map_stencil || self.modes.index_shift != 0 || self.modes.index_offset != 0
    }

    pub fn changes_depths(&self) -> bool {
        self.modes.depth_scale != 1.0 || self.modes.depth_bias != 0.0
    }

    /// Transfers component `channel` of a colour, counted from red. The result is not clamped.
    pub(super) fn component(&self, channel: usize, value: f64) -> f64 {
        let value = value * f64::from(self.modes.scale[channel]) + f64::from(self.modes.bias[channel]);
        if !self.modes.map_color {
            return value;
        }
        let map = self.map(RED_TO_RED + channel);
        map[(clamp(value) * (map.len() - 1) as f64 + 0.5) as usize].into()
    }

    #[inline(always)]
    pub(super) fn depth(&self, value: f64) -> f64 {
        value * f64::from(self.modes.depth_scale) + f64::from(self.modes.depth_bias)
    }

    /// Transfers a colour, and does not clamp it.
    pub fn float_color(&self, color: Vec4) -> Vec4 {
        std::array::from_fn(|channel| self.component(channel, color[channel].into()) as f32)
    }

    /// Transfers a depth from one stored format to another.
    pub fn stored_depth(&self, from: PixelFormat, to: PixelFormat, depth: u32) -> u32 {
        to.encode_depth(self.depth(from.decode_depth(depth)))
    }

    /// The low bits of the integer part of an index, after shift and offset.
    fn shifted(&self, index: f64) -> u32 {
        let fixed = (index * 65536.0) as i64;
        let shifted = match self.modes.index_shift.saturating_sub(16) {
            left @ 0.. => fixed.unbounded_shl(left.unsigned_abs()),
            right => fixed.unbounded_shr(right.unsigned_abs()),
        };
        (shifted as u32).wrapping_add_signed(self.modes.index_offset)
    }

    fn mapped(&self, index: f64, enabled: bool, map: usize) -> u32 {
        let index = self.shifted(index);
        if enabled { self.look_up(map, index).round() as i64 as u32 } else { index }
    }

    pub fn color_index(&self, index: f64) -> u32 {
        self.mapped(index, self.modes.map_color, INDEX_TO_INDEX)
    }

    pub fn stencil_index(&self, index: f64) -> u32 {
        self.mapped(index, self.modes.map_stencil, STENCIL_TO_STENCIL)
    }

    /// The stored colour that the index-to-component maps give.
    pub fn index_to_color(&self, index: f64) -> u32 {
        super::pack_color(self.index_to_floats(index))
    }

    pub(super) fn index_to_floats(&self, index: f64) -> Vec4 {
        let index = self.shifted(index);
        std::array::from_fn(|channel| self.look_up(INDEX_TO_RED + channel, index))
    }
}

/// The transfer of stored colours, tabulated for each of their bytes.
#[derive(Clone, Debug)]
pub struct ColorTables(Box<[[u8; 256]; 4]>);

impl ColorTables {
    /// `None` if the transfer leaves colours as they are.
    pub fn new(transfer: &Transfer) -> Option<ColorTables> {
        let table = |channel| {
            std::array::from_fn(|value| quantize(transfer.component(channel, value as f64 / 255.0), 255.0) as u8)
        };
        transfer.changes_colors().then(|| ColorTables(Box::new([2, 1, 0, 3].map(table))))
    }

    pub fn apply(&self, pixels: &mut [u32]) {
        for pixel in pixels {
            let bytes = pixel.to_le_bytes();
            *pixel = u32::from_le_bytes(std::array::from_fn(|i| self.0[i][usize::from(bytes[i])]));
        }
    }
}

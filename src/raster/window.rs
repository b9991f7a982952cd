//! A vertex in window coordinates, as the rasterizer stores it.

use crate::math::Vec4;

/// The steps that a pixel is divided into.
pub const SUBPIXELS: i32 = 256;

/// How far from the origin, in pixels, a vertex may lie without being clipped. It takes in the largest target. A
/// difference of two coordinates is at most 2^23, so an edge function changes by less than 2^30 over a tile.
pub const GUARD_BAND: f32 = 16384.0;

/// Bits that say where a vertex lies.
pub mod codes {
    /// Outside the left, right, bottom, top, near and far planes, from bit 0 up.
    pub const FRUSTUM: u32 = 0x3f;
    /// The vertex has no usable window position: it is behind the eye, beyond the guard band, or not a number.
    pub const UNPROJECTED: u32 = 0x40;
    /// It is beyond the near or far plane, but depth is clamped. It does not have the code of that plane.
    pub const DEPTH_CLAMPED: u32 = 0x80;
    /// Outside each user plane.
    pub const USER: u32 = 0xff00;
    /// A primitive is invisible if all its vertices share one of these.
    pub const PLANES: u32 = FRUSTUM | USER;
    /// A filled polygon needs clipping if any vertex has one of these.
    pub const CUTS: u32 = 0x30 | UNPROJECTED | DEPTH_CLAMPED | USER;
}

/// In a [`Vec4`], x and y each fill the top 24 bits of a word, over a byte of the codes.
#[derive(Clone, Copy, Debug, Default)]
pub struct WindowVertex {
    /// In subpixels.
    pub x: i32,
    pub y: i32,
    /// From 0 to 1.
    pub z: f32,
    /// One over clip w.
    pub q: f32,
    pub codes: u32,
}

impl WindowVertex {
    #[inline(always)]
    pub fn load(stored: &Vec4) -> WindowVertex {
        let [x, y, ..]: &[i32; 4] = bytemuck::cast_ref(stored);
        WindowVertex { x: x >> 8, y: y >> 8, z: stored[2], q: stored[3], codes: (x & 0xff | (y & 0xff) << 8) as u32 }
    }

    /// A vertex that needs no clipping, from its position in pixels.
    pub fn store([x, y, z, q]: Vec4) -> Vec4 {
        let snap = |c: f32| ((c.clamp(-GUARD_BAND, GUARD_BAND) * SUBPIXELS as f32).round_ties_even() as i32) << 8;
        bytemuck::cast([snap(x) as u32, snap(y) as u32, z.to_bits(), q.to_bits()])
    }

    /// The same vertex, with its origin at the centre of the pixel `origin`.
    #[inline(always)]
    pub(super) fn relative_to(self, origin: [i32; 2]) -> WindowVertex {
        let centre = |pixel: i32| pixel * SUBPIXELS + SUBPIXELS / 2;
        WindowVertex { x: self.x - centre(origin[0]), y: self.y - centre(origin[1]), ..self }
    }
}

/// The first pixel whose centre is at or beyond `coordinate`.
#[inline(always)]
pub(super) fn first_pixel(coordinate: i32) -> i32 {
    (coordinate + (SUBPIXELS / 2 - 1)) >> 8
}

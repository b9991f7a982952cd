//! Which pieces of the validated state are out of date.

use super::Context;
use std::ops::BitOr;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Dirty(u32);

impl Dirty {
    pub const NONE: Dirty = Dirty(0);
    pub const VIEW: Dirty = Dirty(1);
    /// Lights, and the scaling of normals.
    pub const LIGHTING: Dirty = Dirty(1 << 1);
    pub const TRANSFORM: Dirty = Dirty(Dirty::VIEW.0 | Dirty::LIGHTING.0);
    /// Texture coordinate generation and texture matrices.
    pub const TEX_COORDS: Dirty = Dirty(1 << 2);
    pub const RASTER: Dirty = Dirty(1 << 3);
    pub const FRAGMENT: Dirty = Dirty(1 << 4);
    /// The texture stages: enables, bindings, images, parameters and environments.
    pub const TEXTURE: Dirty = Dirty(1 << 5);
    /// The buffers that are drawn to.
    pub const FRAMEBUFFER: Dirty = Dirty(1 << 6);
    pub const ALL: Dirty = Dirty((1 << 7) - 1);

    #[inline]
    pub fn intersects(self, other: Dirty) -> bool {
        self.0 & other.0 != 0
    }

    /// Stores `value`, and marks `stale` if that changes anything.
    #[inline]
    pub fn set<T: PartialEq>(&mut self, place: &mut T, value: T, stale: Dirty) {
        if *place != value {
            *place = value;
            self.0 |= stale.0;
        }
    }
}

impl BitOr for Dirty {
    type Output = Dirty;

    #[inline]
    fn bitor(self, other: Dirty) -> Dirty {
        Dirty(self.0 | other.0)
    }
}

impl Context {
    #[inline]
    pub fn mark(&mut self, dirty: Dirty) {
        self.dirty = self.dirty | dirty;
    }
}

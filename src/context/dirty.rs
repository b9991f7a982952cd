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
    pub const MULTISAMPLE: Dirty = Dirty(Dirty::RASTER.0 | Dirty::FRAGMENT.0);
    /// The texture stages: enables, bindings, images, parameters and environments.
    pub const TEXTURE: Dirty = Dirty(1 << 5);
    /// The buffers that are drawn to.
    pub const FRAMEBUFFER: Dirty = Dirty(1 << 6);
    /// The programs in use, their uniforms and their parameters.
    pub const PROGRAM: Dirty = Dirty(1 << 7);
    /// The planes that were last looked up for drawing. Commands that need no validation clear it by themselves.
    pub const STALE_PLANES: Dirty = Dirty(1 << 31);
    /// All that follows from other planes. What has been drawn to a texture shows once it is no longer the target.
    pub const DRAW_PLANES: Dirty = Dirty(Dirty::STALE_PLANES.0 | Dirty::FRAMEBUFFER.0 | Dirty::TEXTURE.0);
    pub const ALL: Dirty = Dirty(u32::MAX);

    #[inline]
    pub fn intersects(self, other: Dirty) -> bool {
        self.0 & other.0 != 0
    }

    #[inline]
    pub fn mark(&mut self, stale: Dirty) {
        self.0 |= stale.0;
    }

    /// Clears `pieces`, and returns whether any was marked.
    #[inline]
    pub fn take(&mut self, pieces: Dirty) -> bool {
        let marked = self.intersects(pieces);
        self.0 &= !pieces.0;
        marked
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

//! Texture targets, and the limits of each.

use crate::fragment::TextureKind::{self, Cube, OneD, Rectangle, ThreeD, TwoD};
use crate::gl::{self, Error, GLenum, Result, Tokens, numbered, require};
use crate::image::MAX_SIZE;

/// The kinds of texture, in the order of their discriminants.
pub const KINDS: [TextureKind; 5] = [OneD, TwoD, ThreeD, Cube, Rectangle];

pub const TARGETS: Tokens<TextureKind> = Tokens::new(
    "the texture target is unknown",
    &[
        (gl::TEXTURE_2D, TwoD),
        (gl::TEXTURE_1D, OneD),
        (gl::TEXTURE_3D, ThreeD),
        (gl::TEXTURE_CUBE_MAP, Cube),
        (gl::TEXTURE_RECTANGLE, Rectangle),
    ],
);

pub const PROXIES: Tokens<TextureKind> = Tokens::new(
    "the texture target is unknown",
    &[
        (gl::PROXY_TEXTURE_2D, TwoD),
        (gl::PROXY_TEXTURE_1D, OneD),
        (gl::PROXY_TEXTURE_3D, ThreeD),
        (gl::PROXY_TEXTURE_CUBE_MAP, Cube),
        (gl::PROXY_TEXTURE_RECTANGLE, Rectangle),
    ],
);

/// The largest size of level 0, without a border. The largest texture of each kind takes from 0.5 to 1.5 GiB.
pub fn max_size(kind: TextureKind) -> usize {
    match kind {
        OneD | TwoD | Rectangle => MAX_SIZE,
        Cube => MAX_SIZE / 2,
        ThreeD => 512,
    }
}

pub fn dimensions(kind: TextureKind) -> usize {
    match kind {
        OneD => 1,
        TwoD | Cube | Rectangle => 2,
        ThreeD => 3,
    }
}

pub fn faces(kind: TextureKind) -> usize {
    if kind == Cube { 6 } else { 1 }
}

pub fn last_level(kind: TextureKind) -> usize {
    if kind == Rectangle { 0 } else { max_size(kind).ilog2() as usize }
}

/// One image of a texture.
#[derive(Clone, Copy, Debug)]
pub struct ImageTarget {
    pub kind: TextureKind,
    pub proxy: bool,
    pub face: usize,
    pub level: usize,
}

impl ImageTarget {
    /// Level 0 of `target`, which must have this many dimensions if they are given.
    pub fn parse(target: GLenum, required_dimensions: Option<usize>) -> Result<ImageTarget> {
        let (kind, proxy, face) = match (TARGETS.parse(target), PROXIES.parse(target)) {
            (Ok(kind), _) if kind != Cube => (kind, false, 0),
            (_, Ok(kind)) => (kind, true, 0),
            _ => (Cube, false, numbered(target, gl::TEXTURE_CUBE_MAP_POSITIVE_X, 6, "the texture target is unknown")?),
        };
        require(
            required_dimensions.is_none_or(|required| required == dimensions(kind)),
            Error::InvalidEnum("the target has another number of dimensions"),
        )?;
        Ok(ImageTarget { kind, proxy, face, level: 0 })
    }

    /// The image that a command names, if it takes no proxy.
    pub fn parse_real(target: GLenum, required_dimensions: Option<usize>, level: i32) -> Result<ImageTarget> {
        let target = ImageTarget::parse(target, required_dimensions)?;
        require(!target.proxy, Error::InvalidEnum("the command takes no proxy target"))?;
        target.at_level(level)
    }

    pub fn at_level(self, level: i32) -> Result<ImageTarget> {
        let level = gl::length(level)?;
        require(level <= last_level(self.kind), Error::InvalidValue("the level is out of range"))
            .map(|()| ImageTarget { level, ..self })
    }

    /// The largest size of this level, without a border.
    pub fn max_size(self) -> usize {
        max_size(self.kind) >> self.level
    }

    /// The image's place among those of its texture.
    pub(super) fn index(self) -> usize {
        self.level * faces(self.kind) + self.face
    }
}

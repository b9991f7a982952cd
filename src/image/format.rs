//! The formats and types of pixels in client memory (OpenGL 1.5, tables 3.5, 3.6 and 3.8).

use super::swizzle::{A, B, G, R, Swizzle};

/// What the elements of a pixel mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Components {
    ColorIndex,
    StencilIndex,
    Depth,
    DepthStencil,
    Red,
    Green,
    Blue,
    Alpha,
    Rg,
    Rgb,
    Bgr,
    Rgba,
    Bgra,
    Abgr,
    Luminance,
    LuminanceAlpha,
}

impl Components {
    /// For each colour component in order, its byte in a stored pixel. Empty if the pixels are not colours.
    pub(super) fn channels(self) -> &'static [u8] {
        match self {
            Components::ColorIndex | Components::StencilIndex | Components::Depth | Components::DepthStencil => &[],
            Components::Red | Components::Luminance => &[R],
            Components::Green => &[G],
            Components::Blue => &[B],
            Components::Alpha => &[A],
            Components::Rg => &[R, G],
            Components::Rgb => &[R, G, B],
            Components::Bgr => &[B, G, R],
            Components::Rgba => &[R, G, B, A],
            Components::Bgra => &[B, G, R, A],
            Components::Abgr => &[A, B, G, R],
            Components::LuminanceAlpha => &[R, A],
        }
    }

    pub fn is_color(self) -> bool {
        !self.channels().is_empty()
    }

    pub(super) fn is_luminance(self) -> bool {
        matches!(self, Components::Luminance | Components::LuminanceAlpha)
    }

    /// From components, one a byte, to a stored colour.
    pub(super) fn to_stored(self) -> Swizzle {
        let mut picks = [Swizzle::ZERO, Swizzle::ZERO, Swizzle::ZERO, Swizzle::ONE];
        for (component, &channel) in (0..).zip(self.channels()) {
            picks[usize::from(channel)] = component;
        }
        if self.is_luminance() {
            picks[..3].fill(0);
        }
        Swizzle(picks)
    }

    /// From a stored colour to components, one a byte. Luminance is taken from red.
    pub(super) fn to_client(self) -> Swizzle {
        Swizzle(std::array::from_fn(|component| *self.channels().get(component).unwrap_or(&Swizzle::ZERO)))
    }
}

/// A type that holds one component.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scalar {
    U8,
    I8,
    U16,
    I16,
    U32,
    I32,
    F16,
    F32,
}

impl Scalar {
    #[inline(always)]
    pub fn is_float(self) -> bool {
        matches!(self, Scalar::F16 | Scalar::F32)
    }

    pub fn bytes(self) -> usize {
        match self {
            Scalar::U8 | Scalar::I8 => 1,
            Scalar::U16 | Scalar::I16 | Scalar::F16 => 2,
            Scalar::U32 | Scalar::I32 | Scalar::F32 => 4,
        }
    }
}

/// A type that holds all components of a pixel in the bit fields of one integer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Packed {
    /// The bits of each component in order, and 0 for one that is missing.
    pub bits: [u8; 4],
    /// Whether the first component is in the lowest bits, rather than the highest.
    pub reversed: bool,
}

impl Packed {
    pub fn bytes(self) -> usize {
        usize::from(self.bits.iter().sum::<u8>() / 8)
    }

    pub fn components(self) -> usize {
        self.bits.iter().filter(|&&bits| bits > 0).count()
    }

    /// The shift and the largest value of each component.
    pub(super) fn fields(self) -> [(u32, u32); 4] {
        std::array::from_fn(|i| {
            let below = if self.reversed { &self.bits[..i] } else { &self.bits[i + 1..] };
            (u32::from(below.iter().sum::<u8>()) % 32, (1 << self.bits[i]) - 1)
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DataType {
    /// One bit a pixel.
    Bitmap,
    Scalar(Scalar),
    Packed(Packed),
    /// A float for the depth, then a word whose low byte is the stencil value.
    FloatDepthStencil,
}

impl DataType {
    /// The size of the unit that is aligned and whose bytes are swapped.
    pub fn bytes(self) -> usize {
        match self {
            DataType::Bitmap => 1,
            DataType::Scalar(scalar) => scalar.bytes(),
            DataType::Packed(packed) => packed.bytes(),
            DataType::FloatDepthStencil => 4,
        }
    }
}

/// A pair that OpenGL allows: only indexes are bitmaps, and a packed type has as many fields as there are components.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Format {
    pub components: Components,
    pub data_type: DataType,
}

impl Format {
    pub const BITMAP: Format = Format { components: Components::ColorIndex, data_type: DataType::Bitmap };

    pub(super) fn bits_per_pixel(self) -> usize {
        match self.data_type {
            DataType::Bitmap => 1,
            DataType::Scalar(scalar) => 8 * scalar.bytes() * self.components.channels().len().max(1),
            DataType::Packed(packed) => 8 * packed.bytes(),
            DataType::FloatDepthStencil => 64,
        }
    }
}

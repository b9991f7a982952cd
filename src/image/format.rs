//! The formats and types of pixels in client memory (OpenGL 1.5, tables 3.5, 3.6 and 3.8).

use super::swizzle::{A, B, G, R, Swizzle};

/// What the elements of a pixel mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ClientComponents {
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

impl ClientComponents {
    /// For each colour component in order, its byte in a stored pixel. Empty if the pixels are not colours.
    pub(super) fn channels(self) -> &'static [u8] {
        match self {
            ClientComponents::ColorIndex
            | ClientComponents::StencilIndex
            | ClientComponents::Depth
            | ClientComponents::DepthStencil => &[],
            ClientComponents::Red | ClientComponents::Luminance => &[R],
            ClientComponents::Green => &[G],
            ClientComponents::Blue => &[B],
            ClientComponents::Alpha => &[A],
            ClientComponents::Rg => &[R, G],
            ClientComponents::Rgb => &[R, G, B],
            ClientComponents::Bgr => &[B, G, R],
            ClientComponents::Rgba => &[R, G, B, A],
            ClientComponents::Bgra => &[B, G, R, A],
            ClientComponents::Abgr => &[A, B, G, R],
            ClientComponents::LuminanceAlpha => &[R, A],
        }
    }

    pub fn is_color(self) -> bool {
        !self.channels().is_empty()
    }

    pub(super) fn is_luminance(self) -> bool {
        matches!(self, ClientComponents::Luminance | ClientComponents::LuminanceAlpha)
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
pub enum ElementType {
    U8,
    I8,
    U16,
    I16,
    U32,
    I32,
    F16,
    F32,
}

impl ElementType {
    #[inline(always)]
    pub fn is_float(self) -> bool {
        matches!(self, ElementType::F16 | ElementType::F32)
    }

    pub fn bytes(self) -> usize {
        match self {
            ElementType::U8 | ElementType::I8 => 1,
            ElementType::U16 | ElementType::I16 | ElementType::F16 => 2,
            ElementType::U32 | ElementType::I32 | ElementType::F32 => 4,
        }
    }
}

/// A type that holds all components of a pixel in the bit fields of one integer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PackedType {
    /// The bits of each component in order, and 0 for one that is missing.
    pub bits: [u8; 4],
    /// Whether the first component is in the lowest bits, rather than the highest.
    pub reversed: bool,
}

impl PackedType {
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
    Scalar(ElementType),
    Packed(PackedType),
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
pub struct ClientFormat {
    pub components: ClientComponents,
    pub data_type: DataType,
}

impl ClientFormat {
    pub const BITMAP: ClientFormat =
        ClientFormat { components: ClientComponents::ColorIndex, data_type: DataType::Bitmap };

    pub(super) fn bits_per_pixel(self) -> usize {
        match self.data_type {
            DataType::Bitmap => 1,
            DataType::Scalar(scalar) => 8 * scalar.bytes() * self.components.channels().len().max(1),
            DataType::Packed(packed) => 8 * packed.bytes(),
            DataType::FloatDepthStencil => 64,
        }
    }
}

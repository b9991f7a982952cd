//! The forms that an element of an array may have.

/// The type of each component.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Component {
    Byte,
    UnsignedByte,
    Short,
    UnsignedShort,
    Int,
    UnsignedInt,
    Float,
    Double,
    HalfFloat,
    /// Four normalized unsigned bytes, with blue first.
    BgraByte,
    /// A byte that reads as 0 or 1.
    Boolean,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Format {
    pub component: Component,
    /// From 1 to 4 components. The rest take their values from [`DEFAULT`].
    pub size: u8,
    /// Integers are mapped as colours and normals are.
    pub normalized: bool,
}

/// The components that a vertex command or an array leaves out.
pub const DEFAULT: crate::math::Vec4 = [0.0, 0.0, 0.0, 1.0];

impl Format {
    /// The length of one element.
    pub fn bytes(self) -> usize {
        let component = match self.component {
            Component::Byte | Component::UnsignedByte | Component::BgraByte | Component::Boolean => 1,
            Component::Short | Component::UnsignedShort | Component::HalfFloat => 2,
            Component::Int | Component::UnsignedInt | Component::Float => 4,
            Component::Double => 8,
        };
        component * usize::from(self.size.clamp(1, 4))
    }
}

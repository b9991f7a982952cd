//! The forms that an element of an array may have.

/// The type of each component.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ComponentType {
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
pub struct ArrayFormat {
    pub component: ComponentType,
    /// From 1 to 4 components. The rest take their values from [`DEFAULT`].
    pub size: u8,
    /// Integers are mapped as colours and normals are.
    pub normalized: bool,
}

/// The components that a vertex command or an array leaves out.
pub const DEFAULT: crate::math::Vec4 = [0.0, 0.0, 0.0, 1.0];

impl ArrayFormat {
    /// The length of one element.
    pub fn bytes(self) -> usize {
        let component = match self.component {
            ComponentType::Byte | ComponentType::UnsignedByte | ComponentType::BgraByte | ComponentType::Boolean => 1,
            ComponentType::Short | ComponentType::UnsignedShort | ComponentType::HalfFloat => 2,
            ComponentType::Int | ComponentType::UnsignedInt | ComponentType::Float => 4,
            ComponentType::Double => 8,
        };
        component * usize::from(self.size.clamp(1, 4))
    }
}

//! One value for every attribute.

use crate::math::Vec4;
use crate::simd::Quad;
use crate::vertex::Attribute;

/// Each value is written with one store: a vertex that reads back one written as four floats stalls the CPU.
#[derive(Clone)]
pub struct AttributeValues([Quad; Attribute::COUNT]);

impl AttributeValues {
    pub fn splat(value: Vec4) -> AttributeValues {
        AttributeValues([bytemuck::cast(value); Attribute::COUNT])
    }

    #[inline(always)]
    pub fn as_array(&self) -> &[Vec4; Attribute::COUNT] {
        bytemuck::cast_ref(&self.0)
    }

    #[inline(always)]
    pub fn set(&mut self, attribute: Attribute, value: Vec4) {
        self.0[attribute.index()] = bytemuck::cast(value);
    }
}

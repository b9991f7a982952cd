//! The sorts of vertex array: what each accepts, and its tokens.

use crate::gl::{self, Error, GLenum, Result, Tokens, Value, require};
use crate::vertex::Attribute;
use crate::vertex::fetch::ArrayFormat;
use crate::vertex::fetch::ComponentType::{self, *};
use std::ops::RangeInclusive;

const COMPONENTS: Tokens<ComponentType> = Tokens::new(
    "the type of the components is unknown",
    &[
        (gl::FLOAT, Float),
        (gl::UNSIGNED_BYTE, UnsignedByte),
        (gl::SHORT, Short),
        (gl::DOUBLE, Double),
        (gl::BYTE, Byte),
        (gl::UNSIGNED_SHORT, UnsignedShort),
        (gl::INT, Int),
        (gl::UNSIGNED_INT, UnsignedInt),
        (gl::HALF_FLOAT, HalfFloat),
    ],
);

/// What a query asks about an array.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ArrayQuery {
    Size,
    Type,
    Stride,
    Count,
    Buffer,
    Pointer,
}

pub struct ArrayKind {
    /// The token that enables the array.
    pub cap: GLenum,
    /// For texture coordinates, those of the first unit.
    pub attribute: Attribute,
    /// The numbers of components that it may have. The largest is the initial one.
    sizes: RangeInclusive<i32>,
    /// The types that it may have. The first is the initial one.
    components: &'static [ComponentType],
    normalized: bool,
    /// The token of each [`ArrayQuery`]; `gl::NONE` where there is none.
    queries: [GLenum; 6],
}

const COORDINATES: &[ComponentType] = &[Float, Short, Int, Double, HalfFloat];
const COLORS: &[ComponentType] =
    &[Float, UnsignedByte, Byte, Short, UnsignedShort, Int, UnsignedInt, Double, HalfFloat, BgraByte];

#[rustfmt::skip]
static KINDS: [ArrayKind; 8] = {
    use gl::*;
    [
        ArrayKind {
            cap: VERTEX_ARRAY, attribute: Attribute::POSITION,
            sizes: 2..=4, components: COORDINATES, normalized: false,
            queries: [VERTEX_ARRAY_SIZE, VERTEX_ARRAY_TYPE, VERTEX_ARRAY_STRIDE, VERTEX_ARRAY_COUNT_EXT,
                      VERTEX_ARRAY_BUFFER_BINDING, VERTEX_ARRAY_POINTER],
        },
        ArrayKind {
            cap: NORMAL_ARRAY, attribute: Attribute::NORMAL,
            sizes: 3..=3, components: &[Float, Byte, Short, Int, Double, HalfFloat], normalized: true,
            queries: [NONE, NORMAL_ARRAY_TYPE, NORMAL_ARRAY_STRIDE, NORMAL_ARRAY_COUNT_EXT,
                      NORMAL_ARRAY_BUFFER_BINDING, NORMAL_ARRAY_POINTER],
        },
        ArrayKind {
            cap: COLOR_ARRAY, attribute: Attribute::COLOR,
            sizes: 3..=4, components: COLORS, normalized: true,
            queries: [COLOR_ARRAY_SIZE, COLOR_ARRAY_TYPE, COLOR_ARRAY_STRIDE, COLOR_ARRAY_COUNT_EXT,
                      COLOR_ARRAY_BUFFER_BINDING, COLOR_ARRAY_POINTER],
        },
        ArrayKind {
            cap: SECONDARY_COLOR_ARRAY, attribute: Attribute::SECONDARY_COLOR,
            sizes: 3..=3, components: COLORS, normalized: true,
            queries: [SECONDARY_COLOR_ARRAY_SIZE, SECONDARY_COLOR_ARRAY_TYPE, SECONDARY_COLOR_ARRAY_STRIDE, NONE,
                      SECONDARY_COLOR_ARRAY_BUFFER_BINDING, SECONDARY_COLOR_ARRAY_POINTER],
        },
        ArrayKind {
            cap: FOG_COORD_ARRAY, attribute: Attribute::FOG_COORDINATE,
            sizes: 1..=1, components: &[Float, Double, HalfFloat], normalized: false,
            queries: [NONE, FOG_COORD_ARRAY_TYPE, FOG_COORD_ARRAY_STRIDE, NONE,
                      FOG_COORD_ARRAY_BUFFER_BINDING, FOG_COORD_ARRAY_POINTER],
        },
        ArrayKind {
            cap: INDEX_ARRAY, attribute: Attribute::INDEX,
            sizes: 1..=1, components: &[Float, UnsignedByte, Short, Int, Double], normalized: false,
            queries: [NONE, INDEX_ARRAY_TYPE, INDEX_ARRAY_STRIDE, INDEX_ARRAY_COUNT_EXT,
                      INDEX_ARRAY_BUFFER_BINDING, INDEX_ARRAY_POINTER],
        },
        ArrayKind {
            cap: EDGE_FLAG_ARRAY, attribute: Attribute::EDGE_FLAG,
            sizes: 1..=1, components: &[Boolean], normalized: false,
            queries: [NONE, NONE, EDGE_FLAG_ARRAY_STRIDE, EDGE_FLAG_ARRAY_COUNT_EXT,
                      EDGE_FLAG_ARRAY_BUFFER_BINDING, EDGE_FLAG_ARRAY_POINTER],
        },
        ArrayKind {
            cap: TEXTURE_COORD_ARRAY, attribute: Attribute::texture(0),
            sizes: 1..=4, components: COORDINATES, normalized: false,
            queries: [TEXTURE_COORD_ARRAY_SIZE, TEXTURE_COORD_ARRAY_TYPE, TEXTURE_COORD_ARRAY_STRIDE,
                      TEXTURE_COORD_ARRAY_COUNT_EXT, TEXTURE_COORD_ARRAY_BUFFER_BINDING, TEXTURE_COORD_ARRAY_POINTER],
        },
    ]
};

impl ArrayKind {
    /// The table is in the order of the attributes. Generic arrays begin as those of texture coordinates do.
    pub fn of_array(index: usize) -> &'static ArrayKind {
        &KINDS[index.min(KINDS.len() - 1)]
    }

    pub fn of_cap(cap: GLenum) -> Result<&'static ArrayKind> {
        KINDS.iter().find(|kind| kind.cap == cap).ok_or(Error::InvalidEnum("there is no such array"))
    }

    pub fn of_query(pname: GLenum) -> Option<(&'static ArrayKind, ArrayQuery)> {
        use ArrayQuery::*;
        KINDS.iter().filter(|_| pname != gl::NONE).find_map(|kind| {
            let query = kind.queries.iter().position(|&query| query == pname)?;
            Some((kind, [Size, Type, Stride, Count, Buffer, Pointer][query]))
        })
    }

    pub fn initial_format(&self) -> ArrayFormat {
        ArrayFormat { component: self.components[0], size: *self.sizes.end() as u8, normalized: self.normalized }
    }

    /// The format that the `size` and `type` of a pointer command describe.
    pub fn parse_format(&self, size: i32, component: GLenum) -> Result<ArrayFormat> {
        let component = if self.cap == gl::EDGE_FLAG_ARRAY { Boolean } else { COMPONENTS.parse(component)? };
        require(self.components.contains(&component), Error::InvalidEnum("the array cannot have this type"))?;
        let is_color = size == gl::BGRA as i32 && self.components.contains(&BgraByte);
        require(self.sizes.contains(&size) || is_color, BAD_SIZE)?;
        format_of(size, component, self.normalized)
    }
}

const BAD_SIZE: Error = Error::InvalidValue("the array cannot have this size");

/// The format of an array that takes every size and type.
pub fn parse_format_of(size: i32, component: GLenum, normalized: bool) -> Result<ArrayFormat> {
    require((1..=4).contains(&size) || size == gl::BGRA as i32, BAD_SIZE)?;
    format_of(size, COMPONENTS.parse(component)?, normalized)
}

fn format_of(size: i32, component: ComponentType, normalized: bool) -> Result<ArrayFormat> {
    if size != gl::BGRA as i32 {
        return Ok(ArrayFormat { component, size: size as u8, normalized });
    }
    require(
        component == UnsignedByte && normalized,
        Error::InvalidOperation("GL_BGRA needs normalized unsigned bytes"),
    )?;
    Ok(ArrayFormat { component: BgraByte, size: 4, normalized })
}

/// The size of an array, as a query gives it.
pub fn size_value(format: ArrayFormat) -> Value {
    if format.component == BgraByte { gl::BGRA } else { format.size.into() }.into()
}

/// The type of an array, as a query gives it.
pub fn type_value(format: ArrayFormat) -> Value {
    if format.component == BgraByte { gl::UNSIGNED_BYTE } else { COMPONENTS.token(format.component) }.into()
}

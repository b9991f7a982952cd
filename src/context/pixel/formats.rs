//! The `format` and `type` arguments of the commands that take images.

use crate::gl::{self, Error, GLenum, Result, Tokens, require};
use crate::image::{ClientComponents, ClientFormat, DataType, ElementType, PackedType};

const COMPONENTS: Tokens<ClientComponents> = Tokens::new(
    "the pixel format is unknown",
    &[
        (gl::RGBA, ClientComponents::Rgba),
        (gl::RGB, ClientComponents::Rgb),
        (gl::BGRA, ClientComponents::Bgra),
        (gl::BGR, ClientComponents::Bgr),
        (gl::ABGR_EXT, ClientComponents::Abgr),
        (gl::RG, ClientComponents::Rg),
        (gl::RED, ClientComponents::Red),
        (gl::GREEN, ClientComponents::Green),
        (gl::BLUE, ClientComponents::Blue),
        (gl::ALPHA, ClientComponents::Alpha),
        (gl::LUMINANCE, ClientComponents::Luminance),
        (gl::LUMINANCE_ALPHA, ClientComponents::LuminanceAlpha),
        (gl::COLOR_INDEX, ClientComponents::ColorIndex),
        (gl::STENCIL_INDEX, ClientComponents::StencilIndex),
        (gl::DEPTH_COMPONENT, ClientComponents::Depth),
        (gl::DEPTH_STENCIL, ClientComponents::DepthStencil),
    ],
);

const fn packed(bits: [u8; 4], reversed: bool) -> DataType {
    DataType::Packed(PackedType { bits, reversed })
}

const TYPES: Tokens<DataType> = Tokens::new(
    "the pixel type is unknown",
    &[
        (gl::UNSIGNED_BYTE, DataType::Scalar(ElementType::U8)),
        (gl::BYTE, DataType::Scalar(ElementType::I8)),
        (gl::UNSIGNED_SHORT, DataType::Scalar(ElementType::U16)),
        (gl::SHORT, DataType::Scalar(ElementType::I16)),
        (gl::UNSIGNED_INT, DataType::Scalar(ElementType::U32)),
        (gl::INT, DataType::Scalar(ElementType::I32)),
        (gl::FLOAT, DataType::Scalar(ElementType::F32)),
        (gl::HALF_FLOAT, DataType::Scalar(ElementType::F16)),
        (gl::FLOAT_32_UNSIGNED_INT_24_8_REV, DataType::FloatDepthStencil),
        (gl::BITMAP, DataType::Bitmap),
        (gl::UNSIGNED_BYTE_3_3_2, packed([3, 3, 2, 0], false)),
        (gl::UNSIGNED_BYTE_2_3_3_REV, packed([3, 3, 2, 0], true)),
        (gl::UNSIGNED_SHORT_5_6_5, packed([5, 6, 5, 0], false)),
        (gl::UNSIGNED_SHORT_5_6_5_REV, packed([5, 6, 5, 0], true)),
        (gl::UNSIGNED_SHORT_4_4_4_4, packed([4, 4, 4, 4], false)),
        (gl::UNSIGNED_SHORT_4_4_4_4_REV, packed([4, 4, 4, 4], true)),
        (gl::UNSIGNED_SHORT_5_5_5_1, packed([5, 5, 5, 1], false)),
        (gl::UNSIGNED_SHORT_1_5_5_5_REV, packed([5, 5, 5, 1], true)),
        (gl::UNSIGNED_INT_8_8_8_8, packed([8, 8, 8, 8], false)),
        (gl::UNSIGNED_INT_8_8_8_8_REV, packed([8, 8, 8, 8], true)),
        (gl::UNSIGNED_INT_10_10_10_2, packed([10, 10, 10, 2], false)),
        (gl::UNSIGNED_INT_2_10_10_10_REV, packed([10, 10, 10, 2], true)),
        (gl::UNSIGNED_INT_24_8, packed([24, 8, 0, 0], false)),
    ],
);

/// Checks each token, and that they go together (table 3.8).
pub fn parse_format(format: GLenum, data_type: GLenum) -> Result<ClientFormat> {
    use ClientComponents::{Abgr, Bgra, ColorIndex, DepthStencil, Rgb, Rgba, StencilIndex};
    let components = COMPONENTS.parse(format);
    let data_type = TYPES.parse(data_type)?;
    match data_type {
        DataType::Bitmap => require(
            matches!(components?, ColorIndex | StencilIndex),
            Error::InvalidEnum("only indexes can be bitmaps"),
        )?,
        DataType::Scalar(_) => {
            require(components? != DepthStencil, Error::InvalidEnum("depths with stencil values need a packed type"))?
        }
        DataType::FloatDepthStencil => require(
            components == Ok(DepthStencil),
            Error::InvalidOperation("the type is only for depths with stencil values"),
        )?,
        DataType::Packed(packed) => {
            let pair = (packed.components(), components);
            let fits = matches!(pair, (2, Ok(DepthStencil)) | (3, Ok(Rgb)) | (4, Ok(Rgba | Bgra | Abgr)));
            require(fits, Error::InvalidOperation("the packed type does not go with the format"))?;
        }
    }
    Ok(ClientFormat { components: components?, data_type })
}

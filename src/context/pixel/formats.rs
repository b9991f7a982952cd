//! The `format` and `type` arguments of the commands that take images.

use crate::gl::{self, Error, GLenum, Result, Tokens, require};
use crate::image::{Components, DataType, Format, Packed, Scalar};

const COMPONENTS: Tokens<Components> = Tokens::new(
    "the pixel format is unknown",
    &[
        (gl::RGBA, Components::Rgba),
        (gl::RGB, Components::Rgb),
        (gl::BGRA, Components::Bgra),
        (gl::BGR, Components::Bgr),
        (gl::ABGR_EXT, Components::Abgr),
        (gl::RG, Components::Rg),
        (gl::RED, Components::Red),
        (gl::GREEN, Components::Green),
        (gl::BLUE, Components::Blue),
        (gl::ALPHA, Components::Alpha),
        (gl::LUMINANCE, Components::Luminance),
        (gl::LUMINANCE_ALPHA, Components::LuminanceAlpha),
        (gl::COLOR_INDEX, Components::ColorIndex),
        (gl::STENCIL_INDEX, Components::StencilIndex),
        (gl::DEPTH_COMPONENT, Components::Depth),
        (gl::DEPTH_STENCIL, Components::DepthStencil),
    ],
);

const fn packed(bits: [u8; 4], reversed: bool) -> DataType {
    DataType::Packed(Packed { bits, reversed })
}

const TYPES: Tokens<DataType> = Tokens::new(
    "the pixel type is unknown",
    &[
        (gl::UNSIGNED_BYTE, DataType::Scalar(Scalar::U8)),
        (gl::BYTE, DataType::Scalar(Scalar::I8)),
        (gl::UNSIGNED_SHORT, DataType::Scalar(Scalar::U16)),
        (gl::SHORT, DataType::Scalar(Scalar::I16)),
        (gl::UNSIGNED_INT, DataType::Scalar(Scalar::U32)),
        (gl::INT, DataType::Scalar(Scalar::I32)),
        (gl::FLOAT, DataType::Scalar(Scalar::F32)),
        (gl::HALF_FLOAT, DataType::Scalar(Scalar::F16)),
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
pub fn parse_format(format: GLenum, data_type: GLenum) -> Result<Format> {
    use Components::{Abgr, Bgra, ColorIndex, DepthStencil, Rgb, Rgba, StencilIndex};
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
    Ok(Format { components: components?, data_type })
}

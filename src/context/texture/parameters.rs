//! Texture parameters (section 3.8.4).

use super::TextureObject;
use super::target::TARGETS;
use crate::context::clamping::clamp_color;
use crate::context::{COMPARE, Context};
use crate::fragment::texture::MAX_ANISOTROPY;
use crate::fragment::{Compare, Filter, TextureKind, Wrap};
use crate::gl::{self, Error, GLenum, Params, Result, Tokens, Value, require};
use crate::image::BaseFormat;
use crate::math::Vec4;

pub const MAX_LOD_BIAS: f32 = 16.0;

const WRAPS: Tokens<Wrap> = Tokens::new(
    "the wrap mode is unknown",
    &[
        (gl::REPEAT, Wrap::Repeat),
        (gl::CLAMP, Wrap::Clamp),
        (gl::CLAMP_TO_EDGE, Wrap::ClampToEdge),
        (gl::CLAMP_TO_BORDER, Wrap::ClampToBorder),
        (gl::MIRRORED_REPEAT, Wrap::MirroredRepeat),
    ],
);

const MAGNIFY: Tokens<Filter> = Tokens::new(
    "the magnification filter is neither nearest nor linear",
    &[(gl::NEAREST, Filter::Nearest), (gl::LINEAR, Filter::Linear)],
);

const MINIFY: Tokens<(Filter, Option<Filter>)> = Tokens::new(
    "the minification filter is unknown",
    &[
        (gl::NEAREST, (Filter::Nearest, None)),
        (gl::LINEAR, (Filter::Linear, None)),
        (gl::NEAREST_MIPMAP_NEAREST, (Filter::Nearest, Some(Filter::Nearest))),
        (gl::LINEAR_MIPMAP_NEAREST, (Filter::Linear, Some(Filter::Nearest))),
        (gl::NEAREST_MIPMAP_LINEAR, (Filter::Nearest, Some(Filter::Linear))),
        (gl::LINEAR_MIPMAP_LINEAR, (Filter::Linear, Some(Filter::Linear))),
    ],
);

const DEPTH_MODES: Tokens<BaseFormat> = Tokens::new(
    "the depth texture mode is unknown",
    &[
        (gl::LUMINANCE, BaseFormat::Luminance),
        (gl::INTENSITY, BaseFormat::Intensity),
        (gl::ALPHA, BaseFormat::Alpha),
        (gl::RED, BaseFormat::Red),
    ],
);

const COMPARE_MODES: Tokens<bool> =
    Tokens::new("the comparison mode is unknown", &[(gl::NONE, false), (gl::COMPARE_R_TO_TEXTURE, true)]);

#[derive(Clone, Copy, PartialEq)]
pub struct TextureParameters {
    pub wrap: [Wrap; 3],
    pub magnify: Filter,
    /// The filters within a level, and between levels.
    pub minify: (Filter, Option<Filter>),
    pub max_anisotropy: f32,
    /// Not clamped, as a floating-point texture takes it whole.
    pub border_color: Vec4,
    pub priority: f32,
    pub min_lod: f32,
    pub max_lod: f32,
    pub lod_bias: f32,
    pub base_level: usize,
    pub max_level: usize,
    pub depth_mode: BaseFormat,
    pub compares: bool,
    pub compare: Compare,
    pub generate_mipmap: bool,
}

impl TextureParameters {
    pub fn new(kind: TextureKind) -> TextureParameters {
        let rectangle = kind == TextureKind::Rectangle;
        TextureParameters {
            wrap: [if rectangle { Wrap::ClampToEdge } else { Wrap::Repeat }; 3],
            magnify: Filter::Linear,
            minify: if rectangle { (Filter::Linear, None) } else { (Filter::Nearest, Some(Filter::Linear)) },
            border_color: [0.0; 4],
            max_anisotropy: 1.0,
            priority: 1.0,
            min_lod: -1000.0,
            max_lod: 1000.0,
            lod_bias: 0.0,
            base_level: 0,
            max_level: 1000,
            depth_mode: BaseFormat::Luminance,
            compares: false,
            compare: Compare::LessOrEqual,
            generate_mipmap: false,
        }
    }

    fn set(&mut self, pname: GLenum, params: &Params) -> Result {
        match pname {
            gl::TEXTURE_WRAP_S => self.wrap[0] = WRAPS.parse(params.token())?,
            gl::TEXTURE_WRAP_T => self.wrap[1] = WRAPS.parse(params.token())?,
            gl::TEXTURE_WRAP_R => self.wrap[2] = WRAPS.parse(params.token())?,
            gl::TEXTURE_MAG_FILTER => self.magnify = MAGNIFY.parse(params.token())?,
            gl::TEXTURE_MIN_FILTER => self.minify = MINIFY.parse(params.token())?,
            gl::TEXTURE_BORDER_COLOR => self.border_color = params.rgba(),
            gl::TEXTURE_MAX_ANISOTROPY_EXT => {
                require(params.float() >= 1.0, Error::InvalidValue("the anisotropy is below 1"))?;
                self.max_anisotropy = params.float().min(MAX_ANISOTROPY);
            }
            gl::TEXTURE_PRIORITY => self.priority = params.float().clamp(0.0, 1.0),
            gl::TEXTURE_MIN_LOD => self.min_lod = params.float(),
            gl::TEXTURE_MAX_LOD => self.max_lod = params.float(),
            gl::TEXTURE_LOD_BIAS => self.lod_bias = params.float(),
            gl::TEXTURE_BASE_LEVEL => self.base_level = gl::length(params.int())?,
            gl::TEXTURE_MAX_LEVEL => self.max_level = gl::length(params.int())?,
            gl::DEPTH_TEXTURE_MODE => self.depth_mode = DEPTH_MODES.parse(params.token())?,
            gl::TEXTURE_COMPARE_MODE => self.compares = COMPARE_MODES.parse(params.token())?,
            gl::TEXTURE_COMPARE_FUNC => self.compare = COMPARE.parse(params.token())?,
            gl::GENERATE_MIPMAP => self.generate_mipmap = params.boolean(),
            _ => return Err(Error::InvalidEnum("the parameter is unknown")),
        }
        Ok(())
    }

    fn get(&self, pname: GLenum, clamps: bool) -> Result<Value> {
        Ok(match pname {
            gl::TEXTURE_WRAP_S => WRAPS.token(self.wrap[0]).into(),
            gl::TEXTURE_WRAP_T => WRAPS.token(self.wrap[1]).into(),
            gl::TEXTURE_WRAP_R => WRAPS.token(self.wrap[2]).into(),
            gl::TEXTURE_MAG_FILTER => MAGNIFY.token(self.magnify).into(),
            gl::TEXTURE_MIN_FILTER => MINIFY.token(self.minify).into(),
            gl::TEXTURE_BORDER_COLOR => Value::normalized(clamp_color(self.border_color, clamps)),
            gl::TEXTURE_MAX_ANISOTROPY_EXT => self.max_anisotropy.into(),
            gl::TEXTURE_PRIORITY => Value::normalized(self.priority),
            gl::TEXTURE_RESIDENT => true.into(),
            gl::TEXTURE_MIN_LOD => self.min_lod.into(),
            gl::TEXTURE_MAX_LOD => self.max_lod.into(),
            gl::TEXTURE_LOD_BIAS => self.lod_bias.into(),
            gl::TEXTURE_BASE_LEVEL => self.base_level.into(),
            gl::TEXTURE_MAX_LEVEL => self.max_level.into(),
            gl::DEPTH_TEXTURE_MODE => DEPTH_MODES.token(self.depth_mode).into(),
            gl::TEXTURE_COMPARE_MODE => COMPARE_MODES.token(self.compares).into(),
            gl::TEXTURE_COMPARE_FUNC => COMPARE.token(self.compare).into(),
            gl::GENERATE_MIPMAP => self.generate_mipmap.into(),
            _ => return Err(Error::InvalidEnum("the parameter is unknown")),
        })
    }
}

impl Context {
    /// gl: `TexParameter{i,f}{,v}`
    pub fn tex_parameter(&mut self, target: GLenum, pname: GLenum, params: Params) -> Result {
        let object = self.textures.object(TARGETS.parse(target)?, false);
        let mut parameters = object.lock().parameters;
        parameters.set(pname, &params)?;
        if object.kind == TextureKind::Rectangle {
            let repeats = parameters.wrap.iter().any(|wrap| matches!(wrap, Wrap::Repeat | Wrap::MirroredRepeat));
            require(
                !repeats && parameters.minify.1.is_none(),
                Error::InvalidEnum("a rectangle texture neither repeats nor has mipmaps"),
            )?;
            require(parameters.base_level == 0, Error::InvalidOperation("a rectangle texture has only level 0"))?;
        }
        self.set_parameters(&object, parameters);
        Ok(())
    }

    pub(super) fn set_parameters(&mut self, object: &TextureObject, parameters: TextureParameters) {
        let mut contents = object.lock();
        if contents.parameters != parameters {
            contents.parameters = parameters;
            self.invalidate(&mut contents);
        }
    }

    /// gl: `GetTexParameter{i,f}v`
    pub fn get_tex_parameter(&mut self, target: GLenum, pname: GLenum) -> Result<Value> {
        let clamps = self.clamps_fragment_colors();
        self.textures.object(TARGETS.parse(target)?, false).lock().parameters.get(pname, clamps)
    }
}

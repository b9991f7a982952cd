//! The typed state of texturing, fog and the per-fragment operations. `None` means disabled.

use crate::image::{BaseFormat, PixelFormat, Texels};
use crate::math::Vec4;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

pub const TEXTURE_UNITS: usize = 8;

/// The most colour buffers that are drawn into at once.
pub const DRAW_BUFFERS: usize = 8;

/// Everything that a fragment's fate depends on. A test whose buffer is missing is `None`.
#[derive(Clone, Debug, Default)]
pub struct FragmentState {
    /// A program takes the place of `textures`, `color_sum` and `fog`, which are then off.
    pub program: Option<Arc<super::FragmentProgram>>,
    /// The units that are enabled and have a complete texture, in rising order.
    pub textures: Vec<TextureStage>,
    /// Add the secondary colour after texturing.
    pub color_sum: bool,
    pub fog: Option<Fog>,
    pub alpha_test: Option<AlphaTest>,
    /// For front-facing polygons, lines and points; then for back-facing polygons.
    pub stencil: Option<[Stencil; 2]>,
    pub depth: Option<Depth>,
    pub blend: Option<Blend>,
    /// Overrides `blend`.
    pub logic_op: Option<LogicOp>,
    /// The bits of an 8-bit pixel that may change.
    pub write_mask: u32,
    pub framebuffer: FramebufferLayout,
    /// `Some` if the framebuffer is multisampled and primitives are rasterized by sample.
    pub multisample: Option<SampleOperations>,
    /// Colours may leave the range from 0 to 1 on their way to a floating-point buffer.
    pub unclamped_color: bool,
    /// Colours are indexes from 0 to 255: fog adds `Fog::index`, and nothing is textured, alpha-tested or blended.
    pub index_mode: bool,
    /// The active occlusion query. Fragments that pass the depth test are added to it.
    pub samples_passed: Option<Arc<AtomicU64>>,
}

impl FragmentState {
    /// Whether the fixed-function stages work on floats: for a floating-point buffer, or for the unclamped texels of a
    /// floating-point texture.
    pub(super) fn shades_in_floats(&self) -> bool {
        let has_floats = |stage: &TextureStage| stage.texture.images[0].format().is_float_color();
        self.framebuffer.has_float_color() || self.unclamped_color && self.textures.iter().any(has_floats)
    }
}

/// How the buffers that are drawn into store their pixels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FramebufferLayout {
    /// The first `color_count` describe the colour planes of the target, in its order.
    pub color: [DrawBuffer; DRAW_BUFFERS],
    pub color_count: u8,
    pub float_depth: bool,
    pub multisampled: bool,
}

impl FramebufferLayout {
    pub fn draw_buffers(&self) -> &[DrawBuffer] {
        &self.color[..usize::from(self.color_count)]
    }

    pub fn has_float_color(&self) -> bool {
        self.draw_buffers().iter().any(|buffer| buffer.format.is_float_color())
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct DrawBuffer {
    /// The format is sRGB only if colours are to be encoded as they are written.
    pub format: PixelFormat,
    /// Without alpha, destination alpha is 1 whatever is stored.
    pub has_alpha: bool,
    /// Which colour it takes from a fragment program that has one for each draw buffer.
    pub output: u8,
}

/// The operations on a fragment's samples (OpenGL 1.5, section 4.1.3).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SampleOperations {
    pub alpha_to_coverage: bool,
    pub alpha_to_one: bool,
    /// The samples that `glSampleCoverage` leaves, as a sample mask of a block.
    pub sample_mask: u64,
}

/// A comparison of an incoming or reference value with a stored one. Bit 0 passes less, 1 equal and 2 greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Compare {
    Never,
    Less,
    Equal,
    LessOrEqual,
    Greater,
    NotEqual,
    GreaterOrEqual,
    Always,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct AlphaTest {
    pub compare: Compare,
    pub reference: f32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Depth {
    pub compare: Compare,
    pub write: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StencilOp {
    Keep,
    Zero,
    Replace,
    Increment,
    Decrement,
    Invert,
    IncrementWrap,
    DecrementWrap,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stencil {
    pub compare: Compare,
    pub reference: u8,
    pub value_mask: u8,
    pub write_mask: u8,
    pub fail: StencilOp,
    pub depth_fail: StencilOp,
    pub depth_pass: StencilOp,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BlendFactor {
    Zero,
    One,
    SourceColor,
    OneMinusSourceColor,
    DestinationColor,
    OneMinusDestinationColor,
    SourceAlpha,
    OneMinusSourceAlpha,
    DestinationAlpha,
    OneMinusDestinationAlpha,
    ConstantColor,
    OneMinusConstantColor,
    ConstantAlpha,
    OneMinusConstantAlpha,
    SourceAlphaSaturate,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BlendEquation {
    Add,
    Subtract,
    ReverseSubtract,
    Min,
    Max,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BlendFunction {
    pub equation: BlendEquation,
    pub source: BlendFactor,
    pub destination: BlendFactor,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Blend {
    pub rgb: BlendFunction,
    pub alpha: BlendFunction,
    pub constant: Vec4,
}

/// A logical operation as a truth table, numbered as OpenGL does from `GL_CLEAR`: bit 0 is the result where source
/// and destination are both set, 1 where only the source is, 2 where only the destination is, 3 where neither is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LogicOp(pub u8);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FogMode {
    Linear,
    Exp,
    Exp2,
}

/// What fog takes as a fragment's distance. For all but the first, the vertices give the size of their eye z, and then
/// their eye z, x and y.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FogDistance {
    Coordinate,
    /// The size of the fragment's eye z.
    EyePlaneAbsolute,
    EyePlane,
    EyeRadial,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fog {
    pub mode: FogMode,
    pub distance: FogDistance,
    pub density: f32,
    pub start: f32,
    pub end: f32,
    pub color: Vec4,
    pub index: f32,
}

/// One active texture unit.
#[derive(Clone, Debug)]
pub struct TextureStage {
    pub unit: usize,
    pub texture: Arc<Texture>,
    pub environment: Environment,
    /// The unit's bias, which adds to the texture's.
    pub lod_bias: f32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TextureKind {
    OneD,
    TwoD,
    ThreeD,
    Cube,
    /// Coordinates count texels.
    Rectangle,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Filter {
    Nearest,
    Linear,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wrap {
    Repeat,
    MirroredRepeat,
    Clamp,
    ClampToEdge,
    ClampToBorder,
}

/// A complete texture with its sampling parameters.
#[derive(Clone, Debug)]
pub struct Texture {
    pub kind: TextureKind,
    /// The format that the environment sees. For a depth texture it is the depth texture mode.
    pub format: BaseFormat,
    /// The levels that may be sampled, from the base level on. A cube map has six images a level: +X, -X, +Y, ...
    pub images: Vec<Arc<Texels>>,
    /// Whether the images include a border, in each of the kind's dimensions.
    pub border: bool,
    pub wrap: [Wrap; 3],
    pub border_color: Vec4,
    pub magnify: Filter,
    pub minify: Filter,
    /// The filter between levels; `None` uses only the base level.
    pub mipmap: Option<Filter>,
    pub min_lod: f32,
    pub max_lod: f32,
    pub lod_bias: f32,
    /// From 1 to [`super::texture::MAX_ANISOTROPY`].
    pub max_anisotropy: f32,
    /// Whether the texels are depths.
    pub depth: bool,
    /// How a depth texture compares the r coordinate with its texels.
    pub compare: Option<Compare>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EnvironmentMode {
    Replace,
    Modulate,
    Decal,
    Blend,
    Add,
    Combine,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CombineFunction {
    Replace,
    Modulate,
    Add,
    AddSigned,
    Interpolate,
    Subtract,
    Dot3Rgb,
    Dot3Rgba,
    /// `GL_EXT_texture_env_dot3`'s forms, which ignore the scale.
    UnscaledDot3Rgb,
    UnscaledDot3Rgba,
    /// The functions of `GL_ATI_texture_env_combine3`: the first argument times the third, and then the second.
    ModulateAdd,
    ModulateSignedAdd,
    ModulateSubtract,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CombineSource {
    Texture,
    Unit(u8),
    Constant,
    Primary,
    Previous,
    Zero,
    One,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CombineOperand {
    Color,
    OneMinusColor,
    Alpha,
    OneMinusAlpha,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Combiner {
    pub function: CombineFunction,
    pub sources: [CombineSource; 3],
    pub operands: [CombineOperand; 3],
    /// The result is scaled by 1, 2 or 4: two to this power.
    pub shift: u8,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Environment {
    pub mode: EnvironmentMode,
    pub color: Vec4,
    pub rgb: Combiner,
    pub alpha: Combiner,
}

impl Default for Environment {
    fn default() -> Environment {
        use CombineOperand::{Alpha, Color};
        let sources = [CombineSource::Texture, CombineSource::Previous, CombineSource::Constant];
        let combiner = |operands| Combiner { function: CombineFunction::Modulate, sources, operands, shift: 0 };
        Environment {
            mode: EnvironmentMode::Modulate,
            color: [0.0; 4],
            rgb: combiner([Color, Color, Alpha]),
            alpha: combiner([Alpha; 3]),
        }
    }
}

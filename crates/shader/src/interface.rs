//! What flows into and out of a stage. Each input and output has four components.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Stage {
    Vertex,
    Fragment,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Input {
    /// Vertex stage: `gl_Vertex`, which is also generic attribute 0.
    Position,
    /// Vertex stage: x, y and z are read.
    Normal,
    /// Vertex stage: a generic attribute, from 1 up. Attribute 0 is [`Input::Position`].
    Attribute(u8),
    /// Vertex stage: `gl_InstanceIDARB`, in x.
    InstanceId,
    /// The attribute, or in the fragment stage the interpolated colour of the side that faces the viewer.
    Color,
    SecondaryColor,
    /// The attribute or the interpolated value, in x.
    FogCoord,
    /// The attribute or the interpolated value.
    TexCoord(u8),
    /// Fragment stage: four of the packed varyings, as the vertex stage wrote them to [`Output::Varying`].
    Varying(u8),
    /// Fragment stage: window x, y and z, and 1 / clip w.
    FragCoord,
    /// Fragment stage: 1 or 0, in x.
    FrontFacing,
    /// Fragment stage: x and y are read.
    PointCoord,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Output {
    Position,
    ClipVertex,
    /// In x.
    PointSize,
    FrontColor,
    BackColor,
    FrontSecondaryColor,
    BackSecondaryColor,
    /// In x.
    FogCoord,
    TexCoord(u8),
    /// Four of the packed varyings. Only components that the fragment stage reads are packed.
    Varying(u8),
    /// Fragment stage: the colour of every draw buffer.
    FragColor,
    /// Fragment stage: the colour of one draw buffer.
    FragData(u8),
    /// Fragment stage: in x, and not yet clamped.
    Depth,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SamplerTarget {
    Texture1D,
    Texture2D,
    Texture3D,
    CubeMap,
    Rectangle,
}

impl SamplerTarget {
    /// The number of coordinates that address a texel.
    pub fn dimensions(self) -> usize {
        match self {
            Self::Texture1D => 1,
            Self::Texture2D | Self::Rectangle => 2,
            Self::Texture3D | Self::CubeMap => 3,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Sampler {
    pub target: SamplerTarget,
    pub shadow: bool,
    pub unit: SamplerUnit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SamplerUnit {
    /// An assembly program names its unit.
    Fixed(u8),
    /// A GLSL sampler's unit is at this offset in the uniform storage.
    Stored(u32),
}

impl Sampler {
    /// The texture image unit, given the program's uniform storage.
    pub fn unit(&self, storage: &[f32]) -> usize {
        match self.unit {
            SamplerUnit::Fixed(unit) => unit.into(),
            SamplerUnit::Stored(offset) => storage[offset as usize] as usize,
        }
    }
}

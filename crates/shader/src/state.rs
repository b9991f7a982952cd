//! The state of the context that programs read, for GLSL's built-in uniforms and assembly's bindings alike.

/// Four components of state, as the tables of section 2.14.3.2 of `ARB_vertex_program` lay them out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum StateVector {
    /// A row of the matrix, after it is inverted and then transposed as the flags say.
    MatrixRow {
        matrix: StateMatrix,
        inverse: bool,
        transpose: bool,
        row: u8,
    },
    /// The factor of `RESCALE_NORMAL`, in x.
    NormalScale,
    /// Near, far, far less near, 1.
    DepthRange,
    /// In eye coordinates.
    ClipPlane(u8),
    /// Size, minimum, maximum, fade threshold.
    PointSize,
    /// Constant, linear, quadratic, 1.
    PointAttenuation,
    Material(Face, MaterialProperty),
    Light(u8, LightProperty),
    LightModelAmbient,
    /// Emission plus the product of the material's and the light model's ambient, with the diffuse alpha.
    SceneColor(Face),
    /// The product of a light's colour and the material's (ambient, diffuse or specular), with the material's alpha.
    LightProduct(u8, Face, MaterialProperty),
    TextureEnvColor(u8),
    /// `coordinate` is 0 to 3, for s, t, r and q.
    EyePlane {
        unit: u8,
        coordinate: u8,
    },
    ObjectPlane {
        unit: u8,
        coordinate: u8,
    },
    FogColor,
    /// Density, start, end, 1 / (end - start).
    FogParameters,
    /// `program.env` of the kernel's stage.
    ProgramEnv(u16),
    ProgramLocal(u16),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum StateMatrix {
    ModelView,
    Projection,
    ModelViewProjection,
    Texture(u8),
    Program(u8),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Face {
    Front,
    Back,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum MaterialProperty {
    Ambient,
    Diffuse,
    Specular,
    Emission,
    /// The exponent, 0, 0, 1.
    Shininess,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum LightProperty {
    Ambient,
    Diffuse,
    Specular,
    /// In eye coordinates.
    Position,
    /// Constant, linear, quadratic, and the spot exponent.
    Attenuation,
    /// The direction in eye coordinates, and the cosine of the cutoff.
    SpotDirection,
    /// The cutoff in degrees, in x.
    SpotCutoff,
    /// `normalize(normalize(position.xyz) + (0, 0, 1))`, and 1.
    HalfVector,
}

//! What a program may use. Past a limit it fails to compile or link, and the log names the limit.

/// Generic attributes.
pub const VERTEX_ATTRIBUTES: usize = 16;
/// Texture coordinate sets and texture matrices.
pub const TEXTURE_COORDS: usize = 8;
/// Units of the fixed-function texture environment.
pub const TEXTURE_UNITS: usize = 8;
/// Samplers of one stage.
pub const TEXTURE_IMAGE_UNITS: usize = 16;
/// Samplers of both stages together.
pub const COMBINED_TEXTURE_IMAGE_UNITS: usize = 32;
/// Components of the varyings that a program declares and reads. Built-in ones are not counted.
pub const VARYING_FLOATS: usize = 128;
/// Components of the active uniforms of one stage.
pub const UNIFORM_COMPONENTS: usize = 16384;
pub const DRAW_BUFFERS: usize = 8;
pub const LIGHTS: usize = 8;
pub const CLIP_PLANES: usize = 8;

/// `program.env` and `program.local` parameters, each.
pub const PROGRAM_BANK_PARAMETERS: usize = 1024;
/// `state.matrix.program` matrices.
pub const PROGRAM_MATRICES: usize = 8;
/// Instructions of an assembly program, of any kind. It bounds texture indirections too.
pub const PROGRAM_INSTRUCTIONS: usize = 16384;
pub const PROGRAM_TEMPORARIES: usize = 256;
pub const PROGRAM_PARAMETERS: usize = 2048;
pub const PROGRAM_ADDRESS_REGISTERS: usize = 1;

/// Iterations of all loops together in one run of a kernel.
pub const LOOP_ITERATIONS: u32 = 65536;
/// Registers of a kernel.
pub const REGISTERS: usize = 16384;

/// Bytes of one shader or assembly program.
pub const SOURCE_BYTES: usize = 4 << 20;
/// Tokens that the preprocessor may produce, those of every step of a macro's expansion included.
pub const EXPANDED_TOKENS: usize = 2 << 20;
/// Depth of statements, of structures, of macro calls in arguments, and of parentheses in `#if`.
pub const NESTING: usize = 48;
/// Components of one array or structure.
pub const TYPE_COMPONENTS: usize = 65536;
/// Overloads of one function's name.
pub const OVERLOADS: usize = 256;
/// Operations on single components in one stage, after inlining and unrolling.
pub const OPERATIONS: usize = 1 << 18;
/// Steps of inlining and unrolling in one stage, or of evaluating the constants of one shader. A step is about one
/// operator, or one component that is copied.
pub const EXPANSION_STEPS: usize = 1 << 23;

//! A kernel together with all that it reads, apart from its inputs.

use crate::fragment::Texture;
use crate::simd::Level;
use evergl_shader::Kernel;
use std::sync::Arc;

/// The texture of one sampler.
#[derive(Clone, Debug)]
pub struct BoundTexture {
    /// `None` if it is incomplete. A lookup then gives (0, 0, 0, 1).
    pub texture: Option<Arc<Texture>>,
    /// The texture unit's bias of the level of detail.
    pub lod_bias: f32,
}

impl PartialEq for BoundTexture {
    fn eq(&self, other: &BoundTexture) -> bool {
        self.texture.as_ref().map(Arc::as_ptr) == other.texture.as_ref().map(Arc::as_ptr)
            && self.lod_bias.to_bits() == other.lod_bias.to_bits()
    }
}

/// An immutable snapshot. Two that are equal give the same results, bit for bit.
#[derive(Debug)]
pub struct BoundKernel {
    pub kernel: Arc<Kernel>,
    /// The table that the kernel's prologue filled.
    pub uniforms: Vec<f32>,
    /// One for each of the kernel's samplers.
    pub textures: Vec<BoundTexture>,
    /// The instruction set to run it with, for callers that are not compiled for one.
    pub level: Level,
}

impl PartialEq for BoundKernel {
    fn eq(&self, other: &BoundKernel) -> bool {
        Arc::ptr_eq(&self.kernel, &other.kernel)
            && bytemuck::cast_slice::<f32, u32>(&self.uniforms) == bytemuck::cast_slice(&other.uniforms)
            && self.textures == other.textures
    }
}

impl Eq for BoundKernel {}

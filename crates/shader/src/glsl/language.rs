//! The version and extensions that a shader asks for.

use crate::Stage;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extension {
    DrawBuffers,
    DrawInstanced,
    ShaderTextureLod,
    TextureRectangle,
}

pub const EXTENSIONS: [(&str, Extension); 4] = [
    ("GL_ARB_draw_buffers", Extension::DrawBuffers),
    ("GL_ARB_draw_instanced", Extension::DrawInstanced),
    ("GL_ARB_shader_texture_lod", Extension::ShaderTextureLod),
    ("GL_ARB_texture_rectangle", Extension::TextureRectangle),
];

#[derive(Clone, Copy, Debug)]
pub struct Language {
    pub stage: Stage,
    /// 110 or 120.
    pub version: u32,
    /// `#pragma STDGL invariant(all)`.
    pub all_invariant: bool,
    extensions: [bool; EXTENSIONS.len()],
}

impl Language {
    /// Rectangle textures start enabled, as programs written before `#extension` expect.
    pub fn new(stage: Stage) -> Self {
        let mut language = Self { stage, version: 110, all_invariant: false, extensions: [false; EXTENSIONS.len()] };
        language.set(Extension::TextureRectangle, true);
        language
    }

    pub fn is_120(self) -> bool {
        self.version >= 120
    }

    pub fn has(self, extension: Extension) -> bool {
        self.extensions[extension as usize]
    }

    pub fn set(&mut self, extension: Extension, enabled: bool) {
        self.extensions[extension as usize] = enabled;
    }
}

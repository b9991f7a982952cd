//! Texture objects, units and environments.

mod compressed;
mod copy;
mod define;
mod environment;
mod image;
mod mipmaps;
mod names;
mod object;
mod palette;
mod parameters;
mod queries;
mod render;
mod sampling;
mod target;
mod upload;

pub(super) use object::TextureObject;
pub(super) use render::TextureLayer;
pub(super) use target::ImageTarget;

use super::clamping::clamp_color;
use super::internal_format::general_compressed;
use super::names::Names;
use super::{Context, Dirty};
use crate::fragment::texture::MAX_ANISOTROPY;
use crate::fragment::{Environment, TEXTURE_UNITS, Texture, TextureKind, TextureStage};
use crate::gl::{self, Error, GLbitfield, GLenum, Result, Value, numbered, require};
use crate::math::Vec4;
use crate::settings::settings;
use image::ImageShape;
use palette::TexturePalette;
use parameters::TextureParameters;
use parking_lot::Mutex;
use std::sync::Arc;
use target::{KINDS, TARGETS};

/// The units that programs can sample. The fixed-function stages use the first [`TEXTURE_UNITS`].
pub const IMAGE_UNITS: usize = 32;

const NO_COORDINATES: Error = Error::InvalidOperation("the active unit has no texture coordinates");

/// Arrays by kind are in the order of [`KINDS`].
#[derive(Clone)]
struct TextureUnit {
    enabled: [bool; 5],
    bound: [Arc<TextureObject>; 5],
    environment: Environment,
    lod_bias: f32,
}

impl TextureUnit {
    fn new(defaults: &[Arc<TextureObject>; 5]) -> TextureUnit {
        TextureUnit { enabled: [false; 5], bound: defaults.clone(), environment: Environment::default(), lod_bias: 0.0 }
    }
}

pub struct TextureState {
    /// The unit that `glActiveTexture` chose.
    active_unit: usize,
    /// The set of texture coordinates that goes with it. See [`TextureState::require_coordinates`].
    pub active: usize,
    /// The first [`TEXTURE_UNITS`], and any more up to the highest that has been active.
    units: Vec<TextureUnit>,
    /// The textures named zero.
    defaults: [Arc<TextureObject>; 5],
    proxies: [Arc<TextureObject>; 5],
    shared_palette: Arc<TexturePalette>,
    use_shared_palette: bool,
    /// See [`image::ImageQueue`].
    copied_bytes: usize,
}

impl Default for TextureState {
    fn default() -> TextureState {
        let unnamed = || KINDS.map(|kind| Arc::new(TextureObject::new(0, kind)));
        let defaults = unnamed();
        TextureState {
            active_unit: 0,
            active: 0,
            units: vec![TextureUnit::new(&defaults); TEXTURE_UNITS],
            defaults,
            proxies: unnamed(),
            shared_palette: Arc::default(),
            use_shared_palette: false,
            copied_bytes: 0,
        }
    }
}

impl TextureState {
    pub(super) fn begin_frame(&mut self) {
        self.copied_bytes = 0;
    }

    fn activate(&mut self, unit: usize) {
        if unit >= self.units.len() {
            self.units.resize(unit + 1, TextureUnit::new(&self.defaults));
        }
        self.active_unit = unit;
        self.active = unit.min(TEXTURE_UNITS - 1);
    }

    /// Fails if the active unit has only an image, and no coordinates, matrix or coordinate generation.
    pub(super) fn require_coordinates(&self) -> Result {
        require(self.active_unit < TEXTURE_UNITS, NO_COORDINATES)
    }

    pub fn environment_color(&self, unit: usize) -> Vec4 {
        self.units.get(unit).map_or([0.0; 4], |unit| unit.environment.color)
    }

    /// The texture of the active unit, or the proxy.
    fn object(&self, kind: TextureKind, proxy: bool) -> Arc<TextureObject> {
        Arc::clone(&(if proxy { &self.proxies } else { &self.units[self.active_unit].bound })[kind as usize])
    }

    /// The shape of an image of the bound texture; `GL_INVALID_OPERATION` if it was never defined.
    fn image_shape(&self, target: ImageTarget) -> Result<ImageShape> {
        let object = self.object(target.kind, target.proxy);
        object.lock().image(target.index()).map(|image| image.shape).ok_or(define::NO_SUCH_IMAGE)
    }

    pub(super) fn value(&self, pname: GLenum) -> Option<Value> {
        let name = |kind: TextureKind| self.object(kind, false).name.into();
        let size = |kind: TextureKind| target::max_size(kind).into();
        Some(match pname {
            gl::ACTIVE_TEXTURE => (gl::TEXTURE0 + self.active_unit as u32).into(),
            gl::TEXTURE_BINDING_1D => name(TextureKind::OneD),
            gl::TEXTURE_BINDING_2D => name(TextureKind::TwoD),
            gl::TEXTURE_BINDING_3D => name(TextureKind::ThreeD),
            gl::TEXTURE_BINDING_CUBE_MAP => name(TextureKind::Cube),
            gl::TEXTURE_BINDING_RECTANGLE => name(TextureKind::Rectangle),
            gl::MAX_TEXTURE_SIZE => size(TextureKind::TwoD),
            gl::MAX_3D_TEXTURE_SIZE => size(TextureKind::ThreeD),
            gl::MAX_CUBE_MAP_TEXTURE_SIZE => size(TextureKind::Cube),
            gl::MAX_RECTANGLE_TEXTURE_SIZE => size(TextureKind::Rectangle),
            gl::MAX_TEXTURE_UNITS => TEXTURE_UNITS.into(),
            gl::MAX_TEXTURE_LOD_BIAS => parameters::MAX_LOD_BIAS.into(),
            gl::MAX_TEXTURE_MAX_ANISOTROPY_EXT => MAX_ANISOTROPY.into(),
            gl::NUM_COMPRESSED_TEXTURE_FORMATS => general_compressed().len().into(),
            gl::COMPRESSED_TEXTURE_FORMATS => general_compressed().into(),
            _ => return None,
        })
    }

    /// The flag behind a capability of `glEnable`, and what a change makes stale.
    pub(super) fn capability(&mut self, cap: GLenum) -> Option<(&mut bool, Dirty)> {
        let flag = match cap {
            gl::SHARED_TEXTURE_PALETTE_EXT => &mut self.use_shared_palette,
            _ => &mut self.units[self.active_unit].enabled[TARGETS.parse(cap).ok()? as usize],
        };
        Some((flag, Dirty::TEXTURE))
    }

    pub(super) fn save(&self, mask: GLbitfield) -> SavedTextures {
        let enabled = (std::array::from_fn(|unit| self.units[unit].enabled), self.use_shared_palette);
        let group = || {
            let named = self.units.iter().flat_map(|unit| &unit.bound).filter(|object| object.name != 0);
            let in_use =
                |object: &&Arc<TextureObject>| self.units.iter().any(|unit| unit.bound[object.kind as usize].name == 0);
            let bound = named.chain(self.defaults.iter().filter(in_use));
            let parameters = bound.map(|object| (Arc::clone(object), object.lock().parameters)).collect();
            Box::new(SavedTextureGroup { active_unit: self.active_unit, units: self.units.clone(), parameters })
        };
        SavedTextures {
            enabled: (mask & (gl::ENABLE_BIT | gl::TEXTURE_BIT) != 0).then_some(enabled),
            group: (mask & gl::TEXTURE_BIT != 0).then(group),
        }
    }
}

#[derive(Default)]
pub struct SharedTextures {
    names: Mutex<Names<Arc<TextureObject>>>,
}

impl SharedTextures {
    pub(super) fn find(&self, name: u32) -> Option<Arc<TextureObject>> {
        self.names.lock().get(name).cloned()
    }
}

/// This topic's part of an entry of the server attribute stack.
pub struct SavedTextures {
    /// The enables of each unit, and that of the shared palette.
    enabled: Option<([[bool; 5]; TEXTURE_UNITS], bool)>,
    group: Option<Box<SavedTextureGroup>>,
}

/// `GL_TEXTURE_BIT`, but for the enables.
struct SavedTextureGroup {
    active_unit: usize,
    units: Vec<TextureUnit>,
    /// The parameters of each texture that is bound.
    parameters: Vec<(Arc<TextureObject>, TextureParameters)>,
}

impl Context {
    /// gl: `ActiveTexture`
    pub fn active_texture(&mut self, unit: GLenum) -> Result {
        let units = if settings().only_version_1_5 { TEXTURE_UNITS } else { IMAGE_UNITS };
        self.textures.activate(numbered(unit, gl::TEXTURE0, units, "there is no such texture unit")?);
        Ok(())
    }

    /// What a program samples from a unit, which is `None` if the texture is incomplete, and the unit's LOD bias.
    pub fn unit_texture(&mut self, unit: usize, kind: TextureKind) -> (Option<Arc<Texture>>, f32) {
        let unit = self.textures.units.get(unit);
        let object = Arc::clone(&unit.map_or(&self.textures.defaults, |unit| &unit.bound)[kind as usize]);
        let lod_bias = unit.map_or(0.0, |unit| unit.lod_bias);
        (self.sampled_texture(&object), lod_bias)
    }

    /// Appends the units that are enabled and complete. An unchanged texture gives the same `Arc` each time.
    pub(super) fn texture_stages(&mut self, stages: &mut Vec<TextureStage>, clamps: bool) {
        use TextureKind::{Cube, OneD, Rectangle, ThreeD, TwoD};
        for number in 0..TEXTURE_UNITS {
            let unit = &self.textures.units[number];
            if unit.enabled == [false; 5] {
                continue;
            }
            // Section 3.8.15: only the enabled target of highest precedence counts, even if it is incomplete.
            let kind =
                [Cube, ThreeD, Rectangle, TwoD].into_iter().find(|&kind| unit.enabled[kind as usize]).unwrap_or(OneD);
            let object = Arc::clone(&unit.bound[kind as usize]);
            let environment = Environment { color: clamp_color(unit.environment.color, clamps), ..unit.environment };
            let lod_bias = unit.lod_bias;
            if let Some(texture) = self.sampled_texture(&object) {
                stages.push(TextureStage { unit: number, texture, environment, lod_bias });
            }
        }
    }

    pub(super) fn restore_textures(&mut self, saved: SavedTextures) {
        if let Some(group) = saved.group {
            for (object, parameters) in &group.parameters {
                self.set_parameters(object, *parameters);
            }
            self.textures.units = group.units;
            self.textures.activate(group.active_unit);
            // The entry may come from another context, and its textures may have been deleted since.
            for (kind, bound) in self.textures.units.iter_mut().flat_map(|unit| unit.bound.iter_mut().enumerate()) {
                let current = (bound.name != 0).then(|| self.shared.textures.find(bound.name)).flatten();
                if !current.is_some_and(|current| Arc::ptr_eq(&current, bound)) {
                    bound.clone_from(&self.textures.defaults[kind]);
                }
            }
        }
        if let Some((units, use_shared_palette)) = saved.enabled {
            self.textures.units.iter_mut().zip(units).for_each(|(unit, enabled)| unit.enabled = enabled);
            self.textures.use_shared_palette = use_shared_palette;
            self.mark(Dirty::TEXTURE);
        }
    }
}

//! Naming, binding and deleting textures (section 3.8.12).

use super::TextureObject;
use super::target::TARGETS;
use crate::context::debug::ObjectKind;
use crate::context::{Context, Dirty, Listed};
use crate::gl::{self, ClientPtr, ClientPtrMut, Error, GLenum, Result, require};
use std::sync::Arc;

impl Context {
    /// gl: `GenTextures`
    pub fn gen_textures(&mut self, count: i32, names: ClientPtrMut) -> Result {
        self.shared.textures.names.lock().generate(count, names)
    }

    /// gl: `IsTexture`
    pub fn is_texture(&mut self, name: u32) -> Result<bool> {
        Ok(self.shared.textures.find(name).is_some())
    }

    pub fn compile_bind_texture(&mut self, target: GLenum, name: u32) -> Result<Listed> {
        TARGETS.parse(target)?;
        self.record_setting(target, name, move |context| context.bind_texture(target, name))
    }

    /// gl: `BindTexture compile=compile_bind_texture`
    pub fn bind_texture(&mut self, target: GLenum, name: u32) -> Result {
        let kind = TARGETS.parse(target)?;
        let state = &mut self.textures;
        let bound = &mut state.units[state.active_unit].bound[kind as usize];
        // Binding again is how a program picks up what another context did to the texture.
        if bound.name == name && Arc::strong_count(&self.shared) == 1 {
            return Ok(());
        }
        let object = match name {
            0 => Arc::clone(&state.defaults[kind as usize]),
            _ => self
                .shared
                .textures
                .names
                .lock()
                .get_or_create(name, || Arc::new(TextureObject::new(name, kind)))
                .clone(),
        };
        require(object.kind == kind, Error::InvalidOperation("the texture was first bound to another target"))?;
        *bound = object;
        self.mark(Dirty::TEXTURE);
        Ok(())
    }

    /// gl: `DeleteTextures now`
    pub fn delete_textures(&mut self, count: i32, names: ClientPtr) -> Result {
        for &name in names.slice::<u32>(gl::length(count)?).unwrap_or_default().iter() {
            self.forget_label(ObjectKind::Texture, name);
            let Some(deleted) = self.shared.textures.names.lock().remove(name) else { continue };
            let kind = deleted.kind as usize;
            let state = &mut self.textures;
            for unit in state.units.iter_mut().filter(|unit| Arc::ptr_eq(&unit.bound[kind], &deleted)) {
                unit.bound[kind].clone_from(&state.defaults[kind]);
            }
            self.framebuffer.detach_texture(&deleted, &mut self.dirty);
            self.invalidate(&mut deleted.lock());
        }
        Ok(())
    }

    /// Every texture is resident, and then the specification leaves `residences` untouched.
    ///
    /// gl: `AreTexturesResident`
    pub fn are_textures_resident(&mut self, count: i32, names: ClientPtr, _residences: ClientPtrMut) -> Result<bool> {
        let exist = names
            .slice::<u32>(gl::length(count)?)
            .unwrap_or_default()
            .iter()
            .all(|&name| self.shared.textures.find(name).is_some());
        require(exist, Error::InvalidValue("a name is not that of a texture")).map(|()| true)
    }

    /// gl: `PrioritizeTextures records`
    pub fn prioritize_textures(&mut self, count: i32, names: ClientPtr, priorities: ClientPtr) -> Result {
        let pairs = gl::length(count).and_then(|count| {
            let (names, priorities) = names.slice::<u32>(count).zip(priorities.slice::<f32>(count)).unwrap_or_default();
            let mut pairs = Vec::new();
            pairs.try_reserve_exact(names.len())?;
            pairs.extend(names.iter().copied().zip(priorities.iter().copied()));
            Ok(pairs)
        });
        self.run_or_record(pairs, |context, pairs| {
            for &(name, priority) in pairs {
                if let Some(object) = context.shared.textures.find(name) {
                    object.lock().parameters.priority = priority.clamp(0.0, 1.0);
                }
            }
            Ok(())
        })
    }
}

//! `glEnable` and its kin: one table of capabilities, which the topics with their own extend.

use super::{Context, Dirty, Listed};
use crate::fragment::TEXTURE_UNITS;
use crate::gl::{self, Error, GLenum, Result, require};
use crate::vertex::{CLIP_PLANES, LIGHTS};

/// From rows of `CAPABILITY => flag, STALE;` defines the lookup, and the saving of the flags for `GL_ENABLE_BIT`.
macro_rules! capabilities {
    ($($cap:ident => $($field:ident).+ $([$at:literal])?, $stale:ident;)*) => {
        const PLAIN_COUNT: usize = [$(gl::$cap),*].len();

        impl Context {
            #[inline]
            fn capability(&mut self, cap: GLenum) -> Option<(&mut bool, Dirty)> {
                match cap {
                    $(gl::$cap => Some((&mut self.$($field).+$([$at])?, Dirty::$stale)),)*
                    gl::LIGHT0..=gl::LIGHT7 => {
                        Some((&mut self.lighting.lights_enabled[(cap - gl::LIGHT0) as usize], Dirty::LIGHTING))
                    }
                    gl::CLIP_PLANE0..=gl::CLIP_DISTANCE7 => {
                        Some((&mut self.transform.group.clipping[(cap - gl::CLIP_PLANE0) as usize], Dirty::VIEW))
                    }
                    gl::TEXTURE_GEN_S..=gl::TEXTURE_GEN_Q => {
                        let unit = &mut self.texgen.enabled[self.textures.active];
                        Some((&mut unit[(cap - gl::TEXTURE_GEN_S) as usize], Dirty::TEX_COORDS))
                    }
                    // No attribute group holds these two.
                    gl::DEBUG_OUTPUT => Some((&mut self.debug.enabled, Dirty::NONE)),
                    gl::DEBUG_OUTPUT_SYNCHRONOUS => Some((&mut self.debug.synchronous, Dirty::NONE)),
                    _ => self.later_capability(cap),
                }
            }

            fn plain_flags(&self) -> [bool; PLAIN_COUNT] {
                [$(self.$($field).+$([$at])?),*]
            }

            fn set_plain_flags(&mut self, flags: [bool; PLAIN_COUNT]) {
                let mut flags = flags.into_iter();
                $(self.dirty.set(&mut self.$($field).+$([$at])?, flags.next() == Some(true), Dirty::$stale);)*
            }
        }
    };
}

capabilities! {
    NORMALIZE => transform.group.normalize, LIGHTING;
    RESCALE_NORMAL => transform.group.rescale_normal, LIGHTING;
    DEPTH_CLAMP => transform.group.clamps_depth, VIEW;
    LIGHTING => lighting.enabled, LIGHTING;
    COLOR_MATERIAL => lighting.color_material_enabled, LIGHTING;
    POINT_SMOOTH => raster.state.point_smooth, RASTER;
    POINT_SPRITE => raster.state.point_sprite, RASTER;
    LINE_SMOOTH => raster.state.line_smooth, RASTER;
    LINE_STIPPLE => raster.line_stippled, RASTER;
    CULL_FACE => raster.culling, RASTER;
    POLYGON_SMOOTH => raster.state.polygon_smooth, RASTER;
    POLYGON_STIPPLE => raster.polygon_stippled, RASTER;
    POLYGON_OFFSET_POINT => raster.state.polygon_offset.enabled[0], RASTER;
    POLYGON_OFFSET_LINE => raster.state.polygon_offset.enabled[1], RASTER;
    POLYGON_OFFSET_FILL => raster.state.polygon_offset.enabled[2], RASTER;
    SCISSOR_TEST => scissor.enabled, RASTER;
    COLOR_SUM => fog.color_sum, FRAGMENT;
    FOG => fog.enabled, FRAGMENT;
    ALPHA_TEST => color.alpha_testing, FRAGMENT;
    STENCIL_TEST => stencil.enabled, FRAGMENT;
    STENCIL_TEST_TWO_SIDE_EXT => stencil.two_side, FRAGMENT;
    DEPTH_TEST => depth.enabled, FRAGMENT;
    BLEND => color.blending, FRAGMENT;
    COLOR_LOGIC_OP => color.color_logic_op, FRAGMENT;
    INDEX_LOGIC_OP => color.index_logic_op, FRAGMENT;
    FRAMEBUFFER_SRGB => color.srgb, FRAGMENT;
    DITHER => color.dither, NONE;
    MULTISAMPLE => multisample.enabled, MULTISAMPLE;
    SAMPLE_ALPHA_TO_COVERAGE => multisample.alpha_to_coverage, FRAGMENT;
    SAMPLE_ALPHA_TO_ONE => multisample.alpha_to_one, FRAGMENT;
    SAMPLE_COVERAGE => multisample.coverage, FRAGMENT;
}

/// This file's part of `GL_ENABLE_BIT`.
pub struct SavedEnables {
    plain: [bool; PLAIN_COUNT],
    lights: [bool; LIGHTS],
    clipping: [bool; CLIP_PLANES],
    texgen: [[bool; 4]; TEXTURE_UNITS],
}

impl Context {
    /// The capabilities of the topics that have their own tables.
    fn later_capability(&mut self, cap: GLenum) -> Option<(&mut bool, Dirty)> {
        if self.has_programs() && self.programs.capability(cap).is_some() {
            return self.programs.capability(cap);
        }
        if self.textures.capability(cap).is_some() {
            self.textures.capability(cap)
        } else {
            self.geometry_capability(cap)
        }
    }

    /// `GL_EXT_vertex_array` enables its arrays with `glEnable`, as client state all the same.
    fn is_array(&self, cap: GLenum) -> bool {
        cap != gl::STATIC_VERTEX_ARRAY_IBM && self.client_state(cap).is_some()
    }

    /// gl: `Enable floatless arg=true compile=compile_enable`
    /// gl: `Disable floatless arg=false compile=compile_enable`
    pub fn enable(&mut self, on: bool, cap: GLenum) -> Result {
        if matches!(cap, gl::TEXTURE_GEN_S..=gl::TEXTURE_GEN_Q) {
            self.textures.require_coordinates()?;
        }
        let Some((flag, stale)) = self.capability(cap) else {
            require(self.is_array(cap), Error::InvalidEnum("the capability is unknown"))?;
            return self.set_client_state(cap, on);
        };
        if *flag == on {
            return Ok(());
        }
        if cap == gl::COLOR_MATERIAL {
            self.retrack_color(|context| context.lighting.color_material_enabled = on);
        } else {
            *flag = on;
        }
        self.mark(stale);
        Ok(())
    }

    pub fn compile_enable(&mut self, on: bool, cap: GLenum) -> Result<Listed> {
        if self.is_array(cap) {
            return Ok(Listed::No);
        }
        self.capability(cap).ok_or(Error::InvalidEnum("the capability is unknown"))?;
        self.record_setting(cap, on.into(), move |context| context.enable(on, cap))
    }

    /// gl: `IsEnabled floatless`
    pub fn is_enabled(&mut self, cap: GLenum) -> Result<bool> {
        let server = self.capability(cap).map(|(flag, _)| *flag);
        server.or_else(|| self.client_state(cap)).ok_or(Error::InvalidEnum("the capability is unknown"))
    }

    pub(super) fn save_enables(&self) -> SavedEnables {
        SavedEnables {
            plain: self.plain_flags(),
            lights: self.lighting.lights_enabled,
            clipping: self.transform.group.clipping,
            texgen: self.texgen.enabled,
        }
    }

    pub(super) fn restore_enables(&mut self, saved: SavedEnables) {
        self.set_plain_flags(saved.plain);
        self.dirty.set(&mut self.lighting.lights_enabled, saved.lights, Dirty::LIGHTING);
        self.dirty.set(&mut self.transform.group.clipping, saved.clipping, Dirty::VIEW);
        self.dirty.set(&mut self.texgen.enabled, saved.texgen, Dirty::TEX_COORDS);
    }
}

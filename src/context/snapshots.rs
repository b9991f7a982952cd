//! Finds the `Arc` that an equal piece of state had before.
//!
//! The renderer and its caches compare state by address, and programs switch among a few states thousands of times a
//! frame. So a state that comes back gets its old address, and is not compiled again.

use crate::fragment::{self, Texture, TextureStage};
use crate::vertex::Pipeline;
use std::sync::Arc;

const RECENT: usize = 8;
/// A frame of a game has a few hundred combinations of textures and state.
const PIPELINE_SLOTS: usize = 512;

/// The last few values of one piece, the current one first.
pub struct Recent<T: ?Sized>(Vec<Arc<T>>);

impl<T: ?Sized + PartialEq> Recent<T> {
    pub fn new(first: Arc<T>) -> Recent<T> {
        Recent(vec![first])
    }

    #[inline]
    pub fn current(&self) -> &Arc<T> {
        &self.0[0]
    }

    /// Makes `value` current; `share` puts it in a new `Arc` if it is not among the recent ones.
    pub fn choose<V: std::borrow::Borrow<T>>(&mut self, value: V, share: impl FnOnce(V) -> Arc<T>) {
        let at = self.0.iter().position(|known| **known == *value.borrow()).unwrap_or_else(|| {
            self.0.truncate(RECENT - 1);
            self.0.push(share(value));
            self.0.len() - 1
        });
        (0..at).rev().for_each(|place| self.0.swap(place, place + 1));
    }
}

/// The last pipeline that had each fragment state, in a table where a newcomer evicts what shares its hash.
#[derive(Default)]
pub struct Pipelines(Vec<Option<Arc<Pipeline>>>);

impl Pipelines {
    /// The place for `state`. What it holds may have another state.
    pub fn place(state: &fragment::FragmentState) -> usize {
        hash(state) as usize % PIPELINE_SLOTS
    }

    pub fn slot(&mut self, place: usize) -> &mut Option<Arc<Pipeline>> {
        if self.0.is_empty() {
            self.0 = vec![None; PIPELINE_SLOTS];
        }
        &mut self.0[place]
    }

    pub fn forget(&mut self, texture: &Arc<Texture>) {
        for slot in &mut self.0 {
            slot.take_if(|pipeline| samples(&pipeline.fragment.state.textures, texture));
        }
    }
}

pub fn samples(stages: &[TextureStage], texture: &Arc<Texture>) -> bool {
    stages.iter().any(|stage| Arc::ptr_eq(&stage.texture, texture))
}

pub fn same_arc<T>(a: &Option<Arc<T>>, b: &Option<Arc<T>>) -> bool {
    a.as_ref().map(Arc::as_ptr) == b.as_ref().map(Arc::as_ptr)
}

/// Mixes the parts that programs switch most.
fn hash(state: &fragment::FragmentState) -> u32 {
    let mut hash = 0_u32;
    let mut mix = |word: u32| hash = (hash.rotate_left(15) ^ word).wrapping_mul(0x9e37_79b1);
    for stage in &state.textures {
        mix(Arc::as_ptr(&stage.texture).addr() as u32 ^ stage.environment.mode as u32);
    }
    mix(state.write_mask);
    mix(state.blend.map_or(0, |blend| u32::from_le_bytes([1, blend.rgb.source as u8, blend.rgb.destination as u8, 0])));
    mix(state.stencil.map_or(0, |[s, _]| u32::from_le_bytes([1, s.reference, s.compare as u8, s.depth_pass as u8])));
    mix(u32::from_le_bytes([
        state.depth.map_or(0, |depth| 1 + depth.compare as u8 + 8 * u8::from(depth.write)),
        state.alpha_test.map_or(0, |test| 1 + test.compare as u8),
        u8::from(state.fog.is_some()) + 2 * u8::from(state.color_sum),
        state.logic_op.map_or(0, |op| 1 + op.0),
    ]));
    hash >> 16
}

/// Whether two states are equal, with textures and queries compared by address.
pub fn same_state(a: &fragment::FragmentState, b: &fragment::FragmentState) -> bool {
    let same_stage = |(a, b): (&TextureStage, &TextureStage)| {
        Arc::ptr_eq(&a.texture, &b.texture)
            && (a.unit, a.lod_bias) == (b.unit, b.lod_bias)
            && a.environment == b.environment
    };
    let flags =
        |s: &fragment::FragmentState| (s.textures.len(), s.color_sum, s.write_mask, s.unclamped_color, s.index_mode);
    flags(a) == flags(b)
        && a.textures.iter().zip(&b.textures).all(same_stage)
        && (a.depth, a.blend, a.logic_op, a.alpha_test) == (b.depth, b.blend, b.logic_op, b.alpha_test)
        && (a.framebuffer, a.multisample) == (b.framebuffer, b.multisample)
        && (a.stencil, a.fog) == (b.stencil, b.fog)
        && same_arc(&a.samples_passed, &b.samples_passed)
        && same_arc(&a.program, &b.program)
}

//! The transformed level of the vertex cache: the results of stages, kept with the array of positions.

use super::cache::CacheShare;
use super::inputs::{AttributeSlot, Inputs};
use super::stage::{CacheKey, Stage};
use super::{Attribute, Pipeline, StaticArray};
use crate::math::{Mat4, Vec4};
use crate::memory::ChunkedVertices;
use std::sync::{Arc, Weak};

/// How many results of one stage are kept: enough for two views, or for passes that alternate.
const KEPT: usize = 2;

/// After this many new modelview matrices in a row, an object is taken to be moving and its results are not kept.
const MOVING: u32 = 4;

/// The identity of one input.
enum InputIdentity {
    Constant(Vec4),
    /// Being weak, it keeps the address from being used again, but not the data.
    Array(Weak<StaticArray>),
}

struct CachedStage {
    stage: Stage,
    cache_key: CacheKey,
    inputs_used: Vec<InputIdentity>,
    results: Arc<ChunkedVertices>,
    _share: CacheShare,
}

#[derive(Default)]
pub struct Transformed {
    /// The least recently used first.
    entries: Vec<CachedStage>,
    /// The [`Pipeline::placement`] of the last draw.
    placement: [u32; 16],
    moves: u32,
}

impl Transformed {
    /// Notes the [`Pipeline::placement`] of a draw, and says whether keeping its results is likely to pay.
    pub fn is_steady(&mut self, placement: [u32; 16]) -> bool {
        if self.placement == placement {
            self.moves = 0;
        } else {
            self.placement = placement;
            self.moves = self.moves.saturating_add(1);
        }
        if self.moves == MOVING + 1 {
            self.entries.clear();
        }
        self.moves <= MOVING
    }

    /// The results of a stage of a draw, and whether an earlier draw made them. `None` if an input is not static or the
    /// cache is full.
    pub fn find(
        &mut self,
        positions: &StaticArray,
        stage: Stage,
        (pipeline, modelview): (&Pipeline, &Mat4),
        inputs: &Inputs,
    ) -> Option<(Arc<ChunkedVertices>, bool)> {
        let attributes = stage.attributes(pipeline);
        let slots = || attributes.iter().filter(|&a| a != Attribute::POSITION).map(|attribute| inputs.slot(attribute));
        if slots().any(|slot| matches!(slot, AttributeSlot::Own(_) | AttributeSlot::Whole(_)))
            || !stage.is_cacheable(pipeline)
        {
            return None;
        }
        let cache_key = stage.cache_key(pipeline, modelview);
        let same = |(identity, slot): (&InputIdentity, &AttributeSlot)| match (identity, slot) {
            (InputIdentity::Constant(a), AttributeSlot::Constant(b)) => a == b,
            (InputIdentity::Array(a), AttributeSlot::Static(b)) => a.as_ptr() == Arc::as_ptr(b),
            _ => false,
        };
        let fits =
            |entry: &CachedStage| entry.cache_key == cache_key && entry.inputs_used.iter().zip(slots()).all(same);
        if let Some(at) = self.entries.iter().rposition(|entry| entry.stage == stage && fits(entry)) {
            self.entries[at..].rotate_left(1);
            if stage == Stage::Window {
                self.moves = 0;
            }
            return self.entries.last().map(|entry| (entry.results.clone(), true));
        }

        if self.entries.iter().filter(|entry| entry.stage == stage).count() >= KEPT {
            let oldest = self.entries.iter().position(|entry| entry.stage == stage)?;
            self.entries.remove(oldest);
        }
        let share = CacheShare::new(ChunkedVertices::bytes(&positions.vertices(), stage.width()))?;
        let results = Arc::new(ChunkedVertices::new(&positions.vertices(), stage.width()));
        let inputs_used = slots().filter_map(|slot| match slot {
            AttributeSlot::Constant(value) => Some(InputIdentity::Constant(*value)),
            AttributeSlot::Static(array) => Some(InputIdentity::Array(Arc::downgrade(array))),
            AttributeSlot::Own(_) | AttributeSlot::Whole(_) => None,
        });
        let inputs_used = inputs_used.collect();
        self.entries.push(CachedStage { stage, cache_key, inputs_used, results: results.clone(), _share: share });
        Some((results, false))
    }
}

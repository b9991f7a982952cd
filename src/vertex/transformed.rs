//! The transformed level of the vertex cache: the results of stages, kept with the array of positions.

use super::cache::CacheShare;
use super::inputs::{Inputs, Slot};
use super::stage::{Recipe, Stage};
use super::{Attribute, Pipeline, StaticArray};
use crate::math::{Mat4, Vec4};
use crate::memory::ChunkedVertices;
use std::sync::{Arc, Weak};

/// How many results of one stage are kept: enough for two views, or for passes that alternate.
const KEPT: usize = 2;

/// After this many new modelview matrices in a row, an object is taken to be moving and its results are not kept.
const MOVING: u32 = 4;

/// The identity of one input.
enum Ingredient {
    Constant(Vec4),
    /// Being weak, it keeps the address from being used again, but not the data.
    Array(Weak<StaticArray>),
}

struct Entry {
    stage: Stage,
    recipe: Recipe,
    ingredients: Vec<Ingredient>,
    store: Arc<ChunkedVertices>,
    _share: CacheShare,
}

#[derive(Default)]
pub struct Transformed {
    /// The least recently used first.
    entries: Vec<Entry>,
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

    /// The store for a stage of a draw, and whether an earlier draw made it. `None` if an input is not static or the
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
        if slots().any(|slot| matches!(slot, Slot::Own(_) | Slot::Whole(_))) || !stage.is_cacheable(pipeline) {
            return None;
        }
        let recipe = stage.recipe(pipeline, modelview);
        let same = |(ingredient, slot): (&Ingredient, &Slot)| match (ingredient, slot) {
            (Ingredient::Constant(a), Slot::Constant(b)) => a == b,
            (Ingredient::Array(a), Slot::Static(b)) => a.as_ptr() == Arc::as_ptr(b),
            _ => false,
        };
        let fits = |entry: &Entry| entry.recipe == recipe && entry.ingredients.iter().zip(slots()).all(same);
        if let Some(at) = self.entries.iter().rposition(|entry| entry.stage == stage && fits(entry)) {
            self.entries[at..].rotate_left(1);
            if stage == Stage::Window {
                self.moves = 0;
            }
            return self.entries.last().map(|entry| (entry.store.clone(), true));
        }

        if self.entries.iter().filter(|entry| entry.stage == stage).count() >= KEPT {
            let oldest = self.entries.iter().position(|entry| entry.stage == stage)?;
            self.entries.remove(oldest);
        }
        let share = CacheShare::new(ChunkedVertices::bytes(&positions.vertices(), stage.width()))?;
        let store = Arc::new(ChunkedVertices::new(&positions.vertices(), stage.width()));
        let ingredients = slots().filter_map(|slot| match slot {
            Slot::Constant(value) => Some(Ingredient::Constant(*value)),
            Slot::Static(array) => Some(Ingredient::Array(Arc::downgrade(array))),
            Slot::Own(_) | Slot::Whole(_) => None,
        });
        let ingredients = ingredients.collect();
        self.entries.push(Entry { stage, recipe, ingredients, store: store.clone(), _share: share });
        Some((store, false))
    }
}

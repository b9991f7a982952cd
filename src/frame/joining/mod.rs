//! Joins consecutive small draws of one static surface, such as its strips, so that clusters can reach across them.
//!
//! A cluster within one strip is long and thin: it hides badly, and shares few vertices. So draws that differ only in
//! their primitives are held back until another command comes, and a sequence that has been seen before becomes one
//! draw whose primitives are the same from frame to frame.

mod sequences;

use crate::cluster::may_be_clustered;
use crate::math::{Mat4, Vec4, same_bits};
use crate::raster::RenderTarget;
use crate::vertex::{Attribute, AttributeSet, Geometry, Input, Pipeline, StaticArray};
use sequences::{KnownSequences, Sequence};
use std::sync::Arc;

/// Takes the draws that were held.
type DrawSink<'a> = &'a mut dyn FnMut(&Arc<Pipeline>, &Mat4, &Geometry);

/// All that the held draws share.
struct SharedState {
    pipeline: Arc<Pipeline>,
    modelview: Mat4,
    /// The attributes that the pipeline reads, and that have no array.
    constants: AttributeSet,
    current: [Vec4; Attribute::COUNT],
    arrays: Vec<(Attribute, Arc<StaticArray>)>,
}

#[derive(Default)]
pub struct DrawJoiner {
    /// The addresses of the last draw's pipeline and positions, and its matrix. Only a draw that repeats them is held,
    /// so the first of a sequence goes by itself, and other draws pay next to nothing.
    last: (usize, usize, Mat4),
    held: Option<Box<SharedState>>,
    sequence: Sequence,
    known: KnownSequences,
}

impl DrawJoiner {
    /// Holds a draw, if it may begin a sequence or goes on with the one that is held.
    #[inline]
    pub fn try_hold(
        &mut self,
        target: &RenderTarget,
        pipeline: &Arc<Pipeline>,
        modelview: &Mat4,
        geometry: &Geometry,
    ) -> bool {
        let Some((_, Input::Static(positions))) = geometry.arrays.first() else { return false };
        let addresses = (Arc::as_ptr(pipeline).addr(), Arc::as_ptr(positions).addr());
        if addresses != (self.last.0, self.last.1) || !same_bits(&modelview.0, &self.last.2.0) {
            self.last = (addresses.0, addresses.1, *modelview);
            return false;
        }
        if !self.sequence.accepts(geometry) {
            return false;
        }
        match &self.held {
            Some(state) if !state.fits(pipeline, modelview, geometry) => return false,
            Some(_) => {}
            None if !may_be_clustered(target, pipeline) => return false,
            None => self.held = SharedState::of(pipeline, modelview, geometry),
        }
        if self.held.is_some() {
            self.sequence.push(geometry);
        }
        self.held.is_some()
    }

    /// Gives the held draws to `sink`.
    #[inline]
    pub fn release(&mut self, sink: DrawSink) {
        if let Some(state) = self.held.take() {
            self.draw_sequence(&state, sink);
        }
    }

    fn draw_sequence(&mut self, state: &SharedState, sink: DrawSink) {
        // A draw that unwinds leaves the joiner empty.
        let mut sequence = std::mem::take(&mut self.sequence);
        let arrays: Vec<_> = state.arrays.iter().map(|(attribute, array)| (*attribute, Input::Static(array))).collect();
        self.known.draw(&sequence, &mut |vertices, elements| {
            sink(
                &state.pipeline,
                &state.modelview,
                &Geometry { current: &state.current, arrays: &arrays, vertices, elements },
            );
        });
        sequence.clear();
        self.sequence = sequence;
    }

    pub fn end_frame(&mut self) {
        self.last = Default::default();
        self.known.end_frame();
    }
}

impl SharedState {
    /// `None` if an array is not static.
    fn of(pipeline: &Arc<Pipeline>, modelview: &Mat4, geometry: &Geometry) -> Option<Box<SharedState>> {
        let keep = |&(attribute, input): &(Attribute, Input)| match input {
            Input::Static(array) => Some((attribute, array.clone())),
            _ => None,
        };
        let arrays: Vec<_> = geometry.arrays.iter().map(keep).collect::<Option<_>>()?;
        let given = arrays.iter().fold(0, |set, (attribute, _)| set | AttributeSet::of(*attribute).0);
        let constants = AttributeSet(pipeline.attributes().0 & !given);
        let current = *geometry.current;
        Some(Box::new(SharedState { pipeline: pipeline.clone(), modelview: *modelview, constants, current, arrays }))
    }

    fn fits(&self, pipeline: &Arc<Pipeline>, modelview: &Mat4, geometry: &Geometry) -> bool {
        let is_same_array =
            |((attribute, array), (other, input)): (&(Attribute, Arc<StaticArray>), &(Attribute, Input))| {
                attribute == other && matches!(input, Input::Static(given) if Arc::ptr_eq(given, array))
            };
        Arc::ptr_eq(&self.pipeline, pipeline)
            && same_bits(&self.modelview.0, &modelview.0)
            && self.arrays.len() == geometry.arrays.len()
            && self.arrays.iter().zip(geometry.arrays).all(is_same_array)
            && self.constants.iter().all(|a| same_bits(&self.current[a.index()], &geometry.current[a.index()]))
    }
}

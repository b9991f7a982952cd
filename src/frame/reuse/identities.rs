//! Numbers commands so that two have the same number only if they do the same. No number is ever used for another.
//!
//! Static data and compiled state are known by their addresses, and weak references keep those from being used again.
//! Strong ones would make each change to a texture copy it.

use super::stillness::Stillness;
use crate::fragment::FragmentPipeline;
use crate::math::{Mat4, Vec4};
use crate::memory::Arena;
use crate::raster::{Clear, RasterState};
use crate::vertex::{
    AttributeSlot, Elements, Geometry, Input, Lighting, NormalScale, Pipeline, TexCoords, VertexProgram, View,
};
use rustc_hash::FxHashMap;
use std::any::Any;
use std::sync::{Arc, Weak};

/// A command is remembered, and a program counts as still, for this many frames. Here a frame ends at each flush and
/// each clear, so one picture may take several.
const REMEMBERED_FRAMES: u64 = 8;

/// The most vertices, and the most runs and indices, that are compared by value: enough for a backdrop or a gauge.
const MAX_COMPARED: usize = 512;

/// The most commands, and the most variants of one fragment state, that are remembered.
const MAX_COMMANDS: usize = 1 << 16;
const MAX_VARIANTS: usize = 16;

/// What is known of a command.
#[derive(Clone, Copy, Debug)]
pub enum Identity {
    Unknown,
    Draw(u64),
    Clear(u64, Clear),
    /// A [`crate::raster::TileOp`], which runs whether or not the tile is drawn.
    Op,
}

struct KnownCommand {
    number: u64,
    last_frame: u64,
    _data: Vec<Weak<dyn Any + Send + Sync>>,
}

/// A pipeline, without its hold on any texture.
struct KnownPipeline {
    number: u64,
    last_frame: u64,
    _fragment: Weak<FragmentPipeline>,
    program: Option<Weak<VertexProgram>>,
    view: Arc<View>,
    lighting: Option<Arc<Lighting>>,
    normal_scale: NormalScale,
    texture_coordinates: Arc<[TexCoords]>,
    fog_coordinate: bool,
    raster: Arc<RasterState>,
}

impl KnownPipeline {
    fn new(pipeline: &Pipeline, number: u64) -> KnownPipeline {
        let Pipeline { view, program, lighting, normal_scale, texture_coordinates, fog_coordinate, raster, fragment } =
            pipeline.clone();
        KnownPipeline {
            number,
            last_frame: 0,
            _fragment: Arc::downgrade(&fragment),
            program: program.as_ref().map(Arc::downgrade),
            view,
            lighting,
            normal_scale,
            texture_coordinates,
            fog_coordinate,
            raster,
        }
    }

    /// Whether it equals a pipeline that has the same fragment state.
    fn is(&self, other: &Pipeline) -> bool {
        self.program.as_ref().map(Weak::as_ptr) == other.program.as_ref().map(Arc::as_ptr)
            && self.view == other.view
            && self.lighting == other.lighting
            && self.normal_scale == other.normal_scale
            && self.texture_coordinates == other.texture_coordinates
            && self.fog_coordinate == other.fog_coordinate
            && self.raster == other.raster
    }
}

#[derive(Default)]
pub struct CommandHistory {
    stillness: Stillness,
    frame: u64,
    /// Commands get identities before this frame.
    still_until: u64,
    last_number: u64,
    /// By all that the command's effect depends on, as words.
    commands: FxHashMap<Box<[u32]>, KnownCommand>,
    /// By the address of their fragment state.
    pipelines: FxHashMap<usize, Vec<KnownPipeline>>,
    /// The last pipeline that was looked up in this frame, and its number.
    last_pipeline: (Weak<Pipeline>, u64),
    /// The command that is being looked up.
    key: Vec<u32>,
    slots: Vec<AttributeSlot>,
    values: Arena<Vec4>,
}

impl CommandHistory {
    /// Whether commands are being given identities.
    #[inline]
    pub fn is_on(&self) -> bool {
        self.frame < self.still_until
    }

    pub fn end_frame(&mut self) {
        if !self.stillness.has_draws() {
            return;
        }
        self.frame += 1;
        if self.stillness.end_frame() {
            self.still_until = self.frame + REMEMBERED_FRAMES;
        }
        let oldest = self.frame.saturating_sub(REMEMBERED_FRAMES);
        self.last_pipeline = Default::default();
        if !self.commands.is_empty() {
            self.commands.retain(|_, known| known.last_frame >= oldest);
            self.pipelines.retain(|_, variants| variants.iter().any(|known| known.last_frame >= oldest));
        }
    }

    pub fn identify_clear(&mut self, clear: &Clear) -> Identity {
        if !self.is_on() {
            return Identity::Unknown;
        }
        let Clear { rect, color, depth, stencil } = *clear;
        self.key.clear();
        // No pipeline has the number zero, with which the key of a draw begins.
        self.key.extend([0, 0, rect.x0 as u32, rect.y0 as u32, rect.x1 as u32, rect.y1 as u32]);
        self.key.extend(color.map_or([0; 2], |(value, mask)| [value, mask]));
        self.key.extend(depth.map_or([0; 2], |value| [value, 1]));
        self.key.extend(stencil.map_or([0; 2], |(value, mask)| [value.into(), mask.into()]));
        self.look_up(Vec::new).map_or(Identity::Unknown, |number| Identity::Clear(number, *clear))
    }

    #[inline]
    pub fn identify_draw(&mut self, pipeline: &Arc<Pipeline>, modelview: &Mat4, geometry: &Geometry) -> Identity {
        self.stillness.note_draw(self.frame, pipeline, modelview, geometry);
        if !self.is_on() || pipeline.fragment.state.samples_passed.is_some() || !is_comparable(geometry) {
            return Identity::Unknown;
        }
        self.write_key(pipeline, modelview, geometry);
        let data = || {
            let arrays = geometry.arrays.iter().filter_map(|(_, input)| match input {
                Input::Static(array) => Some(Arc::downgrade(array) as Weak<dyn Any + Send + Sync>),
                _ => None,
            });
            match geometry.elements {
                Elements::Shared(shared) => arrays.chain([Arc::downgrade(shared) as _]).collect(),
                Elements::Borrowed { .. } => arrays.collect(),
            }
        };
        self.look_up(data).map_or(Identity::Unknown, Identity::Draw)
    }

    /// Writes the key of a draw. Each part of it has a length that follows from the words before.
    fn write_key(&mut self, pipeline: &Arc<Pipeline>, modelview: &Mat4, geometry: &Geometry) {
        let pipeline_number = self.identify_pipeline(pipeline);
        let split = |word: u64| [word as u32, (word >> 32) as u32];
        let key = &mut self.key;
        key.clear();
        key.extend(split(pipeline_number));
        key.extend_from_slice(bytemuck::cast_slice(&modelview.0));
        key.extend([geometry.vertices.start, geometry.vertices.end]);
        AttributeSlot::record_all(geometry, pipeline.attributes(), &mut self.slots, Some(&mut self.values));
        for slot in self.slots.drain(..) {
            match slot {
                AttributeSlot::Constant(value) => key.extend([0].into_iter().chain(value.map(f32::to_bits))),
                AttributeSlot::Own(start) => key.extend([1, start]),
                AttributeSlot::Static(array) | AttributeSlot::Whole(array) => {
                    key.extend([2].into_iter().chain(split(Arc::as_ptr(&array).addr() as u64)));
                }
            }
        }
        key.extend_from_slice(bytemuck::cast_slice(&self.values));
        self.values.truncate(0);
        match geometry.elements {
            Elements::Shared(shared) => key.extend([0].into_iter().chain(split(Arc::as_ptr(shared).addr() as u64))),
            Elements::Borrowed { runs, indices } => {
                key.extend([1 + u32::from(indices.is_some()), runs.len() as u32]);
                key.extend(runs.iter().flat_map(|run| [run.topology as u32, run.first, run.count]));
                key.extend_from_slice(indices.unwrap_or_default());
            }
        }
    }

    fn identify_pipeline(&mut self, pipeline: &Arc<Pipeline>) -> u64 {
        if self.last_pipeline.0.as_ptr() != Arc::as_ptr(pipeline) {
            let variants = self.pipelines.entry(Arc::as_ptr(&pipeline.fragment).addr()).or_default();
            let place = variants.iter().rposition(|known| known.is(pipeline)).unwrap_or_else(|| {
                if variants.len() == MAX_VARIANTS {
                    variants.sort_by_key(|known| std::cmp::Reverse(known.last_frame));
                    variants.pop();
                }
                self.last_number += 1;
                variants.push(KnownPipeline::new(pipeline, self.last_number));
                variants.len() - 1
            });
            variants[place].last_frame = self.frame;
            self.last_pipeline = (Arc::downgrade(pipeline), variants[place].number);
        }
        self.last_pipeline.1
    }

    /// The number of the command in `key`. If it is new, `data` gives all that the key has the address of.
    fn look_up(&mut self, data: impl FnOnce() -> Vec<Weak<dyn Any + Send + Sync>>) -> Option<u64> {
        if let Some(known) = self.commands.get_mut(&self.key[..]) {
            known.last_frame = self.frame;
            return Some(known.number);
        }
        if self.commands.len() >= MAX_COMMANDS
            || crate::memory::admit().is_err()
            || self.commands.try_reserve(1).is_err()
        {
            return None;
        }
        self.last_number += 1;
        let known = KnownCommand { number: self.last_number, last_frame: self.frame, _data: data() };
        self.commands.insert(self.key[..].into(), known);
        Some(self.last_number)
    }
}

/// Whether all of a draw that is not static is small.
fn is_comparable(geometry: &Geometry) -> bool {
    let elements = match geometry.elements {
        Elements::Shared(_) => 0,
        Elements::Borrowed { runs, indices } => runs.len() + indices.map_or(0, <[u32]>::len),
    };
    let is_static = geometry.arrays.iter().all(|(_, input)| matches!(input, Input::Static(_)));
    elements <= MAX_COMPARED && (is_static || geometry.vertices.len() <= MAX_COMPARED)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fragment::FragmentState;
    use crate::math::Rect;
    use crate::vertex::{Attribute, Run, StaticArray, Topology};

    fn pipeline() -> Arc<Pipeline> {
        let viewport = Rect::new(0, 0, 64, 64);
        Arc::new(Pipeline {
            view: Arc::new(View { viewport, ..View::default() }),
            program: None,
            lighting: None,
            normal_scale: NormalScale::Keep,
            texture_coordinates: Arc::new([]),
            fog_coordinate: false,
            raster: Arc::default(),
            fragment: Arc::new(FragmentPipeline::new(FragmentState { write_mask: u32::MAX, ..Default::default() })),
        })
    }

    /// Draws one frame of 300 points, and returns the number of its draw.
    fn frame(
        history: &mut CommandHistory,
        pipeline: &Arc<Pipeline>,
        positions: &Arc<StaticArray>,
        scale: f32,
    ) -> Option<u64> {
        let mut modelview = Mat4::IDENTITY;
        modelview.0[0][0] = scale;
        let geometry = Geometry {
            current: &[[1.0; 4]; Attribute::COUNT],
            arrays: &[(Attribute::POSITION, Input::Static(positions))],
            vertices: 0..300,
            elements: Elements::Borrowed {
                runs: &[Run { topology: Topology::Points, first: 0, count: 300 }],
                indices: None,
            },
        };
        let identity = history.identify_draw(pipeline, &modelview, &geometry);
        history.end_frame();
        if let Identity::Draw(number) = identity { Some(number) } else { None }
    }

    #[test]
    fn only_equal_draws_of_a_still_picture_have_equal_numbers() {
        let mut history = CommandHistory::default();
        let pipeline = pipeline();
        let new_positions = || StaticArray::from_values(&[[0.0; 4]; 300]);
        let positions = new_positions();
        let [first, second, third, fourth] = [(); 4].map(|()| frame(&mut history, &pipeline, &positions, 1.0));
        assert!(first.is_none() && second.is_none() && third.is_some());
        assert_eq!(fourth, third);
        assert_eq!(frame(&mut history, &Arc::new(Pipeline::clone(&pipeline)), &positions, 1.0), third);
        assert!(frame(&mut history, &pipeline, &positions, 0.5) > third);

        // The allocator would give a new array the address of the old one.
        drop(positions);
        assert!(frame(&mut history, &pipeline, &new_positions(), 1.0) > third);
    }
}

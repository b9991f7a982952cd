//! The state of evaluators: maps, their enables, and grids.

use super::bezier::{MAX_ORDER, Patch};
use crate::context::Context;
use crate::gl::{self, ClientPtr, Error, GLenum, Result, Value, require};
use crate::math::Vec4;
use crate::vertex::Attribute;
use crate::vertex::fetch::DEFAULT;
use std::array::from_fn;
use std::sync::Arc;

/// The maps of one dimension in the order of their tokens: the attribute, its components and its initial value.
/// Where several for one attribute are enabled, the last wins.
pub(super) const MAPS: [(Attribute, usize, Vec4); 9] = [
    (Attribute::COLOR, 4, [1.0; 4]),
    (Attribute::INDEX, 1, [1.0, 0.0, 0.0, 1.0]),
    (Attribute::NORMAL, 3, [0.0, 0.0, 1.0, 1.0]),
    (Attribute::texture(0), 1, DEFAULT),
    (Attribute::texture(0), 2, DEFAULT),
    (Attribute::texture(0), 3, DEFAULT),
    (Attribute::texture(0), 4, DEFAULT),
    (Attribute::POSITION, 3, DEFAULT),
    (Attribute::POSITION, 4, DEFAULT),
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shape {
    Curve,
    Surface,
}

/// One direction of a grid.
#[derive(Clone, Copy)]
pub(super) struct Axis {
    segments: i32,
    ends: [f32; 2],
}

impl Default for Axis {
    fn default() -> Axis {
        Axis { segments: 1, ends: [0.0, 1.0] }
    }
}

impl Axis {
    fn new(segments: i32, ends: [f32; 2]) -> Result<Axis> {
        require(segments > 0, Error::InvalidValue("")).map(|()| Axis { segments, ends })
    }

    /// The coordinate of grid line `i`; both ends are exact.
    pub fn at(self, i: i32) -> f32 {
        let [from, to] = self.ends;
        if i == self.segments { to } else { from + i as f32 * ((to - from) / self.segments as f32) }
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Enables {
    /// By [`Shape`].
    pub maps: [[bool; MAPS.len()]; 2],
    pub auto_normal: bool,
}

/// Arrays of two are by [`Shape`].
pub(super) struct Maps {
    pub patches: [[Arc<Patch>; MAPS.len()]; 2],
    pub enables: Enables,
    pub grids: [[Axis; 2]; 2],
}

impl Default for Maps {
    fn default() -> Maps {
        let constant = |(_, components, value)| {
            Arc::new(Patch { order: [1, 1], domain: [[0.0, 1.0]; 2], components, points: vec![value] })
        };
        let patches = MAPS.map(constant);
        Maps { patches: [patches.clone(), patches], enables: Enables::default(), grids: Default::default() }
    }
}

/// The shape of a map, and its place in [`MAPS`].
fn parse_target(target: GLenum) -> Result<(Shape, usize)> {
    let curve = gl::numbered(target, gl::MAP1_COLOR_4, MAPS.len()).map(|map| (Shape::Curve, map));
    curve.or(gl::numbered(target, gl::MAP2_COLOR_4, MAPS.len()).map(|map| (Shape::Surface, map)))
}

/// One direction of a `glMap` call: its domain, stride and order.
type Direction = ([f32; 2], i32, i32);

/// A map that a command has given, with a copy of its points.
#[derive(Clone)]
struct Definition(Shape, usize, Arc<Patch>);

impl Definition {
    fn read(target: GLenum, u: Direction, v: Option<Direction>, pointer: ClientPtr) -> Result<Definition> {
        let (shape, map) = parse_target(target)?;
        require((shape == Shape::Surface) == v.is_some(), Error::InvalidEnum(""))?;
        let components = MAPS[map].1;
        let directions = [u, v.unwrap_or(([0.0, 1.0], 4, 1))];
        for ([from, to], stride, order) in directions {
            let fits = (1..=MAX_ORDER as i32).contains(&order) && stride >= components as i32;
            require(fits && from != to, Error::InvalidValue(""))?;
        }
        let [(u_stride, u_order), (v_stride, v_order)] = directions.map(|d| (d.1 as usize, d.2 as usize));
        let mut points = vec![DEFAULT; u_order * v_order];
        for (n, point) in points.iter_mut().enumerate() {
            let start = (n / v_order).saturating_mul(u_stride).saturating_add((n % v_order).saturating_mul(v_stride));
            for (c, component) in point[..components].iter_mut().enumerate() {
                let at = start.saturating_add(c);
                let doubles = pointer.element() == gl::DOUBLE;
                let value = if doubles { pointer.read(at).map(|value: f64| value as f32) } else { pointer.read(at) };
                *component = value.ok_or(Error::InvalidValue(""))?;
            }
        }
        let patch = Patch { order: [u_order, v_order], domain: directions.map(|d| d.0), components, points };
        Ok(Definition(shape, map, Arc::new(patch)))
    }
}

impl Context {
    fn define_map(&mut self, Definition(shape, map, patch): Definition) -> Result {
        require(self.textures.active == 0, Error::InvalidOperation(""))?;
        self.geometry.maps.patches[shape as usize][map] = patch;
        Ok(())
    }

    fn map_command(&mut self, definition: Result<Definition>) -> Result {
        if self.compiling() {
            let listed = definition.clone().and_then(|map| self.record(move |context| context.define_map(map.clone())));
            if !self.also_runs(listed)? {
                return Ok(());
            }
        }
        self.define_map(definition?)
    }

    /// How many numbers the points of a `glMap` call span, given its stride and order in each direction.
    pub fn map_extent(target: GLenum, directions: [[i32; 2]; 2]) -> usize {
        let Ok((_, map)) = parse_target(target) else { return 0 };
        let span = directions.into_iter().try_fold(MAPS[map].1, |span, [stride, order]| {
            let steps = usize::try_from(order).ok().filter(|order| (1..=MAX_ORDER).contains(order))? - 1;
            span.checked_add(steps.checked_mul(usize::try_from(stride).ok()?)?)
        });
        span.filter(|&span| span <= usize::MAX / size_of::<f64>()).unwrap_or(0)
    }

    /// gl: `Map1{f,d} records`
    pub fn map1(&mut self, target: GLenum, u: [f32; 2], stride: i32, order: i32, points: ClientPtr) -> Result {
        self.map_command(Definition::read(target, (u, stride, order), None, points))
    }

    /// gl: `Map2{f,d} records`
    #[expect(clippy::too_many_arguments, reason = "the command's own")]
    pub fn map2(
        &mut self,
        target: GLenum,
        u: [f32; 2],
        u_stride: i32,
        u_order: i32,
        v: [f32; 2],
        v_stride: i32,
        v_order: i32,
        points: ClientPtr,
    ) -> Result {
        self.map_command(Definition::read(target, (u, u_stride, u_order), Some((v, v_stride, v_order)), points))
    }

    /// gl: `MapGrid1{f,d}`
    pub fn map_grid1(&mut self, segments: i32, ends: [f32; 2]) -> Result {
        self.geometry.maps.grids[Shape::Curve as usize][0] = Axis::new(segments, ends)?;
        Ok(())
    }

    /// gl: `MapGrid2{f,d}`
    pub fn map_grid2(&mut self, u_segments: i32, u: [f32; 2], v_segments: i32, v: [f32; 2]) -> Result {
        self.geometry.maps.grids[Shape::Surface as usize] = [Axis::new(u_segments, u)?, Axis::new(v_segments, v)?];
        Ok(())
    }

    /// gl: `GetMap{d,f,i}v`
    pub fn get_map(&mut self, target: GLenum, query: GLenum) -> Result<Value> {
        let (shape, map) = parse_target(target)?;
        let patch = &self.geometry.maps.patches[shape as usize][map];
        match query {
            gl::ORDER => Ok(patch.order[..=shape as usize].into()),
            gl::DOMAIN => Ok(patch.domain[..=shape as usize].as_flattened().into()),
            gl::COEFF => {
                let components = patch.points.iter().flat_map(|point| &point[..patch.components]);
                Ok(components.copied().collect::<Vec<f32>>()[..].into())
            }
            _ => Err(Error::InvalidEnum("")),
        }
    }
}

impl Maps {
    pub fn capability(&mut self, cap: GLenum) -> Option<&mut bool> {
        match parse_target(cap) {
            Ok((shape, map)) => Some(&mut self.enables.maps[shape as usize][map]),
            Err(_) => (cap == gl::AUTO_NORMAL).then_some(&mut self.enables.auto_normal),
        }
    }

    pub fn value(&self, pname: GLenum) -> Option<Value> {
        let [[curve, _], surface] = self.grids;
        match pname {
            gl::MAX_EVAL_ORDER => Some(MAX_ORDER.into()),
            gl::MAP1_GRID_DOMAIN => Some(curve.ends.into()),
            gl::MAP1_GRID_SEGMENTS => Some(curve.segments.into()),
            gl::MAP2_GRID_DOMAIN => Some(from_fn::<f32, 4, _>(|i| surface[i / 2].ends[i % 2]).into()),
            gl::MAP2_GRID_SEGMENTS => Some(surface.map(|axis| axis.segments).into()),
            _ => None,
        }
    }
}

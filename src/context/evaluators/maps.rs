//! The state of evaluators: maps, their enables, and grids.

use super::bezier::{MAX_ORDER, Patch};
use crate::gl::{self, ClientPtr, Error, GLenum, Result, Value, require};
use crate::math::Vec4;
use crate::vertex::Attribute;
use crate::vertex::fetch::DEFAULT;
use std::array::from_fn;
use std::sync::Arc;

/// The maps of one dimension in the order of their tokens: the attribute, its components and its initial value.
/// Where several for one attribute are enabled, the last wins.
pub const MAPS: [(Attribute, usize, Vec4); 9] = [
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
pub enum Dimension {
    Curve,
    Surface,
}

/// One direction of a grid.
#[derive(Clone, Copy)]
pub struct GridAxis {
    segments: i32,
    ends: [f32; 2],
}

impl Default for GridAxis {
    fn default() -> GridAxis {
        GridAxis { segments: 1, ends: [0.0, 1.0] }
    }
}

impl GridAxis {
    pub fn new(segments: i32, ends: [f32; 2]) -> Result<GridAxis> {
        require(segments > 0, Error::InvalidValue("the grid has no segments")).map(|()| GridAxis { segments, ends })
    }

    /// The coordinate of grid line `i`; both ends are exact.
    pub fn at(self, i: i32) -> f32 {
        let [from, to] = self.ends;
        if i == self.segments { to } else { from + i as f32 * ((to - from) / self.segments as f32) }
    }
}

#[derive(Clone, Copy, Default)]
pub struct MapEnables {
    /// By [`Dimension`], then as in [`MAPS`].
    pub maps: [[bool; MAPS.len()]; 2],
    pub auto_normal: bool,
}

#[derive(Clone, Copy, Default)]
pub struct Grids {
    pub curve: GridAxis,
    pub surface: [GridAxis; 2],
}

impl Grids {
    /// The axes along u and v. A curve has only the first.
    pub fn axes(&self, dimension: Dimension) -> [GridAxis; 2] {
        if dimension == Dimension::Curve { [self.curve, GridAxis::default()] } else { self.surface }
    }
}

pub struct Maps {
    /// By [`Dimension`], then as in [`MAPS`].
    pub patches: [[Arc<Patch>; MAPS.len()]; 2],
    pub enables: MapEnables,
    pub grids: Grids,
}

impl Default for Maps {
    fn default() -> Maps {
        let constant = |(_, components, value)| {
            Arc::new(Patch { order: [1, 1], domain: [[0.0, 1.0]; 2], components, points: vec![value] })
        };
        let patches = MAPS.map(constant);
        Maps { patches: [patches.clone(), patches], enables: MapEnables::default(), grids: Default::default() }
    }
}

/// The dimension of a map, and its place in [`MAPS`].
fn parse_target(target: GLenum) -> Result<(Dimension, usize)> {
    let curve = gl::numbered(target, gl::MAP1_COLOR_4, MAPS.len(), "the target is not a map of one dimension")
        .map(|map| (Dimension::Curve, map));
    curve.or(gl::numbered(target, gl::MAP2_COLOR_4, MAPS.len(), "the target is not a map of two dimensions")
        .map(|map| (Dimension::Surface, map)))
}

/// The arguments of a `glMap` call for one direction.
#[derive(Clone, Copy)]
pub struct MapDirection {
    pub domain: [f32; 2],
    pub stride: i32,
    pub order: i32,
}

/// How many numbers the points of a map span, given its stride and order in each direction; `None` if it is refused.
pub fn point_span(target: GLenum, directions: [[i32; 2]; 2]) -> Option<usize> {
    let (_, map) = parse_target(target).ok()?;
    let span = directions.into_iter().try_fold(MAPS[map].1, |span, [stride, order]| {
        let steps = usize::try_from(order).ok().filter(|order| (1..=MAX_ORDER).contains(order))? - 1;
        span.checked_add(steps.checked_mul(usize::try_from(stride).ok()?)?)
    });
    span.filter(|&span| span <= usize::MAX / size_of::<f64>())
}

/// A map that a command has given, with a copy of its points.
#[derive(Clone)]
pub struct MapDefinition {
    dimension: Dimension,
    /// A place in [`MAPS`].
    map: usize,
    patch: Arc<Patch>,
}

impl MapDefinition {
    pub fn read(target: GLenum, u: MapDirection, v: Option<MapDirection>, given: ClientPtr) -> Result<MapDefinition> {
        let (dimension, map) = parse_target(target)?;
        let fits_command = (dimension == Dimension::Surface) == v.is_some();
        require(fits_command, Error::InvalidEnum("the map has another number of dimensions"))?;
        let components = MAPS[map].1;
        let directions = [u, v.unwrap_or(MapDirection { domain: [0.0, 1.0], stride: 4, order: 1 })];
        for MapDirection { domain, stride, order } in directions {
            require((1..=MAX_ORDER as i32).contains(&order), Error::InvalidValue("the order is outside 1 to 30"))?;
            require(stride >= components as i32, Error::InvalidValue("the stride is shorter than a point"))?;
            require(domain[0] != domain[1], Error::InvalidValue("the domain is empty"))?;
        }
        let [u_stride, v_stride] = directions.map(|direction| direction.stride as usize);
        let [u_order, v_order] = directions.map(|direction| direction.order as usize);
        let number = |at| match given.element() {
            gl::DOUBLE => given.read(at).map(|value: f64| value as f32),
            _ => given.read(at),
        };
        let mut points = vec![DEFAULT; u_order * v_order];
        for (n, point) in points.iter_mut().enumerate() {
            let start = (n / v_order).saturating_mul(u_stride).saturating_add((n % v_order).saturating_mul(v_stride));
            for (c, component) in point[..components].iter_mut().enumerate() {
                *component = number(start.saturating_add(c)).ok_or(Error::InvalidValue("the points are null"))?;
            }
        }
        let domain = directions.map(|direction| direction.domain);
        let patch = Arc::new(Patch { order: [u_order, v_order], domain, components, points });
        Ok(MapDefinition { dimension, map, patch })
    }
}

impl Maps {
    pub fn define(&mut self, definition: MapDefinition) {
        self.patches[definition.dimension as usize][definition.map] = definition.patch;
    }

    /// The answer to `glGetMap`.
    pub fn query(&self, target: GLenum, query: GLenum) -> Result<Value> {
        let (dimension, map) = parse_target(target)?;
        let patch = &self.patches[dimension as usize][map];
        match query {
            gl::ORDER => Ok(patch.order[..=dimension as usize].into()),
            gl::DOMAIN => Ok(patch.domain[..=dimension as usize].as_flattened().into()),
            gl::COEFF => {
                let components = patch.points.iter().flat_map(|point| &point[..patch.components]);
                Ok(components.copied().collect::<Vec<f32>>()[..].into())
            }
            _ => Err(Error::InvalidEnum("a map has no such property")),
        }
    }

    pub fn capability(&mut self, cap: GLenum) -> Option<&mut bool> {
        match parse_target(cap) {
            Ok((dimension, map)) => Some(&mut self.enables.maps[dimension as usize][map]),
            Err(_) => (cap == gl::AUTO_NORMAL).then_some(&mut self.enables.auto_normal),
        }
    }

    pub fn value(&self, pname: GLenum) -> Option<Value> {
        let Grids { curve, surface } = self.grids;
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

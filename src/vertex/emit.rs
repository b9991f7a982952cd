//! Hands the primitives of a chunk to the bins: clipped, culled and in their polygon mode.

use super::assembly::{CHUNK_PRIMITIVES, PrimitiveChunk, PrimitiveClass, flags};
use super::clip::{Clipper, Corner, MAX_CORNERS, Outline};
use super::inputs::AttributeSlot;
use super::stage::{Stage, StageArguments};
use super::{Attribute, Pipeline};
use crate::math::Vec4;
use crate::raster::{self, Binner, PolygonMode, Stream, Survivors, WindowVertex, codes, depth_offset, signed_area};
use crate::simd::first_lanes;
use crate::simd::prelude::*;
use std::iter::once;

/// Fewer line segments than this cost less one by one than in a vector.
const FEWEST_TOGETHER: usize = 4;

/// A stage, its results, and the step from one vertex's to the next's.
pub type StageResults<'a> = (Stage, &'a [Vec4], usize);

/// A chunk of primitives whose vertices are ready, as the binner's current mesh.
pub struct Emitter<'a> {
    pub arguments: StageArguments<'a>,
    pub chunk: &'a PrimitiveChunk,
    /// Each stage with its results and their step, from the chunk's first vertex on.
    pub streams: &'a [StageResults<'a>],
    pub binner: &'a mut Binner,
    pub stipple: &'a mut u32,
    /// The mesh of the vertices that clipping has made, and how many it has. It starts as `None`.
    pub clipped_mesh: Option<(u16, u32)>,
}

/// The corners of a convex polygon or the ends of a line, as vertices of the binner's current mesh.
struct MeshCorners<'a> {
    vertices: &'a [u32],
    corners: &'a [WindowVertex],
    provoking: u32,
    /// Bit `i` is for the edge from corner `i`.
    boundary: u32,
    /// The sizes of the corners that are vertices of the program's own, when they are drawn as points.
    sizes: &'a [Option<u32>],
}

/// Whether a polygon with this signed area faces back, and how it is drawn; `None` if it is culled.
pub fn face(state: &raster::RasterState, area: f64) -> Option<(bool, PolygonMode)> {
    let back = (area < 0.0) != state.front_is_clockwise;
    (!state.cull[usize::from(back)]).then_some((back, state.polygon_mode[usize::from(back)]))
}

/// The edges of a triangle that are part of an outline, given its [`flags`].
#[inline]
pub fn boundary(arguments: StageArguments, vertices: [u32; 3], bits: u8) -> u8 {
    let mut boundary = bits & flags::BOUNDARY;
    if bits & flags::FLAGGED != 0 && arguments.pipeline.reads_edge_flags() {
        for (i, vertex) in vertices.into_iter().enumerate() {
            boundary &= !(u8::from(arguments.inputs.value(Attribute::EDGE_FLAG, vertex)[0] == 0.0) << i);
        }
    }
    boundary
}

/// The edges of an outline, in the order that carries a stipple on around a polygon that came as several triangles.
#[inline]
pub fn edges(corners: usize, boundary: u32) -> impl Iterator<Item = (usize, usize)> {
    let last = corners - 1;
    let whole = boundary == (1 << corners) - 1;
    let order = (0..corners).map(move |i| {
        if whole {
            i
        } else if i == 0 {
            last
        } else {
            i - 1
        }
    });
    order.filter(move |i| boundary >> i & 1 != 0).map(move |i| (i, if i == last { 0 } else { i + 1 }))
}

fn fan_area(corners: &[WindowVertex]) -> f64 {
    corners[1..].windows(2).map(|pair| signed_area(&[corners[0], pair[0], pair[1]])).sum::<i64>() as f64
}

impl Emitter<'_> {
    /// `survivors` is for triangles.
    #[simd]
    pub fn emit<S: Isa>(&mut self, s: S, survivors: &[Survivors; CHUNK_PRIMITIVES / LANES]) {
        match self.chunk.class {
            PrimitiveClass::Points => self.points(),
            PrimitiveClass::Lines => self.lines(s),
            PrimitiveClass::Triangles => self.triangles(s, survivors),
        }
    }

    #[inline(always)]
    fn window(&self, vertex: u32) -> WindowVertex {
        WindowVertex::load(&self.streams[0].1[vertex as usize])
    }

    #[inline(always)]
    fn points(&mut self) {
        let pipeline = self.arguments.pipeline;
        let varies = pipeline.raster.point_attenuation != [1.0, 0.0, 0.0] || pipeline.program.is_some();
        let fixed = (!varies).then(|| self.point_size(0));
        for &[vertex, ..] in &self.chunk.corners[..self.chunk.len] {
            let centre = self.window(vertex);
            if centre.codes & !codes::DEPTH_CLAMPED == 0 {
                let size = fixed.unwrap_or_else(|| self.point_size(vertex));
                self.binner.add_point(vertex, vertex, centre, size, false);
            }
        }
    }

    #[inline(always)]
    fn lines<S: Isa>(&mut self, s: S) {
        let segments = &self.chunk.corners[..self.chunk.len];
        let is_plain = self.binner.has_plain_lines();
        let mut next = 0;
        while let Some(&vertices) = segments.get(next) {
            let (from, to) = (self.window(vertices[0]), self.window(vertices[1]));
            let outside = from.codes | to.codes;
            if is_plain && outside == 0 && segments.len() - next >= FEWEST_TOGETHER {
                next += self.binner.add_lines(s, &segments[next..], self.streams[0].1);
                continue;
            }
            if self.chunk.flags[next] & flags::RESET != 0 {
                *self.stipple = 0;
            }
            if outside == 0 {
                self.binner.add_line(vertices, [from, to], false, self.stipple);
            } else if from.codes & to.codes & codes::PLANES == 0 {
                self.clipped_line(vertices, outside);
            }
            next += 1;
        }
    }

    #[inline(always)]
    fn triangles<S: Isa>(&mut self, s: S, survivors: &[Survivors]) {
        let chunk = self.chunk;
        let window = self.streams[0].1;
        let is_outlined = self.binner.has_plain_outlines();
        for ((group, corners), first) in survivors.iter().zip(chunk.groups()).zip((0..).step_by(LANES)) {
            let bits = &chunk.flags[first..][..LANES];
            let mut visible = group.visible & first_lanes(chunk.len - first);
            while visible != 0 {
                let special = visible & if is_outlined { !group.inside } else { group.special };
                let before_special = visible & !special & special.wrapping_sub(1);
                if before_special != 0 && is_outlined {
                    let boundaries = self.boundaries(corners, bits);
                    self.binner.add_outlines(s, group, before_special, (corners, &boundaries), window);
                } else if before_special != 0 {
                    self.binner.add_survivors(s, group, before_special, corners, window);
                }
                visible &= !before_special;
                if visible != 0 {
                    let lane = visible.trailing_zeros() as usize % LANES;
                    self.polygon(corners[lane], bits[lane]);
                    visible &= visible - 1;
                }
            }
        }
    }

    /// The [`boundary`] of each of 16 triangles, in its low bits.
    #[inline(always)]
    fn boundaries(&self, corners: &[[u32; 3]; LANES], bits: &[u8]) -> [u8; LANES] {
        match self.arguments.inputs.slot(Attribute::EDGE_FLAG) {
            AttributeSlot::Constant([flag, ..]) if *flag != 0.0 => std::array::from_fn(|lane| bits[lane]),
            _ => std::array::from_fn(|lane| boundary(self.arguments, self.absolute(corners[lane]), bits[lane])),
        }
    }

    /// The draw's own numbers for vertices of the chunk.
    fn absolute(&self, vertices: [u32; 3]) -> [u32; 3] {
        vertices.map(|vertex| self.chunk.vertices.start + vertex)
    }

    /// Section 3.3.
    #[inline(always)]
    fn point_size(&self, vertex: u32) -> u32 {
        let Pipeline { raster: state, program, .. } = self.arguments.pipeline;
        let mut size = state.point_size;
        if let Some(&(Stage::PointSize, sizes, step)) = self.streams.last() {
            size = sizes[vertex as usize * step][0];
        } else if let [constant, linear, quadratic] = state.point_attenuation
            && state.point_attenuation != [1.0, 0.0, 0.0]
            && program.is_none()
        {
            let position = self.arguments.inputs.value(Attribute::POSITION, self.chunk.vertices.start + vertex);
            // The distance from the plane of the eye, as in Mesa: programs were tuned on that.
            let distance = self.arguments.modelview.transform(position)[2].abs();
            size /= (constant + (linear + quadratic * distance) * distance).sqrt();
        }
        self.binner.point_size(size.min(state.point_size_range[1]).max(state.point_size_range[0]))
    }

    #[inline(never)]
    fn clipped_line(&mut self, vertices: [u32; 3], outside: u32) {
        let clipper = Clipper::new(self.arguments, self.absolute(vertices));
        for outline in clipper.depth_parts(outside).map(|part| clipper.line(outside, part)) {
            if outline.is_empty() {
                continue;
            }
            let mesh = self.binner.mesh;
            let stored = self.positions(&clipper, &outline, vertices);
            let first = self.add_clipped_vertices(&outline, &stored, vertices);
            self.binner.add_line(
                [first, first + 1, first + 1],
                [WindowVertex::load(&stored[0]), WindowVertex::load(&stored[1])],
                false,
                self.stipple,
            );
            self.binner.mesh = mesh;
        }
    }

    /// A triangle that needs more than the plain path does.
    #[inline(never)]
    pub fn polygon(&mut self, vertices: [u32; 3], bits: u8) {
        let state = &*self.arguments.pipeline.raster;
        let outlined = self.arguments.pipeline.reads_edge_flags();
        let corners = vertices.map(|vertex| WindowVertex::load(&self.streams[0].1[vertex as usize]));
        // Lines and points may reach beyond the viewport, so they are clipped exactly instead of to the guard band.
        let outside =
            (corners[0].codes | corners[1].codes | corners[2].codes) & if outlined { !0 } else { codes::CUTS };
        let boundary = boundary(self.arguments, self.absolute(vertices), bits);
        if bits & flags::RESET != 0 {
            *self.stipple = 0;
        }
        if outside == 0 {
            let Some((back, mode)) = face(state, signed_area(&corners) as f64) else { return };
            if mode == PolygonMode::Fill || !state.polygon_offset.enabled[mode as usize] {
                let sizes = vertices.map(|vertex| (mode == PolygonMode::Point).then(|| self.point_size(vertex)));
                let provoking = vertices[2];
                let boundary = boundary.into();
                let placed = MeshCorners { vertices: &vertices, corners: &corners, provoking, boundary, sizes: &sizes };
                return self.draw(&placed, back, mode);
            }
        }
        let clipper = Clipper::new(self.arguments, self.absolute(vertices));
        for part in clipper.depth_parts(outside) {
            self.clipped_polygon(&clipper, &clipper.polygon(outside, boundary, part), vertices);
        }
    }

    /// Draws a triangle from new vertices: it is clipped, or its lines or points have a depth offset.
    #[inline(never)]
    fn clipped_polygon(&mut self, clipper: &Clipper, outline: &Outline, vertices: [u32; 3]) {
        let state = &*self.arguments.pipeline.raster;
        if outline.is_empty() {
            return;
        }
        let mut stored = self.positions(clipper, outline, vertices);
        let corners = stored.each_ref().map(WindowVertex::load);
        let corners = &corners[..outline.len()];
        let Some((back, mode)) = face(state, fan_area(corners)) else { return };
        if mode != PolygonMode::Fill && state.polygon_offset.enabled[mode as usize] {
            let fan = corners[1..].windows(2).map(|pair| [corners[0], pair[0], pair[1]]);
            let largest = fan.max_by_key(|triangle| signed_area(triangle).abs()).unwrap_or_default();
            let offset = depth_offset(&largest, &state.polygon_offset);
            stored.iter_mut().for_each(|stored| stored[2] += offset);
        }
        let mut sizes = [None; MAX_CORNERS];
        for (size, corner) in sizes.iter_mut().zip(outline.iter()).filter(|_| mode == PolygonMode::Point) {
            *size = corner.number().map(|number| self.point_size(vertices[number]));
        }
        let boundary = outline.iter().rev().fold(0, |bits, corner| bits << 1 | u32::from(corner.boundary));
        let mesh = self.binner.mesh;
        let first = self.add_clipped_vertices(outline, &stored, vertices);
        let numbers = std::array::from_fn::<_, MAX_CORNERS, _>(|i| first + i as u32);
        self.draw(&MeshCorners { vertices: &numbers, corners, provoking: first, boundary, sizes: &sizes }, back, mode);
        self.binner.mesh = mesh;
    }

    #[inline(always)]
    fn draw(&mut self, placed: &MeshCorners, back: bool, mode: PolygonMode) {
        let MeshCorners { vertices, corners, provoking, boundary, sizes } = *placed;
        match mode {
            PolygonMode::Fill => {
                let last = corners.len() - 1;
                for i in 1..last {
                    // A fan around the last corner, which so stays the provoking one.
                    let own = |edge: usize, shown: bool| u8::from(shown && boundary >> edge & 1 != 0);
                    let edges = own(i - 1, true) | own(i, i + 1 == last) << 1 | own(last, i == 1) << 2;
                    let triangle = [i - 1, i, last];
                    self.binner.add_triangle(triangle.map(|i| vertices[i]), triangle.map(|i| corners[i]), edges, back);
                }
            }
            PolygonMode::Line => {
                for (from, to) in edges(corners.len(), boundary) {
                    let ends = [corners[from], corners[to]];
                    self.binner.add_line([vertices[from], vertices[to], provoking], ends, back, self.stipple);
                }
            }
            PolygonMode::Point => {
                for (i, _) in edges(corners.len(), boundary) {
                    if let Some(size) = sizes[i] {
                        self.binner.add_point(vertices[i], provoking, corners[i], size, back);
                    }
                }
            }
        }
    }

    /// The stored window position of each corner. An original vertex keeps its bits, which its neighbours use too.
    fn positions(&self, clipper: &Clipper, outline: &Outline, vertices: [u32; 3]) -> [Vec4; MAX_CORNERS] {
        let mut all = [[0.0; 4]; MAX_CORNERS];
        for (stored, corner) in all.iter_mut().zip(outline.iter()) {
            let own = corner.number().map(|number| self.streams[0].1[vertices[number] as usize]);
            *stored = own.filter(|own| WindowVertex::load(own).codes & codes::UNPROJECTED == 0).unwrap_or_else(|| {
                let [x, y, z, w] = clipper.project(corner);
                WindowVertex::store([x, y, z, 1.0 / w])
            });
        }
        all
    }

    /// Makes vertices of the corners of `outline`, and makes their mesh the current one. Returns the number of the first.
    fn add_clipped_vertices(&mut self, outline: &Outline, positions: &[Vec4], vertices: [u32; 3]) -> u32 {
        let attributes = &self.streams[1..];
        let width: usize = attributes.iter().map(|(stage, ..)| stage.width()).sum();
        let binner = &mut *self.binner;
        let (mesh, first) = self.clipped_mesh.unwrap_or_else(|| {
            let window = Stream::Clipped { start: binner.clipped_positions.len() as u32, step: 1 };
            let starts = attributes.iter().scan(binner.clipped_attributes.len(), |next, (stage, ..)| {
                Some(std::mem::replace(next, *next + stage.width()) as u32)
            });
            binner.add_mesh(once(window).chain(starts.map(|start| Stream::Clipped { start, step: width as u32 })));
            (binner.mesh, 0)
        });
        binner.mesh = mesh;
        self.clipped_mesh = Some((mesh, first + outline.len() as u32));
        binner.clipped_positions.grow(outline.len()).copy_from_slice(&positions[..outline.len()]);
        for corner in outline.iter() {
            for &(stage, values, step) in attributes {
                for (i, value) in binner.clipped_attributes.grow(stage.width()).iter_mut().enumerate() {
                    let originals = vertices.map(|vertex| &values[vertex as usize * step + i]);
                    *value = match stage {
                        Stage::Color(_) if self.arguments.pipeline.raster.flat => *originals[2],
                        Stage::Color(_) => mix_packed(corner, originals),
                        Stage::Varyings(_) if self.arguments.pipeline.is_flat_row(i) => *originals[2],
                        _ => corner.interpolate(originals),
                    };
                }
            }
        }
        first
    }
}

fn mix_packed(corner: &Corner, colors: [&Vec4; 3]) -> Vec4 {
    let [a, b, c] = colors.map(bytemuck::cast_ref::<_, [i16; 8]>);
    let weights = corner.weights.map(|w| w as f32);
    let mix = |i: usize| f32::from(a[i]) * weights[0] + f32::from(b[i]) * weights[1] + f32::from(c[i]) * weights[2];
    bytemuck::cast(std::array::from_fn::<i16, 8, _>(|i| (mix(i) + 0.5) as i16))
}

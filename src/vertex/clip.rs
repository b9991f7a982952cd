//! Clipping (OpenGL 1.5, section 2.12).
//!
//! A new vertex is kept as weights of the original ones, so the clipper knows nothing of attributes. The arithmetic
//! is in doubles: neighbours then agree on a shared vertex to far less than the subpixel that it is rounded to.

use super::stage::StageArguments;
use super::{Attribute, CLIP_PLANES, program};
use crate::math::{Mat4, Vec4};
use crate::raster::{GUARD_BAND, codes};

/// Each plane adds at most one corner to a triangle: the view volume, the guard band and the user's.
pub const MAX_CORNERS: usize = 3 + 6 + 4 + CLIP_PLANES;

#[derive(Clone, Copy, Debug, Default)]
pub struct Corner {
    pub weights: [f64; 3],
    /// The edge from here to the next corner is part of the polygon's outline.
    pub boundary: bool,
}

impl Corner {
    fn original(number: usize, boundary: bool) -> Corner {
        Corner { weights: std::array::from_fn(|i| f64::from(u8::from(i == number))), boundary }
    }

    /// Which of the original corners this is, if it is one.
    pub fn number(&self) -> Option<usize> {
        (0..3).find(|&number| self.weights == Corner::original(number, false).weights)
    }

    fn mix(&self, values: &[f64; 3]) -> f64 {
        self.weights[0] * values[0] + self.weights[1] * values[1] + self.weights[2] * values[2]
    }

    /// The value here of an attribute of the original corners. One that they share stays exactly the same.
    pub fn interpolate(&self, [a, b, c]: [&Vec4; 3]) -> Vec4 {
        let [_, second, third] = self.weights;
        std::array::from_fn(|i| {
            let [a, b, c] = [a[i], b[i], c[i]].map(f64::from);
            (a + (b - a) * second + (c - a) * third) as f32
        })
    }

    /// Where the edge from a corner inside to one outside meets the plane, given their distances from it.
    fn crossing((inside, near): (&Corner, f64), (outside, far): (&Corner, f64), boundary: bool) -> Corner {
        let t = near / (near - far);
        Corner {
            weights: std::array::from_fn(|i| inside.weights[i] + (outside.weights[i] - inside.weights[i]) * t),
            boundary,
        }
    }
}

/// What is left of a primitive.
#[derive(Clone, Copy, Default)]
pub struct Outline {
    corners: [Corner; MAX_CORNERS],
    len: usize,
}

impl std::ops::Deref for Outline {
    type Target = [Corner];

    fn deref(&self) -> &[Corner] {
        &self.corners[..self.len]
    }
}

impl Outline {
    /// Rounding can make a sliver cross a plane more than twice; the corners that do not fit then are as good as equal.
    fn push(&mut self, corner: Corner) {
        if let Some(place) = self.corners.get_mut(self.len) {
            *place = corner;
            self.len += 1;
        }
    }
}

/// Under `GL_DEPTH_CLAMP`, a primitive is drawn in up to three parts: depth is linear within each.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum DepthPart {
    /// The primitive is not divided.
    Whole,
    Nearer,
    Between,
    Farther,
}

/// One primitive's vertices, ready for clipping.
pub struct Clipper<'a> {
    arguments: StageArguments<'a>,
    /// What the user's planes apply to: the object coordinates, or the clip vertices of a program.
    clip_vertices: [Vec4; 3],
    /// Clip x, y, z and w, each for the three vertices.
    clip: [[f64; 3]; 4],
}

impl<'a> Clipper<'a> {
    pub fn new(arguments: StageArguments<'a>, vertices: [u32; 3]) -> Clipper<'a> {
        if let Some(position) = arguments.pipeline.programmed_position() {
            let [clip, clip_vertices] = program::clip_coordinates(arguments, position, vertices);
            let clip = std::array::from_fn(|c| clip.map(|vertex| f64::from(vertex[c])));
            return Clipper { arguments, clip_vertices, clip };
        }
        let objects = vertices.map(|vertex| arguments.inputs.value(Attribute::POSITION, vertex));
        let matrix: Mat4 = arguments.pipeline.view.projection * *arguments.modelview;
        Clipper { arguments, clip_vertices: objects, clip: matrix.transpose().0.map(|row| distances(&objects, &row)) }
    }

    /// The distances of the three vertices inside each plane that `outside` names, and whether the user gave it.
    fn planes(&self, outside: u32, part: DepthPart) -> impl Iterator<Item = ([f64; 3], bool)> {
        let view = &self.arguments.pipeline.view;
        let w = self.clip[3];
        let side = move |axis: usize, factor: f32, reach: f32| {
            (std::array::from_fn(|i| self.clip[axis][i] * f64::from(factor) + w[i] * f64::from(reach)), false)
        };
        let sign = |bit: usize| if bit.is_multiple_of(2) { 1.0 } else { -1.0 };
        let named = move |bit: &usize| outside >> bit & 1 != 0;
        let (scale, offset) = view.scale_and_offset();
        let frustum = (0..6).rev().filter(named).map(move |bit| side(bit / 2, sign(bit), 1.0));
        let guard = (0..if outside & codes::UNPROJECTED == 0 { 0 } else { 4 })
            .map(move |bit| side(bit / 2, sign(bit) * scale[bit / 2], GUARD_BAND + sign(bit) * offset[bit / 2]));
        let user = (8..8 + view.clip_planes.len()).filter(named).map(|bit| {
            let plane = match self.arguments.pipeline.programmed_position() {
                Some(position) => position.clip_planes[bit - 8],
                None => self.arguments.modelview.transform_plane(view.clip_planes[bit - 8]),
            };
            (distances(&self.clip_vertices, &plane), true)
        });
        let depth: &[_] = match part {
            DepthPart::Whole => &[],
            DepthPart::Nearer => &[(-1.0, -1.0)],
            DepthPart::Between => &[(1.0, 1.0), (-1.0, 1.0)],
            DepthPart::Farther => &[(1.0, -1.0)],
        };
        depth.iter().map(move |&(factor, reach)| side(2, factor, reach)).chain(frustum).chain(guard).chain(user)
    }

    /// The parts to draw of a primitive with the codes `outside`, from the side of its first vertex on.
    pub fn depth_parts(&self, outside: u32) -> impl Iterator<Item = DepthPart> + use<> {
        let [.., z, w] = self.clip;
        let divides = outside & codes::DEPTH_CLAMPED != 0;
        let nearer = (divides && (0..3).any(|i| z[i] < -w[i])).then_some(DepthPart::Nearer);
        let farther = (divides && (0..3).any(|i| z[i] > w[i])).then_some(DepthPart::Farther);
        let between = Some(if divides { DepthPart::Between } else { DepthPart::Whole });
        let recedes = z[0] * w[1] <= z[1] * w[0];
        if recedes { [nearer, between, farther] } else { [farther, between, nearer] }.into_iter().flatten()
    }

    /// Clips a triangle to the planes of the codes `outside`. Bit `i` of `boundary` is for the edge from corner `i`.
    pub fn polygon(&self, outside: u32, boundary: u8, part: DepthPart) -> Outline {
        let mut outline = Outline::default();
        (0..3).for_each(|i| outline.push(Corner::original(i, boundary >> i & 1 != 0)));
        for (plane, by_user) in self.planes(outside, part) {
            if plane.iter().all(|&distance| distance >= 0.0) {
                continue;
            }
            let before = outline;
            outline.len = 0;
            for (from, to) in before.iter().zip(before.iter().cycle().skip(1)) {
                let (from, to) = ((from, from.mix(&plane)), (to, to.mix(&plane)));
                if from.1 >= 0.0 {
                    outline.push(*from.0);
                }
                // A cut along the edge of the view is no part of the outline; one by the user's plane is.
                if from.1 >= 0.0 && to.1 < 0.0 {
                    outline.push(Corner::crossing(from, to, by_user));
                } else if from.1 < 0.0 && to.1 >= 0.0 {
                    outline.push(Corner::crossing(to, from, from.0.boundary));
                }
            }
        }
        self.checked(outline, 3)
    }

    /// Clips the segment from the first vertex to the second. The result has two corners or none.
    pub fn line(&self, outside: u32, part: DepthPart) -> Outline {
        let mut ends = [Corner::original(0, true), Corner::original(1, true)];
        for (plane, _) in self.planes(outside, part) {
            let (from, to) = ((&ends[0], ends[0].mix(&plane)), (&ends[1], ends[1].mix(&plane)));
            match (from.1 >= 0.0, to.1 >= 0.0) {
                (true, true) => {}
                (true, false) => ends[1] = Corner::crossing(from, to, true),
                (false, true) => ends[0] = Corner::crossing(to, from, true),
                (false, false) => return Outline::default(),
            }
        }
        let mut outline = Outline::default();
        ends.into_iter().for_each(|end| outline.push(end));
        self.checked(outline, 2)
    }

    /// Empties an outline that has too few corners, or one that cannot be projected.
    fn checked(&self, mut outline: Outline, least: usize) -> Outline {
        if outline.len < least || !outline.iter().all(|corner| self.projects(corner)) {
            outline.len = 0;
        }
        outline
    }

    fn projects(&self, corner: &Corner) -> bool {
        corner.mix(&self.clip[3]) > 0.0 && self.clip.iter().all(|c| corner.mix(c).is_finite())
    }

    /// [`Clipper::project_within`] for the first vertex; `None` if it cannot be projected.
    pub fn project_point(&self, limits: [f64; 3]) -> Option<Vec4> {
        let corner = Corner::original(0, true);
        self.projects(&corner).then(|| self.project_within(&corner, limits))
    }

    /// Window x, y and z, and clip w.
    pub fn project(&self, corner: &Corner) -> Vec4 {
        let depth_limit = if self.arguments.pipeline.view.clamps_depth { 1.0 } else { f64::INFINITY };
        self.project_within(corner, [f64::INFINITY, f64::INFINITY, depth_limit])
    }

    /// As [`Clipper::project`], with the size of each normalized device coordinate kept to its limit.
    pub fn project_within(&self, corner: &Corner, limits: [f64; 3]) -> Vec4 {
        let (scale, offset) = self.arguments.pipeline.view.scale_and_offset();
        let w = corner.mix(&self.clip[3]);
        let to_window = |c: usize| {
            (corner.mix(&self.clip[c]) / w).clamp(-limits[c], limits[c]) * f64::from(scale[c]) + f64::from(offset[c])
        };
        [to_window(0), to_window(1), to_window(2), w].map(|c| c as f32)
    }
}

fn distances(points: &[Vec4; 3], plane: &Vec4) -> [f64; 3] {
    points.map(|point| point.iter().zip(plane).map(|(&a, &b)| f64::from(a) * f64::from(b)).sum())
}

//! Primitives that hold a place in the order of a tile for the layer above, and those that it makes within the tile.

use super::WindowVertex;
use super::bins::{Binner, Bins, Kind, Primitive, Stream, TileRange};
use crate::math::{Rect, Vec4};

impl Binner {
    /// The pixels that filled polygons may cover in the current draw state.
    #[inline(always)]
    pub fn polygon_bounds(&self) -> Rect {
        self.draw_state().polygon_bounds
    }

    /// Enters `number` in the tiles of `rect`, which is within the target and not empty.
    #[inline(always)]
    pub fn add_deferred(&mut self, number: usize, rect: Rect) {
        let outline = || None::<([WindowVertex; 0], i32)>;
        self.add(Kind::Deferred, [number as u32; 3], false, 0, TileRange::of(rect), outline);
    }

    /// Lets `number` stand in the tiles for the primitive at `place`, and returns that primitive.
    pub fn defer(&mut self, place: usize, number: usize) -> Primitive {
        let deferred = Primitive::new([number as u32; 3], self.bits(Kind::Deferred), false, 0);
        std::mem::replace(&mut self.primitives[place], deferred)
    }

    /// The number that the primitive at `place` stands for, if it is a deferred one.
    #[inline(always)]
    pub fn deferred(&self, place: u32) -> Option<usize> {
        let primitive = &self.primitives[place as usize];
        (primitive.kind() == Kind::Deferred).then_some(primitive.vertices[0] as usize)
    }

    /// Adds triangles of the current mesh that are entered in no tile.
    #[inline(always)]
    pub fn add_unbinned_triangles(&mut self, corners: &[[u32; 3]], clockwise: impl Iterator<Item = bool>) {
        let bits = self.bits(Kind::Triangle);
        let front_is_clockwise = self.draw_state().raster.front_is_clockwise;
        for ((primitive, &corners), clockwise) in
            self.primitives.grow(corners.len()).iter_mut().zip(corners).zip(clockwise)
        {
            *primitive = Primitive::triangle(corners, bits, clockwise, front_is_clockwise);
        }
    }
}

impl Bins {
    /// The stored window position of each corner of one of its triangles.
    #[inline(always)]
    pub fn window_corners(&self, triangle: &Primitive) -> [&Vec4; 3] {
        let window = self.window_of(triangle.mesh());
        triangle.vertices.map(|vertex| &window[vertex as usize])
    }

    /// Copies triangles of other bins to a new mesh in the current draw state, and enters them in no tile. `widths` are
    /// the values that each of their streams has for a vertex.
    pub fn copy_triangles(&mut self, from: &Bins, triangles: &[Primitive], widths: impl Iterator<Item = usize>) {
        let Bins { vertices, binner } = self;
        binner.add_mesh(widths.enumerate().map(|(number, width)| {
            let start = vertices.len() as u32;
            for triangle in triangles {
                let (values, step) = from.stream(triangle.mesh(), number);
                for vertex in triangle.vertices {
                    vertices.grow(width).copy_from_slice(&values[vertex as usize * step..][..width]);
                }
            }
            Stream::Own { start, step: width as u32 }
        }));
        let bits = binner.bits(Kind::Triangle);
        for ((copy, triangle), first) in
            binner.primitives.grow(triangles.len()).iter_mut().zip(triangles).zip((0..).step_by(3))
        {
            *copy = Primitive::new([first, first + 1, first + 2], bits, triangle.back_facing(), 0);
        }
    }
}

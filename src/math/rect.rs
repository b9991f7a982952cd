//! Rectangles of whole pixels.

/// The pixels with `x0 <= x < x1` and `y0 <= y < y1`. As in OpenGL, y grows upwards.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Rect {
    pub x0: i32,
    pub y0: i32,
    pub x1: i32,
    pub y1: i32,
}

impl Rect {
    /// Holds every pixel that a buffer can have.
    pub const EVERYTHING: Rect = Rect { x0: 0, y0: 0, x1: i32::MAX, y1: i32::MAX };

    /// From a corner and a size; far edges saturate.
    pub fn new(x: i32, y: i32, width: i32, height: i32) -> Rect {
        Rect { x0: x, y0: y, x1: x.saturating_add(width), y1: y.saturating_add(height) }
    }

    pub fn width(self) -> usize {
        self.x1.saturating_sub(self.x0).max(0) as usize
    }

    pub fn height(self) -> usize {
        self.y1.saturating_sub(self.y0).max(0) as usize
    }

    pub fn is_empty(self) -> bool {
        self.x0 >= self.x1 || self.y0 >= self.y1
    }

    pub fn intersect(self, other: Rect) -> Rect {
        Rect {
            x0: self.x0.max(other.x0),
            y0: self.y0.max(other.y0),
            x1: self.x1.min(other.x1),
            y1: self.y1.min(other.y1),
        }
    }

    /// The least rectangle that holds both, neither of which is empty.
    pub fn union(self, other: Rect) -> Rect {
        Rect {
            x0: self.x0.min(other.x0),
            y0: self.y0.min(other.y0),
            x1: self.x1.max(other.x1),
            y1: self.y1.max(other.y1),
        }
    }

    pub fn contains(self, other: Rect) -> bool {
        self.intersect(other) == other
    }

    pub fn offset(self, dx: i32, dy: i32) -> Rect {
        Rect {
            x0: self.x0.saturating_add(dx),
            y0: self.y0.saturating_add(dy),
            x1: self.x1.saturating_add(dx),
            y1: self.y1.saturating_add(dy),
        }
    }
}

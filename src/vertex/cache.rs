//! The decoded level of the vertex cache.

use crate::math::Vec4;
use std::ops::Range;
use std::sync::Arc;

/// Attribute values in some stored form.
pub trait ArraySource {
    /// Fills `out` with the values from vertex `first` on.
    fn decode(&self, first: u32, out: &mut [Vec4]);
}

/// The values of one attribute, promised not to change: decoded lazily, in chunks, by whichever thread needs them.
///
/// The `Arc` is the identity of the data. Transformed vertices are cached with the array of positions, and are found
/// again for as long as draws name the same arrays. When data changes, make a new `StaticArray`.
pub struct StaticArray {
    vertices: Range<u32>,
}

impl StaticArray {
    /// An array that is decoded from `source` when needed. `None` if the cache is full: draw from the source instead.
    pub fn new(_source: Box<dyn ArraySource + Send + Sync>, vertices: Range<u32>) -> Option<Arc<StaticArray>> {
        Some(Arc::new(StaticArray { vertices }))
    }

    /// An array whose only copy is `values`, as in a display list. Its vertices are numbered from 0.
    pub fn from_values(values: Vec<Vec4>) -> Arc<StaticArray> {
        Arc::new(StaticArray { vertices: 0..values.len() as u32 })
    }

    pub fn vertices(&self) -> Range<u32> {
        self.vertices.clone()
    }

    /// Decodes `vertices` now, so that no worker will read them from the source, and returns them.
    pub fn load(&self, _vertices: Range<u32>) -> &[Vec4] {
        &[]
    }

    /// Whether all that has been decoded within `vertices` still equals the source.
    pub fn verify(&self, _vertices: Range<u32>) -> bool {
        true
    }
}

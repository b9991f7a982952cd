//! The decoded level of the vertex cache, and the cap on the memory of both levels.

use super::transformed::Transformed;
use crate::math::Vec4;
use crate::memory::{CHUNK, ChunkedVertices, FilledVertices, count_allocation};
use parking_lot::{Mutex, RwLock};
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

/// The most that the caches of a process hold. Data that does not fit is drawn as if it were not static.
const CAP: usize = if usize::BITS > 32 { 512 << 20 } else { 128 << 20 };

static BYTES_HELD: AtomicUsize = AtomicUsize::new(0);

/// A share of [`CAP`], given back when dropped.
pub struct CacheShare(usize);

impl CacheShare {
    pub fn new(bytes: usize) -> Option<CacheShare> {
        let add = |total: usize| total.checked_add(bytes).filter(|&total| total <= CAP);
        BYTES_HELD.fetch_update(Ordering::Relaxed, Ordering::Relaxed, add).ok().map(|_| CacheShare(bytes))
    }

    pub fn bytes(&self) -> usize {
        self.0
    }
}

impl Drop for CacheShare {
    fn drop(&mut self) {
        BYTES_HELD.fetch_sub(self.0, Ordering::Relaxed);
    }
}

/// Attribute values in some stored form.
pub trait ArraySource {
    /// Fills `out` with the values from vertex `first` on.
    fn decode(&self, first: u32, out: &mut [Vec4]);

    /// Whether the values from vertex `first` on have the very bits of `values`.
    fn equals(&self, first: u32, values: &[Vec4]) -> bool {
        self.equals_decoded(first, values)
    }

    /// [`ArraySource::equals`], by way of [`ArraySource::decode`].
    fn equals_decoded(&self, first: u32, values: &[Vec4]) -> bool {
        let mut fresh = [[0.0; 4]; 2 * CHUNK];
        values.chunks(fresh.len()).enumerate().all(|(number, values)| {
            let fresh = &mut fresh[..values.len()];
            self.decode(first + (number * 2 * CHUNK) as u32, fresh);
            same_bits(fresh, values)
        })
    }
}

fn same_bits(a: &[Vec4], b: &[Vec4]) -> bool {
    bytemuck::cast_slice::<_, u8>(a) == bytemuck::cast_slice::<_, u8>(b)
}

/// Values that are floats already, from vertex 0 on.
impl ArraySource for &[Vec4] {
    fn decode(&self, first: u32, out: &mut [Vec4]) {
        out.copy_from_slice(&self[first as usize..][..out.len()]);
    }

    fn equals(&self, first: u32, values: &[Vec4]) -> bool {
        same_bits(&self[first as usize..][..values.len()], values)
    }
}

impl ArraySource for StaticArray {
    fn decode(&self, first: u32, out: &mut [Vec4]) {
        out.copy_from_slice(self.load(first..first + out.len() as u32));
    }
}

type SharedSource = Box<dyn ArraySource + Send + Sync>;

/// The least and the greatest of each component.
pub(super) type Bounds = [Vec4; 2];

/// The values of one attribute, promised not to change: decoded lazily, in chunks, by whichever thread needs them.
///
/// The `Arc` is the identity of the data. Transformed vertices are cached with the array of positions, and are found
/// again for as long as draws name the same arrays. When data changes, make a new `StaticArray`.
pub struct StaticArray {
    vertices: Range<u32>,
    values: Arc<ChunkedVertices>,
    /// `None` if all was decoded at once. It is empty once it has been closed.
    source: Option<RwLock<Option<SharedSource>>>,
    /// The box around each chunk.
    bounds: OnceLock<Box<[OnceLock<Bounds>]>>,
    pub(super) transformed: Mutex<Transformed>,
    share: Option<CacheShare>,
}

impl StaticArray {
    /// The memory that an array of `vertices` takes once it is decoded.
    pub fn bytes(vertices: &Range<u32>) -> usize {
        ChunkedVertices::bytes(vertices, 1)
    }

    /// An array that is decoded from `source` when needed. `None` if the cache is full: draw from the source instead.
    pub fn new(source: SharedSource, vertices: Range<u32>) -> Option<Arc<StaticArray>> {
        let share = CacheShare::new(StaticArray::bytes(&vertices))?;
        Some(StaticArray::lazy(source, vertices, Some(share)))
    }

    /// As [`StaticArray::new`], for a draw that must not read its source. If the cache is full, the array is for that
    /// draw alone, and counts towards the memory of its scene.
    pub fn deferred(source: SharedSource, vertices: Range<u32>) -> Arc<StaticArray> {
        let share = CacheShare::new(StaticArray::bytes(&vertices));
        if share.is_none() {
            count_allocation(StaticArray::bytes(&vertices));
        }
        StaticArray::lazy(source, vertices, share)
    }

    fn lazy(source: SharedSource, vertices: Range<u32>, share: Option<CacheShare>) -> Arc<StaticArray> {
        Arc::new(StaticArray { source: Some(RwLock::new(Some(source))), share, ..StaticArray::empty(vertices) })
    }

    /// An array whose only copy is `values`, as in a display list. Its vertices are numbered from 0.
    pub fn from_values(values: &[Vec4]) -> Arc<StaticArray> {
        StaticArray::decoded(0..values.len() as u32, &|first, out| values.decode(first, out))
    }

    /// An array that `decode` fills at once.
    pub fn decoded(vertices: Range<u32>, decode: &dyn Fn(u32, &mut [Vec4])) -> Arc<StaticArray> {
        let array = StaticArray::empty(vertices);
        array.values.fill(&array.vertices, &mut |first, out| array.decode_within(first, out, decode));
        Arc::new(array)
    }

    fn empty(vertices: Range<u32>) -> StaticArray {
        let values = Arc::new(ChunkedVertices::new(&vertices, 1));
        let bounds = OnceLock::new();
        let transformed = Mutex::default();
        StaticArray { vertices, values, source: None, bounds, transformed, share: None }
    }

    pub fn vertices(&self) -> Range<u32> {
        self.vertices.clone()
    }

    /// Whether some values may still have to be read.
    pub fn has_source(&self) -> bool {
        self.source.is_some()
    }

    /// Whether the cache had room for an array that has a source.
    pub fn is_within_cap(&self) -> bool {
        self.share.is_some()
    }

    /// Returns once the source will never be read again. Values that have not been read are zero.
    pub fn close_source(&self) {
        if let Some(source) = &self.source {
            *source.write() = None;
        }
    }

    /// Decodes `vertices` now, so that no worker will read them from the source, and returns them.
    pub fn load(&self, vertices: Range<u32>) -> &[Vec4] {
        self.values.fill(&vertices, &mut |first, out| self.read_source(first, out))
    }

    /// The values of `vertices`, if all have been decoded.
    pub fn loaded(&self, vertices: &Range<u32>) -> Option<&[Vec4]> {
        self.values.get(vertices)
    }

    /// Whether all that has been decoded within `vertices` still equals the source.
    pub fn verify(&self, vertices: Range<u32>) -> bool {
        let source = self.source.as_ref().map(RwLock::read);
        let Some(Some(source)) = source.as_deref() else { return true };
        let vertices = intersect(&vertices, &self.vertices);
        ChunkedVertices::chunks(&vertices)
            .map(|chunk| intersect(&vertices_of(chunk), &vertices))
            .all(|part| self.values.get(&part).is_none_or(|cached| source.equals(part.start, cached)))
    }

    /// Like [`StaticArray::load`], for a range that is rounded out to whole chunks: it may come back shorter.
    pub(super) fn load_chunks(&self, vertices: Range<u32>) -> &[Vec4] {
        self.load(vertices.start..vertices.end.min(self.vertices.end))
    }

    pub fn share(&self, vertices: Range<u32>) -> FilledVertices {
        FilledVertices::new(&self.values, vertices, &mut |first, out| self.read_source(first, out))
    }

    /// A box around the chunks that hold `vertices`.
    pub(super) fn bounds(&self, vertices: &Range<u32>) -> Bounds {
        let all = ChunkedVertices::chunks(&self.vertices);
        let boxes = self.bounds.get_or_init(|| all.clone().map(|_| OnceLock::new()).collect());
        enclose(ChunkedVertices::chunks(vertices).map(|chunk| {
            let values = || self.load(intersect(&vertices_of(chunk), &self.vertices));
            *boxes[chunk - all.start].get_or_init(|| enclose(values().iter().map(|&value| [value; 2])))
        }))
    }

    fn read_source(&self, first: u32, out: &mut [Vec4]) {
        if let Some(Some(source)) = self.source.as_ref().map(RwLock::read).as_deref() {
            self.decode_within(first, out, &|first, out| source.decode(first, out));
        }
    }

    /// Decodes the part of some chunks that the array has; nothing else of the source may be read.
    fn decode_within(&self, first: u32, out: &mut [Vec4], decode: &dyn Fn(u32, &mut [Vec4])) {
        let part = intersect(&(first..first.saturating_add(out.len() as u32)), &self.vertices);
        decode(part.start, &mut out[(part.start - first) as usize..][..part.len()]);
    }
}

fn vertices_of(chunk: usize) -> Range<u32> {
    let start = (chunk * CHUNK) as u32;
    start..start.saturating_add(CHUNK as u32)
}

pub(super) fn intersect(a: &Range<u32>, b: &Range<u32>) -> Range<u32> {
    let start = a.start.max(b.start);
    start..a.end.min(b.end).max(start)
}

/// Written with plain comparisons, which compile to one instruction each and pass over NaN.
fn enclose(boxes: impl Iterator<Item = Bounds>) -> Bounds {
    boxes.fold([[f32::MAX; 4], [f32::MIN; 4]], |[low, high], [a, b]| {
        [
            std::array::from_fn(|c| if a[c] < low[c] { a[c] } else { low[c] }),
            std::array::from_fn(|c| if b[c] > high[c] { b[c] } else { high[c] }),
        ]
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::sync::atomic::AtomicU32;

    /// Vertex `v` is `v` plus a bias. It may be read from 70 to 300.
    struct Counting(Arc<AtomicU32>);

    impl ArraySource for Counting {
        fn decode(&self, first: u32, out: &mut [Vec4]) {
            assert!(first >= 70 && first as usize + out.len() <= 300);
            let bias = self.0.load(Ordering::Relaxed);
            out.iter_mut().zip(first..).for_each(|(value, vertex)| *value = [(vertex + bias) as f32; 4]);
        }
    }

    #[test]
    fn chunks_are_decoded_once_when_first_used_and_verified_against_the_source() {
        let bias = Arc::new(AtomicU32::new(0));
        let array = StaticArray::new(Box::new(Counting(bias.clone())), 70..300).unwrap();
        assert_eq!(array.load(70..72), [[70.0; 4], [71.0; 4]]);
        assert_eq!(array.bounds(&(80..81)), [[70.0; 4], [127.0; 4]]);
        assert!(array.verify(0..1000));
        bias.store(1000, Ordering::Relaxed);
        assert!(array.verify(128..300) && !array.verify(100..101));
        assert_eq!(array.load(127..129), [[127.0; 4], [1128.0; 4]]);
        assert_eq!(array.load(299..300), [[1299.0; 4]]);
    }

    #[test]
    fn an_array_beyond_the_cap_is_refused() {
        assert!(StaticArray::new(Box::new(Counting(Arc::default())), 0..(CAP / 16 + 16) as u32).is_none());
    }

    #[test]
    fn a_deferred_array_beyond_the_cap_is_still_read_late() {
        let bias = Arc::new(AtomicU32::new(0));
        let array = StaticArray::deferred(Box::new(Counting(bias.clone())), 70..(CAP / 16 + 128) as u32);
        bias.store(1000, Ordering::Relaxed);
        assert!(!array.is_within_cap());
        assert_eq!(array.load(70..71), [[1070.0; 4]]);
        array.close_source();
        assert_eq!(array.load(128..129), [[0.0; 4]]);
    }
}

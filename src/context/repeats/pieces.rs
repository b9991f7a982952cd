//! Recognises an array that is drawn piece by piece, as a surface is in strips.
//!
//! The draws of such an array get one copy between them, so that they can be joined. No draw may read beyond its own
//! range, so one round of draws shows the extent, and the next fills the copy. Later draws each compare their range.

use super::RepeatCandidate;
use super::table::{History, KeyMap};
use crate::math::Vec4;
use crate::vertex::{Attribute, CacheShare, StaticArray};
use std::ops::Range;
use std::sync::Arc;

/// Pieces with no more vertices than this between them are of one surface.
const MAX_SEAM: u32 = 64;
/// A copy has paid for itself once draws have found this many times its vertices in it.
const PAYS_AFTER: usize = 8;
/// After a copy that did not pay, the pieces are recognised one by one for this many scenes.
const BACKOFF_SCENES: u32 = 128;
/// An array is forgotten when it has stayed away this many scenes longer than usual.
const SPARE_SCENES: u32 = 8;

/// The values that one round of draws gives. Any that no draw has given are zero, and fail their comparison.
struct Filling {
    vertices: Range<u32>,
    values: Vec<Vec4>,
    /// The round ends when this piece comes again, or the others have come several times.
    first_piece: Range<u32>,
    given: usize,
    share: CacheShare,
}

struct WholeCopy {
    array: Arc<StaticArray>,
    /// Vertices that were equal, less those that were not, up to half the array.
    credit: usize,
    found: usize,
    _share: CacheShare,
}

enum Progress {
    /// There is no copy. With a scene, the last one was wasted then.
    Watching(Option<u32>),
    Filling(Filling),
    Copied(WholeCopy),
}

struct PiecedArray {
    /// The union of the pieces so far.
    extent: Range<u32>,
    history: History,
    progress: Progress,
}

/// What a draw should do about its piece.
pub enum Piece {
    /// Recognise it by itself.
    Alone,
    /// Draw it as it is: it has gone into the copy.
    Taken,
    /// Compare it with this copy of the array, and tell [`PiecedArrays::note_comparison`].
    In(Arc<StaticArray>),
}

pub struct PiecedArrays {
    /// By origin.
    arrays: KeyMap<PiecedArray>,
    /// The origin and range of each attribute's last array.
    last_drawn: [(u64, Range<u32>); Attribute::COUNT],
    swept_scene: u32,
    draws_since_sweep: usize,
}

impl Default for PiecedArrays {
    fn default() -> PiecedArrays {
        let last_drawn = std::array::from_fn(|_| (0, 0..0));
        PiecedArrays { arrays: KeyMap::default(), last_drawn, swept_scene: 0, draws_since_sweep: 0 }
    }
}

fn key_of(candidate: &RepeatCandidate) -> u64 {
    super::mix(0, candidate.origin)
}

fn adjoin(a: &Range<u32>, b: &Range<u32>) -> bool {
    a.start <= b.end.saturating_add(MAX_SEAM) && b.start <= a.end.saturating_add(MAX_SEAM)
}

fn covers(outer: &Range<u32>, inner: &Range<u32>) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}

impl Filling {
    fn take(&mut self, candidate: &RepeatCandidate) {
        let piece = &candidate.vertices;
        self.given = self.given.saturating_add(piece.len());
        if covers(&self.vertices, piece) {
            let values = &mut self.values[(piece.start - self.vertices.start) as usize..][..piece.len()];
            candidate.source.decode(piece.start, values);
        }
    }

    fn ends_at(&self, piece: &Range<u32>) -> bool {
        *piece == self.first_piece || self.given / PAYS_AFTER > self.values.len()
    }

    fn finish(self) -> WholeCopy {
        let Filling { vertices, values, share, .. } = self;
        let start = vertices.start;
        let copy = |first: u32, out: &mut [Vec4]| out.copy_from_slice(&values[(first - start) as usize..][..out.len()]);
        WholeCopy { array: StaticArray::decoded(vertices, &copy), credit: values.len() / 2, found: 0, _share: share }
    }
}

impl PiecedArrays {
    /// Notes the piece of an array that is drawn in `scene`.
    pub fn look_up(&mut self, candidate: &RepeatCandidate, scene: u32) -> Piece {
        let piece = &candidate.vertices;
        let last = &mut self.last_drawn[candidate.attribute.index()];
        let (last_origin, last_piece) = std::mem::replace(last, (candidate.origin, piece.clone()));
        // Draws that all start at one vertex are those of a program that refills its array.
        let follows = last_origin == candidate.origin && last_piece.start != piece.start && adjoin(&last_piece, piece);
        if follows && candidate.origin != 0 && self.arrays.try_reserve(1).is_ok() {
            let history = History::since(scene);
            let new = PiecedArray { extent: last_piece, history, progress: Progress::Watching(None) };
            self.arrays.entry(key_of(candidate)).or_insert(new);
        }
        let Some(array) = self.arrays.get_mut(&key_of(candidate)) else { return Piece::Alone };
        if !adjoin(&array.extent, piece) {
            return Piece::Alone;
        }
        array.extent = array.extent.start.min(piece.start)..array.extent.end.max(piece.end);
        array.history.note(scene);
        if matches!(&array.progress, Progress::Filling(filling) if filling.ends_at(piece))
            && let Progress::Filling(filling) = std::mem::replace(&mut array.progress, Progress::Watching(Some(scene)))
        {
            array.progress = Progress::Copied(filling.finish());
        }
        match &mut array.progress {
            Progress::Watching(_) => Piece::Alone,
            Progress::Filling(filling) => {
                filling.take(candidate);
                Piece::Taken
            }
            Progress::Copied(copy) => Piece::In(copy.array.clone()),
        }
    }

    /// Called for a piece that has repeated. Returns whether it has gone into a new copy of its whole array.
    pub fn start_copy(&mut self, candidate: &RepeatCandidate, scene: u32) -> bool {
        let piece = &candidate.vertices;
        let Some(array) = self.arrays.get_mut(&key_of(candidate)) else { return false };
        let Progress::Watching(wasted) = array.progress else { return false };
        let is_early = wasted.is_some_and(|wasted| scene.wrapping_sub(wasted) < BACKOFF_SCENES);
        if is_early || !covers(&array.extent, piece) || array.extent.len() < piece.len() + piece.len() / 2 {
            return false;
        }
        let Some(share) = CacheShare::new(StaticArray::bytes(&array.extent)) else { return false };
        let Ok(values) = crate::memory::zeroed(array.extent.len()) else { return false };
        let mut filling =
            Filling { vertices: array.extent.clone(), values, first_piece: piece.clone(), given: 0, share };
        filling.take(candidate);
        array.progress = Progress::Filling(filling);
        true
    }

    /// A few pieces that change do not cost the others their copy.
    pub fn note_comparison(&mut self, candidate: &RepeatCandidate, is_equal: bool, scene: u32) {
        let Some(array) = self.arrays.get_mut(&key_of(candidate)) else { return };
        let Progress::Copied(copy) = &mut array.progress else { return };
        let piece = candidate.vertices.len();
        let whole = copy.array.vertices().len();
        if is_equal {
            copy.credit = (copy.credit + piece).min(whole / 2);
            copy.found = copy.found.saturating_add(piece);
        } else if piece <= copy.credit {
            copy.credit -= piece;
        } else {
            array.progress = Progress::Watching((copy.found / PAYS_AFTER < whole).then_some(scene));
        }
    }

    /// Forgets the arrays that have not come back, once in a scene unless that would cost much for each draw.
    #[inline]
    pub fn count_draw(&mut self, scene: u32) {
        self.draws_since_sweep = self.draws_since_sweep.saturating_add(1);
        if scene != self.swept_scene && self.draws_since_sweep >= self.arrays.len() / 8 {
            self.swept_scene = scene;
            self.draws_since_sweep = 0;
            self.arrays.retain(|_, array| !array.history.is_overdue(scene, SPARE_SCENES));
        }
    }
}

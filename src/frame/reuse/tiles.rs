//! What last drew each tile of a target, and whether drawing it again would change nothing.

use super::Identity;
use crate::image::{Plane, TILE};
use crate::math::Rect;
use crate::raster::{Bins, Clear, RenderTarget};
use parking_lot::{Mutex, MutexGuard};
use std::sync::{Arc, Weak};

/// The primitives that one command, or one piece of a draw, has left in the bins of its batch.
#[derive(Clone, Copy)]
pub struct CommandMark {
    /// The number of the primitive after its last.
    pub end: u32,
    /// The command's place among those of the context. The pieces of a draw have the same.
    pub place: u64,
    pub identity: Identity,
}

/// The commands of a scene that touch one tile, when all are known and any [`crate::raster::TileOp`] comes last.
#[derive(Default)]
pub struct TileSignature {
    numbers: Vec<u64>,
    /// The first command, if it is a clear.
    first_clear: Option<Clear>,
    /// Where the operations begin: the place of a batch, and a place in its list for the tile.
    pub first_op: (usize, usize),
}

impl TileSignature {
    /// Lists the commands of the tile with this number. Returns whether there are any, and all are known.
    pub fn read(&mut self, bins: &[Bins], marks: &[Vec<CommandMark>], tile: usize) -> bool {
        self.numbers.clear();
        self.first_clear = None;
        let mut first_op = None;
        let mut last_place = None;
        for (batch, (bins, marks)) in bins.iter().zip(marks).enumerate() {
            let primitives = bins.binner.in_tile(tile);
            let mut marks = &marks[..];
            let mut at = 0;
            while let Some(&primitive) = primitives.get(at) {
                marks = &marks[marks.partition_point(|mark| mark.end <= primitive)..];
                let Some(mark) = marks.first() else { return false };
                match mark.identity {
                    Identity::Op => _ = first_op.get_or_insert((batch, at)),
                    Identity::Draw(number) | Identity::Clear(number, _) if first_op.is_none() => {
                        if let (Identity::Clear(_, clear), None) = (mark.identity, last_place) {
                            self.first_clear = Some(clear);
                        }
                        if last_place.replace(mark.place) != Some(mark.place) {
                            self.numbers.push(number);
                        }
                    }
                    _ => return false,
                }
                at += primitives[at..].partition_point(|&primitive| primitive < mark.end);
            }
        }
        self.first_op = first_op.unwrap_or((bins.len(), 0));
        !self.numbers.is_empty()
    }
}

/// The commands that last drew a tile. They are none if the result depended on what the tile held before.
#[derive(Default)]
pub struct TileRecord {
    numbers: Vec<u64>,
    /// The version that they left in each plane of the target.
    versions: Vec<u64>,
}

impl TileRecord {
    /// Whether the buffers hold what the commands of `signature` would leave there. If not, it notes their versions
    /// for [`TileRecord::write`]. `area` is the tile's part of the target.
    pub fn check(&mut self, signature: &TileSignature, target: &RenderTarget, area: Rect) -> bool {
        if self.numbers == signature.numbers && self.versions.iter().copied().eq(versions(target, area)) {
            return true;
        }
        self.numbers.clear();
        self.versions.clear();
        self.versions.extend(versions(target, area));
        false
    }

    /// Notes that the commands have run. Returns whether they can be skipped next time: that needs each plane to have
    /// been cleared first, or to have stayed as it was.
    pub fn write(&mut self, signature: &TileSignature, target: &RenderTarget, area: Rect) -> bool {
        let clear = signature.first_clear.filter(|clear| clear.rect.contains(area));
        let clears_color = clear.is_some_and(|clear| clear.color.is_some_and(|(_, mask)| mask == u32::MAX));
        let clears_depth = clear.is_some_and(|clear| clear.depth.is_some());
        let clears_stencil = clear.is_some_and(|clear| clear.stencil.is_some_and(|(_, mask)| mask == u8::MAX));
        let colors = target.color.iter().map(|_| clears_color);
        let others = target.depth.iter().map(|_| clears_depth).chain(target.stencil.iter().map(|_| clears_stencil));
        let mut is_repeatable = true;
        for ((version, now), is_cleared) in
            self.versions.iter_mut().zip(versions(target, area)).zip(colors.chain(others))
        {
            is_repeatable &= std::mem::replace(version, now) == now || is_cleared;
        }
        if is_repeatable {
            self.numbers.clone_from(&signature.numbers);
        }
        is_repeatable
    }
}

fn versions(target: &RenderTarget, area: Rect) -> impl Iterator<Item = u64> {
    target.planes().map(move |plane| plane.tile(area.x0 as usize / TILE, area.y0 as usize / TILE).version())
}

/// The records of one target's tiles.
pub struct TileHistory {
    size: (usize, usize),
    planes: Vec<Weak<Plane>>,
    records: Box<[Mutex<TileRecord>]>,
}

impl TileHistory {
    pub fn new(target: &RenderTarget) -> TileHistory {
        TileHistory {
            size: (target.width, target.height),
            planes: target.planes().map(Arc::downgrade).collect(),
            records: (0..target.tiles()).map(|_| Mutex::default()).collect(),
        }
    }

    pub fn is_of(&self, target: &RenderTarget) -> bool {
        self.size == (target.width, target.height)
            && self.planes.iter().map(Weak::as_ptr).eq(target.planes().map(Arc::as_ptr))
    }

    pub fn record(&self, tile: usize) -> MutexGuard<'_, TileRecord> {
        self.records[tile].lock()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const AREA: Rect = Rect { x0: 0, y0: 0, x1: 64, y1: 64 };

    fn target() -> RenderTarget {
        let plane = || Arc::new(Plane::new(64, 64, 0));
        RenderTarget { width: 64, height: 64, color: vec![plane()], depth: Some(plane()), ..RenderTarget::default() }
    }

    fn signature(numbers: &[u64], clears_depth: bool) -> TileSignature {
        let clear = Clear { rect: AREA, color: Some((0, u32::MAX)), depth: clears_depth.then_some(0), stencil: None };
        TileSignature { numbers: numbers.to_vec(), first_clear: Some(clear), first_op: (0, 0) }
    }

    /// Runs a scene that writes to `planes`, unless it can be skipped. Returns whether it was skipped.
    fn run(record: &mut TileRecord, signature: &TileSignature, target: &RenderTarget, planes: usize) -> bool {
        let is_reused = record.check(signature, target, AREA);
        if !is_reused {
            target.planes().take(planes).for_each(|plane| _ = plane.tile(0, 0).blocks_mut());
            record.write(signature, target, AREA);
        }
        is_reused
    }

    #[test]
    fn a_tile_is_kept_until_its_commands_or_its_pixels_change() {
        let target = target();
        let mut record = TileRecord::default();
        let mut reuses = |numbers: &[u64]| run(&mut record, &signature(numbers, true), &target, 2);
        assert_eq!(
            [[1, 2], [1, 2], [1, 3], [1, 3], [3, 1], [3, 1]].map(|numbers| reuses(&numbers)),
            [false, true, false, true, false, true]
        );
        target.color[0].tile(0, 0).fill(5);
        assert!(!reuses(&[3, 1]));
    }

    #[test]
    fn a_buffer_that_is_not_cleared_must_be_left_alone() {
        let target = target();
        let signature = signature(&[1, 2], false);
        for (planes, is_reused) in [(2, false), (1, true)] {
            let mut record = TileRecord::default();
            assert!(!run(&mut record, &signature, &target, planes));
            assert_eq!(run(&mut record, &signature, &target, planes), is_reused);
        }
    }
}

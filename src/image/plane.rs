//! Tiled buffers: the colour, depth, stencil and accumulation planes that are drawn into.
//!
//! A plane is a grid of 64x64 tiles, each behind its own lock, and a tile is a grid of 4x4 blocks. A tile that holds
//! one value everywhere stores only that value, so clearing is free and an untouched plane takes no memory.

use crate::math::Rect;
use crate::memory::zeroed_box;
use bytemuck::{Pod, Zeroable};
use parking_lot::{Mutex, MutexGuard};

/// The width and height of a tile, in pixels.
pub const TILE: usize = 64;

/// 4x4 pixels, row by row from the bottom: one cache line, and one vector of the fragment stages.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Block(pub [u32; 16]);

/// The 16x16 blocks of a tile, row by row from the bottom.
pub type TileBlocks = [Block; 256];

/// One tile of a plane. Its coordinates start at its own bottom left corner.
#[derive(Debug)]
// Neighbours are drawn by different threads, which must not share a cache line.
#[repr(align(64))]
pub struct Tile {
    /// While this is set, `blocks` is stale.
    uniform: Option<u32>,
    blocks: Option<Box<TileBlocks>>,
    version: u64,
}

impl Tile {
    pub fn new(fill: u32) -> Tile {
        Tile { uniform: Some(fill), blocks: None, version: 0 }
    }

    /// Gives every pixel the same value.
    pub fn fill(&mut self, value: u32) {
        self.version += u64::from(self.uniform != Some(value));
        self.uniform = Some(value);
    }

    /// Like [`Tile::fill`], and gives up the blocks.
    pub fn release(&mut self, value: u32) -> Option<Box<TileBlocks>> {
        self.fill(value);
        self.blocks.take()
    }

    /// Takes `spare` blocks to draw into, if what its own hold does not matter. Those are then freed.
    pub fn offer(&mut self, spare: &mut Option<Box<TileBlocks>>) {
        if self.uniform.is_some() && spare.is_some() {
            self.blocks = spare.take();
        }
    }

    /// The blocks, or the one value that all pixels have.
    #[inline]
    pub fn contents(&self) -> Result<&TileBlocks, u32> {
        match (self.uniform, &self.blocks) {
            (None, Some(blocks)) => Ok(blocks),
            (value, _) => Err(value.unwrap_or(0)),
        }
    }

    /// A number that grows whenever the pixels may have changed.
    pub fn version(&self) -> u64 {
        self.version
    }

    /// Unwinds with [`crate::memory::OutOfMemory`] if the blocks cannot be allocated.
    #[inline(always)]
    pub fn blocks_mut(&mut self) -> &mut TileBlocks {
        self.version += 1;
        let blocks = self.blocks.get_or_insert_with(zeroed_box);
        if let Some(value) = self.uniform.take() {
            blocks.fill(Block([value; 16]));
        }
        blocks
    }

    /// Notes that every pixel is about to be replaced, so that a clear need not be carried out first.
    pub fn skip_clear(&mut self) {
        if self.blocks.is_some() {
            self.uniform = None;
            self.version += 1;
        }
    }

    /// Copies pixels of row `y`, from `x` on, to `out`.
    #[inline]
    pub fn read_row(&self, x: usize, y: usize, out: &mut [u32]) {
        let blocks = match self.contents() {
            Ok(blocks) => &blocks[y / 4 * 16..][..16],
            Err(value) => return out.fill(value),
        };
        let (head, rest) = out.split_at_mut((x.wrapping_neg() % 4).min(out.len()));
        let (quads, tail) = rest.as_chunks_mut::<4>();
        let row = y % 4 * 4;
        let first = x.div_ceil(4);
        for (quad, block) in quads.iter_mut().zip(&blocks[first..]) {
            quad.copy_from_slice(&block.0[row..][..4]);
        }
        let ragged = head.iter_mut().zip(x..).chain(tail.iter_mut().zip((first + quads.len()) * 4..));
        for (pixel, x) in ragged {
            *pixel = blocks[x / 4].0[row + x % 4];
        }
    }

    /// Copies `pixels` to row `y`, from `x` on.
    #[inline]
    pub fn write_row(&mut self, x: usize, y: usize, pixels: &[u32]) {
        let blocks = &mut self.blocks_mut()[y / 4 * 16..][..16];
        let (head, rest) = pixels.split_at((x.wrapping_neg() % 4).min(pixels.len()));
        let (quads, tail) = rest.as_chunks::<4>();
        let row = y % 4 * 4;
        let first = x.div_ceil(4);
        for (quad, block) in quads.iter().zip(&mut blocks[first..]) {
            block.0[row..][..4].copy_from_slice(quad);
        }
        for (&pixel, x) in head.iter().zip(x..).chain(tail.iter().zip((first + quads.len()) * 4..)) {
            blocks[x / 4].0[row + x % 4] = pixel;
        }
    }
}

/// A buffer of one `u32` a pixel. Whoever reads or writes it outside the tile queue first waits for pending work.
#[derive(Debug)]
pub struct Plane {
    width: usize,
    height: usize,
    tiles: Box<[Mutex<Tile>]>,
}

impl Plane {
    pub fn new(width: usize, height: usize, fill: u32) -> Plane {
        let tile = |_| Mutex::new(Tile::new(fill));
        Plane { width, height, tiles: (0..width.div_ceil(TILE) * height.div_ceil(TILE)).map(tile).collect() }
    }

    pub fn width(&self) -> usize {
        self.width
    }

    pub fn height(&self) -> usize {
        self.height
    }

    pub fn bounds(&self) -> Rect {
        Rect::new(0, 0, self.width as i32, self.height as i32)
    }

    /// Locks the tile in `column` and `row` of the grid.
    pub fn tile(&self, column: usize, row: usize) -> MutexGuard<'_, Tile> {
        self.tiles[row * self.width.div_ceil(TILE) + column].lock()
    }

    /// Copies the pixels of `rect` to `out`, whose rows are `pitch` apart, bottom first.
    /// Places in `out` that fall outside the plane stay as they are.
    pub fn read(&self, rect: Rect, out: &mut [u32], pitch: usize) {
        self.for_each_row(rect, pitch, |tile, x, y, span| tile.read_row(x, y, &mut out[span]));
    }

    /// The reverse of [`Plane::read`].
    pub fn write(&self, rect: Rect, pixels: &[u32], pitch: usize) {
        self.for_each_row(rect, pitch, |tile, x, y, span| tile.write_row(x, y, &pixels[span]));
    }

    /// Visits each row of each tile in `rect`, with its start in the tile and its place in a linear image of `rect`.
    fn for_each_row(
        &self,
        rect: Rect,
        pitch: usize,
        mut visit: impl FnMut(&mut Tile, usize, usize, std::ops::Range<usize>),
    ) {
        let inside = rect.intersect(self.bounds());
        if inside.is_empty() {
            return;
        }
        for row in inside.y0 as usize / TILE..(inside.y1 as usize).div_ceil(TILE) {
            for column in inside.x0 as usize / TILE..(inside.x1 as usize).div_ceil(TILE) {
                let part = Rect::new((column * TILE) as i32, (row * TILE) as i32, TILE as i32, TILE as i32);
                let part = part.intersect(inside);
                let mut tile = self.tile(column, row);
                for y in part.y0..part.y1 {
                    let start = y.abs_diff(rect.y0) as usize * pitch + part.x0.abs_diff(rect.x0) as usize;
                    visit(&mut tile, part.x0 as usize % TILE, y as usize % TILE, start..start + part.width());
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_unaligned_rectangle_reads_back_and_leaves_its_surroundings() {
        let plane = Plane::new(150, 70, 7);
        let pixels: Vec<u32> = (100..100 + 131 * 9).collect();
        plane.write(Rect::new(3, 58, 131, 9), &pixels, 131);
        let mut all = vec![0; 152 * 70];
        plane.read(Rect::new(-1, 0, 152, 70), &mut all, 152);
        for (at, &got) in all.iter().enumerate() {
            let want = match (at % 152, at / 152) {
                (0 | 151, _) => 0,
                (x @ 4..135, y @ 58..67) => pixels[(y - 58) * 131 + x - 4],
                _ => 7,
            };
            assert_eq!(got, want, "at {at}");
        }
    }
}

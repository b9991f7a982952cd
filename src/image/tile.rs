//! One tile of a plane: 64x64 pixels, as a grid of 4x4 blocks.
//!
//! A tile that holds one value everywhere stores only that value, so clearing is free and an untouched plane takes no
//! memory. A tile holds one word of each pixel. Where pixels are wider, it owns a further tile for each further word.

use super::Samples;
use crate::math::Rect;
use crate::memory::zeroed_box;
use bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut};

/// The width and height of a tile, in pixels.
pub const TILE: usize = 64;

/// 4x4 pixels, row by row from the bottom: one cache line, and one vector of the fragment stages.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Block(pub [u32; 16]);

/// The 16x16 blocks of a tile, row by row from the bottom.
pub type TileBlocks = [Block; 256];

/// A function of two pixels. Unlike a closure, it can be made to inline into every loop that should vectorise.
pub trait Merge: Copy {
    fn merge(self, pixel: u32, other: u32) -> u32;

    /// Whether the result is always `other`.
    #[inline(always)]
    fn replaces(self) -> bool {
        false
    }
}

/// Takes the bits of the mask from the other pixel.
#[derive(Clone, Copy)]
pub struct WriteMask(pub u32);

impl Merge for WriteMask {
    #[inline(always)]
    fn merge(self, pixel: u32, other: u32) -> u32 {
        pixel & !self.0 | other & self.0
    }

    #[inline(always)]
    fn replaces(self) -> bool {
        self.0 == u32::MAX
    }
}

/// A tile's coordinates start at its own bottom left corner.
#[derive(Debug)]
// Neighbours are drawn by different threads, which must not share a cache line.
#[repr(align(64))]
pub struct Tile {
    /// While this is set, `blocks` is stale and no block is split.
    uniform: Option<u32>,
    blocks: Option<Box<TileBlocks>>,
    version: u64,
    /// Allocated when a block is first split.
    samples: Option<Box<Samples>>,
    /// Words 1 and up of each pixel.
    further_words: Box<[Tile]>,
}

/// Memory that a tile has given up, and that is likely to be in the cache. Its samples have no split block.
#[derive(Default)]
pub struct SpareStorage {
    blocks: Option<Box<TileBlocks>>,
    samples: Option<Box<Samples>>,
}

/// One word of each pixel of a tile.
pub struct WordMut<'a> {
    pub blocks: &'a mut TileBlocks,
    pub samples: Option<&'a mut Samples>,
}

impl Tile {
    pub fn new(fill: u32) -> Tile {
        Tile { uniform: Some(fill), blocks: None, version: 0, samples: None, further_words: Box::default() }
    }

    /// A tile whose pixels all have these words, of which there is at least one.
    pub fn with_words(fill: &[u32]) -> Tile {
        Tile { further_words: fill[1..].iter().map(|&word| Tile::new(word)).collect(), ..Tile::new(fill[0]) }
    }

    /// The tile of word `number` of each pixel. Word 0 is this tile.
    #[inline(always)]
    pub fn word(&self, number: usize) -> &Tile {
        if number == 0 { self } else { &self.further_words[number - 1] }
    }

    #[inline(always)]
    pub fn word_mut(&mut self, number: usize) -> &mut Tile {
        if number == 0 {
            return self;
        }
        self.version += 1;
        &mut self.further_words[number - 1]
    }

    /// Gives every sample of every pixel the same value.
    pub fn fill(&mut self, value: u32) {
        if let (None, Some(samples)) = (self.uniform, &mut self.samples) {
            samples.join_all();
        }
        self.version += u64::from(self.uniform != Some(value));
        self.uniform = Some(value);
    }

    /// Like [`Tile::fill`], and gives up its memory to `spare`.
    pub fn release(&mut self, value: u32, spare: &mut SpareStorage) {
        self.fill(value);
        spare.blocks = self.blocks.take().or(spare.blocks.take());
        spare.samples = self.samples.take().or(spare.samples.take());
    }

    /// Takes `spare` memory to draw into, if what its own holds does not matter. That is then freed.
    pub fn offer(&mut self, spare: &mut SpareStorage, multisampled: bool) {
        if self.uniform.is_some() {
            self.blocks = spare.blocks.take().or(self.blocks.take());
            self.samples = spare.samples.take_if(|_| multisampled).or(self.samples.take());
        }
    }

    /// Each word of the pixels, ready to be written.
    #[inline(always)]
    pub fn words_mut(&mut self) -> [Option<WordMut<'_>>; 4] {
        self.blocks_mut();
        let first =
            WordMut { blocks: self.blocks.get_or_insert_with(zeroed_box), samples: self.samples.as_deref_mut() };
        let mut further = self.further_words.iter_mut().map(|word| {
            word.blocks_mut();
            WordMut { blocks: word.blocks.get_or_insert_with(zeroed_box), samples: word.samples.as_deref_mut() }
        });
        [Some(first), further.next(), further.next(), further.next()]
    }

    /// The resolved blocks, or the one value that all pixels have.
    #[inline]
    pub fn contents(&self) -> Result<&TileBlocks, u32> {
        match (self.uniform, &self.blocks) {
            (None, Some(blocks)) => Ok(blocks),
            (value, _) => Err(value.unwrap_or(0)),
        }
    }

    /// A number that grows whenever any word or sample may have changed.
    pub fn version(&self) -> u64 {
        self.version
    }

    /// The resolved blocks. Unwinds with [`crate::memory::OutOfMemory`] if they cannot be allocated.
    #[inline(always)]
    pub fn blocks_mut(&mut self) -> &mut TileBlocks {
        self.version += 1;
        let blocks = self.blocks.get_or_insert_with(zeroed_box);
        if let Some(value) = self.uniform.take() {
            blocks.fill(Block([value; 16]));
        }
        blocks
    }

    /// The samples, unless no block can be split.
    #[inline(always)]
    pub fn samples(&self) -> Option<&Samples> {
        self.samples.as_deref().filter(|_| self.uniform.is_none())
    }

    /// As [`Tile::blocks_mut`], with the samples. The caller resolves each split block that it changes, or marks it as
    /// stale and has that done before the tile is unlocked.
    #[inline(always)]
    pub fn samples_mut(&mut self) -> (&mut TileBlocks, &mut Samples) {
        self.blocks_mut();
        (self.blocks.get_or_insert_with(zeroed_box), self.samples.get_or_insert_with(zeroed_box))
    }

    /// Notes that every pixel is about to be replaced, so that a clear need not be carried out first.
    pub fn skip_clear(&mut self) {
        if self.blocks.is_some() {
            self.uniform = None;
            self.version += 1;
        }
    }

    /// Gives every sample of each pixel that pixel's resolved value in `source`.
    #[inline(always)]
    fn copy_from(&mut self, source: &Tile) {
        match source.contents() {
            Ok(blocks) => {
                self.fill(0);
                self.skip_clear();
                self.blocks_mut().copy_from_slice(blocks);
            }
            Err(value) => self.fill(value),
        }
    }

    /// Copies the resolved pixels of row `y`, from `x` on, to `out`.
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

    /// Copies `pixels` to every sample of row `y`, from `x` on.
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
        if let (Some(blocks), Some(samples)) = (&self.blocks, &mut self.samples) {
            for (&pixel, x) in pixels.iter().zip(x..) {
                let index = y / 4 * 16 + x / 4;
                if samples.differ(index) {
                    samples.split(index, &blocks[index]).iter_mut().for_each(|block| block.0[row + x % 4] = pixel);
                }
            }
        }
    }

    /// Replaces each sample in `rect` by the merge of it and the resolved pixel of `other`. On a multisampled tile, the
    /// merge must either keep or replace each channel.
    #[inline(always)]
    pub fn merge(&mut self, other: &Tile, rect: Rect, how: impl Merge) {
        let whole = (rect.width(), rect.height()) == (TILE, TILE);
        if whole && how.replaces() {
            return self.copy_from(other);
        }
        if let (Err(value), Err(other)) = (self.contents(), other.contents()) {
            let merged = how.merge(value, other);
            if whole || merged == value {
                return self.fill(merged);
            }
        }
        if !whole || self.samples().is_some() {
            return self.merge_blocks(other, None, rect, how);
        }
        let pixels: &mut [u32] = cast_slice_mut(self.blocks_mut());
        match other.contents() {
            Ok(others) => {
                for (pixel, &other) in pixels.iter_mut().zip(cast_slice(others)) {
                    *pixel = how.merge(*pixel, other);
                }
            }
            Err(other) => {
                for pixel in pixels {
                    *pixel = how.merge(*pixel, other);
                }
            }
        }
    }

    /// Gives each sample in `rect` the value of the same sample of `source`.
    pub fn copy_samples(&mut self, source: &Tile, rect: Rect) {
        match source.samples() {
            Some(samples) => self.merge_blocks(source, Some(samples), rect, WriteMask(u32::MAX)),
            None => self.merge(source, rect, WriteMask(u32::MAX)),
        }
    }

    /// The general case of [`Tile::merge`].
    #[inline(always)]
    fn merge_blocks(&mut self, other: &Tile, other_samples: Option<&Samples>, rect: Rect, how: impl Merge) {
        let uniform = Block([other.contents().err().unwrap_or(0); 16]);
        let (blocks, mut samples) = if self.samples().is_some() || other_samples.is_some() {
            let (blocks, samples) = self.samples_mut();
            (blocks, Some(samples))
        } else {
            (self.blocks_mut(), None)
        };
        for row in rect.y0 / 4..(rect.y1 + 3) / 4 {
            for column in rect.x0 / 4..(rect.x1 + 3) / 4 {
                let index = (row * 16 + column) as usize;
                let inside = rect.offset(-4 * column, -4 * row);
                let source = other.contents().map_or(&uniform, |blocks| &blocks[index]);
                let split_source = other_samples.and_then(|samples| samples.get(index, source));
                if let Some(samples) = samples.as_mut().filter(|own| split_source.is_some() || own.differ(index)) {
                    for (number, block) in samples.split(index, &blocks[index]).iter_mut().enumerate() {
                        merge_block(block, split_source.as_ref().map_or(source, |split| &split[number]), inside, how);
                    }
                }
                merge_block(&mut blocks[index], source, inside, how);
            }
        }
    }
}

/// `inside` is in the block's own coordinates, and may reach beyond it.
#[inline(always)]
fn merge_block(block: &mut Block, other: &Block, inside: Rect, how: impl Merge) {
    for ((pixel, &other), lane) in block.0.iter_mut().zip(&other.0).zip(0..) {
        let x = lane % 4;
        let y = lane / 4;
        let covered = (x >= inside.x0) & (x < inside.x1) & (y >= inside.y0) & (y < inside.y1);
        *pixel = if covered { how.merge(*pixel, other) } else { *pixel };
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::image::{Component, resolve};

    /// A black tile in whose pixel (5, 0) one sample is white.
    fn with_an_edge() -> Tile {
        let mut tile = Tile::new(0);
        let (blocks, samples) = tile.samples_mut();
        let split = samples.split(1, &blocks[1]);
        split[2].0[1] = u32::MAX;
        blocks[1] = resolve(Component::Unorm8, split);
        tile
    }

    fn resolved_pixels(tile: &Tile) -> [u32; 3] {
        let mut pixels = [0; 3];
        tile.read_row(4, 0, &mut pixels);
        if let Some(split) = tile.samples().and_then(|samples| samples.get(1, &Block::default())) {
            assert_eq!(resolve(Component::Unorm8, &split).0[..3], pixels);
        }
        pixels
    }

    #[test]
    fn one_sample_in_four_resolves_to_a_quarter() {
        assert_eq!(resolved_pixels(&with_an_edge()), [0, 0x4040_4040, 0]);
    }

    #[test]
    fn a_fill_leaves_no_old_sample() {
        let mut tile = with_an_edge();
        tile.fill(0);
        tile.blocks_mut();
        assert_eq!(resolved_pixels(&tile), [0; 3]);
    }

    #[test]
    fn a_masked_merge_keeps_the_other_bits_of_each_sample() {
        let mut tile = with_an_edge();
        tile.merge(&Tile::new(0x80), Rect::new(5, 0, 9, 9), WriteMask(0xFF));
        assert_eq!(resolved_pixels(&tile), [0, 0x4040_4080, 0x80]);
    }

    #[test]
    fn a_copy_keeps_samples_apart() {
        let mut tile = Tile::new(1);
        tile.copy_samples(&with_an_edge(), Rect::new(0, 0, 6, 64));
        assert_eq!(resolved_pixels(&tile), [0, 0x4040_4040, 1]);
    }

    #[test]
    fn writing_a_further_word_advances_the_version() {
        let mut tile = Tile::with_words(&[0, 0]);
        tile.word_mut(1).fill(1);
        assert!(tile.version() > 0);
    }
}

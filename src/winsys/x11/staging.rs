//! The memory that a frame is converted into: top row first, as X wants it, yet lent out tile by tile.

#![allow(unsafe_code)]

use super::encoder::TileRow;
use crate::image::{MAX_SIZE, TILE};
use crate::math::Rect;
use crate::simd::{Preload, prefetch};
use parking_lot::{Mutex, MutexGuard};
use rustix::fs::{MemfdFlags, ftruncate, memfd_create};
use rustix::mm::{MapFlags, ProtFlags, mmap, mmap_anonymous, munmap};
use rustix::process::{Resource, getrlimit};
use std::os::fd::OwnedFd;
use std::ptr::null_mut;

const READ_WRITE: ProtFlags = ProtFlags::READ.union(ProtFlags::WRITE);

/// The first frame touches every page, and they are cheaper all at once.
const POPULATE: MapFlags = MapFlags::POPULATE;

/// What the pixels of a tile were made from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TileSource {
    Uniform(u32),
    /// That version of the tile of the plane at that address.
    Version {
        plane: usize,
        version: u64,
    },
}

#[derive(Debug)]
pub struct StagingTileState {
    /// None if it is unknown.
    pub source: Option<TileSource>,
    /// The bounds of all pixels that changed since they were sent, in the coordinates of the frame.
    pub unsent: Rect,
}

/// An image of whole tiles. The tiles are numbered as those of a plane, so spare rows lie at the top.
pub struct StagingImage {
    memory: *mut u8,
    columns: usize,
    rows: usize,
    bytes_per_pixel: usize,
    tiles: Box<[Mutex<StagingTileState>]>,
}

// SAFETY: the memory belongs to the image, and each part of it is reached only under the lock of its tile.
unsafe impl Send for StagingImage {}
// SAFETY: as above.
unsafe impl Sync for StagingImage {}

impl StagingImage {
    /// An image in memory of this process alone.
    pub fn private(width: usize, height: usize, bytes_per_pixel: usize) -> Option<StagingImage> {
        let mut image = StagingImage::unmapped(width, height, bytes_per_pixel);
        // SAFETY: a new mapping, at an address of the kernel's choice.
        let memory = unsafe { mmap_anonymous(null_mut(), image.bytes(), READ_WRITE, MapFlags::PRIVATE | POPULATE) };
        image.memory = memory.ok()?.cast();
        Some(image)
    }

    /// An image in a file that has no name, so that it ends with the last process that maps it.
    pub fn shared(width: usize, height: usize, bytes_per_pixel: usize) -> Option<(StagingImage, OwnedFd)> {
        let mut image = StagingImage::unmapped(width, height, bytes_per_pixel);
        // Growing a file past this limit raises SIGXFSZ.
        if getrlimit(Resource::Fsize).current.is_some_and(|limit| limit < image.bytes() as u64) {
            return None;
        }
        let file = memfd_create(c"evergl", MemfdFlags::CLOEXEC).ok()?;
        ftruncate(&file, image.bytes() as u64).ok()?;
        // SAFETY: a new mapping, at an address of the kernel's choice, of a file that the X server only reads.
        let memory = unsafe { mmap(null_mut(), image.bytes(), READ_WRITE, MapFlags::SHARED | POPULATE, &file, 0) };
        image.memory = memory.ok()?.cast();
        Some((image, file))
    }

    fn unmapped(width: usize, height: usize, bytes_per_pixel: usize) -> StagingImage {
        // These bounds keep the size of the mapping from overflowing, with 32-bit addresses too.
        assert!(width <= MAX_SIZE && height <= MAX_SIZE && bytes_per_pixel <= 4);
        let (columns, rows) = (width.div_ceil(TILE), height.div_ceil(TILE));
        let tiles = (0..columns * rows)
            .map(|_| Mutex::new(StagingTileState { source: None, unsent: Rect::default() }))
            .collect();
        StagingImage { memory: null_mut(), columns, rows, bytes_per_pixel, tiles }
    }

    /// The number of tiles from left to right.
    pub fn columns(&self) -> usize {
        self.columns
    }

    /// The number of tiles from bottom to top.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// Pixels from one row to the next. The extra cache line keeps the rows of a tile out of each other's cache sets.
    pub fn pitch(&self) -> usize {
        self.columns * TILE + 16
    }

    fn bytes(&self) -> usize {
        self.pitch() * self.rows * TILE * self.bytes_per_pixel
    }

    pub fn tile(&self, column: usize, row: usize) -> StagingTile<'_> {
        assert!(column < self.columns && row < self.rows);
        let top = (self.rows - 1 - row) * TILE * self.pitch() + column * TILE;
        StagingTile {
            guard: self.tiles[row * self.columns + column].lock(),
            top: self.memory.wrapping_add(top * self.bytes_per_pixel),
            pitch: self.pitch() * self.bytes_per_pixel,
            row_bytes: TILE * self.bytes_per_pixel,
        }
    }
}

impl Drop for StagingImage {
    fn drop(&mut self) {
        if !self.memory.is_null() {
            // SAFETY: the mapping is the image's, and no tile of it is lent out any more.
            let _ = unsafe { munmap(self.memory.cast(), self.bytes()) };
        }
    }
}

/// One locked tile of an [`StagingImage`].
pub struct StagingTile<'a> {
    /// The lock that lends the pixels.
    guard: MutexGuard<'a, StagingTileState>,
    top: *mut u8,
    pitch: usize,
    row_bytes: usize,
}

impl StagingTile<'_> {
    pub fn state(&mut self) -> &mut StagingTileState {
        &mut self.guard
    }

    /// Row `y`, counted from the bottom.
    #[inline(always)]
    pub fn bytes(&mut self, y: usize) -> &mut [u8] {
        assert!(y < TILE);
        // SAFETY: it is a row of a tile that lies inside the mapping, and `self` holds that tile's lock.
        unsafe { std::slice::from_raw_parts_mut(self.start(y), self.row_bytes) }
    }

    /// Row `y` of an image with four bytes a pixel.
    #[inline(always)]
    pub fn pixels(&mut self, y: usize) -> &mut TileRow {
        bytemuck::from_bytes_mut(self.bytes(y))
    }

    /// The addresses of the tile's rows, from the bottom.
    pub fn memory(&self) -> Preload {
        Preload { address: self.start(0).addr(), step: -(self.pitch as isize), rows: TILE }
    }

    /// Starts to bring row `y` into the cache, if there is one.
    #[inline(always)]
    pub fn prefetch(&self, y: usize) {
        if y < TILE {
            for offset in [0, 64, 128, 192] {
                prefetch(self.start(y).wrapping_add(offset));
            }
        }
    }

    #[inline(always)]
    fn start(&self, y: usize) -> *mut u8 {
        self.top.wrapping_add((TILE - 1 - y) * self.pitch)
    }
}

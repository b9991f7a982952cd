//! The memory that a frame is converted into: top row first, as X wants it, yet lent out tile by tile.

#![allow(unsafe_code)]

use super::encoder::Row;
use crate::image::TILE;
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
pub enum Origin {
    Uniform(u32),
    /// That version of the tile of the plane at that address.
    Version {
        plane: usize,
        version: u64,
    },
}

#[derive(Debug)]
pub struct TileState {
    pub origin: Option<Origin>,
    /// Has all pixels that changed since they were sent, in the coordinates of the frame.
    pub unsent: Rect,
}

/// An image of whole tiles. The tiles are numbered as those of a plane, so spare rows lie at the top.
pub struct Image {
    memory: *mut u8,
    pub columns: usize,
    pub rows: usize,
    pub bytes_per_pixel: usize,
    tiles: Box<[Mutex<TileState>]>,
}

// SAFETY: the memory belongs to the image, and each part of it is reached only under the lock of its tile.
unsafe impl Send for Image {}
// SAFETY: as above.
unsafe impl Sync for Image {}

impl Image {
    /// An image in memory of this process alone.
    pub fn private(width: usize, height: usize, bytes_per_pixel: usize) -> Option<Image> {
        let mut image = Image::unmapped(width, height, bytes_per_pixel);
        // SAFETY: a new mapping, at an address of the kernel's choice.
        let memory = unsafe { mmap_anonymous(null_mut(), image.bytes(), READ_WRITE, MapFlags::PRIVATE | POPULATE) };
        image.memory = memory.ok()?.cast();
        Some(image)
    }

    /// An image in a file that has no name, so that it ends with the last process that maps it.
    pub fn shared(width: usize, height: usize, bytes_per_pixel: usize) -> Option<(Image, OwnedFd)> {
        let mut image = Image::unmapped(width, height, bytes_per_pixel);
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

    fn unmapped(width: usize, height: usize, bytes_per_pixel: usize) -> Image {
        let (columns, rows) = (width.div_ceil(TILE), height.div_ceil(TILE));
        let tiles =
            (0..columns * rows).map(|_| Mutex::new(TileState { origin: None, unsent: Rect::default() })).collect();
        Image { memory: null_mut(), columns, rows, bytes_per_pixel, tiles }
    }

    /// Pixels from one row to the next. The extra cache line keeps the rows of a tile out of each other's cache sets.
    pub fn pitch(&self) -> usize {
        self.columns * TILE + 16
    }

    fn bytes(&self) -> usize {
        self.pitch() * self.rows * TILE * self.bytes_per_pixel
    }

    pub fn tile(&self, column: usize, row: usize) -> ImageTile<'_> {
        assert!(column < self.columns && row < self.rows);
        let top = (self.rows - 1 - row) * TILE * self.pitch() + column * TILE;
        ImageTile {
            state: self.tiles[row * self.columns + column].lock(),
            top: self.memory.wrapping_add(top * self.bytes_per_pixel),
            pitch: self.pitch() * self.bytes_per_pixel,
            row_bytes: TILE * self.bytes_per_pixel,
        }
    }
}

impl Drop for Image {
    fn drop(&mut self) {
        if !self.memory.is_null() {
            // SAFETY: the mapping is the image's, and no tile of it is lent out any more.
            let _ = unsafe { munmap(self.memory.cast(), self.bytes()) };
        }
    }
}

/// One locked tile of an [`Image`].
pub struct ImageTile<'a> {
    pub state: MutexGuard<'a, TileState>,
    top: *mut u8,
    pitch: usize,
    row_bytes: usize,
}

impl ImageTile<'_> {
    /// Row `y`, counted from the bottom.
    #[inline(always)]
    pub fn bytes(&mut self, y: usize) -> &mut [u8] {
        assert!(y < TILE);
        // SAFETY: it is a row of a tile that lies inside the mapping, and `self` holds that tile's lock.
        unsafe { std::slice::from_raw_parts_mut(self.start(y), self.row_bytes) }
    }

    /// The same, in an image of four bytes a pixel.
    #[inline(always)]
    pub fn pixels(&mut self, y: usize) -> &mut Row {
        bytemuck::from_bytes_mut(self.bytes(y))
    }

    /// Its rows, from the bottom.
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

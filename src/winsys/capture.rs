//! Saves the frames that `EVERGL_SAVE_FRAMES` names.

use crate::image::Plane;
use crate::math::Rect;
use crate::notice_once;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

/// Writes the colours of a plane as a PNG file, and makes its folder if need be.
pub fn save(plane: &Plane, path: &Path) {
    if let Err(error) = write(plane, path) {
        notice_once!("cannot save {}: {error}", path.display());
    }
}

fn write(plane: &Plane, path: &Path) -> io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    let mut file = BufWriter::new(File::create(path)?);
    let mut encoder = png::Encoder::new(&mut file, plane.width() as u32, plane.height() as u32);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_compression(png::Compression::Fast);
    let mut writer = encoder.write_header()?;
    let mut rows = writer.stream_writer()?;
    let mut row = vec![0; plane.width()];
    for y in (0..plane.height() as i32).rev() {
        plane.read(Rect::new(0, y, plane.width() as i32, 1), &mut row, 0);
        rows.write_all(&Vec::from_iter(row.iter().flat_map(|pixel| [16, 8, 0].map(|shift| (pixel >> shift) as u8))))?;
    }
    rows.finish()?;
    writer.finish()?;
    file.flush()
}

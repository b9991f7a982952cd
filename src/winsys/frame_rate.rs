//! The frame rate that `EVERGL_SHOW_FPS` draws over the top left corner of a window.

use crate::math::Rect;
use std::time::{Duration, Instant};

/// How long frames are counted for each reading.
const READING_PERIOD: Duration = Duration::from_millis(500);

/// The width and height of a dot of the font, in pixels.
const SCALE: usize = 3;

/// Counts the frames of one surface.
#[derive(Debug, Default)]
pub struct FrameRateMeter {
    since: Option<Instant>,
    frames: u32,
    reading: u32,
}

impl FrameRateMeter {
    /// Counts a frame, and returns the latest frames a second.
    pub fn tick(&mut self, now: Instant) -> u32 {
        let elapsed = now - *self.since.get_or_insert(now);
        if elapsed >= READING_PERIOD {
            let reading = (f64::from(self.frames) / elapsed.as_secs_f64()).round() as u32;
            *self = FrameRateMeter { since: Some(now), frames: 0, reading };
        }
        self.frames += 1;
        self.reading
    }
}

/// White text on a black box.
#[derive(Debug)]
pub struct FrameRateOverlay {
    glyphs: Vec<u16>,
    pub rect: Rect,
}

impl FrameRateOverlay {
    /// The overlay for a window that is `height` pixels high.
    pub fn new(frames_per_second: u32, height: usize) -> FrameRateOverlay {
        let glyphs: Vec<u16> = format!("{frames_per_second} FPS").bytes().map(glyph).collect();
        let width = (4 * glyphs.len() + 1) * SCALE;
        let own_height = 7 * SCALE as i32;
        FrameRateOverlay { glyphs, rect: Rect::new(0, height as i32 - own_height, width as i32, own_height) }
    }

    /// Draws over the pixels of row `y` that begin at `x`.
    pub fn draw(&self, x: usize, y: usize, pixels: &mut [u32]) {
        if !(self.rect.y0..self.rect.y1).contains(&(y as i32)) {
            return;
        }
        let line = (y as i32 - self.rect.y0) as usize / SCALE;
        for (pixel, x) in pixels.iter_mut().zip(x..self.rect.width()) {
            let character = x / SCALE / 4;
            let column = x / SCALE % 4;
            let lit = column > 0 && (1..6).contains(&line) && self.glyphs[character] >> (3 * line - column) & 1 != 0;
            *pixel = if lit { 0xFFFF_FFFF } else { 0xFF00_0000 };
        }
    }
}

/// Three dots by five: an octal digit for each row, from the top.
fn glyph(character: u8) -> u16 {
    const DIGITS: [u16; 10] =
        [0o75557, 0o26227, 0o71747, 0o71717, 0o55711, 0o74717, 0o74757, 0o71111, 0o75757, 0o75717];
    match character {
        b'0'..=b'9' => DIGITS[usize::from(character - b'0')],
        b'F' => 0o74644,
        b'P' => 0o65644,
        b'S' => 0o34216,
        _ => 0,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_reading_is_the_rate_of_the_frames() {
        let start = Instant::now();
        let mut meter = FrameRateMeter::default();
        let readings: Vec<u32> = (0..45).map(|frame| meter.tick(start + Duration::from_millis(25 * frame))).collect();
        assert_eq!([readings[19], readings[20], readings[44]], [0, 40, 40]);
    }

    #[test]
    fn a_seven_is_upright_and_faces_the_right_way() {
        let overlay = FrameRateOverlay::new(7, 100);
        let dots = |y| {
            let mut row = [0; 4 * SCALE];
            overlay.draw(0, y, &mut row);
            [0, 1, 2, 3].map(|dot| row[dot * SCALE] == 0xFFFF_FFFF)
        };
        assert_eq!(dots(99 - SCALE), [false, true, true, true]);
        assert_eq!(dots(99 - 5 * SCALE), [false, false, false, true]);
    }
}

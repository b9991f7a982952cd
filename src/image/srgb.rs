//! The sRGB transfer function (OpenGL 2.1, section 3.8.15), for whole images. Alpha is never encoded.

use crate::math::Vec4;
use once_cell::race::OnceBox;

struct Tables {
    /// The linear value of each byte.
    linear: [f32; 256],
    /// The linear value from which each byte's successor is nearer.
    thresholds: [f32; 255],
}

fn decode_exactly(encoded: f64) -> f32 {
    (if encoded <= 0.04045 { encoded / 12.92 } else { ((encoded + 0.055) / 1.055).powf(2.4) }) as f32
}

fn tables() -> &'static Tables {
    static TABLES: OnceBox<Tables> = OnceBox::new();
    TABLES.get_or_init(|| {
        Box::new(Tables {
            linear: std::array::from_fn(|byte| decode_exactly(byte as f64 / 255.0)),
            thresholds: std::array::from_fn(|byte| decode_exactly((byte as f64 + 0.5) / 255.0)),
        })
    })
}

/// The linear value of each encoded byte.
pub fn linear_values() -> &'static [f32; 256] {
    &tables().linear
}

/// The linear components of a stored colour.
pub fn decode(pixel: u32) -> Vec4 {
    let linear = linear_values();
    let [a, r, g, b] = pixel.to_be_bytes();
    [linear[usize::from(r)], linear[usize::from(g)], linear[usize::from(b)], f32::from(a) / 255.0]
}

/// The nearest stored colour to linear components.
pub fn encode(color: Vec4) -> u32 {
    let thresholds = &tables().thresholds;
    let byte = |value: f32| thresholds.partition_point(|&threshold| threshold <= value) as u32;
    super::pack_color(color) & 0xFF00_0000 | byte(color[0]) << 16 | byte(color[1]) << 8 | byte(color[2])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_byte_survives_the_round_trip() {
        for pixel in (0..256).map(|byte| byte * 0x0101_0101) {
            assert_eq!(encode(decode(pixel)), pixel);
        }
    }

    #[test]
    fn half_the_light_is_byte_188_but_half_the_alpha_is_128() {
        assert_eq!(encode([0.5, -1.0, 2.0, 0.5]), 0x80BC_00FF);
    }
}

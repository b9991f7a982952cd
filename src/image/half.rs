//! 16-bit floats (`GL_ARB_half_float_pixel`). The conversions have no branches, so loops over them vectorise.

/// 2^112 moves an exponent from the bias of a half to that of an `f32`.
const REBIAS: f32 = f32::from_bits((127 + 112) << 23);

#[inline(always)]
pub fn to_f32(half: u16) -> f32 {
    let magnitude = u32::from(half & 0x7FFF);
    // The pipeline flushes denormal operands to zero, so the smallest halves go through an integer conversion.
    let tiny = magnitude as i32 as f32 * f32::from_bits((127 - 24) << 23);
    let normal = f32::from_bits(magnitude << 13) * REBIAS;
    let finite = if magnitude < 0x0400 { tiny } else { normal };
    let bits = if magnitude >= 0x7C00 { magnitude << 13 | 0x7F80_0000 } else { finite.to_bits() };
    f32::from_bits(bits | u32::from(half & 0x8000) << 16)
}

/// Rounds to nearest, and a tie to even. Values beyond the largest half become infinite.
#[inline(always)]
pub fn from_f32(value: f32) -> u16 {
    let magnitude = value.to_bits() & 0x7FFF_FFFF;
    // Adding 0.5 leaves the multiples of 2^-24 in the low bits.
    let tiny = (f32::from_bits(magnitude) + 0.5).to_bits().wrapping_sub(0.5_f32.to_bits());
    let normal = (magnitude.wrapping_sub(112 << 23).wrapping_add(0x0FFF + (magnitude >> 13 & 1)) >> 13).min(0x7C00);
    let finite = if magnitude < 113 << 23 { tiny } else { normal };
    let bits = if magnitude > 0x7F80_0000 { 0x7E00 } else { finite };
    (bits | value.to_bits() >> 16 & 0x8000) as u16
}

#[inline(always)]
pub fn pack_pair(low: f32, high: f32) -> u32 {
    u32::from(from_f32(low)) | u32::from(from_f32(high)) << 16
}

#[inline(always)]
pub fn unpack_pair(word: u32) -> [f32; 2] {
    [to_f32(word as u16), to_f32((word >> 16) as u16)]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_half_survives_the_round_trip() {
        for half in 0..=u16::MAX {
            let value = to_f32(half);
            assert_eq!(value.is_nan(), half & 0x7FFF > 0x7C00);
            assert!(value.is_nan() || from_f32(value) == half, "{half:#x}");
        }
    }

    #[test]
    fn halves_have_their_standard_values() {
        assert_eq!([0x3C00, 0xC000, 0x7BFF, 0x0001].map(to_f32), [1.0, -2.0, 65504.0, 1.0 / 16_777_216.0]);
    }

    #[test]
    fn ties_round_to_even_and_large_values_overflow() {
        let values = [1.0 + 1.0 / 2048.0, 1.0 + 3.0 / 2048.0, 65519.0, 65520.0, -1e30, f32::NAN];
        assert_eq!(values.map(from_f32), [0x3C00, 0x3C02, 0x7BFF, 0x7C00, 0xFC00, 0x7E00]);
    }
}

//! One 128-bit register, for work on the four components of a single vertex attribute.
//!
//! It needs no run-time dispatch, as SSE2 and NEON are part of their processors' baselines. Each implementation has
//! the same methods. `portable.rs` defines them in plain Rust, for the tests.

#[cfg(target_arch = "aarch64")]
mod neon;
#[cfg(test)]
mod portable;
#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
mod sse2;

#[cfg(target_arch = "aarch64")]
pub use neon::Quad;
#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
pub use sse2::Quad;

#[cfg(test)]
mod tests {
    use super::{Quad, portable};

    /// Every operation of one implementation on the same 32 bytes, with NaNs made equal.
    macro_rules! results {
        ($quad:ty, $bytes:expr) => {{
            let low = <$quad>::load(&$bytes[..16]);
            let high = <$quad>::load(&$bytes[16..]);
            let integers = [
                low.widen_u8(),
                low.widen_i8(),
                low.widen_u16(),
                low.widen_i16(),
                low.doubled_plus_one(),
                low.widen_u8().with_differences(low, high),
            ];
            let parts = [0, 1, 2, 3, 4, 6, 8, 12].map(|len| <$quad>::load(&$bytes[..len]));
            let floats = [
                low.to_floats().divided_by(255.0),
                low.flip_signs().through_doubles(0.5, 0.125),
                low.narrow_doubles(high),
                low.first_of(3, high),
                low.swap_first_and_third(),
            ];
            let canonical = |c: f32| if c.is_nan() { 1 } else { c.to_bits() };
            let floats = floats.map(|quad| bytemuck::cast::<_, [f32; 4]>(quad).map(canonical));
            (integers.map(bytemuck::cast::<_, [u32; 4]>), parts.map(bytemuck::cast::<_, [u32; 4]>), floats)
        }};
    }

    #[test]
    fn the_native_register_agrees_with_plain_rust() {
        let mut random = fastrand::Rng::with_seed(3);
        for _ in 0..10_000 {
            let bytes: [u8; 32] = std::array::from_fn(|_| random.u8(..));
            assert_eq!(results!(Quad, bytes), results!(portable::Quad, bytes));
        }
    }
}

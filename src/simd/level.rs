//! The instruction sets that the kernels are compiled for, and the choice among them.

use fearless_simd::{Avx2, Avx512, Sse2};

/// An instruction set that this CPU has. Each variant holds the token that proves it.
#[derive(Clone, Copy, Debug)]
pub enum Level {
    Baseline(Sse2),
    Avx2(Avx2),
    Avx512(Avx512),
}

impl Level {
    /// The levels that this CPU has, slowest first.
    pub fn available() -> Vec<Level> {
        let cpu = fearless_simd::Level::new();
        let levels =
            [cpu.as_sse2().map(Level::Baseline), cpu.as_avx2().map(Level::Avx2), cpu.as_avx512().map(Level::Avx512)];
        levels.into_iter().flatten().collect()
    }

    /// The fastest level that this CPU has.
    pub fn best() -> Level {
        *Level::available().last().expect("the x86 targets all have SSE2")
    }

    /// The level's value of `EVERGL_SIMD`.
    pub fn name(self) -> &'static str {
        match self {
            Level::Baseline(_) => "baseline",
            Level::Avx2(_) => "avx2",
            Level::Avx512(_) => "avx512",
        }
    }
}

/// Evaluates `$body` with `$simd` bound to the token of `$level`, compiled once for each instruction set.
/// Whatever `$body` calls must be `#[inline(always)]` to be compiled with it.
#[macro_export]
macro_rules! with_simd {
    ($level:expr, $simd:ident => $body:expr) => {
        match $level {
            $crate::simd::Level::Baseline($simd) => fearless_simd::Simd::vectorize(
                $simd,
                #[inline(always)]
                || $body,
            ),
            $crate::simd::Level::Avx2($simd) => fearless_simd::Simd::vectorize(
                $simd,
                #[inline(always)]
                || $body,
            ),
            $crate::simd::Level::Avx512($simd) => fearless_simd::Simd::vectorize(
                $simd,
                #[inline(always)]
                || $body,
            ),
        }
    };
}

//! The instruction sets that the kernels are compiled for, and the choice among them.

/// An instruction set that this CPU has. Each variant holds the token that proves it.
#[derive(Clone, Copy, Debug)]
pub enum Level {
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    Baseline(fearless_simd::Sse2),
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    Avx2(fearless_simd::Avx2),
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    Avx512(fearless_simd::Avx512),
    #[cfg(target_arch = "aarch64")]
    Neon(fearless_simd::Neon),
}

impl Level {
    /// The levels that this CPU has, slowest first.
    pub fn available() -> Vec<Level> {
        let cpu = fearless_simd::Level::new();
        #[cfg(target_arch = "aarch64")]
        let levels = [cpu.as_neon().map(Level::Neon)];
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        let levels =
            [cpu.as_sse2().map(Level::Baseline), cpu.as_avx2().map(Level::Avx2), cpu.as_avx512().map(Level::Avx512)];
        levels.into_iter().flatten().collect()
    }

    /// The fastest level that this CPU has.
    pub fn best() -> Level {
        *Level::available().last().expect("every target has SSE2 or NEON")
    }

    /// The level's value of `EVERGL_SIMD`.
    pub fn name(self) -> &'static str {
        match self {
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Level::Baseline(_) => "baseline",
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Level::Avx2(_) => "avx2",
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Level::Avx512(_) => "avx512",
            #[cfg(target_arch = "aarch64")]
            Level::Neon(_) => "neon",
        }
    }

    /// The level with this value of `EVERGL_SIMD`, if the CPU has it. `baseline` is the slowest on any processor.
    pub fn named(name: &str) -> Option<Level> {
        Level::available().into_iter().find(|level| name == "baseline" || level.name() == name)
    }

    /// Whether one instruction shuffles bytes by a table, as at every level but SSE2.
    pub fn shuffles_bytes(self) -> bool {
        self.name() != "baseline"
    }
}

/// Evaluates `$body` with `$simd` bound to the token of `$level`, compiled once for each instruction set.
/// Whatever `$body` calls must be `#[inline(always)]` to be compiled with it.
#[macro_export]
macro_rules! with_simd {
    ($level:expr, $simd:ident => $body:expr) => {
        match $level {
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            $crate::simd::Level::Baseline($simd) => fearless_simd::Simd::vectorize(
                $simd,
                #[inline(always)]
                || $body,
            ),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            $crate::simd::Level::Avx2($simd) => fearless_simd::Simd::vectorize(
                $simd,
                #[inline(always)]
                || $body,
            ),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            $crate::simd::Level::Avx512($simd) => fearless_simd::Simd::vectorize(
                $simd,
                #[inline(always)]
                || $body,
            ),
            #[cfg(target_arch = "aarch64")]
            $crate::simd::Level::Neon($simd) => fearless_simd::Simd::vectorize(
                $simd,
                #[inline(always)]
                || $body,
            ),
        }
    };
}

//! The floating-point mode that jobs run in.

#![allow(unsafe_code)]

use std::arch::asm;

/// MXCSR with traps masked, rounding to nearest, and subnormals as zero, which otherwise cost a hundred cycles each.
#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
const RENDERING: u32 = 0x9fc0;

/// FPCR for the same mode.
#[cfg(target_arch = "aarch64")]
const RENDERING: u32 = 1 << 24;

/// While this lives, the thread computes in the same mode as every other thread that renders.
pub struct FloatMode {
    saved: u32,
}

impl FloatMode {
    pub fn enter() -> FloatMode {
        let mut mode = FloatMode { saved: 0 };
        // SAFETY: saves the control register and loads a value with no reserved bit set.
        unsafe {
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            asm!("stmxcsr [{}]", "ldmxcsr [{}]", in(reg) &mut mode.saved, in(reg) &RENDERING, options(nostack));
            #[cfg(target_arch = "aarch64")]
            asm!("mrs {:x}, fpcr", "msr fpcr, {}", out(reg) mode.saved, in(reg) u64::from(RENDERING), options(nostack));
        }
        mode
    }
}

impl Drop for FloatMode {
    fn drop(&mut self) {
        // SAFETY: loads the value that the control register had.
        unsafe {
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            asm!("ldmxcsr [{}]", in(reg) &self.saved, options(nostack, readonly));
            #[cfg(target_arch = "aarch64")]
            asm!("msr fpcr, {}", in(reg) u64::from(self.saved), options(nostack, readonly));
        }
    }
}

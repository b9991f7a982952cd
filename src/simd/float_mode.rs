//! The floating-point mode that jobs run in.

#![allow(unsafe_code)]

use std::arch::asm;

/// Traps masked, rounding to nearest, and subnormals as zero, which would otherwise cost a hundred cycles each.
const RENDERING: u32 = 0x9fc0;

/// While this lives, the thread computes in the same mode as every other thread that renders.
pub struct FloatMode {
    saved: u32,
}

impl FloatMode {
    pub fn enter() -> FloatMode {
        let mut saved = 0;
        // SAFETY: stores and loads MXCSR through valid pointers; no reserved bit is set.
        unsafe { asm!("stmxcsr [{}]", "ldmxcsr [{}]", in(reg) &mut saved, in(reg) &RENDERING, options(nostack)) };
        FloatMode { saved }
    }
}

impl Drop for FloatMode {
    fn drop(&mut self) {
        // SAFETY: loads the value that MXCSR had.
        unsafe { asm!("ldmxcsr [{}]", in(reg) &self.saved, options(nostack, readonly)) };
    }
}

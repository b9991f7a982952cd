//! Keeps the program's floating-point state and our panics from reaching each other.

use std::arch::asm;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// MXCSR with every trap masked, rounding to nearest and no flushing to zero.
const DEFAULT_CONTROL: u32 = 0x1f80;
/// The sticky exception flags of MXCSR.
const FLAGS: u32 = 0x3f;

#[inline(always)]
fn read_mxcsr() -> u32 {
    let mut value = std::mem::MaybeUninit::<u32>::uninit();
    // SAFETY: the instruction fills `value`.
    unsafe {
        asm!("stmxcsr [{}]", in(reg) value.as_mut_ptr(), options(nostack, preserves_flags));
        value.assume_init()
    }
}

#[inline(always)]
fn write_mxcsr(value: u32) {
    // SAFETY: the value is the default that Rust assumes, or the program's own on the way back to it.
    unsafe { asm!("ldmxcsr [{}]", in(reg) &value, options(nostack)) }
}

/// The program's floating-point state, which comes back when this is dropped. Meanwhile the default is in force.
pub(super) struct HostFloats(u32);

impl HostFloats {
    #[inline(always)]
    pub(super) fn set_aside() -> HostFloats {
        let host = HostFloats(read_mxcsr());
        if host.are_unusual() {
            write_mxcsr(DEFAULT_CONTROL);
        }
        host
    }

    #[inline(always)]
    pub(super) fn are_unusual(&self) -> bool {
        self.0 & !FLAGS != DEFAULT_CONTROL
    }
}

impl Drop for HostFloats {
    #[inline(always)]
    fn drop(&mut self) {
        if read_mxcsr() != self.0 {
            write_mxcsr(self.0);
        }
    }
}

/// Runs the body of an entry point with the default floating-point state. Gives `on_panic` if it panics.
pub fn guarded<R>(on_panic: R, body: impl FnOnce() -> R) -> R {
    let _host = HostFloats::set_aside();
    catch_unwind(AssertUnwindSafe(body)).unwrap_or(on_panic)
}

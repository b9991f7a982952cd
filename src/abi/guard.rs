//! Keeps the program's floating-point state and our panics from reaching each other.

use std::any::Any;
use std::arch::{asm, global_asm};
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
    fn are_unusual(&self) -> bool {
        self.0 & !FLAGS != DEFAULT_CONTROL
    }
}

impl Drop for HostFloats {
    #[inline(always)]
    fn drop(&mut self) {
        // This also takes back the flags that we raised, and is cheaper than looking for them.
        write_mxcsr(self.0);
    }
}

/// Runs the body of an entry point with the default floating-point state. Gives `on_panic` if it panics.
pub fn guarded<R>(on_panic: R, body: impl FnOnce() -> R) -> R {
    let _host = HostFloats::set_aside();
    catch_unwind(AssertUnwindSafe(body)).unwrap_or(on_panic)
}

/// Drops what a panic carried, out of line. The hook has reported it, unless it stood for a failed allocation.
#[cold]
pub(super) fn forget_panic(payload: Box<dyn Any + Send>) {
    drop(payload);
}

// The shared library is linked with this symbol as its initialiser. Rust programs that link the crate keep their own hook.
global_asm!(
    ".pushsection .text.evergl_on_load,\"ax\"",
    ".globl evergl_on_load",
    ".hidden evergl_on_load",
    ".type evergl_on_load,@function",
    "evergl_on_load: jmp {}",
    ".popsection",
    sym report_the_first_panic,
);

/// The hook belongs to this library's copy of `std`, so a Rust host keeps its own.
extern "C" fn report_the_first_panic() {
    std::panic::set_hook(Box::new(|panic| {
        let message = panic.payload().downcast_ref::<&str>().copied();
        let message = message.or(panic.payload().downcast_ref::<String>().map(String::as_str)).unwrap_or_default();
        let place = panic.location().map(ToString::to_string).unwrap_or_default();
        crate::notice_once!("internal error at {place}: {message}; some drawing is lost. Please report this");
    }));
}

//! Keeps the program's floating-point state and our panics from reaching each other.

pub(super) use super::host_floats::HostFloats;
use std::any::Any;
use std::arch::global_asm;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// Runs the body of an entry point with the default floating-point state. Gives `on_panic` if it panics.
pub fn guarded<R>(on_panic: R, body: impl FnOnce() -> R) -> R {
    // Handlers for the end of a thread or of the process come here without passing an export.
    crate::simd::align_stack();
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
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    "evergl_on_load: jmp {}",
    #[cfg(target_arch = "aarch64")]
    ".balign 4; evergl_on_load: b {}",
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

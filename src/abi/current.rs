//! The thread's current context: one pointer, with no destructor.
//!
//! Stable Rust reaches a shared library's thread-locals through a call to `__tls_get_addr`, which also spills the
//! caller's arguments. This slot is declared in assembly with the initial-exec model instead, so reading it is two loads.

use crate::context::Context;
use std::arch::{asm, global_asm};

global_asm!(
    ".pushsection .tbss.evergl_current,\"awT\",@nobits",
    ".balign 8",
    ".globl evergl_current",
    ".hidden evergl_current",
    ".type evergl_current,@object",
    "evergl_current: .zero 8",
    ".popsection",
);

/// The slot's offset from the thread pointer.
#[inline(always)]
fn slot() -> usize {
    let offset;
    // SAFETY: reads an entry of the global offset table, which the loader has filled.
    unsafe {
        #[cfg(target_arch = "x86_64")]
        asm!("movq evergl_current@gottpoff(%rip), {}", out(reg) offset, options(att_syntax, nomem, nostack, pure));
        #[cfg(target_arch = "x86")]
        asm!(
            "call 2f",
            "2: popl {0}",
            "3: addl $_GLOBAL_OFFSET_TABLE_+(3b-2b), {0}",
            "movl evergl_current@gotntpoff({0}), {0}",
            out(reg) offset,
            options(att_syntax, nomem, pure),
        );
    }
    offset
}

/// The context that this thread's commands go to, or null.
#[inline(always)]
pub fn get() -> *mut Context {
    let context;
    // SAFETY: reads this thread's slot.
    unsafe {
        #[cfg(target_arch = "x86_64")]
        asm!("mov {}, fs:[{}]", lateout(reg) context, in(reg) slot(), options(readonly, nostack, preserves_flags));
        #[cfg(target_arch = "x86")]
        asm!("mov {}, gs:[{}]", lateout(reg) context, in(reg) slot(), options(readonly, nostack, preserves_flags));
    }
    context
}

/// Sends this thread's commands to `context`, or nowhere if it is null.
///
/// # Safety
/// Until this thread's next call, the context stays alive, and nothing else uses it while a command runs.
pub unsafe fn set(context: *mut Context) {
    // SAFETY: writes this thread's slot.
    unsafe {
        #[cfg(target_arch = "x86_64")]
        asm!("mov fs:[{}], {}", in(reg) slot(), in(reg) context, options(nostack, preserves_flags));
        #[cfg(target_arch = "x86")]
        asm!("mov gs:[{}], {}", in(reg) slot(), in(reg) context, options(nostack, preserves_flags));
    }
}

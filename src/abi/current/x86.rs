//! The pointer on x86, as a thread-local variable that is declared in assembly.
//!
//! Stable Rust reaches a shared library's thread-locals through `__tls_get_addr`, which spills the caller's arguments.
//! The initial-exec model takes two loads instead, but puts all the library's thread-locals into static TLS, and
//! `dlopen` fails when that has run out. This variable has a TLS descriptor, so the loader gives it static TLS when
//! there is room and dynamic TLS otherwise. In static TLS its offset is the same for every thread, and is remembered:
//! reading it is then the same two loads.

use crate::context::Context;
use std::arch::{asm, global_asm};
use std::marker::PhantomData;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

global_asm!(
    ".pushsection .tbss.evergl_current,\"awT\",@nobits",
    ".balign 8",
    ".globl evergl_current",
    ".hidden evergl_current",
    ".type evergl_current,@object",
    "evergl_current: .zero 8",
    ".popsection",
);

/// The variable's offset from the thread pointer, once it is known to be in static TLS; else zero.
static STATIC_OFFSET: AtomicUsize = AtomicUsize::new(0);

/// Where one thread keeps its pointer. It cannot leave that thread.
pub(super) struct ContextCell {
    /// From the thread pointer.
    offset: usize,
    thread: PhantomData<*mut Context>,
}

impl ContextCell {
    #[inline(always)]
    pub(super) fn of_this_thread() -> ContextCell {
        let offset = match STATIC_OFFSET.load(Relaxed) {
            0 => offset_from_descriptor(),
            offset => offset,
        };
        ContextCell { offset, thread: PhantomData }
    }

    #[inline(always)]
    pub(super) fn get(&self) -> *mut Context {
        let context;
        // SAFETY: reads this thread's variable.
        unsafe {
            #[cfg(target_arch = "x86_64")]
            asm!("mov {}, fs:[{}]", lateout(reg) context, in(reg) self.offset, options(readonly, nostack));
            #[cfg(target_arch = "x86")]
            asm!("mov {}, gs:[{}]", lateout(reg) context, in(reg) self.offset, options(readonly, nostack));
        }
        context
    }

    #[inline(always)]
    pub(super) fn set(&self, context: *mut Context) {
        // SAFETY: writes this thread's variable.
        unsafe {
            #[cfg(target_arch = "x86_64")]
            asm!("mov fs:[{}], {}", in(reg) self.offset, in(reg) context, options(nostack, preserves_flags));
            #[cfg(target_arch = "x86")]
            asm!("mov gs:[{}], {}", in(reg) self.offset, in(reg) context, options(nostack, preserves_flags));
        }
    }
}

/// Asks the loader for the variable's offset in this thread, and remembers it if it holds for all threads.
#[cold]
#[inline(never)]
fn offset_from_descriptor() -> usize {
    let descriptor: usize;
    let offset: usize;
    // SAFETY: the sequence of the psABI. The descriptor's function keeps every general register but the result's.
    unsafe {
        #[cfg(target_arch = "x86_64")]
        asm!(
            "leaq evergl_current@tlsdesc(%rip), %rax",
            "movq %rax, %rdx",
            "call *evergl_current@tlscall(%rax)",
            out("rax") offset,
            out("rdx") descriptor,
            clobber_abi("C"),
            options(att_syntax),
        );
        #[cfg(target_arch = "x86")]
        asm!(
            "call 2f",
            "2: popl %ebx",
            "3: addl $_GLOBAL_OFFSET_TABLE_+(3b-2b), %ebx",
            "leal evergl_current@tlsdesc(%ebx), %eax",
            "movl %eax, %edx",
            "call *evergl_current@tlscall(%eax)",
            out("eax") offset,
            out("edx") descriptor,
            out("ebx") _,
            clobber_abi("C"),
            options(att_syntax),
        );
    }
    // In an executable, the linker has put the offset in place of the descriptor's address.
    // SAFETY: anywhere else a descriptor is a function and its argument, which for static TLS is the offset itself.
    if descriptor == offset || unsafe { *std::ptr::with_exposed_provenance::<usize>(descriptor).add(1) } == offset {
        STATIC_OFFSET.store(offset, Relaxed);
    }
    offset
}

/// The thread's pointer, for the fast entry points. It leaves their arguments in registers, even with dynamic TLS.
///
/// # Safety
/// If the result is null, the caller's floats may have changed: before version 2.40, glibc does not keep the vector
/// registers when it allocates a thread's dynamic TLS. Such a thread has never had a context.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub(in crate::abi) unsafe fn get_at_entry() -> *mut Context {
    let context;
    // SAFETY: as in `offset_from_descriptor`, on an aligned stack below the red zone.
    unsafe {
        asm!(
            "movq {static_offset}(%rip), %rax",
            "testq %rax, %rax",
            "jz 3f",
            "2: movq %fs:(%rax), %rax",
            ".subsection 1",
            "3: movq %rsp, %rax",
            "addq $-128, %rsp",
            "andq $-16, %rsp",
            "pushq %rax",
            "pushq %rax",
            "leaq evergl_current@tlsdesc(%rip), %rax",
            "call *evergl_current@tlscall(%rax)",
            "popq %rsp",
            "jmp 2b",
            ".subsection 0",
            static_offset = sym STATIC_OFFSET,
            out("rax") context,
            options(att_syntax, nostack, readonly),
        );
    }
    context
}

/// The thread's pointer, for the fast entry points, whose arguments are on the stack.
///
/// # Safety
/// Nothing is required; the form for x86-64 has a condition.
#[cfg(target_arch = "x86")]
#[inline(always)]
pub(in crate::abi) unsafe fn get_at_entry() -> *mut Context {
    ContextCell::of_this_thread().get()
}

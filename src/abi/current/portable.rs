//! The pointer as an ordinary thread-local. On 64-bit ARM the compiler reaches one through a TLS descriptor, which
//! spills no register and needs no static TLS.

use crate::context::Context;
use std::cell::Cell;
use std::marker::PhantomData;

thread_local! {
    static CURRENT: Cell<*mut Context> = const { Cell::new(std::ptr::null_mut()) };
}

/// Where one thread keeps its pointer. It cannot leave that thread.
pub(super) struct ContextCell(PhantomData<*mut Context>);

impl ContextCell {
    #[inline(always)]
    pub(super) fn of_this_thread() -> ContextCell {
        ContextCell(PhantomData)
    }

    #[inline(always)]
    pub(super) fn get(&self) -> *mut Context {
        CURRENT.get()
    }

    #[inline(always)]
    pub(super) fn set(&self, context: *mut Context) {
        CURRENT.set(context);
    }
}

/// The thread's pointer, for the fast entry points.
///
/// # Safety
/// Nothing is required; the form for x86-64 has a condition.
#[inline(always)]
pub(in crate::abi) unsafe fn get_at_entry() -> *mut Context {
    CURRENT.get()
}

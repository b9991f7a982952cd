//! The thread's current context: one thread-local pointer, with no destructor.
//!
//! The pointer is null while the context is lent to a command. Code of the program that runs meanwhile, such as an X
//! error handler or a signal handler, therefore finds no context, and can never make a second reference to it.

#[cfg_attr(any(target_arch = "x86", target_arch = "x86_64"), path = "x86.rs")]
#[cfg_attr(not(any(target_arch = "x86", target_arch = "x86_64")), path = "portable.rs")]
mod thread_local;

use crate::context::Context;
use thread_local::ContextCell;
pub(super) use thread_local::get_at_entry;

/// The context that this thread's commands go to. It is null if there is none, or if it is lent.
#[inline(always)]
pub fn get() -> *mut Context {
    ContextCell::of_this_thread().get()
}

/// Sends this thread's commands to `context`, or nowhere if it is null.
///
/// # Safety
/// Until this thread's next call, the context stays alive, and nothing else uses it while a command runs. The thread
/// is not inside [`lend`].
pub unsafe fn set(context: *mut Context) {
    ContextCell::of_this_thread().set(context);
}

/// Runs `action` on the current context, unless there is none or it is lent already.
#[inline(always)]
pub fn lend<T>(action: impl FnOnce(&mut Context) -> T) -> Option<T> {
    struct Loan(ContextCell, *mut Context);
    impl Drop for Loan {
        #[inline(always)]
        fn drop(&mut self) {
            self.0.set(self.1);
        }
    }

    let cell = ContextCell::of_this_thread();
    let context = cell.get();
    if context.is_null() {
        return None;
    }
    cell.set(std::ptr::null_mut());
    let _loan = Loan(cell, context);
    // SAFETY: `set` was promised that the context is this thread's, and the thread's only way to it is now closed.
    Some(action(unsafe { &mut *context }))
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::sync::Arc;

    #[test]
    fn a_lent_context_is_out_of_reach_until_it_comes_back() {
        let context = Box::into_raw(Context::new(Arc::default(), false));
        // SAFETY: the box is this thread's until the end of the test.
        unsafe { set(context) };
        assert_eq!(lend(|_| (lend(|_| ()), get().is_null())), Some((None, true)));
        assert!(std::panic::catch_unwind(|| lend(|_| std::panic::resume_unwind(Box::new(())))).is_err());
        assert_eq!(get(), context);
        assert!(std::thread::spawn(|| get().is_null()).join().unwrap());
        // SAFETY: nothing has the context any more.
        unsafe {
            set(std::ptr::null_mut());
            drop(Box::from_raw(context));
        }
    }
}

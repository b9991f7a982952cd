//! The way from a generated entry point to the current context.

use super::guard::{HostFloats, forget_panic, guarded};
use super::{current, names, trace};
use crate::context::Context;
use crate::gl::{self, Error, Result};
use crate::log;
use crate::settings::settings;
use std::ffi::c_void;
use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};

/// An argument or result, kept in 64 bits. Moving a float this way raises no exception.
pub(super) trait Word {
    fn to_word(self) -> u64;
    fn from_word(word: u64) -> Self;
}

macro_rules! words {
    ($($($type:ty),+: |$value:pat_param| $to:expr, |$word:pat_param| $from:expr;)*) => {$($(
        impl Word for $type {
            #[inline(always)]
            fn to_word(self) -> u64 {
                let $value = self;
                $to
            }

            #[inline(always)]
            fn from_word($word: u64) -> Self {
                $from
            }
        }
    )+)*};
}

words! {
    i8, u8, i16, u16, i32, u32, i64, isize, usize: |value| value as u64, |word| word as Self;
    u64: |value| value, |word| word;
    bool: |value| value.into(), |word| word != 0;
    f32: |value| value.to_bits().into(), |word| f32::from_bits(word as u32);
    f64: |value| value.to_bits(), |word| f64::from_bits(word);
    *const c_void, *mut c_void: |value| value as usize as u64, |word| word as usize as Self;
    (): |()| 0, |_| ();
}

/// The numbers of a command such as `glVertex3fv`.
///
/// # Safety
/// `pointer` is null or leads to `N` numbers.
#[inline(always)]
pub(super) unsafe fn numbers<T, const N: usize>(pointer: *const c_void) -> Result<[T; N]> {
    gl::require(!pointer.is_null(), Error::InvalidValue("the pointer is null"))?;
    // SAFETY: the caller's promise.
    Ok(unsafe { pointer.cast::<[T; N]>().read_unaligned() })
}

/// The current context, if commands may bypass [`call`]: no list is open, and nothing is traced.
///
/// # Safety
/// The caller is an entry point. It gives the reference only to a `fast=` method, which runs no code of the program,
/// and it does nothing if the thread has no context.
#[inline(always)]
pub(super) unsafe fn direct<'a>() -> Option<&'a mut Context> {
    // SAFETY: `current::set` was promised that a command has the context to itself, and it is not lent.
    unsafe { current::get_at_entry().as_mut() }.filter(|context| context.is_direct())
}

/// The current context, if a list is open and nothing is traced.
///
/// # Safety
/// As for [`direct`].
#[inline(always)]
pub(super) unsafe fn compiling<'a>() -> Option<&'a mut Context> {
    // SAFETY: as in `direct`.
    unsafe { current::get_at_entry().as_mut() }.filter(|context| context.compiling() && !context.traced)
}

/// Runs entry point `id` on the current context, if there is one, and turns its failure into the GL error.
///
/// # Safety
/// `arguments` are the entry point's, and its pointers keep OpenGL's contract.
#[inline(never)]
pub(super) unsafe fn call<const N: usize, const FLOATLESS: bool>(
    id: u32,
    arguments: &[u64; N],
    body: unsafe fn(&mut Context, &[u64; N]) -> Result<u64>,
) -> u64 {
    // SAFETY: the caller's promise.
    let call = unsafe { trace::Call::new(id, arguments) };
    let outcome = current::lend(|context| {
        // Reading MXCSR takes 5 ns on a Zen 3, which is longer than most setters do.
        let _host = (!FLOATLESS || !context.is_direct()).then(HostFloats::set_aside);
        let attempt = catch_unwind(AssertUnwindSafe(|| {
            if context.traced {
                call.log();
            }
            // SAFETY: the caller's promise.
            unsafe { body(context, arguments) }.unwrap_or_else(|error| fail(context, error, call))
        }));
        let result = attempt.unwrap_or_else(|payload| {
            forget_panic(payload);
            context.recover();
            0
        });
        (result, context.debug.has_queued())
    });
    let (result, has_debug_output) = outcome.unwrap_or_default();
    if has_debug_output {
        report_call(call);
    }
    result
}

#[cold]
#[inline(never)]
fn report_call(call: trace::Call) {
    report_debug_output(&call);
}

/// Logs the debug messages that `command` has queued, or gives them to the program's callback. The context is not lent
/// while that runs, so it may call OpenGL, or even destroy the context.
pub(super) fn report_debug_output(command: &dyn Display) {
    let drained = guarded(None, || current::lend(|context| context.debug.drain(command)));
    let (callback, messages) = drained.unwrap_or_default();
    messages.iter().for_each(|message| callback.send(message));
}

#[cold]
fn fail(context: &mut Context, error: Error, call: trace::Call) -> u64 {
    if error == Error::ABSENT_COMMAND {
        report_absent(call.id());
    }
    call.log_error(error);
    context.raise(error);
    0
}

/// What every command that the library lacks does.
pub(super) extern "C" fn refuse(id: u32) -> u64 {
    if names::name(id as usize).starts_with("glX") {
        report_absent(id);
        return 0;
    }
    // SAFETY: the body takes no arguments.
    unsafe { call::<0, false>(id, &[], |_, _| Err(Error::ABSENT_COMMAND)) }
}

/// Tells the user, once for each command, that the program called one that is not on offer.
#[cold]
fn report_absent(id: u32) {
    static REPORTED: [AtomicBool; super::exports::COUNT] = [const { AtomicBool::new(false) }; _];
    if !REPORTED[id as usize].swap(true, Ordering::Relaxed) {
        let name = names::name(id as usize);
        let (major, minor) = settings().gl_version();
        log::notice(format_args!(
            "the program called {name}, which is not part of OpenGL {major}.{minor} or of an extension on offer"
        ));
    }
}

/// The bytes in `count` things of `size` bytes; zero if `count` is negative or no memory could hold them.
#[inline(always)]
pub(super) fn extent(count: impl TryInto<usize>, size: usize) -> usize {
    count.try_into().ok().and_then(|count| count.checked_mul(size)).unwrap_or(0)
}

//! The sync objects and images of EGL 1.5.

use super::{EglBoolean, call_on, succeeds};
use crate::abi::arguments::{EglAttribList, Out};
use crate::abi::binding::{self, WindowApi};
use crate::winsys::context_object::new_handle;
use crate::winsys::egl::tokens::*;
use crate::winsys::egl::{EglError, require};
use std::time::{Duration, Instant};

const FOREVER: u64 = u64::MAX;

/// How often a wait with a time limit looks at its fence.
const POLL_PERIOD: Duration = Duration::from_micros(200);

pub extern "C" fn eglCreateSync(display: usize, kind: i32, list: EglAttribList) -> usize {
    call_on(display, |initialized| {
        require(kind == SYNC_FENCE, EglError::Parameter)?;
        require(list.pairs().is_empty(), EglError::Attribute)?;
        require(binding::handles(WindowApi::Egl).display == display, EglError::Match)?;
        let fence = binding::with_context(|context| context.renderer().flush()).ok_or(EglError::Match)?;
        Ok(initialized.fences.add(new_handle(), fence))
    })
}

pub extern "C" fn eglDestroySync(display: usize, sync: usize) -> EglBoolean {
    succeeds(display, |initialized| initialized.fences.remove(sync))
}

/// The commands before a fence were flushed when it was made, so the flags change nothing.
pub extern "C" fn eglClientWaitSync(display: usize, sync: usize, _flags: i32, nanoseconds: u64) -> i32 {
    call_on(display, |initialized| {
        let fence = initialized.fences.get(sync)?;
        let start = Instant::now();
        if nanoseconds == FOREVER {
            fence.wait();
        }
        while !fence.is_done() {
            let Some(left) = Duration::from_nanos(nanoseconds).checked_sub(start.elapsed()) else {
                return Ok(TIMEOUT_EXPIRED);
            };
            std::thread::sleep(left.min(POLL_PERIOD));
        }
        Ok(CONDITION_SATISFIED)
    })
}

pub extern "C" fn eglWaitSync(display: usize, sync: usize, flags: i32) -> EglBoolean {
    succeeds(display, |initialized| {
        let fence = initialized.fences.get(sync)?;
        require(binding::handles(WindowApi::Egl).display == display, EglError::Match)?;
        require(flags == 0, EglError::Parameter).map(|()| fence.wait())
    })
}

pub extern "C" fn eglGetSyncAttrib(display: usize, sync: usize, attribute: i32, value: Out<isize>) -> EglBoolean {
    succeeds(display, |initialized| {
        let fence = initialized.fences.get(sync)?;
        let answer = match attribute {
            SYNC_TYPE => SYNC_FENCE,
            SYNC_CONDITION => SYNC_PRIOR_COMMANDS_COMPLETE,
            SYNC_STATUS if fence.is_done() => SIGNALED,
            SYNC_STATUS => UNSIGNALED,
            _ => return Err(EglError::Attribute),
        };
        require(!value.is_null(), EglError::Parameter).map(|()| value.set(answer as isize))
    })
}

/// No command of our OpenGL could use an image, so no target is supported.
pub extern "C" fn eglCreateImage(
    display: usize,
    context: usize,
    _target: i32,
    _buffer: usize,
    _: EglAttribList,
) -> usize {
    call_on(display, |initialized| initialized.contexts.get_optional(context).and(Err(EglError::Parameter)))
}

pub extern "C" fn eglDestroyImage(display: usize, _image: usize) -> EglBoolean {
    succeeds::<()>(display, |_| Err(EglError::Parameter))
}

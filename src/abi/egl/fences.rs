//! The sync objects and images of EGL 1.5.

use super::{Boolean, call_on, succeeds, wide_list};
use crate::abi::arguments::{In, Out};
use crate::abi::binding::{self, Api};
use crate::winsys::egl::tokens::*;
use crate::winsys::egl::{Error, require};
use crate::winsys::slot::new_handle;
use std::time::{Duration, Instant};

const FOREVER: u64 = u64::MAX;

/// How often a wait with a time limit looks at its fence.
const POLL_PERIOD: Duration = Duration::from_micros(200);

pub extern "C" fn eglCreateSync(display: usize, kind: i32, list: In<isize>) -> usize {
    call_on(display, |session| {
        require(kind == SYNC_FENCE, Error::Parameter)?;
        require(wide_list(list).is_empty(), Error::Attribute)?;
        require(binding::handles(Api::Egl).display == display, Error::Match)?;
        let fence = binding::with_context(|context| context.renderer().flush()).ok_or(Error::Match)?;
        Ok(session.fences.add(new_handle(), fence))
    })
}

pub extern "C" fn eglDestroySync(display: usize, sync: usize) -> Boolean {
    succeeds(display, |session| session.fences.remove(sync))
}

/// The commands before a fence were flushed when it was made, so the flags change nothing.
pub extern "C" fn eglClientWaitSync(display: usize, sync: usize, _flags: i32, nanoseconds: u64) -> i32 {
    call_on(display, |session| {
        let fence = session.fences.get(sync)?;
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

pub extern "C" fn eglWaitSync(display: usize, sync: usize, flags: i32) -> Boolean {
    succeeds(display, |session| {
        let fence = session.fences.get(sync)?;
        require(binding::handles(Api::Egl).display == display, Error::Match)?;
        require(flags == 0, Error::Parameter).map(|()| fence.wait())
    })
}

pub extern "C" fn eglGetSyncAttrib(display: usize, sync: usize, attribute: i32, value: Out<isize>) -> Boolean {
    succeeds(display, |session| {
        let fence = session.fences.get(sync)?;
        let answer = match attribute {
            SYNC_TYPE => SYNC_FENCE,
            SYNC_CONDITION => SYNC_PRIOR_COMMANDS_COMPLETE,
            SYNC_STATUS if fence.is_done() => SIGNALED,
            SYNC_STATUS => UNSIGNALED,
            _ => return Err(Error::Attribute),
        };
        require(!value.is_null(), Error::Parameter).map(|()| value.set(answer as isize))
    })
}

/// No command of our OpenGL could use an image, so no target is supported.
pub extern "C" fn eglCreateImage(display: usize, context: usize, _target: i32, _buffer: usize, _: In<isize>) -> usize {
    call_on(display, |session| session.contexts.get_optional(context).and(Err(Error::Parameter)))
}

pub extern "C" fn eglDestroyImage(display: usize, _image: usize) -> Boolean {
    succeeds::<()>(display, |_| Err(Error::Parameter))
}

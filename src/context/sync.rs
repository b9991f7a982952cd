//! Sync objects (`GL_ARB_sync`). They belong to the share group, and a `GLsync` is a name, not an address.

use super::{Context, Names};
use crate::context::debug::ObjectKind;
use crate::frame::Fence;
use crate::gl::{self, ClientPtrMut, Error, GLbitfield, GLenum, Result, require};
use parking_lot::Mutex;

const NO_SUCH_SYNC: Error = Error::InvalidValue("there is no such sync object");

#[derive(Default)]
pub struct SharedSyncs(pub(super) Mutex<Names<Fence>>);

impl SharedSyncs {
    fn find(&self, sync: usize) -> Result<Fence> {
        u32::try_from(sync).ok().and_then(|name| self.0.lock().get(name).cloned()).ok_or(NO_SUCH_SYNC)
    }
}

impl Context {
    /// Starts the commands before the fence, so that it is signalled whether or not the program flushes.
    ///
    /// gl: `FenceSync`
    pub fn fence_sync(&mut self, condition: GLenum, flags: GLbitfield) -> Result<usize> {
        require(condition == gl::SYNC_GPU_COMMANDS_COMPLETE, Error::InvalidEnum("the condition is unknown"))?;
        require(flags == 0, Error::InvalidValue("the flags are not zero"))?;
        let fence = self.renderer().flush();
        Ok(self.shared.syncs.0.lock().add(fence) as usize)
    }

    /// gl: `IsSync`
    pub fn is_sync(&mut self, sync: usize) -> Result<bool> {
        Ok(self.shared.syncs.find(sync).is_ok())
    }

    /// gl: `DeleteSync now`
    pub fn delete_sync(&mut self, sync: usize) -> Result {
        let deleted = u32::try_from(sync).ok().and_then(|name| self.shared.syncs.0.lock().remove(name));
        require(sync == 0 || deleted.is_some(), NO_SUCH_SYNC)?;
        self.forget_label(ObjectKind::Sync, sync as u32);
        Ok(())
    }

    /// With any `timeout` but zero, the thread helps to draw until the fence is reached.
    ///
    /// gl: `ClientWaitSync`
    pub fn client_wait_sync(&mut self, sync: usize, flags: GLbitfield, timeout: u64) -> Result<u32> {
        let known = require(flags & !gl::SYNC_FLUSH_COMMANDS_BIT == 0, Error::InvalidValue("a flag is unknown"));
        Ok(match known.and_then(|()| self.shared.syncs.find(sync)) {
            Ok(fence) if fence.is_done() => gl::ALREADY_SIGNALED,
            Ok(_) if timeout == 0 => gl::TIMEOUT_EXPIRED,
            Ok(fence) => {
                fence.wait();
                gl::CONDITION_SATISFIED
            }
            // Unlike other commands, this one does not return zero when it fails.
            Err(error) => {
                self.raise(error);
                gl::WAIT_FAILED
            }
        })
    }

    /// gl: `WaitSync now`
    pub fn wait_sync(&mut self, sync: usize, flags: GLbitfield, timeout: u64) -> Result {
        require(flags == 0, Error::InvalidValue("the flags are not zero"))?;
        require(timeout == u64::MAX, Error::InvalidValue("the timeout is not GL_TIMEOUT_IGNORED"))?;
        let fence = self.shared.syncs.find(sync)?;
        // A context's own commands run in order anyway.
        if std::sync::Arc::strong_count(&self.shared) > 1 {
            fence.wait();
        }
        Ok(())
    }

    /// gl: `GetSynciv`
    pub fn get_sync(
        &mut self,
        sync: usize,
        pname: GLenum,
        capacity: i32,
        mut length: ClientPtrMut,
        mut values: ClientPtrMut,
    ) -> Result {
        let fence = self.shared.syncs.find(sync)?;
        let value = match pname {
            gl::OBJECT_TYPE => gl::SYNC_FENCE,
            gl::SYNC_STATUS if fence.is_done() => gl::SIGNALED,
            gl::SYNC_STATUS => gl::UNSIGNALED,
            gl::SYNC_CONDITION => gl::SYNC_GPU_COMMANDS_COMPLETE,
            gl::SYNC_FLAGS => 0,
            _ => return Err(Error::InvalidEnum("the parameter is unknown")),
        };
        let count = gl::length(capacity)?.min(1);
        (0..count).for_each(|at| values.write(at, value));
        length.write(0, count as i32);
        Ok(())
    }
}

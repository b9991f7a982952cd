//! Tells a forked child's own objects from its parent's. The child has neither the threads that were working on the
//! latter nor any right to their socket, so it leaves them alone.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ProcessId(rustix::process::Pid);

impl ProcessId {
    pub fn this() -> ProcessId {
        ProcessId(rustix::process::getpid())
    }

    pub fn is_this(self) -> bool {
        self == ProcessId::this()
    }
}

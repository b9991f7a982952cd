//! Tells a forked child's own objects from its parent's. The child has neither the threads that were working on the
//! latter nor any right to their socket, so it leaves them alone.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Process(rustix::process::Pid);

impl Process {
    pub fn this() -> Process {
        Process(rustix::process::getpid())
    }

    pub fn is_this(self) -> bool {
        self == Process::this()
    }
}

//! Lets the command have the signals that are meant for it, while this process outlives it to clean up.

use std::io;
use std::mem::MaybeUninit;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, ExitStatus};

const FORWARDED: [i32; 7] =
    [libc::SIGHUP, libc::SIGINT, libc::SIGQUIT, libc::SIGTERM, libc::SIGUSR1, libc::SIGUSR2, libc::SIGALRM];

fn set_of(signals: impl IntoIterator<Item = i32>) -> libc::sigset_t {
    let mut set = MaybeUninit::uninit();
    // SAFETY: sigemptyset initialises the set.
    unsafe {
        libc::sigemptyset(set.as_mut_ptr());
        for signal in signals {
            libc::sigaddset(set.as_mut_ptr(), signal);
        }
        set.assume_init()
    }
}

/// The signals stay blocked from here on, in the display's process too.
pub struct BlockedSignals {
    blocked: libc::sigset_t,
    inherited: libc::sigset_t,
}

impl BlockedSignals {
    pub fn new() -> BlockedSignals {
        let blocked = set_of(FORWARDED.into_iter().chain([libc::SIGCHLD]));
        let mut inherited = set_of([]);
        // SAFETY: both sets are valid, and no handler is installed. An ignored SIGCHLD would discard the exit status.
        unsafe {
            libc::signal(libc::SIGCHLD, libc::SIG_DFL);
            libc::sigprocmask(libc::SIG_BLOCK, &blocked, &mut inherited);
        }
        BlockedSignals { blocked, inherited }
    }

    /// Starts the command with the signal mask that this process began with.
    pub fn spawn(&self, command: &mut Command) -> io::Result<Child> {
        let inherited = self.inherited;
        // SAFETY: the closure makes one async-signal-safe call, with a valid set.
        unsafe {
            command.pre_exec(move || {
                libc::sigprocmask(libc::SIG_SETMASK, &inherited, std::ptr::null_mut());
                Ok(())
            })
        }
        .spawn()
    }

    /// A key at the terminal signals the whole process group, and so the command too. Other signals are passed on.
    pub fn forward_until_exit(&self, mut child: Child) -> io::Result<ExitStatus> {
        loop {
            if let Some(status) = child.try_wait()? {
                return Ok(status);
            }
            // SAFETY: the record is plain data, and the child's ID is still its own, as it has not been waited for.
            unsafe {
                let mut info: libc::siginfo_t = std::mem::zeroed();
                let signal = libc::sigwaitinfo(&self.blocked, &mut info);
                let is_key = info.si_code == libc::SI_KERNEL && matches!(signal, libc::SIGINT | libc::SIGQUIT);
                if FORWARDED.contains(&signal) && !is_key {
                    libc::kill(child.id() as libc::pid_t, signal);
                }
            }
        }
    }
}

/// Ends this process as the command ended, so that a shell sees the same. It leaves no core file of its own.
pub fn die_by(signal: i32) {
    rustix::process::set_dumpable_behavior(rustix::process::DumpableBehavior::NotDumpable).ok();
    // SAFETY: the set is valid, and no handler is installed.
    unsafe {
        libc::signal(signal, libc::SIG_DFL);
        libc::sigprocmask(libc::SIG_UNBLOCK, &set_of([signal]), std::ptr::null_mut());
        libc::raise(signal);
    }
}

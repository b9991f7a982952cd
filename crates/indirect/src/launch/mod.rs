//! Starts the display and the command, and ends with the command's status.
//!
//! This process only waits. The display is a child of its own, so that the socket and the cookie are removed whichever
//! of the two ends first, and however it ends.
#![allow(unsafe_code)]

mod address;
mod server;
mod signals;

use address::DisplayAddress;
use rustix::process::{Pid, Signal, WaitOptions, kill_process, waitpid};
use signals::BlockedSignals;
use std::ffi::{OsStr, OsString};
use std::io::{ErrorKind, Read};
use std::os::unix::net::UnixStream;
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Command, ExitCode, ExitStatus};
use std::time::Duration;

/// How long the display may take to end, after which it is killed.
const TIME_TO_END: Duration = Duration::from_secs(5);

/// Why the command was not run. The statuses are the launcher's.
struct Failure {
    status: u8,
    message: String,
}

impl Failure {
    fn new(message: impl Into<String>) -> Failure {
        Failure { status: 125, message: message.into() }
    }
}

/// Runs `command` on a new display that renders with the library at `library`. The process must have one thread.
pub fn run(library: &Path, command: &OsStr, arguments: &[OsString]) -> ExitCode {
    match supervise(library, Command::new(command).args(arguments)) {
        Ok(status) => {
            status.signal().inspect(|&signal| signals::die_by(signal));
            ExitCode::from(status.code().unwrap_or(128 + status.signal().unwrap_or(0)) as u8)
        }
        Err(failure) => {
            eprintln!("evergl: {}", failure.message);
            ExitCode::from(failure.status)
        }
    }
}

fn supervise(library: &Path, command: &mut Command) -> Result<ExitStatus, Failure> {
    let signals = BlockedSignals::new();
    let (address, listeners) =
        DisplayAddress::claim().map_err(|error| Failure::new(format!("cannot create a display: {error}")))?;
    let cannot_start = |error| Failure::new(format!("cannot start the display: {error}"));
    let (own_end, server_end) = UnixStream::pair().map_err(cannot_start)?;
    // SAFETY: the process has one thread, so the child may do anything.
    let mut server = match unsafe { libc::fork() } {
        0 => {
            drop(own_end);
            server::run(library, address, listeners, server_end)
        }
        pid => {
            let pid = Pid::from_raw(pid.max(0)).ok_or_else(|| cannot_start(std::io::Error::last_os_error()))?;
            ServerProcess { pid, link: own_end }
        }
    };
    drop((listeners, server_end));
    let screen = server.wait_until_ready()?;

    command.env("DISPLAY", address.name(screen)).env("XAUTHORITY", address.authority_file());
    let child = signals.spawn(command).map_err(|error| Failure {
        status: if error.kind() == ErrorKind::NotFound { 127 } else { 126 },
        message: format!("cannot run {}: {error}", command.get_program().display()),
    })?;
    signals.forward_until_exit(child).map_err(|error| Failure::new(format!("cannot wait for the command: {error}")))
}

/// The child that serves the display. It ends when `link` is shut.
struct ServerProcess {
    pid: Pid,
    link: UnixStream,
}

impl ServerProcess {
    /// Returns the default screen.
    fn wait_until_ready(&mut self) -> Result<u8, Failure> {
        let mut report = [0; 2];
        self.link.read_exact(&mut report).map_err(|_| Failure::new("the display ended as it started"))?;
        if report[0] == server::READY {
            return Ok(report[1]);
        }
        let mut message = report.to_vec();
        self.link.read_to_end(&mut message).ok();
        Err(Failure::new(String::from_utf8_lossy(&message)))
    }
}

impl Drop for ServerProcess {
    fn drop(&mut self) {
        self.link.shutdown(std::net::Shutdown::Write).ok();
        self.link.set_read_timeout(Some(TIME_TO_END)).ok();
        if self.link.read_to_end(&mut Vec::new()).is_err() {
            kill_process(self.pid, Signal::KILL).ok();
        }
        waitpid(Some(self.pid), WaitOptions::empty()).ok();
    }
}

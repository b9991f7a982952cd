//! Replaces the launcher by the program.
#![allow(unsafe_code)]

use crate::folders::{Folders, LIBRARY};
use crate::options::Setting;
use crate::{Failure, environment};
use std::ffi::{OsStr, OsString};
use std::io::{ErrorKind, Read};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::Command;
use std::sync::atomic::{AtomicUsize, Ordering};

/// What SIGPIPE did when the launcher started. Rust's runtime changes that before `main`, and again in `exec`.
static INHERITED_SIGPIPE: AtomicUsize = AtomicUsize::new(libc::SIG_DFL);

#[used]
#[unsafe(link_section = ".init_array")]
static BEFORE_THE_RUNTIME: extern "C" fn() = {
    extern "C" fn remember_sigpipe() {
        // SAFETY: this installs no handler.
        INHERITED_SIGPIPE.store(unsafe { libc::signal(libc::SIGPIPE, libc::SIG_IGN) }, Ordering::Relaxed);
    }
    remember_sigpipe
};

/// Returns only if the program could not be started.
pub fn exec(folders: &Folders, settings: &[Setting], name: &OsStr, arguments: &[OsString]) -> Failure {
    if folders.lib32.is_none() && is_32_bit(name) {
        let name = name.display();
        return Failure::new(format!("{name} is a 32-bit program: build its library with 'make lib32'"));
    }
    let mut command = Command::new(name);
    for (variable, value) in environment::changes(|name| std::env::var_os(name)) {
        match value {
            Some(value) => command.env(variable, value),
            None => command.env_remove(variable),
        };
    }
    command.args(arguments).envs(folders.loader_variables());
    replace_self(command, settings)
}

/// Becomes the indirect display, which loads the library itself and starts the command without it.
pub fn exec_indirect(folders: &Folders, settings: &[Setting], name: &OsStr, arguments: &[OsString]) -> Failure {
    let mut command = Command::new(folders.lib.join("evergl-indirect"));
    command.arg(folders.lib.join(LIBRARY)).arg(name).args(arguments);
    Failure::new(replace_self(command, settings).message)
}

fn replace_self(mut command: Command, settings: &[Setting]) -> Failure {
    for (variable, value) in settings {
        // The program may change its working folder before it saves a frame.
        let absolute = std::path::absolute(value).ok().filter(|_| *variable == "EVERGL_SAVE_DIR");
        command.env(variable, absolute.as_ref().map_or(value.as_os_str(), |path| path.as_os_str()));
    }
    // SAFETY: the closure makes one async-signal-safe call, with SIG_DFL or SIG_IGN: no handler survives an exec.
    let command = unsafe {
        command.pre_exec(|| {
            libc::signal(libc::SIGPIPE, INHERITED_SIGPIPE.load(Ordering::Relaxed));
            Ok(())
        })
    };
    let error = command.exec();
    let status = if error.kind() == ErrorKind::NotFound { 127 } else { 126 };
    Failure { status, message: format!("cannot run {}: {error}", command.get_program().display()) }
}

fn is_32_bit(name: &OsStr) -> bool {
    let folders: Vec<PathBuf> = match name.as_bytes().contains(&b'/') {
        true => vec![PathBuf::new()],
        false => std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default()).collect(),
    };
    let path = folders.iter().map(|folder| folder.join(name)).find(|path| path.is_file());
    let mut start = [0; 5];
    let file = path.and_then(|path| std::fs::File::open(path).ok());
    file.is_some_and(|mut file| file.read_exact(&mut start).is_ok()) && start == *b"\x7fELF\x01"
}

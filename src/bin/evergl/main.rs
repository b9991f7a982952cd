//! `evergl PROGRAM [ARGS]`: runs a program on the library.

use std::os::unix::process::CommandExt;
use std::process::{Command, ExitCode};

fn main() -> std::io::Result<ExitCode> {
    let mut arguments = std::env::args_os().skip(1);
    let Some(program) = arguments.next() else {
        eprintln!("usage: evergl PROGRAM [ARGS]");
        return Ok(ExitCode::from(2));
    };
    let folder = std::env::current_exe()?.with_file_name("../lib").canonicalize()?;
    let mut command = Command::new(program);
    Err(command.args(arguments).env("LD_PRELOAD", folder.join("libGL.so.1")).env("LD_LIBRARY_PATH", folder).exec())
}

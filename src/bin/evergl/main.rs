//! `evergl [OPTIONS] PROGRAM [ARGS]`: runs a program on the library.
//!
//! The launcher sets variables and then becomes the program, so the process id, exit status and signals are the
//! program's own. It shares the table of variables with the library, and nothing else.

mod environment;
mod folders;
mod info;
mod options;
mod program;
#[path = "../../settings/variables.rs"]
mod variables;

use folders::Folders;
use options::{CommandLine, LauncherAction};
use std::io::Write;
use std::process::ExitCode;

/// Why the launcher ends without having become the program.
pub struct Failure {
    status: u8,
    message: String,
}

impl Failure {
    /// A failure of the launcher's own. The statuses are those of `env` and `timeout`.
    fn new(message: impl Into<String>) -> Failure {
        Failure { status: 125, message: message.into() }
    }
}

fn run() -> Result<String, Failure> {
    let CommandLine { action, settings } = CommandLine::parse(lexopt::Parser::from_env())
        .map_err(|error| Failure { status: 2, message: format!("{error}\nTry 'evergl --help'.") })?;
    match action {
        LauncherAction::Help => Ok(options::help()),
        LauncherAction::Version => Ok(format!("evergl {}\n", env!("CARGO_PKG_VERSION"))),
        LauncherAction::Info => info::describe(&Folders::find()?, &settings),
        LauncherAction::RunIndirect(name, arguments) => {
            Err(program::exec_indirect(&Folders::find()?, &settings, &name, &arguments))
        }
        LauncherAction::Run(name, arguments) => Err(program::exec(&Folders::find()?, &settings, &name, &arguments)),
    }
}

fn main() -> ExitCode {
    match run() {
        Ok(text) => ExitCode::from(u8::from(std::io::stdout().write_all(text.as_bytes()).is_err())),
        Err(failure) => {
            eprintln!("evergl: {}", failure.message);
            ExitCode::from(failure.status)
        }
    }
}

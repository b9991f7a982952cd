//! `evergl-indirect LIBRARY COMMAND [ARGS]`: what `evergl --indirect COMMAND [ARGS]` turns into.

use std::process::ExitCode;

fn main() -> ExitCode {
    let arguments = Vec::from_iter(std::env::args_os().skip(1));
    let [library, command, arguments @ ..] = &arguments[..] else {
        eprintln!("evergl: start this program as 'evergl --indirect COMMAND [ARGS]'");
        return ExitCode::from(2);
    };
    evergl_indirect::launch::run(library.as_ref(), command, arguments)
}

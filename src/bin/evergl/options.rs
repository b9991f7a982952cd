//! The command line: one flag for each of the library's variables, up to the program's name.

use crate::variables::{SWITCH, VARIABLES};
use lexopt::prelude::*;
use std::ffi::OsString;

#[derive(Debug, PartialEq)]
pub enum LauncherAction {
    Help,
    Version,
    Info,
    Run(OsString, Vec<OsString>),
    /// As `Run`, on a display that serves the GLX protocol.
    RunIndirect(OsString, Vec<OsString>),
}

/// A variable and its value.
pub type Setting = (&'static str, OsString);

pub struct CommandLine {
    pub action: LauncherAction,
    pub settings: Vec<Setting>,
}

impl CommandLine {
    pub fn parse(mut parser: lexopt::Parser) -> Result<CommandLine, lexopt::Error> {
        let mut settings = Vec::new();
        let mut info = false;
        let mut indirect = false;
        let action = loop {
            match parser.next()? {
                None if info && !indirect => break LauncherAction::Info,
                None => return Err("no program was named".into()),
                Some(Value(_)) if info => return Err("--info takes no program".into()),
                Some(Value(name)) if indirect => break LauncherAction::RunIndirect(name, parser.raw_args()?.collect()),
                Some(Value(name)) => break LauncherAction::Run(name, parser.raw_args()?.collect()),
                Some(Short('h') | Long("help")) => break LauncherAction::Help,
                Some(Short('V') | Long("version")) => break LauncherAction::Version,
                Some(Long("info")) => info = true,
                Some(Long("indirect")) => indirect = true,
                Some(other) => {
                    let Some(variable) = VARIABLES.iter().find(|variable| other == Long(variable.flag)) else {
                        return Err(other.unexpected());
                    };
                    let value = match variable.values {
                        SWITCH => parser.optional_value().unwrap_or("on".into()),
                        _ => parser.value()?,
                    };
                    if !(variable.accepts)(&value.to_string_lossy()) {
                        return Err(format!("--{} takes {}, not {value:?}", variable.flag, variable.values).into());
                    }
                    settings.push((variable.name, value));
                }
            }
        };
        Ok(CommandLine { action, settings })
    }
}

pub fn help() -> String {
    let mut text = String::from(
        "Usage: evergl [OPTIONS] PROGRAM [ARGS]\n       evergl [OPTIONS] --indirect COMMAND [ARGS]\n       \
         evergl [OPTIONS] --info\n\n\
         Runs PROGRAM with evergl as its OpenGL, GLX, EGL and OSMesa library.\n\n  \
         -h, --help     show this text\n  \
         -V, --version  show the version\n      \
         --indirect run COMMAND, such as 'ssh -X HOST', on a display that serves the GLX protocol\n      \
         --info     show where the library is and what it supports\n\n\
         Each of these sets the variable beside it:\n",
    );
    for variable in VARIABLES {
        let takes_value = variable.values != SWITCH;
        let flag = format!("--{}{}", variable.flag, if takes_value { " VALUE" } else { "" });
        text += &format!("\n  {flag:<26}{}\n      {}\n", variable.name, variable.help);
        if takes_value {
            text += &format!("      VALUE is {}\n", variable.values);
        }
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(line: &str) -> Result<CommandLine, String> {
        CommandLine::parse(lexopt::Parser::from_args(line.split_whitespace())).map_err(|error| error.to_string())
    }

    #[test]
    fn options_after_the_program_are_its_own() {
        let options = parse("--threads 3 --stats --cache=off game --help --threads 9").unwrap();
        assert_eq!(
            options.action,
            LauncherAction::Run("game".into(), ["--help", "--threads", "9"].map(Into::into).to_vec())
        );
        let settings = [("EVERGL_THREADS", "3"), ("EVERGL_STATS", "on"), ("EVERGL_CACHE", "off")];
        assert_eq!(options.settings, settings.map(|(name, value)| (name, value.into())));
    }

    #[test]
    fn a_bad_value_is_refused_with_the_good_ones() {
        assert!(parse("--cache maybe game").err().unwrap().contains("on, off or verify"));
    }

    #[test]
    fn incomplete_lines_are_refused() {
        for line in ["", "--stats", "--threads", "--colour game", "--info game", "--indirect", "--info --indirect"] {
            assert!(parse(line).is_err(), "{line}");
        }
    }

    #[test]
    fn the_manuals_name_every_flag_and_variable() {
        let page = include_str!("../../../packaging/evergl.1").replace("\\-", "-");
        for manual in [&page, include_str!("../../../docs/launcher.md")] {
            for variable in VARIABLES {
                assert!(manual.contains(variable.name), "{}", variable.name);
                assert!(manual.contains(&format!("--{}", variable.flag)), "--{}", variable.flag);
            }
        }
    }
}

//! Which names mean the same command. One declaration serves them all, whether or not their extension is listed.

use super::registry::Command;
use std::collections::HashMap;

/// Names that the registry lacks or does not join, each with the command that it means.
const UNLISTED_ALIASES: &[(&str, &str)] = &[
    ("glBindVertexArrayAPPLE", "glBindVertexArray"),
    ("glBlendEquationSeparateATI", "glBlendEquationSeparate"),
    ("glClearDepthf", "glClearDepth"),
    ("glClearDepthfOES", "glClearDepth"),
    ("glDepthRangef", "glDepthRange"),
    ("glDepthRangefOES", "glDepthRange"),
    ("glPointParameteriNV", "glPointParameteri"),
    ("glPointParameterivNV", "glPointParameteriv"),
];

/// The suffixes that a command sheds, with no change of meaning, when it enters the core.
const PROMOTED_SUFFIXES: [&str; 3] = ["EXT", "KHR", "OES"];

/// The registry calls these vendors' commands aliases, but they are parts of extensions that the library lacks, with
/// rules of their own: `GL_MESA_window_pos`, `GL_NV_vertex_program` and others.
const FOREIGN_SUFFIXES: [&str; 2] = ["MESA", "NV"];

pub struct Aliases<'a>(HashMap<&'a str, &'a Command>);

impl<'a> Aliases<'a> {
    pub fn new(commands: &'a [Command]) -> Aliases<'a> {
        Aliases(commands.iter().map(|command| (&*command.name, command)).collect())
    }

    /// The one name that stands for `name` and all its aliases: that of the core, where there is one.
    pub fn canonical(&self, name: &'a str) -> &'a str {
        self.successor(name).map_or(name, |successor| self.canonical(successor))
    }

    fn successor(&self, name: &'a str) -> Option<&'a str> {
        if let Some(&(_, meaning)) = UNLISTED_ALIASES.iter().find(|(alias, _)| *alias == name) {
            return Some(meaning);
        }
        // The bias of `glPolygonOffsetEXT` is in other units than the core's.
        if name == "glPolygonOffsetEXT" || FOREIGN_SUFFIXES.iter().any(|suffix| name.ends_with(suffix)) {
            return None;
        }
        let command = self.0.get(name);
        if let Some(alias) = command.and_then(|command| command.alias.as_deref()) {
            return Some(alias);
        }
        // The registry keeps `glGenTexturesEXT` and its kin apart from the core's commands, as their protocol differs.
        let core = self.0.get(PROMOTED_SUFFIXES.iter().find_map(|suffix| name.strip_suffix(suffix))?)?;
        command.is_none_or(|command| command.params.len() == core.params.len()).then_some(&core.name)
    }

    /// A description of a name that the registry lacks, if it is an alias of one that the registry has.
    pub fn describe(&self, name: &'a str) -> Option<Command> {
        let meaning = self.0.get(self.successor(name)?)?;
        Some(Command { name: name.into(), alias: Some(meaning.name.clone()), ..(*meaning).clone() })
    }
}

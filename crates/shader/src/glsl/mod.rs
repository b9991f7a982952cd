//! The OpenGL Shading Language, versions 1.10 and 1.20. Section numbers are those of the 1.20 specification.
//!
//! Compiling preprocesses the text, then checks it in one pass that writes [`code`] for a stack machine. Linking runs
//! that code on symbolic values, which inlines and unrolls it into a graph. There is no syntax tree, and only
//! statements are parsed by recursion, so the depth of an expression or of calls costs no stack.

mod builtin;
mod code;
mod diagnostic;
mod language;
mod link;
mod lower;
mod parse;
mod preprocess;
mod token;
mod types;

use std::sync::Arc;

pub use link::link;
#[cfg(test)]
pub use {link::link_with, lower::Strategy};

use crate::Stage;

/// A compiled shader object. It is cheap to clone.
#[derive(Clone, Debug)]
pub struct Shader {
    unit: Arc<code::Unit>,
}

impl Shader {
    pub fn stage(&self) -> Stage {
        self.unit.language.stage
    }

    /// Warnings.
    pub fn log(&self) -> &str {
        &self.unit.log
    }
}

/// The error is the info log: any warnings, then the first error, each as `source:line(column): error: cause`.
pub fn compile(stage: Stage, source: &[u8]) -> Result<Shader, String> {
    let mut log = String::new();
    let unit = preprocess::preprocess(stage, source, &mut log).and_then(|text| parse::parse(&text, &mut log));
    match unit {
        Ok(unit) => Ok(Shader { unit: Arc::new(code::Unit { log, ..unit }) }),
        Err(error) => Err(format!("{log}{error}\n")),
    }
}

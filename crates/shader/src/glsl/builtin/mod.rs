//! What the language declares by itself.

pub mod functions;
pub mod variables;

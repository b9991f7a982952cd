//! What happens to a fragment: sampling, the texture environment, fog, tests and blending.

mod program;
mod state;

pub use program::Program;
pub use state::*;

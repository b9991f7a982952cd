//! Fragment state, compiled into the stages that it needs.

use super::State;

/// An immutable, compiled [`State`].
#[derive(Debug)]
pub struct Program {
    pub state: State,
}

impl Program {
    pub fn new(state: State) -> Program {
        Program { state }
    }
}

//! Display lists: their names, recording and replay.

use super::Context;
use crate::gl::Result;

/// What a `compile=` method did with its command. If it fails instead, the list holds the error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Listed {
    /// The list has it. With `GL_COMPILE_AND_EXECUTE` the command's own method runs next.
    Yes,
    /// It stays out of lists, and its own method runs next.
    No,
}

type Action = Box<dyn Fn(&mut Context) -> Result + Send + Sync>;

#[derive(Default)]
pub struct State {
    open: Vec<(bool, Action)>,
}

impl Context {
    /// Adds a command that is not allowed between `glBegin` and `glEnd` to the open list.
    pub fn record(&mut self, action: impl Fn(&mut Context) -> Result + Send + Sync + 'static) -> Result<Listed> {
        self.seal_list_geometry()?;
        self.append_to_list(false, Box::new(action))
    }

    /// Adds to the open list without sealing the geometry before it. `inside` allows it within `glBegin`.
    pub fn append_to_list(&mut self, inside: bool, action: Action) -> Result<Listed> {
        self.lists.open.push((inside, action));
        Ok(Listed::Yes)
    }
}

//! What a display list holds. Each command owns its data.

use super::mesh::ListMesh;
use crate::context::Context;
use crate::gl::{GLenum, Result};
use crate::math::Vec4;
use crate::memory::admit;
use crate::vertex::Attribute;
use std::any::TypeId;

/// A recorded call.
pub type RecordedCall = Box<dyn Fn(&mut Context) -> Result + Send + Sync>;

pub enum ListCommand {
    /// `inside` allows the call between `glBegin` and `glEnd`.
    Call {
        action: RecordedCall,
        inside: bool,
    },
    Mesh(Box<ListMesh>),
    Vertices(Box<[VertexCommand]>),
}

/// A command of immediate mode that is replayed as it came.
#[derive(Clone, Copy)]
pub enum VertexCommand {
    Begin(GLenum),
    Attribute(Attribute, Vec4),
    Vertex(Vec4),
    End,
}

/// A state variable. The type of the recorded closure tells commands apart: `GL_TEXTURE_2D` is one variable to
/// `glEnable` and another to `glBindTexture`.
pub type StateVariable = (TypeId, GLenum);

/// The commands of the open list.
#[derive(Default)]
pub struct ListCommands {
    commands: Vec<ListCommand>,
    /// The variables that the list has set since its last command of any other kind, with their values.
    pub settings: Vec<(StateVariable, u32)>,
}

impl ListCommands {
    pub fn push(&mut self, command: ListCommand) -> Result {
        admit()?;
        self.settings.clear();
        self.commands.try_reserve(1)?;
        self.commands.push(command);
        Ok(())
    }

    /// Takes the commands, and leaves an empty list.
    pub fn take(&mut self) -> Box<[ListCommand]> {
        std::mem::take(self).commands.into()
    }
}

impl Context {
    #[inline]
    pub(super) fn replay(&mut self, command: &ListCommand) -> Result {
        match command {
            ListCommand::Call { action, inside: true } => action(self),
            ListCommand::Call { action, inside: false } => self.outside_begin_end().and_then(|()| action(self)),
            ListCommand::Mesh(mesh) => self.replay_mesh(mesh),
            ListCommand::Vertices(commands) => {
                for &command in commands {
                    self.replay_vertex_command(command).unwrap_or_else(|error| self.raise(error));
                }
                Ok(())
            }
        }
    }

    fn replay_vertex_command(&mut self, command: VertexCommand) -> Result {
        match command {
            VertexCommand::Begin(mode) => self.begin(mode),
            VertexCommand::Vertex(position) => self.vertex(position),
            VertexCommand::End => self.end(),
            VertexCommand::Attribute(attribute, value) => {
                self.geometry.current.set_keeping_indexes(attribute, value);
                Ok(())
            }
        }
    }
}

//! Vertex programs, GLSL or assembly. They give the results of the same stages as fixed function does: the position
//! from one kernel, and lazily all else from another.

mod outputs;
mod position;
mod run;

pub(super) use outputs::{compute_output, compute_varyings};
pub use position::{PositionProduct, ProgramPosition};
pub(super) use position::{clip_coordinates, to_window};

use super::stage::Stage;
use super::{Attribute, AttributeSet};
use crate::fragment::BoundKernel;
use evergl_shader::Input;
use std::sync::Arc;

/// An immutable snapshot of a vertex program and all that it reads.
#[derive(Debug, PartialEq)]
pub struct VertexProgram {
    pub position: ProgramPosition,
    /// Gives every output but the position, the clip vertex and the point size.
    pub varyings: Arc<BoundKernel>,
    /// Points take their size from the program.
    pub sizes_points: bool,
    /// Back faces take the back colours.
    pub two_sided: bool,
    pub clamps_colors: bool,
}

impl VertexProgram {
    /// The kernel that gives the results of `stage`. The position may need none.
    pub(super) fn kernel_of(&self, stage: Stage) -> Option<&Arc<BoundKernel>> {
        match stage {
            Stage::Window | Stage::PointSize => self.position.kernel.as_ref(),
            _ => Some(&self.varyings),
        }
    }

    pub(super) fn attributes(&self, stage: Stage) -> AttributeSet {
        let mut set = AttributeSet::default();
        if stage == Stage::Window {
            set.insert(Attribute::POSITION);
        }
        for binding in self.kernel_of(stage).iter().flat_map(|bound| &bound.kernel.inputs) {
            set.insert(attribute_of(binding.input));
        }
        set
    }
}

fn attribute_of(input: Input) -> Attribute {
    match input {
        Input::Normal => Attribute::NORMAL,
        Input::Attribute(index) => Attribute::generic(index.into()),
        Input::InstanceId => Attribute::INSTANCE,
        Input::Color => Attribute::COLOR,
        Input::SecondaryColor => Attribute::SECONDARY_COLOR,
        Input::FogCoord => Attribute::FOG_COORDINATE,
        Input::TexCoord(set) => Attribute::texture(set.into()),
        // The others but the position are inputs of the fragment stage.
        _ => Attribute::POSITION,
    }
}

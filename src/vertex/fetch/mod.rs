//! Reading vertex arrays and indices from the forms that programs keep them in.

mod format;
mod gaps;
mod indices;
mod kernels;
mod scalar;
mod strided;
mod values;

pub use format::{ArrayFormat, ComponentType, DEFAULT};
pub use gaps::{Gaps, PAGE};
pub use indices::{IndexType, Indices, vertex_range};
pub use scalar::Scalar;
pub use strided::{ArrayPointer, Strided};
pub use values::AttributeValues;

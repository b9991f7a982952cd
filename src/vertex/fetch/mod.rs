//! Reading vertex arrays and indices from the forms that programs keep them in.

mod format;
mod indices;
mod kernels;
mod scalar;
mod strided;
mod values;

pub use format::{Component, DEFAULT, Format};
pub use indices::IndexType;
pub use scalar::Scalar;
pub use strided::{ArrayPointer, Strided};
pub use values::AttributeValues;

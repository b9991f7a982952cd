//! Reading vertex arrays and indices from the forms that programs keep them in.

mod format;
mod indices;
mod kernels;
mod scalar;
mod strided;

pub use format::{Component, DEFAULT, Format};
pub use indices::IndexType;
pub use kernels::Register;
pub use scalar::Scalar;
pub use strided::Strided;

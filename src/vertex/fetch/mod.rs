//! Reading vertex arrays and indices from the forms that programs keep them in.

mod scalar;

pub use scalar::Scalar;

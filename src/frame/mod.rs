//! Recorded batches and scenes, and the threads that run them.

mod renderer;

pub use renderer::{Counters, Fault, Fence, Options, Renderer};

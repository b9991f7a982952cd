//! Recorded batches and scenes, and the threads that run them.
//!
//! The program's thread records commands into batches, each of which becomes a geometry job at once. The batches
//! between two flushes are a scene. When its jobs and the scene before it are done, its tiles become jobs too.

mod batch;
mod counters;
mod joining;
mod pool;
mod recording;
mod renderer;
mod reuse;
mod routing;
mod scene;
mod spare;
mod threads;
mod tile;
mod totals;

pub use counters::{Counter, Counters};
pub use recording::Fence;
pub use renderer::{Renderer, RendererOptions};
pub use threads::spawn_detached;
pub use totals::Fault;

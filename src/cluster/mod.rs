//! Static meshes, drawn at the cost of what is visible.
//!
//! A mesh that comes back is cut into clusters, in the background. A geometry job then bins only the bounds of groups
//! of clusters. A tile opens them nearest first, skips those behind its depth buffer, and finds the triangle that wins
//! each pixel. Only the winners get attributes, from the ordinary vertex stages, and go on as ordinary spans. So every
//! buffer ends with the bits that drawing each triangle in turn would leave.

mod batch;
mod binning;
mod bounds;
mod build;
mod cache;
mod eligibility;
mod gather;
mod mesh;
mod open;
mod refit;
mod run;
mod search;
mod shading;
mod tile;
mod trial;
mod winners;

pub use batch::ClusterBatch;
pub use binning::ClusterBinner;
pub use build::BuildQueue;
pub use cache::MeshCache;
pub use eligibility::may_be_clustered;
pub use tile::{ClusterCounts, ClusterScene, ClusterTile};

//! The totals that `everglGetCounter` and `EVERGL_STATS` report.

use std::ops::{Index, IndexMut};

macro_rules! counters {
    ($($(#[$doc:meta])* $counter:ident = $name:literal,)+) => {
        #[derive(Clone, Copy, Debug)]
        pub enum Counter {
            $($(#[$doc])* $counter,)+
        }

        /// The public name of each [`Counter`].
        const NAMES: &[&str] = &[$($name),+];
    };
}

counters! {
    /// Vertices whose window position was computed.
    VerticesTransformed = "vertices_transformed",
    /// Vertices of draws that found their window positions in the cache.
    VertexCacheHits = "vertex_cache_hits",
    /// Triangles that were left after clipping and culling, and were entered in tiles one by one.
    TrianglesBinned = "triangles_binned",
    /// Fragments that were coloured: hidden ones mostly are not.
    FragmentsShaded = "fragments_shaded",
    Draws = "draws",
    Scenes = "scenes",
    /// Vertices whose positions came without a promise, and equalled a copy from an earlier frame.
    RepeatedVertices = "repeated_vertices",
    /// Indices in the program's memory that equalled a copy from an earlier frame.
    RepeatedIndices = "repeated_indices",
    /// Draws that were made from clusters.
    ClusteredDraws = "clustered_draws",
    /// Clusters whose triangles were scanned, once for each tile.
    ClustersDrawn = "clusters_drawn",
    /// Clusters that were skipped because they lay behind the depth buffer, once for each tile.
    ClustersHidden = "clusters_hidden",
    /// Clusters that were skipped because they lay outside the view, or between the centres of pixels.
    ClustersOutside = "clusters_outside",
    /// Triangles of clusters that could be seen, once for each tile.
    ClusterTrianglesShaded = "cluster_triangles_shaded",
    /// Spans that a pass took from an earlier one.
    SpansReused = "spans_reused",
    /// Tiles that kept the pixels of an earlier frame.
    TilesReused = "tiles_reused",
}

pub const COUNTERS: usize = NAMES.len();

/// A value for each [`Counter`].
#[derive(Clone, Copy, Debug, Default)]
pub struct Counters(pub(super) [u64; COUNTERS]);

impl Counters {
    /// Each counter with its public name.
    pub fn named(&self) -> Vec<(&'static str, u64)> {
        NAMES.iter().copied().zip(self.0).collect()
    }
}

impl Index<Counter> for Counters {
    type Output = u64;

    fn index(&self, counter: Counter) -> &u64 {
        &self.0[counter as usize]
    }
}

impl IndexMut<Counter> for Counters {
    fn index_mut(&mut self, counter: Counter) -> &mut u64 {
        &mut self.0[counter as usize]
    }
}

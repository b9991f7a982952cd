//! Decides whether a state may be drawn from clusters, and how freely its triangles may be reordered.

use crate::fragment::{Compare, Coverage, Stencil, StencilOp};
use crate::image::Component;
use crate::raster::{PolygonMode, RenderTarget};
use crate::vertex::{Pipeline, PositionTransform};

/// How the triangles of a draw combine with each other and with those of its neighbours.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Compositing {
    /// The nearest fragment gives a pixel its depth and colour, so order matters only between equal depths.
    Opaque,
    /// Like an opaque draw, but the colours stay as they are.
    DepthOnly,
    /// Order matters, but a fragment that is behind the depth buffer has no effect.
    InOrder,
}

/// Whether clusters can be tested against the depth buffer of `target`.
fn supports_target(target: &RenderTarget) -> bool {
    target.depth.as_ref().is_some_and(|plane| plane.samples() == 1 && plane.format().component == Component::Depth24)
}

pub fn may_be_clustered(target: &RenderTarget, pipeline: &Pipeline) -> bool {
    compositing(target, pipeline).is_some()
}

/// `None` if the state has to be drawn triangle by triangle.
pub fn compositing(target: &RenderTarget, pipeline: &Pipeline) -> Option<Compositing> {
    let fragment = &pipeline.fragment;
    let depth = fragment.state.depth.filter(|_| supports_target(target))?;
    let ignores_hidden = |face: &Stencil| face.write_mask == 0 || [face.fail, face.depth_fail] == [StencilOp::Keep; 2];
    let can_skip_hidden = matches!(depth.compare, Compare::Less | Compare::LessOrEqual | Compare::Equal)
        && fragment.state.stencil.is_none_or(|faces| faces.iter().all(ignores_hidden));
    let fills =
        pipeline.raster.polygon_mode == [PolygonMode::Fill; 2] && (depth.write || !pipeline.raster.polygon_smooth);
    let has_own_depths = fragment.state.program.as_ref().is_some_and(|program| program.writes_depth());
    if pipeline.view.clamps_depth || pipeline.raster.shades_by_first_vertex() {
        return None;
    }
    if !(can_skip_hidden && fills && PositionTransform::serves(pipeline)) || has_own_depths {
        return None;
    }
    let nearest_wins = depth.write
        && depth.compare != Compare::Equal
        && tests_depth_alone(pipeline)
        && !fragment.tests_late(Coverage::Full);
    Some(match nearest_wins {
        true if fragment.is_opaque() => Compositing::Opaque,
        true if !fragment.writes_color() => Compositing::DepthOnly,
        _ => Compositing::InOrder,
    })
}

/// Whether a draw that repeats an opaque one has just the fragments that won there.
pub fn can_reuse_winners(pipeline: &Pipeline) -> bool {
    tests_depth_alone(pipeline) && pipeline.fragment.state.depth.is_some_and(|depth| depth.compare != Compare::Less)
}

/// Whether the depth test is all that stands between coverage and shading.
fn tests_depth_alone(pipeline: &Pipeline) -> bool {
    let state = &pipeline.fragment.state;
    state.stencil.is_none() && state.samples_passed.is_none() && pipeline.raster.polygon_stipple.is_none()
}

//! Removes overdraw from spans that have passed their tests, before any of them is coloured.

use super::run::SpanRun;
use super::spans::SpanList;
use super::tile_view::TileView;

/// Strikes out each fragment that an opaque one covers later, in one pass from the newest span to the oldest. Returns
/// whether opaque fragments cover the whole tile.
#[inline(always)]
pub fn remove_overdraw(view: TileView, runs: &[SpanRun], spans: &mut SpanList) -> bool {
    let Some(newest_opaque) = runs.iter().rposition(|run| run.is_opaque(view)) else { return false };
    let mut covered = [0u16; 256];
    for run in runs[..=newest_opaque].iter().rev() {
        let hides = if run.is_opaque(view) { u16::MAX } else { 0 };
        let spans = spans.get(run.spans.clone());
        for (mask, &block) in spans.masks.iter_mut().zip(spans.blocks).rev() {
            let covered_later = covered[usize::from(block)];
            covered[usize::from(block)] |= *mask & hides;
            *mask &= !covered_later;
        }
    }
    covered.iter().fold(u16::MAX, |all, block| all & block) == u16::MAX
}

//! The parts of a frame that have to be sent. Copying them is most of what a simple frame costs the server.

use crate::math::Rect;
use std::ops::Range;
use x11rb::connection::SequenceNumber;

/// A report of the DAMAGE extension that something was drawn in a drawable.
#[derive(Clone, Copy, Debug)]
pub struct DamageEvent {
    /// The last of our requests that the server had begun by then.
    pub sequence: SequenceNumber,
    /// As in X, y grows downwards.
    pub area: Rect,
}

/// The bounds of what other clients have drawn. `own_puts` has the requests in which we drew.
pub fn foreign_damage(events: &[DamageEvent], own_puts: &[Range<SequenceNumber>]) -> Rect {
    let foreign = events.iter().filter(|event| !own_puts.iter().any(|puts| puts.contains(&event.sequence)));
    foreign.map(|event| event.area).fold(Rect::default(), bounding)
}

/// The smallest rectangle around both. An empty one counts for nothing.
#[inline(always)]
pub fn bounding(a: Rect, b: Rect) -> Rect {
    match (a.is_empty(), b.is_empty()) {
        (true, _) => b,
        (_, true) => a,
        _ => Rect { x0: a.x0.min(b.x0), y0: a.y0.min(b.y0), x1: a.x1.max(b.x1), y1: a.y1.max(b.y1) },
    }
}

/// Joins each rectangle to the one before it, where that adds no more pixels than a request is worth. Given the
/// damage of tiles row by row, a first call makes runs and a second stacks them.
pub fn join(rects: &mut Vec<Rect>, pixels_per_request: usize) {
    let area = |rect: Rect| rect.width() * rect.height();
    rects.dedup_by(|next, kept| {
        let both = bounding(*kept, *next);
        let pays = area(both) <= area(*kept) + area(*next) + pixels_per_request;
        if pays {
            *kept = both;
        }
        pays
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_whole_frame_becomes_one_rectangle() {
        let mut rects: Vec<Rect> = (0..12).map(|at| Rect::new(at % 4 * 64, at / 4 * 64, 64, 64)).collect();
        join(&mut rects, 100);
        assert_eq!(rects.len(), 3);
        join(&mut rects, 100);
        assert_eq!(rects, [Rect::new(0, 0, 256, 192)]);
    }

    #[test]
    fn damage_is_foreign_unless_it_came_during_our_puts() {
        let event = |sequence, x| DamageEvent { sequence, area: Rect::new(x, 0, 1, 1) };
        let events = [event(4, 10), event(5, 0), event(6, 99), event(7, 20), event(9, 50)];
        assert_eq!(foreign_damage(&events, &[5..7, 9..10]), Rect::new(10, 0, 11, 1));
        assert!(foreign_damage(&events, &[0..7, 7..10]).is_empty());
    }

    #[test]
    fn only_a_small_gap_is_bridged() {
        let mut rects = [0, 32, 600].map(|x| Rect::new(x, 0, 16, 4)).to_vec();
        join(&mut rects, 100);
        assert_eq!(rects, [Rect::new(0, 0, 48, 4), Rect::new(600, 0, 16, 4)]);
    }
}

//! Matching configs against an attribute list, which GLX and EGL do alike.

use super::config::DEPTH_BITS;
use crate::settings::settings;

/// `GLX_DONT_CARE` and `EGL_DONT_CARE`.
pub const DONT_CARE: i32 = -1;

/// How a config's value has to relate to the one that was asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MatchRule {
    AtLeast,
    /// At least, unless the user has said to ignore multisampling.
    Samples,
    /// At least, where the deepest buffer passes for 32 bits: old programs ask for that to mean the best there is.
    Depth,
    Exact,
    Mask,
    Ignored,
}

/// An attribute, its rule, and the value that counts when the list leaves it out.
pub type Criterion = (i32, MatchRule, i32);

/// The last value that a list gives an attribute.
pub fn lookup(list: &[(i32, i32)], attribute: i32) -> Option<i32> {
    list.iter().rfind(|pair| pair.0 == attribute).map(|pair| pair.1)
}

/// The criteria that can rule a config out, each with the value that is wanted.
pub struct SelectionCriteria(Vec<Criterion>);

impl SelectionCriteria {
    pub fn new(criteria: &[Criterion], list: &[(i32, i32)]) -> SelectionCriteria {
        let with_wanted = |&(attribute, rule, default): &Criterion| match lookup(list, attribute).unwrap_or(default) {
            DEPTH_BITS..=32 if rule == MatchRule::Depth => (attribute, rule, DEPTH_BITS),
            wanted => (attribute, rule, wanted),
        };
        let matters = |&(_, rule, wanted): &Criterion| match rule {
            MatchRule::AtLeast | MatchRule::Depth => wanted > 0,
            MatchRule::Samples => wanted > 0 && !settings().ignore_multisample,
            MatchRule::Exact | MatchRule::Mask => wanted != DONT_CARE,
            MatchRule::Ignored => false,
        };
        SelectionCriteria(criteria.iter().map(with_wanted).filter(matters).collect())
    }

    pub fn are_met(&self, value_of: impl Fn(i32) -> Option<i32>) -> bool {
        self.0.iter().all(|&(attribute, rule, wanted)| {
            value_of(attribute).is_some_and(|value| match rule {
                MatchRule::AtLeast | MatchRule::Samples | MatchRule::Depth => value >= wanted,
                MatchRule::Mask => value & wanted == wanted,
                MatchRule::Exact | MatchRule::Ignored => value == wanted,
            })
        })
    }
}

//! Matching configs against an attribute list, which GLX and EGL do alike.

use crate::settings::settings;

/// `GLX_DONT_CARE` and `EGL_DONT_CARE`.
pub const DONT_CARE: i32 = -1;

/// How a config's value has to relate to the one that was asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    AtLeast,
    /// The same, unless the user has said to ignore multisampling.
    Samples,
    Exact,
    Mask,
    Ignored,
}

/// An attribute, its rule, and the value that counts when the list leaves it out.
pub type Criterion = (i32, Rule, i32);

/// The last value that a list gives an attribute.
pub fn lookup(list: &[(i32, i32)], attribute: i32) -> Option<i32> {
    list.iter().rfind(|pair| pair.0 == attribute).map(|pair| pair.1)
}

/// The criteria that can rule a config out, each with the value that is wanted.
pub struct Wishes(Vec<Criterion>);

impl Wishes {
    pub fn new(criteria: &[Criterion], list: &[(i32, i32)]) -> Wishes {
        let wishes = criteria.iter().map(|&(name, rule, default)| (name, rule, lookup(list, name).unwrap_or(default)));
        let matters = |&(_, rule, value): &Criterion| match rule {
            Rule::AtLeast => value > 0,
            Rule::Samples => value > 0 && !settings().ignore_multisample,
            Rule::Exact | Rule::Mask => value != DONT_CARE,
            Rule::Ignored => false,
        };
        Wishes(wishes.filter(matters).collect())
    }

    pub fn are_met(&self, value_of: impl Fn(i32) -> Option<i32>) -> bool {
        self.0.iter().all(|&(attribute, rule, wanted)| {
            value_of(attribute).is_some_and(|value| match rule {
                Rule::AtLeast | Rule::Samples => value >= wanted,
                Rule::Mask => value & wanted == wanted,
                Rule::Exact | Rule::Ignored => value == wanted,
            })
        })
    }
}

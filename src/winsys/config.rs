//! The combinations of buffers on offer, and the X visuals that show them.
//!
//! Every colour buffer has 8 bits a channel whatever the display has, so any combination works with any visual.

use crate::context::framebuffer::{Description, MAX_AUX_BUFFERS};

/// The classes of X visuals, in the order of their numbers in the protocol.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Class {
    StaticGray,
    GrayScale,
    StaticColor,
    PseudoColor,
    TrueColor,
    DirectColor,
}

impl Class {
    /// From the most to the least preferred, as in section 3.3.3 of GLX 1.4.
    pub const BY_PREFERENCE: [Class; 6] = [
        Class::TrueColor,
        Class::DirectColor,
        Class::PseudoColor,
        Class::StaticColor,
        Class::GrayScale,
        Class::StaticGray,
    ];

    pub fn from_protocol(number: i32) -> Option<Class> {
        Class::BY_PREFERENCE.into_iter().find(|&class| class as i32 == number)
    }

    /// The place in [`Class::BY_PREFERENCE`].
    pub fn rank(self) -> i32 {
        Class::BY_PREFERENCE.iter().take_while(|&&class| class != self).count() as i32
    }

    /// Whether a pixel has a field for each of red, green and blue.
    pub fn is_decomposed(self) -> bool {
        matches!(self, Class::TrueColor | Class::DirectColor)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Visual {
    pub id: u32,
    pub class: Class,
    pub depth: u8,
    /// Red, green and blue.
    pub masks: [u32; 3],
}

impl Visual {
    /// Whether we can draw in this visual.
    pub fn is_usable(&self) -> bool {
        if self.class.is_decomposed() { self.depth >= 8 } else { self.depth == 8 }
    }

    /// The bits of a pixel that a compositor takes as its opacity.
    pub fn alpha_mask(&self) -> u32 {
        if self.depth == 32 { !(self.masks[0] | self.masks[1] | self.masks[2]) } else { 0 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Config {
    /// One more than the place in the screen's list.
    pub id: i32,
    pub screen: i32,
    pub visual: Option<Visual>,
    pub buffers: Description,
}

impl Config {
    /// Whether indexes are shown through a palette of ours, on a visual that has no colormap for them.
    pub fn emulates_index(&self) -> bool {
        self.buffers.index_mode && self.visual.is_some_and(|visual| visual.class.is_decomposed())
    }

    /// Whether a compositor lets the desktop show through its windows.
    fn is_translucent(&self) -> bool {
        self.visual.is_some_and(|visual| visual.alpha_mask() != 0)
    }

    /// The order of configs that match a request. Each size has but one value, so the sorting rules of GLX and EGL come
    /// down to the fewest buffers first. A program that wants alpha seldom wants translucency, so that comes last.
    pub fn preference(&self) -> impl Ord + use<> {
        let Description { double_buffered, aux_buffers, depth, stencil, accumulation, .. } = self.buffers;
        (self.is_translucent(), self.buffer_bits(), double_buffered, aux_buffers, depth, stencil, accumulation)
    }

    /// The class that the program is told its visual has.
    pub fn apparent_class(&self) -> Option<Class> {
        self.visual.map(|visual| if self.emulates_index() { Class::PseudoColor } else { visual.class })
    }

    /// The bits of each of red, green and blue.
    pub fn color_bits(&self) -> i32 {
        if self.buffers.index_mode { 0 } else { 8 }
    }

    pub fn alpha_bits(&self) -> i32 {
        8 * i32::from(self.buffers.alpha)
    }

    pub fn buffer_bits(&self) -> i32 {
        if self.buffers.index_mode { 8 } else { 3 * self.color_bits() + self.alpha_bits() }
    }

    pub fn depth_bits(&self) -> i32 {
        24 * i32::from(self.buffers.depth)
    }

    pub fn stencil_bits(&self) -> i32 {
        8 * i32::from(self.buffers.stencil)
    }

    pub fn accumulation_bits(&self) -> i32 {
        16 * i32::from(self.buffers.accumulation)
    }
}

/// Every combination of buffers in one mode, the fullest first.
pub fn combinations(index_mode: bool) -> impl Iterator<Item = Description> {
    let all = (0..64).map(move |without| Description {
        alpha: without & 1 == 0,
        stencil: without & 2 == 0,
        depth: without & 4 == 0,
        double_buffered: without & 8 == 0,
        accumulation: without & 16 == 0,
        aux_buffers: if without & 32 == 0 { MAX_AUX_BUFFERS } else { 0 },
        index_mode,
        ..Description::default()
    });
    all.filter(|b| (b.depth || !b.stencil) && !(b.index_mode && (b.alpha || b.accumulation)))
}

/// Those for one visual. A translucent one always has alpha.
fn rgba_combinations(visual: Option<Visual>) -> impl Iterator<Item = Description> {
    combinations(false).filter(move |buffers| buffers.alpha || visual.is_none_or(|visual| visual.alpha_mask() == 0))
}

/// The usable visuals in groups that differ only by ID. The default visual leads, and translucent ones come last.
fn visual_groups(visuals: &[Visual], default: u32) -> Vec<Vec<Visual>> {
    let mut visuals: Vec<Visual> = visuals.iter().copied().filter(Visual::is_usable).collect();
    visuals.sort_by_key(|v| (v.alpha_mask() != 0, v.id != default, std::cmp::Reverse(v.depth), v.class.rank()));
    let mut groups: Vec<Vec<Visual>> = Vec::new();
    for visual in visuals {
        match groups.iter_mut().find(|group| Visual { id: visual.id, ..group[0] } == visual) {
            Some(group) => group.push(visual),
            None => groups.push(vec![visual]),
        }
    }
    groups
}

/// Numbers the configs of a screen.
fn numbered(screen: i32, choices: impl IntoIterator<Item = (Option<Visual>, Description)>) -> Vec<Config> {
    choices.into_iter().zip(1..).map(|((visual, buffers), id)| Config { id, screen, visual, buffers }).collect()
}

/// The GLX configs of a screen. Each visual has one at least, and as far as the visuals go round, no more.
pub fn for_glx(screen: i32, visuals: &[Visual], default: u32) -> Vec<Config> {
    let groups = visual_groups(visuals, default);
    let mut choices = Vec::new();
    for group in &groups {
        let indexed = combinations(true).filter(|_| !group[0].class.is_decomposed());
        let offered: Vec<Description> = indexed.chain(rgba_combinations(Some(group[0]))).collect();
        let count = group.len().max(offered.len());
        choices.extend((0..count).map(|at| (Some(group[at % group.len()]), offered[at % offered.len()])));
    }
    if !choices.iter().any(|(_, buffers)| buffers.index_mode)
        && let Some(group) = groups.iter().find(|group| group[0].class == Class::TrueColor)
    {
        choices.extend(combinations(true).map(|buffers| (Some(group[0]), buffers)));
    }
    numbered(screen, choices)
}

/// The EGL configs of a screen, given its visuals and its default one; or those of no screen at all.
pub fn for_egl(screen: i32, visuals: Option<(&[Visual], u32)>) -> Vec<Config> {
    let leaders = visuals.map_or(vec![None], |(all, default)| {
        visual_groups(all, default).into_iter().map(|group| Some(group[0])).collect()
    });
    let plain = |buffers: &Description| buffers.double_buffered && !buffers.accumulation && buffers.aux_buffers == 0;
    let choices = |visual| rgba_combinations(visual).filter(plain).map(move |buffers| (visual, buffers));
    numbered(screen, leaders.into_iter().flat_map(choices))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn true_color(id: u32) -> Visual {
        Visual { id, class: Class::TrueColor, depth: 24, masks: [0xFF_0000, 0xFF00, 0xFF] }
    }

    #[test]
    fn configs_get_visuals_of_their_own_where_there_are_enough() {
        let visuals: Vec<Visual> = (1..=100).map(true_color).collect();
        let configs: Vec<Config> = for_glx(0, &visuals, 7).into_iter().filter(|c| !c.emulates_index()).collect();
        assert_eq!(configs[0].visual, Some(true_color(7)));
        for visual in visuals {
            assert_eq!(configs.iter().filter(|config| config.visual == Some(visual)).count(), 1);
        }
    }

    #[test]
    fn index_mode_is_emulated_only_without_a_colormapped_visual() {
        let pseudo = Visual { id: 2, class: Class::PseudoColor, depth: 8, masks: [0; 3] };
        assert!(for_glx(0, &[true_color(1)], 1).iter().any(Config::emulates_index));
        assert!(!for_glx(0, &[true_color(1), pseudo], 1).iter().any(Config::emulates_index));
    }
}

//! The combinations of buffers on offer, and the X visuals that show them.
//!
//! Every colour buffer has 8 bits a channel whatever the display has, so any combination works with any visual.

use crate::context::framebuffer::{Description, MAX_AUX_BUFFERS};
use crate::image::SAMPLES;
use crate::settings::settings;

/// The bits of every depth buffer.
pub const DEPTH_BITS: i32 = 24;

/// The classes of X visuals, in the order of their numbers in the protocol.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum VisualClass {
    StaticGray,
    GrayScale,
    StaticColor,
    PseudoColor,
    TrueColor,
    DirectColor,
}

impl VisualClass {
    /// From the most to the least preferred, as in section 3.3.3 of GLX 1.4.
    pub const BY_PREFERENCE: [VisualClass; 6] = [
        VisualClass::TrueColor,
        VisualClass::DirectColor,
        VisualClass::PseudoColor,
        VisualClass::StaticColor,
        VisualClass::GrayScale,
        VisualClass::StaticGray,
    ];

    pub fn from_protocol(number: i32) -> Option<VisualClass> {
        VisualClass::BY_PREFERENCE.into_iter().find(|&class| class as i32 == number)
    }

    /// The index in [`VisualClass::BY_PREFERENCE`].
    pub fn rank(self) -> i32 {
        VisualClass::BY_PREFERENCE.iter().take_while(|&&class| class != self).count() as i32
    }

    /// Whether a pixel has a field for each of red, green and blue.
    pub fn is_decomposed(self) -> bool {
        matches!(self, VisualClass::TrueColor | VisualClass::DirectColor)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Visual {
    pub id: u32,
    pub class: VisualClass,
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
    /// One more than its index in the screen's list; zero for a context that has no config.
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
    /// down to the fewest buffers first. Translucency, samples and sRGB change the picture or cost time, so configs with
    /// them come after all others.
    pub fn preference(&self) -> impl Ord + use<> {
        let Description { double_buffered, aux_buffers, depth, stencil, accumulation, samples, srgb, .. } =
            self.buffers;
        let unasked = (self.is_translucent(), samples, srgb);
        (unasked, self.buffer_bits(), double_buffered, aux_buffers, depth, stencil, accumulation)
    }

    /// The class that the program is told its visual has.
    pub fn apparent_class(&self) -> Option<VisualClass> {
        self.visual.map(|visual| if self.emulates_index() { VisualClass::PseudoColor } else { visual.class })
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
        DEPTH_BITS * i32::from(self.buffers.depth)
    }

    pub fn stencil_bits(&self) -> i32 {
        8 * i32::from(self.buffers.stencil)
    }

    pub fn accumulation_bits(&self) -> i32 {
        16 * i32::from(self.buffers.accumulation)
    }
}

/// The kinds of RGBA config that the user's settings can take away.
#[derive(Clone, Copy, Debug, Default)]
pub struct OptionalConfigs {
    pub multisampled: bool,
    pub srgb: bool,
}

impl OptionalConfigs {
    pub fn on_offer() -> OptionalConfigs {
        let is_later_version = !settings().only_version_1_5;
        OptionalConfigs { multisampled: is_later_version && !settings().ignore_multisample, srgb: is_later_version }
    }

    /// The values of `samples` and `srgb` that configs have, the plain pair first.
    fn variants(self) -> impl Iterator<Item = (usize, bool)> {
        let all = [(0, false), (SAMPLES, false), (0, true), (SAMPLES, true)].into_iter();
        all.filter(move |&(samples, srgb)| (samples == 0 || self.multisampled) && (!srgb || self.srgb))
    }
}

/// Every kind of RGBA buffer, with one sample.
pub fn fullest_buffers() -> Description {
    Description {
        alpha: true,
        stencil: true,
        depth: true,
        double_buffered: true,
        accumulation: true,
        aux_buffers: MAX_AUX_BUFFERS,
        ..Description::default()
    }
}

/// Every combination of buffers in one mode, with one sample, the fullest first.
fn combinations(index_mode: bool) -> impl Iterator<Item = Description> {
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
    all.filter(|set| (set.depth || !set.stencil) && !(set.index_mode && (set.alpha || set.accumulation)))
}

/// The RGBA combinations for one visual. A translucent visual always has alpha, and only plain combinations have
/// auxiliary buffers.
fn rgba_combinations(visual: Option<Visual>, optional: OptionalConfigs) -> impl Iterator<Item = Description> {
    let of_variant = |(samples, srgb)| combinations(false).map(move |plain| Description { samples, srgb, ..plain });
    optional.variants().flat_map(of_variant).filter(move |buffers| {
        (buffers.alpha || visual.is_none_or(|visual| visual.alpha_mask() == 0))
            && (buffers.aux_buffers == 0 || (buffers.samples == 0 && !buffers.srgb))
    })
}

/// The usable visuals in groups that differ only by ID. The default visual leads, and translucent ones come last.
fn visual_groups(visuals: &[Visual], default: u32) -> Vec<Vec<Visual>> {
    let mut visuals: Vec<Visual> = visuals.iter().copied().filter(Visual::is_usable).collect();
    visuals.sort_by_key(|visual| {
        (visual.alpha_mask() != 0, visual.id != default, std::cmp::Reverse(visual.depth), visual.class.rank())
    });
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
fn numbered(screen: i32, pairs: impl IntoIterator<Item = (Option<Visual>, Description)>) -> Vec<Config> {
    pairs.into_iter().zip(1..).map(|((visual, buffers), id)| Config { id, screen, visual, buffers }).collect()
}

/// Deals the combinations out to a group of visuals, so that each has a visual of its own as far as they go round.
///
/// Toolkits remember a visual's ID from another GL library, and look for a double-buffered config with it. So every
/// visual also has the fullest combination.
fn deal_combinations(group: &[Visual], optional: OptionalConfigs) -> Vec<(Option<Visual>, Description)> {
    let indexed = combinations(true).filter(|_| !group[0].class.is_decomposed());
    let offered = indexed.chain(rgba_combinations(Some(group[0]), optional));
    let mut pairs = Vec::from_iter(group.iter().copied().map(Some).cycle().zip(offered));
    for &visual in group {
        let fullest = (Some(visual), fullest_buffers());
        if !pairs.contains(&fullest) {
            pairs.push(fullest);
        }
    }
    pairs
}

/// The GLX configs of a screen.
pub fn for_glx(screen: i32, visuals: &[Visual], default: u32, optional: OptionalConfigs) -> Vec<Config> {
    let groups = visual_groups(visuals, default);
    let mut pairs = Vec::from_iter(groups.iter().flat_map(|group| deal_combinations(group, optional)));
    if !pairs.iter().any(|(_, buffers)| buffers.index_mode)
        && let Some(group) = groups.iter().find(|group| group[0].class == VisualClass::TrueColor)
    {
        pairs.extend(combinations(true).map(|buffers| (Some(group[0]), buffers)));
    }
    numbered(screen, pairs)
}

/// The EGL configs of a screen, given its visuals and its default one; or those of no screen at all.
pub fn for_egl(screen: i32, visuals: Option<(&[Visual], u32)>) -> Vec<Config> {
    let leaders = visuals.map_or(vec![None], |(all, default)| {
        visual_groups(all, default).into_iter().map(|group| Some(group[0])).collect()
    });
    // In EGL, the colour space is an attribute of a surface.
    let optional = OptionalConfigs { srgb: false, ..OptionalConfigs::on_offer() };
    let is_in_egl =
        |buffers: &Description| buffers.double_buffered && !buffers.accumulation && buffers.aux_buffers == 0;
    let pairs = |visual| rgba_combinations(visual, optional).filter(is_in_egl).map(move |buffers| (visual, buffers));
    numbered(screen, leaders.into_iter().flat_map(pairs))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn true_color(id: u32) -> Visual {
        Visual { id, class: VisualClass::TrueColor, depth: 24, masks: [0xFF_0000, 0xFF00, 0xFF] }
    }

    const ALL: OptionalConfigs = OptionalConfigs { multisampled: true, srgb: true };

    #[test]
    fn configs_get_visuals_of_their_own_where_there_are_enough() {
        let visuals: Vec<Visual> = (1..=200).map(true_color).collect();
        let configs: Vec<Config> = for_glx(0, &visuals, 7, ALL).into_iter().filter(|c| !c.emulates_index()).collect();
        assert_eq!(configs[0].visual, Some(true_color(7)));
        for visual in visuals {
            let of_visual = configs.iter().filter(|config| config.visual == Some(visual));
            let (fullest, others): (Vec<&Config>, _) =
                of_visual.partition(|config| config.buffers == fullest_buffers());
            assert!(fullest.len() == 1 && others.len() <= 1, "{visual:?}");
        }
    }

    #[test]
    fn index_mode_is_emulated_only_without_a_colormapped_visual() {
        let pseudo = Visual { id: 2, class: VisualClass::PseudoColor, depth: 8, masks: [0; 3] };
        assert!(for_glx(0, &[true_color(1)], 1, ALL).iter().any(Config::emulates_index));
        assert!(!for_glx(0, &[true_color(1), pseudo], 1, ALL).iter().any(Config::emulates_index));
    }
}

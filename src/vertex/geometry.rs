//! What a draw is made of: attributes, where their values come from, and the primitives that join the vertices.

use super::StaticArray;
use super::fetch::Indices;
use crate::math::Vec4;
use std::sync::Arc;

/// A per-vertex value. Each is a [`Vec4`] with OpenGL's defaults in the components that were not given; the index,
/// the fog coordinate and the edge flag (0 or 1) are in the first. Materials are attributes too, so they can change
/// between vertices and never break a batch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Attribute(u8);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Material {
    Ambient,
    Diffuse,
    Specular,
    Emission,
    /// The specular exponent, then the ambient, diffuse and specular colour indexes.
    Shininess,
}

impl Material {
    pub const ALL: [Material; 5] =
        [Material::Ambient, Material::Diffuse, Material::Specular, Material::Emission, Material::Shininess];
}

impl Attribute {
    pub const COUNT: usize = 42;
    pub const POSITION: Attribute = Attribute(0);
    pub const NORMAL: Attribute = Attribute(1);
    pub const COLOR: Attribute = Attribute(2);
    pub const SECONDARY_COLOR: Attribute = Attribute(3);
    pub const FOG_COORDINATE: Attribute = Attribute(4);
    pub const INDEX: Attribute = Attribute(5);
    pub const EDGE_FLAG: Attribute = Attribute(6);
    /// The number of the instance, in the first component. It has no array.
    pub const INSTANCE: Attribute = Attribute(31);

    /// The texture coordinates of `unit`, which is below 8.
    pub const fn texture(unit: usize) -> Attribute {
        Attribute(7 + (unit % 8) as u8)
    }

    /// Generic attribute `index`, which is below 16. The first is the position.
    pub const fn generic(index: usize) -> Attribute {
        if index == 0 { Attribute::POSITION } else { Attribute::generic_array(index) }
    }

    /// The array of generic attribute `index`. The first is not the vertex array, and is drawn in its place.
    pub const fn generic_array(index: usize) -> Attribute {
        Attribute(15 + (index % 16) as u8)
    }

    pub const fn material(back: bool, property: Material) -> Attribute {
        Attribute(32 + 5 * back as u8 + property as u8)
    }

    /// The attribute's place in an array of [`Attribute::COUNT`] things.
    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct AttributeSet(pub u64);

impl std::ops::BitOr for AttributeSet {
    type Output = AttributeSet;

    #[inline(always)]
    fn bitor(self, other: AttributeSet) -> AttributeSet {
        AttributeSet(self.0 | other.0)
    }
}

impl std::ops::BitAnd for AttributeSet {
    type Output = AttributeSet;

    #[inline(always)]
    fn bitand(self, other: AttributeSet) -> AttributeSet {
        AttributeSet(self.0 & other.0)
    }
}

impl FromIterator<Attribute> for AttributeSet {
    fn from_iter<I: IntoIterator<Item = Attribute>>(attributes: I) -> AttributeSet {
        attributes.into_iter().fold(AttributeSet::NONE, |set, attribute| set | AttributeSet::of(attribute))
    }
}

impl AttributeSet {
    pub const NONE: AttributeSet = AttributeSet(0);
    pub const ALL: AttributeSet = AttributeSet((1 << Attribute::COUNT) - 1);
    pub const POSITION: AttributeSet = AttributeSet::of(Attribute::POSITION);
    pub const MATERIALS: AttributeSet =
        AttributeSet(AttributeSet::ALL.0 & !0 << Attribute::material(false, Material::Ambient).0);

    pub const fn of(attribute: Attribute) -> AttributeSet {
        AttributeSet(1 << attribute.0)
    }

    pub const fn contains(self, attribute: Attribute) -> bool {
        self.0 >> attribute.0 & 1 != 0
    }

    pub fn insert(&mut self, attribute: Attribute) {
        self.0 |= 1 << attribute.0;
    }

    pub fn remove(&mut self, attribute: Attribute) {
        self.0 &= !(1 << attribute.0);
    }

    /// The members that are not in `other`.
    pub const fn without(self, other: AttributeSet) -> AttributeSet {
        AttributeSet(self.0 & !other.0)
    }

    pub fn len(self) -> usize {
        self.0.count_ones() as usize
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// How many members come before `attribute`.
    pub fn rank(self, attribute: Attribute) -> usize {
        (self.0 & ((1 << attribute.0) - 1)).count_ones() as usize
    }

    /// The members, in rising order.
    pub fn iter(self) -> impl Iterator<Item = Attribute> {
        let mut rest = self.0;
        std::iter::from_fn(move || {
            let lowest = (rest != 0).then(|| Attribute(rest.trailing_zeros() as u8));
            rest &= rest.wrapping_sub(1);
            lowest
        })
    }
}

/// The ten primitives, in OpenGL's order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Topology {
    Points,
    Lines,
    LineLoop,
    LineStrip,
    Triangles,
    TriangleStrip,
    TriangleFan,
    Quads,
    QuadStrip,
    Polygon,
}

/// One `glBegin` block or array draw: `count` elements from `first` on. Elements that make no primitive are ignored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Run {
    pub topology: Topology,
    pub first: u32,
    pub count: u32,
}

/// Runs and indices that outlive a draw, as a display list's do.
#[derive(Clone, Debug, Default)]
pub struct Primitives {
    pub runs: Vec<Run>,
    /// The vertex of each element. With `None`, an element's number is its vertex.
    pub indices: Option<Indices>,
}

impl Primitives {
    /// Takes `runs` and `indices`, which is empty if there are none, and frees their spare room.
    pub fn take(runs: &mut Vec<Run>, indices: &mut Vec<u32>) -> Primitives {
        runs.shrink_to_fit();
        indices.shrink_to_fit();
        let indices = Some(std::mem::take(indices)).filter(|indices| !indices.is_empty());
        Primitives { runs: std::mem::take(runs), indices: indices.map(Indices::from) }
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Elements<'a> {
    /// Copied by the draw.
    Borrowed {
        runs: &'a [Run],
        indices: Option<&'a [u32]>,
    },
    Shared(&'a Arc<Primitives>),
}

impl<'a> Elements<'a> {
    #[inline]
    pub fn runs(&self) -> &'a [Run] {
        match *self {
            Elements::Borrowed { runs, .. } => runs,
            Elements::Shared(shared) => &shared.runs,
        }
    }

    #[inline]
    pub fn indices(&self) -> Option<&'a [u32]> {
        match *self {
            Elements::Borrowed { indices, .. } => indices,
            Elements::Shared(shared) => shared.indices.as_deref(),
        }
    }
}

/// Where the values of one attribute come from.
#[derive(Clone, Copy)]
pub enum Input<'a> {
    /// Copied by the draw. Vertex `vertices.start + i` is `data[i * stride]`.
    Floats { data: &'a [Vec4], stride: usize },
    /// Decoded once, during the draw, straight into the recorded batch.
    Source(&'a dyn super::ArraySource),
    /// Kept by the draw. It holds at least the draw's vertices.
    Static(&'a Arc<StaticArray>),
}

/// The vertices and primitives of one draw.
#[derive(Clone)]
pub struct Geometry<'a> {
    /// The value of each attribute that has no array.
    pub current: &'a [Vec4; Attribute::COUNT],
    /// The position is always among the arrays. Those that the pipeline does not read are ignored.
    pub arrays: &'a [(Attribute, Input<'a>)],
    /// Holds every vertex that the elements name. A primitive with a vertex outside it is not drawn.
    pub vertices: std::ops::Range<u32>,
    pub elements: Elements<'a>,
}

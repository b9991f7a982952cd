//! The inputs of a fragment program at the corners of the primitives that are being coloured.

use crate::columns;
use crate::fragment::varyings::{BARYCENTRIC_ONE, VARYING_SLOTS};
use crate::math::Vec4;
use crate::memory::reserve;
use crate::simd::prelude::*;
use evergl_shader::{Input, InputBinding, Kernel};

/// Four floats that each vertex carries for a fragment program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct VaryingRow {
    pub input: Input,
    /// The row is a colour for back faces, and follows that for front faces.
    pub is_back: bool,
}

impl VaryingRow {
    /// The rows for the inputs of `kernel`, in their order.
    pub(super) fn list(kernel: &Kernel, two_sided: bool) -> Vec<VaryingRow> {
        let mut rows = Vec::new();
        for &InputBinding { input, .. } in &kernel.inputs {
            let front = VaryingRow { input, is_back: false };
            if !matches!(input, Input::FragCoord | Input::FrontFacing | Input::PointCoord) {
                rows.push(front);
            }
            if two_sided && front.is_color() {
                rows.push(VaryingRow { input, is_back: true });
            }
        }
        rows
    }

    /// Whether flat shading applies to it.
    pub fn is_color(self) -> bool {
        matches!(self.input, Input::Color | Input::SecondaryColor)
    }
}

/// One component of one input, for each primitive's slot: its value at the first corner, and its differences towards
/// the second and third divided by [`BARYCENTRIC_ONE`]. Vectors may run on into the padding.
#[derive(Clone)]
#[repr(C, align(64))]
pub struct CornerValues(pub [[f32; VARYING_SLOTS + LANES]; 3]);

/// Only the components that the kernel reads are filled in.
#[derive(Default)]
pub struct ProgramVaryings {
    /// In the order of [`Kernel::inputs`]. [`Input::FragCoord`] has the clip w in its last component.
    pub(super) inputs: Vec<[CornerValues; 4]>,
    /// The window coordinates of the tile's first pixel.
    pub(super) origin: [i32; 2],
}

impl ProgramVaryings {
    /// Makes room for the inputs of `kernel`, in the tile at `origin`.
    #[inline(always)]
    pub fn prepare(&mut self, kernel: &Kernel, origin: [i32; 2]) {
        self.origin = origin;
        if self.inputs.len() < kernel.inputs.len() {
            self.grow(kernel.inputs.len());
        }
    }

    #[cold]
    fn grow(&mut self, len: usize) {
        let more = len - self.inputs.len();
        reserve(&mut self.inputs, more);
        self.inputs.resize_with(len, || std::array::from_fn(|_| CornerValues([[0.0; VARYING_SLOTS + LANES]; 3])));
    }

    /// Sets input number `index` of 16 primitives from slot `first` on, given the components at each corner.
    #[inline(always)]
    pub fn set<S: Isa>(&mut self, index: usize, binding: &InputBinding, first: usize, corners: [[F<S>; 4]; 3]) {
        let first = first % VARYING_SLOTS;
        for (c, CornerValues([at, to_second, to_third])) in self.inputs[index].iter_mut().enumerate() {
            if binding.registers[c].is_some() {
                corners[0][c].store_slice(&mut at[first..][..LANES]);
                difference(corners[1][c], corners[0][c]).store_slice(&mut to_second[first..][..LANES]);
                difference(corners[2][c], corners[0][c]).store_slice(&mut to_third[first..][..LANES]);
            }
        }
    }

    /// The components of the rows that 16 indices name. An index beyond `rows` reads the last.
    #[inline(always)]
    pub fn gather<S: Isa>(s: S, rows: &[Vec4], indices: I<S>) -> [F<S>; 4] {
        let indices = LaneArray::of(indices).0;
        let last = rows.len().checked_sub(1).expect("a mesh has a vertex");
        columns!(s, |lane| &rows[(indices[lane] as usize).min(last)])
    }
}

/// Equal values give zero even if they are infinite, so that a constant varying stays what it is.
#[inline(always)]
fn difference<S: Isa>(to: F<S>, from: F<S>) -> F<S> {
    to.simd_eq(from).select(F::splat(to.simd, 0.0), (to - from) * (1.0 / BARYCENTRIC_ONE))
}

//! The stages after the position: colours, fog and texture coordinates for fixed function, or the rows of a
//! fragment program.

use super::VertexProgram;
use super::run::{RUN_VERTICES, VertexScratch};
use crate::fragment::{FloatColor, TEXTURE_UNITS, VaryingRow};
use crate::interpreter::{Operands, SpareVectors};
use crate::math::Vec4;
use crate::memory::reserve;
use crate::simd::prelude::*;
use crate::simd::{limit, store_rows};
use crate::vertex::Pipeline;
use crate::vertex::stage::{ColorFormat, Stage, StageArguments};
use evergl_shader::{Input, Kernel, Output, OutputBinding};
use std::ops::Range;

/// The rows of [`ColorFormat::Floats`].
const FLOAT_COLORS: [VaryingRow; 4] = [
    VaryingRow { input: Input::Color, is_back: false },
    VaryingRow { input: Input::Color, is_back: true },
    VaryingRow { input: Input::SecondaryColor, is_back: false },
    VaryingRow { input: Input::SecondaryColor, is_back: true },
];

static TEXTURE_SETS: [VaryingRow; TEXTURE_UNITS] = {
    let mut rows = [FLOAT_COLORS[0]; TEXTURE_UNITS];
    let mut set = 0;
    while set < TEXTURE_UNITS {
        rows[set].input = Input::TexCoord(set as u8);
        set += 1;
    }
    rows
};

impl VertexProgram {
    /// The output that gives a row. A back colour that is not written is the front colour.
    fn output_for<'a>(&self, kernel: &'a Kernel, row: VaryingRow) -> Option<&'a OutputBinding> {
        let side = |front, back| {
            kernel.output(back).filter(|_| row.is_back && self.two_sided).or_else(|| kernel.output(front))
        };
        match row.input {
            Input::Color => side(Output::FrontColor, Output::BackColor),
            Input::SecondaryColor => side(Output::FrontSecondaryColor, Output::BackSecondaryColor),
            Input::FogCoord => kernel.output(Output::FogCoord),
            Input::TexCoord(set) => kernel.output(Output::TexCoord(set)),
            Input::Varying(number) => kernel.output(Output::Varying(number)),
            _ => None,
        }
    }
}

impl Pipeline {
    /// What each vertex carries for the fragment program, if there is one.
    pub(in crate::vertex) fn varying_rows(&self) -> &[VaryingRow] {
        self.fragment.state.program.as_ref().map_or(&[], |program| program.rows())
    }

    /// Whether that row of the fragment program takes its value from the provoking vertex.
    pub(in crate::vertex) fn is_flat_row(&self, place: usize) -> bool {
        self.raster.flat && self.varying_rows().get(place).is_some_and(|row| row.is_color())
    }

    /// What the results of `stage` stand for.
    pub(in crate::vertex) fn rows_of(&self, stage: Stage) -> &[VaryingRow] {
        match stage {
            Stage::Window | Stage::PointSize => &[],
            Stage::Color(_) => &FLOAT_COLORS,
            Stage::Fog => &[VaryingRow { input: Input::FogCoord, is_back: false }],
            Stage::Texture(number) => &TEXTURE_SETS[self.texture_coordinates[usize::from(number)].unit..][..1],
            Stage::Varyings(_) => self.varying_rows(),
        }
    }

    /// The stage of fixed function that gives a row, and the place of the row among its results.
    pub(in crate::vertex) fn fixed_source(&self, row: VaryingRow) -> Option<(Stage, usize)> {
        match row.input {
            Input::FogCoord => Some((Stage::Fog, 0)),
            Input::TexCoord(set) => {
                let number = self.texture_coordinates.iter().position(|coordinates| coordinates.unit == set.into())?;
                Some((Stage::Texture(number as u8), 0))
            }
            _ => Some((Stage::Color(ColorFormat::Floats), FLOAT_COLORS.iter().position(|&color| color == row)?)),
        }
    }
}

/// Computes any stage but [`Stage::Window`] with a program.
#[simd]
pub fn compute_output<S: Isa>(
    s: S,
    arguments: StageArguments,
    program: &VertexProgram,
    stage: Stage,
    vertices: &Range<u32>,
    out: &mut [Vec4],
) {
    let Some(bound) = program.kernel_of(stage) else { return };
    let kernel = &*bound.kernel;
    let width = stage.width();
    let rows = arguments.pipeline.rows_of(stage);
    let mut scratch = VertexScratch::take();
    for (run, out) in out.chunks_mut(RUN_VERTICES * width).enumerate() {
        scratch.run(s, bound, arguments.inputs, vertices, run * RUN_VERTICES);
        let results = scratch.results(bound);
        match stage {
            Stage::PointSize => store_row(s, &results, kernel.output(Output::PointSize), false, out, width, 0),
            Stage::Color(ColorFormat::Primary | ColorFormat::Both) => {
                for (place, sides) in FLOAT_COLORS.as_chunks::<2>().0.iter().enumerate().take(width) {
                    store_packed(s, &results, sides.map(|row| program.output_for(kernel, row)), out, width, place);
                }
            }
            Stage::Fog => {
                let distance = kernel.output(Output::FogCoord);
                let spread = distance.map(|&own| OutputBinding { components: [own.components[0]; 4], ..own });
                store_row(s, &results, spread.as_ref(), false, out, width, 0);
            }
            _ => {
                for (place, &row) in rows.iter().enumerate() {
                    let clamps = program.clamps_colors && row.is_color();
                    store_row(s, &results, program.output_for(kernel, row), clamps, out, width, place);
                }
            }
        }
    }
    scratch.put_back();
}

/// Stores an output at `place` among the `width` rows of each vertex.
#[simd]
fn store_row<S: Isa>(
    s: S,
    results: &Operands,
    output: Option<&OutputBinding>,
    clamps: bool,
    out: &mut [Vec4],
    width: usize,
    place: usize,
) {
    let spare = SpareVectors::default();
    let output = results.output(s, output, &spare);
    for (i, out) in out.chunks_exact_mut(LANES * width).enumerate() {
        let mut components = output.get(s, i);
        if clamps {
            for component in &mut components {
                *component = limit(*component, 0.0, 1.0);
            }
        }
        store_rows(s, components, &mut out[place..], width);
    }
}

/// As [`store_row`], for a front and a back colour that share a row as fractions.
#[simd]
fn store_packed<S: Isa>(
    s: S,
    results: &Operands,
    [front, back]: [Option<&OutputBinding>; 2],
    out: &mut [Vec4],
    width: usize,
    place: usize,
) {
    let spare: [SpareVectors; 2] = Default::default();
    let front = results.output(s, front, &spare[0]);
    let back = results.output(s, back, &spare[1]);
    for (i, out) in out.chunks_exact_mut(LANES * width).enumerate() {
        let front = FloatColor(front.get(s, i)).to_fractions();
        let back = FloatColor(back.get(s, i)).to_fractions();
        let words = [
            front.blue_red.bitcast(),
            front.green_alpha.bitcast(),
            back.blue_red.bitcast(),
            back.green_alpha.bitcast(),
        ];
        store_rows(s, words, &mut out[place..], width);
    }
}

/// Computes [`Stage::Varyings`] with fixed function.
pub fn compute_varyings<S: Isa>(
    s: S,
    arguments: StageArguments,
    varyings: Stage,
    vertices: &Range<u32>,
    out: &mut [Vec4],
) {
    let width = varyings.width();
    let mut scratch = VertexScratch::take();
    let results = &mut scratch.rows;
    let mut computed = None;
    for (place, &row) in arguments.pipeline.rows_of(varyings).iter().enumerate() {
        let targets = out[place..].iter_mut().step_by(width);
        let Some((stage, source)) = arguments.pipeline.fixed_source(row) else {
            targets.for_each(|target| *target = [0.0; 4]);
            continue;
        };
        if computed.replace(stage) != Some(stage) {
            let len = targets.len() * stage.width();
            results.clear();
            reserve(results, len);
            results.resize(len, [0.0; 4]);
            stage.compute(s, arguments, vertices, results);
        }
        targets.zip(results[source..].iter().step_by(stage.width())).for_each(|(target, value)| *target = *value);
    }
    scratch.put_back();
}

//! Runs a fragment program over a batch: interpolates its inputs, interprets it, and hands on its outputs.

use super::varyings::{CornerValues, ProgramVaryings};
use super::{BoundTexture, FragmentProgram, KernelTextures, ProgramScratch};
use crate::fragment::batch::{Register, SpanBatch};
use crate::fragment::float_color::FloatColor;
use crate::fragment::lane_primitives::LanePrimitives;
use crate::fragment::texture::LodSelector;
use crate::fragment::{FragmentPipeline, PlaneEquations};
use crate::interpreter::{Interpreter, LaneSet, Operands, RegisterValues, SpareVectors};
use crate::simd::prelude::*;
use evergl_shader::{Input, InputBinding, Kernel, Output, StraightCoordinates};

/// With `own_pixels`, [`Register::PRIMARY`] holds the colours of a pixel rectangle, which stand for `gl_Color`.
#[simd]
pub fn run_program<S: Isa, const PACKED: bool>(
    s: S,
    pipeline: &FragmentPipeline,
    program: &FragmentProgram,
    planes: &PlaneEquations,
    batch: &mut SpanBatch,
    own_pixels: bool,
) {
    let mut scratch = batch.varyings.program.take().expect("the varyings have been read");
    let ProgramScratch { varyings, interpreter, lookups } = &mut *scratch;
    let bound = &*program.bound;
    let kernel = &*bound.kernel;
    interpreter.prepare(kernel);
    for (binding, values) in kernel.inputs.iter().zip(&varyings.inputs) {
        match binding.input {
            Input::FragCoord => {
                load_frag_coord::<S, PACKED>(s, batch, planes, binding, varyings.origin, values, interpreter)
            }
            Input::Color if own_pixels => load_pixels(s, batch, binding, interpreter),
            _ => interpolate_input::<S, PACKED>(s, batch, binding, values, interpreter),
        }
    }

    let mut lanes = LaneSet(batch.masks);
    lanes.0[batch.count()..].fill(0);
    let find_lods = |straight: &StraightCoordinates, bound: &BoundTexture, lods: &mut RegisterValues| {
        find_packed_lods(s, batch, planes, kernel, varyings, straight, bound, lods);
    };
    let mut textures = KernelTextures {
        simd: s,
        textures: &bound.textures,
        scratch: lookups,
        packed_lods: PACKED.then_some(&find_lods),
    };
    let running = if program.needs_quads { lanes.whole_quads() } else { lanes };
    let kept = interpreter.run(s, kernel, &bound.uniforms, running, &mut textures);
    for (mask, kept) in batch.masks.iter_mut().zip(kept.0) {
        *mask &= kept;
    }
    store_outputs(s, pipeline, kernel, &interpreter.operands(&bound.uniforms), batch);
    batch.varyings.program = Some(scratch);
}

#[inline(always)]
fn interpolate<S: Isa, const PACKED: bool>(
    primitives: LanePrimitives<S, PACKED>,
    CornerValues([first, to_second, to_third]): &CornerValues,
    [second, third]: [F<S>; 2],
) -> F<S> {
    let towards_second = second.mul_add(primitives.in_slot(to_second), primitives.in_slot(first));
    third.mul_add(primitives.in_slot(to_third), towards_second)
}

#[inline(always)]
fn interpolate_input<S: Isa, const PACKED: bool>(
    s: S,
    batch: &SpanBatch,
    binding: &InputBinding,
    values: &[CornerValues; 4],
    interpreter: &mut Interpreter,
) {
    let operands = interpreter.operands(&[]);
    let registers = operands.registers(&binding.registers);
    for i in 0..batch.count() {
        let primitives = batch.lane_primitives::<S, PACKED>(s, i);
        let barycentrics = batch.barycentrics_of(s, i);
        for c in 0..4 {
            if let Some(register) = registers[c] {
                register[i].set(LaneArray::of(interpolate(primitives, &values[c], barycentrics)));
            }
        }
    }
}

#[simd]
fn load_frag_coord<S: Isa, const PACKED: bool>(
    s: S,
    batch: &SpanBatch,
    planes: &PlaneEquations,
    binding: &InputBinding,
    origin: [i32; 2],
    values: &[CornerValues; 4],
    interpreter: &mut Interpreter,
) {
    for (c, register) in binding.registers.iter().enumerate() {
        let Some(register) = register.map(|register| interpreter.register_mut(register)) else { continue };
        for (i, out) in register.iter_mut().enumerate().take(batch.count()) {
            let primitives = batch.lane_primitives::<S, PACKED>(s, i);
            let pixels = batch.pixels::<S, PACKED>(s, i);
            *out = LaneArray::of(match c {
                0 | 1 => pixels[c] + (origin[c] as f32 + 0.5),
                2 => primitives.window_z(planes, pixels),
                _ => F::splat(s, 1.0) / interpolate(primitives, &values[c], batch.barycentrics_of(s, i)),
            });
        }
    }
}

#[simd]
fn load_pixels<S: Isa>(s: S, batch: &SpanBatch, binding: &InputBinding, interpreter: &mut Interpreter) {
    for i in 0..batch.count() {
        let FloatColor(channels) = FloatColor::from_fractions(batch.registers.get(s, Register::PRIMARY, i));
        for (register, channel) in binding.registers.iter().zip(channels) {
            if let Some(register) = *register {
                interpreter.register_mut(register)[i] = LaneArray::of(channel);
            }
        }
    }
}

/// Gives each lane of packed vectors the level of detail of its block, from the same three pixels as a span takes.
#[expect(clippy::too_many_arguments, reason = "a struct would serve this one call")]
#[simd]
fn find_packed_lods<S: Isa>(
    s: S,
    batch: &SpanBatch,
    planes: &PlaneEquations,
    kernel: &Kernel,
    varyings: &ProgramVaryings,
    straight: &StraightCoordinates,
    bound: &BoundTexture,
    lods: &mut RegisterValues,
) {
    let selector = bound.texture.as_deref().and_then(|texture| LodSelector::new(texture, bound.lod_bias));
    let input = kernel.inputs.iter().position(|binding| binding.input == straight.input);
    let (Some(selector), Some(input)) = (selector, input) else { return };
    let components = straight.components.map(|component| component.map(|c| &varyings.inputs[input][usize::from(c)]));
    for (i, lod) in lods.iter_mut().enumerate().take(batch.count()) {
        let primitives = batch.lane_primitives::<S, true>(s, i);
        let [x, y] = &batch.packed_lanes[i].pixels;
        let x: F<S> = (x.ints(s) & !3 | 1).to_float();
        let y: F<S> = (y.ints(s) & !3 | 1).to_float();
        let here = coordinates_at(primitives, planes, &components, [x, y]);
        let right = coordinates_at(primitives, planes, &components, [x + 1.0, y]);
        let above = coordinates_at(primitives, planes, &components, [x, y + 1.0]);
        let mut derivatives = [[x; 2]; 3];
        for c in 0..3 {
            derivatives[c] = [right[c] - here[c], above[c] - here[c]];
        }
        *lod = LaneArray::of(selector.lod_of(selector.footprint(s, &derivatives).longest()));
    }
}

/// The s, t and r at `pixels`, divided by q if there is one.
#[inline(always)]
fn coordinates_at<S: Isa>(
    primitives: LanePrimitives<S, true>,
    planes: &PlaneEquations,
    components: &[Option<&CornerValues>; 4],
    pixels: [F<S>; 2],
) -> [F<S>; 3] {
    let s = pixels[0].simd;
    let barycentrics = primitives.barycentrics(planes, pixels);
    let mut scale = F::splat(s, 1.0);
    if let Some(divisor) = components[3] {
        scale /= interpolate(primitives, divisor, barycentrics);
    }
    let mut coordinates = [F::splat(s, 0.0); 3];
    for c in 0..3 {
        if let Some(values) = components[c] {
            coordinates[c] = interpolate(primitives, values, barycentrics) * scale;
        }
    }
    coordinates
}

#[simd]
fn store_outputs<S: Isa>(
    s: S,
    pipeline: &FragmentPipeline,
    kernel: &Kernel,
    operands: &Operands,
    batch: &mut SpanBatch,
) {
    let color = |number: u8| kernel.output(Output::FragColor).or_else(|| kernel.output(Output::FragData(number)));
    let spare = SpareVectors::default();
    if pipeline.writes_depth {
        let output = operands.output(s, kernel.output(Output::Depth), &spare);
        for i in 0..batch.count() {
            batch.depths[i] = LaneArray::of(output.get(s, i)[0]);
        }
    }
    batch.result = Register::RESULT;
    batch.in_floats = !pipeline.writes_one_byte_color;
    if batch.in_floats {
        // The first colour has the alpha that is tested, whether or not a buffer takes it.
        let taken = pipeline.writers.iter().fold(1u8, |taken, writer| taken | 1 << writer.output);
        for number in (0..u8::BITS as u8).filter(|number| taken >> number & 1 != 0) {
            let output = operands.output(s, color(number), &spare);
            for i in 0..batch.count() {
                batch.float_colors[usize::from(number)][i] = FloatColor(output.get(s, i)).store();
            }
        }
    } else if pipeline.writes_color() || pipeline.discards {
        let output = operands.output(s, color(0), &spare);
        for i in 0..batch.count() {
            batch.registers.set(Register::RESULT, i, FloatColor(output.get(s, i)).to_fractions());
        }
    }
}

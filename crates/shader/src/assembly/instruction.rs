//! Reads an instruction, and assigns its result.

use std::collections::HashSet;

use super::operand::Register;
use super::operation::Opcode;
use super::{Assembled, Assembler, Vector};
use crate::ssa::{LevelKind, Value};
use crate::{Binary, Sampler, SamplerTarget, SamplerUnit, Stage, Unary, limits};

/// The meaning says whether the target is for shadows. Those that are come last.
const TARGETS: [(&str, (SamplerTarget, bool)); 8] = [
    ("1D", (SamplerTarget::Texture1D, false)),
    ("2D", (SamplerTarget::Texture2D, false)),
    ("3D", (SamplerTarget::Texture3D, false)),
    ("CUBE", (SamplerTarget::CubeMap, false)),
    ("RECT", (SamplerTarget::Rectangle, false)),
    ("SHADOW1D", (SamplerTarget::Texture1D, true)),
    ("SHADOW2D", (SamplerTarget::Texture2D, true)),
    ("SHADOWRECT", (SamplerTarget::Rectangle, true)),
];

/// The temporaries in use since the last texture indirection, as section 3.11.6 of `ARB_fragment_program` counts them.
#[derive(Default)]
pub struct TexturePhase {
    /// Those that the present instruction reads.
    pub sources: Vec<usize>,
    written: HashSet<usize>,
    used_by_arithmetic: HashSet<usize>,
}

impl Assembler<'_> {
    pub(super) fn instruction(&mut self) -> Assembled {
        let Some((opcode, saturates)) = Opcode::named(self.scanner.peek(), self.stage) else {
            return self.scanner.unexpected("an instruction, a declaration or END");
        };
        self.scanner.advance();
        let written = match opcode.name {
            "ARL" => self.load_address().map(|()| None)?,
            "KIL" => self.kill().map(|()| None)?,
            _ => self.assignment(opcode, saturates)?,
        };
        self.count(matches!(opcode.name, "KIL" | "TEX" | "TXB" | "TXP"), written);
        Ok(())
    }

    fn count(&mut self, is_texture: bool, written: Option<usize>) {
        let phase = &mut self.phase;
        self.counts.instructions += 1;
        if is_texture {
            self.counts.texture_instructions += 1;
            let depends = phase.sources.iter().any(|source| phase.written.contains(source));
            if depends || written.is_some_and(|written| phase.used_by_arithmetic.contains(&written)) {
                self.counts.texture_indirections += 1;
                *phase = TexturePhase::default();
            }
        } else if self.stage == Stage::Fragment {
            self.counts.alu_instructions += 1;
            phase.used_by_arithmetic.extend(phase.sources.iter().chain(&written));
        }
        phase.written.extend(written);
        phase.sources.clear();
    }

    fn load_address(&mut self) -> Assembled {
        self.address_register()?;
        self.scanner.expect(",")?;
        let [index, ..] = self.source(true)?;
        self.address = self.graph.unary(Unary::Floor, index);
        Ok(())
    }

    fn kill(&mut self) -> Assembled {
        let mut components = self.source(false)?.to_vec();
        components.dedup();
        let least =
            components[1..].iter().fold(components[0], |least, &next| self.graph.binary(Binary::Minimum, least, next));
        let negative = self.graph.is_negative(least);
        self.graph.discard(negative);
        Ok(())
    }

    /// Gives the temporary that is written, if it is one.
    fn assignment(&mut self, opcode: Opcode, saturates: bool) -> Assembled<Option<usize>> {
        let destination = self.destination()?;
        let mut sources = [[Value::ZERO; 4]; 3];
        for source in &mut sources[..opcode.sources] {
            self.scanner.expect(",")?;
            *source = if opcode.name == "SWZ" { self.extended_swizzle()? } else { self.source(opcode.scalar)? };
        }
        let result = match opcode.name {
            "TEX" | "TXB" | "TXP" => self.texture(opcode.name, sources[0])?,
            _ => opcode.apply(&mut self.graph, sources, &destination.mask),
        };
        let (register, written) = match destination.register {
            Register::Temporary(index) => (&mut self.temporaries[index], Some(index)),
            Register::Result(output) => (self.results.entry(output).or_insert([Value::UNWRITTEN; 4]), None),
        };
        for component in destination.mask {
            register[component] =
                if saturates { self.graph.unary(Unary::Saturate, result[component]) } else { result[component] };
        }
        Ok(written)
    }

    fn texture(&mut self, name: &str, coordinates: Vector) -> Assembled<Vector> {
        self.scanner.expect(",")?;
        self.scanner.expect("texture")?;
        let unit = self.scanner.optional_index(limits::TEXTURE_IMAGE_UNITS)?;
        self.scanner.expect(",")?;
        let start = self.scanner;
        let allowed = TARGETS.partition_point(|(_, (_, shadow))| !shadow || self.options.shadow);
        let (target, shadow) = self.scanner.one_of(&TARGETS[..allowed])?;
        let sampler = Sampler { target, shadow, unit: SamplerUnit::Fixed(unit) };
        if *self.samplers[usize::from(unit)].get_or_insert(sampler) != sampler {
            return start.error(format_args!("texture[{unit}] is already used with another target"));
        }
        let is_used = |axis: usize| axis < target.dimensions() || (axis == 2 && shadow);
        let mut arguments: Vec<Value> =
            (0..3).map(|axis| if is_used(axis) { coordinates[axis] } else { Value::ZERO }).collect();
        arguments.extend((name != "TEX").then_some(coordinates[3]));
        let level = if name == "TXB" { LevelKind::Bias } else { LevelKind::Implicit };
        Ok(self.graph.sample(sampler, name == "TXP", level, &arguments))
    }
}

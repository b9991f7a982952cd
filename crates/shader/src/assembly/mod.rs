//! `ARB_vertex_program` and `ARB_fragment_program`. They have no control flow, so one pass parses a program and builds
//! its graph.

mod binding;
mod declaration;
mod instruction;
mod operand;
mod operation;
mod options;
mod scanner;
mod state;

use std::collections::{BTreeMap, HashMap, HashSet};

use crate::ssa::{Graph, UniformArray, Value};
use crate::{
    AssemblyCode, AssemblyError, AssemblyProgram, Input, Output, ResourceCounts, Sampler, Stage, codegen, limits,
};
use scanner::Scanner;

type Assembled<T = ()> = Result<T, AssemblyError>;
type Vector = [Value; 4];

/// What a declared name means.
#[derive(Clone, Copy)]
enum Name {
    /// An attribute or a single parameter.
    Fixed(Vector),
    /// These are indices into the assembler's lists.
    Array(usize),
    Temporary(usize),
    Address,
    Result(Output),
}

struct ParameterArray {
    elements: Vec<Vector>,
    /// Set once it has been indexed by the address register.
    listed: Option<UniformArray>,
}

struct Assembler<'a> {
    stage: Stage,
    scanner: Scanner<'a>,
    graph: Graph,
    options: options::Options,
    names: HashMap<&'a str, Name>,
    arrays: Vec<ParameterArray>,
    temporaries: Vec<Vector>,
    address: Value,
    results: BTreeMap<Output, Vector>,
    attributes: HashSet<Input>,
    /// The parameters outside arrays, each of which counts once.
    parameters: HashSet<Vector>,
    relatively_addressed: HashSet<Vector>,
    samplers: [Option<Sampler>; limits::TEXTURE_IMAGE_UNITS],
    phase: instruction::TexturePhase,
    counts: ResourceCounts,
}

pub fn assemble(stage: Stage, source: &[u8]) -> Result<AssemblyProgram, AssemblyError> {
    assemble_with(stage, source, true)
}

pub fn assemble_with(stage: Stage, source: &[u8], optimize: bool) -> Assembled<AssemblyProgram> {
    let mut assembler = Assembler {
        stage,
        scanner: Scanner::new(source, if stage == Stage::Vertex { "!!ARBvp1.0" } else { "!!ARBfp1.0" })?,
        graph: Graph::new(optimize),
        options: options::Options::default(),
        names: HashMap::new(),
        arrays: Vec::new(),
        temporaries: Vec::new(),
        address: Value::ZERO,
        results: BTreeMap::new(),
        attributes: HashSet::new(),
        parameters: HashSet::new(),
        relatively_addressed: HashSet::new(),
        samplers: [None; limits::TEXTURE_IMAGE_UNITS],
        phase: instruction::TexturePhase::default(),
        counts: ResourceCounts { texture_indirections: (stage == Stage::Fragment).into(), ..ResourceCounts::default() },
    };
    while assembler.scanner.accept("OPTION") {
        assembler.option()?;
        assembler.scanner.expect(";")?;
    }
    while assembler.scanner.peek() != "END" {
        if !assembler.declaration()? {
            assembler.instruction()?;
        }
        assembler.check_counts()?;
        assembler.scanner.expect(";")?;
    }
    assembler.finish().map_err(|message| AssemblyError { position: source.len(), message })
}

impl Assembler<'_> {
    fn check_counts(&mut self) -> Assembled {
        let counts = &self.counts;
        let resources = [
            (counts.instructions, limits::PROGRAM_INSTRUCTIONS, "instructions"),
            (counts.temporaries, limits::PROGRAM_TEMPORARIES, "temporaries"),
            (counts.parameters, limits::PROGRAM_PARAMETERS, "parameters"),
            (counts.address_registers, limits::PROGRAM_ADDRESS_REGISTERS, "address registers"),
        ];
        match resources.into_iter().find(|&(count, limit, _)| count as usize > limit) {
            Some((_, limit, resource)) => {
                self.scanner.error(format_args!("the program has more than {limit} {resource}"))
            }
            None => Ok(()),
        }
    }

    fn finish(mut self) -> Result<AssemblyProgram, String> {
        self.apply_options();
        let output = |(&output, &vector): (&Output, &Vector)| {
            let scalar = |value| [value, Value::UNWRITTEN, Value::UNWRITTEN, Value::UNWRITTEN];
            match output {
                Output::Depth => (output, scalar(vector[2])),
                Output::PointSize | Output::FogCoord => (output, scalar(vector[0])),
                _ => (output, vector),
            }
        };
        let outputs: Vec<_> = self.results.iter().map(output).collect();
        let code = match self.stage {
            Stage::Vertex => AssemblyCode::Vertex(Box::new(codegen::vertex_stage(&mut self.graph, &outputs)?)),
            Stage::Fragment => AssemblyCode::Fragment(Box::new(codegen::fragment_kernel(&self.graph, &outputs)?)),
        };
        Ok(AssemblyProgram { code, counts: ResourceCounts { attributes: self.attributes.len() as u32, ..self.counts } })
    }
}

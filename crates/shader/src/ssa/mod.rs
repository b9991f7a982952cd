//! The form that both languages are lowered to: a list of pure operations on single components, each defined once.
//!
//! [`Graph`]'s methods fold constants and share equal operations as they add them, so there is no pass for either.
//!
//! Control flow is by *regions*. What an `If` region defines is arbitrary in lanes where its condition is false, and
//! reaches later code only through a `Select` on that condition. So an `If` is merely leave to skip work, and the code
//! generator may drop it. What a `Loop` region defines reaches later code only through an `Exit`.

mod algebra;
mod functions;

use std::collections::HashMap;

use crate::{Binary, Input, Sampler, StateMatrix, StateVector, Ternary, Unary};

/// The index of the [`Node`] that defines a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Value(pub u32);

impl Value {
    /// Zero, as the contents of what has never been written.
    pub const UNWRITTEN: Self = Self(0);
    pub const ZERO: Self = Self(1);
    pub const ONE: Self = Self(2);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// The bits of an `f32`.
    Constant(u32),
    /// A component of the uniform storage.
    Storage(u32),
    State(StateVector, u8),
    Input(Input, u8),
    /// A component of a varying that the linker has yet to pack.
    UnpackedVarying(u32),
    Unary(Unary),
    Binary(Binary),
    Ternary(Ternary),
    /// Arguments: an addend that is the same for the whole draw, then 2 to 4 pairs of factors.
    Dot,
    /// Three arguments, and three `Part`s.
    Normalize,
    /// Arguments: s, t, r, the divisor if any, then what the level takes. Four `Part`s.
    Sample {
        sampler: Sampler,
        projective: bool,
        level: LevelKind,
    },
    /// One of the results of the argument.
    Part(u8),
    Derivative {
        vertical: bool,
    },
    /// The element of `array` at `first` plus the argument, which is clamped to `0..=last`.
    Gather {
        array: UniformArray,
        first: u32,
        last: u32,
    },
    /// Arguments: the index, then the choices.
    Pick,
    If {
        negated: bool,
    },
    EndIf,
    Loop,
    /// A variable of a loop. Arguments: its value on entry, and at the end of an iteration.
    Phi,
    Break {
        negated: bool,
    },
    /// Arguments: the loop's `Break`s.
    EndLoop,
    /// A variable after a loop. Arguments: the `EndLoop`, then the value at each `Break`.
    Exit,
    Discard,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum LevelKind {
    Implicit,
    Bias,
    Explicit,
    Gradients,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum UniformArray {
    Storage,
    /// An index into [`Graph::arrays`].
    Listed(u32),
}

#[derive(Clone, Debug)]
pub struct Node {
    pub op: Op,
    pub arguments: Vec<Value>,
    /// The `If` or `Loop` that holds the node. An `EndIf` or `EndLoop` is in the region that it ends.
    pub region: Option<Value>,
    /// The value is the same for a whole draw. Such a node is in no region.
    pub uniform: bool,
    /// For a region: nodes are still being added to it.
    open: bool,
}

pub struct Graph {
    pub nodes: Vec<Node>,
    /// Arrays of constants and state that are indexed dynamically.
    pub arrays: Vec<Vec<Value>>,
    /// False only in tests, which compare the results with and without.
    pub optimize: bool,
    known: HashMap<(Op, Vec<Value>), Value>,
    known_arrays: HashMap<Vec<Value>, u32>,
    region: Option<Value>,
}

impl Graph {
    pub fn new(optimize: bool) -> Self {
        let mut graph = Self {
            nodes: Vec::new(),
            arrays: Vec::new(),
            optimize,
            known: HashMap::new(),
            known_arrays: HashMap::new(),
            region: None,
        };
        graph.push(Op::Constant(0), Vec::new(), true);
        graph.constant(0.0);
        graph.constant(1.0);
        graph
    }

    pub fn node(&self, value: Value) -> &Node {
        &self.nodes[value.index()]
    }

    pub fn is_uniform(&self, value: Value) -> bool {
        self.node(value).uniform
    }

    pub fn as_constant(&self, value: Value) -> Option<f32> {
        match self.node(value).op {
            Op::Constant(bits) => Some(f32::from_bits(bits)),
            _ => None,
        }
    }

    /// Whether nodes are being added outside every region.
    pub fn is_at_top(&self) -> bool {
        self.region.is_none()
    }

    fn push(&mut self, op: Op, arguments: Vec<Value>, uniform: bool) -> Value {
        let region = self.region.filter(|_| !uniform && !matches!(op, Op::Input(..) | Op::UnpackedVarying(_)));
        self.nodes.push(Node { op, arguments, region, uniform, open: true });
        Value(self.nodes.len() as u32 - 1)
    }

    /// Adds a pure operation as it is, unless an equal one is in reach.
    pub fn add(&mut self, op: Op, arguments: &[Value]) -> Value {
        let key = (op, arguments.to_vec());
        if let Some(&value) = self.known.get(&key)
            && self.node(value).region.is_none_or(|region| self.node(region).open)
            && (self.optimize || arguments.is_empty())
        {
            return value;
        }
        let per_lane = matches!(op, Op::Input(..) | Op::UnpackedVarying(_) | Op::Sample { .. });
        let uniform = !per_lane && arguments.iter().all(|&argument| self.is_uniform(argument));
        let value = self.push(op, arguments.to_vec(), uniform);
        self.known.insert(key, value);
        value
    }

    /// Copies a uniform value from another stage's graph, unless that would take more than `budget` nodes.
    pub fn import(&mut self, other: &Self, value: Value, budget: &mut usize) -> Option<Value> {
        let node = other.node(value);
        *budget = budget.checked_sub(1)?;
        if !node.uniform || matches!(node.op, Op::Gather { array: UniformArray::Listed(_), .. }) {
            return None;
        }
        let arguments: Option<Vec<Value>> =
            node.arguments.iter().map(|&argument| self.import(other, argument, budget)).collect();
        Some(self.add(node.op, &arguments?))
    }

    /// Exchanges the meanings of inputs.
    pub fn rename(&mut self, renamed: impl Fn(Op) -> Op) {
        for node in &mut self.nodes {
            node.op = renamed(node.op);
        }
        self.known = self.known.drain().map(|((op, arguments), value)| ((renamed(op), arguments), value)).collect();
    }

    pub fn constant(&mut self, number: f32) -> Value {
        self.add(Op::Constant(number.to_bits()), &[])
    }

    pub fn input(&mut self, input: Input) -> [Value; 4] {
        [0, 1, 2, 3].map(|component| self.add(Op::Input(input, component), &[]))
    }

    /// A transposed matrix is read from the rows of the plain one, so that each element has one name.
    pub fn state(&mut self, vector: StateVector) -> [Value; 4] {
        [0, 1, 2, 3].map(|component| match vector {
            StateVector::MatrixRow { matrix, inverse, transpose: true, row } => {
                let plain = StateVector::MatrixRow { matrix, inverse, transpose: false, row: component };
                self.add(Op::State(plain, row), &[])
            }
            _ => self.add(Op::State(vector, component), &[]),
        })
    }

    /// The position as fixed function computes it.
    pub fn fixed_function_position(&mut self) -> [Value; 4] {
        let position = self.input(Input::Position);
        [0, 1, 2, 3].map(|row| {
            let matrix = StateMatrix::ModelViewProjection;
            let weights = self.state(StateVector::MatrixRow { matrix, inverse: false, transpose: false, row });
            self.dot(&weights, &position)
        })
    }

    /// Names an array for [`Graph::gather`]. Its elements must be constants or state.
    pub fn list_array(&mut self, elements: &[Value]) -> UniformArray {
        let index = self.known_arrays.entry(elements.to_vec()).or_insert_with(|| {
            self.arrays.push(elements.to_vec());
            self.arrays.len() as u32 - 1
        });
        UniformArray::Listed(*index)
    }

    pub fn sample(&mut self, sampler: Sampler, projective: bool, level: LevelKind, arguments: &[Value]) -> [Value; 4] {
        if projective && arguments[3] == Value::ONE {
            return self.sample(sampler, false, level, &[&arguments[..3], &arguments[4..]].concat());
        }
        let lookup = self.add(Op::Sample { sampler, projective, level }, arguments);
        [0, 1, 2, 3].map(|component| self.add(Op::Part(component), &[lookup]))
    }

    fn close_region(&mut self) {
        let region = self.region.expect("a region is open");
        self.nodes[region.index()].open = false;
        self.region = self.node(region).region;
    }

    /// Opens a region for the lanes where `condition` is `expected`.
    pub fn begin_if(&mut self, condition: Value, expected: bool) {
        let (condition, negated) = self.bare_condition(condition);
        self.region = Some(self.push(Op::If { negated: negated == expected }, vec![condition], false));
    }

    pub fn end_if(&mut self) {
        self.push(Op::EndIf, Vec::new(), false);
        self.close_region();
    }

    /// Opens a loop, and gives the variables that start as `initial`.
    pub fn begin_loop(&mut self, initial: &[Value]) -> Vec<Value> {
        self.region = Some(self.push(Op::Loop, Vec::new(), false));
        initial.iter().map(|&value| self.push(Op::Phi, vec![value], false)).collect()
    }

    /// `variables` are the present values of the loop's variables.
    pub fn break_if(&mut self, condition: Value, variables: Vec<Value>) -> LoopBreak {
        let (condition, negated) = self.bare_condition(condition);
        LoopBreak { node: self.push(Op::Break { negated }, vec![condition], false), variables }
    }

    /// Closes a loop whose variables `phis` go on as `next`, and gives their values after it.
    pub fn end_loop(&mut self, phis: &[Value], next: &[Value], breaks: &[LoopBreak]) -> Vec<Value> {
        for (&phi, &next) in phis.iter().zip(next) {
            // Variables are updated one by one, so one that takes another's value needs a copy of it.
            let needs_copy = next != phi && self.node(next).op == Op::Phi;
            let next = if needs_copy { self.push(Op::Unary(Unary::Move), vec![next], false) } else { next };
            self.nodes[phi.index()].arguments.push(next);
        }
        let end = self.push(Op::EndLoop, breaks.iter().map(|exit| exit.node).collect(), false);
        self.close_region();
        let exit = |(index, &phi): (usize, &Value)| {
            let values = breaks.iter().map(|exit| exit.variables[index]);
            if next[index] == phi && values.clone().all(|value| value == phi) {
                return self.node(phi).arguments[0];
            }
            self.push(Op::Exit, [end].into_iter().chain(values).collect(), false)
        };
        phis.iter().enumerate().map(exit).collect()
    }

    /// Only outside every region.
    pub fn discard(&mut self, condition: Value) {
        if self.as_constant(condition) != Some(0.0) {
            self.push(Op::Discard, vec![condition], false);
        }
    }
}

pub struct LoopBreak {
    node: Value,
    variables: Vec<Value>,
}

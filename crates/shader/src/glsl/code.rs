//! A checked shader, as code for a machine with two stacks: one of components, and one of places that can be read or
//! assigned to. Sizes count components. A jump is a distance forward from its own action.

use std::sync::Arc;

use super::language::Language;
use super::types::Type;
use crate::ssa::LevelKind;
use crate::{Binary, DataType, SamplerTarget};

#[derive(Clone, Debug)]
pub enum Action {
    Number(f32),
    /// Pushes the place of [`Unit::variables`]`[index]`. `written` says that the place will be assigned to.
    Variable {
        index: usize,
        written: bool,
    },
    /// Pushes the place of a constant.
    Constant(Arc<[f32]>),
    /// Pops a value, and pushes a place that holds it.
    Spill {
        size: u32,
    },
    /// Narrows the top place.
    Field {
        offset: u32,
        size: u32,
    },
    Swizzle(Swizzle),
    /// Pops an index, and narrows the top place to one of its `count` elements.
    Index {
        count: u32,
        stride: u32,
    },
    /// Pops a place, and pushes its value.
    Load,
    /// Pushes the value of the top place, which stays.
    LoadAndKeep,
    /// Pushes zeros for the value of the top place, which stays: the argument of an `out` parameter.
    Reserve,
    /// Pops a place, and assigns the top value to it. The value stays.
    Store,
    /// Pops a place, adds to it, and pushes the old value or the new.
    Increment {
        amount: f32,
        gives_old: bool,
    },
    Drop {
        size: u32,
    },
    /// Creates a local variable, from the top value or as zeros.
    Declare {
        index: usize,
        initialized: bool,
    },
    Negate {
        size: u32,
    },
    Not,
    /// By components. A scalar operand goes with every component of the other.
    Arithmetic {
        op: Binary,
        left: u8,
        right: u8,
        integer: bool,
    },
    /// The left operand has `rows` rows and `inner` columns, and the right one `inner` rows and `columns` columns.
    Product {
        rows: u8,
        inner: u8,
        columns: u8,
    },
    /// `reversed` swaps the two scalars.
    Compare {
        op: Binary,
        reversed: bool,
    },
    Equal {
        size: u32,
        negated: bool,
    },
    /// Makes a scalar, vector or matrix of the top `size` components. `from` is the type of a lone argument.
    Construct {
        to: DataType,
        from: Option<DataType>,
        size: u32,
        converts: bool,
    },
    BuiltIn {
        name: &'static str,
        arguments: Box<[DataType]>,
    },
    Texture(TextureFunction),
    /// Calls [`Unit::functions`]`[index]`, with its arguments' values and the places of its `out` arguments.
    Call {
        index: usize,
    },
    /// Pops a condition.
    If {
        to_else: usize,
    },
    Else {
        to_end: usize,
    },
    /// Each branch has pushed `size` components.
    EndIf {
        size: u32,
    },
    /// Starts `test Test body EndBody step EndLoop`, or for `do` loops `body EndBody test Test EndLoop`.
    Loop(LoopLayout),
    /// Pops the condition for going on.
    Test,
    EndBody,
    EndLoop,
    Break,
    Continue,
    /// Pops the function's result.
    Return,
    Discard,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct LoopLayout {
    pub to_test: usize,
    pub to_end_body: usize,
    pub to_end: usize,
    pub jumps: LoopJumps,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct LoopJumps {
    /// The loop has a `break` of its own.
    pub breaks: bool,
    /// It has a `return`, perhaps within a further loop.
    pub returns: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Swizzle {
    pub components: [u8; 4],
    pub length: u8,
}

impl Swizzle {
    pub fn as_slice(&self) -> &[u8] {
        &self.components[..self.length.into()]
    }
}

/// Its arguments are the sampler, the coordinates, and what the level takes.
#[derive(Clone, Copy, Debug)]
pub struct TextureFunction {
    pub target: SamplerTarget,
    pub shadow: bool,
    pub projective: bool,
    pub level: LevelKind,
    pub coordinates: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Storage {
    Local,
    /// A `const` parameter.
    ReadOnlyLocal,
    Global,
    Constant,
    Uniform,
    Attribute,
    Varying,
    /// Built-in inputs and uniforms.
    BuiltInInput,
    BuiltInOutput,
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    pub ty: Type,
    pub storage: Storage,
    /// The value of a constant, or the constant initial value of a uniform or global.
    pub value: Option<Arc<[f32]>>,
    pub has_computed_initializer: bool,
    /// How many elements of an array are known to be in use. Before linking that is kept only for one without a length.
    pub indexed_length: u32,
    pub used: bool,
    pub written: bool,
    pub invariant: bool,
    pub centroid: bool,
}

impl Variable {
    pub fn new(name: &str, ty: Type, storage: Storage) -> Self {
        Self {
            name: name.to_owned(),
            ty,
            storage,
            value: None,
            has_computed_initializer: false,
            indexed_length: 0,
            used: false,
            written: false,
            invariant: false,
            centroid: false,
        }
    }

    /// The type, in which an array without a length is as long as its indices need.
    pub fn sized_type(&self) -> Type {
        if self.ty.is_unsized() { self.ty.array_of(self.indexed_length.max(1)) } else { self.ty.clone() }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    In,
    ConstIn,
    Out,
    InOut,
}

impl Direction {
    pub fn is_output(self) -> bool {
        matches!(self, Self::Out | Self::InOut)
    }
}

#[derive(Clone, Debug)]
pub struct Function {
    pub name: String,
    pub result: Type,
    pub parameters: Vec<(Type, Direction)>,
    pub body: Option<Body>,
}

#[derive(Clone, Debug)]
pub struct Body {
    /// The index of the first parameter's variable. The others follow it.
    pub first_parameter: usize,
    pub code: Vec<Action>,
}

#[derive(Clone, Debug)]
pub struct Unit {
    pub language: Language,
    /// Those of every scope.
    pub variables: Vec<Variable>,
    pub functions: Vec<Function>,
    /// Assigns to the globals that have initializers, before `main`.
    pub initializers: Vec<Action>,
    pub log: String,
}

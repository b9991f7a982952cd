//! The program that the input describes: its choices, its memory, and the way that it calls a command by name.

use crate::window::with_context;
use evergl::abi::{exports, proc_address};
use evergl::context::Context;
use evergl::gl::{self, GLenum};
use std::collections::BTreeSet;

/// Calls a command, named without its `gl`, and gives its result.
macro_rules! gl {
    ($p:ident.$name:ident($($argument:expr),*)) => { gl!($p, stringify!($name) $(, $argument)*) };
    ($p:ident, $name:expr $(, $argument:expr)*) => {{
        let arguments = [$(super::program::Argument::from($argument)),*];
        let name: &str = $name;
        $p.call(name, &arguments)
    }};
}

/// A [`super::Table`] whose rows read `weight => { statements }` or `weight => Command(arguments)`.
macro_rules! actions {
    ($p:ident: $($weight:literal => $($name:ident($($argument:expr),*))? $({ $($body:tt)* })?,)*) => {
        pub const ACTIONS: super::Table = &[$(($weight, |$p| { $(gl!($p.$name($($argument),*));)? $($($body)*;)? })),*];
    };
}

#[derive(Clone, Copy)]
pub enum Argument {
    Integer(u64),
    /// The bits of a float or a double.
    Real(u64),
}

macro_rules! arguments {
    ($($($type:ty),+: |$value:ident| $argument:expr;)*) => {$($(
        impl From<$type> for Argument {
            fn from($value: $type) -> Argument {
                $argument
            }
        }
    )+)*};
}

arguments! {
    i32, u32, isize, usize, bool: |value| Argument::Integer(value as u64);
    f32: |value| Argument::Real(value.to_bits().into());
    f64: |value| Argument::Real(value.to_bits());
}

/// What the sequences so far have achieved.
#[derive(Default)]
pub struct Reach {
    /// The commands that have run without an error, outside a list that is only compiled.
    pub commands: BTreeSet<String>,
    /// The states in which a draw has coloured fragments.
    pub drawn_with: BTreeSet<&'static str>,
}

pub struct Program<'a> {
    input: std::slice::Iter<'a, u8>,
    /// While it is set, choices come from here: a long array then costs one byte of input.
    expansion: Option<fastrand::Rng>,
    /// How many values in 256 are wild. Few wild values reach deep states, and many meet each other.
    wildness: u8,
    memory: Vec<Box<[u8]>>,
    pub reach: &'a mut Reach,
    pub other: Option<Box<Context>>,
    /// A list may call one list. With two, recursion would take 2^64 steps.
    pub list_has_call: bool,
}

impl<'a> Program<'a> {
    pub fn new(input: &'a [u8], reach: &'a mut Reach) -> Program<'a> {
        let input = input.iter();
        let memory = Vec::new();
        let mut p = Program { input, expansion: None, wildness: 0, memory, reach, other: None, list_has_call: false };
        p.wildness = p.one_of(&[1, 4, 16, 64]);
        p
    }

    pub fn has_input(&self) -> bool {
        self.input.len() > 0
    }

    pub fn byte(&mut self) -> u8 {
        self.expansion.as_mut().map_or_else(|| self.input.next().copied().unwrap_or(0), |random| random.u8(..))
    }

    pub fn below(&mut self, limit: usize) -> usize {
        let high = if limit > 128 { self.byte() } else { 0 };
        usize::from(u16::from_be_bytes([high, self.byte()])) % limit
    }

    /// False once the input has ended.
    pub fn one_in(&mut self, cases: usize) -> bool {
        self.below(cases) == cases - 1
    }

    pub fn one_of<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    pub fn is_wild(&mut self) -> bool {
        self.byte() > u8::MAX - self.wildness
    }

    /// Runs `make` on choices that grow from one byte of input.
    pub fn expand<T>(&mut self, make: impl FnOnce(&mut Self) -> T) -> T {
        let seed = self.byte();
        let outer = self.expansion.replace(fastrand::Rng::with_seed(seed.into()));
        let made = make(self);
        self.expansion = outer;
        made
    }

    /// The address of a copy of `bytes`, which is odd if `odd`. It ends where its allocation ends, and outlives the
    /// contexts.
    pub fn lend(&mut self, bytes: &[u8], odd: bool) -> usize {
        self.memory.push([&[0][..usize::from(odd)], bytes].concat().into());
        self.memory.last_mut().map_or(0, |copy| copy.as_mut_ptr().expose_provenance() + usize::from(odd))
    }

    /// None between `glBegin` and `glEnd`.
    pub fn get(&mut self, name: GLenum) -> Option<i32> {
        let mut values = [0; 4];
        // SAFETY: no query that is made here has more values.
        unsafe { exports::glGetIntegerv(name, values.as_mut_ptr().cast()) };
        (take_error() == gl::NO_ERROR).then_some(values[0])
    }

    /// The System V convention passes integers and reals in separate registers, and further integers on the stack,
    /// which the caller clears. So one signature reaches every command.
    pub fn call(&mut self, name: &str, arguments: &[Argument]) -> usize {
        #[rustfmt::skip]
        type Command = unsafe extern "C" fn(u64, u64, u64, u64, u64, u64, u64, u64, u64, u64, u64, f64, f64, f64, f64, f64, f64) -> usize;

        let name = if name.starts_with("evergl") { name.into() } else { format!("gl{name}") };
        let address = proc_address(name.as_bytes());
        assert!(!address.is_null(), "there is no {name}");
        let mut i = [0; 11];
        let mut r = [0.0; 6];
        let mut integers = 0;
        let mut reals = 0;
        for argument in arguments {
            match *argument {
                Argument::Integer(value) => (i[integers], integers) = (value, integers + 1),
                Argument::Real(bits) => (r[reals], reals) = (f64::from_bits(bits), reals + 1),
            }
        }
        // SAFETY: see above for the signature; the actions keep OpenGL's contract for pointers.
        let result = unsafe {
            let command = std::mem::transmute::<*const std::ffi::c_void, Command>(address);
            command(
                i[0], i[1], i[2], i[3], i[4], i[5], i[6], i[7], i[8], i[9], i[10], r[0], r[1], r[2], r[3], r[4], r[5],
            )
        };
        if take_error() == gl::NO_ERROR && with_context(|context| context.executing()) {
            self.reach.commands.insert(name);
        }
        result
    }
}

fn take_error() -> GLenum {
    with_context(|context| context.get_error()).unwrap_or(gl::NO_ERROR)
}

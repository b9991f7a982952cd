//! Arguments: mostly what a program would pass, sometimes what none should.

use super::program::{Argument, Program};
use evergl::gl::*;

#[rustfmt::skip]
const WILD_INTEGERS: &[i32] = &[
    0, -1, 1, 2, -2, 7, 8, 9, 31, 32, 33, 63, 64, 65, 255, 256, 257, -64, 512, 4096, 16383, 16384, 16385, -8192, 32767,
    32768, 65535, 65536, 1 << 23, 1 << 24, 1 << 30, -(1 << 30), i32::MAX - 64, i32::MAX - 1, i32::MAX, i32::MIN + 1,
    i32::MIN,
];

#[rustfmt::skip]
const WILD_REALS: &[f64] = &[
    0.0, 1.0, 0.5, f64::NAN, f64::INFINITY, 1e-45, 1e-38, 1e-20, 1e-7, 0.999_999_94, 1.000_000_1, 90.0, 180.0, 255.5,
    1e3, 8192.0, 32768.0, 1e6, 8_388_608.0, 2_147_483_648.0, 4_294_967_296.0, 1e12, 1e19, 1e30, f32::MAX as f64, 1e300,
];

/// Where the tokens of OpenGL 1.5 and its extensions lie, as the first one and a count.
#[rustfmt::skip]
const TOKEN_RANGES: &[(GLenum, usize)] = &[
    (0xB00, 0x300), (0x8000, 0x200), (0x8450, 0xD0), (0x8570, 0x50), (0x8640, 0x6C0), (0, 0x3010), (0x8800, 0x120),
];

/// The letters that stand for a type in the name of a command, with its token.
#[rustfmt::skip]
const SUFFIXES: [(&str, GLenum); 8] = [
    ("f", FLOAT), ("d", DOUBLE), ("i", INT), ("s", SHORT), ("ub", UNSIGNED_BYTE), ("b", BYTE), ("us", UNSIGNED_SHORT),
    ("ui", UNSIGNED_INT),
];

/// Beyond this, a command gets a null pointer.
pub const MOST_BYTES: usize = 1 << 19;

/// That of the largest type for an unknown token.
pub fn size_of_type(data_type: GLenum) -> usize {
    match data_type {
        BYTE | UNSIGNED_BYTE => 1,
        SHORT | UNSIGNED_SHORT | HALF_FLOAT | _2_BYTES => 2,
        _3_BYTES => 3,
        INT | UNSIGNED_INT | FLOAT | _4_BYTES => 4,
        _ => 8,
    }
}

pub fn encode(data_type: GLenum, values: &[f64]) -> Vec<u8> {
    let bits = |value: f64| match data_type {
        FLOAT => (value as f32).to_bits().into(),
        DOUBLE => value.to_bits(),
        _ => value as i64 as u64,
    };
    values.iter().flat_map(|&value| bits(value).to_le_bytes().into_iter().take(size_of_type(data_type))).collect()
}

pub fn scalar(data_type: GLenum, value: f64) -> Argument {
    match data_type {
        FLOAT => (value as f32).into(),
        DOUBLE => value.into(),
        BYTE => i32::from(value as i8).into(),
        SHORT => i32::from(value as i16).into(),
        UNSIGNED_BYTE => u32::from(value as i32 as u8).into(),
        UNSIGNED_SHORT => u32::from(value as i32 as u16).into(),
        _ => (value as i32).into(),
    }
}

impl Program<'_> {
    pub fn wild_int(&mut self) -> i32 {
        self.one_of(WILD_INTEGERS)
    }

    pub fn int(&mut self, least: i32, greatest: i32) -> i32 {
        if self.is_wild() { self.wild_int() } else { least + self.below((greatest - least + 1) as usize) as i32 }
    }

    /// A count that is at most `most`, but may be negative.
    pub fn count(&mut self, most: i32) -> i32 {
        self.int(0, most).min(most)
    }

    pub fn double(&mut self, least: f64, greatest: f64) -> f64 {
        if self.is_wild() {
            self.one_of(WILD_REALS) * self.one_of(&[1.0, -1.0])
        } else {
            least + (greatest - least) * f64::from(self.byte().min(240)) / 240.0
        }
    }

    pub fn float(&mut self, least: f64, greatest: f64) -> f32 {
        self.double(least, greatest) as f32
    }

    pub fn unit(&mut self) -> f32 {
        self.float(0.0, 1.0)
    }

    pub fn doubles(&mut self, count: usize, least: f64, greatest: f64) -> Vec<f64> {
        let make = |p: &mut Self| (0..count).map(|_| p.double(least, greatest)).collect();
        if count > 16 { self.expand(make) } else { make(self) }
    }

    pub fn flag(&mut self) -> u32 {
        if self.is_wild() { self.byte().into() } else { (!self.one_in(4)).into() }
    }

    pub fn any_token(&mut self) -> GLenum {
        let (first, count) = self.one_of(TOKEN_RANGES);
        if self.one_in(8) { self.wild_int() as GLenum } else { first + self.below(count) as GLenum }
    }

    pub fn token(&mut self, valid: &[GLenum]) -> GLenum {
        if self.is_wild() && self.one_in(2) { self.any_token() } else { self.one_of(valid) }
    }

    /// One of `count` consecutive tokens, of which the first two are the likeliest.
    pub fn numbered(&mut self, first: GLenum, count: i32) -> GLenum {
        let last = if self.one_in(4) { count - 1 } else { 1 };
        first.wrapping_add_signed(self.int(0, last))
    }

    /// The name of an object. There are few, so that they meet.
    pub fn name(&mut self) -> i32 {
        self.int(0, 3)
    }

    pub fn array(&mut self, data_type: GLenum, values: &[f64]) -> usize {
        self.lend(&encode(data_type, values), false)
    }

    pub fn room(&mut self, bytes: usize) -> usize {
        self.lend(&vec![0; bytes], false)
    }

    /// Bytes of any value, or floats that make sense as colours and coordinates.
    pub fn noise(&mut self, len: usize) -> usize {
        let mut pattern = if self.one_in(2) {
            encode(FLOAT, &self.doubles(len.min(500) / 4 + 1, -1.0, 1.0))
        } else {
            self.expand(|p| (0..=len.min(500)).map(|_| p.byte()).collect())
        };
        pattern = pattern.repeat(len / pattern.len() + 1);
        let odd = self.one_in(8);
        self.lend(&pattern[..len], odd)
    }

    /// One of `suffixes`, which are separated by spaces, and its type.
    pub fn suffix(&mut self, suffixes: &str) -> (&'static str, GLenum) {
        let suffix = self.one_of(&suffixes.split(' ').collect::<Vec<_>>());
        SUFFIXES.into_iter().find(|row| row.0 == suffix).expect("the suffix is known")
    }

    /// Calls the form of `stem` that takes `values` one by one, in one of the types.
    pub fn call_scalars(&mut self, stem: &str, suffixes: &str, leading: &[Argument], values: &[f64]) {
        let (suffix, data_type) = self.suffix(suffixes);
        let values = values.iter().map(|&value| scalar(data_type, value));
        self.call(&format!("{stem}{suffix}"), &leading.iter().copied().chain(values).collect::<Vec<_>>());
    }

    /// Calls that form, or the one that takes a pointer.
    pub fn call_vector(&mut self, stem: &str, suffixes: &str, leading: &[Argument], values: &[f64]) {
        if self.one_in(2) {
            return self.call_scalars(stem, suffixes, leading, values);
        }
        self.call_pointer(stem, suffixes, leading, values);
    }

    pub fn call_pointer(&mut self, stem: &str, suffixes: &str, leading: &[Argument], values: &[f64]) {
        let (suffix, data_type) = self.suffix(suffixes);
        let pointer = self.array(data_type, values).into();
        self.call(&format!("{stem}{suffix}v"), &[leading, &[pointer]].concat());
    }

    /// Sets one of `parameters` with a command such as `glLightfv`; now and then reads it back, if `readable`.
    pub fn parameter(&mut self, stem: &str, leading: &[Argument], parameters: &[Parameter], readable: bool) {
        let (mut name, kind) = self.one_of(parameters);
        let mut values = match kind {
            Kind::Reals(count, least, greatest) => self.doubles(count, least, greatest),
            Kind::Token(valid) => vec![self.token(valid).into()],
        };
        if self.is_wild() && self.one_in(2) {
            name = self.any_token();
            values = self.doubles(4, 0.0, 1.0);
        }
        let leading = [leading, &[name.into()]].concat();
        let suffixes = if stem == "TexGen" { "f i d" } else { "f f i" };
        if values.len() == 1 {
            self.call_vector(stem, suffixes, &leading, &values);
        } else {
            self.call_pointer(stem, suffixes, &leading, &values);
        }
        if readable && self.one_in(4) {
            self.call_pointer(&format!("Get{stem}"), suffixes, &leading, &values);
        }
    }

    /// Calls a command that takes a count and that many names, such as `glGenTextures` or `glDeleteTextures`.
    pub fn call_names(&mut self, command: &str) {
        let count = self.count(3);
        let names = self.names(count);
        gl!(self, command, count, names);
    }

    pub fn names(&mut self, count: i32) -> usize {
        let names: Vec<f64> = (0..count).map(|_| self.name().into()).collect();
        self.array(INT, &names)
    }
}

#[derive(Clone, Copy)]
pub enum Kind {
    /// A count, and the usual range.
    Reals(usize, f64, f64),
    Token(&'static [GLenum]),
}

pub const COLOR_VALUE: Kind = Kind::Reals(4, 0.0, 1.0);
pub const SWITCH: Kind = Kind::Token(&[1, 0]);

pub type Parameter = (GLenum, Kind);

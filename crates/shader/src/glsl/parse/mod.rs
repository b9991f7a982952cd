//! Parses and checks a shader in one pass, and writes its code.

mod call;
mod declaration;
mod expression;
mod function;
mod operator;
mod postfix;
mod scope;
mod statement;

use std::fmt::Display;

use super::code::{Action, LoopJumps, Unit};
use super::diagnostic::{Compiled, Position};
use super::language::Language;
use super::lower::Budget;
use super::preprocess::Preprocessed;
use super::token::{Token, TokenKind};
use super::types::Type;
use crate::limits;

/// Section 3.6, less the names of types.
fn is_keyword(word: &str, language: Language) -> bool {
    match word {
        "attribute" | "const" | "uniform" | "varying" | "break" | "continue" | "do" | "for" | "while" | "if"
        | "else" | "in" | "out" | "inout" | "true" | "false" | "discard" | "return" | "struct" => true,
        "asm"
        | "class"
        | "union"
        | "enum"
        | "typedef"
        | "template"
        | "this"
        | "packed"
        | "goto"
        | "switch"
        | "default"
        | "inline"
        | "noinline"
        | "volatile"
        | "public"
        | "static"
        | "extern"
        | "external"
        | "interface"
        | "long"
        | "short"
        | "double"
        | "half"
        | "fixed"
        | "unsigned"
        | "input"
        | "output"
        | "hvec2"
        | "hvec3"
        | "hvec4"
        | "dvec2"
        | "dvec3"
        | "dvec4"
        | "fvec2"
        | "fvec3"
        | "fvec4"
        | "sampler2DRect"
        | "sampler3DRect"
        | "sampler2DRectShadow"
        | "sizeof"
        | "cast"
        | "namespace"
        | "using" => true,
        "centroid" | "invariant" | "lowp" | "mediump" | "highp" | "precision" => language.is_120(),
        _ => false,
    }
}

struct Parser<'a> {
    text: &'a str,
    /// What is yet to be read, and the final [`TokenKind::End`].
    tokens: &'a [Token],
    language: Language,
    log: &'a mut String,
    unit: Unit,
    scopes: scope::Scopes<'a>,
    /// The code of the function or initializer that is being read.
    code: Vec<Action>,
    /// The result type of that function.
    result: Option<Type>,
    /// One for each open loop.
    loops: Vec<LoopJumps>,
    depth: usize,
    budget: Budget,
}

pub fn parse(shader: &Preprocessed, log: &mut String) -> Compiled<Unit> {
    let language = shader.language;
    let mut parser = Parser {
        text: &shader.text,
        tokens: &shader.tokens,
        language,
        log,
        unit: Unit {
            language,
            variables: Vec::new(),
            functions: Vec::new(),
            initializers: Vec::new(),
            log: String::new(),
        },
        scopes: scope::Scopes::default(),
        code: Vec::new(),
        result: None,
        loops: Vec::new(),
        depth: 0,
        budget: Budget::default(),
    };
    while parser.tokens[0].kind != TokenKind::End {
        if !parser.accept(";") {
            parser.global_declaration()?;
        }
    }
    let writes = |name| parser.unit.variables.iter().any(|variable| variable.name == name && variable.written);
    if writes("gl_FragColor") && writes("gl_FragData") {
        return parser.position().error("a shader cannot write both gl_FragColor and gl_FragData");
    }
    Ok(parser.unit)
}

impl<'a> Parser<'a> {
    /// The spelling of a token to come, which is empty at the end.
    fn peek_at(&self, distance: usize) -> &'a str {
        self.tokens.get(distance).map_or("", |token| token.spelling(self.text))
    }

    fn peek(&self) -> &'a str {
        self.peek_at(0)
    }

    fn position(&self) -> Position {
        self.tokens[0].position
    }

    fn advance(&mut self) -> &'a str {
        let spelling = self.peek();
        if self.tokens.len() > 1 {
            self.tokens = &self.tokens[1..];
        }
        spelling
    }

    fn accept(&mut self, spelling: &str) -> bool {
        let found = self.peek() == spelling;
        if found {
            self.advance();
        }
        found
    }

    fn expect(&mut self, spelling: &str) -> Compiled<()> {
        if self.accept(spelling) { Ok(()) } else { self.unexpected(format_args!("`{spelling}`")) }
    }

    fn unexpected<T>(&self, expected: impl Display) -> Compiled<T> {
        let position = self.position();
        match self.peek() {
            "" => position.error(format_args!("expected {expected}, and found the end of the shader")),
            found if found.starts_with(|first: char| first.is_ascii_control()) => {
                position.error(format_args!("expected {expected}, and found a character that the language lacks"))
            }
            found if is_keyword(found, self.language) => {
                position.error(format_args!("expected {expected}, and found the reserved word `{found}`"))
            }
            found => position.error(format_args!("expected {expected}, and found `{found}`")),
        }
    }

    fn at_identifier(&self) -> bool {
        let word = self.peek();
        self.tokens[0].kind == TokenKind::Word
            && !is_keyword(word, self.language)
            && Type::named(word, self.language).is_none()
    }

    fn identifier(&mut self) -> Compiled<&'a str> {
        if self.at_identifier() { Ok(self.advance()) } else { self.unexpected("a name") }
    }

    fn require_120(&self, position: Position, feature: &str) -> Compiled<()> {
        if self.language.is_120() { Ok(()) } else { position.error(format_args!("{feature} needs `#version 120`")) }
    }

    /// Bounds the recursion of `parse`, which takes `weight` times as much stack as a statement.
    fn nested<T>(&mut self, weight: usize, parse: impl FnOnce(&mut Self) -> Compiled<T>) -> Compiled<T> {
        self.depth += weight;
        if self.depth > limits::NESTING {
            return self.position().error(format_args!("the code nests more than {} deep", limits::NESTING));
        }
        let parsed = parse(self);
        self.depth -= weight;
        parsed
    }
}

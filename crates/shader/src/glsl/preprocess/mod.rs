//! The preprocessor's directives (section 3.3).

mod condition;
mod macros;

use std::collections::HashMap;

use super::diagnostic::{Compiled, Position};
use super::language::{EXTENSIONS, Language};
use super::token::{self, Lexer, Token, TokenKind};
use crate::{Stage, limits};

/// A shader after preprocessing. Its last token is [`TokenKind::End`].
pub struct Preprocessed {
    pub text: String,
    pub tokens: Vec<Token>,
    pub language: Language,
}

/// An `#if` whose `#endif` is yet to come.
struct Conditional {
    position: Position,
    /// The present group is kept.
    active: bool,
    /// No later group may be kept.
    settled: bool,
    seen_else: bool,
}

struct Preprocessor<'a> {
    /// The source, then the spellings of tokens that are made here.
    text: String,
    lexer: Lexer,
    language: Language,
    log: &'a mut String,
    macros: HashMap<String, macros::Macro>,
    conditionals: Vec<Conditional>,
    /// Nothing but comments and space has been read.
    at_start: bool,
    at_line_start: bool,
    open_braces: i32,
    expanded_tokens: usize,
}

pub fn preprocess(stage: Stage, source: &[u8], log: &mut String) -> Compiled<Preprocessed> {
    if source.len() > limits::SOURCE_BYTES {
        let start = Position { source: 0, line: 1, column: 1 };
        return start.error(format_args!("the source is longer than {} bytes", limits::SOURCE_BYTES));
    }
    let text = token::normalize(source);
    let mut preprocessor = Preprocessor {
        lexer: Lexer::new(text.len()),
        text,
        language: Language::new(stage),
        log,
        macros: macros::predefined(),
        conditionals: Vec::new(),
        at_start: true,
        at_line_start: true,
        open_braces: 0,
        expanded_tokens: 0,
    };
    let mut tokens = preprocessor.expand_source()?;
    tokens.push(preprocessor.lexer.next(&preprocessor.text)?);
    if let Some(open) = preprocessor.conditionals.last() {
        return open.position.error("#if has no #endif");
    }
    Ok(Preprocessed { text: preprocessor.text, tokens, language: preprocessor.language })
}

impl Preprocessor<'_> {
    fn spelling(&self, token: Token) -> &str {
        token.spelling(&self.text)
    }

    fn is_active(&self) -> bool {
        self.conditionals.last().is_none_or(|conditional| conditional.active)
    }

    /// The next token of the source that is in no directive and no skipped group.
    fn source_token(&mut self) -> Compiled<Option<Token>> {
        loop {
            let token = self.lexer.next(&self.text)?;
            let first = std::mem::replace(&mut self.at_line_start, token.kind == TokenKind::Newline);
            match token.kind {
                TokenKind::End => return Ok(None),
                TokenKind::Newline => continue,
                _ if first && self.spelling(token) == "#" => self.directive(token.position)?,
                _ if self.is_active() => {
                    self.at_start = false;
                    self.open_braces += i32::from(self.spelling(token) == "{") - i32::from(self.spelling(token) == "}");
                    return Ok(Some(token));
                }
                _ => {}
            }
            self.at_start = false;
        }
    }

    fn rest_of_line(&mut self) -> Compiled<Vec<Token>> {
        self.at_line_start = true;
        let mut line = Vec::new();
        loop {
            match self.lexer.next(&self.text)? {
                Token { kind: TokenKind::Newline | TokenKind::End, .. } => return Ok(line),
                token => line.push(token),
            }
        }
    }

    fn directive(&mut self, position: Position) -> Compiled<()> {
        let line = self.rest_of_line()?;
        let Some((&name, rest)) = line.split_first() else { return Ok(()) };
        let name = self.spelling(name).to_owned();
        match name.as_str() {
            "if" | "ifdef" | "ifndef" => {
                let outer = self.is_active();
                let active = outer && self.test(&name, position, rest)?;
                self.conditionals.push(Conditional { position, active, settled: active || !outer, seen_else: false });
                Ok(())
            }
            "elif" | "else" | "endif" => self.end_group(&name, position, rest),
            _ if !self.is_active() => Ok(()),
            "define" => self.define(position, rest),
            "undef" => self.undefine(position, rest),
            "version" => self.version(position, rest),
            "extension" => self.extension(position, rest),
            "line" => self.line(position, rest),
            "pragma" => self.pragma(position, rest),
            "error" => {
                let message = rest
                    .first()
                    .map_or("", |first| &self.text[first.start as usize..rest[rest.len() - 1].end as usize]);
                position.error(format_args!("#error {message}"))
            }
            _ => position.error(format_args!("#{name} is not a directive")),
        }
    }

    fn test(&mut self, directive: &str, position: Position, line: &[Token]) -> Compiled<bool> {
        match (directive, line) {
            ("if" | "elif", _) => self.condition(position, line),
            (_, [name, ..]) if name.kind == TokenKind::Word => {
                Ok(self.macros.contains_key(self.spelling(*name)) == (directive == "ifdef"))
            }
            _ => position.error(format_args!("#{directive} needs the name of a macro")),
        }
    }

    fn end_group(&mut self, directive: &str, position: Position, line: &[Token]) -> Compiled<()> {
        let Some(mut conditional) = self.conditionals.pop() else {
            return position.error(format_args!("#{directive} has no #if"));
        };
        if directive == "endif" {
            return Ok(());
        }
        if conditional.seen_else {
            return position.error(format_args!("#{directive} follows #else"));
        }
        conditional.seen_else = directive == "else";
        conditional.active = !conditional.settled && (conditional.seen_else || self.test(directive, position, line)?);
        conditional.settled |= conditional.active;
        self.conditionals.push(conditional);
        Ok(())
    }

    fn version(&mut self, position: Position, line: &[Token]) -> Compiled<()> {
        if !self.at_start {
            return position.error("#version must come before everything but comments");
        }
        let words: Vec<&str> = line.iter().map(|&token| self.spelling(token)).collect();
        self.language.version = match words[..] {
            ["110"] => 110,
            ["120"] => 120,
            _ => {
                let asked = words.join(" ");
                return position.error(format_args!("GLSL version `{asked}` is not supported; 110 and 120 are"));
            }
        };
        Ok(())
    }

    /// The directive may stand anywhere, as it does in programs that join several files, and holds for the whole shader.
    fn extension(&mut self, position: Position, line: &[Token]) -> Compiled<()> {
        let words: Vec<&str> = line.iter().map(|token| token.spelling(&self.text)).collect();
        let [name, ":", behavior @ ("require" | "enable" | "warn" | "disable")] = words[..] else {
            return position.error("expected `#extension name : behavior`, with require, enable, warn or disable");
        };
        if name == "all" && matches!(behavior, "require" | "enable") {
            return position.error(format_args!("a shader cannot {behavior} all extensions"));
        }
        let mut named = EXTENSIONS.iter().filter(|(known, _)| name == "all" || name == *known).peekable();
        if named.peek().is_none() {
            let cause = format!("the extension `{name}` is not supported");
            if behavior == "require" {
                return position.error(cause);
            }
            position.warn(self.log, cause);
        }
        for &(_, extension) in named {
            self.language.set(extension, behavior != "disable");
        }
        Ok(())
    }

    fn pragma(&mut self, position: Position, line: &[Token]) -> Compiled<()> {
        let words: Vec<&str> = line.iter().map(|&token| self.spelling(token)).collect();
        match words[..] {
            [name @ ("debug" | "optimize"), "(", "on" | "off", ")"] if self.open_braces > 0 => {
                return position.error(format_args!("#pragma {name} cannot be used within a function"));
            }
            ["STDGL", "invariant", "(", "all", ")"] => self.language.all_invariant = true,
            _ => {}
        }
        Ok(())
    }

    /// In these versions the line after `#line n` is n + 1.
    fn line(&mut self, position: Position, line: &[Token]) -> Compiled<()> {
        let (line, source) = match self.integers(position, line)?[..] {
            [line] => (line, self.lexer.source),
            [line, source] => (line, source as u32),
            _ => return position.error("#line takes a line number, and may take a source string number"),
        };
        self.lexer.line = (line as u32).wrapping_add(1);
        self.lexer.source = source;
        Ok(())
    }
}

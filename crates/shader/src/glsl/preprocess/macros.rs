//! Defines and expands macros, as C does. `##` joins tokens, which these versions leave out and programs use.

use std::collections::HashMap;
use std::rc::Rc;

use super::Preprocessor;
use crate::glsl::diagnostic::{Compiled, Position};
use crate::glsl::language::EXTENSIONS;
use crate::glsl::token::{Token, TokenKind, measure};
use crate::limits;

/// A token counts once more against [`limits::EXPANDED_TOKENS`] for each so many bytes of its spelling.
const BYTES_PER_TOKEN: usize = 32;

#[derive(Clone)]
pub enum Macro {
    Line,
    File,
    Version,
    Extension,
    Defined(Rc<Definition>),
}

pub struct Definition {
    /// `None` for a macro without parentheses.
    parameters: Option<usize>,
    /// Each token, and the parameter that it names.
    body: Vec<(Token, Option<usize>)>,
    expanding: std::cell::Cell<bool>,
}

enum Pending {
    Token(Token),
    EndOf(Rc<Definition>),
}

/// Tokens that wait to be scanned, the next one last.
struct Scan {
    pending: Vec<Pending>,
    /// The source follows them.
    reads_source: bool,
    depth: usize,
}

pub fn predefined() -> HashMap<String, Macro> {
    let special = [("__LINE__", Macro::Line), ("__FILE__", Macro::File), ("__VERSION__", Macro::Version)];
    let extensions = EXTENSIONS.map(|(name, _)| (name, Macro::Extension));
    special.into_iter().chain(extensions).map(|(name, meaning)| (name.to_owned(), meaning)).collect()
}

impl Preprocessor<'_> {
    fn macro_name(&self, position: Position, line: &[Token]) -> Compiled<String> {
        match line.first().filter(|name| name.kind == TokenKind::Word).map(|&name| self.spelling(name)) {
            None => position.error("expected the name of a macro"),
            Some(name @ ("defined" | "__LINE__" | "__FILE__" | "__VERSION__")) => {
                position.error(format_args!("`{name}` is built in, and cannot be changed"))
            }
            Some(name) => Ok(name.to_owned()),
        }
    }

    pub(super) fn undefine(&mut self, position: Position, line: &[Token]) -> Compiled<()> {
        let name = self.macro_name(position, line)?;
        self.macros.remove(&name);
        Ok(())
    }

    pub(super) fn define(&mut self, position: Position, line: &[Token]) -> Compiled<()> {
        let name = self.macro_name(position, line)?;
        if name.starts_with("GL_") {
            return position.error("the names of macros that start with `GL_` are reserved");
        }
        let mut body = &line[1..];
        let mut parameters = HashMap::new();
        let has_parameters = body.first().is_some_and(|&next| self.spelling(next) == "(" && !next.after_space);
        if has_parameters {
            let Some(close) = body.iter().position(|&token| self.spelling(token) == ")") else {
                return position.error("the macro's parameters have no `)`");
            };
            for parameter in body[1..close].split(|&token| self.spelling(token) == ",").filter(|_| close > 1) {
                let is_new = matches!(*parameter, [word] if word.kind == TokenKind::Word
                    && parameters.insert(self.spelling(word), parameters.len()).is_none());
                if !is_new {
                    return position.error("a macro's parameters must be different names, with commas between them");
                }
            }
            body = &body[close + 1..];
        }
        if [body.first(), body.last()].into_iter().flatten().any(|&token| self.spelling(token) == "##") {
            return position.error("`##` cannot start or end a macro");
        }
        if has_parameters && body.iter().any(|&token| self.spelling(token) == "#") {
            return position.error("there are no strings, and so no operator `#`");
        }
        let definition = Definition {
            parameters: has_parameters.then_some(parameters.len()),
            body: body.iter().map(|&token| (token, parameters.get(self.spelling(token)).copied())).collect(),
            expanding: false.into(),
        };
        if let Some(Macro::Defined(old)) = self.macros.get(&name) {
            let spelled = |&(token, parameter): &(Token, Option<usize>)| (self.spelling(token), parameter);
            if old.parameters != definition.parameters
                || !old.body.iter().map(spelled).eq(definition.body.iter().map(spelled))
            {
                return position.error(format_args!("the macro `{name}` is already defined otherwise"));
            }
        }
        self.macros.insert(name, Macro::Defined(Rc::new(definition)));
        Ok(())
    }

    pub(super) fn expand_source(&mut self) -> Compiled<Vec<Token>> {
        self.scan(&mut Scan { pending: Vec::new(), reads_source: true, depth: 0 })
    }

    pub(super) fn expand(&mut self, tokens: &[Token], depth: usize) -> Compiled<Vec<Token>> {
        if depth > limits::NESTING && !tokens.is_empty() {
            return tokens[0].position.error(format_args!("macro calls nest more than {} deep", limits::NESTING));
        }
        let pending = tokens.iter().rev().copied().map(Pending::Token).collect();
        self.scan(&mut Scan { pending, reads_source: false, depth })
    }

    fn charge(&mut self, position: Position, tokens: usize) -> Compiled<()> {
        self.expanded_tokens += tokens;
        if self.expanded_tokens > limits::EXPANDED_TOKENS {
            return position.error(format_args!("the shader expands to more than {} tokens", limits::EXPANDED_TOKENS));
        }
        Ok(())
    }

    fn next_token(&mut self, scan: &mut Scan) -> Compiled<Option<Token>> {
        let token = loop {
            match scan.pending.pop() {
                Some(Pending::EndOf(definition)) => definition.expanding.set(false),
                Some(Pending::Token(token)) => break Some(token),
                None if scan.reads_source => break self.source_token()?,
                None => break None,
            }
        };
        if let Some(token) = token {
            self.charge(token.position, 1 + (token.end - token.start) as usize / BYTES_PER_TOKEN)?;
        }
        Ok(token)
    }

    fn scan(&mut self, scan: &mut Scan) -> Compiled<Vec<Token>> {
        let mut output = Vec::new();
        while let Some(token) = self.next_token(scan)? {
            let may_expand = token.kind == TokenKind::Word && !token.inert;
            let meaning = if may_expand { self.macros.get(self.spelling(token)).cloned() } else { None };
            output.push(match meaning {
                None => token,
                Some(Macro::Line) => self.number(token, token.position.line),
                Some(Macro::File) => self.number(token, token.position.source),
                Some(Macro::Version) => self.number(token, self.language.version),
                Some(Macro::Extension) => self.number(token, 1),
                Some(Macro::Defined(definition)) if definition.expanding.get() => Token { inert: true, ..token },
                Some(Macro::Defined(definition)) => {
                    let Some(arguments) = self.arguments(scan, token, &definition)? else {
                        output.push(token);
                        continue;
                    };
                    let replacement = self.substitute(&definition, &arguments, token.position, scan.depth)?;
                    definition.expanding.set(true);
                    scan.pending.push(Pending::EndOf(definition));
                    scan.pending.extend(replacement.into_iter().rev().map(Pending::Token));
                    continue;
                }
            });
        }
        Ok(output)
    }

    fn respell(&mut self, token: Token, kind: TokenKind, spelling: &str) -> Token {
        let start = self.text.len() as u32;
        self.text.push_str(spelling);
        Token { kind, start, end: self.text.len() as u32, inert: false, ..token }
    }

    pub(super) fn number(&mut self, replaced: Token, number: u32) -> Token {
        self.respell(replaced, TokenKind::Number, &number.to_string())
    }

    /// `None` if the macro takes arguments and no parenthesis follows its name.
    fn arguments(
        &mut self,
        scan: &mut Scan,
        name: Token,
        definition: &Definition,
    ) -> Compiled<Option<Vec<Vec<Token>>>> {
        let Some(parameters) = definition.parameters else { return Ok(Some(Vec::new())) };
        let next = self.next_token(scan)?;
        if next.is_none_or(|next| self.spelling(next) != "(") {
            scan.pending.extend(next.map(Pending::Token));
            return Ok(None);
        }
        let mut arguments = Vec::new();
        let mut argument = Vec::new();
        let mut depth = 0;
        loop {
            let Some(token) = self.next_token(scan)? else {
                return name.position.error(format_args!("the call of `{}` has no `)`", self.spelling(name)));
            };
            match self.spelling(token) {
                ")" if depth == 0 => break,
                "," if depth == 0 => arguments.push(std::mem::take(&mut argument)),
                spelling => {
                    depth += i32::from(spelling == "(") - i32::from(spelling == ")");
                    argument.push(token);
                }
            }
        }
        if parameters > 0 || !arguments.is_empty() || !argument.is_empty() {
            arguments.push(argument);
        }
        if arguments.len() != parameters {
            let name_text = self.spelling(name);
            return name.position.error(format_args!("the macro `{name_text}` takes {parameters} arguments"));
        }
        Ok(Some(arguments))
    }

    /// The body's own tokens take the position of the call.
    fn substitute(
        &mut self,
        definition: &Definition,
        arguments: &[Vec<Token>],
        position: Position,
        depth: usize,
    ) -> Compiled<Vec<Token>> {
        let body = &definition.body;
        self.charge(position, body.len())?;
        let mut expanded: Vec<Option<Vec<Token>>> = vec![None; arguments.len()];
        let mut output = Vec::new();
        // The last token of the output, if any came of it, is the left operand of a `##`.
        let mut has_left = false;
        for (index, &(token, parameter)) in body.iter().enumerate() {
            let is_paste = |index: usize| body.get(index).is_some_and(|&(token, _)| self.spelling(token) == "##");
            if is_paste(index) {
                continue;
            }
            let (joins_left, joins_right) = (is_paste(index.wrapping_sub(1)), is_paste(index + 1));
            let own = [Token { position, ..token }];
            let mut tokens: &[Token] = match parameter {
                None => &own,
                Some(parameter) if joins_left || joins_right => &arguments[parameter],
                Some(parameter) => match &mut expanded[parameter] {
                    Some(tokens) => tokens,
                    unknown => unknown.insert(self.expand(&arguments[parameter], depth + 1)?),
                },
            };
            self.charge(position, tokens.len())?;
            let pastes = joins_left && has_left;
            has_left = pastes || !tokens.is_empty();
            if pastes && !tokens.is_empty() {
                self.paste(&mut output, tokens[0])?;
                tokens = &tokens[1..];
            }
            output.extend(tokens);
        }
        Ok(output)
    }

    fn paste(&mut self, output: &mut Vec<Token>, right: Token) -> Compiled<()> {
        let left = output.pop().expect("`##` has a left operand");
        let joined = [self.spelling(left), self.spelling(right)].concat();
        self.charge(left.position, joined.len())?;
        let (kind, length) = measure(joined.as_bytes());
        if length != joined.len() {
            return left.position.error(format_args!("`##` gives `{joined}`, which is not one token"));
        }
        output.push(self.respell(left, kind, &joined));
        Ok(())
    }
}

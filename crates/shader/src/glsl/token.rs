//! Cuts text into preprocessing tokens (sections 3.1 to 3.4).

use super::diagnostic::{Compiled, Position};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    Word,
    /// Anything that starts like a number. The parser decides whether it is one.
    Number,
    /// An operator, or any other character.
    Symbol,
    Newline,
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: TokenKind,
    /// The spelling's place in the text.
    pub start: u32,
    pub end: u32,
    pub position: Position,
    pub after_space: bool,
    /// The word named a macro within that macro's own expansion, and so stays as it is for good.
    pub inert: bool,
}

impl Token {
    pub fn spelling(self, text: &str) -> &str {
        &text[self.start as usize..self.end as usize]
    }
}

/// The source as ASCII with `\n` for every line end. A continued line is joined, and the line ends that were taken out
/// follow it, so that later lines keep their numbers.
pub fn normalize(source: &[u8]) -> String {
    let source = source.strip_prefix("\u{feff}".as_bytes()).unwrap_or(source);
    let line_end = |rest: &[u8]| match rest {
        [b'\r', b'\n', ..] | [b'\n', b'\r', ..] => 2,
        [b'\r' | b'\n', ..] => 1,
        _ => 0,
    };
    let mut text = String::with_capacity(source.len());
    let mut joined = 0;
    let mut rest = source;
    // Programs pass lengths that count the terminating zero, or their whole buffer.
    while let [byte @ 1..=255, after @ ..] = rest {
        if line_end(rest) > 0 {
            text.extend(std::iter::repeat_n('\n', 1 + std::mem::take(&mut joined)));
            rest = &rest[line_end(rest)..];
        } else if *byte == b'\\' && line_end(after) > 0 {
            joined += 1;
            rest = &after[line_end(after)..];
        } else {
            text.push(if byte.is_ascii() { char::from(*byte) } else { '\x7f' });
            rest = after;
        }
    }
    text
}

/// The kind and length of the token that starts `text`, which is not empty and starts with no space.
pub fn measure(text: &[u8]) -> (TokenKind, usize) {
    let in_word = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'_';
    match text {
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => {
            let hexadecimal = matches!(text, [b'0', b'x' | b'X', ..]);
            let continues = |pair: &[u8]| match *pair {
                [b'e' | b'E', b'+' | b'-'] => !hexadecimal,
                _ => in_word(pair[1]) || pair[1] == b'.',
            };
            (TokenKind::Number, 1 + text.windows(2).take_while(|pair| continues(pair)).count())
        }
        [first, ..] if in_word(*first) => (TokenKind::Word, text.iter().take_while(|&&byte| in_word(byte)).count()),
        [b'\n', ..] => (TokenKind::Newline, 1),
        [b'<', b'<', b'=', ..] | [b'>', b'>', b'=', ..] => (TokenKind::Symbol, 3),
        [a, b, ..] if (a == b && b"+-<>&|^#".contains(a)) || (*b == b'=' && b"+-*/%<>=!&|^".contains(a)) => {
            (TokenKind::Symbol, 2)
        }
        _ => (TokenKind::Symbol, 1),
    }
}

pub struct Lexer {
    offset: usize,
    /// The source's length. The text may grow past it.
    length: usize,
    line_start: usize,
    pub source: u32,
    pub line: u32,
}

impl Lexer {
    pub fn new(length: usize) -> Self {
        Self { offset: 0, length, line_start: 0, source: 0, line: 1 }
    }

    fn position(&self) -> Position {
        Position { source: self.source, line: self.line, column: (self.offset - self.line_start) as u32 + 1 }
    }

    fn start_line(&mut self, offset: usize) {
        self.line = self.line.wrapping_add(1);
        self.line_start = offset;
    }

    pub fn next(&mut self, text: &str) -> Compiled<Token> {
        let before = self.offset;
        self.skip_space(&text[..self.length])?;
        let rest = &text.as_bytes()[self.offset..self.length];
        let (kind, length) = if rest.is_empty() { (TokenKind::End, 0) } else { measure(rest) };
        let token = Token {
            kind,
            start: self.offset as u32,
            end: (self.offset + length) as u32,
            position: self.position(),
            after_space: self.offset > before,
            inert: false,
        };
        self.offset += length;
        if kind == TokenKind::Newline {
            self.start_line(self.offset);
        }
        Ok(token)
    }

    fn skip_space(&mut self, text: &str) -> Compiled<()> {
        loop {
            let rest = &text[self.offset..];
            self.offset += match rest.as_bytes() {
                [b' ' | b'\t' | 0x0b | 0x0c, ..] => 1,
                [b'/', b'/', ..] => rest.find('\n').unwrap_or(rest.len()),
                [b'/', b'*', ..] => {
                    let Some(length) = rest[2..].find("*/") else {
                        return self.position().error("the comment has no end");
                    };
                    for (index, _) in rest[..length + 2].match_indices('\n') {
                        self.start_line(self.offset + index + 1);
                    }
                    length + 4
                }
                _ => return Ok(()),
            };
        }
    }
}

/// A decimal, octal or hexadecimal integer. One that is too large for 64 bits wraps.
pub fn parse_integer(spelling: &str) -> Option<i64> {
    let (radix, digits) = match spelling.as_bytes() {
        [b'0', b'x' | b'X', _, ..] => (16, &spelling[2..]),
        [b'0', ..] => (8, spelling),
        _ => (10, spelling),
    };
    digits
        .chars()
        .try_fold(0i64, |sum, digit| Some(sum.wrapping_mul(radix.into()).wrapping_add(digit.to_digit(radix)?.into())))
}

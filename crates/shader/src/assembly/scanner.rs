//! Cuts a program into tokens, one at a time.

use std::fmt::Display;

use super::Assembled;
use crate::{AssemblyError, limits};

#[derive(Clone, Copy)]
pub struct Scanner<'a> {
    source: &'a [u8],
    /// The offset of the present token.
    start: usize,
    /// It is empty at the end.
    token: &'a str,
}

fn in_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'$'
}

fn digits(text: &[u8]) -> usize {
    text.iter().take_while(|byte| byte.is_ascii_digit()).count()
}

fn number_length(text: &[u8]) -> usize {
    let mut length = digits(text);
    match text[length..] {
        [b'.', b'.', ..] => return length,
        [b'.', ref fraction @ ..] => length += 1 + digits(fraction),
        _ => {}
    }
    match text[length..] {
        [b'e' | b'E', b'+' | b'-', ref exponent @ ..] if digits(exponent) > 0 => length + 2 + digits(exponent),
        [b'e' | b'E', ref exponent @ ..] if digits(exponent) > 0 => length + 1 + digits(exponent),
        _ => length,
    }
}

impl<'a> Scanner<'a> {
    pub fn new(source: &'a [u8], header: &'a str) -> Assembled<Self> {
        let mut scanner = Self { source, start: 0, token: header };
        if source.len() > limits::SOURCE_BYTES {
            return scanner.error(format_args!("the program is longer than {} bytes", limits::SOURCE_BYTES));
        }
        // The specifications allow nothing before the header, and Mesa allows space and comments.
        scanner.skip_space();
        if !source[scanner.start..].starts_with(header.as_bytes()) {
            return scanner.error(format_args!("the program must start with `{header}`"));
        }
        scanner.advance();
        Ok(scanner)
    }

    pub fn peek(&self) -> &'a str {
        self.token
    }

    pub fn peek_second(mut self) -> &'a str {
        self.advance();
        self.token
    }

    fn skip_space(&mut self) {
        loop {
            self.start += match &self.source[self.start..] {
                [b' ' | b'\t' | b'\r' | b'\n', ..] => 1,
                comment @ [b'#', ..] => comment.iter().take_while(|byte| !b"\r\n".contains(byte)).count(),
                _ => return,
            };
        }
    }

    pub fn advance(&mut self) -> &'a str {
        let token = self.token;
        self.start += token.len();
        self.skip_space();
        let rest = &self.source[self.start..];
        let length = match rest {
            [] => 0,
            [b'1'..=b'3', b'D', ..] | [b'.', b'.', ..] => 2,
            [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => number_length(rest),
            _ => rest.iter().take_while(|&&byte| in_word(byte)).count().max(1),
        };
        self.token = str::from_utf8(&rest[..length]).unwrap_or("?");
        token
    }

    pub fn accept(&mut self, token: &str) -> bool {
        let found = self.token == token;
        if found {
            self.advance();
        }
        found
    }

    pub fn expect(&mut self, token: &str) -> Assembled {
        if self.accept(token) { Ok(()) } else { self.unexpected(format_args!("`{token}`")) }
    }

    /// Reads one of the words, and gives its meaning.
    pub fn one_of<T: Copy>(&mut self, choices: &[(&str, T)]) -> Assembled<T> {
        let Some(&(_, meaning)) = choices.iter().find(|(word, _)| *word == self.token) else {
            let words: Vec<&str> = choices.iter().map(|(word, _)| *word).collect();
            return self.unexpected(format_args!("one of {}", words.join(", ")));
        };
        self.advance();
        Ok(meaning)
    }

    /// Reads `.word`, which must be there.
    pub fn member<T: Copy>(&mut self, choices: &[(&str, T)]) -> Assembled<T> {
        self.expect(".")?;
        self.one_of(choices)
    }

    /// Reads `.word` if it is one of the choices, and so leaves a swizzle alone.
    pub fn optional_member<T: Copy>(&mut self, choices: &[(&str, T)]) -> Option<T> {
        let word = Some(self.peek_second()).filter(|_| self.token == ".")?;
        let &(_, meaning) = choices.iter().find(|(choice, _)| *choice == word)?;
        self.advance();
        self.advance();
        Some(meaning)
    }

    pub fn at_word(&self) -> bool {
        self.token.bytes().next().is_some_and(|first| in_word(first) && !first.is_ascii_digit())
    }

    pub fn at_number(&self) -> bool {
        matches!(self.token.as_bytes(), [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..])
    }

    pub fn number(&mut self) -> Assembled<f32> {
        match self.token.parse() {
            Ok(number) if self.at_number() => {
                self.advance();
                Ok(number)
            }
            _ => self.unexpected("a number"),
        }
    }

    /// Reads a sign if there is one, and says whether it is a minus.
    pub fn minus(&mut self) -> bool {
        !self.accept("+") && self.accept("-")
    }

    pub fn integer_below(&mut self, limit: usize) -> Assembled<usize> {
        match self.token.parse() {
            Ok(integer) if integer < limit => {
                self.advance();
                Ok(integer)
            }
            _ => self.unexpected(format_args!("an integer below {limit}")),
        }
    }

    /// Reads `[n]`. `limit` is at most 256.
    pub fn index(&mut self, limit: usize) -> Assembled<u8> {
        self.expect("[")?;
        let index = self.integer_below(limit)?;
        self.expect("]").map(|()| index as u8)
    }

    /// Gives 0 if there is none.
    pub fn optional_index(&mut self, limit: usize) -> Assembled<u8> {
        if self.token == "[" { self.index(limit) } else { Ok(0) }
    }

    /// Reads `[n]`, or with `several` also `[first..last]`.
    pub fn range(&mut self, limit: usize, several: bool) -> Assembled<std::ops::RangeInclusive<usize>> {
        self.expect("[")?;
        let first = self.integer_below(limit)?;
        let last = if several && self.accept("..") { self.integer_below(limit)? } else { first };
        if last < first {
            return self.error("the range ends before it starts");
        }
        self.expect("]").map(|()| first..=last)
    }

    pub fn unexpected<T>(&self, expected: impl Display) -> Assembled<T> {
        match self.token {
            "" => self.error(format_args!("expected {expected}, and found the end of the program")),
            found => self.error(format_args!("expected {expected}, and found `{}`", found.escape_default())),
        }
    }

    /// An error at the present token.
    pub fn error<T>(&self, cause: impl Display) -> Assembled<T> {
        let lines = || self.source[..self.start].split(|&byte| byte == b'\n');
        let column = lines().next_back().map_or(0, <[u8]>::len) + 1;
        Err(AssemblyError {
            position: self.start,
            message: format!("line {}, column {column}: {cause}", lines().count()),
        })
    }
}

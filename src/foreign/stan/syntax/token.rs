//! Splits a program into words, numbers, strings and signs, leaving out its comments.

use std::ops::Range;

use crate::error::{Error, Result};

/// Longer signs come before those that they begin with.
const SIGNS: [&str; 16] =
    [".*=", "./=", "%/%", ".*", "./", ".^", "+=", "-=", "*=", "/=", "<=", ">=", "==", "!=", "&&", "||"];

#[derive(Debug, Clone)]
pub struct Token {
    pub text: String,
    pub line: usize,
    pub bytes: Range<usize>,
}

/// An `#include` is one token, with its path.
pub fn tokenise(text: &str) -> Vec<Token> {
    let (mut tokens, mut at, mut line) = (Vec::new(), 0, 1);
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        let through =
            |from: usize, end: &str| rest[from..].find(end).map_or(rest.len(), |i| from + i + end.len());
        let (length, is_kept) = match first {
            _ if first.is_whitespace() => (first.len_utf8(), false),
            '/' if rest.starts_with("//") => (through(2, "\n"), false),
            '/' if rest.starts_with("/*") => (through(2, "*/"), false),
            '"' => (through(1, "\""), true),
            '#' if rest.starts_with("#include") => (include_length(rest), true),
            _ if is_number(rest) => (number_length(rest), true),
            _ if first.is_ascii_alphabetic() => (run(rest, |c| c.is_ascii_alphanumeric() || c == '_'), true),
            _ => (
                SIGNS.iter().find(|sign| rest.starts_with(**sign)).map_or(first.len_utf8(), |s| s.len()),
                true,
            ),
        };
        if is_kept {
            tokens.push(Token { text: rest[..length].to_owned(), line, bytes: at..at + length });
        }
        line += rest[..length].matches('\n').count();
        at += length;
    }
    tokens
}

fn run(text: &str, belongs: impl Fn(char) -> bool) -> usize {
    text.find(|c| !belongs(c)).unwrap_or(text.len())
}

pub(super) fn is_number(text: &str) -> bool {
    text.strip_prefix('.').unwrap_or(text).starts_with(|c: char| c.is_ascii_digit())
}

fn number_length(text: &str) -> usize {
    let digits = |from: usize| from + run(&text[from..], |c| c.is_ascii_digit() || c == '_');
    let mut end = digits(0);
    if text[end..].starts_with('.') {
        end = digits(end + 1);
    }
    if text[end..].starts_with(['e', 'E']) {
        end = digits(end + 1 + usize::from(text[end + 1..].starts_with(['+', '-'])));
    }
    end + usize::from(text[end..].starts_with('i'))
}

fn include_length(text: &str) -> usize {
    let start = "#include".len() + run(&text["#include".len()..], char::is_whitespace);
    let path = &text[start..];
    let closed_by = |close: char| path[1..].find(close).map_or(path.len(), |i| i + 2);
    start
        + match path.chars().next() {
            Some('"') => closed_by('"'),
            Some('<') => closed_by('>'),
            _ => run(path, |c| !c.is_whitespace()),
        }
}

/// A place among a program's tokens.
pub(super) struct Cursor<'a> {
    pub tokens: &'a [Token],
    pub at: usize,
}

impl<'a> Cursor<'a> {
    /// The token `ahead` places on; empty past the end.
    pub fn peek(&self, ahead: usize) -> &'a str {
        self.tokens.get(self.at + ahead).map_or("", |token| &token.text)
    }

    pub fn next(&mut self) -> Result<&'a str> {
        let text = Some(self.peek(0)).filter(|text| !text.is_empty()).ok_or_else(|| self.unexpected())?;
        self.at += 1;
        Ok(text)
    }

    pub fn accept(&mut self, text: &str) -> bool {
        let found = self.peek(0) == text;
        self.at += usize::from(found);
        found
    }

    pub fn expect(&mut self, text: &str) -> Result<()> {
        if self.accept(text) { Ok(()) } else { Err(self.unexpected()) }
    }

    /// Passes a bracketed group, whose opening bracket comes next.
    pub fn skip_group(&mut self) -> Result<()> {
        let mut depth = 0;
        loop {
            match self.next()? {
                "(" | "[" | "{" => depth += 1,
                ")" | "]" | "}" => depth -= 1,
                _ => {}
            }
            if depth == 0 {
                return Ok(());
            }
        }
    }

    pub fn unexpected(&self) -> Error {
        let line = self.tokens.get(self.at).or(self.tokens.last()).map_or(1, |token| token.line);
        Error::input(format!("line {line}: bayesbench cannot read the syntax at `{}`", self.peek(0)))
    }
}

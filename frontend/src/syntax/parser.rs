//! A cursor over tokens, shared by the grammars of items, types and terms.

use std::collections::BTreeSet;

use super::foreign;
use super::lexer::{KEYWORDS, Token, Tokens};
use super::tree::Name;
use crate::diagnostic::Fallible;
use crate::limits::{Limit, deep};
use crate::{Diagnostic, Span};

pub struct Parser<'a> {
    pub text: &'a str,
    /// Ends with [`Token::EndOfFile`], which is never passed.
    tokens: Vec<(Token, Span)>,
    errors: Vec<Diagnostic>,
    at: usize,
    item_start: usize,
    nesting: u64,
    pub tuple_sizes: BTreeSet<usize>,
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str, Tokens { tokens, errors, .. }: Tokens) -> Self {
        Self { text, tokens, errors, at: 0, item_start: 0, nesting: 0, tuple_sizes: BTreeSet::new() }
    }

    pub fn start_item(&mut self) {
        self.item_start = self.at;
    }

    /// Passes the rest of an item that has an error, and gives all the names in it.
    pub fn recover(&mut self) -> Vec<Name> {
        let starts_item = |at: usize| match (self.tokens[at].0, self.tokens.get(at + 1)) {
            (Token::Fixed("def"), _) | (Token::EndOfFile, _) => true,
            // These may also be the names of fields.
            (Token::Fixed("import" | "type" | "data"), Some((next, _))) => {
                *next == Token::Name && self.tokens[at - 1].0 != Token::Fixed(".")
            }
            _ => false,
        };
        self.at = (self.at.max(self.item_start + 1)..self.tokens.len()).find(|at| starts_item(*at)).unwrap_or(self.at);
        let names = self.tokens[self.item_start..self.at].iter().filter(|(token, _)| *token == Token::Name);
        names.map(|(_, span)| Name { text: self.slice(*span).into(), span: *span }).collect()
    }

    pub fn ahead(&self, distance: usize) -> (Token, Span) {
        self.tokens[(self.at + distance).min(self.tokens.len() - 1)]
    }

    pub fn peek(&self) -> Token {
        self.ahead(0).0
    }

    pub fn span(&self) -> Span {
        self.ahead(0).1
    }

    /// From `start` to the end of the last token taken.
    pub fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.at.saturating_sub(1)].1)
    }

    pub fn slice(&self, span: Span) -> &'a str {
        &self.text[span.start as usize..span.end as usize]
    }

    pub fn advance(&mut self) -> Span {
        let span = self.span();
        self.at = (self.at + 1).min(self.tokens.len() - 1);
        span
    }

    pub fn sees(&self, fixed: &str) -> bool {
        matches!(self.peek(), Token::Fixed(found) if found == fixed)
    }

    pub fn take(&mut self, fixed: &str) -> bool {
        let seen = self.sees(fixed);
        if seen {
            self.advance();
        }
        seen
    }

    pub fn expect(&mut self, fixed: &str, hint: &str) -> Fallible<()> {
        if self.take(fixed) { Ok(()) } else { Err(self.unexpected(&format!("`{fixed}`"), hint).into()) }
    }

    /// Takes the mark that ends what began at `opening`.
    pub fn close(&mut self, fixed: &str, opening: Span) -> Fallible<()> {
        if self.take(fixed) {
            return Ok(());
        }
        let hint = format!("each `{}` needs its `{fixed}`", self.slice(opening));
        Err(self.unexpected(&format!("`{fixed}`"), &hint).label(opening, "it begins here").into())
    }

    pub fn name(&mut self, what: &str, hint: &str) -> Fallible<Name> {
        match self.peek() {
            Token::Name => Ok(Name { text: self.slice(self.span()).into(), span: self.advance() }),
            _ => Err(self.unexpected(what, hint).into()),
        }
    }

    /// Whether the token at this distance could name a field. A keyword can, since data from outside often has a `type`.
    pub fn is_label(&self, distance: usize) -> bool {
        let (token, span) = self.ahead(distance);
        token == Token::Name || token != Token::Fixed("_") && KEYWORDS.contains(&self.slice(span))
    }

    pub fn label(&mut self, hint: &str) -> Fallible<Name> {
        match self.is_label(0) {
            true => Ok(Name { text: self.slice(self.span()).into(), span: self.advance() }),
            false => Err(self.unexpected("the name of a field", hint).into()),
        }
    }

    /// Whether `{`, a field's name and one of `marks` come next.
    pub fn sees_fields(&self, marks: &[&str]) -> bool {
        self.sees("{") && self.is_label(1) && matches!(self.ahead(2).0, Token::Fixed(mark) if marks.contains(&mark))
    }

    /// `{ name = value, other }`, from after its brace. A name alone has no value.
    pub fn fields<T>(
        &mut self,
        opening: Span,
        value: fn(&mut Self) -> Fallible<T>,
    ) -> Fallible<Vec<(Name, Option<T>)>> {
        self.separated(opening, "}", |parser| {
            let label = parser.label("write `Name { field = …, other = … }`, or `{ record with field = … }`")?;
            Ok((label, if parser.take("=") { Some(value(parser)?) } else { None }))
        })
    }

    /// The names that come next, if any.
    pub fn names(&mut self) -> Vec<Name> {
        std::iter::from_fn(|| (self.peek() == Token::Name).then(|| self.name("", "").ok())?).collect()
    }

    /// The name that comes next, with its module if it is written `module.name`.
    pub fn qualified_name(&mut self) -> Name {
        let [(_, first), (dot, middle), (last, end)] = [0, 1, 2].map(|distance| self.ahead(distance));
        let qualified =
            dot == Token::Fixed(".") && last == Token::Name && first.end == middle.start && middle.end == end.start;
        self.at += if qualified { 3 } else { 1 };
        let span = self.since(first);
        Name { text: self.slice(span).into(), span }
    }

    /// One or more of `element`, with commas between, up to `closing`. A last comma is allowed.
    pub fn separated<T>(
        &mut self,
        opening: Span,
        closing: &str,
        mut element: impl FnMut(&mut Self) -> Fallible<T>,
    ) -> Fallible<Vec<T>> {
        let mut elements = vec![element(self)?];
        while self.take(",") && !self.sees(closing) {
            elements.push(element(self)?);
        }
        self.close(closing, opening)?;
        Ok(elements)
    }

    /// What stands in parentheses: one thing, or the components of a tuple.
    pub fn one_or_tuple<T>(&mut self, components: Vec<T>) -> Result<T, Vec<T>> {
        let only = <[T; 1]>::try_from(components).map(|[only]| only);
        only.inspect_err(|components| _ = self.tuple_sizes.insert(components.len()))
    }

    pub fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Fallible<T>) -> Fallible<T> {
        self.nesting += 1;
        Limit::NESTING.admit(self.nesting).map_err(|error| error.or_at(self.span(), "too deep"))?;
        let parsed = deep(|| parse(self));
        self.nesting -= 1;
        parsed
    }

    pub fn unexpected(&self, expected: &str, hint: &str) -> Diagnostic {
        let found = match self.peek() {
            Token::Error(index) => return self.errors[index as usize].clone(),
            Token::EndOfFile => "the end of the file".into(),
            Token::Text => "text".into(),
            _ => format!("`{}`", self.slice(self.span())),
        };
        let words: Vec<_> = self.tokens[self.item_start..=self.at].iter().map(|(_, span)| self.slice(*span)).collect();
        Diagnostic::new(format!("expected {expected}, found {found}"))
            .label(self.span(), "")
            .hint(foreign::phrase(&words).unwrap_or(hint))
    }
}

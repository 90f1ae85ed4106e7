//! Reads terms. Whatever is still open is kept on a stack of frames, so nesting has no limit of its own.

use rustc_hash::FxHashMap;
use strc_frontend::{Diagnostic, Fallible, Span};

use super::lexer::{Kind, Lexer, Token};
use super::{Binder, Node, Term};

/// The most words in one term.
const WORDS: usize = 40_000_000;

const MOST_WARNINGS: usize = 5;

/// In bytes, the longest free name that may be taken for several.
const LONGEST_SLIP: usize = 24;

/// The terms of a `.lam` file, up to its first error.
pub fn parse(text: &str) -> impl Iterator<Item = Fallible<Term>> {
    let mut lexer = Lexer::new(text);
    let mut next = Some(lexer.token());
    std::iter::from_fn(move || {
        let token = next.take().filter(|token| token.kind != Kind::End)?;
        let mut parser = Parser::new(&mut lexer, token);
        Some(parser.term().map(|()| {
            next = Some(parser.token);
            parser.term
        }))
    })
}

#[derive(Clone, Copy)]
enum Frame {
    Group(Span),
    Lambda(u32),
    /// `let name =`, waiting for `;` or `in`.
    Binding(u32, Span),
    /// The scope of a binding, with its value.
    Scope(u32, u32),
}

struct Parser<'a, 'b> {
    lexer: &'b mut Lexer<'a>,
    token: Token<'a>,
    words: usize,
    term: Term,
    names: FxHashMap<&'a str, u32>,
    /// For each name, the level and the binder of each λ in scope that binds it.
    scopes: Vec<Vec<(u32, u32)>>,
    free: FxHashMap<u32, u32>,
    level: u32,
    /// Each with the application that stands to its left.
    frames: Vec<(Frame, Option<u32>)>,
    /// How many frames wait for a closing word.
    unclosed: usize,
    current: Option<u32>,
}

impl<'a, 'b> Parser<'a, 'b> {
    fn new(lexer: &'b mut Lexer<'a>, token: Token<'a>) -> Self {
        let term = Term { line: token.line, ..Term::default() };
        let (names, scopes, free, frames) = Default::default();
        Self { lexer, token, words: 0, term, names, scopes, free, level: 0, frames, unclosed: 0, current: None }
    }

    fn term(&mut self) -> Fallible<()> {
        while !(self.token.unindented && self.current.is_some() && self.unclosed == 0) {
            match self.token.kind {
                Kind::Name => self.variable()?,
                Kind::Lambda => self.lambda()?,
                Kind::Open => {
                    let span = self.advance()?.span();
                    self.open(Frame::Group(span));
                }
                Kind::Let => {
                    self.advance()?;
                    self.binding()?;
                }
                Kind::Close | Kind::Semicolon | Kind::In | Kind::End => self.close()?,
                Kind::Dot | Kind::Equals | Kind::Unknown => return Err(self.unexpected("a term")),
            }
        }
        self.end_scopes().map(drop)
    }

    fn variable(&mut self) -> Fallible<()> {
        let token = self.advance()?;
        let name = self.name(token.text);
        let (node, binder) = match self.scopes[name as usize].last() {
            Some(&(level, binder)) => (Node::Bound { index: self.level - 1 - level, binder }, binder),
            None if token.text.starts_with(|first: char| first.is_ascii_digit()) => {
                let error = Diagnostic::new("numbers are not built in").label(token.span(), "nothing binds this");
                return Err(error.hint(r"define a Church numeral first: `let 2 = \f x. f (f x) in …`").into());
            }
            None => {
                let position = *self.free.entry(name).or_insert(self.term.free.len() as u32);
                if position as usize == self.term.free.len() {
                    let binder = self.binder(name);
                    self.term.free.push(binder);
                    if let Some(spaced) = self.as_bound_names(token.text) {
                        self.warn(name, &format!("for an application, write `{spaced}`"));
                    }
                }
                (Node::Free(position), self.term.free[position as usize])
            }
        };
        self.term.binders[binder as usize].occurrences += 1;
        let variable = self.add(node);
        self.current = Some(self.apply(self.current, variable));
        Ok(())
    }

    /// The text with spaces put in, if that makes it names which are in scope.
    fn as_bound_names(&self, text: &str) -> Option<String> {
        let is_bound = |text| self.names.get(text).is_some_and(|name| !self.scopes[*name as usize].is_empty());
        let (mut rest, mut names) = (Some(text).filter(|text| text.len() <= LONGEST_SLIP)?, Vec::new());
        while !rest.is_empty() {
            let name = (1..=rest.len()).rev().filter_map(|length| rest.get(..length)).find(|it| is_bound(*it))?;
            names.push(name);
            rest = &rest[name.len()..];
        }
        Some(names.join(" "))
    }

    fn warn(&mut self, name: u32, why: &str) {
        let warning = format!("`{:.40}` is a free variable; {why}", self.term.names[name as usize]);
        if self.term.warnings.len() < MOST_WARNINGS && !self.term.warnings.contains(&warning) {
            self.term.warnings.push(warning);
        }
    }

    fn lambda(&mut self) -> Fallible<()> {
        while self.token.kind == Kind::Lambda {
            self.advance()?;
            if self.token.kind != Kind::Name {
                return Err(self.unexpected("the name of a parameter"));
            }
            self.parameters()?;
        }
        self.expect(Kind::Dot, "`.` after the parameters")
    }

    fn parameters(&mut self) -> Fallible<()> {
        while self.token.kind == Kind::Name {
            let text = self.advance()?.text;
            let name = self.name(text);
            let binder = self.bind(name);
            self.open(Frame::Lambda(binder));
        }
        Ok(())
    }

    /// `name parameter .. =`.
    fn binding(&mut self) -> Fallible<()> {
        if self.token.kind != Kind::Name {
            return Err(self.unexpected("a name to define"));
        }
        let token = self.advance()?;
        if token.text == "rec" && self.token.kind == Kind::Name {
            let error = Diagnostic::new("a `let` cannot be recursive").label(token.span(), "not a keyword");
            return Err(error.hint(r"use a fixed point: `let fix = \g. (\x. g (x x)) (\x. g (x x)) in …`").into());
        }
        let name = self.name(token.text);
        self.open(Frame::Binding(name, token.span()));
        self.parameters()?;
        self.expect(Kind::Equals, "`=`")
    }

    /// `)`, `;`, `in` or the end of the file.
    fn close(&mut self) -> Fallible<()> {
        let inside = self.end_scopes()?;
        match (self.frames.pop(), self.token.kind) {
            (Some((Frame::Group(_), left)), Kind::Close) => {
                self.unclosed -= 1;
                self.current = Some(self.apply(left, inside));
                self.advance().map(drop)
            }
            (Some((Frame::Binding(name, _), left)), Kind::Semicolon | Kind::In) => {
                self.unclosed -= 1;
                self.current = left;
                if self.free.contains_key(&name) {
                    self.warn(name, "a `let` is not recursive, and is seen only by what comes after it");
                }
                let binder = self.bind(name);
                self.open(Frame::Scope(binder, inside));
                match (self.advance()?.kind, self.token.kind) {
                    (Kind::In, _) => Ok(()),
                    (_, Kind::In) => self.advance().map(drop),
                    _ => self.binding(),
                }
            }
            (Some((Frame::Group(span), _)), _) => Err(self.unexpected("`)`").label(span, "to close this").into()),
            (Some((Frame::Binding(_, span), _)), _) => {
                Err(self.unexpected("`;` or `in`").label(span, "to end this definition").into())
            }
            _ => Err(self.unexpected("a term, or a new line")),
        }
    }

    /// Ends each λ and `let` that reaches as far as it can, and returns what they make.
    fn end_scopes(&mut self) -> Fallible<u32> {
        let mut body = self.current.ok_or_else(|| self.unexpected("a term"))?;
        while let Some(&(frame @ (Frame::Lambda(binder) | Frame::Scope(binder, _)), left)) = self.frames.last() {
            self.frames.pop();
            self.level -= 1;
            self.scopes[self.term.binder(binder).name as usize].pop();
            body = self.add(Node::Lambda { binder, body });
            if let Frame::Scope(_, value) = frame {
                body = self.apply(Some(body), value);
            }
            body = self.apply(left, body);
        }
        Ok(body)
    }

    fn open(&mut self, frame: Frame) {
        self.unclosed += usize::from(matches!(frame, Frame::Group(_) | Frame::Binding(..)));
        self.frames.push((frame, self.current.take()));
    }

    fn apply(&mut self, function: Option<u32>, argument: u32) -> u32 {
        function.map_or(argument, |function| self.add(Node::Application { function, argument }))
    }

    fn add(&mut self, node: Node) -> u32 {
        self.term.nodes.push(node);
        self.term.root()
    }

    fn name(&mut self, text: &'a str) -> u32 {
        *self.names.entry(text).or_insert_with(|| {
            self.term.names.push(text.into());
            self.scopes.push(Vec::new());
            self.scopes.len() as u32 - 1
        })
    }

    fn binder(&mut self, name: u32) -> u32 {
        self.term.binders.push(Binder { name, occurrences: 0 });
        self.term.binders.len() as u32 - 1
    }

    fn bind(&mut self, name: u32) -> u32 {
        let binder = self.binder(name);
        self.scopes[name as usize].push((self.level, binder));
        self.level += 1;
        binder
    }

    fn advance(&mut self) -> Fallible<Token<'a>> {
        self.words += 1;
        if self.words > WORDS {
            let error = Diagnostic::new(format!("the limit on the words of a term is {WORDS}"));
            return Err(error.of_kind(strc_frontend::Kind::Limit).label(self.token.span(), "passed here").into());
        }
        Ok(std::mem::replace(&mut self.token, self.lexer.token()))
    }

    fn expect(&mut self, kind: Kind, wanted: &str) -> Fallible<()> {
        if self.token.kind == kind { self.advance().map(drop) } else { Err(self.unexpected(wanted)) }
    }

    fn unexpected(&self, wanted: &str) -> Box<Diagnostic> {
        let found = match self.token.kind {
            Kind::End => "the end".into(),
            _ => format!("`{:.40}`", self.token.text),
        };
        let hint = match self.token.text {
            _ if self.lexer.is_elsa() => {
                "Elsa's `eval name :` and its steps are not read; write `let a = M; b = N in P`, and strc finds the steps"
            }
            "#" | "//" | "/*" | "%" => "a comment starts with `--`",
            "=" | ":=" if self.unclosed > 0 && wanted == "a term" => "is the `;` missing after the definition above?",
            "=" | ":=" if self.unclosed == 0 => "a definition is written `let a = M; b = N in P`",
            "->" | "→" | "=>" | "." if wanted == "a term" => r"a function is written `\x y. M`",
            ":" | "::" => "terms have no types here; typed programs go in `.str` files",
            ")" | ";" | "in" if self.current.is_some() => "each term starts on an unindented line of its own",
            _ => r"a term is `x`, `M N`, `\x y. M` or `let a = M; b = N in P`",
        };
        Diagnostic::new(format!("expected {wanted}, found {found}")).label(self.token.span(), "here").hint(hint).into()
    }
}

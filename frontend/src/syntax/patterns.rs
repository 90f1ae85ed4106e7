//! The grammar of patterns and parameters.

use std::rc::Rc;

use super::lexer::{MINUS, Token};
use super::parser::Parser;
use super::tree::{Infix, Parameter, Pattern, PatternKind, Type};
use crate::Span;
use crate::diagnostic::Fallible;

const PATTERN: &str = "patterns look like `x`, `_`, `(a, b)`, `Some x`, `x :: rest`, `[a, b]`, `0` or `\"text\"`";

impl Parser<'_> {
    pub fn parameters(&mut self) -> Fallible<Vec<Parameter>> {
        let mut parameters = Vec::new();
        loop {
            let start = self.span();
            parameters.push(if self.take("(") {
                let parameter = Parameter { pattern: self.patterns_from(start)?, annotation: self.annotation()? };
                self.close_pattern(start)?;
                parameter
            } else if self.peek() == Token::Name {
                // The dot of `\x.y` is no module's.
                let kind = PatternKind::Name(self.name("", "")?);
                Parameter { pattern: Pattern { kind, span: start }, annotation: None }
            } else if self.sees("_") {
                Parameter { pattern: self.pattern_atom()?, annotation: None }
            } else {
                return Ok(parameters);
            });
        }
    }

    pub fn annotation(&mut self) -> Fallible<Option<Rc<Type>>> {
        Ok(if self.take(":") { Some(self.ty()?.into()) } else { None })
    }

    pub fn arm_pattern(&mut self) -> Fallible<Pattern> {
        let is_bare = self.peek() == Token::Name;
        Ok(match self.pattern()? {
            Pattern { kind: PatternKind::Name(name), span } if is_bare => {
                Pattern { kind: PatternKind::Constructor(name, Vec::new()), span }
            }
            pattern => pattern,
        })
    }

    pub fn pattern(&mut self) -> Fallible<Pattern> {
        self.nested(|parser| {
            let start = parser.span();
            let (mut items, mut last) = (Vec::new(), parser.applied_pattern()?);
            while parser.peek() == Token::Infix(Infix::Cons) {
                parser.advance();
                items.push(std::mem::replace(&mut last, parser.applied_pattern()?));
            }
            let span = parser.since(start);
            Ok(if items.is_empty() { last } else { Pattern { kind: PatternKind::Cons(items, last.into()), span } })
        })
    }

    fn applied_pattern(&mut self) -> Fallible<Pattern> {
        let (is_bare, head) = (self.peek() == Token::Name, self.pattern_atom()?);
        let (PatternKind::Name(name) | PatternKind::Constructor(name, _)) = &head.kind else { return Ok(head) };
        let mut fields = Vec::new();
        while is_bare && self.starts_pattern() {
            fields.push(self.pattern_atom()?);
        }
        if fields.is_empty() {
            return Ok(head);
        }
        if self.sees(":") && !name.text.contains(char::is_uppercase) {
            let hint = "each annotated parameter has its own parentheses: `(a : Int) (b : Int)`";
            return Err(self.unexpected("`,` or `)`", hint).into());
        }
        Ok(Pattern { kind: PatternKind::Constructor(name.clone(), fields), span: self.since(head.span) })
    }

    fn starts_pattern(&self) -> bool {
        use Token::{Character, Fixed, Float, Name, Number, Text};
        matches!(self.peek(), Name | Number(_) | Float(_) | Character(_) | Text | Fixed("_" | "(" | "[") | MINUS)
    }

    fn pattern_atom(&mut self) -> Fallible<Pattern> {
        let (token, start) = self.ahead(0);
        let kind = match (token, self.ahead(1).0) {
            (Token::Name, _) => {
                let (name, opening) = (self.qualified_name(), self.span());
                match self.take("{") {
                    true => PatternKind::Record(name, self.fields(opening, Self::pattern)?),
                    false if name.text.contains('.') => PatternKind::Constructor(name, Vec::new()),
                    false => PatternKind::Name(name),
                }
            }
            (MINUS, Token::Number(number)) => {
                self.advance();
                self.advance();
                PatternKind::Integer((number as i64).wrapping_neg())
            }
            (Token::Float(_), _) => return Err(self.unexpected("a pattern", "test a `Float` with `if`").into()),
            _ if token == MINUS || !self.starts_pattern() => return Err(self.unexpected("a pattern", PATTERN).into()),
            _ => {
                self.advance();
                match token {
                    Token::Number(number) => PatternKind::Integer(self.unsigned(number, start)?),
                    Token::Character(code) => PatternKind::Integer(code.into()),
                    Token::Text => PatternKind::Text(self.text_at(start)?),
                    Token::Fixed("[") if self.take("]") => PatternKind::List(Vec::new()),
                    Token::Fixed("[") => PatternKind::List(self.separated(start, "]", Self::pattern)?),
                    Token::Fixed("(") => {
                        let pattern = self.patterns_from(start)?;
                        return self.close_pattern(start).map(|()| pattern);
                    }
                    _ => PatternKind::Wildcard,
                }
            }
        };
        Ok(Pattern { kind, span: self.since(start) })
    }

    /// What follows an opening parenthesis: one pattern, or a tuple of them.
    fn patterns_from(&mut self, opening: Span) -> Fallible<Pattern> {
        let mut patterns = vec![self.pattern()?];
        while self.take(",") {
            patterns.push(self.pattern()?);
        }
        let span = opening.to(self.span());
        Ok(self.one_or_tuple(patterns).unwrap_or_else(|all| Pattern { kind: PatternKind::Tuple(all), span }))
    }

    fn close_pattern(&mut self, opening: Span) -> Fallible<()> {
        if self.sees(":") {
            let hint = "a type is given to a whole parameter or `let`, as in `(a, b : (Int, Int))`";
            return Err(self.unexpected("`,` or `)`", hint).into());
        }
        self.close(")", opening)
    }
}

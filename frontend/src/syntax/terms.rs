//! The grammar of terms and patterns.

use strc_kernel::Operator;

use super::foreign::{LAMBDA, MATCH};
use super::lexer::{self, MINUS, Token};
use super::parser::Parser;
use super::tree::{Arm, Infix, Parameter, Pattern, Term, TermKind};
use crate::diagnostic::Fallible;
use crate::{Diagnostic, Span};

const LET: &str = "write `let name = value in body`; a local function is `let f = \\x. … in …`";
const IF: &str = "write `if test then one else other`; both branches are needed";
const PATTERN: &str =
    "a pattern is a name, `_` or a tuple of patterns; test a number with `if`, and a list with `Nil` and `Cons x xs`";

const COMPARISON: u8 = 3;

fn precedence(infix: Infix) -> u8 {
    match infix {
        Infix::Or => 1,
        Infix::And => 2,
        Infix::Operator(Operator::Add | Operator::Subtract) => 4,
        Infix::Operator(operator) if operator.is_comparison() => COMPARISON,
        Infix::Operator(_) => 5,
    }
}

impl Parser<'_> {
    pub fn term(&mut self) -> Fallible<Term> {
        self.nested(|parser| parser.infix(0))
    }

    /// A term whose operators all bind more tightly than `floor`.
    fn infix(&mut self, floor: u8) -> Fallible<Term> {
        let start = self.span();
        let mut left = self.operand()?;
        while let Some(level) = self.next_infix().map(precedence).filter(|level| *level > floor) {
            let mut rest = Vec::new();
            while let Some(infix) = self.next_infix().filter(|infix| precedence(*infix) == level) {
                if level == COMPARISON && !rest.is_empty() {
                    let error = Diagnostic::new("comparisons do not chain").label(self.span(), "");
                    return Err(error.hint("write `a < b && b < c`").into());
                }
                rest.push((infix, self.advance(), self.infix(level)?));
            }
            left = Term { kind: TermKind::Infix(left.into(), rest), span: self.since(start) };
        }
        Ok(left)
    }

    fn next_infix(&self) -> Option<Infix> {
        if let Token::Infix(infix) = self.peek() { Some(infix) } else { None }
    }

    fn operand(&mut self) -> Fallible<Term> {
        let start = self.span();
        let kind = if self.peek() == MINUS {
            self.advance();
            match self.peek() {
                Token::Number(number) => {
                    self.advance();
                    TermKind::Integer((number as i64).wrapping_neg())
                }
                _ => TermKind::Negate(self.nested(Self::operand)?.into()),
            }
        } else if self.take("let") {
            let pattern = self.pattern()?;
            let annotation = if self.take(":") { Some(self.ty()?) } else { None };
            self.expect("=", LET)?;
            let value = self.term()?;
            self.close("in", start)?;
            TermKind::Let(Parameter { pattern, annotation }.into(), value.into(), self.term()?.into())
        } else if self.take("if") {
            let test = self.term()?;
            self.expect("then", IF)?;
            let yes = self.term()?;
            self.expect("else", IF)?;
            TermKind::If([test, yes, self.term()?].into())
        } else {
            let head = self.atom()?;
            let mut arguments = Vec::new();
            while self.starts_atom() {
                arguments.push(self.atom()?);
            }
            if arguments.is_empty() {
                return Ok(head);
            }
            TermKind::Apply(head.into(), arguments)
        };
        Ok(Term { kind, span: self.since(start) })
    }

    fn starts_atom(&self) -> bool {
        use Token::{Character, Fixed, Name, Number, Text};
        matches!(self.peek(), Name | Number(_) | Character(_) | Text | Fixed("(" | "[" | "\\" | "match"))
    }

    fn atom(&mut self) -> Fallible<Term> {
        let (token, start) = self.ahead(0);
        if token == Token::Name {
            let name = self.qualified_name();
            return Ok(Term { span: name.span, kind: TermKind::Name(name) });
        }
        if !self.starts_atom() {
            let hint = if self.sees("!") {
                "`not`, from `std.bool`, negates a `Bool`"
            } else {
                "a name, a number, `\\x. …`, `let`, `if`, `match` or `(` starts one"
            };
            return Err(self.unexpected("a term", hint).into());
        }
        self.advance();
        let kind = match token {
            Token::Number(number) if number == 1 << 63 && !self.slice(start).contains(['x', 'X', 'b', 'B']) => {
                return Err(lexer::too_large().label(start, "").into());
            }
            Token::Number(number) => TermKind::Integer(number as i64),
            Token::Character(code) => TermKind::Integer(code.into()),
            Token::Text => TermKind::Text(lexer::text_literal(self.slice(start)).map_err(|(_, error)| error)?.0),
            Token::Fixed("[") if self.take("]") => TermKind::List(Vec::new()),
            Token::Fixed("[") => TermKind::List(self.separated(start, "]", Self::term)?),
            Token::Fixed("\\") => self.lambda()?,
            Token::Fixed("match") => self.case_analysis(start)?,
            _ => return self.parenthesized(start),
        };
        Ok(Term { kind, span: self.since(start) })
    }

    fn parenthesized(&mut self, opening: Span) -> Fallible<Term> {
        let kind = if let (Some(Infix::Operator(operator)), Token::Fixed(")")) = (self.next_infix(), self.ahead(1).0) {
            self.advance();
            self.advance();
            TermKind::Operator(operator)
        } else {
            let components = self.separated(opening, ")", Self::annotated)?;
            match self.one_or_tuple(components) {
                Ok(only) => return Ok(only),
                Err(components) => TermKind::Tuple(components),
            }
        };
        Ok(Term { kind, span: self.since(opening) })
    }

    fn annotated(&mut self) -> Fallible<Term> {
        let start = self.span();
        let term = self.term()?;
        if !self.take(":") {
            return Ok(term);
        }
        Ok(Term { kind: TermKind::Annotated(term.into(), self.ty()?.into()), span: self.since(start) })
    }

    fn lambda(&mut self) -> Fallible<TermKind> {
        let parameters = self.parameters()?;
        if parameters.is_empty() {
            return Err(self.unexpected("a parameter", LAMBDA).into());
        }
        self.expect(".", LAMBDA)?;
        Ok(TermKind::Lambda(parameters, self.term()?.into()))
    }

    fn case_analysis(&mut self, opening: Span) -> Fallible<TermKind> {
        let scrutinee = self.term()?;
        self.expect("with", MATCH)?;
        self.take("|");
        let mut arms = vec![self.arm()?];
        while self.take("|") {
            arms.push(self.arm()?);
        }
        self.close("end", opening)?;
        Ok(TermKind::Match(scrutinee.into(), arms))
    }

    fn arm(&mut self) -> Fallible<Arm> {
        let constructor = (self.peek() == Token::Name).then(|| self.qualified_name());
        let mut patterns = if constructor.is_some() { Vec::new() } else { vec![self.pattern()?] };
        while constructor.is_some() && !self.sees("->") && !self.sees("=") && !self.sees(":") {
            patterns.push(self.pattern()?);
        }
        self.expect("->", MATCH)?;
        Ok(Arm { constructor, patterns, body: self.term()? })
    }

    pub fn parameters(&mut self) -> Fallible<Vec<Parameter>> {
        let mut parameters = Vec::new();
        while matches!(self.peek(), Token::Name | Token::Fixed("_" | "(")) {
            let opening = self.span();
            parameters.push(if self.take("(") {
                let pattern = self.patterns_from(opening)?;
                let annotation = if self.take(":") { Some(self.ty()?) } else { None };
                self.close_pattern(opening)?;
                Parameter { pattern, annotation }
            } else {
                Parameter { pattern: self.pattern()?, annotation: None }
            });
        }
        Ok(parameters)
    }

    fn pattern(&mut self) -> Fallible<Pattern> {
        let start = self.span();
        if self.take("_") {
            Ok(Pattern::Wildcard(start))
        } else if self.take("(") {
            let pattern = self.nested(|parser| parser.patterns_from(start))?;
            self.close_pattern(start)?;
            Ok(pattern)
        } else {
            self.name("a pattern", PATTERN).map(Pattern::Name)
        }
    }

    /// What follows an opening parenthesis: one pattern, or a tuple of them.
    fn patterns_from(&mut self, opening: Span) -> Fallible<Pattern> {
        let mut patterns = vec![self.pattern()?];
        while self.take(",") {
            patterns.push(self.pattern()?);
        }
        Ok(self.one_or_tuple(patterns).unwrap_or_else(|components| Pattern::Tuple(components, opening.to(self.span()))))
    }

    fn close_pattern(&mut self, opening: Span) -> Fallible<()> {
        if matches!(self.peek(), Token::Name | Token::Fixed("_")) {
            let is_constructor = self.slice(self.since(opening)).chars().any(char::is_uppercase);
            let hint = match is_constructor {
                true => "constructor patterns do not nest; bind a name here and `match` on it",
                false => "each annotated parameter has its own parentheses: `(a : Int) (b : Int)`",
            };
            return Err(self.unexpected("`,` or `)`", hint).into());
        }
        self.close(")", opening)
    }
}

//! Clocks: polynomials in `n`, as people write them.

use std::fmt;

use num_bigint::BigUint;
use strc_frontend::{Diagnostic, Fallible, Kind, Span};
use strc_kernel::Polynomial;

const DEGREE: u64 = 32;
const COEFFICIENT_BITS: u64 = 64;
const NESTING: usize = 100;
const SUPERSCRIPTS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];

/// The most steps that a machine may take on a tape of `n` symbols.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Clock(Polynomial);

impl Clock {
    /// Reads sums, products and powers, such as `2n^2 + 20` or `3·(n + 1)²`.
    pub fn parse(text: &str) -> Fallible<Self> {
        let mut parser = Parser { text, offset: 0 };
        let polynomial = parser.sum(0)?;
        if parser.peek().is_none() { Ok(Self(polynomial)) } else { Err(parser.unexpected("`+`, `*` or `^`")) }
    }

    pub fn at(&self, length: u64) -> BigUint {
        self.0.at(&[length])
    }

    /// Each coefficient and its power of `n`, highest first.
    pub(super) fn terms(&self) -> impl Iterator<Item = (&BigUint, u32)> {
        self.0.terms().into_iter().map(|(coefficient, powers)| (coefficient, powers.first().copied().unwrap_or(0)))
    }
}

impl fmt::Display for Clock {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let terms = self.terms().map(|(coefficient, power)| {
            let factor = if coefficient.bits() == 1 { String::new() } else { coefficient.to_string() };
            match power {
                0 => coefficient.to_string(),
                1 => format!("{factor}n"),
                _ => format!("{factor}n^{power}"),
            }
        });
        out.write_str(&terms.reduce(|sum, term| sum + " + " + &term).unwrap_or("0".into()))
    }
}

struct Parser<'a> {
    text: &'a str,
    offset: usize,
}

impl Parser<'_> {
    fn sum(&mut self, depth: usize) -> Fallible<Polynomial> {
        let mut sum = self.product(depth)?;
        while self.eat("+") {
            let term = self.product(depth)?;
            sum = self.small(Some(sum.plus(&term)))?;
        }
        Ok(sum)
    }

    fn product(&mut self, depth: usize) -> Fallible<Polynomial> {
        let mut product = self.power(depth)?;
        // A number cannot follow with no sign, or `1 000` would be 0 and `n2` would be 2n.
        while self.eat("*") || self.eat("·") || self.eat("×") || matches!(self.peek(), Some('n' | 'N' | '(')) {
            let factor = self.power(depth)?;
            product = self.small(product.times(&factor).ok())?;
        }
        Ok(product)
    }

    fn power(&mut self, depth: usize) -> Fallible<Polynomial> {
        let base = self.atom(depth)?;
        let exponent = match self.eat("^") || self.eat("**") {
            true => {
                self.digits(|digit| digit.to_digit(10)).ok_or_else(|| self.unexpected("a number as the exponent"))?
            }
            false => self.digits(|digit| (0..10).find(|value| SUPERSCRIPTS[*value as usize] == digit)).unwrap_or(1),
        };
        if exponent > COEFFICIENT_BITS.into() {
            return self.small(None);
        }
        (0..exponent).try_fold(Polynomial::one(), |power, _| self.small(power.times(&base).ok()))
    }

    fn atom(&mut self, depth: usize) -> Fallible<Polynomial> {
        if self.eat("n") || self.eat("N") {
            Ok(Polynomial::size(0))
        } else if let Some(number) = self.digits(|digit| digit.to_digit(10)) {
            self.small(Some(Polynomial::constant(number)))
        } else if depth >= NESTING {
            self.small(None)
        } else if self.eat("(") {
            let inside = self.sum(depth + 1)?;
            if self.eat(")") { Ok(inside) } else { Err(self.unexpected("`)`")) }
        } else {
            Err(self.unexpected("a number, `n` or `(`"))
        }
    }

    fn digits(&mut self, value: impl Fn(char) -> Option<u32>) -> Option<u128> {
        self.peek().and_then(&value)?;
        let mut number = 0u128;
        for (digit, value) in self.text[self.offset..].chars().map_while(|digit| Some((digit, value(digit)?))) {
            number = number.saturating_mul(10).saturating_add(value.into());
            self.offset += digit.len_utf8();
        }
        Some(number)
    }

    fn small(&self, polynomial: Option<Polynomial>) -> Fallible<Polynomial> {
        let narrow = |it: &Polynomial| it.terms().iter().all(|(coefficient, _)| coefficient.bits() <= COEFFICIENT_BITS);
        polynomial.filter(|it| it.degree() <= DEGREE && narrow(it)).ok_or_else(|| {
            let limits =
                format!("degree {DEGREE}, coefficients of {COEFFICIENT_BITS} bits and {NESTING} nested parentheses");
            let error = Diagnostic::new(format!("the limits on a clock are {limits}")).of_kind(Kind::Limit);
            error.label(Span::new(0..self.offset), "this is past one of them").into()
        })
    }

    fn peek(&mut self) -> Option<char> {
        self.offset = self.text.len() - self.text[self.offset..].trim_start().len();
        self.text[self.offset..].chars().next()
    }

    fn eat(&mut self, sign: &str) -> bool {
        let found = self.peek().is_some() && self.text[self.offset..].starts_with(sign);
        self.offset += if found { sign.len() } else { 0 };
        found
    }

    fn unexpected(&mut self, wanted: &str) -> Box<Diagnostic> {
        let found = self.peek();
        let hint = match found {
            Some('-' | '−' | '/' | '.') => {
                "a clock need only be an upper bound: drop what is subtracted, and round up"
            }
            _ => "a clock is a polynomial in the tape's length n with whole coefficients, such as `2n^2 + 20`",
        };
        let span = Span::new(self.offset..self.offset + found.map_or(0, char::len_utf8));
        Diagnostic::new(format!("expected {wanted} in the clock")).label(span, "here").hint(hint).into()
    }
}

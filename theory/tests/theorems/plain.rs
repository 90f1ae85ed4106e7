//! The λ-calculus as a textbook has it, with random terms.

use std::fmt;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Plain {
    Bound(usize),
    Free(String),
    Lambda(Box<Plain>),
    Apply(Box<Plain>, Box<Plain>),
}

use Plain::*;

fn apply(function: Plain, argument: Plain) -> Plain {
    Apply(function.into(), argument.into())
}

impl Plain {
    /// A term with many redexes and many variables that occur twice.
    pub fn random(random: &mut fastrand::Rng, size: usize, scope: usize) -> Self {
        let (left, choice) = (random.usize(0..size.max(1)), random.u8(0..10));
        match choice {
            _ if size <= 1 && (scope == 0 || choice == 0) => Free(random.choice(["a", "x0"]).unwrap().into()),
            _ if size <= 1 => Bound(random.usize(0..scope.min(3))),
            0..3 => Lambda(Self::random(random, size - 1, scope + 1).into()),
            3..7 => apply(
                Lambda(Self::random(random, left, scope + 1).into()),
                Self::random(random, size - 1 - left, scope),
            ),
            _ => apply(Self::random(random, left, scope), Self::random(random, size - 1 - left, scope)),
        }
    }

    /// Reads what the normaliser writes.
    pub fn read(text: &str) -> Self {
        let spaced = text.replace('\\', r" \ ").replace('.', " . ").replace('(', " ( ").replace(')', " ) ");
        Self::read_from(&mut spaced.split_whitespace(), &[])
    }

    fn read_from<'a>(words: &mut dyn Iterator<Item = &'a str>, scope: &[&'a str]) -> Self {
        let mut parts = Vec::new();
        while let Some(word) = words.next().filter(|word| *word != ")") {
            parts.push(match word {
                "(" => Self::read_from(words, scope),
                "\\" => {
                    let names: Vec<_> = words.take_while(|name| *name != ".").collect();
                    let body = Self::read_from(words, &[scope, &names].concat());
                    return names.iter().fold(body, |body, _| Lambda(body.into()));
                }
                name => scope.iter().rev().position(|bound| *bound == name).map_or(Free(name.into()), Bound),
            });
        }
        parts.into_iter().reduce(apply).unwrap()
    }

    pub fn size(&self) -> usize {
        match self {
            Lambda(body) => 1 + body.size(),
            Apply(function, argument) => 1 + function.size() + argument.size(),
            _ => 1,
        }
    }

    fn map(&self, depth: usize, variable: &impl Fn(usize, usize) -> Self) -> Self {
        match self {
            Bound(index) if *index >= depth => variable(*index, depth),
            Lambda(body) => Lambda(body.map(depth + 1, variable).into()),
            Apply(function, argument) => apply(function.map(depth, variable), argument.map(depth, variable)),
            _ => self.clone(),
        }
    }

    fn substitute(&self, argument: &Self) -> Self {
        self.map(0, &|index, depth| match index == depth {
            true => argument.map(0, &|index, _| Bound(index + depth)),
            false => Bound(index - 1),
        })
    }

    /// What each redex reduces it to, leftmost outermost first.
    pub fn reducts(&self) -> Box<dyn Iterator<Item = Self> + '_> {
        match self {
            Lambda(body) => Box::new(body.reducts().map(|body| Lambda(body.into()))),
            Apply(function, argument) => {
                let own = if let Lambda(body) = &**function { Some(body) } else { None };
                let left = function.reducts().map(|function| apply(function, (**argument).clone()));
                let right = argument.reducts().map(|argument| apply((**function).clone(), argument));
                Box::new(own.into_iter().map(|body| body.substitute(argument)).chain(left).chain(right))
            }
            _ => Box::new(std::iter::empty()),
        }
    }

    pub fn normal_step(&self) -> Option<Self> {
        self.reducts().next()
    }

    /// A step of the longest reduction.
    pub fn perpetual_step(&self) -> Option<Self> {
        match self {
            Lambda(body) => Some(Lambda(body.perpetual_step()?.into())),
            Apply(function, argument) => {
                let inside = || Some(apply((**function).clone(), argument.perpetual_step()?));
                let Lambda(body) = &**function else {
                    return function
                        .perpetual_step()
                        .map(|function| apply(function, (**argument).clone()))
                        .or_else(inside);
                };
                let is_unused = body.substitute(&Free("one".into())) == body.substitute(&Free("other".into()));
                is_unused.then(inside).flatten().or_else(|| Some(body.substitute(argument)))
            }
            _ => None,
        }
    }

    /// The normal form and the steps to it, unless the term grows large or takes long.
    pub fn reduce(&self, step: fn(&Self) -> Option<Self>) -> Option<(Self, usize)> {
        let mut term = self.clone();
        for steps in 0..300 {
            let Some(next) = step(&term) else { return Some((term, steps)) };
            term = Some(next).filter(|next| next.size() < 1_000)?;
        }
        None
    }

    fn write(&self, out: &mut fmt::Formatter, depth: usize) -> fmt::Result {
        match self {
            Bound(index) => write!(out, "x{}", depth - index),
            Free(name) => out.write_str(name),
            Lambda(body) => write!(out, r"(\x{}. ", depth + 1).and(body.write(out, depth + 1)).and(write!(out, ")")),
            Apply(function, argument) => {
                write!(out, "(").and(function.write(out, depth)).and(write!(out, " "))?;
                argument.write(out, depth).and(write!(out, ")"))
            }
        }
    }
}

impl fmt::Display for Plain {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.write(out, 0)
    }
}

pub fn random_terms(seed: u64, count: usize) -> impl Iterator<Item = Plain> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..count).map(move |index| Plain::random(&mut random, 3 + index % 24, 0))
}

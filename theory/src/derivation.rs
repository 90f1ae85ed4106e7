//! A derivation that the kernel has accepted, with the names of its variables.

use rustc_hash::FxHashMap;
use strc_kernel::{DataRule, Error, Judgement, Lemma, Rule, Types, Variable, Verified};

use crate::notation::{Line, Markup, Printer, Sign, Style};

#[derive(Clone, Debug)]
pub struct Derivation {
    pub(crate) types: Types,
    pub(crate) lemmas: Vec<Lemma>,
    pub(crate) judgement: Judgement,
    pub(crate) names: Names,
}

/// What the source calls the free variables and those that a λ or a pattern binds. Several may share a name.
#[derive(Clone, Debug, Default)]
pub(crate) struct Names {
    /// No two are equal.
    pub spellings: Vec<String>,
    pub of: FxHashMap<Variable, u32>,
}

impl Names {
    pub fn get(&self, variable: Variable) -> Option<&str> {
        self.of.get(&variable).map(|name| self.spellings[*name as usize].as_str())
    }
}

impl Derivation {
    pub(crate) fn check(mut types: Types, rules: Vec<Rule>, names: Names) -> Result<Self, Error> {
        let lemmas = vec![Lemma { name: String::new(), rules }];
        Ok(Self { judgement: strc_kernel::check(&mut types, &lemmas)?, types, lemmas, names })
    }

    pub fn judgement(&self) -> &Judgement {
        &self.judgement
    }

    /// The assumptions `x : σ, …` and the type, each cut at `width`.
    pub fn typing(&self, style: Style, width: usize) -> (String, String) {
        let (mut printer, mut context) = (Printer::new(&self.types, style), Line::new(Markup::Text, width));
        for (position, (variable, assumption)) in self.judgement.context.iter().enumerate() {
            if position > 0 {
                context.sign(Sign::COMMA);
            }
            context.variable(self.names.get(variable).unwrap_or("x"));
            context.sign(Sign::COLON);
            printer.write(&mut context, assumption.ty);
        }
        (context.finish(), printer.text(self.judgement.ty, width))
    }
}

impl From<&Verified> for Derivation {
    fn from(verified: &Verified) -> Self {
        let (types, lemmas) = (verified.certificate().types.clone(), verified.certificate().lemmas.clone());
        // A certificate only numbers its variables.
        let spellings = "xyzuvwpqrstk".chars().map(String::from).collect::<Vec<_>>();
        let bound = lemmas.iter().flat_map(|lemma| &lemma.rules).flat_map(|rule| match rule {
            Rule::Abstraction(variable, _) => vec![*variable],
            Rule::Data(DataRule::Match(arms, _)) => arms.iter().flat_map(|arm| arm.fields.clone()).collect(),
            _ => Vec::new(),
        });
        let of = bound.map(|variable| (variable, variable.0 % spellings.len() as u32)).collect();
        Self { types, lemmas, judgement: verified.judgement().clone(), names: Names { spellings, of } }
    }
}

/// The rules of a valid lemma, seen as a tree. A subderivation is known by the position of its last rule.
pub(crate) struct Tree<'a> {
    pub rules: &'a [Rule],
    /// Where each subderivation starts.
    starts: Vec<usize>,
}

impl<'a> Tree<'a> {
    pub fn new(rules: &'a [Rule]) -> Self {
        let mut starts = Vec::with_capacity(rules.len());
        for (position, rule) in rules.iter().enumerate() {
            starts.push((0..rule.premises()).fold(position, |start, _| starts[start - 1]));
        }
        Self { rules, starts }
    }

    pub fn root(&self) -> usize {
        self.rules.len() - 1
    }

    pub fn start(&self, position: usize) -> usize {
        self.starts[position]
    }

    pub fn premises(&self, position: usize) -> Vec<usize> {
        let ends = std::iter::successors(Some(position), |end| self.starts[end.checked_sub(1)?].into());
        let mut premises: Vec<_> = ends.take(self.rules[position].premises()).map(|end| end - 1).collect();
        premises.reverse();
        premises
    }

    /// The function and the argument of an application.
    pub fn operands(&self, position: usize) -> (usize, usize) {
        (self.starts[position - 1] - 1, position - 1)
    }
}

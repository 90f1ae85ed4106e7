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

    /// That of a program. `source_names` has, for each lemma, the names of as many of its variables as are known.
    pub fn of_program(verified: &Verified, source_names: &[Vec<String>]) -> Self {
        let (types, mut lemmas) = (verified.certificate().types.clone(), verified.certificate().lemmas.clone());
        let (mut names, mut spellings) = (Names::default(), FxHashMap::default());
        for (index, lemma) in lemmas.iter_mut().enumerate() {
            // The variables are numbered anew, so that no two lemmas share one.
            let mut renumbered = FxHashMap::default();
            for variable in lemma.rules.iter_mut().flat_map(variables) {
                let known = source_names.get(index).and_then(|names| names.get(variable.0 as usize));
                *variable = *renumbered.entry(*variable).or_insert_with(|| {
                    let spelling = known.filter(|name| !name.is_empty()).map_or("x", String::as_str);
                    let (fresh, next) = (Variable(names.of.len() as u32), spellings.len() as u32);
                    names.of.insert(fresh, *spellings.entry(spelling).or_insert(next));
                    names.spellings.extend((spellings.len() > next as usize).then(|| spelling.into()));
                    fresh
                });
            }
        }
        Self { types, lemmas, judgement: verified.judgement().clone(), names }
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

fn variables(rule: &mut Rule) -> Vec<&mut Variable> {
    match rule {
        Rule::Axiom(variable, _) | Rule::Weakening(variable, _) | Rule::Abstraction(variable, _) => vec![variable],
        Rule::Data(DataRule::Scalar(variable, _) | DataRule::Share(variable)) => vec![variable],
        Rule::Multiplexor(domain, range) => domain.iter_mut().chain([range]).collect(),
        Rule::Data(DataRule::Match(arms, _)) => arms.iter_mut().flat_map(|arm| &mut arm.fields).collect(),
        _ => Vec::new(),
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

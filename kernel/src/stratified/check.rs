//! Goes through a derivation rule by rule.

use std::fmt;

use super::derivation::{Accepted, exactly, fold};
use super::term::Eraser;
use super::{Context, Lemma, Measures, Rule, Sequent, Type, Types, Variable, data_rules, measures, rules};
use crate::error::require;
use crate::{Error, Fault};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum System {
    /// The paper's eight rules and its types, and nothing else.
    Str,
    StrWithData,
}

impl fmt::Display for System {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(if *self == Self::Str { "STR" } else { "STR+data" })
    }
}

/// What a valid derivation proves.
#[derive(Clone, Debug)]
pub struct Judgement {
    pub context: Context,
    pub ty: Type,
    pub system: System,
    pub measures: Measures,
    /// How much of the kernel's limit on effort it took.
    pub effort: u64,
}

#[derive(Clone)]
struct Proved {
    sequent: Sequent,
    position: usize,
    rank: usize,
    system: System,
}

/// Checks the typing rules. Grades are part of the types here, but only a certificate's are held to their meaning.
pub fn check(types: &mut Types, lemmas: &[Lemma]) -> Result<Judgement, Error> {
    check_observed(types, lemmas, |_, _| ())
}

/// Like [`check`], and shows `observe` the place (lemma, rule) and the conclusion of each rule in turn.
pub fn check_observed(
    types: &mut Types,
    lemmas: &[Lemma],
    observe: impl FnMut((usize, usize), &Sequent),
) -> Result<Judgement, Error> {
    check_into(types, &mut Eraser::new(lemmas), observe)
}

pub(crate) fn check_into(
    types: &mut Types,
    eraser: &mut Eraser,
    mut observe: impl FnMut((usize, usize), &Sequent),
) -> Result<Judgement, Error> {
    types.effort = 0;
    let lemmas = eraser.lemmas;
    let proved = fold(lemmas, |place @ (lemma, position), rule, premises: Vec<Proved>| {
        types.spend(1)?;
        let positions: Vec<_> = premises.iter().map(|premise| premise.position).collect();
        if matches!(rule, Rule::Stratification(2..)) {
            let subjects = positions.iter().map(|end| eraser.subject(types, lemma, *end));
            let subjects = subjects.collect::<Result<Vec<_>, _>>()?;
            require(subjects.iter().all(|subject| *subject == subjects[0]), Fault::DifferentSubjects)?;
        }
        let rank = premises.iter().map(|premise| premise.rank).fold(own_rank(rule, &premises), usize::max);
        let inherited = premises.iter().map(|premise| premise.system).max().unwrap_or(System::Str);
        let sequent = apply(types, rule, premises.into_iter().map(|premise| premise.sequent).collect())?;
        let system = if uses_data(types, rule) { System::StrWithData } else { inherited };
        observe(place, &sequent);
        eraser.accepted[lemma].push(Accepted { ty: sequent.ty, premises: positions });
        Ok(Proved { sequent, position, rank, system })
    })?;
    let Proved { sequent: Sequent { context, ty }, rank, system, .. } = proved;
    Ok(Judgement { context, ty, system, measures: measures::measure(types, lemmas, rank)?, effort: types.effort })
}

fn apply(types: &mut Types, rule: &Rule, premises: Vec<Sequent>) -> Result<Sequent, Fault> {
    let only = |premises| exactly(premises).map(|[premise]| premise);
    match rule {
        Rule::Axiom(variable, ty) => rules::axiom(types, *variable, *ty),
        Rule::Weakening(variable, ty) => rules::weakening(types, only(premises)?, *variable, *ty),
        Rule::Abstraction(variable, grade) => rules::abstraction(types, only(premises)?, *variable, *grade),
        Rule::Application => {
            exactly(premises).and_then(|[function, argument]| rules::application(types, function, argument))
        }
        Rule::Multiplexor(domain, range) => rules::multiplexor(types, only(premises)?, domain, *range),
        Rule::Stratification(_) => rules::stratification(types, &premises),
        Rule::Generalization(variable) => rules::generalization(types, only(premises)?, *variable),
        Rule::Instantiation(argument) => rules::instantiation(types, only(premises)?, *argument),
        Rule::Lemma(_) => rules::citation(types, only(premises)?),
        Rule::Data(rule) => data_rules::apply(types, rule, premises),
    }
}

/// How many of the variables that a multiplexor merges are free in the subject; at least 1.
fn own_rank(rule: &Rule, premises: &[Proved]) -> usize {
    let (Rule::Multiplexor(domain, _), [premise]) = (rule, premises) else { return 1 };
    let occurs =
        |variable: &&Variable| premise.sequent.context.get(**variable).is_some_and(|assumption| assumption.occurs);
    domain.iter().filter(occurs).count().max(1)
}

fn uses_data(types: &Types, rule: &Rule) -> bool {
    match rule {
        Rule::Axiom(_, ty) | Rule::Weakening(_, ty) | Rule::Instantiation(ty) => types.facts(*ty).data,
        rule => matches!(rule, Rule::Data(_)),
    }
}

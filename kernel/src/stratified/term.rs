//! The subject of a derivation: what (st) compares, and what is compiled.

use std::collections::HashMap;

use indexmap::IndexSet;

use super::derivation::Accepted;
use super::{DataRule, DeclarationId, Lemma, Node, Operator, Rule, Type, TypeVariable, Types, Variable};
use crate::Fault;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TermId(u32);

/// A term with de Bruijn indices.
///
/// It keeps its types, as in System F, except under an (st) with several premises. One term has several types
/// there, so it has no annotation and no quantifier rule, and it names each declaration by its [`Types::layout`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    Variable(u32),
    /// Never in a program.
    Free(Variable),
    /// The type of the whole λ, and its body.
    Lambda(Option<Type>, TermId),
    Application(TermId, TermId),
    /// A closed term with no free type variable in its type. Terms are shared through these.
    Definition(TermId),
    Generalization(TypeVariable, TermId),
    Instantiation(TermId, Type),
    Integer(i64),
    Operator(Operator),
    /// A curried constant. `data` is the type that it builds.
    Constructor {
        declaration: DeclarationId,
        index: u32,
        data: Option<Type>,
    },
    /// `data` is the type of the scrutinee.
    Match {
        declaration: DeclarationId,
        data: Option<Type>,
        scrutinee: TermId,
        arms: Vec<TermArm>,
        otherwise: Option<TermId>,
    },
}

/// Its body binds the fields in order, so the last is index 0.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct TermArm {
    pub constructor: u32,
    pub body: TermId,
}

/// Terms, hash-consed. A term's children come before it.
#[derive(Clone, Debug, Default)]
pub struct Terms {
    terms: IndexSet<Term>,
    names: HashMap<TermId, String>,
}

impl Terms {
    pub fn get(&self, id: TermId) -> &Term {
        &self.terms[id.0 as usize]
    }

    /// What the source calls the body of a [`Term::Definition`]. It is for people, and means nothing.
    pub fn name(&self, body: TermId) -> Option<&str> {
        self.names.get(&body).map(String::as_str)
    }

    fn add(&mut self, term: Term) -> TermId {
        TermId(self.terms.insert_full(term).0 as u32)
    }
}

/// Reads subjects off the rules that have been accepted so far.
pub(crate) struct Eraser<'a> {
    pub lemmas: &'a [Lemma],
    pub accepted: Vec<Vec<Accepted>>,
    pub terms: Terms,
    /// By lemma, and by whether it keeps its types.
    definitions: HashMap<(usize, bool), TermId>,
}

#[derive(Clone, Copy)]
struct Place {
    lemma: usize,
    position: usize,
    typed: bool,
    /// How many binders enclose it.
    level: u32,
}

enum Task<'a> {
    /// Starts on a rule, under these further binders.
    Enter(Place, &'a [Variable]),
    Leave(&'a [Variable]),
    Build(Place),
    Remember(usize, bool),
}

/// What a name stands for at the root, after the multiplexors between have renamed it.
#[derive(Clone, Copy)]
enum Meaning {
    Level(u32),
    Free(Variable),
}

impl<'a> Eraser<'a> {
    pub fn new(lemmas: &'a [Lemma]) -> Self {
        Self { lemmas, accepted: vec![Vec::new(); lemmas.len()], terms: Terms::default(), definitions: HashMap::new() }
    }

    pub fn subject(&mut self, types: &mut Types, lemma: usize, position: usize) -> Result<TermId, Fault> {
        self.erase(types, Place { lemma, position, typed: false, level: 0 })
    }

    pub fn program(&mut self, types: &mut Types) -> Result<TermId, Fault> {
        self.erase(types, self.conclusion(self.lemmas.len() - 1, true))
    }

    fn conclusion(&self, lemma: usize, typed: bool) -> Place {
        Place { lemma, position: self.accepted[lemma].len() - 1, typed, level: 0 }
    }

    fn erase(&mut self, types: &mut Types, root: Place) -> Result<TermId, Fault> {
        let mut scope = HashMap::<Variable, Vec<Meaning>>::new();
        let (mut tasks, mut built) = (vec![Task::Enter(root, &[])], Vec::new());
        while let Some(task) = tasks.pop() {
            match task {
                Task::Enter(mut place, binders) => {
                    types.spend(1 + binders.len() as u64)?;
                    for binder in binders {
                        scope.entry(*binder).or_default().push(Meaning::Level(place.level));
                        place.level += 1;
                    }
                    tasks.push(Task::Leave(binders));
                    match &self.lemmas[place.lemma].rules[place.position] {
                        Rule::Axiom(variable, _) | Rule::Data(DataRule::Scalar(variable, _)) => {
                            built.push(self.terms.add(match meaning(&scope, *variable) {
                                Meaning::Level(level) => Term::Variable(place.level - 1 - level),
                                Meaning::Free(variable) => Term::Free(variable),
                            }));
                            continue;
                        }
                        Rule::Multiplexor(domain, range) => {
                            types.spend(domain.len() as u64)?;
                            let renamed = meaning(&scope, *range);
                            domain.iter().for_each(|variable| scope.entry(*variable).or_default().push(renamed));
                            tasks.push(Task::Leave(domain));
                        }
                        _ => {}
                    }
                    tasks.push(Task::Build(place));
                    self.schedule_premises(place, &mut tasks, &mut built);
                }
                Task::Leave(binders) => binders.iter().for_each(|binder| _ = scope.get_mut(binder).and_then(Vec::pop)),
                Task::Build(place) => {
                    let term = self.build(types, place, &mut built)?;
                    built.push(term);
                }
                Task::Remember(lemma, typed) => {
                    let body = *built.last().ok_or(Fault::MissingPremise)?;
                    self.terms.names.entry(body).or_insert_with(|| self.lemmas[lemma].name.clone());
                    self.definitions.insert((lemma, typed), body);
                }
            }
        }
        built.pop().ok_or(Fault::MissingPremise)
    }

    fn schedule_premises(&self, place: Place, tasks: &mut Vec<Task<'a>>, built: &mut Vec<TermId>) {
        let premises = &self.accepted[place.lemma][place.position].premises;
        let rule = &self.lemmas[place.lemma].rules[place.position];
        match rule {
            Rule::Lemma(cited) => match self.definitions.get(&(*cited as usize, place.typed)) {
                Some(body) => built.push(*body),
                None => tasks.extend([
                    Task::Remember(*cited as usize, place.typed),
                    Task::Enter(self.conclusion(*cited as usize, place.typed), &[]),
                ]),
            },
            // The premises have one subject, so the first speaks for all.
            Rule::Stratification(2..) => {
                tasks.push(Task::Enter(Place { position: premises[0], typed: false, ..place }, &[]))
            }
            _ => tasks.extend(premises.iter().enumerate().rev().map(|(index, &position)| {
                let binders: &[Variable] = match rule {
                    Rule::Abstraction(variable, _) => std::slice::from_ref(variable),
                    Rule::Data(DataRule::Match(arms, _)) if (1..=arms.len()).contains(&index) => {
                        &arms[index - 1].fields
                    }
                    _ => &[],
                };
                Task::Enter(Place { position, ..place }, binders)
            })),
        }
    }

    fn build(&mut self, types: &Types, place: Place, built: &mut Vec<TermId>) -> Result<TermId, Fault> {
        let accepted = &self.accepted[place.lemma];
        let own = &accepted[place.position];
        let mut last = || built.pop().ok_or(Fault::MissingPremise);
        let annotation = |ty| place.typed.then_some(ty);
        let declaration = |data| match types.node(data) {
            Node::Data(id, _) => Ok(if place.typed { *id } else { types.layout(*id) }),
            _ => Err(Fault::NotData),
        };
        let term = match &self.lemmas[place.lemma].rules[place.position] {
            Rule::Abstraction(..) => Term::Lambda(annotation(own.ty), last()?),
            Rule::Application => {
                let argument = last()?;
                Term::Application(last()?, argument)
            }
            Rule::Generalization(variable) if place.typed => Term::Generalization(*variable, last()?),
            Rule::Instantiation(argument) if place.typed => Term::Instantiation(last()?, *argument),
            Rule::Lemma(_) => Term::Definition(last()?),
            Rule::Data(DataRule::Integer(value)) => Term::Integer(*value),
            Rule::Data(DataRule::Operator(operator)) => Term::Operator(*operator),
            Rule::Data(DataRule::Constructor(data, index)) => {
                Term::Constructor { declaration: declaration(*data)?, index: *index, data: annotation(*data) }
            }
            Rule::Data(DataRule::Match(arms, otherwise)) => {
                let otherwise = otherwise.then(&mut last).transpose()?;
                let arms =
                    arms.iter().rev().map(|arm| last().map(|body| TermArm { constructor: arm.constructor, body }));
                let mut arms = arms.collect::<Result<Vec<_>, _>>()?;
                arms.reverse();
                let data = accepted[own.premises[0]].ty;
                Term::Match {
                    declaration: declaration(data)?,
                    data: annotation(data),
                    scrutinee: last()?,
                    arms,
                    otherwise,
                }
            }
            _ => return last(),
        };
        Ok(self.terms.add(term))
    }
}

fn meaning(scope: &HashMap<Variable, Vec<Meaning>>, variable: Variable) -> Meaning {
    scope.get(&variable).and_then(|meanings| meanings.last().copied()).unwrap_or(Meaning::Free(variable))
}

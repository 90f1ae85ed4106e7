//! The substitution lemma, S(Σ, Π), and the step of subject reduction that uses it.
//!
//! The old derivation is copied under a table that says what each of its variables has become: a new name, or an
//! argument Σ that waits for an axiom to replace. An argument of stratified type is an (st) followed by renaming
//! rules δ. Where its variable meets an (m) or an (st) of Π, it is opened: each part of the variable gets a premise
//! of Σ that has its type, and δ is written after.
//!
//! Several premises of Σ may have one type, and then some may not be picked. Their contexts are kept all the same,
//! or the typing would change: at an (m) by weakening, and at an (st) by repeating a premise of Π.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use strc_kernel::{Error, Fault, Judgement, Lemma, Node, Rule, Sequent, Type, Types, Variable};

use super::{Redex, Stuck, deeper, push};
use crate::Derivation;
use crate::derivation::Tree;

/// What the kernel found out about a derivation, by the position of a rule.
#[derive(Default)]
pub struct Annotations {
    /// Of the premises of each (st).
    sequents: FxHashMap<usize, Sequent>,
    /// The types that each (m) merges.
    domains: FxHashMap<usize, Vec<Type>>,
}

impl Annotations {
    pub fn check(types: &mut Types, lemmas: &[Lemma]) -> Result<(Judgement, Self), Error> {
        let (tree, mut found) = (Tree::new(&lemmas[0].rules), Self::default());
        let mut wanted = vec![false; tree.rules.len()];
        for position in (0..tree.rules.len()).filter(|at| matches!(tree.rules[*at], Rule::Stratification(_))) {
            tree.premises(position).into_iter().for_each(|premise| wanted[premise] = true);
        }
        let judgement = strc_kernel::check_observed(types, lemmas, |(_, position), sequent| {
            if wanted[position] {
                found.sequents.insert(position, sequent.clone());
            } else if let Some(Rule::Multiplexor(domain, _)) = tree.rules.get(position + 1) {
                let merged = domain.iter().filter_map(|variable| Some(sequent.context.get(*variable)?.ty));
                found.domains.insert(position + 1, merged.collect());
            }
        })?;
        Ok((judgement, found))
    }
}

/// What a subderivation proves.
pub fn sequent(types: &mut Types, tree: &Tree, position: usize) -> Result<Sequent, Error> {
    let lemma = Lemma { name: String::new(), rules: tree.rules[tree.start(position)..=position].to_vec() };
    strc_kernel::check(types, &[lemma]).map(|Judgement { context, ty, .. }| Sequent { context, ty })
}

/// The rules of the derivation after the step. Its names are updated to suit them.
pub fn contract(derivation: &mut Derivation, annotations: &Annotations, redex: Redex) -> Result<Vec<Rule>, Stuck> {
    let Derivation { types, lemmas, judgement, names } = derivation;
    let tree = Tree::new(&lemmas[0].rules);
    let (mut path, mut position) = (Vec::new(), tree.root());
    while position != redex.0 {
        let premises = tree.premises(position);
        let turn = premises.iter().position(|premise| *premise >= redex.0).ok_or(Stuck::TheoremBroken)?;
        path.extend((tree.rules[position] == Rule::Application).then_some(turn));
        path.extend(matches!(tree.rules[position], Rule::Abstraction(..)).then_some(0));
        position = premises[turn];
    }
    let (meanings, rules, origins) = Default::default();
    let mut copier = Copier { types, tree: &tree, annotations, meanings, rules, origins };
    let free = judgement.context.iter().map(|(variable, _)| (variable, Meaning::Name(copier.fresh(variable))));
    let free = free.collect();
    copier.copy_under(free, tree.root(), Some(&path))?;
    let renamed = (0..).map(Variable).zip(&copier.origins);
    names.of = renamed.filter_map(|(new, old)| Some((new, *names.of.get(old)?))).collect();
    Ok(copier.rules)
}

#[derive(Clone)]
enum Meaning {
    Name(Variable),
    Argument(Rc<Argument>),
}

/// A subderivation Σ, with the new name and the type of each variable in its context.
struct Argument {
    position: usize,
    context: Vec<(Variable, Variable, Type)>,
}

/// A subderivation, less the renaming rules that it ends with.
struct Opened {
    position: usize,
    /// New names for the variables in its context.
    names: FxHashMap<Variable, Variable>,
    /// The renaming rules, over the new names, last first.
    renamings: Vec<Rule>,
}

/// The way to the redex: which premise to take at each rule that builds the term. `None` is off the way.
type Path<'a> = Option<&'a [usize]>;

struct Copier<'a> {
    types: &'a mut Types,
    tree: &'a Tree<'a>,
    annotations: &'a Annotations,
    meanings: FxHashMap<Variable, Vec<Meaning>>,
    rules: Vec<Rule>,
    /// The old variable that each new one comes from.
    origins: Vec<Variable>,
}

impl<'a> Copier<'a> {
    fn copy_under(&mut self, meanings: Vec<(Variable, Meaning)>, position: usize, path: Path) -> Result<(), Stuck> {
        meanings
            .iter()
            .for_each(|(variable, meaning)| self.meanings.entry(*variable).or_default().push(meaning.clone()));
        deeper(|| self.copy(position, path))?;
        meanings.iter().for_each(|(variable, _)| _ = self.meanings.entry(*variable).or_default().pop());
        Ok(())
    }

    fn copy(&mut self, position: usize, path: Path) -> Result<(), Stuck> {
        let onward = |turn| path.and_then(|path| path.strip_prefix(&[turn]));
        match &self.tree.rules[position] {
            Rule::Axiom(variable, ty) => match self.meaning(*variable) {
                Meaning::Name(name) => self.write(Rule::Axiom(name, *ty)),
                Meaning::Argument(argument) => {
                    let names = argument.context.iter().map(|&(old, new, _)| (old, Meaning::Name(new)));
                    self.copy_under(names.collect(), argument.position, None)
                }
            },
            Rule::Weakening(variable, ty) => {
                self.copy_under(Vec::new(), position - 1, path)?;
                match self.meaning(*variable) {
                    Meaning::Name(name) => self.write(Rule::Weakening(name, *ty)),
                    Meaning::Argument(argument) => self.discard(&argument),
                }
            }
            Rule::Abstraction(variable, grade) => {
                let name = self.fresh(*variable);
                self.copy_under(vec![(*variable, Meaning::Name(name))], position - 1, onward(0))?;
                self.write(Rule::Abstraction(name, *grade))
            }
            Rule::Application if path == Some(&[]) => self.detour(position),
            Rule::Application => {
                let (function, argument) = self.tree.operands(position);
                self.copy_under(Vec::new(), function, onward(0))?;
                self.copy_under(Vec::new(), argument, onward(1))?;
                self.write(Rule::Application)
            }
            Rule::Multiplexor(domain, range) => match self.meaning(*range) {
                Meaning::Argument(argument) => self.multiplexor(position, domain, &argument),
                Meaning::Name(range) => {
                    let names: Vec<_> = domain.iter().map(|variable| self.fresh(*variable)).collect();
                    let meanings = domain.iter().zip(&names).map(|(old, new)| (*old, Meaning::Name(*new)));
                    self.copy_under(meanings.collect(), position - 1, path)?;
                    self.write(Rule::Multiplexor(names, range))
                }
            },
            Rule::Stratification(_) => self.stratification(position, path),
            quantifier => {
                self.copy_under(Vec::new(), position - 1, path)?;
                self.write(quantifier.clone())
            }
        }
    }

    /// (⊸I), renamings and (⊸E) become S(Σ, Π) and the renamings.
    fn detour(&mut self, position: usize) -> Result<(), Stuck> {
        let (function, argument) = self.tree.operands(position);
        let [function, argument] = [function, argument].map(|operand| {
            let context = sequent(self.types, self.tree, operand)?.context;
            let named = |(old, assumption): (_, strc_kernel::Assumption)| match self.meaning(old) {
                Meaning::Name(new) => Ok((old, new, assumption.ty)),
                Meaning::Argument(_) => Err(Stuck::TheoremBroken),
            };
            Ok::<_, Stuck>(Argument {
                position: operand,
                context: context.iter().map(named).collect::<Result<_, _>>()?,
            })
        });
        let lambda = self.open(&function?);
        let Rule::Abstraction(variable, _) = self.tree.rules[lambda.position] else { return Err(Stuck::TheoremBroken) };
        let names = lambda.names.iter().map(|(old, new)| (*old, Meaning::Name(*new)));
        let meanings = names.chain([(variable, Meaning::Argument(Rc::new(argument?)))]);
        self.copy_under(meanings.collect(), lambda.position - 1, None)?;
        self.close(lambda)
    }

    /// Each variable that is merged gets its own copy of a premise, and the copies' variables are merged instead.
    fn multiplexor(&mut self, position: usize, domain: &[Variable], argument: &Argument) -> Result<(), Stuck> {
        let opened = self.open(argument);
        let (picked, left) = self.pick(&opened, &self.annotations.domains[&position])?;
        let copies: Vec<_> = picked.iter().chain(&left).map(|premise| self.premise(*premise, None)).collect();
        let meanings = domain.iter().zip(&copies).map(|(variable, copy)| (*variable, Meaning::Argument(copy.clone())));
        self.copy_under(meanings.collect(), position - 1, None)?;
        copies[domain.len()..].iter().try_for_each(|copy| self.discard(copy))?;
        for (column, (old, ..)) in copies[0].context.iter().enumerate() {
            self.write(Rule::Multiplexor(
                copies.iter().map(|copy| copy.context[column].1).collect(),
                opened.names[old],
            ))?;
        }
        self.close(opened)
    }

    /// Each premise takes a premise of each argument in its context.
    fn stratification(&mut self, position: usize, path: Path) -> Result<(), Stuck> {
        let (premises, sequents) = (self.tree.premises(position), &self.annotations.sequents);
        let mut rows: Vec<_> = premises.iter().map(|premise| (*premise, Vec::new())).collect();
        let (mut arguments, mut left_over) = (Vec::new(), Vec::new());
        for (variable, _) in sequents[&premises[0]].context.iter() {
            let Meaning::Argument(argument) = self.meaning(variable) else { continue };
            let opened = self.open(&argument);
            let needed = premises.iter().filter_map(|premise| Some(sequents[premise].context.get(variable)?.ty));
            let needed: Vec<_> = needed.collect();
            let (picked, left) = self.pick(&opened, &needed)?;
            let mut meaning = |premise| (variable, Meaning::Argument(self.premise(premise, Some(&opened))));
            rows.iter_mut().zip(picked).for_each(|((_, meanings), premise)| meanings.push(meaning(premise)));
            for premise in left {
                let row = needed.iter().position(|ty| *ty == sequents[&premise].ty).ok_or(Stuck::TheoremBroken)?;
                left_over.push((row, arguments.len(), meaning(premise)));
            }
            arguments.push(opened);
        }
        for (row, column, meaning) in left_over {
            let mut repeated = rows[row].clone();
            repeated.1[column] = meaning;
            rows.push(repeated);
        }
        let count = rows.len() as u32;
        rows.into_iter().try_for_each(|(premise, meanings)| self.copy_under(meanings, premise, path))?;
        self.write(Rule::Stratification(count))?;
        arguments.into_iter().try_for_each(|opened| self.close(opened))
    }

    /// A premise of an opened (st) for each of the types `needed`, and the premises that are left.
    fn pick(&self, opened: &Opened, needed: &[Type]) -> Result<(Vec<usize>, Vec<usize>), Stuck> {
        let mut by_type = FxHashMap::<Type, (usize, Vec<usize>)>::default();
        for premise in self.tree.premises(opened.position).into_iter().rev() {
            by_type.entry(self.annotations.sequents[&premise].ty).or_insert((premise, Vec::new())).1.push(premise);
        }
        let picked = needed.iter().map(|ty| by_type.get_mut(ty).map(|(any, unpicked)| unpicked.pop().unwrap_or(*any)));
        let picked = picked.collect::<Option<_>>().ok_or(Stuck::TheoremBroken)?;
        Ok((picked, by_type.into_values().flat_map(|(_, unpicked)| unpicked).collect()))
    }

    /// A premise of an (st), under the names that it was opened with, or else under new ones.
    fn premise(&mut self, position: usize, opened: Option<&Opened>) -> Rc<Argument> {
        let context = self.annotations.sequents[&position].context.iter().map(|(old, assumption)| {
            (old, opened.map_or_else(|| self.fresh(old), |opened| opened.names[&old]), assumption.ty)
        });
        Rc::new(Argument { position, context: context.collect() })
    }

    fn open(&mut self, argument: &Argument) -> Opened {
        let mut names: FxHashMap<_, _> = argument.context.iter().map(|&(old, new, _)| (old, new)).collect();
        let (mut position, mut renamings) = (argument.position, Vec::new());
        loop {
            renamings.push(match &self.tree.rules[position] {
                Rule::Weakening(variable, ty) => Rule::Weakening(names[variable], *ty),
                Rule::Multiplexor(domain, range) => {
                    let (range, fresh) = (names[range], domain.iter().map(|old| self.fresh(*old)).collect::<Vec<_>>());
                    names.extend(domain.iter().copied().zip(fresh.iter().copied()));
                    Rule::Multiplexor(fresh, range)
                }
                _ => return Opened { position, names, renamings },
            });
            position -= 1;
        }
    }

    fn close(&mut self, opened: Opened) -> Result<(), Stuck> {
        opened.renamings.into_iter().rev().try_for_each(|rule| self.write(rule))
    }

    /// Keeps only the context of an argument.
    fn discard(&mut self, argument: &Argument) -> Result<(), Stuck> {
        argument.context.iter().try_for_each(|&(_, name, ty)| self.weaken(name, ty))
    }

    /// Weakening at any type: (w) for each linear component, and (m) for each set.
    fn weaken(&mut self, name: Variable, ty: Type) -> Result<(), Stuck> {
        let Node::Set(members) = self.types.node(ty).clone() else { return self.write(Rule::Weakening(name, ty)) };
        let parts: Vec<_> = members.iter().map(|_| self.fresh(self.origins[name.0 as usize])).collect();
        parts.iter().zip(members).try_for_each(|(part, member)| deeper(|| self.weaken(*part, member)))?;
        self.write(Rule::Multiplexor(parts, name))
    }

    fn meaning(&self, variable: Variable) -> Meaning {
        let meanings = &self.meanings[&variable];
        meanings[meanings.len() - 1].clone()
    }

    fn fresh(&mut self, origin: Variable) -> Variable {
        self.origins.push(origin);
        Variable(self.origins.len() as u32 - 1)
    }

    fn write(&mut self, rule: Rule) -> Result<(), Stuck> {
        let named = if self.origins.len() as u64 <= 4 * super::RULES.allowed {
            Ok(())
        } else {
            Err(Fault::Limit(super::RULES))
        };
        Ok(named.and_then(|()| push(&mut self.rules, rule))?)
    }
}

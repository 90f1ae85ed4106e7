//! Which redex to contract.

use strc_kernel::{Rule, Types};

use super::substitution::sequent;
use super::{Reduction, Stuck};
use crate::derivation::Tree;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strategy {
    /// The leftmost of the outermost.
    Normal,
    /// The leftmost of the innermost.
    Applicative,
    /// As normal order, but an argument is normalised before it is thrown away. No reduction is longer.
    Perpetual,
}

/// A redex of one derivation's subject, by its (⊸E) under the first premise of each (st).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Redex(pub(super) usize);

/// The subject of a derivation, through the rules that build it.
struct Subject<'a> {
    tree: Tree<'a>,
    /// For each rule, the nearest at or above it that builds a part of the term, and whether that part is normal.
    parts: Vec<(usize, bool)>,
}

impl<'a> Subject<'a> {
    fn new(rules: &'a [Rule]) -> Self {
        let mut subject = Self { tree: Tree::new(rules), parts: Vec::with_capacity(rules.len()) };
        for (position, rule) in rules.iter().enumerate() {
            let premises = subject.tree.premises(position);
            subject.parts.push(match rule {
                Rule::Axiom(..) | Rule::Abstraction(..) | Rule::Application => (
                    position,
                    !subject.is_redex(position) && premises.iter().all(|premise| subject.is_normal(*premise)),
                ),
                _ => subject.parts[premises[0]],
            });
        }
        subject
    }

    fn part(&self, position: usize) -> usize {
        self.parts[position].0
    }

    fn is_normal(&self, position: usize) -> bool {
        self.parts[position].1
    }

    fn is_redex(&self, position: usize) -> bool {
        self.tree.rules[position] == Rule::Application
            && matches!(self.tree.rules[self.part(self.tree.operands(position).0)], Rule::Abstraction(..))
    }

    /// Whether the variable of this λ occurs in its body.
    fn is_used(&self, types: &mut Types, lambda: usize) -> Result<bool, Stuck> {
        let Rule::Abstraction(variable, _) = self.tree.rules[lambda] else { return Ok(false) };
        Ok(sequent(types, &self.tree, lambda - 1)?.context.get(variable).is_some_and(|assumption| assumption.occurs))
    }
}

impl Reduction {
    /// The redex that `strategy` picks, unless the subject is normal.
    pub fn choose(&mut self, strategy: Strategy) -> Result<Option<Redex>, Stuck> {
        let subject = Subject::new(&self.derivation.lemmas[0].rules);
        let mut position = subject.part(subject.tree.root());
        while !subject.is_normal(position) {
            let mut next = position - 1;
            if subject.tree.rules[position] == Rule::Application {
                let (function, argument) = subject.tree.operands(position);
                let redex = subject.is_redex(position);
                let ready = match strategy {
                    Strategy::Normal => redex,
                    Strategy::Applicative => subject.is_normal(function) && subject.is_normal(argument),
                    Strategy::Perpetual => {
                        redex
                            && (subject.is_normal(argument)
                                || subject.is_used(&mut self.derivation.types, subject.part(function))?)
                    }
                };
                if ready {
                    return Ok(Some(Redex(position)));
                }
                if !(subject.is_normal(function) || redex && strategy == Strategy::Perpetual) {
                    next = function;
                }
            }
            position = subject.part(next);
        }
        Ok(None)
    }

    /// All the redexes of the subject.
    pub fn redexes(&self) -> Vec<Redex> {
        let subject = Subject::new(&self.derivation.lemmas[0].rules);
        let (mut pending, mut found) = (vec![subject.tree.root()], Vec::new());
        while let Some(position) = pending.pop().map(|position| subject.part(position)) {
            found.extend(subject.is_redex(position).then_some(Redex(position)));
            pending.extend(subject.tree.premises(position));
        }
        found
    }
}

//! Where each variable occurs, and where (m) must merge its occurrences.
//!
//! The arms of a `match`, like the premises of an (st), are *branches*: only one is ever taken, so an occurrence in
//! each counts as one. A variable's occurrences are merged in the outermost branch that has two of them side by side.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;
use strc_kernel::Variable;

use crate::diagnostic::Fallible;
use crate::infer::{BinderId, Derivation, Step, StepId};
use crate::limits::deep;
use crate::types::{Depth, Node};

#[derive(Default)]
pub struct Usage {
    binders: Vec<Scope>,
    enclosures: Vec<Enclosure>,
    /// For each use of a definition, the innermost enclosure.
    uses: FxHashMap<usize, usize>,
    /// The name of an occurrence before it is merged. The others have their binder's.
    aliases: FxHashMap<StepId, Variable>,
    /// The merges that follow a step.
    contractions: FxHashMap<StepId, Vec<Contraction>>,
    /// The first name that is not taken.
    pub names: u32,
}

pub struct Contraction {
    pub binder: BinderId,
    pub domain: Vec<Variable>,
}

#[derive(Clone, Default)]
struct Scope {
    occurrences: Vec<Occurrence>,
    enclosure: Option<usize>,
    branch: usize,
    body: Option<StepId>,
}

#[derive(Clone)]
pub struct Occurrence {
    pub step: StepId,
    /// Another occurrence that an (m) merges with this one.
    pub merged_with: Option<StepId>,
    enclosure: Option<usize>,
    branch: usize,
}

/// An argument that may be under (st).
pub struct Enclosure {
    pub depth: Depth,
    /// The head of its application.
    pub head: StepId,
    parent: Option<usize>,
}

struct Branch {
    root: StepId,
    /// The `match` or (st) that it is part of, and the branch that holds that.
    fork: StepId,
    parent: usize,
    enclosure: Option<usize>,
}

/// Where a step stands.
#[derive(Clone, Copy)]
struct Place {
    enclosure: Option<usize>,
    branch: usize,
    head: StepId,
}

#[derive(Clone, Copy)]
enum Item {
    Occurrence(usize),
    Fork(StepId),
}

/// The part of the tree of branches that holds the occurrences of one variable.
#[derive(Default)]
struct Outline {
    items: FxHashMap<usize, Vec<Item>>,
    branches: FxHashMap<StepId, Vec<usize>>,
}

struct Survey<'a> {
    derivation: &'a Derivation,
    usage: Usage,
    branches: Vec<Branch>,
}

impl Usage {
    pub fn of(derivation: &Derivation) -> Fallible<Self> {
        let (count, root) = (derivation.binders.len(), derivation.root);
        let usage = Self { binders: vec![Scope::default(); count], names: count as u32, ..Self::default() };
        let mut survey =
            Survey { derivation, usage, branches: vec![Branch { root, fork: root, parent: 0, enclosure: None }] };
        survey.visit(root, Place { enclosure: None, branch: 0, head: root });
        (0..count as u32).map(BinderId).try_for_each(|binder| survey.plan(binder))?;
        Ok(survey.usage)
    }

    pub fn occurrences(&self, binder: BinderId) -> &[Occurrence] {
        &self.binders[binder.0 as usize].occurrences
    }

    /// The name of an occurrence, if it is not its binder's.
    pub fn alias(&self, occurrence: StepId) -> Option<Variable> {
        self.aliases.get(&occurrence).copied()
    }

    pub fn contractions(&self, after: StepId) -> &[Contraction] {
        self.contractions.get(&after).map_or(&[], Vec::as_slice)
    }

    /// The arguments around an occurrence but not around its binder, innermost first.
    pub fn around(&self, binder: BinderId, occurrence: &Occurrence) -> impl Iterator<Item = &Enclosure> {
        self.outward(occurrence.enclosure, self.binders[binder.0 as usize].enclosure)
    }

    pub fn around_binder(&self, binder: BinderId) -> impl Iterator<Item = &Enclosure> {
        self.outward(self.binders[binder.0 as usize].enclosure, None)
    }

    pub fn around_use(&self, index: usize) -> impl Iterator<Item = &Enclosure> {
        self.outward(self.uses.get(&index).copied(), None)
    }

    /// Whether it applies something that takes its argument in a stratum, as a numeral does.
    pub fn has_loop(&self) -> bool {
        self.enclosures.iter().any(|enclosure| enclosure.depth.offset > 0)
    }

    fn outward(&self, from: Option<usize>, until: Option<usize>) -> impl Iterator<Item = &Enclosure> {
        let indices = std::iter::successors(from, |index| self.enclosures[*index].parent);
        indices.take_while(move |index| Some(*index) != until).map(|index| &self.enclosures[index])
    }
}

impl Survey<'_> {
    fn visit(&mut self, id: StepId, place: Place) {
        let derivation = self.derivation;
        deep(|| match &derivation[id] {
            Step::Variable { binder, .. } => {
                let occurrence =
                    Occurrence { step: id, merged_with: None, enclosure: place.enclosure, branch: place.branch };
                self.usage.binders[binder.0 as usize].occurrences.push(occurrence);
            }
            Step::Use(index) => self.usage.uses.extend(place.enclosure.map(|enclosure| (*index, enclosure))),
            Step::Integer(_) | Step::Operator(_) | Step::Constructor { .. } => {}
            Step::Lambda(binder, body) => self.bind(&[*binder], *body, place),
            Step::Apply { function, argument, head, .. } => {
                self.visit(*function, place);
                self.visit(*argument, Place { head: *head, ..place });
            }
            Step::Strata(depth, body) => {
                let place = self.enclose(derivation.store.depth(*depth), place);
                self.visit(*body, place);
            }
            Step::Premises(premises) => {
                let place = self.enclose(Depth::ZERO.plus(1), place);
                premises.iter().for_each(|premise| self.branch(id, &[], *premise, place));
            }
            Step::Match { scrutinee, arms, otherwise } => {
                self.visit(*scrutinee, place);
                arms.iter().for_each(|arm| self.branch(id, &arm.fields, arm.body, place));
                otherwise.iter().for_each(|body| self.branch(id, &[], *body, place));
            }
            Step::Generalize { body, .. } | Step::Instantiate { body, .. } => self.visit(*body, place),
        });
    }

    fn enclose(&mut self, depth: Depth, place: Place) -> Place {
        if depth == Depth::ZERO {
            return place;
        }
        self.usage.enclosures.push(Enclosure { depth, head: place.head, parent: place.enclosure });
        Place { enclosure: Some(self.usage.enclosures.len() - 1), ..place }
    }

    fn branch(&mut self, fork: StepId, binders: &[BinderId], root: StepId, place: Place) {
        self.branches.push(Branch { root, fork, parent: place.branch, enclosure: place.enclosure });
        self.bind(binders, root, Place { branch: self.branches.len() - 1, ..place });
    }

    fn bind(&mut self, binders: &[BinderId], body: StepId, place: Place) {
        for binder in binders {
            self.usage.binders[binder.0 as usize] =
                Scope { occurrences: Vec::new(), enclosure: place.enclosure, branch: place.branch, body: Some(body) };
        }
        self.visit(body, place);
    }

    fn plan(&mut self, binder: BinderId) -> Fallible<()> {
        let scope = &self.usage.binders[binder.0 as usize];
        let is_set = matches!(self.derivation.store.view(self.derivation[binder].ty.ty), Node::Set(_));
        let Some(body) = scope.body.filter(|_| scope.occurrences.len() > usize::from(!is_set)) else { return Ok(()) };
        let (outline, enclosure) = (self.outline(scope)?, scope.enclosure);
        let mut pending = vec![(scope.branch, body)];
        while let Some((branch, root)) = pending.pop() {
            match outline.items[&branch][..] {
                // A set is built whole, so it cannot be built under a stratum.
                [Item::Fork(fork)] if !is_set || self.branches[outline.branches[&fork][0]].enclosure == enclosure => {
                    pending.extend(outline.branches[&fork].iter().map(|branch| (*branch, self.branches[*branch].root)));
                }
                [Item::Occurrence(_)] if !is_set => {}
                _ => self.merge(binder, is_set, &outline, branch, root),
            }
        }
        Ok(())
    }

    fn outline(&self, scope: &Scope) -> Fallible<Outline> {
        let mut outline = Outline::default();
        for (index, occurrence) in scope.occurrences.iter().enumerate() {
            let (mut branch, mut item) = (occurrence.branch, Item::Occurrence(index));
            loop {
                self.derivation.store.effort.spend(4)?;
                let items = outline.items.entry(branch).or_default();
                items.push(item);
                if branch == scope.branch || items.len() > 1 {
                    break;
                }
                let Branch { fork, parent, .. } = self.branches[branch];
                let siblings = outline.branches.entry(fork).or_default();
                siblings.push(branch);
                if siblings.len() > 1 {
                    break;
                }
                (branch, item) = (parent, Item::Fork(fork));
            }
        }
        Ok(outline)
    }

    /// Names the occurrences under `branch`, and merges them after `root`.
    fn merge(&mut self, binder: BinderId, is_set: bool, outline: &Outline, branch: usize, root: StepId) {
        let mut slots = Vec::new();
        outline.number(branch, 0, &mut slots);
        let occurrences = &mut self.usage.binders[binder.0 as usize].occurrences;
        // Each name, with the first occurrence that has it.
        let mut names = IndexMap::<u32, (Variable, StepId)>::new();
        for (index, slot) in &mut slots {
            let step = occurrences[*index].step;
            if let (true, Step::Variable { term, .. }) = (is_set, &self.derivation[step]) {
                // Two arms may take different members, so they cannot share a name.
                *slot = term.0;
            }
            // The first keeps the binder's name, since a set that is passed on whole needs no (m) to rename it.
            let fresh = Variable(if names.is_empty() { binder.0 } else { self.usage.names + names.len() as u32 });
            self.usage.aliases.insert(step, names.entry(*slot).or_insert((fresh, step)).0);
        }
        for (index, slot) in slots {
            occurrences[index].merged_with =
                names.iter().find(|(other, _)| **other != slot).map(|(_, (_, step))| *step);
        }
        self.usage.names += names.len() as u32;
        let domain = names.values().map(|(name, _)| *name).collect();
        self.usage.contractions.entry(root).or_default().push(Contraction { binder, domain });
    }
}

impl Outline {
    /// Gives each occurrence a slot from `next` up. The branches of a fork reuse each other's.
    fn number(&self, branch: usize, next: u32, slots: &mut Vec<(usize, u32)>) -> u32 {
        self.items[&branch].iter().fold(next, |next, item| match item {
            Item::Occurrence(index) => {
                slots.push((*index, next));
                next + 1
            }
            Item::Fork(fork) => {
                self.branches[fork].iter().map(|branch| deep(|| self.number(*branch, next, slots))).fold(next, u32::max)
            }
        })
    }
}

//! What is known at an event, as a polyhedron for each of a few cases.
//!
//! Only the facts that are connected to the symbols in question go in. A fact with conditions, such as what a division
//! gives or what `pos` is, waits until they are known. Where one is in doubt the case is split, up to a depth. The
//! facts about bits come last, since each rests on an inequality between two forms.

use std::rc::Rc;

use rustc_hash::FxHashSet;
use strc_kernel::sized::{Atom, Formula, Kind, Lemma, Products, Symbol};

use super::{Atoms, Body, Curved, Known, Moment, Role, logarithms};
use crate::budget::Budget;
use crate::geometry::{Constraints, Linear, Region, Twins};

const MOST_SPLITS: u32 = 8;

#[derive(Clone, Copy)]
pub struct Question<'a> {
    pub body: &'a Body,
    pub facts: &'a [Rc<Known>],
    /// They give the bits of a size that is only within a polynomial.
    pub curved: &'a [Curved],
    pub atoms: &'a Atoms,
    /// Whether bits e ≤ e is known. It makes the polyhedra much more complex.
    pub crosses: bool,
    pub budget: &'a Budget<'a>,
}

#[derive(Clone)]
pub struct Case {
    pub region: Region,
    /// Those in force. The conditions of each follow from those before it.
    pub facts: Vec<Rc<Known>>,
    /// Each with whether it is worth a split.
    waiting: Vec<(Rc<Known>, bool)>,
    /// The atoms of bits, and the facts of the atoms made from those.
    later: Option<Rc<Later>>,
    splits: u32,
}

struct Later {
    bits: Vec<(Symbol, Linear)>,
    facts: Vec<Rc<Known>>,
}

pub enum Refined {
    Split(Linear, Box<[Case; 2]>),
    Whole,
}

impl Question<'_> {
    /// The symbols that facts connect to `wanted`, without or with the facts about ranges.
    pub fn connected(&self, wanted: &[Symbol], by_ranges: bool) -> FxHashSet<Symbol> {
        let mut needed: FxHashSet<_> = wanted.iter().copied().collect();
        for atom in wanted.iter().filter_map(|symbol| self.atoms.get(*symbol)) {
            let inner = atom.form().symbols().filter_map(|symbol| self.atoms.get(symbol)).collect::<Vec<_>>();
            needed.extend(inner.iter().chain([&atom]).flat_map(|atom| atom.form().symbols()));
        }
        let mut unused: Vec<_> = self.facts.iter().rev().filter(|fact| by_ranges || fact.role != Role::Range).collect();
        loop {
            let before = needed.len();
            self.budget.spend(10 * unused.len());
            unused.retain(|fact| {
                let is_used = concerns(fact, &needed);
                if is_used {
                    needed.extend(fact.symbols());
                }
                !is_used
            });
            if needed.len() == before {
                return needed;
            }
        }
    }

    /// The symbols that the facts, and these forms and formulas, all treat alike.
    pub fn twins<'a>(&'a self, forms: impl Iterator<Item = &'a Linear>, formulas: &[&Formula]) -> Rc<Twins> {
        if !self.body.is_wide {
            return Rc::default();
        }
        let mut formulas: Vec<_> = formulas.iter().copied().chain(self.curved.iter().map(|fact| &fact.claim)).collect();
        let (mut atoms, mut named): (Vec<Atom>, Vec<_>) =
            (Vec::new(), formulas.iter().flat_map(|it| it.symbols()).collect());
        while let Some(symbol) = named.pop() {
            if let Some(atom) = self.atoms.get(symbol).filter(|atom| !atoms.contains(atom)) {
                named.extend(atom.form().symbols());
                atoms.push(atom);
            }
        }
        formulas.extend(atoms.iter().map(Atom::form));
        self.budget.spend(200 * self.facts.len() + formulas.iter().map(|it| 100 * it.terms().len()).sum::<usize>());
        let facts = self.facts.iter().flat_map(|fact| fact.conditions.iter().chain([&fact.claim]));
        Rc::new(Twins::new(facts.chain(forms), &formulas, |it| {
            self.body.paths.symbols.get(it as usize) == Some(&Kind::Count)
        }))
    }

    /// Those about our own dimensions, and the ones that a moment passes on, and some other forms.
    pub fn cases_at(&self, moment: &Moment, passed: &[Symbol], others: &[Linear]) -> Vec<Case> {
        let forms = moment.concerns(self.body, passed).chain(others);
        self.cases(&forms.clone().flat_map(Linear::symbols).collect::<Vec<_>>(), &self.twins(forms, &[]))
    }

    pub fn case(&self, wanted: &[Symbol], twins: &Rc<Twins>) -> Case {
        let wanted =
            &wanted.iter().flat_map(|it| twins.sum(twins.leader(*it)).terms).map(|(it, _)| it).collect::<Vec<_>>();
        let mut needed = self.connected(wanted, true);
        let has_ranges = self.facts.iter().any(|fact| fact.role == Role::Range)
            && self.facts.iter().any(|it| !it.conditions.is_empty());
        let driving = has_ranges.then(|| self.connected(wanted, false));
        let facts = self.facts.iter().filter(|fact| concerns(fact, &needed));
        let (mut plain, conditional): (Vec<_>, Vec<_>) = facts.cloned().partition(|fact| fact.conditions.is_empty());
        let drives =
            |fact: &Known| fact.role != Role::Aside && driving.as_ref().is_none_or(|driving| concerns(fact, driving));
        // The signs of a product in an index cost many corners, and say nothing of any loop.
        let is_idle =
            |fact: &Known| fact.role == Role::Aside && driving.as_ref().is_some_and(|driving| !concerns(fact, driving));
        let mut waiting: Vec<_> =
            conditional.into_iter().filter(|fact| !is_idle(fact)).map(|fact| (fact.clone(), drives(&fact))).collect();

        needed.extend(logarithms::helpers(self, &needed));
        let mut symbols: Vec<_> = needed.into_iter().collect();
        symbols.sort_unstable();
        let mut later = Later { bits: Vec::new(), facts: Vec::new() };
        let first_conditional = waiting.len();
        for (symbol, atom) in symbols.iter().filter_map(|symbol| Some((*symbol, self.atoms.get(*symbol)?))) {
            let lemma = |index| Lemma::Defined(symbol, index, Vec::new());
            let facts =
                (0..).zip(atom.facts(symbol)).filter_map(|(index, fact)| Known::new(&fact, lemma(index), Role::Plain));
            match atom {
                Atom::Bits(ref form) => {
                    later.bits.extend(Linear::new(form).map(|form| (symbol, form)));
                    later.facts.extend(facts.filter(|_| self.crosses));
                }
                Atom::Positive(_) if self.atoms.is_logarithm(symbol) => later.facts.extend(facts),
                Atom::Positive(_) => facts.for_each(|fact| {
                    if fact.conditions.is_empty() { plain.push(fact) } else { waiting.push((fact, true)) }
                }),
            }
        }
        // What an atom is matters more than the sign of a dividend, if the splits run out.
        if waiting.len() > 2 * MOST_SPLITS as usize {
            waiting.rotate_left(first_conditional);
        }
        let is_natural = |symbol: &&Symbol| self.body.paths.symbols.get(**symbol as usize) != Some(&Kind::Integer);
        let naturals =
            symbols.iter().filter(is_natural).map(|it| Known::plain(Linear::symbol(*it), Lemma::Natural(*it)));
        let facts: Vec<_> = naturals.chain(plain).collect();
        symbols.retain(|symbol| !twins.is_left_out(*symbol));
        let region =
            Region::with_twins(symbols.into(), twins.clone(), facts.iter().map(|fact| fact.claim.clone()), self.budget);
        let later = (!later.bits.is_empty()).then(|| Rc::new(later));
        let mut case = Case { region, facts, waiting, later, splits: 0 };
        case.settle(self.budget);
        case
    }

    /// Those that can arise.
    pub fn cases(&self, wanted: &[Symbol], twins: &Rc<Twins>) -> Vec<Case> {
        let (mut work, mut cases) = (vec![self.case(wanted, twins)], Vec::new());
        while let Some(mut case) = work.pop() {
            match case.refine(self) {
                Refined::Split(_, halves) => work.extend(*halves),
                Refined::Whole => cases.extend((!case.region.is_empty()).then_some(case)),
            }
        }
        cases
    }
}

fn concerns(fact: &Known, needed: &FxHashSet<Symbol>) -> bool {
    match fact.conditions.is_empty() {
        true => fact.claim.terms.is_empty() || fact.symbols().any(|symbol| needed.contains(&symbol)),
        false => fact.subject().is_none_or(|subject| needed.contains(&subject)),
    }
}

impl Case {
    pub fn assume(&mut self, fact: Rc<Known>, budget: &Budget) {
        // Any condition holds of an empty region, but a sum of its facts may not show it.
        if !self.region.is_empty() {
            self.region.assume(&fact.claim, budget);
            self.facts.push(fact);
        }
    }

    /// Takes in each waiting fact whose conditions hold.
    fn settle(&mut self, budget: &Budget) {
        let mut is_stale = !self.region.is_empty();
        while std::mem::take(&mut is_stale) {
            for (fact, drives) in std::mem::take(&mut self.waiting) {
                budget.spend(40);
                if fact.conditions.iter().all(|condition| self.region.proves(condition)) {
                    is_stale = true;
                    self.assume(fact, budget);
                } else {
                    self.waiting.push((fact, drives));
                }
            }
        }
    }

    /// A condition that is in doubt, of a fact that would say something new.
    fn doubt(&self) -> Option<Linear> {
        let open = self.waiting.iter().filter(|(_, drives)| *drives && self.splits < MOST_SPLITS);
        open.map(|(fact, _)| fact).find_map(|fact| {
            let mut unproved = fact.conditions.iter().filter(|condition| !self.region.proves(condition));
            let is_open = unproved.clone().all(|condition| !self.region.proves(&condition.negated()));
            unproved.next().filter(|_| is_open && !self.region.satisfies(&fact.claim)).cloned()
        })
    }

    /// Splits it, or else takes in all that is left.
    pub fn refine(&mut self, question: &Question) -> Refined {
        while !self.region.is_empty() {
            if let Some(form) = self.doubt().filter(|_| !question.budget.is_spent()) {
                let half = |fact: Linear| {
                    let mut half = Self { splits: self.splits + 1, ..self.clone() };
                    half.assume(Known::plain(fact, Lemma::Case(self.splits)), question.budget);
                    half.settle(question.budget);
                    half
                };
                let halves = Box::new([half(form.clone()), half(form.negated().plus(-1))]);
                return Refined::Split(form, halves);
            }
            let Some(later) = self.later.take() else { break };
            for fact in logarithms::facts(question, &self.region, &later.bits) {
                self.assume(fact, question.budget);
            }
            self.waiting.extend(later.facts.iter().map(|fact| (fact.clone(), true)));
            self.settle(question.budget);
        }
        Refined::Whole
    }

    /// The values that some forms take together, after rounding its facets. What is gained is assumed here too.
    pub fn image<'a>(
        &mut self,
        forms: impl Iterator<Item = (Symbol, Option<&'a Linear>)> + Clone,
        budget: &Budget,
    ) -> Region {
        let image = self.region.image(forms.clone(), budget);
        if image.has_integer_corners() {
            return image;
        }
        let value = |symbol| forms.clone().find(|(name, _)| *name == symbol).and_then(|(_, form)| form);
        for facet in image.constraints(budget).facts().map(|facet| facet.rounded()) {
            let add = |sum: Linear, (symbol, factor): &(Symbol, i64)| sum.combined(1, value(*symbol)?, *factor);
            let claim = facet.terms.iter().try_fold(Linear::constant(facet.constant), add);
            if let Some(claim) = claim.filter(|claim| !self.region.satisfies(claim) && self.region.proves(claim)) {
                let lemma = Lemma::Claim(claim.formula(), Products::default());
                self.assume(Known::given(vec![claim.clone()], claim, lemma), budget);
            }
        }
        self.region.image(forms, budget)
    }

    /// What is known of some symbols, in ascending order. `None` if the case turns out not to arise.
    pub fn project(&mut self, symbols: &[Symbol], budget: &Budget) -> Option<Constraints> {
        let forms: Vec<_> = symbols.iter().map(|symbol| self.region.twins.sum(*symbol)).collect();
        let image = self.image(symbols.iter().copied().zip(forms.iter().map(Some)), budget);
        (!image.is_empty()).then(|| image.constraints(budget))
    }
}

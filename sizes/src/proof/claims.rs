//! What must be proved, and what each proof rests on.

use rustc_hash::{FxHashMap, FxHashSet};
use strc_kernel::sized::{Event, Formula, Lemma, Position, Proof, Symbol};

use super::prover::{Prover, add_naturals};
use crate::cost::{Goals, Price, Shape};
use crate::invariants::{Atoms, Moment, Question, Reach, Search, UnitId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Claim {
    /// Its total at each event but the stops of checked operations, and that its dead paths are.
    Total(UnitId),
    Net(UnitId),
    Required(UnitId, usize),
    /// By case, and index.
    Ensured(UnitId, usize, usize),
    /// Its total at the stop of this operation, which is checked since its value is cited.
    Exact(UnitId, Position),
    /// That this operation cannot fail.
    Safe(UnitId, Position),
}

/// The proofs of a claim, by unit and moment, and the claims that they cite.
#[derive(Default)]
pub struct Support {
    pub proofs: FxHashMap<(UnitId, usize), Vec<Proof>>,
    cites: Vec<Claim>,
}

/// The proofs of an earlier try. A unit never changes, so they hold wherever it is used again.
#[derive(Default)]
pub struct Shown {
    atoms: indexmap::IndexMap<UnitId, Atoms>,
    supports: FxHashMap<Claim, Option<Support>>,
}

pub struct Claims<'s, 'a> {
    pub search: &'s Search<'a>,
    pub prices: &'s [Option<Price>],
    pub entry: UnitId,
    /// Those that a run may enter, each with the atoms of its proofs.
    pub atoms: indexmap::IndexMap<UnitId, Atoms>,
    /// The moments that call each unit.
    callers: FxHashMap<UnitId, Vec<(UnitId, usize)>>,
    /// `None` for one that could not be proved.
    supports: FxHashMap<Claim, Option<Support>>,
    /// Those that go into the certificate.
    pub kept: FxHashSet<Claim>,
}

impl<'s, 'a> Claims<'s, 'a> {
    /// Proves all that the totals need, or gives a unit whose proof was not found.
    pub fn new(
        search: &'s Search<'a>,
        prices: &'s [Option<Price>],
        entry: UnitId,
        mut shown: Shown,
    ) -> Result<Self, UnitId> {
        let ((atoms, callers, kept), supports) = (Default::default(), shown.supports);
        let mut claims = Self { search, prices, entry, atoms, callers, supports, kept };
        let mut work = vec![entry];
        while let Some(id) = work.pop() {
            let unit = &search.units[id];
            if !claims.atoms.contains_key(&id) {
                let atoms = shown.atoms.swap_remove(&id);
                claims.atoms.insert(id, atoms.unwrap_or_else(|| Atoms::after(unit.body.paths.symbols.len())));
                for (index, callee) in
                    unit.live().filter_map(|(index, moment)| Some((index, unit.callee(moment.node)?)))
                {
                    claims.callers.entry(callee).or_default().push((id, index));
                    work.push(callee);
                }
            }
        }
        let totals: Vec<_> = claims.atoms.keys().flat_map(|id| [Claim::Total(*id), Claim::Net(*id)]).collect();
        claims.kept = claims.closure(totals, false).map_err(|claim| claim.unit())?;
        Ok(claims)
    }

    /// What a unit requires is proved by its callers, which may be others next time.
    pub fn into_shown(self) -> Shown {
        let Self { atoms, mut supports, search, .. } = self;
        let is_lasting = |claim: &Claim| !matches!(claim, Claim::Required(..)) && atoms.contains_key(&claim.unit());
        supports.retain(|claim, support| is_lasting(claim) && (support.is_some() || !search.budget.is_spent()));
        Shown { atoms, supports }
    }

    pub fn support(&self, claim: Claim) -> Option<&Support> {
        self.supports.get(&claim)?.as_ref().filter(|_| self.kept.contains(&claim))
    }

    /// The checked operations that may overflow, in order.
    pub fn checked(&self) -> Vec<(UnitId, Position)> {
        let unsafe_at = |claim: &Claim| match *claim {
            Claim::Exact(id, position) if !self.kept.contains(&Claim::Safe(id, position)) => Some((id, position)),
            _ => None,
        };
        let mut checked: Vec<_> = self.kept.iter().filter_map(unsafe_at).collect();
        checked.sort_unstable();
        checked
    }

    /// Shows of as many operations as it can that they do not fail, with no new check anywhere for it.
    pub fn excuse(&mut self) {
        for id in self.atoms.keys().copied().collect::<Vec<_>>() {
            let unit = &self.search.units[id];
            let stops = unit.live().filter(|(_, moment)| match &unit.body.node(moment).event {
                Some(Event::Stop(needs)) => !needs.is_empty() && needs[0] != Formula::from(-1),
                _ => false,
            });
            let stops: indexmap::IndexSet<_> = stops.map(|(_, moment)| unit.body.node(moment).position).collect();
            // An index comes first, since its proof may make an operation exact that is not yet.
            for is_exact in [false, true] {
                for &position in stops.iter().filter(|position| unit.body.exact.contains(position) == is_exact) {
                    if (!is_exact || self.kept.contains(&Claim::Exact(id, position)))
                        && let Ok(more) = self.closure(vec![Claim::Safe(id, position)], true)
                    {
                        self.kept.extend(more);
                    }
                }
            }
        }
    }

    /// All that some claims rest on, beyond what is kept already. Or else one that could not be proved.
    fn closure(&mut self, mut work: Vec<Claim>, must_be_safe: bool) -> Result<FxHashSet<Claim>, Claim> {
        let mut reached = FxHashSet::default();
        while let Some(claim) = work.pop() {
            if self.kept.contains(&claim) || !reached.insert(claim) {
                continue;
            }
            if !self.supports.contains_key(&claim) {
                self.supports.insert(claim, self.prove(claim));
            }
            work.extend(&self.supports[&claim].as_ref().ok_or(claim)?.cites);
            if let (Claim::Exact(id, position), true) = (claim, must_be_safe) {
                work.push(Claim::Safe(id, position));
            }
        }
        Ok(reached)
    }

    fn prove(&self, claim: Claim) -> Option<Support> {
        let (mut support, id) = (Support::default(), claim.unit());
        let (unit, body) = (&self.search.units[id], &self.search.units[id].body);
        let moments: Vec<_> = match claim {
            Claim::Required(..) => self.callers.get(&id).cloned().unwrap_or_default(),
            _ => (0..body.moments.len())
                .filter(|index| unit.reach[*index] != Reach::BelowDead)
                .map(|index| (id, index))
                .collect(),
        };
        for (at, index) in moments {
            let moment = &self.search.units[at].body.moments[index];
            let node = self.search.units[at].body.node(moment);
            let linear = |goal: Option<Formula>| self.linear(at, moment, &goal?, false);
            let proofs = match (claim, &node.event) {
                (Claim::Total(_), _) if unit.reach[index] == Reach::Dead => vec![linear(Some((-1).into()))?],
                (Claim::Required(_, fact), _) => vec![linear(Some(at_norms(&unit.requires[fact].formula(), moment)))?],
                _ if unit.reach[index] == Reach::Dead => continue,
                (Claim::Total(_), _) if !body.is_optional(moment) => vec![self.total(id, moment)?],
                (Claim::Exact(_, position), _) if node.position == position => vec![self.total(id, moment)?],
                (Claim::Net(_), Some(Event::Return { case, .. }))
                    if self.prices[id].as_ref()?.found.nets[*case].is_some() =>
                {
                    vec![self.curved(id, moment, |goals| goals.net(moment))?]
                }
                (Claim::Ensured(_, own, fact), Some(Event::Return { case, .. })) if own == *case => {
                    let promised = unit.promised(own);
                    vec![match promised.get(fact) {
                        Some(fact) => linear(Some(at_norms(&fact.formula(), moment)))?,
                        None => self.curved(id, moment, |goals| goals.size(moment, own, fact - promised.len()))?,
                    }]
                }
                (Claim::Safe(_, position), Some(Event::Stop(needs))) if node.position == position => needs
                    .iter()
                    .map(|need| self.linear(id, moment, need, body.is_optional(moment)))
                    .collect::<Option<_>>()?,
                _ => continue,
            };
            for proof in &proofs {
                each_lemma(&mut proof.clone(), &mut |lemma| support.cites.extend(self.cited(at, moment, lemma)));
            }
            support.proofs.insert((at, index), proofs);
        }
        support.cites.sort_unstable();
        support.cites.dedup();
        Some(support)
    }

    /// The claim that a lemma rests on, if any.
    pub fn cited(&self, id: UnitId, moment: &Moment, lemma: &Lemma) -> Option<Claim> {
        let unit = &self.search.units[id];
        let node = |depth: u32| moment.trail.iter().find(|node| unit.body.paths.nodes[**node].depth == depth as usize);
        match *lemma {
            Lemma::Required(index) => Some(Claim::Required(id, index as usize)),
            Lemma::Ensured(depth, index) => {
                let node = *node(depth)?;
                Some(Claim::Ensured(
                    unit.callee(node)?,
                    unit.body.paths.nodes[node].returned.as_ref()?.case,
                    index as usize,
                ))
            }
            Lemma::Assumed(depth, ..) => {
                let position = unit.body.paths.nodes[*node(depth)?].position;
                unit.body.exact.contains(&position).then_some(Claim::Exact(id, position))
            }
            _ => None,
        }
    }

    pub fn goals(&self, id: UnitId, as_templates: bool) -> Goals<'_> {
        let (units, atoms) = (&self.search.units[..], &self.atoms[&id]);
        Goals { units, prices: self.prices, id, atoms, is_entry: id == self.entry, as_templates }
    }

    /// A goal that the polyhedra were found to give. It is tried from its own symbols, and then as they had it.
    fn linear(&self, id: UnitId, moment: &Moment, goal: &Formula, knows_ranges: bool) -> Option<Proof> {
        let (unit, budget) = (&self.search.units[id], self.search.budget);
        let question = Question {
            body: &unit.body,
            facts: &unit.facts(moment),
            curved: &[],
            atoms: &self.atoms[&id],
            crosses: false,
            budget,
        };
        let mut prover = Prover {
            question,
            goal,
            shape: Shape::new(&[goal], &[], &question),
            rounded: Some((moment, &[])),
            knows_ranges,
        };
        let (symbols, is_rounded): (std::rc::Rc<[Symbol]>, _) = match &unit.body.node(moment).event {
            Some(Event::Call { callee, .. }) => (self.search.bodies[callee.index()].arguments[..].into(), false),
            Some(Event::Return { case, .. }) => (unit.body.related(*case), true),
            _ => return prover.prove(),
        };
        prover.prove().or_else(|| {
            let forms: Vec<_> = moment.concerns(&unit.body, &symbols).collect();
            prover.shape = Shape::new(&[goal], &forms, &question);
            prover.shape.symbols.extend(forms.iter().flat_map(|form| form.symbols()));
            prover.rounded = Some((moment, if is_rounded { &symbols } else { &[] }));
            prover.prove()
        })
    }

    fn total(&self, id: UnitId, moment: &Moment) -> Option<Proof> {
        let mut proof = self.curved(id, moment, |goals| Some(goals.total(moment)))?;
        add_naturals(&mut proof, &self.goals(id, false).spare(moment));
        Some(proof)
    }

    /// A goal that a linear program was solved for. It is tried by itself, and then with the cases and the products of
    /// its template.
    fn curved(&self, id: UnitId, moment: &Moment, make: impl Fn(&Goals) -> Option<Formula>) -> Option<Proof> {
        let (unit, goals, budget) = (&self.search.units[id], self.goals(id, false), self.search.budget);
        let (goal, facts) = (&make(&goals)?, &unit.facts(moment));
        [false, true].into_iter().find_map(|as_templates| {
            let crosses = as_templates && self.prices[id].as_ref()?.crosses;
            let curved = &goals.curved(moment);
            let question = Question { body: &unit.body, facts, curved, atoms: goals.atoms, crosses, budget };
            // With its opposite, each term of the goal is a debt, so that no product is left out as useless.
            let [template, opposite] =
                if as_templates { [make(&self.goals(id, true))?, -goal] } else { Default::default() };
            Prover {
                question,
                goal,
                shape: Shape::new(&[goal, &template, &opposite], &[], &question),
                rounded: None,
                knows_ranges: false,
            }
            .prove()
        })
    }
}

impl Claim {
    pub fn unit(self) -> UnitId {
        let (Self::Total(id)
        | Self::Net(id)
        | Self::Required(id, _)
        | Self::Ensured(id, ..)
        | Self::Exact(id, _)
        | Self::Safe(id, _)) = self;
        id
    }
}

fn at_norms(formula: &Formula, moment: &Moment) -> Formula {
    crate::geometry::substitute(formula, |symbol| moment.norms.get(symbol as usize))
}

pub fn each_lemma(proof: &mut Proof, visit: &mut impl FnMut(&mut Lemma)) {
    match proof {
        Proof::Split { yes, no, .. } => [yes, no].into_iter().for_each(|half| each_lemma(half, visit)),
        Proof::Shown { lemmas, .. } | Proof::Absurd { lemmas, .. } => lemmas.iter_mut().for_each(visit),
    }
}

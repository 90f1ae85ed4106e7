//! Puts the certificate together: a function for each unit, with just the facts and the checks that are cited.

use rustc_hash::FxHashMap;
use strc_kernel::sized::*;

use super::claims::each_lemma;
use super::{Claim, Claims};
use crate::invariants::{Atoms, Moment, Reach, UnitId, checked};

/// Past so many, a failure in the library gives its place there, and not that of the user's call.
const MOST_FUNCTIONS: usize = 5_000;

/// What a function of the certificate is made from.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Source {
    /// With the user's call that leads to it, if it can fail at a place in the library.
    Unit(UnitId, Option<PlaceId>),
    /// For calls that cannot happen.
    Unreached(FunctionId),
}

struct Assembly<'c, 's, 'a> {
    core: &'c Core,
    norms: &'c Norms,
    claims: &'c Claims<'s, 'a>,
    sources: indexmap::IndexSet<Source>,
    /// By unit: its function, with its operations as they will run, and its contract.
    units: FxHashMap<UnitId, (Function, Contract)>,
    fails_in_library: FxHashMap<UnitId, bool>,
}

/// Its ownerships are still to be filled in.
pub fn assemble(core: &Core, norms: &Norms, claims: &Claims) -> Certificate {
    let units = claims.atoms.keys().map(|id| (*id, (function(core, claims, *id), contract(claims, *id)))).collect();
    let sources = [Source::Unit(claims.entry, None)].into_iter().collect();
    let mut assembly = Assembly { core, norms, claims, sources, units, fails_in_library: FxHashMap::default() };
    assembly.find_failures();
    let (mut functions, mut contracts, mut arguments) = (Vec::new(), Vec::new(), Vec::new());
    while let Some(&source) = assembly.sources.get_index(functions.len()) {
        let (mut function, contract, argument) = match source {
            Source::Unit(id, _) => {
                (assembly.units[&id].0.clone(), assembly.units[&id].1.clone(), assembly.argument(id))
            }
            Source::Unreached(id) => assembly.unreached(id),
        };
        assembly.link(&mut function, source);
        functions.push(function);
        contracts.push(contract);
        arguments.push(argument);
    }
    let entry = Entry { function: FunctionId(0), ..core.entry.clone() };
    let core = Core { types: core.types.clone(), functions, places: core.places.clone(), entry };
    Certificate {
        strc_certificate: FORMAT_VERSION,
        cost_model: COST_MODEL,
        core,
        ownerships: Vec::new(),
        contracts,
        arguments,
    }
}

fn function(core: &Core, claims: &Claims, id: UnitId) -> Function {
    let mut function = core.function(claims.search.units[id].body.id).clone();
    for (block, statements) in (0..).zip(function.blocks.iter_mut().map(|block| &mut block.statements)) {
        for (index, statement) in statements.iter_mut().enumerate() {
            let position = (BlockId(block), index);
            if let Some(exact) = checked(statement).filter(|_| claims.kept.contains(&Claim::Exact(id, position))) {
                *statement = exact;
            }
            if let (Operation::Primitive(primitive), true) =
                (&statement.operation, claims.kept.contains(&Claim::Safe(id, position)))
            {
                statement.operation = Operation::Proved(*primitive);
            }
        }
    }
    function
}

/// The indices of the facts that are kept, among so many.
fn kept(claims: &Claims, count: usize, claim: impl Fn(usize) -> Claim) -> Vec<usize> {
    (0..count).filter(|index| claims.kept.contains(&claim(*index))).collect()
}

fn contract(claims: &Claims, id: UnitId) -> Contract {
    let (unit, price) = (&claims.search.units[id], claims.prices[id].clone().unwrap_or_default());
    let (norms, atoms): (Vec<_>, _) =
        ((0..unit.body.norms.len() as Symbol).map(Formula::symbol).collect(), Atoms::after(unit.body.norms.len()));
    let renamed = |formula: &Formula| price.atoms.instantiate(formula, &norms, &atoms);
    let promise = |case: usize| {
        let sizes = price.found.sizes[case].iter().map(|(norm, bound)| bound - unit.body.dimension(*norm, &norms));
        let all: Vec<_> = unit.promised(case).iter().map(|fact| fact.formula()).chain(sizes).collect();
        let ensures = kept(claims, all.len(), |index| Claim::Ensured(id, case, index))
            .into_iter()
            .map(|index| renamed(&all[index]));
        Promise { ensures: ensures.collect(), net: price.found.nets[case].as_ref().map(renamed) }
    };
    let requires = kept(claims, unit.requires.len(), |index| Claim::Required(id, index));
    let (total, returns) = (renamed(&price.total()), (0..unit.ensures.len()).map(promise).collect());
    Contract {
        requires: requires.into_iter().map(|index| unit.requires[index].formula()).collect(),
        total,
        returns,
        atoms: atoms.to_vec(),
    }
}

impl Assembly<'_, '_, '_> {
    fn is_library(&self, place: PlaceId) -> bool {
        self.core.places[place.index()].library
    }

    fn find_failures(&mut self) {
        let mut is_stale = true;
        while std::mem::take(&mut is_stale) {
            for id in self.claims.atoms.keys().rev() {
                let (function, unit) = (&self.units[id].0, &self.claims.search.units[*id]);
                let place = |(block, index): &Position| function.block(*block).statements[*index].place;
                let checks = function
                    .statements()
                    .filter(|it| matches!(it.operation, Operation::Primitive(it) if it.can_fail()));
                let stops = function
                    .blocks
                    .iter()
                    .filter_map(|block| if let Exit::Fail { place, .. } = block.exit { Some(place) } else { None });
                let calls = unit.callees.iter().filter(|(_, callee)| self.fails_in_library.get(callee) == Some(&true));
                let fails = checks
                    .map(|it| it.place)
                    .chain(stops)
                    .chain(calls.map(|(at, _)| place(at)))
                    .any(|it| self.is_library(it));
                is_stale |= self.fails_in_library.insert(*id, fails).unwrap_or(false) != fails;
            }
        }
    }

    /// Points each call at its own copy, and moves the places in the library to the user's call.
    fn link(&mut self, function: &mut Function, source: Source) {
        let (unit, call) = if let Source::Unit(id, call) = source {
            (Some(&self.claims.search.units[id]), call)
        } else {
            (None, None)
        };
        let core = self.core;
        let moved =
            |place: &mut PlaceId| *place = call.filter(|_| core.places[place.index()].library).unwrap_or(*place);
        for (id, block) in (0..).zip(&mut function.blocks) {
            if let Exit::Fail { place, .. } = &mut block.exit {
                moved(place);
            }
            for (index, statement) in block.statements.iter_mut().enumerate() {
                moved(&mut statement.place);
                let Operation::Call(callee) = &mut statement.operation else { continue };
                let target = unit
                    .and_then(|unit| unit.callees.get(&(BlockId(id), index)))
                    .filter(|it| self.units.contains_key(it));
                let source = target.map_or(Source::Unreached(*callee), |target| {
                    let is_wanted = self.fails_in_library[target] && !self.is_library(statement.place);
                    let own = Source::Unit(*target, Some(statement.place));
                    if is_wanted && (self.sources.len() < MOST_FUNCTIONS || self.sources.contains(&own)) {
                        own
                    } else {
                        Source::Unit(*target, None)
                    }
                });
                *callee = FunctionId(self.sources.insert_full(source).0 as u32);
            }
        }
    }

    /// It requires what is false, so each first event is unreachable.
    fn unreached(&self, id: FunctionId) -> (Function, Contract, Argument) {
        let (function, body) = (self.core.function(id).clone(), &self.claims.search.bodies[id.index()]);
        let returns = vec![Promise::default(); self.norms.cases(function.result).len()];
        let sum = Products { terms: vec![(Number::ONE, vec![0])], zeros: Vec::new() };
        let (mut events, mut next) = (Vec::new(), 0);
        while let Some(moment) = body.moments.get(next) {
            let proof = Proof::Absurd { lemmas: vec![Lemma::Required(0)], sum: sum.clone() };
            events.extend((!body.is_optional(moment)).then_some(Evidence::Unreachable(proof)));
            next = if body.is_optional(moment) { next + 1 } else { moment.end };
        }
        (
            function,
            Contract { requires: vec![(-1).into()], returns, ..Contract::default() },
            Argument { atoms: Vec::new(), events },
        )
    }

    fn argument(&self, id: UnitId) -> Argument {
        let (claims, unit) = (self.claims, &self.claims.search.units[id]);
        let goals = claims.goals(id, false);
        self.name_atoms(id, &goals.own_arguments(), goals.atoms);
        let mut events = Vec::new();
        for (index, moment) in
            unit.body.moments.iter().enumerate().filter(|(index, _)| unit.reach[*index] != Reach::BelowDead)
        {
            let node = unit.body.node(moment);
            let mut wanted =
                vec![if unit.body.is_optional(moment) { Claim::Exact(id, node.position) } else { Claim::Total(id) }];
            match (&node.event, unit.callee(moment.node)) {
                _ if unit.reach[index] == Reach::Dead => {}
                (Some(Event::Call { .. }), Some(callee)) => {
                    self.name_atoms(callee, &moment.norms, goals.atoms);
                    wanted.extend(
                        (0..claims.search.units[callee].requires.len()).map(|fact| Claim::Required(callee, fact)),
                    );
                }
                (Some(Event::Return { case, .. }), _) => {
                    wanted.extend((0..self.ensured(id, *case)).map(|fact| Claim::Ensured(id, *case, fact)));
                    wanted.push(Claim::Net(id));
                }
                _ => wanted.push(Claim::Safe(id, node.position)),
            }
            let proofs =
                wanted.into_iter().filter_map(|claim| claims.support(claim)?.proofs.get(&(id, index))).flatten();
            let mut proofs: Vec<_> = proofs.map(|proof| self.renumbered(id, moment, proof)).collect();
            match proofs.pop_if(|_| unit.reach[index] == Reach::Dead) {
                Some(proof) => events.push(Evidence::Unreachable(proof)),
                None => events.extend((!proofs.is_empty()).then_some(Evidence::Reached(proofs))),
            }
        }
        Argument { atoms: goals.atoms.to_vec(), events }
    }

    /// How many facts a unit was found to ensure.
    fn ensured(&self, id: UnitId, case: usize) -> usize {
        let sizes = self.claims.prices[id].as_ref().map_or(0, |price| price.found.sizes[case].len());
        self.claims.search.units[id].promised(case).len() + sizes
    }

    /// Enters each atom of a unit's contract, at these arguments, in a table.
    fn name_atoms(&self, id: UnitId, arguments: &[Formula], into: &Atoms) {
        let own = Atoms::after(self.claims.search.units[id].body.norms.len());
        for atom in &self.units[&id].1.atoms {
            own.instantiate(&Formula::symbol(own.symbol(atom.clone())), arguments, into);
        }
    }

    /// With each fact of a contract cited by its index among those that are kept.
    fn renumbered(&self, id: UnitId, moment: &Moment, proof: &Proof) -> Proof {
        let mut proof = proof.clone();
        each_lemma(&mut proof, &mut |lemma| {
            let before = match self.claims.cited(id, moment, lemma) {
                Some(Claim::Required(id, index)) => kept(self.claims, index, |index| Claim::Required(id, index)),
                Some(Claim::Ensured(id, case, index)) => {
                    kept(self.claims, index, |index| Claim::Ensured(id, case, index))
                }
                _ => return,
            };
            if let Lemma::Required(index) | Lemma::Ensured(_, index) = lemma {
                *index = before.len() as u32;
            }
        });
        proof
    }
}

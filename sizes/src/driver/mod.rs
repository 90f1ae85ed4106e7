//! From a core to a certificate that the kernel has accepted.

mod attempt;
mod checks;
mod inherit;

use std::sync::atomic::AtomicBool;

pub use attempt::Stuck;
use attempt::{Failed, Found};
use strc_kernel::Fault;
use strc_kernel::sized::{
    Core, Effort, FunctionId, Kind, Measures, Norm, Norms, Paths, PlaceId, Verified, check_types,
};

use crate::budget::{Budget, deep};
use crate::copies::{self, Copied};
use crate::cost::Order;
use crate::invariants::Detail;
use crate::prepare::{self, Groups};
use crate::refusal::{Refusal, Refused};
use crate::relevance::{Relevance, relevance};

/// The effort that trying to do without checks may take, beyond what the bound took.
const SPARING: u64 = 20_000_000;

#[derive(Debug)]
pub struct Proved {
    pub verified: Verified,
    /// The arrays that are copied before they are written.
    pub copies: Vec<Copied>,
}

/// Finds a bound, and its proof. The places in the result are those of `core`.
pub fn prove(core: &Core, cancel: Option<&AtomicBool>) -> Result<Proved, Refusal> {
    deep(|| {
        check_types(core)?;
        let (mut core, budget) = (prepare::inline(core), &Budget::new(cancel));
        if prepare::unroll_halvings(&mut core) {
            core = prepare::inline(&core);
        }
        let (found, copies) = search(core, budget)?;
        let mut certificate = found.certificate;
        certificate.ownerships = copies::insert(&mut certificate.core)?.ownerships;
        Ok(Proved { verified: certificate.verify().map_err(|error| error.fault)?, copies })
    })
}

/// What is tried for a function that gets no bound, in order.
#[derive(Clone, Copy)]
enum Remedy {
    Fuse,
    Peel,
    TellApart,
    Count,
}

/// Most programs get their bound at the first try. Where one does not, a remedy is kept if it gets past that function.
fn search(core: Core, budget: &Budget) -> Result<(Found, Vec<Copied>), Refusal> {
    let mut program = Program::new(core, Detail::Coarse, Vec::new())?;
    let (mut outcome, mut passed) = (program.certify(Order::HIGHEST, None, budget), Vec::new());
    loop {
        let Failed { refusal, stuck, findings } = match outcome {
            Ok(found) => return Ok((program.improve(found, budget), program.copies)),
            Err(failed) => *failed,
        };
        let Some((stuck, _)) = stuck.filter(|_| refusal.kind == Refused::NoBound) else { return Err(refusal) };
        passed.push(program.core.function(stuck).place);
        let allowed = 3 * budget.used() / passed.len() as u64 + 2 * SPARING;
        let retry = |remedy| {
            let next = program.remedied(remedy, stuck)?;
            let outcome = budget.within(allowed, || next.certify(Order::HIGHEST, Some((&program, &findings)), budget));
            let is_further = |failed: &Failed| match failed.stuck.filter(|_| failed.refusal.kind == Refused::NoBound) {
                Some((_, Some(unchanged))) => unchanged != stuck,
                Some((changed, None)) => !passed.contains(&next.core.function(changed).place),
                None => false,
            };
            outcome.as_ref().err().is_none_or(|failed| is_further(failed)).then_some((next, outcome))
        };
        let further = [Remedy::Fuse, Remedy::Peel, Remedy::TellApart, Remedy::Count].into_iter().find_map(retry);
        (program, outcome) = further.ok_or(if budget.is_cancelled() { Refusal::cancelled() } else { refusal })?;
    }
}

/// A core that is ready for the search.
pub struct Program {
    pub core: Core,
    pub norms: Norms,
    groups: Groups,
    relevance: Vec<Relevance>,
    copies: Vec<Copied>,
    /// The core before it was copied and cut up, from which a remedy starts.
    source: Core,
    detail: Detail,
    /// The places of the functions in which each norm is told apart.
    fine: Vec<PlaceId>,
}

/// A piece may be passed both an array and data that holds it, and then needs a copy that the whole did not. Such a
/// function stays whole unless it has too many paths.
fn copied_and_cut(mut whole: Core) -> Result<(Core, Vec<Copied>), Fault> {
    const MOST_NODES: usize = 2_000;
    let mut copies = copies::insert(&mut whole)?.inserted;
    let norms = Norms::new(&whole, &Effort::default())?;
    let cut = |spared: &[PlaceId]| {
        let is_small =
            |it: &_| Paths::new(&whole, &norms, it, &Effort::default()).is_ok_and(|it| it.nodes.len() <= MOST_NODES);
        let mut core = whole.clone();
        prepare::outline(&mut core, &norms, |function| spared.contains(&function.place) && is_small(function));
        copies::insert(&mut core).map(|more| (core, more.inserted))
    };
    let (mut core, mut more) = cut(&[])?;
    if !more.is_empty() {
        (core, more) = cut(&more.iter().map(|copy| core.function(copy.function).place).collect::<Vec<_>>())?;
    }
    copies.append(&mut more);
    Ok((core, copies))
}

impl Program {
    fn new(source: Core, detail: Detail, fine: Vec<PlaceId>) -> Result<Self, Fault> {
        let (core, copies) = copied_and_cut(source.clone())?;
        let (norms, groups) = (Norms::new(&core, &Effort::default())?, Groups::new(&core));
        Ok(Self { relevance: relevance(&core, &norms, &groups), core, norms, groups, copies, source, detail, fine })
    }

    /// The norms that bear on the cost of a function, each with those of its whole parameter.
    fn costly(&self, id: FunctionId) -> impl Iterator<Item = (&Norm, &Measures)> {
        let function = self.core.function(id);
        let parameters = function.parameters.iter().map(|it| self.norms.of(function.type_of(*it)));
        let norms = parameters.flat_map(|measures| measures.norms.iter().map(move |norm| (norm, measures)));
        norms.zip(&self.relevance[id.index()].costly).filter(|(_, is_costly)| **is_costly).map(|(norm, _)| norm)
    }

    /// `None` if the remedy would change nothing.
    fn remedied(&self, remedy: Remedy, stuck: FunctionId) -> Option<Self> {
        let (mut source, mut detail, mut fine) = (self.source.clone(), self.detail, self.fine.clone());
        let group = self.groups.around(stuck);
        let (places, mut costly) =
            (group.iter().map(|id| self.core.function(*id).place), group.iter().flat_map(|id| self.costly(*id)));
        let is_wide = |(_, measures): (_, &Measures)| measures.is_container && measures.norms.len() > 2;
        match remedy {
            Remedy::Fuse if prepare::fuse_counted_lists(&mut source) => source = prepare::inline(&source),
            Remedy::Peel if prepare::peel_first_turns(&mut source, &places.clone().collect::<Vec<_>>()) => {
                source = prepare::inline(&source)
            }
            Remedy::Count if detail == Detail::Coarse && costly.any(|(norm, _)| norm.kind == Kind::Choice) => {
                detail = Detail::Choices
            }
            Remedy::TellApart if costly.any(is_wide) => fine.extend(places),
            _ => return None,
        }
        Self::new(source, detail, fine).ok()
    }

    /// How many items are of some kind can pay for a loop, as the ones of a binary counter do.
    fn improve(&self, found: Found, budget: &Budget) -> Found {
        let loops =
            (0..self.core.functions.len() as u32).map(FunctionId).filter(|id| self.groups.is_recursive[id.index()]);
        let may_pay = loops
            .flat_map(|id| self.costly(id))
            .any(|(norm, measures)| norm.kind == Kind::Choice && measures.is_container);
        let counted = || {
            let program = Self::new(self.source.clone(), Detail::Choices, self.fine.clone()).ok()?;
            budget.within(SPARING / 2, || program.certify(found.order, None, budget)).ok()
        };
        let is_worth_it = may_pay && self.detail == Detail::Coarse && found.order.degree > 1;
        is_worth_it.then(counted).flatten().filter(|it| it.order < found.order).unwrap_or(found)
    }
}

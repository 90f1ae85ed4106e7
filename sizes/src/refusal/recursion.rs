//! The refusal for a recursion that was not seen to end soon enough.

use strc_kernel::sized::Symbol;

use super::{COUNTER, Reason, Scene};
use crate::geometry::{Linear, Region};
use crate::invariants::{Moment, UnitId};

/// A recursive call on one path.
struct Call<'a> {
    scene: &'a Scene<'a>,
    id: UnitId,
    callee: UnitId,
    moment: &'a Moment,
    cases: Vec<Region>,
}

pub fn reason(scene: &Scene) -> Option<Reason> {
    let (group, mut calls) = (scene.units[scene.id].group.clone(), Vec::new());
    for id in group.clone() {
        for (_, moment) in scene.units[id].live() {
            let Some(callee) = scene.units[id].callee(moment.node).filter(|callee| group.contains(callee)) else {
                continue;
            };
            let cases = scene.regions(id, moment, &scene.units[callee].body.arguments, &[]);
            calls.push(Call { scene, id, callee, moment, cases });
        }
    }
    let own: Vec<_> = calls.iter().filter(|call| call.id == call.callee).collect();
    let measures = |id| measures(own.iter().copied().filter(move |call| call.id == id));
    let stalled = own.iter().find_map(|call| call.stalls(&measures(call.id)));
    stalled.or_else(|| twice(&calls)).or_else(|| unguarded(&own)).or_else(|| round_trip(&calls))
}

/// What might fall: each size, and the room that each guard leaves.
fn measures<'a>(calls: impl Iterator<Item = &'a Call<'a>>) -> Vec<Linear> {
    let mut measures = Vec::new();
    for call in calls {
        let guards =
            call.arguments(&call.cases).map(|region| region.constraints(call.scene.budget)).unwrap_or_default();
        let forms =
            call.costly().into_iter().map(Linear::symbol).chain(guards.facts()).map(|form| form.plus(-form.constant));
        measures.extend(forms.filter(|form| call.fall(form).is_some_and(|fall| !call.proves(&fall.negated()))));
    }
    measures.sort();
    measures.dedup();
    measures
}

impl Call<'_> {
    fn costly(&self) -> Vec<Symbol> {
        let body = &self.scene.units[self.callee].body;
        body.arguments.iter().copied().filter(|symbol| body.relevance.costly[*symbol as usize]).collect()
    }

    fn proves(&self, fact: &Linear) -> bool {
        self.cases.iter().all(|case| case.proves(fact))
    }

    /// The hull of some cases, over our costly arguments and perhaps one more form.
    fn hull(&self, cases: &[Region], more: Option<(Symbol, Option<&Linear>)>) -> Option<Region> {
        let (body, budget) = (&self.scene.units[self.id].body, self.scene.budget);
        let own = body
            .arguments
            .iter()
            .filter(|it| body.relevance.costly[**it as usize])
            .map(|it| (*it, body.sums.get(*it as usize)));
        let image = |case: &Region| {
            let image = case.image(own.clone().chain(more), budget);
            Region::new(image.symbols().clone(), image.constraints(budget).facts().map(|fact| fact.rounded()), budget)
        };
        cases.iter().map(image).filter(|image| !image.is_empty()).reduce(|a, b| a.joined(&b))
    }

    fn arguments(&self, cases: &[Region]) -> Option<Region> {
        self.hull(cases, None)
    }

    /// By how much a form of the arguments is less in the call.
    fn fall(&self, form: &Linear) -> Option<Linear> {
        self.scene.units[self.id].body.expanded(form).minus(&form.at(&self.moment.forms)?)
    }

    fn falls(&self, form: &Linear) -> bool {
        self.fall(form).is_some_and(|fall| self.proves(&fall.plus(-1)))
    }

    /// What it passes for an argument, if that is a form in ours.
    fn passed(&self, symbol: Symbol) -> Option<Linear> {
        let name = Symbol::MAX;
        let image = self.hull(&self.cases, Some((name, self.moment.forms[symbol as usize].as_ref())))?;
        let equation =
            image.constraints(self.scene.budget).equations.into_iter().find(|it| it.coefficient(name) == 1)?;
        Linear::symbol(name).minus(&equation)
    }

    /// Such as `n − 1`, or `(m − 1, …)`, if some argument changes in a known way.
    fn changes(&self) -> Option<String> {
        let passed: Vec<_> = self.costly().into_iter().map(|symbol| (symbol, self.passed(symbol))).collect();
        let is_changed = |(symbol, form): &(Symbol, Option<Linear>)| {
            form.as_ref().is_some_and(|form| self.id != self.callee || *form != Linear::symbol(*symbol))
        };
        let texts: Vec<_> = passed
            .iter()
            .map(|(_, form)| form.as_ref().map_or("…".into(), |form| self.scene.text(self.id, form)))
            .collect();
        passed
            .iter()
            .any(is_changed)
            .then(|| if texts.len() == 1 { texts.concat() } else { format!("({})", texts.join(", ")) })
    }

    fn label(&self, otherwise: &str) -> (strc_kernel::sized::PlaceId, String) {
        let words = self.changes().map_or(otherwise.into(), |changes| format!("this call is on {changes}"));
        (self.scene.place(self.id, self.moment.node), words)
    }

    /// If there are arguments on which no measure falls.
    fn stalls(&self, measures: &[Linear]) -> Option<Reason> {
        let (scene, mut cases) = (self.scene, self.cases.clone());
        for fall in measures.iter().filter_map(|measure| self.fall(measure)) {
            cases.iter_mut().for_each(|case| case.assume(&fall.negated(), scene.budget));
        }
        let (before, when) = (self.arguments(&self.cases)?, self.arguments(&cases)?.constraints(scene.budget));
        let equations = when
            .equations
            .iter()
            .filter(|it| !before.proves(it) || !before.proves(&it.negated()))
            .map(|it| scene.relation(self.id, it, true));
        let when: Vec<_> = equations
            .chain(
                when.inequalities.iter().filter(|it| !before.proves(it)).map(|it| scene.relation(self.id, it, false)),
            )
            .take(2)
            .collect();
        let (summary, hint) = match (&when[..], self.changes()) {
            ([], Some(changes)) => {
                (format!("it calls itself on {changes}, which is no smaller"), "make each call on something smaller")
            }
            ([], None) => (
                "nothing was seen to get smaller when it calls itself".into(),
                "make each call on a part of a list or a tree, or on an Int that moves toward the test that stops it",
            ),
            (when, _) => (
                format!("nothing gets smaller when {}", when.join(" and ")),
                "give that case an answer of its own, with no call",
            ),
        };
        let label = (scene.place(self.id, self.moment.node), "this call may be no nearer to the end".into());
        Some(Reason { summary, labels: vec![label], hints: vec![hint.into(), COUNTER.into()] })
    }
}

/// An `Int` that moves, with no test on the side that it moves to.
fn unguarded(calls: &[&Call]) -> Option<Reason> {
    calls.iter().find_map(|call| {
        let body = &call.scene.units[call.id].body;
        let signed = call.costly().into_iter().filter(|it| body.is_integer(*it)).flat_map(|it| [(it, 1), (it, -1)]);
        let runs_off = |&(symbol, sign): &(Symbol, i64)| {
            let form = Linear { terms: [(symbol, sign)][..].into(), constant: 0 };
            let is_other = |it| it != symbol && body.arguments.contains(&it);
call.falls(&form) && call.cases.iter().any(|case| case.lets_grow(&form.negated(), is_other, call.scene.budget))
        };
        let (symbol, sign) = signed.into_iter().find(runs_off)?;
        let (name, (way, test)) = (call.scene.size(call.id, symbol), if sign > 0 { ("down", "<=") } else { ("up", ">=") });
        let summary = format!("{name} goes {way} with each call, but no test stops it once it has passed its end");
        let hint = format!("stop with `{test}` in place of `==`, so that the test also catches a value that starts past the end or steps over it");
        Some(Reason { summary, labels: vec![call.label("this call")], hints: vec![hint, COUNTER.into()] })
    })
}

/// Two recursive calls on one path.
fn twice(calls: &[Call]) -> Option<Reason> {
    let position = |call: &Call, node: usize| call.scene.units[call.id].body.paths.nodes[node].position;
    let precedes = |a: &Call, b: &Call| {
        a.id == b.id && b.moment.trail.iter().any(|node| position(b, *node) == position(a, a.moment.node))
    };
    let (first, second) =
        calls.iter().find_map(|second| Some((calls.iter().find(|first| precedes(first, second))?, second)))?;
    let whom = if [first, second].iter().all(|call| call.id == call.callee) {
        "itself".into()
    } else {
        first.scene.name(first.callee)
    };
    let summary = match (first.changes(), second.changes()) {
        (Some(a), Some(b)) => format!("it calls {whom} on {a} and on {b}, so the calls may multiply at each level"),
        _ => format!("it calls {whom} twice, and the two calls were not seen to share out its argument"),
    };
    let hints = [
        "two calls have a polynomial bound when they take disjoint parts, such as the halves of a list or a range",
        "if they repeat each other's work, carry the earlier results along in arguments, or keep them in an array",
    ];
    Some(Reason {
        summary,
        labels: vec![first.label("the first call"), second.label("the second call")],
        hints: hints.map(String::from).into(),
    })
}

fn round_trip(calls: &[Call]) -> Option<Reason> {
    let (scene, others) = (calls.first()?.scene, calls.iter().filter(|call| call.id != call.callee));
    let names: indexmap::IndexSet<_> = others.clone().map(|call| scene.name(call.id)).take(4).collect();
    let summary = match names.len() {
        0 | 1 => "its calls were not seen to use up any one size or number together".into(),
        _ => format!(
            "{} call each other, and nothing was seen to be smaller after going round",
            names.into_iter().collect::<Vec<_>>().join(" and ")
        ),
    };
    let labels = calls.iter().take(4).map(|call| call.label("one of the calls")).collect();
    Some(Reason {
        summary,
        labels,
        hints: vec!["make sure that no call gives back what another takes away".into(), COUNTER.into()],
    })
}

//! A unit for which nothing was found, and the words for its sizes and its calls.

use strc_kernel::sized::{Function, Kind, PlaceId, Symbol, sizes};

use super::quoted;
use crate::budget::Budget;
use crate::cost::Price;
use crate::driver::Program;
use crate::geometry::{Linear, Region};
use crate::invariants::{Atoms, Moment, Question, Unit, UnitId};

pub struct Scene<'a> {
    pub program: &'a Program,
    pub units: &'a [Unit],
    pub prices: &'a [Option<Price>],
    pub id: UnitId,
    pub budget: &'a Budget<'a>,
}

impl Scene<'_> {
    pub fn function(&self, id: UnitId) -> &Function {
        self.program.core.function(self.units[id].body.id)
    }

    pub fn name(&self, id: UnitId) -> String {
        quoted(&self.function(id).name)
    }

    /// That of the statement at a node, or else of its function.
    pub fn place(&self, id: UnitId, node: usize) -> PlaceId {
        let (function, (block, index)) = (self.function(id), self.units[id].body.paths.nodes[node].position);
        function.block(block).statements.get(index).map_or(function.place, |statement| statement.place)
    }

    /// The cases of a moment, over our arguments, these dimensions of what it passes, and some other forms.
    pub fn regions(&self, id: UnitId, moment: &Moment, passed: &[Symbol], others: &[Linear]) -> Vec<Region> {
        let (unit, body) = (&self.units[id], &*self.units[id].body);
        let (facts, atoms) = (&unit.facts(moment), &Atoms::after(body.paths.symbols.len()));
        let question = Question { body, facts, curved: &[], atoms, crosses: false, budget: self.budget };
        question.cases_at(moment, passed, others).into_iter().map(|case| case.region).collect()
    }

    /// An argument's norm as the source would have it: `n`, or `|xs|`.
    pub fn size(&self, id: UnitId, symbol: Symbol) -> String {
        let (function, body) = (self.function(id), &self.units[id].body);
        let size = sizes(&self.program.core, &self.program.norms, function).swap_remove(symbol as usize);
        let whole =
            size.name.rsplit_once('.').filter(|_| body.sums[symbol as usize].terms.len() > 1).map(|(whole, _)| whole);
        if size.kind == Kind::Integer { size.name } else { format!("|{}|", whole.unwrap_or(&size.name)) }
    }

    /// Such as `3·n + 1`, for a form in our arguments.
    pub fn text(&self, id: UnitId, form: &Linear) -> String {
        let mut terms: Vec<_> = form.terms.iter().map(|(symbol, factor)| (*factor, self.size(id, *symbol))).collect();
        terms.extend((form.constant != 0 || terms.is_empty()).then(|| (form.constant, String::new())));
        terms.sort_by_key(|(factor, _)| *factor < 0);
        let term = |(index, (factor, name)): (usize, &(i64, String))| {
            let sign = [["", "−"], [" + ", " − "]][usize::from(index > 0)][usize::from(*factor < 0)];
            match (factor.abs(), name.is_empty()) {
                (factor, true) => format!("{sign}{factor}"),
                (1, false) => format!("{sign}{name}"),
                (factor, false) => format!("{sign}{factor}·{name}"),
            }
        };
        terms.iter().enumerate().map(term).collect()
    }

    /// Such as `high = low + 1`, for a form that is 0, or at least 0.
    pub fn relation(&self, id: UnitId, form: &Linear, is_equation: bool) -> String {
        let is_reversed = form.terms.iter().all(|(_, factor)| *factor < 0);
        let form = if is_reversed { form.negated() } else { form.clone() };
        let left =
            Linear { terms: form.terms.iter().copied().filter(|(_, factor)| *factor > 0).collect(), constant: 0 };
        let sign = if is_equation {
            "="
        } else if is_reversed {
            "≤"
        } else {
            "≥"
        };
        format!("{} {sign} {}", self.text(id, &left), self.text(id, &left.minus(&form).unwrap_or_default()))
    }

    /// With the user's own call first, where the labels are in the library.
    pub fn for_user(&self, mut labels: Vec<(PlaceId, String)>) -> Vec<(PlaceId, String)> {
        let is_library = |place: PlaceId| self.program.core.places[place.index()].library;
        let (mut wanted, mut seen) = (self.units[self.id].group.clone(), 0);
        while labels.iter().all(|(place, _)| is_library(*place)) && seen < self.units.len() {
            let calls = self.units.iter().enumerate().rev().filter(|(id, _)| !wanted.contains(id));
            let mut calls = calls.flat_map(|(id, unit)| {
                unit.live().filter_map(move |(_, it)| Some((id, it.node, unit.callee(it.node)?)))
            });
            let Some((caller, node, _)) = calls.find(|(.., callee)| wanted.contains(callee)) else { break };
            let place = self.place(caller, node);
            labels
                .extend((!is_library(place)).then(|| (place, format!("{} is reached from here", self.name(self.id)))));
            (wanted, seen) = (self.units[caller].group.clone(), seen + 1);
        }
        labels.sort_by_key(|(place, _)| is_library(*place));
        labels.dedup_by_key(|(place, _)| *place);
        labels
    }
}

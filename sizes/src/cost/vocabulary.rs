//! The factors that a group's templates are made of.
//!
//! They are the sizes that cost, the tests that guard a recursive call, and what the callees' atoms are at most. A
//! guard that halves gives its bits, and one whose counter doubles gives how often it can.

use strc_kernel::sized::{Atom, Formula, Kind, Symbol};

use super::Pricing;
use super::template::Factor;
use crate::budget::Budget;
use crate::geometry::{Linear, Region};
use crate::invariants::{Atoms, Body, Moment, Question, Role, Unit, UnitId};

const MOST_FORMS: usize = 8;
const MOST_LOGARITHMS: usize = 4;

/// Where to look. Each takes in more than the one before.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Breadth {
    Tests,
    /// That an index is in range guards a call too.
    Ranges,
    /// Each `Int` of either sign, and the larger of two sizes, for arguments that change places.
    Everything,
}

/// One case of an event, with the forms that it passes on.
struct Site<'a> {
    body: &'a Body,
    moment: &'a Moment,
    callee: Option<UnitId>,
    region: Region,
}

#[derive(Default, Clone)]
struct Words {
    forms: Vec<Linear>,
    bits: Vec<Linear>,
    inherited: Vec<Linear>,
    doublings: Vec<(Linear, Linear)>,
}

struct Member<'a> {
    id: UnitId,
    unit: &'a Unit,
    /// The arguments that a factor may name.
    symbols: Vec<Symbol>,
    sites: Vec<Site<'a>>,
    budget: &'a Budget<'a>,
}

impl Pricing<'_, '_> {
    /// For each unit of a group.
    pub(super) fn vocabulary(&self, group: std::ops::Range<UnitId>, breadth: Breadth) -> Vec<Vec<Factor>> {
        let members: Vec<_> = group.clone().map(|id| self.member(id, breadth)).collect();
        let mut words: Vec<_> = members.iter().map(|member| self.own_words(member)).collect();
        for _ in 0..members.len().min(4) {
            for (index, member) in members.iter().enumerate() {
                for (site, callee) in
                    member.sites.iter().filter_map(|site| Some((site, site.callee.filter(|it| group.contains(it))?)))
                {
                    let theirs = words[callee - group.start].clone();
                    member.learn(site, &members[callee - group.start], &theirs, &mut words[index]);
                }
                words[index].forms = thinned(&words[index].forms, true);
            }
        }
        members
            .iter()
            .zip(words)
            .map(|(member, words)| member.factors(words, breadth, member.id == self.entry))
            .collect()
    }

    fn member(&self, id: UnitId, breadth: Breadth) -> Member<'_> {
        let (unit, budget) = (&self.search.units[id], self.search.budget);
        let (body, mut sites) = (&*unit.body, Vec::new());
        let atoms = &Atoms::after(body.paths.symbols.len());
        for (_, moment) in unit.live() {
            let callee = unit.callee(moment.node);
            let is_call = callee.is_some_and(|it| {
                unit.group.contains(&it) || self.price(it).is_some_and(|it| !it.atoms.to_vec().is_empty())
            });
            let is_integer = |symbol: Symbol| body.paths.symbols[symbol as usize] == Kind::Integer;
            let charged: Vec<_> =
                body.node(moment).bulk.symbols().filter(|symbol| is_integer(*symbol)).map(Linear::symbol).collect();
            if !is_call && charged.is_empty() {
                continue;
            }
            let mut facts = unit.facts(moment);
            facts.retain(|fact| {
                fact.role != Role::Range
                    || breadth > Breadth::Tests
                    || !callee.is_some_and(|it| unit.group.contains(&it))
            });
            let passed = callee.map_or(&[][..], |callee| &self.search.units[callee].body.arguments);
            let question = Question { body, facts: &facts, curved: &[], atoms, crosses: false, budget };
            let cases = question.cases_at(moment, passed, &charged);
            sites.extend(cases.into_iter().map(|case| Site { body, moment, callee, region: case.region }));
        }
        let is_named =
            |symbol: &Symbol| breadth > Breadth::Tests || body.relevance.costly[*symbol as usize] || id == self.entry;
        Member { id, unit, symbols: body.arguments.iter().copied().filter(is_named).collect(), sites, budget }
    }

    /// A form that is at least each number in the polynomials that limit the sizes on a path.
    fn base(&self, member: &Member, site: &Site) -> Option<Linear> {
        let atoms = &Atoms::after(site.body.paths.symbols.len());
        let curved = self.goals(member.id, atoms).curved(site.moment);
        let numbers = curved.iter().flat_map(|fact| fact.claim.symbols().filter(|it| *it != fact.subject));
        let forms =
            numbers.filter_map(|it| atoms.get(it).map_or(Some(Linear::symbol(it)), |atom| Linear::new(atom.form())));
        let limits: Vec<_> = forms.filter_map(|form| member.above(site, &form).into_iter().next()).collect();
        thinned(&limits, false).into_iter().reduce(|sum, limit| sum.combined(1, &limit, 1).unwrap_or(sum))
    }

    /// From its guards, its bulk, and its callees outside the group.
    fn own_words(&self, member: &Member) -> Words {
        let (mut words, body) = (Words::default(), &member.unit.body);
        let known = [body.naturals(&body.arguments), member.unit.requires.clone()].concat();
        let known = Region::new(body.arguments[..].into(), known, member.budget);
        for site in &member.sites {
            let mut atoms = vec![Atom::Positive(body.node(site.moment).bulk.clone())];
            match site.callee {
                Some(callee) if member.unit.group.contains(&callee) => {
                    member.guards(site, &known, member.is_like(&self.search.units[callee]), &mut words);
                }
                Some(callee) => {
                    let Some(price) = self.price(callee) else { continue };
                    let sizes = price.found.sizes.iter().flatten().map(|(_, bound)| bound);
                    let used = sizes
                        .chain([&price.found.total])
                        .chain(&price.direct)
                        .flat_map(Formula::symbols)
                        .filter_map(|it| price.atoms.get(it));
                    // Of a number of doublings, only the limit matters from outside.
                    let limit = |atom: Atom| match atom
                        .form()
                        .terms()
                        .iter()
                        .find(|(it, factor)| factor.sign() > 0 && it.iter().any(|it| price.atoms.is_atom(*it)))
                    {
                        Some((bits, _)) => price.atoms.get(bits[0]),
                        None => Some(atom),
                    };
                    let at = |atom: Atom| {
                        atom.with(price.atoms.instantiate(atom.form(), &site.moment.norms, &Atoms::default()))
                    };
                    atoms.extend(used.filter_map(limit).map(at));
                    atoms.sort();
                    atoms.dedup();
                }
                None => {}
            }
            for (atom, form) in atoms.iter().filter_map(|atom| Some((atom, Linear::new(atom.form())?))) {
                match atom {
                    Atom::Bits(_) => match member.above(site, &form) {
                        limits if limits.is_empty() && !form.terms.is_empty() => {
                            words.inherited.extend(self.base(member, site))
                        }
                        limits => words.inherited.extend(limits),
                    },
                    Atom::Positive(_) => words.forms.extend(member.counted(site, &form)),
                }
            }
        }
        words
    }
}

impl Member<'_> {
    fn is_like(&self, other: &Unit) -> bool {
        let kinds = |unit: &Unit| {
            unit.body.norms[..unit.body.paths.arguments]
                .iter()
                .map(|norm| (norm.kind, norm.measure))
                .collect::<Vec<_>>()
        };
        kinds(self.unit) == kinds(other)
    }

    fn dimensions(&self) -> impl Iterator<Item = (Symbol, Option<&Linear>)> {
        self.symbols.iter().map(|symbol| (*symbol, self.unit.body.sums.get(*symbol as usize)))
    }

    fn loops(&self) -> impl Iterator<Item = &Site<'_>> + Clone {
        self.sites.iter().filter(|site| site.callee == Some(self.id))
    }

    fn never_grows(&self, form: &Linear) -> bool {
        self.loops().all(|site| site.shrinks(form, 1))
    }

    fn guards(&self, site: &Site, known: &Region, is_like: bool, words: &mut Words) {
        let image = site.region.image(self.dimensions(), self.budget);
        let is_own = site.callee == Some(self.id);
        for guard in image.constraints(self.budget).facts().map(|fact| fact.rounded()) {
            let can_fall = guard.terms.iter().any(|(symbol, factor)| *factor > 0 || self.unit.body.is_integer(*symbol));
            if known.proves(&guard) || guard.terms.len() > 4 || !can_fall {
                continue;
            }
            let room = guard.plus(1);
            if !is_own || !site.shrinks(&guard.negated(), 1) {
                words.forms.push(room.clone());
                // With a stride, the last turn has that much room too, and each unit of it pays a share.
                let stride = guard
                    .at(&site.moment.forms)
                    .and_then(|next| site.body.expanded(&guard).minus(&next))
                    .filter(|_| is_own);
                let stride = stride.and_then(|it| {
                    site.region.least(&it).filter(|least| site.region.proves(&it.negated().plus(*least)))
                });
                words.forms.extend(stride.filter(|stride| *stride > 1).map(|stride| guard.plus(stride)));
            }
            if is_like && site.shrinks(&room, 2) {
                words.bits.push(room.clone());
            }
            for &(symbol, factor) in guard.terms.iter().filter(|(_, factor)| is_own && *factor < 0) {
                let doubles = |counter: &Linear| site.region.proves(&counter.plus(-1)) && site.grows_twofold(counter);
                let counter = [0, 1].map(|shift| Linear::symbol(symbol).plus(shift)).into_iter().find(doubles);
                let limit = |counter: &Linear| {
                    Some(guard.combined(1, &Linear::symbol(symbol), -factor)?.plus(counter.constant))
                };
                let is_loop = |(limit, counter): &(Linear, Linear)| {
                    !limit.terms.is_empty() || limit.constant > counter.constant + 1
                };
                words.doublings.extend(counter.and_then(|counter| Some((limit(&counter)?, counter))).filter(is_loop));
            }
        }
    }

    /// The simplest forms in our arguments that a form on a path is at most, or a multiple of it is.
    fn above(&self, site: &Site, form: &Linear) -> Vec<Linear> {
        let body = &self.unit.body;
        if form.symbols().all(|symbol| body.arguments.contains(&symbol)) && body.expanded(form) == *form {
            return if form.terms.is_empty() { Vec::new() } else { vec![form.clone()] };
        }
        let name = Symbol::MAX;
        let image = site.region.image(self.dimensions().chain([(name, Some(form))]), self.budget);
        let limits =
            image.constraints(self.budget).facts().filter(|fact| fact.coefficient(name) < 0).collect::<Vec<_>>();
        let limits = limits.iter().filter_map(|fact| fact.combined(1, &Linear::symbol(name), -fact.coefficient(name)));
        let mut limits: Vec<_> = limits.collect();
        limits.sort_by_key(|limit| limit.terms.len());
        limits.into_iter().take_while(|limit| !limit.terms.is_empty()).take(2).collect()
    }

    /// Those that name an `Int`. The others are within sums of sizes.
    fn counted(&self, site: &Site, form: &Linear) -> Vec<Linear> {
        let names_integer = |form: &Linear| form.symbols().any(|symbol| self.unit.body.is_integer(symbol));
        let has_integers = self.symbols.iter().any(|symbol| self.unit.body.is_integer(*symbol));
        if has_integers { self.above(site, form).into_iter().filter(names_integer).collect() } else { Vec::new() }
    }

    /// Takes over the words of a member that it calls, which may be itself.
    fn learn(&self, site: &Site, callee: &Self, theirs: &Words, words: &mut Words) {
        if callee.id != self.id && self.is_like(callee.unit) {
            let is_named = |form: &&Linear| form.symbols().all(|symbol| self.unit.body.arguments.contains(&symbol));
            words.forms.extend(theirs.forms.iter().filter(is_named).cloned());
            words.bits.extend(theirs.bits.iter().filter(is_named).cloned());
        }
        // A counter that is set back needs what it is set back to.
        let is_new = |form: &&Linear| callee.id != self.id || !site.shrinks(form, 1);
        for (form, next) in
            theirs.forms.iter().filter(is_new).filter_map(|form| Some((form, form.at(&site.moment.forms)?)))
        {
            for found in self.counted(site, &next) {
                let is_covered =
                    |own: &Linear| own.terms == found.terms && (own.constant >= found.constant || callee.id == self.id);
                if !words.forms.iter().any(is_covered) && (callee.id != self.id || found.terms.len() < form.terms.len())
                {
                    words.forms.push(found);
                }
            }
        }
        let logarithms =
            theirs.bits.iter().chain(&theirs.inherited).chain(theirs.doublings.iter().map(|(limit, _)| limit));
        for form in logarithms.filter(|_| callee.id != self.id).filter_map(|form| form.at(&site.moment.forms)) {
            words.inherited.extend(self.above(site, &form));
        }
        (words.bits, words.inherited) = (thinned(&words.bits, true), thinned(&words.inherited, false));
    }

    fn factors(&self, mut words: Words, breadth: Breadth, is_entry: bool) -> Vec<Factor> {
        let body = &self.unit.body;
        let is_costly =
            |symbol: &&Symbol| is_entry || breadth == Breadth::Everything || body.relevance.costly[**symbol as usize];
        let (integers, sizes): (Vec<Symbol>, Vec<Symbol>) =
            self.symbols.iter().filter(is_costly).partition(|it| body.is_integer(**it));
        let both_signs = integers.iter().map(|it| Linear::symbol(*it)).flat_map(|form| [form.clone(), form.negated()]);
        if is_entry {
            words.forms = both_signs.collect();
        } else if breadth == Breadth::Everything {
            let alike =
                |a: Symbol, b: Symbol| a < b && body.norms[a as usize].measure == body.norms[b as usize].measure;
            let pairs = sizes.iter().flat_map(|a| {
                sizes.iter().filter(|b| alike(*a, **b)).map(|b| Linear::symbol(*a).minus(&Linear::symbol(*b)))
            });
            words.forms.extend(pairs.flatten().take(2).flat_map(|gap| [gap.plus(-1), gap]).chain(both_signs));
        }
        let known = [body.naturals(&body.arguments), self.unit.requires.clone()].concat();
        let known = Region::new(body.arguments[..].into(), known, self.budget);
        let is_sum = |form: &Linear| {
            form.constant >= 0 && form.terms.iter().all(|(symbol, factor)| *factor > 0 && sizes.contains(symbol))
        };
        words.forms.sort_by_key(|form| form.terms.len().max(2));
        words.bits.sort_by_key(|form| form.terms.len());
        let mut forms = thinned(&words.forms, true);
        forms.retain(|form| !is_sum(form) && !known.proves(&form.negated()));
        // With no recursion, each word is what some callee costs, and few of their products are tried.
        let recurs = self.sites.iter().any(|site| site.callee.is_some_and(|it| self.unit.group.contains(&it)));
        let room = if recurs || breadth == Breadth::Everything { 1 } else { 4 };
        forms.truncate(if is_entry {
            usize::MAX
        } else {
            room * MOST_FORMS + 4 * usize::from(breadth == Breadth::Everything)
        });

        // What a callee takes the logarithm of may grow as we loop, but then often by what we have left to do.
        let rests: Vec<_> = sizes.iter().map(|it| Linear::symbol(*it)).chain(forms.iter().cloned()).collect();
        let pairs =
            rests.iter().enumerate().flat_map(|(index, a)| rests[..index].iter().filter_map(|b| a.combined(1, b, 1)));
        let extras: Vec<_> = [Linear::default()].into_iter().chain(rests.iter().cloned()).chain(pairs).collect();
        let steady = |form: &Linear| {
            extras
                .iter()
                .filter_map(|it| form.combined(1, it, 1))
                .find(|it| self.never_grows(it))
                .unwrap_or(form.clone())
        };
        let inherited: Vec<_> = thinned(&words.inherited, false).iter().map(steady).collect();
        let mut logarithms: Vec<_> =
            words.doublings.into_iter().map(|(limit, counter)| Factor::Doublings(limit, counter)).collect();
        logarithms.extend(thinned(&words.bits, true).into_iter().chain(thinned(&inherited, false)).map(Factor::Bits));
        let logarithms: indexmap::IndexSet<_> = logarithms.into_iter().collect();

        let sizes = sizes.iter().map(|symbol| Factor::Plain(Linear::symbol(*symbol)));
        sizes
            .chain(forms.into_iter().map(Factor::Positive))
            .chain(logarithms.into_iter().take(room * MOST_LOGARITHMS))
            .collect()
    }
}

impl Site<'_> {
    /// Whether the call passes at most this form over `factor`.
    fn shrinks(&self, form: &Linear, factor: i64) -> bool {
        form.at(&self.moment.forms)
            .and_then(|next| self.body.expanded(form).combined(1, &next, -factor))
            .is_some_and(|it| self.region.proves(&it))
    }

    fn grows_twofold(&self, form: &Linear) -> bool {
        form.at(&self.moment.forms)
            .and_then(|next| next.combined(1, &self.body.expanded(form), -2))
            .is_some_and(|it| self.region.proves(&it))
    }
}

/// Of forms that differ by a constant, the greatest, and perhaps the least too.
fn thinned(forms: &[Linear], keeps_least: bool) -> Vec<Linear> {
    let mut kept: Vec<Linear> = Vec::new();
    for form in forms {
        let constants = forms.iter().filter(|other| other.terms == form.terms).map(|other| other.constant);
        for constant in constants.clone().max().into_iter().chain(constants.min().filter(|_| keeps_least)) {
            let form = Linear { terms: form.terms.clone(), constant };
            if !kept.contains(&form) {
                kept.push(form);
            }
        }
    }
    kept
}

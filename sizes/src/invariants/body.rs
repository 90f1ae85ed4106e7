//! What the search needs of one function, whoever calls it: its paths, and the facts and the events on them.

use std::rc::Rc;

use rustc_hash::FxHashSet;
use strc_kernel::Fault;
use strc_kernel::sized::*;

use super::dimensions::{Detail, Trace, classes, trace};
use super::requires::Candidate;
use super::{Curved, Known, Origin, Role};
use crate::geometry::Linear;
use crate::relevance::Relevance;

pub struct Body {
    pub id: FunctionId,
    pub paths: Paths,
    /// The operations whose exact value is known, since they are checked in `paths`.
    pub exact: FxHashSet<Position>,
    /// By node.
    pub facts: Vec<Vec<Rc<Known>>>,
    pub curved: Vec<Vec<Curved>>,
    pub moments: Vec<Moment>,
    /// The norms of the arguments, and then of the result: the symbols of a contract.
    pub norms: Vec<Norm>,
    /// How many containers each of those is a total over.
    pub depths: Vec<i32>,
    /// The type and the constructor that each counts in the end.
    pub counted: Vec<(TypeId, usize)>,
    /// What each stands for as a dimension: itself, or the sum of those that are sought as one with it.
    pub sums: Vec<Linear>,
    /// Whether any of its values has norms that are sought as one.
    pub is_wide: bool,
    pub relevance: Relevance,
    /// The symbols that facts are sought about: of the arguments, and for each case, of the result.
    pub arguments: Vec<Symbol>,
    pub results: Vec<Vec<Symbol>>,
    pub candidates: Vec<Candidate>,
}

/// An event, with the path that leads to it.
pub struct Moment {
    pub node: usize,
    /// The nodes above it that assume something.
    pub trail: Vec<usize>,
    /// The first moment that is not below it.
    pub end: usize,
    /// The path's steps, but for those of its callees.
    pub spent: Formula,
    /// The norms that a call passes. At a return, those of our arguments and then of the result.
    pub norms: Vec<Formula>,
    /// The same by dimension.
    pub forms: Vec<Option<Linear>>,
}

/// The checked form of a wrapping statement, if it has one whose value a polyhedron could use.
pub fn checked(statement: &Statement) -> Option<Statement> {
    let mut operands = statement.operands.clone();
    let primitive = match (&statement.operation, &operands[..]) {
        (Operation::Primitive(Primitive::Add), _) => Primitive::CheckedAdd,
        (Operation::Primitive(Primitive::Subtract), _) => Primitive::CheckedSubtract,
        (Operation::Primitive(Primitive::Multiply), _) => Primitive::CheckedMultiply,
        (Operation::Primitive(Primitive::ShiftLeft), &[_, Operand::Integer(count @ 0..32)]) => {
            operands[1] = Operand::Integer(1 << count);
            Primitive::CheckedMultiply
        }
        _ => return None,
    };
    let most = if primitive == Primitive::CheckedMultiply { 1 << 24 } else { 1 << 48 };
    let is_huge = |operand: &Operand| matches!(operand, Operand::Integer(constant) if constant.unsigned_abs() > most);
    (!operands.iter().any(is_huge)).then(|| Statement {
        operation: Operation::Primitive(primitive),
        operands,
        ..statement.clone()
    })
}

impl Body {
    /// `wraps` says which operations must not be checked.
    pub fn new(
        (core, norms): (&Core, &Norms),
        id: FunctionId,
        relevance: &Relevance,
        wraps: impl Fn(Position) -> bool,
        detail: Detail,
    ) -> Result<Self, Fault> {
        let (mut function, mut exact) = (core.function(id).clone(), FxHashSet::default());
        for (block, statements) in (0..).zip(function.blocks.iter_mut().map(|block| &mut block.statements)) {
            for (index, statement) in statements.iter_mut().enumerate() {
                let is_wanted = relevance.variables[statement.target.index()] && !wraps((BlockId(block), index));
                if let Some(checked) = checked(statement).filter(|_| is_wanted) {
                    *statement = checked;
                    exact.insert((BlockId(block), index));
                }
            }
        }
        let paths = Paths::new(core, norms, &function, &Effort::default())?;
        let types = function.parameters.iter().map(|it| function.type_of(*it)).chain([function.result]);
        let measured = types.enumerate().flat_map(|(value, ty)| {
            (0..norms.of(ty).norms.len()).map(move |norm| (value, trace(core, norms, ty, norm)))
        });
        let (values, traces): (Vec<_>, Vec<Trace>) = measured.unzip();
        let (first, mut relevance) = (paths.arguments as Symbol, relevance.clone());
        let (mut sums, mut leaders) = (vec![Linear::default(); traces.len()], indexmap::IndexMap::new());
        for (symbol, trace) in traces.iter().enumerate() {
            let apart = (detail == Detail::Fine || trace.norm.kind != Kind::Count).then_some(symbol);
            let is_one = |other: &usize| {
                *other == symbol
                    || apart.is_none() && (values[*other], &traces[*other].outline) == (values[symbol], &trace.outline)
            };
            let is_relevant = (0..traces.len()).filter(is_one).any(|it| relevance.relevant[it]);
            let is_sought = is_relevant && (detail > Detail::Coarse || trace.norm.kind != Kind::Choice);
            let leader = if is_sought {
                *leaders.entry((values[symbol], &trace.outline, apart)).or_insert(symbol)
            } else {
                symbol
            };
            sums[leader].terms.push((symbol as Symbol, 1));
            if symbol < paths.arguments {
                relevance.costly[leader] |= relevance.costly[symbol];
            } else if leader != symbol {
                let more = relevance.sources[symbol - paths.arguments].clone();
                relevance.sources[leader - paths.arguments].extend(more);
            }
        }
        let sought = || leaders.values().map(|leader| *leader as Symbol);
        let results = |case: Option<u32>| {
            let parts = case.map(|case| &norms.of(function.result).sums[case as usize]);
            let varies = |it: &Symbol| parts.is_none_or(|sums| !sums[(it - first) as usize].parts.is_empty());
            sought().filter(|it| *it >= first).filter(varies).collect()
        };
        let mut body = Self {
            id,
            facts: Vec::new(),
            curved: Vec::new(),
            moments: Vec::new(),
            arguments: sought().filter(|it| *it < first).collect(),
            results: norms.cases(function.result).into_iter().map(results).collect(),
            candidates: Vec::new(),
            norms: traces.iter().map(|trace| trace.norm.clone()).collect(),
            depths: traces.iter().map(|trace| trace.depth).collect(),
            counted: traces.iter().map(|trace| trace.counted).collect(),
            sums,
            is_wide: detail < Detail::Fine
                && function.variables.iter().any(|it| !classes(core, norms, it.ty).is_empty()),
            relevance,
            paths,
            exact,
        };
        body.moments = moments(&body.paths);
        (body.facts, body.curved) = body.paths.nodes.iter().map(|node| body.assumed(node)).unzip();
        if body.is_wide {
            body.add_up_matches(core, norms, &function);
        }
        body.candidates = Candidate::all(&body);
        Ok(body)
    }

    /// Replaces what a match says of norms that are sought as one by the sum of it, which treats them alike.
    fn add_up_matches(&mut self, core: &Core, norms: &Norms, function: &Function) {
        let mut siblings: Vec<usize> = Vec::new();
        for (node, known) in self.paths.nodes.iter().zip(&mut self.facts) {
            siblings.resize(node.depth + 1, 0);
            siblings[node.depth] += 1;
            let block = function.block(node.position.0);
            let Exit::Match { subject, arms, .. } = &block.exit else { continue };
            let (ty, is_arm) =
                (function.type_of(*subject), node.position.1 == block.statements.len() && !node.facts.is_empty());
            let Some(arm) = arms.get(siblings[node.depth] - 1).filter(|_| is_arm && norms.of(ty).is_container) else {
                continue;
            };
            // A norm with parts has one fact, and one without has two.
            let sums = &norms.of(ty).sums[arm.constructor as usize];
            let first = |norm: usize| sums[..norm].iter().map(|sum| 1 + u32::from(sum.parts.is_empty())).sum::<u32>();
            for class in classes(core, norms, ty) {
                let (open, closed): (Vec<_>, Vec<_>) = class.iter().partition(|norm| !sums[**norm].parts.is_empty());
                for (members, offset) in [(&open, 0), (&closed, 0), (&closed, 1)] {
                    let lemmas: Vec<_> = members
                        .iter()
                        .map(|norm| Lemma::Assumed(node.depth as u32, first(*norm) + offset, Vec::new()))
                        .collect();
                    let parts: Vec<_> = known
                        .extract_if(.., |it| matches!(&it.origin, Origin::Lemma(it) if lemmas.contains(it)))
                        .collect();
                    known.extend(Known::sum(&parts));
                }
            }
        }
    }

    fn assumed(&self, node: &Node) -> (Vec<Rc<Known>>, Vec<Curved>) {
        let (mut known, mut curved) = (Vec::new(), Vec::new());
        for (index, fact) in node.facts.iter().enumerate() {
            let lemma = Lemma::Assumed(node.depth as u32, index as u32, Vec::new());
            let role = match &node.event {
                Some(_) if self.exact.contains(&node.position) => Role::Exact,
                Some(Event::Stop(needs)) if index < needs.len() && node.bulk.degree() == 0 => Role::Range,
                _ => Role::Plain,
            };
            if fact.claim.degree() > 1 && fact.conditions.is_empty() {
                let claim =
                    Curved { claim: fact.claim.clone(), lemma, subject: fact.claim.symbols().max().unwrap_or(0) };
                known.extend(claim.consequences());
                curved.push(claim);
            } else {
                known.extend(Known::new(fact, lemma, role));
            }
        }
        (known, curved)
    }

    /// Gives each moment its forms, once the dimensions of the callees are known.
    pub fn measure_moments<'a>(&mut self, sums_of: impl Fn(FunctionId) -> &'a [Linear]) {
        for moment in &mut self.moments {
            let sums = match self.paths.nodes[moment.node].event {
                Some(Event::Call { callee, .. }) => sums_of(callee),
                _ => &self.sums,
            };
            let norms: Vec<_> = moment.norms.iter().map(Linear::new).collect();
            moment.forms = sums[..norms.len()].iter().map(|sum| sum.at(&norms)).collect();
        }
    }

    /// A form in its dimensions, as one in the symbols of its contract.
    pub fn expanded(&self, form: &Linear) -> Linear {
        let mut terms: Vec<_> = form
            .terms
            .iter()
            .flat_map(|&(it, factor)| self.sums[it as usize].symbols().map(move |it| (it, factor)))
            .collect();
        terms.sort_unstable();
        Linear { terms: terms.into(), constant: form.constant }
    }

    /// One of its dimensions, at these values of its norms.
    pub fn dimension(&self, symbol: Symbol, norms: &[Formula]) -> Formula {
        self.sums[symbol as usize].symbols().fold(Formula::default(), |sum, it| sum + &norms[it as usize])
    }

    pub fn node(&self, moment: &Moment) -> &Node {
        &self.paths.nodes[moment.node]
    }

    pub fn is_integer(&self, symbol: Symbol) -> bool {
        self.norms[symbol as usize].kind == Kind::Integer
    }

    /// That each of these symbols of its contract is at least 0, but for the `Int`s.
    pub fn naturals(&self, symbols: &[Symbol]) -> Vec<Linear> {
        symbols.iter().filter(|it| !self.is_integer(**it)).map(|it| Linear::symbol(*it)).collect()
    }

    /// The sought symbols of the arguments and of one case of the result.
    pub fn related(&self, case: usize) -> Rc<[Symbol]> {
        [&self.arguments[..], &self.results[case]].concat().into()
    }

    /// Whether it is the stop of an operation that may yet be left wrapping, and then has none.
    pub fn is_optional(&self, moment: &Moment) -> bool {
        self.exact.contains(&self.node(moment).position)
    }
}

impl Moment {
    /// The forms of these symbols of a contract, under their names there.
    pub fn named<'a>(&'a self, symbols: &'a [Symbol]) -> impl Iterator<Item = (Symbol, Option<&'a Linear>)> + Clone {
        symbols.iter().map(|symbol| (*symbol, self.forms[*symbol as usize].as_ref()))
    }

    /// Our own dimensions, and those forms.
    pub fn concerns<'a>(&'a self, body: &'a Body, symbols: &'a [Symbol]) -> impl Iterator<Item = &'a Linear> + Clone {
        body.arguments.iter().map(|it| &body.sums[*it as usize]).chain(self.named(symbols).filter_map(|(_, form)| form))
    }
}

fn moments(paths: &Paths) -> Vec<Moment> {
    let mut moments: Vec<Moment> = Vec::new();
    // For each depth, the steps after the node there, and how much of the trail leads past it.
    let (mut above, mut trail, mut open) = (Vec::<(Formula, usize)>::new(), Vec::new(), Vec::<usize>::new());
    for (index, node) in paths.nodes.iter().enumerate() {
        while let Some(last) = open.pop_if(|last| paths.nodes[moments[*last].node].depth >= node.depth) {
            moments[last].end = moments.len();
        }
        above.truncate(node.depth);
        let (spent, length) = above.last().cloned().unwrap_or_default();
        let spent = spent + i64::from(node.steps);
        trail.truncate(length);
        if let Some(event) = &node.event {
            let norms = match event {
                Event::Stop(_) => Vec::new(),
                Event::Call { arguments, .. } => arguments.clone(),
                Event::Return { results, .. } => {
                    (0..paths.arguments as Symbol).map(Formula::symbol).chain(results.clone()).collect()
                }
            };

            open.push(moments.len());
            moments.push(Moment {
                node: index,
                trail: trail.clone(),
                end: 0,
                spent: spent.clone(),
                norms,
                forms: Vec::new(),
            });
        }
        trail.extend((!node.facts.is_empty() || node.returned.is_some()).then_some(index));
        above.push((spent + &node.bulk, trail.len()));
    }
    open.into_iter().for_each(|last| moments[last].end = moments.len());
    moments
}

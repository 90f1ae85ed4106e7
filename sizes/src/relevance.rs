//! Which norms can bear on a bound. The rest stay out of the polyhedra, and their arithmetic goes on wrapping.
//!
//! Each norm of each variable depends on others. What a loop tests and what a primitive is charged for are the roots,
//! and what they depend on is *costly*. What an index or the size of the result depends on is *relevant* too. Each
//! variable has one more slot than norms, which stands for its constructor.

use strc_kernel::sized::*;

use crate::prepare::Groups;

/// What bears on one function. A set of norms has an entry for each symbol of its contract but the atoms.
#[derive(Clone, Debug, Default)]
pub struct Relevance {
    pub relevant: Vec<bool>,
    pub costly: Vec<bool>,
    /// For each norm of the result, the norms of the arguments that it depends on.
    pub sources: Vec<Vec<Symbol>>,
    /// The `Int` variables that are relevant.
    pub variables: Vec<bool>,
}

type Slot = usize;

/// The dependences inside one function.
#[derive(Default)]
struct Graph {
    /// The first slot of each variable, and then of the result, and then the end.
    starts: Vec<Slot>,
    edges: Vec<Vec<Slot>>,
    tested: Vec<Slot>,
    indices: Vec<Slot>,
    /// The callee, the slots of the operands, and the first of the target.
    calls: Vec<(FunctionId, Vec<Option<Slot>>, Slot)>,
    parameters: Vec<Slot>,
    results: std::ops::Range<Slot>,
}

/// In terms of positions in [`Graph::parameters`].
#[derive(Clone, Default, PartialEq)]
struct Summary {
    costly: Vec<usize>,
    sources: Vec<Vec<usize>>,
}

pub fn relevance(core: &Core, norms: &Norms, groups: &Groups) -> Vec<Relevance> {
    let graphs: Vec<_> = core.functions.iter().map(|function| Graph::new(core, norms, function)).collect();
    let mut summaries: Vec<_> =
        graphs.iter().map(|it| Summary { costly: Vec::new(), sources: vec![Vec::new(); it.results.len()] }).collect();
    for members in &groups.members {
        let mut is_stale = true;
        while std::mem::take(&mut is_stale) {
            for id in members {
                let summary = graphs[id.index()].summarise(&summaries);
                is_stale |= groups.is_recursive[id.index()] && summary != summaries[id.index()];
                summaries[id.index()] = summary;
            }
        }
    }
    let marked = mark(core, norms, &graphs);
    let describe = |(((function, graph), summary), marked): (((&Function, &Graph), &Summary), &Vec<bool>)| {
        // The slots that are norms, by their position.
        let widths = function.parameters.iter().map(|it| norms.of(function.type_of(*it)).norms.len());
        let is_norm: Vec<_> = widths.flat_map(|width| (0..=width).map(move |slot| slot < width)).collect();
        let arguments: Vec<_> = (0..is_norm.len()).filter(|position| is_norm[*position]).collect();
        let symbols = |positions: &Vec<usize>| {
            positions.iter().filter_map(|it| arguments.binary_search(it).ok()).map(|it| it as Symbol).collect()
        };
        let slots = arguments.iter().map(|it| graph.parameters[*it]).chain(graph.results.start..graph.results.end - 1);
        Relevance {
            relevant: slots.map(|slot| marked[slot]).collect(),
            costly: arguments.iter().map(|it| summary.costly.contains(it)).collect(),
            sources: summary.sources.iter().map(symbols).collect(),
            variables: graph.starts[..function.variables.len()].iter().map(|slot| marked[*slot]).collect(),
        }
    };
    core.functions.iter().zip(&graphs).zip(&summaries).zip(&marked).map(describe).collect()
}

/// The relevant slots of each function, whoever calls it.
fn mark(core: &Core, norms: &Norms, graphs: &[Graph]) -> Vec<Vec<bool>> {
    let mut across: Vec<Vec<Vec<(usize, Slot)>>> = graphs.iter().map(|it| vec![Vec::new(); it.edges.len()]).collect();
    let mut work = Vec::new();
    for (id, graph) in graphs.iter().enumerate() {
        work.extend(graph.tested.iter().chain(&graph.indices).map(|slot| (id, *slot)));
        for (callee, operands, target) in &graph.calls {
            let theirs = &graphs[callee.index()];
            for (parameter, operand) in theirs.parameters.iter().zip(operands) {
                across[callee.index()][*parameter].extend(operand.map(|operand| (id, operand)));
            }
            theirs
                .results
                .clone()
                .zip(*target..)
                .for_each(|(result, slot)| across[id][slot].push((callee.index(), result)));
        }
    }
    let entry = core.entry.function.index();
    let written = graphs[entry].results.clone().zip(&norms.of(core.functions[entry].result).norms);
    work.extend(written.filter(|(_, norm)| norm.nodes.sign() > 0).map(|(slot, _)| (entry, slot)));
    let mut marked: Vec<_> = graphs.iter().map(|graph| vec![false; graph.edges.len()]).collect();
    while let Some((id, slot)) = work.pop() {
        if !std::mem::replace(&mut marked[id][slot], true) {
            work.extend(graphs[id].edges[slot].iter().map(|slot| (id, *slot)).chain(across[id][slot].iter().copied()));
        }
    }
    marked
}

impl Graph {
    fn new(core: &Core, norms: &Norms, function: &Function) -> Self {
        let mut starts = vec![0];
        for ty in function.variables.iter().map(|binding| binding.ty).chain([function.result]) {
            starts.push(starts[starts.len() - 1] + norms.of(ty).norms.len() + 1);
        }
        let results = starts[starts.len() - 2]..starts[starts.len() - 1];
        let mut graph =
            Self { edges: vec![Vec::new(); results.end], results: results.clone(), starts, ..Self::default() };
        graph.parameters = function.parameters.iter().flat_map(|parameter| graph.slots(*parameter)).collect();

        // Where each block's value goes, and whether a choice of it changes the work by more than a constant.
        let mut goals = vec![results; function.blocks.len()];
        let mut works = vec![false; function.blocks.len()];
        for (id, block) in function.blocks.iter().enumerate().rev() {
            let does_work = |statement: &Statement| match statement.operation {
                Operation::Block(inner) => works[inner.index()],
                Operation::Call(_) => true,
                Operation::Primitive(primitive) => !charged(primitive).is_empty(),
                _ => false,
            };
            works[id] =
                block.statements.iter().any(does_work) || block.exit.successors().iter().any(|it| works[it.index()]);
        }
        for (id, block) in function.blocks.iter().enumerate() {
            for statement in &block.statements {
                if let Operation::Block(inner) = statement.operation {
                    goals[inner.index()] = graph.slots(statement.target);
                }
                graph.statement(core, norms, function, statement);
            }
            let (goal, arms) = (goals[id].clone(), block.exit.successors());
            let tested = graph.exit(norms, function, &block.exit, goal.clone());
            // A test that can end in a failure says something of the values that pass it.
            let matters = |arm: &BlockId| works[arm.index()] || matches!(function.block(*arm).exit, Exit::Fail { .. });
            if arms.len() > 1 && arms.iter().any(matters) {
                graph.tested.extend(tested);
            } else if arms.len() > 1 {
                goal.clone().for_each(|slot| graph.edges[slot].extend(&tested));
            }
            arms.iter().for_each(|arm| goals[arm.index()] = goal.clone());
        }
        graph
    }

    fn slots(&self, operand: impl Into<Operand>) -> std::ops::Range<Slot> {
        operand.into().variable().map_or(0..0, |it| self.starts[it.index()]..self.starts[it.index() + 1])
    }

    fn slot(&self, operand: impl Into<Operand>, norm: usize) -> Option<Slot> {
        self.slots(operand).nth(norm)
    }

    fn depend(&mut self, slots: impl IntoIterator<Item = Slot>, on: impl IntoIterator<Item = Slot>) {
        slots.into_iter().zip(on).for_each(|(slot, on)| self.edges[slot].push(on));
    }

    /// Joins a whole and the fields of one constructor. Each field is the slots of its norms, and then its own.
    fn relate(&mut self, sums: &[Sum], whole: std::ops::Range<Slot>, fields: &[std::ops::Range<Slot>], is_built: bool) {
        let parts = sums.iter().zip(whole.clone()).flat_map(|(sum, slot)| {
            sum.parts.iter().map(move |(field, norm)| (slot, fields[*field].clone().nth(*norm)))
        });
        let tags = fields.iter().map(|field| (whole.end - 1, field.clone().last()));
        for (whole, part) in parts.chain(tags) {
            if is_built { self.depend([whole], part) } else { self.depend(part, [whole]) }
        }
    }

    fn statement(&mut self, core: &Core, norms: &Norms, function: &Function, statement: &Statement) {
        let (target, ty) = (self.slots(statement.target), function.type_of(statement.target));
        let operands: Vec<_> = statement.operands.iter().map(|operand| self.slots(*operand)).collect();
        let primitive = match statement.operation {
            Operation::Construct(constructor) => {
                return self.relate(&norms.of(ty).sums[constructor as usize], target, &operands, true);
            }
            Operation::Call(callee) => {
                let widened = |slots: &std::ops::Range<Slot>| {
                    if slots.is_empty() { vec![None; 2] } else { slots.clone().map(Some).collect() }
                };
                return self.calls.push((callee, operands.iter().flat_map(widened).collect(), target.start));
            }
            Operation::Primitive(primitive) | Operation::Proved(primitive) => primitive,
            _ => return,
        };
        let firsts: Vec<_> = statement.operands.iter().map(|it| self.slot(*it, 0)).collect();
        self.tested
            .extend(charged(primitive).iter().filter_map(|&(operand, norm)| operands[operand].clone().nth(norm)));
        let (sorts, result) = primitive.sorts();
        let measured = || {
            firsts
                .iter()
                .zip(sorts)
                .filter(|(_, sort)| !matches!(sort, Sort::Item | Sort::Float))
                .filter_map(|(slot, _)| *slot)
        };
        if primitive.can_fail() {
            self.indices.extend(measured());
        }
        let array = if sorts.first() == Some(&Sort::Array) { function.type_of(statement.operands[0]) } else { ty };
        let slot = |norms: &Norms| norms.of(array).sums[0].clone();
        match (primitive, result) {
            (Primitive::TextAt | Primitive::TextEqual | Primitive::TextCompare | Primitive::ArrayEmpty, _) => {}
            (Primitive::TextJoin, _) => self.depend(target, operands[0].clone().skip(1).take(1)),
            (Primitive::ArrayGet, _) => self.relate(&slot(norms), operands[0].clone(), &[target], false),
            (Primitive::ArrayMake, _) => {
                target.clone().for_each(|total| self.depend([total], firsts[0]));
                self.relate(&slot(norms), target, &operands[1..], true);
            }
            (_, Sort::Array) => {
                self.depend(target.clone(), operands[0].clone());
                if let [_, .., item] = &operands[..] {
                    self.relate(&slot(norms), target, std::slice::from_ref(item), true);
                }
            }
            (_, Sort::ItemAndArray) => {
                let mut fresh = |ty: &TypeId| {
                    let start = self.edges.len();
                    self.edges.resize(start + norms.of(*ty).norms.len() + 1, Vec::new());
                    start..self.edges.len()
                };
                let pair: Vec<_> = core.constructors(ty)[0].fields.iter().map(&mut fresh).collect();
                self.relate(&norms.of(ty).sums[0], target, &pair, true);
                self.relate(&slot(norms), operands[0].clone(), &pair[..1], false);
                self.depend(pair[1].clone(), operands[0].clone());
                if let Some(item) = operands.get(2) {
                    self.relate(&slot(norms), pair[1].clone(), std::slice::from_ref(item), true);
                }
            }
            _ => self.edges[target.start].extend(measured()),
        }
    }

    /// Returns what it tests.
    fn exit(&mut self, norms: &Norms, function: &Function, exit: &Exit, goal: std::ops::Range<Slot>) -> Vec<Slot> {
        match exit {
            Exit::Return(value) => self.depend(goal, self.slots(*value)),
            Exit::Fail { .. } => {}
            Exit::If { left, right, .. } => return [left, right].iter().filter_map(|it| self.slot(**it, 0)).collect(),
            Exit::Match { subject, arms, .. } => {
                let (measures, whole) = (norms.of(function.type_of(*subject)), self.slots(*subject));
                for arm in arms {
                    let fields: Vec<_> = arm.fields.iter().map(|field| self.slots(*field)).collect();
                    self.relate(&measures.sums[arm.constructor as usize], whole.clone(), &fields, false);
                }
                let is_counted = |(norm, _): &(usize, Slot)| {
                    measures.sums.iter().any(|sums| sums.get(*norm).is_none_or(|sum| sum.own))
                };
                return whole.enumerate().filter(is_counted).map(|(_, slot)| slot).collect();
            }
        }
        Vec::new()
    }

    fn summarise(&self, summaries: &[Summary]) -> Summary {
        let (mut edges, mut roots) = (self.edges.clone(), self.tested.clone());
        for (callee, operands, target) in &self.calls {
            let summary = &summaries[callee.index()];
            roots.extend(summary.costly.iter().filter_map(|position| operands[*position]));
            for (slot, sources) in (*target..).zip(&summary.sources) {
                edges[slot].extend(sources.iter().filter_map(|position| operands[*position]));
            }
        }
        let reached = |mut work: Vec<Slot>| {
            let mut seen = vec![false; edges.len()];
            while let Some(slot) = work.pop() {
                if !std::mem::replace(&mut seen[slot], true) {
                    work.extend(&edges[slot]);
                }
            }
            (0..self.parameters.len()).filter(|position| seen[self.parameters[*position]]).collect()
        };
        // The size of a result depends on how long its function loops.
        let sources = self.results.clone().map(|slot| reached([&self.tested[..], &[slot]].concat())).collect();
        Summary { costly: reached(roots), sources }
    }
}

/// The operands, and their norms, that a primitive's bulk depends on.
fn charged(primitive: Primitive) -> &'static [(usize, usize)] {
    use Primitive::*;
    match primitive {
        FloatFromText | TextFromBytes | ArrayMake | ArrayCopy => &[(0, 0)],
        TextAppend | TextEqual | TextCompare => &[(0, 0), (1, 0)],
        TextJoin => &[(0, 0), (0, 1)],
        TextFind => &[(0, 0), (2, 0)],
        _ => &[],
    }
}

//! What each variable can hold, from where values flow: into the parameters of direct functions, and out of their
//! results and the arms of matches.
//!
//! The tree has no types, but it came from a term that had them. So one use of a variable as an integer, or as a
//! tuple, shows that it is always one. That holds of the arguments that flow into it too, but not of a parameter that
//! it flows into, which may be polymorphic.

use rustc_hash::FxHashMap;

use crate::Few;
use crate::tree::{
    Atom, Block, Constructor, Field, Item, Layouts, Operation, Primitive, Program, Statement, Table, Variable,
    Variables, deep,
};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    /// An evaluated integer, which can be held raw.
    #[default]
    Integer,
    Value,
    Lazy,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Sort {
    Integer,
    Product(Constructor),
}

/// The variables that stand for the two ends of a direct function.
pub struct Ends {
    pub parameters: Few<Variable>,
    pub results: Few<Variable>,
}

#[derive(Default)]
pub struct Flow {
    pub functions: FxHashMap<Variable, Ends>,
    kinds: Table<Kind>,
    sorts: Table<Option<Sort>>,
    /// The results that may come from a tail call of a closure. They stay boxed, so that it stays a tail call.
    open: Table<bool>,
}

impl Flow {
    pub fn new(program: &mut Program, direct: &Table<bool>) -> Self {
        let Program { body, variables, layouts } = program;
        let mut graph = Graph {
            variables,
            layouts,
            direct,
            flow: Self::default(),
            values: Table::default(),
            evidence: Table::default(),
            tails: Table::default(),
            sorted: Vec::new(),
            opened: Vec::new(),
            sources: Vec::new(),
        };
        graph.block(body, &[], false);
        graph.solve()
    }

    pub fn kind(&self, atom: impl Into<Atom>) -> Kind {
        atom.into().variable().map_or(Kind::Integer, |variable| self.kinds[variable])
    }

    /// The constructor of a variable that always holds an evaluated tuple, and may be replaced by its fields.
    pub fn product(&self, variable: Variable) -> Option<Constructor> {
        match self.sorts[variable] {
            Some(Sort::Product(constructor)) if self.kinds[variable] == Kind::Value && !self.open[variable] => {
                Some(constructor)
            }
            _ => None,
        }
    }
}

struct Graph<'a> {
    variables: &'a mut Variables,
    layouts: &'a Layouts,
    direct: &'a Table<bool>,
    flow: Flow,
    /// Where the values of a variable go, where what is known of its sort does, and whose result it is in tail position.
    values: Table<Few<Variable>>,
    evidence: Table<Few<Variable>>,
    tails: Table<Few<Variable>>,
    sorted: Vec<(Variable, Sort)>,
    opened: Vec<Variable>,
    sources: Vec<(Variable, Kind)>,
}

impl Graph<'_> {
    /// The block's results go to `targets`, if they are followed. `is_tail` says that they are a function's.
    fn block(&mut self, block: &Block, targets: &[Variable], is_tail: bool) {
        let tail = block.tail().filter(|_| is_tail);
        for statement in &block.statements {
            let is_tail = tail.is_some_and(|tail| std::ptr::eq(tail, statement));
            deep(|| self.statement(statement, is_tail));
        }
        for (result, target) in block.results.iter().zip(targets) {
            let Some(result) = result.variable() else { continue };
            self.connect(result, *target);
            self.evidence[*target].push(result);
            if tail.is_some() {
                self.tails[result].push(*target);
            }
        }
    }

    fn connect(&mut self, from: Variable, to: Variable) {
        self.values[from].push(to);
        self.evidence[from].push(to);
    }

    fn show(&mut self, atom: impl Into<Atom>, sort: Sort) {
        self.sorted.extend(atom.into().variable().map(|variable| (variable, sort)));
    }

    fn statement(&mut self, statement: &Statement, is_tail: bool) {
        let Statement { targets, operation, operands } = statement;
        let target = targets[0];
        match operation {
            Operation::Delay(block) => {
                self.sources.push((target, Kind::Lazy));
                self.block(block, &[], true);
            }
            Operation::Lambda(function) if self.direct[target] => {
                let results = self.variables.several(function.body.results.len(), false);
                let ends = Ends { parameters: function.parameters.clone(), results: results.clone() };
                self.flow.functions.insert(target, ends);
                self.block(&function.body, &results, true);
            }
            Operation::Lambda(function) => {
                self.sources.push((target, Kind::Value));
                self.sources.extend(function.parameters.iter().map(|parameter| (*parameter, Kind::Lazy)));
                self.block(&function.body, &[], true);
            }
            Operation::Force => {
                let Some(thunk) = operands[0].variable() else { return };
                self.connect(thunk, target);
                self.evidence[target].push(thunk);
            }
            Operation::Apply => self.apply(statement, is_tail),
            Operation::Primitive(primitive) => {
                let words = if *primitive == Primitive::Emit(Item::Value) { &operands[1..] } else { operands };
                words.iter().for_each(|operand| self.show(*operand, Sort::Integer));
                match primitive {
                    Primitive::Item(Item::Value) => self.sources.push((target, Kind::Value)),
                    _ => self.show(target, Sort::Integer),
                }
            }
            Operation::Construct(constructor) => {
                self.sources.push((target, Kind::Value));
                self.data(*constructor, target.into(), operands.iter().copied());
            }
            Operation::Unpack(constructor) => {
                self.sources.extend(targets.iter().map(|field| (*field, Kind::Lazy)));
                self.data(*constructor, operands[0], targets.iter().map(|field| Atom::from(*field)));
            }
            Operation::Match(choice) => {
                if self.layouts.is_enumeration(choice.data) {
                    self.show(operands[0], Sort::Integer);
                }
                choice.arms.iter().for_each(|(_, arm)| self.block(arm, targets, is_tail));
            }
        }
    }

    fn data(&mut self, constructor: Constructor, whole: Atom, fields: impl Iterator<Item = Atom>) {
        if self.layouts.is_product(constructor.data) {
            self.show(whole, Sort::Product(constructor));
        }
        let integers = fields.zip(self.layouts.fields(constructor)).filter(|(_, field)| **field == Field::Integer);
        integers.for_each(|(field, _)| self.show(field, Sort::Integer));
    }

    fn apply(&mut self, statement: &Statement, is_tail: bool) {
        let Some(ends) = statement.callee().and_then(|callee| self.flow.functions.get(&callee)) else {
            self.sources.push((statement.targets[0], Kind::Value));
            return self.opened.extend(is_tail.then_some(statement.targets[0]));
        };
        for (argument, parameter) in statement.operands[1..].iter().zip(&ends.parameters) {
            if let Some(argument) = argument.variable() {
                self.values[argument].push(*parameter);
                self.evidence[*parameter].push(argument);
            }
        }
        for (result, target) in ends.results.iter().zip(&statement.targets) {
            self.values[*result].push(*target);
            self.evidence[*result].push(*target);
            self.tails[*result].extend(is_tail.then_some(*target));
        }
    }

    fn solve(mut self) -> Flow {
        let mut flow = self.flow;
        while let Some((variable, sort)) = self.sorted.pop() {
            if flow.sorts[variable].is_none() {
                flow.sorts[variable] = Some(sort);
                self.sorted.extend(self.evidence[variable].iter().map(|next| (*next, sort)));
            }
        }
        while let Some(variable) = self.opened.pop() {
            if !std::mem::replace(&mut flow.open[variable], true) {
                self.opened.extend(&self.tails[variable]);
            }
        }
        while let Some((variable, mut kind)) = self.sources.pop() {
            if self.variables.is_evaluated(variable) {
                kind = kind.min(Kind::Value);
            }
            let is_integer = kind == Kind::Value && flow.sorts[variable] == Some(Sort::Integer) && !flow.open[variable];
            if !is_integer && kind > flow.kinds[variable] {
                flow.kinds[variable] = kind;
                self.sources.extend(self.values[variable].iter().map(|next| (*next, kind)));
            }
        }
        flow
    }
}

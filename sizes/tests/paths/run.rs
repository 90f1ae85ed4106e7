//! One path, built a statement at a time beside a real run of it, which gives each fresh symbol its value.

use fastrand::Rng;
use strc_kernel::sized::*;
use strc_sizes::reference::{Value, run};

use crate::world::World;

pub struct Run<'a> {
    world: &'a World,
    /// Its last block has no exit yet.
    function: Function,
    /// Of each variable, and of each symbol.
    values: Vec<Value>,
    symbols: Vec<i64>,
    /// The real steps of each node, and whether the run goes on after it.
    nodes: Vec<(u64, bool)>,
}

fn function(types: impl IntoIterator<Item = TypeId>, result: TypeId) -> Function {
    let variables: Vec<_> = types.into_iter().map(|ty| Binding { name: String::new(), ty }).collect();
    let parameters = (0..variables.len() as u32).map(Variable).collect();
    Function { name: String::new(), place: PlaceId(0), parameters, result, variables, blocks: vec![unfinished()] }
}

fn unfinished() -> Block {
    Block { statements: Vec::new(), exit: Exit::Fail { message: Variable(0), place: PlaceId(0) } }
}

/// Adds a statement, and returns its target.
fn push(function: &mut Function, operation: Operation, operands: Vec<Operand>, ty: TypeId) -> Variable {
    let target = Variable(function.variables.len() as u32);
    function.variables.push(Binding { name: String::new(), ty });
    function.blocks.last_mut().unwrap().statements.push(Statement { target, operation, operands, place: PlaceId(0) });
    target
}

impl<'a> Run<'a> {
    pub fn new(world: &'a World, arguments: Vec<(TypeId, Value)>) -> Self {
        let symbols = arguments.iter().flat_map(|(ty, value)| world.measure(*ty, value)).collect();
        let (types, values): (Vec<_>, _) = arguments.into_iter().unzip();
        Self { world, function: function(types, TypeId::FLOAT), values, symbols, nodes: Vec::new() }
    }

    pub fn has_stopped(&self) -> bool {
        self.nodes.last().is_some_and(|(_, goes_on)| !goes_on)
    }

    pub fn symbols(&self) -> usize {
        self.symbols.len()
    }

    fn paths(&self, function: &Function) -> Paths {
        let core = Core { functions: vec![self.function.clone()], ..self.world.core.clone() };
        Paths::new(&core, &self.world.norms, function, &Effort::default()).unwrap()
    }

    /// A variable of this type, and most often the latest.
    fn choose(&self, random: &mut Rng, ty: TypeId) -> Variable {
        let mut all = (0..self.values.len() as u32).map(Variable).filter(|it| self.function.type_of(*it) == ty);
        if random.bool() { all.next_back() } else { random.choice(all.collect::<Vec<_>>()) }.unwrap()
    }

    fn value(&self, operand: Operand) -> Value {
        match operand {
            Operand::Variable(variable) => self.values[variable.index()].clone(),
            Operand::Integer(integer) => Value::Integer(integer),
        }
    }

    pub fn construct(&mut self, random: &mut Rng, ty: TypeId) {
        if let Some((number, chosen)) = random.choice(self.world.core.constructors(ty).iter().enumerate()) {
            let operands = chosen.fields.iter().map(|field| self.choose(random, *field).into()).collect();
            self.apply(Operation::Construct(number as u32), operands, ty);
        }
    }

    /// Takes the arm that the run does.
    pub fn open(&mut self, random: &mut Rng, ty: TypeId) {
        let subject = self.choose(random, ty);
        let value = self.value(subject.into());
        let Some(constructor) = value.constructor() else { return };
        let sums = &self.world.norms.of(ty).sums[constructor as usize];
        let (mut fields, mut fresh) = (Vec::new(), Vec::new());
        for (field, (ty, value)) in
            self.world.core.shape(ty, constructor as usize).iter().zip(value.items()).enumerate()
        {
            fields.push(Variable(self.values.len() as u32));
            self.function.variables.push(Binding { name: String::new(), ty: *ty });
            self.values.push(value.clone());
            let is_last = |norm| sums.iter().any(|sum| sum.parts.last() == Some(&(field, norm)));
            fresh.extend(
                self.world.measure(*ty, value).into_iter().enumerate().filter(|it| !is_last(it.0)).map(|it| it.1),
            );
        }
        let arms = vec![Arm { constructor, fields, body: BlockId(self.function.blocks.len() as u32) }];
        self.function.blocks.last_mut().unwrap().exit = Exit::Match { subject, arms, otherwise: None };
        self.function.blocks.push(unfinished());
        self.nodes.push((1, true));
        self.assign(fresh);
    }

    pub fn primitive(&mut self, random: &mut Rng, primitive: Primitive, (array, pair): (TypeId, TypeId)) {
        let ty = |sort| match sort {
            Sort::Integer => TypeId::INTEGER,
            Sort::Float => TypeId::FLOAT,
            Sort::Text => TypeId::TEXT,
            Sort::Item => self.world.core.shape(array, 0)[0],
            Sort::Array => array,
            Sort::Integers => self.world.arrays[0].0,
            Sort::Texts => self.world.arrays[1].0,
            Sort::ItemAndArray => pair,
        };
        let (sorts, result) = primitive.sorts();
        let mut operand = |sort| match sort {
            Sort::Integer if random.u8(..3) == 0 => Operand::Integer(random.i64(0..2)),
            _ => self.choose(random, ty(sort)).into(),
        };
        let mut operands: Vec<_> = sorts.iter().map(|sort| operand(*sort)).collect();
        if primitive == Primitive::ArrayMake && self.value(operands[0]).integer() > 3 {
            operands[0] = Operand::Integer(3);
        }
        self.apply(Operation::Primitive(primitive), operands, ty(result));
    }

    pub fn apply(&mut self, operation: Operation, operands: Vec<Operand>, ty: TypeId) {
        let given: Vec<_> = operands.iter().map(|operand| self.value(*operand)).collect();
        let types: Vec<_> = operands.iter().map(|operand| self.function.type_of(*operand)).collect();
        let mut alone = function(types.clone(), ty);
        let parameters = alone.parameters.iter().map(|parameter| (*parameter).into()).collect();
        alone.blocks[0].exit = Exit::Return(push(&mut alone, operation.clone(), parameters, ty).into());
        let outcome = run(&Core { functions: vec![alone], ..self.world.core.clone() }, given.clone(), u64::MAX);
        push(&mut self.function, operation.clone(), operands, ty);
        self.nodes.push((outcome.steps, outcome.result.is_ok()));
        let (Ok(result), world) = (outcome.result, self.world) else { return };

        let item = |index: usize| world.measure(world.core.shape(types[0], 0)[0], &given[0].items()[index]);
        let mut fresh = world.measure(ty, &result);
        match operation {
            Operation::Primitive(Primitive::TextEqual | Primitive::TextCompare) => fresh.push(outcome.steps as i64 - 1),
            Operation::Primitive(Primitive::ArrayPop) => fresh = item(given[0].items().len() - 1),
            Operation::Primitive(Primitive::ArraySet | Primitive::ArrayExchange) => {
                fresh = item(given[1].integer() as usize)
            }
            Operation::Primitive(Primitive::ArrayMake) => {
                // Each total that is a product has a symbol, and a pair of facts.
                let paths = self.paths(&self.function);
                for fact in paths.nodes[self.nodes.len() - 1].facts.iter().skip(2).step_by(2) {
                    self.symbols.push(0);
                    *self.symbols.last_mut().unwrap() = self.at(&fact.claim).to_integer().unwrap();
                }
            }
            _ => {}
        }
        self.values.push(result);
        self.assign(fresh);
    }

    /// The last node has made these symbols, or none.
    fn assign(&mut self, fresh: Vec<i64>) {
        let made = self.paths(&self.function).symbols.len() - self.symbols.len();
        if made > 0 {
            assert_eq!(made, fresh.len(), "{:?}", self.function);
            self.symbols.extend(fresh);
        }
    }

    fn at(&self, formula: &Formula) -> Number {
        formula.terms().iter().fold(Number::ZERO, |sum, (monomial, factor)| {
            &sum + &monomial.iter().fold(factor.clone(), |product, it| &product * &self.symbols[*it as usize].into())
        })
    }

    fn all_hold(&self, formulas: &[Formula]) -> bool {
        formulas.iter().all(|formula| self.at(formula).sign() >= 0)
    }

    fn is_true(&self, fact: &Fact) -> bool {
        !self.all_hold(&fact.conditions) || self.at(&fact.claim).sign() >= 0
    }

    pub fn check(&self) {
        // A last call shows what the path knows of every variable.
        let (mut function, variables) = (self.function.clone(), (0..self.values.len() as u32).map(Variable));
        push(&mut function, Operation::Call(FunctionId(0)), variables.clone().map(Into::into).collect(), TypeId::FLOAT);
        let (paths, about) = (self.paths(&function), || format!("{:?} with {:?}", self.function, self.values));
        for (node, &(steps, goes_on)) in paths.nodes.iter().zip(&self.nodes) {
            let may_go_on = !matches!(&node.event, Some(Event::Stop(needs)) if !self.all_hold(needs));
            assert_eq!(may_go_on, goes_on, "{node:?} in {}", about());
            let bulk = if goes_on { self.at(&node.bulk) } else { Number::ZERO };
            assert_eq!(&bulk + &i64::from(node.steps).into(), (steps as i64).into(), "{node:?} in {}", about());
            assert!(!goes_on || node.facts.iter().all(|fact| self.is_true(fact)), "{node:?} in {}", about());
        }
        assert!(paths.symbols.iter().zip(&self.symbols).all(|(kind, value)| *kind == Kind::Integer || *value >= 0));
        let Some(Event::Call { arguments, .. }) = &paths.nodes[self.nodes.len()].event else { panic!("no call") };
        let real = variables.flat_map(|it| self.world.measure(self.function.type_of(it), &self.values[it.index()]));
        assert!(real.zip(arguments).all(|(real, known)| self.at(known) == real.into()), "{}", about());
    }

    /// Of the first two arguments. The side that is taken has only true facts, and the other has a false one.
    pub fn check_test(&self, comparison: Comparison, holds: bool) {
        let (mut function, left, right) = (self.function.clone(), Variable(0).into(), Variable(1).into());
        function.blocks[0].exit = Exit::If { comparison, left, right, yes: BlockId(1), no: BlockId(2) };
        function.blocks.extend([unfinished(), unfinished()]);
        let paths = self.paths(&function);
        let sides = [0, 2].map(|node| paths.nodes[node].facts.iter().all(|fact| self.is_true(fact)));
        assert_eq!(sides, [holds, !holds], "{comparison:?} of {:?}", self.values);
    }
}

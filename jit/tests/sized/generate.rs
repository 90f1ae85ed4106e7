//! Seeded cores, in the shapes that the passes look for: recursion under constructors, pipelines, joins, sharing,
//! writes and failures. `STRC_CORES=from..to` runs other seeds.

use fastrand::Rng;
use strc_kernel::sized::{
    Arm, BlockId, Core, Exit, Function, FunctionId, Notation, Operand, Operation, PlaceId, Primitive, Statement, Type,
    TypeId, Variable, check_types,
};
use strc_sizes::reference::Value;

use crate::cores::{FLOAT, INT, PLACES, TEXT, Types, block, function, variable};
use crate::oracle::agree;
use crate::primitives::{ALL, COMPARISONS, type_of};

/// A primitive at one type: its operands and its result.
type Instance = (Primitive, Vec<TypeId>, TypeId);

struct Generator<'a> {
    rng: &'a mut Rng,
    types: &'a [Type],
    /// The few types that this program is mostly about.
    favourites: &'a [TypeId],
    primitives: &'a [Instance],
    signatures: &'a [(Vec<TypeId>, TypeId)],
    own: usize,
    function: Function,
    scope: Vec<Variable>,
    /// The parts of the first parameter, on which any function may be called.
    smaller: Vec<Variable>,
    may_fail: bool,
}

impl Generator<'_> {
    fn pick<T: Clone>(&mut self, choices: &[T]) -> Option<T> {
        self.rng.choice(choices).cloned()
    }

    fn bind(&mut self, at: BlockId, ty: TypeId, operation: Operation, operands: Vec<Operand>) -> Variable {
        let (target, place) = (variable(&mut self.function, ty), PlaceId(self.rng.u32(..PLACES)));
        self.function.blocks[at.index()].statements.push(Statement { target, operation, operands, place });
        self.scope.push(target);
        target
    }

    fn known(&mut self, ty: TypeId) -> Option<Variable> {
        let fitting: Vec<_> = self.scope.iter().copied().filter(|it| self.function.type_of(*it) == ty).collect();
        let from = if self.rng.bool() { fitting.len().saturating_sub(2) } else { 0 };
        self.pick(&fitting[from..])
    }

    fn values(&mut self, at: BlockId, types: &[TypeId], depth: u32) -> Vec<Operand> {
        types.iter().map(|ty| self.value(at, *ty, depth.saturating_sub(1))).collect()
    }

    fn value(&mut self, at: BlockId, ty: TypeId, depth: u32) -> Operand {
        let made = match self.rng.u32(..if depth == 0 { 1 } else { 12 }) {
            0..=2 => self.known(ty).filter(|_| ty != INT || self.rng.u32(..4) > 0),
            3..=6 => self.call(at, ty, depth),
            7..=8 => self.primitive(at, ty, depth),
            9 => {
                let inner = self.body(ty, depth - 1, &[]);
                Some(self.bind(at, ty, Operation::Block(inner), Vec::new()))
            }
            _ => None,
        };
        made.map_or_else(|| self.literal(at, ty, depth), Operand::from)
    }

    fn literal(&mut self, at: BlockId, ty: TypeId, depth: u32) -> Operand {
        let (operation, operands) = match &self.types[ty.index()] {
            Type::Integer => return Operand::Integer(small(self.rng)),
            Type::Float => (Operation::Float((small(self.rng) as f64 / 2.0).to_bits() as i64), Vec::new()),
            Type::Text => (Operation::Text(b"abca"[self.rng.usize(..4)..].into()), Vec::new()),
            Type::Array(item) => {
                (Operation::Primitive(Primitive::ArrayMake), vec![Operand::Integer(3), self.value(at, *item, 0)])
            }
            Type::Data(data) => {
                let count = if depth == 0 { 1 } else { data.constructors.len() };
                let index = self.rng.usize(..count).max(self.rng.usize(..count));
                (Operation::Construct(index as u32), self.values(at, &data.constructors[index].fields, depth))
            }
        };
        self.bind(at, ty, operation, operands).into()
    }

    fn call(&mut self, at: BlockId, ty: TypeId, depth: u32) -> Option<Variable> {
        let fitting: Vec<_> = (0..self.signatures.len() - 1).filter(|it| self.signatures[*it].1 == ty).collect();
        let is_again = !self.smaller.is_empty() && fitting.contains(&self.own) && self.rng.u32(..4) > 0;
        let callee = if is_again { self.own } else { self.pick(&fitting)? };
        let parameters = &self.signatures[callee].0;
        let parts: Vec<_> =
            self.smaller.iter().copied().filter(|it| self.function.type_of(*it) == parameters[0]).collect();
        let first = if callee < self.own { self.value(at, parameters[0], depth) } else { self.pick(&parts)?.into() };
        let operands = [vec![first], self.values(at, &parameters[1..], depth.min(2))].concat();
        Some(self.bind(at, ty, Operation::Call(FunctionId(callee as u32)), operands))
    }

    fn primitive(&mut self, at: BlockId, ty: TypeId, depth: u32) -> Option<Variable> {
        let fitting: Vec<_> =
            self.primitives.iter().filter(|it| it.2 == ty && (self.may_fail || !it.0.can_fail())).collect();
        let (primitive, operands, _) = self.pick(&fitting)?;
        let mut operands = self.values(at, operands, depth);
        if *primitive == Primitive::ArrayMake {
            operands[0] = self
                .bind(at, INT, Operation::Primitive(Primitive::Remainder), vec![operands[0], Operand::Integer(90)])
                .into();
        }
        Some(self.bind(at, ty, Operation::Primitive(*primitive), operands))
    }

    fn body(&mut self, ty: TypeId, depth: u32, fields: &[Variable]) -> BlockId {
        let (at, scope, smaller) = (block(&mut self.function), self.scope.len(), self.smaller.len());
        self.scope.extend(fields);
        let first = self.function.parameters[0];
        let is_recursion = at.index() == 0 && self.own + 1 < self.signatures.len();
        for _ in 0..if is_recursion { 0 } else { self.rng.u32(..3) } {
            let wanted = self.pick(&[self.favourites, &[ty, ty, INT]].concat()).unwrap();
            self.value(at, wanted, depth.min(2));
        }
        let is_data = |it: &Variable| matches!(self.types[self.function.type_of(*it).index()], Type::Data(_));
        let subjects: Vec<_> = self.scope.iter().copied().filter(is_data).collect();
        self.function.blocks[at.index()].exit = match self.rng.u32(..if depth == 0 { 1 } else { 16 }) {
            _ if is_recursion && subjects.contains(&first) => self.choose(first, ty, depth),
            _ if is_recursion && self.function.type_of(first) == INT => self.count_down(at, ty, depth),
            6..=10 if let Some(subject) = self.pick(&subjects[subjects.len().saturating_sub(3)..]) => {
                self.choose(subject, ty, depth)
            }
            11..=14 => {
                let compared = self.pick(&[INT, INT, INT, FLOAT]).unwrap();
                let (operands, comparison) = (self.values(at, &[compared; 2], 2), self.pick(&COMPARISONS).unwrap());
                let [yes, no] = [(); 2].map(|()| self.body(ty, depth - 1, &[]));
                Exit::If { comparison, left: operands[0], right: operands[1], yes, no }
            }
            15 if self.may_fail => Exit::Fail {
                message: self.value(at, TEXT, 1).variable().unwrap(),
                place: PlaceId(self.rng.u32(..PLACES)),
            },
            _ => Exit::Return(self.value(at, ty, depth.clamp(1, 2))),
        };
        self.scope.truncate(scope);
        self.smaller.truncate(smaller);
        at
    }

    fn count_down(&mut self, at: BlockId, ty: TypeId, depth: u32) -> Exit {
        let (left, comparison) = (self.function.parameters[0].into(), strc_kernel::sized::Comparison::LessOrEqual);
        let less = self.bind(at, INT, Operation::Primitive(Primitive::Subtract), vec![left, Operand::Integer(1)]);
        let yes = self.body(ty, 1, &[]);
        self.smaller.push(less);
        Exit::If { comparison, left, right: Operand::Integer(0), yes, no: self.body(ty, depth - 1, &[]) }
    }

    fn choose(&mut self, subject: Variable, ty: TypeId, depth: u32) -> Exit {
        let Type::Data(data) = &self.types[self.function.type_of(subject).index()] else { unreachable!() };
        let mut arms = Vec::new();
        for (constructor, declared) in (0..).zip(&data.constructors) {
            if self.rng.u32(..8) > 0 || data.constructors.len() < 3 {
                let fields: Vec<_> = declared.fields.iter().map(|ty| variable(&mut self.function, *ty)).collect();
                let known = self.smaller.len();
                if subject == self.function.parameters[0] || self.smaller.contains(&subject) {
                    self.smaller.extend(&fields);
                }
                let depth = if fields.is_empty() { depth / 3 } else { depth - 1 };
                arms.push(Arm { constructor, body: self.body(ty, depth, &fields), fields });
                self.smaller.truncate(known);
            }
        }
        Exit::Match { subject, otherwise: (arms.len() < data.constructors.len()).then(|| self.body(ty, 0, &[])), arms }
    }
}

fn small(rng: &mut Rng) -> i64 {
    if rng.u32(..30) == 0 { [i64::MIN, i64::MAX, -1, 1 << 40][rng.usize(..4)] } else { rng.i64(0..4) }
}

fn core(rng: &mut Rng) -> Core {
    let mut types = Types::new();
    let (list, boolean) = (types.list(INT), types.data(Notation::Boolean, &[&[], &[]]));
    let tree = types.data(Notation::Constructors, &[&[], &[types.next(), INT, types.next()]]);
    let term = types.data(Notation::Constructors, &[&[], &[INT], &[], &[types.next(); 2], &[list, types.next()]]);
    let mut pool = vec![list, tree, term, INT, FLOAT, TEXT, boolean];
    let mut favourites = vec![pool[rng.usize(..4).min(rng.usize(..4))]];
    for _ in 0..rng.u32(1..4) {
        let [a, b] = [(); 2].map(|()| *rng.choice(if rng.clone().bool() { &favourites } else { &pool }).unwrap());
        favourites.push(match rng.u32(..8) {
            0 | 1 => types.tuple(&[a, b]),
            2 => types.data(Notation::Constructors, &[&[], &[a], &[b, a]]),
            3 => types.list(a),
            4 | 5 => types.array(a),
            6 => types.tuple(&[a, TEXT, b, FLOAT, a]),
            _ => a,
        });
        pool.extend(favourites.last());
    }
    let items: Vec<_> =
        types.0.iter().filter_map(|ty| if let Type::Array(item) = ty { Some(*item) } else { None }).collect();
    let (mut primitives, uses_all) = (Vec::new(), rng.bool());
    for primitive in
        ALL.into_iter().filter(|it| uses_all || *it <= Primitive::CheckedAdd || *it >= Primitive::ArrayEmpty)
    {
        for item in if primitive >= Primitive::ArrayEmpty { &items[..] } else { &[INT] } {
            let mut instance = |sort| type_of(sort, *item, &mut types);
            let (operands, result) =
                (primitive.sorts().0.iter().map(|it| instance(*it)).collect(), instance(primitive.sorts().1));
            favourites.extend((primitive == Primitive::ArrayPop).then_some(result));
            primitives.push((primitive, operands, result));
        }
    }
    let signature = |_| {
        let mut any = |own: TypeId| if rng.u32(..3) > 0 { own } else { *rng.choice(&favourites).unwrap() };
        let mut parameters = vec![any(favourites[0]), any(favourites[1]), any(INT)];
        let result = [any(favourites[0]), any(favourites[1]), any(INT)][rng.usize(..3)];
        parameters.truncate(rng.usize(1..=3));
        (parameters, result)
    };
    let signatures: Vec<_> = (0..5).map(signature).collect();
    let may_fail = rng.bool();
    let write = |(own, (parameters, result)): (usize, &(Vec<_>, _))| {
        let function = function(parameters, *result);
        let (scope, may_fail) = (function.parameters.clone(), may_fail && rng.bool());
        let (favourites, primitives, signatures) = (&favourites, &primitives, &signatures);
        let mut generator = Generator {
            rng,
            types: &types.0,
            favourites,
            primitives,
            signatures,
            own,
            function,
            scope,
            smaller: Vec::new(),
            may_fail,
        };
        if own + 1 < signatures.len() {
            generator.body(*result, 3, &[]);
        } else {
            // The entry calls each of the others, on what it has so far, and returns the last of its type.
            let at = block(&mut generator.function);
            for (callee, (parameters, result)) in (0..).zip(&signatures[..own]) {
                let operands = generator.values(at, parameters, 2);
                generator.bind(at, *result, Operation::Call(FunctionId(callee)), operands);
            }
            generator.function.blocks[0].exit = Exit::Return(generator.value(at, *result, 1));
        }
        generator.function
    };
    let functions = signatures.iter().enumerate().map(write).collect();
    types.core(functions)
}

fn argument(rng: &mut Rng, core: &Core, ty: TypeId, size: usize) -> Value {
    match core.ty(ty) {
        Type::Integer => Value::Integer(small(rng)),
        Type::Float => Value::Float(small(rng) as f64),
        Type::Text => Value::text(&"abcabd12"[rng.usize(..8)..]),
        Type::Array(item) => Value::array((0..size).map(|_| argument(rng, core, *item, size / 2)).collect()),
        Type::Data(data) if data.notation == Notation::List => {
            Value::list((0..size).map(|_| argument(rng, core, data.constructors[1].fields[0], size / 2)).collect())
        }
        Type::Data(data) => {
            let count = if size == 0 { 1 } else { data.constructors.len() };
            let index = rng.usize(..count).max(rng.usize(..count));
            let fields = data.constructors[index].fields.iter();
            Value::data(index as u32, fields.map(|field| argument(rng, core, *field, size.saturating_sub(1))).collect())
        }
    }
}

#[test]
fn generated_cores_agree() {
    let asked = std::env::var("STRC_CORES").unwrap_or("0..150".into());
    let [from, to] = <[&str; 2]>::from(asked.split_once("..").unwrap()).map(|it| it.parse::<u64>().unwrap());
    let (mut returned, mut failed) = (0, 0);
    for seed in from..to {
        println!("seed {seed}");
        let rng = &mut Rng::with_seed(seed);
        let mut core = core(rng);
        check_types(&core).unwrap();
        strc_sizes::copies::insert(&mut core).unwrap();
        let entry = core.function(core.entry.function);
        let runs = [0, 1, 3, 5]
            .map(|size| entry.parameters.iter().map(|it| argument(rng, &core, entry.type_of(*it), size)).collect());
        for outcome in agree(&core, &runs, 3_000) {
            *if outcome.result.is_ok() { &mut returned } else { &mut failed } += 1;
        }
    }
    assert!(returned > failed, "{returned} runs returned, and {failed} did not");
}

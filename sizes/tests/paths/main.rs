//! What the kernel says of a run, against the reference evaluator: its norms, facts, stops and steps.

mod run;
mod world;

use fastrand::Rng;
use strc_kernel::sized::Primitive::*;
use strc_kernel::sized::*;
use strc_sizes::reference::Value;

use run::Run;
use world::{EDGES, World};

/// Pairs at the edges, small pairs, and pairs of any width.
fn pairs(random: &mut Rng) -> Vec<(i64, i64)> {
    let mut pairs: Vec<_> = EDGES.into_iter().flat_map(|a| EDGES.map(|b| (a, b))).collect();
    pairs.extend((0..200).map(|_| (random.i64(-20..20), random.i64(-8..8))));
    pairs.extend((0..100).map(|_| (random.i64(..) >> random.u8(..64), random.i64(..) >> random.u8(..64))));
    pairs
}

#[test]
fn each_fact_of_an_operator_holds() {
    let world = World::new(&mut Rng::with_seed(0), 0);
    for (a, b) in pairs(&mut Rng::with_seed(1)) {
        for &primitive in Primitive::ALL.iter().filter(|it| it.sorts().0 == [Sort::Integer; 2]) {
            // A constant has facts of its own, as the count of a shift.
            for second in [Variable(1).into(), Operand::Integer(b)] {
                let mut run = Run::new(&world, [a, b].map(|it| (TypeId::INTEGER, Value::Integer(it))).into());
                run.apply(Operation::Primitive(primitive), vec![Variable(0).into(), second], TypeId::INTEGER);
                run.check();
            }
        }
    }
}

#[test]
fn each_fact_of_a_test_holds() {
    use Comparison::*;
    let world = World::new(&mut Rng::with_seed(0), 0);
    for (a, b) in pairs(&mut Rng::with_seed(2)) {
        let outcomes = [a == b, a != b, a < b, a <= b, a > b, a >= b];
        for (comparison, holds) in
            [Equal, NotEqual, Less, LessOrEqual, Greater, GreaterOrEqual].into_iter().zip(outcomes)
        {
            let run = Run::new(&world, [a, b].map(|it| (TypeId::INTEGER, Value::Integer(it))).into());
            run.check_test(comparison, holds);
        }
    }
}

#[test]
fn each_primitive_and_constructor_is_described_truly_on_odd_types() {
    let mut passed = std::collections::BTreeSet::new();
    for seed in 0..800 {
        let random = &mut Rng::with_seed(seed);
        let world = World::new(random, 6);
        let mut run = Run::new(&world, world.types().map(|ty| (ty, world.value(random, ty, 4))).collect());
        for _ in 0..12 {
            let (ty, primitive) = (random.choice(world.types()).unwrap(), random.choice(Primitive::ALL).unwrap());
            match random.u8(..4) {
                _ if run.has_stopped() => break,
                0 => run.construct(random, ty),
                1 => run.open(random, ty),
                _ => {
                    let array = *random.choice(&world.arrays).unwrap();
                    run.primitive(random, *primitive, array);
                    passed.extend(Some(*primitive).filter(|_| !run.has_stopped()));
                }
            }
        }
        run.check();
    }
    assert_eq!(passed.len(), Primitive::ALL.len());
}

/// Few arrays, few indices and many writes, so that what a path remembers is used, and would show if it were stale.
#[test]
fn the_items_that_a_path_remembers_are_the_real_ones() {
    let (mut remembered, others) = (0, [ArrayExchange, ArrayPush, ArrayPop, ArrayCopy]);
    let primitives = [&[ArrayGet; 4][..], &[ArraySet; 3], &others].concat();
    for seed in 0..300 {
        let random = &mut Rng::with_seed(seed);
        let world = World::new(random, 0);
        let (array, text) = (world.arrays[1], |size| Value::text("x".repeat(size)));
        let mut arguments = vec![(array.0, Value::array((0..6).map(text).collect())), (TypeId::TEXT, text(9))];
        arguments.extend([(); 2].map(|()| (TypeId::INTEGER, Value::Integer(random.i64(0..2)))));
        let mut run = Run::new(&world, arguments);
        for _ in 0..24 {
            let (primitive, symbols) = (*random.choice(&primitives).unwrap(), run.symbols());
            if !run.has_stopped() {
                run.primitive(random, primitive, array);
                remembered += usize::from(primitive == ArrayGet && run.symbols() == symbols);
            }
        }
        run.check();
    }
    assert!(remembered > 200, "{remembered}");
}

#[test]
fn the_nodes_of_a_type_cover_what_is_written() {
    let (mut tried, mut exact) = (0, 0);
    for seed in 0..400 {
        let random = &mut Rng::with_seed(seed);
        let world = World::new(random, 8);
        for ty in world.types() {
            let (value, measures) = (world.value(random, ty, 5), world.norms.of(ty));
            let parts = world.measure(ty, &value).into_iter().zip(&measures.norms);
            let nodes = parts.fold(measures.nodes.clone(), |sum, (size, norm)| &sum + &(&size.into() * &norm.nodes));
            let written = Number::from(value.written_steps() as i64);
            assert!(written <= nodes, "seed {seed}: {}", value.show(&world.core, ty));
            (tried, exact) = (tried + 1, exact + usize::from(written == nodes));
        }
    }
    assert!(2 * exact > tried, "{exact} of {tried}");
}

//! Polyhedra and linear programs, against trying every point of a small grid.

use strc_kernel::sized::{Number, Symbol};

use super::{Linear, Program, Region, Row};
use crate::budget::Budget;

const SYMBOLS: [Symbol; 3] = [0, 1, 2];

fn grid() -> impl Iterator<Item = [i64; 3]> + Clone {
    (0..9 * 9 * 9).map(|index| [index % 9 - 4, index / 9 % 9 - 4, index / 81 - 4])
}

fn at(form: &Linear, point: [i64; 3]) -> i64 {
    form.terms.iter().map(|(symbol, factor)| factor * point[*symbol as usize]).sum::<i64>() + form.constant
}

fn forms(random: &mut fastrand::Rng, count: usize) -> Vec<Linear> {
    let mut form = |_| {
        let terms = SYMBOLS.iter().map(|symbol| (*symbol, random.i64(-2..=2))).filter(|(_, it)| *it != 0).collect();
        Linear { terms, constant: random.i64(-2..=5) }
    };
    (0..count).map(&mut form).collect()
}

#[test]
fn the_facets_of_a_region_hold_of_the_same_points_as_its_facts() {
    let (mut random, budget) = (fastrand::Rng::with_seed(1), &Budget::new(None));
    for count in (0..300).map(|case| case % 7) {
        let (facts, question) = (forms(&mut random, count), forms(&mut random, 1).remove(0));
        let region = Region::new(SYMBOLS.into(), facts.clone(), budget);
        let facets: Vec<_> = region.constraints(budget).facts().collect();
        for point in grid() {
            let is_inside = facts.iter().all(|fact| at(fact, point) >= 0);
            assert_eq!(facets.iter().all(|facet| at(facet, point) >= 0), is_inside, "{facts:?} {facets:?}");
            assert!(!is_inside || region.least(&question).is_none_or(|least| least <= at(&question, point)));
        }
    }
}

#[test]
fn a_program_has_a_solution_when_its_region_has_a_point_and_none_is_cheaper() {
    let (mut random, budget) = (fastrand::Rng::with_seed(2), &Budget::new(None));
    for _ in 0..300 {
        let (facts, mut program) = (forms(&mut random, 5), Program::default());
        let cost = Linear { terms: SYMBOLS.iter().map(|it| (*it, random.i64(1..9))).collect(), constant: 0 };
        let row = |form: &Linear| Row {
            terms: form.terms.iter().map(|(symbol, factor)| (*symbol, (*factor).into())).collect(),
            constant: form.constant.into(),
        };
        cost.terms.iter().for_each(|(symbol, factor)| assert_eq!(program.unknown(*factor as f64), *symbol));
        facts.iter().for_each(|fact| program.require(row(fact)));
        let region = Region::new(SYMBOLS.into(), SYMBOLS.map(Linear::symbol).into_iter().chain(facts.clone()), budget);
        assert_eq!(program.solve(budget), !region.is_empty(), "{facts:?}");
        if let Some(least) = region.least(&cost).filter(|_| !region.is_empty()) {
            assert!(facts.iter().all(|fact| program.evaluate(&row(fact)).sign() >= 0));
            assert!(program.evaluate(&row(&cost)) <= Number::from(least), "{facts:?} {cost:?}");
        }
    }
}

//! Subject reduction: at any redex the typing is kept and the weight falls.

use strc_theory::Derivation;
use strc_theory::notation::{Style, WHOLE};
use strc_theory::reduction::{Reduction, Strategy, Stuck};

use crate::plain::{Plain, random_terms};
use crate::{example, inferred, program};

/// Reduces at random to the normal form, and returns that and the steps.
fn wander(derivation: Derivation, random: &mut fastrand::Rng) -> (Plain, usize) {
    let first = derivation.judgement().measures.clone();
    let mut reduction = Reduction::new(derivation).unwrap();
    assert_eq!(reduction.derivation().judgement().measures, first);
    let typing = reduction.derivation().typing(Style::Strata, WHOLE);
    let mut term = Plain::read(&reduction.subject(WHOLE));
    for steps in 0.. {
        let (redexes, weight) = (reduction.redexes(), reduction.weight().clone());
        assert_eq!(redexes.len(), term.reducts().count());
        let Some(redex) = random.choice(redexes) else { return (term, steps) };
        reduction.contract(redex).unwrap_or_else(|stuck| panic!("{stuck}: {term}"));
        let next = Plain::read(&reduction.subject(WHOLE));
        assert!(term.reducts().any(|reduct| reduct == next), "{term} became {next}");
        assert_eq!(reduction.derivation().typing(Style::Strata, WHOLE), typing);
        assert!(*reduction.weight() < weight && reduction.derivation().judgement().measures.rank <= first.rank);
        term = next;
    }
    unreachable!()
}

fn trace(text: &str, strategy: Strategy) -> Vec<String> {
    let mut reduction = Reduction::new(inferred(text)).unwrap();
    let mut terms = Vec::new();
    while let Some(redex) = reduction.choose(strategy).unwrap() {
        reduction.contract(redex).unwrap();
        terms.push(reduction.subject(WHOLE));
    }
    terms
}

#[test]
fn random_redexes_of_random_terms() {
    let (mut random, mut total) = (fastrand::Rng::with_seed(3), 0);
    for plain in random_terms(3, 1_000) {
        let Some((expected, longest)) = plain.reduce(Plain::perpetual_step) else { continue };
        let (normal, steps) = wander(inferred(&plain.to_string()), &mut random);
        assert!(normal == expected && steps <= longest, "{plain}");
        total += steps;
    }
    assert!(total > 3_000, "{total}");
}

#[test]
fn random_redexes_under_quantifiers() {
    let values = "def two : Nat = \\f x. f (f x)\ndef five : Word = \\a b x. b (a (b x))\n";
    let mut random = fastrand::Rng::with_seed(4);
    for (name, arguments, expected) in [
        ("paper/iter3", "five", r"\a b x. b (a (b (a (a (a x)))))"),
        ("paper/self_apply", "five", r"\a b x. b (a (b x))"),
        ("paper/two_views", "five", r"\a b x. b (a (b (a (b (a x)))))"),
        ("pure/reverse", r"(\a b x. a (b x))", r"\a b x. b (a x)"),
        ("pure/smash", r"(\a b x. a (b x)) five", r"\a b x. b (a (b (b (a (b x)))))"),
        ("pure/polynomial", "two", &format!(r"\f x. {}x{}", "f (".repeat(13), ")".repeat(13))),
    ] {
        let text =
            format!("{values}{}\ndef main = program {arguments}", example(name).replace("def main", "def program"));
        for _ in 0..5 {
            assert_eq!(wander(program(&text), &mut random).0, Plain::read(expected), "{name}");
        }
    }
}

/// Instantiation makes `{a, b}` into `{a}`, whose (st) still needs both premises to keep the context.
#[test]
fn premises_that_come_to_one_type_are_all_kept() {
    let pass = "def pass : ({a, b} -o e) -o {c -o a, d -o b} -o {c, d} -o e = \\k f z. k (f z)\n";
    let mut random = fastrand::Rng::with_seed(5);
    for consumer in ["k", r"(\y. j y)", r"(\y. j (h y))"] {
        let ty = "({a} -o e) -o (a -o e) -o (a -o a) -o {c -o a, d -o a} -o {c, d} -o e";
        let text = format!("{pass}def main : {ty} = \\k j h. pass {consumer}");
        (0..10).for_each(|_| assert!(wander(program(&text), &mut random).1 > 0));
    }
    let ty = "({a} -o e) -o {c -o a, d -o a} -o {c, d} -o e";
    (0..10).for_each(|_| _ = wander(program(&format!("{pass}def main : {ty} = \\k. pass (\\y. k y)")), &mut random));
}

#[test]
fn each_strategy_takes_its_own_way() {
    let text = r"(\x y. (\z. z) y) ((\u. u) a)";
    assert_eq!(trace(text, Strategy::Normal), [r"\y. (\z. z) y", r"\y. y"]);
    assert_eq!(trace(text, Strategy::Applicative), [r"(\x y. y) ((\u. u) a)", r"(\x y. y) a", r"\y. y"]);
    assert_eq!(trace(text, Strategy::Perpetual), [r"(\x y. (\z. z) y) a", r"\y. (\z. z) y", r"\y. y"]);
}

#[test]
fn the_strategies_take_as_many_steps_as_the_textbook() {
    for plain in random_terms(6, 300) {
        let Some((_, longest)) = plain.reduce(Plain::perpetual_step) else { continue };
        let steps = [Strategy::Perpetual, Strategy::Normal].map(|strategy| trace(&plain.to_string(), strategy).len());
        assert_eq!(steps, [longest, plain.reduce(Plain::normal_step).unwrap().1], "{plain}");
    }
}

#[test]
fn a_deep_derivation_needs_no_native_stack() {
    let deep = "f (".repeat(20_000) + "x" + &")".repeat(20_000);
    assert_eq!(trace(&format!(r"(\x. {deep}) y"), Strategy::Normal), [deep.replace("(x)", "y")]);
}

#[test]
fn what_cannot_be_traced_is_refused() {
    assert_eq!(Reduction::new(program("def main = 1")).err(), Some(Stuck::NotPure));
    let double = |level: usize| format!("def f{} : a -o a = \\x. f{level} (f{level} x)\n", level + 1);
    let tower = format!("def f0 : a -o a = \\x. x\n{}def main = f80", (0..80).map(double).collect::<String>());
    assert!(matches!(Reduction::new(program(&tower)), Err(Stuck::Limit(_))));
}

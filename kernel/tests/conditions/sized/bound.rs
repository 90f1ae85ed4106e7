//! From a total to the printed bound, and the names of its sizes.

use num_bigint::BigUint;
use strc_kernel::sized::*;

use super::text::certificate;
use super::verify;

/// Symbol 0 is an `Int`, 1 and 2 are lengths, and the atoms begin at 3.
fn bound(contract: &str) -> Bound {
    let Certificate { core, contracts, .. } =
        certificate(&format!("fn n:Int a:Text b:Text : Float {{ fail a }} {contract}"));
    Bound::new(&core, &Norms::new(&core, &Effort::default()).unwrap(), &core.functions[0], &contracts[0]).unwrap()
}

fn shown(bound: &Bound) -> String {
    let term = |term: &Term| {
        let factors = bound.sizes.iter().zip(&term.powers).map(|(size, &(power, logarithms))| {
            format!(" {}", size.name).repeat(power as usize)
                + &format!(" log {}", size.name).repeat(logarithms as usize)
        });
        term.coefficient.to_string() + &factors.collect::<String>()
    };
    bound.terms.iter().map(term).collect::<Vec<_>>().join(" + ")
}

#[test]
fn the_bound_of_each_kind_of_total() {
    for (contract, expected, order) in [
        ("total (0)", "", (0, 0)),
        ("total (1÷3 + 5÷2 s2 + s1 s2 + s1 s1)", "1 a a + 1 a b + 3 b + 1", (2, 0)),
        ("atom positive (s1 - s2 - 2 s0 - 1) total (s3)", "2 n + 1 a", (1, 0)),
        ("atom bits (s1) total (s1 + s3 s3 + s2 s3)", "1 log a b + 1 a + 1 log a log a", (1, 1)),
        ("atom bits (3 s1 + s2 + 4) total (s3)", "1 log a + 1 log b + 5", (0, 1)),
        ("atom bits (s1) atom bits (s0) atom positive (s3 - s4 + 1) total (s5)", "1 log a + 1", (0, 1)),
    ] {
        let bound = bound(contract);
        assert_eq!((shown(&bound).as_str(), bound.order()), (expected, order));
    }
}

#[test]
fn the_bound_is_never_below_the_total() {
    let mut random = fastrand::Rng::with_seed(2);
    for _ in 0..300 {
        let mut values = vec![random.i64(-40..40), random.i64(0..40), random.i64(0..3)];
        let mut text = String::new();
        for is_bits in [true, random.bool(), false] {
            let factors: Vec<_> = (0..if is_bits { 3 } else { values.len() }).map(|_| random.i64(-5..6)).collect();
            let constant = random.i64(-9..10);
            let form = (factors.iter().zip(&values).map(|(a, b)| a * b).sum::<i64>() + constant).max(0);
            values.push(if is_bits { (i64::BITS - form.leading_zeros()).into() } else { form });
            let terms: String = factors.iter().enumerate().map(|(symbol, it)| format!(" + {it} s{symbol}")).collect();
            text += &format!("atom {} ({constant}{terms}) ", if is_bits { "bits" } else { "positive" });
        }
        for (total, value) in [("s3", values[3]), ("s5", values[5]), ("s1 s4 + 1÷2", values[1] * values[4] + 1)] {
            let bound = bound(&format!("{text} total ({total})"));
            let sizes: Vec<_> = bound.sizes.iter().map(|size| values[size.parameter].unsigned_abs()).collect();
            assert!(bound.at(&sizes) >= BigUint::from(value as u64), "{text} {total} at {values:?}");
        }
    }
}

#[test]
fn a_result_of_sixty_nested_pairs_pays_for_all_its_nodes() {
    let types: String = (1..=60).map(|n| format!("type P{n} tuple P{0} P{0};", n - 1)).collect();
    let text = |total: u64| {
        certificate(&format!("type P0 tuple; {types} fn p:P60 : P60 {{ return p }} total ({total}) returns reached ok"))
    };
    assert_eq!(verify(text((1 << 61) - 2)).err(), Some(Flaw::NotShown.into()));
    assert_eq!(verify(text((1 << 61) - 1)).unwrap().bound().at(&[]), BigUint::from((1u64 << 61) - 1));
}

fn names(text: &str, change: impl FnOnce(&mut Core)) -> String {
    let mut core = certificate(&format!("{text} : Int {{ return 0 }}")).core;
    change(&mut core);
    let sizes = sizes(&core, &Norms::new(&core, &Effort::default()).unwrap(), &core.functions[0]);
    sizes.iter().map(|size| &size.name[..]).collect::<Vec<_>>().join(" ")
}

#[test]
fn a_size_is_named_by_the_way_to_it() {
    for (text, expected) in [
        ("type Row array Text type Rows list Row fn rows:Rows n:Int", "rows rows[] rows[][] n"),
        ("type T data Leaf | Node T Text T; fn t:T", "t.Node t.Node.2"),
        ("type M option None | Some Text; type P tuple Int M; fn p:P", "p.1 p.2.None p.2.Some p.2"),
        ("type R data R Rs; type Rs array R fn r:R rs:Rs", "r.R r.Array rs rs[].R rs[].Array"),
        ("type L list L fn l:L", "l l[].Cons"),
        ("type L list P type P tuple Text L; fn l:L", "l l[].Cons l[].P l[].P.1"),
    ] {
        assert_eq!(names(text, |_| ()), expected);
    }
    let label = |core: &mut Core| {
        let Type::Data(data) = &mut core.types[3] else { panic!("no data") };
        data.constructors[0].labels = vec!["name".into(), "name".into()];
    };
    assert_eq!(names("type Pod data Pod Text Text; fn pod:Pod", label), "pod.name pod.name#2");
}

#[test]
fn a_name_cannot_pass_for_another_or_for_a_part_of_the_bound() {
    let named = |own: [&'static str; 2]| {
        names("type Row array Text fn a:Text b:Row", |core| {
            core.functions[0].variables.iter_mut().zip(own).for_each(|(it, name)| it.name = name.into());
        })
    };
    assert_eq!(named(["é'_1", ""]), "é'_1 x2 x2[]");
    assert_eq!(named(["xs", "xs"]), "xs xs#2 xs#2[]");
    assert_eq!(named(["b[]", "b"]), "b__ b b[]");
    assert_eq!(named(["a|·0 + |b", "\u{202e}b#1"]), "a__0____b _b_1 _b_1[]");
    let types: String = (1..=33).map(|n| format!("type P{n} tuple P{};", n - 1)).collect();
    assert_eq!(names(&format!("type P0 tuple Text; {types} fn p:P33"), |_| ()), format!("p{}…", ".1".repeat(32)));
}

//! Size, degree, rank and weight.

use num_bigint::BigUint;
use strc_kernel::Measures;

use crate::script::Script;

fn measures(text: &str) -> [u64; 4] {
    let Measures { size, degree, rank, weight } = Script::new().check(text).unwrap().measures;
    [size.try_into().unwrap(), degree.into(), rank as u64, weight.try_into().unwrap()]
}

/// `(λx. x x) (λy. y)`.
const SELF_APPLICATION: &str =
    "ax f (a -o a) -o a -o a; ax z a -o a; app; m x fz; lam x; ax y a -o a; lam y; ax y a; lam y; st 2; app";

#[test]
fn size_degree_rank_and_weight() {
    assert_eq!(measures("ax x a; w y a; m z xy; lam z; gen a; inst b"), [2, 0, 1, 2]);
    assert_eq!(measures(SELF_APPLICATION), [7, 1, 2, 9]);
    // λw f0 f1 x. w f0 f1 (f0 x)
    let successor = "ax w {a -o a} -o {a -o a} -o a -o a; ax f a -o a; st; app; ax g a -o a; st; app; \
                     ax h a -o a; ax x a; app; app; m f fh; lam x; lam g; lam f; lam w";
    assert_eq!(measures(successor), [13, 1, 2, 15]);
}

#[test]
fn a_stratification_weighs_its_heaviest_premise_rank_times() {
    let thrice = "ax f a -o a -o a; ax x a; app; ax y a; app; m z fxy";
    assert_eq!(measures(&format!("{thrice}; st; st")), [5, 2, 3, 45]);
    assert_eq!(measures(&format!("{thrice}; {thrice}; st; {thrice}; st 3")), [5, 2, 3, 45]);
}

#[test]
fn degree_is_the_deepest_nesting_and_not_a_count() {
    assert_eq!(measures("ax f {a} -o {{a}} -o b; ax x a; st; app; ax y a; st; st; app"), [5, 2, 1, 5]);
}

#[test]
fn only_variables_that_occur_count_toward_the_rank() {
    let rank = |text| measures(text)[2];
    assert_eq!(rank("ax x a; w y a; w z a; m y yz; m x xy"), 1);
    assert_eq!(rank("ax f a -o a; ax x a; app; w y a; m x xy; m f fx"), 2);
    assert_eq!(rank("ax x a; w y a; w z a; m y yz"), 1);
    assert_eq!(rank("ax c Bool; ax x a; w y a; ax y a; w x a; match 0 1; m x xy"), 2);
    assert_eq!(rank("ax c Bool; ax x a; ax x a; match 0 1; m x xc"), 2);
    assert_eq!(rank("add; scalar x Int; app; ax y Int; app; share x; m x xy"), 2);
}

#[test]
fn a_match_weighs_its_heaviest_arm() {
    assert_eq!(measures("less; int 1; app; int 2; app; int 0; add; int 1; app; int 2; app; match 0 1"), [12, 0, 1, 11]);
}

#[test]
fn a_citation_measures_as_a_copy() {
    let double = |lemma| format!("| cite {lemma}; inst forall a. a -o a; cite {lemma}; app");
    let text = "ax x a; lam x; gen a".to_owned() + &(0..80).map(double).collect::<String>();
    let measures = Script::new().check(&text).unwrap().measures;
    let size = (BigUint::from(3u8) << 80) - 1u8;
    assert_eq!((&measures.size, &measures.weight), (&size, &size));
    assert_eq!(self::measures(&format!("{SELF_APPLICATION}; gen a | cite 0; st")), [7, 2, 2, 18]);
}

#[test]
fn weight_at_another_rank() {
    let mut script = Script::new();
    let lemmas = script.lemmas(SELF_APPLICATION).unwrap();
    assert_eq!(
        [1, 10].map(|r| Measures::weight_at(&mut script.types, &lemmas, r).unwrap()),
        [7u8, 25].map(BigUint::from)
    );
}

#[test]
fn the_papers_bound_is_given_up_to_a_million_bits() {
    let bound = |size: BigUint, degree| Measures { size, degree, rank: 1, weight: 1u8.into() }.paper_bound();
    assert_eq!(bound(7u8.into(), 2), Some(343u16.into()));
    assert_eq!(bound(1u8.into(), (1 << 20) - 1), Some(1u8.into()));
    assert_eq!(bound(2u8.into(), 1 << 19), None);
}

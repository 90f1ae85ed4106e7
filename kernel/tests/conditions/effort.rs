//! What is charged to the limit on effort. A charge that shrinks lets some certificate take longer than it should,
//! and one that grows may refuse a certificate that an earlier release accepted, so the figures are pinned.

use crate::script::{NAT, verify};

#[test]
fn each_kind_of_work_is_charged() {
    let looped = format!("ax k {NAT}; inst Int; add; add; int 1; app; int 1; app; app; st; app; int 0; app; lam k");
    let double = |lemma| format!("| add; cite {lemma}; app; cite {lemma}; app");
    let texts = [
        "int 1".into(),
        "con 1 List Int".into(),
        format!(
            "ax x Int; m x x; lam x 2; ax k {NAT}; inst Int; add; int 1; app; st; app; int 0; app; st; app; lam k 2"
        ),
        "ax p Pair Int Int; ax x Int; w y Int; match 0xy; lam p".into(),
        format!("{looped} | cite 0"),
        looped,
        format!("int 0; w x {NAT}; m x x; lam x {}+1", "n".repeat(100)),
        "int 1".to_owned() + &(0..600).map(double).collect::<String>(),
    ];
    assert_eq!(texts.map(|text| verify(&text).unwrap().judgement().effort), [2, 17, 167, 28, 139, 105, 40, 44473]);
}

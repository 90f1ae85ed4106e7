//! The arithmetic of bounds.

use num_bigint::BigUint;
use strc_kernel::{Fault, Limit, Polynomial};

use crate::script::polynomial;

#[test]
fn sum_product_and_maximum() {
    let (left, right) = (polynomial("2nn + 3m + 1"), polynomial("5nn + nm + m"));
    assert_eq!(left.clone().plus(&right), polynomial("7nn + nm + 4m + 1"));
    assert_eq!(left.clone().join(&right), polynomial("5nn + nm + 3m + 1"));
    assert_eq!(left.times(&right), Ok(polynomial("10nnnn + 2nnnm + 17nnm + 3nmm + 3mm + 5nn + nm + m")));
    assert_eq!(left.times(&polynomial("0")), Ok(Polynomial::default()));
    assert_eq!([Polynomial::size(0), Polynomial::size(1), Polynomial::constant(4u8)], ["n", "m", "4"].map(polynomial));
}

#[test]
fn one_dominates_another_coefficient_by_coefficient() {
    let dominates = |other| polynomial("2n + 3").dominates(&polynomial(other));
    assert_eq!(["2n + 3", "n", "0", "3n", "4", "m"].map(dominates), [true, true, true, false, false, false]);
}

#[test]
fn its_value_degree_and_terms() {
    let bound = polynomial("7 + 2nmm + 3nn + 5m + n");
    assert_eq!([bound.at(&[3, 10]), bound.at(&[3])], [687u16, 37].map(BigUint::from));
    assert_eq!(polynomial("nn").at(&[1 << 40]), BigUint::from(1u128 << 80));
    assert_eq!((bound.degree(), bound.inputs(), polynomial("9n").inputs()), (3, 2, 1));
    let terms: Vec<_> = bound.terms().into_iter().map(|(factor, powers)| format!("{factor} {powers:?}")).collect();
    assert_eq!(terms, ["2 [1, 2]", "3 [2]", "1 [1]", "5 [0, 1]", "7 []"]);
}

#[test]
fn its_bulk_counts_terms_exponents_and_digits() {
    let large = Polynomial::monomial(BigUint::from(1u8) << 1536, vec![1; 40]);
    assert_eq!([polynomial("0").bulk(), polynomial("n + 1").bulk(), large.bulk()], [0, 2, 9]);
}

#[test]
fn limits() {
    let power = |exponent| Polynomial::monomial(1u8.into(), vec![exponent]);
    assert_eq!(power(4_000).times(&power(6_000)), Ok(power(10_000)));
    assert_eq!(power(u32::MAX).times(&power(1)), Err(Fault::Limit(Limit::DEGREE)));
    assert_eq!(power(1).times(&power(u32::MAX)), Err(Fault::Limit(Limit::DEGREE)));
    let dense = |terms| (0..terms).fold(Polynomial::default(), |sum, exponent| sum.plus(&power(exponent)));
    let bits = |bits: u32| Polynomial::constant(BigUint::from(1u8) << (bits - 1));
    for (allowed, refused, limit) in [
        (power(10_000), power(10_001), Limit::DEGREE),
        (dense(5_000), dense(5_001), Limit::TERMS),
        (Polynomial::size(255), Polynomial::size(256), Limit::ARGUMENTS),
        (bits(65_536), bits(65_537), Limit::BITS),
    ] {
        assert_eq!([allowed, refused].map(|it| it.within_limits().err()), [None, Some(Fault::Limit(limit))]);
    }
}

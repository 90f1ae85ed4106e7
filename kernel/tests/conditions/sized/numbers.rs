//! Exact arithmetic, against plain big rationals.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};
use strc_kernel::sized::{Formula, Number};

/// Fractions whose parts lie around the limits of a word.
fn samples() -> Vec<BigRational> {
    let near = |power: u32| [-1, 0, 1].map(|offset| (BigInt::from(1) << power) + offset);
    let parts: Vec<BigInt> = [1, 63].into_iter().flat_map(near).chain([6.into(), BigInt::from(3) << 62]).collect();
    let signed = parts.iter().flat_map(|part| [part.clone(), -part]).chain([0.into()]);
    signed.flat_map(|above| parts.iter().map(move |below| BigRational::new(above.clone(), below.clone()))).collect()
}

#[test]
fn numbers_agree_with_big_rationals() {
    let samples = samples();
    for a in &samples {
        let x = Number::from(a.clone());
        assert_eq!(x.rational(), *a);
        assert_eq!(-&x, (-a).into());
        assert_eq!(x.inverse(), (!a.is_zero()).then(|| a.recip().into()));
        assert_eq!((x.sign(), x.is_integer()), (a.signum().to_i64().unwrap(), a.is_integer()));
        assert_eq!(x.to_integer(), a.to_integer().to_i64().filter(|_| a.is_integer()));
        assert_eq!(String::from(x.clone()), a.to_string());
        assert_eq!(Number::try_from(a.to_string()), Ok(x.clone()));
        for b in &samples {
            let y = Number::from(b.clone());
            assert_eq!([&x + &y, &x - &y, &x * &y], [a + b, a - b, a * b].map(Number::from), "{a} and {b}");
            assert_eq!(x.cmp(&y), a.cmp(b));
        }
    }
}

#[test]
fn a_number_has_one_spelling() {
    let long = "1".repeat(1_001);
    for text in
        ["", "-", "-0", "+1", "01", "1_0", " 1", "1.0", "1e3", "2/1", "2/4", "0/2", "1/0", "1/-2", "1/2/3", &long]
    {
        assert!(Number::try_from(text.to_owned()).is_err(), "{text}");
    }
    assert!(Number::try_from(long[1..].to_owned()).is_ok());
}

#[test]
fn formulas_agree_with_their_values() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..500 {
        let point = [(); 3].map(|()| Number::from(random.i64(-9..10)));
        let value = |formula: &Formula| {
            formula.terms().iter().fold(Number::ZERO, |sum, (monomial, factor)| {
                &sum + &monomial.iter().fold(factor.clone(), |product, symbol| &product * &point[*symbol as usize])
            })
        };
        let mut term = |_| ((0..random.u8(..3)).map(|_| random.u32(..3)).collect(), Number::from(random.i64(-2..3)));
        let [a, b] = [(); 2].map(|()| Formula::from((0..4).map(&mut term).collect::<Vec<_>>()));
        let (x, y) = (value(&a), value(&b));
        assert_eq!([&a + &b, &a - &b, &a * &b].map(|it| value(&it)), [&x + &y, &x - &y, &x * &y]);
        assert_eq!(&(&a + &b) * &(&a - &b), &a * &a - &b * &b);
    }
}

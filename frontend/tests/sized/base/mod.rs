//! Each function of `base`, on seeded arguments, against a model in Rust.

mod containers;
mod json;
mod lists;
mod texts;

use std::fmt::Debug;

use fastrand::Rng;
use strc_sizes::reference::{self, Value};

use crate::common::core;

const CASES: usize = 150;

/// A type of both languages.
trait Datum: Clone + Debug {
    fn ty() -> String;
    fn value(&self) -> Value;
    fn random(random: &mut Rng) -> Self;
}

macro_rules! datum {
    ($(<$($parameter:ident),*> $ty:ty: $name:expr, |$it:ident| $value:expr, |$random:ident| $made:expr;)*) => {$(
        impl<$($parameter: Datum),*> Datum for $ty {
            fn ty() -> String {
                $name.to_string()
            }

            fn value(&self) -> Value {
                let $it = self;
                $value
            }

            fn random($random: &mut Rng) -> Self {
                $made
            }
        }
    )*};
}

#[derive(Clone, Debug)]
struct Array<T>(Vec<T>);

/// Any bytes, most often from a small alphabet.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Text(Vec<u8>);

/// An `Int` from anywhere in its range. A plain one is small.
#[derive(Clone, Copy, Debug)]
struct Wide(i64);

fn pieces(random: &mut Rng, pieces: &[&[u8]], most: usize) -> Vec<u8> {
    (0..random.usize(..=most)).flat_map(|_| *random.choice(pieces).unwrap()).copied().collect()
}

const LETTERS: &[&[u8]] =
    &[b"a", b"a", b"a", b"b", b"ab", b"Z", b",", b" ", b"\n", b"\r\n", b"\t", b"\0", b"7", b"\xff", "é".as_bytes()];
const FLOATS: [f64; 12] = [
    0.0,
    -0.0,
    0.5,
    -2.5,
    1.5,
    0.499_999_999_999_999_94,
    3.7,
    -1e300,
    4_503_599_627_370_497.0,
    5e-324,
    f64::INFINITY,
    f64::NAN,
];

datum! {
    <> i64: "Int", |it| Value::Integer(*it), |random| random.i64(-2..7);
    <> Wide: "Int", |it| Value::Integer(it.0), |random| Wide(match random.u8(..3) {
        0 => random.choice([i64::MIN, i64::MAX, 0, -1, 1 << 62]).unwrap(),
        _ => random.i64(..) >> random.u8(..64),
    });
    <> f64: "Float", |it| Value::Float(*it), |random| if random.bool() { random.choice(FLOATS).unwrap() } else { 20.0 * random.f64() - 10.0 };
    <> bool: "Bool", |it| Value::data((*it).into(), Vec::new()), |random| random.bool();
    <> Text: "Text", |it| Value::text(&it.0), |random| { let most = random.usize(1..9); Text(pieces(random, LETTERS, most)) };
    <T> Vec<T>: format!("(List {})", T::ty()), |it| Value::list(it.iter().map(T::value).collect()), |random| (0..random.usize(..9)).map(|_| T::random(random)).collect();
    <T> Array<T>: format!("(Array {})", T::ty()), |it| Value::array(it.0.iter().map(T::value).collect()), |random| Array(Vec::random(random));
    <T> Option<T>: format!("(Option {})", T::ty()), |it| Value::data(it.is_some().into(), it.iter().map(T::value).collect()), |random| random.bool().then(|| T::random(random));
    <A, B> (A, B): format!("({}, {})", A::ty(), B::ty()), |it| Value::data(0, vec![it.0.value(), it.1.value()]), |random| (A::random(random), B::random(random));
    <A, B, C> (A, B, C): format!("({}, {}, {})", A::ty(), B::ty(), C::ty()), |it| Value::data(0, vec![it.0.value(), it.1.value(), it.2.value()]), |random| (A::random(random), B::random(random), C::random(random));
}

/// `function` takes one argument, and the model gives `None` where it must fail.
fn agrees_on<A: Datum, R: Datum>(
    function: &str,
    mut arguments: impl FnMut(&mut Rng) -> A,
    model: impl Fn(A) -> Option<R>,
) {
    let is_named = |(name, _): &&(&str, &str)| function.contains(&format!("{name}."));
    let imports: String =
        strc_stdlib::BASE.iter().filter(is_named).map(|(name, _)| format!("import base.{name}\n")).collect();
    let (core, mut random) =
        (core(&format!("{imports}def main : {} -> {} = {function}", A::ty(), R::ty())), Rng::with_seed(1));
    for _ in 0..CASES {
        let argument = arguments(&mut random);
        let (found, expected) =
            (reference::run(&core, vec![argument.value()], 10_000_000).result, model(argument.clone()));
        let shown = found.as_ref().map(|value| value.show(&core, core.function(core.entry.function).result));
        assert!(
            found.clone().ok() == expected.as_ref().map(R::value),
            "{function}\non {argument:?}\ngave {shown:?}\nand not {expected:?}"
        );
    }
}

fn agrees<A: Datum, R: Datum>(function: &str, model: impl Fn(A) -> R) {
    agrees_on(function, A::random, |argument| Some(model(argument)));
}

#[test]
fn every_function_has_a_model() {
    let tests =
        [include_str!("containers.rs"), include_str!("json.rs"), include_str!("lists.rs"), include_str!("texts.rs")]
            .concat();
    let words: Vec<_> = tests.split(|letter: char| !letter.is_alphanumeric() && !"._".contains(letter)).collect();
    let is_tested = |module: &str, name: &str| {
        words.contains(&&*format!("{module}.{name}"))
            || ["dict", "table"].contains(&module) && words.contains(&&*format!("MAP.{name}"))
    };
    for (module, text) in strc_stdlib::BASE {
        let names = text.lines().filter_map(|line| line.strip_prefix("def ")?.split(' ').next());
        let untested: Vec<_> = names.filter(|name| !name.starts_with('_') && !is_tested(module, name)).collect();
        assert!(untested.is_empty(), "base.{module}: {untested:?}");
    }
}

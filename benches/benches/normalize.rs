//! Full normal forms of two large untyped terms, written out as text.

use criterion::{Criterion, criterion_group, criterion_main};
use strc_theory::lambda::{Limits, normalize, parse};

const NUMERALS: &str = r"
let two f x = f (f x); five f x = f (f (f (f (f x))));
    add m n f x = m f (n f x); mul m n f = m (n f);
    ten = mul two five; thousand = mul ten (mul ten ten);
    leaf n l = l; node left right n l = n (left n l) (right n l)
in";

fn large_terms(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("normalize");
    group.sample_size(10);
    for (name, body, letter, count) in [
        ("numeral ten million", "mul ten (mul thousand thousand) s z", 's', 10_000_000),
        ("tree of depth 22", r"add two (mul two ten) (\t. node t t) leaf b z", 'z', 1 << 22),
    ] {
        let term = parse(&format!("{NUMERALS} {body}")).next().unwrap().unwrap();
        let run = || normalize(&term, Limits::default()).unwrap();
        assert_eq!(run().text.matches(letter).count(), count);
        group.bench_function(name, |bencher| bencher.iter(run));
    }
    group.finish();
}

criterion_group!(benches, large_terms);
criterion_main!(benches);

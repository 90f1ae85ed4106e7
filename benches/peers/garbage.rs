//! The programs of benches/garbage, in safe Rust. What is shared is behind an `Rc`.

use std::rc::Rc;

fn hash(n: i64, f: impl Fn(i64) -> i64) -> i64 {
    (0..n).fold(0, |hash, i| hash ^ (f(i) + i))
}

type Tree = Option<Rc<Node>>;
struct Node(Tree, i64, Tree);

fn node(left: Tree, key: i64, right: Tree) -> Tree {
    Some(Rc::new(Node(left, key, right)))
}

fn build(low: i64, high: i64) -> Tree {
    let middle = low + (high - low) / 2;
    if low >= high { None } else { node(build(low, middle), middle, build(middle + 1, high)) }
}

fn depth(tree: &Tree) -> i64 {
    tree.as_deref().map_or(0, |Node(left, _, right)| 1 + depth(left).max(depth(right)))
}

fn total(tree: &Tree) -> i64 {
    tree.as_deref().map_or(0, |Node(left, x, right)| (total(left) + x + total(right)) & 0xffffff)
}

fn trees(n: i64) -> i64 {
    hash(n, |_| {
        let tree = build(0, 1000);
        total(&tree) * depth(&tree)
    })
}

fn insert(tree: &Tree, key: i64) -> Tree {
    match tree.as_deref() {
        None => node(None, key, None),
        Some(Node(left, x, right)) if key < *x => node(insert(left, key), *x, right.clone()),
        Some(Node(left, x, right)) if key > *x => node(left.clone(), *x, insert(right, key)),
        _ => tree.clone(),
    }
}

fn versions(n: i64) -> i64 {
    let tree = build(0, 1000);
    hash(n, |i| insert(&tree, i * 7919 & 2047).and_then(|top| Some(top.0.as_ref()?.1)).unwrap_or(0))
}

enum Term {
    X,
    Number(i64),
    Add(Rc<Term>, Rc<Term>),
    Multiply(Rc<Term>, Rc<Term>),
    Negate(Rc<Term>),
}
use Term::*;

fn derive(term: &Term) -> Rc<Term> {
    Rc::new(match term {
        X => Number(1),
        Number(_) => Number(0),
        Add(a, b) => Add(derive(a), derive(b)),
        Multiply(a, b) => Add(Rc::new(Multiply(derive(a), b.clone())), Rc::new(Multiply(a.clone(), derive(b)))),
        Negate(a) => Negate(derive(a)),
    })
}

fn nested(k: i64) -> Rc<Term> {
    Rc::new(match k % 3 {
        _ if k <= 0 => X,
        0 => Multiply(nested(k - 1), Rc::new(Number(k))),
        1 => Add(Rc::new(Number(k)), nested(k - 1)),
        _ => Negate(nested(k - 1)),
    })
}

fn factor(term: &Term) -> i64 {
    let Add(first, _) = term else { return 0 };
    let Multiply(_, second) = &**first else { return 0 };
    if let Number(k) = **second { k } else { 0 }
}

fn derivative(n: i64) -> i64 {
    let term = nested(300);
    hash(n, |_| factor(&derive(&term)))
}

fn vectors(n: i64) -> i64 {
    (0..n).fold(vec![1; 4], |v, i| (0..4).map(|j| (v[j] * 3 + v[(j + 1) & 3] + i) & 0xffff).collect())[0]
}

fn labels(n: i64) -> i64 {
    hash(n, |i| {
        let label = format!("k{i}=");
        label.len() as i64 + i64::from(label.as_bytes()[1])
    })
}

fn short_lists(n: i64) -> i64 {
    hash(n, |i| {
        let xs: Vec<_> = (0..10).map(|x| x ^ i).rev().collect();
        let twice = [&xs[..], &xs[..]].concat();
        twice[0] + twice[1]
    })
}

fn main() {
    let [_, name, argument] = <[String; 3]>::try_from(std::env::args().collect::<Vec<_>>()).unwrap();
    let program = match name.as_str() {
        "trees" => trees,
        "versions" => versions,
        "derivative" => derivative,
        "vectors" => vectors,
        "labels" => labels,
        "short_lists" => short_lists,
        name => panic!("no program named {name}"),
    };
    println!("{}", program(argument.parse().unwrap()));
}

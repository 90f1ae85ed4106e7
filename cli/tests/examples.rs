//! The worked examples against models in Rust, on generated inputs.

use std::collections::{BTreeMap, VecDeque};
use std::fs;

use base64::Engine as _;
use fastrand::Rng;
use sha2::{Digest, Sha256};
use strc::{Compiler, Engine, Limits, Runner, Value};

fn runner(name: &str) -> Runner {
    let source = fs::read(format!("{}/../examples/{name}.str", env!("CARGO_MANIFEST_DIR"))).unwrap();
    let program = Compiler::new().compile(name, source).unwrap_or_else(|error| panic!("{error}"));
    program.prepare(Engine::default()).unwrap()
}

/// [`agree`], for an example and its sized twin.
fn both_agree(name: &str, mut case: impl FnMut(&mut Rng) -> (Vec<Value>, Value)) {
    agree(name, &mut case);
    agree(&format!("sized/{name}"), case);
}

/// Runs an example on the arguments of many cases, and expects each case's result.
fn agree(name: &str, mut case: impl FnMut(&mut Rng) -> (Vec<Value>, Value)) {
    let (runner, mut rng) = (runner(name), Rng::with_seed(3));
    for (arguments, expected) in (0..400).map(|_| case(&mut rng)) {
        let result = runner.run(arguments.clone(), &Limits::new()).unwrap().value().unwrap();
        assert_eq!(result, expected, "{name} on {arguments:?}");
    }
}

fn some<T>(rng: &mut Rng, most: usize, mut item: impl FnMut(&mut Rng) -> T) -> Vec<T> {
    (0..rng.usize(..=most)).map(|_| item(rng)).collect()
}

fn numbers(rng: &mut Rng) -> Vec<i64> {
    some(rng, 30, |rng| rng.i64(-15..15))
}

fn letters(rng: &mut Rng, most: usize) -> String {
    some(rng, most, |rng| rng.char('a'..='c')).into_iter().collect()
}

fn list(items: &[i64]) -> Value {
    items.iter().copied().collect()
}

fn tuples<const N: usize>(items: &[[usize; N]]) -> Value {
    items.iter().map(|item| Value::Tuple(item.map(|field| Value::Int(field as i64)).into())).collect()
}

#[test]
fn sha256() {
    both_agree("sha256", |rng| {
        let message = some(rng, 200, |rng| rng.u8(..));
        (vec![Value::Bytes(message.clone())], format!("{:x}", Sha256::digest(message)).as_str().into())
    });
}

#[test]
fn base64() {
    both_agree("base64", |rng| {
        let message = some(rng, 180, |rng| rng.u8(..));
        let encoded = base64::engine::general_purpose::STANDARD.encode(&message);
        let lines = encoded.as_bytes().chunks(76).flat_map(|line| line.iter().chain(b"\n"));
        (vec![Value::Bytes(message)], Value::Bytes(lines.copied().collect()))
    });
}

#[test]
fn multiply() {
    agree("multiply", |rng| {
        let (u, v) = (some(rng, 12, Rng::bool), some(rng, 12, Rng::bool));
        let number = |bits: &[bool]| bits.iter().fold(0u64, |value, bit| 2 * value + u64::from(*bit));
        let product = (0..u.len() + v.len()).rev().map(|bit| (number(&u) * number(&v)) >> bit & 1 == 1).collect();
        (vec![Value::Word(u), Value::Word(v)], Value::Word(product))
    });
}

#[test]
fn regex() {
    fn pattern(rng: &mut Rng, depth: u8) -> String {
        let branch = |rng: &mut Rng| {
            let piece = |rng: &mut Rng| {
                let atom = if depth > 0 && rng.bool() {
                    format!("({})", pattern(rng, depth - 1))
                } else {
                    ["a", "b", "c", "."][rng.usize(..4)].into()
                };
                atom + ["", "", "*", "+", "?"][rng.usize(..5)]
            };
            some(rng, 3, piece).concat()
        };
        (0..rng.usize(1..3)).map(|_| branch(rng)).collect::<Vec<_>>().join("|")
    }
    both_agree("regex", |rng| {
        let (pattern, text) = (pattern(rng, 3), letters(rng, 6));
        let matches = regex::Regex::new(&format!("^(?:{pattern})$")).unwrap().is_match(&text);
        (vec![pattern.as_str().into(), text.as_str().into()], matches.into())
    });
}

#[test]
fn shortest_paths() {
    for name in ["shortest_paths", "sized/shortest_paths", "sized/dijkstra"] {
        agree(name, |rng| {
            let nodes = rng.usize(1..9);
            let edges = some(rng, 16, |rng| [rng.usize(..nodes), rng.usize(..nodes), rng.usize(..20)]);
            let (mut distances, mut offers) = (vec![-1; nodes], vec![(0, 0)]);
            while let Some((distance, node)) = offers.iter().copied().filter(|(_, node)| distances[*node] < 0).min() {
                distances[node] = distance as i64;
                offers.extend(edges.iter().filter(|edge| edge[0] == node).map(|edge| (distance + edge[2], edge[1])));
            }
            let from = |node| edges.iter().filter(|it| it[0] == node).map(|it| [it[1], it[2]]).collect::<Vec<_>>();
            let arguments = match name {
                "shortest_paths" => vec![Value::Nat(nodes as u64), tuples(&edges)],
                "sized/shortest_paths" => vec![Value::Int(nodes as i64), tuples(&edges)],
                _ => vec![(0..nodes).map(|node| tuples(&from(node))).collect()],
            };
            (arguments, list(&distances))
        });
    }
}

#[test]
fn union_find() {
    agree("sized/union_find", |rng| {
        let nodes = rng.usize(1..20);
        let edges = some(rng, 20, |rng| [rng.usize(..nodes), rng.usize(..nodes)]);
        let mut colours: Vec<_> = (0..nodes).collect();
        for [old, new] in edges.iter().copied() {
            let (old, new) = (colours[old], colours[new]);
            colours.iter_mut().filter(|colour| **colour == old).for_each(|colour| *colour = new);
        }
        let components = (0..nodes).filter(|node| colours[*node] == *node).count();
        (vec![Value::Int(nodes as i64), tuples(&edges)], Value::Int(components as i64))
    });
}

#[test]
fn word_frequencies() {
    agree("sized/word_frequencies", |rng| {
        let text: String = some(rng, 60, |rng| ['a', 'A', 'b', ' ', '\n'][rng.usize(..5)]).into_iter().collect();
        let mut counts = BTreeMap::new();
        text.split_whitespace().for_each(|word| *counts.entry(word.to_lowercase()).or_insert(0) += 1);
        let mut counts: Vec<_> = counts.into_iter().collect();
        counts.sort_by_key(|(_, count)| -count);
        let entry = |(word, count): (String, i64)| Value::Tuple(vec![word.as_str().into(), count.into()]);
        (vec![text.as_str().into()], counts.into_iter().map(entry).collect())
    });
}

#[test]
fn json_format() {
    fn value(rng: &mut Rng, depth: u8) -> serde_json::Value {
        match rng.u8(..if depth == 0 { 4 } else { 6 }) {
            0 => Option::<bool>::from(rng.bool()).filter(|_| rng.bool()).into(),
            1 => rng.i64(..).into(),
            2 => (rng.f64() - 0.5).into(),
            3 => (letters(rng, 3) + ["", "\"", "\n", "é"][rng.usize(..4)]).into(),
            4 => some(rng, 3, |rng| value(rng, depth - 1)).into(),
            _ => some(rng, 3, |rng| (letters(rng, 2), value(rng, depth - 1))).into_iter().collect(),
        }
    }
    agree("sized/json_format", |rng| {
        let value = value(rng, 3);
        (vec![value.to_string().as_str().into()], format!("{value:#}\n").as_str().into())
    });
}

/// Several scripts may be shortest, so this checks the length of one, and that its lines make up the difference.
#[test]
fn diff() {
    let (diff, mut rng) = (runner("sized/diff"), Rng::with_seed(3));
    for _ in 0..400 {
        let (a, b) = (letters(&mut rng, 8), letters(&mut rng, 8));
        let lines = |text: &str| text.chars().flat_map(|letter| [letter, '\n']).collect::<String>();
        let edits: Vec<(char, char)> = diff.call((lines(&a), lines(&b)), &Limits::new()).unwrap();
        assert_eq!(edits.len() as i64, (a.len() + b.len()) as i64 - 2 * longest(a.as_bytes(), b.as_bytes()));
        for letter in ['a', 'b', 'c'] {
            let edited = |sign| edits.iter().filter(|edit| **edit == (sign, letter)).count();
            assert_eq!(a.matches(letter).count() + edited('+'), b.matches(letter).count() + edited('-'));
        }
    }
}

#[test]
fn breadth_first() {
    agree("breadth_first", |rng| {
        let edges = some(rng, 16, |rng| [rng.usize(..9), rng.usize(..9)]);
        let (mut order, mut queue) = (Vec::new(), VecDeque::from([0]));
        while let Some(node) = queue.pop_front() {
            if !order.contains(&(node as i64)) {
                order.push(node as i64);
                queue.extend(edges.iter().filter(|edge| edge[0] == node).map(|edge| edge[1]));
            }
        }
        (vec![tuples(&edges), 0.into()], list(&order))
    });
}

#[test]
fn matrix_multiply() {
    agree("matrix_multiply", |rng| {
        let (n, a, b) = (rng.usize(..5), numbers(rng), numbers(rng));
        let entry = |matrix: &[i64], row: usize, column: usize| matrix.get(n * row + column).copied().unwrap_or(0);
        let row = |i| (0..n).map(|j| (0..n).map(|k| entry(&a, i, k) * entry(&b, k, j)).sum::<i64>()).collect::<Value>();
        (vec![Value::Nat(n as u64), list(&a), list(&b)], (0..n).map(row).collect())
    });
}

#[test]
fn lists() {
    both_agree("append", |rng| {
        let (xs, ys) = (numbers(rng), numbers(rng));
        (vec![list(&xs), list(&ys)], list(&[xs, ys].concat()))
    });
    for name in ["quicksort", "insertion_sort", "merge_sort"] {
        both_agree(name, |rng| {
            let mut xs = numbers(rng);
            let given = list(&xs);
            xs.sort_unstable();
            (vec![given], list(&xs))
        });
    }
    both_agree("remove_duplicates", |rng| {
        let xs = numbers(rng);
        (vec![list(&xs)], (0..xs.len()).filter(|at| !xs[..*at].contains(&xs[*at])).map(|at| xs[at]).collect())
    });
}

#[test]
fn sieve() {
    agree("sieve", |rng| {
        let n = rng.i64(0..120);
        (vec![Value::Nat(n as u64)], (2..=n).filter(|p| (2..*p).all(|d| p % d != 0)).collect())
    });
}

fn longest(a: &[u8], b: &[u8]) -> i64 {
    match (a, b) {
        ([x, a @ ..], [y, b @ ..]) if x == y => 1 + longest(a, b),
        ([_, a_rest @ ..], [_, b_rest @ ..]) => longest(a_rest, b).max(longest(a, b_rest)),
        _ => 0,
    }
}

#[test]
fn common_subsequence() {
    agree("common_subsequence", |rng| {
        let (a, b) = (letters(rng, 9), letters(rng, 9));
        (vec![a.as_str().into(), b.as_str().into()], longest(a.as_bytes(), b.as_bytes()).into())
    });
}

//! The programs of benches/sized in safe Rust, with the same data structures. The last two have iterators for lists.
#![forbid(unsafe_code)]
use std::mem::{ManuallyDrop, replace, swap};

fn seeds(n: i64) -> impl Iterator<Item = i64> {
    std::iter::successors(Some(1), |seed| Some(seed * 48271 % 2147483647)).take(n as usize)
}

type Tree = Option<Box<Node>>;

struct Node {
    is_red: bool,
    key: i64,
    children: [Tree; 2],
}

fn is_red(tree: &Tree) -> bool {
    tree.as_ref().is_some_and(|node| node.is_red)
}

/// Lifts the child on this side.
fn rotate(node: &mut Box<Node>, side: usize) {
    let mut child = node.children[side].take().unwrap();
    node.children[side] = child.children[1 - side].take();
    swap(node, &mut child);
    node.children[1 - side] = Some(child);
}

fn add(tree: &mut Tree, key: i64) {
    let Some(node) = tree else { return *tree = Some(Box::new(Node { is_red: true, key, children: [None, None] })) };
    if key == node.key {
        return;
    }
    let side = usize::from(key > node.key);
    add(&mut node.children[side], key);
    let Some(child) = node.children[side].as_mut().filter(|child| child.is_red && !node.is_red) else { return };
    if is_red(&child.children[1 - side]) {
        rotate(child, 1 - side);
    } else if !is_red(&child.children[side]) {
        return;
    }
    rotate(node, side);
    node.children[side].as_mut().unwrap().is_red = false;
}

fn red_black(n: i64) -> i64 {
    fn total(tree: &Tree) -> i64 {
        tree.as_ref().map_or(0, |node| total(&node.children[0]) + node.key + total(&node.children[1]))
    }
    let mut tree = ManuallyDrop::new(None);
    for seed in seeds(n) {
        add(&mut tree, seed % 200_000);
        tree.as_mut().unwrap().is_red = false;
    }
    total(&tree)
}

enum Trie {
    Empty,
    Count(i64),
    Fork(Box<[Trie; 2]>),
}

fn trie(n: i64) -> i64 {
    fn squares(trie: &Trie) -> i64 {
        match trie {
            Trie::Empty => 0,
            Trie::Count(k) => k * k,
            Trie::Fork(halves) => squares(&halves[0]) + squares(&halves[1]),
        }
    }
    let mut root = ManuallyDrop::new(Trie::Empty);
    for key in seeds(n) {
        let mut trie = &mut *root;
        for bit in 0..16 {
            if !matches!(trie, Trie::Fork(_)) {
                *trie = Trie::Fork(Box::new([Trie::Empty, Trie::Empty]));
            }
            let Trie::Fork(halves) = trie else { unreachable!() };
            trie = &mut halves[(key >> bit & 1) as usize];
        }
        *trie = Trie::Count(if let Trie::Count(k) = trie { *k + 1 } else { 1 });
    }
    squares(&root)
}

type Heap = Option<Box<Top>>;

struct Top {
    rank: i64,
    key: i64,
    left: Heap,
    right: Heap,
}

fn meld(a: Heap, b: Heap) -> Heap {
    let (mut top, other) = match (a, b) {
        (None, heap) | (heap, None) => return heap,
        (Some(a), Some(b)) if a.key <= b.key => (a, b),
        (Some(a), Some(b)) => (b, a),
    };
    let rank = |heap: &Heap| heap.as_ref().map_or(0, |top| top.rank);
    top.right = meld(top.right.take(), Some(other));
    if rank(&top.left) < rank(&top.right) {
        swap(&mut top.left, &mut top.right);
    }
    top.rank = rank(&top.right) + 1;
    Some(top)
}

fn leftist_heap(n: i64) -> i64 {
    let single = |key| Some(Box::new(Top { rank: 1, key, left: None, right: None }));
    let (mut heap, mut hash) = (seeds(n).fold(None, |heap, key| meld(single(key), heap)), 0);
    while let Some(top) = heap {
        (hash, heap) = ((hash * 31 + top.key) & 0xffffffff, meld(top.left, top.right));
    }
    hash
}

fn mandelbrot(n: i64) -> i64 {
    let escape = |cr: f64, ci: f64| {
        let (mut r, mut i, mut turns) = (0.0, 0.0, 0);
        while turns < 100 && r * r + i * i <= 4.0 {
            (r, i, turns) = (r * r - i * i + cr, 2.0 * r * i + ci, turns + 1);
        }
        turns
    };
    let scale = |k: i64| 2.0 * k as f64 / n as f64;
    (0..n).map(|y| (0..n).map(|x| escape(scale(x) - 1.5, scale(y) - 1.0)).sum::<i64>()).sum()
}

fn spectral_norm(n: i64) -> i64 {
    fn times(matrix: impl Fn(i64, i64) -> f64, v: &[f64]) -> Vec<f64> {
        (0..v.len() as i64).map(|i| (0..).zip(v).fold(0.0, |sum, (j, x)| sum + matrix(i, j) * x)).collect()
    }
    let entry = |i: i64, j: i64| 1.0 / ((i + j) * (i + j + 1) / 2 + i + 1) as f64;
    let step = |v: &[f64]| times(|i, j| entry(j, i), &times(entry, v));
    let product = |u: &[f64], v: &[f64]| u.iter().zip(v).fold(0.0, |sum, (x, y)| sum + x * y);
    let u = (0..19).fold(vec![1.0; n as usize], |u, _| step(&u));
    (1.0e9 * (product(&u, &step(&u)) / product(&u, &u)).sqrt()) as i64
}

fn life(n: i64) -> i64 {
    let first = |y| (0..n).map(|x| ((x * 7919 + y * 104729) * (x + y) / 13) & 1).collect();
    let (mut grid, n): (Vec<Vec<i64>>, _) = ((0..n).map(first).collect(), n as usize);
    for _ in 0..20 {
        let row = |y: usize| {
            let (above, here, below) = (&grid[(y + n - 1) % n], &grid[y], &grid[(y + 1) % n]);
            let cell = |x: usize| {
                let (left, right) = (if x == 0 { n - 1 } else { x - 1 }, if x == n - 1 { 0 } else { x + 1 });
                let three = |row: &[i64]| row[left] + row[x] + row[right];
                match three(above) + three(here) + three(below) {
                    3 => 1,
                    4 => here[x],
                    _ => 0,
                }
            };
            (0..n).map(cell).collect()
        };
        grid = (0..n).map(row).collect();
    }
    grid.iter().flatten().sum()
}

fn hash_table(n: i64) -> i64 {
    let mut slots = vec![None; 65536];
    let insert = |key: i64| {
        let start = (key * 40503 >> 4) as usize;
        let mut places = (start..start + 65536).map(|at| at & 65535);
        let at = places.find(|at| slots[*at].is_none_or(|other| other == key)).expect("the table is full");
        i64::from(replace(&mut slots[at], Some(key)).is_none())
    };
    seeds(n).map(|seed| seed % 40_000).map(insert).sum()
}

enum Term {
    Number(i64),
    Variable(i64),
    Add(Box<Term>, Box<Term>),
    Multiply(Box<Term>, Box<Term>),
    Let(Box<Term>, Box<Term>),
}

struct Scope<'a>(i64, Option<&'a Scope<'a>>);

fn value(scope: &Scope, term: &Term) -> i64 {
    match term {
        Term::Number(n) => *n,
        Term::Variable(k) => std::iter::successors(Some(scope), |it| it.1).nth(*k as usize).map_or(0, |it| it.0),
        Term::Add(a, b) => (value(scope, a) + value(scope, b)) & 0xfffffff,
        Term::Multiply(a, b) => (value(scope, a) * value(scope, b)) & 0xfffffff,
        Term::Let(bound, body) => value(&Scope(value(scope, bound), Some(scope)), body),
    }
}

fn evaluator(n: i64) -> i64 {
    let leaf = |i| Box::new(if i % 3 == 0 { Term::Number(i) } else { Term::Variable(i % 4) });
    let mut terms: Vec<_> = (0..1024).map(leaf).collect();
    for level in (1..=10).rev() {
        let mut rest = terms.into_iter();
        let pair = |i: usize| {
            let join = [Term::Multiply, Term::Add, Term::Add, Term::Let, Term::Add][i % 5];
            Some(Box::new(join(rest.next()?, rest.next()?)))
        };
        terms = (level..).map_while(pair).collect();
    }
    (0..n).map(|i| value(&Scope(i, Some(&Scope(i + 1, Some(&Scope(2, Some(&Scope(3, None))))))), &terms[0])).sum()
}

enum Token<'a> {
    Word(&'a [u8]),
    Space(usize),
    Line,
}

fn lexer(mut text: &[u8]) -> i64 {
    let tokens = std::iter::from_fn(|| {
        let run = |test: fn(u8) -> bool| 1 + text[1..].iter().take_while(|c| test(**c)).count();
        let (token, length) = match text.first()? {
            b'\n' => (Token::Line, 1),
            b' ' => Some(run(|c| c == b' ')).map(|length| (Token::Space(length), length))?,
            _ => Some(run(|c| c > b' ')).map(|length| (Token::Word(&text[..length]), length))?,
        };
        text = &text[length..];
        Some(token)
    });
    let weight = |token| match token {
        Token::Word(b"the") => 1000,
        Token::Word(word) => word.len() as i64,
        Token::Space(n) => 7 * n as i64,
        Token::Line => 3,
    };
    tokens.fold(0, |hash, token| (hash * 31 + weight(token)) & 0xffffffff)
}

fn comprehension(n: i64) -> i64 {
    let row = |a| (1..n).filter(|b| (a + b) % 3 != 0).map(|b| (a * b, b)).fold(0, |total, (x, y)| total + x % 7 + y);
    (1..n).map(row).sum()
}

fn main() {
    let [_, name, argument] = <[String; 3]>::try_from(std::env::args().collect::<Vec<_>>()).unwrap();
    let program = match name.as_str() {
        "lexer" => return println!("{}", lexer(&std::fs::read(&argument[1..]).unwrap())),
        "red_black" => red_black,
        "trie" => trie,
        "leftist_heap" => leftist_heap,
        "mandelbrot" => mandelbrot,
        "spectral_norm" => spectral_norm,
        "life" => life,
        "hash_table" => hash_table,
        "evaluator" => evaluator,
        "comprehension" => comprehension,
        name => panic!("no program named {name}"),
    };
    println!("{}", program(argument.parse().unwrap()));
}

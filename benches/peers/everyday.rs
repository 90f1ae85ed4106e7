//! The programs of benches/everyday in safe Rust, as one would write them there.
#![forbid(unsafe_code)]
use std::collections::BTreeMap;

struct Placed<'a>(i64, Option<&'a Placed<'a>>);

fn queens(n: i64) -> i64 {
    fn extend(n: i64, rows: u32, placed: Option<&Placed>) -> i64 {
        let is_safe = |column: &i64| {
            let mut others = std::iter::successors(placed, |it| it.1).zip(1..);
            others.all(|(it, distance)| it.0 != *column && it.0 - column != distance && column - it.0 != distance)
        };
        let ways = |column| if rows == 1 { 1 } else { extend(n, rows - 1, Some(&Placed(column, placed))) };
        (0..n).filter(is_safe).map(ways).sum()
    }
    extend(n, 4, None)
}

type Vector = [f64; 3];

struct Body {
    position: Vector,
    velocity: Vector,
    mass: f64,
}

fn bodies(n: i64) -> i64 {
    let plus = |a: Vector, b: Vector| [a[0] + b[0], a[1] + b[1], a[2] + b[2]];
    let scaled = |k: f64, a: Vector| a.map(|it| k * it);
    let square = |[x, y, z]: Vector| x * x + y * y + z * z;
    let first = |i: i64| Body { position: [i, i * i % 7, i % 3].map(|it| it as f64), velocity: [0.0; 3], mass: 1.0 + i as f64 };
    let mut bodies: Vec<_> = (0..16).map(first).collect();
    for _ in 0..n {
        let advance = |body: &Body| {
            let velocity = bodies.iter().fold(body.velocity, |velocity, other| {
                let gap = plus(other.position, scaled(-1.0, body.position));
                let distance = square(gap) + 0.01;
                plus(velocity, scaled(0.01 * other.mass / (distance * distance.sqrt()), gap))
            });
            Body { position: plus(body.position, scaled(0.01, velocity)), velocity, mass: body.mass }
        };
        bodies = bodies.iter().map(advance).collect();
    }
    bodies.iter().fold(0.0, |total, body| total + square(body.position)) as i64
}

fn knapsack(n: i64) -> i64 {
    let mut best = vec![0; n as usize + 1];
    for i in 0..2000 {
        let (weight, worth) = (1 + i * 7919 % 97, (i * 104729 % 1009) as i64);
        for room in (weight..n as usize + 1).rev() {
            let taken = best[room - weight] + worth;
            if taken > best[room] {
                best[room] = taken;
            }
        }
    }
    best[n as usize]
}

fn columns(n: i64) -> i64 {
    let a: Vec<i64> = (0..4000).map(|i| i * 7919 % 65521).collect();
    let round = |k| {
        let b: Vec<i64> = a.iter().map(|x| (x + k) ^ (x >> 3)).collect();
        let c: Vec<i64> = a.iter().zip(&b).map(|(x, y)| (x + y) & 0xffff).collect();
        c.iter().sum::<i64>() + c.iter().filter(|x| **x > 30000).count() as i64 + b.iter().fold(0, |most, x| most.max(*x))
    };
    (0..n).map(round).sum()
}

fn eratosthenes(n: i64) -> i64 {
    let primes = |n: usize| {
        let mut sieve = vec![true; n];
        for p in 2..n {
            if sieve[p] {
                (2 * p..n).step_by(p).for_each(|i| sieve[i] = false);
            }
        }
        sieve.iter().filter(|it| **it).count() as i64 - 2
    };
    (1..=20).map(|k| primes((n + k) as usize)).sum()
}

fn words(file: &[u8]) -> i64 {
    let mut counts = BTreeMap::new();
    file.split(u8::is_ascii_whitespace).filter(|it| !it.is_empty()).for_each(|it| *counts.entry(it).or_insert(0) += 1);
    counts.values().map(|count| count * count).sum()
}

fn product(n: i64) -> i64 {
    let n = n as usize;
    let table = |item: &dyn Fn(usize, usize) -> f64| -> Vec<Vec<f64>> { (0..n).map(|i| (0..n).map(|j| item(i, j)).collect()).collect() };
    let [a, b] = [3, 5].map(|seed| table(&|i, j| ((i * seed + j) % 17) as f64));
    table(&|i, j| (0..n).fold(0.0, |sum, k| sum + a[i][k] * b[k][j])).iter().flatten().sum::<f64>() as i64
}

#[derive(Clone, Copy)]
enum Instruction {
    Load(usize, i64),
    Add(usize, usize),
    Multiply(usize, usize),
    Mask(usize, i64),
    JumpIfOdd(usize, usize),
    Jump(usize),
}

fn machine(n: i64) -> i64 {
    use Instruction::*;
    let code = vec![Load(1, 1), Load(2, 31), Add(0, 1), Multiply(3, 2), Add(3, 0), Mask(3, 0xffffff), JumpIfOdd(0, 2), Add(3, 3), Jump(2)];
    let (mut r, mut next) = (vec![0_i64; 4], 0);
    for _ in 0..n {
        next += 1;
        match code[next - 1] {
            Load(to, k) => r[to] = k,
            Add(to, from) => r[to] += r[from],
            Multiply(to, from) => r[to] *= r[from],
            Mask(to, bits) => r[to] &= bits,
            JumpIfOdd(tested, _) if r[tested] & 1 == 0 => {}
            JumpIfOdd(_, target) | Jump(target) => next = target,
        }
    }
    r[3]
}

enum Tree {
    Leaf(i64),
    Node(Box<Tree>, Box<Tree>),
}

impl Tree {
    fn new(from: i64, size: i64) -> Box<Self> {
        let half = size / 2;
        Box::new(if size == 1 { Self::Leaf(from) } else { Self::Node(Self::new(from, half), Self::new(from + half, half)) })
    }

    fn shift(&self, k: i64) -> Box<Self> {
        Box::new(match self {
            Self::Leaf(x) => Self::Leaf(x + k),
            Self::Node(a, b) => Self::Node(a.shift(k), b.shift(k)),
        })
    }

    fn mirror(&mut self) {
        if let Self::Node(a, b) = self {
            std::mem::swap(a, b);
            a.mirror();
            b.mirror();
        }
    }

    fn hash(&self) -> i64 {
        match self {
            Self::Leaf(x) => *x,
            Self::Node(a, b) => (31 * a.hash() + b.hash()) & 0xffffff,
        }
    }

    fn depth(&self) -> i64 {
        match self {
            Self::Leaf(_) => 0,
            Self::Node(a, b) => 1 + a.depth().max(b.depth()),
        }
    }
}

fn rewrite(n: i64) -> i64 {
    let tree = Tree::new(0, 1024);
    let measure = |k| {
        let mut copy = tree.shift(k);
        copy.mirror();
        copy.hash() + copy.depth()
    };
    (0..n).map(measure).sum()
}

fn report(n: i64) -> i64 {
    let line = |i| if i % 3 == 0 { format!("item {i}: fizz") } else { format!("item {i}: {}", i * i % 1000) };
    let text = (0..n).map(line).collect::<Vec<_>>().join("\n").to_ascii_uppercase();
    text.bytes().fold(0, |hash, c| (hash * 31 + i64::from(c)) & 0xffffffff)
}

struct Account {
    id: i64,
    balance: i64,
    moves: i64,
}

fn accounts(n: i64) -> i64 {
    let mut accounts: Vec<_> = (0..200).map(|id| Account { id, balance: 1000, moves: 0 }).collect();
    for k in 0..n {
        let (from, to) = (k * 7 % 200, k * 13 % 199);
        let amount = accounts.iter().find(|it| it.id == from).map_or(0, |it| it.balance) / 10;
        for (id, amount) in [(from, -amount), (to, amount)] {
            for it in accounts.iter_mut().filter(|it| it.id == id) {
                (it.balance, it.moves) = (it.balance + amount, it.moves + 1);
            }
        }
    }
    accounts.iter().map(|it| it.id * it.balance + it.moves).sum()
}

fn main() {
    let [_, name, argument] = <[String; 3]>::try_from(std::env::args().collect::<Vec<_>>()).unwrap();
    let program = match name.as_str() {
        "words" => return println!("{}", words(&std::fs::read(&argument[1..]).unwrap())),
        "queens" => queens,
        "bodies" => bodies,
        "knapsack" => knapsack,
        "columns" => columns,
        "eratosthenes" => eratosthenes,
        "product" => product,
        "machine" => machine,
        "rewrite" => rewrite,
        "report" => report,
        "accounts" => accounts,
        name => panic!("no program named {name}"),
    };
    println!("{}", program(argument.parse().unwrap()));
}

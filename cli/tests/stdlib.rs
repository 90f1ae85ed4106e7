//! Every definition of the standard library against a model in Rust, on generated inputs.

use std::collections::{BTreeMap, VecDeque};

use fastrand::Rng;
use strc::{BigUint, Compiler, Engine, Limits, Value};

/// Every case has all of these in scope.
const PARAMETERS: &str = "(p : Bool) (q : Bool) (a : Int) (b : Int) (wide : Int) (n : Nat) (m : Nat) (u : Word) (v : Word) \
                          (xs : Seq Int) (ys : Seq Int) (s : Bytes) (t : Bytes) (x : Bytes) (y : Bytes)";

const HELPERS: &str = r"
    def church (b : Bool) : forall r. r -o r -o r = if b then \x _. x else \_ y. y
    def size (xs : Seq e) : Nat = \f. xs (\_. f)
    def turns (f : s -o e -o s) (start : s) (xs : Seq e) : s = xs (\x next s. next (f s x)) (\s. s) start
";

#[derive(Debug)]
struct Inputs {
    p: bool,
    q: bool,
    a: i64,
    b: i64,
    wide: i64,
    n: u64,
    m: u64,
    u: Vec<bool>,
    v: Vec<bool>,
    xs: Vec<i64>,
    ys: Vec<i64>,
    s: Vec<u8>,
    t: Vec<u8>,
    /// Decimal numbers of up to five limbs, rich in carries.
    x: Vec<u8>,
    y: Vec<u8>,
}

fn some<T>(rng: &mut Rng, most: usize, mut item: impl FnMut(&mut Rng) -> T) -> Vec<T> {
    (0..rng.usize(..=most)).map(|_| item(rng)).collect()
}

impl Inputs {
    fn new(rng: &mut Rng) -> Self {
        let text = |rng: &mut Rng, most, letters: &[u8]| some(rng, most, |rng| letters[rng.usize(..letters.len())]);
        let edges = [0, -1, i64::MIN, i64::MAX, rng.i64(..), rng.i64(..) >> rng.u32(..64)];
        let digits: &[u8] = [&b"0123456789"[..], b"09", b"9", b"00000000000001"][rng.usize(..4)];
        let letters: &[u8] = [&b"ab"[..], b"ab ,", b"-0159", b"09aFfg", b"\t\r @AZ[`az{/:\xff"][rng.usize(..5)];
        Self {
            p: rng.bool(),
            q: rng.bool(),
            a: rng.i64(-3..12),
            b: rng.i64(-9..10),
            wide: edges[rng.usize(..edges.len())],
            n: rng.u64(..7),
            m: rng.u64(..7),
            u: some(rng, 9, Rng::bool),
            v: some(rng, 6, Rng::bool),
            xs: some(rng, 40, |rng| rng.i64(-20..20)),
            ys: some(rng, 25, |rng| rng.i64(-20..20)),
            s: text(rng, 3, letters),
            t: text(rng, 20, letters),
            x: text(rng, 40, digits),
            y: text(rng, 30, digits),
        }
    }

    fn values(&self) -> Vec<Value> {
        let scalars = [self.p.into(), self.q.into(), self.a.into(), self.b.into(), self.wide.into()];
        let loops = [
            Value::Nat(self.n),
            Value::Nat(self.m),
            word(&self.u),
            word(&self.v),
            list(self.xs.clone()),
            list(self.ys.clone()),
        ];
        scalars
            .into_iter()
            .chain(loops)
            .chain([&self.s, &self.t, &self.x, &self.y].map(|text| Value::Bytes(text.clone())))
            .collect()
    }

    /// The word of |u| + |v| + 1 bits whose value is `operation(u, v)`.
    fn binary(&self, operation: impl Fn(u64, u64) -> u64) -> Value {
        let value = operation(number(&self.u), number(&self.v));
        Value::Word((0..=self.u.len() + self.v.len()).rev().map(|bit| value >> bit & 1 == 1).collect())
    }

    fn naturals(&self) -> (BigUint, BigUint) {
        let parse = |digits: &[u8]| BigUint::parse_bytes(digits, 10).unwrap_or_default();
        (parse(&self.x), parse(&self.y))
    }

    /// Each key of `xs` with the position where it last occurs.
    fn map(&self) -> BTreeMap<i64, i64> {
        self.xs.iter().copied().zip(0..).collect()
    }
}

fn number(bits: &[bool]) -> u64 {
    bits.iter().fold(0, |value, bit| 2 * value + u64::from(*bit))
}

fn word(bits: &[bool]) -> Value {
    Value::Word(bits.into())
}

fn list<T: Into<Value>>(items: impl IntoIterator<Item = T>) -> Value {
    items.into_iter().collect()
}

fn pair(first: impl Into<Value>, second: impl Into<Value>) -> Value {
    Value::Tuple(vec![first.into(), second.into()])
}

fn data(constructor: &str, field: impl Into<Value>) -> Value {
    Value::Data(constructor.into(), vec![field.into()])
}

fn option<T: Into<Value>>(value: Option<T>) -> Value {
    value.map_or(Value::Data("None".into(), Vec::new()), |value| data("Some", value))
}

fn text(shown: impl ToString) -> Value {
    Value::Bytes(shown.to_string().into())
}

fn limbs(number: BigUint) -> Value {
    let digits = if number == BigUint::ZERO { String::new() } else { number.to_string() };
    list(digits.as_bytes().rchunks(9).map(|limb| str::from_utf8(limb).unwrap().parse::<i64>().unwrap()))
}

fn sorted(mut items: Vec<i64>, key: fn(&i64) -> i64) -> Vec<i64> {
    items.sort_by_key(key);
    items
}

fn hash(items: impl IntoIterator<Item = i64>) -> i64 {
    items.into_iter().fold(1, |sum: i64, item| sum.wrapping_mul(3).wrapping_add(item))
}

type Case = (&'static str, fn(&Inputs) -> Value);

/// The body of `main` may end in ` : Type`, to give it a signature. `setup` is in scope too.
fn agree(module: &str, setup: &str, cases: &[Case]) {
    let (_, source) = strc_stdlib::MODULES.iter().find(|(name, _)| *name == module).unwrap();
    let all = cases.iter().fold(setup.to_owned(), |all, (body, _)| all + " " + body);
    let mentioned: Vec<_> = all.split(|letter: char| !letter.is_alphanumeric() && letter != '_').collect();
    for name in source.lines().filter_map(|line| line.strip_prefix("def ")?.split(' ').next()) {
        assert!(name.starts_with('_') || mentioned.contains(&name), "no case for std.{module}'s `{name}`");
    }
    for (body, model) in cases {
        let source = format!("import std.{module}\n{HELPERS}\n{setup}\ndef main {PARAMETERS} = ({body})");
        let program = Compiler::new().compile("case.str", source).unwrap_or_else(|error| panic!("{error}"));
        let (runner, mut rng) = (program.prepare(Engine::default()).unwrap(), Rng::with_seed(7));
        for inputs in (0..200).map(|_| Inputs::new(&mut rng)) {
            let result = runner.run(inputs.values(), &Limits::new()).unwrap().value().unwrap();
            assert_eq!(result, model(&inputs), "{body} on {inputs:?}");
        }
    }
}

#[test]
fn church() {
    agree(
        "church",
        "def truth (b : Boolean) : Bool = b True False",
        &[
            ("truth true, truth false", |_| pair(true, false)),
            ("truth (negate (church p))", |i| (!i.p).into()),
            ("truth (both (church p) (church q))", |i| (i.p && i.q).into()),
            ("truth (either (church p) (church q))", |i| (i.p || i.q).into()),
            ("truth (differ (church p) (church q))", |i| (i.p != i.q).into()),
            ("first (pair a b), second (pair a b)", |i| pair(i.a, i.b)),
            (r"swap (pair a p) (\x y. (x, y))", |i| pair(i.p, i.a)),
            (r"duplicate (church p) (\x y. (truth x, truth y))", |i| pair(i.p, i.p)),
        ],
    );
}

#[test]
fn nat() {
    agree(
        "nat",
        r"def int (n : Nat) : Int = n (\k. k + 1) 0",
        &[
            ("[int zero, int one, int two, int three, int four, int eight, int ten]", |_| list([0, 1, 2, 3, 4, 8, 10])),
            ("successor n", |i| Value::Nat(i.n + 1)),
            ("predecessor n", |i| Value::Nat(i.n.saturating_sub(1))),
            ("add n m", |i| Value::Nat(i.n + i.m)),
            ("multiply n m", |i| Value::Nat(i.n * i.m)),
            ("square n", |i| Value::Nat(i.n * i.n)),
            ("horner n m (horner n zero (horner n three two))", |i| Value::Nat(2 * i.n.pow(3) + 3 * i.n.pow(2) + i.m)),
        ],
    );
}

#[test]
fn words() {
    agree(
        "word",
        "",
        &[
            ("empty", |_| word(&[])),
            ("succ1 (succ0 u)", |i| word(&[&i.u[..], &[false, true]].concat())),
            ("twice succ1 (thrice succ0 u) : Word", |i| word(&[&i.u[..], &[false; 3], &[true; 2]].concat())),
            ("append u v", |i| word(&[&i.u[..], &i.v].concat())),
            ("reverse u", |i| Value::Word(i.u.iter().rev().copied().collect())),
            ("complement u", |i| Value::Word(i.u.iter().map(|bit| !bit).collect())),
            ("length u", |i| Value::Nat(i.u.len() as u64)),
        ],
    );
}

#[test]
fn binary() {
    agree(
        "binary",
        "",
        &[
            ("add u v", |i| i.binary(|u, v| u + v)),
            ("subtract u v", |i| i.binary(u64::saturating_sub)),
            ("multiply u v", |i| i.binary(|u, v| u * v)),
            ("less u v True False", |i| (number(&i.u) < number(&i.v)).into()),
            ("compare u v (-1) 0 1", |i| (number(&i.u).cmp(&number(&i.v)) as i64).into()),
            (r"divide u v (\q r f0 f1 x. q f0 f1 (r f0 f1 x)) : Word", |i| {
                let parts = [
                    i.binary(|u, v| u.checked_div(v).unwrap_or((1 << i.u.len()) - 1)),
                    i.binary(|u, v| u.checked_rem(v).unwrap_or(u)),
                ];
                let [Value::Word(quotient), Value::Word(remainder)] = parts else { unreachable!() };
                word(&[quotient, remainder].concat())
            }),
            ("quotient u v", |i| i.binary(|u, v| u.checked_div(v).unwrap_or((1 << i.u.len()) - 1))),
            ("remainder u v", |i| i.binary(|u, v| u.checked_rem(v).unwrap_or(u))),
        ],
    );
}

#[test]
fn scalars() {
    agree("bool", "", &[("not p, to_int p", |i| pair(!i.p, i64::from(i.p)))]);
    agree(
        "int",
        "",
        &[
            ("min a b, max a b", |i| pair(i.a.min(i.b), i.a.max(i.b))),
            ("abs wide, bnot wide", |i| pair(i.wide.wrapping_abs(), !i.wide)),
            ("modulo wide (a + 4)", |i| i.wide.rem_euclid(i.a + 4).into()),
            ("from_nat n", |i| (i.n as i64).into()),
        ],
    );
    agree(
        "option",
        "def when (p : Bool) (a : Int) = if p then Some a else None",
        &[
            (r"map (\k. k * b) (when p a)", |i| option(i.p.then_some(i.a * i.b))),
            ("and_then (when p a) (when q)", |i| option((i.p && i.q).then_some(i.a))),
            ("or_else b (when p a), is_some (when p a)", |i| pair(if i.p { i.a } else { i.b }, i.p)),
        ],
    );
}

#[test]
fn loops() {
    agree(
        "loop",
        "def mix (sum : Int) (item : Int) = 3 * sum + item",
        &[
            (r"repeat n (\k. mix k a) 1", |i| hash(vec![i.a; i.n as usize]).into()),
            ("fold mix 1 xs", |i| hash(i.xs.clone()).into()),
            ("for n mix 1", |i| hash(0..i.n as i64).into()),
            (r"while n (\k. k < a) (\k. k + 1) b", |i| i.b.max(i.a.min(i.b + i.n as i64)).into()),
            (r"until n (\k. if k == a then Stop True else Continue (k + 1)) 0", |i| {
                if (0..i.n as i64).contains(&i.a) { data("Stop", true) } else { data("Continue", i.n as i64) }
            }),
            (r"fold_until (\k x. if x == a then Stop k else Continue (k + 1)) 0 xs", |i| {
                i.xs.iter()
                    .position(|x| *x == i.a)
                    .map_or(data("Continue", i.xs.len() as i64), |at| data("Stop", at as i64))
            }),
        ],
    );
}

#[test]
fn sequences() {
    agree(
        "seq",
        "",
        &[
            ("length xs", |i| Value::Nat(i.xs.len() as u64)),
            ("count xs, sum xs", |i| pair(i.xs.len() as i64, i.xs.iter().sum::<i64>())),
            ("range n", |i| list(0..i.n as i64)),
            ("replicate n wide", |i| list(vec![i.wide; i.n as usize])),
            ("prepend a (append xs ys)", |i| list([&[i.a], &i.xs[..], &i.ys].concat())),
            ("to_list (reverse xs)", |i| list(i.xs.iter().rev().copied())),
            (r"map (\x. x > a) xs", |i| list(i.xs.iter().map(|x| *x > i.a))),
            (r"flat_map (\x. [x, a]) xs", |i| list(i.xs.iter().flat_map(|x| [*x, i.a]))),
            (r"filter (\x. x > a) xs", |i| list(i.xs.iter().copied().filter(|x| *x > i.a))),
            ("take a xs", |i| list(i.xs.iter().copied().take(i.a.max(0) as usize))),
            ("drop a xs", |i| list(i.xs.iter().copied().skip(i.a.max(0) as usize))),
            ("indexed xs", |i| list((0..).zip(&i.xs).map(|(at, x)| pair(at, *x)))),
            ("get a xs", |i| option(i.xs.get(i.a as usize).copied())),
            (r"any (\x. x == a) xs, all (\x. x != b) xs", |i| pair(i.xs.contains(&i.a), !i.xs.contains(&i.b))),
        ],
    );
}

#[test]
fn lists() {
    agree(
        "list",
        "def on (f : Nat -> List Int -o r) (xs : Seq Int) : r = f (size xs) (xs Cons Nil)",
        &[
            ("to_seq n (xs Cons Nil)", |i| list(i.xs.iter().copied().take(i.n as usize))),
            (r"on (\fuel. fold fuel (\k x. 3 * k + x) 1) xs", |i| hash(i.xs.clone()).into()),
            ("on count xs", |i| (i.xs.len() as i64).into()),
            ("uncons (xs Cons Nil)", |i| option(i.xs.split_first().map(|(x, rest)| pair(*x, list(rest.to_vec()))))),
            (r"on (\fuel. get fuel a) xs", |i| option(i.xs.get(i.a as usize).copied())),
            ("on append xs (ys Cons Nil)", |i| list([&i.xs[..], &i.ys].concat())),
            ("on reverse xs", |i| list(i.xs.iter().rev().copied())),
            (r"on (\fuel. map fuel (\x. [x, wide])) xs", |i| list(i.xs.iter().map(|x| list([*x, i.wide])))),
            (r"on (\fuel. filter fuel (\x. x > a)) xs", |i| list(i.xs.iter().copied().filter(|x| *x > i.a))),
            (r"on (\fuel. partition fuel (\x. x > a)) xs", |i| {
                let (yes, no): (Vec<_>, Vec<_>) = i.xs.iter().copied().partition(|x| *x > i.a);
                pair(list(yes), list(no))
            }),
            ("on zip xs (ys Cons Nil)", |i| list(i.xs.iter().zip(&i.ys).map(|(x, y)| pair(*x, *y)))),
            ("on copy xs", |i| pair(list(i.xs.clone()), list(i.xs.clone()))),
            (r"on (\fuel. sort fuel (<=)) xs", |i| list(sorted(i.xs.clone(), |x| *x))),
            (r"on (\fuel. sort fuel (\x y. x / 5 <= y / 5)) xs", |i| list(sorted(i.xs.clone(), |x| x / 5))),
        ],
    );
}

#[test]
fn texts() {
    fn parsed(text: &[u8]) -> Value {
        option(str::from_utf8(text).ok().and_then(|text| text.parse::<i64>().ok()))
    }
    agree(
        "text",
        r"def each (f : Byte -o r) (t : Bytes) : List r = t (\c. Cons (f c)) Nil",
        &[
            ("each is_space t", |i| list(i.t.iter().map(|c| b" \t\n\x0b\x0c\r".contains(c)))),
            ("each is_digit t", |i| list(i.t.iter().map(u8::is_ascii_digit))),
            ("each to_upper t : List Byte", |i| Value::Bytes(i.t.to_ascii_uppercase())),
            ("each to_lower t : List Byte", |i| Value::Bytes(i.t.to_ascii_lowercase())),
            ("starts_with s t", |i| i.t.starts_with(&i.s).into()),
            ("equal s t, equal t t", |i| pair(i.s == i.t, true)),
            ("search s t", |i| option((0..=i.t.len()).find(|at| i.t[*at..].starts_with(&i.s)).map(|at| at as i64))),
            ("split 'a' t", |i| list(i.t.split(|c| *c == b'a').map(|piece| list(piece.iter().map(|c| i64::from(*c)))))),
            ("decimal wide", |i| text(i.wide)),
            ("hex n wide", |i| text(&format!("{:016x}", i.wide)[16 - i.n as usize..])),
            ("parse_decimal t, parse_decimal y", |i| pair(parsed(&i.t), parsed(&i.y))),
            ("parse_decimal (decimal wide)", |i| data("Some", i.wide)),
            (r#"parse_decimal "9223372036854775808", parse_decimal "-9223372036854775809""#, |_| {
                pair(parsed(b""), parsed(b""))
            }),
            ("parse_hex t", |i| {
                option(str::from_utf8(&i.t).ok().and_then(|text| u64::from_str_radix(text, 16).ok()).map(|k| k as i64))
            }),
        ],
    );
}

#[test]
fn queues() {
    // A negative item pops, and puts back what it popped, doubled.
    let setup = "import std.option
        def turn (fuel : Nat) (queue : Queue Int) (x : Int) : Queue Int =
          if x >= 0 then push x queue else match pop fuel queue with | None -> empty | Some (y, rest) -> push (2 * y) rest end";
    agree(
        "queue",
        setup,
        &[("to_list (size xs) (turns (turn (size xs)) empty xs)", |i| {
            let mut queue = VecDeque::new();
            for x in &i.xs {
                let item = if *x >= 0 { Some(*x) } else { queue.pop_front().map(|y| 2 * y) };
                queue.extend(item);
            }
            list(queue)
        })],
    );
}

#[test]
fn heaps() {
    let setup = r"import std.option
        def build (xs : Seq Int) : Heap Int = turns (\heap x. push x (-x) heap) empty xs
        def drain (fuel : Nat) : Heap Int -o List Int -o List Int =
          fuel (\next heap rest. match pop heap with | None -> rest | Some (key, x, heap) -> Cons (2 * key + x) (next heap rest) end) (\_ rest. rest)";
    agree(
        "heap",
        setup,
        &[(r"drain (\f z. size xs f (size ys f z)) (merge (build xs) (build ys)) Nil", |i| {
            list(sorted([&i.xs[..], &i.ys].concat(), |x| *x))
        })],
    );
}

#[test]
fn maps() {
    let setup = r"import std.option
        def build (xs : Seq Int) : Map Int = let (map, _) = turns (\(map, at) x. (insert x at map, at + 1)) (empty, 0) xs in map
        def prune (map : Map Int) (ys : Seq Int) = turns (\map y. let (_, map) = remove y map in map) map ys
        def height (map : Map Int) = match map with | Tip -> (0, Tip) | Branch h l k v r -> (h, Branch h l k v r) end
        def balanced (fuel : Nat) (map : Map Int) : Bool =
          fuel (\next maps. match maps with | Nil -> True | Cons map maps -> match map with
              | Tip -> next maps
              | Branch h l _ _ r -> let (a, l) = height l in let (b, r) = height r in
                h == (if a > b then a else b) + 1 && (a - b) * (a - b) <= 1 && next (Cons l (Cons r maps)) end end)
            (\_. True) [map]";
    fn entries(map: BTreeMap<i64, i64>) -> Value {
        list(map.into_iter().map(|(key, value)| pair(key, value)))
    }
    agree(
        "map",
        setup,
        &[
            ("to_list (size xs) (build xs)", |i| entries(i.map())),
            ("let (found, map) = find a (build xs) in (found, to_list (size xs) map)", |i| {
                pair(option(i.map().get(&i.a).copied()), entries(i.map()))
            }),
            ("let (found, _) = remove a (build xs) in found", |i| option(i.map().remove(&i.a))),
            ("to_list (size xs) (prune (build xs) ys)", |i| {
                entries(i.map().into_iter().filter(|(key, _)| !i.ys.contains(key)).collect())
            }),
            (r"balanced (\f. size xs (\z. f (f z))) (prune (build xs) ys)", |_| true.into()),
            (r"to_list (size xs) (turns (\map x. update x (\k. or_else 0 k + 1) map) empty xs)", |i| {
                entries(i.xs.iter().map(|x| (*x, i.xs.iter().filter(|other| *other == x).count() as i64)).collect())
            }),
        ],
    );
}

#[test]
fn naturals() {
    agree(
        "natural",
        r"def five : Nat = \f x. f (f (f (f (f x))))",
        &[
            ("parse x", |i| limbs(i.naturals().0)),
            ("show five (parse x)", |i| text(i.naturals().0)),
            ("from_int (shr wide 1)", |i| limbs((i.wide as u64 >> 1).into())),
            ("add five (parse x) (parse y)", |i| limbs(i.naturals().0 + i.naturals().1)),
            ("subtract five (parse x) (parse y)", |i| limbs(i.naturals().0.max(i.naturals().1) - i.naturals().1)),
            ("multiply five (parse x) (parse y)", |i| limbs(i.naturals().0 * i.naturals().1)),
            ("compare five (parse x) (parse y)", |i| (i.naturals().0.cmp(&i.naturals().1) as i64).into()),
            ("scale five (999999990 + b) (parse x)", |i| limbs(i.naturals().0 * (999_999_990 + i.b) as u64)),
            ("divide five (parse x) (a + 4)", |i| {
                let (x, divisor) = (i.naturals().0, (i.a + 4) as u64);
                pair(limbs(&x / divisor), i64::try_from(x % divisor).unwrap())
            }),
        ],
    );
}

#[test]
fn the_pure_modules_are_pure() {
    for (module, body) in [
        ("binary", "multiply (add (quotient u v) v) (subtract u v)"),
        ("nat", r"horner (predecessor (\f. u f f)) ten two"),
    ] {
        let result = if module == "nat" { "Nat" } else { "Word" };
        let program = Compiler::new()
            .compile("pure.str", format!("import std.{module}\ndef main (u : Word) (v : Word) : {result} = {body}"))
            .unwrap();
        let verified =
            strc_kernel::Certificate::from_json(program.to_certificate().as_bytes()).unwrap().verify().unwrap();
        assert_eq!(verified.judgement().system, strc_kernel::System::Str);
    }
}

/// An item of a list may be used only once, so these must read their text in one pass.
#[test]
fn the_pieces_of_a_text_can_be_parsed_and_compared() {
    let source = r#"import std.list import std.seq import std.text
def each (f : Bytes -o r) (t : Bytes) : List r = list.map (length t) (\piece. f (to_seq (length t) piece)) (split ',' t)
def main (t : Bytes) = (each parse_decimal t, each parse_hex t, each (equal "12") t, each (\p. equal p "-3") t)"#;
    let runner = strc::Compiler::new().compile("pieces", source).unwrap().prepare(strc::Engine::Vm).unwrap();
    let (run, mut printed) = (runner.run([Value::Bytes(b"12,-3,-,--1".into())], &strc::Limits::new()), Vec::new());
    run.unwrap().write_to(&mut printed).unwrap();
    assert_eq!(
        String::from_utf8(printed).unwrap(),
        "([Some 12, Some (-3), None, None], [Some 18, None, None, None], [True, False, False, False], [False, True, False, False])"
    );
}

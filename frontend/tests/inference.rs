//! Programs that must check, with the type, the system and the degree that each must get.

mod common;

use strc_frontend::Source;
use strc_frontend::explain::{self, Cause};
use strc_kernel::{Form, System};

fn verdict(source: &str) -> String {
    let compiled = common::compile(source).unwrap_or_else(|rejection| panic!("{rejection}"));
    let degree =
        compiled.verified.program().map_or("not FPTIME".into(), |code| format!("degree {}", code.bound.degree()));
    format!("{}, {}, {degree}", compiled.signature, compiled.verified.judgement().system)
}

fn strata(source: &str, name: &str) -> String {
    let typings =
        explain::typings(Source { name: "main.str".into(), text: source.into() }, &|_| Err(String::new())).unwrap();
    typings.into_iter().find(|typing| typing.name == name).unwrap().instances.concat()
}

macro_rules! verdicts {
    ($($name:ident: $source:expr => $verdict:expr,)*) => {
        $(#[test]
        fn $name() {
            assert_eq!(verdict($source), $verdict);
        })*
    };
}

verdicts! {
    unicode_spellings: "def 倍 : ∀a. {a ⊸ a} ⊸ a ⊸ a = λf x′. f (f x′)\ndef main : Nat → Nat = λ_. 倍".replace('′', "'").as_str() => "Nat -> Nat, STR, degree 0",
    minus_before_o: "def main (o : Int) : Int = 1 -o" => "Int -> Int, STR+data, degree 0",
    bang: r"def main : !!Nat -o Nat = \n f. n (n f)" => "{Nat}^2 -o Nat, STR, degree 2",
    function_of_a_function: r"def main (f : Word -o Word) : Word = f (\a b x. x)" => "(Word -o Word) -> Word, STR, not FPTIME",
    index_zero_is_no_numeral: r"def main (n : Nat[0]) (m : Nat[0]) : Nat = \f. n m f" => "Nat[0] -> Nat[0] -> Nat, STR, not FPTIME",
    polymorphic_entry: r"def main x = x" => "t1 -> t1, STR, not FPTIME",
    list_argument: "def main (xs : List Int) : Int = 0" => "List Int -> Int, STR+data, not FPTIME",
    function_in_result: "data Box = Box (Int -o Int)\ndef main = Box (\\k. k)" => "Box, STR+data, not FPTIME",
    own_numeral_type: "type Count = forall t. !(t -o t) -o t -o t\ndef main (n : Count) : Count = n" => "Count -> Count, STR, degree 1",
    shadowing_built_ins: "data List = Nil\ndef band = Nil\ndef main = band" => "List, STR+data, degree 0",
    imports: "import a.b\nimport c\ndef one = 0\ndef main = b.one + c.one + one + two\n-- file a.b\ndef one = 1\n-- file c\nimport a.b\ndef two = one + one\ndef one = 3" => "Int, STR+data, degree 0",

    state_type_from_the_start: "import std.church\ndef main (n : Nat) : Int = n (\\b. b false true) true 1 0" => "Nat -> Int, STR+data, degree 1",
    state_type_from_the_step: "import std.church\ndef main (n : Nat) : Int = n (\\b. negate b) (\\x _. x) 1 0" => "Nat -> Int, STR+data, degree 1",
    state_type_from_the_result: "type Bit = forall r. r -o r -o r\ndef odd (n : Nat) : Bit = n (\\b x y. b y x) (\\x _. x)\ndef main (n : Nat) : Int = odd n 0 1" => "Nat -> Int, STR+data, degree 1",
    instance_when_polymorphism_fails: "import std.church\ndef main (b : Bool) (k : Int) = let add = \\x y. x + y + k in (if b then true else (add : Int -o Int -o Int)) 1 2" => "Bool -> Int -> Int, STR+data, degree 0",
    polymorphic_items: "import std.nat\ndef main (n : Nat) : Int = match [n, two] with | Nil -> 0 | Cons m _ -> m (\\k. k + 1) 0 end" => "Nat -> Int, STR+data, degree 1",
    scoped_quantifier: r"def main : forall a. {a -o a} -o a -o a = \(f : a -o a) (x : a). f x" => "forall a. {a -o a} -o a -o a, STR, degree 0",
    church_tree: "type Tree = forall a. (a -o a -o a) -> a -> a\ndef leaf : Tree = \\_ l. l\ndef node (x : Tree) (y : Tree) : Tree = \\n l. n (x n l) (y n l)\ndef main : Int = node (node leaf leaf) leaf (+) 1" => "Int, STR+data, degree 0",
    scott_numerals: "data Scott = Scott (forall r. r -o (Scott -o r) -o r)\ndef main (n : Nat) : Int = match n (\\m. Scott (\\_ s. s m)) (Scott (\\z _. z)) with | Scott k -> k 0 (\\_. 1) end" => "Nat -> Int, STR+data, degree 1",
    irregular_data: "data Nest a = Flat a | Deep (Nest (a, a))\ndef main (k : Int) = Deep (Flat (k, k))" => "Int -> Nest Int, STR+data, degree 0",
    rose_tree: "data Rose = Rose Int (List Rose)\ndef main (n : Nat) = n (\\t. Rose 0 [t]) (Rose 1 [])" => "Nat -> Rose, STR+data, degree 1",
    numerals_in_a_list: "def main (n : Nat) (m : Nat) : Int = m (\\next k jobs. match jobs with | Nil -> k | Cons j rest -> next (j (\\i. i + 1) k) rest end) (\\k _. k) 0 (m (Cons n) Nil)" => "Nat -> Nat -> Int, STR+data, degree 2",

    copying_at_a_scalar_instance: "def both x = (x, x)\ndef main (n : Nat) = n (\\k. let (a, b) = both k in a + b) 1" => "Nat -> Int, STR+data, degree 1",
    scalar_under_a_stratum: r"def f : {Int}^2 -o Int = \k. k + k + k def main (k : Int) = f k" => "Int -> Int, STR+data, degree 0",
    unconstrained_parts_of_a_scalar: "import std.option\ndef main (n : Nat) = let (x, _) = (None, 0) in n (\\k. if is_some x then k else k + 1) 0" => "Nat -> Int, STR+data, degree 1",

    sets_in_any_order: "def f : {a -o b, a} -o b = \\x. x x\ndef g : {a, a -o b} -o b = f\ndef main : Nat -o Nat = g (\\y. y)" => "Nat -o Nat, STR, degree 1",
    set_passed_on_whole: "import std.word\ndef again : {a -o b, b -o c} -o a -o c = \\f. twice f\ndef main : Word[1, 1] -o Word[3, 1] = again succ0" => "Word[1, 1] -o Word[3, 1], STR, degree 1",
    set_in_each_arm: "import std.word\ndef pick : Bool -o {a -o b, b -o c} -o a -o c = \\b f x. if b then twice f x else f (f x)\ndef main (b : Bool) (w : Word) : Word = pick b succ0 w" => "Bool -> Word -> Word, STR+data, degree 1",
    members_of_different_depths: r"def main : {{Nat}, Nat} -o Nat = \n f. n (n f)" => "{{Nat}, Nat} -o Nat, STR, degree 2",
    member_chosen_by_strata: r"def main : {Nat[3], Nat[1]} -o Nat[1] = \n f. n f" => "{Nat[3], Nat[1]} -o Nat[1], STR, degree 1",
    unused_set: r"def main : {{Nat[1], Nat[2]}^2, Nat} -o Nat = \_ _ x. x" => "{{Nat[1], Nat[2]}^2, Nat} -o Nat, STR, degree 0",
    members_of_different_kinds: r"def main : {Nat, Word} -o Nat = \_ _ x. x" => "{Nat, Word} -o Nat, STR, not FPTIME",
    outer_variable_in_several_premises: "import std.word\ndef main (n : Nat) (k : Int) : Int = thrice (n (\\x. x + k)) 0" => "Nat -> Int -> Int, STR+data, degree 1",

    literals: r#"def main : (List Byte, List Int, Int) = ("ab", [1, 2,], "abc" (+) ([4] (+) 0))"# => "(List Byte, List Int, Int), STR+data, degree 0",
    text_is_bytes_by_default: r#"def main = "héllo""# => "Bytes, STR+data, degree 0",
}

#[test]
fn strata_are_the_least_that_work() {
    assert_eq!(strata("def f (g : a -o a) (x : a) = g (g x)", "f"), "{a -o a} -o a -o a");
    assert_eq!(strata(r"def f (n : Nat) : Nat = \g. n (n g)", "f"), "{Nat[1]}^2 -o Nat[2]");
    assert_eq!(
        strata("def f (b : Bool) (xs : List Int) = if b then xs else Cons 1 xs", "f"),
        "Bool -o List Int -o List Int"
    );
    // One arm merges two uses and the other puts one in a stratum: each needs one stratum, not both.
    let arms = "def f (b : Bool) (n : Nat) (g : Int -o Int) = if b then g (g 0) else n g 0";
    assert_eq!(strata(arms, "f"), "Bool -o Nat[1] -o {Int -o Int} -o Int");
}

#[test]
fn a_scalar_has_at_most_256_nodes() {
    let copied = |components: usize| {
        common::compile(&format!(
            r"def main : ({}) -o Int = \x. let _ = x in let _ = x in 0",
            vec!["Int"; components].join(", ")
        ))
    };
    assert!(copied(255).is_ok());
    assert_eq!(copied(256).unwrap_err().message(), "`x` is used twice, but its type allows one use");
}

#[test]
fn only_a_written_name_makes_text() {
    let forms = |source: &str| {
        let compiled = common::compile(source).unwrap();
        assert_eq!(compiled.verified.judgement().system, System::StrWithData);
        let interface = compiled.verified.program().unwrap().interface;
        (interface.parameters[0].form == Form::Bytes, matches!(interface.result, Form::Bytes | Form::ByteList))
    };
    assert_eq!(forms("def main (t : Bytes) : Seq Int = t"), (true, false));
    assert_eq!(forms("def main (t : Seq Int) : List Byte = t Cons Nil"), (false, true));
    assert_eq!(forms("def main (t : Seq Byte) = t Cons Nil"), (true, false));
    assert_eq!(forms("type Text = Bytes\ndef f (t : Text) : Text = t\ndef main = f"), (true, true));
}

#[test]
fn the_parts_of_each_term_add_up_and_name_their_loops() {
    let text = include_str!("../../examples/merge_sort.str").into();
    let explained =
        explain::explain(Source { name: "sort.str".into(), text }, "main", &|_| Err(String::new())).unwrap();
    for term in &explained.terms {
        assert_eq!(term.parts.iter().map(|(part, _)| part).sum::<num_bigint::BigUint>(), term.coefficient);
    }
    let (coefficient, Cause::Loops(loops)) = &explained.terms[0].parts[0] else { panic!("the cube has no loops") };
    assert_eq!(*coefficient, 9u8.into());
    assert_eq!(
        loops.iter().map(|it| &it.place[..]).collect::<Vec<_>>(),
        ["sort.str:29:3", "sort.str:18:3", "sort.str:5:3"]
    );
}

//! What each construct means.

use crate::common::{core, run};

macro_rules! results {
    ($($name:ident: $source:expr => $result:expr,)*) => {
        $(#[test]
        fn $name() {
            assert_eq!(run(&core($source), Vec::new()), $result);
        })*
    };
}

results! {
    mutual_recursion: "def main = (even 10, odd 10)
        def even n = n == 0 || odd (n - 1)
        def odd n = n != 0 && even (n - 1)" => "(True, False)",
    annotated_mutual_recursion: "def f (xs : List a) : Int = match xs with | [] -> 0 | _ :: r -> g r end
        def g (ys : List b) : Int = 1 + f ys
        def main = (f [1, 2], f [True])" => "(2, 1)",
    later_types: "def main = size (Node [Leaf, Node [Leaf]])
        def size t = match t with | Leaf -> 1 | Node [] -> 0 | Node (t :: r) -> size t + size (Node r) end
        data Tree = Leaf | Node Forest
        type Forest = List Tree" => "2",
    local_functions_are_polymorphic: r#"def main = let k = 7 in let tag x = (k, x) in let same = \x. x in let none = [] in
        (tag True, tag "a", same 1, same 1.5, 1 :: none, True :: none)"# => r#"((7, True), (7, "a"), 1, 1.5, [1], [True])"#,
    local_function_inside_a_stored_one: r"def main = let k = 2 in let rec times n = if n <= 0 then 0 else k + times (n - 1) in
        match [\n. let k = 100 in times n + k] with | f :: _ -> f 3 | _ -> 0 end" => "106",
    inner_function_calls_the_outer: "def main = let rec outer xs = let inner y r = (y, outer r) in
        match xs with | [] -> 0 | x :: r -> let (_, a) = inner x r in let (_, b) = inner True [] in a + b + 1 end in outer [5, 6]" => "2",
    first_arm_that_fits: r#"def f x = match x with | (0, _) -> "zero" | (_, "") -> "empty" | (-1, "a") -> "a" | ('b', t) -> t | _ -> "other" end
        def main = [f (0, ""), f (1, ""), f (-1, "a"), f (98, "b"), f (-1, "c")]"# => r#"["zero", "empty", "a", "b", "other"]"#,
    list_patterns: "def f xs = match xs with | [] -> 0 | [Some a, None] -> a | Some a :: Some b :: _ -> a + b | other -> -1 end
        def main = [f [], f [Some 4, None], f [Some 1, Some 2, None], f [None]]" => "[0, 4, 3, -1]",
    a_tuple_subject_is_named: "def main = match (1, [2]) with | (_, []) -> (0, []) | both -> both end" => "(1, [2])",
    text_pattern_on_bytes: r#"def f (t : List Byte) = match t with | "ab" -> 1 | 'a' :: _ -> 2 | _ -> 3 end
        def main = [f "ab", f "abc", f ""]"# => "[1, 2, 3]",
    operators_group: r"def main = (1 + 1 :: 2 * 2 :: [], 1 :: [] == [1], 2 + 3 |> (\k. k * 2) |> (-) 1, (::) 1 [])" => "([2, 4], True, -9, [1])",
    numbers_are_overloaded: r#"def twice x = x + x
        def least a b = if a < b then a else b
        def main = (twice 2, twice 1.5e3, -(twice 0.25), least "b" "ab", least 2.0 (-1e-2), 7 / 2, 7.0 / 2.0)"#
        => r#"(4, 3000.0, -0.5, "ab", -0.01, 3, 3.5)"#,
    nan_fails_every_test_but_one: "def main = let n = 0.0 / 0.0 in (n < 1.0, not (n >= 1.0), n == n, n != n, [n] == [n], [0.0] == [-0.0])"
        => "(False, True, False, True, False, True)",
    equality: r#"data T = A | B Int Text | C (Array T)
        def main = [B 1 "x" == B 1 "x", B 1 "x" == B 1 "y", A != C [], C [A, A] == C [A, A], C [A] == C [A, A], C [A] == C [C []],
            [1] == [], None != Some 1, (1, True) == (1, True)]"# => "[True, False, True, True, False, False, False, True, True]",
    records: r#"data Pod = Pod { name : Text, type : Int, inner : Inner }
        data Inner = Inner { ports : List Int }
        def kind (Pod { type = t }) = t
        def main = let name = "a" in let p = Pod { inner = Inner { ports = [1] }, name, type = 3 } in
          let q = { p with type = p.type + 1, name = "b" } in
          (p.name, q.inner.ports, kind q, match q with | Pod { name } -> name end, (Pod "c" 0 (Inner [])).name)"# => r#"("a", [1], 4, "b", "c")"#,
    a_shared_field_goes_by_type: r"import base.list
        data A = A { x : Int, y : Int }
        data B = B { x : Bool }
        data S = Dot { at : Int } | Line { to : Int, at : Int }
        def late r = let v = r.x in (v, r == A 1 2)
        def main = (map (\r. r.x) [A 1 2], (\r. r.x) (B True), late (A 1 2), map (\s. { s with at = s.at + 1 }) [Dot 1, Line 5 2])"
        => "([1], True, (1, True), [Dot 2, Line 5 3])",
    an_unused_failure_stands: "def main =\n let _ = fail \"one\" in\n fail \"two\"" => "2: one",
    arguments_go_left_to_right: "def f a b = 0\ndef main = f (fail \"one\")\n (fail \"two\")" => "2: one",
    a_pipe_starts_at_the_left: "def f a b = 0\ndef main = fail \"one\" |>\n f (fail \"two\")" => "2: one",
    fields_go_as_written: "data R = R { a : Int, b : Int }\ndef main = R { b = fail \"one\",\n a = fail \"two\" }" => "2: one",
    a_decided_test_skips_the_rest: r#"def main = (False && fail "no", True || fail "no", if 1 > 2 then fail "no" else 3)"# => "(False, True, 3)",
    work_before_a_closure_is_not_put_off: "def f x = let _ = fail \"early\" in \\y. y + x\ndef main = let g = f 1 in 0" => "1: early",
    returned_functions: r"def scale k = let twice = 2 * k in \x. x * twice + k
        def pick b = if b then (+) else \x y. x - y
        def add = (+) 1
        def main = (scale 2 3, pick True 5 2, pick False 5 2, add 2)" => "(14, 7, 3, 3)",
    stored_functions: r"import base.list
        import base.array
        data Box = Box { run : Int -> Int -> Int }
        def main = let k = 10 in
          (list.map (\f. f 1 2) [(+), \a. \b. a + b + k, \a. if a > 0 then (*) 7 else (-) 0], list.map (\f. f 1) [Some, \_. None],
           (Box (-)).run 5 1, get (set (make 2 (\x. x)) 1 ((+) k)) 1 1, list.map (\f. f 1 + 1) [])"
        => "([3, 13, 14], [Some 1, None], 4, 11, [])",
    continuations: r"def sum xs k = match xs with | [] -> k 0 | x :: rest -> sum rest (\s. k (s + x)) end
        def build xs = match xs with | [] -> \rest. rest | x :: more -> let f = build more in \rest. f (x :: rest) end
        def main = (sum [1, 2, 3] (\s. s * 2), build [1, 2, 3] [])" => "(12, [3, 2, 1])",
    parser_combinators: r"data P a = P (List Int -> Option (a, List Int))
        def run (P p) = p
        def pure x = P (\s. Some (x, s))
        def bind p f = P (\s. match run p s with | None -> None | Some (x, r) -> run (f x) r end)
        def item = P (\s. match s with | [] -> None | x :: r -> Some (x, r) end)
        def many n = if n <= 0 then pure [] else bind item (\x. bind (many (n - 1)) (\xs. pure (x :: xs)))
        def main = run (many 2) [1, 2, 3]" => "Some ([1, 2], [3])",
    numerals: r"def double (n : Nat) : Nat = \f x. n f (n f x)
        def loose n = n (\k. k + 2) 0
        def main = (double 4 (\k. k + 1) 0, loose (double 1), loose 3, 3 (\k. k * 2) 1)" => "(8, 4, 6, 8)",
    literals_follow_their_type: r#"import base.array
        def main = (("ab" : List Byte), ("ab" : Bytes) (+) 0, [1, 2] (+) 0, size [1, 2, 3])"# => "([97, 98], 195, 3, 3)",
    polymorphic_signature: r"def same : forall a. a -o a = \x. x
        def first : forall a b. a -o b -o a = \x _. x
        def main = (same 1, first True 2)" => "(1, True)",
    standard_loops: r#"import std.loop
        import std.nat
        import std.seq
        import std.text
        import std.word
        def main = (for 4 (+) 0, predecessor (square 3), to_list (take 2 (seq.reverse [1, 2, 3])), search "b" "abc", parse_decimal "-12",
          word.reverse (twice succ0 (succ1 word.empty)))"# => "(6, 8, [3, 2], Some 1, Some (-12), [False, False, True])",
    standard_containers: r"import std.heap
        import std.list
        import std.map
        import std.natural
        def main = (sort 3 (<=) [3, 1, 2], map.to_list 2 (insert 2 0 (insert 1 5 map.empty)), natural.multiply 1 [999999999] [2],
          match pop (push 2 0 (push 1 7 heap.empty)) with | Some (k, x, _) -> k + x | None -> 0 end)"
        => "([1, 2, 3], [(1, 5), (2, 0)], [999999998, 1], 8)",
    an_import_above_keeps_its_name: "import std.int\ndef abs x = abs x + 1\ndef main = abs (-4)" => "5",
    an_own_name_beats_base: "import base.list\ndef main = length [7]\ndef length xs = match xs with | [] -> 0 | _ :: r -> 2 + length r end" => "2",
    lists_win_a_clash: "import std.option\nimport base.list\nimport base.text\ndef main = map ((+) 1) (append [1] [2])" => "[2, 3]",
    an_own_base_module_wins: "import base.list\nimport base.text\ndef main = (length, words \"a b\")\n-- file base.list\ndef length = 9" => r#"(9, ["a", "b"])"#,
    new_names_can_be_shadowed: "data Text = Text Int\ndef fail = 1\ndef not None = None + fail\ndef main = let rec = 2 in Text (not rec)" => "Text 3",
}

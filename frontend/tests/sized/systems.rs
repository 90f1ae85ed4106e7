//! Which system a program gets.

use strc_frontend::{System, Typed};

use crate::common::check;

fn verdict(source: &str) -> &'static str {
    match check(source, None).unwrap_or_else(|rejection| panic!("{source}\n{rejection}")).typed {
        Typed::Sized(sized) if sized.fallback.is_some() => "sized, or else STR",
        Typed::Sized(_) => "sized",
        Typed::Stratified(compiled) if compiled.verified.program().is_some() => "STR",
        Typed::Stratified(_) => "normalising",
    }
}

#[test]
fn what_the_entry_point_reaches_or_takes_decides() {
    for (source, expected) in [
        ("def main (n : Int) = if n > 0 then main (n - 1) else 0", "sized"),
        ("def main (n : Int) = let rec f k = f k in f n + 1", "sized"),
        ("def main (n : Int) : Int = fail \"no\"", "sized"),
        ("def main = 1.5", "sized"),
        ("def main : Text = \"a\"", "sized"),
        ("def main (n : Int) = (n, 1) == (1, 1)", "sized"),
        ("def main (xs : List Int) = match xs with | Nil -> 0 | _ -> 1 end", "sized, or else STR"),
        ("def main (rows : Seq (List Int)) = 0", "sized, or else STR"),
        ("data P = P { x : Int }\ndef main (p : P) = p.x", "sized, or else STR"),
        ("def main (n : Int) = let same x = x in (same n, same True)", "sized"),
        ("def main = \"a\"", "STR"),
        ("def main (n : Int) = helper n\ndef helper k = k + 1", "STR"),
        ("import base.list\ndef spin x = spin x\ndef main (n : Int) = is_empty [n]", "STR"),
        ("def main (n : Int) = let rec f k = k + 1 in n |> f", "STR"),
        ("data P = P { x : Int, y : Int }\ndef main (n : Int) = { P { x = n, y = 1 } with y = 2 }.y", "STR"),
        ("def main (n : Int) = match Some [n] with | Some [0] -> [] | Some (_ :: xs) -> xs | _ -> [1] end", "STR"),
        ("import std.loop\ndef main (k : Int) = repeat 1000000 ((+) 1) k + 3 ((+) 1) 0", "STR"),
        ("def spin x = spin x\ndef both : {a -o b, a} -o b = \\x. x x\ndef main = both (\\k. k) 1", "STR"),
        ("def main (f : Int -o Int) (xs : List Int) = f 1", "normalising"),
        ("def main x = x", "normalising"),
        ("def main (n : Nat) = (n, n)", "normalising"),
    ] {
        assert_eq!(verdict(source), expected, "{source}");
    }
}

#[test]
fn a_system_can_be_asked_for() {
    let sized = check("def main (n : Nat) (w : Word) (t : Bytes) = t", Some(System::Sized)).unwrap().typed;
    let Typed::Sized(sized) = sized else { panic!("it is not sized") };
    assert_eq!(sized.signature, "Nat -> Word -> Bytes -> Bytes");
    assert_eq!(
        format!("{:?} {:?}", sized.core.entry.parameters, sized.core.entry.result),
        "[Natural, Word, Bytes] Bytes"
    );

    let typed = check("def main (xs : List Int) = xs", Some(System::Stratified)).unwrap().typed;
    assert!(matches!(typed, Typed::Stratified(_)));
    let refused = check("def main (n : Int) : Int = main n", Some(System::Stratified)).unwrap_err();
    assert_eq!(refused.message(), "STR has no rule for recursion");
}

#[test]
fn an_error_counts_even_where_the_entry_point_does_not_reach() {
    for other in ["def spin x = spin x + True", "def spin x = spin x\ndef wrong = 1 + True"] {
        for main in ["def main = 1", "def main = 1.5"] {
            assert!(check(&format!("{other}\n{main}"), None).is_err(), "{other}\n{main}");
        }
    }
}

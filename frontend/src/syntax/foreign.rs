//! Spellings from other languages, and ours for each.

const COMMENT: &str = "a comment starts with `--` and runs to the end of the line";
pub const LAMBDA: &str = "a function is written `\\x y. body`";
pub const MATCH: &str = "write `match value with | Con x -> … | _ -> … end`";
pub const DEFINITION: &str = "a definition is written `def name (x : Type) : Result = body`";
pub const RECURSION: &str = "there is no recursion; take a numeral as fuel and unroll it: `fuel (\\again x. … again y …) (\\x. when_out_of_fuel)`";

/// The foreign mark that `rest` starts with, and a hint.
pub fn mark(rest: &str) -> Option<(&'static str, &'static str)> {
    const MARKS: [(&str, &str); 17] = [
        ("#", COMMENT),
        ("//", COMMENT),
        ("/*", COMMENT),
        ("(* ", COMMENT),
        ("{- ", COMMENT),
        ("::", "a list is built with `Cons x xs`, and a type is given with one colon: `(x : Int)`"),
        ("=>", "a function is written `\\x. body`, and an arm `| Con x -> body`"),
        (":=", "a definition or a `let` takes a plain `=`"),
        ("/=", "`!=` tests for difference"),
        ("<>", "`!=` tests for difference"),
        ("++", "join texts and `Seq`s with `append` from `std.seq`, and `List`s with the one from `std.list`"),
        ("<<", "shift with `shl x count`"),
        (">>", "shift with `shr x count`"),
        ("“", "write text in plain double quotes"),
        ("‘", "write a character in plain single quotes"),
        ("$", "put the argument in parentheses"),
        ("–", "write a plain `-`, or `--` for a comment"),
    ];
    MARKS.into_iter().find(|(mark, _)| super::lexer::begins(rest, mark)).map(|(mark, hint)| (mark.trim_end(), hint))
}

/// A hint for a word that is a keyword or a constant elsewhere, and an unknown name here.
pub fn word(word: &str) -> Option<&'static str> {
    Some(match word {
        "fun" | "fn" | "lambda" | "function" => LAMBDA,
        "case" | "switch" => MATCH,
        "rec" | "letrec" | "fix" => RECURSION,
        "val" | "func" => DEFINITION,
        "where" => "name a local value with `let name = value in body`",
        "elif" | "elsif" => "write `else if`",
        "true" | "false" => "the booleans are `True` and `False`",
        "and" | "or" => "write `&&` and `||`",
        "mod" | "div" => "write `%` and `/`",
        "return" => "the value of a function is its body; leave `return` out",
        _ => return None,
    })
}

/// A hint for a syntax error at the last of `words`, which are the tokens of its item so far.
pub fn phrase(words: &[&str]) -> Option<&'static str> {
    let (&last, before) = words.split_last()?;
    let follows = |pair: [&str; 2]| words.windows(2).any(|window| window == pair);
    let in_lambda = || before.iter().rev().take_while(|word| **word != ".").any(|word| ["\\", "λ"].contains(word));
    if follows(["let", "rec"]) || follows(["def", "rec"]) {
        Some(RECURSION)
    } else if words.contains(&"case") && words.contains(&"of") {
        Some(MATCH)
    } else if ["->", "→", ":"].contains(&last) && (in_lambda() || before.iter().any(|name| word(name) == Some(LAMBDA)))
    {
        Some(LAMBDA)
    } else {
        match last {
            "." if !in_lambda() && !before.iter().any(|word| ["forall", "∀", "import"].contains(word)) => {
                Some("a value is taken apart by a pattern, as in `let (a, b) = pair in …`")
            }
            "&" => Some("`band a b` is bitwise and; `&&` is the boolean one"),
            "^" => Some("`bxor a b` is bitwise exclusive or"),
            ";" => Some("no semicolon is needed; write `let a = … in let b = … in …`, and `[1, 2]` for a list"),
            _ => None,
        }
    }
}

//! Spellings from other languages, and ours for each.

const COMMENT: &str = "a comment starts with `--` and runs to the end of the line";
pub const LAMBDA: &str = "a function is written `\\x y. body`";
pub const MATCH: &str = "write `match value with | Con x -> … | _ -> … end`";
pub const DEFINITION: &str = "a definition is written `def name (x : Type) : Result = body`";
const RECURSION: &str = "a `def` may mention itself as it is; a local function needs `let rec f x = … in …`";

/// `starts_with`, but most marks are ruled out by their first byte, without a call.
pub fn begins(text: &str, mark: &str) -> bool {
    text.as_bytes().first() == mark.as_bytes().first() && text.starts_with(mark)
}

/// The foreign mark that `rest` starts with, and a hint.
pub fn mark(rest: &str) -> Option<(&'static str, &'static str)> {
    const MARKS: [(&str, &str); 16] = [
        ("#", COMMENT),
        ("//", COMMENT),
        ("/*", COMMENT),
        ("(* ", COMMENT),
        ("{- ", COMMENT),
        ("=>", "a function is written `\\x. body`, and an arm `| Con x -> body`"),
        (":=", "a definition or a `let` takes a plain `=`"),
        ("/=", "`!=` tests for difference"),
        ("<>", "`!=` tests for difference"),
        (
            "++",
            "join lists with `append` from `base.list`, texts with the one from `base.text`, and `Seq`s with `std.seq`",
        ),
        ("<<", "shift with `shl x count`"),
        (">>", "shift with `shr x count`"),
        ("“", "write text in plain double quotes"),
        ("‘", "write a character in plain single quotes"),
        ("$", "put the argument in parentheses"),
        ("–", "write a plain `-`, or `--` for a comment"),
    ];
    MARKS.into_iter().find(|(mark, _)| begins(rest, mark)).map(|(mark, hint)| (mark.trim_end(), hint))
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
    if last == "=" && words.contains(&"and") && follows(["let", "rec"]) {
        Some("local functions cannot call each other; make them `def`s, which can")
    } else if last == "=" && words.contains(&"where") {
        word("where")
    } else if words.contains(&"case") && words.contains(&"of") {
        Some(MATCH)
    } else if ["->", "→", ":"].contains(&last) && (in_lambda() || before.iter().any(|name| word(name) == Some(LAMBDA)))
    {
        Some(LAMBDA)
    } else {
        match last {
            "." if !in_lambda() && !before.iter().any(|word| ["forall", "∀", "import"].contains(word)) => {
                Some("a field is `record.name`, with no spaces; a tuple is taken apart by `let (a, b) = pair in …`")
            }
            "&" => Some("`band a b` is bitwise and; `&&` is the boolean one"),
            "^" => Some("`bxor a b` is bitwise exclusive or"),
            ";" => Some("no semicolon is needed; write `let a = … in let b = … in …`, and `[1, 2]` for a list"),
            _ => None,
        }
    }
}

//! The formatter's style, and that it keeps programs and comments.

use strc_frontend::syntax::lexer::{self, Token};
use strc_frontend::{Source, System, Typed, check};

use crate::sources;

fn source(text: &str) -> Source {
    Source { name: "main.str".into(), text: text.into() }
}

fn format(text: &str) -> String {
    strc_editor::format(&source(text)).unwrap_or_else(|error| panic!("{text}\n{error}"))
}

#[test]
fn the_style() {
    insta::assert_snapshot!(format(include_str!("untidy.str")));
}

#[test]
fn the_library_and_the_examples_are_formatted() {
    let untidy: Vec<_> =
        sources().into_iter().filter(|(_, text)| format(text) != *text).map(|(path, _)| path).collect();
    assert!(untidy.is_empty(), "run `strc fmt` on {untidy:#?}");
}

/// What a source means, apart from its places.
fn meaning(text: &str) -> Option<String> {
    let checked = check(source(text), "main", &|_| Err(String::new()), None);
    let checked = checked.or_else(|_| check(source(text), "main", &|_| Err(String::new()), Some(System::Sized)));
    Some(match checked.ok()?.typed {
        Typed::Stratified(compiled) => compiled.verified.certificate().to_json(),
        Typed::Sized(sized) => strc_sizes::reference::Listing(&sized.core).to_string(),
    })
}

/// The same tokens with other gaps between them. Tokens that touch stay so, since `a.b` is not `a . b`.
fn scatter(text: &str, gaps: &[&str], random: &mut fastrand::Rng) -> String {
    let (mut scattered, mut end) = (String::new(), 0);
    for (token, span) in lexer::tokens(text, 0).tokens {
        if matches!(token, Token::Fixed("def" | "data" | "type" | "import")) && span.start > end {
            scattered += "\n\n";
        } else if span.start > end {
            scattered += if random.u8(..8) == 0 { random.choice(gaps).unwrap() } else { " " };
        }
        scattered += &text[span.range()];
        end = span.end;
    }
    scattered
}

#[test]
fn any_layout_of_a_program_gives_one_text_that_means_the_same() {
    let mut random = fastrand::Rng::with_seed(1);
    for (path, text) in sources() {
        let (flat, scattered) =
            (scatter(&text, &[" "], &mut random), scatter(&text, &["\n", "\t ", "\r\n    "], &mut random));
        assert_eq!(format(&scattered), format(&flat), "{path:?}");
        assert_eq!(meaning(&format(&scattered)), meaning(&text), "{path:?}");
    }
}

#[test]
fn comments_stay_wherever_they_stand_and_a_second_pass_changes_nothing() {
    let mut random = fastrand::Rng::with_seed(2);
    let texts =
        sources().into_iter().map(|(_, text)| text).chain(std::iter::repeat_n(include_str!("untidy.str").into(), 40));
    for text in texts {
        let commented =
            scatter(&text, &[" -- after\n", "\n-- alone\n", "\n\n-- one\n\n-- two\n\n", "\n", " "], &mut random);
        let once = format(&commented);
        let comments = |text: &str| {
            lexer::tokens(text, 0).comments.iter().map(|it| text[it.range()].to_owned()).collect::<Vec<_>>()
        };
        assert_eq!(comments(&once), comments(&commented));
        let twice = format(&once);
        let difference = once.lines().zip(twice.lines()).position(|(one, other)| one != other).unwrap_or(0);
        let near = |text: &str| text.lines().skip(difference.saturating_sub(4)).take(9).collect::<Vec<_>>().join("\n");
        assert!(once == twice, "{}\n\nbecame\n\n{}", near(&once), near(&twice));
    }
}

#[test]
fn a_source_with_errors_is_refused_with_each() {
    let error = strc_editor::format(&source("def a = (1\ndef b = 2\ndef c = +")).unwrap_err();
    assert_eq!(error.diagnostics().len(), 2, "{error}");
}

#[test]
fn nothing_and_deep_nesting() {
    assert_eq!((format(" \n"), format("\n\n-- only  \n\n")), (String::new(), "-- only\n".into()));
    let deep = format(&format!("def main = {}1{}", "f (".repeat(5_000), ")".repeat(5_000)));
    assert_eq!(deep.matches('(').count(), 5_000);
}

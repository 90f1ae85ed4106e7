//! The formatter. It walks the syntax tree to choose the layout, but copies the tokens and comments in their order, so
//! the program stays the same. All that it adds or drops is a last comma and a first bar.

mod items;
mod layout;
mod terms;
mod tokens;

use strc_frontend::syntax::{self, lexer};
use strc_frontend::{Diagnostic, Kind, LONGEST_SOURCE, Rejection, Source, Span, with_stack};

use self::tokens::Writer;

/// The text of a source in the one style, or its syntax errors.
pub fn format(source: &Source) -> Result<String, Rejection> {
    let refuse = |error: Diagnostic| Rejection::new(source, error.label(Span::default(), ""));
    if source.text.len() > LONGEST_SOURCE {
        return Err(refuse(
            Diagnostic::new(format!("the limit on source size is {LONGEST_SOURCE} bytes")).of_kind(Kind::Limit),
        ));
    }
    with_stack(|| {
        let mut file = syntax::parse(&source.text, 0);
        if !file.errors.is_empty() {
            return Err(Rejection::new(source, file.errors.remove(0)).followed_by(file.errors));
        }
        let mut writer = Writer::new(&source.text);
        writer.file(&file.items);
        let formatted = layout::lay_out(&writer.pieces);
        if essence(&formatted) != essence(&source.text) {
            let error = Diagnostic::new("formatting would change this program, so it is left as it is");
            return Err(refuse(error.hint("this is a fault in strc, so please report it")));
        }
        Ok(formatted)
    })
}

/// Its tokens, less the commas and bars that may be left out, and its comments.
fn essence(text: &str) -> (Vec<&str>, Vec<&str>) {
    let read = lexer::tokens(text, 0);
    let words: Vec<_> = read.tokens.iter().map(|(_, span)| &text[span.range()]).collect();
    let is_optional = |at: usize| match words[at] {
        "," => [")", "]", "}"].contains(&words[at + 1]),
        "|" => at > 0 && ["with", "="].contains(&words[at - 1]),
        _ => false,
    };
    let kept = (0..words.len()).filter(|at| !is_optional(*at)).map(|at| words[at]).collect();
    (kept, read.comments.iter().map(|span| text[span.range()].trim_end()).collect())
}

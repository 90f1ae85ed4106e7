//! Copies tokens with the comments around them, and spaces those of patterns and types.

use std::collections::VecDeque;

use strc_frontend::Span;
use strc_frontend::syntax::lexer::{self, MINUS, PLUS, Token};

use super::layout::Piece;

pub struct Writer<'a> {
    text: &'a str,
    /// Those still to come. The last is the end of the file.
    tokens: VecDeque<(Token, Span)>,
    comments: VecDeque<Span>,
    /// Where the last token or comment ended.
    offset: u32,
    pub pieces: Vec<Piece<'a>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Inline {
    Pattern,
    Type,
}

impl<'a> Writer<'a> {
    pub fn new(text: &'a str) -> Self {
        let lexer::Tokens { tokens, comments, .. } = lexer::tokens(text, 0);
        Self { text, tokens: tokens.into(), comments: comments.into(), offset: 0, pieces: Vec::new() }
    }

    pub fn put(&mut self, piece: Piece<'a>) {
        self.pieces.push(piece);
    }

    /// Writes `inside` between `opening` and its end.
    pub fn within(&mut self, opening: Piece<'a>, inside: impl FnOnce(&mut Self)) {
        self.put(opening);
        strc_frontend::deep(|| inside(self));
        self.put(Piece::End);
    }

    /// A break, and then `inside`, one level deeper.
    pub fn indented(&mut self, gap: Piece<'a>, inside: impl FnOnce(&mut Self)) {
        self.within(Piece::Indent(2), |this| {
            this.put(gap);
            inside(this);
        });
    }

    /// Puts `inside` on the line at hand if all of it fits there, and else on the next.
    pub fn filled(&mut self, inside: impl FnOnce(&mut Self)) {
        self.within(Piece::Group, |this| {
            this.put(Piece::Break);
            inside(this);
        });
    }

    pub fn peek(&self) -> Token {
        self.tokens[0].0
    }

    pub fn sees(&self, fixed: &'static str) -> bool {
        self.peek() == Token::Fixed(fixed)
    }

    /// How many lines end between the last thing written and `span`.
    fn lines_before(&self, span: Span) -> usize {
        let between = &self.text[self.offset as usize..(span.start.max(self.offset)) as usize];
        between.matches('\n').count().max(between.matches('\r').count())
    }

    /// The comments before the next token. `between_items` keeps the empty lines around them.
    pub fn comments(&mut self, between_items: bool) {
        let (next, span) = self.tokens[0];
        let is_before = |comment: &mut Span| next == Token::EndOfFile || comment.start < span.start;
        while let Some(comment) = self.comments.pop_front_if(is_before) {
            if between_items && self.lines_before(comment) > 1 {
                self.put(Piece::EmptyLine);
            }
            self.put(Piece::Comment(self.text[comment.range()].trim_end()));
            self.offset = comment.end;
        }
        if between_items && self.lines_before(span) > 1 {
            self.put(Piece::EmptyLine);
        }
    }

    pub fn token(&mut self) {
        self.token_as(Piece::Text(&self.text[self.tokens[0].1.range()]));
    }

    /// Writes `piece` in the place of the next token.
    pub fn token_as(&mut self, piece: Piece<'a>) {
        self.comments(false);
        let Some((_, span)) = self.tokens.pop_front_if(|(token, _)| *token != Token::EndOfFile) else { return };
        self.put(piece);
        self.offset = span.end;
        let (next, following) = self.tokens[0];
        if let Some(&comment) = self.comments.front()
            && (next == Token::EndOfFile || comment.start < following.start)
            && self.lines_before(comment) == 0
        {
            self.put(Piece::Remark(self.text[comment.range()].trim_end()));
            self.offset = comment.end;
            self.comments.pop_front();
        }
    }

    /// A token and a space.
    pub fn word(&mut self) {
        self.token();
        self.put(Piece::Space);
    }

    /// A space and a token.
    pub fn spaced(&mut self) {
        self.put(Piece::Space);
        self.token();
    }

    /// Writes `piece`, in the place of the next token if that is `fixed`.
    pub fn optional(&mut self, fixed: &'static str, piece: Piece<'a>) {
        if !self.sees(fixed) {
            // Before the remark of the last token, which ends its line.
            let remark = self.pieces.pop_if(|last| matches!(last, Piece::Remark(_)));
            self.put(piece);
            return self.pieces.extend(remark);
        }
        self.token_as(piece);
    }

    pub fn is_before(&self, end: u32) -> bool {
        self.peek() != Token::EndOfFile && self.tokens[0].1.start < end
    }

    /// The tokens up to the end of `span`, with no spaces.
    pub fn verbatim(&mut self, span: Span) {
        while self.is_before(span.end) {
            self.token();
        }
    }

    /// Patterns or a type, up to one of `stops`, a bracket that they did not open, or the offset `end`. A line may break
    /// between parameters, and before an arrow.
    pub fn inline(&mut self, mut mode: Inline, stops: &[&'static str], end: u32) {
        // For each open bracket, the mode outside it and whether it has spaces inside.
        let (mut open, mut last, mut is_quantifying) = (Vec::<(Inline, bool)>::new(), None, false);
        while self.is_before(end) {
            let token = self.peek();
            let closes = matches!(token, Token::Fixed(")" | "]" | "}"));
            if open.is_empty() && (closes || stops.iter().any(|stop| self.sees(stop))) {
                break;
            }
            if self.sees(",") && matches!(self.tokens[1].0, Token::Fixed(")" | "]" | "}")) {
                self.token_as(Piece::Text(""));
                continue;
            }
            let is_tight = match (last, token) {
                (None, _) | (_, Token::Fixed(")" | "]" | "," | "^" | ".")) => true,
                (Some(Token::Fixed("{")), _) | (_, Token::Fixed("}")) => {
                    !open.last().is_some_and(|(_, spaced)| *spaced)
                }
                (Some(Token::Fixed(".")), _) => !std::mem::take(&mut is_quantifying),
                (Some(Token::Fixed("(" | "[" | "!" | "^") | MINUS | PLUS), _) | (_, PLUS) => true,
                (_, next) => next == Token::Fixed("[") && mode == Inline::Type,
            };
            let is_arrow = mode == Inline::Type && matches!(token, Token::Fixed("->" | "-o") | MINUS);
            if !is_tight && open.is_empty() && (is_arrow || mode == Inline::Pattern) {
                self.break_before_word();
            } else if !is_tight {
                self.put(Piece::Space);
            }
            match token {
                Token::Fixed("(" | "[" | "{") => open.push((mode, mode == Inline::Pattern)),
                Token::Fixed(":") => mode = Inline::Type,
                Token::Fixed("forall") => is_quantifying = true,
                _ if closes => mode = open.pop().map_or(mode, |(outer, _)| outer),
                _ => {}
            }
            self.token();
            last = Some(token);
        }
    }

    /// A break that is taken only if what follows, up to the next, does not fit.
    fn break_before_word(&mut self) {
        self.within(Piece::Indent(4), |this| this.filled(|_| {}));
    }
}

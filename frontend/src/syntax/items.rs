//! The grammar of items.

use super::foreign::DEFINITION;
use super::lexer::{self, Token};
use super::parser::Parser;
use super::tree::{File, Item};
use crate::diagnostic::Fallible;

const IMPORT: &str =
    "`import std.list` names a standard module, and `import a.b` the file a/b.str in the program's folder";
const ALIAS: &str = "an alias is written `type Name a = …`";
const DATA: &str = "a data type is written `data Name a = First | Second Int (List a)`";

pub fn parse(text: &str, file: u32) -> Fallible<File> {
    let mut parser = Parser::new(text, lexer::tokens(text, file)?);
    let mut items = Vec::new();
    while parser.peek() != Token::EndOfFile {
        items.push(parser.item()?);
    }
    Ok(File { items, tuple_sizes: parser.tuple_sizes })
}

impl Parser<'_> {
    fn item(&mut self) -> Fallible<Item> {
        let parse = match self.peek() {
            Token::Fixed("import") => Self::import,
            Token::Fixed("type") => Self::alias,
            Token::Fixed("data") => Self::data,
            Token::Fixed("def") => Self::definition,
            _ => {
                let recursive = self.sees("let") && self.slice(self.ahead(1).1) == "rec";
                let hint = if recursive { super::foreign::RECURSION } else { DEFINITION };
                return Err(self.unexpected("`def`, `data`, `type` or `import`", hint).into());
            }
        };
        self.start_item();
        self.advance();
        parse(self)
    }

    fn import(&mut self) -> Fallible<Item> {
        let start = self.span();
        let mut path = Vec::new();
        loop {
            // A file or a folder may well be called `data`.
            let word = self.slice(self.span());
            if self.peek() != Token::Name && !word.starts_with(|first: char| first.is_ascii_lowercase()) {
                return Err(self.unexpected("the name of a module", IMPORT).into());
            }
            path.push(word.to_owned());
            self.advance();
            if !self.take(".") {
                break;
            }
        }
        if matches!(self.peek(), Token::Infix(_)) {
            return Err(self.unexpected("`.` or the next item", IMPORT).into());
        }
        Ok(Item::Import { path, span: self.since(start) })
    }

    fn alias(&mut self) -> Fallible<Item> {
        let name = self.name("the name of a type", ALIAS)?;
        let opening = self.span();
        let index =
            |parser: &mut Self| parser.name("an index variable", "indices are declared as in `type Word[h, k] = …`");
        let indices = if self.take("[") { self.separated(opening, "]", index)? } else { Vec::new() };
        let parameters = self.names();
        self.expect("=", ALIAS)?;
        let body = self.ty()?;
        if self.sees("|") {
            return Err(self.unexpected("the end of the alias", DATA).into());
        }
        Ok(Item::Alias { name, indices, parameters, body })
    }

    fn data(&mut self) -> Fallible<Item> {
        let name = self.name("the name of a type", DATA)?;
        let parameters = self.names();
        self.expect("=", DATA)?;
        self.take("|");
        let mut constructors = Vec::new();
        loop {
            constructors.push((self.name("a constructor", DATA)?, self.type_atoms()?));
            if !self.take("|") {
                return Ok(Item::Data { name, parameters, constructors });
            }
        }
    }

    fn definition(&mut self) -> Fallible<Item> {
        let name = self.name("the name of a definition", DEFINITION)?;
        let parameters = self.parameters()?;
        let result = if self.take(":") { Some(self.ty()?) } else { None };
        self.expect("=", DEFINITION)?;
        Ok(Item::Definition { name, parameters, result, body: self.term()? })
    }
}

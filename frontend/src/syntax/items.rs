//! The grammar of items.

use std::rc::Rc;

use super::foreign::DEFINITION;
use super::lexer::{self, Token};
use super::parser::Parser;
use super::tree::{Alias, Constructor, Data, File, Item, ItemKind};
use crate::diagnostic::Fallible;

const IMPORT: &str =
    "`import std.list` names a standard module, and `import a.b` the file a/b.str in the program's folder";
const ALIAS: &str = "an alias is written `type Name a = …`";
const DATA: &str = "a data type is written `data Name a = First | Second Int (List a)`";
const RECORD: &str = "a record is written `data Pod = Pod { name : Text, ports : List Int }`";

/// `file` is the number that its spans get.
pub fn parse(text: &str, file: u32) -> File {
    let mut parser = Parser::new(text, lexer::tokens(text, file));
    let (mut items, mut errors) = (Vec::new(), Vec::new());
    while parser.peek() != Token::EndOfFile {
        let (first, start) = parser.ahead(0);
        let kind = parser.item().unwrap_or_else(|error| {
            errors.push(*error);
            let mut names = parser.recover();
            names.truncate(if first == Token::Fixed("def") { 1 } else { usize::MAX });
            ItemKind::Broken(names)
        });
        items.push(Item { kind, span: parser.since(start) });
    }
    File { items, errors, tuple_sizes: parser.tuple_sizes }
}

impl Parser<'_> {
    fn item(&mut self) -> Fallible<ItemKind> {
        let parse = match self.peek() {
            Token::Fixed("import") => Self::import,
            Token::Fixed("type") => Self::alias,
            Token::Fixed("data") => Self::data,
            Token::Fixed("def") => Self::definition,
            _ => {
                let error = self.unexpected("`def`, `data`, `type` or `import`", DEFINITION);
                self.start_item();
                return Err(error.into());
            }
        };
        self.start_item();
        self.advance();
        let item = parse(self)?;
        match self.peek() {
            Token::Fixed("import" | "type" | "data" | "def") | Token::EndOfFile => Ok(item),
            _ => Err(self.unexpected("`def`, `data`, `type` or `import`", DEFINITION).into()),
        }
    }

    fn import(&mut self) -> Fallible<ItemKind> {
        let start = self.span();
        let mut path = Vec::new();
        loop {
            // A file or a folder may well be called `data`.
            let word = self.slice(self.span());
            if !self.is_label(0) {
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
        Ok(ItemKind::Import { path, span: self.since(start) })
    }

    fn alias(&mut self) -> Fallible<ItemKind> {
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
        Ok(ItemKind::Alias(Rc::new(Alias { name, indices, parameters, body })))
    }

    fn data(&mut self) -> Fallible<ItemKind> {
        let name = self.name("the name of a type", DATA)?;
        let parameters = self.names();
        self.expect("=", DATA)?;
        self.take("|");
        let mut constructors = vec![self.constructor()?];
        while self.take("|") {
            constructors.push(self.constructor()?);
        }
        Ok(ItemKind::Data(Rc::new(Data { name, parameters, constructors })))
    }

    fn constructor(&mut self) -> Fallible<Constructor> {
        let name = self.name("a constructor", if self.sees("{") { RECORD } else { DATA })?;
        if !self.sees_fields(&[":"]) {
            return Ok(Constructor { name, labels: Vec::new(), fields: self.type_atoms()? });
        }
        let opening = self.advance();
        let fields = self.separated(opening, "}", |parser| {
            let label = parser.label(RECORD)?;
            parser.expect(":", RECORD)?;
            Ok((label, parser.ty()?))
        })?;
        let (labels, fields) = fields.into_iter().unzip();
        Ok(Constructor { name, labels, fields })
    }

    fn definition(&mut self) -> Fallible<ItemKind> {
        let name = self.name("the name of a definition", DEFINITION)?;
        Ok(ItemKind::Definition(self.function(name, DEFINITION)?))
    }
}
